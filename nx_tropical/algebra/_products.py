"""The public products: they check their input and share the work among threads."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
from numpy.typing import ArrayLike

from .._runtime.simd import aligned, plain
from .._support import checks
from .._support.errors import InputError
from ._kernels import TILE_ROWS, signed_product

MAX_PRODUCT_ENTRIES = 1_000_000_000  # 8 GB of float64
TERMS_FOR_THREADS = 20_000_000  # a smaller product is done before threads have started
TERMS_PER_CALL = 2_000_000_000  # about 0.1 s, after which Python can see a Ctrl-C


def max_plus(A: ArrayLike, B: ArrayLike, *, n_jobs: int | None = None) -> np.ndarray:
    """The (max, +) product A ⊗ B, whose entry (i, j) is the largest ``A[i, k] + B[k, j]``.

    Parameters
    ----------
    A, B : array_like
        Matrices of shapes (m, p) and (p, n). A term with a NaN or masked entry is skipped.
    n_jobs : int, optional
        Threads for a large product; every core by default.

    Returns
    -------
    ndarray
        Shape (m, n), -inf where no term is left; float32 if both factors are, else float64.

    Examples
    --------
    >>> nxt.algebra.max_plus([[1, 2], [0, np.nan]], [[3], [5]])
    array([[7.],
           [3.]])
    """
    return product(checks.matrix("A", A), checks.matrix("B", B), 1.0, n_jobs)


def min_plus(A: ArrayLike, B: ArrayLike, *, n_jobs: int | None = None) -> np.ndarray:
    """The (min, +) product A ⊗* B, whose entry (i, j) is the least ``A[i, k] + B[k, j]``.

    Takes what :func:`max_plus` takes, and gives +inf where no term is left.

    Examples
    --------
    >>> nxt.algebra.min_plus([[1, 2], [np.inf, 0]], [[3], [5]])
    array([[4.],
           [5.]])
    """
    return product(checks.matrix("A", A), checks.matrix("B", B), -1.0, n_jobs)


def greatest_subsolution(
    A: ArrayLike, C: ArrayLike, B: ArrayLike | None = None, *, n_jobs: int | None = None
) -> np.ndarray:
    """The greatest X with A ⊗ X ⪯ C, or with A ⊗ X ⊗ B ⪯ C (the paper's Theorems 1 and 2).

    Parameters
    ----------
    A, C : array_like
        Matrices of shapes (m, p) and (m, n). Unknown entries constrain nothing.
    B : array_like, optional
        A matrix of shape (q, n).
    n_jobs : int, optional
        As in :func:`max_plus`.

    Returns
    -------
    ndarray
        Shape (p, n), or (p, q) with `B`. An entry that nothing constrains is +inf.

    Examples
    --------
    >>> nxt.algebra.greatest_subsolution([[1, 2], [0, 4]], [[5], [6]])
    array([[4.],
           [2.]])
    """
    A = checks.matrix("A", A)
    C = checks.matrix("C", C)
    if len(A) != len(C):
        raise InputError(f"A and C must have as many rows; got shapes {A.shape} and {C.shape}.")
    X = product(-A.T, C, -1.0, n_jobs)
    if B is None:
        return X
    B = checks.matrix("B", B)
    if B.shape[1] != C.shape[1]:
        raise InputError(f"B and C must have as many columns; got shapes {B.shape} and {C.shape}.")
    return product(X, -B.T, -1.0, n_jobs)


def product(A: np.ndarray, B: np.ndarray, sign: float, n_jobs: int | None) -> np.ndarray:
    """Max-plus for sign 1 and min-plus for -1, of matrices without NaN."""
    n_jobs = checks.jobs(n_jobs)
    (m, p) = A.shape
    n = B.shape[1]
    dtype = np.result_type(A, B)
    if p != len(B):
        raise InputError(
            f"A must have as many columns as B has rows; got shapes {A.shape} and {B.shape}."
        )
    if m * n > MAX_PRODUCT_ENTRIES:
        raise InputError(
            f"The product would be {m:,} × {n:,}; the limit is {MAX_PRODUCT_ENTRIES:,} entries. "
            "Multiply some rows of A at a time."
        )
    if m * p * n == 0:
        return np.full((m, n), -sign * np.inf, dtype)
    A = plain(A, dtype)
    B = plain(B, dtype)
    C = aligned((m, n), dtype, np.empty)
    threads = _threads(n_jobs) if m * p * n >= TERMS_FOR_THREADS else 1
    height = min(-(-m // threads), TERMS_PER_CALL // (p * n) + 1)
    height += -height % TILE_ROWS

    def band(top: int) -> None:
        signed_product(A[top : top + height], B, C[top : top + height], sign)

    if threads == 1:
        for top in range(0, m, height):
            band(top)
    else:  # joblib polls for results every 10 ms, which is longer than most products take
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(band, range(0, m, height)))
    return C


def _threads(n_jobs: int | None) -> int:
    return n_jobs if n_jobs and n_jobs > 0 else max(joblib.cpu_count() + 1 + (n_jobs or -1), 1)
