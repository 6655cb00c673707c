"""The ensemble's own unit of weight, in which the known weights have a mean size of 1."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._observations.kinds import WeightKind


@dataclass(frozen=True)
class Units:
    origin: float
    unit: float
    least: float  # of the known weights, in the user's unit
    largest: float

    @classmethod
    def of(cls, weights: np.ndarray, kind: WeightKind) -> Units:
        scale = float(np.abs(weights).max()) or 1.0  # so that no sum overflows
        return cls(
            origin=kind.origin,
            unit=float(np.abs(weights / scale - kind.origin / scale).mean()) * scale or scale,
            least=float(weights.min()),
            largest=float(weights.max()),
        )

    def inward(self, weights: np.ndarray) -> np.ndarray:
        """Rounded to float32, the same weights in any other unit give the very same fit."""
        return ((weights - self.origin) / self.unit).astype(np.float32).astype(float)

    def outward(self, values: np.ndarray) -> np.ndarray:
        """Rounding must not put a known extreme outside the known range."""
        weights = self.origin + self.unit * values
        within = weights.clip(self.least, self.largest)
        return np.where(
            np.abs(weights - within) <= 1e-6 * np.abs(within - self.origin), within, weights
        )
