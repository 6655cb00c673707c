"""Waves, contests and distances, in the shapes that people keep them in."""

import datetime
import enum
import io
import os
import threading
import warnings
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import io as matlab
from scipy import sparse
from support import read, refused, weights

import nx_tropical as nxt
from nx_tropical._cli import main

SERIES = Path(__file__).parent / "forms" / "series"
MATRIX = np.array([[0, 1, 2], [3, 0, 1], [0, 2, 0]])


def series(source, **options):
    """Each wave's total, and what the user is told."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        waves = nxt.read_series(source, **options)
    return {time: G.size("weight") for time, G in waves.items()}, " ".join(
        str(x.message) for x in caught
    )


def table(names):
    columns = {"from": "Ash", "to": "Bay", "weight": np.arange(len(names)) + 1.0}
    return pd.DataFrame(columns).assign(when=names)


@pytest.mark.parametrize(
    "names",
    [
        ["Q3 19", "Q4 19", "Q1 20"],
        ["11/30", "12/30", "01/31"],
        ["0.25h", "0.5h", "0.75h"],
        ["t-3", "t-2", "t-1"],
        ["wave-1", "wave-2", "wave-10"],
        ["11.2030", "12.2030", "1.2031"],
        ["98", "99", "00"],
        ["25/06/67", "25/06/68", "25/06/69"],
    ],
)
def test_rows_in_order_stay_in_order(names):
    table(names).to_csv("waves.csv", index=False)
    assert list(series("waves.csv", wave="when")[0].values()) == [1, 2, 3]


def test_sorting_is_announced_unless_the_names_are_plainly_times():
    found, told = series(table(["wave 10", "wave 2"]), wave="when")
    assert list(found) == ["wave 2", "wave 10"] and "in the order 'wave 2', 'wave 10'" in told
    assert series(table([2032, 2031]), wave="when") == ({2031: 2, 2032: 1}, "")


def test_a_stated_order_rules():
    order, listed = ["pre", "mid", "post"], ["post", "pre", "mid"]
    Stage = enum.Enum("Stage", order)
    rows = {"from": ["Ash"] * 3, "to": ["Bay"] * 3, "weight": [1.0, 2.0, 3.0]}
    for source in (
        table(pd.Categorical(listed, order, ordered=True)),
        table(pd.Categorical([1, 3, 2], [3, 2, 1], ordered=True)),
        table([Stage[name] for name in listed]),
        pl.DataFrame(rows | {"when": pl.Series(listed, dtype=pl.Enum(order))}),
    ):
        assert list(series(source, wave="when")[0].values()) == [2, 3, 1]
    assert list(series(SERIES / "ordered-factor.rds", wave="stage")[0]) == order


def test_periods_durations_unix_time_and_a_pivot_table():
    quarters = table(pd.PeriodIndex(["2033Q4", "2031Q1", "2031Q2"], freq="Q"))
    assert series(quarters, wave="when", every="year")[0] == {2031: 5, 2033: 1}
    assert list(series(quarters, wave="when")[0].values()) == [2, 3, 1]
    days = table(pd.to_timedelta([10, 2], "D"))
    assert series(days, wave="when")[0] == {172_800: 2, 864_000: 1}
    months = [datetime.date(2031, 1, 1), datetime.date(2031, 2, 1)]
    assert series(SERIES / "unix-times.txt", wave=3, every="month")[0] == dict.fromkeys(months, 2)
    for values in ("weight", ["weight"]):
        pivot = table([2031, 2032]).pivot(index=["from", "to"], columns="when", values=values)
        assert series(pivot, weight=[2031, 2032])[0] == {2031: 1, 2032: 2}


@pytest.mark.parametrize(
    ("name", "options", "totals"),
    [
        ("thousands-point.csv", {"wave": "year"}, [5.75, 1507]),
        ("thousands-comma.csv", {"wave": "year"}, [5.75, 1507]),
        ("footnote.csv", {"wave": "year"}, [5, 9]),
        ("waves.dl", {}, [9, 9]),
        ("pajek-times.net", {}, [4, 7]),
    ],
)
def test_files_of_waves(name, options, totals):
    assert list(series(SERIES / name, **options)[0].values()) == totals


def test_the_ways_of_a_pair_are_merged_alike_in_all_waves():
    Path("w.csv").write_text("wave,from,to,weight\n1,a,b,2\n1,b,a,2\n2,a,b,1\n2,b,a,5\n")
    assert series("w.csv", wave="wave", directed=False)[0] == {1: 4, 2: 6}


def test_arrays_of_r_with_the_waves_first_or_with_repeated_names():
    first, last = (series(SERIES / name)[0] for name in ("waves-first.rds", "repeated-names.rds"))
    assert list(last) == ["wet", "dry", "wet (3)"] and [*first.values()] == [*last.values()]


def test_a_vertex_of_pajek_is_in_its_own_times_only():
    Path("t.net").write_text("*Vertices 3\n1 a [1-*]\n2 b\n3 c [1,3]\n*Edges\n1 2 4 [2-*]\n1 3 1\n")
    assert [list(G) for G in nxt.read_series("t.net").values()] == [
        ["a", "b", "c"],
        ["a", "b"],
        ["a", "b", "c"],
    ]
    assert series("t.net")[0] == {1: 1, 2: 4, 3: 5}


def test_a_matrix_of_effort_for_each_wave():
    efforts = [np.full((3, 3), 10), np.full((3, 3), 20)]
    counts = {"2032": MATRIX, "2031": MATRIX}
    for given in (efforts, np.array(efforts), dict(zip(counts, efforts, strict=True))):
        assert series(counts, effort=given)[0] == pytest.approx({2031: 0.45, 2032: 0.9})
    with refused("holds 1 tables, but there are 2 waves"):
        nxt.read_series(counts, effort=efforts[:1])


@pytest.mark.parametrize(
    ("name", "cells"),
    [("winner", ["a", "c", "draw"]), ("result", ["1", "0", "0.5"]), ("outcome", ["W", "L", "D"])],
)
def test_outcomes(name, cells):
    rows = [f"{pair},{cell}" for pair, cell in zip(["a,b", "a,c", "b,c"], cells, strict=True)]
    text = "\n".join([f"id1,id2,{name}", *rows, "a,d,NA"])
    wins = {("a", "b"): 1, ("c", "a"): 1, ("b", "c"): 0.5, ("c", "b"): 0.5}
    assert weights(read(text, outcome=name)) == wins
    with refused(f"outcome='{name}'"):
        nxt.read_network("network")
    with refused("line 5.* got 'x'.*recode="):
        read(text.replace("NA", "x"), outcome=name)


def test_a_column_of_draws():
    G = read("winner,loser,draw\na,b,FALSE\na,b,TRUE\n", outcome="draw")
    assert weights(G) == {("a", "b"): 1.5, ("b", "a"): 0.5}


@pytest.mark.parametrize(("how", "weight"), [("sum", None), ("mean", 4), ("min", 2), ("max", 7)])
def test_repeated_rows(how, weight):
    text = "from,to,weight\na,b,2\na,b,NA\na,b,3\nb,a,7\n"
    assert read(text, repeats=how, directed=False)["a"]["b"].get("weight") == weight


def test_the_command_takes_the_least_of_repeated_distances(capsys):
    Path("d.csv").write_text("from,to,weight\na,b,3\na,b,4\nb,c,4\n")
    assert main(["predict", "d.csv", "--weight-kind", "distance"]) == 0
    assert "a,b,3.0," in capsys.readouterr().out


@pytest.mark.parametrize("delimiter", [" ", ",", "\t", ";"])
@pytest.mark.parametrize("others", [{}, {"kind": "a, b", "days": 2}])
def test_what_write_edgelist_writes(delimiter, others):
    G = nx.Graph([("a", "b", {"weight": np.float64(1.5)} | others), ("b", "c", {"weight": 4})])
    nx.write_edgelist(G, "edges", delimiter=delimiter)
    assert weights(read(Path("edges").read_text())) == weights(G)


@pytest.mark.parametrize(
    "text",
    [
        "Ash\nBay 1\nCob 2 3\nDun 4 5 6\n",
        "Distances\nAsh;;;\nBay;1;;\nCob;2;3;\nDun;4;5;6\n",
        "Ash 1 2 4\nBay 3 5\nCob 6\nDun\n",
        " 4\nAsh\nBay 1\nCob 2 3\nDun 4 5\n  6\n",
        "4\nAsh 0 1 2 4\nBay 0 3 5\nCob 0 6\nDun 0\n",
        "4\nAsh 0 1 2\n 4\nBay 1 0 3\n 5\nCob 2 3 0\n 6\nDun 4 5 6\n 0\n",
    ],
)
def test_triangles_and_phylip(text):
    G = read(text)
    assert nx.to_numpy_array(G, ["Ash", "Bay", "Cob", "Dun"])[np.tril_indices(4, -1)].tolist() == [
        1,
        2,
        3,
        4,
        5,
        6,
    ]


def test_phylip_keeps_spaces_in_names_and_a_distance_of_zero():
    G = read("3\nPop 1     \nPop 2     0.0\nPop 3     2 2\n")
    assert G["Pop 1"]["Pop 2"]["weight"] == 0 and G.graph["weight_kind"] == "distance"


def test_files_of_matlab_and_numpy():
    expected = weights(read("0 1 2\n3 0 1\n0 2 0\n"))
    for given in (MATRIX, sparse.csc_array(MATRIX * 1.0)):
        matlab.savemat("m.mat", {"net": given, "title": "text"}, do_compression=True)
        assert weights(read(Path("m.mat").read_bytes())) == expected
    sparse.save_npz("m.npz", sparse.coo_array(MATRIX))
    assert weights(read(Path("m.npz").read_bytes())) == expected
    np.savez("two.npz", a=MATRIX, b=2 * MATRIX)
    assert weights(read(Path("two.npz").read_bytes(), sheet="a")) == expected
    assert series("two.npz")[0] == {"a": 9, "b": 18}
    matlab.savemat("m.mat", {"waves": np.dstack([MATRIX, 2 * MATRIX])})
    assert series("m.mat")[0] == {1: 9, 2: 18}


def test_small_files_that_declare_much_or_hold_pickles_are_refused():
    huge = sparse.coo_array(([1.0], ([0], [1])), shape=(2_000_000_000, 2))
    sparse.save_npz("huge.npz", huge)
    matlab.savemat("huge.mat", {"net": huge})
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    )
    with zipfile.ZipFile("dense.npz", "w") as archive:
        archive.writestr("a.npy", header.getvalue())
    np.savez("pickled.npz", a=np.full((2, 2), None))
    np.savez("beyond.npz", format="csr", shape=(2, 2), data=[1.0], indices=[99], indptr=[0, 1, 1])
    causes = {
        "huge.npz": "rows and columns",
        "huge.mat": "limit",
        "dense.npz": "limit",
        "pickled.npz": "no matrix of numbers",
        "beyond.npz": "damaged",
    }
    for name, cause in causes.items():
        with refused(cause):
            nxt.read_network(name)


def test_codes_of_rsiena_in_a_list_of_edges():
    Path("e.txt").write_text("1 2 1\n2 3 10\n3 1 1\n1 4 11\n")
    with refused("impossible=.*recode="):
        nxt.read_network("e.txt")


@pytest.mark.parametrize("rows", [5, 150])
def test_an_array_whose_first_rows_are_unknown(rows):
    M = np.random.default_rng(0).normal(size=(200, 5))
    M[:rows] = np.nan
    assert len(nxt.read_network(M)) == 205


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="it needs named pipes")
def test_saving_to_a_pipe_leaves_it_a_pipe():
    os.mkfifo("pipe.csv")
    received = []
    reader = threading.Thread(
        target=lambda: received.append(Path("pipe.csv").read_text()), daemon=True
    )
    reader.start()
    nxt.write_network(nx.Graph([("a", "b", {"weight": 2})]), "pipe.csv")
    reader.join(10)
    assert Path("pipe.csv").is_fifo() and "a,b,2" in received[0]
