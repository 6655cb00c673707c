"""The kernel of the walks against dense matrix powers, and the regressions against SciPy."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import expit

from nx_tropical._models.glm import BINOMIAL, FLAT, fit_line
from nx_tropical._models.links.features import Walks
from nx_tropical._observations.edges import Edges


def dense_columns(A, u, v):
    """The columns of one pair, from the whole matrix without its edge."""
    A = A.copy()
    A[u, v] = A[v, u] = 0
    B = (A > 0) * 1.0
    strength = np.maximum(A.sum(axis=1), 1e-12)
    scaled = A / np.sqrt(np.outer(strength, strength))
    steps = A / strength[:, None]
    power = np.linalg.matrix_power
    found = {f"walks of {k}": power(scaled, k)[u, v] for k in range(2, 11)}
    found |= {f"count of {k}": power(B, k)[u, v] for k in range(2, 7)}
    found["strongest of 2"] = np.max(steps[u] * steps[v])
    far, near = sorted((u, v), key=lambda end: (B[end].sum(), end))
    found["strongest of 3"] = np.max(steps[near] * np.max(steps[far][:, None] * steps, axis=0))
    found["allocation of 2"] = np.sum(A[u] * A[v] / strength)
    found["allocation of 3"] = (A[u] / strength) @ A @ (A[v] / strength)
    G = nx.from_numpy_array(B)
    found["steps apart"] = nx.shortest_path_length(G, u, v) if nx.has_path(G, u, v) else 40
    return found, {
        "degree": B[u].sum(),
        "clustering": nx.clustering(G, u),
        "component": len(nx.node_connected_component(G, u)),
    }


@given(st.integers(3, 12), st.floats(0.1, 0.9), st.integers(0, 99))
def test_walks_are_matrix_powers_without_the_pairs_own_edge(n, density, seed):
    rng = np.random.default_rng(seed)
    u, v = np.triu_indices(n, 1)
    weights = rng.lognormal(size=len(u)) * (rng.random(len(u)) < density)
    weights[0] = 1
    A = np.zeros((n, n))
    A[u, v] = A[v, u] = weights = weights.astype(np.float32).astype(float)
    found = Walks(Edges(n, False, u, v, weights)[weights > 0]).describe(u, v)
    for k in rng.permutation(len(u))[:6]:
        of_pair, of_end = dense_columns(A, u[k], v[k])
        assert {x: found.pair[x][k] for x in of_pair} == pytest.approx(of_pair, rel=1e-3, abs=1e-6)
        assert {x: found.at_u[x][k] for x in of_end} == pytest.approx(of_end, rel=1e-5)


@pytest.mark.parametrize("non_negative", [False, True])
def test_the_logistic_regression_finds_the_mode(non_negative):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(300, 3))
    offset = rng.normal(size=300)
    y = rng.random(300) < expit(X @ [1.5, -1, 0.3] - 1 + offset)

    def loss(b):
        score = X @ b[:3] + b[3] + offset
        return np.sum(np.logaddexp(0, score) - y * score) + b[:3] @ b[:3] + FLAT * b[3] ** 2 / 2

    bounds = [(0 if non_negative else None, None)] * 3 + [(None, None)]
    best = minimize(loss, np.zeros(4), bounds=bounds).x
    fit = fit_line(X, y, BINOMIAL, offset=offset, penalty=2, non_negative=non_negative)
    assert np.r_[fit.slopes, fit.intercept] == pytest.approx(best, abs=5e-3)
