"""The other columns of a table, as attributes of its edges or nodes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ..._observations.provenance import OBSERVED, is_ours
from .. import numbers
from ..marks import unmarked
from ..numbers import is_missing
from ..request import Request
from .columns import Column
from .table import Table

PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,30})(\.[0-9]+)?(e[-+]?[0-9]+)?")  # 007 is a label


def attributes(columns: Sequence[Column], body: Table, request: Request) -> list[dict[str, Any]]:
    """A dict for each row; none at all if there is no column."""
    values = {str(column.name): _typed(column, body, request) for column in columns}
    return [
        {name: value for name, value in zip(values, row, strict=True) if value is not None}
        for row in zip(*values.values(), strict=True)
    ]


def _typed(column: Column, body: Table, request: Request) -> list[Any]:
    """Truth values where all cells are, numbers where all are, or text. None is missing."""
    cells = unmarked(body.column(column.place))
    present = {cell for cell in cells if not is_missing(cell)}
    values: dict[str, Any]
    if {cell.lower() for cell in present} <= {"true", "false"}:
        values = {cell: cell.lower() == "true" for cell in present}
    elif is_ours(column.name) and column.name != OBSERVED:
        parsed = numbers.parse(cells, body.lines, request, body.delimiter).tolist()
        values = {cell: x for cell, x in zip(cells, parsed, strict=True) if cell in present}
    elif all(map(PLAIN_NUMBER.fullmatch, present)):
        values = {
            cell: int(cell) if cell.lstrip("-").isdigit() else float(cell) for cell in present
        }
    else:
        values = dict(zip(cells, map(str, body.labels(cells)), strict=True)) | {"": None}
    return [values.get(cell) for cell in cells]
