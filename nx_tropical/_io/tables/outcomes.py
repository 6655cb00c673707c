"""A log of contests, in which columns of their own say who won."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress

import numpy as np

from ..._support.errors import Option, counted, named, shown
from .. import names, numbers
from ..numbers import is_missing
from ..records import Records
from ..request import Request, listing
from .columns import Column, Columns
from .ends import Ends

DRAWN = dict.fromkeys(["0.5", "0,5", ".5", "1/2", "draw", "drawn", "tie", "tied"], 0.5)
#: The first contestant's share of the win.
SCORES = (
    dict.fromkeys(["1", "1.0", "1,0", "+1", "true", "yes", "w", "win", "won"], 1.0)
    | dict.fromkeys(["0", "0.0", "0,0", "false", "no", "l", "loss", "lost"], 0.0)
    | DRAWN
    | {"d": 0.5}
)
LOST = dict.fromkeys(["-1", "-1.0", "−1"], 0.0)
SIGNS = SCORES | LOST | {"0": 0.5, "0.0": 0.5}  # beside −1, a 0 is a draw
WINS = frozenset({"wins", "won", "victories"})
POINTS = frozenset({"score", "goals", "points", "pts"})


def find_outcomes(columns: Columns, ends: Ends, request: Request) -> list[Column]:
    """One column, or one for each contestant. Only two counts of wins need no option."""
    if request.options.outcome is not None:
        found = columns.all_chosen("outcome", request.options.outcome, request)
        if len(found) > 2:
            raise request.error(
                named("outcome"), " must be one column, or one for each of the two."
            )
        return found
    is_open = request.weight is None and not request.options.count and not columns.are_ours
    return _one_for_each(columns.listed, ends, WINS) if is_open else []


def _one_for_each(columns: list[Column], ends: Ends, words: frozenset[str]) -> list[Column]:
    """Two such columns, in the order of the ends whose names they share."""
    found = [c for c in columns if c not in ends and c.is_numeric and names.words(c.name) & words]
    if len(found) != 2:
        return []
    own = [names.words(end.name) for end in ends]
    return found[::-1] if names.words(found[0].name) & (own[1] - own[0]) else found


def _readings(
    column: Column, ends: Ends, rows: list[tuple[str, str, str]]
) -> list[list[float | None]]:
    """The scores of (cell, first, second), by names and by scores. None is a cell that fails."""
    scores = SIGNS if any(cell in LOST for cell, *_ in rows) else SCORES
    by_score = [scores.get(cell.lower()) for cell, *_ in rows]
    if names.plain(column.name) in names.DRAWS:  # the first has won, unless it was a draw
        return [[None if score is None else 1 - score / 2 for score in by_score]]
    by_column = {names.plain(end.name): 1.0 - k for k, end in enumerate(ends)}

    def by_winner(cell: str, first: str, second: str) -> float | None:
        for spelling in (cell, cell.removesuffix(".0")):  # gaps make 7.0 of the individual 7
            if spelling in (first, second):
                return float(spelling == first)
        return by_column.get(names.plain(cell), DRAWN.get(cell.lower().partition(" (")[0]))

    return [[by_winner(*row) for row in rows], by_score]


def refuse_outcomes(others: list[Column], ends: Ends, request: Request) -> None:
    """Refuse to count rows, where columns seem to say who won."""
    found = _one_for_each(others, ends, POINTS)
    for column in others:
        cells = zip(column.sample, ends[0].sample, ends[1].sample, strict=True)
        rows = [row for row in cells if not is_missing(row[0])]
        *by_winner, by_score = _readings(column, ends, rows)
        is_named = names.plain(column.name) in names.OUTCOMES | names.DRAWS
        are_scores = is_named and None not in by_score and {*by_score} != {1.0}
        are_codes = is_named and not column.is_numeric and 1 < len(column.distinct) <= 3
        are_winners = any(None not in each and {0.0, 1.0} <= {*each} for each in by_winner)
        if rows and (
            are_scores or are_codes or (are_winners and (is_named or not column.is_numeric))
        ):
            found = [column]
    if found:
        chosen = [column.as_option for column in found]
        raise request.error(
            f"{listing([column.name for column in found])} may say how each contest ended. Count "
            "the wins with ",
            Option("outcome", chosen if len(chosen) > 1 else chosen[0]),
            ", or the contests with ",
            Option("count", True),
            ".",
        )


def _by_one_column(
    records: Records, columns: Columns, ends: Ends, column: Column, request: Request
) -> np.ndarray:
    """(rows,): the first one's share of the win, or NaN."""
    cells, recode = columns.labels(column), request.options.recode
    request.report.seen |= {*request.missing, *recode} & {*cells}
    shares = np.array([recode.get(cell, np.nan) for cell in cells])
    if np.any((shares < 0) | (shares > 1)):
        raise request.error(Option("recode"), " must give 1, 0 or 0.5 for the first of the two.")
    left = [
        k
        for k, cell in enumerate(cells)
        if not (is_missing(cell) or cell in request.missing or cell in recode)
    ]
    rows = [(cells[k], str(records.sources[k]), str(records.targets[k])) for k in left]
    readings = _readings(column, ends, rows)
    if not (whole := [each for each in readings if None not in each]):
        odd = left[min(readings, key=lambda each: each.count(None)).index(None)]
        raise request.error(
            f"{column.name!r} must name the winner or its column, or be 1, 0 or 0.5 for the first; "
            f"got {shown(str(cells[odd]))}. Give each code the first one's share of the win with ",
            Option("recode"),
            ".",
            line=columns.body.lines[odd],
        )
    if whole[0] != whole[-1]:
        raise request.error(
            f"{column.name!r} could name the winner or hold a score, since individuals are called "
            "0 and 1. Give them other names."
        )
    shares[left] = whole[0]
    return shares


def as_wins(
    records: Records, columns: Columns, ends: Ends, outcomes: list[Column], request: Request
) -> Records:
    """The rows as arcs from the winner to the loser. A row's weight is its number of bouts."""
    if len(outcomes) == 1:
        shares = _by_one_column(records, columns, ends, outcomes[0], request)
        wins = np.column_stack([shares, 1 - shares])
    else:
        body = columns.body
        parsed = (numbers.parse(body.column(c.place), body.lines, request) for c in outcomes)
        wins = np.column_stack([*parsed])
        if not all(names.words(column.name) & WINS for column in outcomes):  # they are scores
            wins = (1 + np.sign(wins - wins[:, ::-1])) / 2
    if lacking := int(np.isnan(wins).any(axis=1).sum()):
        request.say(f"{counted(lacking, 'row')} without an outcome left out")
    request.say(f"wins counted by {listing([column.name for column in outcomes])}")
    kept = ((wins > 0) & ~np.isnan(wins[:, ::-1])).ravel()
    pairs = [*zip(records.sources, records.targets, strict=True)]
    arcs = [*compress((arc for u, v in pairs for arc in ((u, v), (v, u))), kept)]
    return replace(
        records,
        sources=[u for u, _ in arcs],
        targets=[v for _, v in arcs],
        weights=(wins.ravel() * records.weights.repeat(2))[kept],
        nodes=records.nodes or {node: {} for pair in pairs for node in pair},
        periods=None if records.periods is None else records.periods.repeat(2)[kept],
        directed=True,
        are_events=True,
    )
