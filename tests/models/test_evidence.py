"""The evidence against slow, obvious versions."""

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.linear_model import Ridge

from nx_tropical._models.learners import likeness, low_rank, walks
from nx_tropical._models.learners.learner import Training
from nx_tropical._models.learners.neighbourhoods import Neighbourhoods
from nx_tropical._models.learners.strength import offsets
from nx_tropical._observations.reading import observe
from nx_tropical._storage.frozen import similar


def slow_features(G, surprise, u, v):
    w, root = (lambda a, b: G[a][b]["weight"]), (lambda a, b: G[a][b]["weight"] ** 0.5)
    size, common = dict(G.degree(weight="weight")), list(nx.common_neighbors(G, u, v))
    a, b = (np.array([w(end, k) for k in common]) for end in (u, v))
    count, products = len(common), np.sqrt(a * b)
    pair = [
        *(count, count / (G.degree(u) + G.degree(v) - count + 1)),
        sum(1 / G.degree(k) for k in common),
        products.sum() / np.sqrt(size[u] * size[v]),
        sum(products / [size[k] for k in common]),
        *(np.minimum(a, b).max(), (a + b).min(), np.abs(a - b).max()),
        (np.sum((a**0.5 - b**0.5) ** 2) + 0.3) / (count + 1),
        sum(surprise(u, k) * surprise(v, k) for k in common) / (count + 3),
    ]
    similarities = []
    for k in (others := [k for k in G[v] if k != u]):
        shared = list(nx.common_neighbors(G, u, k))
        dot = sum(root(u, x) * root(k, x) for x in shared)
        squares = sum((root(u, x) - root(k, x)) ** 2 for x in shared)
        covariance = sum(surprise(u, x) * surprise(k, x) for x in shared) / (len(shared) + 5)
        similarities.append(
            (dot**4 / (size[u] * size[k]) ** 2, (len(shared) / (squares + 0.3)) ** 3, covariance)
        )
    cosine, nearness, covariance = np.transpose(similarities)
    theirs = [w(v, k) for k in others]
    end = [
        *(a.mean(), a.max(), count / (G.degree(u) + 1), np.minimum(a, b).sum() / size[u]),
        *((like @ theirs + 1e-3) / (like.sum() + 1e-3) for like in (cosine, nearness)),
        covariance @ [surprise(v, k) for k in others] / (np.abs(covariance).sum() + 0.1),
        (a**2 @ b + 0.01) / (a @ a + 0.01),
    ]
    return pair, end


def test_neighbourhood_evidence(society, edges):
    G = nx.convert_node_labels_to_integers(society)
    expected = offsets(type(edges)(edges.n, False, edges.u, edges.v, edges.w**0.5))
    u, v = np.triu_indices(edges.n, 1)
    pairs, at_u, at_v = Neighbourhoods(edges).describe(u, v)
    _, *alike = similar._described(Neighbourhoods(edges).adjacency, u, v)
    at_u, at_v = (dict([*x.items()][:4]) | y | x for x, y in zip((at_u, at_v), alike, strict=True))

    def surprise(a, b):
        return G[a][b]["weight"] ** 0.5 - expected(a, b)

    for k in range(0, len(u), 9):
        for found, ends in ((at_u, (u[k], v[k])), (at_v, (v[k], u[k]))):
            pair, end = slow_features(G, surprise, *ends)
            assert_allclose(
                [column[k] for column in (*pairs.values(), *found.values())][: len(pair + end)],
                pair + end,
                rtol=1e-3,
                atol=1e-5,
            )


def test_a_walk_from_a_hub_follows_its_strongest_edges_only():
    G = nx.complete_bipartite_graph(2, 1000)
    nx.set_edge_attributes(G, {(u, v): v for u, v in G.edges}, "weight")
    hubs = Neighbourhoods(observe(G).known)
    pair = hubs.describe(np.array([0]), np.array([1])).pair
    assert (pair["common neighbours"], pair["widest path"]) == (walks.MAX_NEIGHBOURS, 1001)


@pytest.mark.parametrize("directed", [False, True])
def test_means_over_the_alike(society, directed):
    G = society.to_directed() if directed else society
    G.remove_edges_from(list(G.edges)[::3])
    edges = observe(G).known
    known = Training(edges, signed=False)
    places = np.random.default_rng(0).random((edges.n, 2))
    places[3] = np.nan
    W = edges.block(np.arange(edges.n), np.arange(edges.n))
    distances = ((places[:, None] - places) ** 2).sum(axis=2)
    alike = np.fmax(1 - distances, 0) ** 4 * (1 - np.eye(edges.n))
    u, v = np.nonzero(1 - np.eye(edges.n))
    found = likeness.by_likeness(known, places, u, v)
    for features, matrix, near, far in ((found[0], W, u, v), (found[1], W.T, v, u)):
        is_known = ~np.isnan(matrix)
        means = (np.nansum(matrix, axis=0) + 2 * edges.w.mean()) / (is_known.sum(axis=0) + 2)
        sums = alike @ np.nan_to_num(matrix) + likeness.PRIOR * means
        expected = sums / (alike @ is_known + likeness.PRIOR)
        assert_allclose(features["mean of the alike, estimate"], expected[near, far], rtol=1e-4)


def test_the_low_rank_kernel_solves_a_ridge_regression(edges):
    known = Training(edges, signed=False)
    rng = np.random.default_rng(0)
    free, fixed = rng.normal(size=(2, edges.n, 16)).astype(np.float32)
    free[:, 15] = 1
    ridges = np.full(16, 5, np.float32)
    for _ in range(50):
        low_rank._solve_rows(
            known.partners,
            known.partners.weight,
            0,
            free,
            fixed,
            15,
            ridges,
            np.zeros((17, 16), np.float32),
        )
    row = edges.block(np.array([4]), np.arange(edges.n))[0]
    basis = fixed[~np.isnan(row)]
    ridge = Ridge(5, fit_intercept=False).fit(basis[:, :15], row[~np.isnan(row)] - basis[:, 15])
    assert_allclose(free[4], [*ridge.coef_, 1], atol=1e-4)


def test_places_put_the_members_of_a_group_together():
    G = nx.planted_partition_graph(4, 15, 0.8, 0.02, seed=0)
    nx.set_edge_attributes(G, 1, "weight")
    G.add_node("stranger")
    places = likeness.network_places(observe(G).known)
    u, v = np.triu_indices(60, 1)
    alike = likeness.likeness(places, u, v)
    assert np.median(alike[u // 15 == v // 15]) > 0.5 > alike[u // 15 != v // 15].max()
    assert np.isnan(places[-1]).all()


def test_smoothing_is_a_shrunken_eigendecomposition_of_the_dense_matrix():
    G = nx.planted_partition_graph(3, 20, 0.97, 0.005, seed=0)
    nx.set_edge_attributes(G, 4, "weight")
    roots = np.sqrt(nx.to_numpy_array(G))
    measured = ~np.eye(60, dtype=bool)
    means = roots.sum(axis=1) / 59
    offsets = means[:, None] + means - means.mean()
    expected = offsets
    for _ in range(50):
        sizes, axes = np.linalg.eigh(np.where(measured, roots, expected) - offsets)
        shrunk = (np.abs(sizes) - low_rank.SHRINKAGE * roots[measured].std()).clip(0)
        shrunk[np.argsort(-shrunk)[low_rank.SMOOTHING_RANK :]] = 0
        expected = offsets + axes * np.sign(sizes) * shrunk @ axes.T

    G.add_node("stranger")
    smoothed = low_rank.Smoothed(observe(G).known, present=np.arange(61) < 60)
    u, v = np.triu_indices(60, 1)
    assert_allclose(smoothed(u, v), (expected * np.abs(expected))[u, v], atol=0.05)
