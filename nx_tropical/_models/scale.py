"""The values that a weight can take, as far as the measured ones show."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from .._observations.observations import Observations
from .._observations.states import State
from .protocol import Chance, Estimates, Uncertainty

RATINGS = (
    10  # whole numbers that span no more than this are taken for ratings, and keep their range
)
MANY = 50  # weights; if none of so many is 0, no bound lies under half the least of them
REPEATED = 3  # times; an extreme value that comes back so often is an end of the scale


@dataclass(frozen=True)
class Scale:
    least: float = -math.inf
    largest: float = math.inf
    whole: bool = False

    @classmethod
    def of(cls, weights: np.ndarray, observations: Observations) -> Scale:
        are_rates = observations.effort is not None
        whole = not are_rates and bool(np.all(weights == np.round(weights)))
        least, largest = (-_end(-weights, whole), _end(weights, whole))
        if observations.unlisted == State.MEASURED:
            least, largest = min(least, 0), max(largest, 0)
        if not (whole or are_rates) and len(weights) >= MANY and weights.min() > 0:
            least = max(least, float(weights.min()) / 2)
        return cls(least, largest, whole)

    def applied(self, estimates: Estimates) -> Estimates:
        assert estimates.uncertainty is not None
        return replace(
            estimates, uncertainty=OnScale(self, estimates.uncertainty), whole=self.whole
        )


def _end(weights: np.ndarray, whole: bool) -> float:
    """The largest weight that can be."""
    top = float(weights.max())
    if np.sum(weights == top) >= REPEATED or (whole and np.ptp(weights) <= RATINGS):
        return top
    if top <= 0:
        return 0.0
    return 1.0 if np.abs(weights).max() <= 1 else math.inf  # an index, or a proportion


@dataclass(frozen=True, eq=False)
class OnScale:
    scale: Scale
    inner: Uncertainty

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        """Whole bounds are rounded inwards, which leaves the same whole numbers between them."""
        weights = self.inner.quantiles(levels)
        if self.scale.whole:
            weights = np.where(levels < 0.5, np.ceil(weights - 1e-6), np.floor(weights + 1e-6))
        return weights.clip(self.scale.least, self.scale.largest) + 0.0

    def draw(self, chance: Chance) -> np.ndarray:
        weights = self.inner.draw(chance)
        if self.scale.whole:
            weights = np.round(weights)
        return weights.clip(self.scale.least, self.scale.largest) + 0.0
