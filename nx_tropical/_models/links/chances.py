"""The probability of a tie for any pair, by whichever model suits its state."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._observations.edges import Pairs, subset
from ..._observations.observations import Observations
from ..._observations.states import State
from ..._runtime.parallel import Work
from ..._support import checks
from .fitting import fit_presence
from .model import Design, Presence
from .survey import fit_survey
from .unmeasured import unmeasured_chances


def zeros_are_sure(observations: Observations) -> bool:
    """Whether a survey's respondents are taken at their word."""
    meaning = observations.meaning
    is_doubted = meaning.missed is not None or meaning.watched is not None
    return (
        observations.asked is not None
        and observations.unlisted == State.MEASURED
        and not is_doubted
    )


def link_chances(
    observations: Observations,
    pairs: Pairs,
    rng: np.random.Generator,
    work: Work,
    presence: Presence | None = None,
    on_fit: Callable[[Presence], None] = lambda presence: None,
) -> np.ndarray:
    """(pairs,): the probability that a non-edge was missed, or that an unknown pair holds a tie.

    A model that `presence` does not supply is fitted, and shown to `on_fit`.
    """
    ties = observations.as_ties()
    chances = np.zeros(len(pairs[0]))
    is_gap = ties.states(pairs) == State.UNKNOWN
    is_open = ~is_gap
    if zeros_are_sure(observations):
        is_open &= ties_in(observations, pairs)
    is_of_survey = presence is not None and presence.design == Design.ASKED
    if is_gap.any():
        gaps, own = subset(pairs, is_gap), checks.side_stream(rng)
        if not observations.is_survey:
            chances[is_gap] = unmeasured_chances(ties, gaps, own, work)
        elif presence is not None and is_of_survey:
            chances[is_gap] = presence.chances(ties, gaps, work)
        else:
            on_fit(survey := fit_survey(observations, own, work))
            chances[is_gap] = survey.chances(ties, gaps, work)
    if is_open.any():
        if presence is None or is_of_survey:
            on_fit(presence := fit_presence(ties, rng, work))
        chances[is_open] = presence.chances(ties, subset(pairs, is_open), work)
    return chances


def ties_in(observations: Observations, pairs: Pairs) -> np.ndarray:
    """Boolean (pairs,): those that are known to be ties."""
    has_weight = np.nan_to_num(observations.known.weights_of(*pairs)) != 0
    return np.asarray(has_weight | (observations.states(pairs) == State.TIE))
