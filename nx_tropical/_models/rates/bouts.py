"""How a pair's count arises from the rate that is expected of it.

The pair has a bond or none. With one, its rate is the expected rate times a gamma factor of its
own. Bouts begin at random, at that rate, and each lasts a geometric number of steps. Single events
are bouts of one step, and durations are bouts of many.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._runtime.compiling import kernel, subroutine
from .tally import Tally

NO_BOND = 1e-9  # of the rate with a bond; not 0, so that every watched pair has a length 1 / weight
NEGLIGIBLE = 1e-6  # of the likeliest number of bouts' chance; rarer numbers are passed over


class Law(NamedTuple):
    """The parameters as they are sampled. Rates are in units of the mean rate."""

    log_shape: float  # of the gamma factor, for a pair of which the mean rate is expected
    power: float  # of the expected rate, with which that shape grows
    log_bout: float  # of the mean steps in a bout; anything under 0 is a bout of one step
    log_bonding: float  # of the odds that a pair of the mean rate has a bond

    @property
    def bout(self) -> float:
        return math.exp(max(self.log_bout, 0))

    def priors(self, expected: np.ndarray) -> Priors:
        odds = math.exp(self.log_bonding) * expected
        bond = odds / (1 + odds)
        shape = math.exp(self.log_shape) * (expected / bond) ** self.power
        return Priors(bond, shape, shape * bond / expected)

    def log_likelihood(self, expected: np.ndarray, tally: Tally) -> float:
        priors = self.priors(expected)
        logs = -priors.shape * np.log1p(tally.exposure / self.bout / priors.scarcity)  # of no bout
        seen = tally.counts > 0
        of_counts = _Counts(self, priors, tally, seen).log_chances(np.empty(0))[0]
        of_zeros = np.log1p(priors.bond[~seen] * np.expm1(logs[~seen]))
        return float(np.sum(np.log(priors.bond[seen]) + logs[seen] + of_counts) + of_zeros.sum())

    def posteriors(self, expected: np.ndarray, tally: Tally, rng: np.random.Generator) -> Priors:
        """Given each pair's count, and a drawn number of bouts behind it."""
        priors = self.priors(expected)
        seen = tally.counts > 0
        bouts = np.zeros(len(expected))
        bouts[seen] = _Counts(self, priors, tally, seen).log_chances(rng.random(seen.sum()))[1]
        scarcity = priors.scarcity + tally.exposure / self.bout
        unseen_bond = priors.bond * (priors.scarcity / scarcity) ** priors.shape
        bond = np.where(seen, 1, unseen_bond / (unseen_bond + 1 - priors.bond + 1e-300))
        return Priors(bond, priors.shape + bouts, scarcity, bouts)


class Priors(NamedTuple):
    """Each rate is 0, or with the chance `bond` a gamma variable of `shape` over `scarcity`."""

    bond: np.ndarray
    shape: np.ndarray
    scarcity: np.ndarray
    bouts: np.ndarray | float = 0.0  # that have been added to the shape

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        has_bond = rng.random(len(self.bond)) < self.bond
        return np.where(has_bond, 1, NO_BOND) * rng.standard_gamma(self.shape) / self.scarcity


class _Counts:
    """The counts above 0, for the kernel."""

    def __init__(self, law: Law, priors: Priors, tally: Tally, seen: np.ndarray) -> None:
        exposure = tally.exposure[seen] / law.bout
        self._arrays = (
            tally.counts[seen],
            priors.shape[seen],
            exposure / (exposure + priors.scarcity[seen]),
        )
        self._bout = law.bout

    def log_chances(self, levels: np.ndarray) -> np.ndarray:
        found = np.empty((2, len(self._arrays[0])))
        _sum_over_bouts(*self._arrays, self._bout, levels, found)
        return found


@subroutine
def _ratio(bouts: float, count: float, shape: float, odds: float) -> float:
    """The chance of one more bout behind a count, over that of so many."""
    return odds * (shape + bouts) * (count - bouts) / (bouts * (bouts + 1))


@subroutine
def _walk(
    mode: float, count: float, shape: float, odds: float, until: float
) -> tuple[float, float]:
    """Add up chances around the mode's, which is 1. The sum, and where it first passed `until`."""
    total = 1.0
    bouts = mode
    chance = 1.0
    while total <= until and bouts < count and chance > NEGLIGIBLE:
        chance *= _ratio(bouts, count, shape, odds)
        bouts += 1
        total += chance
    if total > until:
        return total, bouts
    bouts = mode
    chance = 1.0
    while total <= until and bouts > 1 and chance > NEGLIGIBLE:
        bouts -= 1
        chance /= _ratio(bouts, count, shape, odds)
        total += chance
    return total, bouts


@kernel
def _sum_over_bouts(
    counts: np.ndarray,
    shapes: np.ndarray,
    shares: np.ndarray,
    bout: float,
    levels: np.ndarray,
    found: np.ndarray,
) -> None:
    """Fill `found` (2, pairs). The number of bouts is negative binomial in `shapes` and `shares`.

    Without `levels`, its first row takes the logarithm of each count's chance over that of no
    bout. With a uniform level for each pair, its second row takes a drawn number of bouts.
    """
    for pair in range(len(counts)):
        count = counts[pair]
        shape = shapes[pair]
        mode = count
        odds = 0.0
        total = 1.0
        if bout > 1:
            odds = shares[pair] / (bout - 1)
            half = (odds * (count - shape) - 1) / (2 * (1 + odds))  # where the ratio is 1
            root = half + math.sqrt(half * half + odds * shape * count / (1 + odds))
            mode = min(max(math.ceil(root), 1.0), count)
            total, _ = _walk(mode, count, shape, odds, math.inf)
        if len(levels):
            found[1, pair] = _walk(mode, count, shape, odds, levels[pair] * total)[1]
            continue
        log = math.lgamma(shape + mode) - math.lgamma(shape) - math.lgamma(mode + 1)
        log += mode * math.log(shares[pair] / bout) + math.log(total)
        if mode < count:
            log += math.lgamma(count) - math.lgamma(mode) - math.lgamma(count - mode + 1)
            log += (count - mode) * math.log1p(-1 / bout)
        found[0, pair] = log
