"""Shares and efforts as the wins and losses of each couple."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._observations.edges import Edges, Pairs, joined
from ..._observations.hiding import Split
from ..._observations.observations import Observations
from ..._observations.states import State
from ..._observations.steps import steps_of
from ..._support.errors import InputError


class WinRecord(NamedTuple):
    wins: np.ndarray  # of the first of each pair, in bouts
    losses: np.ndarray

    @classmethod
    def of(cls, observations: Observations, pairs: Pairs, bout: float) -> WinRecord:
        """Either way of a pair tells its record. `bout` is the effort that one bout takes."""
        known = observations.known
        backwards = pairs[1], pairs[0]
        there, back = known.weights_of(*pairs), 1 - known.weights_of(*backwards)
        efforts = np.maximum(observations.efforts_of(pairs), observations.efforts_of(backwards))
        bouts = efforts * ~(np.isnan(there) & np.isnan(back)) / bout
        shares = np.nan_to_num(np.where(np.isnan(there), back, there)).clip(0, 1)
        return cls(shares * bouts, (1 - shares) * bouts)


def couples_that_met(known: Edges) -> Pairs:
    return known.undirected().pairs


def effort_of_a_bout(observations: Observations) -> float:
    """Whole efforts are numbers of bouts, even if draws have been counted as half wins."""
    efforts = observations.efforts_of(observations.known.pairs)
    if np.array_equal(efforts, np.round(efforts)):
        return 1.0
    return steps_of(observations.known.w, efforts).size or float(efforts.min())


def set_bouts_aside(observations: Observations, fraction: float, rng: np.random.Generator) -> Split:
    """Each bout is set aside with the chance `fraction`."""
    u, v = couples_that_met(observations.known)
    bout = effort_of_a_bout(observations)
    record = np.round(WinRecord.of(observations, (u, v), bout)).astype(np.int64)
    aside = rng.binomial(record, fraction)

    def as_shares(wins: np.ndarray, losses: np.ndarray) -> tuple[Edges, np.ndarray]:
        arcs = joined((u, v), (v, u))
        won = Edges.summed(observations.known.n, True, *arcs, np.r_[wins, losses])
        bouts = won.w + won.weights_of(won.v, won.u)
        return replace(won, w=won.w / np.maximum(bouts, 1))[bouts > 0], bout * bouts[bouts > 0]

    kept, efforts = as_shares(*(record - aside))
    hidden, importance = as_shares(*aside)
    if not len(kept) or not len(hidden):
        raise InputError("There are too few bouts to set some of them aside.")
    training = observations.marking(kept.lacking(*joined((u, v), (v, u))), State.UNKNOWN)
    meaning = replace(observations.meaning, stated_kind="share")
    return Split(replace(training, known=kept, effort=efforts, meaning=meaning), hidden, importance)
