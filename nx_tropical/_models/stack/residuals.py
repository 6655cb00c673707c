"""What a stack's residuals are like: their size for intervals, and their shape for draws.

A draw takes each pair's weight from the held-out pairs that had a similar estimate, so zeros and
heavy tails come as they are in the data. A Gaussian copula ties together the pairs of a node.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtri

from ..._observations.edges import Pairs
from ..cross_validation import HeldOut
from ..distributions import (
    Sampler,
    copula_levels,
    standardised_residuals,
    weighted_quantiles,
)
from ..learners.features import table
from ..protocol import Randomness
from ..transforms import ROOTS, PowerScale
from .donors import Donors
from .stages import Regression, fit_regression
from .weighting import USUAL_FLOOR, ErrorScale

ROWS_PER_CLASS = 80  # of estimates; smaller classes fit their pairs better, and know fewer outcomes
MOST_CLASSES = 24
QUANTILES = 400  # kept of each class
FLOOR = 0.1  # of the mean weight, added to an estimate before outcomes are measured against it
CAUTION = 1.4  # times the measured sharing, which misses how a node's errors grow together
MOST_SHARED = 0.9  # of the variance of a pair's normal score

ERROR_FLOOR = 0.1  # of the mean error; without it, near-exact hits would rule a fit of logarithms
HEAVY_POWER = 0.25  # of the features, so that those of small weights still differ
PRECISE = 0.01  # of the variance; so small an error is less than similar estimates differ by

# These were set by looking at the interval scores on small networks, flows and series.
SIZE_CLASSES = 5
PRIOR_ROWS = 12  # that say a class needs no factor
FACTOR_RANGE = (0.5, 3.0)
NO_FACTORS = np.zeros((2, 1))


@dataclass(frozen=True, eq=False)
class Outcomes:
    limits: np.ndarray  # (classes - 1,): the estimates at which the next class begins
    table: np.ndarray  # (classes, quantiles): truth over estimate, or less estimate if signed
    shared: np.ndarray  # (2,): the part of a pair's error that belongs to its first and second end
    floor: float
    of_wave: float = 0.0  # of the rest of its error, the part that belongs to its whole wave

    def draw(self, estimates: np.ndarray, levels: np.ndarray, signed: bool) -> np.ndarray:
        """For each estimate, the outcome at a level between 0 and 1."""
        quantiles = self.table.shape[1]
        column = np.minimum(levels * quantiles, quantiles - 1).astype(int)
        outcome = self.table[np.searchsorted(self.limits, estimates, "right"), column]
        return estimates + outcome if signed else outcome * (estimates + self.floor)


def learn_outcomes(
    estimates: np.ndarray,
    truth: np.ndarray,
    counts: np.ndarray,
    ends: Pairs,
    *,
    floor: float,
    signed: bool,
    ordered: bool,
    waves: np.ndarray | None = None,
) -> Outcomes:
    """Rows with the same number in `ends` or `waves` may share an error.

    `ordered` ends differ in how much.
    """
    n_classes = int(np.clip(len(truth) // ROWS_PER_CLASS, 1, MOST_CLASSES))
    limits = np.unique(np.quantile(estimates, np.arange(1, n_classes) / n_classes, method="higher"))
    limits = limits[limits > estimates.min()]
    classes = np.searchsorted(limits, estimates, "right")
    outcomes = truth - estimates if signed else truth / (estimates + floor)
    table = np.array(
        [
            weighted_quantiles(outcomes[classes == k], counts[classes == k], QUANTILES)
            for k in range(len(limits) + 1)
        ]
    )

    # A correlation between normal scores shows only in part between skewed outcomes.
    deviations = table.std(axis=1) + 1e-12
    normal = ndtri((np.arange(QUANTILES) + 0.5) / QUANTILES)
    visible = np.mean(table * normal, axis=1) / deviations
    errors = (outcomes - table.mean(axis=1)[classes]) / deviations[classes]
    of_wave = 0.0
    if waves is not None:
        of_wave = min(_shared(errors, visible[classes], waves), MOST_SHARED)
        errors = errors - (np.bincount(waves, errors) / np.bincount(waves).clip(1))[waves]
    if ordered:
        shared = np.array([_shared(errors, visible[classes], group) for group in ends])
    else:
        shared = np.full(2, _shared(np.tile(errors, 2), np.tile(visible[classes], 2), np.r_[ends]))
    shared = CAUTION * shared
    shared *= MOST_SHARED / max(shared.sum(), MOST_SHARED)
    return Outcomes(limits, table, shared, floor, of_wave)


def _shared(errors: np.ndarray, visible: np.ndarray, groups: np.ndarray) -> float:
    """The correlation of normal scores that explains how errors within a group agree."""
    _, groups = np.unique(groups, return_inverse=True)

    def products(values: np.ndarray) -> float:
        return float(np.sum(np.bincount(groups, values) ** 2) - np.sum(values**2))

    return max(products(errors), 0) / (products(visible) + 1)


@dataclass(frozen=True, eq=False)
class ResidualModel:
    spread_regression: Regression
    residuals: np.ndarray  # the held-out errors in units of their spread, in rising order
    outcomes: Outcomes | None  # without them, draws come from the intervals
    by_estimate: np.ndarray = field(default_factory=NO_FACTORS.copy)  # see `_equal_coverage`

    @classmethod
    def of_one_spread(cls, residuals: np.ndarray, n_features: int) -> ResidualModel:
        """The model in which no feature says how large a residual is."""
        width = n_features + 1  # the estimate comes last
        flat = Regression(
            transform=ROOTS,
            centres=np.zeros(width),
            deviations=np.ones(width),
            slopes=np.zeros(width + 1),
            limits=np.zeros((2, width)),
        )
        return cls(flat, residuals, outcomes=None)

    def spread(self, features: np.ndarray, estimates: np.ndarray, scale: ErrorScale) -> np.ndarray:
        log_spread = self.spread_regression(table(features, estimates))
        return scale.size(estimates) * np.exp(log_spread + np.interp(estimates, *self.by_estimate))


def outcome_sampler(
    pairs: Pairs,
    estimates: np.ndarray,
    outcomes: Outcomes,
    *,
    signed: bool,
    u_is_thin: np.ndarray | None,
    donors: Donors,
) -> Sampler:
    """Draws in the ensemble's units. `u_is_thin` is given if each pair has a thin end."""

    def draw(randomness: Randomness) -> np.ndarray:
        if u_is_thin is None:
            levels = copula_levels(randomness, pairs, outcomes.shared, of_wave=outcomes.of_wave)
        else:
            levels = copula_levels(randomness, pairs, outcomes.shared, u_is_thin)
            levels = donors.levels_for(pairs, u_is_thin, levels, randomness)
        return outcomes.draw(estimates, levels, signed)

    return draw


def fit_residuals(
    rows: HeldOut,
    features: np.ndarray,
    estimates: np.ndarray,
    scale: ErrorScale,
    *,
    of_waves: bool = False,
) -> ResidualModel:
    """The model of the residuals of out-of-fold estimates. `of_waves`: each fold hid a wave."""
    counts = rows.counts / rows.counts.mean()
    errors = (rows.truth - estimates) / scale.size(estimates)
    logs = np.log(np.abs(errors) + ERROR_FLOOR * np.abs(errors).mean() + 1e-30)
    regression, log_spread = fit_regression(
        table(features, estimates),
        logs - logs.mean(),
        sample_weight=counts,
        groups=rows.groups,
        transform=PowerScale(HEAVY_POWER, scale.floor / 10) if scale.is_robust else ROOTS,
    )
    by_estimate = _equal_coverage(errors / np.exp(log_spread), estimates, counts)
    spread = np.exp(log_spread + np.interp(estimates, *by_estimate))
    residuals = standardised_residuals(errors, spread, counts)
    if np.sum((rows.truth - estimates) ** 2) < PRECISE * len(rows) * rows.truth.var():
        return ResidualModel(regression, residuals, None, by_estimate)
    # Errors are shared by the pairs of a node that went missing together.
    size = max(rows.pairs[0].max(), rows.pairs[1].max()) + 1
    outcomes = learn_outcomes(
        estimates,
        rows.truth,
        counts,
        ends=(rows.folds * size + rows.pairs[0], rows.folds * size + rows.pairs[1]),
        floor=FLOOR * scale.floor / USUAL_FLOOR,
        signed=scale.limits.is_signed,
        ordered=rows.ordered and not of_waves,
        waves=rows.folds if of_waves else None,
    )
    return ResidualModel(regression, residuals, outcomes, by_estimate)


def _equal_coverage(residuals: np.ndarray, estimates: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """(2, classes): each class's median estimate, and the log of a factor on its spread.

    With it, light and heavy estimates miss as often, as in Mondrian conformal prediction. The
    regression foresees the mean error, but the errors' shape changes with the estimate too.
    """
    bounds = weighted_quantiles(residuals, counts, 10)[[0, -1]]  # at 5 and 95 %
    if not bounds[0] < 0 < bounds[1]:
        return NO_FACTORS
    nonconformity = np.max(residuals[:, None] / bounds, axis=1)
    limits = np.quantile(estimates, np.arange(1, SIZE_CLASSES) / SIZE_CLASSES)
    classes = np.searchsorted(limits, estimates)
    found = []
    for own in classes == np.unique(classes)[:, None]:
        needed = weighted_quantiles(nonconformity[own], counts[own], 5)[-1]  # at 90 %
        shrinkage = own.sum() / (own.sum() + PRIOR_ROWS)
        found.append((np.median(estimates[own]), shrinkage * np.log(needed.clip(*FACTOR_RANGE))))
    return np.array(found).T
