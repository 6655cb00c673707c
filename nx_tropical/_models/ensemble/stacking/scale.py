"""The scale on which a stack counts its errors. For a heavy tail it is learned."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

USUAL_FLOOR = 0.3  # of the mean weight: errors grow with the estimate but do not vanish with it
TEMPERING = 0.25  # an edge counts by size ** -TEMPERING: at 0 a few heavy edges decide all
SPAN = 100  # from the weak ties to the strongest; past it, one floor cannot suit them all
WEAK_AND_STRONGEST = (0.1, 0.99)  # as quantiles of the ties
GROWTHS = (0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)  # counts have 0.5, and errors in proportion 1


class Limits(NamedTuple):
    """The range of the known weights, in the ensemble's units."""

    least: float
    largest: float

    @property
    def is_signed(self) -> bool:
        return self.least < 0


@dataclass(frozen=True)
class ErrorScale:
    """An error is expected to be in proportion to (estimate + floor) ** growth."""

    limits: Limits
    floor: float = USUAL_FLOOR
    growth: float = 1.0
    is_anchored: bool = False  # to the baselines: on a heavy tail, and where they nearly fit

    @classmethod
    def learn(
        cls,
        estimates: np.ndarray,
        truth: np.ndarray,
        sample_weight: np.ndarray,
        limits: Limits,
        *,
        is_anchored: bool = False,
    ) -> ErrorScale:
        """The growth is the one under which the held-out errors are likeliest."""
        if limits.is_signed or not truth.any():
            return cls(limits)
        weak, strongest = np.quantile(truth[truth > 0], WEAK_AND_STRONGEST)
        if strongest < SPAN * weak and not is_anchored:
            return cls(limits)

        def misfit(scale: ErrorScale) -> float:
            sizes = scale.size(estimates)
            variance = np.average(((truth - estimates) / sizes) ** 2, weights=sample_weight)
            return float(
                np.average(np.log(sizes), weights=sample_weight) + np.log(variance + 1e-24) / 2
            )

        floor = min(float(weak), USUAL_FLOOR)
        return min((cls(limits, floor, growth, is_anchored=True) for growth in GROWTHS), key=misfit)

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
