"""What a weight is. Everything that limits, transforms or ties weights asks a `WeightKind`."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from .edges import Edges

#: Each kind's limits. Those of a rating are the range of its known weights. The names are saved.
KINDS = {
    "amount": (0.0, math.inf),
    "proportion": (0.0, 1.0),
    "rating": (-math.inf, math.inf),
    "real": (-math.inf, math.inf),
}
ROUNDING = 1e-9  # by which a computed proportion may pass its limit


class Reverse(StrEnum):
    """What an arc has to do with its reverse. The values are saved."""

    FREE = "free"
    EQUAL = "equal"  # the two ways repeat each other, zeros too
    COPIED = "copied"  # some ties were written both ways, and others were measured apart


@dataclass(frozen=True)
class WeightKind:
    name: str
    least: float = -math.inf  # of any estimate, bound or draw
    largest: float = math.inf
    whole: bool = False  # whether every weight is a whole number
    origin: float = 0.0  # from which the size of a weight is measured
    is_signed: bool = False  # about the origin; if not, effects multiply and errors grow with size
    reverse: Reverse = Reverse.FREE
    is_guess: bool = False

    def twins(self, edges: Edges) -> np.ndarray:
        """For each arc, the position of the reverse arc if that gives it away, or else its own."""
        own = np.arange(len(edges))
        if self.reverse == Reverse.FREE:
            return own
        back = edges.find(edges.v, edges.u)
        is_twin = (back >= 0) & are_equal(edges.w, edges.w[back])
        if self.reverse == Reverse.COPIED:
            is_twin &= edges.w != 0
        return np.where(is_twin, back, own)

    def leaders(self, edges: Edges) -> np.ndarray:
        """For each edge, the one with which it is hidden: the first of two twins."""
        return np.minimum(np.arange(len(edges)), self.twins(edges))


def are_equal(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.isclose(first, second, rtol=1e-6, atol=0)


def contradictions(name: str, edges: Edges) -> np.ndarray:
    """Which weights cannot be of a kind."""
    least, largest = KINDS[name]
    return (edges.w < least) | (edges.w > largest + ROUNDING)


def definition(name: str) -> str:
    least, largest = KINDS[name]
    return f"at least {least:g}" if math.isinf(largest) else f"from {least:g} to {largest:g}"
