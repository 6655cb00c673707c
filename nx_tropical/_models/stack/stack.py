"""From the learners' guesses at held-out weights to one estimate.

1. Blend the baselines, and then all features that are estimates themselves.
2. Correct the blend from all features, by each of the stages. With few groups there are none.
3. Mix those results. As far as chance explains the mixture's gain, shrink it to the mean, or, in
   an anchored stack, to the baselines.
4. Learn what the residuals are like.

The stages hand on out-of-fold estimates. The blend and the mixture have few coefficients, and are
fitted to all rows. All that stays within the known range, since no held-out weight lies outside it.
Past it, an estimate follows the baselines. Weights have a mean size of about 1 here.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._observations.edges import Pairs
from ..._runtime.parallel import Work
from .. import priors
from ..cross_validation import HeldOut
from ..distributions import standardised_residuals
from ..learners.features import Features, Role, prior_of, role_of, select, source_of, table
from ..least_squares import combine
from .blend import Blender, ErrorScale, KnownRange
from .residuals import ResidualModel, fit_residuals
from .stages import (
    BLEND,
    Inputs,
    LearnedStage,
    RatioRegression,
    RatioTrees,
    RootRegression,
    Sampling,
    Stage,
)

#: Of the way from the mean to an end of the known range: where an estimate begins to follow the
#: baselines past it, and where it does so fully. Trees stop short of the end.
AT_END = (0.5, 0.8)
EXACT = 0.01  # of the variance; errors that differ by less are alike
PROPORTIONAL = ErrorScale(KnownRange(0.0, np.inf), floor=1e-9, growth=1.0, is_anchored=True)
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

    stages: tuple[type[LearnedStage], ...] = (RatioRegression, RootRegression, RatioTrees)
    is_anchored: bool = False  # to the baselines, as on a heavy tail, since they nearly fit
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
    reach: float  # how far an estimate follows them past the known range, from 0 to 1
    blend: np.ndarray  # (ingredients + 1,)
    stages: tuple[Stage, ...]
    shares: dict[str, float]  # of the blend and the stages, by their names
    shrinkage_factor: float  # in their mixture, against what it falls back on
    errors: ResidualModel

    @classmethod
    def of_upper_bound(cls, feature: str, source: str) -> Stack:
        """A stack that has learned nothing: it gives the feature, and the truth is any share."""
        return cls(
            features=(feature,),
            sources=(source,),
            ingredients=(feature,),
            mean=1.0,
            scale=PROPORTIONAL,
            baselines=np.array([1.0, 0.0]),
            reach=0.0,
            blend=np.array([1.0, 0.0]),
            stages=(),
            shares={BLEND: 1.0},
            shrinkage_factor=0.0,
            errors=ResidualModel.of_one_spread(np.linspace(-1, 0, 50), n_features=2),
        )

    def uses(self, source: str) -> bool:
        return source in self.sources

    def estimate(self, given: Features) -> tuple[np.ndarray, np.ndarray]:
        """The estimates, and the size of error to expect in each."""
        unclipped = _with_mean(given, self.ingredients, self.mean)
        ingredients = self.scale.clipped(unclipped) if self.baselines.any() else unclipped
        blend = combine(ingredients, self.blend)
        features = table(blend, select(given, self.features))
        inputs = Inputs(blend, features, self.mean, self.scale, {BLEND: blend})
        for stage in self.stages:
            inputs.results[stage.name] = stage.predict(inputs)
        mixed = np.asarray(sum(share * inputs.results[name] for name, share in self.shares.items()))
        fallback = combine(ingredients, self.baselines) if self.scale.is_anchored else self.mean
        estimates = self.scale.clipped(fallback + self.shrinkage_factor * (mixed - fallback))
        if self.reach:
            estimates = estimates + self._beyond(estimates, combine(unclipped, self.baselines))
        return estimates, self.errors.spread(inputs.with_ratio, estimates, self.scale)

    def _beyond(self, estimates: np.ndarray, by_baselines: np.ndarray) -> np.ndarray:
        """How far to go past an end of the known range: the more, the nearer to it one is."""
        end = self.scale.clipped(by_baselines)
        nearness = (estimates - self.mean) / np.where(end == self.mean, np.inf, end - self.mean)
        return np.asarray(self.reach * (by_baselines - end) * np.interp(nearness, AT_END, (0, 1)))


def layout_for(groups: Grouping) -> Layout:
    """The layout that suits rows from so many independent groups."""
    layout = Layout(stages=(), is_anchored=True) if groups.are_few else Layout()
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
    """The stack, and its estimate of each row as if it had not seen that row."""
    layout = layout or Layout()
    if layout.extrapolates:
        limits = PROPORTIONAL.limits
    elif layout.of_waves:  # another wave may well pass all known weights
        limits = KnownRange(-np.inf if limits.is_signed else 0.0, np.inf)
    y = rows.truth
    counts = rows.counts / rows.counts.mean()
    mean = float(np.average(y, weights=counts))

    # 1. The blend
    names = [name for name in rows.features if role_of(name) in (Role.ESTIMATE, Role.BASELINE)]
    is_baseline = np.array([*(role_of(name) == Role.BASELINE for name in names), False])
    ingredients = _with_mean(rows.features, names, mean)
    blender = Blender(y, counts, ErrorScale(limits))
    baselines = np.zeros(len(is_baseline))
    if is_baseline.any():
        ingredients = ingredients.clip(*limits)
        blender = _around_baselines(blender, ingredients[:, is_baseline], names, layout)
        baselines[is_baseline] = blender.of_baselines(ingredients[:, is_baseline])
    scale = blender.scale
    by_baselines = combine(ingredients, baselines)
    has_others = bool(layout.stages) or not is_baseline[:-1].all()
    blend_shares = blender.of_all(ingredients, baselines) if has_others else baselines
    blend = combine(ingredients, blend_shares)

    # 2. Its corrections
    features = table(blend, select(rows.features, list(rows.features)))
    inputs = Inputs(blend, features, mean, scale, {BLEND: blend})
    sampling = Sampling(counts, rows.groups, leaf, rng, work.n_jobs)
    stages = []
    for kind in layout.stages:
        stage, inputs.results[kind.name] = kind.fit(inputs, y, sampling)
        stages.append(stage)

    # 3. Their mixture
    results = select(inputs.results, list(inputs.results), float)
    shares = blender.of_stages(results, blend)
    mixed = combine(results, shares)
    fallback = by_baselines if scale.is_anchored else np.full(len(y), mean)
    weights = counts * inputs.importance if scale.is_anchored else counts
    shrinkage_factor = _james_stein(mixed - fallback, y - fallback, weights, rows.groups)
    shrinkage_factor *= has_others * (layout.shrinkage_factor if scale.is_anchored else 1)
    estimates = scale.clipped(fallback + shrinkage_factor * (mixed - fallback))

    # 4. The residuals
    out_of_fold = estimates
    if scale.is_anchored and has_others:  # the blend has seen the heaviest rows, and flatters them
        left_out = blender.left_out(ingredients, is_baseline, rows.groups)
        out_of_fold = scale.clipped(estimates - blend + left_out)
    if layout.extrapolates:
        residuals = standardised_residuals(y - out_of_fold, scale.size(out_of_fold), counts)
        errors = ResidualModel.of_one_spread(residuals, n_features=features.shape[1])
    else:
        errors = fit_residuals(
            rows, inputs.with_ratio, out_of_fold, scale, of_waves=layout.of_waves
        )
    stack = Stack(
        features=tuple(map(str, rows.features)),
        sources=tuple(sorted({*map(source_of, rows.features)} - {""})),
        ingredients=tuple(map(str, names)),
        mean=mean,
        scale=scale,
        baselines=baselines,
        reach=_reach(by_baselines, estimates, y, counts) if is_baseline.any() else 0.0,
        blend=blend_shares,
        stages=tuple(stages),
        shares=dict(zip(inputs.results, shares.tolist(), strict=True)),
        shrinkage_factor=shrinkage_factor,
        errors=replace(errors, residuals=errors.residuals / np.sqrt(layout.shrinkage_factor)),
    )
    return stack, estimates


def _around_baselines(
    plain: Blender, baselines: np.ndarray, names: Sequence[str], layout: Layout
) -> Blender:
    """The blender with the scale of the baselines' errors, and with any prior that they state."""
    if layout.extrapolates:
        scale = PROPORTIONAL
    else:
        scale = ErrorScale.learn(
            estimates=baselines[:, 0],
            truth=plain.y,
            sample_weight=plain.counts,
            limits=plain.scale.limits,
            is_anchored=layout.is_anchored,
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


def _reach(
    by_baselines: np.ndarray, estimates: np.ndarray, y: np.ndarray, sample_weight: np.ndarray
) -> float:
    """The share of the variance that the baselines explain, as far as nothing else does better."""
    mean = np.average(y, weights=sample_weight)
    variance, left, least = (
        np.sum(sample_weight * (y - x) ** 2) for x in (mean, by_baselines, estimates)
    )
    if left >= variance:
        return 0.0
    return float((1 - left / variance) * min((least + EXACT * variance) / (left + 1e-300), 1))


def _james_stein(
    step: np.ndarray, needed: np.ndarray, sample_weight: np.ndarray, groups: Pairs | None
) -> float:
    """James and Stein's factor on a step: 0 if chance explains its gain, by a robust variance."""
    agreement = np.sum(sample_weight * step * needed)
    noise = sample_weight * step * (needed - step)
    if groups is not None:
        noise = np.bincount(groups[0], noise)
    return float(max(1 - np.sum(noise**2) / agreement**2, 0)) if agreement > 1e-100 else 0.0
