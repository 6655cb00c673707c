"""Non-edges that may be missed ties."""

import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import roc_auc_score
from support import estimates, refused

import nx_tropical as nxt


@pytest.fixture(scope="module")
def study():
    known, missed = nxt.hold_out_edges(nx.les_miserables_graph(), 0.2, seed=0)
    return known, missed, nxt.tropical_ensemble(known, absent="unsure", seed=0)


def test_missed_ties_get_the_highest_probabilities(study):
    known, missed, result = study
    H = nxt.predict_edges(known, result)
    chances = estimates(H, "probability")
    ties = {frozenset((u, v)) for u, v, _ in missed}
    assert {*map(frozenset, chances)} == {*map(frozenset, nx.non_edges(known))}
    assert roc_auc_score([frozenset(pair) in ties for pair in chances], [*chances.values()]) > 0.9
    added = sum(H.edges[pair]["weight"] for pair in chances)
    assert added == pytest.approx(sum(w for *_, w in missed), rel=0.3)


def test_missed_scales_the_probabilities_and_keeps_their_order(study):
    known, _, result = study
    found = [
        [*estimates(nxt.predict_edges(known, result, missed=m), "probability").values()]
        for m in (0.2, 0.5)
    ]
    assert np.sum(found, axis=1) == pytest.approx(known.number_of_edges() * np.array([0.25, 1]))
    assert (np.diff(np.array(found[1])[np.argsort(found[0])]) >= 0).all()


def test_an_unlikely_tie_has_an_interval_near_zero(study):
    known, _, result = study
    edges = [data for *_, data in nxt.predict_edges(known, result).edges(data=True)]
    unlikely = [data for data in edges if data.get("probability", 1) < 0.05]
    assert len(unlikely) > 2000
    assert all(data["weight_low"] == 0 < data["weight"] == data["weight_high"] for data in unlikely)


def test_earlier_estimates_are_no_ties(study):
    known, _, result = study
    H = nxt.predict_edges(known, result)
    assert estimates(nxt.predict_edges(H, result), "probability") == estimates(H, "probability")
    again = nxt.predict_edges(H, nxt.tropical_ensemble(H, n_members=1, absent="unknown"))
    assert not estimates(again, "probability")


@pytest.mark.parametrize(
    "G",
    [nx.bipartite.random_graph(9, 12, 0.3, seed=0), nx.gnp_random_graph(15, 0.2, 0, directed=True)],
    ids=["bipartite", "directed"],
)
def test_other_kinds_of_graph(G):
    nx.set_edge_attributes(G, {(u, v): 1 + u for u, v in list(G.edges)[1:]}, "weight")
    H = nxt.predict_edges(G, absent="unsure", missed=0.1, seed=0)
    assert H.number_of_edges() == (15 * 14 if G.is_directed() else 9 * 12)
    assert sum(estimates(H, "probability").values()) == pytest.approx(G.number_of_edges() / 9)
    assert "probability" not in H.edges[next(iter(G.edges))]


def test_a_sample_of_the_non_edges_gives_the_same_total(monkeypatch):
    monkeypatch.setattr("nx_tropical._models.links.fitting.MOST_PAIRS", 4000)
    monkeypatch.setattr("nx_tropical._observations.edges.MAX_ZEROS", 2000)
    G = nx.powerlaw_cluster_graph(200, 3, 0.8, seed=0)
    nx.set_edge_attributes(G, 1, "weight")
    chances = estimates(nxt.predict_edges(G, absent="unsure", missed=0.2, seed=0), "probability")
    assert sum(chances.values()) == pytest.approx(G.number_of_edges() / 4, rel=0.06)


def test_more_missed_ties_than_non_edges(society, said):
    H = nxt.predict_edges(society, absent="unsure", missed=0.9, seed=0)
    assert {*estimates(H, "probability").values()} == {1} and "only 36 non-edges" in said.text


def test_evaluate_scores_the_non_edges():
    scores = nxt.evaluate(nx.les_miserables_graph(), absent="unsure", repeats=3, seed=0)
    assert scores["ensemble"].rmse_p < 0.85 * scores["mean"].rmse_p
    assert np.count_nonzero(scores.truth) == 3 * 51 and "non-edges" in str(scores)


def test_what_does_not_go_with_it(society):
    with refused("missed needs absent='unsure'"):
        nxt.predict_edges(society, absent="zero", missed=0.1)
    with refused("missed must be a number between 0 and 1"):
        nxt.predict_edges(society, absent="unsure", missed=20)
    with refused("needs calibration"):
        nxt.predict_edges(society, absent="unsure", calibrate=False)
