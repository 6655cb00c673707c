"""What a call asks: which pairs of which graph, and of which model."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import networkx as nx
import numpy as np

from .._models.blocks.model import Blocks
from .._models.engine import Engine, fit_model
from .._models.links.fitting import fit_presence
from .._models.links.likely import likely_ties
from .._models.links.model import Presence, times_chances
from .._models.protocol import Estimates, Fit, Model, Scope
from .._observations.edges import Edges, Pairs, joined, subset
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
from .._observations.reading import THE_GRAPH, observe, require_graph
from .._observations.related import related_graphs
from .._observations.settings import Meaning, Settings
from .._observations.states import State
from .._observations.traits import trait_names
from .._runtime.parallel import Work
from .._support import checks
from .._support.errors import InputError, Option, named, shown, warn
from . import changes, notices
from .results import fit_of, no_estimate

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
        return self.observations.are_in_doubt(self.pairs)

    @property
    def may_be_no_ties(self) -> np.ndarray:
        """Boolean (pairs,): where a drawn 0 is no edge."""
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
        chances = self.chances.weights_of(*self.pairs)
        if self.as_ties:
            return replace(found, probabilities=chances)
        return times_chances(found, self.pairs, chances)


#: What each filled graph came from, for as long as it lives. Explanations need it.
ORIGINS: WeakKeyDictionary[nx.Graph, Question] = WeakKeyDictionary()


def pose(
    G: nx.Graph,
    result: Any,
    ebunch: Any,
    settings: Settings,
    rng: np.random.Generator,
    work: Work,
    *,
    calibrated: bool = True,
) -> Question:
    """Read the graph, check all that can be checked before a fit, and choose the pairs."""
    require_graph(G)
    fit = None if result is None else fit_of(result)
    observations = observe(G, settings) if fit is None else observe_for(fit, G, settings)
    scope = observations.all_pairs if fit is None else fit.model.scope(observations)
    target = target_of(observations)
    chances = None
    if ebunch is None:
        pairs = default_pairs(observations, scope, calibrated=calibrated)
    else:
        pairs, chances = named_pairs(G, observations, ebunch)
        if not calibrated:
            _require_within(scope, pairs, observations)
    observations = observations.asking(pairs)
    notices.of_observations(observations)
    if fit is not None:
        changes.require_as_fitted(fit, G, observations, pairs, settings)
    kind = (fit and fit.kind) or observations.kind
    if observations.meaning.stated_kind == kind.name:
        kind = replace(kind, is_guess=False)
    model = None if fit is None else fit.model
    question = Question(observations, pairs, model, kind, ebunch is None, chances)
    if isinstance(model, Blocks):
        is_open = calibrated and ebunch is None
        return _with_block_chances(question, model, work) if is_open else question
    if ebunch is None and target == Target.LIKELY:
        return with_likely_ties(question, rng if model is None else np.random.default_rng(0), work)
    return question


def presence_for(
    observations: Observations, rng: np.random.Generator, work: Work
) -> Presence | None:
    """The model of missed ties, if any can be missing.

    It has a stream of its own, so the weights do not depend on whether it is fitted.
    """
    if not (observations.n_unlisted and observations.n_ties):
        return None
    return fit_presence(observations.as_ties(), checks.side_stream(rng), work)


def with_likely_ties(question: Question, rng: np.random.Generator, work: Work) -> Question:
    observations = question.observations
    fitted = question.model.presence if isinstance(question.model, Engine) else None
    presence = fitted or presence_for(observations, rng, work)
    if presence is None or not observations.n_unlisted:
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
    fitted = question.model.presence if isinstance(question.model, Engine) else None
    if (presence := fitted or presence_for(observations, rng, work)) is None:
        return question
    chances = presence.chances(observations.as_ties(), pair, work)
    return replace(question, chances=replace(observations.known.only(pair), w=chances))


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


def named_pairs(G: nx.Graph, observations: Observations, ebunch: Any) -> tuple[Pairs, Edges]:
    """The distinct pairs, and those non-edges among them that came with a probability."""
    (u, v), chances = read_ebunch(observations.index, ebunch, G.number_of_edges() + MAX_NEW_PAIRS)
    require_no_loops(G, observations, (u, v))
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


def require_no_loops(G: nx.Graph, observations: Observations, pairs: Pairs) -> None:
    for node, _ in observations.named(subset(pairs, pairs[0] == pairs[1])):
        if not G.has_edge(node, node):  # the loops in ebunch=G.edges are passed over
            raise InputError(
                f"ebunch pairs {shown(node)} with itself; self-loops are not estimated."
            )


def _require_within(scope: Scope, pairs: Pairs, observations: Observations) -> None:
    if outside := next(observations.named(subset(pairs, ~scope.covers(pairs))), None):
        raise no_estimate(*outside, observations.directed)


def described(model: Model, observations: Observations) -> Fit:
    """For a model that has learned all that it needs, so that later calls are bound by it."""
    efforts = observations.effort
    return Fit(
        model=model,
        nodes=observations.nodes,
        directed=observations.directed,
        meaning=replace(
            observations.meaning,
            by_shortest=observations.meaning.by_shortest or observations.kind.is_distance,
            is_binding=True,
        ),
        kind=observations.kind,
        efforts=None if efforts is None else replace(observations.known, w=efforts),
        traits=tuple(trait.name for trait in observations.traits),
        related=tuple(related.name for related in observations.related),
    )


def passed_on(observations: Observations, given: Settings) -> Meaning:
    """What one of the three steps was told. The next reads the graph's attributes for itself."""
    meaning = observations.meaning
    is_told = given.absent is not None or given.earlier.absent_is_stated
    return replace(
        meaning,
        absent=meaning.absent if is_told else "unknown",
        absent_is_stated=is_told,
        stated_kind=meaning.stated_kind if given.weight_kind is not None else None,
    )


def _context(given: Settings) -> dict[str, tuple[Hashable, ...]]:
    return {
        "traits": tuple(map(str, trait_names(given.traits))),
        "related": tuple(related_graphs(given.related)),
        "effort": () if given.effort in (None, False) else (given.effort,),
    }


def require_plain(given: Settings) -> None:
    """Refuse the settings that the paper's methods cannot use."""
    if unusable := [named(name) for name, values in _context(given).items() if values]:
        ensemble = Option("ensemble", text="predict_edges(G), without a result")
        raise InputError(unusable[0], " does not apply to a TriFactorization. Use ", ensemble, ".")


def observe_for(fit: Fit, G: nx.Graph, given: Settings) -> Observations:
    """Read G as a fit needs it."""
    settings = replace(given, earlier=fit.meaning, traits=None, related=None)
    if fit.meaning.is_binding:
        _require_as_fitted(fit, G, given)
    else:
        require_plain(given)
        settings = replace(settings, effort=False)
    observations = observe(G, settings, order=fit.nodes)
    if observations.directed != fit.directed:
        kinds = ("undirected", "directed")
        raise InputError(
            f"result is from a graph that is {kinds[fit.directed]}; "
            f"G is {kinds[observations.directed]}."
        )
    return observations


def _require_as_fitted(fit: Fit, G: nx.Graph, given: Settings) -> None:
    """What the user says again must be what the fit was told."""
    fitted = {"traits": fit.traits, "related": fit.related, "effort": (fit.meaning.effort,)}
    for name, values in _context(given).items():
        if values and set(values) != set(fitted[name]):
            raise InputError(
                named(name),
                " must be left out, or be as when result was fitted. Give it to tropical_ensemble.",
            )
    if given.effort is False and fit.meaning.effort is not None:
        raise checks.bad_argument("effort", False, "left out, or be given to tropical_ensemble")
    stated = given.weight_kind and given.kind_in(G)
    if stated and fit.kind and stated.name != fit.kind.name:
        allowed = f"{fit.kind.name!r}, as when result was fitted, or be given to tropical_ensemble"
        raise checks.bad_argument("weight_kind", given.weight_kind, allowed)
