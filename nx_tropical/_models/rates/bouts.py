"""How a pair's count arises from the rate that is expected of it.

The pair has no bond, a plain one or a close one. With a bond, its rate is the expected rate times a
gamma factor of its own, and a close bond multiplies it further, since real networks have a few ties
far heavier than one gamma distribution allows. Bouts begin at random, at that rate, and each lasts
a geometric number of steps. Single events are bouts of one step, and durations are bouts of many.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._runtime.compiling import kernel, subroutine
from .tally import Counts

NO_BOND = 1e-9  # of the rate with a bond; not 0, so that every watched pair has a length 1 / weight
NEGLIGIBLE = 1e-6  # of the likeliest number of bouts' chance; rarer numbers are passed over


class Hyperparameters(NamedTuple):
    """The parameters as they are sampled. Rates are in units of the mean rate."""

    log_shape: float  # of the gamma factor, for a pair of which the mean rate is expected
    power: float  # of the expected rate, with which that shape grows
    log_bout: float  # of the mean steps in a bout; anything under 0 is a bout of one step
    log_bonding: float  # of the odds that a pair of the mean rate has a bond
    log_closeness: float  # of the odds that a bond is a close one
    log_boost: float  # of the rate with a close bond, over that with a plain one

    @property
    def bout(self) -> float:
        return math.exp(max(self.log_bout, 0))

    @property
    def kinds(self) -> tuple[np.ndarray, np.ndarray]:
        """For plain and close bonds: their shares, and their mean rates over that of all bonds."""
        shares = np.exp([0, self.log_closeness]) / (1 + math.exp(self.log_closeness))
        boosts = np.exp([0, self.log_boost])
        return shares, boosts / np.sum(shares * boosts)

    def bond(self, expected: np.ndarray) -> np.ndarray:
        """The chance of a bond. Its odds are in proportion to the expected rate."""
        return expected / (expected + math.exp(-self.log_bonding))

    def priors(self, expected: np.ndarray) -> Priors:
        """The gamma rate is still to be divided by the boost of the pair's kind of bond."""
        bond = self.bond(expected)
        shape = math.exp(self.log_shape) * (expected / bond) ** self.power
        return Priors(bond, shape, shape * bond / expected)

    def own_variance(self, expected: np.ndarray) -> np.ndarray:
        """Of a pair's rate over the expected one."""
        priors = self.priors(expected)
        shares, boosts = self.kinds
        return np.asarray((1 + 1 / priors.shape) * np.sum(shares * boosts**2) / priors.bond - 1)

    def log_likelihood(self, expected: np.ndarray, tally: Counts, copies: np.ndarray) -> float:
        """`copies` is the number of pairs that each zero stands for."""
        priors = self.priors(expected)
        with_bond = np.log(priors.bond) + np.logaddexp(*self._log_chances(priors, tally))
        unseen = tally.counts == 0
        of_zeros = np.log(np.exp(with_bond[unseen]) + 1 - priors.bond[unseen] + 1e-300)
        return float(with_bond[~unseen].sum() + np.sum(copies[unseen] * of_zeros))

    def causes(self, expected: np.ndarray, tally: Counts, rng: np.random.Generator) -> Causes:
        """One draw of what lies behind each pair's count."""
        priors = self.priors(expected)
        plain, close = self._log_chances(priors, tally)
        is_close = rng.logistic(size=len(expected)) < close - plain
        gamma_rate = priors.gamma_rate / self.kinds[1][is_close.astype(int)]
        exposure = tally.exposure / self.bout
        levels = rng.random(len(expected))
        bouts = _drawn_bouts(tally.counts, exposure, priors.shape, gamma_rate, self.bout, levels)
        with_bond = priors.bond * np.exp(np.logaddexp(plain, close))
        bond = np.where(tally.counts > 0, 1, with_bond / (with_bond + 1 - priors.bond + 1e-300))
        return Causes(Priors(bond, priors.shape, gamma_rate), bouts, exposure)

    def _log_chances(self, priors: Priors, tally: Counts) -> np.ndarray:
        """(kinds, pairs): given a bond, that it is of the kind and leads to the pair's count."""
        shares, boosts = self.kinds
        exposure = tally.exposure / self.bout
        found = _sum_over_bouts(
            tally.counts, exposure, priors.shape, priors.gamma_rate, boosts, self.bout
        )
        return found + np.log(shares)[:, None]


class Priors(NamedTuple):
    """Each rate is 0, or with the chance `bond` a gamma variable of `shape` over `gamma_rate`."""

    bond: np.ndarray
    shape: np.ndarray
    gamma_rate: np.ndarray

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        has_bond = rng.random(len(self.bond)) < self.bond
        return np.where(has_bond, 1, NO_BOND) * rng.standard_gamma(self.shape) / self.gamma_rate


class Causes(NamedTuple):
    priors: Priors  # for each pair's kind of bond; the chance of a bond is that given its count
    bouts: np.ndarray
    exposure: np.ndarray  # the bouts to expect at the mean rate

    @property
    def posteriors(self) -> Priors:
        bond, shape, gamma_rate = self.priors
        return Priors(bond, shape + self.bouts, gamma_rate + self.exposure)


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


@subroutine
def _likeliest(count: float, shape: float, odds: float) -> float:
    """The number of bouts at which the ratio falls under 1."""
    half = (odds * (count - shape) - 1) / (2 * (1 + odds))
    root = half + math.sqrt(half * half + odds * shape * count / (1 + odds))
    return min(max(math.ceil(root), 1.0), count)


@subroutine
def _log_ways(bouts: float, count: float, shape: float, bout: float) -> float:
    """The factors of the chance of so many bouts and steps that do not depend on the rate."""
    log = math.lgamma(shape + bouts) - math.lgamma(shape) - math.lgamma(bouts + 1)
    if bouts < count:
        log += math.lgamma(count) - math.lgamma(bouts) - math.lgamma(count - bouts + 1)
        log += (count - bouts) * math.log1p(-1 / bout)
    return log


@kernel
def _sum_over_bouts(
    counts: np.ndarray,
    exposures: np.ndarray,
    shapes: np.ndarray,
    scarcities: np.ndarray,
    boosts: np.ndarray,
    bout: float,
) -> np.ndarray:
    """(boosts, pairs): the log chance of each count, over all numbers of bouts behind it."""
    found = np.empty((len(boosts), len(counts)))
    for pair in range(len(counts)):
        count = counts[pair]
        shape = shapes[pair]
        last_mode = ways = 0.0
        for kind in range(len(boosts)):
            ratio = exposures[pair] * boosts[kind] / scarcities[pair]
            found[kind, pair] = -shape * math.log1p(ratio)
            if not count:
                continue
            share = ratio / (1 + ratio)
            mode = count
            if bout > 1 and count > 1:
                odds = share / (bout - 1)
                mode = _likeliest(count, shape, odds)
                found[kind, pair] += math.log(_walk(mode, count, shape, odds, math.inf)[0])
            if mode != last_mode:  # this takes most of the time, and the kinds often agree
                ways = _log_ways(mode, count, shape, bout)
                last_mode = mode
            found[kind, pair] += ways + mode * math.log(share / bout)
    return found


@kernel
def _drawn_bouts(
    counts: np.ndarray,
    exposures: np.ndarray,
    shapes: np.ndarray,
    scarcities: np.ndarray,
    bout: float,
    levels: np.ndarray,
) -> np.ndarray:
    """(pairs,): the number of bouts behind each count, by a uniform level for each."""
    found = counts.copy()
    for pair in range(len(counts)):
        count = counts[pair]
        if bout > 1 and count > 1:
            odds = exposures[pair] / (exposures[pair] + scarcities[pair]) / (bout - 1)
            mode = _likeliest(count, shapes[pair], odds)
            total, _ = _walk(mode, count, shapes[pair], odds, math.inf)
            found[pair] = _walk(mode, count, shapes[pair], odds, levels[pair] * total)[1]
    return found
