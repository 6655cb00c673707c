"""The ways in which a stack corrects its blend. All have one interface.

A stage learns from a `Basis` and a `Lesson`. Beside itself it returns its estimate of each row, as
made without that row, so that later stages and the mixture are not misled.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import ClassVar, Protocol, Self

import numpy as np

from ...._observations.edges import Pairs
from ...._runtime.parallel import Work
from ...blending import combine, mixture
from ...intervals import error_scale
from ...strength import signed_root
from ..features import table
from .forest import Forest, grow
from .regression import Regression, fit_regression

BLEND = "blend"
RATIO_TREES = 32
DIRECT_TREES = 16  # twice as many gain half a percent
FEW_ROWS = 4000  # under which trees are cheap, and more are grown
MOST_TREES = 5  # times the usual number


@dataclass(eq=False)
class Basis:
    """What a stage sees of some pairs."""

    blend: np.ndarray
    features: np.ndarray  # (pairs, features), with the blend first
    mean: float
    known_range: tuple[float, float]
    results: dict[str, np.ndarray] = field(default_factory=dict)  # of the stages so far

    @property
    def size(self) -> np.ndarray:
        return error_scale(self.blend, self.known_range[0])

    @property
    def with_ratio(self) -> np.ndarray:
        """Trees and the model of the errors also see the ratio regression's result."""
        ratio = self.results.get(RatioRegression.name)
        return self.features if ratio is None else table(self.features, ratio)

    def clipped(self, values: np.ndarray) -> np.ndarray:
        return values.clip(*self.known_range)


@dataclass(frozen=True, eq=False)
class Lesson:
    truth: np.ndarray
    counts: np.ndarray  # how many pairs each row stands for, with a mean of 1
    weights: np.ndarray  # the same, tempered for heavy edges
    groups: Pairs | None  # as in Rows
    leaf: int
    rng: np.random.Generator
    work: Work


class Stage(Protocol):
    name: ClassVar[str]  # it is saved

    @classmethod
    def fit(cls, basis: Basis, lesson: Lesson) -> tuple[Self, np.ndarray]: ...

    def estimate(self, basis: Basis) -> np.ndarray: ...


@dataclass(frozen=True, eq=False)
class RatioRegression:
    """For the blend's error, relative to its size."""

    regression: Regression
    name: ClassVar[str] = "ratio"

    @classmethod
    def fit(cls, basis: Basis, lesson: Lesson) -> tuple[Self, np.ndarray]:
        regression, ratios = fit_regression(basis.features, *_ratios(basis, lesson), lesson.groups)
        return cls(regression), basis.clipped(basis.blend + basis.size * ratios)

    def estimate(self, basis: Basis) -> np.ndarray:
        return basis.clipped(basis.blend + basis.size * self.regression(basis.features))


@dataclass(frozen=True, eq=False)
class DifferenceRegression:
    """For the blend's error as it is."""

    regression: Regression
    name: ClassVar[str] = "difference"

    @classmethod
    def fit(cls, basis: Basis, lesson: Lesson) -> tuple[Self, np.ndarray]:
        errors = lesson.truth - basis.blend
        regression, found = fit_regression(
            cls._columns(basis), errors, lesson.weights, lesson.groups
        )
        return cls(regression), basis.clipped(basis.blend + found)

    def estimate(self, basis: Basis) -> np.ndarray:
        return basis.clipped(basis.blend + self.regression(self._columns(basis)))

    @staticmethod
    def _columns(basis: Basis) -> np.ndarray:
        """A regression takes roots, so from these it gets each feature and its root."""
        return table(basis.features, basis.features * np.abs(basis.features))


@dataclass(frozen=True, eq=False)
class RootRegression:
    """For the root of the weight."""

    regression: Regression
    line: np.ndarray  # the slope and the intercept that undo the bias of squaring a root
    name: ClassVar[str] = "root"

    @classmethod
    def fit(cls, basis: Basis, lesson: Lesson) -> tuple[Self, np.ndarray]:
        roots = signed_root(lesson.truth) - signed_root(np.array(basis.mean))
        weights = lesson.counts * basis.size**0.5
        regression, found = fit_regression(basis.features, roots, weights, lesson.groups)
        squares = cls._squared(found, basis)
        line = mixture(squares, lesson.truth, lesson.weights, prior=np.array([1.0, 0.0]))
        return cls(regression, line), basis.clipped(combine(squares, line))

    def estimate(self, basis: Basis) -> np.ndarray:
        squares = self._squared(self.regression(basis.features), basis)
        return basis.clipped(combine(squares, self.line))

    @staticmethod
    def _squared(root: np.ndarray, basis: Basis) -> np.ndarray:
        """Columns of the weight whose root lies so far above that of the mean, and of 1."""
        root = root + signed_root(np.array(basis.mean))
        weight = root * np.abs(root) if basis.known_range[0] < 0 else np.maximum(root, 0) ** 2
        return np.column_stack([weight, np.ones(len(weight))])


@dataclass(frozen=True, eq=False)
class RatioTrees:
    """For the blend's error, relative to its size."""

    forest: Forest
    name: ClassVar[str] = "ratio trees"

    @classmethod
    def fit(cls, basis: Basis, lesson: Lesson) -> tuple[Self, np.ndarray]:
        forest, ratios = _grown(basis, lesson, *_ratios(basis, lesson), trees=RATIO_TREES)
        return cls(forest), basis.blend + basis.size * ratios

    def estimate(self, basis: Basis) -> np.ndarray:
        return basis.blend + basis.size * self.forest.estimate(basis.with_ratio)


@dataclass(frozen=True, eq=False)
class DirectTrees:
    """For the weight itself."""

    forest: Forest
    name: ClassVar[str] = "direct trees"

    @classmethod
    def fit(cls, basis: Basis, lesson: Lesson) -> tuple[Self, np.ndarray]:
        forest, found = _grown(basis, lesson, lesson.truth, lesson.counts, trees=DIRECT_TREES)
        return cls(forest), found

    def estimate(self, basis: Basis) -> np.ndarray:
        return self.forest.estimate(basis.with_ratio)


def _ratios(basis: Basis, lesson: Lesson) -> tuple[np.ndarray, np.ndarray]:
    """The blend's relative errors, and how much each counts."""
    return (lesson.truth - basis.blend) / basis.size, lesson.weights * basis.size**2


def _grown(
    basis: Basis, lesson: Lesson, targets: np.ndarray, weights: np.ndarray, *, trees: int
) -> tuple[Forest, np.ndarray]:
    n_rows = len(targets)
    times = 1 if n_rows >= FEW_ROWS else min(2 * FEW_ROWS // n_rows, MOST_TREES)
    return grow(
        basis.with_ratio,
        targets,
        weights,
        trees=times * trees,
        leaf=lesson.leaf,
        groups=lesson.groups,
        rng=lesson.rng,
        n_jobs=lesson.work.n_jobs,
    )
