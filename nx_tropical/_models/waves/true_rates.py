"""The true rates of every wave, watched or not, from one posterior."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import ndtri

from ..._observations.edges import Edges, Pairs, joined
from ..._observations.observations import Observations
from ..._observations.panel import Panel
from ..._observations.states import State as PairState
from ..._runtime.parallel import Work
from ..._support import checks
from ..distributions import Samples
from ..predictors import Predictors
from ..protocol import Estimates, Model, Randomness
from ..rates.chain import Draw
from ..rates.fitting import CHAINS, PAIRS_FOR_THREADS, fit_rates
from ..rates.model import Rates
from ..rates.shared_errors import SharedErrors
from ..rates.tally import Counts, CountScale
from .sampler import Sampler, State, rates_of

NODES, SHARES = np.polynomial.hermite_e.hermegauss(7)  # which stand for a normal error in a mean
MOMENT_STATES = 25  # from which estimates and bounds come
SIGHTING_DRAWS = 40  # from which it is measured what the counts alone leave in doubt


@dataclass(frozen=True, eq=False)
class RatesInTime:
    panel: Panel
    ruler: CountScale
    sampler: Sampler
    states: list[State]

    @classmethod
    def fit(
        cls, panel: Panel, asked: Sequence[Pairs], rng: np.random.Generator, work: Work
    ) -> RatesInTime:
        waves = panel.series.waves
        watched = [wave.watched() if wave.has_effort else None for wave in waves]
        cells = [
            own if x is None else joined(own, x.edges.pairs)
            for own, x in zip(asked, watched, strict=True)
        ]
        pairs = panel.pasts.counts.only(panel.individuals_of(panel.pairs_of(cells)))
        weights, efforts = np.zeros((2, len(waves), len(pairs)))
        for number, wave in enumerate(waves):
            if wave.has_effort:
                places, own = panel.in_wave(pairs.pairs, number)
                weights[number, places] = np.nan_to_num(wave.winsorised.weights_of(*own))
                efforts[number, places] = wave.efforts_of(own)

        total = efforts.sum(axis=0)
        means = np.sum(weights * efforts, axis=0) / np.where(total > 0, total, 1)
        is_sampled = any(x is not None and x.counts.max() > 1 for x in watched)
        pooled = replace(
            panel.of_individuals(replace(pairs, w=means)[total > 0]),
            effort=total[total > 0],
            unlisted=PairState.MEASURED if is_sampled else PairState.UNKNOWN,
        )
        if is_sampled:
            n_zeros = pooled.all_pairs.count_pairs() - np.count_nonzero(means)
            pairs = replace(pairs, w=np.where(means > 0, 1, n_zeros / np.sum(means == 0)))
        ruler, bout, expected = _expected_rates(pooled, pairs, rng, work)
        tally = Counts(*(each / (2 * bout - 1) for each in ruler.tally(weights, efforts)))
        sampler = Sampler(pairs, tally, panel.series.positions, expected)
        return cls(panel, ruler, sampler, sampler.run(rng))

    @cached_property
    def moments(self) -> np.ndarray:
        """(3, waves, pairs): the means of the weight, of the rate's cube root and of its square."""
        some = self.states[:: -(-len(self.states) // MOMENT_STATES)]
        sums = np.zeros((3, *self.sampler.tally.counts.shape))
        for state in some:
            means, variances = self.sampler.roots(self.sampler.prior(state))
            for node, share in zip(NODES, SHARES / SHARES.sum(), strict=True):
                sums[0] += share * self.ruler.weights(rates_of(means + node * np.sqrt(variances)))
            sums[1] += means
            sums[2] += means**2 + variances
        return sums / len(some)

    @cached_property
    def history(self) -> Callable[[int], np.ndarray]:
        """From a seed to one draw of (waves, pairs). All waves of a draw ask with the same seed."""

        @lru_cache(maxsize=1)
        def drawn(seed: int) -> np.ndarray:
            rng = np.random.default_rng(seed)
            state = self.states[rng.integers(len(self.states))]
            return self.ruler.weights(self.sampler.drawn_rates(state, rng))

        return drawn


def _expected_rates(
    pooled: Observations, pairs: Edges, rng: np.random.Generator, work: Work
) -> tuple[CountScale, float, Callable[[int], np.ndarray]]:
    """The ruler, the mean length of a bout, and from any number to the pairs' expected rates.

    Each chain leaves out some pairs, which then get its mean. A rate that followed the pair's own
    counts would look like a lasting bond. A pair that nobody watched gets each sample in turn.
    """
    watched = pooled.watched()
    ruler = CountScale.of(watched, pooled.efforts_of(watched.edges.pairs), pooled.kind)
    predictors = Predictors.of(pooled)
    rows = pairs.split() if pairs.directed else pairs
    columns = predictors.of_pairs(pairs.pairs)
    is_watched = pooled.known.find(*pairs.pairs) >= 0
    folds = np.where(is_watched, rng.permutation(len(pairs)) % len(CHAINS), -1)

    def fitted(_: None, task: tuple[int, int]) -> Rates:
        fold, seed = task
        kept = pooled.marking(pairs[folds == fold].pairs, PairState.UNKNOWN)
        kept = kept if len(kept.known) else pooled
        own = np.random.default_rng(seed)
        return fit_rates(kept, predictors, own, Work(1, False), chains=CHAINS[fold : fold + 1])

    tasks = list(enumerate(checks.draw_seeds(rng, len(CHAINS))))
    own_work = work.for_short_tasks() if len(pairs) < PAIRS_FOR_THREADS else work
    fits = own_work.run(fitted, None, tasks, label="Sampling", local=True)

    def rates(fit: Rates, sample: Draw, which: np.ndarray) -> np.ndarray:
        found = sample.expected(*rows[which].pairs, columns[which])
        return np.asarray(found * (fit.ruler.mean_rate / ruler.mean_rate))

    held_out = np.ones(len(pairs))
    for fold, fit in enumerate(fits):
        own = folds == fold
        held_out[own] = np.mean([rates(fit, sample, own) for sample in fit.samples], axis=0)

    @lru_cache(maxsize=1)
    def expected(number: int) -> np.ndarray:
        fit = fits[number // 2 % len(fits)]  # every second state is kept
        found = held_out.copy()
        sample = fit.samples[number // (2 * len(fits)) % len(fit.samples)]
        found[~is_watched] = rates(fit, sample, ~is_watched)
        return found

    bouts = [x.law.bout * fit.ruler.step / ruler.step for fit in fits for x in fit.samples]
    return ruler, max(float(np.median(bouts)), 1), expected


@dataclass(frozen=True, eq=False)
class RatesOfWave(Model):
    rates: RatesInTime
    number: int

    def learned_weights(self, pairs: Pairs) -> np.ndarray:
        return np.full(len(pairs[0]), np.nan)

    def uses(self, label: str) -> bool:
        return True

    def estimate(
        self, observations: Observations, pairs: Pairs, *, calibrated: bool, work: Work
    ) -> Estimates:
        posterior = WavePosterior(self.rates, self.number, observations, pairs)
        return Estimates(
            self.rates.moments[0, self.number, posterior.places(pairs)],
            Samples(posterior.matched_quantiles, posterior.draw),
        )


@dataclass(frozen=True, eq=False)
class WavePosterior:
    rates: RatesInTime
    number: int
    observations: Observations
    pairs: Pairs

    def places(self, pairs: Pairs) -> np.ndarray:
        return self.rates.sampler.pairs.find(*self.rates.panel.individuals_in(pairs, self.number))

    def matched_quantiles(self, levels: np.ndarray) -> np.ndarray:
        places = self.places(self.pairs)
        _, mean, square = self.rates.moments[:, self.number, places]
        roots = mean + ndtri(levels) * np.sqrt(np.maximum(square - mean**2, 0))
        counts, exposure = (each[self.number, places] for each in self.rates.sampler.tally)
        never_met = (counts == 0) & (exposure > 0) & (levels < 0.5)
        return self.rates.ruler.weights(np.where(never_met, 0, roots.clip(0) ** 3))

    @cached_property
    def _all(self) -> Edges:
        """With sightings, all watched pairs come along for the nodes' strengths."""
        watched = self.observations.watched().edges
        return watched.only(joined(self.pairs, watched.pairs))

    @cached_property
    def _shared_errors(self) -> SharedErrors:
        places = self.places(self._all.pairs)
        sampler = self.rates.sampler
        rng = np.random.default_rng(0)
        states = self.rates.states[:: -(-len(self.rates.states) // SIGHTING_DRAWS)]
        drawn = (sampler.drawn_rates(state, rng)[self.number, places] for state in states)
        return SharedErrors(
            observations=self.observations,
            pairs=replace(self._all, w=sampler.expected(0)[places]),
            is_known=sampler.tally.exposure[self.number, places] > 0,
            drawn=map(self.rates.ruler.weights, drawn),
            rng=rng,
        )

    def draw(self, randomness: Randomness) -> np.ndarray:
        weights = self.rates.history(randomness.history)[self.number, self.places(self.pairs)]
        if self.observations.groups is None and self.observations.log is None:
            return np.asarray(weights)
        factors = self._shared_errors.factors(randomness.rng)[self._all.find(*self.pairs)]
        return np.minimum(weights * factors, self.rates.ruler.ceiling)
