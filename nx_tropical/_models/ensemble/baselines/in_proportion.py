"""Another network as it stands, in the unit of ours, and scaled by rows and columns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...._observations.edges import Edges
from ...._observations.related import Related
from ...._observations.steps import rounded
from ..evidence.known import KnownWeights
from ..features import Features
from .baseline import Baseline, Estimator

CHANGE = 0.5  # the standard deviation of a node's factor, before its weights are seen
SWEEPS = 8
ALIKE = 0.4  # the correlation of the roots, under which the stack has no use for this baseline


@dataclass(frozen=True, eq=False)
class InProportion(Baseline):
    """Unlike a regression, it does not draw the heaviest ties to the middle."""

    related: Related

    @property
    def name(self) -> str:
        return f"in proportion to {self.related.label}"

    @property
    def topic(self) -> str:
        return self.related.label

    def uses(self, label: str) -> bool:
        return label == self.related.label

    def _weights(self, u: np.ndarray, v: np.ndarray, directed: bool) -> np.ndarray:
        weights = self.related.weights_of(u, v, directed=directed)
        return rounded(weights / self.related.known.range[1])

    def fitted(self, known: KnownWeights) -> Estimator:
        edges = known.edges
        theirs = self._weights(*edges.pairs, edges.directed)
        factor = edges.w[~np.isnan(theirs)].sum() / (np.nansum(theirs) or np.inf)

        usual = np.where(np.isnan(theirs), known.expected, factor * theirs)
        of_ends = row_and_column_factors(edges, usual)

        def estimates(u: np.ndarray, v: np.ndarray) -> Features:
            found = factor * self._weights(u, v, edges.directed)
            found = np.where(np.isnan(found), known.strength(u, v), found)
            return {"as it stands": found, "scaled": found * of_ends[0, u] * of_ends[1, v]}

        return estimates


def row_and_column_factors(edges: Edges, usual: np.ndarray) -> np.ndarray:
    """(2, nodes): what brings the sums of `usual` to those of the weights, but for noise."""
    dispersion = np.sum((edges.w - usual) ** 2) / (usual.sum() + 1e-9)
    prior = dispersion / CHANGE**2 + 1e-9
    wanted = edges.role_sums(edges.w) + prior
    factors = np.ones((2, edges.n))
    for _ in range(SWEEPS):  # all move at once, so each goes half the way
        found = edges.role_sums(usual * factors[0, edges.u] * factors[1, edges.v])
        factors *= np.sqrt(wanted / (found + prior * factors))
    return factors


def is_alike(edges: Edges, related: Related) -> bool:
    """Whether the two are amounts that rise together."""
    theirs = related.weights_of(*edges.pairs, directed=edges.directed)
    ours, theirs = edges.w[~np.isnan(theirs)], theirs[~np.isnan(theirs)]
    if related.known.range[0] < 0 or len(ours) < 3 or not (np.ptp(ours) and np.ptp(theirs)):
        return False
    return bool(np.corrcoef(np.sqrt(ours), np.sqrt(theirs / theirs.max()))[0, 1] > ALIKE)
