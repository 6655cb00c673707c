"""The model behind the one-call form: the ensemble, and what field data add to it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._observations.edges import Pairs, subset
from .._observations.observations import Observations
from .._observations.states import State
from .._runtime.parallel import Work
from .ensemble.evidence.related import RelatedSource
from .ensemble.evidence.traits import TraitSource
from .ensemble.fitting import RANK, fit_ensemble
from .ensemble.model import Ensemble
from .intervals import Stretched, patched
from .predictors import Predictors
from .presence.fitting import fit_presence
from .presence.model import Presence
from .protocol import Estimates, Scope
from .rates.fitting import fit_rates
from .rates.model import Rates


@dataclass(frozen=True, eq=False)
class FieldModel:
    ensemble: Ensemble
    rates: Rates | None  # with effort; for a result of format version 2 it is fitted on use
    presence: Presence | None  # where a non-edge may be a missed tie
    # Beside unsure pairs the ensemble knows only ties. This one knows the zeros too, for NA cells.
    for_gaps: Ensemble | None = None

    def scope(self, observations: Observations) -> Scope:
        return observations.all_pairs

    def learned_weights(self, pairs: Pairs) -> np.ndarray:
        return self.ensemble.learned_weights(pairs)

    def uses(self, prefix: str) -> bool:
        """Whether any part has kept the features of a source of evidence."""
        presence = self.presence and self.presence.odds.stack
        parts = (self.rates, self.ensemble, self.for_gaps, presence)
        return any(part.uses(prefix) for part in parts if part)

    def estimate(
        self, observations: Observations, pairs: Pairs, *, calibrated: bool, work: Work
    ) -> Estimates:
        if calibrated and observations.effort is not None:
            estimates = self._true_rates(observations, pairs, work)
        else:
            estimates = self.ensemble.estimate(
                observations, pairs, calibrated=calibrated, work=work
            )
        if not calibrated:
            return estimates
        if self.presence is not None:
            estimates = self.presence.refine(estimates, observations, pairs, work)
        gaps = np.flatnonzero(observations.states(pairs) == State.UNKNOWN)
        if self.for_gaps is not None and len(gaps):
            filled = self.for_gaps.estimate(
                observations, subset(pairs, gaps), calibrated=True, work=work
            )
            estimates = patched(estimates, gaps, filled)
        return estimates

    def _true_rates(self, observations: Observations, pairs: Pairs, work: Work) -> Estimates:
        """A pair without a count has its rate moved half way to the ensemble's estimate."""
        rates = self.rates or fit_rates(
            observations, predictors_in(self.ensemble), np.random.default_rng(0), work
        )
        estimates = rates.estimate(observations, pairs, calibrated=True, work=work)
        unknown = observations.known.find(*pairs) < 0
        if not unknown.any():
            return estimates
        other = self.ensemble.estimate(
            observations, subset(pairs, unknown), calibrated=True, work=work
        )
        factors = np.ones(len(unknown))
        factors[unknown] = (1 + other.values / np.maximum(estimates.values[unknown], 1e-300)) / 2
        assert estimates.uncertainty is not None
        uncertainty = Stretched(estimates.uncertainty, factors, rates.ruler.ceiling)
        return Estimates(factors * estimates.values, uncertainty)


def predictors_in(ensemble: Ensemble) -> Predictors:
    """The traits and related networks that an ensemble holds."""
    sources = ensemble.sources
    return Predictors(
        traits=tuple(each.trait for each in sources if isinstance(each, TraitSource)),
        related=tuple(each.related for each in sources if isinstance(each, RelatedSource)),
        n=ensemble.edges.n,
        directed=ensemble.edges.directed,
    )


def fit_for(
    observations: Observations, pairs: Pairs, rng: np.random.Generator, work: Work
) -> FieldModel | Rates:
    """As much of the model as the calibrated estimates of some pairs need."""
    if observations.effort is not None and (observations.known.find(*pairs) >= 0).all():
        return fit_rates(observations, Predictors.of(observations), rng, work)
    return fit_field_model(observations, rng, work)


def fit_field_model(
    observations: Observations,
    rng: np.random.Generator,
    work: Work,
    *,
    n_members: int | None = None,
    rank: int = RANK,
) -> FieldModel:
    rates = None
    if observations.effort is not None:
        rates = fit_rates(observations, Predictors.of(observations), rng, work)
    ensemble, _ = fit_ensemble(observations, rng, work, n_members=n_members, rank=rank)
    if observations.unlisted != State.UNSURE:
        return FieldModel(ensemble, rates, presence=None)
    presence = fit_presence(observations, rng, work)
    for_gaps = None
    if len(observations.marked(State.UNKNOWN)[0]):
        as_recorded = replace(observations, unlisted=State.MEASURED)
        for_gaps, _ = fit_ensemble(as_recorded, rng, work, n_members=n_members, rank=rank)
    return FieldModel(ensemble, rates, presence, for_gaps)
