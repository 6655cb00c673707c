"""Rubin's rules: one estimate and one test from the regressions on many plausible networks."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from .jackknife import ROUNDING, Design


class Effect(NamedTuple):
    """A term's coefficient, its bounds, and the two-sided p-value for no effect."""

    estimate: float
    low: float
    high: float
    p_value: float


class Pooled(NamedTuple):
    effects: dict[str, Effect]
    intercept: float
    r_squared: float  # the mean over the draws; NaN for a constant response
    residuals: np.ndarray  # of the mean response


def regressed(
    design: Design,
    responses: Iterable[np.ndarray],
    interval: float,
    stretches: np.ndarray | float = 1.0,
) -> Pooled:
    """`stretches` (draws, terms) say by how much each predictor may be in the wrong unit."""
    fits, explained = [], []
    total: Any = 0.0
    for response in responses:
        fits.append(design.fit(response))
        total = total + response
        size = np.abs(response).max() or 1.0
        variance = np.var(response / size)
        left = np.var(design.line(response)[1] / size)
        explained.append(1 - left / variance if variance > ROUNDING**2 else np.nan)
    coefficients, errors = np.array(fits).transpose(1, 0, 2)
    effects = pooled(design, coefficients / stretches, errors, interval)
    intercept, residuals = design.line(total / len(fits))
    return Pooled(effects, intercept, float(np.mean(explained)), residuals)


def pooled(
    design: Design, coefficients: np.ndarray, errors: np.ndarray, interval: float
) -> dict[str, Effect]:
    """From arrays (draws, terms). The variance within the draws and that between them add up."""
    count = len(coefficients)
    estimates = coefficients.mean(axis=0)
    unit = np.maximum(errors.max(axis=0), np.ptp(coefficients, axis=0)) + 1e-300
    within = np.mean((errors / unit) ** 2, axis=0)
    between = (1 + 1 / count) * (coefficients / unit).var(axis=0) * count / max(count - 1, 1)
    total = within + between

    # The degrees of freedom for few individuals and few draws, as Barnard and Rubin have them.
    missing = between / (total + 1e-300)
    complete = design.degrees_of_freedom
    factor = (complete + 1) / (complete + 3) if count > 1 else 1.0
    of_sample = np.maximum(factor * complete * (1 - missing), 1)
    freedom = 1 / (1 / of_sample + missing**2 / max(count - 1, 1))
    error = unit * np.sqrt(total)
    margin = stdtrit(freedom, (1 + interval) / 2) * error
    distance = np.divide(
        np.abs(estimates), error, out=np.where(estimates, np.inf, 0), where=error > 0
    )
    table = np.column_stack(
        [estimates, estimates - margin, estimates + margin, 2 * stdtr(freedom, -distance)]
    )
    return {name: Effect(*row) for name, row in zip(design.names, table.tolist(), strict=True)}
