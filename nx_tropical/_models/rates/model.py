"""True rates, with their intervals and their draws, from states of the Gibbs sampler."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.special import gammaincinv, poch

from ..._observations.edges import Pairs, joined
from ..._observations.observations import Observations
from ..._runtime import parallel
from ..._runtime.parallel import Work
from ..accounts import ENDS, OWN_RECORD, PARTNERS, REVERSE, Account, by_shapley
from ..distributions import Samples
from ..predictors import Predictors
from ..protocol import Context, Estimates, Model, Randomness
from .bouts import Hyperparameters, Priors
from .chain import FARTHEST, Draw, couples
from .shared_errors import SharedErrors
from .tally import Counts, CountScale

USUAL_PAIRS = 500  # beside which a pair is explained


@dataclass(frozen=True, eq=False)
class Rates(Model):
    ruler: CountScale
    predictors: Predictors
    samples: tuple[Draw, ...]

    def learned_weights(self, pairs: Pairs) -> np.ndarray:
        return np.full(len(pairs[0]), np.nan)  # a pair's count is read from the graph at hand

    def context(self) -> Context:
        return *self.predictors.traits, *self.predictors.related

    def uses(self, label: str) -> bool:
        return True

    def estimate(
        self, observations: Observations, pairs: Pairs, *, calibrated: bool, work: Work
    ) -> Estimates:
        posterior = Posterior(self, observations, pairs)
        return Estimates(posterior.moments[0], Samples(posterior.matched_quantiles, posterior.draw))

    def explain(
        self, observations: Observations, pair: Pairs, estimate: float, work: Work
    ) -> Account:
        """Shapley values of the factors of the expected rate, and then the pair's own count."""
        watched = observations.watched()
        rng = np.random.default_rng(0)
        chosen = rng.choice(
            len(watched.edges), USUAL_PAIRS, p=watched.counts / watched.counts.sum()
        )
        pairs = joined(pair, watched.edges[chosen].pairs)
        found = [self._factors(sample, observations, pairs) for sample in self.samples]

        def value_of(are_in: np.ndarray) -> np.ndarray:
            weights = [
                self._prior_mean(sample.law, usual * np.prod([*factors.values()] ** are_in, axis=1))
                for sample, (usual, factors) in zip(self.samples, found, strict=True)
            ]
            return np.asarray(np.mean(weights, axis=0))

        account = by_shapley(list(found[0][1]), value_of)
        if observations.efforts_of(pair):
            return account.brought_to(estimate, OWN_RECORD)
        return account.closed(estimate)

    def _factors(
        self, sample: Draw, observations: Observations, pairs: Pairs
    ) -> tuple[float, dict[str, float]]:
        """The mean expected rate of the later pairs, and the factors that make it the first's."""
        u, v = pairs
        shift = observations.known.n * observations.directed
        columns = self.predictors.of_pairs(pairs)
        expected = sample.expected(u, v + shift, columns)
        sociability = sample.phi.sum(axis=1)
        of_pairs = {ENDS: sociability[u] * sociability[v + shift]}
        labels = np.array(self.predictors.labels_of_pairs(), str)
        for label in labels.tolist():
            terms = columns @ (sample.slopes * (labels == label))
            of_pairs[label] = np.exp(terms.clip(-30, 30))
        factors = {name: float(each[0] / each[1:].mean()) for name, each in of_pairs.items()}
        usual = float(expected[1:].mean())
        # The expected rate has just one more factor: how far the two are in the same circles.
        factors[PARTNERS] = expected[0] / usual / math.prod(factors.values())
        if observations.directed:
            back = v[:1], u[:1]
            weight = np.nan_to_num(observations.known.weights_of(*back))
            tally = self.ruler.tally(weight, observations.efforts_of(back))
            rate = sample.expected(back[0], back[1] + shift, self.predictors.of_pairs(back))
            seen, foreseen = _in_events(sample.law, rate, tally)
            factors[REVERSE] = ((sample.mutuality + seen) / (sample.mutuality + foreseen)).item()
        return usual, factors

    def _prior_mean(self, law: Hyperparameters, expected: np.ndarray) -> np.ndarray:
        """The mean weight of pairs with these expected rates, before their own counts are seen."""
        bond, shape, gamma_rate = law.priors(expected.clip(1 / FARTHEST, FARTHEST))
        with_bond = sum(
            share * self.ruler.mean_weights(shape, gamma_rate / boost)
            for share, boost in zip(*law.kinds, strict=True)
        )
        return np.asarray(bond * with_bond)


def _in_events(
    law: Hyperparameters, expected: np.ndarray, tally: Counts
) -> tuple[np.ndarray, np.ndarray]:
    """Each count and its expectation, in as many independent events as they are worth."""
    steps = expected * tally.exposure
    worth = 1 / (2 * law.bout - 1 + steps * law.own_variance(expected))
    return worth * tally.counts, worth * steps


def _shape_with(shortfall: np.ndarray) -> np.ndarray:
    """The shape of a gamma variable x for which 1 − E[√x]² / E[x] is `shortfall`, from a table."""
    shapes = np.geomspace(1e9, 1e-4, 600)
    shortfalls = 1 - poch(shapes, 0.5) ** 2 / shapes
    logs = np.log(np.maximum(shortfall, shortfalls[0]))
    return np.asarray(np.exp(np.interp(logs, np.log(shortfalls), np.log(shapes))))


@dataclass(eq=False)
class Posterior:
    """The rates of some pairs, given the counts of the graph at hand."""

    model: Rates
    observations: Observations
    pairs: Pairs
    _turns: Iterator[int] = field(default_factory=lambda: iter(()))

    def __post_init__(self) -> None:
        known = self.observations.known
        # All watched pairs come along, for the other way of an arc and for the nodes' strengths.
        self._all = known.only(joined(self.pairs, self.observations.watched().edges.pairs))
        self._asked = self._all.find(*self.pairs)
        efforts = self.observations.efforts_of(self._all.pairs)
        weights = np.nan_to_num(known.weights_of(*self._all.pairs))
        self._tally = self.model.ruler.tally(weights, efforts)
        self._rows = self._all.split() if known.directed else self._all
        self._predictors = self.model.predictors.of_pairs(self._all.pairs)
        self._couples = couples(self._all)

    def _given(self, sample: Draw, rng: np.random.Generator) -> Priors:
        expected = sample.expected(*self._rows.pairs, self._predictors)
        if self._couples is not None:
            expected = expected * self._mutual(self._couples, sample, expected, rng)
        return sample.law.causes(expected, self._tally, rng).posteriors

    def _mutual(
        self, couple: np.ndarray, sample: Draw, expected: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """The factor that two ways share. Each way counts as far as its own factor lets it."""
        seen, foreseen = _in_events(sample.law, expected, self._tally)
        mutual = rng.standard_gamma(sample.mutuality + np.bincount(couple, seen))
        mutual /= sample.mutuality + np.bincount(couple, foreseen)
        return np.maximum(mutual, 1 / FARTHEST)[couple]

    @cached_property
    def moments(self) -> np.ndarray:
        """(4, pairs): the mean weight, the chance of a bond, and the mean rate and its root."""
        rng = np.random.default_rng(0)
        sums = np.zeros((4, len(self._asked)))
        for sample in self.model.samples:
            parallel.checkpoint()
            bond, shape, gamma_rate = (column[self._asked] for column in self._given(sample, rng))
            rate = shape / gamma_rate
            weight = self.model.ruler.mean_weights(shape, gamma_rate)
            root = poch(shape, 0.5) / np.sqrt(gamma_rate)
            sums += bond * np.array([weight, np.ones(len(rate)), rate, root])
        return sums / len(self.model.samples)

    def matched_quantiles(self, levels: np.ndarray) -> np.ndarray:
        """The quantiles of a gamma distribution with those moments, or 0 for no bond.

        The root takes the place of the square, which one wild state of the sampler would decide.
        """
        _, bond, first, root = self.moments
        bond = np.maximum(bond, 1e-300)
        rate = np.maximum(first / bond, 1e-100)
        shape = _shape_with(1 - (root / bond) ** 2 / rate)
        if self.observations.groups is not None:
            # Other pairs were counted in the same groups, so they are no further evidence. A rate
            # is known no better than from its own count, under Jeffreys' prior.
            exposure = self._tally.exposure[self._asked]
            shape = np.where(exposure > 0, np.minimum(shape, rate * exposure + 0.5), shape)
        shape = 1 / (1 / shape + self._lacking_variance(shape, rate, self._asked))
        among_bonds = np.clip(1 - (1 - levels) / bond, 0, 1 - 1e-12)
        rates = rate / shape * gammaincinv(shape, among_bonds)
        never_met = (self._tally.counts == 0) & (self._tally.exposure > 0)
        return self.model.ruler.weights(np.where(never_met[self._asked] & (levels < 0.5), 0, rates))

    def _lacking_variance(
        self, shape: np.ndarray, rate: np.ndarray, places: np.ndarray | slice
    ) -> np.ndarray:
        """The squared coefficient of variation that a log's periods show, and `shape` lacks."""
        if (log := self.observations.log) is None:
            return np.zeros(len(shape))
        a, b = log.variance_function
        steps = rate * self._tally.exposure[places]
        per_step = log.totals.w.sum() / max(self._tally.counts.sum(), 1)
        by_periods = a / (steps * per_step + 0.5 * a + 1e-300) + b
        # As far as the pair's own count decides its rate.
        return np.maximum(by_periods * np.minimum(steps / shape, 1) - 1 / shape, 0)

    def _drawn(self, sample: Draw, rng: np.random.Generator) -> np.ndarray:
        posteriors = self._given(sample, rng)
        rates = posteriors.draw(rng)
        if self.observations.log is not None:
            _, shape, gamma_rate = posteriors
            variance = self._lacking_variance(shape, shape / gamma_rate, slice(None)) + 1e-12
            rates = rates * rng.gamma(1 / variance, variance)
        return self.model.ruler.weights(rates)

    @cached_property
    def _shared_errors(self) -> SharedErrors | None:
        if self.observations.groups is None and self.observations.log is None:
            return None
        rng = np.random.default_rng(0)
        samples = self.model.samples[::2]
        expected = sum(sample.expected(*self._rows.pairs, self._predictors) for sample in samples)
        return SharedErrors(
            observations=self.observations,
            pairs=replace(self._all, w=np.asarray(expected)),
            is_known=self._tally.exposure > 0,
            drawn=(self._drawn(sample, rng) for sample in samples),
            rng=rng,
        )

    def draw(self, randomness: Randomness) -> np.ndarray:
        """One draw of the rates. Each state of the sampler has its turn before any has a second."""
        if (turn := next(self._turns, None)) is None:
            turn, *rest = randomness.rng.permutation(len(self.model.samples)).tolist()
            self._turns = iter(rest)
        weights = self._drawn(self.model.samples[turn], randomness.rng)
        if self._shared_errors is not None:
            factors = self._shared_errors.factors(randomness.rng)
            weights = np.minimum(weights * factors, self.model.ruler.ceiling)
        return weights[self._asked]
