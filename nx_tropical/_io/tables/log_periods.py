"""A log of interactions in sampling periods. A pair's effort is the periods with both."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from ..._api.question import MAX_PAIRS
from ..._observations.pairs import IMPOSSIBLE
from ..._support.errors import Option, named, shown
from ..request import Request
from .periods import in_order


def efforts_for(
    counts: nx.Graph, periods: Sequence[str], present: Mapping[Any, Any] | None, request: Request
) -> nx.Graph:
    """Each pair's effort as its weight. Those that never overlapped are marked in `counts`."""
    if request.options.effort is not None:
        raise request.error(Option("period"), " cannot go with a column as ", Option("effort"), ".")
    nodes = list(counts)
    if len(nodes) ** 2 > 2 * MAX_PAIRS:
        raise request.error(f"with periods every pair is an edge, and the limit is {MAX_PAIRS:,}.")
    is_there = np.ones((len(nodes), len({*periods})), bool)
    if present is not None:
        times, spans = in_order([*{*periods}], present, request)
        for row, node in zip(is_there, nodes, strict=True):
            first, last = spans.get(str(node), (None, None))
            row[:] = [(first is None or first <= t) and (last is None or t <= last) for t in times]
    together = is_there.astype(np.float32) @ is_there.T

    sides = nx.get_node_attributes(counts, "bipartite")
    efforts = nx.empty_graph(nodes)
    apart = []
    for a, b in zip(*np.triu_indices(len(nodes), 1), strict=True):
        u, v = nodes[a], nodes[b]
        if sides and sides[u] == sides[v]:
            continue
        if together[a, b]:
            efforts.add_edge(u, v, weight=float(together[a, b]))
        elif counts.has_edge(u, v) or counts.has_edge(v, u):
            raise request.error(
                f"{shown(u)} and {shown(v)} met, but by ", named("present"), " they could not."
            )
        else:
            apart += [(u, v), (v, u)] if counts.is_directed() else [(u, v)]
    if apart:
        counts.graph[IMPOSSIBLE] = [*counts.graph.get(IMPOSSIBLE, ()), *apart]
    return efforts
