"""Each column of a table from the others: its rows are draws of one multivariate normal.

The covariance comes from the EM algorithm, with an inverse Wishart prior. A table with many columns
is cut into groups of them, the best measured first.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..._runtime.compiling import kernel, subroutine

GROUP = 128  # columns; the cost of a row grows with the cube of those that it lacks or has
MOST_GROUPS = 16  # further columns have too few cells to tell anything
MOST_ROWS = 3000  # from which a covariance is learned
ITERATIONS = 10
PRIOR_CELLS = 4  # a column's variance is shrunk as if by so many usual cells


class ColumnModel:
    """Of scores that are centred within each column. Rows and columns are numbered below n."""

    def __init__(
        self, rows: np.ndarray, columns: np.ndarray, scores: np.ndarray, n: int, prior_rows: float
    ) -> None:
        counts = np.bincount(columns, minlength=n)
        squares = np.bincount(columns, scores**2, n)
        usual = np.exp(np.mean(np.log(squares[counts > 0] / counts[counts > 0] + 1e-4)))
        self._spread = np.sqrt((squares + PRIOR_CELLS * usual) / (counts + PRIOR_CELLS))
        standard = scores / self._spread[columns] + 1e-30  # so that a sparse matrix keeps zeros
        cells = sparse.csc_array((standard, (rows, columns)), shape=(n, n))
        modelled = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        modelled = modelled[: GROUP * MOST_GROUPS]
        self._group = np.full(n, -1)
        self._place = np.zeros(n, int)
        self._parts = []
        for number, own in enumerate(np.array_split(modelled, -(-len(modelled) // GROUP))):
            self._group[own] = number
            self._place[own] = np.arange(len(own))
            table = cells[:, own].tocsr()
            measured = np.flatnonzero(np.diff(table.indptr))
            sample = table[measured[:: -(-len(measured) // MOST_ROWS)]].toarray()
            self._parts.append((table, learned_covariance(sample, prior_rows)))

    def __call__(self, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the standard deviation of each cell, given the other cells of its row."""
        means = np.zeros(len(rows))
        variances = np.ones(len(rows))
        for number, (table, covariance) in enumerate(self._parts):
            asked = np.flatnonzero(self._group[columns] == number)
            distinct, row = np.unique(rows[asked], return_inverse=True)
            column = self._place[columns[asked]]
            precision = np.linalg.inv(covariance)
            filled, left, _ = conditioned(table[distinct].toarray(), covariance, precision)
            # A known cell is left out too. For an unknown one, this changes nothing.
            means[asked] = (filled - filled @ precision / np.diag(precision))[row, column]
            variances[asked] = np.maximum(left[row, column], 1 / precision[column, column])
        return means * self._spread[columns], np.sqrt(variances) * self._spread[columns]


def learned_covariance(table: np.ndarray, prior_rows: float) -> np.ndarray:
    """Of standardised columns, in which 0 is an unknown cell."""
    identity = covariance = np.eye(table.shape[1])
    for _ in range(ITERATIONS):
        filled, _, left = conditioned(table, covariance, np.linalg.inv(covariance))
        scatter = filled.T @ filled + left
        covariance = (scatter + prior_rows * identity) / (len(table) + prior_rows)
    return covariance


def conditioned(
    table: np.ndarray, covariance: np.ndarray, precision: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The table with its zeros filled, each cell's variance, and the rows' summed covariance."""
    filled = np.array(table, float, order="C")
    variances = np.zeros(filled.shape)
    left, explained = np.zeros((2, *covariance.shape))
    covariance, precision = map(np.ascontiguousarray, (covariance, precision))
    n_sparse = _condition(filled, covariance, precision, variances, left, explained)
    left += n_sparse * covariance - covariance @ (explained @ covariance)
    return filled, variances, (left + left.T) / 2


@subroutine
def _invert(matrix: np.ndarray, size: int) -> None:
    """Invert the leading block in place, by Gauss and Jordan's elimination."""
    for k in range(size):
        pivot = 1 / matrix[k, k]
        matrix[k, k] = 1
        for j in range(np.uint64(size)):
            matrix[k, j] *= pivot
        for i in range(size):
            if i != k:
                factor = matrix[i, k]
                matrix[i, k] = 0
                for j in range(np.uint64(size)):
                    matrix[i, j] -= factor * matrix[k, j]


@kernel
def _condition(
    table: np.ndarray,
    covariance: np.ndarray,
    precision: np.ndarray,
    variances: np.ndarray,
    left: np.ndarray,
    explained: np.ndarray,
) -> int:
    """Fill the zeros of `table` (rows, columns) and their `variances`, and count the sparse rows.

    A full row inverts the precision of its gaps, and adds that to `left`. A sparse row inverts the
    covariance of its known cells, and adds that to `explained`. Both are (columns, columns).
    """
    width = len(covariance)
    known = np.empty(width, np.int64)
    gaps = np.empty(width, np.int64)
    block = np.empty((width, width))
    n_sparse = 0
    for r in range(len(table)):
        row = table[r]
        n_known = 0
        for column in range(width):
            known[n_known] = gaps[column - n_known] = column
            n_known += row[column] != 0
        n_gaps = width - n_known
        is_sparse = n_known < n_gaps
        n_sparse += is_sparse
        chosen, size = (known, n_known) if is_sparse else (gaps, n_gaps)
        matrix, total = (covariance, explained) if is_sparse else (precision, left)
        for i in range(size):
            for j in range(size):
                block[i, j] = matrix[chosen[i], chosen[j]]
        _invert(block, size)
        for i in range(size):
            for j in range(size):
                total[chosen[i], chosen[j]] += block[i, j]
        if is_sparse:
            _from_covariance(row, covariance, block, known[:size], gaps[:n_gaps], variances[r])
        else:
            _from_precision(row, precision, block, known[:n_known], gaps[:size], variances[r])
    return n_sparse


@subroutine
def _from_covariance(
    row: np.ndarray,
    covariance: np.ndarray,
    inverted: np.ndarray,
    known: np.ndarray,
    gaps: np.ndarray,
    variances: np.ndarray,
) -> None:
    for gap in gaps:
        variances[gap] = covariance[gap, gap]
        for i in range(len(known)):
            slope = 0.0
            for j in range(len(known)):
                slope += inverted[i, j] * covariance[gap, known[j]]
            row[gap] += slope * row[known[i]]
            variances[gap] -= slope * covariance[gap, known[i]]


@subroutine
def _from_precision(
    row: np.ndarray,
    precision: np.ndarray,
    inverted: np.ndarray,
    known: np.ndarray,
    gaps: np.ndarray,
    variances: np.ndarray,
) -> None:
    for i in range(len(gaps)):
        variances[gaps[i]] = inverted[i, i]
        pull = 0.0
        for column in known:
            pull += precision[gaps[i], column] * row[column]
        for j in range(len(gaps)):
            row[gaps[j]] -= inverted[i, j] * pull
