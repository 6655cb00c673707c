"""The one blender: non-negative shares of several predictions, learned on held-out rows.

    minimise  Σ sample_weight · loss(y, X · shares)  +  prior_strength · φ · |shares − prior|² / 2

φ is the dispersion, so `prior_strength` counts rows: an exact fit is left alone unless rows are so
few that it may be chance. This is Breiman's stacked regression, with the caller's loss and prior.
"""

from __future__ import annotations

import numpy as np

from . import priors
from .glm import GAUSSIAN, Family, fit_glm, fit_line


def blend(
    X: np.ndarray,
    y: np.ndarray,
    prior: np.ndarray | None = None,
    prior_strength: float = priors.PRIOR_STRENGTH,
    *,
    sample_weight: np.ndarray | None = None,
    family: Family = GAUSSIAN,
    offset: np.ndarray | float = 0.0,
    sums_to_one: bool = False,
) -> np.ndarray:
    """(columns,): the shares of the columns of X (rows, columns). By default the prior is even.

    With `sums_to_one`, one more row, as heavy as all others together, asks for that. Scores of
    another family than the Gaussian may lie at any level.
    """
    width = X.shape[1]
    shares = np.full(width, 1 / width) if prior is None else prior
    if family is not GAUSSIAN:
        line = fit_line(
            X, y, family, penalty=prior_strength, prior=shares, offset=offset, non_negative=True
        )
        return line.slopes
    weights = np.ones(len(y)) if sample_weight is None else sample_weight
    if sums_to_one:
        size = np.sqrt(np.sum(weights * y**2))
        X, y, weights = np.vstack([X, np.full(width, size)]), np.r_[y, size], np.r_[weights, 1]
    least = 1e-12 * np.sum(weights @ X**2) + 1e-100

    def fitted(penalty: float) -> np.ndarray:
        penalties = np.full(width, penalty + least)
        return fit_glm(
            X,
            y,
            family,
            penalty=penalties,
            prior=shares,
            sample_weight=weights,
            n_non_negative=width,
        )

    reference = fitted(0) if len(y) > 3 * width else shares
    return fitted(prior_strength * np.mean(weights * (X @ reference - y) ** 2))
