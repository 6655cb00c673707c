"""Holding estimates, bounds and draws to the values that their kind of weight can take."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._observations.kinds import WeightKind
from .protocol import Chance, Estimates, Uncertainty


def limited(estimates: Estimates, kind: WeightKind) -> Estimates:
    assert estimates.uncertainty is not None
    values = estimates.values.clip(kind.least, kind.largest)
    floors = np.maximum(np.where(values >= 2 * kind.floor, kind.floor, values / 2), kind.least)
    uncertainty = Limited(estimates.uncertainty, np.ceil(floors) if kind.whole else floors, kind)
    return replace(estimates, values=values, uncertainty=uncertainty, whole=kind.whole)


@dataclass(frozen=True, eq=False)
class Limited:
    inner: Uncertainty
    floors: np.ndarray  # (pairs,)
    kind: WeightKind

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        """Whole bounds are rounded inwards, which leaves the same whole numbers between them."""
        weights = self.inner.quantiles(levels)
        if self.kind.whole:
            weights = np.where(levels < 0.5, np.ceil(weights - 1e-6), np.floor(weights + 1e-6))
        return weights.clip(self.floors, self.kind.largest) + 0.0

    def draw(self, chance: Chance) -> np.ndarray:
        weights = self.inner.draw(chance)
        if self.kind.whole:
            weights = np.round(weights)
        return weights.clip(self.floors, self.kind.largest) + 0.0
