"""A matrix of weights: square or rectangular, full or one triangle."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._observations.kinds import KINDS
from ..._support.errors import Option, Part, counted, shown
from .. import marks, numbers
from ..cells import NULL
from ..records import Records, two_kinds, two_sides
from ..request import Request, listing
from .grid import Grid, is_blank, is_nothing, require_one_label_column
from .margins import without_margins
from .matrix_labels import as_rows, is_one_mode, labels_of
from .table import WHITESPACE, Table

SPARSE = 0.5  # of the cells are blank, past which they may well be the zeros


def read(grid: Grid, request: Request) -> Records:
    require_one_label_column(grid, request)
    table = grid.cells
    width = len(grid.column_labels) if grid.column_labels else max(map(len, table.rows))
    if not width:
        raise request.error("the matrix has no column of numbers.")
    cells = _rectangle(table, width, request)
    lines = np.array(table.lines)
    if not (grid.row_labels or grid.column_labels or request.bipartite or request.found.has_types):
        cells, lines = _with_diagonal(cells, lines)
    rows, columns = labels_of(grid, len(cells), cells.shape[1], request)
    kept_rows, kept_columns = without_margins(cells, rows, columns, request)
    if left_out := [*grid.left_out, *np.array(rows)[~kept_rows], *np.array(columns)[~kept_columns]]:
        request.say(f"{listing([*dict.fromkeys(map(str, left_out))], most=8)} left out")
    rows = np.array(rows, object)[kept_rows].tolist()
    columns = np.array(columns, object)[kept_columns].tolist()
    cells = cells[np.ix_(kept_rows, kept_columns)]
    lines = lines[kept_rows]
    if not (kept_rows.all() and kept_columns.all()):  # margins may have hidden a square
        inner = replace(grid, cells=Table(cells.tolist(), lines.tolist(), table.delimiter))
        columns = as_rows(inner, rows, columns, request)

    one_mode = is_one_mode(grid, rows, columns, request)
    if not one_mode:
        rows, columns = two_kinds(rows, columns, ("row", "column"))
    request.report.understood_as = f"a {len(rows)} × {len(columns)} matrix"
    is_directed = bool(request.directed) or (one_mode and grid.names_direction)
    used, is_triangle = _used_cells(cells, rows, columns, is_directed, request)
    i, j = np.nonzero(used)
    weights, impossible = marks.parse_weights(
        _with_blanks_read(cells[used].tolist(), request),
        lines[i].tolist(),
        request,
        table.delimiter,
        lambda k: columns[j[k]],
    )

    sources = np.array(rows, object)[i]
    targets = np.array(columns, object)[j]
    keep = weights != 0
    if one_mode and not is_triangle:  # a zero matters as the other way of a pair that has a weight
        keep |= _of_reverse(keep.astype(float), rows, columns, used) > 0
        if {*rows} != {*columns} and request.directed is None:
            is_directed = _is_web(weights, _of_reverse(weights, rows, columns, used), request)
    records = Records(
        sources=sources[keep].tolist(),
        targets=targets[keep].tolist(),
        weights=weights[keep],
        nodes={node: {} for node in (*rows, *columns)} if one_mode else two_sides(rows, columns),
        directed=True if is_directed else None,
        zero_is_no_edge=True,
        kind=next((word for word in grid.corner.split(": ")[1:] if word in KINDS), None),
    )
    records.set_apart(impossible[keep])
    if (weights == 0).any():
        records.note_zeros(request)
    if not one_mode and np.isin(weights, (0, 1)).all():
        request.say("if rows are groups and columns individuals, say ", Option("layout", "groups"))
    return records


def _used_cells(
    cells: np.ndarray,
    rows: Sequence[str],
    columns: Sequence[str],
    is_directed: bool,
    request: Request,
) -> tuple[np.ndarray, bool]:
    """The cells that are measurements, and whether they are one triangle only."""
    diagonal = np.array(rows, object)[:, None] == np.array(columns, object)
    if {*rows}.isdisjoint(columns) and request.bipartite is not False:
        return ~diagonal, False
    if loops := sum(numbers.is_number(cell) and not is_nothing(cell) for cell in cells[diagonal]):
        request.say(f"{counted(loops, 'value')} on the diagonal left out")
    # Zeros can fill the unused half of a square; anywhere else they are measurements.
    zeros_are_fillers = not is_directed and {*rows} == {*columns}
    if is_directed and request.options.blank == "zero":
        return ~diagonal, False
    unused = _unused_triangle(cells, rows, columns, zeros_are_fillers)
    if unused is None and len(rows) == 2 == len(columns) and diagonal.sum() == 1:
        # The triangle of three nodes has nothing beside it but one blank on the diagonal.
        return ~diagonal, all(map(is_blank, cells[diagonal]))
    if unused is None:
        return ~diagonal, False
    request.say("one triangle is unused")
    return ~diagonal & ~unused, True


def _with_blanks_read(cells: list[str], request: Request) -> list[str]:
    if request.options.blank == "zero":
        if nulls := sum(cell is NULL for cell in cells):
            request.say(f"{counted(nulls, 'missing value')} read as 0")
        return ["0" if not cell or cell is NULL else cell for cell in cells]
    if request.options.blank is None and (blanks := cells.count("")):
        values = np.array([*marks.codes({*cells})])
        is_sparse = blanks > SPARSE * len(cells) or (1 in values and not np.any(values % 1))
        if is_sparse and values.all() and not any(x and is_blank(x) for x in {*cells}):
            raise request.error(
                f"it has {counted(blanks, 'blank cell')} and no 0, so a blank may mean 0. Say ",
                Option("blank", "zero"),
                " or ",
                Option("blank", "unknown"),
                ".",
            )
        request.say(f"{counted(blanks, 'blank cell')} read as unknown")
    return cells


def _of_reverse(
    values: np.ndarray, rows: Sequence[str], columns: Sequence[str], used: np.ndarray
) -> np.ndarray:
    """For each used cell, the value of the cell for the other way of its pair, or NaN."""
    matrix = np.full((len(rows) + 1, len(columns) + 1), np.nan)
    matrix[:-1, :-1][used] = values
    row_of = {label: k for k, label in enumerate(rows)}
    column_of = {label: k for k, label in enumerate(columns)}
    back_rows = [row_of.get(label, -1) for label in columns]
    back_columns = [column_of.get(label, -1) for label in rows]
    return matrix[np.ix_(back_rows, back_columns)].T[used]


def _is_web(weights: np.ndarray, reverse: np.ndarray, request: Request) -> bool:
    """Whether rows and columns that share only some nodes are roles, such as prey and predator.

    The other reading is a symmetric matrix of which only some rows were recorded.
    """
    compared = ~np.isnan(weights) & ~np.isnan(reverse) & ((weights != 0) | (reverse != 0))
    if compared.sum() > 2 and np.allclose(weights[compared], reverse[compared]):
        if request.bipartite is None:
            raise request.error(
                "the matrix is symmetric, but has labels on one side only. Remove them if they "
                "are no nodes, or else say ",
                Option("bipartite", False),
                ".",
            )
        request.say("pairs that have no cell have no edge")
        request.found.directed = False
        return False
    request.say("rows and columns share only some nodes, so edges run from row to column")
    return True


def _rectangle(table: Table, width: int, request: Request) -> np.ndarray:
    """The cells, with the gaps of a ragged triangle left blank."""
    lengths = np.array([len(row) for row in table.rows])
    steps = {*np.diff(lengths).tolist()}
    ragged = steps in ({1}, {-1})
    cells = np.full((len(lengths), width), "", object)
    for i, (line, row) in enumerate(zip(table.lines, table.rows, strict=True)):
        if any(row[width:]) or (len(row) < width and not ragged):
            raise request.error(
                f"{shown(list(row))} has {len(row)} values; the matrix has {width} columns.",
                *_on_notes(table, i),
                line=line,
            )
        first = width - len(row) if steps == {-1} and table.delimiter in (WHITESPACE, ",") else 0
        cells[i, first : first + len(row)] = row[:width]
    return cells


def _on_notes(table: Table, first: int) -> tuple[Part, ...]:
    """Advice, if nothing but lines of text remains."""
    if any(table.rows[first:]):
        return ()
    return " If the rest are notes, say ", Option("skip_rows", [*table.lines[first:]]), "."


def _with_diagonal(cells: np.ndarray, lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Put back the blank row and column of a bare triangle that has no diagonal."""
    n = len(cells)
    diagonal = {cell for cell in cells.diagonal() if not is_nothing(cell)}
    if cells.shape == (n, n) and diagonal and {*cells.diagonal()} not in ({"1"}, {"1.0"}):
        for blank, padding in ((np.triu_indices(n, 1), (1, 0)), (np.tril_indices(n, -1), (0, 1))):
            if not any(cells[blank]):
                wider = np.pad(cells, (padding, padding[::-1]), constant_values="")
                return wider, np.pad(lines, padding, "edge")
    return cells, lines


def _unused_triangle(
    cells: np.ndarray, rows: Sequence[str], columns: Sequence[str], zeros_are_fillers: bool
) -> np.ndarray | None:
    """The triangle that holds nothing, in the order of the rows or of the columns."""

    def holds_nothing(part: np.ndarray) -> bool:
        return all(map(is_nothing if zeros_are_fillers else is_blank, cells[part]))

    for order in (dict.fromkeys([*rows, *columns]), dict.fromkeys([*columns, *rows])):
        place = {label: k for k, label in enumerate(order)}
        offset = np.array([place[x] for x in columns]) - np.array([place[x] for x in rows])[:, None]
        for part, other in ((offset > 0, offset < 0), (offset < 0, offset > 0)):
            if part.any() and holds_nothing(part) and not all(map(is_nothing, cells[other])):
                return part
    return None
