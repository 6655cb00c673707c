"""Gaps of a given shape, cut into known edges."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .edges import Edges
from .kinds import WeightKind

MOST_HIDDEN = 0.3  # of the edges, by one copy of a block


class Gaps(NamedTuple):
    hidden: np.ndarray  # (edges,), true or false
    u_is_thin: np.ndarray | None = None  # (hidden edges,), where nodes were thinned


def thinned(edges: Edges, kind: WeightKind, kept: np.ndarray, rng: np.random.Generator) -> Gaps:
    """Keep the shares `kept` (2, nodes) of each node's edges as a source and as a target."""
    of_u = kept[0, edges.u]
    of_v = kept[1, edges.v]
    hidden = (rng.random(len(edges)) >= np.minimum(of_u, of_v))[kind.leaders(edges)]
    u_is_thin = np.where(of_u == of_v, rng.random(len(edges)) < 0.5, of_u < of_v)
    return Gaps(hidden, u_is_thin[hidden])


def shuffled_nodes(n: int, sides: np.ndarray | None, rng: np.random.Generator) -> np.ndarray:
    """A permutation that leaves each node on its side."""
    shuffled = np.arange(n)
    for side in [np.ones(n, bool)] if sides is None else [sides, ~sides]:
        shuffled[side] = rng.permutation(shuffled[side])
    return shuffled


def moved_block(
    edges: Edges, kind: WeightKind, block: Edges, sides: np.ndarray | None, rng: np.random.Generator
) -> Gaps:
    """The pattern of `block` on shuffled nodes, some of which are spared if it is large."""
    shuffled = shuffled_nodes(edges.n, sides, rng)
    hidden = block.find(shuffled[edges.u], shuffled[edges.v]) >= 0
    spared = rng.random(edges.n) ** 2 * hidden.mean() > MOST_HIDDEN
    return Gaps((hidden & ~spared[edges.u] & ~spared[edges.v])[kind.leaders(edges)])
