"""From a question's estimates to a filled copy of its graph."""

from __future__ import annotations

import networkx as nx
import numpy as np

from .._models.protocol import Estimates
from .._observations.copies import result_copy, with_estimates
from .._observations.noted_kind import note_kind
from .._observations.provenance import BY_FACTORS, HIGH, LOW, PROBABILITY
from . import notices
from .question import Question


def filled(
    G: nx.Graph, question: Question, estimates: Estimates, interval: float | None
) -> nx.Graph:
    observations = question.observations
    notices.of_negative_lengths(observations, estimates.values)
    details = {}
    if interval is not None and (bounds := estimates.bounds(interval)):
        details[LOW], details[HIGH] = np.where(question.is_uncertain, bounds, np.nan)
        notices.of_limits(question.kind, details[LOW], details[HIGH])
    if estimates.probabilities is not None:
        details[PROBABILITY] = estimates.probabilities
    if estimates.factors is not None:
        details[BY_FACTORS] = estimates.factors.values
        notices.of_factors(estimates.factors)
    H = result_copy(G, observations)
    note_kind(H, question.kind.name, observations.weight, is_guess=question.kind.is_guess)
    return with_estimates(H, observations, question.pairs, estimates.values, details)
