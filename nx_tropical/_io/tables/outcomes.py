"""A log of contests, in which a column of its own says who won."""

from __future__ import annotations

from itertools import compress

import numpy as np

from ..._support.errors import Option, counted, shown
from .. import names
from ..numbers import is_missing
from ..records import Records
from ..request import Request, on_odd_lines
from .columns import Column, Columns
from .ends import Ends

DRAWN = dict.fromkeys(["0.5", "0,5", ".5", "1/2", "draw", "drawn", "tie", "tied"], 0.5)
#: The first contestant's share of the win.
SCORES = (
    dict.fromkeys(["1", "1.0", "1,0", "true", "yes", "w", "win", "won"], 1.0)
    | dict.fromkeys(["0", "0.0", "0,0", "false", "no", "l", "loss", "lost"], 0.0)
    | DRAWN
    | {"d": 0.5}
)


def _by_winner(cell: str, first: str, second: str) -> float | None:
    """A column of numbers with gaps may spell the individual 7 as 7.0."""
    for spelling in (cell, cell.removesuffix(".0")):
        if spelling in (first, second):
            return float(spelling == first)
    return DRAWN.get(cell.lower())


def _readings(column: Column, rows: list[tuple[str, str, str]]) -> list[list[float | None]]:
    """The scores of (cell, first, second), by names and by scores. None is a cell that fails."""
    by_score = [SCORES.get(cell.lower()) for cell, *_ in rows]
    if names.plain(column.name) in names.DRAWS:  # the first has won, unless it was a draw
        return [[None if score is None else 1 - score / 2 for score in by_score]]
    return [[_by_winner(*row) for row in rows], by_score]


def note_outcomes(others: list[Column], ends: Ends, request: Request) -> None:
    """Name the option, where a column seems to say who won."""
    for column in others:
        cells = zip(column.sample, ends[0].sample, ends[1].sample, strict=True)
        rows = [row for row in cells if not is_missing(row[0])]
        *by_winner, by_score = _readings(column, rows)
        is_named = names.plain(column.name) in names.OUTCOMES | names.DRAWS
        are_scores = is_named and None not in by_score and {*by_score} != {1.0}
        are_winners = any(None not in each and {0.0, 1.0} <= {*each} for each in by_winner)
        if rows and (are_scores or (are_winners and (is_named or not column.is_numeric))):
            request.say(
                f"{column.name!r} seems to say how each contest ended (",
                Option("outcome", column.as_option),
                " counts wins by it, and a draw as half a win each way)",
            )


def as_wins(records: Records, columns: Columns, column: Column, request: Request) -> Records:
    """The rows as arcs from the winner to the loser. A row's weight is its number of bouts."""
    cells = columns.labels(column)
    known = [
        k for k, cell in enumerate(cells) if not is_missing(cell) and cell not in request.missing
    ]
    request.report.seen |= request.missing & {*cells}
    if len(known) < len(cells):
        request.say(f"{counted(len(cells) - len(known), 'row')} without {column.name!r} left out")
    rows = [(cells[k], str(records.sources[k]), str(records.targets[k])) for k in known]
    readings = _readings(column, rows)
    whole = [each for each in readings if None not in each]
    if not whole:
        nearest = min(readings, key=lambda each: each.count(None))
        odd = [k for k, score in zip(known, nearest, strict=True) if score is None]
        raise request.error(
            f"{column.name!r} must name one of the row's two, or be 1, 0 or 0.5 for the first; got "
            f"{shown(str(cells[odd[0]]))}.",
            *on_odd_lines([columns.body.lines[k] for k in odd]),
            line=columns.body.lines[odd[0]],
        )
    if whole[0] != whole[-1]:
        raise request.error(
            f"{column.name!r} could name the winner or hold a score, since individuals are called "
            "0 and 1. Give them other names."
        )
    scores = np.array(whole[0], float)
    pairs = [(records.sources[k], records.targets[k]) for k in known]
    shares = np.column_stack([scores, 1 - scores]).ravel()
    arcs = [*compress((arc for u, v in pairs for arc in ((u, v), (v, u))), shares)]
    everyone = zip(records.sources, records.targets, strict=True)
    return Records(
        sources=[u for u, _ in arcs],
        targets=[v for _, v in arcs],
        weights=(shares * records.weights[known].repeat(2))[shares > 0],
        nodes=records.nodes or {node: {} for pair in everyone for node in pair},
        periods=None if records.periods is None else records.periods[known].repeat(2)[shares > 0],
        directed=True,
        are_events=True,
    )
