"""Keeping the communities in the draws for an individual of which little is known.

Such an individual belongs to one circle, though nobody knows to which. So in each draw it takes
after one well-watched donor: its weight to a partner is as high among the possible ones as the
donor's weight to that partner is among all donors'.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from ...._observations.edges import Edges, Pairs
from ...._observations.exposure import Level
from ...protocol import Chance

MOST_DONORS = 128


@dataclass(frozen=True, eq=False)
class Donors:
    edges: Edges
    levels: np.ndarray  # (2, nodes): how much was known of each node as a source and as a target
    sides: np.ndarray | None

    @cached_property
    def _ranks(self) -> dict[tuple[bool, bool], np.ndarray]:
        """By the thin end's side, and by whether it is the source."""
        sides = np.zeros(self.edges.n, bool) if self.sides is None else self.sides
        strengths = self.edges.node_sums(self.edges.w, self.edges.w)
        is_watched = (self.levels == Level.WATCHED).all(axis=0)
        everyone = np.arange(self.edges.n)
        found = {}
        for side in np.unique(sides[is_watched]).tolist():
            # In the order of their strength, so that a node's own luck can choose among them.
            nodes = np.flatnonzero(is_watched & (sides == side))
            nodes = nodes[np.argsort(strengths[nodes], kind="stable")]
            nodes = nodes[:: -(-len(nodes) // MOST_DONORS)]
            found[side, True] = _rank_ranges(self.edges.block(nodes, everyone))
            found[side, False] = _rank_ranges(self.edges.block(everyone, nodes).T)
        return found

    def levels_for(
        self, pairs: Pairs, u_is_thin: np.ndarray, otherwise: np.ndarray, chance: Chance
    ) -> np.ndarray:
        """A uniform number for each pair; `otherwise` where the donor's weight is unknown."""
        thin = np.where(u_is_thin, *pairs)
        partner = np.where(u_is_thin, pairs[1], pairs[0])
        side_of_thin = np.zeros(len(thin), bool) if self.sides is None else self.sides[thin]
        levels = otherwise.copy()
        for (side, is_source), ranks in self._ranks.items():
            own = np.flatnonzero((side_of_thin == side) & (u_is_thin == is_source))
            count = ranks.shape[1]
            donor = np.minimum(ndtr(chance.of_nodes[thin[own]]) * count, count - 1).astype(int)
            lowest, highest = ranks[:, donor, partner[own]]
            level = lowest + chance.rng.random(len(own)) * (highest - lowest)
            levels[own] = np.where(np.isnan(level), levels[own], level)
        return levels


def _rank_ranges(weights: np.ndarray) -> np.ndarray:
    """(2, donors, partners): the shares of a column that lie under each weight, and not over it."""
    known = np.maximum(np.sum(~np.isnan(weights), axis=0), 1)
    under = np.array([np.sum(weights < row, axis=0) for row in weights])
    not_over = np.array([np.sum(weights <= row, axis=0) for row in weights])
    return np.where(np.isnan(weights), np.nan, np.array([under, not_over]) / known).astype("f4")
