"""Weights and efforts as whole counts, whatever their units."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._observations.edges import Measurements
from ..._observations.effort import rounded, steps_of
from ..._observations.kinds import WeightKind

COMMON = 0.25  # a proportion of trials; rarer meetings are as good as independent events
FINE_STEPS = 500  # into which the median duration is cut, if durations have no step of their own


class Counts(NamedTuple):
    counts: np.ndarray  # whole numbers of steps, as floats
    exposure: np.ndarray  # the count to expect of a pair with the mean rate


@dataclass(frozen=True)
class CountScale:
    """Rates are measured in the mean rate, and counts in their smallest step.

    Where the effort counts trials, such as scans, a weight p stands for the rate −log(1 − p), at
    which the pair meets at least once in so many of them.
    """

    mean_rate: float
    step: float  # in the user's weight × effort
    counts_trials: bool
    ceiling: float

    @classmethod
    def of(cls, watched: Measurements, efforts: np.ndarray, kind: WeightKind) -> CountScale:
        weights = watched.edges.w
        usual = float(np.median(efforts))
        mean_rate = float(np.average(weights, weights=watched.counts * efforts / usual))
        if not mean_rate:  # nothing was seen, so one event in all is the scale of what might be
            return cls(
                1 / float(efforts.sum()), step=1.0, counts_trials=False, ceiling=kind.largest
            )
        steps = steps_of(weights, efforts)
        return cls(
            mean_rate=mean_rate,
            step=steps.size or float(np.median((weights * efforts)[weights > 0])) / FINE_STEPS,
            counts_trials=steps.are_trials and kind.largest == 1 and bool(weights.max() > COMMON),
            ceiling=kind.largest,
        )

    def tally(self, weights: np.ndarray, efforts: np.ndarray) -> Counts:
        exposure = efforts * (self.mean_rate / self.step)
        counts = np.maximum(np.round(weights / self.mean_rate * exposure), weights > 0)
        if self.counts_trials:  # a trial ends with its first meeting, so it lasts a shorter time
            shares = np.minimum(weights, efforts / (efforts + 0.5 * self.step)).clip(1e-9)
            exposure = exposure * np.maximum(weights, 1e-9) / -np.log1p(-shares)
        return Counts(counts, rounded(exposure))

    def weights(self, rates: np.ndarray) -> np.ndarray:
        weights = self.mean_rate * rates
        return np.minimum(-np.expm1(-weights) if self.counts_trials else weights, self.ceiling)

    def mean_weights(self, shape: np.ndarray, gamma_rate: np.ndarray) -> np.ndarray:
        """The mean weights of rates that have a gamma distribution."""
        if self.counts_trials:
            return -np.expm1(-shape * np.log1p(self.mean_rate / gamma_rate))
        return self.weights(shape / gamma_rate)
