"""Versions 1 to 4: the far end's mean weight to nodes that are like the near end."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..._models.learners.features import Features
from ..._models.learners.learner import Description, Predictor, Query, Source, Training
from ..._models.learners.neighbourhoods import FittedSurroundings
from ..._models.learners.walks import Adjacency, strongest_edges
from ..._runtime.compiling import kernel, subroutine

NAMES = ("alike by cosine", "alike by distance", "alike by covariance")


@dataclass(frozen=True)
class SimilarPartners(Source):
    name = "similar partners"

    def fit(self, training: Training) -> Predictor:
        """Its columns do not begin with its name."""
        by_role = training.derived(FittedSurroundings).by_role

        def features(query: Query) -> Features:
            found = query.arranged(self.changing(training, query.u, query.v))
            if by_role is None:
                return found
            roles = _described(by_role.adjacency, query.u, query.v + training.edges.n)
            return found | query.arranged(roles, by_role=True)

        return features

    def changing(self, known: Training, u: np.ndarray, v: np.ndarray) -> Description:
        return _described(known.derived(FittedSurroundings).either_way.adjacency, u, v)


def _described(graph: Adjacency, u: np.ndarray, v: np.ndarray) -> Description:
    near, far, n = np.r_[u, v], np.r_[v, u], len(graph.size)
    view = Viewpoint(np.full(n, -1), np.zeros((n, len(Shared)), np.float32))
    rows = np.zeros((len(near), len(NAMES)), np.float32)
    _walk(graph, near, far, np.argsort(near), view, rows)
    at_u, at_v = (dict(zip(NAMES, half.T, strict=True)) for half in np.split(rows, 2))
    return Description({}, at_u, at_v)


class Shared(IntEnum):
    """Sums over the neighbours that two nodes share."""

    COUNT = 0
    PRODUCTS = 1
    SQUARED_GAPS = 2
    SURPRISE_PRODUCTS = 3


class Viewpoint(NamedTuple):
    owner: np.ndarray  # (nodes,): the near end that each node's `sums` belong to
    sums: np.ndarray  # (nodes, len(Shared))


@subroutine
def _compare_with_others(graph: Adjacency, u: int, view: Viewpoint) -> None:
    """Sum over the neighbours that u shares with each node two steps away."""
    for edge in strongest_edges(graph, u):
        root = graph.root[edge]
        surprise = graph.surprise[edge]
        for onward in strongest_edges(graph, graph.neighbour[edge]):
            other = graph.neighbour[onward]
            if view.owner[other] != u:
                view.owner[other] = u
                for column in range(view.sums.shape[1]):
                    view.sums[other, column] = 0
            gap = root - graph.root[onward]
            view.sums[other, Shared.COUNT.value] += np.float32(1)
            view.sums[other, Shared.PRODUCTS.value] += root * graph.root[onward]
            view.sums[other, Shared.SQUARED_GAPS.value] += gap * gap
            view.sums[other, Shared.SURPRISE_PRODUCTS.value] += surprise * graph.surprise[onward]


@subroutine
def _similar_nodes(graph: Adjacency, u: int, v: int, view: Viewpoint, row: np.ndarray) -> None:
    """Three means of v's weights, in which nodes like u count most. Each starts from a prior."""
    by_cosine = cosines = by_nearness = nearnesses = 1e-3
    by_covariance = 0.0
    covariances = 0.1
    for edge in strongest_edges(graph, v):
        other = graph.neighbour[edge]
        if other == u or view.owner[other] != u:
            continue
        count = view.sums[other, Shared.COUNT.value]
        products = view.sums[other, Shared.PRODUCTS.value]
        cosine = (products**2 / (graph.size[u] * graph.size[other])) ** 2
        nearness = (count / (view.sums[other, Shared.SQUARED_GAPS.value] + 0.3)) ** 3
        covariance = view.sums[other, Shared.SURPRISE_PRODUCTS.value] / (count + 5)
        by_cosine += cosine * graph.weight[edge]
        cosines += cosine
        by_nearness += nearness * graph.weight[edge]
        nearnesses += nearness
        by_covariance += covariance * graph.surprise[edge]
        covariances += abs(covariance)
    row[0] = by_cosine / cosines
    row[1] = by_nearness / nearnesses
    row[2] = by_covariance / covariances


@kernel
def _walk(
    graph: Adjacency,
    near: np.ndarray,
    far: np.ndarray,
    order: np.ndarray,
    view: Viewpoint,
    rows: np.ndarray,
) -> None:
    current = -1
    for pair in order:
        if near[pair] != current:
            current = near[pair]
            _compare_with_others(graph, current, view)
        _similar_nodes(graph, current, far[pair], view, rows[pair])
