"""From a table of guesses to one that obeys the triangle inequality and keeps what was measured."""

from __future__ import annotations

import numpy as np

from ..._observations.edges import Edges, Pairs
from ..._runtime.parallel import checkpoint
from ...algebra._closure import closure
from ...algebra._products import product
from .routes import Routes, TableOfRoutes

ROUNDING = 0.01  # of the median distance, by which a route may beat a measurement that is rounded
TRIED = 20_000  # measurements at most
SWEEPS = 4


def obey_triangles(edges: Edges, routes: Routes) -> bool:
    if not len(edges):
        return True
    tried = edges if isinstance(routes, TableOfRoutes) else edges[:: len(edges) // TRIED + 1]
    return bool(np.all(tried.w - routes.upper(*tried.pairs) <= ROUNDING * np.median(edges.w)))


def repaired(
    routes: TableOfRoutes,
    pairs: Pairs,
    guesses: np.ndarray,
    *,
    whole: bool = False,
    n_jobs: int | None = 1,
) -> np.ndarray:
    """Distances for the unknown pairs, near guesses that lie within their two bounds.

    Some sweeps share each conflict among the guesses that cause it. The rest is then removed
    exactly. With the closure C, let F be the greater of C and the bounds that each row's own
    measurements give. No row of F changes faster than a route is long, so the largest difference
    max over k of F[k, v] − F[k, u] is a distance that keeps every measurement.
    """
    table = routes.measured(np.inf)
    is_measured = np.isfinite(table)
    table[pairs] = guesses
    if not routes.directed:
        table = np.minimum(table, table.T)
    if np.isinf(table).any():  # pairs that could not meet
        table = np.where(np.isinf(table), closure(table, n_jobs), table)
        table = np.minimum(table, table[np.isfinite(table)].max())

    unit = table.max() or 1.0
    rough = (table / unit).astype(np.float32)
    for _ in range(SWEEPS):
        checkpoint()
        at_most = product(rough, rough, -1.0, n_jobs)
        at_least = _differences(rough, n_jobs)
        other_end = _differences(rough.T, n_jobs).T if routes.directed else at_least.T
        rough = np.where(
            is_measured, rough, (rough + at_most + np.maximum(at_least, other_end)) / 3
        )
    smoothed = np.round(unit * rough.astype(float)) if whole else unit * rough.astype(float)

    closed = closure(np.where(is_measured, table, smoothed), n_jobs)
    table = _differences(np.maximum(closed, routes.beyond), n_jobs)
    return np.asarray((table if routes.directed else np.maximum(table, table.T))[pairs])


def _differences(table: np.ndarray, n_jobs: int | None) -> np.ndarray:
    """For each (u, v), the largest table[k, v] − table[k, u]."""
    return product(-table.T, table, 1.0, n_jobs)
