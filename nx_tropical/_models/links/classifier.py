"""From a pair's features to its log-odds of being a tie.

Five models are blended: a rising function of the usual indices, which needs few ties; another of
those and the learners' estimates; a logistic regression on all features of the pair; a linear one
of the weight, with 0 for a non-edge; and boosted trees. A rising curve then calibrates the blend.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias, cast

import numpy as np

from ..._observations.edges import Edges
from ..._observations.patterns import Fold
from ..._runtime.parallel import Work
from .. import priors
from ..blending import blend
from ..cross_validation import Sample, cross_validate
from ..evidence import shrinkage_factor
from ..glm import BINOMIAL, GAUSSIAN, Line, fit_line
from ..learners.features import Features, Role, role_of, select
from ..learners.learner import Learner, Query, Training
from ..stack.forest import Forest, joined_trees
from .boosting import boost
from .features import INDICES, is_index, is_of_one_end, richest_indices

# These were set by looking at the average precision on small networks of six fields.
INDEX_SLOPE = 0.1  # of each index, before any tie is seen
INDEX_PENALTY = 20.0
ESTIMATE_PENALTY = 3.0
FEATURE_PENALTY = 60.0
BLEND_PENALTY = 20_000.0  # over the number of judged ties, whose errors are far from independent
CURVE_PENALTY = 2.0
KNOTS = (0.1, 0.4, 0.7)  # of the calibration curve, as quantiles of the ties' scores
LEAST_SLOPE = 0.02  # so that a flat curve keeps the order
OUTLIER = 8.0  # standard deviations
REGRESSION_ROWS = 25_000  # in each fold; trees gain from more
LEAST_FOR_TREES = 100  # rows


@dataclass(frozen=True, eq=False)
class Rows:
    """Ties and non-edges, each described without its own edge."""

    features: Features
    cells: Edges  # with the closeness of a tie, or 0 for a non-edge
    inclusion: np.ndarray  # the chance that such a non-edge is among the rows
    sample_weight: np.ndarray | float = 1.0

    @property
    def is_tie(self) -> np.ndarray:
        return self.cells.w > 0

    @property
    def floor(self) -> float:
        """The log-odds of one tie among all non-edges."""
        return float(-np.log(max(np.sum(1 / self.inclusion[~self.is_tie]), 1)))

    @property
    def offset(self) -> np.ndarray:
        """(rows,): what sampling the non-edges adds to the log-odds."""
        return np.asarray(-np.log(self.inclusion))


#: From the mask of a fold's hidden rows and a seed, to the features of all rows in that fold.
Describe: TypeAlias = Callable[[np.ndarray, int], Features]


@dataclass(frozen=True, eq=False)
class Scaling:
    """Counts of walks span many orders of magnitude, so a feature's tails become logarithms."""

    names: tuple[str, ...]
    unit: np.ndarray
    mean: np.ndarray
    spread: np.ndarray

    @classmethod
    def of(cls, features: Features) -> Scaling:
        names = tuple(name for name, column in features.items() if np.ptp(column))
        sizes = (np.abs(features[name][features[name] != 0]) for name in names)
        unit = np.array([max(np.median(size) / 2, 1e-30) for size in sizes], np.float32)
        table = np.arcsinh(_table(features, names) / unit)
        spread = table.std(axis=0, dtype=float) + 1e-6
        return cls(names, unit, table.mean(axis=0, dtype=float).astype("f"), spread.astype("f"))

    def __call__(self, features: Features) -> np.ndarray:
        table = np.arcsinh(_table(features, self.names) / self.unit)
        return np.asarray(((table - self.mean) / self.spread).clip(-OUTLIER, OUTLIER))


def _table(features: Features, names: tuple[str, ...]) -> np.ndarray:
    n_rows = len(next(iter(features.values())))
    return select(features, names).reshape(n_rows, len(names))


@dataclass(frozen=True, eq=False)
class Curve:
    """A rising broken line for the log-odds, with a floor under the odds.

    The floor is one more tie, spread over all non-edges, as in Laplace's rule. Without it, where no
    non-edge looks like a tie, the missed ties would go to those that do so most by chance.
    """

    knots: np.ndarray
    line: Line
    floor: float  # as log-odds

    @classmethod
    def fit(
        cls,
        scores: np.ndarray,
        is_tie: np.ndarray,
        offset: np.ndarray,
        floor: float,
        sample_weight: np.ndarray | float = 1.0,
    ) -> Curve:
        knots = np.quantile(scores[is_tie], KNOTS)
        pieces = _pieces(scores, knots)
        centres = pieces.mean(axis=0)  # the scores may lie at any level
        pieces = pieces - centres
        fit = partial(
            fit_line,
            y=is_tie,
            family=BINOMIAL,
            offset=offset,
            sample_weight=sample_weight,
            penalty=CURVE_PENALTY,
            non_negative=True,
        )
        bent = fit(pieces, prior=fit(pieces.sum(axis=1, keepdims=True)).slopes)
        flat = fit(pieces[:, :0])
        losses = [BINOMIAL.loss(is_tie, x + offset) for x in (flat.intercept, bent(pieces))]
        shrinkage = shrinkage_factor(sample_weight * (losses[0] - losses[1]), 2 * priors.Z_SHRUNK)
        intercept = flat.intercept + shrinkage * (bent.intercept - flat.intercept)
        slopes = shrinkage * bent.slopes + LEAST_SLOPE
        return cls(knots, Line(slopes, intercept - float(np.sum(slopes * centres))), floor)

    def __call__(self, scores: np.ndarray) -> np.ndarray:
        return np.asarray(np.logaddexp(self.line(_pieces(scores, self.knots)), self.floor))


def _pieces(scores: np.ndarray, knots: np.ndarray) -> np.ndarray:
    return scores[:, None].clip(np.r_[-np.inf, knots], np.r_[knots, np.inf])


@dataclass(frozen=True, eq=False)
class Classifier:
    scaling: Scaling
    line: Line  # the regressions, blended
    trees: Forest | None
    share_of_trees: float
    curve: Curve

    def __call__(self, features: Features) -> np.ndarray:
        table = self.scaling(features)
        score = self.line(table)
        if self.trees is not None:
            score += self.share_of_trees * self.trees.estimate(table)
        return self.curve(score)


@dataclass(frozen=True, eq=False)
class FoldModels:
    """The models of one fold. As a predictor, they give their scores of its hidden rows."""

    lines: list[Line]  # the trees add to the last
    trees: Forest | None
    scores: np.ndarray  # (hidden rows, models)

    def __call__(self, query: Query) -> Features:
        return {str(number): column for number, column in enumerate(self.scores.T)}


@dataclass(frozen=True, eq=False)
class LinkLearner(Learner):
    rows: Rows
    scaling: Scaling
    table: np.ndarray  # (rows, features), scaled
    describe: Describe | None

    is_random = True
    name = "links"

    def fit(self, training: Training) -> FoldModels:
        fold, rows = training.fold, self.rows
        assert fold is not None and fold.withheld is not None
        table = self.table
        if self.describe is not None:
            table = self.scaling(self.describe(fold.hidden, training.seed))
        seen = np.flatnonzero(~fold.withheld | fold.withheld.all())
        some = np.sort(np.random.default_rng(training.seed).permutation(seen)[:REGRESSION_ROWS])
        lines = _regressions(table[some], self.scaling.names, rows.cells.w[some], rows.offset[some])
        lines.append(lines[0])
        scores = np.column_stack([line(table[fold.hidden]) for line in lines])
        if len(table) < LEAST_FOR_TREES or not self.scaling.names:
            return FoldModels(lines, None, scores)
        start = lines[-1](table[seen]) + rows.offset[seen]
        trees = boost(table[seen], rows.is_tie[seen], start, training.seed)
        scores[:, -1] += trees.estimate(table[fold.hidden])
        return FoldModels(lines, trees, scores)


def fit_classifier(
    rows: Rows,
    folds: Sequence[Fold],
    describe: Describe | None,
    rng: np.random.Generator,
    work: Work,
) -> tuple[Classifier, np.ndarray]:
    """The classifier, and the log-odds (rows,) by trees that did not learn from each row.

    A fold's models do not learn from its `withheld` rows, and are judged on the `hidden` of those.
    """
    scaling = Scaling.of(rows.features)
    table = scaling(rows.features)
    sample = Sample.of(rows.cells, signed=False)
    results = cross_validate(
        sample, folds, [LinkLearner(rows, scaling, table, describe)], rng, work
    )
    fits = [cast(FoldModels, result.fits[0]) for result in results]

    judged = np.concatenate([np.flatnonzero(fold.hidden) for fold in folds])
    scores = np.concatenate([fit.scores for fit in fits])
    shares = _shares(scores, rows.is_tie[judged], rows.offset[judged])
    curve = Curve.fit(scores @ shares, rows.is_tie[judged], rows.offset[judged], rows.floor)
    lines = np.mean([[np.r_[line] for line in fit.lines] for fit in fits], axis=0)
    if len(table) <= REGRESSION_ROWS:  # few rows are all needed, and as sharp as they come
        lines[:-1] = [
            np.r_[x] for x in _regressions(table, scaling.names, rows.cells.w, rows.offset)
        ]
    *slopes, intercept = shares @ lines
    line = Line(np.array(slopes), float(intercept))
    blended = line(table)
    for fold, fit in zip(folds, fits, strict=True):
        if fit.trees is not None:
            blended[fold.withheld] += shares[-1] * fit.trees.estimate(table[fold.withheld])
    forests = [fit.trees for fit in fits if fit.trees is not None]
    trees = joined_trees(forests) if forests else None
    return Classifier(scaling, line, trees, float(shares[-1]), curve), curve(blended)


def fit_ridge_classifier(
    rows: Rows,
    penalty: float,
    slope: float,
    favoured: Sequence[str] = INDICES,
    *,
    non_negative: bool = False,
) -> tuple[Classifier, np.ndarray]:
    """The same from one logistic regression, with `slope` as the prior of each favoured index.

    It is for rows that only resemble the pairs in question, whose quirks trees would learn.
    """
    scaling = Scaling.of(
        {k: x for k, x in rows.features.items() if not is_of_one_end(k)} or rows.features
    )
    table = scaling(rows.features)
    line = fit_line(
        table,
        rows.is_tie,
        BINOMIAL,
        penalty=penalty,
        prior=slope * np.isin(scaling.names, richest_indices(scaling.names, favoured)),
        offset=rows.offset,
        sample_weight=rows.sample_weight,
        non_negative=non_negative,
    )
    curve = Curve.fit(line(table), rows.is_tie, rows.offset, rows.floor, rows.sample_weight)
    return Classifier(scaling, line, None, 0.0, curve), curve(line(table))


def _regressions(
    table: np.ndarray, names: tuple[str, ...], closeness: np.ndarray, offset: np.ndarray
) -> list[Line]:
    """Each with a slope for every column. That of all features comes first."""
    of_pair = np.array([not is_of_one_end(name) for name in names], bool)
    indices = np.isin(names, richest_indices(names))
    rising = np.array([is_index(name) or role_of(name) == Role.ESTIMATE for name in names], bool)

    def widened(line: Line, used: np.ndarray) -> Line:
        slopes = np.zeros(len(names))
        slopes[used] = line.slopes
        return Line(slopes, line.intercept)

    fit = partial(fit_line, y=closeness > 0, family=BINOMIAL, offset=offset)
    of_all = fit(table[:, of_pair], penalty=FEATURE_PENALTY)
    of_indices = fit(table[:, indices], penalty=INDEX_PENALTY, prior=INDEX_SLOPE, non_negative=True)
    of_estimates = fit(table[:, rising], penalty=ESTIMATE_PENALTY, non_negative=True)
    of_weights = fit_line(table[:, of_pair], closeness, GAUSSIAN, penalty=FEATURE_PENALTY)
    return [
        widened(of_all, of_pair),
        widened(of_indices, indices),
        widened(of_estimates, rising),
        widened(of_weights, of_pair),
    ]


def _shares(scores: np.ndarray, is_tie: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """(models,): their shares in the log-odds. They count alike until many ties say otherwise."""
    spread = scores.std(axis=0) + 1e-3
    standard = (scores - scores.mean(axis=0)) / spread
    blended = partial(blend, y=is_tie, family=BINOMIAL, offset=offset)
    [slope] = blended(standard.mean(axis=1, keepdims=True), prior=np.zeros(1), prior_strength=1)
    prior = np.full(len(spread), max(slope, LEAST_SLOPE) / len(spread))
    strength = BLEND_PENALTY / max(is_tie.sum(), 1)
    return np.asarray(blended(standard, prior=prior, prior_strength=strength) / spread)
