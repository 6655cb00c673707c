"""The three steps on networks that are layered, and on ones that are not."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from support import coverage, estimates, hidden_error

import nx_tropical as nxt


@pytest.fixture(scope="module", params=[False, True], ids=["graph", "digraph"])
def journeys(request):
    whole, truth = nxt.datasets.simulated_journeys(seed=1)
    if request.param:
        whole = nx.DiGraph(list(whole.edges(data=True)))
    G, hidden = nxt.hold_out_edges(whole, 0.3, seed=0)
    minutes = nxt.algebra.min_plus(truth.G1, truth.S).ravel()
    never = [(*pair, w) for pair, w in zip(product(truth.X, truth.W), minutes, strict=True)]
    return whole, truth, G, hidden, never


def test_paths_beat_the_ensemble_whatever_the_method(journeys):
    _, truth, G, hidden, never = journeys
    result = nxt.tropical_trifactorize(G, truth.sets, semiring="min_plus", seed=0)
    H = nxt.predict_edges(G, result)
    one_call = nxt.predict_edges(G, absent="unknown", seed=0)
    far = [(u, v, w) for u, v, w in hidden if u in truth.X and v in truth.Z]
    assert hidden_error(H, far) < 0.7 * hidden_error(one_call, far)
    assert hidden_error(H, hidden) < hidden_error(one_call, hidden)
    assert hidden_error(H, never) < 0.4 * hidden_error(one_call, never)
    assert coverage(H, hidden) > 0.8 and coverage(H, never) > 0.8


def test_annealed_paths_are_the_real_routes_and_are_saved(journeys):
    whole, truth, G, *_ = journeys

    def detour(result):
        return np.mean(
            [
                nx.path_weight(whole, result.path(u, v), "weight") - whole[u][v]["weight"]
                for u, v in product(truth.X, truth.Z)
            ]
        )

    ours, paper = (
        nxt.tropical_trifactorize(G, truth.sets, method=method, semiring="min_plus", seed=0)
        for method in ("annealed", "triFastSTMF")
    )
    ours.save("result")
    assert detour(nxt.load_result("result")) == detour(ours) < 0.2 * detour(paper)
    assert (np.diff(ours.history) <= 0).all()


def test_without_time_for_the_ensemble_a_quick_prior_stands_in(journeys):
    _, truth, G, *_ = journeys
    result = nxt.tropical_trifactorize(G, truth.sets, method="annealed", time_limit=1e-9, seed=0)
    known = ~np.isnan(result.parts.G1)
    assert np.isfinite(result.G1).all() and not result.converged
    assert result.G1[known] == pytest.approx(result.parts.G1[known], abs=1)


def test_unchecked_paths_are_announced_and_get_wide_intervals(said):
    G, truth = nxt.datasets.synthetic_network((12, 4, 4, 10), seed=0)
    far = [(u, v, G[u][v]["weight"]) for u, v in product(truth.X, truth.Z)]
    G.remove_edges_from(far)
    H = nxt.predict_edges(G, nxt.tropical_trifactorize(G, truth.sets, seed=0))
    assert "estimated as if they were" in said.text
    assert hidden_error(H, far) < 0.1 and max(H[u][v]["weight_low"] for u, v, _ in far) < 1


@pytest.mark.parametrize("semiring", ["max_plus", "min_plus"])
def test_a_society_gets_the_estimates_of_the_one_call(semiring):
    G = nxt.datasets.simulated_society(40, seed=0)
    parts = nxt.four_partition(G, "random", seed=0)
    G.remove_edges_from(skipped := list(product(parts.X, parts.W)))
    result = nxt.tropical_trifactorize(G, parts, semiring=semiring, seed=3)
    steps = estimates(nxt.predict_edges(G, result, ebunch=skipped))
    assert steps == pytest.approx(estimates(nxt.predict_edges(G, ebunch=skipped, seed=3)))


def test_latent_paths_beat_the_ensemble_on_a_tropical_matrix():
    whole, truth = nxt.datasets.synthetic_network((60, 5, 5, 50), seed=0)
    G, hidden = nxt.hold_out_edges(whole.subgraph(truth.X + truth.Z), seed=0)
    parts = nxt.four_partition(G, "latent", outer=(truth.X, truth.Z))
    H = nxt.predict_edges(G, nxt.tropical_trifactorize(G, parts, seed=0), ebunch=hidden)
    one_call = nxt.predict_edges(G, ebunch=hidden, seed=0)
    assert hidden_error(H, hidden) < 0.8 * hidden_error(one_call, hidden)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("sizes", [(6, 5, 3, 2), (2, 2, 2, 2, 2, 2), (5, 1, 1, 1)])
def test_the_default_partition_leaves_something_to_fit(kind, sizes):
    G = kind(nx.disjoint_union_all(map(nx.complete_graph, sizes)))
    nx.set_edge_attributes(G, 1, "weight")
    parts = nxt.four_partition(G, seed=0)
    assert not np.isnan(parts.R).all()
    assert min(len(parts.X), len(parts.Z)) >= max(len(parts.Y), len(parts.W))
