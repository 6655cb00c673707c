"""The one description of the data that every model is given."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .attributes import Node
from .edges import NO_PAIRS, AllPairs, Edges, Pairs, subset
from .nodes import numbering
from .related import Related
from .settings import MISSED
from .sightings import Groups
from .states import State, with_state
from .traits import Trait
from .zeros import Measurements, with_zeros


@dataclass(frozen=True, eq=False)
class Observations:
    """The state of each pair of a graph's nodes, which are numbered from 0.

    A pair is among the `known`, or among the `marks`, or else has the state of all `unlisted`
    pairs. Self-loops are left out, and parallel edges are summed.
    """

    nodes: tuple[Node, ...]
    weight: Hashable  # the edge attribute that was read
    known: Edges  # the measurements that are listed as edges
    marks: Edges  # with a state in place of a weight
    unlisted: State  # if they are measured, they are zeros
    sides: np.ndarray | None  # true on the second side of a bipartite graph
    missed: float = MISSED  # the share of all ties that were missed, if non-edges are unsure
    effort: np.ndarray | None = None  # behind each known weight
    groups: Groups | None = None  # behind the counts, if they are of sightings
    traits: tuple[Trait, ...] = ()
    related: tuple[Related, ...] = ()
    overwritten: Pairs = NO_PAIRS  # measurements on edges that are still flagged as estimates
    context_is_forced: bool = False  # into the model, whether or not it lowers the error

    @property
    def directed(self) -> bool:
        return self.known.directed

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

    def asking(self, pairs: Pairs) -> Observations:
        """A non-edge that is to be estimated is not taken for a zero."""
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

    def named(self, pairs: Pairs) -> Iterator[tuple[Node, Node]]:
        """The pairs, with the graph's own nodes in place of numbers."""
        return ((self.nodes[u], self.nodes[v]) for u, v in zip(*pairs, strict=True))

    def measurements(self, rng: np.random.Generator) -> Measurements:
        """The weights to learn from: the known ones, and any non-edges that are zeros."""
        if self.unlisted == State.MEASURED:
            return with_zeros(self.known, self.marks.pairs, self.all_pairs, rng)
        edges = self.known
        if self.unlisted == State.UNSURE and self.effort is None:  # the weights are those of ties
            edges = edges[edges.w != 0]
        return Measurements(edges, np.ones(len(edges)))

    def reliability(self, edges: Edges) -> np.ndarray:
        """How much each measurement should count: about 1, and more if it was watched longer.

        True rates vary too, so past the usual effort more of it adds less and less.
        """
        if self.effort is None:
            return np.ones(len(edges))
        place = self.known.find(*edges.pairs)
        efforts = np.where(place >= 0, self.effort[place] / np.median(self.effort), 1)
        return (2 * efforts / (efforts + 1)).astype(np.float32).astype(float)
