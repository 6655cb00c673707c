"""A value is an estimate only while it is the one that we wrote, under that attribute."""

import networkx as nx
import openpyxl
import pytest

import nx_tropical as nxt
from nx_tropical._observations.attributes import measured_weight

GAP = ("0", "1")


def measured(G, weight="weight"):
    """The pair's measurement, or None."""
    found = measured_weight(*GAP, G.edges[GAP], weight)
    return found if found == found else None


def filled(G, weight="weight"):
    return nxt.predict_edges(G, ebunch=G.edges, weight=weight, seed=0)


@pytest.fixture
def G():
    G = nx.relabel_nodes(nx.complete_graph(6), str)
    for k, (*_, data) in enumerate(G.edges(data=True)):
        data.update(weight=1.5 + k, time=5.0, cost=5.0)
    del G.edges[GAP]["weight"], G.edges[GAP]["time"]
    return G


def test_a_measurement_written_over_an_estimate_is_kept(G):
    H = filled(G)
    assert measured(H) is None
    H.edges[GAP]["weight"] = 6.0
    assert filled(H).edges[GAP]["weight"] == 6 and filled(H).edges[GAP]["observed"]
    elsewhere = nxt.predict_edges(H, ebunch=[("2", "3")], seed=0).edges[GAP]
    assert elsewhere == {"weight": 6, "cost": 5, "observed": True}


@pytest.mark.parametrize("order", [("time", "cost", "weight"), ("weight", "cost", "time")])
def test_attributes_that_are_filled_in_turn_stay_what_they_were(G, order):
    """The estimate of the time equals the measured cost."""
    for weight in order:
        G = filled(G, weight)
        assert measured(G, "cost") == 5
        assert measured(G, "time") is None and measured(G) is None
    assert G.edges[GAP]["time"] == 5


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "graphml", "gexf"])
@pytest.mark.filterwarnings("ignore")
def test_files_keep_it(G, suffix):
    H = filled(filled(filled(G), "time"), "cost")
    for weight, expected in {"weight": None, "time": None, "cost": 5}.items():
        nxt.write_network(H, f"a.{suffix}", weight=weight)
        assert measured(nxt.read_network(f"a.{suffix}", weight="weight")) == expected
        nxt.write_network(H, f"a.{suffix}")
        assert measured(nxt.read_network(f"a.{suffix}", weight=weight)) == expected
    H = filled(G)
    H.edges[GAP]["weight"] = 6.0
    nxt.write_network(H, f"a.{suffix}")
    assert measured(nxt.read_network(f"a.{suffix}", weight="weight")) == 6


@pytest.mark.parametrize("typed", [None, 0, 6.5])
@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.filterwarnings("ignore")
def test_a_cell_that_is_typed_over_in_a_workbook(G, typed, transpose):
    nxt.write_network(filled(G), "a.xlsx", layout="matrix")
    book = openpyxl.load_workbook("a.xlsx")
    if typed is not None:
        book["weight"]["C2"] = book["weight"]["B3"] = typed
    book.save("a.xlsx")
    assert measured(nxt.read_network("a.xlsx", transpose=transpose)) == typed


def test_what_an_earlier_release_filled_is_an_estimate_still(G):
    G.edges[GAP].update(time=3.25, predicted_weight=3.25, observed="False")
    assert measured(G, "time") is None and measured(G, "cost") == 5
