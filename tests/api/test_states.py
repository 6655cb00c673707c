"""Written zeros, NA cells, pairs that could not meet, and inputs that would have no effect."""

import datetime
import itertools
import re
from decimal import Decimal

import networkx as nx
import numpy as np
import pytest
from support import coverage, estimates, read, refused

import nx_tropical as nxt
from nx_tropical._observations.traits import read_trait

QUICK = {"n_members": 4, "seed": 0}
FULL = ",a,b,c,d\na,0,2,0,1\nb,2,0,3,0\nc,0,3,0,4\nd,1,0,4,0\n"


@pytest.fixture(scope="module")
def lost():
    """A graph that lists its zeros and has NA for three individuals, and their true weights."""
    society = nxt.datasets.simulated_society(30, days=1, seed=0)
    G = nx.Graph()
    hidden = []
    for u, v in itertools.combinations(society, 2):
        weight = society.get_edge_data(u, v, {"weight": 0})["weight"]
        if u in ("A01", "A02", "A03"):
            G.add_edge(u, v)
            hidden.append((u, v, weight))
        else:
            G.add_edge(u, v, weight=weight)
    return G, hidden


def test_na_rows_beside_zeros_are_no_ties(lost):
    G, hidden = lost
    assert coverage(nxt.predict_edges(G, seed=0), hidden) > 0.8
    scores = nxt.evaluate(G, ["ensemble"], gaps="own", repeats=2, seed=0)
    assert scores["ensemble"].rmse_p > 0.93 * scores["mean"].rmse_p


def test_na_cells_beside_unsure_zeros_are_no_ties_either(lost):
    G, hidden = lost[0].copy(), lost[1]
    G.remove_edges_from([(u, v) for u, v, w in G.edges(data="weight") if w == 0])
    G.graph["absent"] = "zero"
    nxt.tropical_ensemble(G, absent="unsure", **QUICK).save("result")
    H = nxt.predict_edges(G, nxt.load_result("result"))
    assert coverage(H, hidden) > 0.8
    assert len(estimates(H, "probability")) == len([*nx.non_edges(G)])


def test_the_zeros_of_a_full_matrix_are_filled_only_on_request():
    G = read(FULL)
    result = nxt.tropical_ensemble(G, **QUICK)
    for given in (None, result):
        with refused("no NA.*absent='unsure'.*absent='unknown'.*absent='zero'"):
            nxt.predict_edges(G, given)
        assert next(nxt.sample_networks(G, given)).number_of_edges() == 4
    assert nxt.predict_edges(G, absent="unknown").number_of_edges() == 6
    assert nxt.predict_edges(read(FULL.replace("0", ""), blank="zero")).number_of_edges() == 4


def test_impossible_pairs_are_saved_and_passed_on(society, said):
    apart = [(u, v) for u, v in nx.non_edges(society)][:3] + [("A01", "A02")]
    with refused("has the weight .*, but impossible says"):
        nxt.predict_edges(society, impossible=apart)
    society["A01"]["A02"]["weight"] = 0
    nxt.tropical_ensemble(society, impossible=iter(apart), absent="unknown", **QUICK).save("result")
    H = nxt.predict_edges(society, nxt.load_result("result"))
    assert {*map(frozenset, nx.non_edges(H))} == {*map(frozenset, apart)}
    assert {*map(frozenset, H.graph["impossible"])} == {*map(frozenset, apart)}
    assert not nxt.predict_edges(H, ebunch=apart).has_edge("A01", "A02")
    assert "4 of the pairs in ebunch could not meet" in said.text
    assert "could not meet" in [t.get_text() for t in nxt.plot_matrix(H).get_legend().texts]


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,x\na,0,x,1\nb,x,0,0\nx,1,0,0\n",
        "from,to,weight\na,b,x\na,x,1\nb,x,0\n",
    ],
)
def test_a_mark_in_a_file_is_no_label(text):
    G = read(text, impossible=["x"])
    assert {*G} == {"a", "b", "x"} and G.graph["impossible"] == [("a", "b")]
    assert not G.has_edge("a", "b") and G["a"]["x"]["weight"] == 1


def test_any_code_can_mean_unknown():
    G = read("from,to,weight\n1,99,2\n99,3,99.0\n1,3,99\n", missing=["99"])
    assert [*G.edges(data="weight")] == [("1", "99", 2), ("1", "3", None), ("99", "3", None)]
    G = read("focal,partner,seconds\n1,0,0\n1,2,0\n2,3,5\n", missing=["0"])
    assert [*G.edges(data="weight")] == [("1", "2", 0), ("2", "3", 5)]


def test_a_weight_that_changes_over_time_is_refused():
    values = "".join(f'<attvalue for="weight" value="{k}" start="{k}"/>' for k in (1, 2))
    text = f"""<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2"><graph mode="dynamic">
    <attributes class="edge" mode="dynamic"><attribute id="weight" title="Weight" type="float"/>
    </attributes><nodes><node id="a"/><node id="b"/></nodes><edges>
    <edge source="a" target="b"><attvalues>{values}</attvalues></edge></edges></graph></gexf>"""
    with refused("changes over time"):
        read(text)


@pytest.mark.parametrize(
    "options, told",
    [
        ({"sheet": "one"}, "sheet has no effect"),
        ({"weight": "b"}, "weight has no effect"),
        ({"missing": ["77"]}, "no cell holds '77'"),
    ],
)
def test_an_option_that_a_file_cannot_use_is_announced(options, told):
    read(FULL)
    with pytest.warns(UserWarning, match=told):
        nxt.read_network("network", **options)


@pytest.mark.parametrize(
    "spell",
    [
        str,
        Decimal,
        datetime.timedelta,
        lambda days: datetime.date(1970, 1, 1) + datetime.timedelta(days),
        lambda days: np.datetime64(days, "D"),
        lambda days: str(np.datetime64(days, "D")),
    ],
)
def test_quantities_as_people_type_them(spell, said):
    G = nx.empty_graph(4)
    nx.set_node_attributes(G, {0: spell(3), 1: spell(40), 2: spell(7), 3: "about 6"}, "age")
    trait = read_trait(G, tuple(G), "age")
    assert not trait.categorical and "'about 6' is taken for unknown" in said.text
    np.testing.assert_array_equal(trait.values, [3, 40, 7, np.nan])


def test_a_trait_that_is_not_used_is_named(society, said):
    nx.set_node_attributes(society, {node: {"name": node, "kind": "tit"} for node in society})
    nxt.tropical_ensemble(society, traits=["name", "kind"], **QUICK)
    assert "'name' is not used, since it is text that differs" in said.text
    assert "'kind' is not used, since it is the same for all" in said.text


@pytest.mark.parametrize(
    "change, told",
    [
        ("weight", "weights are not those.*They are 60 times as large"),
        ("hours", "efforts are not those.*They are 60 times as large"),
        ("related", "'kin' is not as it was"),
        ("trait", "'group' is not as it was"),
    ],
)
def test_a_result_notices_changed_data(society, change, told, said):
    nx.set_edge_attributes(society, 30, "hours")
    kin = nx.Graph((u, v, {"weight": w**0.5}) for u, v, w in society.edges(data="weight"))
    context = {"effort": "hours", "traits": ["group"], "related": {"kin": kin}}
    nxt.tropical_ensemble(society, **context, **QUICK).save("result")
    said.clear()
    nxt.predict_edges(society, result := nxt.load_result("result"), absent="unknown", **context)
    assert "Fit again" not in said.text
    society.nodes["A01"]["group"] += change == "trait"
    for *_, data in (kin if change == "related" else society).edges(data=True):
        data["hours" if change == "hours" else "weight"] *= 1 if change == "trait" else 60
    with refused(told):
        nxt.predict_edges(society, result, **context)


def test_the_interval_of_a_doubtful_negative_tie_holds_zero():
    G = nx.les_miserables_graph()
    nx.set_edge_attributes(G, {(u, v): -w for u, v, w in G.edges(data="weight")}, "weight")
    H = nxt.predict_edges(G, nxt.tropical_ensemble(G, absent="unsure", missed=0.2, **QUICK))
    doubtful = [data for *_, data in H.edges(data=True) if 0.2 < data.get("probability", 1) < 0.9]
    assert doubtful and all(d["weight_low"] < 0 <= d["weight_high"] for d in doubtful)


@pytest.mark.parametrize(
    "call, told",
    [
        (lambda G: nxt.predict_edges(G, absent="unsure"), "has no effect, since every pair"),
        (lambda G: nxt.sample_networks(G, effort=False), "all draws are the same"),
        (lambda G: nxt.predict_edges(G, calibrate=False, interval=0.5), "interval has no effect"),
        (lambda G: nxt.evaluate(G, ["strength"], semiring="min_plus"), "semiring has no effect"),
    ],
)
def test_an_argument_without_effect_is_announced(call, told, said):
    call(nxt.association_network(map(list, ["ab", "bc", "abd", "cd"] * 2)))
    assert re.search(told, said.text)


@pytest.mark.parametrize("fit", [nxt.predict_edges, nxt.tropical_ensemble])
@pytest.mark.parametrize(("lost", "is_warned"), [(4, True), (3, False)])
def test_a_class_without_any_weight_is_named(fit, lost, is_warned, said):
    rng = np.random.default_rng(0)
    G = nx.complete_graph(16)
    nx.set_node_attributes(G, {u: "young" if u < 4 else "adult" for u in G}, "age")
    for u, _, data in G.edges(data=True):
        if u >= lost:
            data["weight"] = rng.poisson(2)
    fit(G, traits=["age"], seed=0)
    assert ("the 4 nodes whose 'age' is 'young'" in said.text) == is_warned
