"""Effects that the watching made, noisy predictors, and what a regression says beside its terms."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy import stats
from support import refused

import nx_tropical as nxt
from nx_tropical._inference.jackknife import Design
from nx_tropical._inference.permutations import Index, permuted_weights
from nx_tropical._inference.pooling import pooled
from nx_tropical._observations.reading import observe
from nx_tropical._observations.settings import Settings

IS_FEMALE = np.arange(30) % 2 == 0


def strength(H):
    return H.degree(weight="weight")


def flocks(seen, **options):
    G = nxt.association_network([np.flatnonzero(group).tolist() for group in seen], **options)
    nx.set_node_attributes(G, {u: float(IS_FEMALE[u]) for u in G}, "female")
    return G


def test_being_seen_less_is_named_and_controlled_for(said):
    G = flocks(np.random.default_rng(0).random((300, 30)) < np.where(IS_FEMALE, 0.08, 0.16))
    with refused("control='sightings'.*control='none'"):
        nxt.regress_nodes(G, strength, traits=["female"], seed=0)
    plain = nxt.regress_nodes(G, strength, traits=["female"], control="none", seed=0)["female"]
    assert plain.p_value < 0.001
    controlled = nxt.regress_nodes(G, strength, traits=["female"], control="sightings", seed=0)
    assert controlled["female"].p_value > 0.05
    assert abs(controlled["female"].estimate) < 0.1 * abs(plain.estimate)


def test_a_taste_for_large_groups_survives_the_control():
    rng = np.random.default_rng(0)
    appeal = np.where(IS_FEMALE, rng.choice([0.02, 0.3], (300, 1)), 0.16)
    G = flocks(rng.random((300, 30)) < appeal)
    assert (
        nxt.regress_nodes(G, strength, traits=["female"], control="sightings", seed=0)["female"].low
        > 0
    )
    G[0][1]["weight"] = 0.99
    with refused("needs the groups"):
        nxt.regress_nodes(G, strength, traits=["female"], control="sightings")


@pytest.mark.parametrize("index", ["sri", "hwi"])
def test_permutations_keep_sightings_and_sizes(index):
    G = flocks(np.random.default_rng(0).random((60, 12)) < 0.4, index=index)
    observations = observe(G, Settings(effort="effort"))
    known, groups, efforts = observations.known, observations.groups, observations.effort
    assert Index.behind(groups, known.pairs, efforts).is_half_weight == (index == "hwi")
    seen = groups.members.sum(axis=0)
    total = seen[known.u] + seen[known.v]
    for weights in permuted_weights(groups, known.pairs, efforts, 3, np.random.default_rng(0)):
        counts = weights * total / (2 if index == "hwi" else 1 + weights)
        assert counts == pytest.approx(counts.round()) and not np.allclose(weights, known.w)
        assert counts.sum() == pytest.approx(np.sum(known.w * efforts))  # as the sizes decide


def test_births_and_deaths_spoil_a_sum_and_not_a_mean(said):
    seen = np.random.default_rng(0).random((200, 24)) < 0.3
    seen[100:, :6] = seen[:100, 6:12] = False
    present = {u: (0, 99) if u < 6 else (100, 199) for u in range(12)}
    G = flocks(seen, periods=range(200), present=present)
    nx.set_node_attributes(G, {u: float(u < 12) for u in G}, "brief")
    with refused("^(?!.*could not meet).*how often"):
        nxt.regress_nodes(
            G, lambda H: {u: strength(H)[u] / H.degree(u) for u in H}, traits=["brief"]
        )
    with refused("could not meet"):
        nxt.regress_nodes(G, strength, traits=["brief"])


def test_the_same_bonds_in_two_noisy_years_have_a_slope_near_one():
    rng = np.random.default_rng(0)
    rates = {pair: rng.gamma(2, 1) for pair in combinations(range(40), 2)}
    before, now = (
        nx.Graph(
            (*pair, {"weight": 2 * rng.poisson(x / 2), "effort": 0.5}) for pair, x in rates.items()
        )
        for _ in range(2)
    )
    effect = nxt.regress_pairs(now, related={"before": before}, effort="effort", seed=0)["before"]
    assert effect.low < 1 < effect.high and effect.estimate > 0.65
    exact = nx.Graph((u, v, {"weight": w}) for u, v, w in before.edges(data="weight"))
    assert nxt.regress_pairs(now, related={"before": exact})["before"].high < 0.55


def test_a_constant_response_has_no_effect():
    for n in range(20, 40):
        G = nx.complete_graph(n)
        nx.set_edge_attributes(G, 0.1, "weight")
        nx.set_node_attributes(G, {u: u**0.5 for u in G}, "age")
        effects = nxt.regress_nodes(G, strength, traits=["age"])
        assert effects["age"].p_value > 0.9 and np.isnan(effects.r_squared)


def test_the_intercept_and_the_residuals_are_those_of_least_squares():
    G = nx.karate_club_graph()
    nx.set_node_attributes(G, {u: 10.0 + u for u in G}, "age")
    effects = nxt.regress_nodes(G, strength, traits=["age"], absent="zero")
    line = stats.linregress(10.0 + np.arange(34), [strength(G)[u] for u in G])
    assert (effects.intercept, effects.r_squared) == pytest.approx((line.intercept, line.rvalue**2))
    assert effects.residuals[5] == pytest.approx(strength(G)[5] - line.intercept - 15 * line.slope)
    assert list(effects) == ["age"]
    assert (0, 1) in nxt.regress_pairs(G, traits=["club"], absent="zero").residuals


def test_the_degrees_of_freedom_are_barnard_and_rubins():
    rows = np.arange(12)
    design = Design({"x": rows % 2.0}, (rows, rows), tuple(rows))
    effect = pooled(design, np.array([[1.0], [2.0], [3.0]]), np.ones((3, 1)), 0.95)["x"]
    missing = (4 / 3) / (1 + 4 / 3)
    observed = 11 / 13 * 10 * (1 - missing)
    freedom = 1 / (1 / observed + missing**2 / 2)
    assert effect.high == pytest.approx(2 + stats.t.ppf(0.975, freedom) * (1 + 4 / 3) ** 0.5)
