"""Traits and related networks."""

import math

import networkx as nx
import numpy as np
import pytest
from support import coverage, estimates, hidden_error, refused

import nx_tropical as nxt

RANGES = nxt.datasets.simulated_society(48, relation="range_overlap", seed=0)


@pytest.fixture(scope="module")
def study():
    G = nxt.datasets.simulated_society(48, traits=True, seed=0)
    known, hidden = nxt.hold_out_edges(G, absent="zero", gaps="nodes", seed=0)
    known.graph["absent"] = "zero"
    return known, hidden, hidden_error(nxt.predict_edges(known, seed=0), hidden)


@pytest.mark.parametrize(
    "context, gain",
    [({"traits": ["age", "group", "sex"]}, 0.92), ({"related": {"ranges": RANGES}}, 0.75)],
)
def test_context_recovers_lost_individuals(study, context, gain):
    known, hidden, without = study
    H = nxt.predict_edges(known, seed=0, **context)
    assert hidden_error(H, hidden) < gain * without
    assert coverage(H, hidden) > 0.8


def test_useless_context_costs_nothing(study):
    known, hidden, without = study
    rng = np.random.default_rng(0)
    G = known.copy()
    for node in G:
        G.add_node(node, name=node, species="tit", lottery=rng.random())
    noise = nx.relabel_nodes(RANGES, dict(zip(G, rng.permutation(list(G)), strict=True)))
    H = nxt.predict_edges(G, traits=["name", "species"], seed=0)
    assert hidden_error(H, hidden) == without
    H = nxt.predict_edges(G, traits=["lottery"], related={"noise": noise}, seed=0)
    assert hidden_error(H, hidden) < 1.01 * without


def test_evaluate_shows_the_error_with_and_without(study):
    scores = nxt.evaluate(study[0], ["ensemble"], gaps="nodes", traits=["group"], repeats=1, seed=0)
    assert list(scores) == ["mean", "ensemble without context", "ensemble"]
    assert scores["ensemble"].rmse_p < 0.9 * scores["ensemble without context"].rmse_p


@pytest.mark.parametrize("absent", ["unknown", "zero", "unsure"])
def test_patchy_context_under_every_absent_is_saved(society, absent, said):
    ages = {"A01": 3, "A02": None, "A03": math.nan, "A04": np.float32(7), "A05": ""}
    nx.set_node_attributes(society, ages, "age")
    nx.set_node_attributes(society, {"A01": True, "A02": False, "A03": True}, "tagged")
    other = nx.DiGraph(
        [("A01", "A02", {"weight": -2}), ("A02", "A03", {}), ("A03", "B", {"weight": 1})]
    )
    context = {"traits": ["age", "tagged", "group"], "related": {"other": other}}
    society.remove_edges_from(list(society.edges)[::2])
    result = nxt.tropical_ensemble(society, n_members=4, absent=absent, seed=0, **context)
    assert "'other' has 3 of the network's 24 nodes" in said.text
    result.save("result")
    H = nxt.predict_edges(society, result, **context)
    assert np.isfinite([*estimates(H).values()]).all()
    assert nx.utils.graphs_equal(nxt.predict_edges(society, nxt.load_result("result")), H)
    with refused("traits must be left out, or be as when result was fitted"):
        nxt.predict_edges(society, result, traits=["age"])


def weighted(*edges):
    return {"related": {"kin": nx.Graph((u, v, {"weight": w}) for u, v, w in edges)}}


@pytest.mark.parametrize(
    "context, message",
    [
        (
            {"traits": ["sex"]},
            "'sex', for which no node has a value. The nodes have 'club', 'size'",
        ),
        ({"traits": ["size"]}, "Node 3 has size inf"),
        ({"traits": {"club": 1}}, "traits must be a list"),
        ({"related": nx.Graph()}, "related must be a dict"),
        (weighted(("0", "1", 1)), "no node in common.*has '0' where the network has 0"),
        (weighted((0, 1, math.inf)), r"related network 'kin': Edge \(0, 1\) has weight inf"),
        (weighted((0, 1, None)), "No edge of the related network 'kin' has a known 'weight'"),
    ],
)
def test_bad_context(context, message):
    G = nx.karate_club_graph()
    G.nodes[3]["size"] = math.inf
    with refused(message):
        nxt.predict_edges(G, **context)


def test_the_papers_method_takes_no_context(society):
    with refused("traits does not apply to a TriFactorization"):
        nxt.predict_edges(society, nxt.tropical_trifactorize(society), traits=["group"])


@pytest.mark.parametrize("gaps", ["the same pairs", "non-edges", "newcomers"])
def test_bounds_hold_where_the_related_network_is_unknown_too(gaps):
    rng = np.random.default_rng(0)
    before = nx.complete_graph(30)
    nx.set_edge_attributes(before, {e: rng.lognormal(0, 0.6) for e in before.edges}, "weight")
    G = nx.complete_graph(30)
    hidden = []
    for u, v, data in before.edges(data=True):
        now = data["weight"] * rng.lognormal(0, 0.05)
        if (u < 4) if gaps == "newcomers" else (rng.random() < 0.25):
            hidden.append((u, v, now))
            del data["weight"]
        else:
            G[u][v]["weight"] = now
    if gaps == "newcomers":
        before.remove_nodes_from(range(4))
    if gaps == "non-edges":
        before.remove_edges_from(hidden)
    nxt.tropical_ensemble(G, related={"before": before}, n_members=10, seed=0).save("fit")
    fit = nxt.load_result("fit")
    assert coverage(nxt.predict_edges(G, fit), hidden) > 0.8
    why = nxt.explain_edge(G, *hidden[0][:2], fit)
    assert abs(why.parts.get("related 'before'", 0)) < 0.01


def test_a_related_network_of_bare_edges_has_the_weight_1():
    G = nx.karate_club_graph()
    bare = nx.Graph(edge for *edge, weight in G.edges(data="weight") if weight > 3)
    bare.add_nodes_from(G)
    ones = bare.copy()
    nx.set_edge_attributes(ones, 1, "weight")
    del G[0][1]["weight"]
    first, second = (nxt.predict_edges(G, related={"kin": H}, seed=0) for H in (bare, ones))
    assert first[0][1] == second[0][1] and first[0][1]["weight"] > 3.5
    assert not nx.get_edge_attributes(bare, "weight")
