"""Whole kinds of table: logs, two-mode tables, food webs, sightings and their look-alikes."""

import random
import warnings
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest
from support import read, refused, weights

import nx_tropical as nxt

NAMES = ["Ada", "Bix", "Cy", "Dov", "Eli", "Fay", "Gus", "Hal"]
TAGS = [str(number) for number in range(1426, 1438)]
SMALL_NUMBERS = [str(number) for number in range(1, 9)]


def events(individuals):
    rng = random.Random(0)
    return [rng.sample(individuals, 2) for _ in range(60)]


def log(header, row, individuals):
    rows = [
        row.format(k=k, t=20 * k + 140, u=u, v=v) for k, (u, v) in enumerate(events(individuals))
    ]
    return "\n".join([header, *rows])


def told(text, **options):
    Path("f.csv").write_text(text)
    with warnings.catch_warnings(record=True, action="always") as caught:
        nxt.read_network("f.csv", **options)
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    "individuals", [NAMES, TAGS, SMALL_NUMBERS], ids=["names", "tags", "small"]
)
@pytest.mark.parametrize(
    "header, row, source, target",
    [
        ("", "{t} {u} {v}", 2, 3),
        ("", "{k} {u} {v} 5B 1A", 2, 3),
        ("", "{u} {v} {t}", 1, 2),
        ("", "{u} {v} 1082040{t:04}", 1, 2),
        ("", "2020-01-05,{u},{v}", 2, 3),
        ("", "{u},{v},19{k:02}", 1, 2),
        ("t,i,j", "{t},{u},{v}", 2, 3),
        ("obs,time,pecker,pecked", "{k},{t},{u},{v}", 3, 4),
        ("site,from,to,won_by", "3,{u},{v},{u}", 2, 3),
        ("date,winner,loser,intensity", "1/2/2010,{u},{v},{k}", 2, 3),
    ],
)
def test_a_log_is_counted_or_refused_and_never_misread(header, row, source, target, individuals):
    text = log(header, row, individuals)
    arcs = Counter(map(tuple, events(individuals)))
    try:
        assert weights(read(text)) == arcs
    except ValueError as error:
        assert "count=True" in str(error)
    G = read(text, source=source, target=target, count=True, directed=False)
    assert weights(G) == Counter(map(frozenset, events(individuals)))


@pytest.mark.parametrize("name", ["grooming_time", "calls per day", "site_overlap", "n_obs", "HWI"])
def test_a_lone_measurement_is_the_weight(name):
    assert read(f"focal,partner,{name}\na,b,3\nb,c,5\n")["b"]["c"] == {"weight": 5}


@pytest.mark.parametrize(
    "text, arcs",
    [
        ("predator,prey,share\npike,roach,0.4\n", {("roach", "pike"): 0.4}),
        ("# Directed graph\n1\t2\n1\t3\n", {("1", "2"): 1, ("1", "3"): 1}),
        ("winner/loser,a,b\na,0,2\nb,0,0\n", {("a", "b"): 2}),
        (",fly,trout\nalgae,2,0\nfly,0,3\n", {("algae", "fly"): 2, ("fly", "trout"): 3}),
    ],
)
def test_direction_that_the_file_states_or_shows(text, arcs):
    assert weights(read(text)) == arcs


def test_a_typo_is_no_food_web_and_a_margin_is_no_node():
    with refused("but not 'caddisfly', 'cadisfly'"):
        read(",cadisfly,trout,heron,otter\nalgae,1,0,0,0\ncaddisfly,0,1,0,0\ntrout,0,0,1,1\n")
    square = ",a,b,c,{}\na,0,1,2,9\nb,1,0,3,8\nc,2,3,0,7\n"
    assert list(read(square.format("Age"))) == ["a", "b", "c"]
    with refused("labels on one side only"):
        read(square.format("Height"))
    assert len(read(square.format("d"), bipartite=False)) == 4


def test_two_kinds_of_node_never_share_a_label():
    G = read("% bip unweighted\n1 1\n1 2\n2 2\n")
    assert dict(G.nodes(data="bipartite")) == {"row 1": 0, "row 2": 0, "column 1": 1, "column 2": 1}
    assert list(read("plant,insect,n\n1,1,4\n")) == ["plant 1", "insect 1"]


def test_one_typo_does_not_double_every_weight():
    text = (Path(__file__).parent / "forms" / "one-typo.csv").read_text()
    assert read(text, directed=False)["Ada"]["Bix"]["weight"] == 0.5
    assert read(text, both_ways="sum")["Ada"]["Bix"]["weight"] == 1


def test_zeros_beside_na_are_measured():
    text = ",a,b,c\na,0,2,NA\nb,2,0,0\nc,NA,0,0\n"
    G = read(text)
    assert G.graph["absent"] == "zero" and "zeros are taken as measured" in told(text)
    assert not nxt.predict_edges(G, seed=0).has_edge("b", "c")
    assert nxt.predict_edges(G, absent="unknown", seed=0).has_edge("b", "c")
    assert "absent" not in read(text.replace("NA", "1")).graph


def test_counts_and_efforts_become_rates():
    G = read("id1,id2,count,effort\na,b,2,10\na,b,1,5\na,c,0,5\nb,c,0,0\n")
    assert G["a"]["b"] == {"weight": 0.2, "count": 3, "effort": 15}
    assert weights(G)[frozenset("ac")] == 0 and weights(G)[frozenset("bc")] is None
    rates = read("id1,id2,rate,hours\na,b,0.5,2\na,b,0.25,8\n", weight="rate", effort="hours")
    assert rates["a"]["b"] == {"weight": 0.3, "hours": 10}
    with refused("line 2: 'effort' must be a finite number of at least 0"):
        read("id1,id2,count,effort\na,b,2,-1\n")


@pytest.mark.parametrize(
    "text, options",
    [
        (",a,b,c\ng1,1,1,0\ng2,1,1,1\ng3,0,0,1\n", {}),
        (
            "date,site,a,b,c\n2020-01-01,1,TRUE,TRUE,FALSE\n2020-01-01,1,x,x,x\n2020-01-02,1,,,1\n",
            {},
        ),
        (",g1,g2,g3\na,1,1,0\nb,1,1,0\nc,0,1,1\n", {"transpose": True}),
        ("group,individual\n1,a\n1,b\n2,a\n2,b\n2,c\n3,c\n", {}),
        (
            "day,no,who\n1,1,a\n1,1,b\n2,1,a\n2,1,b\n2,1,c\n2,2,c\n",
            {"group": [1, "no"], "member": "who"},
        ),
        ('scan,seen\n1,"a, b"\n2,"a,b,c"\n3,"c, ?"\n', {"member": "seen", "missing": ["?"]}),
        ("a,b\nb,c,a\nc\n", {}),
    ],
)
def test_many_ways_to_list_the_same_groups(text, options):
    expected = nxt.association_network([["a", "b"], ["a", "b", "c"], ["c"]])
    assert nx.utils.graphs_equal(read(text, layout="groups", **options), expected)


def test_doubtful_groups():
    with refused("line 3: '0.5' is neither 0 nor 1"):
        read(",a,b,c\ng1,1,1,0\ng2,1,0.5,1\n", layout="groups")
    reused = "date,no,who\n2020-01-01,1,a\n2020-01-02,1,b\n"
    with refused(r"group=\['date', 'no'\]"):
        read(reused, group="no", member="who")


@pytest.mark.parametrize(
    "content, name",
    [
        (b"RDX3\nX\n", "an R data file"),
        (b"\x89HDF\r\n\x1a\n\0", "no known format"),
        (b"digraph {\n graph [rankdir=LR];\n a -> b\n}", "not valid"),
        (b'{"nodes": []}', "JSON"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12\n", "no network"),
    ],
)
def test_a_format_that_is_not_read_is_named(content, name):
    with refused(name):
        read(content)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"count": True, "weight": 3}, "count=True cannot go with weight="),
        ({"both_ways": "sum", "directed": True}, "cannot go with directed=True"),
        ({"labels": 1, "layout": "edges"}, "labels goes with layout='matrix'"),
        ({"default_weight": "1"}, "default_weight must be a finite number"),
    ],
)
def test_options_that_clash(options, message):
    with refused(message):
        read("a,b,1\n", **options)


def test_a_bare_table_of_layers_is_not_a_matrix():
    pairs = [(u, v) for u in range(1, 7) for v in range(u + 1, 8)]
    text = "".join(f"{layer} {u} {v} {1 + u % 3}\n" for layer in (1, 2) for u, v in pairs)
    with refused("choose with source= and target="):
        read(text)
    with refused("a network for each 'column 1'"):
        read(text, source=2, target=3, weight=4)
    assert read(text, source=2, target=3, weight=4, repeats="sum")["1"]["2"]["weight"] == 4


def test_a_narrow_block_of_bare_numbers_is_announced_as_a_matrix():
    assert "taken for a matrix" in told("3 0 0 1\n0 0 2 0\n1 1 0 0\n0 5 0 2\n" * 2)


@pytest.mark.parametrize("sizes, weight", [("4 5", " 7"), ("4 4 5", " 7"), ("4 5", "")])
def test_a_first_line_of_sizes_is_no_edge(sizes, weight):
    rows = "".join(f"{pair}{weight}\n" for pair in ("1 2", "2 3", "3 4", "1 3", "2 4"))
    assert weights(read(f"{sizes}\n{rows}")) == weights(read(rows))
    assert read(f"{sizes}\n{rows}", header=False).number_of_edges() == 6


def test_an_edge_that_looks_like_sizes_by_chance_is_kept():
    assert read("4 3\n1 2\n2 3\n1 4\n").number_of_edges() == 4


@pytest.mark.parametrize(
    "text", [",a,b,c\na,0,-999,2\nb,-999,0,0\nc,2,0,0\n", "from,to,weight\na,b,-999\na,c,2\n"]
)
def test_a_code_for_an_unknown_weight(text):
    with refused(r"missing=\['-999'\]"):
        read(text)
    assert read(text, missing=[])["a"]["b"]["weight"] == -999
    for code in ("-999", "?"):
        G = read(text.replace("-999", code), missing=[code])
        assert weights(G) == {frozenset("ab"): None, frozenset("ac"): 2}


def test_a_number_that_means_no_partner_is_still_a_weight():
    G = read("from,to,weight\n1,2,0\n1,0,3\n", missing=["0"])
    assert weights(G) == {frozenset("12"): 0}


@pytest.mark.parametrize(
    "name, cell", [("share", "12.5%"), ("together", "3 min"), ("duration", "00:02:54")]
)
def test_amounts_that_are_not_plain_numbers_are_not_passed_over(name, cell):
    text = f"from,to,{name}\na,b,{cell}\nb,c,{cell}\n"
    with refused(f"'{name}' seems to hold the weights.*count=True"):
        read(text)
    assert read(text, count=True).size("weight") == 2


@pytest.mark.parametrize(
    "row, remark",
    [
        ("Ada.,Cy,groom,1", "'Ada', 'Ada.' may be spellings"),
        ("\uff21da,Cy,groom,1", "'Ada', '\uff21da' may be spellings"),
        ("ada,Cy,groom,1", "'Ada', 'ada' may be spellings"),
        ("Ada,Bix & Cy,groom,1", "'Bix & Cy' seem to name several"),
        ("Ada,Bix,bite,1", "a network for each 'behaviour'"),
    ],
)
def test_what_may_mean_something_else_is_refused(row, remark):
    text = "from,to,behaviour,weight\nAda,Bix,groom,2\nBix,Cy,groom,1\n"
    assert read(text).size() == 2
    with refused(remark):
        read(text + row)
    assert read(text + row, missing=[], repeats="sum").size("weight") == 4


@pytest.mark.parametrize("row, column", [("00{}", "{}"), ("{}", "{}.0"), ("Ant {}", "a{}")])
def test_a_square_with_two_spellings_has_one_kind_of_node(row, column):
    numbers = range(2, 8)
    lines = [["", *map(column.format, numbers)]]
    lines += [[row.format(u), *(str(u * v * (u != v)) for v in numbers)] for u in numbers]
    G = read("\n".join(map(",".join, lines)))
    assert list(G) == [*map(row.format, numbers)]
    assert G[row.format(2)][row.format(7)]["weight"] == 14


def test_node_numbers_that_pandas_made_floats_are_the_same_nodes():
    G = read("from,to,weight\n1,2.0,5\n2,3.0,6\n3,,7\n", missing=[""])
    assert list(G) == ["1", "2", "3"]
    assert weights(G) == {frozenset("12"): 5, frozenset("23"): 6}


def test_pairs_with_sparse_measurements_are_not_a_matrix():
    text = "".join(f"{u} {v} {k % 2} {k % 3}\n" for k, (u, v) in enumerate(events(TAGS)))
    with refused("could be the weight"):
        read(text)
