"""Parting a source into waves, each of which the one reader then reads."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import networkx as nx
import numpy as np

from .._support.errors import InputError, Option, counted, shown
from . import content, marks, names, reading
from .frames import array_files, r_file
from .frames.axes import axis_of_waves
from .graphs import pajek, ucinet
from .moments import as_numbers, date_readings
from .numbers import decimal_mark
from .parts import chosen_part
from .records import Records
from .request import Report, Request, listing
from .tables import layout, selection, taxa, workbook
from .tables.columns import Column, Columns
from .tables.edge_table import EdgeTable
from .tables.grid import is_blank
from .tables.header import split_header
from .tables.table import Table
from .tables.weights import Measures, find_measures
from .wave_times import times_of
from .writers.matrix_rows import is_corner

MOST_WAVES = 5000
WAVES_OF = {"Pajek": pajek.waves, "DL": ucinet.waves}


class Wave(NamedTuple):
    request: Request
    read: Callable[[Request], nx.Graph]
    label: Hashable = None  # as the user gave it, if that is not its time


Waves: TypeAlias = dict[Hashable, Wave]


def is_several(source: Any) -> bool:
    """Whether it holds a file or a table for each wave."""
    return isinstance(source, Mapping | list | tuple) or getattr(source, "ndim", 2) == 3


def waves_in(request: Request, weights: Sequence[Any]) -> Waves:
    """`weights` are the columns of a table that has one for each wave."""
    source = request.origin
    if is_several(source):
        if request.options.wave is not None or weights:
            raise InputError(
                "With several files or tables, each is one wave, and no column says which."
            )
        return _of_several(source, request)
    if request.options.wave is not None or weights:
        file = reading.opened(request)
        if not isinstance(file.content, Table):
            raise request.error(f"this is {file.content[0]}, but a table is needed here.")
        table = taxa.with_names_joined(selection.chosen_rows(file.content, request), request)
        waves = _of_columns(table, weights, request) if weights else _of_rows(table, request)
        return {
            time: Wave(own, partial(_finished, read, file.container), *label)
            for time, (own, read, *label) in waves.items()
        }
    if waves := _of_parts(request):
        return waves
    raise split_header(reading.read_table(request), request).refusal(
        request,
        "name the column of waves with ",
        Option("wave"),
        ", or list a column of weights for each wave in ",
        Option("weight"),
        ".",
    )


def _own(request: Request, **changes: Any) -> Request:
    """What has been found of the whole source holds for each wave."""
    found = request.found
    found = replace(found, missing={*found.missing}, selecting={*found.selecting}, no_partner=set())
    return replace(request, found=found, report=Report(), **changes)


def _by_time(named: Mapping[str, Wave], request: Request) -> Waves:
    times = times_of(named, request, of_rows=False)
    if len({*times.values()}) < len(times):
        raise request.error(f"some of the waves {listing([*named])} have the same time.")
    return {time: Wave(*named[name][:2], label=name) for name, time in times.items()}


def _without_totals(waves: Sequence[str], request: Request) -> list[str]:
    totals = [wave for wave in waves if names.plain(wave) in names.TOTALS]
    if not 0 < len(totals) < len(waves):
        return [*waves]
    request.say(f"{listing(totals)} taken for a sum of the waves, and left out")
    return [wave for wave in waves if wave not in totals]


def _of_several(source: Any, request: Request) -> Waves:
    if not isinstance(source, Mapping | list | tuple):
        source = matrices_of(np.asanyarray(source))
    given = dict(source if isinstance(source, Mapping) else enumerate(source))
    if not given:
        raise InputError("source holds no wave.")
    waves: dict[Any, Wave] = {
        key: Wave(Request(reading.origin_of(origin, "source"), request.options), reading.read)
        for key, origin in given.items()
    }
    return _by_time(waves, request) if all(isinstance(key, str) for key in waves) else waves


def matrices_of(array: np.ndarray, usual: int = 0) -> list[np.ndarray]:
    return [*np.moveaxis(array, axis_of_waves(array, usual=usual), 0)]


def _of_parts(request: Request) -> Waves:
    """The networks of a file that holds several, such as a workbook. Empty for other sources."""
    if not isinstance(request.origin, Path):
        return {}
    data = content.read_bytes(request.origin, request)
    named = {}
    if arrays := array_files.arrays_in(data, request):
        for name, matrix in _of_arrays(
            arrays, request, usual=0 if data.startswith(content.ZIP) else 2
        ).items():
            named[name] = Wave(_own(request), partial(reading.from_memory, matrix, "arrays"))
    elif saved := r_file.unpacked(data, request):
        for name, found in r_file.siblings(r_file.tables_in(saved, request), request).items():
            named[name] = Wave(_own(request), partial(_from_r, found))
    elif data.startswith(content.ZIP) and request.options.sheet is None:
        for title in _without_totals(workbook.wave_sheets(data, request), request):
            named[title] = Wave(
                _own(request, options=replace(request.options, sheet=title)), reading.read
            )
    elif isinstance(held := reading.opened(_own(request)).content, tuple) and held[0] in WAVES_OF:
        kind, text = held
        for name, read in WAVES_OF[kind](text, request).items():
            named[name] = Wave(_own(request), partial(_from_format, kind, read))
    return _by_time(named, request) if len(named) > 1 else {}


def _of_arrays(arrays: array_files.Arrays, request: Request, usual: int) -> dict[str, Any]:
    """The matrices of one three-dimensional array, or else all matrices of the file."""
    if len(arrays) > 1 and request.options.sheet is None:
        loaded = {name: load() for name, load in arrays.items()}
        if all(each.ndim == 2 for each in loaded.values()):
            return loaded
    array = chosen_part(arrays, request)()
    matrices = matrices_of(array, usual) if array.ndim == 3 else []
    return {str(k): matrix for k, matrix in enumerate(matrices, start=1)}


def _from_format(kind: str, read: Callable[[Request], Records], request: Request) -> nx.Graph:
    return reading.finished(reading.from_records(read(request), request), request, kind, "text")


def _from_r(found: Any, request: Request) -> nx.Graph:
    return reading.graph_in(reading.Opened("R", b"", r_file.table_of(found, request)), request)


def _finished(read: Callable[[Request], Any], container: str, request: Request) -> nx.Graph:
    kind, G = read(request)
    return reading.finished(G, request, kind, container)


def _of_columns(table: Table, weights: Sequence[Any], request: Request) -> dict[Hashable, Any]:
    if request.options.wave is not None:
        raise InputError(
            Option("wave"), " cannot go with several columns in ", Option("weight"), "."
        )
    table = table.marked(marks.marks_for(request))
    first = replace(request, options=replace(request.options, weight=weights[0]))
    whole = EdgeTable.of(table, first)
    columns = whole.columns.all_chosen("weight", [*weights], request)
    effort = find_measures(whole.columns, whole.ends, first).effort
    _decide_decimal(whole.columns.body, [*columns, effort], request)
    named: dict[str, Any] = {
        column.name: (
            _own(request),
            partial(_from_edges, whole, whole.columns.body, Measures(column, effort), columns),
        )
        for column in columns
    }
    return _by_time(named, request)


def _from_table(table: Table, columns: Columns, request: Request) -> tuple[str, nx.Graph]:
    if request.options.transpose:
        table = selection.without_selecting(table, columns, request)
    return reading.from_table(table, request)


def _from_edges(
    whole: EdgeTable, body: Table, measures: Measures, aside: list[Column], request: Request
) -> tuple[str, nx.Graph]:
    return "edges", reading.from_edge_rows(whole, body, request, measures=measures, aside=aside)


def _of_rows(table: Table, request: Request) -> dict[Hashable, Any]:
    assert request.options.wave is not None
    columns = split_header(table, request)
    column = columns.chosen("wave", request.options.wave, request)
    request.found.header = columns.header_row is not None
    request.found.selecting.add(column.place)
    columns = selection.without_missing(_without_notes(columns, column, request), column, request)
    cells = columns.labels(column)
    kept = {*_without_totals([*dict.fromkeys(cells)], request)}
    columns = replace(columns, body=columns.body.keeping([cell in kept for cell in cells]))
    cells = columns.labels(column)
    times = times_of(cells, request, of_rows=True, stated=request.found.orders.get(column.name, ()))
    order = list(dict.fromkeys(times.values()))
    if not 0 < len(order) <= MOST_WAVES:
        raise request.error(
            f"{column.name!r} gives {len(order):,} waves, and must give 1 to {MOST_WAVES:,}. Dates "
            "can be grouped with ",
            Option("every"),
            ".",
        )
    time_of = {line: times[cell] for line, cell in zip(columns.body.lines, cells, strict=True)}
    parts = {
        time: columns.under_header(rows)
        for time, rows in _parted(columns.body, time_of, order).items()
    }
    largest = max(parts.values(), key=lambda part: len(part.rows))
    if reading.lists_groups(largest, request):
        return {
            time: (_own(request), partial(_from_table, part, columns))
            for time, part in parts.items()
        }
    labels = columns.listed[min(1, len(columns.listed) - 1)]
    if (
        column is columns.listed[0]
        and is_corner(labels.name)
        and as_numbers(columns.names[2:])
        and not names.find_ends(columns.names)
        and request.is_silent
    ):
        request = replace(request, options=replace(request.options, labels=labels.name))
        request.found.layout = "matrix"
    marked = largest.marked(marks.marks_for(request))
    if request.options.transpose or (
        request.options.period is None and layout.as_matrix(marked, _own(request))
    ):
        request.found.layout = "matrix"
        _decide_decimal(
            columns.body, [c for c in columns.listed if c.is_numeric and c is not column], request
        )
        return {
            time: (_own(request), partial(_from_table, _without_absent(part), columns))
            for time, part in parts.items()
        }

    whole = EdgeTable.of(
        columns.under_header(columns.body).marked(marks.marks_for(request)), request
    )
    measures = find_measures(whole.columns, whole.ends, request)
    _decide_decimal(whole.columns.body, [measures.weight, measures.effort], request)
    aside = [each for each in whole.columns.listed if each.place == column.place]
    return {
        time: (_own(request), partial(_from_edges, whole, body, measures, aside))
        for time, body in _parted(whole.columns.body, time_of, order).items()
    }


def _decide_decimal(body: Table, columns: Iterable[Column | None], request: Request) -> None:
    """One table has one decimal mark, although a wave may not show it."""
    places = [column.place for column in columns if column is not None]
    cells = [cell for place in places for cell in body.column(place)]
    if request.decimal is None and "," in "".join(cells):
        request.found.decimal = decimal_mark(
            cells, body.lines * len(places), request, body.delimiter
        )


def _without_notes(columns: Columns, column: Column, request: Request) -> Columns:
    """A note under the table may stand in the column of waves, and is none.

    It is alone in its row. So is a wave without edges, but that is written like the others.
    """
    body = columns.body
    is_alone = [sum(map(bool, row)) == 1 for row in body.rows]
    n_notes = len([*takewhile(bool, reversed(is_alone))])
    cells = columns.labels(column)
    if not 0 < n_notes < len(cells):
        return columns
    waves = {*cells[:-n_notes]}
    are_times = bool(as_numbers(waves) or date_readings(waves))
    longest = max(len(wave.split()) for wave in waves)

    def is_note(cell: str) -> bool:
        if are_times:
            return bool(cell) and not (as_numbers([cell]) or date_readings([cell]))
        return len(cell.split()) > longest + 1 or (":" in cell and ":" not in "".join(waves))

    kept = [True] * (len(cells) - n_notes) + [not is_note(cell) for cell in cells[-n_notes:]]
    if not all(kept):
        first = shown(cells[kept.index(False)])
        request.say(
            f"{counted(kept.count(False), 'line')} under the table skipped as a note ({first})"
        )
    return replace(columns, body=body.keeping(kept))


def _parted(
    body: Table, time_of: Mapping[int, Hashable], order: Iterable[Hashable]
) -> dict[Hashable, Table]:
    parts = {time: Table([], [], body.delimiter) for time in order}
    for line, row in zip(body.lines, body.rows, strict=True):
        parts[time_of[line]].rows.append(row)
        parts[time_of[line]].lines.append(line)
    return parts


def _without_absent(matrix: Table) -> Table:
    """Stacked matrices share their columns, so one that a wave lacks has a blank column there."""
    labels = {cell for row in matrix.rows[1:] for cell in row}
    places = [
        k
        for k, name in enumerate(matrix.rows[0])
        if name in labels or not all(map(is_blank, matrix[1:].column(k)))
    ]
    is_square = len(labels & {*matrix.rows[0]}) > 1
    return (
        matrix.with_columns(places) if is_square and len(places) < len(matrix.rows[0]) else matrix
    )
