"""Copies of a graph: a simple one that can be changed, and one that holds the estimates."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from .._support.collector import collector_paused
from .attributes import Node, is_missing, measured_weight
from .edges import Edges, Pairs, subset
from .held_out import HELD_OUT, read_held_out
from .observations import Observations
from .pairs import IMPOSSIBLE, numbered
from .provenance import (
    ESTIMATE_ATTRIBUTES,
    HIGH,
    LOW,
    OBSERVED,
    PREDICTED,
    PROBABILITY,
    estimate_attributes,
    forget_estimate,
    is_estimate,
    make_room,
)
from .states import State
from .surveys import ASKED


def has_parallels(G: nx.Graph) -> bool:
    return G.is_multigraph() and any(len(G[u][v]) > 1 for u, v in G.edges())


def with_counted_parallels(G: nx.Graph, weight: Hashable) -> nx.Graph:
    """G itself; or, if it has parallel edges and no weights, a copy in which each edge weighs 1."""
    if weight != "weight" or not has_parallels(G):
        return G
    if not all(is_missing(w) for *_, w in G.edges(data=weight)):
        return G
    H = G.copy()
    for *_, data in H.edges(data=True):
        if not is_estimate(data):
            data[weight] = 1
    return H


@collector_paused()
def simple_copy(
    G: nx.Graph, weight: Hashable, effort: Hashable | None = None, *, by_shortest: bool = False
) -> nx.Graph:
    """A copy that can be changed, in which parallel edges are one, with their weights summed.

    With `effort` the weights are rates, and their counts and efforts are summed instead.
    `by_shortest` keeps the shortest edge, with its attributes.
    """
    weight = "weight" if weight is None else weight
    G = with_counted_parallels(G, weight)
    H = nx.DiGraph() if G.is_directed() else nx.Graph()
    H.graph.update(G.graph)
    H.add_nodes_from(G.nodes(data=True))
    if not G.is_multigraph():
        H.add_edges_from(G.edges(data=True))
        return H
    for u, v in dict.fromkeys(G.edges()):
        parallel = list(G[u][v].values())
        weights = [measured_weight(u, v, data, weight) for data in parallel]
        measured = [data for data, w in zip(parallel, weights, strict=True) if not math.isnan(w)]
        if by_shortest and measured:
            parallel = measured = [parallel[int(np.nanargmin(weights))]]
        merged = {name: value for data in parallel + measured for name, value in data.items()}
        if measured and len(parallel) > 1:
            merged = {name: merged[name] for name in merged if name not in ESTIMATE_ATTRIBUTES}
        if len(measured) > 1:
            known = [w for w in weights if not math.isnan(w)]
            merged[weight] = float(np.sum(known))
            if (
                effort is not None
                and (efforts := np.array([float(data[effort]) for data in measured])).any()
            ):
                merged[effort] = float(efforts.sum())
                merged[weight] = float(np.average(known, weights=efforts))
        H.add_edges_from([(u, v, merged)])
    return H


def result_copy(G: nx.Graph, observations: Observations) -> nx.Graph:
    """A simple copy in which the impossible pairs are no edges, and are listed for later calls."""
    meaning = observations.meaning
    H = simple_copy(G, meaning.weight, meaning.effort, by_shortest=meaning.by_shortest)
    for u, v in observations.named(observations.overwritten):
        forget_estimate(H[u][v], observations.weight)
    if read_held_out(G, observations.index)[0].size:
        del H.graph[HELD_OUT]
    if meaning.asked is not None:
        H.graph[ASKED] = list(meaning.asked)
    impossible = list(meaning.impossible)
    H.remove_edges_from(impossible)
    if impossible or IMPOSSIBLE in H.graph:
        H.graph[IMPOSSIBLE] = impossible
    return H


def flag_edges(H: nx.Graph, weight: Hashable) -> None:
    """Give every edge `observed`: whether its weight is known, or with None the edge itself."""
    for u, v, data in H.edges(data=True):
        if weight is None:
            is_known = not is_estimate(data, None)
        else:
            is_known = not math.isnan(measured_weight(u, v, data, weight))
        if not data.keys().isdisjoint((*ESTIMATE_ATTRIBUTES, PROBABILITY)):
            make_room(data, weight, is_known=is_known)
        data.setdefault(OBSERVED, is_known)


def drop_likely_edges(H: nx.Graph, *, but: Iterable[tuple[Node, Node]] = ()) -> None:
    """Remove the edges that an earlier call has added with a probability."""
    edges = H.edges(data=True)
    added = H.__class__((u, v) for u, v, x in edges if PROBABILITY in x and is_estimate(x, None))
    if added:
        added.remove_edges_from(but)
        H.remove_edges_from(added.edges)


@collector_paused()
def with_estimates(
    H: nx.Graph,
    observations: Observations,
    pairs: Pairs,
    values: np.ndarray,
    details: Mapping[str, np.ndarray],
) -> nx.Graph:
    """H, a simple copy, with each pair made an edge that holds its estimate.

    `details` are further attributes, such as the bounds. They are left out where they are NaN.
    """
    weight = observations.weight
    flag_edges(H, weight)
    observed = observations.known.find(*pairs) >= 0
    table = np.column_stack([values, *details.values()])

    def edges() -> Iterator[tuple[Node, Node, dict[Any, Any]]]:
        for (u, v), is_known, row in zip(
            observations.named(pairs), observed.tolist(), table, strict=True
        ):
            value, *rest = row.tolist()
            if earlier := H.get_edge_data(u, v, {}):
                forget_estimate(earlier, weight)
            if is_known:
                data = {PREDICTED: value, OBSERVED: True}
            else:
                data = estimate_attributes(value, weight, earlier)
            data.update(
                (name, x) for name, x in zip(details, rest, strict=True) if not math.isnan(x)
            )
            yield u, v, data

    H.add_edges_from(edges())
    return H


def estimated_edges(H: nx.Graph, observations: Observations) -> Edges:
    """The pairs that are not measured and have an estimate in H, with that estimate."""
    index = observations.index
    listed = [(u, v) for u, v, data in H.edges(data=True) if is_estimate(data, observations.weight)]
    pairs = observations.known.distinct(*numbered(index, listed, "H"))
    pairs = subset(pairs, ~np.isin(observations.states(pairs), (State.MEASURED, State.IMPOSSIBLE)))
    values = estimates_of(H, observations.named(pairs))[:, 0]
    return replace(observations.known.only(pairs), w=values)[~np.isnan(values)]


def estimates_of(H: nx.Graph, pairs: Iterable[Sequence[Node]]) -> np.ndarray:
    """For each pair a row of its estimate and bounds, NaN for what H lacks."""
    found = (H.get_edge_data(u, v, {}) for u, v, *_ in pairs)
    rows = [[data.get(name, math.nan) for name in (PREDICTED, LOW, HIGH)] for data in found]
    return np.array(rows, float).reshape(-1, 3)


def probabilities_of(H: nx.Graph, pairs: Iterable[tuple[Node, Node]]) -> np.ndarray:
    """The probability of a missed tie, or NaN for a pair that has none."""
    return np.array([H.get_edge_data(u, v, {}).get(PROBABILITY, np.nan) for u, v in pairs], float)
