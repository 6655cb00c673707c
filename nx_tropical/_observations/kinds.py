"""What a weight is. Everything that limits, transforms or ties weights asks a `WeightKind`."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import networkx as nx
import numpy as np

from .._support import checks
from .edges import Edges, joined

#: Each kind's limits. Those of a rating are the range of its known weights. The names are saved.
KINDS = {
    "amount": (0.0, math.inf),
    "count": (0.0, math.inf),
    "proportion": (0.0, 1.0),
    "rating": (-math.inf, math.inf),
    "real": (-math.inf, math.inf),
    "share": (0.0, 1.0),
    "distance": (0.0, math.inf),
}
ROUNDING = 1e-9  # by which a computed proportion may pass its limit
SHARE_ROUNDING = 0.011  # by which two shares with two decimals each may miss a sum of 1

WEIGHT_KIND = "weight_kind"
NOTE = "weight_kind_note"


class Reverse(StrEnum):
    """What an arc has to do with its reverse. The values are saved."""

    FREE = "free"
    EQUAL = "equal"  # the two ways repeat each other, zeros too
    COPIED = "copied"  # some ties were written both ways, and others were measured apart
    COMPLEMENT = "complement"  # the two ways add up to 1


@dataclass(frozen=True)
class WeightKind:
    name: str
    least: float = -math.inf  # of any estimate, bound or draw
    largest: float = math.inf
    floor: float = -math.inf  # of the bounds and draws, unless an estimate comes near it
    whole: bool = False  # whether every weight is a whole number
    origin: float = 0.0  # from which the size of a weight is measured
    is_signed: bool = False  # about the origin; if not, effects multiply and errors grow with size
    reverse: Reverse = Reverse.FREE
    is_guess: bool = False

    @property
    def is_distance(self) -> bool:
        return self.name == "distance"

    def twins(self, edges: Edges) -> np.ndarray:
        """For each arc, the position of the reverse arc if that gives it away, or else its own."""
        own = np.arange(len(edges))
        if self.reverse == Reverse.FREE:
            return own
        back = edges.find(edges.v, edges.u)
        is_twin = back >= 0
        if self.reverse != Reverse.COMPLEMENT:
            is_twin &= are_equal(edges.w, edges.w[back])
        if self.reverse == Reverse.COPIED:
            is_twin &= edges.w != 0
        return np.where(is_twin, back, own)

    def completed(self, edges: Edges) -> Edges:
        """The edges, and the arcs that follow from them for certain."""
        if self.reverse != Reverse.COMPLEMENT:
            return edges
        lone = edges[edges.find(edges.v, edges.u) < 0]
        pairs = joined(edges.pairs, (lone.v, lone.u))
        return Edges.summed(edges.n, True, *pairs, np.r_[edges.w, 1 - lone.w])

    def leaders(self, edges: Edges) -> np.ndarray:
        """For each edge, the one with which it is hidden: the first of two twins."""
        return np.minimum(np.arange(len(edges)), self.twins(edges))


def are_equal(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.isclose(first, second, rtol=1e-6, atol=0)


def contradictions(name: str, edges: Edges) -> np.ndarray:
    """Which weights cannot be of a kind."""
    least, largest = KINDS[name]
    is_outside = (edges.w < least) | (edges.w > largest + ROUNDING)
    if name == "count":
        return is_outside | (edges.w != np.round(edges.w))
    if name != "share":
        return is_outside
    return is_outside | (np.abs(edges.w + edges.weights_of(edges.v, edges.u) - 1) > SHARE_ROUNDING)


def definition(name: str) -> str:
    least, largest = KINDS[name]
    if name == "count":
        return "whole numbers of at least 0"
    if name == "share":
        return "from 0 to 1, and add up to 1 with their reverse. Two who never met have no weight"
    return f"at least {least:g}" if math.isinf(largest) else f"from {least:g} to {largest:g}"


class NotedKind(NamedTuple):
    name: str
    is_users: bool  # if not, weights that contradict it have been changed since, and are no error


def noted_kind(G: nx.Graph, weight: Hashable) -> NotedKind | None:
    if (noted := G.graph.get(WEIGHT_KIND)) is None:
        return None
    name = checks.choice(f'G.graph["{WEIGHT_KIND}"]', noted, KINDS)
    note = str(G.graph.get(NOTE, ""))
    if not note.startswith(f"{name}, "):
        return NotedKind(name, is_users=True)
    return NotedKind(name, is_users=False) if note == _note(name, weight, False) else None


def note_kind(G: nx.Graph, name: str, weight: Hashable, *, is_guess: bool = False) -> None:
    """Write the kind into G, unless the user has said the same there."""
    if G.graph.get(WEIGHT_KIND) != name or NOTE in G.graph or is_guess:
        G.graph[WEIGHT_KIND] = name
        G.graph[NOTE] = _note(name, weight, is_guess)


def _note(name: str, weight: Hashable, is_guess: bool) -> str:
    return f"{name}, {'guessed' if is_guess else 'stated'} for {weight}"
