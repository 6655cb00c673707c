"""From a file or a table in memory to a graph, by whichever reader suits it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
from scipy import sparse

from .._observations.pairs import IMPOSSIBLE
from .._observations.provenance import OBSERVED, PREDICTED, is_estimate
from .._support import checks
from .._support.collector import collector_paused
from .._support.errors import Message, Option
from .._support.files import as_path
from . import content, effort_matrix, formats, marks, records
from .frames import in_memory, r_file, sparse_matrix
from .graphs import matrix_market, pajek, ucinet, via_networkx
from .request import Request, counted
from .tables import edge_table, groups, layout, matrix, periods, selection, table, workbook

ZIP = b"PK\x03\x04"
GRAPH_READERS: dict[str, Callable[[str, Request], records.Records]] = {
    "Pajek": pajek.read,
    "DL": ucinet.read,
    "Matrix Market": matrix_market.read,
    **{kind: partial(via_networkx.read, kind) for kind in via_networkx.PARSERS},
}


def origin_of(given: Any, name: str) -> Any:
    """A Path, or else a table in memory."""
    if checks.is_table(given) or getattr(getattr(given, "dtype", None), "names", None):
        return given
    try:
        return as_path(given)
    except ValueError:
        raise checks.bad_argument(
            name, given, "a file name or a Path, a DataFrame, or a matrix of NumPy or SciPy"
        ) from None


@collector_paused()
def read(request: Request, *, excused: tuple[str, ...] = ()) -> nx.Graph:
    """`excused` are options that need not be of use."""
    if sparse.issparse(request.origin) and request.is_matrix and not request.options.where:
        kind, container = "matrix", "memory"
        G = records.graph(sparse_matrix.read(request.origin, request), request)
    else:
        container, data, found = _opened(request)
        if isinstance(found, table.Table):
            kind, G = _from_table(found, request)
        else:
            kind, G = found[0], _from_graph_format(*found, request)
        if (kind, container) == ("matrix", "workbook"):
            _restore_estimates(G, data, request)
    if request.options.effort_table is not None and kind != "groups":
        excused += ("effort",)
        G = effort_matrix.with_rates(G, _efforts(request), request, is_matrix=kind == "matrix")
    request.note_unusable(kind, container, excused=excused)
    marks.note_unfound(request)
    return G


def read_table(request: Request) -> table.Table:
    *_, found = _opened(request)
    if not isinstance(found, table.Table):
        raise request.error(f"this is {found[0]}, but a table is needed here.")
    return found


def _opened(request: Request) -> tuple[str, bytes, table.Table | tuple[str, str]]:
    """The container and its bytes; and a table, or the name of a graph format and the text."""
    if not isinstance(request.origin, Path):
        return "memory", b"", in_memory.read_table(request.origin, request)
    data = content.read_bytes(request.origin, request)
    if saved := r_file.unpacked(data, request):
        return "R", data, r_file.read_table(saved, request)
    formats.refuse_foreign_bytes(data, request)
    if data.startswith(ZIP):
        return "workbook", data, workbook.read_table(data, request)
    text = content.decoded(data, request)
    kind = formats.graph_format(text, request)
    return "text", data, (kind, text) if kind else table.from_text(text, request)


def _from_table(found: table.Table, request: Request) -> tuple[str, nx.Graph]:
    """The layout, and the graph."""
    found = selection.chosen_rows(found, request)
    if request.layout == "groups":
        sightings = groups.find(found, request)
        return "groups", groups.graph(sightings, _present(sightings, request), request)
    if request.options.transpose:
        found = found.transposed()
    found = found.marked(marks.marks_for(request))
    if grid := layout.as_matrix(found, request):
        return "matrix", records.graph(matrix.read(grid, request), request)
    listed = edge_table.read(found, request)
    found.rows.clear()  # the graph needs the memory
    return "edges", records.graph(listed, request)


def _from_graph_format(kind: str, text: str, request: Request) -> nx.Graph:
    if request.layout == "groups":
        raise request.error(f"this is {kind}, and ", Option("layout", "groups"), " is for tables.")
    if request.options.where:
        raise request.error(f"this is {kind}, and ", Option("where"), " is for tables.")
    listed = GRAPH_READERS[kind](text, request)
    listed.weights, impossible = marks.explain((), listed.weights, request)
    listed.set_apart(impossible)
    return records.graph(listed, request)


def _present(sightings: groups.Sightings, request: Request) -> Mapping[Any, Any] | None:
    if request.options.present is None or isinstance(request.options.present, Mapping):
        return request.options.present
    beside = request.beside(origin_of(request.options.present, "present"))
    individuals = (name for group in sightings.groups for name in group)
    return periods.spans_in(read_table(beside), individuals, beside)


def _efforts(request: Request) -> nx.Graph:
    """The matrix of effort. Its two ways are one time of watching, so they are never added up."""
    beside = request.beside(
        origin_of(request.options.effort_table, "effort"),
        layout="matrix",
        both_ways="mean" if request.directed is False else None,
        bipartite=request.bipartite,
        transpose=request.options.transpose,
        missing=[*request.missing, *request.options.impossible],
    )
    return read(beside)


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
    weights = [w for *_, w in G.edges(data="weight")]
    unknown = weights.count(None)
    zeros = weights.count(0)
    impossible = len(G.graph.get(IMPOSSIBLE, ()))
    facts = [
        "directed" if G.is_directed() else "undirected",
        *(["bipartite"] if nx.get_node_attributes(G, "bipartite") else []),
        counted(len(G), "node"),
        counted(len(weights) - zeros, "edge") + f" ({unknown:,} of unknown weight)" * bool(unknown),
        *[f"{counted(zeros, 'pair')} measured as 0"] * bool(zeros),
        *[f"{counted(impossible, 'pair')} that could not meet"] * bool(impossible),
    ]
    reading = f"{request.name} read as {request.report.understood_as}: {', '.join(facts)}"
    return Message(reading, *(Message("; ", choice) for choice in request.report.choices), ".")
