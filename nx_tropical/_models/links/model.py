"""The probability that a non-edge is a missed tie.

A classifier gives the odds that a pair looks like a known tie, and `missed` turns those into
probabilities.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from ..._observations.counts import counts_of, require_counts
from ..._observations.edges import Edges, Pairs, subset
from ..._observations.observations import Observations
from ..._runtime.parallel import Work
from ..._support.errors import Option, warn
from ..distributions import Doubt
from ..learners.features import Features
from ..learners.learner import Query, Source
from ..watching.unseen import AS_LONG_AGAIN, chance_of_being_seen, doubt_in, unseen_in
from .classifier import Classifier
from .features import Ties
from .missed import NonEdges, chances_for_number, posterior_chances

PAIRS_AT_ONCE = 65_536  # whose features are held together


class Design(StrEnum):
    """How ties came to be missed. The values are saved."""

    RANDOM = "random"
    WATCH = "watch"  # the rare ones, in a watch that ended
    ASKED = "asked"  # those of the unasked; the odds are then those of a tie


def describe(ties: Ties, context: Sequence[Source], pairs: Pairs, work: Work) -> Features:
    features = ties.features(pairs, work)
    for source in context:
        features |= source.static(Query(*pairs, ties.edges.directed))
    return features


@dataclass(frozen=True, eq=False)
class Scorer:
    """The log-odds of any pair of a large graph."""

    ties: Ties
    context: tuple[Source, ...]
    classifier: Classifier

    def __call__(self, pairs: Pairs, work: Work) -> np.ndarray:
        starts = range(0, len(pairs[0]), PAIRS_AT_ONCE)
        parts = (subset(pairs, slice(first, first + PAIRS_AT_ONCE)) for first in starts)
        scores = (self.classifier(describe(self.ties, self.context, x, work)) for x in parts)
        return np.concatenate([np.empty(0), *scores])


@dataclass(frozen=True, eq=False)
class Odds:
    table: Edges  # the log-odds of the pairs that were learned from, each by the others
    scorer: Scorer | None  # for the rest, if there are any
    used: tuple[str, ...]  # the labels of traits and related networks

    def __call__(self, pairs: Pairs, work: Work) -> np.ndarray:
        log_odds = self.table.weights_of(*pairs)
        is_new = np.isnan(log_odds)
        if self.scorer is None:
            log_odds[is_new] = self.table.w.min(initial=0)
        else:
            log_odds[is_new] = self.scorer(subset(pairs, is_new), work)
        return np.asarray(np.exp(log_odds))

    def chance(self, expected: np.ndarray) -> np.ndarray:
        """The non-edges that were learned from hold the missed ties, so the two are about equal.

        Only near 1 does the probability have to bend.
        """
        cubes = np.minimum(expected, 1e50) ** 3
        return np.asarray(np.cbrt(cubes / (1 + cubes)))

    def uses(self, label: str) -> bool:
        return label in self.used


@dataclass(frozen=True, eq=False)
class Presence:
    odds: Odds
    sample_odds: np.ndarray  # of the non-edges, or of a sample of them
    sample_counts: np.ndarray  # how many non-edges each stands for
    design: Design = Design.RANDOM
    doubt: float = 0.0  # of a survey: the standard deviation of the logarithm of the number of ties

    def uses(self, label: str) -> bool:
        return self.odds.uses(label)

    def tabulated(self, table: Edges, work: Work) -> Presence:
        """The same model for the pairs of `table` alone, each of which is scored only once."""
        scored = replace(table, w=np.log(self.odds(table.pairs, work)))
        return replace(self, odds=replace(self.odds, table=scored, scorer=None))

    def watch_for(self, observations: Observations) -> float | None:
        """The effort by which a link is to have been seen, if the chances are about a watch."""
        meaning = observations.meaning
        is_implied = self.design == Design.WATCH and meaning.missed is None
        if meaning.watched is None and is_implied and counts_of(observations) is not None:
            return AS_LONG_AGAIN
        return meaning.watched

    def doubt_for(self, observations: Observations) -> Doubt:
        if self.design == Design.ASKED or (watched := self.watch_for(observations)) is None:
            return Doubt(self.doubt)
        return doubt_in(require_counts(observations), watched)

    def chances(self, observations: Observations, pairs: Pairs, work: Work) -> np.ndarray:
        """(pairs,): the probability that each is a tie, if it is or were a non-edge."""
        chances = np.zeros(len(pairs[0]))
        crossing = observations.all_pairs.crossing(pairs)
        if not crossing.any():
            return chances
        odds = self.odds(subset(pairs, crossing), work)
        if self.design == Design.ASKED:
            chances[crossing] = odds / (1 + odds)
            return chances
        among = NonEdges(self.sample_odds, self.sample_counts)
        if not len(among.odds):  # a complete graph, whose edges are asked about
            among = NonEdges(odds, np.ones(len(odds)))
        if (watched := self.watch_for(observations)) is not None:
            number = unseen_in(observations).number(watched)
            found = chances_for_number(odds, among, number, chance_of_being_seen)
        elif observations.meaning.missed is None:
            found = posterior_chances(odds, among, observations.n_ties, self.odds.chance)
        else:
            if observations.n_missed > (room := among.counts.sum()) + 0.5:
                warn(
                    Option("missed", observations.missed),
                    f" implies {observations.n_missed:,.0f} missed ties, and there are only "
                    f"{room:,.0f} non-edges. So each has the probability 1.",
                )
            found = chances_for_number(odds, among, observations.n_missed, self.odds.chance)
        chances[crossing] = found
        return chances
