"""Stacked generalisation (Wolpert 1992): from the learners' held-out guesses to one estimate.

    b        = blend of the estimates and the mean
    m        = blend of b and its corrections by the stages
    estimate = target + s · (m − target),  within the known range

The shrinkage target is the mean, or the blend of the baselines in a robust stack. The factor s is
James and Stein's. `Stack.combined` is that formula, both for an asked pair and for the held-out
rows whose residuals give the bounds. No held-out weight lies outside the known range, so past it an
estimate follows the baselines. Weights have a mean size of about 1 here.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..._runtime.parallel import Work
from .. import priors
from ..cross_validation import HeldOut
from ..distributions import (
    standardised_residuals,
)
from ..evidence import shrinkage_factor
from ..learners.features import Features, Role, prior_of, role_of, select, source_of, table
from .residuals import ResidualModel, fit_residuals
from .stages import (
    BLEND,
    Inputs,
    LearnedStage,
    RatioRegression,
    RatioTrees,
    Sampling,
    Stage,
)
from .weighting import ErrorScale, KnownRange, Weighting

#: Of the way from the mean to an end of the known range: where an estimate begins to follow the
#: baselines past it, and where it does so fully. Trees stop short of the end.
AT_END = (0.5, 0.8)
EXACT = 0.01  # of the variance; errors that differ by less are alike
PROPORTIONAL = ErrorScale(KnownRange(0.0, np.inf), floor=1e-9, growth=1.0, is_robust=True)
ANY_SHARE = ResidualModel.of_one_spread(np.linspace(-1, 0, 50), n_features=2)
LEAF = 3  # rows; larger leaves blur the heaviest edges


class Grouping(NamedTuple):
    """What the number of independent groups among some rows means for their stack."""

    are_few: bool = False
    shrinkage_factor: float = 1.0  # how far it goes from its prior to what the rows show
    are_waves: bool = False

    @classmethod
    def of(cls, count: int, prior_count: float) -> Grouping:
        return cls(count <= priors.FEW_GROUPS, count / (count + prior_count))


INDEPENDENT = Grouping()


class Layout(NamedTuple):
    """How a stack is to be fitted."""

    stages: tuple[type[LearnedStage], ...] = (RatioRegression, RatioTrees)
    is_robust: bool = False  # to the baselines, as on a heavy tail, since they nearly fit
    shrinkage_factor: float = 1.0  # as in Grouping
    extrapolates: bool = False  # past the known range, where an error grows as its estimate does
    of_waves: bool = False  # whether each fold hid a whole wave

    def without(self, *names: str) -> Layout:
        return self._replace(stages=tuple(each for each in self.stages if each.name not in names))


@dataclass(frozen=True, eq=False)
class Stack:
    features: tuple[str, ...]  # the names of those that it learned from
    sources: tuple[str, ...]  # of those features
    ingredients: tuple[str, ...]  # those of the features that are blended with the mean
    mean: float
    scale: ErrorScale
    baselines: np.ndarray  # (ingredients + 1,): their shares among themselves, and 0 for the others
    blend: np.ndarray  # (ingredients + 1,)
    stages: tuple[Stage, ...] = ()
    shares: dict[str, float] = field(default_factory=lambda: {BLEND: 1.0})  # of it and the stages
    shrinkage_factor: float = 0.0  # s
    extrapolation: float = 0.0  # how far it follows the baselines past the known range, up to 1
    errors: ResidualModel = ANY_SHARE

    @classmethod
    def of_upper_bound(cls, feature: str, source: str) -> Stack:
        """A stack that has learned nothing: it gives the feature, and the truth is any share."""
        shares = np.array([1.0, 0.0])
        return cls((feature,), (source,), (feature,), 1.0, PROPORTIONAL, shares, shares)

    def uses(self, source: str) -> bool:
        return source in self.sources

    def estimate(self, given: Features) -> tuple[np.ndarray, np.ndarray]:
        """The estimates (pairs,), and the scale (pairs,) of their errors."""
        ingredients = _with_mean(given, self.ingredients, self.mean)
        inputs = self._inputs(given, ingredients)
        for stage in self.stages:
            inputs.results[stage.name] = stage.predict(inputs)
        estimates = self.combined(ingredients, inputs.results)
        return estimates, self.errors.spread(inputs.with_ratio, estimates, self.scale)

    def _inputs(self, given: Features, ingredients: np.ndarray) -> Inputs:
        blended = self._within_range(ingredients) @ self.blend
        features = table(blended, select(given, self.features))
        return Inputs(blended, features, self.mean, self.scale, {BLEND: blended})

    def _within_range(self, ingredients: np.ndarray) -> np.ndarray:
        return self.scale.clipped(ingredients) if self.baselines.any() else ingredients

    def _target(self, ingredients: np.ndarray) -> np.ndarray:
        """(pairs,): what the estimates are shrunk to."""
        if not self.scale.is_robust:
            return np.full(len(ingredients), self.mean)
        return np.asarray(self._within_range(ingredients) @ self.baselines)

    def combined(self, ingredients: np.ndarray, results: Features) -> np.ndarray:
        """(pairs,): the estimates, from the blend's columns and the stages' results."""
        mixed = select(results, list(self.shares), float) @ [*self.shares.values()]
        target = self._target(ingredients)
        estimates = self.scale.clipped(target + self.shrinkage_factor * (mixed - target))
        if not self.extrapolation:
            return estimates
        by_baselines = ingredients @ self.baselines
        end = self.scale.clipped(by_baselines)
        nearness = (estimates - self.mean) / np.where(end == self.mean, np.inf, end - self.mean)
        return np.asarray(
            estimates
            + self.extrapolation * (by_baselines - end) * np.interp(nearness, AT_END, (0, 1))
        )


def layout_for(groups: Grouping) -> Layout:
    """The layout that suits rows from so many independent groups."""
    layout = Layout(stages=(), is_robust=True) if groups.are_few else Layout()
    return layout._replace(shrinkage_factor=groups.shrinkage_factor, of_waves=groups.are_waves)


def fit_stack(
    rows: HeldOut,
    limits: KnownRange,
    rng: np.random.Generator,
    work: Work,
    *,
    leaf: int = LEAF,
    layout: Layout | None = None,
) -> tuple[Stack, np.ndarray]:
    """The stack, and its out-of-fold estimates (rows,)."""
    layout = layout or Layout()
    if layout.extrapolates:
        limits = PROPORTIONAL.limits
    elif layout.of_waves:  # another wave may well pass all known weights
        limits = KnownRange(-np.inf if limits.is_signed else 0.0, np.inf)
    y = rows.truth
    counts = rows.counts / rows.counts.mean()
    mean = float(np.average(y, weights=counts))

    # The blend
    names = [name for name in rows.features if role_of(name) in (Role.ESTIMATE, Role.BASELINE)]
    is_baseline = np.array([*(role_of(name) == Role.BASELINE for name in names), False])
    unclipped = _with_mean(rows.features, names, mean)
    ingredients = unclipped.clip(*limits) if is_baseline.any() else unclipped
    weighting = Weighting(y, counts, ErrorScale(limits))
    baselines = np.zeros(len(is_baseline))
    if is_baseline.any():
        weighting = _around_baselines(weighting, ingredients[:, is_baseline], names, layout)
        baselines[is_baseline] = weighting.of_baselines(ingredients[:, is_baseline])
    is_plain = not layout.stages and is_baseline[:-1].all()  # the baselines are all that there is
    stack = Stack(
        features=tuple(map(str, rows.features)),
        sources=tuple(sorted({*map(source_of, rows.features)} - {""})),
        ingredients=tuple(map(str, names)),
        mean=mean,
        scale=weighting.scale,
        baselines=baselines,
        blend=baselines if is_plain else weighting.of_all(ingredients, baselines),
    )

    # Its corrections, their blend, and its shrinkage
    inputs = stack._inputs(rows.features, unclipped)
    sampling = Sampling(counts, rows.groups, leaf, rng, work.n_jobs)
    for kind in layout.stages:
        stage, inputs.results[kind.name] = kind.fit(inputs, y, sampling)
        stack = replace(stack, stages=(*stack.stages, stage))
    results = select(inputs.results, list(inputs.results), float)
    shares = weighting.of_stages(results, inputs.blend)
    before, after = (counts * (y - x) ** 2 for x in (stack._target(unclipped), results @ shares))
    gains = before - after
    most = 1.0
    if stack.scale.is_robust:
        gains, most = gains * inputs.importance, layout.shrinkage_factor
    factor = shrinkage_factor(gains, priors.Z_SHRUNK, rows.groups and rows.groups[0])
    if after.sum() < EXACT**2 * before.sum():  # no chance gives an exact fit
        factor = 1.0
    stack = replace(
        stack,
        shares=dict(zip(inputs.results, shares.tolist(), strict=True)),
        shrinkage_factor=0.0 if is_plain else most * factor,
    )
    if is_baseline.any():
        within = stack.combined(unclipped, inputs.results)
        stack = replace(
            stack, extrapolation=_extrapolation(ingredients @ baselines, within, y, counts)
        )

    # The residuals of that very estimate
    estimates = out_of_fold = stack.combined(unclipped, inputs.results)
    if stack.scale.is_robust and not is_plain:  # the blend has seen the heaviest rows
        optimism = inputs.blend - weighting.left_out(ingredients, is_baseline, rows.groups)
        out_of_fold = stack.scale.clipped(estimates - optimism)
    if layout.extrapolates:
        residuals = standardised_residuals(y - out_of_fold, stack.scale.size(out_of_fold), counts)
        errors = ResidualModel.of_one_spread(residuals, n_features=inputs.features.shape[1])
    else:
        errors = fit_residuals(
            rows, inputs.with_ratio, out_of_fold, stack.scale, of_waves=layout.of_waves
        )
    widened = errors.residuals / np.sqrt(layout.shrinkage_factor)
    return replace(stack, errors=replace(errors, residuals=widened)), estimates


def _around_baselines(
    plain: Weighting, baselines: np.ndarray, names: Sequence[str], layout: Layout
) -> Weighting:
    """The weighting by the baselines' error scale, with any prior shares that they state."""
    if layout.extrapolates:
        scale = PROPORTIONAL
    else:
        scale = ErrorScale.learn(
            estimates=baselines[:, 0],
            truth=plain.y,
            sample_weight=plain.counts,
            limits=plain.scale.limits,
            is_robust=layout.is_robust,
        )
    stated = np.array([prior_of(name) for name in names if role_of(name) == Role.BASELINE])
    evidence = priors.WAVE_EVIDENCE if layout.of_waves else 1
    return replace(
        plain,
        scale=scale,
        shrinkage_factor=layout.shrinkage_factor * evidence,
        prior=stated if stated.any() else None,
        tempering=2 if layout.extrapolates else 0.5,  # only relative errors carry over
    )


def _with_mean(given: Features, names: Sequence[str], mean: float) -> np.ndarray:
    columns = select(given, names, float)
    return np.column_stack([columns, np.full(len(columns), mean)])


def _extrapolation(
    by_baselines: np.ndarray, estimates: np.ndarray, y: np.ndarray, sample_weight: np.ndarray
) -> float:
    """R² of the baselines, times the stack's squared error over theirs if that is smaller."""
    mean = np.average(y, weights=sample_weight)
    variance, left, least = (
        np.sum(sample_weight * (y - x) ** 2) for x in (mean, by_baselines, estimates)
    )
    if left >= variance:
        return 0.0
    return float((1 - left / variance) * min((least + EXACT * variance) / (left + 1e-300), 1))
