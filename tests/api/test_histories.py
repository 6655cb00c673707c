"""The claims that a paper would make from a series: stability, change and forecasts."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from support import refused

import nx_tropical as nxt
from nx_tropical._inference.permutations import permuted_weights
from nx_tropical._observations.reading import observe
from nx_tropical._observations.settings import Settings

PAIRS = list(combinations(range(15), 2))


def watched(rates, rng, hours=10):
    counts = zip(PAIRS, rng.poisson(rates * hours).tolist(), strict=True)
    return nx.Graph((*pair, {"weight": k / hours, "hours": hours}) for pair, k in counts)


def weights(G):
    return np.array([G.get_edge_data(*pair, {"weight": 0})["weight"] for pair in PAIRS])


@pytest.mark.parametrize(("lasting", "least", "most"), [(1, 0.88, 1), (0, -0.2, 0.2)])
def test_the_draws_are_as_stable_as_the_true_rates(lasting, least, most):
    rng = np.random.default_rng(0)
    bonds = rng.gamma(2 * lasting, 0.15, 105)
    waves = [watched(bonds + rng.gamma(2 - 2 * lasting, 0.15, 105), rng) for _ in range(3)]
    draws = nxt.sample_series(waves, effort="hours", times=[3], count=30, seed=0)
    correlations = np.median([np.corrcoef([*map(weights, S.values())]) for S in draws], axis=0)
    assert least < correlations[0, 1] <= most and least < correlations[2, 3] <= most


def test_a_lean_year_is_found_and_a_sparse_network_keeps_its_total():
    rng = np.random.default_rng(0)
    rates = rng.gamma(0.3, 1, 105) * np.array([[1], [0.5], [1]])
    draws = list(nxt.sample_series([watched(x, rng) for x in rates], effort="hours", seed=0))
    totals = np.array([[weights(G).sum() for G in S.values()] for S in draws])
    assert totals.mean(axis=0) == pytest.approx(rates.sum(axis=1), rel=0.15)
    low, high = np.quantile(totals[:, 1] / totals[:, 0], [0.01, 0.99])
    assert 0.33 < low < 0.5 < high < 0.72


@pytest.mark.parametrize("effort", [None, "hours"])
def test_one_measurement_does_not_rescale_a_wave(effort):
    rng = np.random.default_rng(0)
    rates = rng.gamma(2, 1.5, 105)
    waves = [*(watched(rates, rng) for _ in range(3)), nx.Graph(PAIRS)]
    waves[3].add_edge(*PAIRS[rates.argmax()], weight=0, hours=10)
    H = nxt.predict_series(waves, effort=effort, seed=0)[3]
    assert H.size("weight") == pytest.approx(rates.sum(), rel=0.1)


def test_a_forecast_holds_the_missed_ties():
    rng = np.random.default_rng(0)
    truth = rng.lognormal(1, 0.5, 105) * (rng.random(105) < 0.5)
    waves = [nx.empty_graph(15) for _ in range(4)]
    for G in waves:
        seen = truth * rng.lognormal(0, 0.1, 105) * (rng.random(105) > 0.4)
        G.add_weighted_edges_from((*pair, w) for pair, w in zip(PAIRS, seen, strict=True) if w)
    H = nxt.predict_series(waves, absent="unsure", missed=0.4, times=[4], seed=0)[4]
    chances = np.array([H.edges[pair]["probability"] for pair in PAIRS])
    assert H.size("weight") == pytest.approx(truth.sum(), rel=0.15)
    assert chances[truth > 0].mean() > 0.8 and chances[truth == 0].mean() < 0.2


def test_a_pair_that_no_wave_has_is_drawn_alike_in_all():
    rng = np.random.default_rng(0)
    rates = rng.gamma(2, 1.5, 105)
    waves = [watched(rates, rng) for _ in range(3)]
    for G in waves:
        G.remove_edges_from(PAIRS[::9])
    draws = nxt.sample_series(waves, seed=0)
    first, second = np.transpose([[S[k].edges[PAIRS[9]]["weight"] for k in (0, 1)] for S in draws])
    assert np.corrcoef(first, second)[0, 1] > 0.5


def test_a_steady_trend_goes_on():
    rates = np.random.default_rng(0).gamma(2, 1.5, 105)
    waves = [
        nx.Graph(
            (*pair, {"weight": w * (1 + k / 10)}) for pair, w in zip(PAIRS, rates, strict=True)
        )
        for k in range(8)
    ]
    H = nxt.predict_series(waves, times=[8], seed=0)[8]
    assert H.size("weight") == pytest.approx(1.8 * rates.sum(), rel=0.02)


def test_an_animal_that_is_never_seen_again_is_named(said):
    rng = np.random.default_rng(0)
    rates = rng.gamma(2, 1.5, 105)
    waves = {2031: watched(rates, rng), 2032: watched(rates * (np.arange(105) >= 14), rng)}
    waves[2033] = waves[2032].copy()
    nxt.predict_series(waves, present={0: (2031, 2031)}, ebunch=[(1, 2)], seed=0)
    assert "present=" not in said.text
    H = nxt.predict_series(waves, times=[2034], seed=0)[2034]
    assert H.degree(0, weight="weight") < 0.05 * waves[2031].degree(0, weight="weight")
    assert "0 from 2032 on" in said.text and "present=" in said.text


@pytest.mark.parametrize(
    ("names", "added", "place"),
    [
        (["wave 1", "wave 2", "wave 10"], "wave 3", 2),
        (["2031/32", "2033/34"], "2032/33", 1),
        (["Q1 19", "Q3 19"], "Q2 20", 2),
        (["spring", "summer"], "autumn", 2),
    ],
)
def test_an_added_name_falls_into_its_place(names, added, place):
    waves = dict.fromkeys(names, nx.karate_club_graph())
    assert list(nxt.predict_series(waves, times=[added], ebunch=[])).index(added) == place


def test_contests_by_year_and_what_is_refused():
    wins = nx.DiGraph([(0, 1, {"weight": 3}), (1, 0, {"weight": 1})])
    assert nxt.contest_network({2031: wins, 2032: wins.reverse()})[2032][0][1]["weight"] == 0.25
    with refused("one wave at a time"):
        nxt.predict_links([wins, wins])
    line = nx.Graph((k, k + 1, {"weight": 1 + k % 3}) for k in range(1200))
    with refused("for all together"):
        nxt.predict_series([line] * 3, absent="unknown")


def test_permutations_keep_who_was_seen_in_each_period():
    """Ada and Bix are together whenever they are seen, and nobody else is seen on those days."""
    groups = [["Ada", "Bix"], ["Cy", "Dot"], ["Eli"]] * 6
    periods = [2 * (k // 3) + (k % 3 > 0) for k in range(18)]
    seen = observe(nxt.association_network(groups, periods=periods), Settings(effort="effort"))
    drawn = np.array(
        [*permuted_weights(seen.groups, seen.known.pairs, seen.effort, 5, np.random.default_rng(0))]
    )
    assert np.all(drawn[:, :4] == [1, 0, 0, 0]) and np.ptp(drawn[:, 4:], axis=0).any()


def test_pictures_of_ranks_and_forecasts():
    rng = np.random.default_rng(0)
    wins = nx.DiGraph()
    for u, v in rng.permutation([*combinations(range(6), 2)]).tolist():
        wins.add_weighted_edges_from([(u, v, 9), (v, u, 1)])
    shares = nxt.contest_network([wins, wins])

    def rank(G):
        score = dict(G.out_degree(weight="weight"))
        return {u: 1 + sum(other > own for other in score.values()) for u, own in score.items()}

    draws = list(nxt.sample_series(shares, times=[2], count=20, seed=0))
    ax = nxt.plot_series(draws, rank)
    assert ax.yaxis_inverted() and ax.get_legend().get_texts()[-1].get_text() == "forecast"
    ranks = nxt.measure_intervals(draws, lambda S: rank(S[2]))
    assert all(x == round(x) for bounds in ranks.values() for x in bounds)
    assert nxt.plot_intervals(ranks).get_yticklabels()[0].get_text() == "0"
    assert [x.get_text() for x in nxt.plot_matrix(shares[0]).get_yticklabels()] == list("012345")
