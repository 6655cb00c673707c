"""Rubin's rules: one estimate and one test from the regressions on many plausible networks."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from .jackknife import Design


class Effect(NamedTuple):
    """A term's coefficient, its bounds, and the two-sided p-value for no effect."""

    estimate: float
    low: float
    high: float
    p_value: float


def pooled(design: Design, responses: Iterable[np.ndarray], interval: float) -> dict[str, Effect]:
    """The variance within the draws and that between them add up."""
    coefficients, errors = np.array([design.fit(y) for y in responses]).transpose(1, 0, 2)
    count = len(coefficients)
    estimates = coefficients.mean(axis=0)
    unit = np.maximum(errors.max(axis=0), np.ptp(coefficients, axis=0)) + 1e-300
    within = np.mean((errors / unit) ** 2, axis=0)
    between = (1 + 1 / count) * (coefficients / unit).var(axis=0) * count / max(count - 1, 1)
    total = within + between

    # The degrees of freedom, for few individuals and few draws.
    missing = between / (total + 1e-300)
    of_sample = np.maximum(design.degrees_of_freedom * (1 - missing), 1)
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
