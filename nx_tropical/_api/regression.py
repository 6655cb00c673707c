"""What the two regressions share: draws that know the predictors, and the rows that can be used."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._inference.terms import Terms
from .._runtime.parallel import Work
from .._support import checks
from .draws import drawn_weights
from .question import Question

DRAWS = 50


def checked_count(count: int) -> int:
    return checks.integer("count", count, least=2)


def forced_draws(
    question: Question, count: int, rng: np.random.Generator, work: Work
) -> Iterator[np.ndarray]:
    """Where no weight is in doubt, there is one network to regress on."""
    forced = replace(question, observations=replace(question.observations, context_is_forced=True))
    uncertainty = forced.answer(rng, work, calibrated=True).uncertainty
    return drawn_weights(question, uncertainty, 1 if uncertainty is None else count, rng)


def complete(terms: Terms) -> np.ndarray:
    """Which rows have every predictor."""
    return ~np.isnan(np.column_stack(list(terms.values()))).any(axis=1)


def on_doubt(question: Question, count: int) -> str:
    if not len(question.pairs[0]):
        return "The weights are taken as exact."
    return f"The doubt in {len(question.pairs[0]):,} weights is carried by {count} draws."
