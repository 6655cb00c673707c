"""The same data, spelled in another way, give the same answers in every call.

Each study is one that every call accepts, so an error fails the test and cannot empty it.
"""

import itertools
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import nx_tropical as nxt

CALLS = ("one call", "three steps", "draws", "regression")


@dataclass(frozen=True)
class Counts:
    seed: int
    directed: bool

    def graph(self, *, unit=1.0, hour=1.0, lists_zeros=True):
        """Counts per hour in equal watches. The first three pairs are gaps."""
        rng = np.random.default_rng(self.seed)
        G = nx.empty_graph(9, nx.DiGraph if self.directed else nx.Graph)
        nx.set_node_attributes(G, dict(enumerate(rng.random(9))), "age")
        for k, (u, v) in enumerate(self.pairs):
            rate = (k % 4 > 0) * (1 + rng.poisson(6)) / 3.7
            if k < 3:
                G.add_edge(u, v)
            elif rate or lists_zeros:
                G.add_edge(u, v, weight=unit * rate, hours=3.7 * hour)
        return G

    @property
    def pairs(self):
        every = itertools.permutations if self.directed else itertools.combinations
        return sorted(every(range(9), 2), key=lambda pair: (pair[0] * 5 + pair[1] * 3) % 7)


studies = st.builds(Counts, st.integers(0, 10**6), st.booleans())


def answers(call, G, study, **options):
    """Numbers in the unit of the weights."""
    options |= {"absent": "zero", "weight_kind": "amount", "seed": 0, "n_jobs": 1}
    if call == "regression":
        found = nxt.regress_nodes(
            G, lambda H: H.degree(weight="weight"), traits=["age"], count=4, **options
        )
        return np.array(found["age"][:3])
    if call == "draws":
        [H] = nxt.sample_networks(G, count=1, **options)
        return nx.to_numpy_array(H)
    if call == "three steps":
        result = nxt.tropical_trifactorize(G, "random", max_iter=3, **options)
        blocks = result.parts
        return np.concatenate([x.ravel() for x in (blocks.G1, blocks.S, blocks.G2, blocks.R)])
    H = nxt.predict_edges(G, **options)
    names = ("weight", "weight_low", "weight_high")
    return np.array([[H.edges[pair].get(name, 0) for name in names] for pair in study.pairs[:3]])


@pytest.mark.parametrize("call", CALLS)
@settings(max_examples=4, phases=[Phase.generate])
@given(studies, st.sampled_from([1e-4, 0.37, 1e6]))
def test_the_unit_of_weight_and_the_listing_of_zeros(call, study, unit):
    expected = answers(call, study.graph(), study)
    found = answers(call, study.graph(unit=unit, lists_zeros=False), study)
    assert_allclose(found / unit, expected, rtol=1e-4, atol=1e-9)


@pytest.mark.parametrize("call", ["one call", "draws", "regression"])
@settings(max_examples=2, phases=[Phase.generate])
@given(studies, st.sampled_from([1 / 24, 3600]))
def test_the_unit_of_effort_and_the_listing_of_zeros(call, study, hour):
    expected = answers(call, study.graph(), study, effort="hours")
    found = answers(call, study.graph(hour=hour, lists_zeros=False), study, effort="hours")
    assert_allclose(found, expected, rtol=1e-4, atol=1e-9)


@pytest.mark.parametrize("call", CALLS)
@settings(max_examples=3, phases=[Phase.generate])
@given(studies, st.sampled_from([0.0, 2.5]))
def test_fill_edit_and_fill_again(call, study, typed):
    """It is as if the new measurement had been there from the start."""
    G = study.graph()
    H = nxt.predict_edges(G, absent="zero", seed=0, n_jobs=1)
    for graph in (G, H):
        graph.edges[study.pairs[0]]["weight"] = typed
    if call == "one call":
        assert nxt.predict_edges(H, seed=0).edges[study.pairs[0]]["weight"] == typed
    assert_allclose(answers(call, H, study), answers(call, G, study))
