"""From a graph to observations."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from .._support import checks
from .._support.errors import InputError, Option, named, shown, warn
from .attributes import Node, edge_table, numeric_attributes
from .edges import Edges, Pairs, pair_keys, subset
from .effort import pooled_rates, read_effort
from .nodes import numbering
from .observations import Observations
from .pairs import read_impossible
from .provenance import is_ours
from .related import read_related, related_graphs
from .settings import Settings, has_written_zeros
from .sightings import read_groups
from .states import NON_EDGES, decide
from .traits import read_trait, trait_names

THE_GRAPH = Option("G", text="G")
ONLY_WEIGHTS = Settings(absent="unknown")


def observe(
    G: nx.Graph,
    weight: Hashable = "weight",
    settings: Settings = ONLY_WEIGHTS,
    *,
    order: Sequence[Node] | None = None,
) -> Observations:
    """Check a graph and number its nodes, in the given order if it has the same nodes."""
    require_graph(G)
    if weight is None or not isinstance(weight, Hashable) or is_ours(weight):
        raise checks.bad_argument("weight", weight, "the name of the measured edge attribute")
    if order is not None:
        _require_nodes(G, order)
    nodes = tuple(G if order is None else order)
    index = numbering(nodes)
    _warn_of_lookalikes(index)

    table = edge_table(G, index, weight)
    impossible = read_impossible(G, index, settings.impossible)
    is_possible = _are_possible(table, impossible, nodes, G.is_directed())
    is_known = ~np.isnan(table["w"]) & is_possible
    if not is_known.any():
        raise _no_weights(G, weight)
    if settings.effort is None:
        measured = table[is_known]
        known = Edges.summed(
            len(nodes), G.is_directed(), measured["u"], measured["v"], measured["w"]
        )
        effort = None
    else:
        efforts = read_effort(G, table, nodes, settings.effort)
        table["unwatched"] = efforts == 0
        is_known &= efforts > 0
        if not is_known.any():
            raise InputError(
                f"Every known weight has {settings.effort} 0, so nothing was observed."
            )
        known, effort = pooled_rates(
            len(nodes), G.is_directed(), table[is_known], efforts[is_known]
        )

    others = table[~is_known & is_possible]
    absent = _absent(G, settings, has_gaps=not others["estimate"].all())
    if absent == "unsure" and not known.w.any():
        raise InputError(
            Option("absent", "unsure"), " learns from the known ties, and every weight is 0."
        )
    lists_zeros = not known.w.all()
    has_zeros = absent == "zero" or lists_zeros or (absent == "unsure" and has_written_zeros(G))
    related = related_graphs(settings.related)
    return Observations(
        nodes=nodes,
        weight=weight,
        known=known,
        marks=decide(others, known, impossible, absent=absent, has_zeros=has_zeros),
        unlisted=NON_EDGES[absent],
        sides=_sides(G, nodes, table["u"][is_possible], table["v"][is_possible]),
        missed=settings.missed_under(absent),
        effort=effort,
        groups=None if effort is None else read_groups(G, nodes, known, effort),
        overwritten=subset((table["u"], table["v"]), table["overwritten"] & is_possible),
        traits=tuple(read_trait(G, nodes, name) for name in trait_names(settings.traits)),
        related=tuple(read_related(H, name, index, weight) for name, H in related.items()),
    )


def _absent(G: nx.Graph, settings: Settings, *, has_gaps: bool) -> str:
    keeps_zeros = has_written_zeros(G) and (has_gaps or not settings.fills_written_zeros)
    return settings.absent_in(G) or ("zero" if keeps_zeros else "unknown")


def _are_possible(
    table: np.ndarray, impossible: Pairs, nodes: Sequence[Node], directed: bool
) -> np.ndarray:
    """Which records are not of impossible pairs. Those may be listed, but not as ties."""
    keys = pair_keys(len(nodes), directed, table["u"], table["v"])
    is_impossible = np.isin(keys, pair_keys(len(nodes), directed, *impossible))
    if len(met := table[is_impossible & (np.abs(table["w"]) > 0)]):
        u, v, w = met[0][["u", "v", "w"]]
        raise InputError(
            f"Edge ({shown(nodes[u])}, {shown(nodes[v])}) has the weight {w:g}, but ",
            named("impossible"),
            " says that the two could not meet.",
        )
    return ~is_impossible


def require_graph(G: Any) -> None:
    if not isinstance(G, nx.Graph):
        raise InputError(
            f"G must be a NetworkX graph; got a {type(G).__name__}.{checks.on_reading(G)}"
        )


def _warn_of_lookalikes(index: Mapping[Node, int]) -> None:
    for node in index:
        if isinstance(node, Real) and str(node) in index:
            warn(
                f"The network has both {shown(node)} and {str(node)!r}, which are different nodes. "
                "If they are one individual, merge them with nx.relabel_nodes(G, str)."
            )
            return


def _require_nodes(G: nx.Graph, nodes: Sequence[Node]) -> None:
    expected = set(nodes)
    if odd := [node for node in nodes if node not in G] or [n for n in G if n not in expected]:
        owner = "G" if odd[0] in G else "the result"
        raise InputError(
            f"result must come from a graph with the nodes of G; only {owner} has {shown(odd[0])}."
        )


def _no_weights(G: nx.Graph, weight: Hashable) -> InputError:
    others = ", ".join(repr(name) for name in numeric_attributes(G) if name != weight)
    advice: list[str | Option]
    if others:
        advice = [
            f"Its numeric edge attributes are {others}; choose one with ",
            Option("weight"),
            ".",
        ]
    else:
        advice = ["It has no other numeric edge attribute." if G.edges else "It has no edges."]
    return InputError(
        "No edge between two nodes of ", THE_GRAPH, f" has a known {weight!r}. ", *advice
    )


def _sides(G: nx.Graph, nodes: Sequence[Node], u: np.ndarray, v: np.ndarray) -> np.ndarray | None:
    """The two sides that the `bipartite` attribute gives, unless an edge contradicts it."""
    labels = nx.get_node_attributes(G, "bipartite")
    names = sorted({str(label) for label in labels.values()})
    if len(labels) < len(nodes) or len(names) != 2:
        return None
    sides = np.array([str(labels[node]) == names[1] for node in nodes])
    return sides if (sides[u] != sides[v]).all() else None
