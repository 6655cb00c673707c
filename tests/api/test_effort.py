"""From sightings to rates, each known as well as its effort allows."""

import itertools
import math
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from support import estimates, refused

import nx_tropical as nxt
from nx_tropical.metrics import rmse

GROUPS = [["a", "b"], ["a", "b", "c", "a"], {"a"}, ("c", "d"), []]


@pytest.mark.parametrize(
    "index, efforts",
    [
        # a was seen 3 times, b and c twice, and d once.
        ("sri", {"ab": 3, "ac": 4, "ad": 4, "bc": 3, "bd": 3, "cd": 2}),
        ("hwi", {"ab": 2.5, "ac": 2.5, "ad": 2, "bc": 2, "bd": 1.5, "cd": 1.5}),
    ],
)
def test_association_indices_against_a_table_worked_out_from_their_definition(index, efforts):
    counts = {"ab": 2, "ac": 1, "ad": 0, "bc": 1, "bd": 0, "cd": 1}
    G = nxt.association_network(iter(GROUPS), index=index)
    assert {u + v: data for u, v, data in G.edges(data=True)} == {
        pair: {"count": count, "effort": efforts[pair], "weight": count / efforts[pair]}
        for pair, count in counts.items()
    }


@pytest.mark.parametrize(
    "groups, message",
    [
        (["ab", "bc"], "Each group must be a list"),
        ([["a", math.nan]], "no individual"),
        ([[]], "holds no individual"),
        (([k] for k in itertools.count()), "more than the limit of 2,000,000 pairs"),
    ],
)
def test_bad_groups(groups, message):
    with refused(message):
        nxt.association_network(groups)


def watched(bout=None, typical_hours=2, seed=0):
    """Simulated focal watches of uneven length. With `bout`, the weights are durations."""
    rng = np.random.default_rng(seed)
    G = nx.complete_graph(36)
    rates = nx.to_numpy_array(nxt.datasets.simulated_society(36, days=10**5, seed=seed))
    hours = typical_hours * rng.lognormal(sigma=0.9, size=36)
    for u, v, data in G.edges(data=True):
        rate = rates[u, v] * rng.gamma(10, 0.1)
        count = rng.poisson(rate * (effort := hours[u] + hours[v]))
        total = count if bout is None else rng.gamma(count, bout)
        data.update(weight=total / effort, hours=effort, truth=rate * (bout or 1))
    return G


def columns(H, *names):
    return (np.array([*estimates(H, name).values()]) for name in names)


@pytest.mark.parametrize("bout", [None, 40], ids=["counts", "durations"])
def test_known_pairs_get_their_true_rates(bout):
    coverages = []
    for seed in range(4):  # that of one study varies by several points
        G = watched(bout, seed=seed)
        H = nxt.predict_edges(G, effort="hours", seed=0)
        assert estimates(H, "weight") == estimates(G, "weight")
        assert all(estimates(H, "observed").values())
        truth, raw, rate = columns(H, "truth", "weight", "predicted_weight")
        low, high = columns(H, "weight_low", "weight_high")
        assert rmse(truth, rate) < 0.95 * rmse(truth, raw)
        coverages.append(np.mean((low <= truth) & (truth <= high)))
    assert 0.85 < np.mean(coverages) < 0.95


def test_intervals_narrow_as_effort_grows():
    def width(typical_hours):
        H = nxt.predict_edges(watched(typical_hours=typical_hours), effort="hours", seed=0)
        low, high = columns(H, "weight_low", "weight_high")
        return np.median(high - low)

    assert width(100) < 0.5 * width(2)


@pytest.mark.parametrize("weight_unit", [1, 1 / 60])
def test_the_unit_of_effort_does_not_matter(weight_unit):
    G = watched()
    in_hours = nxt.predict_edges(G, effort="hours", seed=0)
    for *_, data in G.edges(data=True):
        data.update(minutes=60 * data["hours"], weight=data["weight"] * weight_unit)
    in_minutes = nxt.predict_edges(G, effort="minutes", seed=0)
    for name in ("predicted_weight", "weight_high"):
        assert next(columns(in_minutes, name)) == pytest.approx(
            next(columns(in_hours, name)) * weight_unit, rel=1e-6
        )


def test_no_effort_means_unknown_and_parallel_edges_pool_their_counts():
    M = nx.MultiGraph(watched().subgraph(range(10)))
    M[0][1][0].update(weight=0, hours=0)
    M[2][3][0].update(weight=1, hours=1)
    M.add_edge(2, 3, weight=5, hours=3)
    result = nxt.tropical_ensemble(M, effort="hours", seed=0)
    result.save("result")
    H = nxt.predict_edges(M, nxt.load_result("result"))
    assert nx.utils.graphs_equal(H, nxt.predict_edges(M, result))
    assert H[0][1]["observed"] is False and H[0][1]["weight"] < 20
    assert (H[2][3]["weight"], H[2][3]["hours"]) == (4, 4)


@pytest.mark.parametrize(
    "change, message",
    [
        ({"hours": -1}, "has hours -1"),
        ({"hours": math.inf}, "has hours inf"),
        ({"hours": None}, "has a weight but no 'hours'"),
        ({"weight": -1}, "has the weight -1"),
    ],
)
def test_bad_effort_names_the_edge(change, message):
    G = watched()
    G[3][5].update(change)
    with refused(r"Edge \(3, 5\) " + message):
        nxt.predict_edges(G, effort="hours")


def test_evaluate_scores_it_beside_the_raw_rates():
    scores = nxt.evaluate(watched(), effort="hours", test_fraction=0.6, repeats=1, seed=0)
    assert scores["ensemble"].rmse_p < scores["raw"].rmse_p < scores["mean"].rmse_p
    assert "60% of the observations" in str(scores)


def test_a_handful_of_events_does_not_rule_out_the_other_pairs():
    G = nx.complete_graph(25)
    nx.set_edge_attributes(G, 0.0, "weight")
    nx.set_edge_attributes(G, 1.0, "hours")
    nx.set_edge_attributes(G, {(1, 7): 2, (5, 23): 1, (7, 23): 1, (11, 19): 1}, "weight")
    H = nxt.predict_edges(G, effort="hours", seed=0)
    assert sum(w for *_, w in H.edges(data="predicted_weight")) == pytest.approx(5, rel=0.3)
    assert np.median([high for *_, high in H.edges(data="weight_high")]) > 5 / 300


def test_intervals_of_pairs_cover_when_the_groups_are_large():
    rng = np.random.default_rng(0)
    places = rng.random(30)
    chances = 0.8 * np.exp(-(((places - rng.random((20_000, 1))) / 0.2) ** 2)) + 0.02
    groups = [np.flatnonzero(row).tolist() for row in rng.random(chances.shape) < chances]
    truth = nxt.association_network(groups)
    H = nxt.predict_edges(nxt.association_network(groups[:80]), effort="effort", seed=0)
    covered = [
        data["weight_low"] <= truth[u][v]["weight"] <= data["weight_high"]
        for u, v, data in H.edges(data=True)
    ]
    assert 0.8 < np.mean(covered) < 0.995


def test_periods_are_counted_in_little_memory():
    rng = np.random.default_rng(0)
    flocks = [rng.permutation(150)[:100].tolist() for _ in range(1500)]
    tracemalloc.start()
    G = nxt.association_network(flocks, periods=range(len(flocks)))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 150e6  # all 15 million meetings at once take five times that
    assert nx.utils.edges_equal(G.edges.data(), nxt.association_network(flocks).edges.data())
