"""What each kind of input gets, from the one-call form and from the three steps."""

import copy
import math
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import estimates, refused

import nx_tropical as nxt


def one_call(G, **options):
    return nxt.predict_edges(G, nxt.tropical_ensemble(G, n_members=8, seed=0), **options)


def three_steps(G, **options):
    return nxt.predict_edges(G, nxt.tropical_trifactorize(G, "latent", seed=0), **options)


@pytest.fixture(params=[one_call, three_steps])
def predict(request):
    return request.param


def assert_sound(H):
    assert estimates(H)
    for *_, data in H.edges(data=True):
        if "predicted_weight" in data:
            assert type(data["predicted_weight"]) is float and math.isfinite(
                data["predicted_weight"]
            )
            assert type(data["observed"]) is bool
            assert ("weight_low" in data) != data["observed"]
        if "weight_low" in data:
            assert (
                -math.inf < data["weight_low"] <= data["weight"] <= data["weight_high"] < math.inf
            )


@pytest.mark.parametrize("data", [{}, {"weight": None}, {"weight": math.nan}])
def test_unknown_weights_are_estimated(society, predict, data):
    society["A01"]["A02"].clear()
    expected = predict(society)["A01"]["A02"]
    society.add_edge("A01", "A02", **data)
    assert predict(society)["A01"]["A02"] == expected
    assert expected["weight"] == expected["predicted_weight"] and expected["observed"] is False


@pytest.mark.parametrize("value", [0, -2, np.float32(1.5), np.int8(3), "3.5"])
def test_odd_weights_are_data_and_stay_as_they_are(society, predict, value):
    society["A01"]["A02"]["weight"] = float(value)
    expected = estimates(predict(society))
    society["A01"]["A02"]["weight"] = value
    H = predict(society)
    assert H["A01"]["A02"]["weight"] is value and H["A01"]["A02"]["observed"]
    assert estimates(H) == expected


@pytest.mark.parametrize("value", [math.inf, "-inf", "heavy", [1], 1j])
def test_bad_weights_are_named(society, predict, value):
    society["A01"]["A02"]["weight"] = value
    with refused(r"Edge \('A01', 'A02'\) has weight .*" + str(value).strip("[]")):
        predict(society)


def test_no_known_weight_names_the_numeric_attributes(predict):
    with refused("attributes are 'count'; choose"):
        predict(nx.Graph([(0, 1, {"count": 2, "kind": "kin"})]))


def test_another_weight_attribute(society):
    G = nx.empty_graph(society)
    G.add_weighted_edges_from(society.edges(data="weight"), weight="minutes")
    H = nxt.predict_edges(G, weight="minutes", seed=0)
    assert estimates(H, "minutes") == estimates(nxt.predict_edges(society, seed=0), "weight")
    assert not estimates(H, "weight")


@pytest.mark.parametrize("value", [0, 2.5, -1])
def test_equal_weights(predict, value):
    G = nx.Graph(nx.cycle_graph(7), absent="unknown")
    nx.set_edge_attributes(G, value, "weight")
    assert [*estimates(predict(G)).values()] == pytest.approx([value] * 21)


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7), st.integers(-2, 50)), max_size=20),
    st.sampled_from([nx.Graph, nx.DiGraph]),
    st.sampled_from(["louvain", "random", "latent"]),
    st.sampled_from(["unknown", "zero"]),
)
def test_small_graphs_with_isolates_components_and_empty_rows(edges, kind, strategy, absent):
    G = nx.empty_graph(9, kind)
    G.add_weighted_edges_from([(0, 1, 3), *edges])
    ensemble = nxt.tropical_ensemble(G, n_members=5, absent=absent, seed=0)
    assert_sound(nxt.predict_edges(G, ensemble))
    assert_sound(nxt.predict_edges(G, nxt.tropical_trifactorize(G, strategy, seed=0)))


def test_one_edge():
    H = nxt.predict_edges(nx.Graph([(0, 1, {"weight": 4}), (1, 2, {})]))
    assert [*estimates(H).values()] == [4, 4]


def test_a_digraph_has_an_estimate_for_each_way(predict):
    G = nx.complete_graph(14, nx.DiGraph)
    nx.set_edge_attributes(G, {(u, v): 1 + u for u, v in G.edges}, "weight")
    G.remove_edges_from([(1, 12), (12, 1)])
    H = predict(G, ebunch=[(1, 12), (12, 1)])
    assert H.is_directed() and H[12][1]["weight"] > 2 * H[1][12]["weight"]


def test_parallel_edges_are_summed_and_loops_kept(society, predict):
    M = nx.MultiGraph(society)
    M.add_edges_from([("A01", "A02", {"weight": 2}), ("A03", "A03", {"weight": 1e9})])
    society["A01"]["A02"]["weight"] += 2
    H = predict(M, ebunch=M.edges)
    assert type(H) is nx.Graph and H["A03"]["A03"] == {"weight": 1e9, "observed": True}
    assert H["A01"]["A02"]["weight"] == society["A01"]["A02"]["weight"]
    assert estimates(H) == estimates(predict(society, ebunch=society.edges))
    M.add_edge("A01", "A02")
    with refused("some have a weight and some have none"):
        predict(M)


def test_any_nodes_views_and_frozen_graphs(society, predict):
    G = nx.relabel_nodes(society, {"A01": 1, "A02": (2, "b"), "A03": frozenset([3]), "A04": 4.5})
    G.graph["site"] = "north"
    G[1][4.5]["kin"] = True
    before = copy.deepcopy(G)
    H = predict(nx.freeze(G).subgraph(list(G)[:20]))
    assert_sound(H)
    assert nx.utils.graphs_equal(G, before) and not nx.is_frozen(H)
    assert H.graph.items() >= G.graph.items() and H.nodes[1] == G.nodes[1] and H[1][4.5]["kin"]


def test_earlier_estimates_are_not_measurements(society, predict):
    H = predict(society)
    again = predict(H)
    assert estimates(again) == estimates(H)
    assert estimates(again, "observed") == estimates(H, "observed")
    assert not estimates(predict(H, interval=None), "weight_low")


def test_ebunch(society, predict):
    society.graph["absent"] = "unknown"
    u, v = min(map(sorted, nx.non_edges(society)))
    H = predict(society, ebunch=(pair for pair in [(v, u), (u, v), ("A01", "A02", {})]))
    assert len(estimates(H)) == 2 and H.number_of_edges() == society.number_of_edges() + 1
    assert H[u][v] == pytest.approx(predict(society)[u][v])
    assert not estimates(predict(society, ebunch=[]))
    with pytest.raises(nx.NodeNotFound, match="'nobody'"):
        predict(society, ebunch=[(u, "nobody")])


def test_a_bipartite_graph_gets_pairs_across_its_sides(predict):
    B = nx.bipartite.random_graph(6, 8, 0.6, seed=0)
    nx.set_edge_attributes(B, {(u, v): u + v for u, v in B.edges}, "weight")
    assert {*estimates(predict(nx.Graph(B, absent="unknown")))} == {
        (u, v) for u in range(6) for v in range(6, 14)
    }


def test_a_result_from_another_graph(society):
    for result in (nxt.tropical_trifactorize(society), nxt.tropical_ensemble(society, n_members=1)):
        with refused("result must come from.*only the result has 'A01'"):
            nxt.predict_edges(society.subgraph(list(society)[1:]), result)
        with refused("G is directed"):
            nxt.predict_edges(society.to_directed(), result)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"absent": "none"}, "absent must be one of 'unknown', 'zero', 'unsure'; got 'none'"),
        ({"interval": 90}, "interval must be a number between 0 and 1"),
        ({"calibrate": "no"}, "calibrate"),
        ({"result": "louvain"}, "result must be"),
        ({"weight": ["weight"]}, "weight must be"),
        ({"ebunch": ("A01", "A02")}, "a pair of nodes"),
        ({"ebunch": [("A01", "A01")]}, "with itself"),
        ({"ebunch": range(10**9)}, "more than 10,000,"),
        ({"G": np.eye(3)}, "NetworkX graph"),
    ],
)
def test_bad_options(society, options, message):
    with refused(message):
        nxt.predict_edges(**{"G": society} | options)


def test_too_many_pairs_or_members(society):
    society.add_nodes_from(range(2000))
    with refused("2,000,000.*ebunch=G.edges"):
        nxt.predict_edges(society, absent="unknown")
    with refused("limit is 16 GB"):
        nxt.tropical_ensemble(society, n_members=10**6)


@pytest.mark.parametrize(
    "make", [int, np.int64, random.Random, np.random.RandomState, np.random.default_rng]
)
def test_seeds(society, make):
    first, again, other = (nxt.four_partition(society, "random", seed=make(s)).X for s in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    "name", ["equal-weights", "isolates", "self-loops", "tiny", "zero-weights"]
)
def test_odd_real_networks(data, name):
    G = nx.read_graphml(data / "animals-odd" / f"{name}.graphml")
    before = copy.deepcopy(G)
    assert_sound(nxt.predict_edges(G, seed=0))
    if len(G) >= 4:
        assert_sound(nxt.predict_edges(G, nxt.tropical_trifactorize(G, seed=0)))
    assert nx.utils.graphs_equal(G, before)


@pytest.mark.parametrize("name", ["all-weights-nan", "no-edges", "no-weights"])
def test_real_networks_without_weights(data, name):
    G = nx.read_graphml(data / "animals-odd" / f"{name}.graphml")
    with refused("No edge .* has a known 'weight'"):
        nxt.tropical_trifactorize(G)
    if G.edges:
        assert nxt.tropical_ensemble(G, seed=0).weight_kind is None


def test_a_number_beside_the_same_text_gets_a_warning(said):
    nxt.hold_out_edges(nx.Graph([(1, 2, {"weight": 1}), ("1", 3, {"weight": 2})]))
    assert "both 1 and '1'" in said.text


@settings(max_examples=15)
@given(
    st.lists(
        st.tuples(
            st.integers(0, 6), st.integers(0, 6), st.none() | st.integers(0, 9), st.integers(0, 3)
        ),
        max_size=25,
    ),
    st.sampled_from([nx.Graph, nx.DiGraph]),
    st.sampled_from(["unknown", "zero", "unsure"]),
    st.sampled_from([None, "hours"]),
)
def test_the_field_settings_work_together_on_any_small_graph(edges, kind, absent, effort):
    G = nx.empty_graph(8, kind)
    G.add_edges_from((u, v, {"weight": w, "hours": hours}) for u, v, w, hours in edges)
    G.add_edge(0, 1, weight=3, hours=2)
    nx.set_node_attributes(G, {node: node % 3 for node in range(6)}, "age")
    other = nx.path_graph(5)
    nx.set_edge_attributes(other, 2, "weight")
    result = nxt.tropical_ensemble(
        G,
        n_members=4,
        absent=absent,
        effort=effort,
        traits=["age"],
        related={"path": other},
        seed=0,
    )
    for *_, data in nxt.predict_edges(G, result).edges(data=True):
        if "weight_low" in data:
            assert (
                0
                <= data["weight_low"]
                <= data["predicted_weight"]
                <= data["weight_high"]
                < math.inf
            )
    [H] = nxt.sample_networks(G, result, count=1, seed=0)
    assert all(0 <= w < math.inf for u, v, w in H.edges(data="weight") if u != v)
