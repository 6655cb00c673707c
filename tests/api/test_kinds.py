"""What a weight is taken for, and what follows from that."""

import networkx as nx
import numpy as np
import pytest
from support import estimates, refused

import nx_tropical as nxt
from nx_tropical._cli import main
from nx_tropical._observations.reading import observe
from nx_tropical._observations.settings import Settings

RNG = np.random.default_rng(0)
SAMPLES = {
    "counts": ("count", RNG.poisson(1.0, 190)),
    "durations": ("amount", RNG.gamma(1, 30, 190)),
    "an index": ("proportion", RNG.beta(3, 1, 190)),
    "stars": ("rating", RNG.integers(1, 6, 190)),
    "half stars": ("rating", RNG.integers(1, 11, 190) / 2),
    "for or against": ("rating", RNG.choice([-1, 0, 1], 190)),
    "ties or none": ("rating", RNG.random(190) < 0.3),
    "residuals": ("real", RNG.normal(0, 0.2, 190)),
}


def network(weights, gaps=10):
    G = nx.complete_graph(20)
    for edge, w in list(zip(G.edges, weights, strict=True))[gaps:]:
        G.edges[edge]["weight"] = float(w)
    return G


@pytest.mark.parametrize("name", SAMPLES)
def test_the_guess(name):
    expected, weights = SAMPLES[name]
    G = network(weights)
    assert observe(G).kind.name == expected
    G.remove_edges_from([(u, v) for u, v, w in G.edges(data="weight") if w == 0])
    assert observe(G, Settings(absent="zero")).kind.name == expected


def test_small_counts_are_seldom_taken_for_ratings():
    rng = np.random.default_rng(1)
    found = [observe(network(rng.poisson(rng.gamma(2, 0.5, 190)))).kind.name for _ in range(100)]
    assert found.count("count") >= 90


@pytest.mark.parametrize(
    "kind, least, largest", [("rating", 1, 5), ("amount", 1, np.inf), ("real", -np.inf, np.inf)]
)
def test_a_stated_kind_sets_the_limits(kind, least, largest, said):
    sizes = np.random.default_rng(0).lognormal(0, 0.5, 20)
    G = network(
        np.random.default_rng(0)
        .poisson(2 * np.outer(sizes, sizes))[np.triu_indices(20, 1)]
        .clip(1, 5)
    )
    result = nxt.tropical_ensemble(G, weight_kind=kind, n_members=20, seed=0)
    H = nxt.predict_edges(G, result, interval=0.999)
    low, high = (np.array([*estimates(H, f"weight_{end}").values()]) for end in ("low", "high"))
    assert low.min() >= least and high.max() <= largest
    assert (high.max() > 5) == (largest > 5)
    assert result.weight_kind == H.graph["weight_kind"] == kind and not said.text


def test_a_guess_shows_and_does_not_harden(said):
    H = nxt.predict_edges(network(SAMPLES["an index"][1]), seed=0)
    assert H.graph["weight_kind"] == "proportion" and observe(H).kind.is_guess
    H.edges[5, 6]["weight"] = 1.2
    assert observe(H).kind.name == "amount"


def test_weights_that_contradict_a_stated_kind():
    G = network(SAMPLES["an index"][1])
    G.edges[5, 6]["weight"] = 1.2
    with refused(r"Edge \(5, 6\) has the weight 1.2.*from 0 to 1"):
        nxt.predict_edges(G, weight_kind="proportion")
    G.graph["weight_kind"] = "proportion"
    with refused(r"Edge \(5, 6\)"):
        nxt.evaluate(G)
    assert observe(G, Settings(weight_kind="amount")).kind.name == "amount"


def test_an_index_states_its_kind_for_its_own_weights_only(said):
    G = nxt.association_network([[1, 2, 3], [1, 2], [1, 2, 4], [3, 4]])
    assert not observe(G).kind.is_guess
    assert observe(G, Settings(weight="count")).kind.largest > 1 and not said.text
    for *_, data in G.edges(data=True):
        data["weight"] *= 100
    assert observe(G).kind.name == "amount" and "guessed anew" in said.text


def test_a_result_keeps_its_kind():
    G = network(SAMPLES["stars"][1])
    nxt.tropical_ensemble(G, weight_kind="amount", n_members=2, seed=0).save("a")
    assert nxt.load_result("a").weight_kind == "amount"
    with refused("weight_kind must be 'amount'"):
        nxt.predict_edges(G, nxt.load_result("a"), weight_kind="rating")


def test_the_command_shows_its_guess(capsys):
    nxt.write_network(network(SAMPLES["durations"][1]), "a.csv")
    assert main(["predict", "a.csv"]) == 0
    assert "guessed: --weight-kind amount" in capsys.readouterr().err
    assert main(["predict", "a.csv", "--weight-kind", "proportion"]) == 1
    assert "--weight-kind proportion" in capsys.readouterr().err


@pytest.mark.parametrize("unit", [1, 1 / 1440, 60])
@pytest.mark.parametrize("whole_efforts, expected", [(True, "proportion"), (False, "amount")])
def test_counts_in_trials_are_proportions_in_any_unit(unit, whole_efforts, expected):
    rng = np.random.default_rng(0)
    efforts = rng.integers(10, 30, 190) + (0 if whole_efforts else rng.random(190))
    G = network(rng.binomial(10, 0.3, 190) / efforts, gaps=0)
    nx.set_edge_attributes(G, dict(zip(G.edges, efforts * unit, strict=True)), "effort")
    assert observe(G, Settings(effort="effort")).kind.name == expected
