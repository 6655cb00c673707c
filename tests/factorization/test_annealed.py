"""The soft maximum's kernel against a slow version, and the annealed method on matrices."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import logsumexp

import nx_tropical as nxt
from nx_tropical.factorization import _annealing, annealed, tri_fast_stmf
from nx_tropical.factorization._annealing import SPANS, Annealer, Frame, NormalPrior

R = nxt.datasets.synthetic_matrix((50, 37), (5, 4), seed=0)
HIDDEN = np.random.default_rng(0).random(R.shape) < 0.2
KNOWN = np.where(HIDDEN, np.nan, R)


def soft_loss(factors, beliefs, temperature):
    def product(A, B):
        return temperature * logsumexp((A[:, :, None] + B) / temperature, axis=1)

    loss = 0
    for (first, last), (centre, deviation) in beliefs.items():
        value = factors[first]
        for factor in factors[first + 1 : last]:
            value = product(value, factor)
        loss += np.nansum(((value - centre) / deviation) ** 2) / 2
    return loss


def test_a_step_follows_the_slope_of_the_soft_loss_in_all_six_blocks():
    rng = np.random.default_rng(0)
    sizes = (5, 3, 18, 19)
    factors = [rng.normal(size=shape) for shape in zip(sizes, sizes[1:], strict=False)]
    beliefs = {}
    for a, b in SPANS:
        centre = rng.normal(size=(sizes[a], sizes[b])) - 5
        beliefs[a, b] = NormalPrior(np.where(rng.random(centre.shape) < 0.3, np.nan, centre), 2.0)
    annealer = Annealer(tuple(factors), beliefs, Frame(1.0, (0.0, 0.0, 0.0)))
    annealer.advance(np.array([[0.5, 0.0, 0.0]]), huber=1e9)
    before = soft_loss(factors, beliefs, 0.5)
    for factor, moments in zip(factors, annealer._moments, strict=True):
        for cell in np.ndindex(factor.shape):
            factor[cell] += 1e-6
            slope = (soft_loss(factors, beliefs, 0.5) - before) / 1e-6
            factor[cell] -= 1e-6
            assert 10 * moments.mean[cell] == pytest.approx(slope, rel=0.12, abs=1e-3)


@pytest.mark.parametrize("semiring, sign", [("max_plus", 1), ("min_plus", -1)])
def test_it_fits_and_predicts_far_better_than_trifaststmf(semiring, sign):
    ours, theirs = (
        method(sign * KNOWN, (5, 4), semiring=semiring, n_init=2, seed=0)
        for method in (annealed, tri_fast_stmf)
    )
    assert ours.b_norm < theirs.b_norm / 10 and ours.converged
    assert ours.b_norm == pytest.approx(np.nansum(np.abs(ours.reconstruct() - sign * KNOWN)))
    assert (np.diff(ours.history) <= 0).all()
    errors = [np.abs(sign * fit.reconstruct() - R)[HIDDEN].mean() for fit in (ours, theirs)]
    assert errors[0] < errors[1] / 3


@pytest.mark.parametrize("unit, origin", [(1e-200, 0), (1e200, 0), (1, 1e9)])
def test_the_unit_does_not_matter(unit, origin):
    fit = annealed(KNOWN * unit + origin, (5, 4), seed=0)
    assert np.abs((fit.reconstruct() - origin) / unit - R)[~HIDDEN].mean() < 0.003


def test_a_few_extreme_values_do_not_spoil_the_rest():
    spoiled = KNOWN.copy()
    spoiled[[3, 20, 41], [5, 6, 30]] = [1e30, -1e12, 1e6]
    errors = annealed(spoiled, (5, 4), seed=0).reconstruct() - R
    assert np.isfinite(errors).all() and np.median(np.abs(errors)) < 0.003


def test_under_a_limit_it_still_ends_cold():
    fit = annealed(KNOWN, (5, 4), max_iter=5, seed=0)
    assert fit.n_iter == 5 and not fit.converged and fit.b_norm < fit.history[0] / 4
    assert annealed(KNOWN, (5, 4), max_iter=0, seed=0).n_iter == 0


def test_a_large_matrix_is_visited_in_bands(monkeypatch):
    monkeypatch.setattr(_annealing, "CALL_WORK", 400)
    fit = annealed(KNOWN, (5, 4), max_iter=10, seed=0)
    assert fit.b_norm < fit.history[0] / 4


def test_an_exact_start_is_kept():
    start = [np.random.default_rng(0).random(shape) for shape in ((6, 2), (2, 3), (3, 7))]
    product = nxt.algebra.max_plus(nxt.algebra.max_plus(*start[:2]), start[2])
    assert_allclose(annealed(product, (2, 3), init=start).S, start[1])
