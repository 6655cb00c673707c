"""A series as one table with a column for the wave, or as a sheet for each wave."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import networkx as nx

from ..._support.errors import InputError, shown
from ..tables.workbook import ESTIMATE_SHEETS, MATRIX_SHEET, title_beside
from .edge_rows import edge_rows
from .matrix_rows import DIRECTED_CORNER, PLAIN_CORNER, Matrix
from .sheets import Rows, matrix_sheets

WAVE = "wave"
LONGEST_TITLE = 31  # of a sheet, in the format itself


def edges_by_wave(graphs: Mapping[Hashable, nx.Graph]) -> Iterator[Sequence[Any]]:
    """A wave without nodes has a row of its own."""
    headers = {time: next(edge_rows(G)) for time, G in graphs.items()}
    names = list(dict.fromkeys(name for header in headers.values() for name in header))
    yield [WAVE, *(f"edge_{name}" if name.lower() == WAVE else name for name in names)]
    for time, G in graphs.items():
        header, *rows = edge_rows(G)
        for row in rows or [[None] * len(header)]:
            yield [_cell(time), *map(dict(zip(header, row, strict=True)).get, names)]


def stacked_matrices(graphs: Mapping[Hashable, nx.Graph]) -> Iterator[Sequence[Any]]:
    """They share their columns, which are blank in a wave that lacks the individual."""
    matrices = {time: Matrix.of(G) for time, G in graphs.items()}
    columns = list(dict.fromkeys(node for matrix in matrices.values() for node in matrix.columns))
    is_directed = any(G.is_directed() for G in graphs.values())
    first = next(iter(matrices.values()))
    yield [WAVE, first.corner(DIRECTED_CORNER if is_directed else PLAIN_CORNER), *columns]
    for time, matrix in matrices.items():
        _, *rows = matrix.weights()
        for label, *cells in rows:
            yield [
                _cell(time),
                label,
                *map(dict(zip(matrix.columns, cells, strict=True)).get, columns),
            ]


def sheets_by_wave(graphs: Mapping[Hashable, nx.Graph]) -> dict[str, Rows]:
    room = LONGEST_TITLE - 1 - max(map(len, ESTIMATE_SHEETS))
    sheets = {}
    for time, G in graphs.items():
        if len(title := str(time)) > room or re.search(r"[\[\]:*?/\\]", title):
            raise InputError(
                f"The wave {shown(title)} cannot name a sheet. Write a table of edges."
            )
        for name, rows in matrix_sheets(Matrix.of(G)).items():
            sheets[title if name == MATRIX_SHEET else title_beside(title, name)] = rows
    return sheets


def _cell(time: Hashable) -> Any:
    return time if type(time) in (int, float) else str(time)
