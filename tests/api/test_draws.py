"""Plausible networks, and intervals for their measures."""

from itertools import islice
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy.special import ndtr
from support import read, refused, weights

import nx_tropical as nxt
from nx_tropical._api.draws import _stratified_normals


def strength(H):
    return H.degree(weight="weight")


@pytest.fixture(scope="module")
def G():
    return nxt.datasets.simulated_society(50, days=3, seed=0)


@pytest.mark.parametrize("gaps", ["random", "nodes"])
def test_intervals_for_strength_cover(G, gaps):
    known, hidden = nxt.hold_out_edges(G, 0.3, absent="zero", gaps=gaps, seed=0)
    draws = list(nxt.sample_networks(known, absent="zero", seed=0))
    found = nxt.measure_intervals(draws, strength)
    nodes = [node for node in G if not any(w for *_, w in known.edges(node, "weight"))] or list(G)
    assert (
        np.mean([found[node].low <= strength(G)[node] <= found[node].high for node in nodes]) > 0.75
    )
    measured = {pair: w for pair, w in weights(known).items() if w is not None}
    assert all(
        measured.items() <= weights(H).items() and min(weights(H).values()) > 0 for H in draws
    )
    zeros = np.mean([not H.has_edge(u, v) for H in draws for u, v, _ in hidden])
    assert zeros == pytest.approx(np.mean([w == 0 for *_, w in hidden]), abs=0.08)


def test_a_lost_nodes_errors_are_shared(G):
    known, _ = nxt.hold_out_edges(G, 0.04, absent="zero", gaps="nodes", seed=0)
    [lost] = [node for node in G if not any(w for *_, w in known.edges(node, "weight"))]
    draws = nxt.sample_networks(known, count=300, absent="zero", seed=0)
    rows = np.array([nx.to_numpy_array(H)[list(G).index(lost)] for H in draws])
    assert rows.sum(axis=1).var() > 1.5 * rows.var(axis=0).sum()


def test_a_hundred_draws_cover_the_shared_error_of_each_node_evenly():
    normals = np.array([*islice(_stratified_normals(40, np.random.default_rng(0)), 100)])
    assert (np.arange(100) == np.sort(ndtr(normals) * 100, axis=0).astype(int).T).all()
    assert np.abs(np.corrcoef(normals.T) - np.eye(40)).max() < 0.45


def test_unsure_draws_add_as_many_ties_as_were_missed():
    G = nx.karate_club_graph()
    draws = nxt.sample_networks(G, count=200, absent="unsure", missed=0.25, seed=0)
    assert np.mean([H.number_of_edges() for H in draws]) == pytest.approx(78 / 0.75, abs=2)


def test_with_effort_known_weights_vary_too():
    rng = np.random.default_rng(0)
    G = nxt.association_network(rng.choice(12, 3, replace=False) for _ in range(60))
    first, second = nxt.sample_networks(G, count=2, effort="effort", seed=0)
    assert all(0 <= first[u][v]["weight"] != second[u][v]["weight"] for u, v in G.edges)
    assert first[0][1]["count"] == G[0][1]["count"]


def test_one_fit_serves_draws_that_are_made_one_at_a_time(society, monkeypatch):
    result = nxt.tropical_trifactorize(society, "latent", absent="unknown", seed=0)
    draws = nxt.sample_networks(society, result, count=10**12, seed=0)
    monkeypatch.setattr("nx_tropical._models.blocks.model.Blocks.estimate", None)
    first, second = next(draws), next(draws)
    first["A01"]["A02"]["weight"] = -1
    assert nx.density(first) == 1 and weights(first) != weights(second)
    assert second["A01"]["A02"] == society["A01"]["A02"] and min(weights(second).values()) >= 0


def test_signed_weights_and_the_same_seed(society):
    nx.set_edge_attributes(
        society, {(u, v): np.log(w) for u, v, w in society.edges(data="weight")}, "weight"
    )
    [first], [again] = (
        nxt.sample_networks(society, count=1, seed=0, n_jobs=jobs) for jobs in (1, 2)
    )
    assert weights(first) == weights(again)
    assert any(first[u][v]["weight"] < 0 for u, v in nx.non_edges(society))


def test_measure_intervals_of_one_number():
    found = nxt.measure_intervals(map(nx.empty_graph, range(1, 20)), len, interval=0.8)
    assert found == pytest.approx((10, 2, 18)) and found.median == 10


@pytest.mark.parametrize(
    "networks, measure, message",
    [
        ([], len, "networks is empty"),
        (nx.path_graph(2), len, "an iterable of graphs"),
        ([nx.path_graph(2)], str, "must give a number"),
        ([nx.path_graph(2), nx.path_graph(3)], strength, "only some have 2"),
    ],
)
def test_bad_measures(networks, measure, message):
    with refused(message):
        nxt.measure_intervals(networks, measure)


def clan_sightings(seed, count=200):
    rng = np.random.default_rng(seed)
    chances = np.where(np.arange(18) % 3 == rng.integers(3, size=(count, 1)), 0.5, 0.02)
    return [np.flatnonzero(row).tolist() for row in rng.random(chances.shape) < chances]


def test_draws_from_sightings_keep_the_communities_and_stay_indices():
    clans = [{*range(k, 18, 3)} for k in range(3)]
    truth = nx.community.modularity(nxt.association_network(clan_sightings(0, 20_000)), clans)
    G = nxt.association_network(clan_sightings(1))
    draws = list(nxt.sample_networks(G, effort="effort", count=60, seed=0))
    _, low, high = nxt.measure_intervals(draws, lambda H: nx.community.modularity(H, clans))
    assert low - 0.01 < truth < high + 0.01 and high - low < 0.15
    assert all(0 <= w <= 1 for H in draws for *_, w in H.edges(data="weight"))


def test_groups_survive_a_file_and_a_subgraph_but_not_an_edit(said):
    def warns(G):
        said.clear()
        next(nxt.sample_networks(G, effort="effort", count=1, seed=0))
        return "groups behind these sightings are gone" in said.text

    G = nxt.association_network(clan_sightings(1, 60))
    nxt.write_network(G, "flocks.graphml")
    assert not warns(read(Path("flocks.graphml").read_bytes()).subgraph(map(str, range(9))))
    G[0][3]["weight"] /= 2
    assert warns(G)


def test_draws_of_ratings_stay_on_their_scale():
    rng = np.random.default_rng(0)
    G = nx.complete_graph(14)
    known = {edge: int(rng.integers(1, 6)) for edge in G.edges if rng.random() < 0.7}
    nx.set_edge_attributes(G, known, "weight")
    drawn = {
        w for H in nxt.sample_networks(G, count=20, seed=0) for *_, w in H.edges(data="weight")
    }
    assert drawn == {1, 2, 3, 4, 5}


def test_measures_of_edges_and_measures_that_fail(said):
    graphs = [nx.Graph([(1, 2, {"weight": w})]) for w in (1.0, 2.0, 3.0)]
    assert nxt.measure_intervals(graphs, lambda H: H.edges(data="weight"))[1, 2].median == 2
    values = iter([1.0, np.nan, 3.0])
    assert nxt.measure_intervals(graphs, lambda _: next(values)).median == 2
    assert "NaN" in said.text


def test_lost_individuals_are_drawn_into_one_clan_and_share_it_with_each_other():
    rng = np.random.default_rng(0)
    G = nx.complete_graph(32)
    for u, v in nx.complete_graph(30).edges:
        if rng.random() < 0.75:
            G[u][v]["weight"] = rng.gamma(20) if u % 3 == v % 3 else rng.gamma(0.1)
    clan = np.arange(30) % 3
    purities, together = [], {True: [], False: []}
    for H in nxt.sample_networks(G, absent="zero", count=60, seed=0):
        W = nx.to_numpy_array(H, range(32))
        first, second = (np.bincount(clan, W[lost, :30]) for lost in (30, 31))
        purities.append(first.max() / first.sum())
        together[first.argmax() == second.argmax()].append(W[30, 31])
    assert np.median(purities) > 0.8
    assert np.mean(together[True]) > 4 * np.mean(together[False])


def test_a_measure_that_ignores_the_weights_is_warned_of(said):
    graphs = [nx.Graph([(1, 2, {"weight": w})]) for w in (1.0, 2.0, 3.0)]
    nxt.measure_intervals(graphs, strength)
    nxt.measure_intervals([graphs[0], graphs[0].copy()], lambda H: H.degree)
    assert not said.text
    nxt.measure_intervals(graphs, lambda H: H.degree)
    assert "the same on all networks" in said.text


def test_bounds_allow_for_the_few_groups_in_which_clans_mixed():
    rng = np.random.default_rng(0)
    clans = [range(10), range(10, 20)]
    groups = [rng.choice(clans[k % 2], 6, replace=False).tolist() for k in range(80)]
    G = nxt.association_network([*groups, *3 * [range(20)]])
    draws = nxt.sample_networks(G, effort="effort", seed=0)
    _, low, high = nxt.measure_intervals(draws, lambda H: nx.cut_size(H, *clans, weight="weight"))
    assert high / low > 3  # as for a count of three, and not of three hundred


def test_networks_with_arrays_on_their_edges_can_be_measured():
    graphs = [nx.Graph([(1, 2, {"days": np.arange(3), "weight": w})]) for w in (1.0, 2.0, 3.0)]
    assert nxt.measure_intervals(graphs, strength)[1].median == 2
