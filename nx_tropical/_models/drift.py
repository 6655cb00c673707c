"""How the difference between two waves grows with the time between them: a linear variogram."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._observations.edges import pair_keys
from .._observations.panel import Panel
from .strength import signed_root

STEPS = (1, 2, 3, 5, 8)  # of a pair's known waves, over which its changes are measured
UNMEASURED = 0.5  # the growth that is assumed where the waves are too few to show it
LEAST_GROWTH = 0.05  # since a longer time may hold changes that the study has not seen


@dataclass(frozen=True)
class Drift:
    growth: float  # of the variance for each usual interval, as a share of that after one

    @classmethod
    def of(cls, panel: Panel) -> Drift:
        known = panel.known
        ends = panel.individual_of[known.u], panel.individual_of[known.v]
        pairs = pair_keys(known.n, known.directed, *ends)
        order = np.argsort(pairs, kind="stable")
        pairs = pairs[order]
        roots = signed_root(known.w[order] / (np.abs(known.w).max() or 1))
        positions = panel.series.positions[panel.wave_of[known.u[order]]]
        lags, squares = [], []
        for step in STEPS:
            is_same = pairs[step:] == pairs[:-step]
            lags.append((positions[step:] - positions[:-step])[is_same])
            squares.append((roots[step:] - roots[:-step])[is_same] ** 2)
        lag, square = np.concatenate(lags), np.concatenate(squares)
        if not len(lag) or np.ptp(lag) < 0.5 or not square.any():
            return cls(UNMEASURED)
        slope = np.mean((lag - lag.mean()) * square) / lag.var()
        after_one = square.mean() + slope * (1 - lag.mean())
        return cls(float(np.clip(slope / after_one, LEAST_GROWTH, 1)) if after_one > 0 else 1.0)

    def widening(self, lag: float) -> float:
        """Of errors that were measured one usual interval away."""
        return float(np.sqrt(1 + self.growth * max(lag - 1, 0)))
