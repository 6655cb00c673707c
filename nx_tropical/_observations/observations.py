"""The one description of the data that every model is given."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .attributes import Node
from .distances import DistanceTable
from .edges import NO_PAIRS, AllPairs, Edges, Measurements, Pairs, joined, subset, with_zeros
from .kinds import WeightKind
from .logs import Log
from .outliers import winsorised
from .pairs import numbering
from .recognition import recognise
from .related import Related
from .settings import MISSED, Meaning
from .sightings import Groups
from .states import State, with_state
from .traits import Trait


@dataclass(frozen=True, eq=False)
class Observations:
    """The state of each pair of a graph's nodes, which are numbered from 0.

    A pair is among the `known`, or among the `marks`, or else has the state of all `unlisted`
    pairs. Self-loops are left out, and parallel edges are one.
    """

    nodes: tuple[Node, ...]
    meaning: Meaning
    known: Edges  # the measurements that are listed as edges
    marks: Edges  # with a state in place of a weight
    unlisted: State  # if they are measured, they are zeros
    sides: np.ndarray | None  # true on the second side of a bipartite graph
    effort: np.ndarray | None = None  # behind each known weight
    groups: Groups | None = None  # behind the counts, if they are of sightings
    log: Log | None = None  # behind the weights, if its periods were kept
    asked: np.ndarray | None = None  # (nodes,): in a survey, whose ties were recorded
    traits: tuple[Trait, ...] = ()
    related: tuple[Related, ...] = ()
    overwritten: Pairs = NO_PAIRS  # measurements on edges that are still flagged as estimates
    requested: Pairs = NO_PAIRS  # non-edges to estimate: held out, or estimated before
    has_written_zeros: bool = False  # whether the non-edges were zeros in a table
    loops: tuple[int, ...] = ()  # the nodes that have a self-loop
    sightings: np.ndarray | None = None  # (nodes,): how often each was seen, or NaN
    has_unread_effort: bool = False  # whether edges have an effort that is not plainly a rate's
    is_unweighted: bool = False  # whether the graph has edges only
    context_is_forced: bool = False  # into the model, whether or not it lowers the error
    given_kind: WeightKind | None = None  # that of the series, if this is one wave

    @property
    def directed(self) -> bool:
        return self.known.directed

    @property
    def weight(self) -> Hashable:
        return self.meaning.weight

    @property
    def missed(self) -> float:
        return MISSED if self.meaning.missed is None else self.meaning.missed

    @property
    def has_effort(self) -> bool:
        return self.effort is not None

    @cached_property
    def kind(self) -> WeightKind:
        """It follows from these observations alone, so a hidden weight leaves no trace in it."""
        if self.given_kind is not None:
            return self.given_kind
        edges, more_zeros, efforts = self.to_recognise()
        return recognise(
            edges,
            stated=self.meaning.stated_kind,
            more_zeros=more_zeros,
            are_ties=self.unlisted == State.UNSURE,
            efforts=efforts,
            are_events=self.log is not None and bool(np.any(self.log.by_period.data > 1)),
        )

    @property
    def has_lengths(self) -> bool:
        """Whether a small weight means that two are close."""
        return self.kind.is_distance or self.meaning.by_shortest

    def to_recognise(self) -> tuple[Edges, int, np.ndarray | None]:
        """The weights that show the kind, the number of zeros beside them, and their efforts."""
        learned = self._of_ties(self.winsorised)
        edges = self._with_reverse_zeros if self.unlisted == State.MEASURED else learned
        zeros = self.n_unlisted * (self.unlisted == State.MEASURED)
        more_zeros = max(zeros - (len(edges) - len(learned)), 0)
        return edges, more_zeros, self.efforts_of(edges.pairs) if self.has_effort else None

    @cached_property
    def winsorised(self) -> Edges:
        """The known weights as models learn them, without a wild one that would spoil the rest."""
        certainty = np.minimum(self.sample_weight(self.known), 1)
        return winsorised(self.known, self.related, certainty, self.sides)

    @cached_property
    def distances(self) -> DistanceTable:
        """The known weights, taken for distances."""
        measured = self.known
        if self.unlisted == State.MEASURED:
            rng = np.random.default_rng(0)
            measured = with_zeros(measured, self.marks.pairs, self.all_pairs, rng).edges
        return DistanceTable(measured, self.known.only(self.gaps), self.all_pairs)

    @property
    def has_far_pairs(self) -> bool:
        return self.kind.is_distance and self.distances.has_far_pairs

    def are_far(self, pairs: Pairs) -> np.ndarray:
        """Which of the pairs are unknown distances, and longer than the known ones."""
        return self.distances.are_far(pairs)

    @property
    def set_aside(self) -> Edges:
        """The known weights that no model learns from."""
        return self.distances.set_aside if self.kind.is_distance else self.known[:0]

    def _of_ties(self, edges: Edges) -> Edges:
        """Beside unsure pairs, the weights to learn are those of ties."""
        only_ties = self.unlisted == State.UNSURE and not self.has_effort
        return edges[edges.w != 0] if only_ties else edges

    @property
    def _with_reverse_zeros(self) -> Edges:
        if not self.directed:
            return self.winsorised
        return self.winsorised.plus(self.listed.lacking(self.known.v, self.known.u), 0.0)

    def efforts_of(self, pairs: Pairs) -> np.ndarray:
        """A non-edge that is a zero had the usual effort, and a pair that is not measured none."""
        assert self.effort is not None
        efforts = np.r_[self.effort, np.median(self.effort)][self.known.find(*pairs)]
        return efforts * (self.states(pairs) == State.MEASURED)

    def are_in_doubt(self, pairs: Pairs) -> np.ndarray:
        """Which of the pairs' true weights are not known. With effort, none is."""
        return (self.states(pairs) != State.MEASURED) | self.has_effort

    def block(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The measurements from some nodes to others as a matrix, NaN where there is none."""
        matrix = self.known.block(rows, columns)
        if self.unlisted == State.MEASURED:
            is_zero = np.isnan(matrix) & np.isnan(self.marks.block(rows, columns))
            is_zero &= rows[:, None] != columns
            if self.sides is not None:
                is_zero &= self.sides[rows, None] != self.sides[columns]
            matrix[is_zero] = 0
        return matrix

    @cached_property
    def all_pairs(self) -> AllPairs:
        return AllPairs(self.sides, self.known.only(self.marked(State.IMPOSSIBLE)))

    @cached_property
    def index(self) -> dict[Node, int]:
        return numbering(self.nodes)

    def states(self, pairs: Pairs) -> np.ndarray:
        states = np.where(self.known.find(*pairs) >= 0, State.MEASURED, self.unlisted)
        place = self.marks.find(*pairs)
        states[place >= 0] = self.marks.w[place[place >= 0]]
        return states

    def marked(self, *states: State) -> Pairs:
        """The listed pairs that are in one of the states."""
        return subset(self.marks.pairs, np.isin(self.marks.w, states))

    def marking(self, pairs: Pairs, state: State) -> Observations:
        """These observations with some pairs in a state, and without their measurements."""
        kept = self.known.only(pairs).find(*self.known.pairs) < 0
        return replace(
            self,
            known=self.known[kept],
            effort=None if self.effort is None else self.effort[kept],
            marks=with_state(self.marks, pairs, state),
        )

    def as_ties(self) -> Observations:
        """These observations with every non-edge as a tie that may have been missed."""
        kind = self.kind if len(self.known) else WeightKind("amount", least=0.0)
        by_shortest = bool(len(self.known)) and self.has_lengths
        meaning = replace(self.meaning, absent="unsure", by_shortest=by_shortest)
        ties = replace(self, meaning=meaning, unlisted=State.UNSURE, given_kind=kind)
        is_seen = self.known.w != 0
        only_unseen = self.has_effort or self.meaning.watched is not None  # is what a 0 says
        if not only_unseen or is_seen.all() or not is_seen.any():
            return ties
        never_watched = self.all_pairs.pairs() if self._lists_watched_pairs else NO_PAIRS
        marks = with_state(self.marks, self.listed.lacking(*never_watched), State.UNKNOWN)
        effort = None if self.effort is None else self.effort[is_seen]
        return replace(ties, known=self.known[is_seen], effort=effort, marks=marks)

    @property
    def _lists_watched_pairs(self) -> bool:
        """Whether most pairs are listed, zeros too, so that the rest were not watched."""
        lists_most = 2 * len(self.listed) > self.all_pairs.count_pairs()
        return self.unlisted == State.UNKNOWN and self.has_zeros and lists_most

    @property
    def is_survey(self) -> bool:
        """Whether only some nodes were asked, and a pair may have no tie."""
        if self.asked is None or not (self.n_ties and self.n_unlisted):
            return False
        return not len(self.known) or not (self.has_lengths or self.kind.name == "share")

    def for_weights_of_ties(self) -> Observations:
        """A survey as a model sees it that learns the weights of the ties alone."""
        marks = self.marks[self.marks.w != State.UNKNOWN]
        return replace(self, marks=marks, unlisted=State.UNSURE, asked=None)

    def asking(self, pairs: Pairs) -> Observations:
        """These observations, with the asked non-edges as gaps where they are nothing else.

        They are not taken for zeros, nor for far pairs if they look like edges that were removed.
        """
        if self.unlisted == State.MEASURED or not len(self.known) or not self.kind.is_distance:
            return self.without_zeros_at(pairs)
        unlisted = self.listed.lacking(*pairs)
        are_edges = self.distances.look_like_edges(unlisted)
        return self.marking(unlisted, State.UNKNOWN) if are_edges else self

    def without_zeros_at(self, pairs: Pairs) -> Observations:
        if self.unlisted != State.MEASURED:
            return self
        return self.marking(self.listed.lacking(*pairs), State.UNKNOWN)

    @cached_property
    def listed(self) -> Edges:
        """All pairs but the unlisted."""
        return self.known.plus(self.marks.pairs, 0.0)

    @property
    def gaps(self) -> Pairs:
        """The pairs that are listed as ones to fill."""
        return self.marked(State.UNKNOWN, State.TIE)

    @property
    def has_zeros(self) -> bool:
        return self.unlisted == State.MEASURED or not self.known.w.all()

    @property
    def n_unlisted(self) -> int:
        everyone = self.all_pairs
        return everyone.count_pairs() - int(everyone.crossing(self.listed.pairs).sum())

    @property
    def n_ties(self) -> int:
        return int(np.count_nonzero(self.known.w) + np.sum(self.marks.w == State.TIE))

    @property
    def n_missed(self) -> float:
        return self.n_ties * self.missed / (1 - self.missed)

    def digest(self) -> bytes:
        """The same for the same weights, states and meaning."""
        digest = hashlib.sha256(
            repr((self.unlisted, self.kind, self.known.n, self.missed)).encode()
        )
        for edges in (self.known, self.marks):
            for array in (edges.u, edges.v, edges.w, np.array(len(edges))):
                digest.update(array.tobytes())
        digest.update(b"" if self.sides is None else self.sides.tobytes())
        return digest.digest()

    def named(self, pairs: Pairs) -> Iterator[tuple[Node, Node]]:
        """The pairs, with the graph's own nodes in place of numbers."""
        return ((self.nodes[u], self.nodes[v]) for u, v in zip(*pairs, strict=True))

    def measurements(self, rng: np.random.Generator) -> Measurements:
        """The weights to learn from: the known ones, and any non-edges that are zeros."""
        edges = self.winsorised
        if len(set_aside := self.set_aside):
            edges = edges[set_aside.find(*edges.pairs) < 0]
        if self.unlisted == State.MEASURED:
            unknown = joined(self.marks.pairs, set_aside.pairs)
            return with_zeros(self.kind.completed(edges), unknown, self.all_pairs, rng)
        edges = self.kind.completed(self._of_ties(edges))
        return Measurements(edges, np.ones(len(edges)))

    def watched(self) -> Measurements:
        """The pairs that effort was spent on. Among sampled zeros is the reverse of every tie."""
        if self.unlisted != State.MEASURED:
            return Measurements(self.winsorised, np.ones(len(self.known)))
        rng = np.random.default_rng(0)
        return with_zeros(self._with_reverse_zeros, self.marks.pairs, self.all_pairs, rng)

    def sample_weight(self, edges: Edges) -> np.ndarray:
        """How much each measurement should count: about 1, and more if it was watched longer.

        True rates vary too, so past the usual effort more of it adds less and less.
        """
        if self.effort is None:
            return np.ones(len(edges))
        efforts = self.efforts_of(edges.pairs) / np.median(self.effort)
        efforts = np.where(efforts > 0, efforts, 1)  # of a share that follows from its reverse
        return (2 * efforts / (efforts + 1)).astype(np.float32).astype(float)
