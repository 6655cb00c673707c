"""The one-call form as a whole: accuracy, intervals and invariances."""

import networkx as nx
import numpy as np
import pytest
from support import coverage, error_of_mean, estimates, hidden_error, refused

import nx_tropical as nxt
from nx_tropical._models.ensemble.fitting import fit_ensemble
from nx_tropical._models.learners import members


@pytest.fixture(scope="module")
def study():
    known, hidden = nxt.hold_out_edges(nxt.datasets.simulated_society(80, seed=0), 0.3, seed=0)
    return known, hidden, nxt.tropical_ensemble(known, seed=0)


def test_it_beats_the_mean_by_far_even_uncalibrated(study):
    known, hidden, result = study
    for calibrate in (True, False):
        H = nxt.predict_edges(known, result, calibrate=calibrate)
        assert hidden_error(H, hidden) < 0.35 * error_of_mean(known, hidden)


@pytest.mark.parametrize("level", [0.5, 0.9])
def test_intervals_cover_and_are_wider_where_errors_are_larger(study, level):
    known, hidden, result = study
    H = nxt.predict_edges(known, result, interval=level)
    assert coverage(H, hidden) == pytest.approx(level, abs=0.06)
    widths = np.array([H[u][v]["weight_high"] - H[u][v]["weight_low"] for u, v, _ in hidden])
    errors = np.array([abs(H[u][v]["weight"] - w) for u, v, w in hidden])
    assert errors[widths > np.median(widths)].mean() > 2 * errors[widths < np.median(widths)].mean()


def test_pure_noise_falls_back_to_the_mean():
    G = nx.gnp_random_graph(70, 0.6, seed=0)
    noise = np.random.default_rng(0).normal(size=G.number_of_edges())
    nx.set_edge_attributes(G, dict(zip(G.edges, noise, strict=True)), "weight")
    known, hidden = nxt.hold_out_edges(G, 0.3, seed=0)
    assert hidden_error(nxt.predict_edges(known, seed=0), hidden) < 1.01 * error_of_mean(
        known, hidden
    )


def test_a_result_is_reused_without_a_refit(society, monkeypatch):
    expected = nxt.predict_edges(society, seed=0)
    result = nxt.tropical_ensemble(society, seed=0)
    monkeypatch.setattr(members, "fit_member", None)
    assert estimates(nxt.predict_edges(society, result)) == estimates(expected)


def test_no_member_sees_the_edges_that_judge_it(society, monkeypatch):
    seen, fit_member = [], members.fit_member
    monkeypatch.setattr(
        members, "fit_member", lambda e, *a, **k: seen.append(e) or fit_member(e, *a, **k)
    )
    judged, describe = [], members.Members.__call__
    monkeypatch.setattr(
        members.Members, "__call__", lambda fit, query: judged.append(query) or describe(fit, query)
    )
    nxt.tropical_ensemble(society, n_members=8, absent="unknown", n_jobs=1, seed=0)
    assert len(seen) == 8
    for training, judges in zip(seen, judged, strict=True):
        assert len(training) + len(judges.u) == society.size()
        assert (training.find(judges.u, judges.v) < 0).all()


def test_absent_zero_does_not_learn_from_the_pairs_asked_for(society, said):
    society.remove_edge("A01", "A02")
    asked = nxt.predict_edges(society, ebunch=[("A01", "A02")], absent="zero", seed=0)
    too_late = nxt.tropical_ensemble(society, n_members=1, absent="zero")
    with refused("fitted with 1 of these pairs"):
        nxt.predict_edges(society, too_late, ebunch=[("A01", "A02")])
    society.add_edge("A01", "A02")
    marked = nxt.predict_edges(society, absent="zero", seed=0)
    assert asked["A01"]["A02"] == pytest.approx(marked["A01"]["A02"])
    with refused("as when result was fitted"):
        nxt.predict_edges(society, nxt.tropical_ensemble(society, n_members=1), absent="zero")


def test_the_tropical_members_count_in_the_stack(monkeypatch):
    """On weights that the best shared group decides, no other part can stand in for them."""
    belonging = np.random.default_rng(0).normal(0, 0.7, (60, 6))
    weights = np.exp(nxt.algebra.max_plus(belonging, belonging.T)) * (1 - np.eye(60))
    known, hidden = nxt.hold_out_edges(nx.from_numpy_array(weights), 0.3, seed=0)
    error = hidden_error(nxt.predict_edges(known, seed=0), hidden)
    monkeypatch.setitem(fit_ensemble.__kwdefaults__, "kinds", ())
    assert error < 0.93 * hidden_error(nxt.predict_edges(known, seed=0), hidden)
