"""Each pair's chance of winning, with its interval and its draws."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import betaincinv, expit

from ..._observations.edges import Pairs
from ..._observations.observations import Observations
from ..._runtime import parallel
from ..._runtime.parallel import Work
from ..._support import checks
from ..accounts import ENDS, OWN_RECORD, Account, by_shapley
from ..distributions import Samples
from ..predictors import Predictors
from ..protocol import Context, Estimates, Model, Randomness
from ..shares import couples_of
from .sampler import Hierarchy, Sampler, WinRecord, couples_that_met, effort_of_a_bout

CHAINS = 2
FAINTEST = 1e-9  # a drawn chance; not 0, so that every pair keeps both of its arcs


@dataclass(frozen=True, eq=False)
class Contests(Model):
    bout: float  # in the unit of the effort
    predictors: Predictors
    samples: tuple[Hierarchy, ...]

    def learned_weights(self, pairs: Pairs) -> np.ndarray:
        return np.full(len(pairs[0]), np.nan)  # a pair's record is read from the graph at hand

    def context(self) -> Context:
        return *self.predictors.traits, *self.predictors.related

    def uses(self, label: str) -> bool:
        return True

    def estimate(
        self, observations: Observations, pairs: Pairs, *, calibrated: bool, work: Work
    ) -> Estimates:
        couples, place = couples_of(pairs, observations.known.n)
        chances = Chances(
            samples=self.samples,
            couples=couples.pairs,
            advantages=advantages(self.predictors, couples.pairs),
            record=np.array(WinRecord.of(observations, couples.pairs, self.bout)),
            place=place,
            is_upward=pairs[0] < pairs[1],
        )
        return Estimates(
            chances.of_arcs(chances.moments[0]), Samples(chances.matched_quantiles, chances.draw)
        )

    def explain(
        self, observations: Observations, pair: Pairs, estimate: float, work: Work
    ) -> Account:
        """The abilities and the predictors move the odds, and the pair's own bouts do the rest."""
        labels = self.predictors.labels_of_nodes() + self.predictors.labels_of_pairs()
        names = list(dict.fromkeys([ENDS, *labels]))
        terms = np.zeros((len(self.samples), len(names)))  # of the log odds
        for row, sample in zip(terms, self.samples, strict=True):
            row[0] = (sample.abilities[pair[0]] - sample.abilities[pair[1]]).item()
            of_columns = advantages(self.predictors, pair)[0] * sample.slopes
            np.add.at(row, np.array([*map(names.index, labels)], int), of_columns)
        account = by_shapley(
            names, lambda are_in: expit(np.einsum("ik,jk->ij", are_in, terms)).mean(axis=1)
        )
        if observations.efforts_of(pair).any() or observations.efforts_of(pair[::-1]).any():
            return account.brought_to(estimate, OWN_RECORD)
        return account.closed(estimate)


@dataclass(frozen=True, eq=False)
class Chances:
    samples: tuple[Hierarchy, ...]
    couples: Pairs
    advantages: np.ndarray
    record: np.ndarray  # (2, couples): wins and losses
    place: np.ndarray  # (arcs,), as is the next: among the couples
    is_upward: np.ndarray

    def of_arcs(self, upward: np.ndarray) -> np.ndarray:
        return np.where(self.is_upward, upward[self.place], 1 - upward[self.place])

    def _posterior(self, sample: Hierarchy) -> np.ndarray:
        return sample.priors(self.couples, self.advantages) + self.record

    @cached_property
    def moments(self) -> np.ndarray:
        """(2, couples): the mean of the chance p, and that of p · (1 − p)."""
        sums = np.zeros(self.record.shape)
        for sample in self.samples:
            parallel.checkpoint()
            wins, losses = self._posterior(sample)
            bouts = wins + losses
            sums += [wins / bouts, wins * losses / (bouts * (bouts + 1))]
        return sums / len(self.samples)

    def matched_quantiles(self, levels: np.ndarray) -> np.ndarray:
        """The quantiles of the beta distribution with those moments."""
        mean = self.of_arcs(self.moments[0]).clip(FAINTEST, 1 - FAINTEST)
        ratio = (self.moments[1][self.place] / (mean * (1 - mean))).clip(FAINTEST, 1 - FAINTEST)
        bouts = ratio / (1 - ratio)
        return np.asarray(betaincinv(mean * bouts, (1 - mean) * bouts, levels))

    def draw(self, randomness: Randomness) -> np.ndarray:
        sample = self.samples[randomness.rng.integers(len(self.samples))]
        return self.of_arcs(
            randomness.rng.beta(*self._posterior(sample)).clip(FAINTEST, 1 - FAINTEST)
        )


def advantages(predictors: Predictors, pairs: Pairs) -> np.ndarray:
    """(pairs, columns): by how much the first of each pair is ahead in each predictor."""
    u, v = pairs
    of_ends = predictors.of_nodes[u] - predictors.of_nodes[v]
    return np.column_stack([of_ends, predictors.of_pairs((u, v)) - predictors.of_pairs((v, u))])


def fit_contests(observations: Observations, rng: np.random.Generator, work: Work) -> Contests:
    predictors = Predictors.of(observations)
    bout = effort_of_a_bout(observations)
    pairs = couples_that_met(observations.known)
    shared = (
        predictors.n,
        pairs,
        WinRecord.of(observations, pairs, bout),
        advantages(predictors, pairs),
    )
    chains = work.for_short_tasks().run(
        _run, shared, checks.draw_seeds(rng, CHAINS), label="Sampling"
    )
    return Contests(bout, predictors, tuple(sample for chain in chains for sample in chain))


def _run(shared: tuple[int, Pairs, WinRecord, np.ndarray], seed: int) -> list[Hierarchy]:
    return Sampler(*shared, seed).run()
