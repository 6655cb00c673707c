"""One member of the ensemble: a sum of small tropical tri-factorizations with latent inner nodes.

    link(w[u, v]) ≈ level + b[u] + b[v] + Σ_t sign[t] · (G_t ⊗ S_t ⊗ G_tᵀ)[u, v]

A term with a negative sign is a min-plus product of the negated factors. The 16 terms are the
lanes of one vector. A fit descends through a soft maximum whose temperature falls; estimates
use the true maximum.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import _parallel
from .._compile import kernel, subroutine
from .._simd import (
    aligned,
    exp2,
    full_like,
    load,
    log2,
    maximum,
    minimum,
    padded,
    plain,
    sqrt,
    store,
    total,
)
from .edges import Edges

TERMS = 16
TERM_WEIGHT = 0.5
RATE = 0.05
TEMPERATURES = (0.3, 0.07)  # a colder start freezes the first, random, winners
START_NOISE = 0.05  # of G; at 0.3 the noise outlasts the fit
DIAGONAL = 0.6  # by how much the diagonal of S starts above or below the rest
OFFSET_RIDGE = S_RIDGE = 1.0
# Bounds that keep a path's 2 ** (length / temperature) within float32.
G_BOUND, S_BOUND = 1.9, 1.4
LOG2_E = 1.442695
VISITS_PER_CALL = 2_000_000  # of edges and nodes, between looks at Ctrl-C


@dataclass(frozen=True)
class Kind:
    """A prior belief about a network. Calibration learns how far to trust each kind."""

    link: str  # "log", "sqrt" or "identity"; signed weights always take the last
    min_plus_terms: int
    ridge: float  # on G in the max-plus terms
    min_plus_ridge: float
    diagonal: float  # the sign of DIAGONAL: whether like or unlike inner nodes are joined
    huber: float  # residuals beyond this pull no harder
    split: bool  # on a digraph, a node has one row of G as source and another as target


KINDS = (
    # Groups: a pair is as strong as the best group that both nodes belong to.
    Kind("log", 2, ridge=0.06, min_plus_ridge=0.6, diagonal=1, huber=0.5, split=False),
    # Places: a pair is weakened by the largest difference between its nodes.
    Kind("sqrt", 16, ridge=0.08, min_plus_ridge=0.08, diagonal=-1, huber=1.0, split=False),
    # Groups around hubs, whose followers need not be close to each other.
    Kind("log", 2, ridge=0.3, min_plus_ridge=0.3, diagonal=1, huber=0.5, split=True),
    # Distances: a pair is as far apart as its shortest path through inner nodes.
    Kind("identity", 16, ridge=0.3, min_plus_ridge=0.3, diagonal=1, huber=1.0, split=False),
)


@dataclass(frozen=True, eq=False)
class Member:
    G: np.ndarray  # (nodes, rank, TERMS)
    S: np.ndarray  # (rank, rank, TERMS), symmetric in its first two axes
    offsets: np.ndarray  # b, and then the level
    signs: np.ndarray
    link: str
    centre: float
    spread: float
    target_shift: int  # from a node's row as source to its row as target

    def estimate(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        scores = np.empty(len(u))
        G, S, b, signs = map(plain, (self.G, self.S, self.offsets, self.signs))
        _hard_scores(G, S, b, signs, plain(u), v + self.target_shift, scores)
        if self.link == "log":
            return self.centre * np.exp(np.minimum(scores, 30))
        values = self.centre + self.spread * scores
        return np.maximum(values, 0) ** 2 if self.link == "sqrt" else values


class Trained(NamedTuple):
    """A parameter, and Adam's running means of its gradient and of the gradient's square."""

    value: np.ndarray
    mean: np.ndarray
    square: np.ndarray


class Workspace(NamedTuple):
    """With E = exp(G / T) and L = E · exp(S / T), an edge's soft maximum is a dot product."""

    E: np.ndarray
    L: np.ndarray
    ES: np.ndarray
    dE: np.ndarray
    dL: np.ndarray
    dS: np.ndarray
    db: np.ndarray
    edge: np.ndarray  # each edge's score, and then the loss's slope in it


def fit_member(edges: Edges, kind: Kind, rank: int, steps: int, seed: int) -> Member:
    """Fit weights whose mean size is about 1."""
    shift = edges.n if edges.directed and kind.split else 0
    n, link = edges.n + shift, "identity" if edges.w.min() < 0 else kind.link
    if link == "log":  # the loss is on square roots, between the logarithm's and the weight's
        centre, spread = float(edges.w.mean()) or 1.0, 1.0
        targets = np.sqrt(edges.w / centre)
    else:
        values = np.sqrt(edges.w) if link == "sqrt" else edges.w
        centre, spread = float(values.mean()), float(values.std()) or 1.0
        targets = (values - centre) / spread

    def zeros(*shapes: tuple[int, ...]) -> list[np.ndarray]:
        return [aligned(shape, np.float32) for shape in shapes]

    nodes, inner, offsets = (n, rank, TERMS), (rank, rank, TERMS), (n + TERMS - n % TERMS,)
    G, S, b = (Trained(*zeros(shape, shape, shape)) for shape in (nodes, inner, offsets))
    targets = padded(targets.astype(np.float32), 0)
    work = Workspace(*zeros(nodes, nodes, inner, nodes, nodes, inner, offsets, targets.shape))
    min_plus = np.arange(TERMS) < kind.min_plus_terms
    signs = np.where(min_plus, -TERM_WEIGHT, TERM_WEIGHT).astype(np.float32)
    ridges = np.where(min_plus, kind.min_plus_ridge, kind.ridge).astype(np.float32)
    G.value[:] = START_NOISE * np.random.default_rng(seed).standard_normal(nodes, np.float32)
    S.value[:] = (np.eye(rank) - 1)[:, :, None] * DIAGONAL * kind.diagonal
    hot = TEMPERATURES[0]
    b.value[n] = -signs.sum() * hot * np.log(np.exp(S.value[:, :, 0] / hot).sum())

    ends = (edges.u.astype(np.uint32), (edges.v + shift).astype(np.uint32))
    problem = (*ends, targets, link == "log", kind.huber, signs, ridges, S.value.copy())
    schedule, stride = _schedule(steps), max(VISITS_PER_CALL // ((len(edges) + n) * rank), 1)
    for first in range(0, steps, stride):
        _parallel.checkpoint()
        _descend(G, S, b, work, *problem, schedule[first : first + stride])
    return Member(G.value, S.value, b.value[: n + 1], signs, link, centre, spread, shift)


def _schedule(steps: int) -> np.ndarray:
    """Each step's temperature and rate. The rate has Adam's bias correction, and fades."""
    step = np.arange(1, steps + 1)
    fading = np.minimum(1, 0.05 + 3 * (1 - step / steps))
    rates = RATE * fading * np.sqrt(1 - 0.99**step) / (1 - 0.9**step)
    return np.column_stack([np.geomspace(*TEMPERATURES, steps), rates])


@kernel
def _hard_scores(
    G: np.ndarray,
    S: np.ndarray,
    b: np.ndarray,
    signs: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
    scores: np.ndarray,
) -> None:
    for e in range(len(u)):
        longest = full_like(G, -np.inf)
        for j in range(len(S)):
            for k in range(len(S)):
                path = load(G, (u[e], j, 0)) + load(S, (j, k, 0)) + load(G, (v[e], k, 0))
                longest = maximum(longest, path)
        scores[e] = total(longest * load(signs, (0,))) + b[u[e]] + b[v[e]] + b[-1]


@subroutine
def _soft_scores(
    G: np.ndarray,
    S: np.ndarray,
    b: np.ndarray,
    work: Workspace,
    u: np.ndarray,
    v: np.ndarray,
    signs: np.ndarray,
    temperature: float,
) -> None:
    E, L, ES, rank, sharpness = work.E, work.L, work.ES, len(S), LOG2_E / temperature
    for j in range(rank):
        for k in range(rank):
            store(ES, (j, k, 0), exp2(load(S, (j, k, 0)) * sharpness))
    for node in range(len(G)):
        for k in range(rank):
            store(E, (node, k, 0), exp2(load(G, (node, k, 0)) * sharpness))
        for k in range(rank):
            paths = full_like(G, 0)
            for j in range(rank):
                paths += load(E, (node, j, 0)) * load(ES, (j, k, 0))
            store(L, (node, k, 0), paths)
    weights, level = load(signs, (0,)) / sharpness, b[len(G)]
    for e in range(len(u)):
        paths = full_like(G, 0)
        for k in range(rank):
            paths += load(L, (u[e], k, 0)) * load(E, (v[e], k, 0))
        work.edge[e] = total(log2(paths) * weights) + b[u[e]] + b[v[e]] + level


@subroutine
def _loss_slopes(edge: np.ndarray, targets: np.ndarray, log_link: bool, huber: float) -> None:
    for e in range(0, len(edge), TERMS):
        fitted, chain = load(edge, (e,)), full_like(edge, 1)
        if log_link:
            fitted = exp2(minimum(maximum(fitted, -30), 12) * (LOG2_E / 2))
            chain = 2 * fitted
        store(edge, (e,), chain * minimum(maximum(fitted - load(targets, (e,)), -huber), huber))


@subroutine
def _gradients(work: Workspace, u: np.ndarray, v: np.ndarray, signs: np.ndarray) -> None:
    """From the slopes in `work.edge` to the gradients of G (left in dE), S and b."""
    E, L, ES, dE, dL, dS, db, slopes = work
    n, rank, _ = E.shape
    for node in range(n):
        db[node] = 0
        for k in range(rank):
            store(dE, (node, k, 0), 0)
            store(dL, (node, k, 0), 0)
    level, weights = 0.0, load(signs, (0,))
    for e in range(len(u)):
        a, z, slope, paths = u[e], v[e], slopes[e], full_like(E, 0)
        for k in range(rank):
            paths += load(L, (a, k, 0)) * load(E, (z, k, 0))
        pull = slope * weights / paths
        for k in range(rank):
            store(dL, (a, k, 0), load(dL, (a, k, 0)) + pull * load(E, (z, k, 0)))
            store(dE, (z, k, 0), load(dE, (z, k, 0)) + pull * load(L, (a, k, 0)))
        db[a] += slope
        db[z] += slope
        level += slope
    db[n] = level
    for j in range(rank):
        for k in range(rank):
            store(dS, (j, k, 0), 0)
    for node in range(n):
        for j in range(rank):
            own, as_target = load(E, (node, j, 0)), load(dE, (node, j, 0))
            gradient = own * as_target
            for k in range(rank):
                as_source = own * load(ES, (j, k, 0)) * load(dL, (node, k, 0))
                gradient += as_source
                store(dS, (j, k, 0), load(dS, (j, k, 0)) + as_source)
            store(dE, (node, j, 0), gradient)


@subroutine
def _adam(
    parameter: Trained, at: tuple[int, ...], gradient: np.ndarray, rate: float, bound: float
) -> None:
    mean = 0.9 * load(parameter.mean, at) + 0.1 * gradient
    square = 0.99 * load(parameter.square, at) + 0.01 * gradient * gradient + 1e-16
    store(parameter.mean, at, mean)
    store(parameter.square, at, square)
    value = load(parameter.value, at) - rate * mean / sqrt(square)
    store(parameter.value, at, minimum(maximum(value, -bound), bound))


@kernel
def _descend(
    G: Trained,
    S: Trained,
    b: Trained,
    work: Workspace,
    u: np.ndarray,
    v: np.ndarray,
    targets: np.ndarray,
    log_link: bool,
    huber: float,
    signs: np.ndarray,
    ridges: np.ndarray,
    S_start: np.ndarray,
    schedule: np.ndarray,
) -> None:
    n, rank, _ = G.value.shape
    for step in range(len(schedule)):
        temperature, rate = schedule[step, 0], schedule[step, 1]
        _soft_scores(G.value, S.value, b.value, work, u, v, signs, temperature)
        _loss_slopes(work.edge, targets, log_link, huber)
        _gradients(work, u, v, signs)
        for node in range(n):
            work.db[node] += OFFSET_RIDGE * b.value[node]
            for k in range(rank):
                at = (node, k, 0)
                penalty = load(ridges, (0,)) * load(G.value, at)
                _adam(G, at, load(work.dE, at) + penalty, rate, G_BOUND)
        for j in range(rank):
            for k in range(rank):
                at = (j, k, 0)
                penalty = S_RIDGE * (load(S.value, at) - load(S_start, at))
                _adam(S, at, load(work.dS, at) + load(work.dS, (k, j, 0)) + penalty, rate, S_BOUND)
        for node in range(0, len(b.value), TERMS):
            _adam(b, (node,), load(work.db, (node,)), rate, np.inf)
