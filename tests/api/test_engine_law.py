"""One law for the whole engine, on simulated data.

For each kind of weight, pattern of gaps and route, the bounds cover near their level in that
pattern alone, and the error is under that of a plain rival.
"""

from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest
from scipy.special import expit
from sklearn.metrics import average_precision_score

import nx_tropical as nxt

N = 32


def weights_of(kind, rng):
    """(N, N): two clubs and a level for each node, or points of a plane."""
    level, noise = rng.normal(0, 0.5, N), np.triu(rng.normal(0, 0.3, (N, N)), 1)
    score = level[:, None] + level + (np.arange(N)[:, None] % 2 == np.arange(N) % 2)
    points = rng.random((N, 2))
    score += noise + noise.T
    return {
        "amount": np.exp(score),
        "real": score - 0.5,
        "proportion": expit(score - 2),
        "rating": np.round(2.5 + score).clip(1, 5),
        "share": expit(3 * (level[:, None] - level) + noise - noise.T),
        "distance": np.linalg.norm(points[:, None] - points, axis=2)
        * np.exp((noise + noise.T) / 9),
    }[kind]


def gaps_of(pattern, rng):
    chance, k = np.triu(rng.random((N, N)), 1), np.arange(N)
    chance += chance.T
    is_thin = (k[:, None] < 6) | (k < 6)
    block = (k[:, None] < 8) & (k >= 22)
    return {
        "random": chance < 0.25,
        "shy": is_thin & (chance < 0.8),
        "lost": is_thin,
        "block": block | block.T,
    }[pattern]


def graph_of(W, is_gap):
    is_directed = not np.allclose(W, W.T)
    pairs = (permutations if is_directed else combinations)(range(N), 2)
    edges = [(u, v, {} if is_gap[u, v] else {"weight": W[u, v]}) for u, v in pairs]
    return (nx.DiGraph if is_directed else nx.Graph)(edges)


def by_route(route, G, kind):
    """(3, N, N): the estimates and their bounds."""
    if route == "draws":
        draws = nxt.sample_networks(G, weight_kind=kind, count=60, seed=0)
        drawn = [nx.to_numpy_array(H, range(N)) for H in draws]
        return np.array([np.mean(drawn, axis=0), *np.quantile(drawn, [0.05, 0.95], axis=0)])
    if route == "saved":
        nxt.tropical_ensemble(G, weight_kind=kind, seed=0).save("fit")
        H = nxt.predict_edges(G, nxt.load_result("fit"))
    elif route == "three steps":
        H = nxt.predict_edges(G, nxt.tropical_trifactorize(G, "random", weight_kind=kind, seed=0))
    else:
        H = nxt.predict_edges(G, weight_kind=kind, seed=0)
    return matrices(H)


def matrices(H):
    names = "weight", "weight_low", "weight_high"
    return np.array([nx.to_numpy_array(H, range(N), weight=name) for name in names])


KINDS = "amount", "real", "proportion", "rating", "share", "distance"
PATTERNS = "random", "shy", "lost", "block"
ROUTES = "one call", "saved", "draws", "three steps"


@pytest.mark.parametrize(
    "kind, pattern, route",
    [  # a Latin square, in which any two factors meet at all their levels
        (kind, pattern, ROUTES[(i + j) % 4])
        for i, kind in enumerate(KINDS)
        for j, pattern in enumerate(PATTERNS)
    ],
)
def test_bounds_cover_and_the_mean_is_beaten(kind, pattern, route):
    inside, ratios = [], []
    for rng in map(np.random.default_rng, range(2)):
        W, is_gap = weights_of(kind, rng), gaps_of(pattern, rng) & ~np.eye(N, dtype=bool)
        found, low, high = by_route(route, graph_of(W, is_gap), kind)[:, is_gap]
        truth, mean = W[is_gap], W[~is_gap & ~np.eye(N, dtype=bool)].mean()
        inside.append(np.mean((low <= truth + 1e-9) & (truth - 1e-9 <= high)))
        ratios.append(
            np.std(np.r_[found - truth, truth - found]) / np.sqrt(np.mean((truth - mean) ** 2))
        )
    assert 0.78 < np.mean(inside) <= (1 if kind == "rating" else 0.99)
    assert np.mean(ratios) < (1 if pattern == "lost" else 0.75)


@pytest.mark.parametrize("seed", range(2))
def test_a_skipped_wave_learns_from_the_later_ones(seed):
    rng = np.random.default_rng(seed)
    steps = np.triu(rng.normal(0, 0.3, (7, N, N)), 1)
    truth = weights_of("real", rng) + np.cumsum(steps + steps.swapaxes(1, 2), axis=0)
    waves = {t: graph_of(W, np.eye(N, dtype=bool)) for t, W in enumerate(truth) if t != 3}
    pairs = np.triu_indices(N, 1)
    found, low, high = matrices(nxt.predict_series(waves, times=[3], seed=0)[3])[:, *pairs]
    assert np.std(found - truth[3][pairs]) < 0.85 * np.std((truth[2] - truth[3])[pairs])
    assert 0.8 < np.mean((low <= truth[3][pairs]) & (truth[3][pairs] <= high)) < 0.99


def test_links_learn_from_the_weights():
    """Strong ties lie within clubs, and as many weak ones blur them."""
    rng = np.random.default_rng(0)
    G = nx.empty_graph(60)
    for u, v in combinations(G, 2):
        if rng.random() < (0.9 if (is_mate := u % 6 == v % 6) else 0.25):
            G.add_edge(u, v, weight=rng.lognormal(3 * is_mate, 0.3))
    missed = [(u, v) for u, v, w in G.edges(data="weight") if w > 5 and rng.random() < 0.25]
    G.remove_edges_from(missed)

    def precision(**options):
        links = nxt.predict_links(G, seed=0, **options)
        is_missed = [(u, v) in missed or (v, u) in missed for u, v, _ in links]
        return average_precision_score(is_missed, [p for *_, p in links])

    assert precision() > max(0.6, precision(weight=None) + 0.15)
