"""Telling a matrix from an edge table, and finding a matrix's labels."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from . import names
from .edge_table import is_pandas_header
from .numbers import is_missing, is_number, mostly_numbers
from .request import Request
from .table import SAMPLE, WHITESPACE, Row, Table

FILLERS = ("-", "–", "—", "x", "*", ".")  # may stand on the diagonal and in an unused triangle
WIDEST_BARE_TABLE = 8  # columns; a wider block of bare numbers is a matrix


@dataclass(frozen=True)
class Grid:
    """A table seen as a matrix: its cells, and its labels where it has some."""

    cells: Table
    row_labels: Sequence[str] | None
    column_labels: Sequence[str] | None


def is_blank(cell: str) -> bool:
    return is_missing(cell) or cell.lower() in FILLERS


def _are_labels(cells: Sequence[str]) -> bool:
    texts = [cell for cell in cells if not is_number(cell) and not is_blank(cell)]
    return len(texts) > 0 and 2 * len(texts) >= sum(map(bool, cells))


def _are_serial(labels: Sequence[str]) -> bool:
    return any(list(labels) == [str(k + first) for k in range(len(labels))] for first in (0, 1))


def are_positions(grid: Grid) -> bool:
    """Whether the labels only number the rows and the columns."""
    return all(_are_serial(labels or ()) for labels in (grid.row_labels, grid.column_labels))


def as_grid(table: Table, request: Request) -> Grid:
    top, below = table.rows[0], table[1:]
    side = below.column(0)
    width = max(map(len, below.rows), default=len(top))
    # Labels that look like numbers show by standing both above and beside the cells.
    mirrored = len({*side}) == len(side) > 1 and {*side} in ({*top}, {*top[1:]})
    cornered = top[0] == "" and all(top[1:]) and all(side) and len({*top}) == len(top)
    cornered = cornered and (len(top) != len(table.rows) or _are_labels(top) or _are_labels(side))
    numbered = is_pandas_header(top) and table.delimiter != WHITESPACE and len(side) == len(top)
    headed = (
        mirrored
        or cornered
        or numbered
        or _are_labels(top)
        or (_are_labels(top[:1]) and not _are_labels(side))
    )
    headed = headed or (_are_labels(table.column(0)) and len(top) != len(table.rows) + 1)
    if not (headed if request.header is None else request.header):
        labelled = _are_labels(table.column(0))
        return Grid(
            _from_second_column(table) if labelled else table,
            table.labels(table.column(0)) if labelled else None,
            None,
        )
    if not (mirrored or top[0] == "" or _are_labels(side) or len(top) == width - 1):
        return Grid(below, None, table.labels(top))
    # R's write.table leaves the corner out.
    cornerless = len(top) == width - 1 or (
        top[0] in side and {*side} <= {*top} and len(top) == len(side)
    )
    columns = top if cornerless and top[0] else top[1:]
    return Grid(_from_second_column(below), table.labels(side), table.labels(columns))


def _from_second_column(table: Table) -> Table:
    return Table([row[1:] for row in table.rows], table.lines, table.delimiter)


def as_matrix(table: Table, request: Request) -> Grid | None:
    """The table as a matrix, or None if it lists edges."""
    if request.layout == "matrix":
        return as_grid(table, request)
    options, top = (request.layout, request.source, request.target), table.rows[0]
    if any(option is not None for option in options) or len(table.rows) < 2:
        return None
    if len(table.rows) > SAMPLE and len(top) <= 3 and len({*table.column(0)}) < len(table.rows):
        return None  # as most large files are, which spares them the closer look
    grid = as_grid(table, request)
    rows, columns, cells = grid.row_labels, grid.column_labels, grid.cells
    if rows and columns and {*rows} == {*columns}:
        return grid
    if names.find_ends(top) or any(map(names.is_weight, top)) or request.weight is not None:
        return None
    values = [cell for row in cells.rows[:SAMPLE] for cell in row if not is_blank(cell)]
    first_column = [cell for cell in cells[:SAMPLE].column(0) if not is_blank(cell)]
    if not mostly_numbers(values) or (first_column and not mostly_numbers(first_column)):
        return None
    height, width = len(cells.rows), max(map(len, cells.rows))
    if rows and columns:
        if width <= 3 and _are_serial(rows) and not request.bipartite:  # R's or pandas' row numbers
            return None
        return (
            grid
            if width > 1
            and (len({*rows}) == len(rows) or top[0] == "" or width > WIDEST_BARE_TABLE)
            else None
        )
    if height == width and (width > 3 or _is_hollow(cells.rows)):
        return grid
    return grid if not rows and not columns and not _lists_edges(cells.rows, width) else None


def _is_hollow(rows: list[Row]) -> bool:
    """Whether the diagonal is all zeros, blanks or ones, as in few edge tables."""
    diagonal = {"0" if k >= len(row) or is_blank(row[k]) else row[k] for k, row in enumerate(rows)}
    return len(diagonal) == 1 and diagonal <= {"0", "0.0", "0,0", "1", "1.0"}


def _lists_edges(rows: list[Row], width: int) -> bool:
    """Whether bare numbers look like two columns of node numbers and some measurements."""
    sample = rows[:SAMPLE]
    whole = all(
        len(row) > 1 and all(c.lstrip("-").removesuffix(".0").isdigit() for c in row[:2])
        for row in sample
    )
    if width <= 3:
        fractions = any(re.search(r"[.,]\d*[1-9]", cell) for row in sample for cell in row[:2])
        return whole or not (fractions or [len(row) for row in rows] == [1, 2, 3])
    if not whole or width > min(WIDEST_BARE_TABLE, len(rows)):
        return False
    loops = sum(row[0] == row[1] for row in sample) / len(sample)
    zeros = sum(row[2:].count("0") for row in sample) / (len(sample) * (width - 2))
    return loops < 0.1 and zeros < 0.25
