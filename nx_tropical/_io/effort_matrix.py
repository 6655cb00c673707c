"""Counts in one table, and the effort behind them in a matrix of its own."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import networkx as nx

from .._observations.pairs import IMPOSSIBLE
from .._observations.settings import WRITTEN_ZEROS
from .._support.errors import Option, counted, shown
from .records import COUNT, EFFORT
from .request import Request, listing


def with_rates(
    counts: nx.Graph, efforts: nx.Graph, request: Request, *, is_matrix: bool
) -> nx.Graph:
    """Each watched pair becomes an edge, with the count 0 if it had none. Others are unknown."""
    efforts = nx.relabel_nodes(efforts, _matching(counts, efforts, request, is_matrix))
    if efforts.is_directed() and not counts.is_directed():
        raise request.error(
            "the counts have no direction, but the effort differs between the two ways of a pair. "
            "Say ",
            Option("directed", True),
            " or ",
            Option("directed", False),
            ".",
        )
    G = counts.copy()
    G.graph.pop("absent", None)
    G.graph.pop(WRITTEN_ZEROS, None)
    G.add_nodes_from((node, data) for node, data in efforts.nodes(data=True) if node not in G)
    impossible = type(G)([*G.graph.get(IMPOSSIBLE, ())])
    watched = efforts.to_directed() if G.is_directed() else efforts
    G.add_edges_from(
        (u, v, {"weight": 0.0})
        for u, v, effort in watched.edges(data="weight")
        if effort and not G.has_edge(u, v) and not impossible.has_edge(u, v)
    )
    if added := (not is_matrix) * (G.number_of_edges() - counts.number_of_edges()):
        request.say(f"{counted(added, 'watched pair')} without a row counted as 0")
    if any(count % 1 for *_, count in counts.edges(data="weight", default=0)):
        request.say("the weights are divided by the effort, so they must not be rates already")

    for u, v, data in G.edges(data=True):
        count = data.pop("weight", None)
        effort = watched.get_edge_data(u, v, {"weight": 0.0}).get("weight")
        if (count and not effort) or not 0 <= (effort or 0) < float("inf"):
            raise request.error(
                f"{shown(u)} and {shown(v)} have the count {count}, but their effort is "
                f"{'unknown' if effort is None else f'{effort:g}'}."
            )
        if count is not None and effort:
            data |= {"weight": count / effort, COUNT: count, EFFORT: effort}
    request.found.effort_attribute = EFFORT
    request.say(f"the weight is {COUNT} over {EFFORT} (use it with ", Option("effort", EFFORT), ")")
    return G


def _matching(
    counts: nx.Graph, efforts: nx.Graph, request: Request, is_matrix: bool
) -> dict[Any, Hashable]:
    """For each node of the effort, that of the counts: by its label, or in an array by place."""
    own = {str(node): node for node in counts}
    others = {str(node) for node in efforts}
    if own.keys() == others or (own.keys() < others and not is_matrix):
        return {node: own.get(str(node), node) for node in efforts}
    is_array = hasattr(request.options.effort_table, "dtype")
    if is_matrix and is_array and len(counts) == len(efforts):
        request.say("the effort has no labels, and is taken to be in the order of the counts")
        return dict(zip(efforts, counts, strict=True))
    odd = sorted(own.keys() - others) or sorted(others - own.keys())
    owner = "counts have" if odd[0] in own else "effort has"
    raise request.error(
        f"the counts and the effort must have the same labels; only the {owner} {listing(odd, 5)}."
    )
