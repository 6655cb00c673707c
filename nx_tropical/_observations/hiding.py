"""Setting known weights aside, to see how well they are recovered."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._support.errors import InputError, Option
from . import patterns
from .distances import is_skeleton
from .edges import Edges, Measurements, with_zeros
from .exposure import Exposure, Level, exposure_of
from .observations import Observations
from .patterns import FOLDS
from .reading import THE_GRAPH
from .states import State

GAPS = ("random", "nodes", "own")
MOST_COPIES = 100  # of the graph's own gaps, that are laid over each other to reach the fraction


@dataclass(frozen=True, eq=False)
class Split:
    training: Observations
    hidden: Edges  # to score on
    importance: np.ndarray | None = None  # of each hidden weight, if they differ


def default_gaps(observations: Observations) -> str:
    """The way of hiding that is most like the graph's real gaps."""
    if len(observations.known) < 2:
        return "random"
    if observations.has_far_pairs and not is_skeleton(observations.distances.edges):
        return "own"
    is_uneven = len(observations.gaps[0]) and exposure_of(observations).is_uneven
    return "own" if is_uneven else "random"


def choose_hidden(
    observations: Observations, fraction: float, gaps: str, rng: np.random.Generator
) -> Edges:
    """About a `fraction` of the known weights, and of the zeros if non-edges are zeros."""
    if len(observations.known) < 2:
        raise InputError(
            "There must be two known weights, one to hide and one to keep; ", THE_GRAPH, " has one."
        )
    measured = as_written(observations.measurements(rng), observations)
    edges = measured.edges
    is_edge = observations.known.find(*edges.pairs) >= 0
    if gaps == "nodes":
        hidden = _whole_nodes(edges, fraction, rng)
    elif gaps == "own" and observations.has_far_pairs:
        folds = [fold.hidden for fold in patterns.longest(edges, rng)]
        hidden = np.any(
            [np.zeros(len(edges), bool), *folds[: round(fraction * FOLDS) or 1]], axis=0
        )
    elif gaps == "own" and (own := _own_shape(observations)).is_uneven:
        hidden = _like_own(edges, own, observations, fraction, rng)
    else:
        both_ways = own.both_ways if gaps == "own" else 0.0
        leaders = patterns.hidden_together(edges, observations.kind, both_ways, rng)
        return _at_random(measured, leaders, is_edge, fraction, rng)
    if not hidden.any() or hidden[is_edge].all():
        raise InputError(
            Option("gaps", gaps),
            " would hide all the known weights or none, since the network is so small.",
        )
    return edges[hidden]


def as_written(measured: Measurements, observations: Observations) -> Measurements:
    """A wild weight is scored as it stands, and an arc that was only inferred is not hidden."""
    is_real = observations.states(measured.edges.pairs) == State.MEASURED
    edges = measured.edges[is_real]
    weights = np.nan_to_num(observations.known.weights_of(*edges.pairs))
    return Measurements(replace(edges, w=weights), measured.counts[is_real])


def _at_random(
    measured: Measurements,
    leaders: np.ndarray,
    is_edge: np.ndarray,
    fraction: float,
    rng: np.random.Generator,
) -> Edges:
    leads = leaders == np.arange(len(leaders))
    if np.sum(leads & is_edge) < 2:  # a single pair of twins
        leaders = np.arange(len(leaders))
        leads[:] = True
    edges = rng.permutation(np.flatnonzero(is_edge & leads))
    zeros = rng.permutation(np.flatnonzero(~is_edge & leads))
    n_edges = np.clip(round(fraction * len(edges) / measured.counts.max()), 1, len(edges) - 1)
    n_zeros = round(fraction * len(zeros))
    return measured.edges[np.isin(leaders, np.r_[edges[:n_edges], zeros[:n_zeros]])]


def _whole_nodes(edges: Edges, fraction: float, rng: np.random.Generator) -> np.ndarray:
    """The edges of the first few nodes in a random order."""
    turn = rng.permutation(edges.n)
    falls_with = np.minimum(turn[edges.u], turn[edges.v])
    turns, counts = np.unique(falls_with, return_counts=True)
    return falls_with <= turns[np.argmin(np.abs(np.cumsum(counts) / len(edges) - fraction))]


def _own_shape(observations: Observations) -> Exposure:
    if not len(observations.gaps[0]):
        raise InputError(
            Option("gaps", "own"),
            " copies the edges without a weight, and ",
            THE_GRAPH,
            " has none.",
        )
    return exposure_of(observations)


def _like_own(
    edges: Edges,
    own: Exposure,
    observations: Observations,
    fraction: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """Copies of the graph's own gaps on shuffled nodes, while they bring the share nearer."""
    if own.landmarks is not None:
        landmarks = rng.permutation(np.flatnonzero(own.landmarks))
        chosen = landmarks[: max(round(fraction * len(landmarks)), 1)]
        return patterns.without_landmarks(edges, own.landmarks, chosen).hidden
    sides = observations.sides
    leaders = patterns.hidden_together(edges, observations.kind, own.both_ways, rng)
    kept = np.where(own.levels == Level.WATCHED, 1.0, own.relative_shares)
    hidden = np.zeros(len(edges), bool)
    for _ in range(MOST_COPIES):
        shuffled = patterns.shuffled_nodes(edges.n, sides, rng)
        more = hidden | patterns.thinned(edges, leaders, kept[:, shuffled], rng).hidden
        if own.block is None:
            more |= (rng.random(len(edges)) < own.scattered)[leaders]
        else:
            more |= patterns.moved_block(edges, leaders, own.block, sides, rng).hidden
        if hidden.any() and (hidden.mean() + more.mean()) / 2 > fraction:
            break
        hidden = more
    return hidden


def hidden_state(observations: Observations, gaps: str) -> State:
    """What a hidden pair becomes. It must not depend on the weight that is hidden."""
    if gaps == "own":
        return State.TIE if len(observations.marked(State.TIE)[0]) else State.UNKNOWN
    return State.UNSURE if observations.unlisted == State.UNSURE else State.UNKNOWN


def stays_as_edge(observations: Observations, gaps: str) -> bool:
    """Whether a hidden pair remains as an edge without a weight."""
    return observations.unlisted == State.MEASURED or gaps == "own"


def split(
    observations: Observations, fraction: float, gaps: str, rng: np.random.Generator
) -> Split:
    """What is left to learn from, and the weights to recover."""
    hidden = choose_hidden(observations, fraction, gaps, rng)
    state = hidden_state(observations, gaps)
    training = replace(
        observations.marking(hidden.pairs, state), groups=None
    )  # they hold the answer
    if not stays_as_edge(observations, gaps):
        training = replace(training, marks=observations.marks).asking(hidden.pairs)
    if state != State.UNSURE:
        return Split(training, hidden)
    # The hidden ties are the missed ones now, and are to be found among all the non-edges.
    missed = len(hidden) / (len(hidden) + max(training.n_ties, 1))
    training = replace(training, meaning=replace(training.meaning, missed=missed))
    among = with_zeros(hidden, observations.listed.pairs, observations.all_pairs, rng)
    return Split(training, among.edges, among.counts)
