"""Nodes and pairs that the user names: those to estimate, and those that could not meet."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from numbers import Real
from operator import length_hint
from typing import Any

import networkx as nx
import numpy as np

from .._support import checks
from .._support.errors import InputError, UnknownNode, named, shown, warn
from .attributes import Node
from .edges import Pairs, joined

IMPOSSIBLE = "impossible"  # the attribute of a graph that lists them
ARCS_COMPARED = 1000
MOSTLY = 0.75  # of the arcs repeat their reverse in a converted graph, even if some were hidden


def numbering(nodes: Iterable[Node]) -> dict[Node, int]:
    return {node: number for number, node in enumerate(nodes)}


def node_numbers(index: Mapping[Node, int], nodes: Iterable[Node], argument: str) -> np.ndarray:
    def number(node: Node) -> int:
        try:
            return index[node]
        except (KeyError, TypeError):
            raise UnknownNode(f"Node {shown(node)} of {argument} is not in G.") from None

    return np.fromiter(map(number, nodes), np.int64)


class Link(tuple[Node, Node, float]):
    """``(u, v, probability)``. Its type tells it from ``(u, v, weight)`` in an ebunch."""

    __slots__ = ()


def read_ebunch(index: Mapping[Node, int], ebunch: Any, limit: int) -> tuple[Pairs, np.ndarray]:
    """The pairs, and the probability of each that is a `Link`, or NaN.

    The iterable is read once, and no further than `limit`.
    """
    chances = array("d")

    def noted() -> Iterator[Any]:
        for pair in islice(ebunch, limit + 1):
            chances.append(pair[2] if isinstance(pair, Link) else np.nan)
            yield pair

    if length_hint(ebunch) <= limit:
        is_iterable = isinstance(ebunch, Iterable) and not isinstance(ebunch, str)
        pairs = numbered(index, node_pairs(noted() if is_iterable else ebunch, "ebunch"), "ebunch")
        if len(pairs[0]) <= limit:
            return pairs, np.array(chances)
    raise InputError(
        f"ebunch has more than {limit:,} pairs, the limit for this graph. Fit "
        "tropical_ensemble(G) once, and pass it as result with a part of the pairs at a time."
    )


def read_impossible(
    G: nx.Graph, index: Mapping[Node, int], given: Any, earlier: Iterable[tuple[Node, Node]]
) -> Pairs:
    """The graph's own, those of an earlier step, and those that are given."""
    listed = [*impossible_in(G), *((u, v) for u, v in earlier if u in G and v in G)]
    pairs = numbered(index, listed, IMPOSSIBLE)
    return pairs if given is None else joined(pairs, _given(G, index, given))


def _given(G: nx.Graph, index: Mapping[Node, int], given: Any) -> Pairs:
    u, v = numbered(index, node_pairs(given, IMPOSSIBLE), IMPOSSIBLE)
    arcs = {*zip(u.tolist(), v.tolist(), strict=True)}
    if G.is_directed() and arcs and not any((b, a) in arcs for a, b in arcs):
        warn(
            "On a digraph, ",
            named(IMPOSSIBLE),
            " marks only the direction that is listed, and no pair is listed both ways.",
        )
    return u, v


def impossible_in(G: nx.Graph) -> list[Sequence[Node]]:
    """A subgraph keeps the attribute of the whole graph, so pairs of other nodes are left out."""
    noted = G.graph.get(IMPOSSIBLE)
    listed = [] if noted is None else list(node_pairs(noted, f'G.graph["{IMPOSSIBLE}"]'))
    inside = [(u, v) for u, v in listed if u in G and v in G]
    if inside and _was_undirected(G, inside):
        return [*inside, *((v, u) for u, v in inside)]
    return [*inside]


def require_own_labels(G: nx.Graph) -> None:
    """Refuse a list of impossible pairs that `nx.relabel_nodes` has left behind."""
    listed = list(node_pairs(G.graph.get(IMPOSSIBLE) or (), f'G.graph["{IMPOSSIBLE}"]'))
    if listed and not any(u in G or v in G for u, v in listed):
        raise InputError(
            f'The network has none of the nodes in G.graph["{IMPOSSIBLE}"], such as '
            f"{shown(listed[0][0])}. If the nodes were relabelled, relabel these pairs too. If "
            "they are of other nodes, delete the list."
        )


def _was_undirected(G: nx.Graph, impossible: list[tuple[Node, Node]]) -> bool:
    """`G.to_directed()` copies every edge both ways, and leaves our list of pairs as it is."""
    listed = set(impossible)
    if not G.is_directed() or any((v, u) in listed for u, v in listed):
        return False
    if any(G.has_edge(v, u) != G.has_edge(u, v) for u, v in listed):
        return False

    def numbers(data: Mapping[Any, Any]) -> list[Any]:
        return [x for x in data.values() if isinstance(x, Real) and x == x]

    arcs = list(islice(G.edges(), ARCS_COMPARED))
    copies = sum(G.has_edge(v, u) and numbers(G[u][v]) == numbers(G[v][u]) for u, v in arcs)
    return copies >= MOSTLY * len(arcs) > 0


def node_pairs(pairs: Any, argument: str) -> Iterator[Sequence[Node]]:
    """The two nodes of each ``(u, v)``, or of ``(u, v, key, data)`` and its shorter forms."""
    if not isinstance(pairs, Iterable) or isinstance(pairs, str):
        raise checks.bad_argument(argument, pairs, "an iterable of node pairs")
    for pair in pairs:
        ends = tuple(pair) if isinstance(pair, Iterable) and not isinstance(pair, str) else ()
        if not 2 <= len(ends) <= 4:
            raise checks.bad_argument(f"Each item of {argument}", pair, "a pair of nodes")
        yield ends[:2]


def numbered(index: Mapping[Node, int], pairs: Iterable[Sequence[Node]], argument: str) -> Pairs:
    ends = node_numbers(index, (node for pair in pairs for node in pair), argument)
    return ends[0::2], ends[1::2]
