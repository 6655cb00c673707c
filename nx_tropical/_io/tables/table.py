"""Rows of text cells, from a delimited file or a sheet, without what surrounds the table."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, compress, islice, zip_longest
from operator import itemgetter

from ..._support.errors import counted, shown
from .. import names
from ..cells import Mark, normalised
from ..content import MAX_CELLS, too_large
from ..marks import unmarked
from ..numbers import is_missing, is_number, mostly_numbers
from ..request import Request

DELIMITERS = "\t;|,"  # in order of preference
WHITESPACE = " "
SAMPLE = 100  # lines from which the delimiter and the width are judged
LEAST_TRIANGLE = 3  # nodes
MAX_TITLE = 30  # lines
MAX_COMMENTED_HEADER = 6  # cells; a longer comment is a header only if the rows are as long
DICT = re.compile(r"([ \t,;|])\{('.*)?\}$")  # at the end of a line, as nx.write_edgelist writes it
ITEM = re.compile(r"'([^']*)': (?:np\.\w+\()?(?:'([^']*)'|([^,)}]*))")
COMMENT = re.compile(r"\s*(?:#+|%+)(?:\s|$)")  # but #12 is a label
# A spreadsheet takes such a cell for a formula, unless an apostrophe leads it.
FORMULA = re.compile(r"'*[-=+@]")

Row = Sequence[str]


@dataclass
class Table:
    rows: list[Row]
    lines: list[int]
    delimiter: str  # empty for a sheet
    comments: list[str] = field(default_factory=list)  # the first few lines of them
    has_texts: bool = True  # below the first row; a frame of numbers is known to have none

    @property
    def width(self) -> int:
        """The usual length of a row; the longest where lengths vary as in a triangle."""
        counts = Counter(map(len, self.rows[-SAMPLE:]))
        return max(counts, key=lambda length: (counts[length], length))

    def __getitem__(self, rows: slice) -> Table:
        return Table(self.rows[rows], self.lines[rows], self.delimiter)

    def column(self, k: int) -> list[str]:
        with suppress(IndexError):
            return [*map(itemgetter(k), self.rows)]
        return [row[k] if k < len(row) else "" for row in self.rows]

    def keeping(self, wanted: Sequence[bool]) -> Table:
        return Table(
            [*compress(self.rows, wanted)], [*compress(self.lines, wanted)], self.delimiter
        )

    def with_columns(self, places: Sequence[int]) -> Table:
        """Only these columns, in rising order. A short row stays short."""
        rows: list[Row] = [[row[k] for k in places if k < len(row)] for row in self.rows]
        return Table(rows, self.lines, self.delimiter)

    def transposed(self) -> Table:
        rows: list[Row] = [*zip_longest(*self.rows, fillvalue="")]
        return Table(rows, [0] * len(rows), self.delimiter)  # no row is a line of the file now

    def marked(self, marks: Mapping[str, Mark]) -> Table:
        """The table with each of these texts replaced by its mark."""
        rows = self.rows if self.has_texts or not all(marks) or "NA" in marks else self.rows[:1]
        if marks.keys().isdisjoint(chain.from_iterable(rows)):
            return self
        rows = [
            row if marks.keys().isdisjoint(row) else [marks.get(cell, cell) for cell in row]
            for row in self.rows
        ]
        return replace(self, rows=rows)

    def labels(self, cells: Sequence[str]) -> list[str]:
        """Cells as node labels, without the apostrophe that guards a formula."""
        cells = unmarked(cells)
        if not self.delimiter or "'" not in "".join(cells):
            return list(cells)
        return [c[1:] if c[:1] == "'" and FORMULA.match(c) else c for c in cells]


def from_text(text: str, request: Request) -> Table:
    lines = normalised(text).split("\n")
    for number in request.options.skip_rows:
        if number <= len(lines):
            lines[number - 1] = ""
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):  # Excel's hint
        lines[0] = ""
    comments = (
        [k for k, line in enumerate(lines) if COMMENT.match(line)]
        if re.search("[#%]", text)
        else []
    )
    hidden = {k: lines[k] for k in comments}
    for k in comments:
        lines[k] = ""
    if "{" in text:
        lines = _without_dicts(lines)
    delimiter = (
        declared[1]
        if declared
        else _delimiter([x for x in lines[: 10 * SAMPLE] if x.strip()][:SAMPLE])
    )
    if delimiter == WHITESPACE and request.found.is_list:
        delimiter = "\t"
    if delimiter in '"\r\n':
        raise request.error(f"{delimiter!r} cannot separate cells.", line=1)
    if text.count(delimiter) > MAX_CELLS:
        raise too_large(request, f"{MAX_CELLS:,} cells")
    for k, line in hidden.items():
        if any(islice(lines, k)):
            break
        [(_, cells)] = _split([line.lstrip(" #%").replace('"', "")], delimiter, request)
        _, below = next(_split([next(filter(None, lines), "")], delimiter, request))
        if names.find_ends(cells) and (
            len(cells) <= MAX_COMMENTED_HEADER or len(cells) == len(below)
        ):
            lines[k] = delimiter.join(cells)
            comments.remove(k)
    if comments:
        request.say(f"{counted(len(comments), 'comment line')} skipped")
    table = from_rows(_split(lines, delimiter, request), delimiter, request)
    table.comments = [hidden[k].strip() for k in comments[:MAX_TITLE]]
    return table


def _without_dicts(lines: list[str]) -> list[str]:
    """The lines with a cell for each value of their dicts. A lone weight needs no header."""
    found = [DICT.search(line) for line in lines]
    if not any(found) or not all(
        match or not line for match, line in zip(found, lines, strict=True)
    ):
        return lines
    dicts = [
        {key: text or other for key, text, other in ITEM.findall(x[0])} if x else {} for x in found
    ]
    keys = [*dict.fromkeys(chain.from_iterable(dicts))]
    rows = [
        match[1].join([line[: match.start()], *(f'"{own.get(key, "")}"' for key in keys)])
        if match
        else ""
        for line, match, own in zip(lines, found, dicts, strict=True)
    ]
    if keys in ([], ["weight"]):
        return rows
    delimiter = next(filter(None, found))[1]
    return [delimiter.join(["source", "target", *(f'"{key}"' for key in keys)]), *rows]


def _split(lines: list[str], delimiter: str, request: Request) -> Iterator[tuple[int, Row]]:
    """Each row with the number of its line."""
    if delimiter == WHITESPACE:
        if not any('"' in line for line in lines):
            yield from enumerate(map(tuple, map(str.split, lines)), start=1)
            return
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and reader.line_num >= len(lines) and row[-1].endswith("\n"):
                raise csv.Error("a quotation mark is never closed")
            yield line, tuple(map(str.strip, row))
            line = reader.line_num + 1
    except csv.Error as error:
        raise request.error(f"the row cannot be split into cells: {error}.", line=line) from None


def _delimiter(sample: list[str]) -> str:
    lines = [re.sub(r'"[^"]*"', "_", line).strip(" ") for line in sample]
    best = max(DELIMITERS, key=lambda mark: sum(mark in line for line in lines))
    marked = [line for line in lines if best in line]
    if not marked or (2 * len(marked) < len(lines) and best not in lines[-1]):
        return WHITESPACE
    # Three words on every line are three columns, even among stray tabs or decimal commas.
    rows = [line.split() for line in lines]
    if any(len(row) != 3 for row in rows) or not is_number(rows[-1][2]):
        return best
    stray_tabs = best == "\t" and any(len(line.split("\t")) != 3 for line in lines)
    decimal_commas = best == "," and all(
        "," not in u + v and ("," not in w or is_number(w)) for u, v, w in rows
    )
    return WHITESPACE if stray_tabs or decimal_commas else best


def from_rows(numbered: Iterable[tuple[int, Row]], delimiter: str, request: Request) -> Table:
    table = Table([], [], delimiter)
    for line, row in numbered:
        if any(row) and line not in request.options.skip_rows:
            table.rows.append(row)
            table.lines.append(line)
    if not table.rows:
        raise request.error("the file holds no table.")
    if len(table.rows) > 2 and [*filter(None, table.rows[0])] == [str(len(table.rows) - 1)]:
        request.say(f"line {table.lines[0]} taken for the number of rows")
        table = table[1:]
    if request.header is not True and request.is_matrix:
        table = _with_triangle_completed(table)
    if table.width > 1 and (title := _title_rows(table)):
        text = " ".join(filter(None, table.rows[0]))
        request.say(f"{counted(title, 'line')} above the table skipped as a title ({shown(text)})")
        table = table[title:]
    return _without_margins(table)


def _with_triangle_completed(table: Table) -> Table:
    """A labelled triangle without its diagonal or a header gets both. One row is a bare label."""

    def length(row: Row) -> int:
        return max((k for k, cell in enumerate(row) if cell), default=0)

    n = max(map(length, (*table.rows[:MAX_TITLE], table.rows[-1]))) + 1
    title, body = table[:-n], table[-n:]
    if n < LEAST_TRIANGLE or len(body.rows) < n or any(map(length, title.rows)):
        return table
    labels = body.column(0)
    values = [cell for row in body.rows for cell in row[1:] if cell]
    if len({*labels} - {""}) < n or any(map(is_number, labels)) or not mostly_numbers(values):
        return table
    lengths = [*map(length, body.rows)]
    if all(own <= k for k, own in enumerate(lengths)):
        rows: list[Row] = [(*row[:n], *[""] * (n + 1 - len(row[:n]))) for row in body.rows]
    elif lengths == [*reversed(range(n))]:
        rows = [(row[0], *[""] * (k + 1), *row[1 : n - k]) for k, row in enumerate(body.rows)]
    else:
        return table
    lines = [*title.lines, body.lines[0], *body.lines]
    return Table([*title.rows, ("", *labels), *rows], lines, table.delimiter)


def _title_rows(table: Table) -> int:
    top = table.rows[:MAX_TITLE]
    width = table.width

    def filled(row: Row) -> list[str]:
        return [cell for cell in row if cell]

    def is_text(row: Row) -> bool:
        return not any(is_number(cell) or (cell and is_missing(cell)) for cell in row)

    def is_record(row: Row) -> bool:
        return (
            len(row) == width > 2 and any(map(is_number, row[2:])) and table.delimiter != WHITESPACE
        )

    for k, row in enumerate(top):
        if names.find_ends(row):
            return k
        if is_record(row):
            break
    has_numbers = any(is_number(cell) for row in table.rows[-SAMPLE:] for cell in row[2:])
    for k, (row, below) in enumerate(zip(top, top[1:], strict=False)):
        words = filled(row)
        alone = len(words) == 1 and not is_number(words[0]) and (row[0] != "" or width > 2)
        misfit = len(row) != width and len(words) not in (width, width - 1) and is_text(row[2:3])
        is_label = any(
            word in later[:2] for word in words[:2] for later in table.rows[k + 1 : SAMPLE]
        )
        above_header = has_numbers and is_text(below) and len(filled(below)) >= max(width - 1, 3)
        if not (alone or ((above_header or (misfit and len(words) > 2)) and not is_label)):
            return k
    return len(top) - 1


def _without_margins(table: Table) -> Table:
    """Drop the blank columns at either side."""
    left = 0
    while not any(row[left] for row in table.rows if left < len(row)):
        left += 1
    right = max(map(len, table.rows))
    longest = right
    while not any(row[right - 1] for row in table.rows if right <= len(row)):
        right -= 1
    if (left, right) != (0, longest):
        table.rows = [row[left:right] for row in table.rows]
    return table


def words(text: str, separators: str = "") -> tuple[str, ...]:
    """The text split at spaces and the separators, except within quotation marks."""
    return tuple(a or b for a, b in re.findall(rf'"([^"]*)"|([^\s{separators}]+)', text))
