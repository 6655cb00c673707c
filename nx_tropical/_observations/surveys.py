"""Who was asked: respondents, focal animals, or the nodes that a snowball reached."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from .._support import checks
from .._support.errors import InputError, named, shown
from .attributes import Node
from .edges import Pairs, product_pairs, subset
from .pairs import node_numbers

ASKED = "asked"  # the attribute of a graph that lists them
MOST_UNASKED = 2_000_000  # pairs, each of which is estimated


def read_asked(G: nx.Graph, index: Mapping[Node, int], given: Any) -> np.ndarray | None:
    """Boolean (nodes,), or None. A subgraph keeps the graph's list, so that may name others."""
    listed = G.graph.get(ASKED) if given is None else given
    if listed is None:
        return None
    name = ASKED if given is not None else f'G.graph["{ASKED}"]'
    if isinstance(listed, str) or not isinstance(listed, Iterable):
        raise checks.bad_argument(name, listed, "an iterable of nodes")
    nodes = [node for node in listed if given is not None or node in G]
    if isinstance(listed, dict) or any(isinstance(node, bool | np.bool_) for node in nodes):
        raise InputError(f"{name} must list only those who were asked, not say yes or no for each.")
    if not nodes:
        raise InputError(f"{name} names no node of the network.")
    asked = np.zeros(len(index), bool)
    asked[node_numbers(index, nodes, name)] = True
    return asked


def are_unasked(asked: np.ndarray, pairs: Pairs, directed: bool) -> np.ndarray:
    """Boolean (pairs,): whether nobody was asked who could have named the tie."""
    return np.asarray(~asked[pairs[0]] & (directed | ~asked[pairs[1]]))


def unasked_pairs(asked: np.ndarray, sides: np.ndarray | None, directed: bool) -> Pairs:
    """Each once, and none within a side."""
    sources = np.flatnonzero(~asked)
    targets = np.arange(len(asked)) if directed else sources
    if sides is None:
        blocks = [(sources, targets)]
    else:
        blocks = [
            (sources[sides[sources] == x], targets[sides[targets] != x]) for x in (False, True)
        ]
    count = sum(len(rows) * len(columns) for rows, columns in blocks) // (1 if directed else 2)
    if count > MOST_UNASKED:
        raise InputError(
            named(ASKED),
            f" leaves {count:,} pairs unknown, and the limit is {MOST_UNASKED:,}. Take a subgraph.",
        )
    u, v = np.concatenate([product_pairs(*block) for block in blocks], axis=1)
    return subset((u, v), u != v if directed else u < v)


def require_asked_ends(
    asked: np.ndarray, ties: Pairs, nodes: Sequence[Node], directed: bool
) -> None:
    if (odd := np.flatnonzero(are_unasked(asked, ties, directed))).size:
        u, v = (shown(nodes[ends[odd[0]]]) for ends in ties)
        who = f"{u} is not" if directed else "neither is"
        more = f", as for {len(odd) - 1:,} more edges" if len(odd) > 1 else ""
        raise InputError(
            f"Edge ({u}, {v}) was recorded, but {who} in ",
            named(ASKED),
            f"{more}. Add whoever named the tie, or remove the edge.",
        )
