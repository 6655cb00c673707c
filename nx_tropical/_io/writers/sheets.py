"""Rows as delimited text, or as the sheets of a workbook."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, BinaryIO, NamedTuple

from ..._observations.provenance import HIGH, LOW, PREDICTED, is_estimate
from ..numbers import is_number
from ..tables.table import COMMENT, FORMULA
from ..tables.workbook import ESTIMATE_SHEETS, MATRIX_SHEET, RECORD_SHEET
from .edge_rows import edge_rows
from .matrix_rows import Matrix

NEEDS_QUOTES = re.compile(r'[",;|\t\n]')
ESTIMATE_FILL = "FCE4B6"  # a pale orange; estimates are in italics too, so that it shows in print

Rows = Iterable[Sequence[Any]]


class Marked(NamedTuple):
    """An estimate among measurements."""

    value: Any


def delimited(rows: Rows, delimiter: str) -> Iterator[str]:
    """Lines of CSV or TSV in which no text can be taken for a formula or a comment."""

    def cell(value: Any) -> str:
        if not isinstance(value, str):
            return "" if value is None else str(value)
        if FORMULA.match(value) and not is_number(value):
            value = "'" + value
        quoted = NEEDS_QUOTES.search(value) or COMMENT.match(value)
        return '"' + value.replace('"', '""') + '"' if quoted else value

    return (delimiter.join(map(cell, row)) + "\n" for row in rows)


def matrix_sheets(matrix: Matrix) -> dict[str, Rows]:
    """The weights with the estimates marked, and a sheet for each attribute of the estimates."""

    def weight(data: dict[str, Any] | None) -> Any:
        return Marked(matrix.weight(data)) if data and is_estimate(data) else matrix.weight(data)

    def sheet_of(name: str) -> Rows:
        def cell(data: dict[str, Any] | None) -> Any:
            return data.get(name) if data and belongs(name, data) else None

        return matrix.table(cell, impossible=None)

    def belongs(name: str, data: dict[str, Any]) -> bool:
        # With effort, a measured weight has bounds too.
        return name in data and (is_estimate(data) or (name in (LOW, HIGH) and PREDICTED in data))

    edges = [data for *_, data in matrix.G.edges(data=True)]
    wanted = [name for name in ESTIMATE_SHEETS if any(belongs(name, data) for data in edges)]
    sheets = {MATRIX_SHEET: matrix.table(weight)} | {name: sheet_of(name) for name in wanted}
    needs_record = matrix.beyond_cells(marks_estimates=True) is not None
    return sheets | ({RECORD_SHEET: edge_rows(matrix.G)} if needs_record else {})


def write_workbook(sheets: dict[str, Rows], file: BinaryIO) -> None:
    import openpyxl  # slow to import

    book = openpyxl.Workbook(write_only=True)
    italic = openpyxl.styles.Font(italic=True)
    fill = openpyxl.styles.PatternFill("solid", fgColor=ESTIMATE_FILL)

    def cell(sheet: Any, value: Any) -> Any:
        if isinstance(value, Marked):
            marked = cell(sheet, float(value.value))
            marked.font = italic
            marked.fill = fill
            return marked
        if not isinstance(value, str | float):
            return value
        # Left alone, openpyxl makes a formula of "=1+1" and rounds a float to 16 digits.
        typed = openpyxl.cell.WriteOnlyCell(sheet, str(value))
        typed.data_type = "n" if isinstance(value, float) and math.isfinite(value) else "s"
        return typed

    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([cell(sheet, value) for value in row])
    book.save(file)
