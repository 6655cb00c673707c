"""Who is present in each wave of a series."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import networkx as nx

from .._support import checks
from .._support.errors import InputError, named, shown, warn
from .attributes import Node, is_missing, measured_weight
from .pairs import IMPOSSIBLE, impossible_in
from .sightings import SEEN_IN, SIGHTINGS
from .timeline import Timeline

Spell: TypeAlias = tuple[float, float]  # the first and the last position


def with_all_present(
    graphs: Mapping[Hashable, nx.Graph], timeline: Timeline, present: Any, weight: Hashable
) -> list[nx.Graph]:
    """For each time a copy of its graph, or a new one, with just those who are present.

    Attributes that a node lacks in one wave are taken from the others.
    """
    waves = [(timeline.position_of(time), G) for time, G in graphs.items() if len(G)]
    waves.sort(key=lambda wave: wave[0])
    spells = _from_first_to_last(waves) | _stated(present, timeline, waves)
    attributes: dict[Node, list[tuple[float, dict[Any, Any]]]] = {node: [] for node in spells}
    for position, G in waves:
        for node, data in G.nodes(data=True):
            if data and (not attributes[node] or attributes[node][-1][1] != data):
                attributes[node].append((position, data))
    never_meet = _always_impossible([G for _, G in waves])

    found = []
    for time, now in zip(timeline.times, timeline.positions.tolist(), strict=True):
        is_given = len(graphs.get(time, ())) > 0
        G = graphs[time].copy() if is_given else _like(waves[0][1])
        here = {node: None for node, own in spells.items() if any(a <= now <= b for a, b in own)}
        _remove(G, [node for node in G if node not in here], time, weight)
        new = {node for node in here if node not in G}
        for node in here:
            G.add_nodes_from([(node, _nearest(attributes[node], now) | G.nodes.get(node, {}))])
        if apart := [(u, v) for u, v in never_meet if u in G and v in G and {u, v} & new]:
            G.graph[IMPOSSIBLE] = [*impossible_in(G), *apart]
        found.append(G)
    return found


def _like(G: nx.Graph) -> nx.Graph:
    H = nx.DiGraph() if G.is_directed() else nx.Graph()
    H.graph.update({name: value for name, value in G.graph.items() if name != IMPOSSIBLE})
    return H


def _from_first_to_last(waves: list[tuple[float, nx.Graph]]) -> dict[Node, list[Spell]]:
    """Those of the last wave go on."""
    spells: dict[Node, list[Spell]] = {}
    for position, G in waves:
        last = math.inf if position == waves[-1][0] else position
        for node in G:
            spells[node] = [(spells[node][0][0] if node in spells else position, last)]
    return spells


def _stated(
    present: Any, timeline: Timeline, waves: list[tuple[float, nx.Graph]]
) -> dict[Node, list[Spell]]:
    if present is None:
        return {}
    if not isinstance(present, Mapping):
        raise checks.bad_argument("present", present, "a dict from individuals to (first, last)")
    if strangers := [node for node in present if not any(node in G for _, G in waves)]:
        warn(
            f"{len(strangers):,} individuals of ",
            named("present"),
            f", such as {shown(strangers[0])}, are in no wave. They are estimated as newcomers.",
        )
    return {node: _spells(node, given, timeline) for node, given in present.items()}


def _spells(node: Node, given: Any, timeline: Timeline) -> list[Spell]:
    try:
        parts = [*given]
        are_several = all(isinstance(x, Iterable) and not isinstance(x, str) for x in parts)
        spells = [
            (
                -math.inf if is_missing(first) else timeline.position_of(first),
                math.inf if is_missing(last) else timeline.position_of(last),
            )
            for first, last in (parts if are_several else [parts])
        ]
        if all(first <= last for first, last in spells):
            return spells
    except (TypeError, ValueError):
        pass
    allowed = f"its first and its last time, like {shown(timeline.times[0])}, or a list of such"
    raise checks.bad_argument(f"present[{shown(node)}]", given, allowed)


def _remove(G: nx.Graph, nodes: list[Node], time: Hashable, weight: Hashable) -> None:
    """A table may list zeros and NA for one that was not there, but no tie."""
    for node in nodes:
        arcs = [
            *G.edges(node, data=True),
            *(G.in_edges(node, data=True) if isinstance(G, nx.DiGraph) else ()),
        ]
        if any(abs(measured_weight(u, v, data, weight)) > 0 for u, v, data in arcs):
            raise InputError(
                f"{shown(node)} has a weight in the wave {time}, but by ",
                named("present"),
                " it was not there.",
            )
    G.remove_nodes_from(nodes)


def _nearest(changes: list[tuple[float, dict[Any, Any]]], now: float) -> dict[Any, Any]:
    """The latest value of each attribute so far, or else its first. Sightings are one wave's."""
    past = [data for position, data in changes if position <= now]
    future = [data for position, data in changes if position > now]
    merged = {name: x for data in (*future[::-1], *past) for name, x in data.items()}
    return {name: x for name, x in merged.items() if name not in (SIGHTINGS, SEEN_IN)}


def _always_impossible(graphs: list[nx.Graph]) -> list[tuple[Node, Node]]:
    """The pairs that could not meet in any wave that has both."""
    listed = [G.__class__(impossible_in(G)) for G in graphs]
    pairs = dict.fromkeys((u, v) for apart in listed for u, v in apart.edges())
    waves = list(zip(graphs, listed, strict=True))
    return [
        (u, v)
        for u, v in pairs
        if all(apart.has_edge(u, v) for G, apart in waves if u in G and v in G)
    ]
