"""The pairs that hold_out_edges has removed, as the graph records them.

The record is a text of labels, so it lasts through copies and through NetworkX's own files. It says
which pairs to estimate, and no model learns from it.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping

import networkx as nx

from .attributes import Node
from .edges import NO_PAIRS, Pairs
from .pairs import numbered

HELD_OUT = "held_out"


def record_held_out(G: nx.Graph, pairs: Iterable[tuple[Node, Node]]) -> None:
    labels = [(str(u), str(v)) for u, v in pairs]
    G.graph[HELD_OUT] = json.dumps(labels, ensure_ascii=False)


def read_held_out(G: nx.Graph, index: Mapping[Node, int]) -> Pairs:
    if not (labels := held_out_labels(G)):
        return NO_PAIRS
    by_label: dict[Node, int] = {str(node): number for node, number in index.items()}
    inside = ((u, v) for u, v in labels if u in by_label and v in by_label)
    return numbered(by_label, inside, HELD_OUT)


def held_out_labels(G: nx.Graph) -> list[tuple[str, str]]:
    try:
        return [(str(u), str(v)) for u, v in json.loads(G.graph.get(HELD_OUT, "[]"))]
    except (TypeError, ValueError):  # the user's own attribute of that name
        return []
