"""What a stack's errors are like: their size for intervals, and their shape for draws."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ... import intervals
from ...intervals import Conformal
from ...outcomes import FLOOR, Outcomes, learn_outcomes, shared_levels
from ...power_scale import ROOTS, PowerScale
from ...protocol import Chance
from ..features import table
from ..units import Units
from .donors import Donors
from .regression import Regression, fit_regression
from .rows import Rows
from .scale import USUAL_FLOOR, ErrorScale

ERROR_FLOOR = 0.1  # of the mean error; without it, near-exact hits would rule a fit of logarithms
HEAVY_POWER = 0.25  # of the features, so that those of small weights still differ
PRECISE = 0.01  # of the variance; so small an error is less than similar estimates differ by


@dataclass(frozen=True, eq=False)
class ErrorModel:
    spread_regression: Regression
    scores: np.ndarray  # the held-out errors in units of their spread, in rising order
    outcomes: Outcomes | None  # without them, draws come from the intervals

    def spread(self, features: np.ndarray, estimates: np.ndarray, scale: ErrorScale) -> np.ndarray:
        log_spread = self.spread_regression(table(features, estimates))
        return scale.size(estimates) * np.exp(log_spread)


@dataclass(frozen=True, eq=False)
class HeldOutErrors:
    """The uncertainty of some pairs in one situation."""

    intervals: Conformal
    outcomes: Outcomes
    estimates: np.ndarray  # in the ensemble's units
    units: Units
    signed: bool  # in those units
    u_is_thin: np.ndarray | None  # given if each pair has an end of which little is known
    donors: Donors

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        return self.intervals.quantiles(levels)

    def draw(self, chance: Chance) -> np.ndarray:
        pairs = self.intervals.pairs
        if self.u_is_thin is None:
            levels = shared_levels(chance, pairs, self.outcomes.shared)
        else:
            levels = shared_levels(chance, pairs, self.outcomes.shared, self.u_is_thin)
            levels = self.donors.levels_for(pairs, self.u_is_thin, levels, chance)
        values = self.outcomes.draw(self.estimates, levels, self.signed)
        weights = self.units.origin + self.units.unit * values
        return weights if self.intervals.signed else np.maximum(weights, 0)


def fit_errors(
    rows: Rows, features: np.ndarray, estimates: np.ndarray, scale: ErrorScale
) -> ErrorModel:
    """Learn from estimates that were each made without their row."""
    counts = rows.counts / rows.counts.mean()
    errors = (rows.truth - estimates) / scale.size(estimates)
    logs = np.log(np.abs(errors) + ERROR_FLOOR * np.abs(errors).mean() + 1e-30)
    regression, log_spread = fit_regression(
        table(features, estimates),
        logs - logs.mean(),
        sample_weight=counts,
        groups=rows.groups,
        transform=PowerScale(HEAVY_POWER, scale.floor / 10) if scale.is_anchored else ROOTS,
    )
    scores = intervals.scores(errors, np.exp(log_spread), counts)
    if np.sum((rows.truth - estimates) ** 2) < PRECISE * len(rows) * rows.truth.var():
        return ErrorModel(regression, scores, outcomes=None)
    # Errors are shared by the pairs of a node that went missing together.
    size = max(rows.pairs[0].max(), rows.pairs[1].max()) + 1
    outcomes = learn_outcomes(
        estimates,
        rows.truth,
        counts,
        ends=(rows.rounds * size + rows.pairs[0], rows.rounds * size + rows.pairs[1]),
        floor=FLOOR * scale.floor / USUAL_FLOOR,
        signed=scale.limits.is_signed,
        ordered=rows.ordered,
    )
    return ErrorModel(regression, scores, outcomes)
