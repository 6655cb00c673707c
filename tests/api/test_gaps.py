"""Gaps as field work leaves them: lost and shy individuals, blocks, and ties of unknown weight."""

import itertools

import networkx as nx
import numpy as np
import pytest
from support import coverage, error_of_mean, estimates, hidden_error, refused

import nx_tropical as nxt


@pytest.fixture(scope="module")
def G():
    return nxt.datasets.simulated_society(56, days=6, seed=1)


def cut(G, shape, marked):
    """G without the pairs in gaps of a shape, and those pairs with their weights."""
    rng = np.random.default_rng(0)
    rank = dict(zip(G, rng.permutation(len(G)), strict=True))
    is_gap = {
        "lost": lambda a, b: a < 7,
        "shy": lambda a, b: a < 7 and rng.random() < 0.9,
        "block": lambda a, b: a < 18 <= b < 36,
    }[shape]
    pairs = [pair for pair in itertools.combinations(G, 2) if is_gap(*sorted(map(rank.get, pair)))]
    hidden = [(u, v, G.get_edge_data(u, v, {"weight": 0})["weight"]) for u, v in pairs]
    known = G.copy()
    known.remove_edges_from(pairs)
    known.add_edges_from(pairs if marked else [])
    return known, hidden


@pytest.mark.parametrize("shape, gain", [("lost", 1.02), ("shy", 0.9), ("block", 0.65)])
def test_na_cells_of_every_shape_get_honest_estimates(G, shape, gain):
    known, hidden = cut(G, shape, marked=True)
    H = nxt.predict_edges(known, absent="zero", seed=0)
    assert hidden_error(H, hidden) < gain * np.std([w for *_, w in hidden])
    assert 0.82 < coverage(H, hidden) < 0.98


@pytest.mark.parametrize("shape", ["lost", "shy"])
def test_so_do_gaps_that_nobody_has_marked(G, shape):
    known, hidden = cut(G, shape, marked=False)
    hidden = [edge for edge in hidden if edge[2]]
    H = nxt.predict_edges(known, ebunch=hidden, seed=0)
    assert hidden_error(H, hidden) < 1.03 * error_of_mean(known, hidden)
    assert coverage(H, hidden) > 0.8


def test_an_animal_that_was_never_the_focal_one():
    """Its row is NA, and its column is known."""
    rng = np.random.default_rng(0)
    giving, getting = rng.lognormal(sigma=0.6, size=(2, 30))
    D = nx.from_numpy_array(np.outer(giving, getting) * (1 - np.eye(30)), create_using=nx.DiGraph)
    hidden = [(u, v, data.pop("weight")) for u, v, data in D.out_edges(range(4), data=True)]
    H = nxt.predict_edges(D, absent="zero", seed=0)
    assert coverage(H, hidden) > 0.7
    assert np.corrcoef([H[0][v]["weight"] for v in range(1, 30)], getting[1:])[0, 1] > 0.9


def test_ties_of_unknown_weight_are_evidence_and_ebunch_is_not(G):
    known, hidden = cut(G, "lost", marked=False)
    hidden = [edge for edge in hidden if edge[2]]
    asked = nxt.predict_edges(known, ebunch=hidden, seed=0)
    u, v, _ = hidden[0]
    assert nxt.predict_edges(known, ebunch=[(u, v)], seed=0)[u][v] == pytest.approx(asked[u][v])
    known.add_edges_from((u, v) for u, v, _ in hidden)
    marked = nxt.predict_edges(known, ebunch=hidden, seed=0)
    assert hidden_error(marked, hidden) < 0.9 * hidden_error(asked, hidden)


def test_the_graph_may_say_what_a_non_edge_is(society):
    said = nxt.predict_edges(society, absent="zero", seed=0)
    society.graph["absent"] = "zero"
    assert estimates(nxt.predict_edges(society, seed=0)) == estimates(said)
    society.graph["absent"] = "zeros"
    with refused(r'G.graph\["absent"\] must be one of'):
        nxt.predict_edges(society)


@pytest.mark.parametrize("absent", ["unknown", "zero", "unsure", "paper"])
def test_asking_a_result_for_weights_that_it_has_seen_is_refused(society, absent, said):
    if absent == "paper":
        result = nxt.tropical_trifactorize(society, "latent", seed=0)
    else:
        result = nxt.tropical_ensemble(society, n_members=1, absent=absent, seed=0)
    nxt.predict_edges(society, result, ebunch=[("A01", "A02")])
    assert "fitted with" not in said.text
    del society["A01"]["A02"]["weight"]
    with refused("fitted with 1 of these pairs"):
        nxt.predict_edges(society, result, ebunch=[("A01", "A02")])


def test_hiding_whole_nodes(G):
    known, hidden = nxt.hold_out_edges(G, 0.2, gaps="nodes", seed=0)
    lost = {*nx.isolates(known)}
    assert all(u in lost or v in lost for u, v, _ in hidden)
    assert len(hidden) / G.number_of_edges() == pytest.approx(0.2, abs=0.03)


@pytest.mark.parametrize("shape", ["lost", "block"])
def test_hiding_in_the_shape_of_the_graphs_own_gaps(G, shape):
    marked, _ = cut(G, shape, marked=True)
    known, hidden = nxt.hold_out_edges(marked, absent="zero", gaps="own", seed=0)
    gaps = nx.Graph((u, v) for u, v, _ in hidden)
    assert all(known[u][v] == {} != marked.get_edge_data(u, v) for u, v in gaps.edges)
    if shape == "block":
        assert nx.is_bipartite(gaps)
    else:
        weighted = {node for *pair, w in known.edges(data="weight") if w for node in pair}
        assert len(G) - len(weighted) > 7 and all({*pair} - weighted for pair in gaps.edges)
    with refused("copies the edges without a weight"):
        nxt.hold_out_edges(G, gaps="own")


def test_the_table_says_when_the_real_gaps_are_far_from_random(G):
    def table(known, **options):
        return str(nxt.evaluate(known, ["strength"], absent="zero", repeats=1, seed=0, **options))

    lost, _ = cut(G, "lost", marked=True)
    assert "far from random: 100% belong to a few nodes" in table(lost, gaps="random")
    assert "they form blocks" in table(cut(G, "block", marked=True)[0], gaps="random")
    assert "like the network's own gaps" in table(lost)
    assert "far from random" not in table(nxt.hold_out_edges(G, absent="zero", seed=0)[0])


def test_a_mirrored_arc_is_hidden_with_its_twin_and_else_copied_from_it():
    G = nx.gnp_random_graph(40, 0.6, seed=0)
    noise = np.random.default_rng(0).random(G.number_of_edges())
    nx.set_edge_attributes(G, dict(zip(G.edges, noise, strict=True)), "weight")
    D = G.to_directed()
    scores = nxt.evaluate(D, ["ensemble"], repeats=1, seed=0)
    assert scores["ensemble"].rmse_p == pytest.approx(scores["mean"].rmse_p, rel=0.04)
    assert scores["ensemble"].coverage > 0.75  # of some sixty arcs
    hidden = list(G.edges(data="weight"))[::15]
    D.remove_edges_from(hidden)
    H = nxt.predict_edges(D, ebunch=hidden, seed=0)
    assert hidden_error(H, hidden) < 0.2 * error_of_mean(D, hidden)


def test_a_large_graph_keeps_its_members_only_where_they_gain(G, monkeypatch):
    monkeypatch.setattr("nx_tropical._models.ensemble.fitting.TRIAL_GRAPH", 100)
    dense = nxt.datasets.simulated_society(130, seed=0)
    assert nxt.tropical_ensemble(dense, seed=0).n_members == 20
    shuffled = np.random.default_rng(0).permutation([w for *_, w in dense.edges(data="weight")])
    nx.set_edge_attributes(dense, dict(zip(dense.edges, shuffled, strict=True)), "weight")
    result = nxt.tropical_ensemble(dense, seed=0)
    assert result.n_members == 2
    assert estimates(nxt.predict_edges(dense, result, ebunch=dense.edges, calibrate=False))


@pytest.mark.parametrize("seed", range(2))
def test_an_arc_that_equals_its_reverse_is_recovered_within_its_bounds(seed):
    rng, D = np.random.default_rng(seed), nx.DiGraph()
    for u, v in nx.grid_2d_graph(10, 10).edges:
        D.add_edges_from([(u, v), (v, u)][: 1 + (rng.random() < 0.8)], weight=rng.lognormal(0, 0.5))
    hidden = [(u, v, D[u][v].pop("weight")) for u, v in D.edges if rng.random() < 0.2]
    mirrored = [(u, v, w) for u, v, w in hidden if "weight" in D.get_edge_data(v, u, {})]
    H = nxt.predict_edges(D, ebunch=hidden, seed=0)
    assert hidden_error(H, mirrored) < 1e-5 and coverage(H, mirrored) > 0.9
