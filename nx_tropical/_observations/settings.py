"""The arguments that all calls share, and what they mean for one graph.

The call has the first say, then an earlier step, then the graph's attributes. That is settled here
and nowhere else.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx

from .._support import checks
from .._support.arguments import ARGUMENTS
from .._support.errors import InputError, named
from .attributes import Node
from .effort import EFFORT, are_rates
from .kinds import NotedKind, noted_kind
from .provenance import is_ours
from .states import NON_EDGES

MISSED = 0.2  # the prior mean of the share of ties that were missed, where one number is needed
LONGEST_WATCH = 3  # times the study's; further out, counts say too little (Chao et al. 2014)
#: The attribute of a graph that was read from a matrix with zeros and no NA.
WRITTEN_ZEROS = "written_zeros"


class _Default(str):
    """Equal to what the user might type, and known not to have been typed."""


WEIGHT: Hashable = _Default("weight")


@dataclass(frozen=True)
class Meaning:
    """What the data were taken to mean. A later step starts from it."""

    weight: Hashable = "weight"  # the edge attribute, as is `effort`
    effort: Hashable | None = None
    absent: str = "unknown"
    absent_is_stated: bool = False
    fills_by_default: bool = False  # every non-edge, as results of versions 1 to 5 do
    missed: float | None = None
    watched: float | None = None  # of one call; a result does not keep it
    asked: tuple[Node, ...] | None = None
    stated_kind: str | None = None
    by_shortest: bool = False  # whether parallel edges count by the shortest, or are summed
    impossible: tuple[tuple[Node, Node], ...] = ()
    is_ensemble: bool = False  # whether an ensemble has learned under it, so that it is fixed
    is_unweighted: bool = False  # whether it has learned from edges alone

    @property
    def is_settled(self) -> bool:
        """Whether `absent` says which pairs to estimate."""
        return self.absent_is_stated or self.fills_by_default


@dataclass(frozen=True)
class Settings:
    """None is what the user left unsaid."""

    absent: str | None = None
    missed: float | None = None
    watched: float | None = None
    asked: Any = None
    impossible: Any = None
    traits: Any = None
    related: Any = None
    effort: Hashable | None = None  # False turns the graph's own off
    weight: Hashable = WEIGHT
    weight_kind: str | None = None
    by_shortest: bool = False  # as the min-plus semiring has parallel edges
    asks_for_ties: bool = False  # whether the zeros of a matrix without NA are asked about as ties
    estimates_are_gaps: bool = False  # whether earlier estimates stand for edges without a weight
    allows_no_weights: bool = False  # as a wave of a series may have
    allows_unweighted: bool = False  # whether a graph may have edges only, and no weights
    is_about_ties: bool = False  # whether only its edges are asked about, weighted or not
    earlier: Meaning = Meaning()

    @classmethod
    def of(cls, arguments: Mapping[str, Any], **others: Any) -> Settings:
        """From a public function's ``locals()``: its checked arguments that describe the data."""
        given = {name: arguments[name] for name in ARGUMENTS if name in arguments}
        for name, value in given.items():
            if value is not None and (choices := ARGUMENTS[name].choices):
                given[name] = checks.choice(name, value, choices)
        if given.get("missed") is not None:
            given["missed"] = checks.fraction("missed", given["missed"])
        if given.get("watched") is not None:
            given["watched"] = checked_watch(given["watched"])
            if given.get("missed") is not None:
                both = named("watched"), " and ", named("missed")
                raise InputError(*both, " both say how many ties there are to find. Give one.")
        if isinstance(given.get("asked"), Iterator):
            given["asked"] = list(given["asked"])
        return cls(**given | others)

    def for_ties(self) -> Settings:
        """Those under which a graph is read for its edges, whether or not they have weights."""
        return replace(self, absent="unknown", allows_unweighted=True, is_about_ties=True)

    def weight_in(self, G: nx.Graph) -> Hashable:
        if self.weight is WEIGHT:
            if self.earlier.is_unweighted:
                return self.earlier.weight
            earlier = self.earlier.weight
            is_there = earlier != "weight" and any(earlier in x for *_, x in G.edges(data=True))
            return earlier if is_there else "weight"
        if self.weight is None and self.allows_unweighted:
            return None
        if self.weight is None or not isinstance(self.weight, Hashable) or is_ours(self.weight):
            allowed = "the name of the measured edge attribute"
            raise checks.bad_argument("weight", self.weight, allowed)
        return self.weight

    def effort_in(self, G: nx.Graph) -> Hashable | None:
        """The edge attribute that holds the effort: the one that is named, or else our own."""
        if self.earlier.is_ensemble:
            return self.earlier.effort
        if self.effort is not None:
            return None if self.effort is False else self.effort
        stated = self.kind_in(G)
        if self.weight_in(G) != "weight" or (stated and stated.name in ("rating", "distance")):
            return None
        return EFFORT if are_rates(G) else None

    def absent_in(self, G: nx.Graph) -> str | None:
        """What has been said of the non-edges, if anything."""
        if self.absent is not None:
            return self.absent
        if self.earlier.absent_is_stated:
            return self.earlier.absent
        if self.earlier.is_ensemble:
            return None
        if isinstance(noted := G.graph.get("absent"), str):
            return checks.choice('G.graph["absent"]', noted, NON_EDGES)
        return None

    def kind_in(self, G: nx.Graph) -> NotedKind | None:
        """What has been said of the weights, if anything."""
        if self.weight_kind is not None:
            return NotedKind(self.weight_kind, is_users=True)
        if self.earlier.stated_kind is not None:
            return NotedKind(self.earlier.stated_kind, is_users=False)
        return None if self.earlier.is_ensemble else noted_kind(G, self.weight_in(G))

    def absent_for(self, G: nx.Graph, *, has_gaps: bool) -> str:
        """What the non-edges are taken for. `has_gaps`: some edge has no weight."""
        earlier = self.earlier
        if earlier.is_ensemble and not self.is_about_ties:
            if self.absent is not None and self.absent_in(G) != earlier.absent:
                allowed = f"{earlier.absent!r}, as when result was fitted"
                raise checks.bad_argument("absent", self.absent, allowed)
            return earlier.absent
        is_filled = (self.asks_for_ties or earlier.fills_by_default) and not has_gaps
        return self.absent_in(G) or (
            "zero" if has_written_zeros(G) and not is_filled else "unknown"
        )

    @property
    def missed_share(self) -> float | None:
        return self.earlier.missed if self.missed is None else self.missed


def has_written_zeros(G: nx.Graph) -> bool:
    """Whether the non-edges were zeros in the table that G came from."""
    return G.graph.get(WRITTEN_ZEROS) is True or G.graph.get("absent") == "zero"


def checked_watch(watched: Any) -> float:
    multiple = checks.finite("watched", watched)
    if multiple <= 0:
        raise checks.bad_argument("watched", watched, "a multiple of the study's effort, above 0")
    if multiple > LONGEST_WATCH:
        raise InputError(
            named("watched"),
            f" must be at most {LONGEST_WATCH}, since counts cannot tell what a study more than "
            f"{LONGEST_WATCH} times as long would find; got {multiple:g}.",
        )
    return multiple
