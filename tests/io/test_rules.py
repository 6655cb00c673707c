"""Margins, codes, dates and typed cells, in tables that no sample file shows."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import read, refused, weights

import nx_tropical as nxt

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
VISITS = pd.DataFrame([[3, 1, 2], [0, 4, 1], [2, 2, 5]], index=list("abc"), columns=list("xyz"))


def told(table, **options):
    with pytest.warns(UserWarning) as caught:
        G = nxt.read_network(table, **options)
    return G, " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("place", [0, 3])
def test_a_sum_is_a_margin_wherever_it_stands(place):
    table = VISITS.copy()
    table.insert(place, "Summe", VISITS.sum(axis=1))
    table.loc["alle"] = table.sum()
    G, said = told(table)
    assert {*G} == {*"abcxyz"} and "'alle', 'Summe' left out" in said
    long = table.stack().rename_axis(["plant", "insect"])
    assert {*nxt.read_network(long)} == {*"abcxyz"}


def test_labels_with_an_affix_are_the_same_nodes_only_beside_a_hollow_diagonal():
    flows = pd.DataFrame(VISITS.values * (1 - np.eye(3)), list("abc"), ["to_a", "to_b", "to_c"])
    assert {*nxt.read_network(flows)} == {*"abc"}
    with refused("bipartite=True"):
        nxt.read_network(
            pd.DataFrame(VISITS.values, ["oak", "elm", "ash"], ["oak moth", "elm moth", "ash moth"])
        )


def test_drop_and_recode_work_on_edges_too():
    G = read(
        "from,to,weight,old\na,b,many,1\na,c,2,1\nc,rest,9,1\n",
        drop=["rest", "old"],
        recode={"many": 10},
    )
    assert list(G.edges(data=True)) == [("a", "b", {"weight": 10}), ("a", "c", {"weight": 2})]
    assert "drop= has no effect" in told(VISITS, drop=["q"])[1]
    with refused("cannot go with"):
        nxt.read_network(VISITS, recode={"9": 1}, missing=["9"])


def test_a_recoded_weight_is_not_taken_for_another_code():
    G = read("a,b,11\nb,c,9\n", recode={"11": 9}, missing=["9"])
    assert list(G.edges(data="weight")) == [("a", "b", 9), ("b", "c", None)]


def test_the_advice_for_a_row_of_units_reads_the_table():
    text = "from,to,weight\nname,name,minutes\na,b,1\nb,c,2\n"
    with refused(r"skip_rows=\[2\]"):
        read(text)
    assert read(text, skip_rows=[2]).size("weight") == 3


def test_an_index_of_numbers_labels_a_matrix_and_not_a_table_of_edges():
    table = pd.DataFrame(np.arange(1, 16).reshape(3, 5), index=[101, 205, 307])
    assert {101, 205, 307} < {*nxt.read_network(table, layout="matrix")}
    edges = pd.DataFrame([[1, 2, 5], [2, 3, 6], [3, 4, 7], [1, 4, 8]], index=[9, 17, 30, 31])
    assert {*nxt.read_network(edges)} == {1, 2, 3, 4}


def test_durations_truths_and_padded_labels():
    ends = {"source": ["a ", "b"], "target": ["b", "c"]}
    G, said = told(pd.DataFrame(ends | {"duration": pd.to_timedelta(["2min", "5s"])}))
    assert (
        [*weights(G).values()] == [120, 5] and "in seconds" in said and "stripped from 'a '" in said
    )
    assert [
        *weights(nxt.read_network(pd.DataFrame(ends | {"weight": [True, False]}))).values()
    ] == [1, 0]
    assert nxt.read_network(pd.DataFrame(~np.eye(3, dtype=bool))).size("weight") == 3


def test_what_groupby_has_counted():
    log = pd.DataFrame({"actor": list("aab"), "receiver": list("bbc")})
    for counted in (log.groupby(["actor", "receiver"]).size(), log.value_counts()):
        assert nxt.read_network(counted)["a"]["b"] == {"weight": 2}


@pytest.mark.parametrize(
    "day", ["2031-5-13", np.datetime64("2031-05-13"), pd.Timestamp(2031, 5, 13)]
)
def test_a_day_selects_its_moments_however_it_is_spelled(day):
    text = "when,from,to\n13/05/2031 09:00,a,b\n13/05/2031 17:30,b,c\n14/05/2031 08:00,c,d\n"
    assert {*read(text, where={"when": day})} == {*"abc"}


def test_a_row_without_a_date_can_be_left_out():
    text = "day,flock,bird\n1,1,a\n1,1,b\nNA,2,a\n2,3,a\n"
    options = {"group": "flock", "member": "bird", "period": "day"}
    with refused(r"line 4.*missing=\['NA'\]"):
        read(text, **options)
    assert read(text, missing=["NA"], **options)["a"]["b"]["effort"] == 2


def test_a_log_of_interactions_has_the_periods_that_both_were_there_as_its_effort():
    text = "day,id1,id2\n1,a,b\n1,a,b\n2,a,b\n3,a,c\n4,a,c\n4,d,c\n"
    G = read(text, period="day", present={"b": (1, 2), "c": (3, None)})
    assert G["a"]["b"] == {"weight": 1.5, "count": 3, "effort": 2, "in_periods": "0=2 1=1"}
    assert G["a"]["d"] == {"weight": 0, "count": 0, "effort": 4}
    assert G.graph["impossible"] == [("b", "c")]


def test_strata_are_told_by_structure_and_a_sum_over_an_na_is_unknown():
    table = pd.DataFrame(
        {"from": list("aabb"), "to": list("bbcc"), "q": [1, 2, 1, 2], "site": "north"}
    )
    with refused("where={'q': '1'}"):
        nxt.read_network(table.assign(weight=[42, None, 1, 2]))
    G, _ = told(table.assign(weight=[42, None, 1, 2]), repeats="sum")
    assert [w for *_, w in G.edges(data="weight")] == [None, 3]
    assert "where=" not in told(table.assign(q=[1, 1, 2, 2], weight=1))[1]


def test_json_with_both_ways_of_an_undirected_pair():
    links = [{"source": u, "target": v, "weight": 3} for u, v in ("ab", "ba")]
    text = json.dumps({"directed": False, "nodes": [{"id": "a"}, {"id": "b"}], "links": links})
    assert weights(read(text)) == {frozenset("ab"): 3}


def test_our_own_matrix_whose_first_label_looks_like_html():
    G = nx.Graph([("<b>", "c", {"weight": 2}), ("c", "d", {"weight": 1})])
    nxt.write_network(G, "matrix.tsv", layout="matrix")
    assert weights(nxt.read_network("matrix.tsv")) == weights(G)


def test_a_write_protected_file_is_left_alone():
    path = Path("kept.csv")
    path.write_text("precious")
    path.chmod(0o444)
    with pytest.raises(PermissionError, match="write-protected"):
        nxt.write_network(nx.karate_club_graph(), path)
    assert path.read_text() == "precious"


def test_dollar_signs_in_the_name_of_a_fit():
    fit = nxt.factorization.fast_stmf(np.arange(12.0).reshape(3, 4), 1, seed=0)
    ax = nxt.plot_convergence({"$5 or _$": fit})
    ax.figure.savefig("curve.png")
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["$5 or _$"]


def test_a_margin_may_include_a_withheld_cell():
    flows = np.random.default_rng(0).integers(1, 50, (5, 5)) * (1.0 - np.eye(5))
    table = pd.DataFrame(flows, index=[*"abcde"], columns=[*"abcde"])
    table["Leavers"] = table.sum(axis=1)
    table.loc["Arrivals"] = table.sum()
    table.loc["a", "b"] = np.nan
    assert list(nxt.read_network(table)) == [*"abcde"]


def web(seed=0):
    counts = np.random.default_rng(seed).poisson(1.5, (9, 6))
    return pd.DataFrame(counts, [f"bee {k}" for k in range(9)], [f"plant {k}" for k in range(6)])


@pytest.mark.parametrize("is_turned", [False, True])
def test_a_web_may_end_in_several_summaries(is_turned):
    visits = web()
    table = visits.assign(Arten=(visits > 0).sum(axis=1), Mittel=visits.mean(axis=1).round(1))
    table["Besuche"] = visits.sum(axis=1)
    G, said = told(table.T if is_turned else table)
    assert {*G} == {*visits.index, *visits.columns}
    assert "'Arten', 'Mittel', 'Besuche' left out" in said


def test_what_stands_beside_a_summary_is_asked_about():
    visits = web()
    table = visits.assign(Besuche=visits.sum(axis=1), Anteil=np.linspace(5, 20, 9))
    with refused(r"drop=\['Anteil'\]"):
        nxt.read_network(table)
    assert len(nxt.read_network(table, drop=["Anteil"])) == 15
    assert "Anteil" in nxt.read_network(table, bipartite=True)


def test_scores_beside_a_square_of_counts_are_asked_about():
    wins = pd.DataFrame(web().values[:6] * (1 - np.eye(6)), [*"abcdef"], [*"abcdef"])
    table = wins.assign(DS=np.linspace(2.5, -2.5, 6), Elo=range(1100, 500, -100))
    with refused(r"drop=\['DS', 'Elo'\]"):
        nxt.read_network(table)
    assert len(nxt.read_network(table, bipartite=False)) == 8


def test_no_column_of_an_ordinary_web_is_taken_for_a_summary():
    for seed in range(200):
        assert len(nxt.read_network(web(seed))) == 15
    products = pd.DataFrame(np.outer(range(1, 10), range(1, 7)), web().index, web().columns)
    assert len(nxt.read_network(products.iloc[:, [0, 1, 3, 4]])) == 13


def test_a_stray_text_among_numbers_names_the_options():
    text = "from,to,weight\na,b,12\nb,c,<5\na,c,30\n"
    with refused(r"missing=\['<5'\]"):
        read(text)
    assert read(text, missing=["<5"])["b"]["c"] == {}


DEER = ["Ailsa", "Bryn", "Cy", "Dougal", "Effie", "Fergus"]


@pytest.mark.parametrize("columns", [[*"123456"], ["Ai", "Brn", "Cy", "Do", "EF", "F."]])
def test_columns_may_number_or_abbreviate_the_rows(columns):
    wins = np.random.default_rng(0).integers(1, 9, (6, 6))
    assert len(nxt.read_network(pd.DataFrame(wins, DEER, columns), bipartite=True)) == 12
    np.fill_diagonal(wins, 0)
    G = nxt.read_network(pd.DataFrame(wins, DEER, columns))
    assert [*G] == DEER and np.array_equal(nx.to_numpy_array(G), wins)


def test_an_empty_diagonal_in_a_sparse_square_is_ambiguous():
    table = pd.DataFrame(np.eye(6, k=1) * range(6), DEER, [*"123456"])
    with refused("may number the rows.*bipartite=False"):
        nxt.read_network(table)
    assert [*nxt.read_network(table, bipartite=False)] == DEER


def test_the_headers_of_pasted_files_are_no_edges():
    G = read("actor,recipient\na,b\nb,c\nactor,recipient\na,b\n")
    assert [*G.edges(data="weight")] == [("a", "b", 2), ("b", "c", 1)]


def test_hours_minutes_and_seconds_are_a_weight_when_named():
    text = "from,to,duration\na,b,1:20:00\nb,c,00:00:30.5\na,c,NA\n"
    with refused("weight='duration'"):
        read(text)
    G = read(text, weight="duration")
    assert [*G.edges(data="weight")] == [("a", "b", 4800), ("a", "c", None), ("b", "c", 30.5)]
    with refused("is not a number"):
        read(text + "c,d,12\n", weight="duration")


def test_notes_below_a_matrix_can_be_left_out_as_advised():
    text = ",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n\nCounts of bouts\n"
    with refused(r"skip_rows=\[6\]"):
        read(text)
    assert len(read(text, skip_rows=[6])) == 3


@pytest.mark.parametrize("columns", [[*"123456"], [name.upper() for name in DEER]])
@pytest.mark.parametrize("has_both", [False, True])
def test_a_margin_does_not_hide_that_rows_and_columns_are_the_same(columns, has_both):
    wins = np.random.default_rng(0).integers(1, 9, (6, 6)) * (1 - np.eye(6))
    table = pd.DataFrame(wins, DEER, columns)
    if has_both:
        table["Wins"] = table.sum(axis=1)
    table.loc["Losses"] = table.sum()
    G = nxt.read_network(table)
    assert [*G] == DEER and np.array_equal(nx.to_numpy_array(G), wins)


PASTED = "year,from,to,n\n2031,a,b,1\n2031,b,c,2\nyear,from,to,n\n2032,a,b,30\n2032,a,c,40\n"


def test_rows_are_chosen_rightly_past_a_repeated_header():
    G = read(PASTED, where={"year": 2032})
    assert [*G.edges(data="weight")] == [("a", "b", 30), ("a", "c", 40)]


def test_each_wave_keeps_the_header_past_a_repeated_one():
    Path("pasted.csv").write_text(PASTED)
    waves = nxt.read_series("pasted.csv", wave="year", weight="n")
    assert {year: G.size("weight") for year, G in waves.items()} == {2031: 3, 2032: 70}


def test_a_mark_for_unknown_on_the_first_line_is_not_taken_for_a_heading():
    text = ",A,B,C\nA,0,1,?\nB,1,0,3\nC,?,3,0"
    with refused(r"missing=\['\?'\](?!.*skip_rows)"):
        read(text)
    assert "weight" not in read(text, missing=["?"])["A"]["C"]


def test_unnamed_labels_in_the_last_column():
    last, first = "x,y,z,\n1,2,0,a\n0,4,1,b", ",x,y,z\na,1,2,0\nb,0,4,1"
    assert weights(read(last)) == weights(read(first)) != {}


@pytest.mark.parametrize("header", ["Ada,Bixby,Cyril.1,Dot", "Ada,Bix,Cyr,Dot"])
def test_a_square_whose_columns_were_renamed(header):
    rows = "\nAda,0,1,2,3\nBixby,4,0,5,6\nCyril,7,8,0,9\nDot,1,2,3,0"
    G = read(f",{header}{rows}")
    assert len(G) == 4 and weights(G) == weights(read(f",Ada,Bixby,Cyril,Dot{rows}"))


def test_the_advice_to_pool_years_says_what_becomes_of_a_gap():
    with refused("repeats='sum', where a sum with an NA is unknown"):
        read("from,to,year,weight\na,b,2031,4\na,b,2032,NA\na,c,2031,3\na,c,2032,5")
