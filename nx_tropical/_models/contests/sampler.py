"""Bradley and Terry's model, in which each couple may also have a relationship of its own.

    usual chance = logistic(ability[u] − ability[v] + slopes · advantages)
    the couple's chance ~ Beta, with that mean and a learned concentration

The abilities are normal, with a learned spread. They and the slopes move by Hamiltonian steps.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import betaln, digamma, expit

from ..._observations.edges import Edges, Pairs, joined
from ..._observations.effort import steps_of
from ..._observations.hiding import Split
from ..._observations.observations import Observations
from ..._observations.states import State
from ..._runtime import parallel
from ..._support.errors import InputError
from ..rates.metropolis import RandomWalk

MOST_OFF = 0.1  # of the shares may give no whole number of wins, as slips of the pen
FEW_SHARES = 5  # distinct ones; so few may have a common step by chance
WARM_UP = 120
SAMPLES = 50
MOVES_BETWEEN = 3
LEAPS = 8  # in one Hamiltonian move
ACCEPTED = 0.75  # the share of moves for which the length of a leap is tuned
SPREAD_PRIOR = (
    1.5,
    3.0,
)  # the shape and the scale of an inverse gamma, for the abilities' variance
WIDEST = 12.0  # a spread of log odds; a perfect hierarchy would ask for an endless one
CONCENTRATION_PRIOR = (1.5, 1.2)  # the mean and the deviation of its logarithm, in bouts
CERTAIN = 30  # log odds, past which nothing changes but the risk of overflow


class WinRecord(NamedTuple):
    wins: np.ndarray  # of the first of each pair, in bouts
    losses: np.ndarray

    @classmethod
    def of(cls, observations: Observations, pairs: Pairs, bout: float) -> WinRecord:
        """The pairs' wins and losses, from either way. One bout takes the effort `bout`."""
        known = observations.known
        backwards = pairs[1], pairs[0]
        there, back = known.weights_of(*pairs), 1 - known.weights_of(*backwards)
        efforts = np.maximum(observations.efforts_of(pairs), observations.efforts_of(backwards))
        bouts = efforts * ~(np.isnan(there) & np.isnan(back)) / bout
        shares = np.nan_to_num(np.where(np.isnan(there), back, there)).clip(0, 1)
        return cls(shares * bouts, (1 - shares) * bouts)


def couples_that_met(known: Edges) -> Pairs:
    return known.undirected().pairs


def effort_of_a_bout(observations: Observations) -> float:
    """The effort that one bout takes.

    Whole efforts are numbers of bouts, even if draws have been counted as half wins.
    """
    efforts = observations.efforts_of(observations.known.pairs)
    if np.array_equal(efforts, np.round(efforts)):
        return 1.0
    return steps_of(observations.known.w, efforts).size or float(efforts.min())


def set_bouts_aside(observations: Observations, fraction: float, rng: np.random.Generator) -> Split:
    """A split in which each bout is set aside with the chance `fraction`."""
    u, v = couples_that_met(observations.known)
    bout = effort_of_a_bout(observations)
    record = np.round(WinRecord.of(observations, (u, v), bout)).astype(np.int64)
    aside = rng.binomial(record, fraction)

    def as_shares(wins: np.ndarray, losses: np.ndarray) -> tuple[Edges, np.ndarray]:
        arcs = joined((u, v), (v, u))
        won = Edges.summed(observations.known.n, True, *arcs, np.r_[wins, losses])
        bouts = won.w + won.weights_of(won.v, won.u)
        return replace(won, w=won.w / np.maximum(bouts, 1))[bouts > 0], bout * bouts[bouts > 0]

    kept, efforts = as_shares(*(record - aside))
    hidden, importance = as_shares(*aside)
    if not len(kept) or not len(hidden):
        raise InputError("There are too few bouts to set some of them aside.")
    training = observations.marking(kept.lacking(*joined((u, v), (v, u))), State.UNKNOWN)
    meaning = replace(observations.meaning, stated_kind="share")
    return Split(replace(training, known=kept, effort=efforts, meaning=meaning), hidden, importance)


class Hierarchy(NamedTuple):
    """One state of the sampler."""

    abilities: np.ndarray  # (nodes,)
    slopes: np.ndarray  # (predictors,)
    concentration: float

    def priors(self, pairs: Pairs, advantages: np.ndarray) -> np.ndarray:
        """(2, pairs): the two parameters of each chance's beta distribution."""
        odds = self.abilities[pairs[0]] - self.abilities[pairs[1]] + advantages @ self.slopes
        odds = odds.clip(-CERTAIN, CERTAIN)
        return self.concentration * expit(np.array([odds, -odds]))


class Sampler:
    def __init__(
        self, n: int, pairs: Pairs, record: WinRecord, advantages: np.ndarray, seed: int
    ) -> None:
        self._n = n
        self._pairs = pairs
        self._record = np.array(record)
        self._advantages = advantages
        self._rng = np.random.default_rng(seed)
        self._point = np.zeros(n + advantages.shape[1])  # the abilities, and then the slopes
        self._logs = RandomWalk(
            [0.5, CONCENTRATION_PRIOR[0]]
        )  # of the spread and the concentration
        self._leap = 0.3

    def run(self) -> list[Hierarchy]:
        for _ in range(WARM_UP):
            self._leap *= math.exp(0.2 * (self._sweep() - ACCEPTED))
        samples = []
        for _ in range(SAMPLES):
            for _ in range(MOVES_BETWEEN):
                self._sweep()
            samples.append(self._hierarchy(self._point, self._logs.point[1]))
        return samples

    def _hierarchy(self, point: np.ndarray, log_concentration: float) -> Hierarchy:
        return Hierarchy(
            point[: self._n].copy(), point[self._n :].copy(), math.exp(log_concentration)
        )

    def _priors(self, point: np.ndarray, log_concentration: float) -> np.ndarray:
        return self._hierarchy(point, log_concentration).priors(self._pairs, self._advantages)

    def _log_likelihood(self, point: np.ndarray, log_concentration: float) -> float:
        priors = self._priors(point, log_concentration)
        return float(np.sum(betaln(*(priors + self._record)) - betaln(*priors)))

    def _gradient(self, point: np.ndarray, log_concentration: float) -> np.ndarray:
        priors = self._priors(point, log_concentration)
        for_wins, for_losses = digamma(priors + self._record) - digamma(priors)
        slopes = (for_wins - for_losses) * priors.prod(axis=0) / priors.sum(axis=0)
        u, v = self._pairs
        of_nodes = np.bincount(u, slopes, self._n) - np.bincount(v, slopes, self._n)
        return np.r_[of_nodes, self._advantages.T @ slopes]

    def _sweep(self) -> bool:
        """Whether the Hamiltonian move was accepted."""
        parallel.checkpoint()
        is_accepted = self._move_abilities()
        self._move_settings()
        return is_accepted

    def _move_abilities(self) -> bool:
        log_spread, log_concentration = self._logs.point
        ridges = np.ones(len(self._point))
        ridges[: self._n] = math.exp(-2 * log_spread)
        bouts = self._record.sum(axis=0)
        concentration = math.exp(log_concentration)
        worth = (
            bouts * (concentration + 1) / (concentration + bouts) / (4 + math.exp(log_spread) * 2)
        )
        of_nodes = sum(np.bincount(ends, worth, self._n) for ends in self._pairs)
        masses = ridges + np.r_[of_nodes, (self._advantages.T**2) @ worth]

        def energy(point: np.ndarray, momenta: np.ndarray) -> float:
            of_motion = np.sum(ridges * point**2 + momenta**2 / masses) / 2
            return float(of_motion - self._log_likelihood(point, log_concentration))

        point = self._point
        momenta = np.sqrt(masses) * self._rng.standard_normal(len(point))
        before = energy(point, momenta)
        leap = self._leap * self._rng.uniform(0.7, 1.3)
        for step in range(LEAPS + 1):
            force = self._gradient(point, log_concentration) - ridges * point
            momenta = momenta + force * (leap / 2 if step in (0, LEAPS) else leap)
            point = point + leap * momenta / masses * (step < LEAPS)
        is_accepted = bool(self._rng.standard_exponential() > energy(point, momenta) - before)
        if is_accepted:
            self._point = point
        return is_accepted

    def _move_settings(self) -> None:
        """The spread moves once with the abilities and once against them, which mixes faster."""
        shape, scale = SPREAD_PRIOR
        usual, deviation = CONCENTRATION_PRIOR
        abilities, slopes = np.split(self._point, [self._n])
        standard = abilities / math.exp(self._logs.point[0])
        standard += self._rng.standard_normal() / math.sqrt(self._n) - standard.mean()

        def log_density(logs: np.ndarray) -> float:
            if not -5 < logs[0] <= math.log(WIDEST) or abs(logs[1] - usual) > 8 * deviation:
                return -math.inf
            prior = -2 * shape * logs[0] - scale * math.exp(-2 * logs[0])
            prior -= ((logs[1] - usual) / deviation) ** 2 / 2
            return float(
                prior + self._log_likelihood(np.r_[standard * math.exp(logs[0]), slopes], logs[1])
            )

        abilities = standard * math.exp(self._logs.move(log_density, self._rng, moves=2)[0])
        self._point = np.r_[abilities, slopes]
        variance = (scale + np.sum(abilities**2) / 2) / self._rng.standard_gamma(
            shape + self._n / 2
        )
        if variance <= WIDEST**2:
            self._logs.point = np.array([math.log(variance) / 2, self._logs.point[1]])


def counts_bouts(observations: Observations) -> bool:
    """Whether the efforts can be numbers of bouts: they make whole or half wins of the shares."""
    shares = observations.known.w
    bouts = observations.efforts_of(observations.known.pairs) / effort_of_a_bout(observations)
    half_wins = 2 * shares * bouts
    decimals = next((k for k in (2, 3, 4) if np.allclose(shares, shares.round(k), atol=1e-9)), 6)
    is_off = np.abs(half_wins - half_wins.round()) > 1.01 * bouts * 10.0**-decimals
    # Minutes or seconds of a few bouts give whole wins too, but all in one large step.
    step = np.gcd.reduce(half_wins.round().astype(np.int64)) / 2
    return bool(is_off.mean() <= MOST_OFF and (step <= 1 or len(np.unique(shares)) < FEW_SHARES))
