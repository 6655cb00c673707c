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
from .blending import combine, least_squares
from .field import fit_field_model
from .predictors import Predictors, newton_step
from .protocol import Chance, Uncertainty
from .rates.fitting import fit_rates
from .rates.model import Posterior

NEWTON_STEPS = 12


class Trend:
    """A factor on each weight, log-linear in the predictors; a term, if weights are signed."""

    def __init__(self, measured: Edges, counts: np.ndarray, predictors: Predictors) -> None:
        self._measured = measured
        self._counts = counts
        self._predictors = predictors
        self._unit = float(np.abs(measured.w).mean()) or 1.0
        self._columns = self.columns(measured.pairs)
        self.is_additive = measured.range[0] < 0
        self.slopes = self._fitted(counts, np.zeros(self._columns.shape[1]), NEWTON_STEPS)

    def columns(self, pairs: Pairs) -> np.ndarray:
        at_u, at_v = (self._predictors.of_nodes[ends] for ends in pairs)
        of_ends = [at_u, at_v] if self._measured.directed else [at_u + at_v]
        return np.column_stack([*of_ends, self._predictors.of_pairs(pairs), np.ones(len(at_u))])

    def _fitted(self, counts: np.ndarray, slopes: np.ndarray, steps: int) -> np.ndarray:
        weights = self._measured.w / self._unit
        if self.is_additive:
            return least_squares(self._columns * counts[:, None] ** 0.5, weights * counts**0.5)
        for _ in range(steps):
            expected = counts * np.exp(combine(self._columns, slopes))
            slopes = slopes + newton_step(self._columns, counts * weights, expected, slopes)[0]
        return slopes

    def resampled(self, rng: np.random.Generator) -> np.ndarray:
        """The slopes with the individuals weighed anew."""
        multipliers = rng.standard_exponential(self._measured.n)
        counts = self._counts * multipliers[self._measured.u] * multipliers[self._measured.v]
        return self._fitted(counts, self.slopes, steps=2)

    def applied(self, weights: np.ndarray, columns: np.ndarray, slopes: np.ndarray) -> np.ndarray:
        """Negative slopes take the trend out."""
        trend = combine(columns[:, :-1], slopes[:-1])
        return weights + self._unit * trend if self.is_additive else weights * np.exp(trend)


@dataclass(frozen=True, eq=False)
class WithTrend:
    trend: Trend
    columns: np.ndarray
    rest: Uncertainty

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        return self.trend.applied(self.rest.quantiles(levels), self.columns, self.trend.slopes)

    def draw(self, chance: Chance) -> np.ndarray:
        slopes = self.trend.resampled(chance.rng)
        change = slopes[:-1] - self.trend.slopes[:-1]
        weights = self.trend.applied(self.rest.draw(chance), self.columns, self.trend.slopes)
        deviations = self.columns - self.columns.mean(axis=0)
        return self.trend.applied(weights, deviations, np.r_[change, 0.0])


def forced_uncertainty(
    observations: Observations, pairs: Pairs, rng: np.random.Generator, work: Work
) -> Uncertainty | None:
    """What some weights may be, by a model that all traits and related networks have entered."""
    if not len(pairs[0]):
        return None
    predictors = Predictors.of(observations)
    if observations.unlisted == State.UNSURE:
        forced = replace(observations, context_is_forced=True)
        model = fit_field_model(forced, rng, work)
        return model.estimate(forced, pairs, calibrated=True, work=work).uncertainty
    if observations.effort is not None:
        return Posterior(fit_rates(observations, predictors, rng, work), observations, pairs)

    measured = observations.measurements(rng)
    trend = Trend(measured.edges, measured.counts, predictors)
    # A term would move the zeros too, so they have to be listed.
    edges = measured.edges if trend.is_additive else observations.known
    rest = replace(
        observations,
        known=replace(edges, w=trend.applied(edges.w, trend.columns(edges.pairs), -trend.slopes)),
        unlisted=State.UNKNOWN if trend.is_additive else observations.unlisted,
    )
    estimates = fit_field_model(rest, rng, work).estimate(rest, pairs, calibrated=True, work=work)
    assert estimates.uncertainty is not None
    return WithTrend(trend, trend.columns(pairs), estimates.uncertainty)
