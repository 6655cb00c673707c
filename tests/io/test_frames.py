"""DataFrames, arrays and the files of R read as a text file of the same data does."""

import bz2
import datetime
import gzip
import json
import lzma
import struct
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import rdata
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse
from support import read, refused, weights

import nx_tropical as nxt

FORMS = Path(__file__).parent / "forms"
EXPECTED = json.loads((FORMS / "expected.json").read_text())
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def whole(G):
    """All that a graph holds, with its labels as text."""
    key = (
        (lambda u, v: (str(u), str(v))) if G.is_directed() else (lambda *x: frozenset(map(str, x)))
    )
    return (
        {str(node): data for node, data in G.nodes(data=True)},
        {key(u, v): data for u, v, data in G.edges(data=True)},
        {name: {key(*p) for p in x} if name == "impossible" else x for name, x in G.graph.items()},
    )


@pytest.mark.parametrize(
    "name",
    [
        "code-for-unknown.csv",
        "contests.csv",
        "counts-in-scans.csv",
        "date-and-animal.csv",
        "groups-in-one-cell.csv",
        "groups-log.csv",
        "matrix-headed-id.csv",
        "members-in-columns.csv",
        "nominations.csv",
        "presence-or-na.csv",
        "rates.csv",
        "replicates.csv",
        "sampling-periods.csv",
        "taxonomy-columns.csv",
        "web-headed-ind.csv",
        "wide-pair-table.csv",
    ],
)
@pytest.mark.parametrize("load", [pd.read_csv, lambda path: pl.read_csv(path, null_values="NA")])
def test_a_frame_reads_as_its_file(name, load):
    options = EXPECTED[name].get("options", {})
    frame = load(FORMS / name)
    assert whole(nxt.read_network(frame, **options)) == whole(
        nxt.read_network(FORMS / name, **options)
    )
    assert frame.equals(load(FORMS / name))


def test_labels_keep_their_type():
    day = datetime.date(2031, 5, 1)
    frame = pd.DataFrame(
        {"source": [7, (1, 2), day], "target": [2.5, "007", 7], "weight": [1, 2, 3]}
    )
    assert [(type(node), node) for node in nxt.read_network(frame)] == [
        (type(node), node) for node in (7, 2.5, (1, 2), "007", day)
    ]
    log = pd.DataFrame({"flock": [1, 1, 2], "bird": [10, 11, 10]})
    assert list(nxt.read_network(log, group="flock", member="bird")) == [10, 11]
    assert list(nxt.read_network(np.array([[0, 1], [1, 0], [1, 1]]), layout="groups")) == [1, 0]


def test_the_index_of_chosen_rows_is_no_column():
    frame = pd.DataFrame({"a": [1, 2, 3, 1], "b": [2, 3, 1, 3], "n": [5, 6, 7, 8]}, [4, 9, 11, 12])
    assert weights(nxt.read_network(frame.iloc[:3])) == {
        frozenset(pair): n for pair, n in [((1, 2), 5), ((2, 3), 6), ((1, 3), 7)]
    }


def test_what_pandas_makes_of_a_log():
    log = pd.DataFrame({"winner": [*"aabc"], "loser": [*"bbca"], "day": [1, 1, 1, 2]})
    wins = {("a", "b"): 2, ("b", "c"): 1, ("c", "a"): 1}
    assert weights(nxt.read_network(pd.crosstab(log.winner, log.loser))) == wins
    assert weights(nxt.read_network(log.groupby(["winner", "loser"]).size().to_frame("n"))) == wins
    lists = log.groupby("day").winner.agg(list).to_frame()
    assert nxt.read_network(lists, member="winner")["a"]["b"]["count"] == 1


def test_numbers_name_the_columns_that_are_labelled_so():
    frame = pd.DataFrame([("x", "a", "b", 3.0), ("y", "b", "c", 4.0)])
    assert nxt.read_network(frame, source=1, target=2, weight=3)["b"]["c"]["weight"] == 4


def test_an_individual_that_was_never_observed_stays():
    W = np.array([[np.nan] * 3, [np.nan, 0, 2], [np.nan, 2, 0]])
    for given_as in (W, np.ma.masked_invalid(W), pd.DataFrame(W), pl.DataFrame(W)):
        G = nxt.read_network(given_as)
        assert list(G.edges(data="weight")) == [(0, 1, None), (0, 2, None), (1, 2, 2)]


@given(
    st.tuples(st.integers(2, 5), st.integers(2, 5)).flatmap(
        lambda shape: arrays(float, shape, elements=st.sampled_from([0, 0, 1, 2.5, 99, np.nan]))
    ),
    st.sampled_from([{}, {"directed": True}, {"both_ways": "sum"}, {"missing": [99]}]),
)
def test_a_sparse_matrix_reads_as_the_dense_one(W, options):
    if W.shape[0] == W.shape[1]:  # a triangle of NA is unused, which no sparse matrix stores
        W = np.nan_to_num(W)
    dense = nxt.read_network(W, layout="matrix", **options)
    assert whole(nxt.read_network(sparse.csr_array(W), **options)) == whole(dense)


def test_a_large_sparse_matrix_is_never_made_dense():
    W = sparse.coo_array(([1.0, 1.0], ([5, 99_999], [99_999, 5])), shape=(100_000, 100_000))
    assert list(nxt.read_network(W).edges) == [(5, 99_999)]


def test_an_error_names_the_cell():
    frame = pd.DataFrame({"source": [*"ab"], "target": [*"bc"], "weight": [1, "?"]}, [10, 20])
    with refused("The DataFrame, row 20: '\\?' is not a number, in column 'weight'"):
        nxt.read_network(frame)
    with refused("row 1: .* lacks its target"):
        nxt.read_network(pl.DataFrame({"from": [*"ab"], "to": ["b", None], "weight": [1, 2]}))
    with refused("the table is empty"):
        nxt.read_network(frame.iloc[:0])
    with refused("path must be a file name or a Path, a DataFrame"):
        nxt.read_network([[0, 1], [1, 0]])


@pytest.mark.parametrize(
    "call",
    [
        nxt.predict_edges,
        nxt.tropical_ensemble,
        nxt.four_partition,
        nxt.evaluate,
        nxt.hold_out_edges,
        nxt.sample_networks,
        nxt.association_network,
        nxt.draw_predictions,
        nxt.plot_matrix,
        lambda table: nxt.write_network(table, "out.csv"),
        lambda table: nxt.regress_nodes(table, nx.degree, traits=["sex"]),
        lambda table: nxt.regress_pairs(table, traits=["sex"]),
        lambda table: nxt.measure_intervals(table, nx.degree),
        lambda table: nxt.predict_edges(nx.karate_club_graph(), related={"kin": table}),
    ],
)
@pytest.mark.parametrize("table", [pd.DataFrame(np.eye(4)), pl.DataFrame(np.eye(4)), np.eye(4)])
def test_a_table_in_place_of_a_graph_is_sent_to_the_reader(call, table):
    with refused("read_network"):
        call(table)


CONTESTS = pd.DataFrame(
    {
        "winner": pd.Categorical(["Åsa", "Bo", "Åsa"]),
        "loser": np.array(["Bo", "Cy", "Cy"], object),
        "count": pd.array([2, None, 5], "Int32"),
    }
)
WINS = {("Åsa", "Bo"): 2, ("Bo", "Cy"): None, ("Åsa", "Cy"): 5}


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_an_r_data_frame_with_factors_and_na(pack):
    rdata.write_rds("plain.rds", CONTESTS, compression=None)
    assert weights(read(pack(Path("plain.rds").read_bytes()))) == WINS


def test_objects_and_items_are_chosen_by_sheet():
    square = np.array([[0, 1.5], [1.5, 0]])
    rdata.write_rda(
        "study.RData", {"years": [square, 2 * square], "all": {"wins": CONTESTS}, "n": 3}
    )
    with refused(r"'years\$1', 'years\$2', 'all\$wins' all hold tables; choose one with sheet="):
        nxt.read_network("study.RData")
    assert weights(nxt.read_network("study.RData", sheet="wins")) == WINS
    assert nxt.read_network("study.RData", sheet="years$2")["1"]["2"]["weight"] == 3


def test_an_r_file_cannot_ask_for_any_amount_of_memory():
    def symbol(text):
        return struct.pack(">iii", 1, 0x40009, len(text)) + text

    head = b"X\n" + struct.pack(">iiii", 3, 0x40300, 0x30500, 5) + b"UTF-8"
    kind = struct.pack(">i", 2) + symbol(b"compact_intseq") + struct.pack(">i", 254)
    sequence = struct.pack(">iiddd", 14, 3, 2e9, 1, 1)
    with refused("larger than the limit"):
        read(head + struct.pack(">i", 238) + kind + sequence + struct.pack(">i", 254))
    with refused("damaged"):
        read(gzip.decompress((FORMS / "matrix.rds").read_bytes())[:-40])


def test_without_rdata_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "rdata", None)
    with refused("pip install rdata"):
        nxt.read_network(FORMS / "matrix.rds")


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("key", ["edges", "links"])
def test_node_link_json(kind, key):
    G = kind([("a", "b", {"weight": 2.0}), ("b", "c", {})], absent="zero")
    G.add_node("d", sex="F")
    assert whole(read(json.dumps(nx.node_link_data(G, edges=key)))) == whole(G)


def test_links_that_count_the_nodes_from_0():
    nodes = [{"name": "Ash"}, {"name": "Bo"}]
    link = {"source": 1, "target": 0, "value": 2}
    assert read(json.dumps({"nodes": nodes, "links": [link, link]}))["Ash"]["Bo"]["weight"] == 4
    with refused("is no node"):
        read(json.dumps({"nodes": nodes, "links": [link | {"source": 2}]}))


def test_a_square_frame_with_labels_on_its_rows_only():
    W = np.array([[0, 2, 0], [2, 0, 1], [0, 1, 0]])
    assert nxt.read_network(pd.DataFrame(W, [*"abc"]))["b"]["c"]["weight"] == 1
    assert weights(nxt.read_network(pd.DataFrame(W).iloc[[2, 0, 1]])) == weights(
        nxt.read_network(W)
    )
    with refused("could be nodes or edges"):
        nxt.read_network(np.array([[0, 0, 3], [1, 2, 0], [2, 0, 1], [4, 1, 1]]))


def test_a_huge_shape_with_one_entry_is_refused():
    with refused("only 1 stored"):
        nxt.read_network(sparse.coo_array(([1.0], ([5], [7])), shape=(9_000_000, 9_000_000)))
