"""Each form of a series gives the same waves, and what is written reads back."""

import datetime
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import refused, weights

import nx_tropical as nxt
from nx_tropical._cli import main

FORMS = Path(__file__).parent / "forms"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def series(text, **options):
    Path("waves.csv").write_text(text)
    return nxt.read_series("waves.csv", **options)


def totals(waves):
    return {time: sum(filter(None, weights(G).values())) for time, G in waves.items()}


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("years-with-a-gap.csv", {"wave": "year"}, {2031: 162, 2032: 142}),
        ("matrices-stacked-by-year.csv", {"wave": "Year"}, {2031: 83, 2032: 85}),
        ("numbers-restart-in-each-class.csv", {"wave": 1}, {"elm": 10, "oak": 10}),
        (
            "second-header-row.csv",
            {"weight": ["Y2032", "Y2031"], "skip_rows": [2]},
            {"Y2031": 71, "Y2032": 75},
        ),
        ("waves-array.rds", {}, {1: 14, 2: 14}),
        ("waves-array-beside-distances.RData", {}, {1: 14, 2: 14}),
    ],
)
def test_forms(name, options, expected):
    waves = nxt.read_series(FORMS / name, **options)
    assert list(totals(waves).items()) == list(expected.items())
    assert all(G.is_directed() for G in waves.values())


def test_a_log_is_grouped_by_its_dates():
    log = "date,actor,receiver\n30/12/2031,a,b\n31/12/2031,a,b\n01/01/2032,b,c\n"
    assert totals(series(log, wave="date", every="year")) == {2031: 2, 2032: 1}
    assert totals(series(log, wave="date", every="week")) == {datetime.date(2031, 12, 29): 3}
    with refused("whether the day or the month"):
        series("date,actor,receiver\n01/02/2031,a,b\n", wave="date", every="month")


def test_a_total_is_no_wave():
    rows = "year,from,to,weight\n2031,a,b,1\n2032,a,b,2\nTotal,a,b,3\n"
    with pytest.warns(UserWarning, match="'Total' taken for a sum of the waves"):
        assert totals(series(rows, wave="year")) == {2031: 1, 2032: 2}


def test_sightings_by_wave():
    log = pd.DataFrame({"year": [1, 1, 1, 2, 2], "flock": [1, 1, 2, 1, 1], "bird": [7, 8, 7, 7, 9]})
    waves = nxt.read_series(log, wave="year", group="flock", member="bird")
    assert (waves[1][7][8]["weight"], waves[2][7][9]["weight"]) == (0.5, 1)


def test_direction_and_sides_are_decided_once():
    waves = series("wave,from,to,weight\nw10,a,b,1\nw2,a,b,2\nw2,b,a,3\n", wave="wave")
    assert list(waves) == ["w2", "w10"] and list(waves["w10"].out_edges) == [("a", "b")]
    waves = series("year,plant,insect,visits\n1,1,2,5\n2,2,2,4\n", wave="year")
    assert list(waves[1]) == ["plant 1", "insect 2"]


def test_arrays_and_lists_of_tables():
    array = np.random.default_rng(0).integers(1, 9, (4, 4, 4)) * (1 - np.eye(4))
    expected = dict(enumerate(array.sum(axis=(1, 2))))
    for source in (array, np.moveaxis(array, 0, 2), list(array)):
        assert totals(nxt.read_series(source)) == expected
    assert list(nxt.read_series({"2032": array[0], "2031": array[1]})) == [2031, 2032]


def test_a_table_without_its_waves_named_shows_its_columns():
    with refused("wave=.*'year'"):
        nxt.read_series(FORMS / "years-with-a-gap.csv")
    with refused("line 3: the row has no 'year'"):
        series("year,from,to\n1,a,b\nNA,a,c\n", wave="year")


@pytest.mark.parametrize("layout", ["edges", "matrix"])
@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_what_is_written_reads_back(name, layout, kind):
    first = kind([("a", "b", {"weight": 1.5}), ("b", "c", {"weight": 2}), ("c", "a")])
    second = kind([("b", "d", {"weight": 3}), ("d", "c", {"weight": 4})])
    second.add_node("alone")
    waves = {datetime.date(2031, 5, 1): first, datetime.date(2032, 5, 1): second}
    nxt.write_network(waves, name, layout=layout)
    again = nxt.read_series(name, wave=None if (name, layout) == ("out.xlsx", "matrix") else "wave")
    assert list(again) == list(waves)
    for G, H in zip(waves.values(), again.values(), strict=True):
        assert ({*H}, weights(H)) == ({*G}, weights(G))


@pytest.fixture
def years():
    rng = np.random.default_rng(0)
    bonds = rng.lognormal(1, 1, (9, 9))
    rows = [
        (f"A{u}", f"A{v}", year, rng.poisson(bonds[u, v]) if rng.random() < 0.9 else None)
        for year in (2031, 2032, 2033)
        for u, v in nx.complete_graph(9).edges
    ]
    pd.DataFrame(rows, columns=["id1", "id2", "year", "weight"]).to_csv("years.csv", index=False)
    return ["years.csv", "--wave", "year"]


def test_the_commands(years, capsys):
    assert main(["predict", *years, "--times", "2034", "--matrix", "-o", "out.xlsx"]) == 0
    forecast = nxt.read_series("out.xlsx")[2034]
    assert {*nx.get_edge_attributes(forecast, "observed").values()} == {False}
    assert main(["evaluate", *years, "--gaps", "next", "--repeats", "1"]) == 0
    assert "last wave" in capsys.readouterr().out
    assert main(["measure", *years, "--draws", "5", "--plot", "lines.png"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 1 + 3 * 9


def test_a_related_file_must_not_hold_the_answer(years, capsys):
    command = ["predict", "years.csv", "--where", "year=2032", "--related", "years.csv"]
    assert main(command) == main([*command, "--related-where", "year=2032"]) == 1
    assert "the very weights" in capsys.readouterr().err
    assert main([*command, "--related-where", "year=2031"]) == 0


def labelled(labels):
    rows = "".join(f"{label},a,b,{place}\n" for place, label in labels)
    return series("period,from,to,weight\n" + rows, wave="period")


@pytest.mark.parametrize(
    "labels",
    [
        ["2009/10", "2010/11", "2011/12"],
        ["1990-1995", "1995-2000", "2000-2005"],
        ["Q4 2030", "Q1 2031", "Q2 2031"],
        ["2030-W52", "2031-W2", "2031-W10"],
        ["winter 2030", "spring 2031", "autumn 2032"],
        ["wave 2", "wave 9", "wave 10"],
    ],
)
def test_names_are_sorted_by_their_years_and_numbers(labels):
    waves = labelled(reversed([*enumerate(labels)]))
    assert [*totals(waves).items()] == [*zip(labels, range(3), strict=True)]


@pytest.mark.parametrize(
    "labels", [["203101", "203012"], ["20310101", "20301201"], ["Jan 2031", "Dec 2030"]]
)
def test_months_and_days_without_separators_are_dates(labels):
    assert [*labelled(enumerate(labels))] == [datetime.date(2030, 12, 1), datetime.date(2031, 1, 1)]


def test_an_order_that_only_the_rows_give_is_told():
    with pytest.warns(UserWarning, match="in the order 'post', 'pre'"):
        labelled(enumerate(["post", "pre"]))
