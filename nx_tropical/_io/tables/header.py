"""Whether a table's first row names its columns."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from ..._support.errors import Option, counted, shown
from .. import names
from ..marks import unmarked
from ..numbers import is_missing, is_number, mostly_numbers, whole
from ..options import COLUMN_OPTIONS
from ..request import Request, on_odd_lines
from .columns import MOMENT, Columns
from .table import WHITESPACE, Row, Table


def is_pandas_header(row: Row) -> bool:
    cells = list(row[1:] if row[0] == "" else row)
    return len(cells) > 1 and cells == [str(k) for k in range(len(cells))]


def split_header(table: Table, request: Request, *, has_header: bool | None = None) -> Columns:
    has_header = request.header if has_header is None else has_header
    header: list[str | None]
    if has_header is None and _is_size_line(table):
        request.say(f"line {table.lines[0]} taken for the numbers of nodes and edges")
        table = table[1:]
    if _has_header(table, request) if has_header is None else has_header:
        header = [*unmarked(table.rows[0])]
        body = _without_repeated_header(table, request)
        if body.rows and min(map(len, body.rows)) == len(header) + 1 and _are_row_names(body):
            header.insert(0, "")
        if names.plain(header[0] or "") in ("", "unnamed0") and len(header) > 2:
            header[0] = None
        request.report.seen |= request.options.drop & {*filter(None, header)}
        header = [None if name in request.options.drop else name for name in header]
        if twice := [name for name, times in Counter(header).items() if name and times > 1]:
            raise request.error(
                f"two columns are named {twice[0]!r}. A header must be one row of different names.",
                line=table.lines[0],
            )
    else:
        body = table
        header = [""] * max(table.width, min(max(map(len, table.rows)), 3))
    if max(map(len, body.rows), default=0) > len(header):
        too_long = body.keeping([any(row[len(header) :]) for row in body.rows])
        for line, row in zip(too_long.lines, too_long.rows, strict=True):
            raise request.error(
                f"{shown(list(row))} has {len(row)} cells, not {len(header)}. Put "
                "quotation marks around a cell that holds the separator. If each row lists a "
                "group, say ",
                Option("layout", "groups"),
                ".",
                *on_odd_lines(too_long.lines),
                line=line,
            )
    columns = Columns.of(header, body)
    return replace(columns, header_row=table[:1]) if any(header) else columns


def _without_repeated_header(table: Table, request: Request) -> Table:
    """Files that were pasted together each bring their header."""
    header, body = table.rows[0], table[1:]
    if header not in body.rows or any(map(is_number, header)):
        return body
    kept = body.keeping([row != header for row in body.rows])
    request.say(f"{counted(len(body.rows) - len(kept.rows), 'repeated header')} skipped")
    return kept


def _is_size_line(table: Table) -> bool:
    """Whether the first row is "n m" or "n n m", above m rows whose nodes are numbered up to n."""
    *sizes, rows = map(whole, table.rows[0])
    if rows != len(table.rows) - 1 or len(sizes) not in (1, 2) or len({*sizes}) > 1:
        return False
    nodes = {whole(cell) for row in table.rows[1:] for cell in row[:2]}
    size = sizes[0] or 0
    are_numbered = all(node is not None and node <= size for node in nodes)
    could_be_edge = len(table.rows[0]) == table.width and rows <= size
    return are_numbered and size < 2 * len(nodes) and not could_be_edge


def _has_header(table: Table, request: Request) -> bool:
    first = table.rows[0]
    rest = table[1:]
    if names.find_ends(first) or _names_a_chosen_column(first, request):
        return True
    if is_pandas_header(first) and table.delimiter != WHITESPACE:
        request.say(f"{','.join(first)} taken for pandas' header")
        return True
    if any(is_number(cell) or MOMENT.fullmatch(cell) for cell in first):
        return False
    if any(map(names.is_weight, first)) or (first[0] == "" and len(first) > 2):
        return True
    if any(cell in row[:2] for row in rest.rows for cell in first[:2]):
        return False
    shift = len(first) == table.width - 1  # R names no column of row names
    is_above_numbers = (
        not is_missing(cell) and mostly_numbers(rest.column(k + shift))
        for k, cell in enumerate(first)
    )
    if any(map(_is_usual_name, first)) or any(is_above_numbers) or _stands_apart(table):
        request.say(f"line {table.lines[0]} taken for a header")
        return True
    if rest.rows and not any(map(is_missing, first[2:])):
        request.say(f"line {table.lines[0]} taken for an edge")
    return False


def _stands_apart(table: Table) -> bool:
    """Whether no cell of the first row comes back, although every column repeats itself."""
    first, rest = table.rows[0], table[1:]
    columns = [rest.column(k) for k in range(len(first))]
    repeat = all(len({*cells}) < len(cells) for cells in columns)
    return (
        len(first) > 2 and repeat and not any(cell in cells for cell in first for cells in columns)
    )


def _is_usual_name(cell: str) -> bool:
    usual = names.INDIVIDUALS | names.TIMES | names.CIRCUMSTANCES | {"species", "time"}
    return len(cell) > 1 and names.plain(cell) in usual


def _names_a_chosen_column(row: Row, request: Request) -> bool:
    options = (getattr(request.options, name) for name in COLUMN_OPTIONS)
    chosen = [name for x in options for name in (x if isinstance(x, list) else [x])]
    chosen += request.options.where or ()
    texts = [name for name in chosen if isinstance(name, str) and not name.isdigit()]
    return any(names.find(name, row) is not None for name in texts)


def _are_row_names(body: Table) -> bool:
    """Whether rows are a cell longer than the header because R has numbered or named them.

    The other cause is a decimal comma in the last column of a comma-separated file.
    """
    first = body.column(0)
    if len({*first}) < len(first):
        return False
    return all(map(str.isdigit, first)) or body.delimiter != "," or not is_number(body.rows[0][-2])
