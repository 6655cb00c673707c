"""Gaps as a study's own design leaves them, for judging a ranking of links."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._observations.counts import require_counts
from ..._observations.edges import Pairs, subset, with_zeros
from ..._observations.logs import Log
from ..._observations.observations import Observations
from ..._observations.states import State
from ..._observations.surveys import are_unasked, unasked_pairs
from ..._support.errors import InputError, Option, counted
from .fitting import ties_of
from .survey import snowball_order


class Trial(NamedTuple):
    training: Observations
    ties: Pairs  # that it lacks
    non_edges: Pairs  # among which they are ranked
    counts: np.ndarray  # how many non-edges each of those stands for
    remark: str


def _non_edges(observations: Observations, rng: np.random.Generator) -> tuple[Pairs, np.ndarray]:
    found = with_zeros(
        observations.known[:0], observations.listed.pairs, observations.all_pairs, rng
    )
    return found.edges.pairs, found.counts


def _without(observations: Observations, removed: Pairs) -> Observations:
    marked = observations.marking(removed, State.UNSURE)
    return replace(marked, marks=marked.marks[marked.marks.w != State.UNSURE])


def at_random(observations: Observations, fraction: float, rng: np.random.Generator) -> Trial:
    observations = replace(observations.as_ties(), asked=None)
    ties = ties_of(observations)
    count = int(np.clip(round(fraction * len(ties)), 1, len(ties) - 1))
    removed = ties[rng.permutation(len(ties))[:count]].pairs
    training = _without(observations, removed)
    training = replace(training, meaning=replace(training.meaning, missed=count / len(ties)))
    remark = f"{count:,} of {len(ties):,} edges were removed, and ranked among the non-edges."
    return Trial(training, removed, *_non_edges(observations, rng), remark)


def by_watch(observations: Observations, fraction: float, rng: np.random.Generator) -> Trial:
    """A shorter watch. Nodes that it did not see are not ranked, since a log has none."""
    meaning = replace(observations.meaning, missed=None, watched=1 / (1 - fraction))
    observations = replace(observations, meaning=meaning)
    counts, whole = require_counts(observations), observations.as_ties()
    log = counts.log
    if log is None:
        kept = rng.binomial(counts.edges.w.astype(np.int64), 1 - fraction).astype(float)
        hidden = f"{fraction:.0%} of the events were"
    else:
        count = int(np.clip(round(fraction * log.n_periods), 1, log.n_periods - 1))
        by_period = log.by_period[:, np.sort(rng.permutation(log.n_periods)[count:])]
        kept = by_period.sum(axis=1)
        log = (
            Log(replace(log.totals, w=kept), by_period)[kept > 0]
            if by_period.shape[1] > 1
            else None
        )
        hidden = f"{count:,} of {counted(by_period.shape[1] + count, 'period')} were"
    seen = replace(counts.edges, w=np.ceil(kept))[kept > 0]
    kind = replace(whole.kind, name="count")
    training = replace(
        whole, known=seen, effort=None, groups=None, log=log, asked=None, given_kind=kind
    )
    is_seen = seen.node_sums(seen.w, seen.w) > 0
    lost, (others, times) = counts.edges[kept == 0].pairs, _non_edges(whole, rng)
    is_ranked = is_seen[others[0]] & is_seen[others[1]]
    remark = f"{hidden} hidden, and the ties that only they held were ranked among the non-edges."
    lost = subset(lost, is_seen[lost[0]] & is_seen[lost[1]])
    return Trial(training, lost, subset(others, is_ranked), times[is_ranked], remark)


def by_asking(observations: Observations, fraction: float, rng: np.random.Generator) -> Trial:
    """A smaller survey: without some of the asked, or without the last of a snowball."""
    if (asked := observations.asked) is None or asked.sum() < 2:
        raise InputError(
            Option("gaps", "asked"), " needs ", Option("asked"), " with two nodes or more."
        )
    ties = ties_of(observations)
    order = snowball_order(ties, asked)
    which = "the outermost" if order is not None else "a random"
    order = rng.permutation(np.flatnonzero(asked)) if order is None else order
    count = int(np.clip(round(fraction * len(order)), 1, len(order) - 1))
    left = asked.copy()
    left[order[-count:]] = False
    pairs = unasked_pairs(left, observations.sides, observations.directed)
    was_recorded = ~are_unasked(asked, pairs, observations.directed)
    pairs = subset(
        pairs,
        was_recorded
        & np.isin(observations.states(pairs), (State.MEASURED, State.TIE, State.UNSURE)),
    )
    training = replace(observations.marking(pairs, State.UNKNOWN), asked=left)
    is_tie = ties.find(*pairs) >= 0
    remark = (
        f"The answers of {which} {count:,} of the {len(order):,} asked were hidden, and the pairs "
        "that only they had recorded were ranked."
    )
    if which == "the outermost":
        remark += " Pairs further out than a snowball reached are harder still."
    others = subset(pairs, ~is_tie)
    return Trial(training, subset(pairs, is_tie), others, np.ones(len(others[0])), remark)
