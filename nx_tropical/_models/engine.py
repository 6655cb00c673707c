"""The one model behind every call, and the one place that chooses its parts.

weights = the stacked learners, projected onto what the kind allows
with effort: a posterior from the counts takes their place
with unsure non-edges: each is multiplied by the chance of a tie
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._observations.edges import Pairs, subset
from .._observations.observations import Observations
from .._observations.states import State
from .._runtime.parallel import Work
from .accounts import CHANCE_OF_TIE, Account
from .contests.model import Contests
from .distributions import Stretched, patched
from .ensemble.fitting import RANK, fit_ensemble
from .ensemble.model import Ensemble
from .kinds import Limits, rules_of
from .links.fitting import fit_presence
from .links.model import Presence, times_chances
from .protocol import Context, Estimates, Model, Projection, explained
from .trend import WithTrend, detrended


@dataclass(frozen=True, eq=False)
class Engine(Model):
    stacked: Model | None  # an ensemble, a wave of one, or one with factors; None if never asked
    projection: Projection
    counts: Model | None = None  # with effort: a true rate cannot be held out, so it is Bayesian
    presence: Presence | None = None
    for_gaps: Model | None = None  # beside unsure pairs `stacked` knows only ties, and this zeros

    @property
    def _first(self) -> Model:
        model = self.stacked or self.counts
        assert model is not None
        return model

    def learned_weights(self, pairs: Pairs) -> np.ndarray:
        return self._first.learned_weights(pairs)

    def context(self) -> Context:
        return self._first.context()

    def uses(self, label: str) -> bool:
        parts = (self.stacked, self.counts, self.presence, self.for_gaps)
        return any(part.uses(label) for part in parts if part is not None)

    def without(self, labels: set[str]) -> Engine:
        """The engine without some traits and related networks, which it does not use."""
        stacked, for_gaps = (
            part.without(labels) if isinstance(part, Ensemble) else part
            for part in (self.stacked, self.for_gaps)
        )
        return replace(self, stacked=stacked, for_gaps=for_gaps)

    def prepared(self, work: Work) -> Engine:
        return replace(self, stacked=self.stacked and self.stacked.prepared(work))

    def estimate(
        self, observations: Observations, pairs: Pairs, *, calibrated: bool, work: Work
    ) -> Estimates:
        if not calibrated:
            return self._first.estimate(observations, pairs, calibrated=False, work=work)
        estimates = self._weights(observations, pairs, work)
        if self.presence is None or observations.unlisted != State.UNSURE:
            return estimates
        in_doubt = observations.states(pairs) == State.UNSURE
        chances = np.full(len(in_doubt), np.nan)
        chances[in_doubt] = self.presence.chances(observations, subset(pairs, in_doubt), work)
        estimates = times_chances(estimates, pairs, chances)
        gaps = np.flatnonzero(observations.states(pairs) == State.UNKNOWN)
        if self.for_gaps is None or not len(gaps):
            return estimates
        asked = subset(pairs, gaps)
        with_zeros = self.for_gaps.estimate(observations, asked, calibrated=True, work=work)
        return patched(estimates, gaps, with_zeros)

    def _weights(self, observations: Observations, pairs: Pairs, work: Work) -> Estimates:
        """The weights that the pairs have if they are ties."""
        if self.counts is None:
            return self.projection.apply(self._first, observations, pairs, work)
        estimates = self.counts.estimate(observations, pairs, calibrated=True, work=work)
        is_mixed = self._are_mixed(observations, pairs)
        if not is_mixed.any():
            return estimates
        other = self.projection.apply(self._first, observations, subset(pairs, is_mixed), work)
        factors = np.ones(len(is_mixed))
        factors[is_mixed] = (1 + other.values / np.maximum(estimates.values[is_mixed], 1e-300)) / 2
        assert estimates.distribution is not None
        ceiling = self.projection.kind.largest if isinstance(self.projection, Limits) else np.inf
        distribution = Stretched(estimates.distribution, factors, ceiling)
        return Estimates(factors * estimates.values, distribution)

    def _are_mixed(self, observations: Observations, pairs: Pairs) -> np.ndarray:
        """Which rates get the mean of both models: those of pairs that nobody watched."""
        if self.stacked is None or isinstance(self.counts, Contests):
            return np.zeros(len(pairs[0]), bool)
        return ~_are_watched(observations, pairs)

    def explain(
        self, observations: Observations, pair: Pairs, estimate: float, work: Work
    ) -> Account:
        state = observations.states(pair)
        if self.for_gaps is not None and state == State.UNKNOWN:
            return self.for_gaps.explain(observations, pair, estimate, work)
        if self.presence is None or state != State.UNSURE:
            return self._explain_weight(observations, pair, estimate, work)
        [if_tie] = self._weights(observations, pair, work).values
        account = self._explain_weight(observations, pair, if_tie, work)
        return account.brought_to(estimate, CHANCE_OF_TIE)

    def _explain_weight(
        self, observations: Observations, pair: Pairs, estimate: float, work: Work
    ) -> Account:
        if self.counts is None:
            return self.projection.explain(self._first, observations, pair, estimate, work)
        if not self._are_mixed(observations, pair):
            return self.counts.explain(observations, pair, estimate, work)
        stacked = explained(self._first, observations, pair, work)
        of_counts = self.counts.explain(observations, pair, 2 * estimate - stacked.total, work)
        return of_counts.mixed_with(stacked, 0.5)


def fit_model(
    observations: Observations,
    rng: np.random.Generator,
    work: Work,
    *,
    only_for: Pairs | None = None,
    n_members: int | None = None,
    rank: int = RANK,
    stacked_for: Callable[[Observations], Model] | None = None,
    counts: Model | None = None,
) -> Engine:
    """The engine with the parts that the observations call for.

    With `only_for`, parts that the calibrated estimates of those pairs do not need are left out.
    `stacked_for` stands in for a new ensemble; it gets these observations, or a variant of them.
    `counts` stands in for a new model of the counts.
    """

    def stacked_of(observations: Observations) -> Model:
        if stacked_for is not None:
            return stacked_for(observations)
        ensemble, _ = fit_ensemble(
            observations, rng, work, n_members=n_members, rank=rank, only_for=only_for
        )
        return ensemble

    rules = rules_of(observations.kind)
    projection = rules.projection(observations.kind)
    is_unsure = observations.unlisted == State.UNSURE
    is_forced = observations.context_is_forced and not is_unsure
    if counts is None and observations.has_effort:
        counts = rules.fit_counts(observations, rng, work)
    if counts is not None and (is_forced or _counts_suffice(counts, observations, only_for)):
        return Engine(None, projection, counts)
    if is_forced and rules.has_trend:
        trend, rest = detrended(observations, rng)
        return Engine(WithTrend(stacked_of(rest), trend, rest), projection)
    engine = Engine(stacked_of(observations), projection, counts)
    if not is_unsure:
        return engine
    engine = replace(engine, presence=fit_presence(observations, rng, work))
    if not len(observations.marked(State.UNKNOWN)[0]):
        return engine
    return replace(engine, for_gaps=stacked_of(replace(observations, unlisted=State.MEASURED)))


def _counts_suffice(counts: Model, observations: Observations, pairs: Pairs | None) -> bool:
    """Whether the model of the counts alone gives the calibrated estimates of some pairs."""
    if pairs is None:
        return False
    return isinstance(counts, Contests) or bool(_are_watched(observations, pairs).all())


def _are_watched(observations: Observations, pairs: Pairs) -> np.ndarray:
    if not observations.has_effort:  # a wave of a series that nobody watched
        return np.zeros(len(pairs[0]), bool)
    return np.asarray(observations.efforts_of(pairs) > 0)
