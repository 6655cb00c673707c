"""From counted wins to shares, chances and ranks."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.stats import spearmanr
from support import refused

import nx_tropical as nxt
from nx_tropical._cli import main

ABILITY = np.linspace(3, -3, 16)


@pytest.fixture
def wins():
    rng = np.random.default_rng(0)
    G = nx.empty_graph(len(ABILITY), nx.DiGraph)
    for u, v in combinations(G, 2):
        bouts = rng.poisson(5) * (rng.random() > 0.3)
        won = rng.binomial(bouts, 1 / (1 + np.exp(ABILITY[v] - ABILITY[u])))
        G.add_weighted_edges_from(arc for arc in ((u, v, won), (v, u, bouts - won)) if arc[2])
    return G


def test_chances_add_up_and_follow_the_abilities(wins):
    G = nxt.contest_network(wins)
    nxt.tropical_ensemble(G, effort="effort", n_members=2, seed=0).save("fit")
    H = nxt.predict_edges(G, nxt.load_result("fit"))
    chances = nx.to_numpy_array(H, weight="predicted_weight")
    assert chances + chances.T == pytest.approx(1 - np.eye(len(G)))
    assert spearmanr(chances.sum(axis=1), ABILITY)[0] > 0.9


def test_the_bounds_of_chances_hold(wins):
    H = nxt.predict_edges(nxt.contest_network(wins), effort="effort", seed=0)
    truth = 1 / (1 + np.exp(ABILITY - ABILITY[:, None]))
    held = [x["weight_low"] <= truth[u, v] <= x["weight_high"] for u, v, x in H.edges(data=True)]
    assert np.mean(held) > 0.8


def test_the_bounds_of_unknown_shares_hold_both_ways(wins):
    G, hidden = nxt.hold_out_edges(nxt.contest_network(wins), 0.3, seed=0)
    H = nxt.predict_edges(G, effort=False, seed=0)
    held = [H[u][v]["weight_low"] <= share <= H[u][v]["weight_high"] for u, v, share in hidden]
    assert np.mean(held) > 0.75


@pytest.mark.parametrize("effort", [None, "effort"])
@pytest.mark.filterwarnings("ignore:The known weights are taken as exact")
def test_the_two_ways_of_a_draw_add_up(wins, effort):
    [H] = nxt.sample_networks(nxt.contest_network(wins), effort=effort, count=1, seed=0)
    shares = nx.to_numpy_array(H)
    assert shares + shares.T == pytest.approx(1 - np.eye(len(H)))


def test_shares_are_hidden_both_ways(wins):
    _, hidden = nxt.hold_out_edges(nxt.contest_network(wins), 0.3, seed=0)
    arcs = {(u, v) for u, v, _ in hidden}
    assert arcs and arcs == {(v, u) for u, v in arcs}


def test_counted_wins_are_pointed_to_the_right_call(wins, said):
    with refused("contest_network"):
        nxt.predict_edges(nx.DiGraph(wins, written_zeros=True), seed=0)


def test_wins_need_a_direction_and_a_count(wins):
    with refused("undirected"):
        nxt.contest_network(wins.to_undirected())
    wins.add_edge(0, 1, weight=-1)
    with refused(r"\(0, 1\) has -1 wins"):
        nxt.contest_network(wins)


def test_the_command_gives_ranks(wins, capsys):
    nxt.write_network(wins, "wins.csv")
    assert main(["measure", "wins.csv", "--contests", "--seed", "0", "--draws", "30"]) == 0
    assert "rank" in capsys.readouterr().out


def record_of_wins():
    rng = np.random.default_rng(0)
    arcs = nx.complete_graph(7, nx.DiGraph).edges
    return nx.DiGraph((u, v, {"weight": int(rng.integers(5))}) for u, v in arcs if abs(u - v) < 5)


def test_shares_are_not_taken_for_wins():
    G = nxt.contest_network(record_of_wins())
    bare = nx.DiGraph(G.edges(data=True))
    for shares in (G, bare):
        with refused("shares of wins already"):
            nxt.contest_network(shares)
    assert nx.utils.graphs_equal(nxt.contest_network(G, weight="count"), G)
    one_game_each = nx.DiGraph(
        [(0, 1, {"weight": 0.5}), (1, 0, {"weight": 0.5}), (1, 2, {"weight": 1})]
    )
    assert nxt.contest_network(one_game_each)[0][1]["effort"] == 1


@pytest.mark.parametrize("time", [lambda bouts: 10, lambda bouts: 3600, lambda bouts: 0.37 + bouts])
def test_an_effort_that_is_no_number_of_bouts_is_refused(time, said):
    G = nxt.contest_network(record_of_wins())
    for *_, data in G.edges(data=True):
        if data["effort"]:
            data["effort"] = time(data["effort"])
    with refused("number of bouts"):
        nxt.predict_edges(G, seed=0)


@pytest.mark.parametrize("weight", [0.0, 0.123])
def test_a_measurement_without_effort_is_not_dropped_in_silence(weight, said):
    H = nxt.predict_edges(nxt.contest_network(record_of_wins()), effort="effort", seed=0)
    H[0][6]["weight"] = weight
    with refused(rf"Edge \(0, 6\) has the weight {weight:g} but effort 0"):
        nxt.predict_edges(H, seed=0)
