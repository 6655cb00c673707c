"""Reading a network from whatever kind of file holds it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import networkx as nx

from .._observations.attributes import OBSERVED, PREDICTED
from .._observations.pairs import IMPOSSIBLE
from .._support.collector import collector_paused
from .._support.errors import Message, Option
from .._support.files import PathLike, as_path
from . import content, formats, marks, records
from .graphs import matrix_market, pajek, ucinet, via_networkx
from .request import Request, counted
from .tables import edge_table, groups, layout, matrix, table, workbook

ZIP = b"PK\x03\x04"
GRAPH_READERS: dict[str, Callable[[str, Request], records.Records]] = {
    "Pajek": pajek.read,
    "DL": ucinet.read,
    "Matrix Market": matrix_market.read,
    **{kind: partial(via_networkx.read, kind) for kind in via_networkx.PARSERS},
}


def read_network(
    path: PathLike,
    *,
    weight: str | int | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    directed: bool | None = None,
    bipartite: bool | None = None,
    layout: str | None = None,
    header: bool | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    count: bool = False,
    missing: Iterable[str] | None = None,
    impossible: Iterable[str] | None = None,
    blank: str | None = None,
    labels: str | int | None = None,
    default_weight: float | None = None,
    both_ways: str | None = None,
    effort: str | int | None = None,
    group: str | int | Sequence[str | int] | None = None,
    member: str | int | None = None,
    index: str | None = None,
    transpose: bool = False,
) -> nx.Graph:
    """Read a table of edges, a log, a matrix, sightings of groups, or a graph format.

    Tables may be delimited text or xlsx. The graph formats are GraphML, GML, GEXF, Pajek, UCINET
    DL and Matrix Market. A file is read unaided only if it has one sensible reading; otherwise the
    error shows the columns and the options that decide. Each choice is announced in a warning.
    An option that names a column also takes its position, counted from 1.

    Parameters
    ----------
    path : path
        A file of up to 250 MB when unpacked; it may be gzipped.
    layout : {"edges", "matrix", "groups"}, optional
        Whether a table has a row for each edge or event, for each node, or for groups that were
        seen. Groups go through :func:`association_network`.
    source, target : str or int, optional
        The columns that hold the nodes.
    weight : str or int, optional
        The column, edge attribute, DL matrix or Pajek relation that holds the weights.
    count : bool
        Each row is one event, and a pair's weight is its number of rows.
    effort : str or int, optional
        The column with the amount of observation behind each row. A count is divided by it.
    missing : list of str, optional
        Texts that mean no partner, such as ``["NA", ""]``. Those rows are skipped and counted.
        In place of a weight, such a text or a code like ``"99"`` means unknown.
    impossible : list of str, optional
        Texts that stand in place of a weight where the two could not meet. Such pairs get no
        edge, and are listed in ``G.graph["impossible"]``.
    blank : {"unknown", "zero"}, optional
        What a blank cell means; by default unknown.
    default_weight : float, optional
        The weight of an edge for which the file gives none; by default it is unknown.
    labels : str or int, optional
        The column of a matrix that labels its rows. The columns before it are left out.
    directed : bool, optional
        By default as the file says or shows.
    both_ways : {"sum", "mean"}, optional
        How the two directions of a pair become one undirected edge. By default they are averaged
        if they are nearly always equal, and otherwise summed.
    bipartite : bool, optional
        Whether rows and columns, or sources and targets, are two kinds of node.
    group, member : str or int, optional
        The columns of a log that has a row for each individual in each group. `group` may be
        several columns, such as the date and a number. With `member` alone, that one cell holds
        all members of a group.
    index : {"sri", "hwi"}, optional
        The association index for groups; by default the simple ratio.
    transpose : bool
        Swap rows and columns first, as for a table of groups with a row for each individual.
    header : bool, optional
        Whether the first row names the columns.
    sheet : str, optional
        The sheet of a workbook in which several hold data.
    decimal : {".", ","}, optional
    encoding : str, optional
        By default what the file marks, or UTF-8, or else a Western code page.

    Returns
    -------
    Graph or DiGraph
        Labels are text, and weights are floats under ``weight``. An edge of unknown weight has
        no such attribute. A matrix with both zeros and NA gets ``G.graph["absent"] = "zero"``,
        and one with zeros alone ``G.graph["written_zeros"] = True``.

    Examples
    --------
    >>> _ = Path("ties.csv").write_text("From;To;Weight\\n007;Zoe;1,5\\nZoe;Max;NA\\n")
    >>> list(nxt.read_network("ties.csv").edges(data="weight"))
    [('007', 'Zoe', 1.5), ('Zoe', 'Max', None)]
    """
    request = Request(
        path=as_path(path),
        weight=weight,
        source=source,
        target=target,
        directed=directed,
        bipartite=bipartite,
        layout=layout,
        header=header,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        count=count,
        missing=missing,
        impossible=impossible,
        blank=blank,
        labels=labels,
        default_weight=default_weight,
        both_ways=both_ways,
        effort=effort,
        group=group,
        member=member,
        index=index,
        transpose=transpose,
    )
    G = read(request)
    if request.choices:
        warnings.warn(str(summary(G, request)), stacklevel=2)
    return G


@collector_paused()
def read(request: Request) -> nx.Graph:
    data = content.read_bytes(request)
    found = _table_or_text(data, request)
    container = "workbook" if data.startswith(ZIP) else "text"
    if isinstance(found, table.Table):
        kind, G = _from_table(found, request)
    else:
        kind, G = found[0], _from_graph_format(*found, request)
    if (kind, container) == ("matrix", "workbook") and not request.transpose:
        _restore_estimates(G, data, request)
    request.note_unusable(kind, container)
    marks.note_unfound(request)
    return G


def _from_table(found: table.Table, request: Request) -> tuple[str, nx.Graph]:
    """The layout, and the graph."""
    if request.layout == "groups":
        return "groups", groups.read(found, request)
    if request.transpose:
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
    listed = GRAPH_READERS[kind](text, request)
    listed.weights, impossible = marks.explain((), listed.weights, request)
    listed.set_apart(impossible)
    return records.graph(listed, request)


def read_table(request: Request) -> table.Table:
    found = _table_or_text(content.read_bytes(request), request)
    if not isinstance(found, table.Table):
        raise request.error(f"this is {found[0]}, but a table is needed here.")
    return found


def _table_or_text(data: bytes, request: Request) -> table.Table | tuple[str, str]:
    """A table, or the name of a graph format and the text."""
    formats.refuse_foreign_bytes(data, request)
    if data.startswith(ZIP):
        return workbook.read_table(data, request)
    text = content.decoded(data, request)
    kind = formats.graph_format(text, request)
    return (kind, text) if kind else table.from_text(text, request)


def _restore_estimates(G: nx.Graph, data: bytes, request: Request) -> None:
    """In a workbook that we wrote, the estimated cells must not come back as measurements."""
    for u, v, name, value in workbook.read_estimates(data, request):
        if u in G and v in G:
            G.add_edge(u, v, **{name: value})
            if name == PREDICTED:
                G.add_edge(u, v, **{"weight": value, OBSERVED: False})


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
    reading = f"{request.path.name} read as {request.understood_as}: {', '.join(facts)}"
    return Message(reading, *(Message("; ", choice) for choice in request.choices), ".")
