"""Tables as they are published, and files that read back whole. All data are invented."""

import io
import zipfile
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import read, refused, weights

import nx_tropical as nxt
from nx_tropical._io import content
from nx_tropical._observations.held_out import held_out_labels

pytestmark = pytest.mark.filterwarnings("ignore::nx_tropical.TropicalWarning")


@pytest.mark.parametrize(
    ("text", "cause", "remedy", "total"),
    [
        ("from,to,year,n\na,b,2030,1\na,b,2031,2\n", "each 'year'", {"repeats": "sum"}, 3),
        ("from,to,km\na,b,5\na,b,6\n", "no amount to add up", {"repeats": "min"}, 5),
        ("from,to,distance\na,b,5\na,b,6\n", "repeats='mean'", {"repeats": "mean"}, 5.5),
        ("from,to,weight\na,b,0.6\na,b,0.7\n", "repeats='mean'", {"repeats": "max"}, 0.7),
        ("focal,partner,n\na,b,2\na,NA,5\n", "no partner", {"missing": ["NA"]}, 2),
        ("from,to,time\na,b,2.5\nb,c,1\n", "how long or when", {"weight": "time"}, 3.5),
        (",a,b,c\na,,1,\nb,1,,2\nc,,2,\n", "blank may mean 0", {"blank": "zero"}, 3),
    ],
)
def test_what_is_ambiguous_is_refused_with_advice_that_works(text, cause, remedy, total):
    with refused(cause):
        read(text)
    assert read(text, **remedy).size("weight") == total


@pytest.mark.parametrize(
    ("text", "total"),
    [
        ("from,to,distance\na,b,5\nb,c,1\na,b,5\n", 6),
        ("from,to,site,date,visits\na,b,x,2031-05-01,1\na,b,y,2031-05-02,2\n", 3),
        ("from,to,n\nNA,ZA,2\nZA,BW,1\n", 3),
    ],
)
def test_what_is_plain_is_read(text, total):
    assert read(text).size("weight") == total


@pytest.mark.parametrize(
    "text",
    [
        ",Num. of hosts sampled,Pulex una,Pulex duo\nMus alba,400,1,2\nRattus alba,90,0,4\n",
        ",Pulex una,Pulex duo\nNumber of flowers,70,80\nMus alba,1,2\nRattus alba,0,4\n",
        "Pulex una,Pulex duo,host\n1,2,Mus alba\n0,4,Rattus alba\n",
        ",,Pulex,Pulex\n,,una,duo\nMus,alba,1,2\nRattus,alba,0,4\n",
        "genus,species,Pulex una,Pulex duo\nMus,alba,1,2\nRattus,alba,0,4\n",
        "hostGenus,hostSpecies,parasite,n\n"
        "Mus,alba,Pulex una,1\nMus,alba,Pulex duo,2\nRattus,alba,Pulex duo,4\n",
    ],
)
def test_one_web_as_archives_publish_it(text):
    G = read(text, **({"labels": "host"} if text.startswith("Pulex") else {}))
    assert weights(G) == {
        frozenset(("Mus alba", "Pulex una")): 1,
        frozenset(("Mus alba", "Pulex duo")): 2,
        frozenset(("Rattus alba", "Pulex duo")): 4,
    }
    assert G.nodes["Mus alba"]["bipartite"] != G.nodes["Pulex duo"]["bipartite"]


def test_two_kinds_of_node_are_never_merged():
    assert len(read("userId,movieId,rating\n1,2,4\n2,1,5\n")) == 4
    G = read("host,parasite\nMus,Pulex\nMus,unidentified\nunidentified,Pulex\n")
    assert {*G} == {"Mus", "Pulex", "host unidentified", "parasite unidentified"}


@pytest.mark.parametrize(
    ("names", "cells", "options"),
    [
        ("result", "1 -1 0", {"outcome": "result"}),
        ("result", "H A D", {"outcome": "result", "recode": {"H": 1, "A": 0, "D": 0.5}}),
        ("winner", "home away tie", {"outcome": "winner"}),
        ("home_goals,away_goals", "3,1 0,2 2,2", {"outcome": ["home_goals", "away_goals"]}),
        ("away_wins,home_wins", "0,1 1,0 0.5,0.5", {}),
    ],
)
def test_contests(names, cells, options):
    rows = map(",".join, zip(["P,Q", "Q,R", "P,R"], cells.split(), strict=True))
    G = read("\n".join([f"home,away,{names}", *rows]), source="home", target="away", **options)
    assert weights(G) == {("P", "Q"): 1, ("R", "Q"): 1, ("P", "R"): 0.5, ("R", "P"): 0.5}


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("3\nAbcdefghij0.0\nKlmnopqrst1.5 0.0\nUvw       2.0 3.0 0.0\n", "Abcdefghij"),
        ("3\nPop 1      0.0 1.5\n 2.0\nPop 2      1.5 0.0\n 3.0\nPop 3      2 3\n 0\n", "Pop 1"),
        ("3\nA 0.0E+00 1.5E+00 2\nB 1.5 0.0E+00 3\nC 2 3 0.0E+00\n", "A"),
        ("3\n0 1.5 2\n1.5 0 3\n2 3 0\n", "1"),
    ],
)
def test_distances_under_a_count(text, first):
    G = read(text)
    assert (next(iter(G)), G.size(), G.size("weight")) == (first, 3, 6.5)


def test_phylip_cut_short():
    with refused("cut short"):
        read("4\nA 0\nB 1.5 0\nC 2 3 0\n")


def test_pajek_keeps_one_relation_through_open_and_styled_marks():
    lines = ['*Arcs :1 "likes"', "1 2 4 [*-2]", "1 3 6 [2] c Blue", '*Arcs :2 "hits"', "2 3 9 [3]"]
    Path("w.net").write_text("\n".join(["*Vertices 3", *lines]))
    assert [G.size("weight") for G in nxt.read_series("w.net", weight="likes").values()] == [
        4,
        10,
        0,
    ]
    with refused("read_series"):
        nxt.read_network("w.net", weight="likes")


def test_dl_labels_are_no_settings():
    assert [*read("DL N=2\nlabels:\nNC1 NR5\nDATA:\n0 1\n1 0\n")] == ["NC1", "NR5"]


def test_times_keep_their_spacing():
    def times(waves, **options):
        table = pd.DataFrame({"from": "a", "to": "b", "weight": 1, "wave": waves})
        return [*map(str, nxt.read_series(table, wave="wave", **options))]

    assert times(pd.PeriodIndex(["2035Q1", "2030Q2"], freq="Q")) == ["2030-04-01", "2035-01-01"]
    assert times(pd.Categorical([2031, 2036], [2036, 2031], ordered=True)) == ["2031", "2036"]
    assert times([2019050112, 2019060112], every="month") == ["2019-05-01", "2019-06-01"]


def test_a_zip_with_one_table_is_read_within_the_limit(monkeypatch):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("ties.csv", "from,to,n\n" + "a,b,1\n" * 1000)
    assert read(data.getvalue()).size("weight") == 1000
    monkeypatch.setattr(content, "MAX_BYTES", 2000)
    with refused("larger than the limit"):
        read(data.getvalue())


@st.composite
def studies(draw):
    """A small graph with some of all that a later answer depends on."""
    G = nx.empty_graph(map(str, range(6)), draw(st.sampled_from([nx.Graph, nx.DiGraph])))
    pairs = [(u, v) for u in "012" for v in "345"]
    edges = draw(st.lists(st.sampled_from(pairs), min_size=3, max_size=7, unique=True))
    is_weighted = draw(st.booleans())
    for u, v in edges:
        G.add_edge(u, v, **({"weight": draw(st.integers(2, 8))} if is_weighted else {}))
    extras = draw(st.sets(st.sampled_from(["sides", "kind", "asked", "held", "rates", "links"])))
    free = [pair for pair in pairs if pair not in edges]
    if "sides" in extras:
        nx.set_node_attributes(G, {node: int(node > "2") for node in G}, "bipartite")
    if "kind" in extras and is_weighted:
        G.graph["weight_kind"] = draw(st.sampled_from(["rating", "count"]))
    if "asked" in extras:
        G.graph["asked"] = [*"012"]
    if "held" in extras:
        G.graph["held_out"] = f'[["{free[0][0]}", "{free[0][1]}"]]'
    if "rates" in extras and is_weighted:
        for *_, data in G.edges(data=True):
            data.update(effort=2, in_periods=f"0=1 1={2 * data['weight'] - 1}")
    if "links" in extras:
        estimate = {"weight": 2.5, "predicted_weight": 2.5} if is_weighted else {}
        G.add_edge(*free[1], observed=False, probability=0.75, **estimate)
    return G


def record(G):
    names = ("weight", "probability", "effort", "in_periods")
    key = tuple if G.is_directed() else frozenset
    return (
        G.is_directed(),
        {
            key((u, v)): [*map(x.get, names), x.get("observed") is False]
            for u, v, x in G.edges(data=True)
        },
        dict(G.nodes(data="bipartite")),
        G.graph.get("weight_kind"),
        sorted(G.graph.get("asked", ())),
        held_out_labels(G),
    )


@pytest.mark.parametrize(
    ("suffix", "layout"),
    [(x, "edges") for x in ("csv", "tsv", "xlsx", "graphml", "gexf")]
    + [("xlsx", "matrix"), ("csv", "matrix")],
)
@settings(max_examples=30)
@given(studies())
def test_what_is_written_reads_back_whole_or_is_refused(suffix, layout, G):
    try:
        nxt.write_network(G, f"out.{suffix}", layout=layout)
    except ValueError as error:
        assert (suffix, layout) == ("csv", "matrix") and "cannot hold" in str(error)
        return
    H = nxt.read_network(f"out.{suffix}")
    if layout == "matrix" and {*weights(G).values()} == {None}:  # a tie is written as 1
        for *_, data in H.edges(data=True):
            assert data.pop("weight", 1) == 1
    assert record(H) == record(G)


def test_groups_last_through_a_table():
    G = nxt.association_network([[*"abc"], [*"ab"], [*"cd"], ["e"]])
    nxt.write_network(G, "out.csv")
    assert dict(nxt.read_network("out.csv").nodes) == dict(G.nodes)


def test_another_attribute_leaves_the_weight_in_the_file():
    nxt.write_network(nx.Graph([("a", "b", {"weight": 111, "time": 7})]), "out.csv", weight="time")
    assert nxt.read_network("out.csv")["a"]["b"] == {"weight": 7, "weight_as_given": 111}


def test_waves_of_numbered_nodes_come_back_as_matrices_and_any_name_is_drawn():
    G = nx.Graph([(0, 1, {"weight": 2}), (1, 2, {"weight": 3})])
    nxt.write_network({"$a^$": G, "b": G}, "out.csv", layout="matrix")
    waves = nxt.read_series("out.csv", wave="wave")
    assert [H.size("weight") for H in waves.values()] == [5, 5]
    nxt.plot_series(waves).figure.canvas.draw()
