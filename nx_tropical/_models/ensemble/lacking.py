"""Pairs for which a trait or a related network is itself unknown.

What was learned on pairs that have it would give them bounds far too narrow. So a second ensemble
is fitted without it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._observations.edges import Pairs
from ..._observations.observations import Observations
from ..._observations.states import State
from ..protocol import Context


def with_gaps(context: Context, observations: Observations) -> Context:
    """The traits and networks that are unknown for some pair whose weight is unknown too."""
    if observations.unlisted == State.UNKNOWN and observations.n_unlisted:
        return tuple(each for each in context if not each.is_complete)
    return tuple(each for each in context if not each.is_known(*observations.gaps).all())


def without(observations: Observations, context: Context) -> Observations:
    labels = {each.label for each in context}
    return replace(
        observations,
        traits=tuple(each for each in observations.traits if each.label not in labels),
        related=tuple(each for each in observations.related if each.label not in labels),
    )


def shares_lacking(context: Context, pairs: Pairs) -> np.ndarray:
    """For each pair, the share of the traits and networks that it lacks."""
    return np.asarray(np.mean([~each.is_known(*pairs) for each in context], axis=0))
