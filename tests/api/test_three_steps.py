"""four_partition, tropical_trifactorize and predict_edges(G, result)."""

import json
from itertools import combinations, pairwise, product

import naive
import networkx as nx
import numpy as np
import pytest
from support import coverage, error_of_mean, estimates, hidden_error, refused

import nx_tropical as nxt

METHODS = [
    "triFastSTMF",
    "tristmf-bothtd",
    "triSTMF-RandomTD",
    "LRconsecutive",
    "rlConsecutive",
    "annealed",
]


@pytest.mark.parametrize("semiring", ["max_plus", "min_plus"])
@pytest.mark.parametrize("method", METHODS)
def test_raw_estimates_are_the_six_products_and_paths_add_up(society, method, semiring):
    parts = nxt.four_partition(society, "random", sizes=(8, 3, 4, 9), seed=0)
    result = nxt.tropical_trifactorize(society, parts, method=method, semiring=semiring, seed=0)
    H = nxt.predict_edges(society, result, calibrate=False)
    factors, sets = (result.G1, result.S, result.G2), parts.sets
    assert result.parts is parts and result.method.lower() == method.lower()
    assert len(estimates(H)) == sum(len(a) * len(b) for a, b in combinations(sets, 2))
    assert not estimates(H, "weight_low")
    for a, b in combinations(range(4), 2):
        expected = getattr(naive, semiring)(*factors[a:b])
        for (i, u), (j, v) in product(enumerate(sets[a]), enumerate(sets[b])):
            path = result.path(u, v)
            places = [nodes.index(node) for nodes, node in zip(sets[a:], path, strict=False)]
            length = sum(F[cell] for F, cell in zip(factors[a:b], pairwise(places), strict=True))
            assert H[u][v]["predicted_weight"] == expected[i, j] == pytest.approx(length)
            assert (path[0], path[-1]) == (u, v) and result.path(v, u) == path[::-1]


@pytest.mark.parametrize("directed", [False, True])
def test_latent_nodes_give_every_pair_and_stay_out_of_the_graph(society, directed):
    G = society.to_directed() if directed else society
    result = nxt.tropical_trifactorize(G, nxt.four_partition(G, "latent", ranks=(3, 2)), seed=0)
    raw = nxt.predict_edges(G, result, calibrate=False)
    assert list(raw) == list(G) and nx.density(raw) == nx.density(nxt.predict_edges(G, result)) == 1
    for u, v, value in raw.edges(data="predicted_weight"):
        _, y, w, _ = result.path(u, v)
        i, j = result.parts.X.index(u), result.parts.Z.index(v)
        length = result.G1[i, y.number] + result.S[y.number, w.number] + result.G2[w.number, j]
        assert value == pytest.approx(length)


@pytest.mark.parametrize("semiring", ["max_plus", "min_plus"])
def test_a_tropical_network_is_fitted_exactly_and_calibration_leaves_it(semiring):
    G, parts = nxt.datasets.synthetic_network(semiring=semiring, seed=0)
    G.remove_edges_from(list(product(parts.X, parts.Z))[::7])
    result = nxt.tropical_trifactorize(G, parts, semiring=semiring, seed=0)
    assert result.b_norm < 1e-9 and result.converged
    raw = estimates(nxt.predict_edges(G, result, calibrate=False))
    assert estimates(nxt.predict_edges(G, result)) == pytest.approx(raw, abs=1e-3)


def test_weights_come_from_the_graph_and_not_from_an_older_partition(society):
    parts = nxt.four_partition(society, "random", seed=0)
    known, _ = nxt.hold_out_edges(society, 0.3, seed=0)
    fresh = nxt.tropical_trifactorize(known, nxt.four_partition(known, parts.sets), seed=0)
    assert (nxt.tropical_trifactorize(known, parts, seed=0).S == fresh.S).all()


def test_calibration_beats_the_mean_and_its_intervals_cover():
    known, hidden = nxt.hold_out_edges(nxt.datasets.simulated_society(90, seed=1), 0.25, seed=0)
    result = nxt.tropical_trifactorize(known, seed=0)
    H, raw = nxt.predict_edges(known, result), nxt.predict_edges(known, result, calibrate=False)
    hidden = [edge for edge in hidden if raw.has_edge(*edge[:2])]
    assert hidden_error(H, hidden) < 0.6 * min(
        error_of_mean(known, hidden), hidden_error(raw, hidden)
    )
    assert 0.85 < coverage(H, hidden) < 0.95


def test_the_ant_colony(data):
    whole, G = (
        nx.read_weighted_edgelist(data / f"ants/{n}.edges", nodetype=int) for n in ("N", "N1")
    )
    sets = json.loads((data / "ants/partitions.json").read_text())["N1"]
    result = nxt.tropical_trifactorize(G, [sets[name] for name in "XYWZ"], seed=0)
    hidden = [
        e for e in whole.edges(sets["X"], "weight") if e[1] in sets["Z"] and e[:2] not in G.edges
    ]
    assert result.b_norm < 1500
    assert hidden_error(nxt.predict_edges(G, result, calibrate=False), hidden) < 1.2


def test_pairs_that_the_factors_cannot_estimate(society):
    G = society.to_directed()
    result = nxt.tropical_trifactorize(G, "random", seed=0)
    X, Z = result.parts.X, result.parts.Z
    for pair in (X[:2], (Z[0], X[0])):
        with refused(f"no estimate for the pair .'{pair[0]}', '{pair[1]}'.*from X towards Z"):
            nxt.predict_edges(G, result, ebunch=[pair], calibrate=False)
        assert nxt.predict_edges(G, result, ebunch=[pair]).edges[pair]["predicted_weight"] > 0
        with refused("no estimate"):
            result.path(*pair)


def test_absent_zero_adds_no_edge_and_lowers_the_estimates():
    G = nx.les_miserables_graph()
    result = nxt.tropical_trifactorize(G, seed=0)
    pairs = [pair for pair in product(result.parts.X[:9], result.parts.Z) if pair not in G.edges]
    assert nxt.predict_edges(G, result, absent="zero").number_of_edges() == G.number_of_edges()
    unknown, zero = (
        np.mean([*estimates(nxt.predict_edges(G, result, ebunch=pairs, absent=absent)).values()])
        for absent in ("unknown", "zero")
    )
    assert zero < unknown / 4


@pytest.mark.parametrize(
    "options, message",
    [
        ({"method": "NMF"}, "method must be one of 'triFastSTMF'.*got 'NMF'"),
        ({"init": "zeros"}, "init must be"),
        ({"parts": "latent", "init": "fixed"}, "latent nodes"),
        ({"parts": 3}, "parts must be"),
        ({"max_iter": -1}, "max_iter"),
        ({"n_init": 0}, "n_init"),
        ({"n_jobs": 0}, "n_jobs"),
    ],
)
def test_bad_options(society, options, message):
    with refused(message):
        nxt.tropical_trifactorize(society, **options)
