"""The kernels for distances, against slow and obvious versions."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import floyd_warshall

from nx_tropical._models.learners.maps import NOISE, fit_coordinates, kriged
from nx_tropical._models.learners.routes import by_quartets
from nx_tropical._models.triangles import repaired
from nx_tropical._observations.edges import Edges
from nx_tropical._observations.routes import HASTE, Arcs, SearchedRoutes, TableOfRoutes
from nx_tropical.algebra._closure import closure


def table(n, directed, rng):
    lengths = rng.uniform(1, 10, (n, n)) ** 2
    return floyd_warshall(lengths, directed=directed)


def split(D, directed, share, rng):
    """The known edges, and the others."""
    u, v = np.nonzero(~np.eye(len(D), dtype=bool)) if directed else np.triu_indices(len(D), 1)
    every = Edges(len(D), directed, u, v, D[u, v])
    is_known = rng.random(len(u)) < share
    is_known[:2] = True, False
    return every[is_known], every[~is_known]


@pytest.mark.parametrize("n", [1, 7, 128, 300])
@pytest.mark.parametrize("degree", [0, 2, 5, 50])  # all nodes are eliminated, some, or none
def test_the_closure_is_that_of_floyd_and_warshall(n, degree):
    rng = np.random.default_rng(n)
    lengths = np.where(rng.random((n, n)) < degree / n, rng.uniform(1, 9, (n, n)), np.inf)
    np.testing.assert_allclose(closure(lengths), floyd_warshall(lengths))


@pytest.mark.parametrize("directed", [False, True])
def test_the_lower_bound_is_the_best_that_one_measurement_gives(directed):
    rng = np.random.default_rng(0)
    known, unknown = split(table(12, directed, rng), directed, 0.4, rng)
    routes = TableOfRoutes(known)
    U, W = routes.upper_bound, routes.measured(-np.inf)
    slow = [max((W - U[:, [u]] - U[[v]]).max(), 0) for u, v in zip(*unknown.pairs, strict=True)]
    assert routes.lower(*unknown.pairs) == pytest.approx(slow)
    assert np.all(slow <= unknown.w + 1e-9) and np.any(slow)


@pytest.mark.parametrize("directed", [False, True])
def test_a_search_finds_a_real_route_near_the_shortest(directed):
    rng = np.random.default_rng(0)
    known, unknown = split(table(90, directed, rng), directed, 0.04, rng)
    exact, searched = TableOfRoutes(known), SearchedRoutes(known)
    shortest, found = exact.upper(*unknown.pairs), searched.upper(*unknown.pairs)
    assert np.all((found >= shortest - 1e-9) & (found <= HASTE * shortest))
    assert np.all(searched.lower(*unknown.pairs) <= exact.lower(*unknown.pairs) + 1e-9)
    assert searched.from_node(3) == pytest.approx(exact.from_node(3))


def test_quartets_give_the_least_of_all_their_bounds():
    rng = np.random.default_rng(0)
    known, unknown = split(table(11, False, rng), False, 0.7, rng)
    W = known.block(np.arange(11), np.arange(11))

    def slow(u, v):
        sums = [
            np.maximum(W[u, a] + W[v, b], W[u, b] + W[v, a]) - W[a, b]
            for a, b in combinations(range(11), 2)
        ]
        return np.nanmin([np.inf, *sums])

    expected = [*map(slow, *unknown.pairs)]
    assert by_quartets(Arcs.of(known), *unknown.pairs) == pytest.approx(expected)


def test_coordinates_recover_places_with_heights():
    rng = np.random.default_rng(0)
    places, heights = rng.uniform(0, 2, (30, 2)), rng.uniform(0, 0.2, 30)
    D = np.linalg.norm(places[:, None] - places, axis=2) + heights + heights[:, None]
    known, unknown = split(D, False, 0.5, rng)
    start = places + rng.normal(0, 0.3, places.shape)
    found = fit_coordinates(known, known[:0], start, 2, heights=True)
    assert np.mean(np.abs(found(*unknown.pairs) - unknown.w)) < 0.02


def test_kriging_solves_its_equations():
    rng = np.random.default_rng(0)
    known, unknown = split(rng.normal(size=(12, 12)), False, 0.5, rng)
    features = rng.normal(size=(12, 3))
    K = features @ features.T

    def covariance(a, b):
        same = K[np.ix_(a.u, b.u)] * K[np.ix_(a.v, b.v)]
        return (same + K[np.ix_(a.u, b.v)] * K[np.ix_(a.v, b.u)]) / 2

    solution = np.linalg.solve(covariance(known, known) + NOISE * np.eye(len(known)), known.w)
    expected = covariance(unknown, known) @ solution
    assert kriged(known, features)(*unknown.pairs) == pytest.approx(expected, abs=0.01)


@settings(max_examples=40)
@given(st.integers(3, 14), st.booleans(), st.floats(0.05, 0.9), st.integers(0, 1000))
def test_any_guesses_are_repaired_to_distances_that_keep_the_measurements(n, directed, share, seed):
    rng = np.random.default_rng(seed)
    D = table(n, directed, rng)
    known, unknown = split(D, directed, share, rng)
    routes = TableOfRoutes(known)
    bounds = routes.lower(*unknown.pairs), routes.upper(*unknown.pairs)
    D[unknown.pairs] = repaired(
        routes, unknown.pairs, rng.uniform(0, 40, len(unknown)).clip(*bounds)
    )
    D = D if directed else np.triu(D) + np.triu(D).T
    assert D.min() >= 0 and closure(D) == pytest.approx(D)
