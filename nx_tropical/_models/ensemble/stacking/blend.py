"""Blending the estimates of a pair: first the baselines, and then all of them.

On a heavy tail a few rows would decide a plain least-squares blend, and what suits those rows by
chance can be far off on the next large weight. So there the blend stays close to the baselines.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...._observations.edges import Pairs
from ...blending import PULL, combine, equal_mixture, mixture, mixture_near_one
from .rows import Rows, parts
from .scale import ErrorScale

# These were set on the flows and the repeated studies of the benchmarks.
FIRST_BASELINE = 0.5  # the share of the prior that goes to the first baseline
BASELINE_PULL = 2  # rows' worth of belief in that prior
NODE_PULL = 6  # nodes' worth of it
HEAVY_PRIOR = 0.9  # the share of the blend's prior that goes to the baselines, on a heavy tail
HEAVY_PULL = 100
MOST_LEVERAGE = 6  # times the mean, that one row may have there
PARTS = 5


def credence_by_nodes(rows: Rows) -> float:
    """Where all of a node's errors follow from its place, its rows count as one."""
    n_nodes = len(np.unique(rows.pairs[0]))
    return n_nodes / (n_nodes + NODE_PULL) if rows.ordered else 1.0


@dataclass(frozen=True, eq=False)
class Blender:
    """Finds non-negative shares for the columns of a table of estimates."""

    y: np.ndarray
    counts: np.ndarray  # how many pairs each row stands for
    scale: ErrorScale
    credence: float = 1.0  # how far the shares go from their prior to what the rows say

    def of_baselines(self, X: np.ndarray) -> np.ndarray:
        prior = np.full(X.shape[1], (1 - FIRST_BASELINE) / X.shape[1])
        prior[0] += FIRST_BASELINE
        return self._shares(X, self.counts / self.scale.size(X.mean(axis=1)), prior, BASELINE_PULL)

    def of_all(self, X: np.ndarray, baselines: np.ndarray) -> np.ndarray:
        """`baselines` are their shares among themselves. The last column is the mean."""
        if not self.scale.is_anchored:
            weights = self.counts * self.scale.importance(X[:, :-1].mean(axis=1))
            return equal_mixture(X, self.y, weights)
        weights = self.counts * self.scale.importance(combine(X, baselines))
        prior = HEAVY_PRIOR * baselines + (1 - HEAVY_PRIOR) / len(baselines)
        return self._shares(X, weights, prior, HEAVY_PULL)

    def of_stages(self, X: np.ndarray, blend: np.ndarray, pull: float = PULL) -> np.ndarray:
        prior = np.full(X.shape[1], 1 / X.shape[1])
        return self._shares(X, self.counts * self.scale.importance(blend), prior, pull)

    def left_out(self, X: np.ndarray, is_baseline: np.ndarray, groups: Pairs | None) -> np.ndarray:
        """The blend of each row, with shares that were found without it."""
        blend = np.zeros(len(X))
        for judged, unseen in parts(len(X), groups, PARTS, seed=0):
            seen = ~unseen | unseen.all()
            blender = replace(self, y=self.y[seen], counts=self.counts[seen])
            baselines = np.zeros(X.shape[1])
            baselines[is_baseline] = blender.of_baselines(X[seen][:, is_baseline])
            blend[judged] = combine(X[judged], blender.of_all(X[seen], baselines))
        return blend

    def _shares(
        self, X: np.ndarray, weights: np.ndarray, prior: np.ndarray, pull: float
    ) -> np.ndarray:
        if not self.scale.is_anchored:
            return mixture(X, self.y, weights, prior, pull)
        leverage = weights * X.var(axis=1) + 1e-300
        weights = weights * np.minimum(MOST_LEVERAGE * leverage.mean() / leverage, 1)
        found = mixture_near_one(X, self.y, weights, prior, pull)
        return self.credence * found + (1 - self.credence) * prior
