"""The Gibbs sampler behind the rates.

    expected rate = Σ_k size[k] · φ[u, k] · φ[v, k] · exp(slopes · the pair's predictors) · mutual

`circles.py` has the prior of φ, and `bouts.py` the way from an expected rate to a count. On a
digraph a node has one row of φ as a source and one as a target, and the two ways of a pair share
the gamma factor `mutual`. Every shape and slope is sampled too.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from ..._observations.edges import Edges, Measurements
from ..glm import newton_system
from . import circles
from .bouts import Causes, Hyperparameters
from .metropolis import RandomWalk
from .tally import Counts

JUDGING_PAIRS = 2500  # on which the law of the counts is judged; more take time and add little
RARE_TIES = 0.1  # of the pairs; a plain sample would then hold too few repeated meetings
ENOUGH_BOUTS = 8  # at the mean rate; more say little about a pair's circles, and slow their mixing
FARTHEST = 1e6  # times the mean rate, and its inverse: the bounds of an expected rate
LOWEST = Hyperparameters(
    -7, power=-0.5, log_bout=-1, log_bonding=-5, log_closeness=-8, log_boost=-1e-9
)
HIGHEST = Hyperparameters(
    7, power=1, log_bout=math.inf, log_bonding=12, log_closeness=1, log_boost=5
)


class Draw(NamedTuple):
    """One state of the chain."""

    phi: np.ndarray  # (rows, circles)
    sizes: np.ndarray  # (circles,)
    slopes: np.ndarray  # (predictors,)
    law: Hyperparameters
    mutuality: float  # the shape of the factor that the two ways of a pair share

    def expected(self, u: np.ndarray, v: np.ndarray, predictors: np.ndarray) -> np.ndarray:
        """For rows u and v of φ, but for the mutual factor."""
        rates = circles.products(self.phi, self.sizes, u, v)
        if len(self.slopes):
            rates *= np.exp((predictors @ self.slopes).clip(-30, 30))
        return rates.clip(1 / FARTHEST, FARTHEST)


def log_prior(law: Hyperparameters) -> float:
    """Wide, with half of its mass on single events. Close bonds are the fewer and the heavier."""
    if not all(low < x < high for x, low, high in zip(law, LOWEST, HIGHEST, strict=True)):
        return -math.inf
    of_bout = -law.log_bout / 4 - math.log(4) if law.log_bout > 0 else 0.0
    of_kinds = -((law.log_closeness + 2) ** 2 + (law.log_boost - 1) ** 2) / 4
    return of_bout + of_kinds - ((law.log_shape - 1) ** 2 + (law.log_bonding - 3) ** 2 / 4) / 8


class Chain:
    def __init__(
        self,
        watched: Measurements,
        tally: Counts,
        of_pairs: np.ndarray,
        of_rows: np.ndarray,
        rng: np.random.Generator,
        *,
        n_circles: int,
        first_bout: float,
        sides: np.ndarray | None = None,
    ) -> None:
        """`of_pairs` has the predictors of each pair, and `of_rows` those of each row of φ."""
        pairs = watched.edges
        self._copies = watched.counts
        self._rows = pairs.split() if pairs.directed else pairs
        self._couples = couples(pairs)
        self._neighbours = circles.Neighbours.of(self._rows.n, *self._rows.pairs)
        self._background = circles.Background.of(pairs.n, pairs.directed, sides)
        self._tally = tally
        self._of_pairs = of_pairs
        self._of_rows = of_rows
        self._rng = rng
        self._judging, self._judging_copies = judging_sample(tally.counts > 0, watched.counts, rng)

        self._phi = rng.dirichlet(np.ones(n_circles), self._rows.n)
        self._sizes = np.full(n_circles, float(n_circles))
        self._mutual = np.ones(len(pairs))
        self._mutuality = RandomWalk([1.0])
        self._slopes = np.zeros(of_pairs.shape[1])
        self._slope_spread = RandomWalk([0.0])
        self._concentration = RandomWalk([-1.0])
        self._sociability = RandomWalk(np.r_[1.0, np.zeros(of_rows.shape[1])])
        self._size_prior = RandomWalk([0.0, math.log(n_circles)])
        self._law = RandomWalk(
            Hyperparameters(
                0,
                power=0,
                log_bout=math.log(first_bout) - 0.01,
                log_bonding=3,
                log_closeness=-2.5,
                log_boost=1.5,
            )
        )

    @property
    def sample(self) -> Draw:
        law = Hyperparameters(*self._law.point.tolist())
        mutuality = math.exp(self._mutuality.point[0])
        return Draw(self._phi.copy(), self._sizes, self._slopes, law, mutuality)

    def settle(self) -> None:
        """A sweep in which the circles explain the counts alone.

        From a random start the pairs' own factors would explain them first, and the circles would
        be slow to take over.
        """
        sample = self.sample
        bouts = np.floor(self._tally.counts / sample.law.bout + self._rng.random(len(self._rows)))
        bouts, exposure = self._thinned(bouts, self._tally.exposure / sample.law.bout)
        exposure = exposure * self._copies
        self._redraw_circles(bouts, exposure * sample.expected(*self._rows.pairs, self._of_pairs))

    def sweep(self) -> None:
        rng = self._rng
        expected = self.sample.expected(*self._rows.pairs, self._of_pairs) * self._mutual
        law = self._redraw_law(expected[self._judging])
        causes = law.causes(expected, self._tally, rng)
        bouts, exposure = self._thinned(causes.bouts, causes.exposure)
        bond, shape, gamma_rate = Causes(causes.priors, bouts, exposure).posteriors
        has_bond = rng.random(len(bouts)) < bond
        rates = has_bond * rng.standard_gamma(shape) / gamma_rate

        # With a bond, the mean rate is the expected one plus a constant, so only a share of the
        # bouts is due to the first. The bond itself tells of the expected rate too: it counts as
        # one more bout, in an exponential time. What remains is a Poisson model.
        share = law.bond(expected)
        due = rng.binomial(bouts, share)
        time = rng.standard_exponential(len(bouts))
        if self._copies.max() == 1:
            self._redraw_expected(due + has_bond, met=share * (exposure * rates + time))
            return
        # A sampled zero stands for many, so it gives the expectation of their sum. That bout and
        # its time mostly cancel, and only what is left of them is kept, for the ties as well.
        surplus = share * exposure * bond * shape / gamma_rate + share - bond
        self._redraw_expected(
            bouts=due + (bouts > 0) * (rng.random(len(bouts)) > share),
            met=np.where(bouts > 0, share * exposure * rates, surplus.clip(0)),
        )

    def _thinned(self, bouts: np.ndarray, exposure: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A random part of each long watch."""
        share = ENOUGH_BOUTS / np.maximum(exposure, ENOUGH_BOUTS)
        kept = bouts.astype(np.int64)
        kept[share < 1] = self._rng.binomial(kept[share < 1], share[share < 1])
        return kept, exposure * share

    def _redraw_expected(self, bouts: np.ndarray, met: np.ndarray) -> None:
        """All factors of the expected rate. `met` is the number of bouts to expect at present."""
        if self._couples is not None:
            met = self._redraw_mutual(self._couples, bouts, met)
        met = met * self._copies
        if len(self._slopes):
            met = self._redraw_slopes(bouts, met)
        self._redraw_circles(bouts, met)

    def _redraw_law(self, expected: np.ndarray) -> Hyperparameters:
        tally = Counts(*(column[self._judging] for column in self._tally))
        copies = self._judging_copies

        def log_density(point: np.ndarray) -> float:
            law = Hyperparameters(*point.tolist())
            prior = log_prior(law)
            return (
                prior + law.log_likelihood(expected, tally, copies) if prior > -math.inf else prior
            )

        return Hyperparameters(*self._law.move(log_density, self._rng).tolist())

    def _redraw_mutual(self, couple: np.ndarray, bouts: np.ndarray, met: np.ndarray) -> np.ndarray:
        met = met / self._mutual
        seen = np.bincount(couple, bouts)
        exposure = np.bincount(couple, met)

        def log_density(point: np.ndarray) -> float:
            shape = math.exp(point[0])
            ways = gammaln(shape + seen) - gammaln(shape) - seen * np.log(shape + exposure)
            return float(
                np.sum(ways - shape * np.log1p(exposure / shape)) - (point[0] - 1) ** 2 / 8
            )

        shape = math.exp(self._mutuality.move(log_density, self._rng)[0])
        mutual = self._rng.standard_gamma(shape + seen) / (shape + exposure)
        self._mutual = np.maximum(mutual, 1 / FARTHEST)[couple]
        return met * self._mutual

    def _redraw_slopes(self, bouts: np.ndarray, met: np.ndarray) -> np.ndarray:
        """From the normal approximation, along with the level that the slopes would shift."""
        columns = np.column_stack([self._of_pairs, np.ones(len(met))])
        spread = self._redraw_slope_spread()
        penalty = np.r_[np.full(len(self._slopes), spread**-2), 1.0]
        precision, slope = newton_system(columns, bouts - met, met, penalty, np.r_[self._slopes, 0])
        step = np.linalg.solve(precision, slope)
        step /= max(np.abs(step).max(), 1)
        root = np.linalg.inv(np.linalg.cholesky(precision)).T
        step += root @ self._rng.standard_normal(len(step))
        self._slopes = self._slopes + step[:-1]
        self._sizes = self._sizes * math.exp(step[-1])
        return met * np.exp(columns @ step)

    def _redraw_slope_spread(self) -> float:
        """How large the effects of the predictors tend to be."""
        slopes = self._slopes[self._of_pairs.any(axis=0)]

        def log_density(point: np.ndarray) -> float:
            if not -5 < point[0] <= 0:  # where the counts say nothing, it would run away
                return -math.inf
            fit = -len(slopes) * point[0] - np.sum(slopes**2) / 2 * math.exp(-2 * point[0])
            return float(fit - point[0] ** 2 / 2)

        return math.exp(self._slope_spread.move(log_density, self._rng)[0]) if slopes.any() else 1.0

    def _redraw_circles(self, bouts: np.ndarray, met: np.ndarray) -> None:
        rng = self._rng
        phi = self._phi
        u, v = self._rows.pairs
        # `met` rests on rates that have a floor. Without it here, a low rate would sink for good.
        rates = np.maximum(circles.products(phi, self._sizes, u, v), 1 / FARTHEST)
        # Circles would learn to avoid a sample of the zeros. So all pairs get the sample's mean
        # exposure, and each of the other listed pairs its difference from that.
        is_sampled = self._copies > 1
        common = met[is_sampled].sum() / ((self._copies * rates)[is_sampled].sum() or 1)
        exposure = np.where(is_sampled, 0, met / rates - common)
        allotted = circles.allot(phi, self._sizes, u, v, bouts, rng.random(bouts.sum()))
        concentration = self._redraw_concentration(allotted)
        evenness, usual = self._redraw_sociability(phi.sum(axis=1))
        variates = circles.Variates(
            rows=rng.standard_gamma(concentration + allotted, (2, *phi.shape)),
            totals=rng.standard_gamma(evenness + allotted.sum(axis=1)),
            thresholds=-rng.standard_exponential((2, len(phi))),
        )
        of_circles = circles.redraw_rows(
            phi,
            self._sizes,
            self._neighbours,
            exposure,
            self._background._replace(exposure=float(common)),
            usual,
            concentration,
            evenness,
            variates,
        )
        self._redraw_sizes(allotted.sum(axis=0) / 2, of_circles)

    def _redraw_concentration(self, allotted: np.ndarray) -> float:
        """How evenly an individual spreads over the circles.

        It is judged on the allotted bouts, since it could hardly move beside the drawn shares.
        """
        n_circles = allotted.shape[1]
        some = allotted[allotted > 0]
        totals = allotted.sum(axis=1)
        sizes = np.ones(len(some))
        if self._copies.max() > 1:  # with so few bouts, large circles would pass for preference
            sizes = (n_circles * allotted.sum(axis=0) / totals.sum())[np.nonzero(allotted)[1]]

        def log_density(point: np.ndarray) -> float:
            alpha = math.exp(point[0])
            ways = np.sum(gammaln(alpha * sizes + some) - gammaln(alpha * sizes))
            ways -= np.sum(gammaln(n_circles * alpha + totals) - gammaln(n_circles * alpha))
            return float(ways - (point[0] + 1) ** 2 / 8)

        return math.exp(self._concentration.move(log_density, self._rng, moves=2)[0])

    def _redraw_sociability(self, totals: np.ndarray) -> tuple[float, np.ndarray]:
        """The shape of the sociabilities' prior, and its mean for each row by the traits."""
        logs = np.log(totals)

        def log_density(point: np.ndarray) -> float:
            shape = math.exp(point[0])
            excess = logs - self._of_rows @ point[1:]
            each = shape * (point[0] + excess - np.exp(excess)) - math.lgamma(shape)
            return float(each.sum() - (point[0] - 1) ** 2 / 8 - np.sum(point[1:] ** 2) / 2)

        point = self._sociability.move(log_density, self._rng)
        return math.exp(point[0]), np.exp(self._of_rows @ point[1:])

    def _redraw_sizes(self, seen: np.ndarray, exposure: np.ndarray) -> None:
        def log_density(point: np.ndarray) -> float:
            shape, mean = np.exp(point)
            ways = gammaln(shape + seen) - gammaln(shape) - seen * np.log(shape / mean + exposure)
            fit = np.sum(ways - shape * np.log1p(exposure * mean / shape))
            return float(fit - point[0] ** 2 / 2 - (point[1] - math.log(len(seen))) ** 2 / 8)

        shape, mean = np.exp(self._size_prior.move(log_density, self._rng))
        sizes = self._rng.standard_gamma(shape + seen) / (shape / mean + exposure)
        self._sizes = sizes + circles.FAINTEST


def judging_sample(
    is_tie: np.ndarray, copies: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The positions of some pairs, and how many each stands for."""
    order = rng.permutation(len(is_tie))
    if len(order) <= JUDGING_PAIRS or not 0 < is_tie.sum() < RARE_TIES * copies.sum():
        chosen = np.sort(order[:JUDGING_PAIRS])
        return chosen, copies[chosen]
    ties = order[is_tie[order]][:JUDGING_PAIRS]
    zeros = order[~is_tie[order]][:JUDGING_PAIRS]
    n_zeros = copies[~is_tie].sum() * len(ties) / is_tie.sum()
    return np.r_[ties, zeros], np.r_[copies[ties], copies[zeros] * n_zeros / copies[zeros].sum()]


def couples(pairs: Edges) -> np.ndarray | None:
    """On a digraph, a number that the two ways of a pair share."""
    if not pairs.directed:
        return None
    back = pairs.find(pairs.v, pairs.u)
    own = np.arange(len(pairs))
    return np.unique(np.where(back >= 0, np.minimum(own, back), own), return_inverse=True)[1]
