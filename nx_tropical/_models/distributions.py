"""Predictive distributions of unknown weights, and ways to limit and combine them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from .._observations.edges import Pairs
from .._observations.kinds import WeightKind
from .._support.errors import InputError, warn
from .protocol import Distribution, Estimates, Randomness

MAX_RESIDUALS = 4001  # more held-out errors than this are summarised by as many quantiles
#: Of a pair's error, the part that belongs to each end, for a model that has not measured it.
USUAL_SHARE = 0.1
ROUNDING = 3e-7  # of an estimate from features in single precision; no bound lies nearer


def standardised_residuals(
    errors: np.ndarray, spread: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """The ratios of truth minus estimate to the expected spread, in rising order."""
    ratios = np.divide(errors, spread, out=np.zeros(len(errors)), where=spread > 0)
    return weighted_quantiles(ratios, weights, min(len(errors), MAX_RESIDUALS))


@dataclass(frozen=True, eq=False)
class Conformal:
    """Each true weight is its estimate plus its spread times one of the residuals."""

    pairs: Pairs
    estimates: np.ndarray
    spread: np.ndarray
    residuals: np.ndarray
    signed: bool  # whether a weight can be negative
    has_tails: bool = True  # if not, no quantile lies past the last residual

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        count = len(self.residuals)
        residual = np.interp(levels * (count + 1), np.arange(1, count + 1), self.residuals)
        if self.has_tails and count > 1:
            residual += _past_the_largest(self.residuals, 1 - levels)
            residual -= _past_the_largest(-self.residuals[::-1], levels)
        rounding = np.sign(levels - 0.5) * ROUNDING * np.abs(self.estimates)
        errors = residual * self.spread
        weights = self.estimates + np.where(np.abs(errors) < np.abs(rounding), rounding, errors)
        return weights if self.signed else np.maximum(weights, 0)

    def draw(self, randomness: Randomness) -> np.ndarray:
        return self.quantiles(shared_levels(randomness, self.pairs, np.full(2, USUAL_SHARE)))


def _past_the_largest(residuals: np.ndarray, tail: np.ndarray) -> np.ndarray:
    """How far past the last of some rising residuals the quantiles with so much above them lie.

    The largest √n residuals are taken for an exponential tail. Its scale is uncertain, which makes
    the predictive tail a Lomax distribution, and the heavier the fewer they are.
    """
    count = min(math.ceil(math.sqrt(len(residuals))), len(residuals) - 1)
    excesses = residuals[-count:] - residuals[-count - 1]
    scale = excesses.sum() + excesses[-1]  # of the part past the last residual
    rarity = np.maximum(1 / ((len(residuals) + 1) * np.maximum(tail, 1e-12)), 1)
    return np.asarray(scale * (rarity ** (1 / count) - 1))


@dataclass(frozen=True, eq=False)
class Uniform:
    pairs: Pairs
    low: np.ndarray
    high: np.ndarray

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        return np.asarray(self.low + levels * (self.high - self.low))

    def draw(self, randomness: Randomness) -> np.ndarray:
        return self.quantiles(shared_levels(randomness, self.pairs, np.full(2, USUAL_SHARE)))


@dataclass(frozen=True, eq=False)
class Unbounded:
    """A distribution in which nothing is known of some pairs."""

    inner: Distribution
    is_unknown: np.ndarray  # (pairs,)
    cause: str  # a sentence

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        ends = np.where(levels < 0.5, -np.inf, np.inf)
        return np.where(self.is_unknown, ends, self.inner.quantiles(levels))

    def draw(self, randomness: Randomness) -> np.ndarray:
        raise InputError(f"{self.cause} They cannot be drawn; leave them out of the network.")


def unbounded(inner: Distribution, is_unknown: np.ndarray, cause: str) -> Distribution:
    if not is_unknown.any():
        return inner
    warn(f"{cause} Their bounds are infinite.")
    return Unbounded(inner, is_unknown, cause)


@dataclass(frozen=True, eq=False)
class Patchwork:
    """The distribution of `count` pairs. Each part is for the pairs at some positions.

    Where parts overlap, the later one counts.
    """

    count: int
    parts: Sequence[tuple[np.ndarray, Distribution]]

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        weights = np.empty(self.count)
        for places, part in self.parts:
            weights[places] = part.quantiles(levels[places])
        return weights

    def draw(self, randomness: Randomness) -> np.ndarray:
        weights = np.empty(self.count)
        for places, part in self.parts:
            weights[places] = part.draw(randomness)
        return weights


@dataclass(frozen=True, eq=False)
class Either:
    """Two distributions of the same pairs, of which one is right. Bounds hold under both."""

    first: Distribution
    second: Distribution

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        both = [self.first.quantiles(levels), self.second.quantiles(levels)]
        return np.where(levels < 0.5, np.min(both, axis=0), np.max(both, axis=0))

    def draw(self, randomness: Randomness) -> np.ndarray:
        return (self.first if randomness.rng.random() < 0.5 else self.second).draw(randomness)


@dataclass(frozen=True, eq=False)
class Where:
    """One distribution for some of the pairs, and another for the rest."""

    chosen: np.ndarray
    then: Distribution
    otherwise: Distribution

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        return np.where(self.chosen, self.then.quantiles(levels), self.otherwise.quantiles(levels))

    def draw(self, randomness: Randomness) -> np.ndarray:
        return np.where(self.chosen, self.then.draw(randomness), self.otherwise.draw(randomness))


@dataclass(frozen=True, eq=False)
class Stretched:
    """Each weight times a factor of its own, up to a ceiling."""

    inner: Distribution
    factors: np.ndarray
    ceiling: float

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        return np.minimum(self.factors * self.inner.quantiles(levels), self.ceiling)

    def draw(self, randomness: Randomness) -> np.ndarray:
        return np.minimum(self.factors * self.inner.draw(randomness), self.ceiling)


@dataclass(frozen=True, eq=False)
class Shifted:
    inner: Distribution
    shifts: np.ndarray

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        return np.asarray(self.inner.quantiles(levels) + self.shifts)

    def draw(self, randomness: Randomness) -> np.ndarray:
        return np.asarray(self.inner.draw(randomness) + self.shifts)


def patched(estimates: Estimates, places: np.ndarray, patch: Estimates) -> Estimates:
    """The estimates, with those at some positions replaced."""
    assert estimates.distribution is not None and patch.distribution is not None
    values = estimates.values.copy()
    values[places] = patch.values
    parts = [(np.arange(len(values)), estimates.distribution), (places, patch.distribution)]
    return replace(estimates, values=values, distribution=Patchwork(len(values), parts))


def limited(estimates: Estimates, kind: WeightKind) -> Estimates:
    assert estimates.distribution is not None
    values = estimates.values.clip(kind.least, kind.largest)
    floors = np.maximum(np.where(values >= 2 * kind.floor, kind.floor, values / 2), kind.least)
    distribution = Limited(estimates.distribution, np.ceil(floors) if kind.whole else floors, kind)
    return replace(estimates, values=values, distribution=distribution, whole=kind.whole)


@dataclass(frozen=True, eq=False)
class Limited:
    inner: Distribution
    floors: np.ndarray  # (pairs,)
    kind: WeightKind

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        """The clipped quantiles.

        Whole bounds are rounded inwards, which leaves the same whole numbers between them.
        """
        weights = self.inner.quantiles(levels)
        if self.kind.whole:
            weights = np.where(levels < 0.5, np.ceil(weights - 1e-6), np.floor(weights + 1e-6))
        return weights.clip(self.floors, self.kind.largest) + 0.0

    def draw(self, randomness: Randomness) -> np.ndarray:
        weights = self.inner.draw(randomness)
        if self.kind.whole:
            weights = np.round(weights)
        return weights.clip(self.floors, self.kind.largest) + 0.0


def shared_levels(
    randomness: Randomness,
    pairs: Pairs,
    shares: np.ndarray,
    u_is_first: np.ndarray | bool = True,
    *,
    of_wave: float = 0.0,
    for_ties: bool = False,
) -> np.ndarray:
    """A uniform number for each pair. `shares`, of shape (2,) or (2, pairs), belong to its ends.

    Of what is left, the share `of_wave` belongs to all pairs.
    """
    first = np.where(u_is_first, shares[0], shares[1])
    second = np.where(u_is_first, shares[1], shares[0])
    residuals = (
        np.sqrt(first) * randomness.of_nodes[pairs[0]]
        + np.sqrt(second) * randomness.of_nodes[pairs[1]]
    )
    if randomness.of_pairs is None:
        own = randomness.rng.standard_normal(len(residuals))
    else:
        own = randomness.of_pairs(pairs, for_ties)
    own = np.sqrt(of_wave) * randomness.of_all + np.sqrt(1 - of_wave) * own
    return ndtr(residuals + np.sqrt(1 - first - second) * own)


def weighted_quantiles(values: np.ndarray, weights: np.ndarray, count: int) -> np.ndarray:
    """The middle values of `count` equally heavy parts, in rising order."""
    order = np.argsort(values)
    shares = np.cumsum(weights[order])
    return values[order[np.searchsorted(shares, (np.arange(count) + 0.5) / count * shares[-1])]]
