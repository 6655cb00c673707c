"""A graph as the rows of an edge table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import networkx as nx

from ..._observations.held_out import HELD_OUT, held_out_labels
from ..._observations.kinds import WEIGHT_KIND, noted_kind
from ..._observations.pairs import IMPOSSIBLE, impossible_in
from ..._observations.provenance import HIGH, LOW, OBSERVED, PREDICTED, is_estimate
from ..._observations.settings import WRITTEN_ZEROS, has_written_zeros
from ..._observations.sightings import SEEN_IN
from ..._observations.surveys import ASKED
from ..tables.doubts import NOBODY
from ..tables.record_columns import END_COLUMNS, OF_NODES, RECORD_COLUMNS

ESTIMATE_COLUMNS = ("weight", PREDICTED, LOW, HIGH, OBSERVED)


def edge_rows(G: nx.Graph) -> Iterator[Sequence[Any]]:
    """The header, the edges, the marked pairs, and each node without edges on a row of its own."""
    edges = list(G.edges(data=True))
    found = dict.fromkeys(name for *_, data in edges for name in data)
    attributes = [*(ESTIMATE_COLUMNS if PREDICTED in found else ["weight"])]
    attributes += [name for name in found if name not in attributes]
    statements = _statements(G, edges)
    held_out = [(u, v) for u, v in held_out_labels(G) if u in G and v in G and v not in G[u]]
    marked = {name: x for name, x in ((IMPOSSIBLE, impossible_in(G)), (HELD_OUT, held_out)) if x}
    statements |= dict.fromkeys(marked, "")
    of_nodes = _of_nodes(G)
    ends = [title for title, (_, name) in END_COLUMNS.items() if name in of_nodes]

    def row(u: Any, v: Any, data: dict[str, Any], **flags: str) -> list[Any]:
        # A node's groups are a long text, so they stand only where it is first named.
        cells = [
            x.pop(end, None) if name == SEEN_IN else x.get(end)
            for name, x in of_nodes.items()
            for end in (u, v)
        ]
        return [u, v, *map(data.get, attributes), *(statements | flags).values(), *cells]

    yield [
        "source",
        "target",
        *_column_names(attributes, [*statements, *RECORD_COLUMNS, HELD_OUT]),
        *statements,
        *ends,
    ]
    yield from (row(*edge) for edge in edges)
    yield from (row(u, v, {}, **{name: "True"}) for name in marked for u, v in marked[name])
    yield from (row(x, None, {}) for x in G if not G.degree(x) or x.lower() in NOBODY)


def _of_nodes(G: nx.Graph) -> dict[str, dict[Any, Any]]:
    found = {name: nx.get_node_attributes(G, name) for name in OF_NODES}
    found[ASKED] = (
        dict.fromkeys(G, 0) | dict.fromkeys(G.graph[ASKED], 1) if ASKED in G.graph else {}
    )
    return {name: values for name, values in found.items() if values}


def _statements(G: nx.Graph, edges: list[tuple[str, str, dict[str, Any]]]) -> dict[str, str]:
    """Columns that say the same on every row, where the rows alone would not show it."""
    statements = {}
    if G.is_directed():
        # The reader knows a digraph by a pair with unequal ways, or else by Gephi's "type".
        measured = ((u, v, data) for u, v, data in edges if not is_estimate(data))
        weights = {(u, v): data["weight"] for u, v, data in measured if "weight" in data}
        if not any(_differ(w, weights.get((v, u), w)) for (u, v), w in weights.items()):
            statements["type"] = "directed"
    elif any(str(data.get("type")).lower() == "directed" for *_, data in edges):
        statements["type"] = "undirected"
    if G.graph.get("absent") == "zero":
        statements["absent"] = "zero"
    elif has_written_zeros(G) and not any(map(is_estimate, (data for *_, data in edges))):
        statements["absent"] = WRITTEN_ZEROS
    if kind := noted_kind(G, "weight"):
        statements[WEIGHT_KIND] = kind.name
    return statements


def _differ(a: Any, b: Any) -> bool:
    return not isinstance(a, str) and not math.isclose(a, b, rel_tol=1e-6)


def _column_names(attributes: list[str], reserved: list[str]) -> list[str]:
    """An attribute that the reader would take for something else gets "edge_" before its name."""
    taken = {"source", "target", "", *reserved}
    names = []
    for attribute in attributes:
        name = attribute.strip()
        while name.lower() in taken:
            name = f"edge_{name}"
        taken.add(name.lower())
        names.append(name)
    return names
