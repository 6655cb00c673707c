"""The multivariate normal models of tables and of waves, against dense linear algebra."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from nx_tropical._models.learners.columns import conditioned
from nx_tropical._models.rates.tally import Counts
from nx_tropical._models.waves.kalman import Dynamics, Readings
from nx_tropical._models.waves.sampler import tilted


@given(st.integers(1, 9), st.floats(0, 1), st.integers(0, 99))
def test_a_row_is_filled_with_its_conditional_mean(width, share, seed):
    rng = np.random.default_rng(seed)
    root = rng.normal(size=(width, width))
    S = root @ root.T + 0.1 * np.eye(width)
    table = rng.normal(size=(6, width)) * (rng.random((6, width)) < share)
    filled, variances, left = conditioned(table, S, np.linalg.inv(S))
    for row, own, own_variances in zip(table, filled, variances, strict=True):
        slopes = S[:, row != 0] @ np.linalg.inv(S[np.ix_(row != 0, row != 0)])
        covariance = S - slopes @ S[row != 0]
        assert own == pytest.approx(slopes @ row[row != 0], abs=1e-7)
        assert own_variances == pytest.approx(np.diag(covariance), abs=1e-7)
        left -= covariance
    assert left == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("lasting", "persistence"), [(0, 0.5), (0.6, 0.8), (0.7, 1), (1, 1), (1, 0)]
)
def test_the_smoother_is_a_gaussian_process(lasting, persistence):
    positions = np.array([0, 1, 2.5, 3, 5])
    values = np.array([0.3, -1, 2, 0, 0.5])
    precision = np.array([2, 0.5, 4, 0, 9])
    K = lasting * persistence ** np.abs(positions[:, None] - positions) + (1 - lasting) * np.eye(5)
    seen = precision > 0
    total = K[np.ix_(seen, seen)] + np.diag(1 / precision[seen])
    slopes = K[:, seen] @ np.linalg.inv(total)
    covariance = K - slopes @ K[seen]

    dynamics = Dynamics(lasting, persistence, positions)
    readings = Readings(*(np.tile(each[:, None], 20_000) for each in (values, precision)))
    means, variances = dynamics.scores(readings, dynamics.bonds(readings))
    assert means[:, 0] == pytest.approx(slopes @ values[seen])
    assert variances[:, 0] == pytest.approx(np.diag(covariance))
    constant = np.log(precision[seen] / (2 * np.pi)).sum() / 2
    exact = stats.multivariate_normal(cov=total).logpdf(values[seen])
    assert dynamics.log_likelihood(readings)[0] + constant == pytest.approx(exact)
    rng = np.random.default_rng(0)
    means, variances = dynamics.scores(readings, dynamics.bonds(readings, rng))
    assert np.cov(rng.normal(means, np.sqrt(variances))) == pytest.approx(covariance, abs=0.03)


@pytest.mark.parametrize(("count", "exposure"), [(0, 0.1), (0, 50), (1, 1), (7, 2), (5000, 900)])
def test_the_moments_of_a_rate_given_its_count(count, exposure):
    roots = np.linspace(-3, 5, 400_001)
    density = stats.norm(0.8, 0.4).pdf(roots) * stats.poisson.pmf(
        count, exposure * roots.clip(0) ** 3
    )
    mean = np.average(roots, weights=density)
    variance = np.average((roots - mean) ** 2, weights=density)
    tally = Counts(np.array([count], float), np.array([exposure], float))
    found = tilted(np.array([0.8]), np.array([0.16]), tally)
    assert np.ravel(found) == pytest.approx([mean, variance], rel=0.03, abs=2e-3 * (count == 0))
