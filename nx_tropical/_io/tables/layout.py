"""Telling a matrix from a table of edges. Each kind of matrix has its own test of fit."""

from __future__ import annotations

import re

from ..._support.errors import Option
from .. import names
from ..numbers import is_whole, mostly_numbers
from ..request import Request
from .columns import MOMENT, Columns
from .edge_table import KONECT
from .grid import (
    WIDEST_BARE_TABLE,
    Grid,
    are_labels,
    are_serial,
    as_grid,
    is_blank,
    is_hollow,
    is_symmetric,
)
from .quantities import objection
from .table import SAMPLE, Row, Table

MANY_ROWS = 20  # from which two columns that never agree are no accident


def as_matrix(table: Table, request: Request) -> Grid | None:
    """The table as a matrix, or None if it is to be read as edges."""
    top = table.rows[0]
    if request.layout == "matrix":
        if len(table.rows) < 2:
            raise request.error("a matrix needs more than one row.")
        return as_grid(table, request)
    if (
        request.layout == "edges"
        or request.options.effort is not None
        or len(table.rows) < 2
        or any(map(KONECT.match, table.comments))
    ):
        return None
    if (
        len(table.rows) > SAMPLE
        and len(top) <= WIDEST_BARE_TABLE
        and len({*table.column(0)}) < len(table.rows) > 10 * SAMPLE
    ):
        return None  # as most large files are, which spares them the closer look

    grid = as_grid(table, request)
    if not _holds_numbers(grid.cells[:SAMPLE]):
        return None
    if _has_same_nodes_on_both_sides(grid):
        return grid
    if _names_edges(top, grid) or request.weight is not None:
        return None
    if grid.row_labels and grid.column_labels:
        if not _is_labelled_rectangle(grid, request):
            return None
        _require_one_quantity(table, grid, request)
        return grid
    if grid.left_out:
        return None
    if _is_square(grid):
        return grid
    if not _is_bare_block(grid):
        return None
    if len(top) <= WIDEST_BARE_TABLE and len(table.rows) > len(top) + 2:
        request.say("taken for a matrix")
    return grid


def _names_edges(top: Row, grid: Grid) -> bool:
    """Whether the header is one of edges. Nodes may be called ind1 and ind2 as well."""
    if any(map(names.is_weight, top)):
        return True
    labels = grid.column_labels or ()
    if not names.find_ends(top) or not (ends := names.find_ends(labels, names.NUMBERED_ENDS)):
        return names.find_ends(top) is not None
    if any(map(names.is_measure, top)):
        return True
    pairs = [*zip(*map(grid.cells.column, ends), strict=True)]
    has_loops = any(u == v for u, v in pairs)
    if grid.row_labels and are_labels(grid.row_labels):
        return not (has_loops or (not grid.corner and any("0" in pair for pair in pairs)))
    return len({*map(names.stem, labels)}) > 1 or len(labels) == 2


def _require_one_quantity(table: Table, grid: Grid, request: Request) -> None:
    is_two_mode = {*(grid.row_labels or ())}.isdisjoint(grid.column_labels or ())
    if is_two_mode and request.bipartite is None and (reason := objection(grid)):
        raise Columns.of(table.rows[0], table[1:]).refusal(
            request,
            f"this seems to be a table of traits or of pairs, and no matrix, since {reason}. If "
            "each row is a pair, name its columns with ",
            Option("source"),
            ", ",
            Option("target"),
            " and ",
            Option("weight"),
            ". If the columns are nodes after all, say ",
            Option("layout", "matrix"),
            ".",
        )


def _holds_numbers(cells: Table) -> bool:
    """Whether the cells are numbers, the first column too, where an edge table has its targets."""
    first = [cell for cell in cells.column(0) if not is_blank(cell)]
    every = [cell for row in cells.rows for cell in row if not is_blank(cell)]
    return mostly_numbers(every) and (not first or mostly_numbers(first))


def _has_same_nodes_on_both_sides(grid: Grid) -> bool:
    rows = {*(grid.row_labels or ())}
    return len(rows) > 1 and rows <= {*(grid.column_labels or ())} and not grid.more_labels


def _is_labelled_rectangle(grid: Grid, request: Request) -> bool:
    rows = grid.row_labels or ()
    columns = grid.column_labels or ()
    if len(columns) == 1 or grid.more_labels:
        return False
    is_narrow = len(columns) <= WIDEST_BARE_TABLE
    described = sum(names.is_time(name) or names.is_circumstance(name) for name in columns)
    if is_narrow and (2 * described >= len(columns) or any(map(MOMENT.fullmatch, rows[:1]))):
        return False  # a log, or a table of traits
    if are_serial(rows) and not request.bipartite and len(columns) <= 3:
        # R and pandas number the rows of an edge table too.
        return not all(is_whole(cell) for row in grid.cells.rows for cell in row[:2]) or (
            len(rows) == len(columns) and is_hollow(grid.cells.rows)
        )
    if is_narrow and (grid.corner or grid.left_out or are_serial(rows)):
        if len({*rows}) < len(rows) or (are_serial(rows) and _lists_edges(grid.cells.rows)):
            return False
        request.say("taken for a matrix")
    return True


def _is_square(grid: Grid) -> bool:
    rows = grid.cells.rows
    width = max(map(len, rows))
    if len(rows) != width:
        return False
    if grid.column_labels and width <= WIDEST_BARE_TABLE and not is_hollow(rows):
        # A short table of edges under a header is square by accident.
        return width > 3 and (is_symmetric(rows) or not _lists_edges(rows))
    return width > 3 or is_hollow(rows)


def _is_bare_block(grid: Grid) -> bool:
    rows = grid.cells.rows
    return not (grid.row_labels or grid.column_labels or _lists_edges(rows))


def _lists_edges(rows: list[Row]) -> bool:
    """Whether bare numbers look like two columns of node numbers and some measurements."""
    sample = rows[:SAMPLE]
    width = max(map(len, rows))
    # A log may begin with the time, and a table of several relations with the layer.
    starts = [
        k
        for k in ((0, 1) if len(rows) > width + 2 else (0,))
        if all(len(row) > 1 and all(map(is_whole, row[k : k + 2])) for row in sample)
    ]
    if width <= 3:
        fractions = any(re.search(r"[.,]\d*[1-9]", cell) for row in sample for cell in row[:2])
        is_triangle = [len(row) for row in rows] == [1, 2, 3]
        return bool(starts) or not (fractions or is_triangle)
    if width > min(WIDEST_BARE_TABLE, len(rows)):
        return False
    zeros = sum(row[2:].count("0") for row in sample) / (len(sample) * (width - 2))
    loops = (sum(len({*row[k : k + 2]}) < 2 for row in sample) / len(sample) for k in starts)
    if zeros < 0.25 and min(loops, default=1) < 0.1:
        return True
    return any(_are_nodes([row[k : k + 2] for row in sample]) for k in starts)


def _are_nodes(pairs: list[Row]) -> bool:
    """Whether many rows draw two different numbers from one set, as no two columns of counts do."""
    if len(pairs) < MANY_ROWS or any(len({*pair}) < 2 for pair in pairs):
        return False
    first, second = map(set, zip(*pairs, strict=True))
    return len(first & second) > len(first | second) / 2
