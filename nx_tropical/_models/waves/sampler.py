"""The posterior of all true rates of a series, from its counts.

    ∛rate = ∛expected · level of the wave · change of each end · (centre + spread · score)

The expected rate is that of the model of all waves' counts together. `kalman.py` has the scores,
and a root under 0 is a rate of 0. Cube roots of gamma variables are nearly normal, so expectation
propagation can put a normal reading in place of each count, and the rest is linear. How much lasts,
the levels and the individuals' changes are sampled. Their prior allows for no change at all.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, softmax

from ..._observations.edges import Edges
from ..._observations.panel import LEAST_FOR_LEVEL
from ..._runtime import parallel
from ..rates.bouts import NO_BOND
from ..rates.chain import judging_sample
from ..rates.metropolis import RandomWalk
from ..rates.tally import Counts
from .kalman import Dynamics, Readings

WARM_UP = 60  # sweeps
STATES = 100  # that are kept
MOST_CELLS = 30_000_000  # in all later sweeps together; a very large series keeps fewer states
SWEEPS_A_REFRESH = 5  # of the readings
POINTS = 32  # of the quadrature behind each
#: The log spread, the power of the expected rate with which it falls, the power to which that rate
#: is believed, the lasting share and the persistence. The prior is flat. The last three are cut to
#: 0 and 1, which get a mass of their own.
LOWEST = np.array([-5, -0.2, -0.5, -0.4, 0.0])
HIGHEST = np.array([1, 0.5, 1.5, 1.5, 2.0])
LARGEST_SPREAD = 3.0
#: Standard deviations of the logs of the cube roots, and their prior probabilities.
OF_LEVELS = {0.01: 0.15, 0.025: 0.2, 0.06: 0.3, 0.15: 0.25, 0.4: 0.1}
OF_ENDS = {0.0: 0.1, 0.02: 0.2, 0.04: 0.25, 0.07: 0.2, 0.11: 0.15, 0.2: 0.1}
#: Where no pair seems to change, individuals hardly do.
OF_STABLE_ENDS = {0.0: 0.9, 0.03: 0.04, 0.07: 0.04, 0.15: 0.02}
LEVEL_PERSISTENCE = 0.8  # of the half of a level's variance that nearby waves share


class State(NamedTuple):
    sample: int  # of the expected rates
    point: np.ndarray  # as in LOWEST
    levels: np.ndarray  # (waves,), as logs, as are the next
    of_ends: np.ndarray  # (waves, 2, individuals): as sources and as targets


class Prior(NamedTuple):
    """Of the cube roots, in arrays of (waves, pairs)."""

    mean: np.ndarray
    spread: np.ndarray
    dynamics: Dynamics


@cache
def _centres() -> tuple[np.ndarray, np.ndarray]:
    """Rising spreads, and the centres with which the cube has a mean of 1."""
    ratios = np.r_[np.geomspace(1e3, 2, 100), np.linspace(1.95, -2.5, 100)]  # centre over spread
    density = np.exp(-(ratios**2) / 2) / math.sqrt(2 * math.pi)
    spreads = ((ratios**3 + 3 * ratios) * ndtr(ratios) + (ratios**2 + 2) * density) ** (-1 / 3)
    return spreads, ratios * spreads


def rates_of(roots: np.ndarray) -> np.ndarray:
    return np.maximum(roots.clip(0) ** 3, NO_BOND)


@dataclass(eq=False)
class Sampler:
    pairs: Edges  # of individuals, each with the number of pairs that it stands for
    tally: Counts  # (waves, pairs), in independent events
    positions: np.ndarray
    expected: Callable[[int], np.ndarray]  # for any number, a sample of the pairs' expected rates

    def __post_init__(self) -> None:
        self._is_watched = self.tally.exposure > 0
        roots, variances = _by_own_count(self.tally)
        self._sites = Readings(roots, self._is_watched / variances)

    def run(self, rng: np.random.Generator) -> list[State]:
        n_waves = len(self.positions)
        walker = RandomWalk([-1.5, 0.1, 0.8, 0.5, 1.2], step=0.2)
        state = State(0, walker.point, np.zeros(n_waves), np.zeros((n_waves, 2, self.pairs.n)))
        some, copies = judging_sample(self.tally.counts.sum(axis=0) > 0, self.pairs.w, rng)
        count = int(np.clip(MOST_CELLS // self._is_watched.size, 10, 2 * STATES))
        states = []
        for sweep in range(WARM_UP + count):
            parallel.checkpoint()
            state = state._replace(sample=sweep)
            if sweep % SWEEPS_A_REFRESH == 0:
                self._refresh(self.prior(state))
            log_density = self._log_density(state, some, copies)
            state = state._replace(point=walker.move(log_density, rng, moves=10))
            state = self._with_new_factors(state, rng)
            states.append(state)
        return states[WARM_UP :: max(count // STATES, 1)]

    def _factors(self, state: State) -> np.ndarray:
        logs = state.of_ends[:, 0, self.pairs.u] + state.of_ends[:, 1, self.pairs.v]
        return np.asarray(np.exp(logs + state.levels[:, None]))

    def prior(self, state: State) -> Prior:
        return self._prior(state.point, self.expected(state.sample), self._factors(state))

    def _prior(self, point: np.ndarray, expected: np.ndarray, factors: np.ndarray) -> Prior:
        belief, lasting, persistence = point[2:].clip(0, 1).tolist()
        expected = expected**belief
        spread = np.minimum(math.exp(point[0]) * expected ** -point[1], LARGEST_SPREAD)
        size = factors * np.cbrt(expected)
        dynamics = Dynamics(lasting, persistence, self.positions)
        return Prior(size * np.interp(spread, *_centres()), size * spread, dynamics)

    def roots(self, prior: Prior) -> tuple[np.ndarray, np.ndarray]:
        """The posterior means and variances of the cube roots."""
        readings = _standard(self._sites, prior)
        means, variances = prior.dynamics.scores(readings, prior.dynamics.bonds(readings))
        return prior.mean + prior.spread * means, prior.spread**2 * variances

    def drawn_rates(self, state: State, rng: np.random.Generator) -> np.ndarray:
        prior = self.prior(state)
        readings = _standard(self._sites, prior)
        means, variances = prior.dynamics.scores(readings, prior.dynamics.bonds(readings, rng))
        scores = means + np.sqrt(variances) * rng.standard_normal(means.shape)
        return rates_of(prior.mean + prior.spread * scores)

    def _log_density(
        self, state: State, some: np.ndarray, copies: np.ndarray
    ) -> Callable[[np.ndarray], float]:
        sites = Readings(*(each[:, some] for each in self._sites))
        expected = self.expected(state.sample)[some]
        factors = self._factors(state)[:, some]

        def log_density(point: np.ndarray) -> float:
            if np.any((point < LOWEST) | (point > HIGHEST)):
                return -math.inf
            prior = self._prior(point, expected, factors)
            return float(np.sum(copies * prior.dynamics.log_likelihood(_standard(sites, prior))))

        return log_density

    def _refresh(self, prior: Prior) -> None:
        """One damped step of expectation propagation."""
        means, variances = self.roots(prior)
        for wave, (values, precision) in enumerate(zip(*self._sites, strict=True)):
            own = self._is_watched[wave]
            total = 1 / variances[wave, own]
            of_others = np.maximum(total - precision[own], 1e-6 * total)
            moment = precision[own] * values[own]
            by_others = (total * means[wave, own] - moment) / of_others
            tally = Counts(*(each[wave, own] for each in self.tally))
            mean, variance = tilted(by_others, 1 / of_others, tally)
            new = np.maximum(1 / variance - of_others, 0.01 * of_others)
            moment += (new + of_others) * mean - of_others * by_others
            precision[own] = (precision[own] + new) / 2
            values[own] = moment / 2 / precision[own]

    def _with_new_factors(self, state: State, rng: np.random.Generator) -> State:
        """The levels and the changes of the ends, given drawn bonds. A step is linear in logs."""
        prior = self.prior(state)
        lasting = prior.dynamics.lasting
        bonds, _ = prior.dynamics.bonds(_standard(self._sites, prior), rng)
        means = prior.mean + prior.spread * math.sqrt(lasting) * bonds
        precision = self._sites.precision
        precision = self.pairs.w * precision / (1 + precision * (1 - lasting) * prior.spread**2)
        precision *= self._is_watched.sum(axis=1, keepdims=True) >= LEAST_FOR_LEVEL
        information = precision * means**2
        slopes = precision * means * (self._sites.values - means)

        of_waves = information.sum(axis=1) + 1e-9
        steps = (slopes.sum(axis=1) / of_waves).clip(-0.5, 0.5)
        levels = _drawn_levels(state.levels + steps, of_waves, self.positions, rng)
        slopes -= information * steps[:, None]

        of_ends = np.array([self.pairs.role_sums(each) for each in information]) + 1e-9
        steps = np.array([self.pairs.role_sums(each) for each in slopes]) / of_ends
        roles = slice(None if self.pairs.directed else 1)
        found = state.of_ends + steps.clip(-0.5, 0.5)
        usual = OF_STABLE_ENDS if lasting * prior.dynamics.persistence == 1 else OF_ENDS
        changes = _drawn_changes(found[:, roles], of_ends[:, roles], usual, rng)
        return state._replace(levels=levels, of_ends=np.broadcast_to(changes, of_ends.shape))


def _standard(sites: Readings, prior: Prior) -> Readings:
    return Readings((sites.values - prior.mean) / prior.spread, sites.precision * prior.spread**2)


def _by_own_count(tally: Counts) -> tuple[np.ndarray, np.ndarray]:
    """Each cube root and its variance, roughly."""
    roots = np.cbrt((tally.counts + 1 / 3) / np.where(tally.exposure > 0, tally.exposure, 1))
    return roots, roots**2 / (9 * tally.counts + 3)


def tilted(mean: np.ndarray, variance: np.ndarray, tally: Counts) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance of normal cube roots, once their Poisson counts are seen."""
    own, own_variance = _by_own_count(tally)
    joint_variance = 1 / (1 / variance + 1 / own_variance)
    centre = np.maximum(joint_variance * (mean / variance + own / own_variance), 0)
    reach = 7 * np.sqrt(joint_variance)
    low, high = np.maximum(centre - reach, 0), centre + reach
    unseen = tally.counts == 0  # they may lie anywhere under 0
    low = np.where(unseen, np.minimum(mean, centre) - 4.5 * np.sqrt(variance), low)
    high = np.where(unseen, np.minimum(high, mean + 4.5 * np.sqrt(variance)), high)
    points = low + (high - low) * (np.arange(POINTS)[:, None] + 0.5) / POINTS
    rates = points.clip(1e-30) ** 3
    logs = tally.counts * np.log(rates) - tally.exposure * rates
    weights = softmax(logs - (points - mean) ** 2 / (2 * variance), axis=0)
    found = np.sum(weights * points, axis=0)
    least = ((high - low) / POINTS) ** 2 / 12
    return found, np.maximum(np.sum(weights * (points - found) ** 2, axis=0), least)


def _drawn_levels(
    found: np.ndarray, information: np.ndarray, positions: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """A Gaussian process around a free mean, so a wave without information follows the others."""
    lags = np.abs(positions[:, None] - positions)
    shape = (np.eye(len(lags)) + LEVEL_PERSISTENCE**lags) / 2
    priors = [1 + deviation**2 * shape for deviation in OF_LEVELS]
    totals = [each + np.diag(1 / information) for each in priors]
    misfits = [np.linalg.slogdet(x)[1] + found @ np.linalg.solve(x, found) for x in totals]
    chosen = _choice(OF_LEVELS, -np.array(misfits) / 2, rng)
    levels = np.linalg.cholesky(priors[chosen]) @ rng.standard_normal(len(found))
    errors = rng.standard_normal(len(found)) / np.sqrt(information)
    return np.asarray(
        levels + priors[chosen] @ np.linalg.solve(totals[chosen], found - levels - errors)
    )


def _drawn_changes(
    found: np.ndarray, information: np.ndarray, prior: dict[float, float], rng: np.random.Generator
) -> np.ndarray:
    """Independent normal changes, which leave what all individuals share to the level."""
    ratios = [1 + deviation**2 * information for deviation in prior]
    misfits = [np.sum(np.log(each) + found**2 * information / each) for each in ratios]
    chosen = _choice(prior, -np.array(misfits) / 2, rng)
    variances = [*prior][chosen] ** 2 / ratios[chosen]
    changes = variances * information * found + np.sqrt(variances) * rng.standard_normal(
        found.shape
    )
    return np.asarray(changes - changes.mean(axis=2, keepdims=True))


def _choice(prior: dict[float, float], log_likelihood: np.ndarray, rng: np.random.Generator) -> int:
    return int(rng.choice(len(prior), p=softmax(np.log([*prior.values()]) + log_likelihood)))
