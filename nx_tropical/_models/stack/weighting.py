"""The sample weights and priors with which a stack calls the blender.

The variance function is size(estimate)² = (estimate + floor) ** (2 · growth). On a heavy tail a few
rows would decide a least-squares blend. A robust stack caps each row's leverage there, and has a
strong prior on the baselines.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._observations.edges import Pairs
from ..blending import blend
from ..cross_validation import inner_folds
from ..priors import (
    BASELINE_PRIOR_STRENGTH,
    FIRST_BASELINE,
    ROBUST_PRIOR,
    ROBUST_PRIOR_STRENGTH,
    STAGE_PRIOR_STRENGTH,
)

USUAL_FLOOR = 0.3  # of the mean weight: errors grow with the estimate but do not vanish with it
TEMPERING = 0.25  # an edge counts by size ** -TEMPERING: at 0 a few heavy edges decide all
SPAN = 100  # from the weak ties to the strongest; past it, one floor cannot suit them all
WEAK_AND_STRONGEST = (0.1, 0.99)  # as quantiles of the ties
GROWTHS = (0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)  # counts have 0.5, and errors in proportion 1

MOST_LEVERAGE = 6  # times the mean, that one row may have there
PARTS = 5


class KnownRange(NamedTuple):
    """The range of the known weights, in the ensemble's units."""

    least: float
    largest: float

    @property
    def is_signed(self) -> bool:
        return self.least < 0


@dataclass(frozen=True)
class ErrorScale:
    """An error is expected to be in proportion to (estimate + floor) ** growth."""

    limits: KnownRange
    floor: float = USUAL_FLOOR
    growth: float = 1.0
    is_robust: bool = False  # to the baselines: on a heavy tail, and where they nearly fit

    @classmethod
    def learn(
        cls,
        estimates: np.ndarray,
        truth: np.ndarray,
        sample_weight: np.ndarray,
        limits: KnownRange,
        *,
        is_robust: bool = False,
    ) -> ErrorScale:
        """The scale under which the held-out errors are likeliest."""
        if limits.is_signed or not truth.any():
            return cls(limits, is_robust=is_robust)
        weak, strongest = np.quantile(truth[truth > 0], WEAK_AND_STRONGEST)
        if strongest < SPAN * weak and not is_robust:
            return cls(limits)

        def misfit(scale: ErrorScale) -> float:
            sizes = scale.size(estimates)
            variance = np.average(((truth - estimates) / sizes) ** 2, weights=sample_weight)
            return float(
                np.average(np.log(sizes), weights=sample_weight) + np.log(variance + 1e-24) / 2
            )

        floor = min(float(weak), USUAL_FLOOR)
        return min((cls(limits, floor, growth, is_robust=True) for growth in GROWTHS), key=misfit)

    def size(self, estimates: np.ndarray) -> np.ndarray:
        """What an error is measured against; the same for all if weights are signed."""
        if self.limits.is_signed:
            return np.ones(len(estimates))
        return (np.maximum(estimates, 0) + self.floor) ** self.growth

    def importance(self, estimates: np.ndarray) -> np.ndarray:
        """How much each squared error counts. Under the usual floor, small weights count more."""
        if self.limits.is_signed:
            return np.ones(len(estimates))
        usual = np.maximum(estimates, 0) + USUAL_FLOOR
        return usual**-TEMPERING * (usual / (np.maximum(estimates, 0) + self.floor))

    def clipped(self, values: np.ndarray) -> np.ndarray:
        return values.clip(*self.limits)


@dataclass(frozen=True, eq=False)
class Weighting:
    """The held-out weights y (rows,), and how much each counts in each of the three blends."""

    y: np.ndarray
    counts: np.ndarray  # how many pairs each row stands for
    scale: ErrorScale
    shrinkage_factor: float = 1.0  # how far the shares go from their prior to what the rows say
    prior: np.ndarray | None = None  # of the baselines, if their learners state one
    tempering: float = 0.5  # with such a prior, the power of its size by which a row counts less

    def of_baselines(self, X: np.ndarray) -> np.ndarray:
        """The shares of the baselines among themselves."""
        if self.prior is None:
            prior = np.full(X.shape[1], (1 - FIRST_BASELINE) / X.shape[1])
            prior[0] += FIRST_BASELINE
            weights = self.counts / self.scale.size(X.mean(axis=1))
            return self._shares(X, weights, prior, BASELINE_PRIOR_STRENGTH)
        # A stated prior guards against chance by itself, so the heaviest rows keep their weight.
        weights = self.counts / self.scale.size(X[:, 0]) ** self.tempering
        found = blend(
            X, self.y, self.prior, BASELINE_PRIOR_STRENGTH, sample_weight=weights, sums_to_one=True
        )
        return self.prior + self.shrinkage_factor * (found - self.prior)

    def of_all(self, X: np.ndarray, baselines: np.ndarray) -> np.ndarray:
        """The shares of all columns, the last being the mean. `baselines` is 0 for the others."""
        if not self.scale.is_robust:
            weights = self.counts * self.scale.importance(X[:, :-1].mean(axis=1))
            return blend(X, self.y, sample_weight=weights)
        weights = self.counts * self.scale.importance(X @ baselines)
        prior = ROBUST_PRIOR * baselines + (1 - ROBUST_PRIOR) / len(baselines)
        return self._shares(X, weights, prior, ROBUST_PRIOR_STRENGTH)

    def of_stages(self, X: np.ndarray, blended: np.ndarray) -> np.ndarray:
        """The shares of the blend and of its corrections."""
        prior = np.full(X.shape[1], 1 / X.shape[1])
        weights = self.counts * self.scale.importance(blended)
        return self._shares(X, weights, prior, STAGE_PRIOR_STRENGTH)

    def left_out(self, X: np.ndarray, is_baseline: np.ndarray, groups: Pairs | None) -> np.ndarray:
        """The blend of each row, with shares that were found without it."""
        blended = np.zeros(len(X))
        for judged, unseen in inner_folds(len(X), groups, PARTS, seed=0):
            seen = ~unseen | unseen.all()
            blender = replace(self, y=self.y[seen], counts=self.counts[seen])
            baselines = np.zeros(X.shape[1])
            baselines[is_baseline] = blender.of_baselines(X[seen][:, is_baseline])
            blended[judged] = X[judged] @ blender.of_all(X[seen], baselines)
        return blended

    def _shares(
        self, X: np.ndarray, weights: np.ndarray, prior: np.ndarray, prior_strength: float
    ) -> np.ndarray:
        if not self.scale.is_robust:
            return blend(X, self.y, prior, prior_strength, sample_weight=weights)
        leverage = weights * X.var(axis=1) + 1e-300
        weights = weights * np.minimum(MOST_LEVERAGE * leverage.mean() / leverage, 1)
        found = blend(X, self.y, prior, prior_strength, sample_weight=weights, sums_to_one=True)
        return self.shrinkage_factor * found + (1 - self.shrinkage_factor) * prior
