"""Laws that hold for every small network: directed, bipartite, signed, with gaps and context."""

import itertools
import logging
import warnings
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import nx_tropical as nxt
from nx_tropical._observations import hiding
from nx_tropical._observations.reading import observe
from nx_tropical._observations.settings import Settings
from nx_tropical._observations.states import State
from nx_tropical._support.errors import InputError

NA = "NA"
APART = "x"


@dataclass(frozen=True)
class Study:
    """A cell for every pair: a weight, NA, or the mark of a pair that could not meet."""

    cells: dict
    n: int
    directed: bool
    bipartite: bool

    def graph(self, *, lists_zeros, lists_gaps=True):
        G = nx.DiGraph() if self.directed else nx.Graph()
        G.add_nodes_from(map(str, range(self.n)))
        if self.bipartite:
            nx.set_node_attributes(G, {node: int(node) % 2 for node in G}, "bipartite")
        for (u, v), cell in self.cells.items():
            if cell == NA and lists_gaps:
                G.add_edge(u, v)
            elif cell not in (NA, APART) and (cell or lists_zeros):
                G.add_edge(u, v, weight=cell)
        G.graph["impossible"] = self.pairs_with(APART)
        return G

    def pairs_with(self, wanted):
        return [pair for pair, cell in self.cells.items() if cell == wanted]

    @property
    def has_ties(self):
        return any(cell not in (NA, APART, 0) for cell in self.cells.values())


@st.composite
def studies(draw, signed=True):
    n = draw(st.integers(2, 9))
    directed, bipartite = draw(st.booleans()), draw(st.booleans())
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    lowest = draw(st.sampled_from([-4, 1] if signed else [1]))
    unit = draw(st.sampled_from([1, 0.37, 1e-7, 1e9]))
    chances = rng.dirichlet([3, 1, 1, 0.5])
    cells = {}
    for u, v in (itertools.permutations if directed else itertools.combinations)(range(n), 2):
        if not bipartite or (u + v) % 2:
            weight = unit * int(rng.integers(lowest, 9))
            cells[str(u), str(v)] = [weight, 0, NA, APART][rng.choice(4, p=chances)]
    return Study(cells, n, directed, bipartite)


def states_of(G, study, **options):
    observations = observe(G, Settings(**options))
    ends = np.array([[observations.index[node] for node in pair] for pair in study.cells])
    return observations.states(tuple(ends.T)).tolist()


def filled(G, study, **options):
    H = nxt.predict_edges(G, seed=0, n_jobs=1, **options)
    assert not any(H.has_edge(*pair) for pair in study.pairs_with(APART))
    return [H.edges[pair] for pair in study.pairs_with(NA)]


@settings(max_examples=15)
@given(studies())
def test_the_same_observations_give_the_same_states_and_estimates(study):
    assume(study.has_ties and study.pairs_with(0) and study.pairs_with(NA))
    meanings = {NA: State.UNKNOWN, APART: State.IMPOSSIBLE}
    expected = [meanings.get(cell, State.MEASURED) for cell in study.cells.values()]
    listed = study.graph(lists_zeros=True)
    omitted = study.graph(lists_zeros=False)
    by_argument = omitted.copy()
    by_argument.add_edges_from(apart := by_argument.graph.pop("impossible"), weight=0)
    spellings = [
        (listed, {"absent": "zero"}),
        (omitted, {"absent": "zero"}),
        (by_argument, {"absent": "zero", "impossible": apart}),
        (nx.MultiDiGraph(listed) if study.directed else nx.MultiGraph(listed), {}),
    ]
    estimates = filled(listed, study)
    for G, options in spellings:
        assert states_of(G, study, **options) == expected
        assert filled(G, study, **options) == [pytest.approx(each) for each in estimates]
    assert states_of(study.graph(lists_zeros=True, lists_gaps=False), study) == expected


@given(studies(), st.booleans(), st.sampled_from(["csv", "graphml", "gexf", "xlsx", "matrix.csv"]))
def test_a_file_keeps_the_states(study, lists_zeros, suffix):
    assume(study.has_ties and not (study.bipartite and suffix == "matrix.csv"))
    G = study.graph(lists_zeros=lists_zeros)
    G.graph["absent"] = "zero"
    assume(study.pairs_with(0) or suffix != "matrix.csv")
    nxt.write_network(G, f"a.{suffix}", layout="matrix" if suffix == "matrix.csv" else "edges")
    with warnings.catch_warnings(action="ignore"):
        back = nxt.read_network(f"a.{suffix}", directed=study.directed)
    assert states_of(back, study) == states_of(G, study)


@given(
    studies(),
    st.booleans(),
    st.sampled_from(["unknown", "zero", "unsure"]),
    st.sampled_from(hiding.GAPS),
)
def test_a_fit_is_given_nothing_that_depends_on_a_hidden_weight(study, lists_zeros, absent, gaps):
    def training(study, hidden=None):
        observations = observe(study.graph(lists_zeros=lists_zeros), Settings(absent))
        rng = np.random.default_rng(0)
        hidden = hidden or hiding.choose_hidden(observations, 0.3, gaps, rng)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(hiding, "choose_hidden", lambda *_: hidden)
            seen = hiding.split(observations, 0.3, gaps, rng).training
        arrays = [(edges.u, edges.v, edges.w) for edges in (seen.known, seen.marks)]
        return hidden, [np.array(each).tolist() for each in arrays], seen.unlisted, seen.missed

    try:
        hidden, *before = training(study)
    except InputError:
        assume(False)
    changed = {
        (str(u), str(v)) if (str(u), str(v)) in study.cells else (str(v), str(u)): 77.0
        for u, v in zip(*hidden.pairs, strict=True)
    }
    other = replace(study, cells=study.cells | changed)
    assume(bool(other.pairs_with(0)) == bool(study.pairs_with(0)))
    assert training(other, replace(hidden, w=np.full(len(hidden), 77.0)))[1:] == tuple(before)


def test_bounds_are_ordered_and_finite_and_the_only_error_is_our_own():
    answered = []

    @settings(max_examples=60)
    @given(
        studies(),
        st.booleans(),
        st.sampled_from([None, "zero", "unsure"]),
        st.sampled_from(["plain", "effort", "context", "steps", "evaluate"]),
    )
    def law(study, lists_zeros, absent, kind):
        answered.append(is_answered_soundly(study, lists_zeros, absent, kind))

    law()
    assert np.mean(answered) > 0.5, "most inputs were refused"


def is_answered_soundly(study, lists_zeros, absent, kind):
    """False if the input is refused."""
    G = study.graph(lists_zeros=lists_zeros)
    options = {"absent": absent, "n_jobs": 1}
    if kind == "effort":
        hours = {edge: float(k % 4) for k, edge in enumerate(G.edges, 1)}
        nx.set_edge_attributes(G, hours, "hours")
        options["effort"] = "hours"
    if kind == "context":
        nx.set_node_attributes(G, {node: "MF"[int(node) % 3 == 0] for node in G}, "sex")
        nx.set_node_attributes(G, {node: int(node) ** 2 for node in list(G)[1:]}, "age")
        options |= {"traits": ["sex", "age"], "related": {"before": study.graph(lists_zeros=True)}}
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            if kind == "evaluate":
                scores = nxt.evaluate(G, repeats=1, seed=0, **options)
                assert np.isfinite([score.rmse_p for score in scores.values()]).all()
                return True
            if kind == "steps":
                result = nxt.tropical_trifactorize(G, "random", seed=0)
            else:
                result = nxt.tropical_ensemble(G, n_members=4, seed=0, **options)
            H = nxt.predict_edges(G, result, **options)
            [drawn] = nxt.sample_networks(G, result, count=1, seed=0, **options)
    except InputError:
        return False
    finally:
        logging.disable(logging.NOTSET)
    for *_, data in H.edges(data=True):
        if "weight_low" in data:
            low, value, high = (data[k] for k in ("weight_low", "predicted_weight", "weight_high"))
            assert -np.inf < low <= value <= high < np.inf
    assert np.isfinite([w for *_, w in drawn.edges(data="weight", default=0)]).all()
    assert not any(K.has_edge(*pair) for K in (H, drawn) for pair in study.pairs_with(APART))
    return True
