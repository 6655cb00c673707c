"""Which column of an edge table holds the weights, and which the effort."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..._observations.provenance import OBSERVED, PROBABILITY
from ..._support.errors import Option, Part
from .. import marks, names, numbers
from ..records import with_default
from ..request import Request, listing
from .advice import other_layouts
from .columns import Column, Columns
from .ends import Ends
from .outcomes import find_outcomes, refuse_outcomes

WITH_UNIT = re.compile(r"\d+([.,]\d+)? ?(%|s|secs?|seconds|mins?|minutes|h|hrs?|hours|m|km)")


@dataclass(frozen=True, eq=False)
class Measures:
    weight: Column | None  # None if rows are counted
    effort: Column | None

    @property
    def is_count(self) -> bool:
        """Whether the weight is an amount that is still to be divided by the effort."""
        if self.weight is None:
            return True
        if names.plain(self.weight.name) in names.WEIGHTS[0]:
            return False
        return names.is_amount(self.weight.name) or not self.weight.has_fractions


def find_measures(columns: Columns, ends: Ends, request: Request) -> Measures:
    others = [column for column in columns.listed if column not in ends]

    def chosen(option: str, value: str | int) -> Column:
        column = columns.chosen(option, value, request)
        if column in ends:
            raise request.error(f"{option} must not be a column of nodes; got {column.name!r}.")
        return column

    effort = None if request.options.effort is None else chosen("effort", request.options.effort)
    if request.weight is not None:
        return Measures(chosen("weight", request.weight), effort)
    if find_outcomes(columns, ends, request):
        return Measures(None, None)
    others = [
        column
        for column in others
        if column is not effort
        and (column.place not in request.found.selecting or names.is_weight(column.name))
    ]
    weight = None if request.options.count else _unaided(columns, others, ends, request)
    if effort is None and weight is not None:
        efforts = (column for column in others if names.plain(column.name) in names.EFFORTS)
        effort = next((column for column in efforts if column.is_numeric), None)
    return Measures(weight, effort)


def _unaided(columns: Columns, others: list[Column], ends: Ends, request: Request) -> Column | None:
    if not columns.are_ours:
        refuse_outcomes(others, ends, request)
    is_result = OBSERVED in columns.names  # whose probabilities are no weights
    numeric = [c for c in others if c.is_numeric and not (is_result and c.name == PROBABILITY)]
    able = [column for column in numeric if _could_be_weight(column, ends)]
    named = names.named_weights(
        [column.name for column in others], [column.name for column in able]
    )
    candidates = [column for column in others if column.name in named] or able
    counting = (", or count the rows with ", Option("count", True), ".")
    if len(candidates) > 1:
        choice = f"any of {listing([column.name for column in candidates])} could be the weight"
        raise columns.refusal(
            request,
            f"{choice}; choose one with ",
            Option("weight"),
            *counting,
            *_on_guessed_ends(ends, request),
            *other_layouts(columns, has_ends=names.find_ends(columns.names) is not None),
        )
    _refuse_units(columns, candidates or others, request)
    if not candidates:
        if len(others) == 1 and not numeric and any(map(numbers.is_number, others[0].values)):
            return others[0]  # so that its mistakes are reported
        for column in numeric:
            is_plain = names.plain(column.name) in ("t", "time") and not column.holds_stamps
            if is_plain and not column.ticks and not _is_log(columns, ends, request):
                raise columns.refusal(
                    request,
                    f"{column.name!r} may say how long or when. Take it for the weight with ",
                    Option("weight", column.as_option),
                    *counting,
                )
        request.say("no weight column, so rows are counted")
        request.found.are_rows_counted = True
        return None

    [weight] = candidates
    is_plain = names.is_amount(weight.name) or not names.is_additive(weight.name)
    is_doubtful = not is_plain if weight.is_named else weight.rises
    are_years = weight.holds_years and not names.is_measure(weight.name)
    if are_years or (is_doubtful and _is_log(columns, ends, request)):
        cause = "it holds years" if are_years else "pairs repeat as in a log"
        raise columns.refusal(
            request,
            f"{weight.name!r} may not be an amount to add up, since {cause}. Add it up with ",
            Option("weight", weight.as_option),
            *counting,
        )
    return weight


def _on_guessed_ends(ends: Ends, request: Request) -> list[Part]:
    if ends[0].is_named or request.source is not None:
        return []
    return [
        f" If {ends[0].name} and {ends[1].name} are not the nodes, add ",
        Option("source"),
        " and ",
        Option("target"),
        ".",
    ]


def _refuse_units(columns: Columns, candidates: list[Column], request: Request) -> None:
    """An amount such as "12 %" or a duration such as 00:02:54 must not be passed over."""
    for column in candidates:
        is_duration = column.holds_moments and "duration" in names.words(column.name)
        has_unit = bool(column.values) and all(map(WITH_UNIT.fullmatch, column.distinct))
        if is_duration and all(map(numbers.DURATION.fullmatch, column.distinct)):
            raise columns.refusal(
                request,
                f"{column.name!r} seems to hold the weights. Add up their seconds with ",
                Option("weight", column.as_option),
                ", or count the rows with ",
                Option("count", True),
                ".",
            )
        if is_duration or (has_unit and not column.is_time):
            raise columns.refusal(
                request,
                f"{column.name!r} seems to hold the weights, but not as plain numbers. Write them "
                "as numbers in one unit, or count the rows with ",
                Option("count", True),
                ".",
            )


def _could_be_weight(column: Column, ends: Ends) -> bool:
    if names.is_weight(column.name):
        return True
    if (
        column.is_time
        or column.holds_stamps
        or (column.is_named and names.is_never_weight(column.name))
    ):
        return False
    rows = zip(column.sample, ends[0].sample, ends[1].sample, strict=True)
    is_winner = len(column.distinct) > 1 and all(cell in ("", u, v) for cell, u, v in rows)
    return not (is_winner and (column.is_named or len(column.sample) > 8))


def _is_log(columns: Columns, ends: Ends, request: Request) -> bool:
    """Whether more than a few rows repeat a pair."""
    keys = [ends[0].place, ends[1].place, *request.found.selecting]
    pairs = set(zip(*map(columns.body.column, keys), strict=True))
    return len(pairs) < 0.95 * len(columns.body.rows)


def read_numbers(columns: Columns, column: Column, request: Request) -> np.ndarray:
    body = columns.body
    return numbers.parse(
        body.column(column.place), body.lines, request, body.delimiter, lambda _: column.name
    )


def read_weights(
    columns: Columns, weight: Column | None, request: Request
) -> tuple[np.ndarray, np.ndarray]:
    """The weights, and which rows are of impossible pairs."""
    body = columns.body
    if weight is None:
        each = (
            1.0
            if request.options.count or request.default_weight is None
            else request.default_weight
        )
        return np.full(len(body.rows), each), np.zeros(len(body.rows), bool)
    cells = body.column(weight.place)
    weights, impossible = marks.parse_weights(
        cells, body.lines, request, body.delimiter, lambda _: weight.name
    )
    if not np.isnan(weights).any():
        return weights, impossible
    blank = np.array([not cell for cell in marks.unmarked(cells)])
    if request.options.blank == "zero":
        return np.where(blank, 0, weights), impossible
    # Under a header, a blank is the usual way to say "unknown", and needs no remark.
    is_plain = weight.is_named and request.default_weight is None
    return weights if is_plain else with_default(weights, blank, request), impossible
