"""Weights and efforts as whole counts, whatever their units."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

MOST_STEPS = 300  # in the smallest count, for counts to be recognised as whole numbers
TOLERANCE = 0.04  # of a step: how far from whole numbers rounding may have moved the counts
COMMON = 0.25  # a proportion of trials; rarer meetings are as good as independent events
FINE_STEPS = 500  # into which the median duration is cut, if durations have no step of their own


class Tally(NamedTuple):
    counts: np.ndarray  # whole numbers of steps, as floats
    exposure: np.ndarray  # the count to expect of a pair with the mean rate


@dataclass(frozen=True)
class Ruler:
    """Rates are measured in the mean rate, and counts in their smallest step.

    Where the effort counts trials, such as scans, a weight p stands for the rate −log(1 − p), at
    which the pair meets at least once in so many of them.
    """

    mean_rate: float
    step: float  # in the user's weight × effort
    counts_trials: bool
    ceiling: float  # 1 if no weight is higher, since they may be proportions; or infinite

    @classmethod
    def of(cls, weights: np.ndarray, efforts: np.ndarray) -> Ruler:
        ceiling = 1.0 if weights.max() <= 1 else math.inf
        usual = float(np.median(efforts))
        mean_rate = float(np.average(weights, weights=efforts / usual))
        if not mean_rate:  # nothing was seen, so one event in all is the scale of what might be
            return cls(1 / float(efforts.sum()), step=1.0, counts_trials=False, ceiling=math.inf)
        if (
            COMMON < weights.max() <= 1
            and _are_whole(2 * efforts)
            and _are_whole(weights * efforts)
        ):
            return cls(mean_rate, step=1.0, counts_trials=True, ceiling=ceiling)
        amounts = _rounded(weights / mean_rate * (efforts / usual))
        positive = amounts[amounts > 0]
        step = _common_step(positive) or float(np.median(positive)) / FINE_STEPS
        return cls(mean_rate, step * mean_rate * usual, counts_trials=False, ceiling=ceiling)

    def tally(self, weights: np.ndarray, efforts: np.ndarray) -> Tally:
        exposure = efforts * (self.mean_rate / self.step)
        counts = np.maximum(np.round(weights / self.mean_rate * exposure), weights > 0)
        if self.counts_trials:  # a trial ends with its first meeting, so it lasts a shorter time
            shares = np.clip(weights, 1e-9, efforts / (efforts + 0.5))
            exposure = exposure * np.maximum(weights, 1e-9) / -np.log1p(-shares)
        return Tally(counts, _rounded(exposure))

    def weights(self, rates: np.ndarray) -> np.ndarray:
        weights = self.mean_rate * rates
        return np.minimum(-np.expm1(-weights) if self.counts_trials else weights, self.ceiling)

    def mean_weights(self, shape: np.ndarray, gamma_rate: np.ndarray) -> np.ndarray:
        """Of rates with a gamma distribution."""
        if self.counts_trials:
            return -np.expm1(-shape * np.log1p(self.mean_rate / gamma_rate))
        return self.weights(shape / gamma_rate)


def _are_whole(values: np.ndarray) -> bool:
    return np.allclose(values, np.round(values), rtol=0, atol=TOLERANCE)


def _rounded(values: np.ndarray) -> np.ndarray:
    """In float32, the same data in any other unit give the very same fit."""
    return values.astype(np.float32).astype(float)


def _common_step(positive: np.ndarray) -> float | None:
    """The largest number of which the smaller amounts are whole multiples, if there is one."""
    smaller = positive[positive < 40 * positive.min()]
    if len(smaller) < 10:  # so few could be multiples by chance
        smaller = np.sort(positive)[:10]
    for steps in range(1, MOST_STEPS + 1):
        step = smaller.sum() / np.round(smaller / smaller.min() * steps).sum()
        if np.abs(smaller / step - np.round(smaller / step)).mean() < TOLERANCE / steps**0.5:
            return float(step)
    return None
