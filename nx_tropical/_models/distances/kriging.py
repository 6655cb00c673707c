"""Smoothing over pairs: a model makes like errors for pairs whose ends lie near each other.

The covariance of two pairs is the product of those of their ends. Each node is described by its
nearness to some hubs, so the work is linear in the edges.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._observations.edges import Edges
from ..._runtime.compiling import kernel
from ..._runtime.parallel import checkpoint
from ..blending import product

REACH = 0.8  # mean distances, over which the covariance of two nodes falls by e
NOISE = 0.03  # the variance of a pair's own residual, over that of the smooth part
ONE_WAY = 0.5  # the share of the smooth part in which the two ways of a digraph may differ
STEPS = 30  # of conjugate gradients


def features_of(to_hubs: np.ndarray, hubs: list[int]) -> np.ndarray:
    """From distances (nodes, hubs), rows whose inner products are Nyström's covariances."""
    near = np.exp(-to_hubs / REACH)
    values, vectors = np.linalg.eigh((near[hubs] + near[hubs].T) / 2)
    kept = values > 0.02
    return np.ascontiguousarray(product(near, vectors[:, kept] / np.sqrt(values[kept])))


def kriged(
    residuals: Edges, features: np.ndarray
) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    u, v = residuals.pairs
    own_way = (1 + ONE_WAY * residuals.directed) / 2

    def mixed(multiples: np.ndarray) -> np.ndarray:
        """(nodes, features): times the features, the smooth part that the pairs give."""
        one_way = product(features.T, _spread(multiples, features, u, v))
        return np.ascontiguousarray(
            product(features, own_way * one_way + (1 - own_way) * one_way.T)
        )

    solution = np.zeros(len(residuals))
    left = direction = residuals.w
    for _ in range(STEPS):
        checkpoint()
        size = np.sum(left**2)
        if size <= 1e-6 * np.sum(residuals.w**2):
            break
        image = _products(mixed(direction), features, u, v) + NOISE * direction
        step = size / np.sum(direction * image)
        solution = solution + step * direction
        left = left - step * image
        direction = left + np.sum(left**2) / size * direction
    smooth = mixed(solution)
    return lambda u, v: _products(smooth, features, u, v)


@kernel
def _spread(
    multiples: np.ndarray, features: np.ndarray, u: np.ndarray, v: np.ndarray
) -> np.ndarray:
    """For each node u, the sum over its pairs of the multiple times row v of `features`."""
    sums = np.zeros(features.shape)
    for pair in range(len(u)):
        total, row, multiple = sums[u[pair]], features[v[pair]], multiples[pair]
        for k in range(len(row)):
            total[k] += multiple * row[k]
    return sums


@kernel
def _products(left: np.ndarray, right: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """The inner product of row u of `left` and row v of `right`, for each pair."""
    found = np.empty(len(u))
    for pair in range(len(u)):
        total = 0.0
        for k in range(left.shape[1]):
            total += left[u[pair], k] * right[v[pair], k]
        found[pair] = total
    return found
