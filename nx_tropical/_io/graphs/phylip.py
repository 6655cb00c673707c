"""PHYLIP's distance matrices: a count, and then a name and its distances for each row.

The matrix is square or one triangle. A long row may run on over several lines.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..numbers import is_missing, is_number, parse
from ..records import Records
from ..request import Request, listing

COUNT = re.compile(r"\s*([1-9][0-9]{0,8})[ \t]*\n")
NAME_WIDTH = 10  # the strict format allows spaces within so many characters
#: The columns that row k of n holds.
SHAPES: tuple[Callable[[int, int], range], ...] = (
    lambda k, n: range(n),
    lambda k, n: range(k + 1),
    lambda k, n: range(k, n),
    lambda k, n: range(k),
    lambda k, n: range(k + 1, n),
)


class Row(NamedTuple):
    name: str
    line: int
    columns: range
    cells: list[str]


def _lines(text: str) -> tuple[int, list[tuple[int, str]]]:
    """The count or 0, and the numbered lines below it."""
    if (count := COUNT.match(text)) is None:
        return 0, []
    return int(count[1]), [(k, x) for k, x in enumerate(text.split("\n"), 1) if x.strip()][1:]


def rows_of(text: str) -> list[Row] | None:
    """None if the text is no such matrix."""
    n, lines = _lines(text)
    found = (
        _in_shape(lines, n, shape, split) for split in (_by_width, _by_words) for shape in SHAPES
    )
    return next(filter(None, found), None) if 1 < n <= len(lines) else None


def resembles(text: str) -> bool:
    """Also if it is cut short. A table of bare numbers under a count has no names."""
    n, lines = _lines(text)
    if n < 2 or not lines or not lines[0][1].split()[0].strip("0.,"):
        return False
    rows = [line.split() for _, line in lines[:n]]
    has_names = not is_number(rows[0][0]) and all(all(map(_is_value, x[1:])) for x in rows[:-1])
    return bool(rows_of(text)) or (has_names and len(lines) < n and max(map(len, rows)) > 1)


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_missing(cell) or cell == "?"


def _by_width(line: str) -> tuple[str, list[str]] | None:
    """The strict format, in which a name of ten characters may touch the first number."""
    name = line[:NAME_WIDTH]
    is_cut = name[-1].strip() and line[NAME_WIDTH:][:1].strip()
    touching = name.split()[-1] + line[NAME_WIDTH:].split()[0] if is_cut else ""
    if not name.strip() or is_number(touching) or re.search(r"(^|\s)-?\d*[.,]\d", name):
        return None
    return name.strip(), line[NAME_WIDTH:].split()


def _by_words(line: str) -> tuple[str, list[str]] | None:
    words = line.split()
    n_named = max((k for k, word in enumerate(words) if not _is_value(word)), default=0) + 1
    if re.fullmatch(r"-?\d*[.,]\d+", words[0]):
        return None
    return " ".join(words[:n_named]), words[n_named:]


def _in_shape(
    lines: list[tuple[int, str]],
    n: int,
    shape: Callable[[int, int], range],
    split: Callable[[str], tuple[str, list[str]] | None],
) -> list[Row] | None:
    rows: list[Row] = []
    remaining = iter(lines)
    for k, (number, line) in enumerate(remaining):
        if k == n or (parts := split(line)) is None:
            return None
        (name, cells), columns = parts, shape(k, n)
        if split is _by_words and len(cells) == len(columns) + 1 and cells[0].isdigit():
            name += f" {cells.pop(0)}"
        while len(cells) < len(columns) and (more := next(remaining, None)):
            cells += more[1].split()
        if len(cells) != len(columns) or not all(map(_is_value, cells)):
            return None
        if k in columns and not re.fullmatch(
            r"[-+0.,]+(e[-+]?\d+)?", cells[columns.index(k)], re.I
        ):
            return None
        rows.append(Row(name, number, columns, cells))
    return rows if len(rows) == n else None


def read(text: str, request: Request) -> Records:
    if (rows := rows_of(text)) is None:
        raise request.error(
            "a PHYLIP distance matrix needs a count, and then so many rows with a name and all "
            "its distances. This one is cut short, or holds something else, such as sequences."
        )
    labels = [row.name for row in rows]
    if twice := [label for label, times in Counter(labels).items() if times > 1]:
        raise request.error(f"more than one row is named {listing(twice)}.")
    listed = [
        (row.name, labels[column], "NA" if cell == "?" else cell, row.line)
        for k, row in enumerate(rows)
        for column, cell in zip(row.columns, row.cells, strict=True)
        if column != k
    ]
    sources, targets, cells, lines = zip(*listed, strict=True)
    weights = parse(cells, lines, request)
    if np.any(weights == -1) and not request.is_literal:
        request.say("-1 read as unknown, as PHYLIP writes it")
        weights[weights == -1] = np.nan
    if not np.any(weights < 0):
        request.found.weight_kind = "distance"
    request.report.understood_as = "PHYLIP distances"
    is_square = len(listed) == len(rows) * (len(rows) - 1)
    return Records(
        sources=sources,
        targets=targets,
        weights=weights,
        nodes={label: {} for label in labels},
        directed=None if is_square else False,
    )
