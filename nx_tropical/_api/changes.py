"""Refusing a result whose data have changed since it was fitted."""

from __future__ import annotations

import numpy as np

from .._models.engine import Links, ties_digest
from .._models.protocol import Context, Fit
from .._observations.edges import Edges, Pairs
from .._observations.observations import Observations
from .._observations.profiles import Profile
from .._observations.related import Related
from .._observations.states import State
from .._observations.traits import Trait
from .._support.errors import InputError, warn

ROUNDING = 1e-5  # of a value or of the usual one; an ensemble keeps its weights in float32
TOLERANCE = 0.005  # of a value, by which a file may have rounded it
REFIT = "Fit again to the data as they are now."


def require_as_fitted(fit: Fit, observations: Observations, pairs: Pairs) -> None:
    if isinstance(fit.model, Links):
        if fit.model.ties != ties_digest(observations):
            raise InputError(f"The edges are not those that the result was fitted to. {REFIT}")
        return
    known = observations.known
    learned = fit.model.learned_weights(known.pairs)
    is_as_written = np.isclose(learned, known.w, rtol=ROUNDING, atol=0)
    _compare("weights", np.where(is_as_written, known.w, observations.winsorised.w), learned)
    if fit.efforts is not None:
        _compare(
            "efforts", observations.efforts_of(known.pairs), fit.efforts.weights_of(*known.pairs)
        )

    is_learned = ~np.isnan(fit.model.learned_weights(pairs))
    is_learned &= observations.kind.completed(known).find(*pairs) < 0
    if leaked := np.sum(is_learned & (observations.states(pairs) != State.MEASURED)):
        raise InputError(
            f"The result was fitted with {leaked:,} of these pairs as measured, so their "
            "estimates would be too close to those weights. Make them edges without a weight "
            "before fitting."
        )
    if not fit.meaning.is_ensemble:
        return  # a tri-factorization is calibrated on the graph at hand
    is_new = np.isnan(learned) & (observations.set_aside.find(*known.pairs) < 0)
    if new := np.sum(is_new & (known.w != 0)):
        warn(f"The result has not learned from {new:,} of the known weights.")
    if (~np.isnan(fit.model.learned_weights(observations.marked(State.IMPOSSIBLE)))).any():
        raise InputError(
            f"The result has learned from pairs that are impossible now, as zeros. {REFIT}"
        )
    _compare_context(fit.model.context(), observations)


def _compare(what: str, now: np.ndarray, then: np.ndarray) -> None:
    now, then = now[~np.isnan(then)], then[~np.isnan(then)]
    usual = np.abs(then).mean() if len(then) else 0.0
    differs = ~np.isclose(now, then, rtol=TOLERANCE, atol=ROUNDING * usual)
    if not differs.any():
        return
    unit = ""
    factor = np.abs(now).mean() / usual if usual else 0.0
    if factor and np.allclose(now, factor * then, rtol=100 * ROUNDING):
        unit = f" They are {factor:.3g} times as large, as if in another unit."
    raise InputError(
        f"{differs.sum():,} of the {len(now):,} {what} are not those that the result was fitted "
        f"to.{unit} {REFIT}"
    )


def _compare_context(context: Context, observations: Observations) -> None:
    """A graph that lacks a trait altogether says nothing against it."""
    traits = {trait.name: trait for trait in observations.traits}
    related = {each.label: each for each in observations.related}
    for then in context:
        if isinstance(then, Trait) and then.name in traits:
            is_same = _same_trait(traits[then.name].values, then.values, then.categorical)
            subject = f"The trait {then.name!r}"
        elif isinstance(then, Related) and then.label in related:
            is_same = _same_edges(related[then.label].known, then.known)
            subject = f"The related network {then.name!r}"
        elif isinstance(then, Profile) and then.label in related:
            is_same = _same_profile(related[then.label].profile, then)
            subject = f"The related network {related[then.label].name!r}"
        else:
            continue
        if not is_same:
            raise InputError(f"{subject} is not as it was when the result was fitted. {REFIT}")


def _same_trait(now: np.ndarray, then: np.ndarray, categorical: bool) -> bool:
    if not categorical:
        return np.allclose(now, then, equal_nan=True)
    codes = np.nan_to_num([now, then], nan=-1)  # the numbers of the categories do not matter
    return np.unique(codes, axis=1).shape[1] == len({*codes[0]}) == len({*codes[1]})


def _same_profile(now: Profile | None, then: Profile) -> bool:
    """By the length of each node's profile, since the axes follow the order of the nodes."""
    if now is None:
        return False
    first, second = (np.linalg.norm(each.values, axis=1) for each in (now, then))
    return np.allclose(first, second, atol=0.1 * np.nanmean(second), equal_nan=True)


def _same_edges(now: Edges, then: Edges) -> bool:
    now, then = now[now.w != 0], then[then.w != 0]
    return np.array_equal(now.pairs, then.pairs) and np.allclose(now.w, then.w, atol=0)
