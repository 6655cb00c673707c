import io

import networkx as nx
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.collections import LineCollection
from support import refused

import nx_tropical as nxt
from nx_tropical._drawing import style

AWKWARD = {"A01": "$x_{$", "A02": "Жанна"}


@pytest.fixture(autouse=True)
def rendered():
    """Every figure must survive being drawn."""
    yield
    for number in pyplot.get_fignums():
        pyplot.figure(number).savefig(io.BytesIO(), dpi=30)
    pyplot.close("all")


@pytest.fixture
def G(society):
    return nx.relabel_nodes(society, AWKWARD)


@pytest.fixture(params=["random", "latent"])
def result(G, request):
    return nxt.tropical_trifactorize(G, request.param, seed=0)


def texts(artists):
    return {artist.get_text() for artist in artists}


def test_layers_with_a_winning_path(result):
    x, z = result.parts.X[0], result.parts.Z[1]
    for path in ((x, z), result.path(z, x)):
        ax = pyplot.subplots()[1]
        assert nxt.draw_four_partition(result, path=path, ax=ax) is ax
        assert f"winning path; raw estimate {result.reconstruct()[0, 1]:.3g}" in texts(
            ax.get_legend().texts
        )
    assert {*AWKWARD.values()} <= texts(nxt.draw_four_partition(result.parts).texts)
    with refused("with a TriFactorization"):
        nxt.draw_four_partition(result.parts, path=(x, z))


def test_factors_are_aligned_and_unknown_entries_masked(result):
    axes = {ax.get_title().partition(":")[0]: ax for ax in nxt.plot_factors(result).axes}
    images = {name: axes[name].images[0].get_array() for name in ("G1", "S", "R")}
    rows, columns = (
        [[*map(style.label, nodes)].index(tick.get_text()) for tick in ticks]
        for nodes, ticks in (
            (result.parts.X, axes["R"].get_yticklabels()),
            (result.parts.Z, axes["R"].get_xticklabels()),
        )
    )
    assert (images["S"] == result.S.T).all() and (images["G1"] == result.G1[rows]).all()
    assert (images["R"].mask == np.isnan(result.parts.R[np.ix_(rows, columns)])).all()
    assert len(nxt.plot_factors(result.parts).axes) == 8


def test_convergence(result):
    assert (nxt.plot_convergence(result).lines[0].get_ydata() == result.history).all()
    assert (
        nxt.plot_convergence({"a": result, "b": result}, against="time").get_xlabel() == "seconds"
    )


@pytest.mark.parametrize("directed", [False, True])
def test_known_and_recovered_edges_are_told_apart(G, directed):
    known, hidden = nxt.hold_out_edges(G.to_directed() if directed else G, 0.05, seed=0)
    H = nxt.predict_edges(known, nxt.tropical_ensemble(known, n_members=4), ebunch=hidden)
    solid, dashed = (
        c for c in nxt.draw_predictions(H).collections if isinstance(c, LineCollection)
    )
    assert len(solid.get_segments()) == known.number_of_edges()
    assert (
        len(dashed.get_segments()) == len(hidden)
        and dashed.get_linestyle() != solid.get_linestyle()
    )


def test_evaluation(G):
    evaluation = nxt.evaluate(G, ["ensemble"], repeats=1, seed=0)
    for method in (None, "mean"):
        ax = nxt.plot_evaluation(evaluation, method)
        points = [c for c in ax.collections if not isinstance(c, LineCollection)]
        assert sorted(x for c in points for x, _ in c.get_offsets()) == sorted(evaluation.truth)
        assert ax.get_title().startswith(method or "ensemble")


@pytest.fixture
def filled(G):
    known, hidden = nxt.hold_out_edges(G, 0.2, seed=0)
    return nxt.predict_edges(known, nxt.tropical_ensemble(known, n_members=4), ebunch=hidden)


def test_the_matrix_shows_groups_and_tells_estimates_from_measurements(filled):
    ax = nxt.plot_matrix(filled)
    order = [label.get_text() for label in ax.get_yticklabels()]
    groups = [filled.nodes[node]["group"] for node in order]
    assert np.count_nonzero(np.diff(groups)) <= 6
    weights, estimates = (image.get_array() for image in ax.images)
    assert (weights == nx.to_numpy_array(filled, order)).all()
    estimated = {frozenset((order[i], order[j])) for i, j in np.argwhere(~estimates.mask)}
    assert estimated == {
        frozenset((u, v)) for u, v, seen in filled.edges(data="observed") if seen is False
    }


def test_the_matrix_of_widths_in_a_given_order(filled, G):
    u, v, edge = next(edge for edge in filled.edges(data=True) if "weight_low" in edge[2])
    [image] = nxt.plot_matrix(filled, show="width", order=[u, v]).images
    assert image.get_array()[0, 1] == edge["weight_high"] - edge["weight_low"]
    with refused("no intervals"):
        nxt.plot_matrix(G, show="width")


def test_a_signed_bipartite_matrix():
    B = nx.complete_bipartite_graph(3, 5)
    nx.set_edge_attributes(B, {(u, v): u - 1 for u, v in B.edges if v != 7}, "weight")
    ax = nxt.plot_matrix(nxt.predict_edges(B, seed=0))
    assert ax.images[0].get_array().shape == (3, 5) and len(ax.collections[0].get_offsets()) == 3


def test_intervals_are_drawn_from_the_highest_down():
    intervals = {"low": (1, 0, 2), "high": (5, 4, 9), "$x_{$": (3, 2, 4)}
    ax = nxt.plot_intervals(intervals, observed={"high": 6}, top=2)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["high", "$x_{$"]
    assert ax.collections[0].get_segments()[0].tolist() == [[4, 1], [9, 1]]
    with refused("as measure_intervals gives"):
        nxt.plot_intervals((1, 0, 2))


def test_communities_lie_apart_and_have_colours():
    G = nxt.datasets.simulated_society(40, groups=3, seed=0)
    G.add_edges_from(list(nx.non_edges(G)), weight=0)
    ax = nxt.draw_predictions(G, color="group")
    xy = ax.collections[-1].get_offsets()
    groups = np.array([group for _, group in G.nodes(data="group")])
    distances = np.linalg.norm(xy[:, None] - xy, axis=2) + np.diag([np.inf] * len(G))
    assert np.mean(groups[distances.argmin(axis=1)] == groups) > 0.9
    assert len(ax.collections[0].get_segments()) == sum(w > 0 for *_, w in G.edges(data="weight"))
    assert {f"group {group}" for group in groups} <= texts(ax.get_legend().texts)
    assert len({*map(tuple, ax.collections[-1].get_facecolors())}) == 3 and not ax.get_title()
    with refused("color must be something that the nodes have"):
        nxt.draw_predictions(G, color="sex")


def test_the_legend_of_intervals_gives_the_level_and_the_trait():
    name = "Bombus (Thoracobombus) pascuorum Scopoli"
    G = nx.Graph([(name, "b"), ("b", "c")])
    intervals = nxt.measure_intervals([G] * 9, nx.degree, interval=0.8)
    ax = nxt.plot_intervals(intervals, color={name: "F", "b": "M"})
    assert {"80% interval", "F", "M", "unknown"} <= texts(ax.get_legend().texts)
    assert name in texts(ax.get_yticklabels())


def test_missed_ties_show_their_probabilities():
    G = nx.karate_club_graph()
    H = nxt.predict_edges(G, nxt.tropical_ensemble(G, absent="unsure", n_members=3, seed=0))
    _, chances = (image.get_array() for image in nxt.plot_matrix(H, order=G).images)
    assert chances[0, 9] == H[0][9]["probability"] and chances.mask[0, 1]
    assert any("probability" in text for text in texts(nxt.draw_predictions(H).get_legend().texts))
    with refused("no probabilities"):
        nxt.plot_matrix(G, show="probability")


def test_effects():
    effects = nxt.regress_pairs(nx.karate_club_graph(), traits=["club"], absent="zero")
    ax = nxt.plot_effects(effects)
    assert ax.collections[0].get_segments()[0][:, 0].tolist() == [*effects["same club"][1:3]]
