"""The labels of a matrix: whether rows and columns are the same nodes, some of them, or others."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import chain

from ..._support.errors import InputError, Option
from .. import names
from ..numbers import is_number, is_whole
from ..request import Request, listing
from .grid import Grid, are_serial, is_hollow, is_nothing, is_symmetric

ALIKE = 0.8  # the share of matching letters from which two labels may be one, mistyped
BETWEEN_WORDS = re.compile(r"(?=[\W_])|(?<=[\W_])")
FEW_SHARED = 0.1  # of the shorter side; a label such as "unidentified" may be on both by chance
LEAST_SYMMETRIC = 5  # rows; a smaller square may be symmetric by chance
LEAST_SHORTENED = 4  # rows; fewer may fit the columns by chance
BY_CHANCE = 0.001  # under which an empty diagonal shows that rows and columns are the same nodes
MOST_COMPARED = 200  # odd labels on each side; a matrix with more has no mere typo


def labels_of(grid: Grid, height: int, width: int, request: Request) -> list[Sequence[str]]:
    """Those of the rows and of the columns. A square matrix may give them for one side only."""
    shared = (grid.row_labels or grid.column_labels) if height == width else None
    found = []
    for side, labels, count in (
        ("row", grid.row_labels, height),
        ("column", grid.column_labels, width),
    ):
        labels = labels or shared or request.unlabelled(side, count)
        if "" in labels:
            line = grid.cells.lines[labels.index("")] if side == "row" else None
            raise request.error(
                f"{side} {labels.index('') + 1} of the matrix has no label. If headings stand "
                "above the labels, leave their lines out with ",
                Option("skip_rows"),
                ".",
                line=line,
            )
        if twice := [label for label, times in Counter(labels).items() if times > 1]:
            raise request.error(
                f"more than one {side} of the matrix is labelled {listing(twice)}. If each row is "
                "a pair, name its columns with ",
                Option("source"),
                ", ",
                Option("target"),
                " and ",
                Option("weight"),
                ". If there are several matrices, choose one with ",
                Option("where"),
                ". If the first line has lost a separator, leave it out with ",
                Option("skip_rows"),
                ".",
            )
        found.append(labels)
    rows, columns = found
    return [rows, as_rows(grid, rows, columns, request)]


def as_rows(
    grid: Grid, rows: Sequence[str], columns: Sequence[str], request: Request
) -> Sequence[str]:
    """The columns of a square under the labels of its rows, if they are the same nodes."""
    if len(rows) != len(columns) or {*rows} == {*columns}:
        return columns
    spellings = {"letter case or R's changes to names": _r_name}
    if not request.bipartite:
        spellings["leading or trailing zeros"] = _as_number
    for difference, spelling in spellings.items():
        row_of = {spelling(label): label for label in rows}
        if {*row_of} == {*map(spelling, columns)} and len(row_of) == len(rows):
            request.say(f"columns matched to rows in spite of {difference}")
            return [row_of[spelling(label)] for label in columns]
    if not request.bipartite and {*rows} & {*columns} and all(map(_begin_alike, rows, columns)):
        request.say("columns matched to rows in their order")
        if request.directed is None and not is_symmetric(grid.cells.rows):
            request.found.directed = all(map(is_number, chain(*grid.cells.rows))) or None
        return rows
    if not request.bipartite and (matched := _within_longer_labels(rows, columns)):
        if request.bipartite is None and not _has_hollow_diagonal(grid, rows, matched):
            cause = f"the column {columns[0]!r} may be the row {matched[0]!r}, and so on"
            raise _one_or_two_modes(cause, request)
        request.say(f"columns matched to rows, as {columns[0]!r} to {matched[0]!r}")
        return matched
    if columns == [f"V{k + 1}" for k in range(len(rows))] and not request.bipartite:
        request.say("R's columns V1, V2, ... taken to be in the order of the rows")
        return rows
    if not request.bipartite and _are_short_for_rows(grid, rows, columns, request):
        request.say(f"columns matched to rows in their order, as {columns[0]!r} to {rows[0]!r}")
        return rows
    if request.bipartite is None and {*rows}.isdisjoint(columns) and _is_clearly_symmetric(grid):
        request.say("it is symmetric, so its columns are its rows under other labels")
        return rows
    return columns


def _are_short_for_rows(
    grid: Grid, rows: Sequence[str], columns: Sequence[str], request: Request
) -> bool:
    """Whether the columns number or abbreviate the rows, as a printed table does to save room."""
    if len(rows) < LEAST_SHORTENED or not _has_hollow_diagonal(grid, rows, rows):
        return False
    if all(map(_abbreviates, columns, rows)):
        return True
    if not are_serial([label.removesuffix(".0") for label in columns]) or any(map(is_number, rows)):
        return False
    cells = [*chain(*grid.cells.rows)]
    chance = (sum(map(is_nothing, cells)) / len(cells)) ** len(rows)
    if chance < BY_CHANCE or request.bipartite is False:
        return True
    raise _one_or_two_modes("the diagonal is empty, so the columns may number the rows", request)


def _one_or_two_modes(cause: str, request: Request) -> InputError:
    return request.error(
        f"{cause}. Say ",
        Option("bipartite", False),
        " if rows and columns are one kind of node, and ",
        Option("bipartite", True),
        " if they are different nodes.",
    )


def _begin_alike(row: str, column: str) -> bool:
    """As "Trout" and "Trout (N=6)" do."""
    short, long = sorted((row, column), key=len)
    return long.startswith(short) and not long[len(short) :][:1].isalnum()


def _abbreviates(short: str, label: str) -> bool:
    """As "Mo" and "Mrg" do "Morag"."""
    short = short.casefold().replace(".", "")
    letters = iter(label.casefold())
    return short[:1] == label[:1].casefold() and all(letter in letters for letter in short)


def _within_longer_labels(rows: Sequence[str], columns: Sequence[str]) -> list[str] | None:
    """Each column's row, if the labels of one side are those of the other with something added."""

    def shorter_of(labels: Sequence[str], shorter: set[str]) -> list[str]:
        """For each label, the longest of `shorter` that it begins or ends with, as whole words."""
        found = []
        for label in labels:
            cuts = [cut.start() for cut in BETWEEN_WORDS.finditer(label)]
            ends = {part for cut in cuts for part in (label[:cut], label[cut:])} & shorter
            found.append(max(sorted(ends), key=len, default=""))
        return found

    if all(map(is_number, rows)) or all(map(is_number, columns)):  # 1 is not "plant 1"
        return None
    if {*(matched := shorter_of(columns, {*rows}))} == {*rows}:
        return matched
    row_of = dict(zip(shorter_of(rows, {*columns}), rows, strict=True))
    return [row_of[label] for label in columns] if {*row_of} == {*columns} else None


def _has_hollow_diagonal(grid: Grid, rows: Sequence[str], columns: Sequence[str]) -> bool:
    place = {label: k for k, label in enumerate(columns)}
    cells = zip(rows, grid.cells.rows, strict=True)
    return all(is_nothing("".join(row[place[label] :][:1])) for label, row in cells)


def _is_clearly_symmetric(grid: Grid) -> bool:
    """Beyond chance: with a constant diagonal, and with several different values."""
    cells = grid.cells.rows
    is_varied = len(cells) >= LEAST_SYMMETRIC and len({*chain(*cells)}) > 2
    return is_varied and is_hollow(cells) and is_symmetric(cells)


def _as_number(label: str) -> str:
    """A spreadsheet makes "7" of "007", and pandas "7.0"."""
    return label.partition(".")[0].lstrip("0") if is_whole(label) else label


def _r_name(label: str) -> str:
    """R's read.csv makes "X007" of "007" and "a.b" of "a b". The case is dropped too."""
    name = "".join(c if c.isalnum() or c in "._" else "." for c in label)
    return (name if label[0].isalpha() else "X" + name).casefold()


def is_one_mode(grid: Grid, rows: Sequence[str], columns: Sequence[str], request: Request) -> bool:
    """Whether a label names the same node in a row as in a column."""
    if request.bipartite is not None:
        return not request.bipartite
    shared = {*rows} & {*columns}
    is_staggered = rows[1:] == columns[:-1] or rows[:-1] == columns[1:]
    if {*rows} == {*columns} or (shared and is_staggered and not grid.are_positions):
        return True
    if all(map(names.PLACEHOLDER.search, shared)) or grid.are_positions:
        return False
    odd_rows = [label for label in rows if label not in shared]
    odd_columns = [label for label in columns if label not in shared]
    in_step = len(rows) == len(columns) and all(
        a == b for a, b in zip(rows, columns, strict=True) if a in shared or b in shared
    )
    typo = [] if in_step else _apparent_typo(odd_rows, odd_columns)
    is_rare = len(shared) < FEW_SHARED * min(len(rows), len(columns))
    if in_step or typo or is_rare or all(map(is_number, shared)):
        odd = listing(typo or odd_rows + odd_columns)
        cause = f"rows and columns share some labels but not {odd}, which may be mistyped"
        raise _one_or_two_modes(cause, request)
    return True


def _apparent_typo(rows: list[str], columns: list[str]) -> list[str]:
    """A row's label and a column's that are nearly the same. "sp. 1" and "sp. 2" are not."""

    def suffix(label: str) -> list[str]:
        return re.findall(r"[1-9]\d*|\b[a-z]$", label.lower())

    for row in rows[:MOST_COMPARED]:
        for column in columns[:MOST_COMPARED]:
            matcher = SequenceMatcher(None, names.plain(row), names.plain(column))
            is_close = matcher.quick_ratio() >= ALIKE and matcher.ratio() >= ALIKE
            if is_close and suffix(row) == suffix(column) and _changes(matcher) <= 2:
                return [row, column]
    return []


def _changes(matcher: SequenceMatcher[str]) -> int:
    edits = (edit for edit in matcher.get_opcodes() if edit[0] != "equal")
    return sum(max(i2 - i1, j2 - j1) for _, i1, i2, j1, j2 in edits)
