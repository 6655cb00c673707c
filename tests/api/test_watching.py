"""Short watches: counts, logs with periods, and accumulation curves. All data are simulated."""

from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score
from support import refused, weights

import nx_tropical as nxt

pytestmark = pytest.mark.filterwarnings("ignore::nx_tropical.TropicalWarning")
N = 30
PAIRS = np.array([*combinations(range(N), 2)])


def study(seed, days=8, mood=None, level=0.08):
    """The daily rates, and the counts (days, pairs) of two watches."""
    rng = np.random.default_rng(seed)
    u, v = PAIRS.T
    activity = rng.lognormal(0, 0.5, N)
    rates = level * activity[u] * activity[v] * np.where(u % 3 == v % 3, 5, 0.5)
    moods = np.ones((2 * days, N)) if mood is None else rng.gamma(mood, 1 / mood, (2 * days, N))
    counts = rng.poisson(rates * moods[:, u] * moods[:, v])
    return rates, counts[:days], counts[days:]


def summed(counts):
    G = nx.empty_graph(N)
    totals = counts.sum(axis=0).tolist()
    G.add_weighted_edges_from((*p, w) for p, w in zip(PAIRS.tolist(), totals, strict=True) if w)
    return G


def logged(counts, **options):
    day, pair = counts.nonzero()
    rows = {"from": PAIRS[pair, 0], "to": PAIRS[pair, 1], "day": day, "events": counts[day, pair]}
    return nxt.read_network(pd.DataFrame(rows), weight="events", period="day", **options)


def strength(H):
    return H.degree(weight="weight")


@pytest.mark.parametrize("read", [summed, logged])
def test_links_are_those_of_as_long_a_watch_again(read):
    promised = found = 0
    for seed in range(3):
        _, first, second = study(seed)
        is_open = ~first.any(axis=0)
        chances = [p for *_, p in nxt.predict_links(read(first), PAIRS[is_open].tolist(), seed=0)]
        truth = second.any(axis=0)[is_open]
        assert roc_auc_score(truth, chances) > 0.6
        promised, found = promised + sum(chances), found + truth.sum()
    assert 0.8 < promised / found < (1.5 if read is summed else 1.2)


def test_a_longer_watch_finds_more_and_a_long_one_misses_nothing():
    G = summed(study(0)[1])
    totals = [sum(p for *_, p in nxt.predict_links(G, watched=x, seed=0)) for x in (1, 1.5, 2, 3)]
    assert totals[0] == 0 < totals[1] < totals[2] < totals[3] < 2 * totals[2]
    nx.set_edge_attributes(G, {edge: 40 + k % 9 for k, edge in enumerate(G.edges)}, "weight")
    assert sum(p for *_, p in nxt.predict_links(G, weight_kind="count", seed=0)) < 1


@settings(max_examples=12)
@given(st.integers(0, 99), st.floats(0.1, 3), st.sampled_from([summed, logged]))
def test_a_shorter_watch_is_a_part_of_the_study_and_a_longer_one_holds_it(seed, watched, read):
    counts = study(seed)[1]
    seen = weights(summed(counts))
    scale = 1 if read is summed else len(counts) * watched
    totals = []
    for H in nxt.sample_networks(read(counts), watched=watched, count=20, seed=seed):
        drawn = {pair: w * scale for pair, w in weights(H).items()}
        assert all(w >= 0.999 and abs(w - round(w)) < 1e-6 for w in drawn.values())
        less, more = (drawn, seen) if watched <= 1 else (seen, drawn)
        assert all(w <= more.get(pair, 0) + 1e-6 for pair, w in less.items())
        totals.append(sum(drawn.values()))
    assert np.mean(totals) == pytest.approx(watched * counts.sum(), rel=0.12)


@pytest.mark.parametrize("read", [summed, logged])
def test_draws_cover_the_degrees_and_strengths_of_the_whole_log(read):
    inside = []
    for seed in range(3):
        _, first, second = study(seed, mood=4)
        whole = summed(np.r_[first, second])
        draws = list(nxt.sample_networks(read(first), watched=2, count=60, seed=0))
        unit = 1 if read is summed else 16
        degrees, strengths = (nxt.measure_intervals(draws, x) for x in (nx.degree, strength))
        inside += [
            (
                degrees[u].low <= whole.degree(u) <= degrees[u].high,
                strengths[u].low <= whole.degree(u, "weight") / unit <= strengths[u].high,
            )
            for u in degrees
        ]
    assert np.mean(inside, axis=0).min() > 0.8


def test_bounds_of_true_rates_allow_for_good_and_bad_days():
    rates, counts, _ = study(1, mood=3, level=3)
    G = logged(counts)
    H = nxt.predict_edges(G, seed=0)
    edges = [H.edges[pair] for pair in PAIRS.tolist()]
    inside = [x["weight_low"] <= r <= x["weight_high"] for x, r in zip(edges, rates, strict=True)]
    found = nxt.measure_intervals(nxt.sample_networks(G, seed=0), strength)
    truth = np.bincount(PAIRS.ravel(), rates.repeat(2))
    assert np.mean(inside) > 0.8
    assert np.mean([found[u].low <= truth[u] <= found[u].high for u in G]) > 0.75


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "graphml", "gexf"])
def test_periods_last_through_files(suffix):
    G = nx.relabel_nodes(logged(study(0)[1]), str)
    nxt.write_network(G, f"log.{suffix}")
    curves = [
        nxt.accumulation_curve(x, watched=[1]) for x in (G, nxt.read_network(f"log.{suffix}"))
    ]
    assert str(curves[0]) == str(curves[1])
    assert curves[1].n_periods == 8


def test_dates_are_grouped_into_periods():
    times = ["2031-05-01 09:00", "2031-05-01 17:00", "2031-05-02 09:00", "2031-05-02 10:00"]
    log = pd.DataFrame({"from": [*"aaab"], "to": [*"bbbc"], "time": times})
    G = nxt.read_network(log, count=True, period="time", every="day")
    assert G["a"]["b"] == {"weight": 1.5, "count": 3, "effort": 2, "in_periods": "0=2 1=1"}


@pytest.mark.parametrize(
    "effort",
    [
        {"a": 10, "b": 2, "c": 0},
        pd.Series({"a": 10, "b": 2, "c": 0}),
        pd.DataFrame({"animal": [*"abc"], "hours": [10, 2, 0]}),
    ],
)
def test_a_pairs_effort_is_the_sum_of_its_two(effort):
    rows = pd.DataFrame({"from": [*"aa"], "to": [*"bc"], "count": [6, 1]})
    G = nxt.read_network(rows, effort=effort)
    assert [*G.edges(data="weight")] == [("a", "b", 0.5), ("a", "c", 0.1), ("b", "c", 0)]
    with refused("lacks 'c'"):
        nxt.read_network(rows, effort={"a": 10, "b": 2})


def test_missed_ties_of_counts_are_light():
    G = summed(study(0, level=0.2)[1])
    H = nxt.predict_edges(G, watched=3, seed=0)
    added = [data for *_, data in H.edges(data=True) if not data["observed"]]
    assert added and all(x["probability"] > 0.5 and 1 <= x["weight"] < 7 for x in added)
    assert all(
        H[u][v]["weight"] == w <= H[u][v]["weight_low"] for u, v, w in G.edges(data="weight")
    )


def test_gaps_are_filled_at_the_same_effort():
    G = summed(study(0, level=1)[1])
    usual = G[0][3].pop("weight")
    draws = nxt.sample_networks(G, watched=2, count=30, seed=0)
    assert usual < np.mean([H[0][3]["weight"] for H in draws]) < 4 * usual


def test_the_curve_passes_through_the_study():
    rates, counts, _ = study(0)
    curve = nxt.accumulation_curve(logged(counts), watched=[2, 0.5, 1], seed=0)
    assert [*curve] == [0.5, 1, 2]
    assert curve[1] == (np.count_nonzero(counts.any(axis=0)),) * 3
    for watched in (0.5, 2):
        assert curve[watched].median == pytest.approx(
            np.sum(1 - np.exp(-8 * watched * rates)), 0.08
        )
    assert f"{curve.completeness:.0%}" in str(curve) and 0.4 < curve.completeness < 0.9
    ax = nxt.plot_accumulation({"here": curve, "$there^$": curve})
    ax.figure.canvas.draw()
    assert ax.get_xlabel() == "periods" and ax.lines[1].get_xdata().tolist() == [8, 16]


@pytest.mark.parametrize("read", [summed, logged])
def test_missed_ties_are_marked_in_the_picture(read):
    H = nxt.predict_edges(read(study(0)[1]), watched=3, seed=0)
    count = len(nx.get_edge_attributes(H, "probability"))
    legend = nxt.draw_predictions(H, max_recovered=count).get_legend()
    assert count and f"perhaps missed ({count} with" in legend.get_texts()[1].get_text()


def test_several_events_a_day_are_no_proportion_of_days():
    counts = study(0, days=12, level=0.02)[1]
    counts[:, counts.sum(axis=0) >= 12] = 0
    for events, kind in ((counts, "amount"), (counts.clip(max=1), "proportion")):
        assert nxt.predict_edges(logged(events), seed=0).graph["weight_kind"] == kind


def test_evaluate_hides_a_part_of_the_watch():
    G = logged(study(0)[1])
    scores = nxt.evaluate(G, weight=None, seed=0)
    assert "2 of 8 periods" in str(scores) and scores["ensemble"].auc > 0.65
    assert "of the events" in str(nxt.evaluate(summed(study(0)[1]), gaps="watch", seed=0))


def test_a_measure_of_true_rates_must_use_their_weights():
    draws = nxt.sample_networks(logged(study(0)[1]), count=3, seed=0)
    with refused("watched=2"):
        nxt.measure_intervals(draws, nx.degree)


@pytest.mark.parametrize(
    ("factor", "options", "cause"),
    [
        (1, {"watched": 0}, "above 0"),
        (1, {"watched": 3.5}, "at most 3"),
        (1, {"watched": 2, "missed": 0.1}, "Give one"),
        (0.37, {"watched": 2}, "count nothing"),
        (20, {"watched": 2}, "none is 1"),
        (0.37, {"weight_kind": "count"}, "whole numbers"),
    ],
)
@pytest.mark.parametrize("call", [nxt.sample_networks, nxt.predict_links, nxt.predict_edges])
def test_bad_input(call, factor, options, cause):
    with refused(cause):
        call(summed(factor * study(0)[1]), **options)
