"""A level and a spread of each node's own, as the columns of a table have.

Held-out weights decide whether one side of a two-mode network has them. If so, every learner sees
standard scores, and estimates, bounds and draws are turned back at the end.
"""

from __future__ import annotations

from dataclasses import astuple, dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from .._observations.edges import Edges, Pairs
from .._observations.kinds import WeightKind
from .._observations.patterns import FOLDS
from .._support.errors import counted
from . import priors
from .accounts import ENDS, Account
from .cross_validation import quick_trial
from .distributions import (
    Mapped,
    unbounded,
)
from .evidence import is_gain
from .learners.features import Features
from .learners.learner import Training
from .learners.strength import offsets
from .protocol import Estimates

STANDARD_SCORES = WeightKind("real", is_signed=True)
LEAST_GAIN = 0.05  # in the log likelihood of each; for less, the common scale serves as well
FLOORS = (0.001, 0.03, 0.3)  # of the mean, at which errors stop shrinking with the estimate


@dataclass(frozen=True, eq=False)
class Scales:
    is_scaled: np.ndarray  # (nodes,), as are the rest
    level: np.ndarray
    spread: np.ndarray
    counts: np.ndarray  # of the weights behind them

    @classmethod
    def of(cls, edges: Edges, is_scaled: np.ndarray) -> Scales:
        """A node with few weights borrows a spread from the others, in proportion to its level."""
        size = np.abs(edges.w).max(initial=0) or 1.0
        weights = edges.w / size
        nodes = np.where(is_scaled[edges.u], edges.u, edges.v)
        counts = np.bincount(nodes, minlength=edges.n)
        means = np.bincount(nodes, weights, edges.n) / np.maximum(counts, 1)
        freedom = np.maximum(counts - 1, 0)
        squares = np.bincount(nodes, (weights - means[nodes]) ** 2, edges.n)
        varies = squares > 1e-24 * counts * means**2
        if not varies.any():
            return cls(is_scaled, size * means, np.full(edges.n, size), counts)
        log_spread = np.log(np.where(varies, squares / np.maximum(freedom, 1), 1)) / 2
        log_size = np.log(np.sqrt(means**2 + squares / np.maximum(counts, 1)) + 1e-300)
        usual = np.median(log_spread[varies])
        expected = np.where(
            means != 0, log_size + np.median((log_spread - log_size)[varies]), usual
        )
        # A constant column is taken to vary as if its next weight would be the first to differ.
        log_spread = np.where(varies, log_spread, expected - np.log(freedom + 1) / 2)
        prior = priors.PRIOR_SPREAD
        log_spread = (freedom * log_spread + prior * expected) / (freedom + prior)
        level = np.where(counts > 0, means, weights.mean())
        spread = np.where(counts > 0, np.exp(log_spread), weights.std())
        return cls(is_scaled, size * level, size * spread, counts)

    def nodes(self, pairs: Pairs) -> np.ndarray:
        """The end whose scale each pair has."""
        return np.where(self.is_scaled[pairs[0]], *pairs)

    def inward(self, edges: Edges) -> Edges:
        nodes = self.nodes(edges.pairs)
        return replace(edges, w=(edges.w - self.level[nodes]) / self.spread[nodes])

    def outward(self, scores: np.ndarray, pairs: Pairs) -> np.ndarray:
        nodes = self.nodes(pairs)
        return np.asarray(self.level[nodes] + self.spread[nodes] * scores)

    def estimates(self, scores: Estimates, pairs: Pairs) -> Estimates:
        """The scale of a node with few weights is uncertain itself, which widens its bounds."""
        assert scores.distribution is not None
        nodes = self.nodes(pairs)
        counts = self.counts[nodes]
        widening = np.sqrt((counts + 2) / np.maximum(counts - 2, 0.25))
        values = self.outward(scores.values, pairs)
        spread = widening * self.spread[nodes]
        weights = Mapped(scores.distribution, lambda x: values + spread * (x - scores.values))
        cause = (
            "Each column of this table has a scale of its own, and no weight shows that of "
            f"{counted(int(np.sum(counts == 0)), 'pair')}."
        )
        return Estimates(values, unbounded(weights, counts == 0, cause))

    def account(self, of_score: Account, pair: Pairs) -> Account:
        """The usual weight is that of all columns, and a node's own level is due to that end."""
        [node] = self.nodes(pair)
        usual = np.average(self.level, weights=self.counts)
        return of_score.scaled(self.spread[node], usual).plus(ENDS, self.level[node] - usual)


def own_scales(edges: Edges, sides: np.ndarray | None, same: np.ndarray | None) -> Scales | None:
    """The scales of one side, if they make held-out weights clearly likelier.

    In a series, `same` (nodes,) numbers the individuals. Each has one scale for all waves.
    """
    if sides is None or len(edges) < FOLDS or not np.ptp(edges.w):
        return None
    if same is not None:
        first = np.unique(same, return_index=True)[1][same]
        pooled = own_scales(replace(edges, u=first[edges.u], v=first[edges.v]), sides, None)
        return pooled and Scales(*(column[first] for column in astuple(pooled)))
    rows = quick_trial(
        replace(edges, w=edges.w / np.abs(edges.w).max()), partial(_candidates, sides)
    )
    found = np.array(list(rows.features.values()))
    losses = np.array(
        [_losses(rows.truth - x, size) for x, size in found.reshape(-1, 2, len(rows))]
    )
    side = int(losses[:2].mean(axis=1).argmin())
    gains = losses[2 + losses[2:].mean(axis=1).argmin()] - losses[side]
    if gains.mean() < LEAST_GAIN or not is_gain(gains, priors.Z_PART):
        return None
    return Scales.of(edges, (sides, ~sides)[side])


def _candidates(sides: np.ndarray, known: Training, u: np.ndarray, v: np.ndarray) -> Features:
    """For each of several models of the two ends' effects: its estimate, and its error's size.

    The first two have each side's own scales. The others have a common one, on which errors are
    alike or grow with the estimate.
    """
    columns = []
    for side in (sides, ~sides):
        scales = Scales.of(known.edges, side)
        found = scales.outward(offsets(scales.inward(known.edges))(u, v), (u, v))
        columns += [found, scales.spread[scales.nodes((u, v))]]
    columns += [offsets(known.edges)(u, v), np.ones(len(u))]
    found = known.strength(u, v)
    for floor, growth in product(FLOORS, (0.5, 1.0)):
        columns += [found, (np.abs(found) + floor * np.abs(known.edges.w).mean()) ** growth]
    return {str(number): column for number, column in enumerate(columns)}


def _losses(errors: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The negative log likelihood of each error, under a Laplace distribution."""
    sizes = sizes + 1e-30
    sizes = sizes * np.mean(np.abs(errors) / sizes) + 1e-30
    return np.asarray(np.log(sizes) + np.abs(errors) / sizes)
