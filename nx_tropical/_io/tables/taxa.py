"""Names that a table gives in two parts: genus and epithet, or given and family name."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .. import names
from ..numbers import is_missing, is_number, mostly_numbers
from ..options import COLUMN_OPTIONS
from ..request import Request
from .grid import are_serial
from .table import Row, Table

#: The words in the names of the first and of the second part.
PARTS = (
    ("genus|ge", "species|epithet|sp"),
    ("(first|given).?name|forename", "(last|family).?name|surname"),
)


def with_names_joined(table: Table, request: Request) -> Table:
    if request.header is False or len(table.rows) < 3 or not table.has_texts:
        return table
    table = _with_one_header(table, request)
    options = (getattr(request.options, name) for name in COLUMN_OPTIONS)
    chosen = [name for x in options for name in (x if isinstance(x, list) else [x]) if name]
    keeps_places = request.found.selecting or any(str(name).isdigit() for name in chosen)
    for first, second in reversed(_two_parts(table)):
        top = table.rows[0]
        if top[first] in chosen or top[first] in (request.options.where or ()):
            continue
        request.say(f"{top[first] or 'genus'} and {top[second] or 'epithet'} joined")
        rows: list[Row] = [top, *(_joined(row, first, second) for row in table.rows[1:])]
        table = Table(rows, table.lines, table.delimiter, table.comments)
        if keeps_places:
            request.found.selecting.add(first)
        else:
            table = table.with_columns([k for k in range(max(map(len, rows))) if k != first])
    return table


def _joined(row: Row, first: int, second: int) -> Row:
    if len(row) <= max(first, second):
        return row
    name = " ".join(row[k] for k in (first, second) if not is_missing(row[k])) or row[second]
    return (*row[:second], name, *row[second + 1 :])


def _are_binomials(genera: Sequence[str], epithets: Sequence[str]) -> bool:
    pairs = [(a, b) for a, b in zip(genera, epithets, strict=False) if a or b]
    fitting = sum(a[:1].isupper() and a.isalpha() and not b[:1].isupper() for a, b in pairs)
    return len(pairs) > 1 and fitting > 0.8 * len(pairs) and not mostly_numbers(epithets)


def _two_parts(table: Table) -> list[tuple[int, int]]:
    """The places of such columns. The second may already hold the whole name."""
    top, body = table.rows[0], table[1:200]
    if not any(top[:2]) and len(top) > 3 and _are_binomials(body.column(0), body.column(1)):
        return [(0, 1)]

    def owners(words: str) -> dict[str, int]:
        pattern = re.compile(rf"(?:^|(?<=[\W_])|(?<=[a-z])(?=[A-Z]))(?i:{words})(?![a-z])")
        return {names.plain(pattern.sub("", x)): k for k, x in enumerate(top) if pattern.search(x)}

    found = []
    for firsts, seconds in (map(owners, words) for words in PARTS):
        for first, second in ((firsts[x], seconds[x]) for x in firsts.keys() & seconds.keys()):
            cells = [*zip(body.column(first), body.column(second), strict=True)]
            is_whole = 2 * sum(b.startswith((a, a[:1] + ". ")) for a, b in cells) > len(cells)
            if not (is_whole or mostly_numbers(body.column(first))):
                found.append((first, second))
    return sorted(found)


def _with_one_header(table: Table, request: Request) -> Table:
    """A web with the genera of its columns above their epithets, and perhaps their numbers."""
    genera, epithets, below = table.rows[:3]
    last = table.rows[-1]
    start = max((k for k, x in enumerate(last) if not (is_number(x) or is_missing(x))), default=-1)
    start += 1
    is_numbered = are_serial(below[start + 1 :]) and not is_number(
        "".join(below[start : start + 1])
    )
    is_numbered &= len(table.rows) > 3 and len(below) > start + 1
    first = start + is_numbered
    if not start or genera[0] and start > 1 and "genus" not in genera[0].lower():
        return table
    if not all(genera[first:]) or not _are_binomials(genera[first:], epithets[first:]):
        return table
    if any(map(names.is_measure, genera[first:])) or names.find_ends(genera):
        return table
    request.say("two header rows joined")
    labels = [f"{a} {b}".strip() for a, b in zip(genera[first:], epithets[first:], strict=False)]
    body = table[2 + is_numbered :]
    rows: list[Row] = [(*[""] * start, *labels), *((*x[:start], *x[first:]) for x in body.rows)]
    return Table(rows, [table.lines[0], *body.lines], table.delimiter)
