"""Networks through time: filling, forecasting, drawing and judging."""

import datetime

import networkx as nx
import numpy as np
import pytest
from support import refused

import nx_tropical as nxt
from nx_tropical._models.learners.history import MEMORIES, History
from nx_tropical._models.learners.other_waves import AsInOtherWaves
from nx_tropical._observations.panel import Panel, with_one_kind
from nx_tropical._observations.series import observe_series
from nx_tropical._observations.settings import Settings

N = 14


def history(times=(0, 1, 2, 3), drift=0.0, seed=0):
    """For each time the true weights: lasting bonds that may drift, and some noise."""
    rng = np.random.default_rng(seed)
    bonds = rng.normal(1, 0.8, (N, N))
    truth = {}
    for time in times:
        bonds = bonds + rng.normal(0, drift, (N, N))
        upper = np.triu(np.exp(bonds + rng.normal(0, 0.1, (N, N))), 1)
        truth[time] = upper + upper.T
    return truth


def graphs(truth):
    return {time: nx.from_numpy_array(W) for time, W in truth.items()}


def matrix(H, name="weight"):
    return nx.to_numpy_array(H, range(N), weight=name)


def miss(found, true):
    return np.median(np.abs(np.log(found[true > 0] / true[true > 0])))


def test_gaps_absentees_skipped_waves_and_forecasts_are_filled():
    truth = history(range(2031, 2037))
    waves = graphs({year: truth[year] for year in (2031, 2032, 2033, 2035)})
    waves[2032].remove_node(3)
    del waves[2033][0][1]["weight"]
    before = {year: G.copy() for year, G in waves.items()}
    filled = nxt.predict_series(waves, times=[2036, 2034], seed=0)
    assert list(filled) == list(truth)
    assert all(nx.utils.graphs_equal(waves[year], before[year]) for year in waves)
    assert miss(matrix(filled[2032])[3], truth[2032][3]) < 0.15
    assert filled[2033][0][1]["weight"] == pytest.approx(truth[2033][0, 1], rel=0.3)
    for year in (2034, 2036):
        low, high = matrix(filled[year], "weight_low"), matrix(filled[year], "weight_high")
        assert miss(matrix(filled[year]), truth[year]) < 0.12
        assert np.mean((low <= truth[year]) & (truth[year] <= high)) > 0.8


def test_nearer_waves_count_more_and_bounds_widen_with_time():
    truth = history(range(7), drift=0.4)
    filled = nxt.predict_series(graphs({t: truth[t] for t in range(6)}), times=[6, 12], seed=0)
    mean = np.mean([truth[t] for t in range(6)], axis=0)
    assert miss(matrix(filled[6]), truth[6]) < 0.8 * miss(mean, truth[6])
    near, far = (
        matrix(filled[t], "weight_high") - matrix(filled[t], "weight_low") for t in (6, 12)
    )
    assert far.sum() > 1.3 * near.sum()


def test_the_means_over_waves_are_those_of_a_plain_sum():
    times = np.array([0, 1, 2, 5.0])
    truth = history(times)
    series, _ = observe_series(graphs(truth), Settings())
    panel = Panel.of(with_one_kind(series), np.random.default_rng(0))
    found = History(panel, panel.known)(np.array([2 * N + 4]), np.array([2 * N + 9])).weights[:, 0]
    others = times[times != 2]
    weights = [truth[time][4, 9] for time in others]
    assert found == pytest.approx(
        [np.average(weights, weights=left ** abs(others - 2)) for left in MEMORIES.values()]
    )


def test_nobody_is_estimated_before_arriving_or_after_leaving():
    waves = graphs(history())
    waves[0].remove_node(1)
    waves[3].remove_node(2)
    waves[1].remove_nodes_from([3, 4])
    present = {4: [(0, 0), (2, 3)], "calf": (4, None)}
    filled = nxt.predict_series(waves, times=[4], present=present, seed=0)
    there = {node: [t for t, H in filled.items() if node in H] for node in (1, 2, 3, 4, "calf")}
    assert there == {1: [1, 2, 3, 4], 2: [0, 1, 2], 3: [0, 1, 2, 3, 4], 4: [0, 2, 3], "calf": [4]}
    with refused("5 has a weight in the wave 3"):
        nxt.predict_series(waves, present={5: (0, 2)})


def test_a_forecast_is_judged_on_what_came_before_alone():
    waves = graphs(history())
    first = nxt.evaluate(waves, gaps="next", repeats=2, seed=0)
    assert first["ensemble"].rmse_p < first["last wave"].rmse_p < first["mean"].rmse_p
    waves[3] = nx.from_numpy_array(100 * history(seed=1)[0])
    second = nxt.evaluate(waves, gaps="next", repeats=2, seed=0)
    assert np.array_equal(first.estimates["ensemble"][:91], second.estimates["ensemble"][:91])


def test_evaluate_hides_weights_in_every_wave():
    scores = nxt.evaluate(list(graphs(history()).values()), repeats=1, seed=0)
    assert len(scores.truth) == 4 * 18
    assert scores["ensemble"].rmse_p < scores["last wave"].rmse_p


def test_the_zeros_of_an_absentee_are_unknown_and_its_draws_vary():
    truth = {time: np.where(W > 3, W.round(), 0) for time, W in history().items()}
    waves = graphs(truth)
    waves[1].remove_node(0)
    draws = list(nxt.sample_series(waves, absent="zero", count=30, seed=0))
    found = nxt.measure_intervals(draws, lambda S: S[1].degree(0, weight="weight"))
    assert found.low < found.high and found.median == pytest.approx(truth[1][0].sum(), rel=0.3)
    assert all(np.array_equal(matrix(S[2]), truth[2]) for S in draws)
    assert len(nxt.plot_series(draws, nodes=[0]).collections) == 1


def test_with_effort_the_other_waves_sharpen_the_rates():
    rng = np.random.default_rng(0)
    truth = history()
    waves = {time: nx.complete_graph(N) for time in truth}
    for time, G in waves.items():
        for u, v, data in G.edges(data=True):
            data.update(weight=rng.poisson(truth[time][u, v] / 2) * 2.0, hours=0.5)
    filled = nxt.predict_series(waves, effort="hours", times=[4], seed=0)
    alone = nxt.predict_edges(waves[1], effort="hours", seed=0)
    errors = [
        nxt.metrics.rmse(truth[1].ravel(), matrix(H, "predicted_weight").ravel())
        for H in (filled[1], alone)
    ]
    assert errors[0] < 0.9 * errors[1] and filled[4].number_of_edges() == 91


def test_a_tie_of_the_other_waves_is_the_likeliest_missed_one():
    waves = [nx.karate_club_graph() for _ in range(3)]
    for k, G in enumerate(waves):
        G.remove_edges_from(list(G.edges)[k::15])
    filled = nxt.predict_series(waves, absent="unsure", missed=0.07, times=[3], seed=0)
    chances = nx.get_edge_attributes(filled[1], "probability")
    likeliest = sorted(chances, key=chances.get)[-5:]
    assert sum(waves[0].has_edge(*pair) for pair in likeliest) >= 4


def test_shares_and_distances_keep_their_kind_in_a_forecast():
    rng = np.random.default_rng(0)
    ability, places = rng.normal(0, 1, N), rng.random((N, 2))
    shares = 1 / (1 + np.exp(ability - ability[:, None])) * (1 - np.eye(N))
    P = matrix(nxt.predict_series([nx.DiGraph(shares)] * 2, times=[2], seed=0)[2])
    assert pytest.approx(1 - np.eye(N)) == P + P.T
    moved = [places + rng.normal(0, 0.05, places.shape) for _ in range(3)]
    waves = [nx.from_numpy_array(np.linalg.norm(x[:, None] - x, axis=2)) for x in moved]
    H = nxt.predict_series(waves, times=[3], seed=0)[3]
    assert H.graph["weight_kind"] == "distance"
    assert nx.floyd_warshall_numpy(H) == pytest.approx(nx.to_numpy_array(H))


def test_traits_and_a_related_attribute_help_where_waves_do_not():
    rng = np.random.default_rng(0)
    waves = [nx.complete_graph(N) for _ in range(3)]
    for G in waves:
        for *_, data in G.edges(data=True):
            data["km"] = rng.uniform(1, 9)
            data["weight"] = 20 / data["km"]
    nx.set_node_attributes(waves[0], {u: "FM"[u % 2] for u in range(N)}, "sex")
    true = waves[1][0][1].pop("weight")
    filled = nxt.predict_series(waves, traits=["sex"], related={"km": "km"}, times=[3], seed=0)
    assert filled[1][0][1]["weight"] == pytest.approx(true, rel=0.1)
    assert filled[3].nodes[1]["sex"] == "M"


def test_one_wave_is_carried_on_with_a_warning(said):
    truth = history([datetime.date(2031, 5, 1)])
    later = datetime.date(2032, 5, 1)
    H = nxt.predict_series(graphs(truth), times=[later], seed=0)[later]
    assert matrix(H) == pytest.approx(*truth.values())
    assert "cannot be imitated" in said.text


def test_empty_waves_and_strangers(said):
    first, second, *_ = graphs(history()).values()
    filled = nxt.predict_series({"spring": first, "summer": nx.Graph(), "autumn": second}, seed=0)
    assert filled["summer"].number_of_edges() == 91
    filled = nxt.predict_series([first, nx.Graph(), nx.relabel_nodes(second, str)], seed=0)
    assert [*map(len, filled.values())] == [N, 0, N] and "No individual is in two" in said.text


def test_what_is_no_series_is_refused():
    G = graphs(history())[0]
    for given, options, cause in [
        (G, {}, "a dict from times to graphs"),
        ({}, {}, "no wave"),
        ([G, G.to_directed()], {}, "The wave 1 is directed"),
        ({2031: G, "later": G}, {}, "cannot be put in order"),
        ({2031: G}, {"times": [2030]}, "not before"),
        ([nx.path_graph(3)], {}, "has a known 'weight'"),
        ([G, G.copy()], {"related": {"first": G}}, "one of the waves"),
    ]:
        with refused(cause):
            nxt.predict_series(given, **options)
    with refused("predict_series"):
        nxt.predict_edges({2031: G})


def with_the_same_gaps(tables, is_known):
    is_known = np.triu(is_known, 1) | np.triu(is_known, 1).T
    never = ~is_known & ~np.eye(len(is_known), dtype=bool)
    return [nx.from_numpy_array(W * is_known) for W in tables], never


def covered(H, W):
    low, high = (nx.to_numpy_array(H, weight=name) for name in ("weight_low", "weight_high"))
    return (low <= W) & (high >= W)


def test_bounds_hold_for_pairs_that_no_wave_has_measured():
    rng = np.random.default_rng(0)
    bonds = rng.normal(0, 0.6, (24, 24))
    uppers = np.triu(np.exp(bonds + rng.normal(0, 0.05, (4, 24, 24))), 1)
    truth = uppers + uppers.swapaxes(1, 2)
    waves, never = with_the_same_gaps(truth[:3], rng.random((24, 24)) < 0.5)
    filled = nxt.predict_series(waves, times=[3], absent="unknown", seed=0)
    for time in (2, 3):
        assert covered(filled[time], truth[time])[never].mean() > 0.8


@pytest.mark.parametrize("design", ["random", "nearest"])
def test_each_wave_of_distances_gets_a_map(design):
    rng = np.random.default_rng(0)
    places = rng.random((24, 2)) + rng.normal(0, 0.01, (3, 24, 2))
    truth = np.linalg.norm(places[:, :, None] - places[:, None], axis=3)
    is_near = np.argsort(np.argsort(truth[0])) <= 6
    is_known = is_near | is_near.T if design == "nearest" else rng.random((24, 24)) < 0.5
    waves, never = with_the_same_gaps(truth[:2], is_known)
    filled = nxt.predict_series(waves, times=[2], weight_kind="distance", seed=0)
    for time, most in ((1, 0.02), (2, 0.04)):
        assert np.abs(nx.to_numpy_array(filled[time]) - truth[time])[never].mean() < most


def test_a_wave_whose_places_have_moved_is_mapped_from_its_own_distances():
    rng = np.random.default_rng(0)
    places = rng.random((24, 2)) + rng.normal(0, 0.1, (2, 24, 2))
    truth = np.linalg.norm(places[:, :, None] - places[:, None], axis=3)
    waves, never = with_the_same_gaps(truth, rng.random((24, 24)) < 0.6)
    H = nxt.predict_series(waves, weight_kind="distance", seed=0)[1]
    assert np.abs(nx.to_numpy_array(H) - truth[1])[never].mean() < 0.015


def test_a_forecast_is_practised_without_any_later_wave(monkeypatch):
    seen = []
    fitted = AsInOtherWaves.fitted

    def spying(self, known):
        seen.append({*self.others.panel.wave_of[known.edges.u].tolist()})
        return fitted(self, known)

    monkeypatch.setattr(AsInOtherWaves, "fitted", spying)
    nxt.predict_series(graphs(history()), times=[4], n_jobs=1, seed=0)
    assert seen[:2] == [{0, 1, 2}, {0, 1}]


def test_each_wave_has_a_level_of_its_own():
    truth = {
        time: level * W for level, (time, W) in zip((1, 8, 0.2, 3), history().items(), strict=True)
    }
    series, _ = observe_series(graphs(truth), Settings())
    panel = Panel.of(with_one_kind(series), np.random.default_rng(0))
    levels = History(panel, panel.known).levels
    assert levels / levels[0] == pytest.approx([1, 8, 0.2, 3], rel=0.15)

    waves = graphs(truth)
    waves[1].remove_node(0)
    found = matrix(nxt.predict_series(waves, seed=0)[1])
    assert miss(found[0], truth[1][0]) < 0.25
