"""Counts in one table, and the effort behind them in a matrix, or for each individual."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from itertools import combinations
from typing import Any

import networkx as nx

from .._api.question import MAX_PAIRS
from .._observations.effort import COUNT, EFFORT
from .._observations.kinds import NOTE, WEIGHT_KIND
from .._observations.pairs import IMPOSSIBLE
from .._observations.settings import WRITTEN_ZEROS
from .._support import checks
from .._support.errors import Option, counted, shown
from .cells import cell_of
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
    for name in ("absent", WRITTEN_ZEROS, WEIGHT_KIND, NOTE):
        G.graph.pop(name, None)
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
    amounts = [amount for *_, amount in counts.edges(data="weight", default=0)]
    if any(amount % 1 for amount in amounts) and max(amounts) <= 1:
        raise request.error(
            "the weights lie between 0 and 1, as rates do, and would be divided by ",
            Option("effort"),
            ". Give the counts.",
        )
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
    request.say(f"the weight is {COUNT} over {EFFORT}")
    return G


def of_individuals(counts: nx.Graph, efforts: Mapping[Any, Any], request: Request) -> nx.Graph:
    """A pair is watched while either of its two is, so its effort is their sum."""
    own = {str(cell_of(node)): node for node in counts}
    hours = {}
    for label, effort in efforts.items():
        if (amount := checks.finite(f"The effort of {shown(label)}", effort)) < 0:
            raise checks.bad_argument(f"The effort of {shown(label)}", effort, "at least 0")
        hours[own.get(str(cell_of(label)), request.label(cell_of(label)))] = amount
    sides = nx.get_node_attributes(counts, "bipartite")
    watched_sides = {sides.get(node) for node in hours if node in counts}
    lacking = [
        x for x in counts if x not in hours and (sides.get(x) in watched_sides or not watched_sides)
    ]
    if lacking:
        raise request.error(
            Option("effort"), f" lacks {listing(lacking, 5)}. Give 0 for one that was never focal."
        )
    G = nx.empty_graph([*counts, *(node for node in hours if node not in counts)])
    if len(G) ** 2 > 2 * MAX_PAIRS:
        raise request.error(f"with effort every pair is an edge, and the limit is {MAX_PAIRS:,}.")
    if sides and len(G) > len(counts):
        if len(watched_sides) > 1:
            raise request.error(f"the side of {listing([*G][len(counts) :], 5)} is unknown.")
        sides = dict.fromkeys(G, *watched_sides) | sides
        nx.set_node_attributes(G, sides, "bipartite")
    G.add_weighted_edges_from(
        (u, v, hours.get(u, 0) + hours.get(v, 0))
        for u, v in combinations(G, 2)
        if not sides or sides[u] != sides[v]
    )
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
