"""Sampling periods, and when each individual was present, from the text of cells."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from ..._support.errors import Option, named, shown
from ..cells import cell_of
from ..marks import codes
from ..numbers import is_missing
from ..request import Request
from .header import split_header
from .table import Table

ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d([ T]\d\d:\d\d.*)?)?")
AFTER_ANY_TIME = "~"  # sorts after the hours of a day, so that the last day counts whole


def spans_in(table: Table, individuals: Iterable[str], request: Request) -> dict[str, Any]:
    """A table with the individual, its first period and its last."""
    if request.header is None:
        request.found.header = table.rows[0][0] not in {*individuals}
    columns = split_header(table, request)
    if len(columns.listed) != 3:
        raise columns.refusal(
            request, "it must have three columns: the individual, its first period and its last."
        )
    labels, firsts, lasts = map(columns.labels, columns.listed)
    spans = {}
    for line, label, *span in zip(columns.body.lines, labels, firsts, lasts, strict=True):
        if label in spans:
            raise request.error(f"more than one row is for {shown(label)}.", line=line)
        spans[label] = span
    return spans


def in_order(
    periods: Sequence[str], present: Mapping[Any, Any], request: Request
) -> tuple[list[Any], dict[Hashable, tuple[Any, Any]]]:
    """The periods and the spans as numbers, or as dates that sort as text."""
    spans = {
        cell_of(individual): _span(individual, span, request)
        for individual, span in present.items()
    }
    texts = {*periods, *(end for span in spans.values() for end in span if end is not None)}
    numbers = {text: number for text in texts for number in codes([text])}
    if len(numbers) == len(texts):
        return [numbers[period] for period in periods], {
            individual: (numbers.get(first or ""), numbers.get(last or ""))
            for individual, (first, last) in spans.items()
        }
    if odd := sorted(text for text in texts if not ISO_DATE.fullmatch(text)):
        raise request.error(
            named("present"),
            " needs periods with an order: all numbers, or all dates such as 2031-05-01. One is "
            f"{shown(next((text for text in odd if text not in numbers), odd[0]))}.",
        )
    return [*periods], {
        individual: (first, last and last + AFTER_ANY_TIME)
        for individual, (first, last) in spans.items()
    }


def _span(individual: Any, span: Any, request: Request) -> tuple[str | None, str | None]:
    if isinstance(span, str) or not isinstance(span, Iterable) or len(ends := [*span]) != 2:
        raise request.error(
            Option("present"), f" must give the first and the last period of {shown(individual)}."
        )
    first, last = (None if is_missing(cell) else cell for cell in map(cell_of, ends))
    return first, last
