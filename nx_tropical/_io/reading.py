"""From a file or a table in memory to a graph, by whichever reader suits it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
from scipy import sparse

from .._observations.pairs import IMPOSSIBLE
from .._observations.provenance import OBSERVED, PREDICTED, is_estimate
from .._support import checks
from .._support.collector import collector_paused
from .._support.errors import Message, Option, counted
from .._support.files import as_path
from . import content, effort_matrix, formats, marks, names, numbers, records
from .frames import array_files, in_memory, r_file, sparse_matrix
from .graphs import matrix_market, pajek, phylip, ucinet, via_networkx
from .parts import chosen_part
from .request import READ_SERIES, Request
from .tables import (
    groups,
    layout,
    log_periods,
    matrix,
    periods,
    presence,
    selection,
    side_tables,
    table,
    taxa,
    workbook,
)
from .tables.edge_table import EdgeTable
from .writers.matrix_rows import TWO_MODE_CORNER, UNKNOWN, Matrix

GRAPH_READERS: dict[str, Callable[[str, Request], records.Records]] = {
    "Pajek": pajek.read,
    "DL": ucinet.read,
    "PHYLIP": phylip.read,
    "Matrix Market": matrix_market.read,
    **{kind: partial(via_networkx.read, kind) for kind in via_networkx.PARSERS},
}


def origin_of(given: Any, name: str) -> Any:
    """A Path, or else a table in memory."""
    if (
        checks.is_table(given)
        or hasattr(given, "iloc")
        or getattr(getattr(given, "dtype", None), "names", None)
    ):
        return given
    try:
        return as_path(given)
    except ValueError:
        raise checks.bad_argument(
            name, given, "a file name or a Path, a DataFrame, or a matrix of NumPy or SciPy"
        ) from None


class Opened(NamedTuple):
    container: str
    data: bytes
    content: table.Table | tuple[str, str]  # or the name of a graph format, and the text


@collector_paused()
def read(request: Request, *, excused: tuple[str, ...] = ()) -> nx.Graph:
    """`excused` are options that need not be of use."""
    if not isinstance(request.origin, Path):
        return from_memory(request.origin, "memory", request, excused=excused)
    data = content.read_bytes(request.origin, request)
    if arrays := array_files.arrays_in(data, request):
        return from_memory(_one_array(arrays, request), "arrays", request, excused=excused)
    return graph_in(_opened_file(data, request), request, excused=excused)


def _one_array(arrays: array_files.Arrays, request: Request) -> Any:
    array = chosen_part(arrays, request)()
    if array.ndim == 3:
        raise request.error(
            "it holds an array of several matrices. Read them with ", READ_SERIES, "."
        )
    return array


def from_memory(
    given: Any, container: str, request: Request, *, excused: tuple[str, ...] = ()
) -> nx.Graph:
    if sparse.issparse(given) and request.is_matrix and not request.options.where:
        G = records.graph(sparse_matrix.read(given, request), request)
        return finished(G, request, "matrix", container, excused=excused)
    file = Opened(container, b"", in_memory.read_table(given, request))
    return graph_in(file, request, excused=excused)


def graph_in(file: Opened, request: Request, *, excused: tuple[str, ...] = ()) -> nx.Graph:
    if isinstance(file.content, table.Table):
        kind, G = from_table(selection.chosen_rows(file.content, request), request)
    else:
        kind, G = file.content[0], _from_graph_format(*file.content, request)
    if (kind, file.container) == ("matrix", "workbook"):
        G = _as_written(G, file.data, request)
    return finished(G, request, kind, file.container, excused=excused)


def finished(
    G: nx.Graph, request: Request, kind: str, container: str, *, excused: tuple[str, ...] = ()
) -> nx.Graph:
    """With the effort of a separate matrix, and with a word on each option that had no effect."""
    if request.options.effort_table is not None and kind != "groups":
        excused += ("effort",)
        G = effort_matrix.with_rates(G, _efforts(G, request), request, is_matrix=kind == "matrix")
    request.note_unusable(kind, container, excused=excused)
    return G


def read_table(request: Request) -> table.Table:
    found = opened(request).content
    if not isinstance(found, table.Table):
        raise request.error(f"this is {found[0]}, but a table is needed here.")
    return found


def opened(request: Request) -> Opened:
    if not isinstance(request.origin, Path):
        return Opened("memory", b"", in_memory.read_table(request.origin, request))
    data = content.read_bytes(request.origin, request)
    if arrays := array_files.arrays_in(data, request):
        return Opened("arrays", b"", in_memory.read_table(_one_array(arrays, request), request))
    return _opened_file(data, request)


def _opened_file(data: bytes, request: Request) -> Opened:
    if saved := r_file.unpacked(data, request):
        return Opened("R", data, r_file.read_table(saved, request))
    if data.startswith(content.ZIP):
        return Opened("workbook", data, workbook.read_table(data, request))
    text = content.decoded(data, request)
    kind = formats.graph_format(text, request)
    return Opened("text", data, (kind, text) if kind else table.from_text(text, request))


def lists_groups(found: table.Table, request: Request) -> bool:
    """Periods are those of groups, unless the table is a log of pairs."""
    options = request.options
    if options.present is not None and options.period is None:
        raise request.error(Option("present"), " needs ", Option("period"), " too.")
    if request.layout is not None or options.period is None:
        return request.layout == "groups"
    if request.weight is not None:
        return False
    is_log = names.find_ends(found.rows[0]) is not None
    return not is_log or options.labels is not None or presence.shows_presence(found)


def from_table(found: table.Table, request: Request) -> tuple[str, nx.Graph]:
    """The layout, and the graph."""
    if found.rows[0][0].partition(": ")[0] == TWO_MODE_CORNER:
        request.found.layout, request.found.header, request.found.bipartite = "matrix", True, True
        request = replace(request, options=replace(request.options, labels=1))
    found = taxa.with_names_joined(found, request)
    if lists_groups(found, request):
        sightings = groups.find(found, request)
        individuals = (name for group in sightings.groups for name in group)
        return "groups", groups.graph(sightings, _present(individuals, request), request)
    if request.options.transpose:
        found = found.transposed()
    found = found.marked(marks.marks_for(request))
    if request.options.period is None and (grid := layout.as_matrix(found, request)):
        return "matrix", records.graph(matrix.read(grid, request), request)
    whole = EdgeTable.of(found, request)
    return "edges", from_edge_rows(whole, whole.columns.body, request)


def from_edge_rows(whole: EdgeTable, body: table.Table, request: Request, **given: Any) -> nx.Graph:
    """`given` is passed on to :meth:`EdgeTable.records`."""
    if request.options.period is None:
        return records.graph(whole.records(body, request, **given), request)
    column = whole.columns.chosen("period", request.options.period, request)
    columns = selection.without_missing(replace(whole.columns, body=body), column, request)
    request.found.selecting.add(column.place)
    labels = periods.labels_of(columns, column, request)
    places = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    given["periods"] = dict(zip(columns.body.lines, map(places.get, labels), strict=True))
    given["aside"] = [*given.get("aside", ()), column]
    counts = records.graph(whole.records(columns.body, request, **given), request)
    if request.options.effort_table is not None:
        return counts
    present = _present(map(str, counts), request)
    efforts = log_periods.efforts_for(counts, [*places], present, request)
    return effort_matrix.with_rates(counts, efforts, request, is_matrix=False)


def _from_graph_format(kind: str, text: str, request: Request) -> nx.Graph:
    if request.layout == "groups":
        raise request.error(f"this is {kind}, and ", Option("layout", "groups"), " is for tables.")
    if request.options.where:
        raise request.error(f"this is {kind}, and ", Option("where"), " is for tables.")
    return from_records(GRAPH_READERS[kind](text, request), request)


def from_records(listed: records.Records, request: Request) -> nx.Graph:
    """Those of a graph format, in which codes are still numbers."""
    listed.weights, impossible = marks.explain((), listed.weights, request)
    numbers.refuse_codes(listed.weights, request)
    listed.set_apart(impossible)
    return records.graph(listed, request)


def _present(individuals: Iterable[str], request: Request) -> Mapping[Any, Any] | None:
    if request.options.present is None or isinstance(request.options.present, Mapping):
        return request.options.present
    beside = request.beside(origin_of(request.options.present, "present"))
    return periods.spans_in(read_table(beside), individuals, beside)


def _efforts(counts: nx.Graph, request: Request) -> nx.Graph:
    """Each pair's effort. A matrix's two ways are one time of watching, and are never added up."""
    if isinstance(given := request.options.effort_table, Mapping):
        return effort_matrix.of_individuals(counts, given, request)
    plain = request.beside(origin_of(given, "effort"))
    found = None if hasattr(given, "dtype") else opened(plain).content
    if isinstance(found, table.Table) and found.width == 2 < len(found.rows):
        return effort_matrix.of_individuals(counts, side_tables.read_efforts(found, plain), request)
    beside = request.beside(
        origin_of(request.options.effort_table, "effort"),
        layout="matrix",
        both_ways="mean" if request.directed is False else None,
        bipartite=request.bipartite,
        transpose=request.options.transpose,
        missing=[*request.missing, *request.options.impossible],
    )
    return read(beside)


def _as_written(G: nx.Graph, data: bytes, request: Request) -> nx.Graph:
    """A workbook of ours may hold the whole record beside a matrix. It counts while they agree."""
    if (title := workbook.record_sheet(data, request)) and not {*request.options.given} - {"sheet"}:
        whole = read(request.beside(request.origin, sheet=title))
        matrix = Matrix.of(whole)
        cells = ((u, v) for u in matrix.rows for v in matrix.columns if u != v)
        if {*G} == {*whole} and all(
            G.get_edge_data(u, v, {"weight": 0}).get("weight", UNKNOWN)
            == matrix.weight(whole.get_edge_data(u, v))
            for u, v in cells
            if not matrix.apart.has_edge(u, v)
        ):
            return whole
        request.say(f"the sheet {title!r} left out, since the matrix has been changed")
    _restore_estimates(G, data, request)
    return G


def _restore_estimates(G: nx.Graph, data: bytes, request: Request) -> None:
    """In a workbook that we wrote, a cell is an estimate for as long as nobody has changed it."""
    beside: dict[tuple[str, str], dict[str, Any]] = {}
    for row, column, name, value in workbook.read_estimates(data, request):
        pair = (column, row) if request.options.transpose else (row, column)
        beside.setdefault(pair, {})[name] = value
    impossible = G.__class__(G.graph.get(IMPOSSIBLE, ()))
    for (u, v), found in beside.items():
        if u not in G or v not in G or impossible.has_edge(u, v):
            continue
        cell = G.get_edge_data(u, v, {"weight": 0.0})
        if PREDICTED in found:
            found[OBSERVED] = False
        is_unchanged = "weight" in cell and (PREDICTED not in found or is_estimate(cell | found))
        G.add_edge(u, v, **(cell | found if is_unchanged else cell))


def summary(G: nx.Graph, request: Request) -> Message:
    """One line on how the file was understood."""
    weights = [data.get("weight") for _, own in G.adjacency() for data in own.values()]
    if not G.is_directed():  # every edge but a loop has come twice
        weights += [w for *_, w in nx.selfloop_edges(G, data="weight")]
    times = 1 if G.is_directed() else 2
    unknown = weights.count(None) // times
    zeros = weights.count(0) // times
    impossible = len(G.graph.get(IMPOSSIBLE, ()))
    facts = [
        "directed" if G.is_directed() else "undirected",
        *(["bipartite"] if any("bipartite" in data for data in G.nodes.values()) else []),
        counted(len(G), "node"),
        counted(len(weights) // times - zeros, "edge")
        + (f" ({unknown:,} of unknown weight)" if unknown else ""),
    ]
    if zeros:
        facts.append(f"{counted(zeros, 'pair')} measured as 0")
    if impossible:
        facts.append(f"{counted(impossible, 'pair')} that could not meet")
    reading = f"{request.name} read as {request.report.understood_as}: {', '.join(facts)}"
    return Message(reading, *(Message("; ", choice) for choice in request.report.choices), ".")
