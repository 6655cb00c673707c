"""Sampling periods, and when each individual was present, from the text of cells."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from ..._support.errors import Option, named, shown
from ..cells import cell_of
from ..moments import as_dates, as_numbers, has_clock
from ..numbers import is_missing
from ..request import Request
from ..wave_times import times_of
from .columns import Column, Columns
from .header import split_header
from .table import Table


def labels_of(columns: Columns, column: Column, request: Request) -> list[str]:
    """Each row's period. `every` groups dates, unless it is for the waves."""
    cells = columns.labels(column)
    if request.options.every is None or request.options.wave is not None:
        return cells
    times = {cell: str(time) for cell, time in times_of(cells, request, of_rows=True).items()}
    return [times[cell] for cell in cells]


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
    """The periods and the spans as numbers or as dates. A last day counts whole."""
    spans = {
        cell_of(individual): _span(individual, span, request)
        for individual, span in present.items()
    }
    texts = {*periods, *(end for span in spans.values() for end in span if end is not None)}
    times: Mapping[Any, Any] | None = as_numbers(texts) or as_dates(texts)
    if times is None:
        odd = [text for text in sorted(texts) if not as_numbers([text])]
        odd = [text for text in odd if not as_dates([text])] or odd
        raise request.error(
            named("present"),
            " needs periods with an order: all numbers, or all dates such as 2031-05-01. One is "
            f"{shown(odd[0])}.",
        )

    def until(last: str | None) -> Any:
        time = times.get(last)
        is_day = isinstance(time, datetime) and not has_clock(last or "")
        return datetime.combine(times[last], datetime.max.time()) if is_day else time

    return [times[period] for period in periods], {
        individual: (times.get(first), until(last)) for individual, (first, last) in spans.items()
    }


def _span(individual: Any, span: Any, request: Request) -> tuple[str | None, str | None]:
    if isinstance(span, str) or not isinstance(span, Iterable) or len(ends := [*span]) != 2:
        raise request.error(
            Option("present"), f" must give the first and the last period of {shown(individual)}."
        )
    first, last = (None if is_missing(cell) else cell for cell in map(cell_of, ends))
    return first, last
