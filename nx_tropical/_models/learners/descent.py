"""The compiled fit of a member: Adam steps through a soft maximum whose temperature falls.

The 16 terms of a member are the lanes of one vector, the last axis of most arrays here. With
E = exp(G / T) and L = E · exp(S / T), an edge's soft maximum is the logarithm of a dot product.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._runtime.adam import adam
from ..._runtime.compiling import kernel, subroutine
from ..._runtime.simd import (
    exp2,
    full_like,
    load,
    log2,
    maximum,
    minimum,
    prefetch,
    store,
    total,
)

TERMS = 16
OFFSET_RIDGE = 1.0
S_RIDGE = 1.0
# Bounds that keep a path's 2 ** (length / temperature) within float32.
G_BOUND = 1.9
S_BOUND = 1.4
LOOK_AHEAD = 12  # edges; on a large graph, waiting for the far ends' rows is most of the time
LOG2_E = 1.442695


class Trained(NamedTuple):
    """A parameter, and Adam's running means of its gradient and of the gradient's square."""

    value: np.ndarray
    mean: np.ndarray
    square: np.ndarray


class Loss(NamedTuple):
    """Edges in the order of their lower end, and the loss on them."""

    start: np.ndarray  # (nodes + 1,): where each node's edges begin
    upper: np.ndarray  # (edges + LOOK_AHEAD,): each edge's other end
    targets: np.ndarray  # (edges + TERMS,)
    sample_weight: np.ndarray  # (edges + TERMS,): how much each edge counts in the loss
    log_link: bool
    huber: float
    signs: np.ndarray  # (TERMS,)
    ridges: np.ndarray  # (TERMS,): on G
    S_start: np.ndarray  # (rank, rank, TERMS): what the ridge on S pulls towards


class Workspace(NamedTuple):
    """Scratch arrays. A name with d is the gradient of the loss in that array."""

    E: np.ndarray  # (nodes, rank, TERMS)
    dE: np.ndarray
    ES: np.ndarray  # (rank, rank, TERMS): exp(S / T)
    dS: np.ndarray
    L: np.ndarray  # (rank, TERMS), of the node at hand only
    dL: np.ndarray
    db: np.ndarray  # shaped like the offsets
    edge: np.ndarray  # for that node's edges, the score and then the loss's slope in it


@kernel
def hard_scores(
    G: np.ndarray,
    S: np.ndarray,
    b: np.ndarray,
    signs: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Fill `scores` (pairs,) with the sum of the terms, under the true maximum.

    G is (nodes, rank, TERMS), S is (rank, rank, TERMS), and b is (nodes + 1,) with the level last.
    """
    for e in range(len(u)):
        longest = full_like(G, -np.inf)
        for j in range(len(S)):
            for k in range(len(S)):
                path = load(G, (u[e], j, 0)) + load(S, (j, k, 0)) + load(G, (v[e], k, 0))
                longest = maximum(longest, path)
        scores[e] = total(longest * load(signs, (0,))) + b[u[e]] + b[v[e]] + b[-1]


@subroutine
def _score_edges(u: int, b: np.ndarray, work: Workspace, problem: Loss, temperature: float) -> None:
    """Make L for node u, and put the soft score of each of its edges into `work.edge`."""
    rank = len(work.L)
    for k in range(rank):
        paths = full_like(work.E, 0)
        for j in range(rank):
            paths += load(work.E, (u, j, 0)) * load(work.ES, (j, k, 0))
        store(work.L, (k, 0), paths)

    first = problem.start[u]
    own_offset = b[u] + b[len(work.E)]
    scale = load(problem.signs, (0,)) * (temperature / LOG2_E)
    for e in range(problem.start[u + 1] - first):
        v = problem.upper[first + e]
        coming = problem.upper[first + e + LOOK_AHEAD]
        paths = full_like(work.E, 0)
        for k in range(rank):
            paths += load(work.L, (k, 0)) * load(work.E, (v, k, 0))
            prefetch(work.E, (coming, k, 0))
            prefetch(work.dE, (coming, k, 0))
        work.edge[e] = total(log2(paths) * scale) + b[v] + own_offset


@subroutine
def _slopes_of_loss(u: int, work: Workspace, problem: Loss) -> None:
    """Turn the scores in `work.edge` into the slopes of the Huber loss, a vector at a time."""
    first = problem.start[u]
    for e in range(0, problem.start[u + 1] - first, TERMS):
        fitted = load(work.edge, (e,))
        chain = full_like(work.E, 1)
        if problem.log_link:  # the loss is on the square root of the weight
            fitted = exp2(minimum(maximum(fitted, -30), 12) * (LOG2_E / 2))
            chain = 2 * fitted
        chain = chain * load(problem.sample_weight, (first + e,))
        error = fitted - load(problem.targets, (first + e,))
        store(work.edge, (e,), chain * minimum(maximum(error, -problem.huber), problem.huber))


@subroutine
def _pull_on_ends(u: int, work: Workspace, problem: Loss) -> None:
    """Pass the slopes in `work.edge` on to dL, to dE of the other ends, and to db."""
    rank = len(work.L)
    first = problem.start[u]
    signs = load(problem.signs, (0,))
    for k in range(rank):
        store(work.dL, (k, 0), 0)
    slopes = 0.0
    for e in range(problem.start[u + 1] - first):
        v = problem.upper[first + e]
        paths = full_like(work.E, 0)
        for k in range(rank):
            paths += load(work.L, (k, 0)) * load(work.E, (v, k, 0))
        gradient = work.edge[e] * signs / paths
        for k in range(rank):
            store(work.dL, (k, 0), load(work.dL, (k, 0)) + gradient * load(work.E, (v, k, 0)))
            store(work.dE, (v, k, 0), load(work.dE, (v, k, 0)) + gradient * load(work.L, (k, 0)))
        work.db[v] += work.edge[e]
        slopes += work.edge[e]
    work.db[u] += slopes
    work.db[len(work.E)] += slopes


@subroutine
def _update(
    parameter: Trained, at: tuple[int, ...], gradient: np.ndarray, rate: float, bound: float
) -> None:
    """One step for the vector that begins `at`."""
    mean, square, step = adam(
        load(parameter.mean, at), load(parameter.square, at), gradient, 0.99, 1e-7
    )
    store(parameter.mean, at, mean)
    store(parameter.square, at, square)
    value = load(parameter.value, at) - rate * step
    store(parameter.value, at, minimum(maximum(value, -bound), bound))


@subroutine
def _step_node(
    u: int, G: Trained, work: Workspace, problem: Loss, rate: float, next_temperature: float
) -> None:
    """Move row u of G, whose gradient is complete, and add its part to dS."""
    rank = len(work.L)
    for j in range(rank):
        at = (u, j, 0)
        ridge = load(problem.ridges, (0,)) * load(G.value, at)
        gradient = load(work.E, at) * load(work.dE, at) + ridge
        for k in range(rank):
            through = load(work.E, at) * load(work.ES, (j, k, 0)) * load(work.dL, (k, 0))
            gradient += through
            store(work.dS, (j, k, 0), load(work.dS, (j, k, 0)) + through)
        _update(G, at, gradient, rate, G_BOUND)
        store(work.E, at, exp2(load(G.value, at) * (LOG2_E / next_temperature)))
        store(work.dE, at, 0)


@kernel
def descend(
    G: Trained, S: Trained, b: Trained, work: Workspace, problem: Loss, schedule: np.ndarray
) -> None:
    """Full-batch steps, one for each row of `schedule`: temperature, the next one, and rate.

    A step is one sweep over memory. Once a node's own edges are done, no later edge touches it:
    its gradient is complete, and it can take its step while it is still in the cache.
    """
    n, rank, _ = work.E.shape
    for step in range(len(schedule)):
        temperature = schedule[step, 0]
        next_temperature = schedule[step, 1]
        rate = schedule[step, 2]
        for j in range(rank):
            for k in range(rank):
                store(work.ES, (j, k, 0), exp2(load(S.value, (j, k, 0)) * (LOG2_E / temperature)))
                store(work.dS, (j, k, 0), 0)
        for u in range(n):
            _score_edges(u, b.value, work, problem, temperature)
            _slopes_of_loss(u, work, problem)
            _pull_on_ends(u, work, problem)
            work.db[u] += OFFSET_RIDGE * b.value[u]
            _step_node(u, G, work, problem, rate, next_temperature)
        for j in range(rank):
            for k in range(rank):
                at = (j, k, 0)
                penalty = S_RIDGE * (load(S.value, at) - load(problem.S_start, at))
                _update(
                    S, at, load(work.dS, at) + load(work.dS, (k, j, 0)) + penalty, rate, S_BOUND
                )
        for u in range(0, len(work.db), TERMS):
            _update(b, (u,), load(work.db, (u,)), rate, np.inf)
            store(work.db, (u,), 0)
