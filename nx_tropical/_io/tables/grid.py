"""A table seen as a matrix: its cells, and its labels where it has some."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ..._support.errors import Option
from .. import names
from ..numbers import is_missing, is_number, whole
from ..request import Request, listing
from .columns import Columns
from .header import is_pandas_header
from .table import WHITESPACE, Row, Table

FILLERS = ("-", "–", "—", "x", "*", ".")  # may stand on the diagonal and in an unused triangle
WIDEST_BARE_TABLE = 8  # columns; a wider block of bare numbers is a matrix
MANY_ZEROS = 0.2  # of the cells; columns of nodes and their weights seldom hold so many


@dataclass(frozen=True)
class Grid:
    cells: Table
    row_labels: Sequence[str] | None
    column_labels: Sequence[str] | None
    corner: str = ""
    left_out: Sequence[str] = ()  # the names of columns of text
    more_labels: Sequence[str] = ()  # those of them that could be the row labels as well

    @property
    def are_positions(self) -> bool:
        """Whether the labels only number the rows and the columns."""
        return are_serial(self.row_labels or ()) and are_serial(self.column_labels or ())

    @property
    def names_direction(self) -> bool:
        """Whether the corner holds two roles, such as "winner/loser"."""
        return names.find_ends(re.findall(r"[^\W_]+", self.corner)) is not None


def is_blank(cell: str) -> bool:
    return is_missing(cell) or cell.lower() in FILLERS


def is_nothing(cell: str) -> bool:
    return is_blank(cell) or not cell.strip("0.,+-e")


def are_labels(cells: Sequence[str]) -> bool:
    texts = [cell for cell in cells if not is_number(cell) and not is_blank(cell)]
    return len(texts) > 0 and 2 * len(texts) >= sum(map(bool, cells))


def are_serial(labels: Sequence[str]) -> bool:
    return any(list(labels) == [str(k + first) for k in range(len(labels))] for first in (0, 1))


def is_hollow(rows: Sequence[Row]) -> bool:
    """Whether the diagonal is all zeros, blanks or ones, as in few other tables."""
    diagonal = {"0" if k >= len(row) or is_blank(row[k]) else row[k] for k, row in enumerate(rows)}
    return len(diagonal) == 1 and diagonal <= {"0", "0.0", "0,0", "1", "1.0"}


def is_symmetric(rows: Sequence[Row]) -> bool:
    return list(map(tuple, rows)) == list(zip(*rows, strict=False))


def as_grid(table: Table, request: Request) -> Grid:
    grid = _with_labels(table, request)
    drop = request.options.drop
    request.report.seen |= drop & {*(grid.row_labels or ()), *(grid.column_labels or ())}
    if drop and (rows := grid.row_labels):
        cells = grid.cells.keeping([label not in drop for label in rows])
        grid = replace(grid, cells=cells, row_labels=[x for x in rows if x not in drop])
    if drop and (columns := grid.column_labels):
        cells = grid.cells.with_columns([k for k, x in enumerate(columns) if x not in drop])
        grid = replace(grid, cells=cells, column_labels=[x for x in columns if x not in drop])
    if not grid.cells.rows:
        raise request.error("no row of the table is left.")
    return grid


def _with_labels(table: Table, request: Request) -> Grid:
    has_header = request.header
    if has_header is None:
        has_header = isinstance(request.options.labels, str) or _has_column_labels(table)
    if not has_header:
        return _by_columns(
            [""] * max(map(len, table.rows)), table, are_labels(table.column(0)), request
        )
    top = list(table.rows[0])
    body = table[1:]
    if _lacks_corner(table):
        return _by_columns(["", *top], body, True, request)
    side = body.column(0)
    is_labelled = top[0] == "" or are_labels(side) or {*side} == {*top[1:]} or _numbers_rows(body)
    return _by_columns(top, body, is_labelled, request)


def _by_columns(top: list[str], body: Table, is_labelled: bool, request: Request) -> Grid:
    """Part the column of labels, and any other text, from the columns of weights."""
    if request.found.selecting and not is_labelled:
        others = [k for k in range(len(top)) if k not in request.found.selecting]
        is_labelled = are_labels(body.column(min(others, default=0)))
        if not is_labelled and request.options.labels is None:
            top, body = [top[k] for k in others], body.with_columns(others)
    unnamed = [k for k, name in enumerate(top) if k and not name and any(top)]
    moved = [k for k in unnamed if not is_labelled and are_labels(body.column(k))]
    if len(moved) == 1 and request.options.labels is None:  # the labels of rows, in any column
        order = [*moved, *(k for k in range(len(top)) if k not in moved)]
        rows: list[Row] = [[row[k] for k in order if k < len(row)] for row in body.rows]
        return _by_columns([top[k] for k in order], replace(body, rows=rows), True, request)
    if not (is_labelled or request.options.labels is not None):
        return Grid(body, None, body.labels(top) if any(top) else None)
    columns = Columns.of(top, body)
    texts = [column for column in columns.listed if are_labels(column.sample)]
    if request.options.labels is not None:
        labels = columns.chosen("labels", request.options.labels, request)
    else:
        first = next((c for c in columns.listed if c.place not in request.found.selecting), None)
        first = first if first in texts else columns.listed[0]
        labels = next((column for column in texts if column.distinct <= {*top}), first)
    side = columns.labels(labels)
    # Text in a column that is named like a row is a mistake among weights, and is reported later.
    texts = [column for column in texts if column is not labels and column.name not in side]
    spacers = [
        column
        for column in columns.listed
        if any(top) and not column.is_named and not any(column.sample)
    ]
    is_last = not any(column.is_numeric for column in columns.listed[labels.place + 1 :])
    before = [] if is_last else columns.listed[: labels.place]
    selecting = [column for column in columns.listed if column.place in request.found.selecting]
    texts = [column for column in texts if column not in selecting]
    unwanted = {column.place for column in (labels, *texts, *spacers, *before, *selecting)}
    places = [k for k in range(max(len(top), *map(len, body.rows))) if k not in unwanted]
    is_settled = request.options.labels is not None or {*side} <= {*top}
    first_weights = min(places, default=len(top))
    return Grid(
        cells=body.with_columns(places),
        row_labels=side,
        column_labels=body.labels([top[k] for k in places if k < len(top)]) if any(top) else None,
        corner=top[labels.place],
        left_out=[c.name for c in columns.listed if c in (*texts, *before) and c not in selecting],
        more_labels=[]
        if is_settled
        else [column.name for column in texts if column.place < first_weights],
    )


def require_one_label_column(grid: Grid, request: Request) -> None:
    if grid.more_labels:
        candidates = [grid.corner or "column 1", *grid.more_labels]
        raise request.error(
            f"any of {listing(candidates)} could label the rows; choose one with ",
            Option("labels"),
            ".",
        )


def _lacks_corner(table: Table) -> bool:
    """Whether the header has no cell above the row labels, as R's write.table leaves it."""
    top = table.rows[0]
    below = table[1:]
    shorter = top[0] != "" and len(top) == max(map(len, below.rows), default=0) - 1
    return shorter and (are_labels(top) or {*top} == {*below.column(0)})


def _numbers_rows(body: Table) -> bool:
    """Whether a first column of numbers labels the rows: it rises, and the rest is sparse."""
    side = [whole(cell) for cell in body.column(0)]
    numbers = [number for number in side if number is not None]
    if len(numbers) < max(len(side), 3) or not all(a < b for a, b in pairwise(numbers)):
        return False
    width = max(map(len, body.rows))
    if width == len(side) and (is_hollow(body.rows) or width > WIDEST_BARE_TABLE):
        return not is_hollow(body.rows)
    cells = [cell for row in body.rows for cell in row[1:]]
    with_zeros = sum("0" in body.column(k) for k in range(1, width))
    is_sparse = cells.count("0") >= MANY_ZEROS * len(cells) and with_zeros > 0.75 * (width - 1)
    return width > 3 and is_sparse


def _has_column_labels(table: Table) -> bool:
    top = table.rows[0]
    side = table[1:].column(0)
    if are_labels(top[1:]) or _lacks_corner(table):
        return True
    # The labels, if any, look like numbers.
    if len({*top}) < len(top):
        return False
    if top[0] == "":
        return all(top[1:]) and all(side) and not _has_blank_diagonal(table.rows, side)
    if are_labels(top[:1]):  # a named corner, unless it is the first label of a square's rows
        return {*side} == {*top[1:]} or len(table.rows) + 1 != len(top) > 3
    return is_pandas_header(top) and table.delimiter != WHITESPACE and len(side) == len(top)


def _has_blank_diagonal(rows: list[Row], side: Sequence[str]) -> bool:
    """Whether a blank first cell begins the diagonal of bare weights, and is not a corner."""
    blank = all(not any(row[k : k + 1]) for k, row in enumerate(rows))
    return blank and not are_labels(side) and not are_serial(side)
