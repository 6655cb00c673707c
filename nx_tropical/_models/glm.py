"""Generalised linear models with a normal prior on the coefficients, by Newton's method.

    minimise  Σ sample_weight · deviance(y, offset + X β) / 2  +  Σ penalty · (β − prior)² / 2

The links are canonical, so each step is a weighted least-squares fit.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit

NEWTON_STEPS = 12
LONGEST_STEP = 5.0  # in any row's score; Newton's method overshoots where events are rare
TOLERANCE = 0.05  # in the same unit
FLAT = 1e-3  # the penalty on an intercept


class Family(NamedTuple):
    mean: Callable[[np.ndarray], np.ndarray]  # of the score
    variance: Callable[[np.ndarray], np.ndarray]  # of the mean
    loss: Callable[[np.ndarray, np.ndarray], np.ndarray]  # of y and the score, up to a constant


GAUSSIAN = Family(lambda score: score, np.ones_like, lambda y, score: (y - score) ** 2 / 2)
BINOMIAL = Family(
    expit, lambda p: p * (1 - p) + 1e-6, lambda y, score: np.logaddexp(0, score) - y * score
)
POISSON = Family(np.exp, lambda mean: mean, lambda y, score: np.exp(score) - y * score)


class Line(NamedTuple):
    slopes: np.ndarray  # (columns,)
    intercept: float

    def __call__(self, X: np.ndarray) -> np.ndarray:
        return np.asarray(X @ self.slopes + self.intercept)


def newton_system(
    X: np.ndarray,
    residuals: np.ndarray,
    variances: np.ndarray,
    penalty: np.ndarray,
    shift: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The Hessian (columns, columns) and the negative gradient, at β = prior + `shift`."""
    return (X.T * variances) @ X + np.diag(penalty), residuals @ X - penalty * shift


def fit_glm(
    X: np.ndarray,
    y: np.ndarray,
    family: Family,
    *,
    penalty: np.ndarray,
    prior: np.ndarray,
    sample_weight: np.ndarray | float = 1.0,
    offset: np.ndarray | float = 0.0,
    n_non_negative: int = 0,
    start: np.ndarray | None = None,
) -> np.ndarray:
    """(columns,): the posterior mode. The first `n_non_negative` coefficients are at least 0."""
    X = X.astype(float, copy=False)
    beta = np.zeros(X.shape[1]) if start is None else start
    for _ in range(NEWTON_STEPS):
        mean = family.mean(X @ beta + offset)
        variances = sample_weight * family.variance(mean)
        hessian, slope = newton_system(
            X, sample_weight * (y - mean), variances, penalty, beta - prior
        )
        target = _solved(hessian, slope + hessian @ beta, n_non_negative)
        if family is GAUSSIAN:
            return target
        length = np.abs(X @ (target - beta)).max(initial=0)
        beta = beta + min(1, LONGEST_STEP / max(length, TOLERANCE)) * (target - beta)
        if length < TOLERANCE:
            break
    return beta


def fit_line(
    X: np.ndarray,
    y: np.ndarray,
    family: Family,
    *,
    penalty: float,
    prior: np.ndarray | float = 0.0,
    offset: np.ndarray | float = 0.0,
    sample_weight: np.ndarray | float = 1.0,
    non_negative: bool = False,
) -> Line:
    """A model with a free intercept, and one penalty for all slopes."""
    width = X.shape[1]
    start = np.zeros(width + 1)
    if family is BINOMIAL:
        hits, misses = np.sum(sample_weight * y), np.sum(sample_weight * (1 - y))
        start[-1] = np.log((hits + 0.5) / (misses + 0.5)) - np.mean(offset)
    beta = fit_glm(
        np.c_[X, np.ones(len(X))],
        y,
        family,
        penalty=np.r_[np.full(width, penalty), FLAT],
        prior=np.r_[np.broadcast_to(prior, width), 0],
        offset=offset,
        sample_weight=sample_weight,
        n_non_negative=width * non_negative,
        start=start,
    )
    return Line(beta[:-1], float(beta[-1]))


def _solved(hessian: np.ndarray, moments: np.ndarray, n: int) -> np.ndarray:
    """The minimum of βᵀ H β / 2 − βᵀ m, with the first n coefficients at least 0."""
    if not n:
        return np.linalg.solve(hessian, moments)
    from scipy.optimize import nnls  # slow to import

    free = np.linalg.solve(hessian[n:, n:], np.c_[hessian[n:, :n], moments[n:]])
    reduced = np.c_[hessian[:n, :n], moments[:n]] - hessian[:n, n:] @ free
    spectrum, axes = np.linalg.eigh(reduced[:, :n])
    size = spectrum[-1] + 1e-300
    roots = np.sqrt(np.maximum(spectrum / size, 1e-14))
    bounded, _ = nnls(roots[:, None] * axes.T, reduced[:, n] @ axes / size / roots, maxiter=50 * n)
    return np.r_[bounded, free[:, n] - free[:, :n] @ bounded]
