"""Explanations add up and name the cause, and the factors of a result count where they can."""

import networkx as nx
import numpy as np
import pytest
from support import estimates, refused

import nx_tropical as nxt
from nx_tropical._cli import main
from nx_tropical._models.blocks.recipe import uses

N = 24


def symmetric(seed, sigma=1.0):
    upper = np.triu(np.random.default_rng(seed).lognormal(0, sigma, (N, N)), 1)
    return upper + upper.T


def without(W, u, v, kind=nx.Graph):
    G = kind(W * (1 - np.eye(N)))
    G.add_edge(u, v)
    G[u][v].clear()
    return G


def explained(G, u, v, result):
    """The explanation, once it is seen to agree with predict_edges and to add up."""
    why = nxt.explain_edge(G, u, v, result)
    edge = nxt.predict_edges(G, result)[u][v]
    reported = [edge.get(name) for name in ("predicted_weight", "weight_low", "weight_high")]
    assert [why.estimate, why.low, why.high] == pytest.approx(reported)
    assert why.usual + sum(why.parts.values()) == pytest.approx(why.estimate)
    return why


def share(why, name):
    return abs(why.parts.get(name, 0)) / sum(map(abs, why.parts.values()))


def fit(G, **options):
    return nxt.tropical_ensemble(G, n_members=10, seed=0, **options)


def test_a_related_cause_gets_the_largest_part_and_a_decoy_almost_none():
    cause, decoy = symmetric(0), symmetric(1)
    cause[0, 1] = cause[1, 0] = decoy[0, 1] = decoy[1, 0] = 8
    G = without(cause * symmetric(2, 0.2), 0, 1)
    why = explained(G, 0, 1, fit(G, related={"cause": nx.Graph(cause), "decoy": nx.Graph(decoy)}))
    assert share(why, "related 'cause'") > 0.6 and share(why, "related 'decoy'") < 0.05
    assert "cause" in str(why) and why.path is None
    assert len(nxt.plot_explanation(why).patches) == len(why.parts)


def test_sociable_ends():
    size = np.r_[3, 3, np.random.default_rng(0).lognormal(0, 0.5, N - 2)]
    G = without(np.outer(size, size) * symmetric(0, 0.2), 0, 1)
    assert share(explained(G, 0, 1, fit(G)), "the two ends") > 0.6


def test_a_shared_circle_is_told_by_its_partners():
    circle = np.arange(N) % 4
    G = without(np.where(circle == circle[:, None], 8, 1) * symmetric(0, 0.2), 0, 4)
    why = explained(G, 0, 4, fit(G))
    assert share(why, "common partners") + share(why, "tropical factors") > 0.75
    assert [circle[partner] for partner, *_ in why.partners] == [0, 0, 0]


def test_the_reverse_arc():
    W = symmetric(0) * np.random.default_rng(1).lognormal(0, 0.1, (N, N))
    W[1, 0] = 7
    G = without(W, 0, 1, nx.DiGraph)
    assert share(explained(G, 0, 1, fit(G)), "the reverse arc") > 0.6


def test_the_trait_of_a_lost_individual():
    clan = np.arange(N) % 2
    G = nx.Graph(np.where(clan == clan[:, None], 8, 1) * symmetric(0, 0.2))
    for data in G[0].values():
        data.clear()
    nx.set_node_attributes(G, {u: {"clan": "ab"[clan[u]], "age": u * 7 % 11} for u in G})
    why = explained(G, 0, 2, fit(G, traits=["clan", "age"]))
    assert share(why, "trait 'clan'") > 0.6 and share(why, "trait 'age'") < 0.05


def test_with_effort_a_pair_has_its_own_record():
    G = nx.Graph(np.random.default_rng(0).poisson(20 * symmetric(0, 0.5)) / 20)
    nx.set_edge_attributes(G, 20, "hours")
    G[0][1]["weight"] = 4
    G[0][2].clear()
    result = fit(G, effort="hours")
    assert share(explained(G, 0, 1, result), "its own observations") > 0.6
    assert "its own observations" not in explained(G, 0, 2, result).parts


def test_missed_ties_and_contests_add_up():
    G = nx.karate_club_graph()
    assert explained(G, 0, 9, fit(G, absent="unsure")).parts["the chance of no tie"] < 0
    wins = nx.DiGraph((u, v, {"weight": 3}) for u, v in nx.complete_graph(8).edges if v - u < 5)
    G = nxt.contest_network(wins)
    for effort in ("effort", None):
        why = explained(G, 0, 7, fit(G, effort=effort))
        assert why.usual == 0.5 and why.parts["the two ends"] > 0.2


def test_a_distance_names_its_route():
    G = nx.Graph((u, v, {"weight": v - u}) for u in range(N) for v in range(u + 1, min(u + 4, N)))
    why = explained(G, 20, 2, fit(G, weight_kind="distance"))
    assert share(why, "routes") == 1 and nx.path_weight(G, why.path, "weight") == 18
    assert why.path[0] == 20


@pytest.fixture(scope="module")
def journeys():
    whole, truth = nxt.datasets.simulated_journeys(seed=0)
    G, _ = nxt.hold_out_edges(whole, 0.3, seed=0)
    return G, truth.sets, [(u, v) for u in truth.X for v in truth.Z if not G.has_edge(u, v)]


def test_annealed_factors_give_the_estimates_and_their_path_explains_them(journeys, said):
    G, sets, pairs = journeys
    result = nxt.tropical_trifactorize(G, sets, method="annealed", semiring="min_plus", seed=0)
    H = nxt.predict_edges(G, result)
    assert [H.edges[x]["weight"] for x in pairs] == pytest.approx(
        [H.edges[x]["factor_weight"] for x in pairs], rel=0.02
    )
    why = explained(G, *pairs[0], result)
    assert why.path == result.path(*pairs[0]) and share(why, "tropical factors") > 0.9
    assert "unused" not in said.text


@pytest.mark.parametrize("method", ["triFastSTMF", "annealed"])
def test_factors_that_were_never_fitted_go_unused(journeys, method, said):
    G, sets, pairs = journeys
    result = nxt.tropical_trifactorize(
        G, sets, method=method, semiring="min_plus", max_iter=0, seed=0
    )
    why = explained(G, *pairs[0], result)
    assert "factors went unused" in said.text and "annealed paths" in said.text
    assert why.path is None and share(why, "routes") > 0.9


def test_a_method_gets_the_share_that_it_earns(monkeypatch):
    """Without a trial of paths, its factors alone know that the weights are a tropical product."""
    monkeypatch.setattr("nx_tropical._models.blocks.calibration.Budget.of", lambda *_: None)
    rng = np.random.default_rng(0)
    R = nxt.algebra.max_plus(rng.uniform(0, 9, (60, 3)), rng.uniform(0, 9, (3, 60)))
    whole = nx.Graph((x, 60 + z, {"weight": w}) for (x, z), w in np.ndenumerate(R))
    G, hidden = nxt.hold_out_edges(whole, 0.2, seed=0)
    parts = nxt.four_partition(G, "latent", outer=(range(60), range(60, 120)), ranks=(4, 4))
    H = nxt.predict_edges(G, nxt.tropical_trifactorize(G, parts, method="annealed", seed=0))
    alone = estimates(nxt.predict_edges(G, ebunch=hidden, seed=0))
    errors = [
        np.mean([abs(found[u, v] - w) for u, v, w in hidden]) for found in (estimates(H), alone)
    ]
    assert errors[0] < 0.7 * errors[1]


def test_the_three_steps_say_what_they_leave(said):
    G = nx.karate_club_graph()
    G[0][1].clear()
    result = nxt.tropical_trifactorize(G, [range(14), [14, 15], [16, 17], range(18, 34)])
    assert nxt.predict_edges(G, result)[0][1]["weight"] > 0 and "within a set" not in said.text
    assert "weight" not in nxt.predict_edges(G, result, calibrate=False)[0][1]
    assert "1 edge within a set" in said.text


def test_latent_nodes_come_in_the_order_of_their_use():
    G = nx.karate_club_graph()
    result = nxt.tropical_trifactorize(G, "latent", seed=0)
    for counts in uses((result.G1, result.S, result.G2), "max_plus"):
        assert counts.sum(axis=0).argmax() == 0
    assert np.nansum(np.abs(result.parts.R - result.reconstruct())) == pytest.approx(result.b_norm)
    assert "triFastSTMF" in result._repr_html_() and "members" in fit(G)._repr_html_()


def test_the_command_and_a_pair_without_an_estimate(capsys):
    nxt.write_network(nx.karate_club_graph(), "club.csv")
    assert main(["explain", "club.csv", "0", "9", "--plot", "why.png"]) == 0
    assert capsys.readouterr().out.startswith("The estimate for 0 and 9 is")
    with refused("no estimate to explain"):
        nxt.explain_edge(nx.karate_club_graph(), 0, 9, impossible=[(0, 9)])


def test_a_method_is_judged_on_weights_that_it_was_not_given(said):
    """Its start is the graph's own edges, so on noise it can only win by having seen them."""
    G = nx.Graph(symmetric(0))
    nxt.predict_edges(G, nxt.tropical_trifactorize(G, "random", max_iter=0, seed=0))
    assert "factors went unused" in said.text


@pytest.mark.parametrize("options", [{}, {"absent": "unsure", "traits": ["club"]}])
def test_the_estimate_in_hand_is_explained_by_its_own_fit(options):
    H = nxt.predict_edges(nx.karate_club_graph(), ebunch=[(0, 33)], **options)
    why = nxt.explain_edge(H.copy(), 33, 0)
    assert [why.estimate, why.high] == [H[0][33]["weight"], H[0][33]["weight_high"]]
    assert why.usual + sum(why.parts.values()) == pytest.approx(why.estimate, abs=1e-12)
    assert not {"no one cause", "the difference between two fits"} & why.parts.keys()
    assert ("assumes that the two have a tie" in " ".join(str(why).split())) == (not options)


def test_a_graph_without_its_seed_shows_the_difference_from_a_new_fit_as_such():
    H = nxt.predict_edges(nx.karate_club_graph(), ebunch=[(0, 33)], seed=1)
    del H.graph["fitted_with"]
    other, same = (nxt.explain_edge(H, 0, 33, seed=seed) for seed in (2, 1))
    assert other.estimate == same.estimate == H[0][33]["weight"]
    assert other.usual + sum(other.parts.values()) == pytest.approx(other.estimate)
    assert other.parts.keys() - same.parts.keys() == {"the difference between two fits"}


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_the_causes_of_an_unwatched_rate_leave_only_the_noise_of_the_sampler(kind):
    size = np.r_[3, 3, np.random.default_rng(0).lognormal(0, 0.5, N - 2)]
    rates = np.outer(size, size) * symmetric(0, 0.3) * (1 - np.eye(N))
    G = kind(np.random.default_rng(0).poisson(20 * rates) / 20)
    nx.set_edge_attributes(G, 20, "hours")
    G[0][1].clear()
    why = explained(G, 0, 1, fit(G, effort="hours"))
    assert share(why, "the two ends") > 0.5 and share(why, "no one cause") < 0.05


def test_a_digraph_tells_given_from_received():
    wins = nx.DiGraph((u, v, {"weight": 3}) for u, v in nx.complete_graph(8).edges if v - u < 5)
    told = " ".join(str(nxt.explain_edge(wins, 0, 7, fit(wins))).split())
    assert "weights given by 0" in told and "weights received by 7" in told
    G = nxt.contest_network(wins)
    told = " ".join(str(nxt.explain_edge(G, 0, 7, effort="effort", seed=0)).split())
    assert "0 won a mean share of 1." in told and "7 won a mean share of 0." in told


def test_nothing_suggests_that_unused_factors_gave_an_estimate(society, said):
    result = nxt.tropical_trifactorize(society, "random", max_iter=0, seed=0)
    H = nxt.predict_edges(society, result)
    u, v = next((u, v) for u, v, known in H.edges(data="observed") if known is False)
    why = nxt.explain_edge(H, u, v, result)
    assert "factors went unused" in said.text and "no part" in " ".join(str(why).split())
    assert "tropical factors" not in why.parts and why.path is None
    assert "went unused" in nxt.plot_factors(result).get_suptitle()
