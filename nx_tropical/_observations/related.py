"""Other networks on the same nodes."""

from __future__ import annotations

import logging
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from .._support import checks
from .._support.errors import InputError, Message, named, shown, warn
from .attributes import Node, edge_table, numeric_attributes
from .edges import Edges, joined, places, subset
from .pairs import IMPOSSIBLE, impossible_in, numbered, numbering
from .profiles import Profile, profile_of, side_mask
from .provenance import is_ours

FEW_ON_NON_EDGES = 0.03  # of the known pairs that chance would put on a related network's non-edges
LEAST_COPIES = 10  # equal weights, from which two networks are one
BY_CHANCE = 10  # such pairs; the lack of fewer says nothing


@dataclass(frozen=True, eq=False)
class Related:
    """Another network on the same nodes."""

    name: str
    known: Edges
    weightless: Edges
    present: np.ndarray  # (nodes,), true or false
    lists_all: bool = False  # its measurements; if not, the other pairs of present nodes are zeros
    profile: Profile | None = None  # from its ties that are no pairs of our network

    @property
    def label(self) -> str:
        """What a model knows it by."""
        return f"related {self.name!r}"

    def weights_of(self, u: np.ndarray, v: np.ndarray, *, directed: bool) -> np.ndarray:
        """NaN where unknown. An undirected pair gets the mean of a digraph's two ways."""
        if self.known.directed and not directed:
            return (self.weights_of(u, v, directed=True) + self.weights_of(v, u, directed=True)) / 2
        return np.where(self.is_known(u, v), np.nan_to_num(self.known.weights_of(u, v)), np.nan)

    def is_known(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        if self.lists_all:
            return self.known.find(u, v) >= 0
        return self.present[u] & self.present[v] & (self.weightless.find(u, v) < 0)

    @property
    def is_complete(self) -> bool:
        return bool((self.n_partners == self.known.n - 1).all())

    def among(self, nodes: np.ndarray) -> Related:
        """On some of the nodes, which are numbered anew in this order."""
        place = places(self.known.n, nodes)
        return replace(
            self,
            known=self.known.renumbered(place, len(nodes)),
            weightless=self.weightless.renumbered(place, len(nodes)),
            present=self.present[nodes],
            profile=self.profile and self.profile.among(nodes),
        )

    @property
    def n_partners(self) -> np.ndarray:
        """(2, nodes): each node's measured pairs as a source and as a target."""
        if self.lists_all:
            return self.known.role_sums(1.0)
        return (self.present.sum() - 1 - self.weightless.role_sums(1.0)) * self.present


def related_graphs(related: Any) -> dict[str, nx.Graph | str]:
    """By name: a graph, or the name of an edge attribute."""
    if related is None:
        return {}
    if not isinstance(related, Mapping) or not all(
        isinstance(H, nx.Graph | str) for H in related.values()
    ):
        allowed = "a dict from names to NetworkX graphs or edge attributes, such as {'kinship': K}"
        given = related.values() if isinstance(related, Mapping) else [related]
        error = checks.bad_argument("related", related, allowed)
        raise InputError(error.message, checks.on_reading(*given))
    graphs = {str(name): H for name, H in related.items()}
    if len(graphs) < len(related):
        raise checks.bad_argument("related", list(related), "a dict whose names differ as text")
    return graphs


def read_related(
    given: nx.Graph | str,
    name: str,
    G: nx.Graph,
    index: Mapping[Node, int],
    weight: Hashable,
    sides: np.ndarray | None,
) -> Related:
    if isinstance(given, str):
        return _from_attribute(given, name, G, index, weight)
    return _from_graph(given, name, index, weight, sides)


def with_shared_gaps(related: Related, given: nx.Graph | str, known: Edges) -> Related:
    """If a network has edges just where ours was measured, its non-edges are gaps and no zeros."""
    if isinstance(given, str) or given.graph.get("absent") is not None:
        return related
    theirs = related.known
    pairs = known.pairs
    if theirs.directed and not known.directed:
        pairs = joined(pairs, (known.v, known.u))
    pairs = subset(pairs, related.is_known(*pairs))
    zeros = theirs.lacking(*pairs)
    n_pairs = related.n_partners[0].sum() / (1 if theirs.directed else 2)
    by_chance = len(pairs[0]) * (1 - len(theirs) / max(n_pairs, 1))
    if by_chance < BY_CHANCE or len(zeros[0]) > FEW_ON_NON_EDGES * by_chance:
        return related
    warn(
        f"The related network {related.name!r} has an edge wherever a weight is known, so its "
        "non-edges are taken for unknown too. If they are true zeros, set its graph['absent'] to "
        "'zero'."
    )
    return replace(related, known=theirs.plus(zeros, 0.0), lists_all=True)


def require_no_copy(related: Related, known: Edges) -> None:
    """Refuse a network that repeats the known weights, in any unit, and has no others.

    Held-out weights would be read from it, so every error would seem to be 0. Ties that are all
    alike, as in two networks of zeros and ones, show nothing.
    """
    ties = known[known.w != 0]
    if len(ties) < LEAST_COPIES or not np.ptp(ties.w):
        return
    ratios = related.weights_of(*ties.pairs, directed=known.directed) / ties.w
    if not (ratios[0] and np.allclose(ratios, ratios[0], atol=0)):
        return
    theirs = related.known[related.known.w != 0]
    if len(known.lacking(*theirs.pairs)[0]) == 0:
        raise InputError(
            f"The related network {related.name!r} holds the very weights to be estimated, and no "
            "others, so the bounds would be far too narrow. Leave it out of ",
            named("related"),
            ".",
        )


def _from_attribute(
    attribute: str, name: str, G: nx.Graph, index: Mapping[Node, int], weight: Hashable
) -> Related:
    """It is unknown on a pair that is no edge. Parallel edges give their mean."""
    subject = f"The related network {name!r} is the edge attribute {attribute!r}"
    if attribute == weight or is_ours(attribute):
        raise InputError(f"{subject}, which holds the very weights to be estimated.")
    table = edge_table(G, index, attribute)
    rows = table[~np.isnan(table["w"])]
    if not len(rows):
        numeric = ", ".join(map(shown, numeric_attributes(G)))
        raise InputError(
            f"{subject}, which no edge has. The numeric ones are {numeric}. For a file, give the "
            "graph that read_network makes of it."
        )
    sums = Edges.summed(len(index), G.is_directed(), rows["u"], rows["v"], rows["w"])
    known = replace(sums, w=sums.w / np.bincount(sums.find(rows["u"], rows["v"])))
    return Related(name, known, known[:0], np.ones(len(index), bool), lists_all=True)


def _from_graph(
    H: nx.Graph, name: str, index: Mapping[Node, int], weight: Hashable, sides: np.ndarray | None
) -> Related:
    """H among the numbered nodes, and as their profile. Its weights may also be in "weight"."""
    shared = [node for node in H if node in index]
    present = np.zeros(len(index), bool)
    present[[index[node] for node in shared]] = True
    is_due = side_mask(present, sides)
    _report_match(H, name, shared, index, n_due=int(is_due.sum()))
    if not any(data for *_, data in H.edges(data=True)):  # bare ties are all alike
        H = H.copy()
        nx.set_edge_attributes(H, 1.0, "weight")
    attributes = numeric_attributes(H)
    if weight not in attributes:
        weight = "weight"
    try:
        table = edge_table(H if len(shared) == len(H) else H.subgraph(shared), index, weight)
    except InputError as error:
        raise InputError(f"In the related network {name!r}: ", error.message) from None
    if H.number_of_edges() and weight not in attributes:
        listed = ", ".join(map(shown, attributes))
        others = f" Its numeric edge attributes are {listed}." if attributes else ""
        raise InputError(
            f"No edge of the related network {name!r} has a known {weight!r}.{others} If its ties "
            "are all alike, give each the weight 1."
        )
    measured = table[~np.isnan(table["w"])]
    known = Edges.summed(len(index), H.is_directed(), measured["u"], measured["v"], measured["w"])
    apart = [(u, v) for u, v in impossible_in(H) if u in index and v in index]
    unmeasured = joined((table["u"], table["v"]), numbered(index, apart, IMPOSSIBLE))
    lists_all = str(H.graph.get("absent")).lower() == "unknown"
    related = Related(name, known, known.only(known.lacking(*unmeasured)), present, lists_all)
    if not is_due.all():  # it has one side only, and so none of our pairs
        related = replace(related, known=known[:0], weightless=known[:0])
    elif len(shared) == len(H):
        return related
    try:
        ties = _other_ties(H, index, weight, with_shared=not is_due.all())
    except InputError as error:
        raise InputError(f"In the related network {name!r}: ", error.message) from None
    profile = profile_of(related.label, ties, present, sides, lists_all=lists_all)
    return replace(related, profile=profile)


def _other_ties(
    H: nx.Graph, index: Mapping[Node, int], weight: Hashable, *, with_shared: bool
) -> sparse.coo_array:
    """A row for each of our nodes, with a column for each node of H and each direction."""
    n = len(index)
    everyone = numbering([*index, *(node for node in H if node not in index)])
    table = edge_table(H, everyone, weight)
    row, column = joined((table["u"], table["v"]), (table["v"], table["u"]))
    kept = (row < n) & ((column >= n) | with_shared)
    column[len(table) :] += len(everyone) if H.is_directed() else 0
    cells = (np.tile(table["w"], 2)[kept], (row[kept], column[kept]))
    return sparse.coo_array(cells, shape=(n, 2 * len(everyone)))


def _report_match(
    H: nx.Graph, name: str, shared: list[Node], index: Mapping[Node, int], n_due: int
) -> None:
    """Say how many nodes matched: as an error for none, and as a warning for some."""
    subject = f"The related network {name!r} has"
    hint = _lookalikes(H, index)
    if not shared:
        if not hint and len(H):
            hint = f" It has {shown(next(iter(H)))}, and the network {shown(next(iter(index)))}."
        raise InputError(f"{subject} no node in common with the network.{hint}")
    report = f"{subject} {len(shared):,} of the network's {len(index):,} nodes.{hint}"
    if len(shared) < n_due or hint:
        warn(report)
    else:
        logging.getLogger("nx_tropical").info(Message(report))


def _lookalikes(H: nx.Graph, index: Mapping[Node, int]) -> str:
    as_text = {str(node): node for node in index if node not in H}
    for node in H:
        if node not in index and str(node) in as_text:
            return (
                f" It has {shown(node)} where the network has {shown(as_text[str(node)])}: text "
                "and numbers are different nodes, which nx.relabel_nodes can make alike."
            )
    return ""
