"""Least squares whose standard errors come from leaving out one individual at a time.

A row is an individual, or a pair of two. Pairs that share an individual leave together, so they
need not be independent, and no variance is assumed to be the same for all.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from .._observations.edges import Pairs
from .._support.errors import InputError, shown, warn
from .terms import Terms

LEAST_SPARE = 3  # individuals beyond the number of coefficients
FEW = 12  # individuals beyond that number, under which the user is warned
COLLINEAR = 1e-8  # the least share of a predictor's variance that the others may leave
ROUNDING = 1e-11  # of the response: the least standard error, lest rounding be significant
TANGLED = 0.05  # the same share, under which the user is warned


class Design:
    def __init__(self, terms: Terms, ends: Pairs, nodes: tuple[object, ...]) -> None:
        """`ends` are the individuals of each row, which are the same twice if it has one."""
        self.names = list(terms)
        individuals, place = np.unique(np.r_[ends], return_inverse=True)
        self.n_individuals = len(individuals)
        self._require_enough()
        self._columns, self._scales = _standardised(terms)
        self._means = np.array([column.mean() for column in terms.values()])
        self._inverse = np.linalg.inv(self._checked_gram())

        u, v = place.reshape(2, -1)
        self._are_pairs = bool((u != v).any())
        rows = np.arange(len(u))
        shape = (self.n_individuals, len(rows))
        self._holds = sparse.csr_array((np.ones(2 * len(rows)), (place, np.r_[rows, rows])), shape)
        self._holds.data[:] = 1
        # The two ways of a pair are one unit.
        self._couple = np.unique(
            np.minimum(u, v) * shape[0] + np.maximum(u, v), return_inverse=True
        )[1]
        own = np.array([self._holds @ (self._columns * x[:, None]) for x in self._columns.T])
        without = np.linalg.inv(self._inverse) - own.transpose(1, 0, 2)
        self._require_support(without, [nodes[k] for k in individuals])
        self._inverses_without = np.linalg.inv(without)
        self._influence = self._columns @ self._inverse

    def _require_enough(self) -> None:
        needed = len(self.names) + 1 + LEAST_SPARE
        if self.n_individuals < needed:
            raise InputError(
                f"There are too few individuals: {self.n_individuals} were observed and have every "
                f"predictor, and {len(self.names)} predictors need at least {needed}."
            )
        if self.n_individuals < needed - LEAST_SPARE + FEW:
            warn(
                f"Only {self.n_individuals} individuals enter the regression. So few can show only "
                "a large effect, and its bounds are rough."
            )

    def _checked_gram(self) -> np.ndarray:
        gram = self._columns.T @ self._columns
        for k, name in enumerate(self.names):
            shared = np.linalg.solve(gram[:k, :k], gram[:k, k])
            left = 1 - shared @ gram[:k, k] / gram[k, k]
            if left < TANGLED:
                others = [
                    repr(x)
                    for x, share in zip(self.names, shared, strict=False)
                    if abs(share) > 0.05
                ]
                subject = f"The predictor {name!r} is collinear with {' and '.join(others)}"
                if left < COLLINEAR:
                    raise InputError(f"{subject}, so their effects cannot be told apart. Drop one.")
                warn(f"{subject}, or nearly so. Their bounds are wide for that reason.")
        return gram

    def _require_support(self, without: np.ndarray, individuals: list[object]) -> None:
        sizes, axes = np.linalg.eigh(without)
        weakest = sizes[:, 0].argmin()
        if sizes[weakest, 0] < COLLINEAR * len(self._columns):
            name = self.names[np.abs(axes[weakest, :-1, 0]).argmax()]
            raise InputError(
                f"The effect of {name!r} rests on one individual, {shown(individuals[weakest])}, "
                "so it cannot be tested. Merge a rare category with another, or leave it out."
            )

    @property
    def degrees_of_freedom(self) -> np.ndarray:
        """For each term. They are fewer where a few individuals carry it, as in a rare category."""
        shares = self._holds @ self._influence[:, :-1] ** 2
        effective = shares.sum(axis=0) ** 2 / np.sum(shares**2, axis=0)
        return np.clip(effective - 1, 1, self.n_individuals - len(self.names) - 1)

    def fit(self, response: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each term's coefficient, and its standard error."""
        unit = float(np.abs(response).max()) or 1.0
        response = (response - response.mean()) / unit
        coefficients = self._influence.T @ response
        residuals = response - self._columns @ coefficients
        scores = self._holds @ (self._columns * residuals[:, None])
        changes = np.einsum("ijk,ik->ij", self._inverses_without, scores)
        parts = self._influence * residuals[:, None]
        if self._are_pairs:
            # A pair leaves with each of its two individuals, so its own noise is counted twice.
            own = np.array([np.sum(np.bincount(self._couple, part) ** 2) for part in parts.T])
            variances = np.maximum((self.n_individuals - 1) * changes.var(axis=0) - own, own)
        else:
            # The plain jackknife overstates, and the degrees of freedom allow for leverage too.
            # This is its unbiased form, which is known as HC2.
            variances = np.sum(changes * (self._holds @ parts), axis=0)
        units = unit / self._scales
        return units * coefficients[:-1], units * np.sqrt(np.maximum(variances[:-1], ROUNDING**2))

    def line(self, response: np.ndarray) -> tuple[float, np.ndarray]:
        """The intercept, and the residuals."""
        coefficients = self._influence.T @ (response - response.mean())
        residuals = response - response.mean() - self._columns @ coefficients
        return float(response.mean() - self._means @ (coefficients[:-1] / self._scales)), residuals


def _standardised(terms: Terms) -> tuple[np.ndarray, np.ndarray]:
    """The columns with a constant last, and what each was divided by."""
    table = np.column_stack(list(terms.values()))
    ranges = np.ptp(table, axis=0)
    for name, spread, column in zip(terms, ranges, table.T, strict=True):
        if spread <= 1e-12 * np.abs(column).max():
            raise InputError(f"The predictor {name!r} is constant, so it can have no effect.")
    table = (table - table.mean(axis=0)) / ranges
    deviations = table.std(axis=0)
    return np.column_stack([table / deviations, np.ones(len(table))]), ranges * deviations
