"""What a stack's errors are like: their size for intervals, and their shape for draws."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ... import intervals
from ...intervals import Conformal, error_scale
from ...outcomes import Outcomes, learn_outcomes, shared_levels
from ...protocol import Chance
from ..features import table
from ..units import Units
from .donors import Donors
from .regression import Regression, fit_regression
from .rows import Rows

ERROR_FLOOR = 0.1  # of the mean error; without it, near-exact hits would rule a fit of logarithms


@dataclass(frozen=True, eq=False)
class ErrorModel:
    spread_regression: Regression
    scores: np.ndarray  # the held-out errors in units of their spread, in rising order
    outcomes: Outcomes | None  # None in results of format version 1

    def spread(self, features: np.ndarray, estimates: np.ndarray, least: float) -> np.ndarray:
        log_spread = self.spread_regression(table(features, estimates))
        return error_scale(estimates, least) * np.exp(log_spread)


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


def fit_errors(rows: Rows, features: np.ndarray, estimates: np.ndarray, least: float) -> ErrorModel:
    """Learn from estimates that were each made without their row."""
    counts = rows.counts / rows.counts.mean()
    errors = (rows.truth - estimates) / error_scale(estimates, least)
    logs = np.log(np.abs(errors) + ERROR_FLOOR * np.abs(errors).mean() + 1e-30)
    regression, log_spread = fit_regression(
        table(features, estimates), logs - logs.mean(), counts, rows.groups
    )
    # Errors are shared by the pairs of a node that went missing together.
    size = max(rows.pairs[0].max(), rows.pairs[1].max()) + 1
    ends = (rows.rounds * size + rows.pairs[0], rows.rounds * size + rows.pairs[1])
    return ErrorModel(
        spread_regression=regression,
        scores=intervals.scores(errors, np.exp(log_spread), counts),
        outcomes=learn_outcomes(
            estimates, rows.truth, counts, ends, signed=least < 0, ordered=rows.ordered
        ),
    )
