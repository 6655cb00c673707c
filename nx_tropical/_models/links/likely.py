"""The non-edges that are likeliest to be ties."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._observations.edges import Edges
from ..._observations.observations import Observations
from ..._runtime.parallel import Work
from .fitting import ties_of
from .model import Presence
from .shortlist import shortlist

LIKELY = 0.5
LEAST_CANDIDATES = 5000
PER_TIE = 0.25  # non-edges of a large graph that are ranked for each tie, if `missed` is a guess


def likely_ties(
    presence: Presence, observations: Observations, rng: np.random.Generator, work: Work
) -> Edges:
    """The non-edges that are more likely ties than not, with their probabilities."""
    count = min(n_candidates(observations), observations.n_unlisted)
    pairs = shortlist(observations, ties_of(observations), count, rng)
    found = replace(observations.known.only(pairs), w=presence.chances(observations, pairs, work))
    return found[found.w > LIKELY]


def n_candidates(observations: Observations) -> int:
    """At least as many as can be likely."""
    count = round(max(PER_TIE * observations.n_ties, observations.n_missed))
    return max(count, LEAST_CANDIDATES)
