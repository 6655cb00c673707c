"""A table with a row for each group and a column for each individual."""

from __future__ import annotations

from ..._support.errors import Option, shown
from .. import names
from ..marks import unmarked
from ..numbers import is_missing, is_whole
from ..request import Request, listing
from .advice import PRESENCE, other_layouts
from .columns import Column, Columns
from .grid import are_serial
from .header import split_header
from .selection import without_missing
from .table import Table

MANY_ROWS = 8


def shows_presence(table: Table) -> bool:
    """Whether the cells say who was there, and are no names. Names may be numbers too."""
    rows = [[cell.lower() for cell in row[1:] if cell] for row in table.rows[1:]]
    cells = [cell for row in rows for cell in row]
    marks = sum(cell in PRESENCE or is_missing(cell) for cell in cells)
    is_counts = sum(len({*row}) < len(row) for row in rows) > len(rows) / 2
    are_numbers = sum(cell in PRESENCE or is_whole(cell) for cell in cells)
    if is_counts and "0" in cells and are_numbers > len(cells) / 2:
        return True
    return marks > len(cells) / 3 and are_numbers > (len(cells) - sum(map(is_missing, cells))) / 3


def read(table: Table, request: Request) -> tuple[Columns, list[list[str]], list[str]]:
    """The table's columns, each row's members, and all the individuals."""
    has_header = request.header
    if has_header is None:
        has_header = not all(_is_amount(cell) for cell in table.rows[0][1:]) or _are_tags(table)
    columns = split_header(table, request, has_header=has_header)
    for column in columns.all_chosen("period", request.options.period, request):
        columns = without_missing(columns, column, request)
    individuals = _individuals(columns, request)
    request.note_unused(column for column in columns.listed if column not in individuals)

    numbered = zip(individuals, request.unlabelled("column", len(individuals)), strict=True)
    labels = table.labels([c.name if c.is_named else number for c, number in numbered])
    cells = [unmarked(columns.body.column(column.place)) for column in individuals]
    meanings = _meanings(columns, individuals, request)
    groups = [
        [label for label, cell in zip(labels, row, strict=True) if meanings[cell]]
        for row in zip(*cells, strict=True)
    ]
    return columns, groups, labels


def _are_tags(table: Table) -> bool:
    """Whether a first row of numbers names the individuals: they differ, unlike counts."""
    top = table.rows[0][1:]
    return len({*top}) == len(top) and not all(cell.lower() in PRESENCE for cell in top)


def _is_amount(cell: str) -> bool:
    return cell.lower() in PRESENCE or is_missing(cell) or (is_whole(cell) and cell[0] != "-")


def _is_count(cell: str) -> bool:
    return is_whole(cell) and float(cell) > 1


def _numbers_rows(column: Column) -> bool:
    """Whether it rises as the number of a group or a day does, and not by chance."""
    return column.rises and (len(column.sample) >= MANY_ROWS or are_serial(column.sample))


def _individuals(columns: Columns, request: Request) -> list[Column]:
    """Columns that describe the group may stand before the individuals' and after them."""
    listed = columns.listed
    if request.options.labels is not None:
        last = columns.chosen("labels", request.options.labels, request)
        listed = [column for column in listed if column.place > last.place]
    aside = {*request.found.selecting}
    if request.options.period is not None:
        aside.add(columns.chosen("period", request.options.period, request).place)
    listed = [c for c in listed if c.place not in aside and (c.is_named or c.values)]
    able = [
        column
        for column in listed
        if all(map(_is_amount, column.distinct))
        and not (column.is_time or column.is_circumstance)
        and names.plain(column.name) not in names.TOTALS
    ]
    plain = [column for column in able if not any(map(_is_count, column.distinct))]
    counts = [
        column
        for column in able
        if column not in plain
        and not _numbers_rows(column)
        and ("0" in column.distinct or len(column.values) < len(column.sample))
    ]
    sure = (
        able
        if request.options.labels is not None
        else [c for c in able if c in plain or c in counts]
    )
    if len(sure) < 2:
        raise columns.refusal(
            request, "fewer than two columns hold only 0 and 1, or counts.", *other_layouts(columns)
        )
    if request.options.labels is None:
        _require_clear_start(
            columns, sure, able, has_counts=2 * len(counts) > len(sure), request=request
        )
    return [column for column in listed if sure[0].place <= column.place <= sure[-1].place]


def _require_clear_start(
    columns: Columns, sure: list[Column], able: list[Column], *, has_counts: bool, request: Request
) -> None:
    """A column of numbers at either end may be an individual, or may describe the group."""
    if has_counts:
        odd = [
            c
            for c in able
            if not sure[0].place <= c.place <= sure[-1].place and not _numbers_rows(c)
        ]
    else:
        odd = [c for c in (sure[0], sure[-1]) if any(map(_is_count, c.distinct))]
    if odd:
        raise columns.refusal(
            request,
            f"{odd[0].name!r} may count an individual or describe the group. Put the individuals "
            "last, and name the column before them with ",
            Option("labels"),
            ".",
        )


def _meanings(columns: Columns, individuals: list[Column], request: Request) -> dict[str, bool]:
    """For each text in the cells, whether it says that the individual was in the group."""
    body = columns.body
    cells = {cell for column in individuals for cell in unmarked(body.column(column.place))}
    absent = {*request.missing}
    request.report.seen |= absent & cells
    meanings = {cell: PRESENCE[cell.lower()] for cell in cells if cell.lower() in PRESENCE}
    meanings |= {cell: float(cell) > 0 for cell in cells if is_whole(cell) and cell[0] != "-"}
    meanings |= dict.fromkeys(absent, False)
    if counts := [cell for cell in cells - absent if _is_count(cell)]:
        most = listing(sorted(counts, key=float)[-1:])
        request.say(f"any count above 0, up to {most}, taken for being in the group")

    # Beside zeros, NA more likely means "not known" than "not there".
    has_zeros = any(cell and not meanings.get(cell, True) for cell in cells - absent)
    unknown = {
        cell for cell in cells - absent if is_missing(cell) and (cell or request.found.has_types)
    }
    if unknown and not has_zeros:
        request.say("NA taken for absence")
        meanings |= dict.fromkeys(unknown, False)
    else:
        meanings = {cell: meaning for cell, meaning in meanings.items() if cell not in unknown}
    for column in individuals if cells - meanings.keys() else ():
        for line, cell in zip(body.lines, unmarked(body.column(column.place)), strict=True):
            if cell not in meanings:
                raise request.error(
                    f"{shown(cell or 'NA')} is neither 0 nor 1 nor a count, so it does not say "
                    f"whether {column.name!r} was in the group. If it means absence, say ",
                    Option("missing", [cell or "NA"]),
                    ".",
                    line=line,
                )
    return meanings
