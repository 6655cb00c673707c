"""Simulated field studies whose true rates are known."""

from __future__ import annotations

import networkx as nx
import numpy as np

import nx_tropical as nxt


def true_rates(n: int, rng: np.random.Generator, own_spread: float) -> np.ndarray:
    """A simulated society's rates, each times a log-normal factor that no model can know."""
    rates = nx.to_numpy_array(nxt.datasets.simulated_society(n, days=10**5, seed=rng))
    own = np.triu(rng.lognormal(-(own_spread**2) / 2, own_spread, (n, n)), 1)
    return rates * (own + own.T)


def watched(
    n: int,
    seed: int,
    *,
    hours: float = 4,
    own_spread: float = 0.3,
    bout: float | None = None,
    unevenness: float = 0.8,
) -> tuple[nx.Graph, np.ndarray]:
    """Focal watches of uneven length, and the true rates. With `bout`, weights are durations."""
    rng = np.random.default_rng(seed)
    rates = true_rates(n, rng, own_spread)
    focal = hours / 2 * rng.lognormal(sigma=unevenness, size=n)
    G = nx.empty_graph(n)
    for u, v in nx.non_edges(nx.empty_graph(n)):
        effort = focal[u] + focal[v]
        count = rng.poisson(rates[u, v] * effort)
        total = count if bout is None else rng.gamma(count, bout)
        G.add_edge(u, v, weight=total / effort, effort=effort)
    return G, rates * (bout or 1)


def sightings(n: int, rng: np.random.Generator, *, groups: int, reach: float = 1) -> np.ndarray:
    """A table of groups by individuals. A group forms around one animal, often a bold one."""
    rates = true_rates(n, rng, own_spread=0.3)
    joining = np.minimum(reach * rates / 5, 0.9) + np.eye(n)
    boldness = rng.lognormal(sigma=0.6, size=n)
    founders = rng.choice(n, groups, p=boldness / boldness.sum())
    return (rng.random((groups, n)) < joining[founders]).astype(float)


def sighted(
    n: int, seed: int, *, groups: int = 400, reach: float = 1
) -> tuple[nx.Graph, np.ndarray]:
    """The network from some sightings, and the indices from two hundred times as many."""
    table = sightings(n, np.random.default_rng(seed), groups=200 * groups, reach=reach)
    both = table.T @ table
    truth = both / (both.diagonal()[:, None] + both.diagonal() - both) - np.eye(n)
    G = nxt.association_network(np.flatnonzero(row) for row in table[:groups])
    return G, truth[np.ix_(list(G), list(G))]
