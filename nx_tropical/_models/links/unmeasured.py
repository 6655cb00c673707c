"""The probability of a tie where nobody looked, as in the NA cells of a matrix.

It is the expected weight in a network whose ties weigh 1, and whose other non-edges weigh 0.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._observations.edges import Pairs
from ..._observations.kinds import WeightKind
from ..._observations.observations import Observations
from ..._observations.states import State
from ..._runtime.parallel import Work
from ..ensemble.fitting import fit_ensemble
from .fitting import ties_of


def unmeasured_chances(
    observations: Observations, pairs: Pairs, rng: np.random.Generator, work: Work
) -> np.ndarray:
    """(pairs,): probabilities, kept from 0 and 1 by Laplace's rule."""
    ties = ties_of(observations)
    indicators = replace(
        observations,
        known=ties.only(ties.pairs),
        marks=observations.marks[observations.marks.w != State.TIE],
        unlisted=State.MEASURED,
        given_kind=WeightKind("proportion", least=0.0, largest=1.0),
    )
    ensemble, _ = fit_ensemble(indicators, rng, work)
    found = ensemble.estimate(indicators, pairs, calibrated=True, work=work).values
    n = len(observations.nodes)
    return np.asarray(found.clip(1 / n**2, 1 - 1 / n))
