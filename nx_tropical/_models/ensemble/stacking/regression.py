"""Ridge regression on the standardised roots of features."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...._observations.edges import Pairs
from ...blending import combine, ridge, ridge_by_parts
from ...strength import signed_root
from .rows import parts

OUTLIER = 4  # standard deviations at which the features are cut off
PARTS = 8  # into which rows that are not independent are divided


@dataclass(frozen=True, eq=False)
class Regression:
    centres: np.ndarray  # (features,)
    deviations: np.ndarray  # (features,)
    slopes: np.ndarray  # (features + 1,), with the intercept last

    def __call__(self, features: np.ndarray) -> np.ndarray:
        return combine(_standard(features, self.centres, self.deviations), self.slopes)


def fit_regression(
    features: np.ndarray, targets: np.ndarray, weights: np.ndarray, groups: Pairs | None
) -> tuple[Regression, np.ndarray]:
    """The regression, and its estimate of each row when that row and its group are left out."""
    roots = signed_root(features).astype(float)
    centres = roots.mean(axis=0)
    deviations = roots.std(axis=0) + 1e-6
    columns = _standard(features, centres, deviations)
    if groups is None:
        slopes, left_out = ridge(columns, targets, weights)
    else:
        divided = parts(len(targets), groups, PARTS, seed=0)
        slopes, left_out = ridge_by_parts(columns, targets, weights, divided)
    return Regression(centres, deviations, slopes), left_out


def _standard(features: np.ndarray, centres: np.ndarray, deviations: np.ndarray) -> np.ndarray:
    standard = ((signed_root(features) - centres) / deviations).clip(-OUTLIER, OUTLIER)
    return np.column_stack([standard, np.ones(len(features))])
