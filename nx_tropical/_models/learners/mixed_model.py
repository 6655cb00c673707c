"""A linear model of pairs with a random effect for each end: the social relations model.

    y[u, v] = slopes · x[u, v] + (s[u] + s[v]) + (d[u] − d[v]) + error

s is how much a node takes part, and d how much more it gives than it gets. The errors of the two
ways of a pair are correlated, so their mean and half their difference enter as independent rows.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._observations.edges import Edges
from ..._runtime.compiling import kernel, subroutine

MOST_ITERATIONS = 60  # of conjugate gradients
PRECISION = 1e-10  # the share of the first squared residual at which they stop
ROUGH_PRECISION = 1e-4  # while the variances change, and each solution starts the next
LEAST_VARIANCE = 1e-9  # of standardised targets; an exact fit must leave something to divide by
UPDATES = 8  # of the variances
RECIPROCITY_PRIOR_PAIRS = 3  # pairs' worth of belief that the two ways of a pair are unrelated


class Variances(NamedTuple):
    """The variance components, for targets with a variance of 1."""

    taking_part: float = 0.2  # of s
    giving: float = 0.1  # of d
    common: float = 0.2  # of the error that both ways of a pair share
    opposed: float = 0.2  # of the error that one way gains and the other loses

    @property
    def reciprocity(self) -> float:
        """The correlation between the errors of the two ways."""
        return (self.common - self.opposed) / (self.common + self.opposed)


class Equations(NamedTuple):
    u: np.ndarray  # (rows,), as are all but `columns`
    v: np.ndarray
    has_sum: np.ndarray  # 1 where a row holds s[u] + s[v] and the common error, or else 0
    has_difference: np.ndarray  # the same for d[u] − d[v] and the opposed error
    columns: np.ndarray  # (rows, predictors), with the constant last
    targets: np.ndarray
    weights: np.ndarray

    @classmethod
    def of_arcs(
        cls, edges: Edges, columns: np.ndarray, targets: np.ndarray, weights: np.ndarray
    ) -> Equations:
        """A row for each edge."""
        ones = np.ones(len(edges))
        u, v = (np.ascontiguousarray(ends) for ends in edges.pairs)
        return cls(
            u, v, ones, ones * edges.directed, np.ascontiguousarray(columns), targets, weights
        )

    @classmethod
    def of_pairs(cls, edges: Edges, columns: np.ndarray, targets: np.ndarray) -> Equations:
        """A row for each edge, decorrelated from its reverse.

        Where both ways are known, the first becomes their mean and the second the difference.
        """
        arcs = cls.of_arcs(edges, columns, targets, np.ones(len(edges)))
        if not edges.directed:
            return arcs
        back = edges.find(edges.v, edges.u)
        sign = np.where(back < 0, 0, np.where(edges.u < edges.v, 1, -1))
        halves = np.where(back < 0, 1, 0.5)
        return arcs._replace(
            has_sum=1.0 * (sign >= 0),
            has_difference=1.0 * (sign <= 0),
            columns=(columns + sign[:, None] * columns[back]) * halves[:, None],
            targets=(targets + sign * targets[back]) * halves,
        )

    def precisions(self, variances: Variances) -> np.ndarray:
        return self.weights / (
            self.has_sum * variances.common + self.has_difference * variances.opposed
        )


class Effects(NamedTuple):
    coefficients: np.ndarray  # s, d and the slopes in a row
    n: int

    def __call__(self, u: np.ndarray, v: np.ndarray, columns: np.ndarray) -> np.ndarray:
        s, d, slopes = self.parts
        return s[u] + s[v] + d[u] - d[v] + np.einsum("ij,j->i", columns, slopes)

    @property
    def parts(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        n = self.n
        return self.coefficients[:n], self.coefficients[n : 2 * n], self.coefficients[2 * n :]


class Solution(NamedTuple):
    effects: Effects
    information: np.ndarray  # for each coefficient, from the data and the prior
    residuals: np.ndarray


def solve(
    rows: Equations,
    n: int,
    variances: Variances,
    *,
    start: Effects | None = None,
    precision: float = PRECISION,
) -> Solution:
    """The posterior mean of the effects and slopes."""
    prior = _ridges(rows, n, variances)
    coefficients = np.zeros(len(prior)) if start is None else start.coefficients.copy()
    information = prior.copy()
    residuals = np.empty(len(rows.u))
    weighted = rows._replace(weights=rows.precisions(variances))
    _conjugate_gradients(
        weighted, prior, precision, coefficients, information, residuals, np.zeros((3, len(prior)))
    )
    return Solution(Effects(coefficients, n), information, residuals)


def learned_variances(rows: Equations, n: int) -> Variances:
    variances = Variances()
    effects = None
    for _ in range(UPDATES):
        solution = solve(rows, n, variances, start=effects, precision=ROUGH_PRECISION)
        variances = _updated(rows, variances, solution)
        effects = solution.effects
    return variances


def _ridges(rows: Equations, n: int, variances: Variances) -> np.ndarray:
    """The prior precision of each coefficient: 1 for a slope, and none for the constant."""
    ridges = np.ones(2 * n + rows.columns.shape[1])
    ridges[:n] = 1 / variances.taking_part
    ridges[n : 2 * n] = 1 / variances.giving
    ridges[-1] = 1e-9
    return ridges


def _updated(rows: Equations, variances: Variances, solution: Solution) -> Variances:
    """MacKay's step: each sum of squares over the degrees of freedom that went into it."""
    s, d, slopes = solution.effects.parts
    variance_s, variance_d, _ = Effects(1 / solution.information, len(s)).parts
    leverage = rows.precisions(variances) * (
        rows.has_sum * (variance_s[rows.u] + variance_s[rows.v])
        + rows.has_difference * (variance_d[rows.u] + variance_d[rows.v])
    )
    freedom = np.maximum(1 - leverage - len(slopes) / len(leverage), 0.1)
    squares = rows.weights * solution.residuals**2
    parts = rows.has_sum + 2 * rows.has_difference
    in_part = np.bincount(parts.astype(int), squares, 4)
    common, opposed, both = (in_part / np.bincount(parts.astype(int), freedom, 4).clip(1e-9))[1:]
    n_common, n_pairs, n_single = np.bincount(parts.astype(int), minlength=4)[1:]
    if rows.has_difference.any():
        total = (2 * n_pairs * (common + opposed) + n_single * both) / (2 * n_pairs + n_single)
        ratio = ((common + LEAST_VARIANCE) / (opposed + LEAST_VARIANCE)) ** (
            n_pairs / (n_pairs + RECIPROCITY_PRIOR_PAIRS)
        )
        common, opposed = total * ratio / (1 + ratio), total / (1 + ratio)

    def of_effects(effects: np.ndarray, variance_of_effects: np.ndarray, before: float) -> float:
        return float((np.sum(effects**2) + before) / (np.sum(1 - variance_of_effects / before) + 1))

    found = (
        of_effects(s, variance_s, variances.taking_part),
        of_effects(d, variance_d, variances.giving),
        common,
        opposed,
    )
    return Variances(*(max(float(x), LEAST_VARIANCE) for x in found))


@subroutine
def _times_row(rows: Equations, row: int, n: int, x: np.ndarray) -> float:
    u, v = rows.u[row], rows.v[row]
    total = rows.has_sum[row] * (x[u] + x[v]) + rows.has_difference[row] * (x[n + u] - x[n + v])
    for k in range(rows.columns.shape[1]):
        total += rows.columns[row, k] * x[2 * n + k]
    return total


@subroutine
def _add_row(rows: Equations, row: int, n: int, factor: float, x: np.ndarray) -> None:
    u, v = rows.u[row], rows.v[row]
    x[u] += factor * rows.has_sum[row]
    x[v] += factor * rows.has_sum[row]
    x[n + u] += factor * rows.has_difference[row]
    x[n + v] -= factor * rows.has_difference[row]
    for k in range(rows.columns.shape[1]):
        x[2 * n + k] += factor * rows.columns[row, k]


@kernel
def _conjugate_gradients(
    rows: Equations,
    prior: np.ndarray,
    precision: float,
    coefficients: np.ndarray,
    diagonal: np.ndarray,
    residuals: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """Improve `coefficients` (2 · nodes + predictors,) towards the ridge regression's.

    `prior` holds their ridges. `diagonal` comes as a copy of it and leaves as the diagonal of the
    normal equations, which conditions the steps. `residuals` (rows,) is filled at the end, and
    `scratch` (3, coefficients) must be 0.
    """
    n_slopes = rows.columns.shape[1]
    n = (len(prior) - n_slopes) // 2
    gradient, step, image = scratch[0], scratch[1], scratch[2]
    for row in range(len(rows.u)):
        weight = rows.weights[row]
        for node in (rows.u[row], rows.v[row]):
            diagonal[node] += weight * rows.has_sum[row]
            diagonal[n + node] += weight * rows.has_difference[row]
        for k in range(n_slopes):
            diagonal[2 * n + k] += weight * rows.columns[row, k] ** 2
        _add_row(
            rows,
            row,
            n,
            weight * (rows.targets[row] - _times_row(rows, row, n, coefficients)),
            gradient,
        )
    size = 0.0
    for k in range(len(prior)):
        gradient[k] -= prior[k] * coefficients[k]
        step[k] = gradient[k] / diagonal[k]
        size += gradient[k] * step[k]

    enough = precision * size
    for _ in range(MOST_ITERATIONS):
        if size <= enough:
            break
        for k in range(len(prior)):
            image[k] = prior[k] * step[k]
        for row in range(len(rows.u)):
            _add_row(rows, row, n, rows.weights[row] * _times_row(rows, row, n, step), image)
        curvature = next_size = 0.0
        for k in range(len(prior)):
            curvature += step[k] * image[k]
        for k in range(len(prior)):
            coefficients[k] += size / curvature * step[k]
            gradient[k] -= size / curvature * image[k]
            next_size += gradient[k] ** 2 / diagonal[k]
        for k in range(len(prior)):
            step[k] = gradient[k] / diagonal[k] + next_size / size * step[k]
        size = next_size
    for row in range(len(rows.u)):
        residuals[row] = rows.targets[row] - _times_row(rows, row, n, coefficients)
