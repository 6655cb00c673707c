"""Places for the nodes of a diagram, in which communities lie apart.

Ties pull by their weight, and all nodes push each other away by their strength. That is the
LinLog energy, whose clusters are those of modularity.
"""

from __future__ import annotations

import networkx as nx
import numpy as np

from .._observations.edges import Edges

MOST_NODES = 1500  # every step compares all pairs; a larger network gets NetworkX's springs
STEPS = 300
GRAVITY = 0.05  # keeps the parts that no tie joins in sight
ROOM = 0.9  # between nodes, over the root of their number, in a layout of radius 1
SPREADING_STEPS = 60


def places(ties: Edges, rng: np.random.Generator) -> np.ndarray:
    """(nodes, 2)."""
    sizes = np.abs(ties.w) / (np.abs(ties.w).max(initial=0) or 1)
    if ties.n > MOST_NODES:
        G = nx.empty_graph(ties.n)
        G.add_weighted_edges_from(zip(ties.u, ties.v, sizes, strict=True))
        return np.array([*nx.spring_layout(G, seed=int(rng.integers(2**31))).values()])
    weights = np.zeros((ties.n, ties.n), np.float32)
    np.add.at(weights, ties.pairs, sizes)
    return _spread(_within_disc(_settled(weights + weights.T, rng)))


def _distances(xy: np.ndarray) -> np.ndarray:
    x, y = xy.T
    return np.asarray(np.hypot(x[:, None] - x, y[:, None] - y) + 1e-6)


def _pushed(xy: np.ndarray, forces: np.ndarray) -> np.ndarray:
    """The sum of the forces on each node. They push apart, and are per unit of distance."""
    np.fill_diagonal(forces, 0)
    return np.asarray(forces.sum(axis=1)[:, None] * xy - forces @ xy)


def _settled(weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    strengths = weights.sum(axis=1)
    strengths += 0.1 * strengths.mean() + 1e-9
    expected = np.outer(strengths, strengths) / strengths.sum()
    pulls = weights + GRAVITY * expected
    xy = rng.normal(size=(len(weights), 2)).astype(np.float32)
    n_steps = min(STEPS, 30 + 50_000_000 // weights.size)
    for step in range(n_steps):
        distances = _distances(xy)
        # Attraction that first grows with the distance untangles the communities.
        power = max(1 - 2 * step / n_steps, 0)
        stiffness = pulls * distances ** np.float32(power - 1)
        moves = _pushed(xy, expected / distances**2 - stiffness)
        moves /= stiffness.sum(axis=1)[:, None] + 1e-9
        xy += 0.7 * moves / np.maximum(np.hypot(*moves.T), 1)[:, None]
    return xy.astype(float)


def _within_disc(xy: np.ndarray) -> np.ndarray:
    """A few far-flung nodes must not squeeze the rest into the middle."""
    xy = xy - np.median(xy, axis=0)
    radii = np.hypot(*xy.T) + 1e-12
    usual = np.quantile(radii, 0.8)
    return np.asarray(xy * (np.tanh(radii / usual) / radii)[:, None])


def _spread(xy: np.ndarray) -> np.ndarray:
    """Push apart the nodes that would cover each other."""
    room = ROOM / np.sqrt(len(xy))
    for _ in range(SPREADING_STEPS):
        distances = _distances(xy)
        xy = xy + 0.3 * _pushed(xy, np.maximum(room - distances, 0) / distances)
    return xy
