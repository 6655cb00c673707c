"""The parts of the sampler behind the rates, against their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from nx_tropical._models.rates import circles
from nx_tropical._models.rates.bouts import Hyperparameters
from nx_tropical._models.rates.chain import Chain
from nx_tropical._models.rates.metropolis import RandomWalk
from nx_tropical._models.rates.model import _shape_with
from nx_tropical._models.rates.tally import Counts
from nx_tropical._observations.edges import Edges, Measurements


def law_with(log_bout):
    return Hyperparameters(
        0.4, power=0.3, log_bout=log_bout, log_bonding=1.0, log_closeness=-1, log_boost=1.2
    )


def chances_of_bouts(law, expected, count, exposure):
    """The joint chance of the count and of each number of bouts, from 0 up."""
    bond, shape, gamma_rate = law.priors(np.array(expected))
    bouts = np.arange(count + 1)
    starts = bond * sum(
        share
        * stats.nbinom.pmf(bouts, shape, gamma_rate / (gamma_rate + boost * exposure / law.bout))
        for share, boost in zip(*law.kinds, strict=True)
    )
    if count == 0:
        return starts + 1 - bond
    return np.r_[0, starts[1:] * stats.nbinom.pmf(count - bouts[1:], bouts[1:], 1 / law.bout)]


@pytest.mark.parametrize("log_bout", [-0.5, 0.3, 3.0])
@pytest.mark.parametrize("count", [0, 1, 7, 120])
def test_the_chance_of_a_count_sums_over_its_bouts(log_bout, count):
    law = law_with(log_bout)
    found = law.log_likelihood(
        np.array([0.7]), Counts(np.array([1.0 * count]), np.array([9.0])), np.ones(1)
    )
    assert found == pytest.approx(np.log(chances_of_bouts(law, 0.7, count, 9.0).sum()), abs=1e-4)


def test_the_number_of_bouts_is_drawn_by_its_chance():
    law = law_with(1.0)
    size = 20_000
    tally = Counts(np.full(size, 12.0), np.full(size, 9.0))
    drawn = law.causes(np.full(size, 0.7), tally, np.random.default_rng(0)).bouts
    chances = chances_of_bouts(law, 0.7, 12, 9.0)
    found = np.bincount(drawn.astype(int), minlength=13) / size
    assert_allclose(found, chances / chances.sum(), atol=0.01)


def test_an_unwatched_pair_is_drawn_with_the_expected_rate_and_the_laws_variance():
    law = law_with(1.0)
    rng = np.random.default_rng(0)
    expected = np.full(200_000, 0.7)
    rates = law.causes(expected, Counts(0 * expected, 0 * expected), rng).posteriors.draw(rng)
    assert rates.mean() == pytest.approx(0.7, rel=0.02)
    assert np.var(rates / 0.7) == pytest.approx(law.own_variance(expected)[0], rel=0.05)


def test_where_many_pairs_have_no_bond_the_expected_rates_still_fit_the_counts():
    rng = np.random.default_rng(0)
    pairs = Edges(30, False, *np.triu_indices(30, 1), np.ones(435))
    counts = rng.poisson(10, len(pairs)) * (rng.random(len(pairs)) < 0.4)
    tally = Counts(1.0 * counts, np.full(len(pairs), counts.mean()))
    none = np.zeros((len(pairs), 0))
    chain = Chain(
        Measurements(pairs, pairs.w), tally, none, none[:30], rng, n_circles=6, first_bout=1
    )
    for _ in range(400):
        chain.sweep()
    expected = chain.sample.expected(*pairs.pairs, none)
    lowest = np.argsort(expected)[: len(pairs) // 4]
    assert counts[lowest].mean() / counts.mean() == pytest.approx(expected[lowest].mean(), rel=0.4)


def test_products_and_the_allotment_of_bouts_to_circles():
    rng = np.random.default_rng(0)
    phi, sizes = rng.random((5, 3)), rng.random(3)
    u, v = np.array([0, 1]), np.array([2, 4])
    parts = phi[u] * phi[v] * sizes
    assert_allclose(circles.products(phi, sizes, u, v), parts.sum(axis=1))
    bouts = np.array([20_000, 20_000])
    allotted = circles.allot(phi, sizes, u, v, bouts, rng.random(bouts.sum()))
    assert_allclose(allotted[u] / 20_000, parts / parts.sum(axis=1, keepdims=True), atol=0.015)
    assert (allotted[u] == allotted[v]).all() and not allotted[3].any()


def test_a_walker_samples_its_density():
    rng = np.random.default_rng(0)
    walker = RandomWalk([0.0])
    points = [walker.move(lambda x: -((x[0] - 3) ** 2) / 8, rng)[0] for _ in range(4000)]
    assert np.mean(points[300:]) == pytest.approx(3, abs=0.3)
    assert np.std(points[300:]) == pytest.approx(2, rel=0.15)


@pytest.mark.parametrize("shape", [0.02, 1, 30, 5000])
def test_a_gamma_distributions_shape_follows_from_its_mean_root(shape):
    rates = stats.gamma(shape).ppf((np.arange(100_000) + 0.5) / 100_000)
    assert _shape_with(1 - np.sqrt(rates).mean() ** 2 / rates.mean()) == pytest.approx(shape, 0.01)
