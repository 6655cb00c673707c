"""Regressions on simulated societies, in which the effects are known."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import refused

import nx_tropical as nxt
from nx_tropical._cli import main
from nx_tropical._inference.jackknife import Design
from nx_tropical._inference.pooling import regressed
from nx_tropical._models.engine import fit_model
from nx_tropical._models.trend import detrended
from nx_tropical._observations.reading import observe
from nx_tropical._observations.settings import Settings
from nx_tropical._runtime.parallel import Work


def strength(H):
    return H.degree(weight="weight")


def society(seed, n=24, kin_effect=0.0, female_effect=0.0, directed=False):
    """Exact weights, in which individuals differ in sociability; and a kinship network."""
    rng = np.random.default_rng(seed)
    family = rng.permutation(n) // 4
    kin = (family[:, None] == family) * (1 - np.eye(n))
    female = np.arange(n) % 2
    sociable = rng.gamma(6, 1 / 6, n) * (1 + female_effect * female)
    W = np.outer(sociable, sociable) * rng.gamma(3, 1 / 3, (n, n)) + kin_effect * kin
    W = W * (1 - np.eye(n)) if directed else np.triu(W, 1) + np.triu(W, 1).T
    G = nx.from_numpy_array(W, create_using=nx.DiGraph if directed else nx.Graph)
    for node, data in G.nodes(data=True):
        data.update(sex="MF"[female[node]], age=rng.uniform(1, 9))
    return G, nx.from_numpy_array(kin)


def watched(G, seed):
    """Counts, with females watched four times as long."""
    rng = np.random.default_rng(seed)
    G = G.copy()
    for u, v, data in G.edges(data=True):
        hours = sum(2 if G.nodes[x]["sex"] == "F" else 0.5 for x in (u, v))
        data.update(weight=rng.poisson(data["weight"] * hours) / hours, hours=hours)
    return G


def test_exact_weights_give_least_squares_with_hc2_errors():
    G, _ = society(0)
    effects = nxt.regress_nodes(G, strength, traits=["sex", "age"])
    X = np.array([[data["sex"] == "M", data["age"], 1] for _, data in G.nodes(data=True)], float)
    y = np.array([value for _, value in strength(G)])
    influence = np.linalg.pinv(X)
    squares = (y - X @ influence @ y) ** 2 / (1 - np.diag(X @ influence))
    errors = np.sqrt(influence**2 @ squares)[:2]
    estimate, _, high, _ = np.array(list(effects.values())).T
    assert list(effects) == ["sex=M", "age"]
    assert_allclose(estimate, (influence @ y)[:2])
    assert (((high - estimate) / errors > 2.07) & ((high - estimate) / errors < 2.3)).all()


@pytest.mark.parametrize("directed", [False, True])
def test_no_effect_is_found_where_there_is_none(directed):
    """Sociable individuals make pairs dependent, which plain least squares would not see."""
    p_values = []
    for seed in range(100):
        G, kin = society(seed, directed=directed)
        of_pairs = nxt.regress_pairs(G, traits=["age"], related={"kin": kin})
        of_nodes = nxt.regress_nodes(G, strength, traits=["sex"])
        p_values.append([effect.p_value for effect in (*of_pairs.values(), *of_nodes.values())])
    assert (np.mean(np.array(p_values) < 0.05, axis=0) <= 0.11).all()
    assert (np.mean(np.array(p_values) < 0.5, axis=0) > 0.2).all()  # cautious, but not blind


@pytest.mark.parametrize("directed", [False, True])
def test_effects_survive_uneven_effort_unshrunk(directed):
    G, kin = society(1, n=32, kin_effect=2.0, female_effect=1.0, directed=directed)
    seen = watched(G, 1)
    true = nxt.regress_pairs(G, related={"kin": kin})["kin"]
    found = nxt.regress_pairs(seen, related={"kin": kin}, effort="hours", seed=0)["kin"]
    assert 0 < found.low < true.estimate < found.high
    assert found.estimate == pytest.approx(true.estimate, rel=0.2)
    true = nxt.regress_nodes(G, strength, traits=["sex"])["sex=M"]
    found = nxt.regress_nodes(seen, strength, traits=["sex"], effort="hours", seed=0)["sex=M"]
    assert found.high < 0 and found.estimate == pytest.approx(true.estimate, rel=0.2)


def test_gaps_that_fall_on_one_sex_make_no_effect():
    G, _ = society(2, n=30)
    rng = np.random.default_rng(0)
    true = nxt.regress_nodes(G, strength, traits=["sex"])["sex=M"]
    for u, v, data in G.edges(data=True):
        if G.nodes[u]["sex"] == G.nodes[v]["sex"] == "M" and rng.random() < 0.6:
            del data["weight"]
    found = nxt.regress_nodes(G, strength, traits=["sex"], seed=0)["sex=M"]
    assert abs(found.estimate - true.estimate) < (true.high - true.low) / 4


def test_the_result_is_a_table():
    G, kin = society(0)
    effects = nxt.regress_pairs(G, traits=["sex", "age"], related={"kinship": kin})
    frame = pd.DataFrame.from_dict(dict(effects), orient="index")
    assert {*frame.index} == {"same sex", "age difference", "kinship"}
    assert list(frame.columns) == ["estimate", "low", "high", "p_value"]
    assert all(term in str(effects) for term in frame.index)


def test_predictors_that_cannot_be_tested(said):
    G, _ = society(0)
    for node, data in G.nodes(data=True):
        data.update(one=1, months=12 * data["age"], alpha=node == 0)
        data.update({"mass": node} if node < 9 else {})
    for traits, cause in [
        (["one"], "constant"),
        (["age", "months"], "collinear"),
        (["alpha"], "rests on one individual"),
    ]:
        with refused(cause):
            nxt.regress_nodes(G, strength, traits=traits)
    with refused("too few individuals"):
        nxt.regress_nodes(G.subgraph(range(4)), strength, traits=["age"])
    with refused("needs predictors"):
        nxt.regress_pairs(G)
    nxt.regress_nodes(G, strength, traits=["mass"])
    assert "'mass'" in said.text


def test_the_command_with_a_related_column_of_the_same_file(capsys):
    G, kin = society(0, kin_effect=2.0)
    rows = [
        (u, v, w, kin.has_edge(u, v) * 0.5, year)
        for u, v, w in G.edges(data="weight")
        for year in (1, 2)
    ]
    pd.DataFrame(rows, columns=["id1", "id2", "sri", "kin", "year"]).to_csv("dyads.csv")
    command = "regress dyads.csv --weight sri --where year=1 --related dyads.csv:kin -o out.csv"
    assert main([*command.split(), "--plot", "effects.png"]) == 0
    expected = nxt.regress_pairs(G, related={"kin": kin})["kin"].estimate * 2
    assert pd.read_csv("out.csv", index_col=0).estimate["kin"] == pytest.approx(expected)
    assert "kin" in capsys.readouterr().out


def test_filled_gaps_do_not_water_down_a_weak_effect():
    """The effect is too weak for an ensemble to learn, so the trend has to carry it."""
    kept = []
    for seed in range(4):
        G, _ = society(seed, n=16, female_effect=0.25)
        rng = np.random.default_rng(seed)
        for *_, data in G.edges(data=True):
            if rng.random() < 0.75:
                del data["weight"]
        observations = replace(observe(G, Settings(traits=["sex"])), context_is_forced=True)
        trend, _ = detrended(observations, rng)
        model = fit_model(observations, rng, Work(1))
        gaps = observations.gaps
        drawn = model.estimate(observations, gaps, calibrated=True, work=Work(1)).values
        by_trend = trend.columns(gaps) @ trend.slopes
        kept.append(np.polyfit(by_trend, np.log(drawn), 1)[0])
    assert np.median(kept) == pytest.approx(1, abs=0.35)


def test_rubins_rules_add_the_variance_between_the_draws():
    rng = np.random.default_rng(0)
    x = rng.normal(size=400)
    design = Design({"x": x}, (np.arange(400),) * 2, tuple(range(400)))
    noise = rng.normal(size=400)
    slopes = rng.normal(2, 0.1, 200)
    effect = regressed(design, (slope * x + noise for slope in slopes), 0.95).effects["x"]
    within = design.fit(noise)[1][0] ** 2
    error = np.sqrt(within + (1 + 1 / 200) * slopes.var(ddof=1))
    assert 1.96 < (effect.high - effect.estimate) / error < 2.1  # a quantile of Student's t
