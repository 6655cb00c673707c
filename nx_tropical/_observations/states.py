"""What is known of a pair. It is decided here, once, and everything else asks `Observations`."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from .edges import Edges, Pairs


class State(IntEnum):
    MEASURED = 0  # 0 is a weight too
    UNKNOWN = 1  # it may be 0
    TIE = 2  # it is not 0, but its weight is unknown
    UNSURE = 3  # a 0 that may be a missed tie
    IMPOSSIBLE = 4  # the two could not meet


#: The state of a non-edge, by what `absent` says.
NON_EDGES = {"unknown": State.UNKNOWN, "zero": State.MEASURED, "unsure": State.UNSURE}


def with_state(marks: Edges, pairs: Pairs, state: State) -> Edges:
    """`marks` hold a state in place of a weight. The pairs take this one, whatever they had."""
    kept = marks.only(pairs).find(*marks.pairs) < 0
    return marks[kept].plus(pairs, float(state))


def decide(
    table: np.ndarray, known: Edges, impossible: Pairs, *, absent: str, has_zeros: bool
) -> Edges:
    """The marks of the edges that have no measurement, and of the impossible pairs.

    `table` holds the records of an `edge_table` that are no measurement. `has_zeros` says that the
    user wrote zeros too. Listing a pair then does not say that it is a tie.
    """
    is_estimate = table["estimate"]
    # An earlier estimate says nothing new. Unless it filled a gap, its pair is a non-edge again.
    was_gap = has_zeros & ~table["doubted"] | (absent == "zero")
    listed = table[~is_estimate | was_gap]
    ties = table[~is_estimate & ~table["unwatched"] & (not has_zeros)]

    marks = with_state(known[:0], known.lacking(listed["u"], listed["v"]), State.UNKNOWN)
    marks = with_state(marks, known.lacking(ties["u"], ties["v"]), State.TIE)
    return with_state(marks, impossible, State.IMPOSSIBLE)
