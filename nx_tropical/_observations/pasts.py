"""Which pairs of individuals a series has measured at all, in any of its waves."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .edges import Edges, Pairs


@dataclass(frozen=True, eq=False)
class Pasts:
    individual_of: np.ndarray  # (the panel's nodes,)
    counts: Edges  # between individuals: in how many waves each pair is known

    @classmethod
    def of(cls, known: Edges, individual_of: np.ndarray) -> Pasts:
        n = int(individual_of.max()) + 1
        ends = individual_of[known.u], individual_of[known.v]
        return cls(individual_of, Edges.summed(n, known.directed, *ends, np.ones(len(known))))

    def find(self, pairs: Pairs) -> np.ndarray:
        """The positions in `counts` of some pairs of the panel's nodes, or -1."""
        return self.counts.find(self.individual_of[pairs[0]], self.individual_of[pairs[1]])

    @property
    def share_without(self) -> float:
        """Of the known weights, those whose pair is known in no other wave."""
        return float(np.sum(self.counts.w == 1) / self.counts.w.sum())
