"""A call with no options gives a right answer, or says what it needs."""

import math
import warnings
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from support import coverage, read, refused, weights

import nx_tropical as nxt
from nx_tropical._cli import main


def clubs(n=24, seed=0):
    G = nx.planted_partition_graph(2, n // 2, 0.45, 0.05, seed=seed)
    counts = 2 + np.random.default_rng(seed).poisson(3, G.size())
    nx.set_edge_attributes(G, dict(zip(G.edges, counts.tolist(), strict=True)), "weight")
    return nx.Graph(G.edges(data=True))


def complete(n=12, factor=1.0, seed=0):
    rng, level = np.random.default_rng(seed), np.random.default_rng(0).lognormal(0, 0.5, n)
    return nx.Graph(
        (u, v, {"weight": factor * 10 * level[u] * level[v] * rng.lognormal(0, 0.1)})
        for u, v in combinations(range(n), 2)
    )


@pytest.fixture(scope="module")
def thinned():
    whole = nx.les_miserables_graph()
    G = whole.copy()
    G.remove_edges_from(list(G.edges)[::5])
    return whole, G, nxt.tropical_ensemble(G, seed=0)


def added(H, G):
    return {frozenset(edge) for edge in H.edges if not G.has_edge(*edge)}


def test_likely_ties_are_added_and_are_mostly_real(thinned):
    whole, G, fit = thinned
    H = nxt.predict_edges(G, fit)
    new = [tuple(pair) for pair in added(H, G)]
    assert len(new) >= 8 and np.mean([whole.has_edge(*pair) for pair in new]) > 0.6
    assert all(0.5 < H.edges[pair]["probability"] < 0.9 for pair in new)
    assert min(H.edges[pair]["weight"] for pair in new) >= 1


def test_every_route_takes_the_same_reading(thinned):
    _, G, fit = thinned
    H = nxt.predict_edges(G, seed=0)
    fit.save("fit")
    for result in (fit, nxt.load_result("fit")):
        assert weights(nxt.predict_edges(G, result)) == weights(H)
    assert weights(nxt.predict_edges(H, fit)) == weights(H)
    drawn = [added(draw, G) for draw in nxt.sample_networks(H, fit, count=40, seed=0)]
    assert set().union(*drawn) == added(H, G) != set.intersection(*drawn)
    u, v = min(map(sorted, added(H, G)))
    assert nxt.explain_edge(G, u, v, fit).probability == pytest.approx(H[u][v]["probability"])
    assert "no edge" in " ".join(str(nxt.explain_edge(G, "Napoleon", "Joly", fit)).split())


def test_gaps_and_held_out_pairs_are_all_that_is_filled():
    G, hidden = nxt.hold_out_edges(clubs(), 0.2, seed=0)
    nx.write_graphml(G, "G.graphml")
    assert len(added(H := nxt.predict_edges(G, seed=0), G)) == len(hidden)
    assert nxt.predict_edges(nx.read_graphml("G.graphml"), seed=0).size() == H.size()
    assert weights(nxt.predict_edges(H, seed=0)) == weights(H)


@pytest.mark.parametrize(
    "G", [nx.gnp_random_graph(25, 0.8, seed=1), nx.path_graph(20), nx.ring_of_cliques(4, 5)]
)
def test_where_nothing_sets_the_edges_apart_nothing_is_added(G):
    assert nxt.predict_edges(G, seed=0).size() == G.size()


@pytest.mark.parametrize("absent", [None, "unsure"])
def test_the_three_steps_fill_six_blocks_and_keep_a_society(absent):
    G = clubs()
    result = nxt.tropical_trifactorize(G, nxt.four_partition(G, absent=absent, seed=0), seed=0)
    H = nxt.predict_edges(G, result)
    between = [(u, v) for A, B in combinations(result.parts.sets, 2) for u in A for v in B]
    assert all(G.has_edge(*pair) or H.edges[pair]["probability"] < 0.9 for pair in between)
    assert G.size("weight") < H.size("weight") < 1.3 * G.size("weight")
    pair = next(pair for pair in between if not G.has_edge(*pair))
    assert nxt.explain_edge(G, *pair, result).estimate == pytest.approx(H.edges[pair]["weight"])


def test_non_edges_are_zeros_in_a_regression():
    G = clubs()
    nx.set_node_attributes(G, {u: "ab"[u // 12] for u in G}, "club")
    by_default, stated = (nxt.regress_pairs(G, traits=["club"], absent=x) for x in (None, "zero"))
    assert by_default["same club"] == stated["same club"] and stated["same club"].p_value < 0.01


def test_a_sparse_series_stays_sparse_also_where_nobody_looked():
    G = clubs()
    waves = {1: G, 2: G.subgraph(set(G) - {0}), 4: G}
    for H in nxt.predict_series(waves, times=[3, 5], seed=0).values():
        assert weights(H).keys() == weights(G).keys()
    changing = {year: clubs(seed=year) for year in (1, 2, 4, 5)}
    sizes = [S[3].size() for S in nxt.sample_series(changing, times=[3], count=20, seed=0)]
    assert np.mean(sizes) == pytest.approx(np.mean([G.size() for G in changing.values()]), rel=0.25)


@pytest.mark.parametrize("rate", [0.75, 1.3])
def test_a_forecast_follows_a_steady_trend(rate):
    H = nxt.predict_series([complete(12, rate**t, t) for t in range(7)], times=[8], seed=0)[8]
    truth = complete(12, rate**8, 8)
    assert H.size("weight") == pytest.approx(truth.size("weight"), rel=0.15)
    assert coverage(H, truth.edges(data="weight")) > 0.75


def test_a_guessed_limit_holds_only_without_doubt():
    level = np.linspace(0.2, 1.4, 14)
    G = nx.complete_graph(14)
    products = {(u, v): level[u] * level[v] for u, v in G.edges}
    nx.set_edge_attributes(G, {pair: w for pair, w in products.items() if w < 1}, "weight")
    assert nxt.predict_edges(G, seed=0)[12][13]["weight_high"] > 1.3


def test_columns_are_judged_on_their_own_scales_and_by_shared_rows():
    rng = np.random.default_rng(0)
    size = rng.normal(10, 1, 60)
    table = np.c_[500 * size, size / 7, size, size * 3] * rng.lognormal(0, 0.02, (60, 4))
    known = table.copy()
    known[:30, 2:] = known[30:, :2] = np.nan
    known[3, 1] *= 100
    known[4, 1] = np.nan
    H = nxt.predict_edges(nxt.read_network(known, layout="matrix"), seed=0)
    assert H["row 4"]["column 1"]["weight"] == pytest.approx(table[4, 1], rel=0.08)
    apart = [(f"row {i}", "column 2", table[i, 2]) for i in range(30)]
    assert np.ptp([H[u][v]["weight"] for u, v, _ in apart]) < 1e-9 and coverage(H, apart) > 0.75


@pytest.mark.parametrize(
    ("cells", "is_table"),
    [
        (lambda rng: rng.lognormal(0, 0.7, (40, 5)) * [0.01, 1, 20, 300, 1e4], True),
        (lambda rng: rng.normal(10, 3, (40, 5)).clip(1), True),
        (lambda rng: rng.lognormal(0, 1.2, (40, 5)) * [1, 1, 2, 3, 5], False),
        (lambda rng: 1 + rng.poisson(0.4, (40, 5)), False),
        (lambda rng: np.ones((40, 5)), False),
    ],
    ids=["units", "measurements", "rates of visits", "counts", "presence"],
)
def test_a_cell_that_is_left_out_is_a_gap_in_a_table_and_no_tie_in_a_web(cells, is_table):
    rng = np.random.default_rng(0)
    G = nx.complete_bipartite_graph(40, 5)
    nx.set_edge_attributes(G, dict(zip(G.edges, cells(rng).flat, strict=True)), "weight")
    G.remove_edges_from([edge for edge in G.edges if rng.random() < 0.25])
    assert (nxt.predict_edges(G, seed=0).size() == 200) == is_table


def test_nothing_of_the_users_is_lost():
    G = complete()
    G[2][3].update(observed="in May", weight_high=7)
    G[0][1].update(weight=None, probability=0.3)
    H = nxt.predict_edges(nxt.predict_edges(G, seed=0), seed=0)
    assert (H[2][3]["observed_as_given"], H[2][3]["weight_high_as_given"]) == ("in May", 7)
    assert H[0][1]["probability_as_given"] == 0.3 and H[2][3]["observed"] is True
    M = nx.MultiGraph([*nx.cycle_graph(6).edges, (0, 1), (0, 1)])
    assert nxt.predict_edges(M, seed=0)[0][1]["weight"] == 3


def test_one_reading_of_links_lists_and_copies():
    G = clubs()
    links = nxt.predict_links(G, top=3, seed=0)
    H = nxt.predict_edges(G, ebunch=links, seed=0)
    assert all(H[u][v]["probability"] == p for u, v, p in links)
    G.graph["impossible"] = [links[0][:2]]
    H = nxt.predict_edges(G, impossible=[links[1][:2]], absent="unknown", seed=0)
    assert len(list(nx.non_edges(H))) == 2
    with refused("relabel"):
        nxt.predict_edges(nx.relabel_nodes(G, str))
    with refused("the very weights"):
        nxt.evaluate(complete(), related={"in hours": complete(factor=1 / 60)})
    matrix = read(",a,b,c,d\na,0,2,0,NA\nb,2,0,3,1\nc,0,3,0,4\nd,NA,1,4,0\n")
    assert {frozenset(link[:2]) for link in nxt.predict_links(matrix)} == {
        *map(frozenset, ["ad", "ac"])
    }


def test_effort_is_used_unless_it_is_turned_off_or_unclear():
    G = nxt.association_network(map(list, ["ab", "bc", "abd", "cd"] * 3))
    for effort, n_sizes in ((None, 3), (False, 1)):
        assert (
            len({H.size("weight") for H in nxt.sample_networks(G, effort=effort, count=3)})
            == n_sizes
        )
    nx.set_edge_attributes(counts := clubs(), 5, "effort")
    with refused("effort='effort'.*effort=False"):
        nxt.sample_networks(counts)


def test_only_what_was_asked_for_is_written_or_saved():
    G = complete()
    nx.set_edge_attributes(G, "SECRET", "note")
    nx.set_node_attributes(G, "SECRET", "home")
    nxt.write_network(G, "in.graphml")
    assert main(["predict", "in.graphml", "-o", "out.graphml"]) == 0
    assert "SECRET" not in Path("out.graphml").read_text()
    nx.set_node_attributes(G, {u: math.sin(7 * u) for u in G}, "income")
    fit = nxt.tropical_ensemble(G, traits=["income"], seed=0)._fit
    assert fit.model.context() == ()


def test_all_warnings_have_one_category_and_point_to_the_call():
    with warnings.catch_warnings(record=True, action="always") as caught:
        nxt.predict_edges(complete(), absent="unsure", seed=0)
    assert [(x.category, x.filename) for x in caught] == [(nxt.TropicalWarning, __file__)]


def test_huge_requests_are_refused_before_any_work(monkeypatch):
    monkeypatch.setattr("nx_tropical._observations.series.with_all_present", None)
    for times in (range(3, 10**9), range(3, 10_003)):
        with refused("may add up to 1,000 waves"):
            nxt.predict_series([complete()] * 2, times=times)
    Path("waves.net").write_text("*Vertices 20000\n*Edges\n1 2 1 [1-4000]\n")
    with refused("80,000,000 nodes in all"):
        nxt.read_series("waves.net")
