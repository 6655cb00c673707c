"""A round's training edges, laid out for the sources of evidence."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from ...._observations.edges import Edges
from ...strength import NodeEffects

Derived = TypeVar("Derived")


class Partners(NamedTuple):
    """Each node's known weights in a row, in random order. A digraph has a row for each role."""

    start: np.ndarray  # (rows + 1,)
    partner: np.ndarray  # (2 · edges,), as are the next two
    weight: np.ndarray
    expected: np.ndarray  # by the strengths of the two nodes


class KnownWeights:
    def __init__(self, edges: Edges, strength: NodeEffects, *, signed: bool) -> None:
        self.edges = edges
        self.strength = strength
        self._derived: dict[Callable[..., Any], Any] = {}
        self.expected = strength(edges.u, edges.v)
        self.signed = signed
        self.shift = edges.n if edges.directed else 0
        row = np.r_[edges.u, edges.v + self.shift]
        shuffled = np.random.default_rng(0).permutation(len(row))
        order = shuffled[np.argsort(row[shuffled], kind="stable")]
        degree = np.bincount(row, minlength=edges.n + self.shift)
        totals = np.bincount(row, np.tile(edges.w, 2), len(degree))
        self.row_means = (totals + 2 * strength.level) / (degree + 2)
        self.partners = Partners(
            start=np.r_[0, np.cumsum(degree)],
            partner=np.r_[edges.v, edges.u][order].astype(np.int32),
            weight=np.tile(edges.w, 2)[order].astype(np.float32),
            expected=np.tile(self.expected, 2)[order].astype(np.float32),
        )

    def derived(self, make: Callable[[KnownWeights], Derived]) -> Derived:
        """``make(self)``, made once for all batches of pairs."""
        if make not in self._derived:
            self._derived[make] = make(self)
        return cast(Derived, self._derived[make])

    def adjusted(
        self,
        base: np.ndarray,
        found: np.ndarray,
        expected: np.ndarray,
        count: np.ndarray,
        prior: float,
    ) -> np.ndarray:
        """`base`, moved as far as the sum `found` of `count` weights exceeds `expected`."""
        if self.signed:
            return base + (found - expected) / (count + prior)
        return base * (found + prior) / (expected + prior)

    def scaled(self, base: np.ndarray, own: np.ndarray, usual: np.ndarray) -> np.ndarray:
        """`base`, moved as far as a mean weight `own` exceeds the mean weight `usual`."""
        return base + own - usual if self.signed else base * own / (usual + 1e-9)
