"""Heavy tails, related networks that nearly give the answer, and wild weights."""

import networkx as nx
import numpy as np
import pytest
from support import coverage, refused

import nx_tropical as nxt


def flows(seed=0, n=24):
    """A digraph with last year's flow on every arc, and its hidden arcs with their weights."""
    rng = np.random.default_rng(seed)
    size = rng.lognormal(0, 1.5, n)
    G = nx.complete_graph(n, nx.DiGraph)
    hidden = []
    for u, v, data in G.edges(data=True):
        flow = size[u] * size[v] * rng.lognormal(0, 0.5)
        data["before"] = flow / 1.1
        if rng.random() < 0.2:
            hidden.append((u, v, flow))
        else:
            data["weight"] = flow
    return G, hidden


def ratios(H, hidden):
    return np.array([H[u][v]["weight"] / w for u, v, w in hidden])


def test_small_and_large_flows_get_their_order_of_magnitude_without_a_warning(said):
    G, hidden = flows()
    H = nxt.predict_edges(G, seed=0)
    assert "far beyond" not in said.text
    hidden.sort(key=lambda arc: arc[2])
    for third in np.array_split(ratios(H, hidden), 3):
        assert 0.5 < np.median(third) < 2
    assert coverage(H, hidden) > 0.8


def test_an_attribute_that_is_the_answer_passes_through_also_past_the_known_range():
    G, hidden = flows()
    u, v, largest = max(G.edges(data="weight", default=0), key=lambda arc: arc[2])
    del G[u][v]["weight"]
    hidden.append((u, v, largest))
    H = nxt.predict_edges(G, related={"last year": "before"}, seed=0)
    assert ratios(H, hidden) == pytest.approx(1, abs=0.02)


def test_a_related_attribute_must_be_there():
    with refused("km"):
        nxt.predict_edges(flows()[0], related={"distance": "km"})


def test_a_saved_fit_keeps_its_baselines():
    G, _ = flows(n=14)
    fit = nxt.tropical_ensemble(G, related={"last year": "before"}, seed=0)
    fit.save("fit")
    again = nxt.predict_edges(G, nxt.load_result("fit"))
    assert nx.utils.graphs_equal(again, nxt.predict_edges(G, fit))


def test_one_wild_weight_is_named_and_spoils_nothing(said):
    known, hidden = nxt.hold_out_edges(nx.karate_club_graph(), 0.2, seed=0)
    u, v = next((u, v) for u, v, w in known.edges(data="weight") if w)
    known[u][v]["weight"] = 9999
    H = nxt.predict_edges(known, ebunch=[*hidden, (u, v)], seed=0)
    assert f"Edge ({u}, {v}) has the weight 9999" in said.text
    assert H[u][v]["weight"] == 9999
    assert max(H[a][b]["weight"] for a, b, _ in hidden) < 10


def test_the_relative_error_is_the_mean_over_the_hidden_weights():
    scores = nxt.evaluate(flows()[0], ["strength"], repeats=1, seed=0)
    found = scores.estimates["strength"][:, 0]
    expected = np.mean(np.abs(found - scores.truth) / (found + scores.truth))
    assert scores["strength"].relative_error == pytest.approx(expected)
    assert len(scores["strength"]) == 6 and "relative" in str(scores)


def test_a_baseline_that_the_stack_overrules_is_not_followed_past_the_known_range():
    """Effects of the two ends would put the weights within the small class far under 0."""
    rng = np.random.default_rng(0)
    G = nx.complete_graph(40)
    hidden = []
    for u, v, data in G.edges(data=True):
        weight = (10 if u >= 10 else 1) + rng.normal(0, 0.5)
        if rng.random() < 0.3:
            hidden += [(u, v, weight)] * (v < 10)
        else:
            data["weight"] = weight
    H = nxt.predict_edges(G, weight_kind="real", seed=0)
    assert np.mean([H[u][v]["weight"] - w for u, v, w in hidden]) > -0.7
