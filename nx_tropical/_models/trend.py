"""Forcing predictors into the draws for gaps: their trend is taken out first, and put back after.

An ensemble shrinks a weak effect towards none, which is right for one weight and wrong for a
regression: the filled cells would water the effect down.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._observations.edges import Edges, Pairs
from .._observations.observations import Observations
from .._observations.states import State
from .._runtime.parallel import Work
from .distributions import Mapped, Samples
from .glm import POISSON, fit_glm
from .predictors import Predictors
from .protocol import Estimates, Model, Randomness
from .ridge import least_squares


class Trend:
    """A factor on each weight, log-linear in the predictors; a term, if weights are signed."""

    def __init__(
        self, measured: Edges, counts: np.ndarray, predictors: Predictors, is_additive: bool
    ) -> None:
        self._measured = measured
        self._counts = counts
        self._predictors = predictors
        self._unit = float(np.abs(measured.w).mean()) or 1.0
        self._columns = self.columns(measured.pairs)
        self.is_additive = is_additive
        self.slopes = self._fitted(counts, np.zeros(self._columns.shape[1]))

    def columns(self, pairs: Pairs) -> np.ndarray:
        at_u, at_v = (self._predictors.of_nodes[ends] for ends in pairs)
        of_ends = [at_u, at_v] if self._measured.directed else [at_u + at_v]
        return np.column_stack([*of_ends, self._predictors.of_pairs(pairs), np.ones(len(at_u))])

    def _fitted(self, counts: np.ndarray, start: np.ndarray) -> np.ndarray:
        """(columns,): the slopes by least squares, or by a Poisson regression."""
        weights = self._measured.w / self._unit
        if self.is_additive:
            return least_squares(self._columns * counts[:, None] ** 0.5, weights * counts**0.5)
        ones = np.ones(len(start))
        return fit_glm(
            self._columns,
            weights,
            POISSON,
            penalty=ones,
            prior=0 * ones,
            sample_weight=counts,
            start=start,
        )

    def resampled(self, rng: np.random.Generator) -> np.ndarray:
        """The slopes with the individuals weighed anew."""
        multipliers = rng.standard_exponential(self._measured.n)
        counts = self._counts * multipliers[self._measured.u] * multipliers[self._measured.v]
        return self._fitted(counts, self.slopes)

    def applied(self, weights: np.ndarray, columns: np.ndarray, slopes: np.ndarray) -> np.ndarray:
        """The weights with the trend put in, or with negative slopes taken out."""
        trend = columns[:, :-1] @ slopes[:-1]
        return weights + self._unit * trend if self.is_additive else weights * np.exp(trend)


@dataclass(frozen=True, eq=False)
class WithTrend(Model):
    inner: Model
    trend: Trend
    rest: Observations  # without the trend, as the inner model knows them

    def learned_weights(self, pairs: Pairs) -> np.ndarray:
        return self.inner.learned_weights(pairs)

    def estimate(
        self, observations: Observations, pairs: Pairs, *, calibrated: bool, work: Work
    ) -> Estimates:
        rest = self.inner.estimate(self.rest, pairs, calibrated=True, work=work)
        inner, trend = rest.distribution, self.trend
        assert inner is not None
        columns = trend.columns(pairs)
        with_trend = Mapped(inner, lambda weights: trend.applied(weights, columns, trend.slopes))

        def draw(randomness: Randomness) -> np.ndarray:
            """With the slopes of one Bayesian bootstrap of the individuals."""
            change = trend.resampled(randomness.rng) - trend.slopes
            return trend.applied(
                with_trend.draw(randomness), columns - columns.mean(axis=0), change
            )

        return Estimates(with_trend.function(rest.values), Samples(with_trend.quantiles, draw))


def detrended(observations: Observations, rng: np.random.Generator) -> tuple[Trend, Observations]:
    """The trend in all traits and related networks, and what it leaves of the weights."""
    measured = observations.measurements(rng)
    is_additive = observations.kind.is_signed or observations.kind.origin < 0
    trend = Trend(measured.edges, measured.counts, Predictors.of(observations), is_additive)
    # A term would move the zeros too, so they have to be listed.
    edges = measured.edges if is_additive else observations.known
    return trend, replace(
        observations,
        known=replace(edges, w=trend.applied(edges.w, trend.columns(edges.pairs), -trend.slopes)),
        unlisted=State.UNKNOWN if is_additive else observations.unlisted,
        meaning=replace(observations.meaning, stated_kind="real" if is_additive else "amount"),
        context_is_forced=False,
    )
