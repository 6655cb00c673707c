"""An ensemble's stack as a document, and back. The quoted names are the format."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._models.stack import stages
from .._models.stack.forest import Forest
from .._models.stack.residuals import NO_FACTORS, Outcomes, ResidualModel
from .._models.stack.stack import Stack
from .._models.stack.stages import Regression
from .._models.stack.weighting import ErrorScale, KnownRange
from .._models.transforms import PowerScale
from .archive import Document
from .frozen.stages import DifferenceRegression, DirectTrees, RootRegression
from .record import Record

#: Each kind of stage in the order of fitting, and the entry that holds its regression or forest.
ENTRIES = {
    "ratio": "ratio_regression",
    "difference": "difference_regression",
    "root": "root_regression",
    "ratio trees": "ratio_trees",
    "direct trees": "direct_trees",
}


def encode(stack: Stack) -> Document:
    errors = stack.errors
    largest = stack.scale.limits.largest
    document = {
        "features": stack.features,
        "sources": stack.sources,
        "ingredients": stack.ingredients,
        "mean": stack.mean,
        "least": stack.scale.limits.least,
        "largest": largest if math.isfinite(largest) else None,
        "floor": stack.scale.floor,
        "growth": stack.scale.growth,
        "heavy": stack.scale.is_robust,
        "baselines": stack.baselines,
        "reach": stack.extrapolation,
        "blend": stack.blend,
        "results": list(stack.shares),
        "shares": np.array(list(stack.shares.values())),
        "trust": stack.shrinkage_factor,
        "spread_regression": _encode_regression(errors.spread_regression),
        "spread_by_estimate": errors.by_estimate,
        "scores": errors.residuals,
        "outcomes": errors.outcomes and _encode_outcomes(errors.outcomes),
    }
    for stage in stack.stages:
        document |= _encode_stage(stage)
    return document


def decode(record: Record) -> Stack:
    features = record.texts("features")
    ingredients = record.texts("ingredients")
    scores = record.array("scores", float, None)
    record.require(features and ingredients and len(scores), "features", "or scores are empty")
    kinds = [kind for kind, entry in ENTRIES.items() if record.has(entry)]
    results = record.texts("results")
    known = {stages.BLEND, *kinds}
    record.require(results and {*results} <= known, "results", "are unknown")
    shares = record.array("shares", float, len(results))
    largest = record.number("largest") if record.has("largest") else math.inf
    width = len(features) + 1  # the blend comes first
    wider = width + (stages.RatioRegression.name in kinds)
    by_estimate = NO_FACTORS
    if record.has("spread_by_estimate"):
        by_estimate = record.array("spread_by_estimate", float, 2, None)
        record.require(by_estimate.size, "spread_by_estimate", "is empty")
    return Stack(
        features=features,
        sources=record.texts("sources"),
        ingredients=ingredients,
        mean=record.number("mean"),
        scale=ErrorScale(
            limits=KnownRange(record.number("least"), largest),
            floor=record.positive("floor"),
            growth=record.positive("growth"),
            is_robust=record.flag("heavy"),
        ),
        baselines=record.array("baselines", float, len(ingredients) + 1),
        extrapolation=record.number("reach", least=0),
        blend=record.array("blend", float, len(ingredients) + 1),
        stages=tuple(_decode_stage(kind, record, width, wider) for kind in kinds),
        shares=dict(zip(results, shares.tolist(), strict=True)),
        shrinkage_factor=record.number("trust", least=0),
        errors=ResidualModel(
            spread_regression=_decode_regression(record.child("spread_regression"), wider + 1),
            residuals=scores,
            outcomes=_decode_outcomes(record.child("outcomes")) if record.has("outcomes") else None,
            by_estimate=by_estimate,
        ),
    )


def _encode_stage(stage: Any) -> Document:
    entry = ENTRIES[stage.name]
    if entry.endswith("trees"):
        return {entry: encode_forest(stage.forest)}
    line = {"root_line": stage.line} if isinstance(stage, RootRegression) else {}
    return {entry: _encode_regression(stage.regression)} | line


def _decode_stage(kind: str, record: Record, width: int, wider: int) -> stages.Stage:
    """Regressions see `width` columns, and trees `wider` ones."""
    learner = record.child(ENTRIES[kind])
    if kind == stages.RatioTrees.name:
        return stages.RatioTrees(decode_forest(learner, wider))
    if kind == stages.RatioRegression.name:
        return stages.RatioRegression(_decode_regression(learner, width))
    if kind == RootRegression.name:
        line = record.array("root_line", float, 2)
        return RootRegression(_decode_regression(learner, width), line)
    if kind == DirectTrees.name:
        return DirectTrees(decode_forest(learner, wider))
    return DifferenceRegression(_decode_regression(learner, 2 * width))


def _encode_outcomes(outcomes: Outcomes) -> Document:
    return {
        "limits": outcomes.limits,
        "table": outcomes.table,
        "shared": outcomes.shared,
        "floor": outcomes.floor,
    }


def _decode_outcomes(record: Record) -> Outcomes:
    limits = record.array("limits", float, None)
    table = record.array("table", float, len(limits) + 1, None)
    record.require(table.size, "table", "is empty")
    shared = record.array("shared", float, 2)
    record.require(shared.min() >= 0 and shared.sum() <= 1, "shared", "must be shares")
    return Outcomes(limits=limits, table=table, shared=shared, floor=record.positive("floor"))


def _encode_regression(regression: Regression) -> Document:
    return {
        "power": regression.transform.power,
        "shift": regression.transform.shift,
        "centres": regression.centres,
        "deviations": regression.deviations,
        "slopes": regression.slopes,
        "limits": regression.limits,
    }


def _decode_regression(record: Record, width: int) -> Regression:
    deviations = record.array("deviations", float, width)
    record.require((deviations > 0).all(), "deviations", "must be positive")
    return Regression(
        transform=PowerScale(record.positive("power"), record.number("shift", least=0)),
        centres=record.array("centres", float, width),
        deviations=deviations,
        slopes=record.array("slopes", float, width + 1),
        limits=record.array("limits", float, 2, width),
    )


def encode_forest(forest: Forest) -> Document:
    return {
        "roots": forest.roots,
        "feature": forest.feature,
        "value": forest.value,
        "right": forest.right,
    }


def decode_forest(record: Record, width: int) -> Forest:
    feature = record.indices("feature", np.int32, None, within=range(-1, width))
    size = len(feature)
    roots = record.indices("roots", np.int32, None, within=range(size))
    record.require(len(roots), "roots", "is empty")
    right = record.array("right", np.int32, size)
    # If children always lie ahead and inside the arrays, every descent ends at a leaf.
    splits = np.flatnonzero(feature >= 0)
    ahead = (right[splits] > splits) & (right[splits] < size)
    record.require(ahead.all(), "right", "holds an index that is out of range")
    return Forest(
        roots=roots, feature=feature, value=record.array("value", np.float32, size), right=right
    )
