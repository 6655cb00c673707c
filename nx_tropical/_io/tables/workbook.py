"""The cells of an xlsx workbook."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..._observations.provenance import HIGH, LOW, PREDICTED, PROBABILITY
from ..._support.errors import InputError, Option
from .. import content, names
from ..cells import normalised
from ..content import MAX_CELLS, refuse_entities, too_large
from ..numbers import is_number
from ..request import READ_SERIES, Request, listing
from . import table

# Of a sheet, in the format itself.
MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
#: The sheet of a matrix that we write, and the sheets beside it that describe its estimates.
MATRIX_SHEET = "weight"
ESTIMATE_SHEETS = (LOW, HIGH, PROBABILITY, PREDICTED)
RECORD_SHEET = "record"  # a table of edges, with all that a matrix cannot hold
BESIDE = (*ESTIMATE_SHEETS, RECORD_SHEET)


@contextmanager
def _as_damage(data: bytes, request: Request) -> Iterator[None]:
    """Check the archive, and turn whatever openpyxl's parsers raise into our error."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > content.MAX_BYTES:
                raise too_large(request)
            for entry in archive.infolist():
                with archive.open(entry) as part:
                    refuse_entities(part.read(1_000_000).replace(b"\0", b""), request)
        with warnings.catch_warnings(action="ignore"):  # about styles and the like
            yield
    except InputError:
        raise
    except Exception as error:
        raise request.error(
            f"this zip archive is not an xlsx workbook or one table, or is damaged ({error})."
        ) from None


def read_table(data: bytes, request: Request) -> table.Table:
    with _as_damage(data, request):
        rows = _chosen_sheet(data, request)
    width = max(map(len, rows), default=0)
    if width * sum(map(bool, rows)) > MAX_CELLS:
        raise too_large(request, f"{MAX_CELLS:,} cells")
    padded = (row + ("",) * (width - len(row)) if row else row for row in rows)
    return table.from_rows(enumerate(padded, start=1), "", request)


def _chosen_sheet(data: bytes, request: Request) -> list[tuple[str, ...]]:
    import openpyxl  # slow to import

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    titles = [sheet.title for sheet in book.worksheets]
    if request.options.sheet is not None:
        if (found := names.find(str(request.options.sheet), titles)) is None:
            raise request.error(
                f"sheet must be one of {listing(titles)}; got {request.options.sheet!r}."
            )
        titles = [titles[found]]
    elif titles[0] == MATRIX_SHEET and {*titles[1:]} <= {*BESIDE}:
        titles = titles[:1]
    sheets = {title: _rows(book[title], request) for title in titles}
    used = [
        title for title, (rows, _) in sheets.items() if any(len(row) > 1 for row in rows)
    ] or titles[:1]
    if len(used) > 1:
        raise request.error(
            f"the sheets {listing(used)} all hold data; choose one with ",
            Option("sheet"),
            ". If they are waves, read them with ",
            READ_SERIES,
            ".",
        )
    rows, formulas = sheets[used[0]]
    if formulas:
        values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        computed, _ = _rows(values[used[0]], request)
        stored = {"".join(computed[i][j : j + 1]) for i, j in formulas}
        # A library that writes formulas stores nothing or 0, and asks to have them computed.
        if stored == {""} or (stored <= {"", "0"} and _awaits_computing(data, len(formulas))):
            i, j = formulas[0]
            raise request.error(
                f"the formula {rows[i][j]!r} has no stored value. Open and save the workbook in a "
                "spreadsheet program.",
                line=i + 1,
            )
        return computed
    return rows


def _awaits_computing(data: bytes, n_formulas: int) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        asks = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    return bool(asks) or n_formulas > 2


def title_beside(matrix: str, attribute: str) -> str:
    """Of the sheet that holds an attribute of the estimates in the sheet `matrix`."""
    return attribute if matrix == MATRIX_SHEET else f"{matrix} {attribute}"


def wave_sheets(data: bytes, request: Request) -> list[str]:
    """Those that hold a table, and do not describe the estimates of another."""
    import openpyxl

    with _as_damage(data, request):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
        beside = {title_beside(title, name) for title in book.sheetnames for name in BESIDE}
        sheets = [sheet for sheet in book.worksheets if sheet.title not in beside]
        return [x.title for x in sheets if any(len(row) > 1 for row in _rows(x, request)[0])]


def record_sheet(data: bytes, request: Request) -> str | None:
    import openpyxl

    with _as_damage(data, request):
        titles = openpyxl.load_workbook(io.BytesIO(data), read_only=True).sheetnames
    title = title_beside(str(request.options.sheet or titles[0]), RECORD_SHEET)
    return title if title in titles else None


def read_estimates(data: bytes, request: Request) -> Iterator[tuple[str, str, str, float]]:
    """Row label, column label, attribute and value for each cell beside a matrix that we wrote."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    matrix = str(request.options.sheet or book.sheetnames[0])
    for name in ESTIMATE_SHEETS:
        title = title_beside(matrix, name)
        if title in book.sheetnames and (rows := _rows(book[title], request)[0]):
            for row in rows[1:]:
                for column, cell in zip(rows[0][1:], row[1:], strict=False):
                    if is_number(cell):
                        yield row[0], column, name, float(cell)


def _rows(sheet: Any, request: Request) -> tuple[list[tuple[str, ...]], list[tuple[int, int]]]:
    """The rows as text without their blank ends, and the places of formulas."""
    sheet.reset_dimensions()  # the stated ones may be wrong, or enormous
    rows: list[tuple[str, ...]] = []
    formulas = []
    cells = 0
    for row in sheet.iter_rows():
        cells += len(row)
        if cells > MAX_CELLS or len(rows) >= MAX_ROWS:
            raise too_large(request, f"{MAX_CELLS:,} cells in {MAX_ROWS:,} rows")
        formulas += [(len(rows), j) for j, cell in enumerate(row) if cell.data_type == "f"]
        texts = [_text(cell.value) for cell in row]
        while texts and not texts[-1]:
            texts.pop()
        rows.append(tuple(texts))
    return rows, formulas


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return "" if value is None else normalised(str(value)).strip()
