"""The min-plus closure D ⊕ D² ⊕ …, which holds the lengths of all shortest paths."""

from __future__ import annotations

import numpy as np

from .._runtime.compiling import kernel
from .._runtime.parallel import checkpoint
from ._products import product

BLOCK = 128  # nodes let in at a time; wider blocks save passes over D, and cost more themselves


def closure(lengths: np.ndarray, n_jobs: int | None = 1) -> np.ndarray:
    """Floyd and Warshall's method by blocks, so that nearly all of it is tropical products.

    `lengths` (n, n) are at least 0, and inf where there is no arc.
    """
    D = lengths.copy()
    np.fill_diagonal(D, 0)
    for first in range(0, len(D), BLOCK):
        checkpoint()
        via = slice(first, first + BLOCK)
        within = D[via, via].copy()
        _close(within)
        if len(within) == len(D):
            return within
        onward = product(within, D[via], -1.0, n_jobs)
        np.minimum(D, product(D[:, via], onward, -1.0, n_jobs), out=D)
    return D


@kernel
def _close(D: np.ndarray) -> None:
    """The plain method, in place."""
    for k in range(len(D)):
        for i in range(len(D)):
            to_k = D[i, k]
            for j in range(len(D)):
                D[i, j] = min(D[i, j], to_k + D[k, j])
