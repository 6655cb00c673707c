"""The one test of whether a gain is real: a paired test on held-out losses, by groups.

    z = Σ gains / √(Σ_groups (group's gain − mean group's gain)²)

A gain is a row's loss without something, less its loss with it. Rows of one group, such as the
pairs of one node, are not independent, so they are summed first. `priors` has the critical values.
"""

from __future__ import annotations

import numpy as np


def z_score(gains: np.ndarray, groups: np.ndarray | None = None) -> float:
    """The total of `gains` (rows,) in cluster-robust standard errors. `groups` is (rows,)."""
    if groups is not None:
        gains = np.bincount(np.unique(groups, return_inverse=True)[1], gains)
    if len(gains) < 2 or not gains.any():
        return 0.0
    gains = gains / np.abs(gains).max()
    return float(gains.sum() / (gains.std() * np.sqrt(len(gains)) + 1e-12))


def is_gain(gains: np.ndarray, critical: float, groups: np.ndarray | None = None) -> bool:
    return z_score(gains, groups) > critical


def shrinkage_factor(gains: np.ndarray, critical: float, groups: np.ndarray | None = None) -> float:
    """James and Stein's factor on a step with these gains: 1 − (critical / z)², or else 0."""
    z = z_score(gains, groups)
    return 1 - (critical / z) ** 2 if z > critical else 0.0
