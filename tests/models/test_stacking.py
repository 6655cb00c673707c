"""Stacking on invented features, whose right use is known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import nnls
from scipy.stats import ttest_1samp
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.linear_model import Ridge
from support import refused

from nx_tropical._models import ridge
from nx_tropical._models.blending import blend
from nx_tropical._models.cross_validation import HeldOut, inner_folds
from nx_tropical._models.distributions import Residuals, mixed, uniform
from nx_tropical._models.evidence import shrinkage_factor, z_score
from nx_tropical._models.learners.features import Feature, Role, estimate
from nx_tropical._models.protocol import Estimates, Randomness
from nx_tropical._models.stack import forest
from nx_tropical._models.stack.screening import members_pay
from nx_tropical._models.stack.stack import Grouping, fit_stack, layout_for
from nx_tropical._models.stack.weighting import KnownRange
from nx_tropical._observations.edges import NO_PAIRS
from nx_tropical._runtime.parallel import Work
from nx_tropical.metrics import rmse


def invented(seed, rows=1500):
    """Features, the expected weights and the true ones. Errors grow with "doubt"."""
    rng = np.random.default_rng(seed)
    good, useless = rng.gamma(4, 1 / 4, (2, rows))
    doubled = rng.random(rows) < 0.5
    doubt = rng.uniform(0.02, 0.3, rows)
    expected = good * (1 + doubled) / 1.5
    features = {
        estimate("good estimate"): good,
        estimate("useless estimate"): useless,
        "doubled": doubled,
        "doubt": doubt,
    }
    return features, expected, expected * rng.gamma(doubt**-2, doubt**2)


def learned(features, truth, counts=None):
    counts = np.ones(len(truth)) if counts is None else counts
    known_range = KnownRange(truth.min(), truth.max())
    rng = np.random.default_rng(0)
    pairs = tuple(rng.integers(100, size=(2, len(truth))))
    return fit_stack(
        HeldOut(features, truth, counts, pairs, folds=np.zeros(len(truth), int)),
        known_range,
        rng,
        Work(1),
    )[0]


@pytest.fixture(scope="module")
def stack():
    features, _, truth = invented(0)
    return learned(features, truth)


def test_it_blends_the_useful_estimate_and_corrects_it_from_the_evidence(stack):
    features, expected, _ = invented(1)
    good, useless, _ = stack.blend
    assert good > 0.8 and useless < 0.1
    assert (
        rmse(expected, stack.estimate(features)[0]) < rmse(expected, features["good estimate"]) / 4
    )


def test_the_heaviest_estimates_are_covered_if_their_errors_have_another_shape():
    def skewed_where_light(seed):
        rng = np.random.default_rng(seed)
        good = rng.uniform(0.5, 1.5, 4000)
        noise = np.where(good < 1.3, rng.exponential(size=4000) - 1, rng.laplace(size=4000))
        return {estimate("good estimate"): good}, good * (1 + 0.05 * noise)

    stack = learned(*skewed_where_light(0))
    features, truth = skewed_where_light(1)
    values, spread = stack.estimate(features)
    low, high = np.quantile(stack.errors.residuals, [0.05, 0.95])
    is_inside = (values + low * spread <= truth) & (truth <= values + high * spread)
    assert is_inside[values > np.quantile(values, 0.8)].mean() > 0.84  # 0.75 by one factor for all


def test_intervals_cover_new_rows_and_follow_the_size_of_the_errors(stack):
    features, _, truth = invented(1)
    values, spread = stack.estimate(features)
    errors = Residuals(NO_PAIRS, values, spread, stack.errors.residuals, signed=False)
    low, high = Estimates(values, errors).bounds(0.8)
    assert np.mean((low <= truth) & (truth <= high)) == pytest.approx(0.8, abs=0.04)
    doubtful = features["doubt"] > 0.16
    assert spread[doubtful].mean() > 1.5 * spread[~doubtful].mean()


def test_features_are_found_by_name(stack):
    features, *_ = invented(1)
    reordered = {"added later": features["good estimate"]} | dict(reversed(features.items()))
    assert_allclose(stack.estimate(reordered), stack.estimate(features))
    del features["doubt"]
    with refused("needs the feature 'doubt'"):
        stack.estimate(features)


def test_features_that_say_nothing_give_the_mean_of_all_that_the_rows_stand_for():
    features, *_ = invented(0)
    truth = np.random.default_rng(5).integers(2, size=1500).astype(float)
    counts = np.where(truth == 0, 9.0, 1.0)
    values, _ = learned(features, truth, counts).estimate(invented(1)[0])
    assert_allclose(values, np.average(truth, weights=counts), atol=0.02)


def grown(X, y, weights, trees, leaf):
    rng = np.random.default_rng(0)
    return forest.grow(X, y, weights, trees=trees, leaf=leaf, groups=None, rng=rng, n_jobs=1)


@pytest.mark.parametrize("n_rows, leaf", [(1, 3), (7, 1), (50, 3), (333, 8)])
def test_each_leaf_holds_the_weighted_mean_of_enough_rows(n_rows, leaf):
    rng = np.random.default_rng(n_rows)
    X = rng.integers(9, size=(n_rows, 6)).astype(np.float32)
    y, weights = rng.normal(size=n_rows), rng.uniform(0.1, 3, n_rows)
    job = forest.Job(X, X.T.copy(), *np.float32([weights, weights * y]), leaf, None)
    trees, left_out = forest._group(job, seed=1)
    for tree, (judged, _) in zip(trees, inner_folds(n_rows, None, forest.GROUP, 1), strict=True):
        seen = ~judged | judged.all()
        estimates = tree.estimate(X)
        assert_allclose(left_out[judged], estimates[judged])
        for value in np.unique(estimates):
            rows = seen & (estimates == value)
            assert rows.sum() >= min(leaf, seen.sum())
            assert value == pytest.approx(np.average(y[rows], weights=weights[rows]), abs=1e-5)


def test_the_forest_agrees_with_that_of_scikit_learn():
    """Both are random, so they must lie as close together as two of scikit-learn's own."""
    rng = np.random.default_rng(0)
    X, new = rng.random((2, 600, 9), np.float32)
    y = np.sin(4 * X[:, 0]) * X[:, 1] + (X[:, 2] > 0.7) + rng.normal(0, 0.2, 600)
    weights = rng.uniform(0.2, 2, 600)
    ours, _ = grown(X, y, weights, trees=200, leaf=3)

    def theirs(seed):
        """Each of our trees sees three quarters of the rows."""
        models = [
            ExtraTreesRegressor(
                5, min_samples_leaf=3, max_features=0.33, random_state=seed + k
            ).fit(X[seen], y[seen], weights[seen])
            for k in range(40)
            for seen in [rng.permutation(600) >= 150]
        ]
        sizes = [tree.tree_.node_count for model in models for tree in model]
        return np.mean([model.predict(new) for model in models], axis=0), sum(sizes)

    (first, size), (second, _) = theirs(0), theirs(100)
    assert rmse(first, ours.estimate(new)) < 1.25 * rmse(first, second)
    assert len(ours.value) == pytest.approx(size, rel=0.05)


def test_members_pay_only_if_they_know_more_than_the_baselines():
    rng = np.random.default_rng(0)
    of_ends, of_pair = rng.lognormal(0, [[0.8], [0.3]], (2, 4000))
    truth = of_ends * of_pair

    def pays(member):
        features = {estimate("member"): member, Feature("baseline", Role.BASELINE): of_ends}
        pairs = tuple(rng.integers(100, size=(2, len(truth))))
        rows = HeldOut(features, truth, np.ones(len(truth)), pairs, np.zeros(len(truth), int))
        return members_pay(rows, ["member"], KnownRange(truth.min(), truth.max()))

    assert pays(of_ends * np.sqrt(of_pair))
    assert not pays(of_ends**2)


def test_ridge_leaves_each_row_out(monkeypatch):
    monkeypatch.setattr(ridge, "RIDGES", (3,))
    rng = np.random.default_rng(0)
    X, y, weights = rng.random((20, 4)), rng.random(20), rng.random(20)
    _, left_out = ridge.ridge(X, y, weights)
    without_first = Ridge(3, fit_intercept=False).fit(X[1:], y[1:], weights[1:])
    assert left_out[0] == pytest.approx(without_first.predict(X[:1])[0])


def test_the_fitted_tail_covers_at_a_level_that_the_residuals_cannot_show():
    rng = np.random.default_rng(0)
    ones = np.ones(1)
    bounds = [
        Residuals(NO_PAIRS, 0 * ones, ones, np.sort(sample), signed=True).quantiles(0.999 * ones)
        for sample in rng.standard_exponential((400, 20))
    ]
    assert np.mean(np.exp(-np.array(bounds))) == pytest.approx(0.001, rel=0.5)


def test_with_few_groups_the_stack_is_a_blend_that_keeps_near_its_prior():
    features, _, truth = invented(0, rows=300)
    columns = {
        Feature("believed", Role.BASELINE, prior=1.0): features["useless estimate"],
        Feature("right", Role.BASELINE): truth,
    }
    groups = (np.arange(300) % 3,) * 2
    rows = HeldOut(columns, truth, np.ones(300), groups, folds=groups[0], groups=groups)
    limits = KnownRange(0, 9)
    layout = layout_for(Grouping.of(3, prior_count=1))
    stack, _ = fit_stack(rows, limits, np.random.default_rng(0), Work(1), layout=layout)
    assert not stack.stages and stack.blend == pytest.approx([0.25, 0.75, 0], abs=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_a_blend_without_a_prior_is_non_negative_least_squares(seed):
    rng = np.random.default_rng(seed)
    X = rng.random((90, 1)) + rng.normal(0, 10.0 ** -(seed % 3), (90, 2 + seed))
    y = X[:, 0] + rng.normal(0, 0.3, 90)
    assert_allclose(blend(X, y, prior_strength=0), nnls(X, y)[0], atol=1e-4)
    assert_allclose(blend(X, y, prior_strength=1e12), 1 / X.shape[1], atol=1e-4)


def test_the_paired_test_counts_groups_and_not_their_rows():
    gains = np.random.default_rng(0).normal(0.3, 1, 12)
    expected = ttest_1samp(gains, 0).statistic * np.sqrt(12 / 11)
    assert z_score(gains) == pytest.approx(expected)
    assert z_score(gains.repeat(9), np.arange(12).repeat(9)) == pytest.approx(expected)
    assert shrinkage_factor(gains, expected / 2) == pytest.approx(0.75)


def test_a_mixture_has_the_outer_bounds_and_draws_one_component_for_all_pairs():
    pairs = np.arange(3), np.arange(1, 4)
    mixture = mixed(uniform(pairs, 0.0, 1.0), uniform(pairs, 10.0, 11.0), np.array([0, 0.5, 0.5]))
    assert_allclose(mixture.quantiles(np.array([0.9, 0.9, 0.1])), [0.9, 10.9, 0.1])
    rng = np.random.default_rng(0)
    is_second = np.array([mixture.draw(Randomness(rng, np.zeros(4))) > 5 for _ in range(40)])
    assert not is_second[:, 0].any() and 10 < is_second[:, 1].sum() < 30
    assert (is_second[:, 1] == is_second[:, 2]).all()
