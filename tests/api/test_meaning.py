"""What the data mean is said once, and every later step takes it over."""

import networkx as nx
import numpy as np
import pytest
from support import estimates, refused

import nx_tropical as nxt
from nx_tropical._observations import edges
from nx_tropical._observations.reading import observe
from nx_tropical._observations.states import State


@pytest.mark.parametrize("by_graph", [False, True])
def test_the_three_steps_keep_measured_zeros(society, by_graph):
    society.graph.update({"absent": "zero"} if by_graph else {})
    parts = nxt.four_partition(society, "random", seed=0, absent=None if by_graph else "zero")
    assert (parts.R == 0).any() and not np.isnan(parts.R).any()
    nxt.tropical_trifactorize(society, parts, seed=0).save("a")
    result = nxt.load_result("a")
    assert np.array_equal(result.parts.R, parts.R)
    assert nxt.predict_edges(society, result, calibrate=False).size() == society.size()


def test_later_steps_know_the_weight_of_the_first(society):
    for *_, data in society.edges(data=True):
        data["time"] = 100 * data["weight"]
    parts = nxt.four_partition(society, weight="time", seed=0)
    result = nxt.tropical_trifactorize(society, parts, seed=0)
    assert np.array_equal(result.parts.R, parts.R, equal_nan=True)
    H = nxt.predict_edges(society, result, calibrate=False)
    assert len(estimates(H, "time")) > len(estimates(H, "weight")) == society.size()
    told = nxt.tropical_trifactorize(society, parts, weight="weight", seed=0)
    assert np.allclose(100 * told.parts.R, parts.R, equal_nan=True)


def test_a_trait_that_has_changed_since_the_fit(said):
    G = nxt.datasets.simulated_society(16, traits=True, seed=0)
    nx.set_edge_attributes(G, 10, "effort")
    result = nxt.tropical_ensemble(
        G, traits=["age"], absent="zero", effort="effort", n_members=2, seed=0
    )
    said.clear()
    nxt.predict_edges(G, result)
    assert not said.text
    G.nodes["A01"]["age"] += 1
    with refused("'age' is not as it was"):
        nxt.predict_edges(G, result)


def test_to_directed_keeps_both_ways_impossible(society):
    apart = list(nx.non_edges(society))[:3]
    society.graph["impossible"] = apart
    D = society.to_directed()
    assert len(observe(D).marked(State.IMPOSSIBLE)[0]) == 6
    for k, (*_, data) in enumerate(D.edges(data=True)):
        data["weight"] += k
    assert len(observe(D).marked(State.IMPOSSIBLE)[0]) == 3


def watched_for_ten_hours(n, mean, directed=False):
    rng = np.random.default_rng(0)
    size = rng.lognormal(0, 0.5, n)
    G = nx.complete_graph(n, nx.DiGraph if directed else nx.Graph)
    for u, v, data in G.edges(data=True):
        truth = mean * size[u] * size[v] * rng.gamma(2, 0.5)
        data.update(weight=rng.poisson(10 * truth) / 10, hours=10, truth=truth)
    G.remove_edges_from([(u, v) for u, v, w in G.edges(data="weight") if not w])
    return G


def test_draws_with_effort_keep_the_weight_of_unlisted_zeros():
    G = watched_for_ten_hours(30, 0.04)
    draws = nxt.sample_networks(G, effort="hours", absent="zero", count=20, seed=0)
    assert np.mean([H.size("weight") for H in draws]) == pytest.approx(G.size("weight"), rel=0.1)


@pytest.mark.parametrize("directed", [False, True])
def test_a_sample_of_the_zeros_gives_the_rates_that_all_of_them_give(directed, monkeypatch):
    G = watched_for_ten_hours(50 if directed else 70, 0.01, directed)

    def mean_rate():
        H = nxt.predict_edges(G, effort="hours", absent="zero", seed=0)
        return np.mean([*estimates(H).values()])

    by_all = mean_rate()
    monkeypatch.setattr(edges, "MAX_ZEROS", 100)
    assert mean_rate() == pytest.approx(by_all, rel=0.25)
