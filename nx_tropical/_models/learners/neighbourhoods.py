"""What the edges around a pair of nodes say about its weight."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._observations.edges import Edges
from ..accounts import REVERSE
from .features import Feature, Features, Role, estimate
from .learner import Description, Learner, Predictor, Query, Training
from .strength import offsets, signed_root
from .walks import Adjacency, Column, walk

STRENGTH = estimate("strength")
PAIR_FEATURES = {
    "common neighbours": Column.COMMON,
    "common share": Column.COMMON_SHARE,
    "rare common neighbours": Column.RARE_COMMON,
    "cosine": Column.COSINE,
    "flow": Column.FLOW,
    "widest path": Column.WIDEST_PATH,
    "shortest path": Column.SHORTEST_PATH,
    "largest gap": Column.LARGEST_GAP,
    "squared gap": Column.SQUARED_GAP,
    "covariance": Column.COVARIANCE,
}
COMMON_END_FEATURES = {
    "mean to common": Column.MEAN_TO_COMMON,
    "largest to common": Column.LARGEST_TO_COMMON,
    "neighbours shared": Column.NEIGHBOURS_SHARED,
    "strength shared": Column.STRENGTH_SHARED,
}


class Neighbourhoods:
    """The walks of an undirected graph."""

    def __init__(self, edges: Edges) -> None:
        n = edges.n
        root = signed_root(edges.w)
        surprise = root - offsets(replace(edges, w=root))(edges.u, edges.v)
        node = np.r_[edges.u, edges.v]
        weight = np.tile(edges.w, 2)
        order = np.lexsort((-np.abs(weight), node))
        degree = np.bincount(node, minlength=n)
        self.adjacency = Adjacency(
            start=np.r_[0, np.cumsum(degree)],
            neighbour=np.r_[edges.v, edges.u][order].astype(np.int32),
            weight=weight[order].astype(np.float32),
            root=np.tile(root, 2)[order].astype(np.float32),
            surprise=np.tile(surprise, 2)[order].astype(np.float32),
            size=np.bincount(node, np.abs(weight), n) + 1e-9,
        )
        largest = np.full(n, -np.inf)
        least = np.full(n, np.inf)
        np.maximum.at(largest, node, weight)
        np.minimum.at(least, node, weight)
        total = edges.node_sums(edges.w, edges.w)
        of_nodes = {
            "degree": degree,
            "total": total,
            Feature("mean", Role.OWN_MEAN): (total + 1) / (degree + 1),
            "mean root": (edges.node_sums(root, root) + 1) / (degree + 1),
            "largest": np.where(degree > 0, largest, 0),
            "least": np.where(degree > 0, least, 0),
        }
        self.of_nodes = {name: values.astype(np.float32) for name, values in of_nodes.items()}

    def describe(self, u: np.ndarray, v: np.ndarray) -> Description:
        walked = walk(self.adjacency, np.r_[u, v], np.r_[v, u])
        from_u, from_v = np.split(walked, 2, axis=1)
        # A walk sees all the edges of its near end, so the end with more is the one to ask.
        ask_u = self.of_nodes["degree"][u] >= self.of_nodes["degree"][v]
        pair = {
            name: np.where(ask_u, from_u[column], from_v[column])
            for name, column in PAIR_FEATURES.items()
        }
        return Description(pair, self._end(u, from_u), self._end(v, from_v))

    def _end(self, nodes: np.ndarray, walked: np.ndarray) -> Features:
        features = {name: walked[column] for name, column in COMMON_END_FEATURES.items()}
        features["closest neighbours"] = walked[Column.CLOSEST_NEIGHBOURS]
        return features | {name: values[nodes] for name, values in self.of_nodes.items()}


@dataclass(frozen=True)
class Surroundings(Learner):
    """Node strengths, neighbourhoods and, on a digraph, the reverse arc. Every fit has them."""

    name = ""

    def fit(self, training: Training) -> Predictor:
        return training.derived(FittedSurroundings)


class FittedSurroundings:
    def __init__(self, training: Training) -> None:
        self.edges = edges = training.edges
        self.strength = training.strength
        self.either_way = Neighbourhoods(edges.undirected() if edges.directed else edges)
        self.by_role = Neighbourhoods(edges.split()) if edges.directed else None

    def __call__(self, query: Query) -> Features:
        u, v, *_ = query
        expected = self.strength(u, v)
        walked = self.either_way.describe(u, v)
        features = query.arranged(walked._replace(pair={STRENGTH: expected} | walked.pair))
        if self.by_role is None:
            return features

        _, as_source, as_target = self.by_role.describe(u, v + self.edges.n)
        for name in COMMON_END_FEATURES:  # a source and a target share no neighbour
            del as_source[name], as_target[name]
        back = self.edges.find(v, u)
        returned = back >= 0
        pair = {
            "reverse known": returned,
            "reverse weight": np.where(returned, self.edges.w[back], expected),
            "reverse surprise": returned * (self.edges.w[back] - self.strength(v, u)),
        }
        pair = {Feature(name, source=REVERSE): column for name, column in pair.items()}
        if query.u_is_thin is not None:
            pair["source is thin"] = query.u_is_thin
        return features | query.arranged(Description(pair, as_source, as_target), by_role=True)
