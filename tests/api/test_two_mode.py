"""Tables whose columns have their own units, and context that only one side has."""

import math

import networkx as nx
import numpy as np
import pytest

import nx_tropical as nxt
from nx_tropical._cli import main

ROWS = 80
UNITS = np.geomspace(0.01, 1000, 6)


def table(seed=0):
    """What describes the rows, and six columns that follow from it."""
    rng = np.random.default_rng(seed)
    factors = rng.normal(size=(ROWS, 2))
    angles = np.arange(6)
    scores = factors @ [np.cos(angles), np.sin(angles)] + rng.normal(0, 0.2, (ROWS, 6))
    return factors, (10 + scores) * UNITS


def network(M, name="c"):
    G = nx.Graph()
    G.add_nodes_from((f"r{i}" for i in range(len(M))), bipartite=0)
    G.add_nodes_from((f"{name}{j}" for j in range(M.shape[1])), bipartite=1)
    cells = ((f"r{i}", f"{name}{j}", w) for (i, j), w in np.ndenumerate(M) if not np.isnan(w))
    G.add_weighted_edges_from(cells)
    return G


def matrix(H, name="weight"):
    return np.array(
        [[H[f"r{i}"][f"c{j}"].get(name, np.nan) for j in range(6)] for i in range(ROWS)]
    )


def error_and_coverage(H, X, hidden):
    covered = (matrix(H, "weight_low") <= X) & (matrix(H, "weight_high") >= X)
    return np.sqrt(np.mean(((matrix(H) - X) / UNITS)[hidden] ** 2)), covered[hidden].mean()


def with_lost_rows():
    factors, X = table()
    hidden = np.zeros(X.shape, bool)
    hidden[:15] = True
    return factors, X, hidden, network(np.where(hidden, np.nan, X))


def test_each_column_has_its_own_scale_in_estimates_bounds_and_draws():
    _, X = table()
    hidden = np.random.default_rng(1).random(X.shape) < 0.2
    G = network(np.where(hidden, np.nan, X))
    fit = nxt.tropical_ensemble(G, seed=0)
    error, covered = error_and_coverage(nxt.predict_edges(G, fit), X, hidden)
    assert error < 0.45 and 0.8 < covered < 0.99
    [draw] = nxt.sample_networks(G, fit, count=1, seed=0)
    assert 0.2 < np.std(((matrix(draw) - X) / UNITS)[hidden]) < 0.7


def test_a_row_without_weights_gets_the_means_of_the_columns():
    _, X, hidden, G = with_lost_rows()
    error, covered = error_and_coverage(nxt.predict_edges(G, seed=0), X, hidden)
    assert error < 1.15 * np.std((X / UNITS)[hidden]) and covered > 0.8


def test_counts_keep_one_scale():
    rng = np.random.default_rng(0)
    counts = rng.poisson(np.outer(rng.lognormal(size=40), rng.lognormal(size=15)))
    assert nxt.tropical_ensemble(network(counts), seed=0)._model.scales is None


def test_a_column_without_weights_gets_infinite_bounds(said):
    _, X = table()
    H = nxt.predict_edges(network(np.where(np.arange(6) == 4, np.nan, X)), seed=0)
    assert "no weight shows that of 80 pairs" in said.text
    assert np.all(matrix(H, "weight_high")[:, 4] == np.inf)


@pytest.mark.parametrize("context", ["traits", "related", "ties within the side"])
def test_what_describes_one_side_is_used_explained_and_saved(context, said):
    factors, X, hidden, G = with_lost_rows()
    if context == "traits":
        for i, (a, b) in enumerate(factors):
            G.nodes[f"r{i}"].update(a=a, b=b)
        options, label = {"traits": ["a", "b"]}, "trait 'a'"
    else:
        other = network(factors @ np.random.default_rng(2).normal(size=(2, 9)), "other")
        if context != "related":
            likeness = np.exp(-np.sum((factors[:, None] - factors) ** 2, axis=2) / 4)
            other = nx.relabel_nodes(nx.from_numpy_array(likeness), "r{}".format)
        options, label = {"related": {"other": other}}, "related 'other'"
    fit = nxt.tropical_ensemble(G, seed=0, **options)
    H = nxt.predict_edges(G, fit, **options)
    error, covered = error_and_coverage(H, X, hidden)
    assert error < 0.45 and covered > 0.75 and not said.text

    row = f"r{np.abs(factors[:15, 0]).argmax()}"
    why = nxt.explain_edge(H, row, "c0", fit)
    assert math.isclose(why.usual + sum(why.parts.values()), H[row]["c0"]["weight"], rel_tol=1e-3)
    [part] = [amount for name, amount in why.parts.items() if name == label]
    assert part / UNITS[0] == pytest.approx(factors[int(row[1:]), 0], rel=0.5)
    fit.save("table.nxt")
    assert matrix(nxt.predict_edges(G, nxt.load_result("table.nxt"))) == pytest.approx(matrix(H))


def test_the_same_table_of_another_year_is_used_in_its_own_scales():
    rng = np.random.default_rng(0)
    X = (10 + rng.normal(size=(ROWS, 6))) * UNITS
    hidden = rng.random(X.shape) < 0.2
    before = network(X + rng.normal(0, 0.1, X.shape) * UNITS)
    G = network(np.where(hidden, np.nan, X))
    nxt.tropical_ensemble(G, related={"before": before}, seed=0).save("table.nxt")
    assert (
        error_and_coverage(nxt.predict_edges(G, nxt.load_result("table.nxt")), X, hidden)[0] < 0.15
    )


def test_a_related_network_that_cannot_help_says_why(said):
    *_, G = with_lost_rows()
    noise = network(np.random.default_rng(5).normal(size=(ROWS, 3)), "other")
    nxt.predict_edges(G, related={"noise": noise, "flat": network(np.ones((ROWS, 2)), "x")}, seed=0)
    assert "'noise' is not used, since it did not lower the error" in said.text
    assert "'flat' is not used, since it has no tie that sets a node of ours apart" in said.text


def test_the_command_fuses_two_tables():
    factors, X, hidden, G = with_lost_rows()
    nxt.write_network(G, "ours.graphml")
    nxt.write_network(network(factors, "other"), "other.graphml")
    assert main(["predict", "ours.graphml", "--related", "other.graphml", "-o", "out.graphml"]) == 0
    assert error_and_coverage(nx.read_graphml("out.graphml"), X, hidden)[0] < 0.45
