"""Ridge regressions whose penalty is chosen by cross-validation, from one eigendecomposition."""

from __future__ import annotations

import numpy as np

RIDGES = (30, 100, 300, 1000, 3000, 30000)  # the last all but turns the fit off
GROUPED_RIDGES = (100, 300, 1e3, 3e3, 1e4, 3e4, 1e5, 1e7)  # rows that share nodes hold less


def _normal_equations(
    X: np.ndarray, y: np.ndarray, sample_weight: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    weighted = X.T * sample_weight
    return weighted @ X, weighted @ y


def least_squares(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    """(columns,): the coefficients of a few columns, which may be collinear."""
    gram, moments = _normal_equations(X, y, np.ones(len(y)))
    return np.linalg.solve(gram + np.diag(1e-4 * gram.diagonal() + 1e-9), moments)


def ridge(X: np.ndarray, y: np.ndarray, sample_weight: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients (columns,), and the leave-one-out predictions (rows,)."""
    gram, moments = _normal_equations(X, y, sample_weight)
    spectrum, axes = np.linalg.eigh(gram)
    rotated = X @ axes
    inverses = 1 / np.add.outer(spectrum.clip(0), RIDGES)  # (columns, ridges), as is the next
    coefficients = inverses * (moments @ axes)[:, None]
    leverages = np.minimum(rotated**2 @ inverses * sample_weight[:, None], 1 - 1e-9)
    errors = (y[:, None] - rotated @ coefficients) / (1 - leverages)
    best = np.argmin(sample_weight @ errors**2)
    return axes @ coefficients[:, best], y - errors[:, best]


def ridge_by_folds(
    X: np.ndarray,
    y: np.ndarray,
    sample_weight: np.ndarray,
    folds: list[tuple[np.ndarray, np.ndarray]],
) -> tuple[np.ndarray, np.ndarray]:
    """As :func:`ridge`, for folds that each mark the test rows and the rows to leave out."""
    gram, moments = _normal_equations(X, y, sample_weight)

    def solutions(gram: np.ndarray, moments: np.ndarray) -> np.ndarray:
        """Coefficients of shape (columns, ridges)."""
        spectrum, axes = np.linalg.eigh(gram)
        return axes @ ((moments @ axes)[:, None] / np.add.outer(spectrum.clip(0), GROUPED_RIDGES))

    predictions = np.zeros((len(y), len(GROUPED_RIDGES)))
    for is_test, is_left_out in folds:
        own = _normal_equations(X[is_left_out], y[is_left_out], sample_weight[is_left_out])
        predictions[is_test] = X[is_test] @ solutions(gram - own[0], moments - own[1])
    best = np.argmin(sample_weight @ (predictions - y[:, None]) ** 2)
    # A copy is summed in the same order as the coefficients of a saved result.
    return solutions(gram, moments)[:, best].copy(), predictions[:, best]
