"""The model behind the one-call form: the ensemble, and what field data add to it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._observations.edges import Pairs, subset
from .._observations.observations import Observations
from .._observations.states import State
from .._runtime.parallel import Work
from .effort.rates import Rates, fit_rates
from .ensemble.fitting import RANK, fit_ensemble
from .ensemble.model import Ensemble
from .intervals import patched
from .presence.fitting import fit_presence
from .presence.model import Presence
from .protocol import Estimates, Scope


@dataclass(frozen=True, eq=False)
class FieldModel:
    ensemble: Ensemble
    rates: Rates | None  # with effort
    presence: Presence | None  # where a non-edge may be a missed tie
    # Beside unsure pairs the ensemble knows only ties. This one knows the zeros too, for NA cells.
    for_gaps: Ensemble | None = None

    def scope(self, observations: Observations) -> Scope:
        return observations.all_pairs

    def learned_weights(self, pairs: Pairs) -> np.ndarray:
        return self.ensemble.learned_weights(pairs)

    def uses(self, prefix: str) -> bool:
        """Whether any part has kept the features of a source of evidence."""
        parts = (self.ensemble, self.for_gaps, self.presence and self.presence.odds.calibration)
        return any(part.uses(prefix) for part in parts if part)

    def estimate(
        self, observations: Observations, pairs: Pairs, *, calibrated: bool, work: Work
    ) -> Estimates:
        estimates = self.ensemble.estimate(observations, pairs, calibrated=calibrated, work=work)
        if not calibrated:
            return estimates
        if self.rates is not None:
            estimates = self.rates.refine(estimates, observations, pairs)
        if self.presence is not None:
            estimates = self.presence.refine(estimates, observations, pairs, work)
        gaps = np.flatnonzero(observations.states(pairs) == State.UNKNOWN)
        if self.for_gaps is not None and len(gaps):
            filled = self.for_gaps.estimate(
                observations, subset(pairs, gaps), calibrated=True, work=work
            )
            estimates = patched(estimates, gaps, filled)
        return estimates


def fit_field_model(
    observations: Observations,
    rng: np.random.Generator,
    work: Work,
    *,
    n_members: int | None = None,
    rank: int = RANK,
) -> FieldModel:
    ensemble, held_out = fit_ensemble(observations, rng, work, n_members=n_members, rank=rank)
    rates = None if observations.effort is None else fit_rates(observations, held_out)
    if observations.unlisted != State.UNSURE:
        return FieldModel(ensemble, rates, presence=None)
    presence = fit_presence(observations, rng, work)
    for_gaps = None
    if len(observations.marked(State.UNKNOWN)[0]):
        as_recorded = replace(observations, unlisted=State.MEASURED)
        for_gaps, _ = fit_ensemble(as_recorded, rng, work, n_members=n_members, rank=rank)
    return FieldModel(ensemble, rates, presence, for_gaps)
