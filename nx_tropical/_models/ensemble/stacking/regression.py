"""Ridge regression on features that are transformed and standardised."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...._observations.edges import Pairs
from ...blending import combine, ridge, ridge_by_parts
from ...power_scale import ROOTS, PowerScale
from .rows import parts

OUTLIER = 4  # standard deviations at which the features are cut off
PARTS = 8  # into which rows that are not independent are divided


@dataclass(frozen=True, eq=False)
class Regression:
    transform: PowerScale
    centres: np.ndarray  # (features,)
    deviations: np.ndarray  # (features,)
    slopes: np.ndarray  # (features + 1,), with the intercept last

    def __call__(self, X: np.ndarray) -> np.ndarray:
        return combine(_standard(self.transform(X), self.centres, self.deviations), self.slopes)


def fit_regression(
    X: np.ndarray,
    y: np.ndarray,
    *,
    sample_weight: np.ndarray,
    groups: Pairs | None,
    transform: PowerScale = ROOTS,
) -> tuple[Regression, np.ndarray]:
    """The regression, and its estimate of each row when that row and its group are left out."""
    transformed = transform(X).astype(float)
    centres = transformed.mean(axis=0)
    deviations = transformed.std(axis=0) + 1e-6
    columns = _standard(transformed, centres, deviations)
    if groups is None:
        slopes, left_out = ridge(columns, y, sample_weight)
    else:
        slopes, left_out = ridge_by_parts(
            columns, y, sample_weight, parts(len(y), groups, PARTS, seed=0)
        )
    return Regression(transform, centres, deviations, slopes), left_out


def _standard(X: np.ndarray, centres: np.ndarray, deviations: np.ndarray) -> np.ndarray:
    return np.column_stack([((X - centres) / deviations).clip(-OUTLIER, OUTLIER), np.ones(len(X))])
