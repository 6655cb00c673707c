"""The weights that a watch t times as long would have recorded.

Under 1 it holds a part of the events: some of the periods, or each event with the chance t. Over 1
it holds the study's own and more. Those follow each pair's rate, shrunk by empirical Bayes, times
the luck of other days: a bootstrap of the periods, or else a factor for each node and each pair.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._observations.counts import Counts, require_counts
from ..._observations.edges import Pairs, subset
from ..._observations.observations import Observations
from ..._observations.states import State
from ..._runtime.parallel import Work
from .. import priors
from ..distributions import Mapped, Samples, patched
from ..protocol import Estimates, Model, Randomness
from .unseen import unseen_in

DRAWS = 200  # from which the bounds of a seen pair are read
SHIFT = 0.8  # standard errors, by which a pair's rate may leave its own count
LEAST_OVERDISPERSION = 0.02


@dataclass(frozen=True, eq=False)
class Watch(Model):
    """A pair that the study did not see gets its weight if it is seen."""

    of_gaps: Model | None = None  # for pairs without a count

    def learned_weights(self, pairs: Pairs) -> np.ndarray:
        return np.full(len(pairs[0]), np.nan)

    def estimate(
        self, observations: Observations, pairs: Pairs, *, calibrated: bool, work: Work
    ) -> Estimates:
        watched = observations.meaning.watched
        assert watched is not None
        counts = require_counts(observations)
        events = Events(counts, watched, unseen_in(observations).once)
        places = counts.edges.find(*pairs)
        units = _units(observations, counts, pairs, watched)

        def as_weights(amounts: np.ndarray) -> np.ndarray:
            return np.minimum(np.r_[amounts, 0.0][places] * units, _ceiling(observations))

        def quantiles(levels: np.ndarray) -> np.ndarray:
            ranks = (levels * DRAWS).astype(int).clip(0, DRAWS - 1)
            found = events.sorted_draws[ranks, places] * (places >= 0)
            return np.minimum(found * units, _ceiling(observations))

        distribution = Samples(quantiles, lambda randomness: as_weights(events.draw(randomness)))
        estimates = Estimates(as_weights(events.means), distribution)
        gaps = np.flatnonzero(are_gaps(observations, pairs))
        if self.of_gaps is None or not len(gaps):
            return estimates
        asked = subset(pairs, gaps)
        as_it_is = replace(observations, meaning=replace(observations.meaning, watched=None))
        filled = self.of_gaps.estimate(as_it_is, asked, calibrated=True, work=work)
        assert filled.distribution is not None
        if not observations.has_effort:
            scaled = Mapped(filled.distribution, lambda weights: np.round(watched * weights))
            filled = Estimates(watched * filled.values, scaled)
        return patched(estimates, gaps, filled)


def are_gaps(observations: Observations, pairs: Pairs) -> np.ndarray:
    """Boolean (pairs,): those that are listed without a count."""
    return np.isin(observations.marks.weights_of(*pairs), (State.UNKNOWN, State.TIE))


def _units(observations: Observations, counts: Counts, pairs: Pairs, watched: float) -> np.ndarray:
    """(pairs,): the weight of one event."""
    if observations.effort is None:
        return np.full(len(pairs[0]), counts.step)
    efforts = observations.efforts_of(pairs)
    return counts.step / watched / np.where(efforts > 0, efforts, np.median(observations.effort))


def _ceiling(observations: Observations) -> float:
    return 1.0 if observations.kind.name == "proportion" else np.inf


@dataclass(frozen=True, eq=False)
class Events:
    """Those of the pairs that the study saw."""

    counts: Counts
    watched: float
    once: float  # the rate at which new ties appear, per watch

    @cached_property
    def rates(self) -> np.ndarray:
        """(edges,): the events to expect in one more watch.

        Each frequency is shrunk towards the product of its ends' activity, under a gamma prior, by
        less than one standard error (limited translation). Together they leave to new ties the
        share that Good and Turing give them.
        """
        edges, often = self.counts.edges, self.counts.frequencies
        given, received = edges.role_sums(often)
        expected = given[edges.u] * received[edges.v] / given.sum()
        overdispersion = np.sum(often * (often - 1) / expected) / often.sum() - 1  # by moments
        shape = 1 / max(overdispersion, LEAST_OVERDISPERSION)
        shrunk = (shape + often) / (shape / expected + 1)
        shrunk = shrunk.clip(often - SHIFT * np.sqrt(often), often + SHIFT * np.sqrt(often))
        taken = self.once * (priors.BURSTS if self.counts.log is None else 1)
        left = max(often.sum() - taken, 0.1 * often.sum())
        return np.asarray(edges.w / often * shrunk * left / shrunk.sum())

    @property
    def means(self) -> np.ndarray:
        seen = self.counts.edges.w
        return self.watched * seen if self.watched <= 1 else seen + (self.watched - 1) * self.rates

    @cached_property
    def sorted_draws(self) -> np.ndarray:
        """(draws, edges)."""
        rng, n = np.random.default_rng(0), self.counts.edges.n
        draws = [self.draw(Randomness(rng, rng.standard_normal(n))) for _ in range(DRAWS)]
        return np.sort(np.array(draws, np.float32), axis=0)

    def draw(self, randomness: Randomness) -> np.ndarray:
        """(edges,)."""
        seen, log, rng = self.counts.edges.w, self.counts.log, randomness.rng
        if self.watched == 1:
            return seen
        if self.watched > 1:
            return np.asarray(seen + self._further(randomness))
        if log is None:
            return rng.binomial(seen.astype(np.int64), self.watched).astype(float)
        shares = (self.watched * log.n_periods - rng.permutation(log.n_periods)).clip(0, 1)
        whole = log.by_period @ (1.0 * (shares == 1))
        part = log.by_period @ (1.0 * ((shares > 0) & (shares < 1)))
        share = self.watched * log.n_periods % 1
        if not self.counts.are_whole:
            return np.asarray(whole + part * (rng.random(len(part)) < share))
        return np.asarray(whole + rng.binomial(part.astype(np.int64), share))

    def _further(self, randomness: Randomness) -> np.ndarray:
        edges, log, rng = self.counts.edges, self.counts.log, randomness.rng
        more = self.watched - 1
        # The variance of a prediction: that of the next watch, and that of the study's own rates.
        spread = np.sqrt(1 + 1 / more)
        of_node = priors.DAYS_OF_NODES[log is not None] * spread
        of_nodes = np.exp(of_node * randomness.of_nodes - of_node**2 / 2)
        means = more * self.rates * of_nodes[edges.u] * of_nodes[edges.v]
        if log is None:
            variance = 1 / (edges.w + 0.5) + (priors.DAYS_OF_PAIRS * spread) ** 2
            return rng.poisson(means * rng.gamma(1 / variance, variance)).astype(float)
        count = log.n_periods
        shape = max((count - 1) / count / spread**2 - 1 / count, 0.5 / count)
        weights = rng.standard_gamma(shape, count) + 1e-300
        amounts = means * log.reweighted(edges.pairs, weights) / edges.w
        return np.floor(amounts + rng.random(len(amounts))) if self.counts.are_whole else amounts


def with_first_sightings(
    estimates: Estimates,
    observations: Observations,
    pairs: Pairs,
    chances: np.ndarray,
    watched: float,
) -> Estimates:
    """The estimates, with the weight of a pair that is newly seen wherever there is a chance.

    Such a pair is rare. Its events beyond the first are geometric, with the mean that gives the new
    ties their share of all events.
    """
    if not len(places := np.flatnonzero(~np.isnan(chances))):
        return estimates
    counts = require_counts(observations)
    burst = priors.BURSTS
    if counts.log is not None:
        often = counts.frequencies
        burst = float(np.mean((counts.edges.w / often)[often <= max(often.min(), 1)]))
    unseen = unseen_in(observations)
    sightings = (watched - 1) * unseen.once / (unseen.number(watched) or np.inf)
    means = np.full(len(places), burst * max(sightings, 1))
    units, ceiling = (
        _units(observations, counts, subset(pairs, places), watched),
        _ceiling(observations),
    )
    is_whole = counts.are_whole

    def quantiles(levels: np.ndarray) -> np.ndarray:
        exponential = -np.log1p(-levels.clip(1e-9, 1 - 1e-9))
        if not is_whole:
            return np.minimum(units * means * exponential, ceiling)
        further = np.floor(exponential / -np.log(np.maximum(1 - 1 / means, 1e-300)))
        return np.minimum(units * (1 + further), ceiling)

    distribution = Samples(quantiles, lambda x: quantiles(x.rng.random(len(places))))
    first = Estimates(np.minimum(units * means, ceiling), distribution)
    return patched(estimates, places, first)
