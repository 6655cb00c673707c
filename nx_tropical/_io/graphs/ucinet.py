"""UCINET's DL format: full matrices and edge lists."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ..._support.errors import Option
from .. import names, numbers
from ..content import MAX_CELLS, require_plausible, too_large
from ..records import Records, labelled
from ..request import READ_SERIES, Request, listing
from ..tables import matrix
from ..tables.grid import Grid
from ..tables.table import WHITESPACE, Table, words

SECTION = re.compile(r"\b(?:(row|col|column|level|matrix)\s+)?labels(\s+embedded\s*:?|\s*:)", re.I)
FORMATS = {
    "fullmatrix": "matrix",
    "fm": "matrix",
    "edgelist1": "edges",
    "el1": "edges",
    "edgelist": "edges",
}


@dataclass(frozen=True)
class Header:
    form: str
    height: int
    width: int
    levels: int  # the number of matrices
    is_square: bool  # whether rows and columns are the same nodes
    lacks_diagonal: bool
    labels: dict[str, list[str]]  # under "row", "col" and "level"
    embedded: set[str]  # "row" and "col", where their labels stand among the data


def waves(text: str, request: Request) -> dict[str, Callable[[Request], Records]]:
    """Its matrices, by their labels."""
    header, _ = _split(text, request)
    labels = header.labels.get("level", [])
    if len({*labels}) != header.levels:
        labels = [str(k + 1) for k in range(header.levels)]
    return {label: partial(read, text, level=k) for k, label in enumerate(labels)}


def _split(text: str, request: Request) -> tuple[Header, int]:
    """The header, and the place at which the data begin."""
    if not (data := re.search(r"\bdata\s*:", text, re.I)):
        raise request.error("the DL file has no 'DATA:' line.")
    header = _header(text[: data.start()], request)
    require_plausible(max(header.height, header.width, header.levels), text, request)
    return header, data.end()


def read(text: str, request: Request, level: int | None = None) -> Records:
    header, start = _split(text, request)
    lines = enumerate(text[start:].split("\n"), start=text.count("\n", 0, start) + 1)
    numbered = [(k, row) for k, line in lines if (row := words(line, ","))]
    body = Table([row for _, row in numbered], [k for k, _ in numbered], WHITESPACE)
    levels = header.labels.get("level") or [str(k + 1) for k in range(header.levels)]
    level = _level(levels, header.levels, request) if level is None else level
    if header.form == "edges":
        records = _edge_list(body, header, level, request)
    else:
        if not header.is_square and request.bipartite is None:
            request.found.bipartite = True
        records = matrix.read(_full_matrix(body, header, level, request), request)
    request.report.understood_as = "UCINET DL"
    return records


def _header(head: str, request: Request) -> Header:
    def setting(name: str, value: str) -> str | None:
        """Among labels, such as NC1, only an equals sign makes a setting."""
        found = re.search(rf"\b{name}\s*=\s*({value})\b", head, re.I) or re.search(
            rf"\b{name}\s*({value})\b", head if name == "diagonal" else SECTION.split(head)[0], re.I
        )
        return found[1].lower() if found else None

    def size(name: str, default: int) -> int:
        return int(setting(name, "[0-9]{1,18}") or default)

    n = size("n", 0)
    height = size("nr", n)
    width = size("nc", n)
    if not (height and width and size("nm", 1)):
        raise request.error("the DL header must give N, or NR and NC.")
    form = setting("format", r"\w+") or "fullmatrix"
    if form not in FORMATS:
        raise request.error(
            f"the DL format {form.upper()} cannot be read; export it as FULLMATRIX or EDGELIST1."
        )
    labels, embedded = _labels(head)
    if n and ("row" in labels or "col" in labels):
        labels = {"row": labels.get("col", []), "col": labels.get("row", [])} | labels
    for side, count in (("row", height), ("col", width)):
        if labels.get(side) and len(labels[side]) != count:
            raise request.error(
                f"the DL header announces {count} nodes but has {len(labels[side])} labels."
            )
    return Header(
        form=FORMATS[form],
        height=height,
        width=width,
        levels=size("nm", 1),
        is_square=bool(n),
        lacks_diagonal=setting("diagonal", "absent") is not None,
        labels=labels,
        embedded=embedded,
    )


def _labels(head: str) -> tuple[dict[str, list[str]], set[str]]:
    settings = r"\b(format|diagonal|n[rcm]?)\s*=\s*\w+|\bdiagonal\s+(present|absent)"
    head = re.sub(settings, "", head, flags=re.I)
    labels = {}
    embedded: set[str] = set()
    marks = list(SECTION.finditer(head))
    ends = [*(mark.start() for mark in marks[1:]), len(head)]
    for mark, end in zip(marks, ends, strict=False):
        side = (mark[1] or "").lower().replace("column", "col").replace("matrix", "level")
        if "embedded" in mark[2].lower():
            embedded |= {side} if side else {"row", "col"}
        elif listed := words(head[mark.end() : end], ","):
            labels[side or "row"] = list(listed)
    return labels, embedded


def _level(labels: list[str], levels: int, request: Request) -> int:
    if levels == 1:
        return 0
    if request.weight is None:
        raise request.error(
            f"it holds the matrices {listing(labels)}; choose one with ",
            Option("weight"),
            ". If they are waves, read them with ",
            READ_SERIES,
            ".",
        )
    level = names.find(str(request.weight), labels)
    if level is None or level >= levels:
        raise request.error(f"weight must be one of {listing(labels)}; got {request.weight!r}.")
    return level


def _full_matrix(body: Table, header: Header, level: int, request: Request) -> Grid:
    """Values run on regardless of line ends."""
    if header.height * header.width > MAX_CELLS:
        raise too_large(request, f"{MAX_CELLS:,} cells")
    cells = [cell for row in body.rows for cell in row]
    lines = [line for line, row in zip(body.lines, body.rows, strict=True) for _ in row]
    margin = int("row" in header.embedded)
    top = header.width if "col" in header.embedded else 0
    stride = margin + header.width - header.lacks_diagonal
    size = top + header.height * stride
    if len(cells) != header.levels * size or not stride:
        raise request.error(
            f"the DL header calls for {header.levels * size:,} values; there are {len(cells):,}."
        )
    first = level * size + top
    starts = range(first, first + header.height * stride, stride)
    rows = [cells[start + margin : start + stride] for start in starts]
    if header.lacks_diagonal:
        rows = [[*row[:i], "0", *row[i:]] for i, row in enumerate(rows)]

    spellings = {label.casefold(): label for label in reversed(cells)} if header.embedded else {}
    embedded = [cells[start] for start in starts] if margin else [], cells[first - top : first]
    row_labels, column_labels = (
        [spellings[label.casefold()] for label in own] or header.labels.get(side)
        for own, side in zip(embedded, ("row", "col"), strict=True)
    )
    if not row_labels and not (header.is_square and column_labels):
        row_labels = [str(k + 1) for k in range(header.height)]
    if not column_labels and not header.is_square:
        column_labels = [str(k + 1) for k in range(header.width)]
    return Grid(
        Table([*rows], [lines[start] for start in starts], WHITESPACE), row_labels, column_labels
    )


def _edge_list(body: Table, header: Header, level: int, request: Request) -> Records:
    edges = Table([], [], WHITESPACE)
    current = 0
    for line, row in zip(body.lines, body.rows, strict=True):
        if row[0] == "!":  # ends a level
            current += 1
        elif not 2 <= len(row) <= 3 or current >= header.levels:
            raise request.error(f"{' '.join(row)!r} is not 'source target value'.", line=line)
        elif current == level:
            edges.rows.append((*row, "1")[:3])  # as DL defines an edge with no value
            edges.lines.append(line)

    labels = header.labels.get("row") or []
    if header.embedded:
        # DL ignores the case of a label, so its first spelling stands for all.
        spellings: dict[str, str] = {}
        for label in (*labels, *(cell for row in body.rows if row[0] != "!" for cell in row[:2])):
            spellings.setdefault(label.casefold(), label)
        if len({cell.casefold() for row in edges.rows for cell in row[:2]}) > header.height:
            raise request.error(
                f"the DL header announces {header.height} nodes but has {len(spellings)} labels."
            )
        ends = [[spellings[cell.casefold()] for cell in edges.column(k)] for k in (0, 1)]
    else:
        labels = labels or [str(k + 1) for k in range(header.height)]
        ends = [labelled(edges.column(k), edges.lines, labels, request) for k in (0, 1)]
    return Records(
        sources=ends[0],
        targets=ends[1],
        weights=numbers.parse(edges.column(2), edges.lines, request),
        nodes={label: {} for label in labels},
    )
