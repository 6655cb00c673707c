"""The one model behind every call.

    weight = projection(stacked learners)
    with effort:            the posterior mean of a model of the counts takes their place
    with unsure non-edges:  weight · P(tie), and so for the unasked of a survey
    without weights:        P(tie)

`fit_model` decides which of those parts the observations call for. A series and a
tri-factorization supply their own versions of the parts, as `Parts`, and decide nothing.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._observations.edges import Pairs, subset
from .._observations.observations import Observations
from .._observations.states import State
from .._runtime.parallel import Work
from .._support import checks
from . import priors
from .accounts import CHANCE_OF_TIE, Account
from .contests.model import Contests
from .distributions import (
    Mapped,
    Samples,
    patched,
    zero_inflated,
)
from .ensemble.fitting import RANK, fit_ensemble
from .ensemble.model import Ensemble
from .kinds import Limits, rules_of
from .links.chances import link_chances
from .links.explaining import explain_chance
from .links.fitting import fit_presence
from .links.model import Design, Presence
from .links.survey import fit_survey
from .protocol import Context, Estimates, Model, Projection, explained
from .trend import WithTrend, detrended
from .watching.model import with_first_sightings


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
        estimates = self._weights(self._as_learned(observations), pairs, work)
        if self.presence is None or not (in_doubt := self._are_in_doubt(observations, pairs)).any():
            return self._with_gaps(estimates, observations, pairs, work)
        chances = np.full(len(in_doubt), np.nan)
        ties = observations.as_ties()
        chances[in_doubt] = self.presence.chances(ties, subset(pairs, in_doubt), work)
        if (watched := self.presence.watch_for(observations)) is not None:
            estimates = with_first_sightings(estimates, observations, pairs, chances, watched)
        estimates = zero_inflated(estimates, pairs, chances, self.presence.doubt_for(ties))
        return self._with_gaps(estimates, observations, pairs, work)

    @property
    def _is_of_survey(self) -> bool:
        return self.presence is not None and self.presence.design == Design.ASKED

    def _as_learned(self, observations: Observations) -> Observations:
        return observations.for_weights_of_ties() if self._is_of_survey else observations

    def _are_in_doubt(self, observations: Observations, pairs: Pairs) -> np.ndarray:
        """Boolean (pairs,): those that get a probability."""
        state = State.UNKNOWN if self._is_of_survey else State.UNSURE
        return np.asarray(observations.states(pairs) == state)

    def _with_gaps(
        self, estimates: Estimates, observations: Observations, pairs: Pairs, work: Work
    ) -> Estimates:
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
        ratios = other.values / np.maximum(estimates.values[is_mixed], 1e-300)
        factors[is_mixed] += priors.STACK_BESIDE_COUNTS * (ratios - 1)
        assert estimates.distribution is not None
        ceiling = self.projection.kind.largest if isinstance(self.projection, Limits) else np.inf
        distribution = Mapped(
            estimates.distribution, lambda rates: np.minimum(factors * rates, ceiling)
        )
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
        is_in_doubt = self._are_in_doubt(observations, pair)
        observations = self._as_learned(observations)
        if self.presence is None or not is_in_doubt:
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
        share = priors.STACK_BESIDE_COUNTS
        by_counts = (estimate - share * stacked.total) / (1 - share)
        return self.counts.explain(observations, pair, by_counts, work).mixed_with(stacked, share)


@dataclass(frozen=True, eq=False)
class Parts:
    """How each part is fitted. None stands for a new ensemble, or the kind's model of counts."""

    stacked: Callable[[Observations], Model] | None = None
    counts: Model | None = None
    n_members: int | None = None
    rank: int = RANK


OWN_PARTS = Parts()


def fit_model(
    observations: Observations,
    rng: np.random.Generator,
    work: Work,
    parts: Parts = OWN_PARTS,
    *,
    only_for: Pairs | None = None,
) -> Engine:
    """The engine. With `only_for`, it lacks the parts that those pairs do not need."""

    def stacked_of(observations: Observations) -> Model:
        if parts.stacked is not None:
            return parts.stacked(observations)
        return fit_ensemble(
            observations, rng, work, n_members=parts.n_members, rank=parts.rank, only_for=only_for
        )[0]

    rules = rules_of(observations.kind)
    projection = rules.projection(observations.kind)
    is_unsure = observations.unlisted == State.UNSURE
    is_forced = observations.context_is_forced and not is_unsure
    counts = parts.counts
    if counts is None and observations.has_effort:
        counts = rules.fit_counts(observations, rng, work)
    if counts is not None and (is_forced or _counts_suffice(counts, observations, only_for)):
        return Engine(None, projection, counts)
    if is_forced and rules.has_trend:
        trend, rest = detrended(observations, rng)
        return Engine(WithTrend(stacked_of(rest), trend, rest), projection)
    if counts is None and not is_forced and _is_plain_survey(observations):
        survey = fit_survey(observations, checks.side_stream(rng), work)
        return Engine(stacked_of(observations.for_weights_of_ties()), projection, presence=survey)
    engine = Engine(stacked_of(observations), projection, counts)
    if not is_unsure:
        return engine
    engine = replace(engine, presence=fit_presence(observations, rng, work))
    if not len(observations.marked(State.UNKNOWN)[0]):
        return engine
    return replace(engine, for_gaps=stacked_of(replace(observations, unlisted=State.MEASURED)))


def _is_plain_survey(observations: Observations) -> bool:
    has_gaps = bool(len(observations.marked(State.UNKNOWN)[0]))
    return observations.is_survey and observations.unlisted == State.MEASURED and has_gaps


@dataclass(frozen=True, eq=False)
class Links(Model):
    """The model of a graph without weights, in which a tie weighs 1."""

    presence: Presence
    ties: str  # a digest of those that it learned from

    @classmethod
    def fit(cls, observations: Observations, rng: np.random.Generator, work: Work) -> Links:
        if _is_plain_survey(observations):
            presence = fit_survey(observations, checks.side_stream(rng), work)
        else:
            presence = fit_presence(observations.as_ties(), rng, work)
        return cls(presence, ties_digest(observations))

    def learned_weights(self, pairs: Pairs) -> np.ndarray:
        return np.full(len(pairs[0]), np.nan)

    def uses(self, label: str) -> bool:
        return self.presence.uses(label)

    def _chances(self, observations: Observations, work: Work, pairs: Pairs) -> np.ndarray:
        return link_chances(observations, pairs, np.random.default_rng(0), work, self.presence)

    def estimate(
        self, observations: Observations, pairs: Pairs, *, calibrated: bool, work: Work
    ) -> Estimates:
        ones = np.ones(len(pairs[0]))
        if_tie = Estimates(ones, Samples(lambda levels: ones, lambda randomness: ones))
        chances = self._chances(observations, work, pairs)
        return zero_inflated(if_tie, pairs, chances, self.presence.doubt_for(observations))

    def explain(
        self, observations: Observations, pair: Pairs, estimate: float, work: Work
    ) -> Account:
        chances_of = partial(self._chances, observations, work)
        return explain_chance(observations, pair, chances_of, self.uses, work)


def ties_digest(observations: Observations) -> str:
    return hashlib.sha256(np.array(observations.marked(State.TIE), "<i8").tobytes()).hexdigest()


def presence_in(model: Model | None) -> Presence | None:
    return model.presence if isinstance(model, Engine | Links) else None


def presence_for(
    observations: Observations, rng: np.random.Generator, work: Work, model: Model | None = None
) -> Presence | None:
    """The model of missed ties: that of `model`, or a new one. None if no tie can be missing.

    It has a stream of its own, so the weights do not depend on whether it is fitted.
    """
    if not (observations.n_unlisted and observations.n_ties):
        return None
    if (own := presence_in(model)) is not None and own.design != Design.ASKED:
        return own
    return fit_presence(observations.as_ties(), checks.side_stream(rng), work)


def _counts_suffice(counts: Model, observations: Observations, pairs: Pairs | None) -> bool:
    """Whether the model of the counts alone gives the calibrated estimates of some pairs."""
    if pairs is None:
        return False
    return isinstance(counts, Contests) or bool(_are_watched(observations, pairs).all())


def _are_watched(observations: Observations, pairs: Pairs) -> np.ndarray:
    if not observations.has_effort:  # a wave of a series that nobody watched
        return np.zeros(len(pairs[0]), bool)
    return np.asarray(observations.efforts_of(pairs) > 0)
