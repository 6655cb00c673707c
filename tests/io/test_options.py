"""Chosen rows, several columns, periods and a matrix of effort; and tables that are no network."""

import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import read, refused, weights

import nx_tropical as nxt


def told(text, **options):
    Path("table.csv").write_text(text)
    with warnings.catch_warnings(record=True, action="always") as caught:
        nxt.read_network("table.csv", **options)
    return " ".join(str(warning.message) for warning in caught)


def counts(G):
    return {
        "".join(sorted((u, v))): (data["count"], data["effort"]) for u, v, data in G.edges.data()
    }


@pytest.mark.parametrize(
    "header, first, second, options",
    [
        ("from,to,n", ["a,b,1", "b,c,2"], ["a,b,5"], {}),
        ("who,a,b,c", ["a,0,1,2", "b,1,0,3", "c,2,3,0"], ["a,0,9,9"], {}),
        ("a,b,c", ["1,1,0", "0,1,1"], ["1,0,1"], {"layout": "groups"}),
        ("g,who", ["1,a", "1,b", "2,a"], ["1,c"], {"group": "g", "member": "who"}),
    ],
)
@pytest.mark.parametrize("form", ["{tank},{row}", "{row},{tank}"])
def test_chosen_rows_read_as_a_table_of_their_own(header, first, second, options, form):
    tanks = [("tank", header), *((1, row) for row in first), *((0, row) for row in second)]
    both = "\n".join(form.format(tank=tank, row=row) for tank, row in tanks)
    chosen = read(both, where={"tank": 1}, **options)
    assert weights(chosen) == weights(read("\n".join([header, *first]), **options))


def test_where_compares_as_the_file_spells():
    text = "from,to,pen\na,b,1\nb,c,01\nc,d,2\n"
    assert "rows with '01' left out" in told(text, where={"pen": 1})
    assert len(read(text, where={"pen": ["01", 2]}).edges) == 2
    with refused("asks for '3', but 'pen' holds only '01', '1', '2'"):
        read(text, where={"pen": 3})
    with refused("where must be one of 'from', 'to', 'pen'"):
        read(text, where={"tank": 1})
    with refused("where must be a dict"):
        read(text, where="pen == 1")


def test_one_that_names_nobody_is_a_node():
    G = read("who,f1,f2\na,b,c\nd,,NA\n", source="who", target=["f1", "f2"], count=True)
    assert sorted(G) == [*"abcd"] and len(G.edges) == 2


@pytest.mark.parametrize(
    "text, options",
    [
        ("from,to,n,pen\na,b,1,x\n", {}),
        ("g,who,pen\n1,a,x\n1,b,x\n", {"group": "g", "member": "who"}),
        ("m1,m2,pen\na,b,x\n", {"member": ["m1", "m2"]}),
        ("pen,a,b\nx,1,0\ny,1,1\n", {"layout": "groups"}),
        ("who,a,b,pen\na,0,1,x\nb,1,0,y\n", {}),
    ],
)
def test_every_layout_names_its_unused_columns(text, options):
    assert "'pen'" in told(text, **options)


@given(
    st.lists(
        st.tuples(st.integers(1, 12), st.sets(st.sampled_from("abcd"), min_size=1)), min_size=1
    )
)
def test_periods_against_their_definition(sightings):
    present = {"a": (3, 10), "b": (None, 2)}
    rows = [f"{day},{k},{x}" for k, (day, group) in enumerate(sightings) for x in sorted(group)]
    text = "\n".join(["day,flock,bird", *rows])
    G = read(text, group="flock", member="bird", period="day", present=present)

    def days(*birds):
        return {day for day, group in sightings if {*birds} <= group}

    for u, v, data in G.edges(data=True):
        spans = [present.get(x, (1, 12)) for x in (u, v)]
        shared = {day for day in range(13) if all((a or 1) <= day <= b for a, b in spans)}
        assert data["count"] == len(days(u, v) & shared)
        assert data["effort"] == len((days(u) | days(v)) & shared)
    assert not G.has_edge("a", "b")


def test_presence_from_a_table_of_dates():
    Path("stays.csv").write_text("bird,first,last\nb,,2031-05-02\nc,2031-05-03,NA\n")
    log = "date,birds\n2031-05-01,a b\n2031-05-02,a\n2031-05-03,a c\n"
    G = read(log, member="birds", period="date", present="stays.csv")
    assert counts(G) == {"ab": (1, 2), "ac": (1, 1)} and G.graph["impossible"] == [("b", "c")]
    with refused("periods with an order"):
        read(log.replace("2031-05-0", "5/"), member="birds", period="date", present="stays.csv")


def test_a_table_of_groups_with_counts_or_na():
    expected = counts(read(",a,b,c\ng,1,1,0\nh,0,1,1\ni,1,0,1\n", layout="groups"))
    assert counts(read(",a,b,c\ng,4,2,0\nh,0,3,7\ni,2,0,1\n", layout="groups")) == expected
    assert counts(read(",a,b,c\ng,1,1,NA\nh,NA,1,1\ni,1,NA,1\n", layout="groups")) == expected
    with refused("line 3: 'NA' is neither .* missing=\\['NA'\\]"):
        read(",a,b,c\ng,1,1,0\nh,NA,1,1\n", layout="groups")
    with refused("'wind' may count an individual or describe the group"):
        read("wind,a,b,c\n3,1,1,0\n0,0,1,1\n2,1,0,1\n", layout="groups")


HOURS = ",c,a,b\nc,0,5,0\na,5,0,10\nb,0,10,0\n"


@pytest.mark.parametrize("text", [",a,b,c\na,0,2,0\nb,2,0,0\nc,0,0,0\n", "from,to\na,b\na,b\n"])
def test_effort_in_a_matrix_of_its_own(text):
    Path("hours.csv").write_text(HOURS)
    G = read(text, effort="hours.csv")
    assert counts(G) == {"ab": (2, 10), "ac": (0, 5)} and G["a"]["b"]["weight"] == 0.2
    assert not nxt.predict_edges(G, effort="effort", seed=0)["b"]["c"]["observed"]


def test_effort_that_does_not_fit_the_counts():
    Path("hours.csv").write_text(HOURS)
    with refused("'b' and 'c' have the count 1.0, but their effort is 0"):
        read("from,to\nb,c\n", effort=Path("hours.csv"))
    with refused("only the counts have 'z'"):
        read("from,to\nb,z\n", effort=Path("hours.csv"))
    with refused("the effort differs between the two ways"):
        read(",a,b\na,0,1\nb,1,0\n", effort=np.array([[0, 3], [4, 0]]))


def test_hours_on_each_event_are_not_added_up():
    log = "from,to,hours\na,b,10\nb,a,10\na,b,10\na,c,4\n"
    assert read(log, count=True, effort="hours", directed=False)["a"]["b"]["weight"] == 0.3
    with refused("the events of 'a' and 'c' have different 'hours'"):
        read(log + "a,c,5\n", count=True, effort="hours")


def table(header, row, count=12):
    return "\n".join([header, *(row(k) for k in range(count))])


@pytest.mark.parametrize(
    "text, cause",
    [
        (
            table("bird,wing,tarsus,bill", lambda k: f"b{k},{70 + k},{18 + k / 9:.1f},{k % 3}"),
            "scales",
        ),
        (table(",bold,age,tame", lambda k: f"b{k},{k % 2},{k % 5},{k % 3}"), "'age' would be"),
        (table("bird,morph,wing", lambda k: f"b{k},{'xy'[k % 2]},{70.5 + k}"), "not clear"),
        (table("time,tag,antenna", lambda k: f"10:{k + 10},t{k % 4},A{k % 3}"), "grouped first"),
        (
            table("id,time,lat,lon", lambda k: f"t{k % 4},10:{k + 10},5.{k}1,7.{k}2"),
            "grouped first",
        ),
        ("id,mass,wing\na,20.5,70\nb,21,71\nc,19,69\n", "not clear"),
        (table("name,bold,shy", lambda k: f"b{k},0.{k + 1},0.{30 - k}"), "measurement in every"),
        (table("ID1,ID2,ID3", lambda k: f"b{k},b{k + 1},b{k + 2}"), "all hold individuals"),
    ],
)
def test_tables_that_are_no_network(text, cause):
    with refused(cause):
        read(text)


def test_a_dense_web_is_still_a_matrix():
    visits = np.random.default_rng(0).poisson(np.outer(range(1, 13), range(1, 7)) / 3)
    text = table("plant," + ",".join("uvwxyz"), lambda k: ",".join(map(str, [f"p{k}", *visits[k]])))
    assert nx.is_bipartite(G := read(text)) and G.size("weight") == visits.sum()
