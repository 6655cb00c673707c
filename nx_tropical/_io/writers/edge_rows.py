"""A graph as the rows of an edge table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import networkx as nx

from ..._observations.pairs import IMPOSSIBLE, impossible_in
from ..._observations.provenance import HIGH, LOW, OBSERVED, PREDICTED, is_estimate
from ..._observations.settings import WRITTEN_ZEROS, has_written_zeros

ESTIMATE_COLUMNS = ("weight", PREDICTED, LOW, HIGH, OBSERVED)


def edge_rows(G: nx.Graph) -> Iterator[Sequence[Any]]:
    """The header, the edges, and each node without edges on a row of its own."""
    edges = list(G.edges(data=True))
    found = dict.fromkeys(name for *_, data in edges for name in data)
    attributes = [*(ESTIMATE_COLUMNS if PREDICTED in found else ["weight"])]
    attributes += [name for name in found if name not in attributes]
    statements = _statements(G, edges)
    impossible = impossible_in(G)
    if impossible:
        statements[IMPOSSIBLE] = ""
    yield ["source", "target", *_column_names(attributes, statements), *statements]
    for u, v, data in edges:
        yield [u, v, *map(data.get, attributes), *statements.values()]
    blanks = [None] * len(attributes)
    for u, v in impossible:
        yield [u, v, *blanks, *(statements | {IMPOSSIBLE: "True"}).values()]
    for node in nx.isolates(G):
        yield [node, None, *blanks, *statements.values()]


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
    return statements


def _differ(a: Any, b: Any) -> bool:
    return not isinstance(a, str) and not math.isclose(a, b, rel_tol=1e-6)


def _column_names(attributes: list[str], statements: dict[str, str]) -> list[str]:
    """An attribute that the reader would take for something else gets "edge_" before its name."""
    taken = {"source", "target", "", *statements}
    names = []
    for attribute in attributes:
        name = attribute.strip()
        while name.lower() in taken:
            name = f"edge_{name}"
        taken.add(name.lower())
        names.append(name)
    return names
