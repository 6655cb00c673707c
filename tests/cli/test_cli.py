import csv
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from support import python, read

import nx_tropical as nxt
from nx_tropical._cli import main

HEADER = "source,target,weight,predicted_weight,weight_low,weight_high,observed"


@pytest.fixture
def run(society, capsys):
    del society["A01"]["A02"]["weight"]
    nxt.write_network(society, "in.csv")

    def run(command):
        try:
            status = main(command.split() if isinstance(command, str) else command)
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def rows(text):
    return list(csv.DictReader(text.splitlines()))


def test_predict_prints_every_edge_and_the_same_again(run):
    status, out, err = run("predict in.csv")
    assert (status, out.splitlines()[0], len(rows(out))) == (0, HEADER, 240)
    assert err.count("\n") == 2 and "undirected, 24 nodes" in err and "1 of unknown weight" in err
    assert python("-m", "nx_tropical", "predict", "in.csv", "--jobs", "1").stdout == out
    assert run("predict in.csv --seed 1")[1] != out


@pytest.mark.parametrize("flags", ["--only-weightless", "--pairs pairs.csv --absent zero"])
@pytest.mark.parametrize("header", ["", "one,other\n"])
def test_only_some_pairs(run, flags, header):
    Path("pairs.csv").write_text(header + "A01,A02\n")
    [row] = rows(run(f"predict in.csv {flags}")[1])
    assert (row["source"], row["target"], row["observed"]) == ("A01", "A02", "False")
    assert float(row["weight_low"]) < float(row["weight"]) < float(row["weight_high"])


def test_the_papers_method_into_a_workbook(run):
    status, out, _ = run("predict in.csv --method lrconsecutive --strategy latent --raw -o o.xlsx")
    edge = read(Path("o.xlsx").read_bytes())["A01"]["A02"]
    assert (status, out) == (0, "")
    assert {*edge} == {"weight", "predicted_weight", "factor_weight", "observed"}


def test_evaluate_with_a_picture(run):
    status, out, _ = run("evaluate in.csv --repeats 1 --plot errors.png")
    assert status == 0 and all(word in out for word in ("RMSE-P", "mean", "ensemble"))
    assert Path("errors.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "command, message",
    [
        ("predict missing.csv", "missing.csv: No such file"),
        ("predict .", "directory"),
        ("predict in.csv -o ./in.csv", "never overwritten"),
        ("predict in.csv -o out.doc", "must end in"),
        ("predict in.csv -o nowhere/out.csv", "cannot be written"),
        ("predict in.csv --weight size", "weight must be one of"),
        ("predict in.csv --interval 90", "--interval must be"),
        ("predict in.csv --jobs 0", "--jobs must be"),
        ("predict in.csv --method svd", "--method must be one of"),
        ("predict in.csv --pairs two.csv", "line 2: 'a' is not a node"),
        ("predict two.csv", "choose one with --weight"),
        ("predict in.csv --absent maybe", "invalid choice"),
        ("evaluate in.csv --plot errors.doc", "--plot must end in"),
        ("", "required"),
    ],
)
def test_a_mistake_gives_one_line(run, command, message):
    Path("two.csv").write_text("from,to,p,q\na,b,1,2\n")
    before = Path("in.csv").read_bytes()
    status, out, err = run(command)
    errors = [line for line in err.splitlines() if " read as " not in line]
    assert status != 0 and out == "" and Path("in.csv").read_bytes() == before
    assert len(errors) == 1 and message in errors[0]


@pytest.mark.parametrize("command", ["", "predict", "evaluate", "measure"])
def test_help_shows_examples(run, command):
    assert "examples:\n  nx-tropical" in run(f"{command} --help")[1]


@pytest.fixture
def matrix(society):
    """A matrix with both zeros and NA."""
    G = nxt.hold_out_edges(
        nxt.datasets.simulated_society(24, days=2, seed=0), absent="zero", seed=0
    )[0]
    nxt.write_network(G, "matrix.csv", layout="matrix")
    return G


def test_measured_zeros_stay_zeros_in_a_filled_matrix(run, matrix):
    status, _, err = run("predict matrix.csv --matrix -o filled.xlsx --plot filled.png")
    filled = read(Path("filled.xlsx").read_bytes())
    assert status == 0 and "zeros are taken as measured" in err
    assert {*map(frozenset, filled.edges)} == {*map(frozenset, matrix.edges)}
    assert all(w is not None for *_, w in filled.edges(data="weight"))
    assert Path("filled.png").read_bytes().startswith(b"\x89PNG")
    assert run("predict matrix.csv --matrix")[1].startswith(",A01,A02")


@pytest.mark.parametrize("header", [[], ["name"], ["Focal animal"]])
@pytest.mark.parametrize("name", ["{}", "A{}", "Old A{}"])
def test_a_list_of_those_who_were_asked(run, header, name):
    G = nx.relabel_nodes(nx.karate_club_graph(), name.format)
    asked = [*G][::2]
    nxt.write_network(nx.Graph(G.edges(asked, data=True)), "survey.csv")
    Path("asked.csv").write_text("\n".join([*header, *asked]))
    listed, named = (
        run(["predict", "survey.csv", "--seed", "0", "--asked", given])
        for given in ("asked.csv", ",".join(asked))
    )
    assert listed[:2] == named[:2] and listed[0] == 0


def test_a_list_that_also_names_the_unasked_is_refused(run):
    Path("survey.csv").write_text("from,to,weight\na,b,1\na,c,2")
    Path("asked.csv").write_text("name,asked\na,yes\nb,no\nc,no")
    status, _, errors = run(["predict", "survey.csv", "--asked", "asked.csv"])
    assert status and "one column" in errors


def test_the_missed_ties_of_a_log_are_printed_with_their_probability(run):
    nxt.datasets.write_examples("examples")
    _, rows, _ = run(["predict", "examples/visits.csv", "--period", "day", "--watched", "2"])
    assert "probability" in str(rows)


def test_a_sparse_network_stays_sparse(run):
    nxt.write_network(nx.karate_club_graph(), "club.csv")
    assert 78 <= len(rows(run("predict club.csv")[1])) < 90
    _, out, _ = run("predict club.csv --absent unsure --missed 0.5")
    assert sum(float(row["probability"] or 0) for row in rows(out)) == pytest.approx(78)


@pytest.mark.parametrize("absent", ["zero", "unknown"])
def test_an_individual_that_is_only_in_the_table_of_traits(run, absent):
    G = nxt.datasets.simulated_society(30, traits=True, seed=0)
    lines = [f"{data['age']};{node};g{data['group']}" for node, data in G.nodes(data=True)]
    Path("animals.csv").write_text("\n".join(["age;name;group", *lines]).replace(".", ","))
    nxt.write_network(G.subgraph(list(G)[1:]), "seen.csv")
    nxt.write_network(nxt.datasets.simulated_society(30, relation="range_overlap", seed=0), "r.csv")
    context = "--nodes animals.csv --traits age,group --related r.csv"
    _, out, err = run(f"predict seen.csv --absent {absent} --only-weightless {context}")
    assert "has 29 of the network's 29 nodes, and 1 never observed" in err and "30 of the" in err
    estimates = {max(row["source"], row["target"]): float(row["weight"]) for row in rows(out)}
    truth = [G.get_edge_data("A01", node, {"weight": 0})["weight"] for node in estimates]
    assert len(estimates) == 29 and np.corrcoef([*estimates.values()], truth)[0, 1] > 0.8


def test_measure_from_sightings(run):
    rng = np.random.default_rng(0)
    groups = [
        rng.choice(list("abcdefgh"), 3, replace=False, p=np.arange(8, 0, -1) / 36)
        for _ in range(80)
    ]
    log = [f"{number},{bird}" for number, group in enumerate(groups) for bird in group]
    Path("log.csv").write_text("\n".join(["flock,bird", *log]))
    status, out, _ = run("measure log.csv --group flock --member bird --draws 40 --plot s.png")
    table = {row.pop("node"): {name: float(x) for name, x in row.items()} for row in rows(out)}
    G = nxt.association_network(groups)
    central = nx.eigenvector_centrality(G, weight="weight")
    assert status == 0 and {*table} == {*G} and Path("s.png").exists()
    for node, row in table.items():
        assert row["strength_observed"] == pytest.approx(G.degree(node, weight="weight"))
        assert row["eigenvector_observed"] == pytest.approx(central[node], abs=1e-4)
        assert row["strength_low"] < row["strength_median"] < row["strength_high"]
    assert table["a"]["eigenvector_low"] > table["h"]["eigenvector_high"]


@pytest.mark.parametrize(
    "flags, message",
    [
        ("-o out.xlsx --absent unknown", "A sheet holds 100 rows"),
        ("-o /proc/out.csv", "cannot be written"),
        ("-o " + "x" * 300 + ".csv", "cannot be written"),
        ("-o out.gexf --matrix", "--matrix is for .csv"),
        ("--method triFastSTMF --traits group", "--traits does not apply"),
        ("--missed 0.1 --absent zero", "--missed needs --absent unsure"),
    ],
)
def test_what_will_be_refused_is_refused_before_the_fit(run, flags, message, monkeypatch):
    monkeypatch.setattr("nx_tropical._io.writers.writing.MAX_ROWS", 100)
    monkeypatch.setattr("nx_tropical._api.question.fit_model", None)
    monkeypatch.setattr(nxt, "tropical_trifactorize", None)
    status, _, err = run(f"predict in.csv {flags}")
    assert status == 1 and message in err


def test_links_and_the_other_commands_on_a_file_without_weights(run):
    edges = nx.florentine_families_graph().edges
    Path("ties.csv").write_text("from,to\n" + "".join(f"{u},{v}\n" for u, v in edges))
    likely = rows(run("links ties.csv --top 3")[1])
    assert len(likely) == 3 and not any((x["source"], x["target"]) in edges for x in likely)
    doubtful = rows(run("links ties.csv --doubtful --top 3")[1])
    assert len(doubtful) == 3 and all((x["source"], x["target"]) in edges for x in doubtful)
    filled = rows(run("predict ties.csv --plot ties.png --absent unsure")[1])
    assert sum(bool(row["probability"]) for row in filled) == 5
    assert "AUC" in run("evaluate ties.csv --repeats 1 --plot ranks.png")[1]
