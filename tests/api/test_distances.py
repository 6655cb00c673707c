"""Tables of distances: their recognition, their accuracy, and results that are distances."""

import math

import networkx as nx
import numpy as np
import pytest
from support import coverage, hidden_error, refused

import nx_tropical as nxt
from nx_tropical._observations import routes
from nx_tropical._observations.reading import observe

N = 30


def streets(seed=0, kind=nx.Graph):
    rng = np.random.default_rng(seed)
    grid = kind(nx.grid_2d_graph(7, 7))
    nx.set_edge_attributes(grid, {edge: rng.lognormal(0, 0.5) for edge in grid.edges}, "weight")
    kept = rng.permutation(49)[:N]
    return nx.floyd_warshall_numpy(grid)[np.ix_(kept, kept)]


def partly(D, is_known, kind=nx.Graph):
    """The graph of the known distances, and the others."""
    G = nx.empty_graph(len(D), kind)
    every = [(u, v, D[u, v]) for u, v in nx.complete_graph(len(D), kind).edges]
    G.add_weighted_edges_from(edge for edge in every if is_known[edge[:2]])
    return G, [edge for edge in every if not is_known[edge[:2]]]


def at_random(share):
    return np.random.default_rng(1).random((N, N)) < share


def nearest(D, count=6):
    is_near = np.argsort(np.argsort(D)) <= count
    return is_near | is_near.T


def error_of_routes(G, hidden):
    shortest = nx.floyd_warshall_numpy(G)
    return nxt.metrics.rmse([w for *_, w in hidden], [shortest[u, v] for u, v, _ in hidden])


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_estimates_bounds_and_draws_are_distances(kind):
    G, hidden = partly(streets(kind=kind), at_random(0.4), kind)
    fit = nxt.tropical_ensemble(G, n_members=10, seed=0)
    assert fit.weight_kind == "distance"
    fit.save("fit")
    H = nxt.predict_edges(G, nxt.load_result("fit"))
    for filled in (H, *nxt.sample_networks(G, fit, count=2, seed=0)):
        assert nx.floyd_warshall_numpy(filled) == pytest.approx(nx.to_numpy_array(filled))
    shortest = nx.floyd_warshall_numpy(G)
    assert all(H[u][v]["weight_high"] <= 1.0001 * shortest[u, v] for u, v, _ in hidden)
    assert hidden_error(H, hidden) < 0.6 * error_of_routes(G, hidden)
    assert coverage(H, hidden) > 0.8
    some = nxt.predict_edges(G, fit, ebunch=hidden[:5])
    assert all(some[u][v] == pytest.approx(H[u][v]) for u, v, _ in hidden[:5])


@pytest.mark.parametrize("most_nodes", [routes.MOST_NODES, 0], ids=["table", "search"])
def test_far_pairs_from_the_nearest_alone(most_nodes, monkeypatch):
    monkeypatch.setattr(routes, "MOST_NODES", most_nodes)
    places = np.random.default_rng(0).random((50, 2))
    D = np.linalg.norm(places[:, None] - places, axis=2)
    G, hidden = partly(D, nearest(D))
    nxt.tropical_ensemble(G, n_members=2, seed=0).save("fit")
    H = nxt.predict_edges(G, nxt.load_result("fit"))
    assert hidden_error(H, hidden) < 0.8 * error_of_routes(G, hidden)
    assert coverage(H, hidden) > 0.75


def test_landmarks():
    is_landmark = np.arange(N) < 5
    G, hidden = partly(streets(), is_landmark | is_landmark[:, None])
    H = nxt.predict_edges(G, nxt.tropical_ensemble(G, n_members=4, seed=0))
    assert hidden_error(H, hidden) < 0.6 * error_of_routes(G, hidden)
    assert coverage(H, hidden) > 0.8


def test_noisy_distances_are_not_held_to_their_routes():
    D = streets() * np.random.default_rng(0).lognormal(0, 0.2, (N, N))
    G, hidden = partly(D, at_random(0.6))
    H = nxt.predict_edges(G, nxt.tropical_ensemble(G, weight_kind="distance", n_members=10, seed=0))
    shortest = nx.floyd_warshall_numpy(G)
    assert np.mean([H[u][v]["weight_high"] > shortest[u, v] for u, v, _ in hidden]) > 0.5
    assert coverage(H, hidden) > 0.8


def test_twins_and_components(said):
    D = streets()[np.ix_(*[[0, *range(N - 1)]] * 2)]
    side = np.arange(N) < 20
    is_known = at_random(0.7) & (side == side[:, None])
    is_known[0, :3] = True
    is_known[1, 2] = False
    G, _ = partly(D, is_known)
    fit = nxt.tropical_ensemble(G, n_members=4, seed=0)
    assert not nxt.predict_edges(G, fit).has_edge(0, 25)
    H = nxt.predict_edges(G, fit, ebunch=nx.non_edges(G))
    assert H[1][2]["weight"] == pytest.approx(D[0, 2])
    assert "No measured route joins 200 pairs" in said.text
    assert H[0][25]["weight_high"] == np.inf
    with refused("No measured route.*cannot be drawn"):
        next(nxt.sample_networks(G, fit, ebunch=[(0, 25)]))


def test_societies_are_no_distances(society):
    rng = np.random.default_rng(0)
    size = rng.lognormal(0, 0.3, N)
    made = [np.outer(size, size), size + size[:, None], rng.uniform(3, 5, (N, N))]
    graphs = [nx.karate_club_graph(), nx.les_miserables_graph(), society]
    graphs += [partly(D, at_random(0.7))[0] for D in made]
    assert not any(observe(G).kind.is_distance for G in graphs)


def test_parallel_roads_count_by_the_shortest():
    G = nx.MultiGraph(partly(streets(), at_random(2))[0])
    short = G[0][1][0]["weight"]
    G.add_edge(0, 1, weight=50.0, road="long")
    assert nxt.predict_edges(G, ebunch=[], seed=0)[0][1] == {"weight": short, "observed": True}
    sets = [[0, 2, 3], [4, 5], [6, 7], [1, *range(8, N)]]
    result = nxt.tropical_trifactorize(G, sets, semiring="min_plus", max_iter=1, seed=0)
    result.save("fit")
    assert result.parts.R[0, 0] == short
    H = nxt.predict_edges(G, nxt.load_result("fit"), calibrate=False)
    assert H[0][1]["weight"] == short


def test_the_three_steps_get_the_same_gains_and_warn_of_negative_lengths(said):
    G, hidden = partly(streets(), at_random(0.4))
    result = nxt.tropical_trifactorize(G, "random", semiring="min_plus", seed=0)
    H = nxt.predict_edges(G, result)
    hidden = [(u, v, w) for u, v, w in hidden if H.has_edge(u, v)]
    assert hidden_error(H, hidden) < 0.6 * error_of_routes(G, hidden)
    raw = nxt.predict_edges(G, result, calibrate=False)
    assert min(w for *_, w in raw.edges(data="predicted_weight", default=0)) < 0
    assert "Dijkstra" in said.text


def test_evaluate_shows_the_shortest_route():
    scores = nxt.evaluate(partly(streets(), at_random(0.5))[0], repeats=1, seed=0)
    assert scores["ensemble"].rmse_p < scores["shortest_path"].rmse_p < scores["mean"].rmse_p


def test_what_cannot_be_a_distance_is_refused():
    G = nx.Graph([(0, 1, {"weight": -1.0, "hours": 1}), (1, 2, {"weight": 2.0, "hours": 1})])
    with refused(r"Edge \(0, 1\) has the weight -1"):
        nxt.predict_edges(G, weight_kind="distance")
    G[0][1]["weight"] = 1
    with refused("a weight is a rate"):
        nxt.predict_edges(G, weight_kind="distance", effort="hours")


@pytest.mark.parametrize("shape", [nx.path_graph, nx.cycle_graph, nx.star_graph])
def test_links_that_only_join_the_places_give_routes_with_wide_bounds(shape, said):
    G = shape(20)
    nx.set_edge_attributes(G, 1.5, "weight")
    H = nxt.predict_edges(G, weight_kind="distance", seed=0)
    route = nx.shortest_path_length(G, 1, 10, weight="weight")
    assert H[1][10]["weight"] == pytest.approx(route)
    assert H[1][10]["weight_low"] < route / 5
    assert "Too few distances" in said.text


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_nearest_pairs_are_known_in_any_unit(unit):
    D = streets()
    observations = observe(partly(unit * D, nearest(D))[0])
    assert observations.distances.unlisted_are_far


def test_the_bounds_of_far_pairs_on_a_globe_reach_their_routes():
    places = np.random.default_rng(0).normal(size=(40, 3))
    places /= np.linalg.norm(places, axis=1)[:, None]
    D = np.arccos((places @ places.T).clip(-1, 1))
    G, hidden = partly(D, nearest(D, count=20))
    assert (
        coverage(nxt.predict_edges(G, nxt.tropical_ensemble(G, n_members=2, seed=0)), hidden) > 0.85
    )


def links(seed=0):
    """The short links between random places, of which a fifth have no length; and those."""
    G = nx.random_geometric_graph(150, 0.12, seed=seed)
    lengths = [(u, v, math.dist(G.nodes[u]["pos"], G.nodes[v]["pos"])) for u, v in G.edges]
    G.add_weighted_edges_from(edge for k, edge in enumerate(lengths) if k % 5)
    return G, lengths[::5]


@pytest.mark.parametrize("kind", [None, "distance"])
def test_an_edge_without_a_length_is_like_the_other_edges(kind):
    G, hidden = links()
    H = nxt.predict_edges(G, ebunch=hidden, weight_kind=kind, seed=0)
    assert H.graph["weight_kind"] == "distance"
    assert hidden_error(H, hidden) < 0.8 * np.std([w for *_, w in hidden])


def test_far_pairs_are_not_imitated_if_none_is_asked_for(monkeypatch):
    G, hidden = links()
    with_far = nxt.predict_edges(G, nxt.tropical_ensemble(G, seed=0), ebunch=hidden)
    monkeypatch.setattr("nx_tropical._models.gap_patterns.FarPairs.folds", None)
    assert nxt.predict_edges(G, ebunch=hidden, seed=0).adj == with_far.adj


def test_edges_that_were_removed_are_known_by_their_routes():
    G, hidden = links()
    G.remove_edges_from(hidden)
    fit = nxt.tropical_ensemble(G, n_members=10, seed=0)
    H = nxt.predict_edges(G, fit, ebunch=hidden)
    assert hidden_error(H, hidden) < 0.8 * np.std([w for *_, w in hidden])
    scores = nxt.evaluate(G, ["ensemble"], repeats=1, seed=0)
    assert scores["ensemble"].rmse_p < scores["mean"].rmse_p


def test_filling_the_far_pairs_of_a_map_leaves_its_links_as_they_are():
    G, hidden = links()
    fit = nxt.tropical_ensemble(G, n_members=10, absent="unknown", seed=0)
    few, every = nxt.predict_edges(G, fit, ebunch=hidden), nxt.predict_edges(G, fit)
    assert all(few[u][v] == pytest.approx(every[u][v]) for u, v, _ in hidden)
    assert nx.floyd_warshall_numpy(every) == pytest.approx(nx.to_numpy_array(every))
    assert max(w for *_, w in every.edges(data="weight")) > 0.8


@pytest.mark.parametrize("kind", [None, "distance"])
def test_a_remote_place_lies_within_both_triangle_bounds(kind, said):
    G = nx.Graph((u, v, {"weight": v - u}) for u, v in nx.complete_graph(12).edges)
    G.add_edge(0, "far", weight=1000)
    H = nxt.predict_edges(G, weight_kind=kind, seed=0)
    for node in range(1, 12):
        edge = H[node]["far"]
        assert 999.99 - node <= edge["weight_low"] < edge["weight"] < edge["weight_high"]
        assert edge["weight_high"] <= 1000.01 + node
    assert "mistyped" not in said.text


def test_the_lower_bound_holds_where_no_table_is_made(monkeypatch):
    monkeypatch.setattr(routes, "MOST_NODES", 0)
    G = nx.Graph((u, v, {"weight": v - u}) for u, v in nx.complete_graph(12).edges)
    G.add_edge(0, "far", weight=1000)
    assert nxt.predict_edges(G, weight_kind="distance", seed=0)[1]["far"]["weight_low"] >= 999


def plane(seed=0):
    points = 100 * np.random.default_rng(seed).random((N, 2))
    return partly(np.linalg.norm(points[:, None] - points, axis=2), at_random(0.5))


@pytest.mark.parametrize("other", [[("x", "y", 10.0)], [("x", "y", 0.01), ("y", "z", 300.0)]])
def test_a_second_component_changes_nothing_in_the_first(other):
    G, hidden = plane()
    alone = hidden_error(nxt.predict_edges(G, ebunch=hidden, seed=0), hidden)
    G.add_weighted_edges_from(other)
    assert hidden_error(nxt.predict_edges(G, seed=0), hidden) < alone + 0.2 < 0.5


@pytest.mark.parametrize("factor", [0.1, 10, 1000])
def test_one_mistyped_distance_is_named_and_set_aside(factor, said):
    G, hidden = plane()
    u, v, true = sorted(G.edges(data="weight"), key=lambda edge: edge[2])[G.size() // 2]
    G[u][v]["weight"] *= factor
    H = nxt.predict_edges(G, nxt.tropical_ensemble(G, seed=0))
    assert f"Edge ({u}, {v}) has the distance" in said.text and "not learned" not in said.text
    assert hidden_error(H, hidden) < 0.5 and H[u][v]["weight"] == true * factor
    assert H[u][v]["predicted_weight"] == pytest.approx(true, rel=0.02)


def test_held_out_weights_overrule_a_kind_that_is_wrong(society, said):
    known, hidden = nxt.hold_out_edges(society, 0.3, seed=0)
    errors = [
        hidden_error(nxt.predict_edges(known, ebunch=hidden, weight_kind=kind, seed=0), hidden)
        for kind in ("amount", "distance")
    ]
    assert errors[1] < 1.15 * errors[0] and "speak against weight_kind='distance'" in said.text
