"""What a related network says about our nodes, apart from the weights of our own pairs.

Plants are described by their herbivores, and patients by the genes of another table. A node's
profile is its row of such ties, cut down to the leading principal components.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from .._support.bases import orthonormal

DIMENSIONS = 32  # more gain little, and the cost of a regression grows with their cube
ITERATIONS = 4  # of the search for them
LISTED = 0.5  # of a table's cells; with so many it holds measurements, and not ties among zeros
ROUNDING = 1e-9  # of its values, by which a constant column may vary


@dataclass(frozen=True, eq=False)
class Profile:
    label: str  # that of its related network
    values: np.ndarray  # (nodes, dimensions), centred; NaN for a node that has none
    is_due: np.ndarray  # (nodes,): false on a side that the related network is not about

    @property
    def is_lacking(self) -> np.ndarray:
        return np.asarray(np.isnan(self.values[:, 0]) & self.is_due)

    @property
    def is_complete(self) -> bool:
        return not self.is_lacking.any()

    def is_known(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return ~(self.is_lacking[u] | self.is_lacking[v])

    def among(self, nodes: np.ndarray) -> Profile:
        return replace(self, values=self.values[nodes], is_due=self.is_due[nodes])


def side_mask(has_value: np.ndarray, sides: np.ndarray | None) -> np.ndarray:
    """Boolean (nodes,): the nodes on a side on which some node has a value."""
    return np.ones(len(has_value), bool) if sides is None else np.isin(sides, sides[has_value])


def profile_of(
    label: str,
    ties: sparse.coo_array,
    present: np.ndarray,
    sides: np.ndarray | None,
    *,
    lists_all: bool,
) -> Profile | None:
    """The profile, or None if all rows are alike.

    `ties` has a row for each of our nodes, and NaN for what is unknown. Its other cells are zeros,
    unless it `lists_all` its measurements.
    """
    rows = ties.tocsr()
    values = np.full((len(present), DIMENSIONS), np.nan)
    for side in [present] if sides is None else [present & sides, present & ~sides]:
        if side.sum() > 1 and (own := rows[np.flatnonzero(side)]).nnz:
            values[side] = _components(_comparable(own[:, np.unique(own.indices)], lists_all))
    is_used = np.nansum(values**2, axis=0) > 1e-6
    if not is_used.any():
        return None
    has_value = ~np.isnan(values[:, 0])
    return Profile(label, values[:, is_used].astype(np.float32), side_mask(has_value, sides))


def _components(matrix: sparse.csr_array) -> np.ndarray:
    """(rows, DIMENSIONS): the leading principal components, and then zeros."""
    means = np.asarray(matrix.mean(axis=0))

    def scores(axes: np.ndarray) -> np.ndarray:
        return np.asarray(matrix @ axes - np.einsum("i,ij->j", means, axes))

    axes = np.random.default_rng(0).normal(size=(len(means), min(DIMENSIONS, len(means))))
    for _ in range(ITERATIONS):
        axes = orthonormal(matrix.T @ orthonormal(scores(axes)))
    found = scores(axes)
    _, turn = np.linalg.eigh(np.einsum("ij,ik->jk", found, found))
    found = np.einsum("ij,jk->ik", found, turn[:, ::-1])
    return np.pad(found, ((0, 0), (0, DIMENSIONS - found.shape[1])))


def _comparable(rows: sparse.csr_array, lists_all: bool) -> sparse.csr_array:
    """A table's columns in their own standard deviations, or the roots of ties in those of all."""
    n_cells = rows.shape[0] * rows.shape[1]
    is_table = rows.nnz >= LISTED * n_cells
    cells = rows.tocoo()
    row, column, values = cells.row, cells.col, cells.data
    if is_table and not lists_all:
        row, column = np.indices(rows.shape).reshape(2, -1)
        values = rows.toarray().ravel()
    row, column, values = (each[~np.isnan(values)] for each in (row, column, values))
    values = values / (np.abs(values).max(initial=0) or 1)
    if is_table or lists_all:
        counts = np.maximum(np.bincount(column), 1)
        deviations = values - (np.bincount(column, values) / counts)[column]
        variances = np.bincount(column, deviations**2 + (ROUNDING * values) ** 2) / counts
        values = deviations / np.sqrt(variances + 1e-300)[column]
    else:
        values = np.copysign(np.sqrt(np.abs(values)), values)
        values /= np.sqrt(np.sum(values**2) / n_cells) or 1
    values = values.astype(np.float32).astype(float)  # so that their unit does not matter
    return sparse.csr_array((values, (row, column)), shape=rows.shape)
