"""Pairs that are not edges, taken as measured zeros."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .edges import AllPairs, Edges, Pairs, subset

# Up to this many zeros are learned from, or so many for each edge; past that, a sample.
MAX_ZEROS = 50_000
ZEROS_PER_EDGE = 2


@dataclass(frozen=True, eq=False)
class Measurements:
    """The weights that a model learns from."""

    edges: Edges
    counts: np.ndarray  # how many pairs each edge stands for; above 1 in a sample of the zeros

    @property
    def mean(self) -> float:
        return float(np.average(self.edges.w, weights=self.counts))

    def plus(self, pairs: Pairs) -> Measurements:
        """With some more pairs, as zeros that stand for themselves."""
        edges = self.edges.plus(pairs, 0.0)
        return Measurements(edges, np.r_[self.counts, 1.0][self.edges.find(*edges.pairs)])


def with_zeros(
    known: Edges, unknown: Pairs, everyone: AllPairs, rng: np.random.Generator
) -> Measurements:
    """The known edges, together with the pairs that are neither known nor unknown."""
    taken = known.plus(unknown, 0.0)
    n_pairs = everyone.count_pairs()
    wanted = max(MAX_ZEROS, ZEROS_PER_EDGE * len(known))
    if n_pairs <= 2 * (len(taken) + wanted):
        candidates = everyone.pairs()
    else:
        candidates = known.distinct(*everyone.sample(2 * wanted, rng))
    chosen = np.flatnonzero(taken.find(*candidates) < 0)
    if len(chosen) > wanted:  # else no chance is used, so zeros give one fit, listed or not
        chosen = rng.permutation(chosen)[:wanted]
    edges = known.plus(subset(candidates, chosen), 0.0)
    n_zeros = n_pairs - everyone.crossing(taken.pairs).sum()
    zeros_each = max(n_zeros / max(len(chosen), 1), 1)
    return Measurements(edges, np.where(known.find(*edges.pairs) < 0, zeros_each, 1.0))
