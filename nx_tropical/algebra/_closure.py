"""The min-plus closure D ⊕ D² ⊕ …, which holds the lengths of all shortest paths."""

from __future__ import annotations

import numpy as np

from .._runtime.compiling import kernel
from .._runtime.parallel import checkpoint
from ._products import product

BLOCK = 128  # nodes let in at a time; wider blocks save passes over D, and cost more themselves
MOST_NEIGHBOURS = 24  # of a node that is eliminated; the others are closed as a dense block


def closure(lengths: np.ndarray, n_jobs: int | None = 1) -> np.ndarray:
    """`lengths` (n, n) are at least 0, and inf where there is no arc.

    As in a sparse Gaussian elimination, nodes with few neighbours are replaced by shortcuts. The
    rest is closed, and they are substituted back. Of a road map hardly any rest is left.
    """
    D = lengths.copy()
    np.fill_diagonal(D, 0)
    if len(D) <= BLOCK:
        return _by_blocks(D, n_jobs)
    has_arc = np.isfinite(D)
    is_near = has_arc | has_arc.T
    arcs = _eliminate(D, is_near, is_near.sum(axis=1) - 1)
    if not len(arcs):
        return _by_blocks(D, n_jobs)
    gone, neighbours = np.ascontiguousarray(arcs[::-1].T)
    inward, outward = D[neighbours, gone], D[gone, neighbours]
    rest = np.ix_(*[np.setdiff1d(np.arange(len(D)), gone)] * 2)
    D[rest] = _by_blocks(D[rest], n_jobs)
    checkpoint()
    # The last to go comes back first: the routes to each node, by columns, and then those from it.
    D = np.ascontiguousarray(D.T)
    relax_rows(D, D, gone, neighbours, inward)
    D = np.ascontiguousarray(D.T)
    relax_rows(D, D, gone, neighbours, outward)
    return D


@kernel
def _eliminate(D: np.ndarray, is_near: np.ndarray, degrees: np.ndarray) -> np.ndarray:
    """(arcs, 2): each eliminated node, by least degree first, with each neighbour that it then had.

    All three arguments get the shortcuts, in place.
    """
    n = len(D)
    arcs = np.empty((n * MOST_NEIGHBOURS, 2), np.int64)
    count = 0
    for _ in range(n):
        k = degrees.argmin()
        if degrees[k] > MOST_NEIGHBOURS:
            break
        degrees[k], is_near[k, k] = n + MOST_NEIGHBOURS, False
        neighbours = np.nonzero(is_near[k])[0]
        for a in neighbours:
            arcs[count, 0], arcs[count, 1] = k, a
            count += 1
            is_near[a, k] = False
            degrees[a] -= 1
            for b in neighbours:
                D[a, b] = min(D[a, b], D[a, k] + D[k, b])
                degrees[a] += not is_near[a, b]
                is_near[a, b] = True
    return arcs[:count]


@kernel
def relax_rows(
    target: np.ndarray, rows: np.ndarray, u: np.ndarray, b: np.ndarray, w: np.ndarray
) -> None:
    """target[u] = min(target[u], w + rows[b]), for one entry of a sparse matrix after another."""
    for k in range(len(w)):
        own, other = target[u[k]], rows[b[k]]
        for v in range(len(own)):
            own[v] = min(own[v], w[k] + other[v])


def _by_blocks(D: np.ndarray, n_jobs: int | None) -> np.ndarray:
    """Floyd and Warshall's method in place, so that nearly all of it is tropical products."""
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
