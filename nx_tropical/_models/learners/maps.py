"""Places in a few dimensions, each with a height that every journey from it or to it must climb.

    distance(u, v) = r + bend · r³ + height out[u] + height in[v],  r = |place[u] − place[v]|

Heights are the access roads of a map and the last links of a computer network. The bend lets the
places lie on a sphere.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._observations.edges import Edges, joined
from ..._runtime.adam import adam
from ..._runtime.compiling import kernel
from ..._runtime.parallel import checkpoint

MOST_DIMENSIONS = 4
STEPS = 120
STEPS_AT_ONCE = 20
HINTS_AT_ONCE = 1000  # and one for each node; they take turns, since all would take long
RATE = 0.05  # of Adam's steps at first, in mean distances; it falls to 0
HEIGHT_RIDGE = 0.05  # edges' worth of belief that a height is 0
ONE_WAY_RIDGE = 1.0  # and that a node's two heights are equal
HINT_FIRST = 2.0  # edges' worth of weight that a node's hints have together, at first and at last
HINT_LAST = 0.05
HUBER = 0.3  # mean distances, past which an error pulls no harder

REACH = 0.8  # mean distances, over which the covariance of two nodes falls by e
NOISE = 0.03  # the variance of a pair's own residual, over that of the smooth part
ONE_WAY = 0.5  # the share of the smooth part in which the two ways of a digraph may differ
KRIGING_STEPS = 30  # of conjugate gradients


class Coordinates(NamedTuple):
    places: np.ndarray  # (nodes, dimensions)
    heights: np.ndarray  # (nodes, 2): out and in
    bend: float

    def __call__(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        r = np.linalg.norm(self.places[u] - self.places[v], axis=-1)
        return np.maximum(r + self.bend * r**3 + self.heights[u, 0] + self.heights[v, 1], 0)


def scaled(hubs: dict[int, np.ndarray], fallback: float) -> np.ndarray:
    """(nodes, dimensions): classical scaling of the hubs, with all nodes placed among them."""
    squares = np.nan_to_num(np.column_stack(list(hubs.values())), posinf=fallback) ** 2
    among = squares[list(hubs)]
    among = (among + among.T) / 2
    centred = among - among.mean(axis=0) - among.mean(axis=1)[:, None] + among.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    kept = np.flatnonzero(values > 1e-6 * abs(values).max())[::-1][:MOST_DIMENSIONS]
    if not len(kept):
        return np.zeros((len(squares), 1))
    return (among.mean(axis=0) - squares) @ (vectors[:, kept] / (2 * np.sqrt(values[kept])))


def fit_coordinates(
    edges: Edges,
    hints: Edges,
    start: np.ndarray,
    dimensions: int,
    *,
    heights: bool,
    steps: int = STEPS,
) -> Coordinates:
    """The coordinates that fit the distances best.

    `edges` have a mean of about 1. `hints` are rough distances, that keep a map from folding.
    """
    start = start - start.mean(axis=0)
    start = start @ np.linalg.eigh(start.T @ start)[1][:, ::-1]
    count = min(HINTS_AT_ONCE + edges.n, len(hints))
    unknowns = np.zeros((edges.n + 1, dimensions + 2))  # places and heights; the bend comes last
    given = min(dimensions, start.shape[1])
    unknowns[:-1, :given] = start[:, :given]
    unknowns[:-1, :dimensions] += np.random.default_rng(0).normal(0, 0.01, (edges.n, dimensions))
    moments = np.zeros((2, *unknowns.shape))
    for first in range(0, steps, STEPS_AT_ONCE):
        checkpoint()
        hinting = HINT_FIRST * (HINT_LAST / HINT_FIRST) ** (first / (steps - STEPS_AT_ONCE))
        some = hints[(first // STEPS_AT_ONCE * count + np.arange(count)) % max(len(hints), 1)]
        (u, v), w = joined(edges.pairs, some.pairs), np.r_[edges.w, some.w]
        each = hinting / max(count / edges.n, 1)
        sample_weight = np.r_[np.ones(len(edges)), np.full(count, each)]
        _descend(unknowns, moments, u, v, w, sample_weight, edges.directed, heights, first, steps)
    level, lean = unknowns[:-1, -2], unknowns[:-1, -1]
    both = np.column_stack([level + lean, level - lean])
    return Coordinates(unknowns[:-1, :dimensions], both, float(unknowns[-1, 0]))


@kernel
def _descend(
    unknowns: np.ndarray,
    moments: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
    w: np.ndarray,
    sample_weight: np.ndarray,
    directed: bool,
    heights: bool,
    first: int,
    steps: int,
) -> None:
    """Some of Adam's steps. `sample_weight` is how much each distance counts.

    A node's row of `unknowns` holds its place, its mean height and half the gap between its two.
    """
    n = len(unknowns) - 1
    level = unknowns.shape[1] - 2
    lean = level + 1
    slopes = np.empty_like(unknowns)
    for step in range(first, first + STEPS_AT_ONCE):
        slopes[:] = 0
        bend = unknowns[n, 0]
        for edge in range(len(w)):
            a = u[edge]
            b = v[edge]
            square = 1e-12
            for k in range(level):
                square += (unknowns[a, k] - unknowns[b, k]) ** 2
            r = math.sqrt(square)
            climb = unknowns[a, level] + unknowns[a, lean] + unknowns[b, level] - unknowns[b, lean]
            error = sample_weight[edge] * min(
                max(r + bend * r * square + climb - w[edge], -HUBER), HUBER
            )
            gradient = error * (1 + 3 * bend * square) / r
            for k in range(level):
                along = gradient * (unknowns[a, k] - unknowns[b, k])
                slopes[a, k] += along
                slopes[b, k] -= along
            if heights:
                slopes[n, 0] += error * r * square
                slopes[a, level] += error
                slopes[b, level] += error
                slopes[a, lean] += error * directed
                slopes[b, lean] -= error * directed
        for node in range(n):
            slopes[node, level] += HEIGHT_RIDGE * unknowns[node, level]
            slopes[node, lean] += ONE_WAY_RIDGE * unknowns[node, lean]

        rate = (
            RATE * (1 - step / steps) * math.sqrt(1 - 0.99 ** (step + 1)) / (1 - 0.9 ** (step + 1))
        )
        for node in range(n + 1):
            for k in range(lean + 1):
                mean, square = moments[0, node, k], moments[1, node, k]
                mean, square, move = adam(mean, square, slopes[node, k], 0.99, 1e-6)
                moments[0, node, k], moments[1, node, k] = mean, square
                unknowns[node, k] -= rate * move if node < n else rate * move / 10
        unknowns[n, 0] = max(unknowns[n, 0], 0.0)


def features_of(to_hubs: np.ndarray, hubs: list[int]) -> np.ndarray:
    """From distances (nodes, hubs), rows whose inner products are Nyström's covariances."""
    near = np.exp(-to_hubs / REACH)
    values, vectors = np.linalg.eigh((near[hubs] + near[hubs].T) / 2)
    kept = values > 0.02
    return np.ascontiguousarray(near @ (vectors[:, kept] / np.sqrt(values[kept])))


def kriged(
    residuals: Edges, features: np.ndarray
) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    """A function from pairs to the smooth part of their residuals."""
    from scipy.sparse.linalg import LinearOperator, cg  # slow to import

    u, v = residuals.pairs
    own_way = (1 + ONE_WAY * residuals.directed) / 2

    def mixed(multiples: np.ndarray) -> np.ndarray:
        """(nodes, features): times the features, the smooth part that the pairs give."""
        one_way = features.T @ _spread(multiples, features, u, v)
        return np.ascontiguousarray(features @ (own_way * one_way + (1 - own_way) * one_way.T))

    def covariance_times(multiples: np.ndarray) -> np.ndarray:
        checkpoint()
        return np.asarray(_products(mixed(multiples), features, u, v) + NOISE * multiples)

    covariance = LinearOperator((len(u), len(u)), covariance_times, dtype=float)
    solution, _ = cg(covariance, residuals.w, rtol=1e-3, maxiter=KRIGING_STEPS)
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
