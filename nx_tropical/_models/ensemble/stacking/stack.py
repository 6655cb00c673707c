"""From the members' estimates and the evidence to one estimate, learned on held-out edges.

1. Blend the features that are estimates themselves, and the mean.
2. Correct the blend from all features, by each of the stages.
3. Mix those results, and draw the mixture to the mean as far as it fails to beat the mean.
4. Learn what the remaining errors are like.

Each step hands the next one estimates that were made without the row at hand. Weights have a
mean size of about 1 here.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...._runtime.parallel import Work
from ...blending import PULL, combine, equal_mixture
from ...intervals import error_scale
from ..features import Features, Role, role_of, select, source_of, table
from .errors import ErrorModel, fit_errors
from .rows import Rows
from .stages import (
    BLEND,
    Basis,
    DifferenceRegression,
    DirectTrees,
    Lesson,
    RatioRegression,
    RatioTrees,
    RootRegression,
    Stage,
)

TEMPERING = 0.25  # an edge counts by size ** -TEMPERING: at 0 a few heavy edges decide all
CHANCE_GAIN = 4  # in rows' worth of variance: what the mixture gains on pure noise
LEAF = 3  # rows; larger leaves blur the heaviest edges


class Layout(NamedTuple):
    stages: tuple[type[Stage], ...]  # in the order of their fitting
    mixed: tuple[str, ...]  # the results that step 3 mixes
    pull: float  # towards equal shares

    def without(self, *names: str) -> Layout:
        return self._replace(
            stages=tuple(stage for stage in self.stages if stage.name not in names),
            mixed=tuple(name for name in self.mixed if name not in names),
        )


FOR_INDEPENDENT_ROWS = Layout(
    stages=(RatioRegression, RootRegression, RatioTrees, DirectTrees),
    mixed=(BLEND, "ratio", "root", "ratio trees", "direct trees"),
    pull=PULL,
)
# Rows that share nodes hold less than their number suggests. The blend and the ratio regression
# then look better than they are, and the mixture needs a stronger pull.
FOR_GROUPED_ROWS = Layout(
    stages=(RatioRegression, DifferenceRegression, RootRegression, RatioTrees, DirectTrees),
    mixed=("difference", "root", "ratio trees", "direct trees"),
    pull=1000,
)
# The difference regression pays only beside traits and related networks, and for missed ties.
FOR_GROUPED_ROWS_ALONE = FOR_GROUPED_ROWS.without(DifferenceRegression.name)


@dataclass(frozen=True, eq=False)
class Stack:
    features: tuple[str, ...]  # the names of those that it learned from
    sources: tuple[str, ...]  # of those features
    ingredients: tuple[str, ...]  # those of them that are blended with the mean
    mean: float
    least: float
    largest: float
    blend: np.ndarray  # (ingredients + 1,)
    stages: tuple[Stage, ...]
    shares: dict[str, float]  # of the blend and the stages, by their names
    trust: float
    errors: ErrorModel

    def uses(self, source: str) -> bool:
        return source in self.sources

    def estimate(self, given: Features) -> tuple[np.ndarray, np.ndarray]:
        """The estimates, and the size of error to expect in each."""
        blend = combine(_with_mean(given, self.ingredients, self.mean), self.blend)
        features = table(blend, select(given, self.features))
        basis = Basis(blend, features, self.mean, (self.least, self.largest), {BLEND: blend})
        for stage in self.stages:
            basis.results[stage.name] = stage.estimate(basis)
        mixed = sum(share * basis.results[name] for name, share in self.shares.items())
        estimates = basis.clipped(self.mean + self.trust * (np.asarray(mixed) - self.mean))
        return estimates, self.errors.spread(basis.with_ratio, estimates, self.least)


def recipe_for(rows: Rows, *, has_context: bool = True) -> Layout:
    if rows.groups is None:
        return FOR_INDEPENDENT_ROWS
    return FOR_GROUPED_ROWS if has_context else FOR_GROUPED_ROWS_ALONE


def fit_stack(
    rows: Rows,
    known_range: tuple[float, float],
    rng: np.random.Generator,
    work: Work,
    *,
    leaf: int = LEAF,
    recipe: Layout | None = None,
) -> tuple[Stack, np.ndarray]:
    """The stack, and its estimate of each row as if it had not seen that row."""
    recipe = recipe or recipe_for(rows)
    least, largest = known_range
    truth = rows.truth
    counts = rows.counts / rows.counts.mean()
    mean = float(np.average(truth, weights=counts))

    names = [name for name in rows.features if role_of(name) == Role.ESTIMATE]
    ingredients = _with_mean(rows.features, names, mean)
    weights = counts * error_scale(ingredients[:, :-1].mean(axis=1), least) ** -TEMPERING
    blend_shares = equal_mixture(ingredients, truth, weights)
    blend = combine(ingredients, blend_shares)

    features = table(blend, select(rows.features, list(rows.features)))
    basis = Basis(blend, features, mean, known_range, {BLEND: blend})
    weights = counts * basis.size**-TEMPERING
    lesson = Lesson(truth, counts, weights, rows.groups, leaf, rng, work)
    stages = []
    for kind in recipe.stages:
        stage, basis.results[kind.name] = kind.fit(basis, lesson)
        stages.append(stage)

    columns = select(basis.results, recipe.mixed, float)
    shares = equal_mixture(columns, truth, weights, recipe.pull)
    mixed = combine(columns, shares)
    trust = _trust(counts * (truth - mixed) ** 2, counts * (truth - mean) ** 2)
    estimates = basis.clipped(mean + trust * (mixed - mean))
    stack = Stack(
        features=tuple(map(str, rows.features)),
        sources=tuple(sorted({*map(source_of, rows.features)} - {""})),
        ingredients=tuple(map(str, names)),
        mean=mean,
        least=least,
        largest=largest,
        blend=blend_shares,
        stages=tuple(stages),
        shares=dict(zip(recipe.mixed, shares.tolist(), strict=True)),
        trust=trust,
        errors=fit_errors(rows, basis.with_ratio, estimates, least),
    )
    return stack, estimates


def _with_mean(given: Features, names: Sequence[str], mean: float) -> np.ndarray:
    columns = select(given, names, float)
    return np.column_stack([columns, np.full(len(columns), mean)])


def _trust(squared_errors: np.ndarray, squared_deviations: np.ndarray) -> float:
    """James and Stein's shrinkage: 0 for a gain over the mean that chance explains."""
    gain = squared_deviations.sum() - squared_errors.sum()
    return float(max(1 - CHANCE_GAIN * squared_deviations.mean() / gain, 0)) if gain > 0 else 0.0
