"""Cells of a table whose row and column are linked by no chain of known cells.

Nothing shows how the row's other cells go with that column, and no held-out cell is like these. So
each gets its column's mean, and the spread of that column.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._observations.edges import Edges, Pairs, smaller_side, subset
from ..distributions import (
    Residuals,
    patched,
    standardised_residuals,
)
from ..protocol import Estimates

UNLINKED = "unlinked"  # the saved name of this pattern
LEAST_CELLS = 8  # of a component; holding out one cell often cuts off a smaller one


def _components(edges: Edges) -> np.ndarray:
    """(nodes,): each node's component, or -1 in a small one."""
    labels = edges.components()
    sizes = np.bincount(labels[edges.u], minlength=edges.n)
    return np.where(sizes[labels] >= LEAST_CELLS, labels, -1)


def occurs(edges: Edges) -> bool:
    labels = _components(edges)
    return len(np.unique(labels[labels >= 0])) > 1


def with_column_means(
    estimates: Estimates, pairs: Pairs, known: Edges, sides: np.ndarray
) -> Estimates:
    first, second = _components(known)[np.array(pairs)]
    places = np.flatnonzero((first != second) & (first >= 0) & (second >= 0))
    if not len(places):
        return estimates
    columns = known.columns(sides)
    counts = np.bincount(columns, minlength=known.n)
    sums = np.bincount(columns, known.w, known.n) + known.w.mean()
    left_out = (sums[columns] - known.w) / counts[columns]
    own = subset(pairs, places)
    means = (sums / (counts + 1))[np.where(smaller_side(sides)[own[0]], *own)]
    residuals = standardised_residuals(known.w - left_out)
    intervals = Residuals(own, means, np.ones(len(means)), residuals, signed=True)
    return patched(estimates, places, replace(estimates, values=means, distribution=intervals))
