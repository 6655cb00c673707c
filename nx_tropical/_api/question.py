"""What a call asks: which pairs of which graph, and of which model."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._models.blocks.model import Blocks
from .._models.distributions import Doubt, zero_inflated
from .._models.engine import Links, fit_model, presence_for
from .._models.links.chances import zeros_are_sure
from .._models.links.likely import likely_ties
from .._models.links.model import Presence
from .._models.protocol import Estimates, Fit, Model, Scope
from .._models.watching.model import Watch, are_gaps, with_first_sightings
from .._models.watching.unseen import AS_LONG_AGAIN
from .._observations.counts import counts_of_watch, require_counts
from .._observations.edges import NO_PAIRS, Edges, Pairs, joined, subset
from .._observations.kinds import Reverse, WeightKind
from .._observations.non_edges import (
    Target,
    are_out_of_reach,
    gaps_of,
    others_are_no_ties,
    target_of,
)
from .._observations.observations import Observations
from .._observations.pairs import read_ebunch
from .._observations.reading import THE_GRAPH
from .._observations.states import State
from .._runtime.parallel import Work
from .._support import checks
from .._support.errors import InputError, Option, named, shown, warn
from . import changes, notices
from .results import no_estimate

# An edge of the copy takes about 600 bytes.
MAX_PAIRS = 2_000_000  # when none are named
MAX_NEW_PAIRS = 10_000_000  # in ebunch, beyond the number of edges


@dataclass(frozen=True, eq=False)
class Question:
    observations: Observations
    pairs: Pairs
    model: Model | None  # None if an ensemble is still to be fitted
    kind: WeightKind
    is_about_all: bool = True  # or only about the pairs that the user named
    chances: Edges | None = None  # the pairs that may be no ties, with the probability of a tie
    as_ties: bool = True  # whether those get their weights as ties, or the weights to expect
    presence: Presence | None = None  # behind the chances

    @classmethod
    def of(cls, observations: Observations, pairs: Pairs) -> Question:
        """One for which a model is still to be fitted."""
        return cls(observations, pairs, model=None, kind=observations.kind)

    @property
    def is_uncertain(self) -> np.ndarray:
        is_other_watch = self.observations.meaning.watched is not None
        return self.observations.are_in_doubt(self.pairs) | is_other_watch

    @property
    def may_be_no_ties(self) -> np.ndarray:
        """Boolean (pairs,): where a drawn 0 is no edge."""
        if self.observations.is_unweighted or self.observations.meaning.watched is not None:
            return np.ones(len(self.pairs[0]), bool)
        if self.observations.unlisted != State.UNKNOWN or self.chances is None:
            return np.full(len(self.pairs[0]), self.observations.unlisted != State.UNKNOWN)
        return self.chances.find(*self.pairs) >= 0

    def plus(self, chances: Edges) -> Question:
        """This question with more pairs, which may be no ties."""
        pairs = chances.distinct(*joined(self.pairs, chances.pairs))
        return replace(self, pairs=pairs, chances=chances)

    def for_draws(self) -> Question:
        """About the weights that are in doubt. With effort, the unlisted zeros are among them."""
        observations = self.observations
        if observations.is_unweighted or observations.meaning.watched is not None:
            return replace(self, as_ties=False)
        pairs = subset(self.pairs, self.is_uncertain)
        if observations.has_written_zeros and observations.meaning.fills_by_default:
            is_asked = observations.meaning.absent_is_stated or not self.is_about_all
            pairs = subset(pairs, (observations.listed.find(*pairs) >= 0) | is_asked)
        if (
            observations.has_effort
            and observations.unlisted == State.MEASURED
            and self.is_about_all
        ):
            everyone = observations.all_pairs
            if everyone.count_pairs() > MAX_PAIRS:
                raise InputError(
                    f"With effort, each of the {observations.n_unlisted:,} zeros has a rate to be "
                    f"drawn, and the limit is {MAX_PAIRS:,} pairs. Name the pairs to draw with ",
                    Option("ebunch"),
                    ", or draw a subgraph.",
                )
            zeros = observations.listed.lacking(*everyone.pairs())
            pairs = observations.known.distinct(*joined(pairs, zeros))
        as_ties = self.as_ties and observations.unlisted != State.UNKNOWN
        return replace(self, pairs=pairs, as_ties=as_ties)

    def with_model(self, rng: np.random.Generator, work: Work, *, calibrated: bool) -> Question:
        """This question with a model fitted, unless it has one or asks for no pair."""
        observations = self.observations
        if observations.unlisted == State.UNSURE and not calibrated:
            raise InputError(
                Option("absent", "unsure"),
                " needs calibration, so it cannot go with ",
                Option("calibrate", False),
                ".",
            )
        if self.model is not None or not len(self.pairs[0]):
            return self
        model = fit_model(observations, rng, work, only_for=self.pairs if calibrated else None)
        model = replace(model, presence=model.presence or self.presence)
        if not observations.context_is_forced:
            notices.of_context(model, observations, calibrated=calibrated)
            notices.of_unmeasured_classes(observations)
        return replace(self, model=model)

    def answer(self, rng: np.random.Generator, work: Work, *, calibrated: bool) -> Estimates:
        model = self.with_model(rng, work, calibrated=calibrated).model
        if model is None or not len(self.pairs[0]):
            return Estimates(np.empty(0))
        found = model.estimate(self.observations, self.pairs, calibrated=calibrated, work=work)
        if self.chances is None or not len(self.chances) or found.probabilities is not None:
            return found
        observations, chances = self.observations, self.chances.weights_of(*self.pairs)
        if calibrated and (watched := self.watch) is not None:
            found = with_first_sightings(found, observations, self.pairs, chances, watched)
        if self.as_ties:
            return replace(found, probabilities=chances)
        doubt = Doubt() if self.presence is None else self.presence.doubt_for(observations)
        return zero_inflated(found, self.pairs, chances, doubt)

    @property
    def watch(self) -> float | None:
        """The effort by which the pairs that may be no ties are to have been seen, if any."""
        meaning = self.observations.meaning
        if self.presence is not None:
            return self.presence.watch_for(self.observations)
        has_counts = not meaning.fills_by_default and counts_of_watch(self.observations) is not None
        return AS_LONG_AGAIN if has_counts and not isinstance(self.model, Blocks) else None


def pose(
    observations: Observations,
    fit: Fit | None,
    ebunch: Any,
    rng: np.random.Generator,
    work: Work,
    *,
    calibrated: bool = True,
    for_draws: bool = False,
) -> Question:
    """Check all that can be checked before a fit, and choose the pairs."""
    if observations.is_unweighted:
        return _about_links(observations, fit, ebunch, rng, work)
    if observations.meaning.watched is not None:
        asked = None if ebunch is None else named_pairs(observations, ebunch)[0]
        gaps = observations.gaps if asked is None else subset(asked, are_gaps(observations, asked))
        models = models_of_watch(observations, fit, gaps, rng, work)
        return about_a_watch(observations, models, asked, work, every_non_edge=for_draws)
    scope = observations.all_pairs if fit is None else fit.model.scope(observations)
    target = target_of(observations)
    chances = None
    if ebunch is None:
        pairs = default_pairs(observations, scope, calibrated=calibrated)
    else:
        pairs, chances = named_pairs(observations, ebunch)
        if not calibrated:
            _require_within(scope, pairs, observations)
    observations = observations.asking(pairs)
    notices.of_observations(observations)
    if fit is not None:
        changes.require_as_fitted(fit, observations, pairs)
    kind = (fit and fit.kind) or observations.kind
    if observations.meaning.stated_kind == kind.name:
        kind = replace(kind, is_guess=False)
    model = None if fit is None else fit.model
    question = Question(observations, pairs, model, kind, ebunch is None, chances)
    if ebunch is not None:
        return question
    if isinstance(model, Blocks):
        return _with_block_chances(question, model, work) if calibrated else question
    if target == Target.LIKELY:
        return with_likely_ties(question, rng if model is None else np.random.default_rng(0), work)
    return question


def _about_links(
    observations: Observations, fit: Fit | None, ebunch: Any, rng: np.random.Generator, work: Work
) -> Question:
    """Of a graph without weights: the pairs that may be ties."""
    require_ties(observations)
    if ebunch is not None:
        pairs, _ = named_pairs(observations, ebunch)
    elif zeros_are_sure(observations):
        pairs = observations.marked(State.UNKNOWN)
    else:
        pairs = open_pairs(observations.as_ties())
    model = Links.fit(observations, rng, work) if fit is None else fit.model
    if fit is None:
        notices.of_context(model, observations)
    else:
        changes.require_as_fitted(fit, observations, pairs)
    return Question(observations, pairs, model, observations.kind, ebunch is None)


def require_ties(observations: Observations) -> None:
    if not observations.n_ties:
        what = (
            "every weight is 0" if len(observations.known) else "it has no edge between two nodes"
        )
        raise InputError("Missing edges are learned from those of ", THE_GRAPH, f", and {what}.")


def open_pairs(ties: Observations) -> Pairs:
    """Every pair that is neither a tie nor a measured 0."""
    if ties.n_unlisted > MAX_PAIRS:
        raise InputError(
            f"Each of the {ties.n_unlisted:,} non-edges may be a tie, and the limit is "
            f"{MAX_PAIRS:,} pairs. Name the pairs to draw with ",
            Option("ebunch", text="ebunch=predict_links(G, top=...)"),
            ", or draw a subgraph.",
        )
    return ties.listed.lacking(*ties.all_pairs.pairs()) if ties.n_unlisted else NO_PAIRS


def models_of_watch(
    observations: Observations, fit: Fit | None, gaps: Pairs, rng: np.random.Generator, work: Work
) -> tuple[Watch, Presence | None]:
    """The models of the weights, and of the new ties if the watch is longer."""
    require_counts(observations)
    model = None if fit is None else fit.model
    if fit is not None:
        if not fit.meaning.is_ensemble:
            raise InputError(named("watched"), " does not apply to a TriFactorization.")
        changes.require_as_fitted(fit, observations, gaps)
    elif len(gaps[0]):
        as_it_is = replace(observations, meaning=replace(observations.meaning, watched=None))
        model = fit_model(as_it_is, rng, work, only_for=gaps)
    is_longer = (observations.meaning.watched or 0) > 1
    ties = observations.as_ties()
    return Watch(model), presence_for(ties, rng, work, model) if is_longer else None


def about_a_watch(
    observations: Observations,
    models: tuple[Watch, Presence | None],
    asked: Pairs | None,
    work: Work,
    *,
    every_non_edge: bool,
) -> Question:
    """The asked pairs; or the seen ones, the gaps, and all the unseen or the likely ones."""
    (model, presence), ties = models, observations.as_ties()
    seen = ties.known[ties.known.w > 0]
    pairs = seen.distinct(*joined(seen.pairs, observations.gaps)) if asked is None else asked
    unseen = subset(pairs, ties.states(pairs) == State.UNSURE)
    chances = replace(seen.only(unseen), w=np.zeros(len(unseen[0])))
    if presence is not None and (observations.meaning.watched or 0) > 1:
        if asked is None and not every_non_edge:
            chances = likely_ties(presence, ties, np.random.default_rng(0), work)
        else:
            chances = seen.only(open_pairs(ties)) if asked is None else chances
            chances = replace(chances, w=presence.chances(ties, chances.pairs, work))
    question = Question(observations, pairs, model, observations.kind, asked is None)
    return replace(question.plus(chances), presence=presence)


def with_likely_ties(question: Question, rng: np.random.Generator, work: Work) -> Question:
    observations = question.observations
    if (presence := presence_for(observations, rng, work, question.model)) is None:
        return question
    likely = likely_ties(presence, observations.as_ties(), np.random.default_rng(0), work)
    likely = likely[likely.only(question.pairs).find(*likely.pairs) < 0]
    return replace(question.plus(likely), presence=presence)


def with_chance_of_tie(
    question: Question, pair: Pairs, rng: np.random.Generator, work: Work
) -> Question:
    """A question about one pair, with the probability that a call without ebunch gives it."""
    observations = question.observations
    if isinstance(question.model, Blocks):
        is_between = question.model.layers.covers(pair)
        return _with_block_chances(question, question.model, work) if is_between else question
    if target_of(observations) != Target.LIKELY or observations.listed.find(*pair) >= 0:
        return question
    if (presence := presence_for(observations, rng, work, question.model)) is None:
        return question
    chances = presence.chances(observations.as_ties(), pair, work)
    chances_of_pair = replace(observations.known.only(pair), w=chances)
    return replace(question, chances=chances_of_pair, presence=presence)


def _with_block_chances(question: Question, model: Blocks, work: Work) -> Question:
    """Where the sets are no layers, a non-edge between them gets the weight to expect."""
    observations = question.observations
    if observations.unlisted != State.UNKNOWN:
        return question
    doubted = observations.listed.plus(gaps_of(observations), 0.0).lacking(*question.pairs)
    if not (len(doubted[0]) and others_are_no_ties(observations)):
        return question
    if model.is_layered(observations, work):
        return question
    presence = presence_for(observations, checks.generator(model.calibration_seed), work)
    if presence is None:
        return question
    chances = presence.chances(observations.as_ties(), doubted, work)
    return replace(
        question, chances=replace(observations.known.only(doubted), w=chances), as_ties=False
    )


def default_pairs(observations: Observations, scope: Scope, *, calibrated: bool = True) -> Pairs:
    """The pairs of a call that names none, apart from the likely ties.

    The scope of the three steps is the six blocks, and all their pairs that are no zeros count.
    """
    is_whole = scope is observations.all_pairs
    gaps = gaps_of(observations)
    fills_scope = target_of(observations) == Target.EVERY_PAIR or not is_whole
    if observations.unlisted == State.MEASURED or not fills_scope:
        pairs = observations.known.pairs
    elif (count := scope.count_pairs()) > MAX_PAIRS:
        raise InputError(
            f"There are {count:,} pairs to estimate in ",
            THE_GRAPH,
            f"; the limit is {MAX_PAIRS:,} unless you name the pairs that you need, for example "
            "with ",
            Option("ebunch", text="ebunch=G.edges"),
            ".",
        )
    else:
        pairs = scope.pairs()
        pairs = subset(pairs, ~are_out_of_reach(observations, pairs))
        if is_whole and observations.meaning.is_settled:
            notices.of_unmarked_sides(observations)
    pairs = subset(pairs, scope.covers(pairs))
    if not calibrated:
        notices.of_sets(observations, scope)
        gaps = subset(gaps, scope.covers(gaps))
    elif observations.kind.reverse == Reverse.COMPLEMENT and not is_whole:
        pairs = joined(pairs, (pairs[1], pairs[0]))
    return observations.all_pairs.impossible.lacking(*joined(pairs, gaps))


def as_named(observations: Observations, ebunch: Any) -> tuple[Pairs, np.ndarray]:
    """The pairs in their order, and the probability that each came with, or NaN."""
    limit = len(observations.listed) + len(observations.loops) + MAX_NEW_PAIRS
    (u, v), chances = read_ebunch(observations.index, ebunch, limit)
    for node in np.setdiff1d(u[u == v], observations.loops):  # those of G.edges are passed over
        raise InputError(
            f"ebunch pairs {shown(observations.nodes[node])} with itself; "
            "self-loops are not estimated."
        )
    return (u, v), chances


def named_pairs(observations: Observations, ebunch: Any) -> tuple[Pairs, Edges]:
    """The distinct pairs, and those non-edges among them that came with a probability."""
    (u, v), chances = as_named(observations, ebunch)
    pairs = observations.known.distinct(u, v)
    if (apart := observations.states(pairs) == State.IMPOSSIBLE).any():
        warn(
            f"{apart.sum():,} of the pairs in ",
            named("ebunch"),
            " could not meet, and get no estimate.",
        )
        pairs = subset(pairs, ~apart)
    is_link = ~np.isnan(chances) & (u != v) & (observations.known.find(u, v) < 0)
    known = observations.known
    return pairs, Edges.shortest(known.n, known.directed, u[is_link], v[is_link], chances[is_link])


def _require_within(scope: Scope, pairs: Pairs, observations: Observations) -> None:
    if outside := next(observations.named(subset(pairs, ~scope.covers(pairs))), None):
        raise no_estimate(*outside, observations.directed)
