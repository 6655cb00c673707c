"""Predictive distributions of unknown weights. There are four kinds.

`Residuals`   the estimate plus a spread times a held-out residual, as in conformal prediction
`Samples`     a model's own draws, with its formula for their quantiles
`Mixture`     other distributions, each for some pairs and with some weight
`Mapped`      a monotone function of another one
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import ndtr, ndtri

from .._observations.edges import Pairs
from .._observations.kinds import WeightKind
from .._support.errors import InputError, warn
from . import priors
from .protocol import Distribution, Estimates, Randomness

MAX_RESIDUALS = 4001  # more held-out errors than this are summarised by as many quantiles
ROUNDING = 3e-7  # of an estimate from features in single precision; no bound lies nearer

MOST_SHARED = 0.3  # of a pair's variance, for one end or for all pairs
Sampler: TypeAlias = Callable[[Randomness], np.ndarray]
Elementwise: TypeAlias = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Residuals:
    pairs: Pairs
    estimates: np.ndarray  # (pairs,)
    spread: np.ndarray  # (pairs,)
    residuals: np.ndarray  # in rising order
    signed: bool  # whether a weight can be negative
    sampler: Sampler | None = None  # by default, draws are quantiles at correlated levels

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        count = len(self.residuals)
        residual = np.interp(levels * (count + 1), np.arange(1, count + 1), self.residuals)
        if count > 1:
            residual += _tail_excess(self.residuals, 1 - levels)
            residual -= _tail_excess(-self.residuals[::-1], levels)
        rounding = np.sign(levels - 0.5) * ROUNDING * np.abs(self.estimates)
        errors = residual * self.spread
        weights = self.estimates + np.where(np.abs(errors) < np.abs(rounding), rounding, errors)
        return weights if self.signed else np.maximum(weights, 0)

    def draw(self, randomness: Randomness) -> np.ndarray:
        if self.sampler is None:
            return self.quantiles(copula_levels(randomness, self.pairs))
        return self.sampler(randomness)


@dataclass(frozen=True, eq=False)
class Samples:
    quantile_function: Elementwise
    sampler: Sampler

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        return self.quantile_function(levels)

    def draw(self, randomness: Randomness) -> np.ndarray:
        return self.sampler(randomness)


class Component(NamedTuple):
    distribution: Distribution
    weights: np.ndarray | float = 1.0  # for each of its pairs
    places: np.ndarray | slice = slice(None)  # of its pairs, among those of the mixture


@dataclass(frozen=True, eq=False)
class Mixture:
    """Each pair's weights add up to 1. One component is right, so bounds hold under each."""

    count: int  # of pairs
    components: Sequence[Component]

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        signs = np.where(levels < 0.5, -1, 1)
        outermost = np.full(self.count, -np.inf)
        for distribution, weights, places in self.components:
            own = np.where(weights, signs[places] * distribution.quantiles(levels[places]), -np.inf)
            outermost[places] = np.maximum(outermost[places], own)
        return np.asarray(signs * outermost + 0.0)

    def draw(self, randomness: Randomness) -> np.ndarray:
        left = np.full(self.count, randomness.rng.random())  # one choice for all pairs
        drawn = np.empty(self.count)
        for distribution, weights, places in self.components:
            is_chosen = (left[places] >= 0) & (left[places] < weights)
            left[places] -= weights
            if is_chosen.any():
                drawn[places] = np.where(is_chosen, distribution.draw(randomness), drawn[places])
        return drawn


@dataclass(frozen=True, eq=False)
class Mapped:
    inner: Distribution
    function: Elementwise  # it never falls

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        return self.function(self.inner.quantiles(levels))

    def draw(self, randomness: Randomness) -> np.ndarray:
        return self.function(self.inner.draw(randomness))


def standardised_residuals(
    errors: np.ndarray, spread: np.ndarray | float = 1.0, weights: np.ndarray | None = None
) -> np.ndarray:
    """Quantiles of errors / spread, in rising order."""
    ratios = np.divide(errors, spread, out=np.zeros(len(errors)), where=np.greater(spread, 0))
    weights = np.ones(len(errors)) if weights is None else weights
    return weighted_quantiles(ratios, weights, min(len(errors), MAX_RESIDUALS))


def weighted_quantiles(values: np.ndarray, weights: np.ndarray, count: int) -> np.ndarray:
    """(count,): the medians of so many equally heavy parts, in rising order."""
    order = np.argsort(values)
    shares = np.cumsum(weights[order])
    return values[order[np.searchsorted(shares, (np.arange(count) + 0.5) / count * shares[-1])]]


def _tail_excess(residuals: np.ndarray, tail: np.ndarray) -> np.ndarray:
    """Quantiles of an exponential tail fitted to the largest √n residuals, less the largest.

    `tail` is the probability above each. With the scale integrated out, this is a Lomax tail.
    """
    count = min(math.ceil(math.sqrt(len(residuals))), len(residuals) - 1)
    excesses = residuals[-count:] - residuals[-count - 1]
    scale = excesses.sum() + excesses[-1]  # of the part past the last residual
    rarity = np.maximum(1 / ((len(residuals) + 1) * np.maximum(tail, 1e-12)), 1)
    return np.asarray(scale * (rarity ** (1 / count) - 1))


def copula_levels(
    randomness: Randomness,
    pairs: Pairs,
    shares: np.ndarray | tuple[float, float] = priors.END_SHARES,
    u_is_first: np.ndarray | bool = True,
    *,
    of_wave: float = 0.0,
    for_ties: bool = False,
) -> np.ndarray:
    """(pairs,): uniform numbers from a Gaussian copula with a factor for each node.

    `shares` (2,) of the variance belong to the ends, and `of_wave` of the rest to all pairs.
    """
    first = np.where(u_is_first, shares[0], shares[1])
    second = np.where(u_is_first, shares[1], shares[0])
    of_ends = (
        np.sqrt(first) * randomness.of_nodes[pairs[0]]
        + np.sqrt(second) * randomness.of_nodes[pairs[1]]
    )
    if randomness.of_pairs is None:
        own = randomness.rng.standard_normal(len(of_ends))
    else:
        own = randomness.of_pairs(pairs, for_ties)
    own = np.sqrt(of_wave) * randomness.of_all + np.sqrt(1 - of_wave) * own
    return np.asarray(ndtr(of_ends + np.sqrt(1 - first - second) * own))


def uniform(pairs: Pairs, low: np.ndarray | float, high: np.ndarray | float) -> Mapped:
    levels = Samples(lambda levels: levels, lambda randomness: copula_levels(randomness, pairs))
    return Mapped(levels, lambda levels: low + levels * (high - low))


def shifted(inner: Distribution, shifts: np.ndarray) -> Mapped:
    return Mapped(inner, lambda weights: weights + shifts)


def mixed(first: Distribution, second: Distribution, shares: np.ndarray) -> Mixture:
    """`shares` (pairs,) are the weights of the second; where one is 0 or 1, only one counts."""
    return Mixture(len(shares), [Component(first, 1 - shares), Component(second, 1.0 * shares)])


def patched(
    estimates: Estimates, places: np.ndarray, patch: Estimates, shares: np.ndarray | float = 1.0
) -> Estimates:
    """The estimates, with `patch` mixed in at some positions. By default it replaces them."""
    assert estimates.distribution is not None and patch.distribution is not None
    values = estimates.values.copy()
    values[places] = (1 - shares) * values[places] + shares * patch.values
    kept = np.ones(len(values))
    kept[places] -= shares
    parts = [Component(estimates.distribution, kept), Component(patch.distribution, shares, places)]
    return replace(estimates, values=values, distribution=Mixture(len(values), parts))


def limited(estimates: Estimates, kind: WeightKind) -> Estimates:
    """The estimates, bounds and draws within the limits of a kind, and whole if it is."""
    inner = estimates.distribution
    assert inner is not None
    values = estimates.values.clip(kind.least, kind.largest)
    floors = np.maximum(np.where(values >= 2 * kind.floor, kind.floor, values / 2), kind.least)
    if kind.whole:
        inner, floors = _rounded(inner), np.ceil(floors)
    clipped = Mapped(inner, lambda weights: weights.clip(floors, kind.largest) + 0.0)
    return replace(estimates, values=values, distribution=clipped, whole=kind.whole)


def _rounded(inner: Distribution) -> Samples:
    """Bounds are rounded inwards, which leaves the same whole numbers between them."""

    def quantiles(levels: np.ndarray) -> np.ndarray:
        weights = inner.quantiles(levels)
        return np.where(levels < 0.5, np.ceil(weights - 1e-6), np.floor(weights + 1e-6))

    return Samples(quantiles, lambda randomness: np.round(inner.draw(randomness)))


def unbounded(inner: Distribution, is_unknown: np.ndarray, cause: str) -> Distribution:
    """Infinite bounds, and no draws, where nothing is known. `cause` is a sentence."""
    if not is_unknown.any():
        return inner
    warn(f"{cause} Their bounds are infinite.")

    def quantiles(levels: np.ndarray) -> np.ndarray:
        return np.where(is_unknown, np.copysign(np.inf, levels - 0.5), inner.quantiles(levels))

    def refuse(randomness: Randomness) -> np.ndarray:
        raise InputError(f"{cause} They cannot be drawn; leave them out of the network.")

    return Samples(quantiles, refuse)


class Doubt(NamedTuple):
    """Coefficients of variation of the number of ties, beyond those of independent pairs."""

    of_all: float = 0.0
    of_node: float | None = None  # by default, as the priors' shares of the ends imply


def _tie_shares(chances: np.ndarray, doubt: Doubt) -> tuple[tuple[float, float], float]:
    """The copula's shares of the two ends, and of all pairs in the rest, that give such doubt.

    A common normal factor with the share ρ moves the number of ties by √ρ · Σ φ(Φ⁻¹(p)).
    """
    chances = chances[(chances > 0) & (chances < 1)]
    response = np.sum(np.exp(-(ndtri(chances) ** 2) / 2)) / np.sqrt(2 * np.pi)
    unit = float(chances.sum() / response) if response else 0.0
    ends = priors.END_SHARES_OF_TIES
    if doubt.of_node is not None:
        ends = (min((doubt.of_node * unit) ** 2, MOST_SHARED),) * 2
    return ends, min((doubt.of_all * unit) ** 2 / (1 - sum(ends)), MOST_SHARED)


NO_DOUBT = Doubt()


def zero_inflated(
    estimates: Estimates, pairs: Pairs, probabilities: np.ndarray, doubt: Doubt = NO_DOUBT
) -> Estimates:
    """From the weights that pairs have as ties, to those to expect. NaN is a tie for certain."""
    chances = np.nan_to_num(probabilities, nan=1.0)
    found = replace(estimates, values=chances * estimates.values, probabilities=probabilities)
    if (if_tie := estimates.distribution) is None:
        return found

    def quantiles(levels: np.ndarray) -> np.ndarray:
        """The mass at 0 lies between the negative weights of a tie and its positive ones."""
        from_below = levels / np.maximum(chances, 1e-12)
        from_above = 1 - (1 - levels) / np.maximum(chances, 1e-12)
        negative = np.minimum(if_tie.quantiles(from_below.clip(1e-9, 1 - 1e-9)), 0)
        positive = np.maximum(if_tie.quantiles(from_above.clip(1e-9, 1 - 1e-9)), 0)
        return np.where(from_below < 1, negative, 0) + np.where(from_above > 0, positive, 0)

    ends, of_all = _tie_shares(chances, doubt)

    def draw(randomness: Randomness) -> np.ndarray:
        levels = copula_levels(randomness, pairs, ends, of_wave=of_all, for_ties=True)
        return np.where(levels >= 1 - chances, if_tie.draw(randomness), 0)

    # Not whole, since the bounds of an unlikely tie reach only as far as its estimate.
    return replace(found, distribution=Samples(quantiles, draw), whole=False)
