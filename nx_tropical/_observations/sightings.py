"""The groups behind an association network.

Each node lists the groups in which it was seen, in one text such as "0 4 7", or "0:0 2:4 2:7" with
the sampling period before each group. As text they last through copies, subgraphs and GraphML.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from numbers import Real

import networkx as nx
import numpy as np
from scipy import sparse

from .attributes import Node
from .edges import Edges, Pairs

SIGHTINGS = "sightings"  # the node attributes that association_network sets
SEEN_IN = "seen_in"
LISTED = re.compile(r"((\d{1,9}:)?\d{1,9}( |$))*")


@dataclass(frozen=True, eq=False)
class Groups:
    members: sparse.csr_array  # (groups, nodes) of 0 and 1
    periods: np.ndarray  # (groups,), numbered from 0 in order; without any, each group is its own

    def together(self, pairs: Pairs, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The groups with both of each pair and those with either, each counted by a weight."""
        both = (self.members.T @ (self.members * weights[:, None])).toarray()
        seen = both.diagonal()
        return both[pairs], seen[pairs[0]] + seen[pairs[1]] - both[pairs]


def seen_in(members: sparse.csr_array, periods: np.ndarray | None) -> list[str]:
    """The text for each node."""
    names = [str(k) if periods is None else f"{periods[k]}:{k}" for k in range(members.shape[0])]
    by_node = members.tocsc()
    starts = by_node.indptr.tolist()
    return [
        " ".join(names[k] for k in by_node.indices[first:last].tolist())
        for first, last in zip(starts, starts[1:], strict=False)
    ]


def read_sightings(G: nx.Graph, nodes: tuple[Node, ...]) -> np.ndarray | None:
    """(nodes,): the number of times that each was seen, or NaN; None if no node has one."""
    seen = [G.nodes[node].get(SIGHTINGS) for node in nodes]
    counts = np.array([x if isinstance(x, Real) else np.nan for x in seen], float)
    return None if np.isnan(counts).all() else counts


def read_groups(
    G: nx.Graph, nodes: tuple[Node, ...], known: Edges, efforts: np.ndarray
) -> Groups | None:
    """None if there are none, or if they are not what the weights came from any more."""
    texts = [str(G.nodes[node].get(SEEN_IN, "")) for node in nodes]
    if G.is_directed() or not any(texts) or not all(map(LISTED.fullmatch, texts)):
        return None
    listed = [text.split() for text in texts]
    names, group = np.unique([name for own in listed for name in own], return_inverse=True)
    node = np.repeat(np.arange(len(nodes)), list(map(len, listed)))
    groups = Groups(
        members=sparse.csr_array((np.ones(len(node)), (group, node)), (len(names), len(nodes))),
        periods=np.unique([int(name.partition(":")[0]) for name in names], return_inverse=True)[1],
    )
    both, _ = groups.together(known.pairs, np.ones(len(names)))
    counts = known.w * efforts
    if ":" in names[0]:  # a pair counts once in a period, however many groups it shared
        fits = bool(np.all((counts <= both + 1e-6) & ((counts > 0) == (both > 0))))
    else:
        fits = np.allclose(counts, both, atol=1e-6)
    return groups if fits else None
