"""A fitted ensemble, and its estimates."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._observations.edges import Edges, Pairs, subset
from ..._observations.exposure import Pasts
from ..._observations.kinds import WeightKind
from ..._observations.observations import Observations
from ..._runtime.parallel import Work
from ..._support.errors import counted, warn
from .. import priors
from ..accounts import Account
from ..distributions import (
    Component,
    Mixture,
    Residuals,
    limited,
    mixed,
    patched,
    shifted,
    standardised_residuals,
    uniform,
)
from ..gap_patterns import PATTERNS, RANDOM, Block, FarPairs, PairContext, ThinNodes
from ..learners.features import Features, select
from ..learners.learner import Query, Source, Training, predict
from ..learners.members import Member, Members
from ..learners.neighbourhoods import Surroundings
from ..learners.selection import context_of
from ..protocol import Context, Distribution, Estimates, Model, explained
from ..scales import Scales
from ..stack.donors import Donors
from ..stack.residuals import outcome_sampler
from ..stack.stack import Stack
from ..transforms import Units
from . import lacking, unlinked
from .explaining import Background, account_of
from .unlinked import UNLINKED

PAIRS_AT_ONCE = 65_536  # fewer would save memory, and repeat more of the learners' work
PAIRS_FOR_THREADS = 4000  # with fewer, one thread is faster
# Pairs whose ends share no measured partner, where hardly any known pair is like that. It is saved.
STRANGERS = "strangers"
# Far pairs on a tree. Its near leaves do not show how deep the branches between them lie.
TREE_DEPTHS = "tree depths"
FEW_STRANGERS = 0.01  # of the held-out edges; so few teach nothing about such pairs
ROWS_FOR_STRANGERS = 50  # to tell that by


class Answer(NamedTuple):
    """The estimates of one batch of pairs."""

    values: np.ndarray
    distribution: Distribution
    are_strangers: np.ndarray


@dataclass(frozen=True, eq=False)
class Ensemble(Model):
    edges: Edges  # what it learned from, in its own units
    units: Units
    members: tuple[Member, ...]
    kind_shares: dict[str, float]  # in the uncalibrated estimate
    sources: tuple[Source, ...]
    levels: np.ndarray  # (2, nodes): how much was known of each node as a source and as a target
    stacks: dict[str, Stack]  # by the name of a gap pattern
    unvalidated: tuple[str, ...]  # the patterns of real gaps that no fold could imitate
    kind: WeightKind
    scales: Scales | None = None  # with them, `units` lead to standard scores, and not to weights
    plain: Ensemble | None = None  # without the traits and networks that some pairs lack
    pasts: Pasts | None = None  # in a series
    kept_trainings: tuple[Training, ...] = ()  # where many calls are to come

    @property
    def _is_signed(self) -> bool:
        return self.kind.is_signed or self.scales is not None

    @property
    def _weights(self) -> Edges:
        """The edges as weights, or as standard scores."""
        return replace(self.edges, w=self.units.outward(self.edges.w))

    def outward(self, values: np.ndarray, pairs: Pairs) -> np.ndarray:
        """The weights of some pairs, from their values in the ensemble's units."""
        values = self.units.outward(values)
        return values if self.scales is None else self.scales.outward(values, pairs)

    def prepared(self, work: Work) -> Ensemble:
        plain = self.plain and self.plain.prepared(work)
        return replace(self, kept_trainings=tuple(self._trainings(work)), plain=plain)

    def _trainings(self, work: Work) -> list[Training]:
        """What the learners are fitted to, to describe the asked pairs: all known edges.

        A held-out row was described by one fit too. A mean over folds would give features that no
        row had, such as a reverse arc that is nine tenths known.
        """
        return [*self.kept_trainings] or [self._training(self.edges)]

    def _training(self, edges: Edges) -> Training:
        training = Training(edges, signed=self._is_signed)
        Surroundings().fit(training)  # now, so that no two threads make it later
        return training

    def _suiting(self, stacks: list[Stack], trainings: list[Training]) -> list[Training]:
        """Those of the trainings whose features some stacks expect."""
        return trainings

    def context(self) -> Context:
        return context_of(self.sources)

    def learned_weights(self, pairs: Pairs) -> np.ndarray:
        return self.outward(self.edges.weights_of(*pairs), pairs)

    def uses(self, label: str) -> bool:
        in_stacks = any(stack.uses(label) for stack in self.stacks.values())
        in_plain = self.plain is not None and self.plain.uses(label)
        return in_stacks or in_plain or any(source.uses(label) for source in self.sources)

    def without(self, labels: set[str]) -> Ensemble:
        sources = tuple(source for source in self.sources if source.name not in labels)
        return replace(self, sources=sources, plain=self.plain and self.plain.without(labels))

    def estimate(
        self, observations: Observations, pairs: Pairs, *, calibrated: bool, work: Work
    ) -> Estimates:
        if not calibrated:
            parts = [subset(pairs, batch) for batch in batches(np.arange(len(pairs[0])))]
            raw = work.run(Ensemble._raw, self, parts, label="Estimating", local=True)
            return Estimates(self.outward(np.concatenate(raw), pairs))

        standing = PairContext(observations, self.edges, self.levels, self.pasts)
        tasks = [
            (pattern, batch)
            for pattern, places in self._by_pattern(pairs, standing).items()
            for batch in batches(places)
        ]
        donors = Donors(self.edges, self.levels, observations.sides)
        shared = (self._trainings(work), pairs, donors)
        found = work.run(self._calibrated, shared, tasks, label="Estimating", local=True)
        values = np.empty(len(pairs[0]))
        is_new = self._are_unvalidated(pairs, standing)
        patches = []
        for (pattern, batch), answer in zip(tasks, found, strict=True):
            values[batch] = answer.values
            patches.append(Component(answer.distribution, places=batch))
            if pattern == RANDOM and STRANGERS in self.unvalidated:
                is_new[batch] |= answer.are_strangers
        if FarPairs.name in self.unvalidated and any(name == FarPairs.name for name, _ in tasks):
            warn(
                "Too few distances are measured to learn how much shorter than a route they are. "
                "The estimates are the shortest routes, and the bounds reach down from there."
            )
        distribution: Distribution = Mixture(len(values), patches)
        if is_new.any():
            distribution = self._widened(distribution, pairs, is_new)
        full = Estimates(values, distribution)
        if UNLINKED in self.unvalidated and observations.sides is not None:
            full = unlinked.with_column_means(full, pairs, self._weights, observations.sides)
        if self.scales is not None:
            full = self.scales.estimates(full, pairs)
        full = limited(full, self.kind)
        if self.plain is None or not (shares := self._shares_lacking(pairs)).any():
            return full
        plain = self.plain.estimate(
            observations, subset(pairs, shares > 0), calibrated=True, work=work
        )
        return patched(full, np.flatnonzero(shares), plain, shares[shares > 0])

    def _shares_lacking(self, pairs: Pairs) -> np.ndarray:
        assert self.plain is not None
        kept = {each.label for each in self.plain.context()}
        dropped = tuple(each for each in self.context() if each.label not in kept)
        return lacking.shares_lacking(dropped, pairs)

    def explain(
        self, observations: Observations, pair: Pairs, estimate: float, work: Work
    ) -> Account:
        standing = PairContext(observations, self.edges, self.levels, self.pasts)
        [pattern] = [name for name, own in self._by_pattern(pair, standing).items() if len(own)]
        consulted = self._consulted(pattern)
        trainings = self._suiting(consulted, self._trainings(work))
        others = Background.around(pair, observations, self.edges)
        u_is_thin = self._thin_ends(pattern, pair)
        if u_is_thin is not None:
            u_is_thin = u_is_thin.repeat(len(others.pairs[0]))
        query = Query(*others.pairs, self.edges.directed, u_is_thin)
        features = self._features(query, trainings, consulted)
        account = account_of(features, others, consulted, self.sources, trainings)
        account = account.scaled(self.units.unit, self.units.origin)
        if self.scales is not None:
            account = self.scales.account(account, pair)
        if self.plain is not None and (share := self._shares_lacking(pair).item()):
            account = account.mixed_with(explained(self.plain, observations, pair, work), share)
        return account.within(self.kind.least, self.kind.largest).closed(estimate)

    def _are_unvalidated(self, pairs: Pairs, standing: PairContext) -> np.ndarray:
        found = np.zeros(len(pairs[0]), bool)
        for name in (PATTERNS.keys() & self.unvalidated) - self.stacks.keys():
            found |= PATTERNS[name].covers(pairs, standing)
        return found & (self.edges.find(*pairs) < 0)

    def _widened(
        self, distribution: Distribution, pairs: Pairs, is_new: np.ndarray
    ) -> Distribution:
        """The distribution, with a wide prior beside it for the pairs that no fold imitated."""
        warn(
            f"Gaps like those of {counted(is_new.sum(), 'pair')} cannot be imitated among the "
            "known weights, so their bounds also span the range of those weights."
        )
        weights = self.units.outward(self.edges.w)
        median = np.median(weights)
        wide = Residuals(
            pairs=pairs,
            estimates=np.full(len(is_new), median),
            spread=np.full(len(is_new), priors.UNVALIDATED_WIDENING),
            residuals=standardised_residuals(weights - median),
            signed=True,
        )
        return mixed(distribution, wide, is_new / 2)

    def _by_pattern(self, pairs: Pairs, standing: PairContext) -> dict[str, np.ndarray]:
        """The positions of the pairs that each stack is for."""
        names = [RANDOM, *(name for name in PATTERNS if name in self.stacks)]
        chosen = np.zeros(len(pairs[0]), int)
        unknown = self.edges.find(*pairs) < 0
        for number, name in enumerate(names[1:], start=1):
            chosen[unknown & PATTERNS[name].covers(pairs, standing)] = number
        return {name: np.flatnonzero(chosen == number) for number, name in enumerate(names)}

    def _raw(self, pairs: Pairs) -> np.ndarray:
        means = Members(self.members, self.edges.range)(Query(*pairs, self.edges.directed))
        columns = select(means, list(self.kind_shares), float)
        return (columns @ np.array(list(self.kind_shares.values()))).clip(*self.edges.range)

    def _features(self, query: Query, trainings: list[Training], stacks: list[Stack]) -> Features:
        """The features that any of the stacks needs."""

        def is_used(source: str) -> bool:
            return any(stack.uses(source) for stack in stacks)

        learners = [Surroundings(), *(each for each in self.sources if is_used(each.name))]
        features = predict(learners, trainings, query)
        if any(map(is_used, self.kind_shares)):
            features |= Members(self.members, self.edges.range)(query)
        return features

    def _consulted(self, pattern: str) -> list[Stack]:
        """The stacks whose estimates are averaged for a pattern, with its own first.

        A second block is cut beside a real one, so it is harder than the real gap. Random folds are
        easier, and the two stacks err in different ways.
        """
        if pattern == Block.name:
            return [self.stacks[pattern], self.stacks[RANDOM]]
        return [self.stacks[pattern]]

    def _thin_ends(self, pattern: str, pairs: Pairs) -> np.ndarray | None:
        return None if pattern == RANDOM else PATTERNS[pattern].u_is_thin(pairs, self.levels)

    def _calibrated(
        self, shared: tuple[list[Training], Pairs, Donors], task: tuple[str, np.ndarray]
    ) -> Answer:
        trainings, all_pairs, donors = shared
        pattern, batch = task
        pairs = subset(all_pairs, batch)
        consulted = self._consulted(pattern)
        query = Query(*pairs, self.edges.directed, self._thin_ends(pattern, pairs))
        u_is_thin = query.u_is_thin if isinstance(PATTERNS.get(pattern), ThinNodes) else None
        features = self._features(query, self._suiting(consulted, trainings), consulted)
        answers = [each.estimate(features) for each in consulted]
        values = self.units.outward(np.mean([estimates for estimates, _ in answers], axis=0))
        centres, spread = self._centres(answers), answers[0][1]
        distribution = self._distribution(consulted[0], pairs, centres, spread, u_is_thin, donors)
        if pattern != RANDOM and PATTERNS[pattern].extrapolates:
            # What the blend takes off its first baseline may not carry over, so bounds reach that.
            first = self.units.outward(features[consulted[0].ingredients[0]].astype(float))
            halves = np.full(len(first), 0.5)
            distribution = mixed(
                distribution, shifted(distribution, (first - values).clip(0)), halves
            )
            if TREE_DEPTHS in self.unvalidated:
                distribution = mixed(distribution, uniform(pairs, 0.0, first), halves)
        return Answer(values, distribution, _are_strangers(features))

    def _centres(self, answers: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
        """(pairs,): what the bounds lie around, which is the estimate that is returned."""
        return np.asarray(np.mean([estimates for estimates, _ in answers], axis=0))

    def _distribution(
        self,
        stack: Stack,
        pairs: Pairs,
        estimates: np.ndarray,
        spread: np.ndarray,
        u_is_thin: np.ndarray | None,
        donors: Donors,
    ) -> Distribution:
        """The stack's residuals, around some estimates."""
        intervals = Residuals(
            pairs=pairs,
            estimates=self.units.outward(estimates),
            spread=self.units.unit * spread,
            residuals=stack.errors.residuals,
            signed=self.units.least < 0 or self.kind.name == "real",
        )
        if stack.errors.outcomes is None:
            return intervals
        signed = stack.scale.limits.is_signed
        draw = outcome_sampler(
            pairs,
            estimates,
            stack.errors.outcomes,
            signed=signed,
            u_is_thin=u_is_thin,
            donors=donors,
        )
        origin, unit, least = self.units.origin, self.units.unit, -np.inf if intervals.signed else 0
        return replace(intervals, sampler=lambda x: np.maximum(origin + unit * draw(x), least))


def _are_strangers(features: Features) -> np.ndarray:
    return features["common neighbours"] == 0


def has_no_strangers(features: Features) -> bool:
    strangers = _are_strangers(features)
    return len(strangers) >= ROWS_FOR_STRANGERS and bool(strangers.mean() < FEW_STRANGERS)


def batches(places: np.ndarray) -> list[np.ndarray]:
    """The places in parts of equal size, whatever the number of threads."""
    count = math.ceil(len(places) / PAIRS_AT_ONCE)
    if len(places) >= PAIRS_FOR_THREADS:
        count = max(count, 2)
    return np.array_split(places, count) if count else []
