"""Corrections of a blend b: models of the relative residual (y − b) / size(b) on all features.

One is a ridge regression and one a forest. A stage's `fit` also returns its out-of-fold estimates
(rows,), for later stages and for their blend.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple, Protocol, Self

import numpy as np

from ..._observations.edges import Pairs
from ..cross_validation import inner_folds
from ..learners.features import table
from ..ridge import ridge, ridge_by_folds
from ..transforms import ROOTS, PowerScale
from .forest import Forest, grow
from .weighting import ErrorScale

CUT_OFF = 8.0  # standard deviations at which features are winsorised; 4 flattens the heaviest ties
RIDGE_FOLDS = 8  # into which rows that are not independent are divided

BLEND = "blend"
RATIO_TREES = 32
FEW_ROWS = 4000  # under which trees are cheap, and more are grown
MOST_TREES = 3  # times the usual number


@dataclass(frozen=True, eq=False)
class Regression:
    transform: PowerScale
    centres: np.ndarray  # (features,)
    deviations: np.ndarray  # (features,)
    slopes: np.ndarray  # (features + 1,), with the intercept last
    limits: np.ndarray  # (2, features): the range of the standard scores that it learned from

    def __call__(self, X: np.ndarray) -> np.ndarray:
        scores = (self.transform(X) - self.centres) / self.deviations
        return _with_intercept(scores.clip(*self.limits)) @ self.slopes


def fit_regression(
    X: np.ndarray,
    y: np.ndarray,
    *,
    sample_weight: np.ndarray,
    groups: Pairs | None,
    transform: PowerScale = ROOTS,
) -> tuple[Regression, np.ndarray]:
    """The regression, and its estimate of each row when that row and its group are left out."""
    columns = _with_intercept(transform(X))
    scores = columns[:, :-1]  # standardised in place, since fresh memory takes most of the time
    centres = scores.mean(axis=0)
    scores -= centres
    deviations = np.sqrt(np.einsum("ij,ij->j", scores, scores) / len(scores)) + 1e-6
    scores /= deviations
    scores.clip(-CUT_OFF, CUT_OFF, out=scores)
    if groups is None:
        slopes, left_out = ridge(columns, y, sample_weight)
    else:
        slopes, left_out = ridge_by_folds(
            columns, y, sample_weight, inner_folds(len(y), groups, RIDGE_FOLDS, seed=0)
        )
    # A feature that hardly varies among the folds, such as a degree, can lie far outside on use.
    limits = np.array([scores.min(axis=0), scores.max(axis=0)])
    return Regression(transform, centres, deviations, slopes, limits), left_out


def _with_intercept(scores: np.ndarray) -> np.ndarray:
    return np.column_stack([scores, np.ones(len(scores))])


@dataclass(eq=False)
class Inputs:
    """What a stage sees of some pairs."""

    blend: np.ndarray
    features: np.ndarray  # (pairs, features), with the blend first
    mean: float
    scale: ErrorScale
    results: dict[str, np.ndarray] = field(default_factory=dict)  # of the stages so far

    @property
    def size(self) -> np.ndarray:
        return self.scale.size(self.blend)

    @property
    def importance(self) -> np.ndarray:
        return self.scale.importance(self.blend)

    @property
    def with_ratio(self) -> np.ndarray:
        """The features and the ratio regression's result, as trees and residuals see them."""
        ratio = self.results.get(RatioRegression.name)
        return self.features if ratio is None else table(self.features, ratio)


class Sampling(NamedTuple):
    """How the rows were sampled, and how trees may sample them."""

    weights: np.ndarray  # how many pairs each row stands for, with a mean of 1
    groups: Pairs | None  # as in Rows
    leaf: int
    rng: np.random.Generator
    n_jobs: int | None


class Stage(Protocol):
    name: ClassVar[str]  # it is saved

    def predict(self, inputs: Inputs) -> np.ndarray: ...


class LearnedStage(Stage, Protocol):
    @classmethod
    def fit(cls, inputs: Inputs, y: np.ndarray, sampling: Sampling) -> tuple[Self, np.ndarray]: ...


@dataclass(frozen=True, eq=False)
class RatioRegression:
    """A ridge regression for the blend's error, relative to its size."""

    regression: Regression
    name: ClassVar[str] = "ratio"

    @classmethod
    def fit(cls, inputs: Inputs, y: np.ndarray, sampling: Sampling) -> tuple[Self, np.ndarray]:
        ratios, weights = _ratios(inputs, y, sampling)
        regression, found = fit_regression(
            inputs.features, ratios, sample_weight=weights, groups=sampling.groups
        )
        return cls(regression), inputs.scale.clipped(inputs.blend + inputs.size * found)

    def predict(self, inputs: Inputs) -> np.ndarray:
        return inputs.scale.clipped(inputs.blend + inputs.size * self.regression(inputs.features))


@dataclass(frozen=True, eq=False)
class RatioTrees:
    """A forest for the blend's error, relative to its size."""

    forest: Forest
    name: ClassVar[str] = "ratio trees"

    @classmethod
    def fit(cls, inputs: Inputs, y: np.ndarray, sampling: Sampling) -> tuple[Self, np.ndarray]:
        times = 1 if len(y) >= FEW_ROWS else min(2 * FEW_ROWS // len(y), MOST_TREES)
        forest, ratios = grow(
            inputs.with_ratio,
            *_ratios(inputs, y, sampling),
            trees=times * RATIO_TREES,
            leaf=sampling.leaf,
            groups=sampling.groups,
            rng=sampling.rng,
            n_jobs=sampling.n_jobs,
        )
        return cls(forest), inputs.blend + inputs.size * ratios

    def predict(self, inputs: Inputs) -> np.ndarray:
        return inputs.blend + inputs.size * self.forest.estimate(inputs.with_ratio)


def _ratios(inputs: Inputs, y: np.ndarray, sampling: Sampling) -> tuple[np.ndarray, np.ndarray]:
    """The blend's relative errors, and how much each counts."""
    return (y - inputs.blend) / inputs.size, sampling.weights * inputs.importance * inputs.size**2
