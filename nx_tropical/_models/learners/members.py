"""One member of the ensemble: a sum of small tropical tri-factorizations with latent inner nodes.

    link(w[u, v]) ≈ level + b[u] + b[v] + Σ_t sign[t] · (G_t ⊗ S_t ⊗ G_tᵀ)[u, v]

A term with a negative sign is a min-plus product of the negated factors. The 16 terms are the
lanes of one vector. A fit descends through a soft maximum whose temperature falls; estimates
use the true maximum.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..._observations.edges import Edges
from ..._runtime import parallel
from ..._runtime.simd import aligned, plain
from .descent import LOOK_AHEAD, TERMS, Loss, Trained, Workspace, descend, hard_scores
from .features import Feature, Features, Role
from .learner import Learner, Query, Training

LINKS = ("log", "sqrt", "identity")
TERM_WEIGHT = 0.5
RATE = 0.05
TEMPERATURES = (0.3, 0.07)  # a colder start freezes the first, random, winners
START_NOISE = 0.05  # of G; at 0.3 the noise outlasts the fit
DIAGONAL = 0.6  # by how much the diagonal of S starts above or below the rest
VISITS_PER_CALL = 2_000_000  # of edges and nodes, between looks at Ctrl-C


@dataclass(frozen=True)
class MemberKind:
    """A prior belief about a network. Stacking learns how far to trust each kind."""

    name: str  # also that of the feature that holds its members' estimate
    link: str  # one of LINKS; signed weights always take the identity
    min_plus_terms: int
    ridge: float  # on G in the max-plus terms
    min_plus_ridge: float
    diagonal: float  # the sign of DIAGONAL: whether like or unlike inner nodes are joined
    huber: float  # residuals beyond this pull no harder


KINDS = (
    # A pair is as strong as the best group that both nodes belong to.
    MemberKind(
        "groups", "log", min_plus_terms=2, ridge=0.06, min_plus_ridge=0.6, diagonal=1, huber=0.5
    ),
    # A pair is weakened by the largest difference between its nodes.
    MemberKind(
        "places", "sqrt", min_plus_terms=16, ridge=0.08, min_plus_ridge=0.08, diagonal=-1, huber=1.0
    ),
)


@dataclass(frozen=True)
class Link:
    """From a member's score to a weight."""

    name: str
    centre: float
    spread: float

    @classmethod
    def of(cls, name: str, weights: np.ndarray) -> Link:
        if name == "log":
            return cls(name, centre=float(weights.mean()) or 1.0, spread=1.0)
        values = np.sqrt(weights) if name == "sqrt" else weights
        return cls(name, centre=float(values.mean()), spread=float(values.std()) or 1.0)

    def targets(self, weights: np.ndarray) -> np.ndarray:
        """What the loss compares with."""
        if self.name == "log":  # square roots lie between the logarithm and the weight
            return np.sqrt(weights / self.centre)
        values = np.sqrt(weights) if self.name == "sqrt" else weights
        return (values - self.centre) / self.spread

    def weights(self, scores: np.ndarray) -> np.ndarray:
        if self.name == "log":
            return self.centre * np.exp(np.minimum(scores, 30))
        values = self.centre + self.spread * scores
        return np.maximum(values, 0) ** 2 if self.name == "sqrt" else values


@dataclass(frozen=True, eq=False)
class Member:
    kind: str
    G: np.ndarray  # (rows, rank, TERMS)
    S: np.ndarray  # (rank, rank, TERMS), symmetric in its first two axes
    offsets: np.ndarray  # (rows + 1,): b, and then the level
    signs: np.ndarray  # (TERMS,)
    link: Link

    @property
    def rank(self) -> int:
        return len(self.S)

    def estimate(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        scores = np.empty(len(u))
        G, S, b, signs = map(plain, (self.G, self.S, self.offsets, self.signs))
        hard_scores(G, S, b, signs, plain(u), plain(v), scores)
        return self.link.weights(scores)


@dataclass(frozen=True)
class MemberLearner(Learner):
    kind: MemberKind
    rank: int
    steps: int
    known_range: tuple[float, float]  # to which its estimates are clipped

    is_random = True

    @property
    def name(self) -> str:
        return self.kind.name

    def fit(self, training: Training) -> Members:
        member = fit_member(
            training.edges,
            self.kind,
            signed=training.signed,
            rank=self.rank,
            steps=self.steps,
            seed=training.seed,
            sample_weight=training.sample_weight,
        )
        return Members((member,), self.known_range)


@dataclass(frozen=True, eq=False)
class Members:
    """Fitted members. As a predictor, they give the mean estimate of each kind."""

    members: Sequence[Member]
    known_range: tuple[float, float]

    def __call__(self, query: Query) -> Features:
        counts = Counter(member.kind for member in self.members)
        means: Features = {
            Feature(kind, Role.ESTIMATE, source=kind): np.zeros(len(query.u)) for kind in counts
        }
        for member in self.members:
            parallel.checkpoint()
            estimates = member.estimate(query.u, query.v).clip(*self.known_range)
            means[member.kind] += estimates / counts[member.kind]
        return means


def fit_member(
    edges: Edges,
    kind: MemberKind,
    *,
    signed: bool,
    rank: int,
    steps: int,
    seed: int,
    sample_weight: np.ndarray | None = None,
) -> Member:
    """Fit weights whose mean size is about 1. Each edge counts as much as its `sample_weight`."""
    if sample_weight is None:
        sample_weight = np.ones(len(edges))
    n = edges.n
    link = Link.of("identity" if signed else kind.link, edges.w)
    problem = _problem(edges, sample_weight, link, kind, rank)
    G, S, b, work = _arrays(n, rank, largest_degree=int(np.diff(problem.start).max()))

    hot = TEMPERATURES[0]
    G.value[:] = START_NOISE * np.random.default_rng(seed).standard_normal(
        G.value.shape, np.float32
    )
    S.value[:] = problem.S_start
    # The level cancels what the soft maximum adds at the start.
    b.value[n] = -problem.signs.sum() * hot * np.log(np.exp(_S_start(kind, rank) / hot).sum())
    np.exp(G.value / hot, out=work.E)

    schedule = _schedule(steps)
    stride = max(VISITS_PER_CALL // ((len(edges) + n) * rank), 1)
    for first in range(0, steps, stride):
        parallel.checkpoint()
        descend(G, S, b, work, problem, schedule[first : first + stride])
    return Member(
        kind=kind.name,
        G=G.value.copy(),
        S=S.value,
        offsets=b.value[: n + 1],
        signs=problem.signs,
        link=link,
    )


def _S_start(kind: MemberKind, rank: int) -> np.ndarray:
    return (np.eye(rank) - 1) * DIAGONAL * kind.diagonal


def _problem(
    edges: Edges, sample_weight: np.ndarray, link: Link, kind: MemberKind, rank: int
) -> Loss:
    lower, upper = np.sort([edges.u, edges.v], axis=0)  # the model is symmetric
    order = np.argsort(lower, kind="stable")
    min_plus = np.arange(TERMS) < kind.min_plus_terms
    return Loss(
        start=np.r_[0, np.cumsum(np.bincount(lower, minlength=edges.n))],
        upper=np.r_[upper[order], np.zeros(LOOK_AHEAD)].astype(np.uint32),
        targets=np.r_[link.targets(edges.w)[order], np.zeros(TERMS)].astype(np.float32),
        sample_weight=np.r_[sample_weight[order], np.zeros(TERMS)].astype(np.float32),
        log_link=link.name == "log",
        huber=kind.huber,
        signs=np.where(min_plus, -TERM_WEIGHT, TERM_WEIGHT).astype(np.float32),
        ridges=np.where(min_plus, kind.min_plus_ridge, kind.ridge).astype(np.float32),
        S_start=np.repeat(_S_start(kind, rank)[:, :, None], TERMS, axis=2).astype(np.float32),
    )


def _arrays(n: int, rank: int, largest_degree: int) -> tuple[Trained, Trained, Trained, Workspace]:
    """G, S, b and the workspace, all zero."""

    def zeros(*shape: int) -> np.ndarray:
        return aligned(shape, np.float32)

    # These five are in one piece, which gets large pages of memory sooner.
    E, dE, G, G_mean, G_square = zeros(5, n, rank, TERMS)
    S, S_mean, S_square, ES, dS = zeros(5, rank, rank, TERMS)
    b, b_mean, b_square, db = zeros(4, n + TERMS - n % TERMS)
    L, dL = zeros(2, rank, TERMS)
    work = Workspace(
        E=E, dE=dE, ES=ES, dS=dS, L=L, dL=dL, db=db, edge=zeros(largest_degree + TERMS)
    )
    return (
        Trained(G, G_mean, G_square),
        Trained(S, S_mean, S_square),
        Trained(b, b_mean, b_square),
        work,
    )


@lru_cache(4)
def _schedule(steps: int) -> np.ndarray:
    """Each step's temperature, the next one's, and its rate with Adam's bias correction."""
    step = np.arange(1, steps + 1)
    temperatures = np.geomspace(*TEMPERATURES, steps + 1)
    fading = np.minimum(1, 0.05 + 3 * (1 - step / steps))
    rates = RATE * fading * np.sqrt(1 - 0.99**step) / (1 - 0.9**step)
    return np.column_stack([temperatures[:-1], temperatures[1:], rates])
