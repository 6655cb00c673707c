"""Which pairs a call estimates when it names none. Every route asks this module.

==========================================================  ==========  ==================
The graph                                                   Estimated   Other non-edges
==========================================================  ==========  ==================
has ``absent="unknown"`` or ``"unsure"``                    EVERY_PAIR
has ``absent="zero"``, ``asked``, or written zeros          GAPS        zeros
has edges without a weight, or comes from hold_out_edges    GAPS        no ties
is a table: distances, shares, measurements, listed zeros   EVERY_PAIR
is any other                                                LIKELY      no ties
==========================================================  ==========  ==================

Only stated or written zeros are learned from. Elsewhere a model learns the weights of ties.
"""

from __future__ import annotations

from enum import Enum, auto

import numpy as np

from .._support.errors import InputError, Message, Option, named
from .edges import Pairs, joined, subset
from .kinds import Reverse
from .observations import Observations
from .recognition import looks_like_wins
from .states import State

# These were set by looking at a few tables of measurements and at pollination webs.
NARROW = 0.35  # of its column's mean, by which the usual cell departs; in a web, 0.5 or more
UNITS = 2.5  # times the spread within columns, by which columns in different units lie apart


class Target(Enum):
    EVERY_PAIR = auto()
    GAPS = auto()
    LIKELY = auto()  # the gaps, and the non-edges that are more likely ties than not


def target_of(observations: Observations) -> Target:
    meaning = observations.meaning
    is_open = others_are_no_ties(observations) and observations.unlisted == State.UNKNOWN
    if meaning.missed is not None and observations.unlisted != State.UNSURE:
        if not is_open:
            raise InputError(named("missed"), " needs ", Option("absent", "unsure"), " here.")
        return Target.LIKELY
    if observations.unlisted == State.MEASURED:
        return Target.GAPS
    if meaning.is_settled:
        return Target.EVERY_PAIR
    if len(gaps_of(observations)[0]):
        return Target.GAPS
    return Target.LIKELY if is_open else Target.EVERY_PAIR


def others_are_no_ties(observations: Observations) -> bool:
    """Whether a non-edge without an estimate counts as 0 in draws and regressions."""
    if observations.unlisted != State.UNKNOWN:
        return True
    return not (observations.meaning.is_settled or _is_table(observations))


def _is_table(observations: Observations) -> bool:
    """Whether every pair has a value, so that a pair which is not listed is a gap."""
    if observations.has_lengths or observations.kind.reverse == Reverse.COMPLEMENT:
        return True
    lists_most = 2 * len(observations.listed) > observations.all_pairs.count_pairs()
    if observations.has_zeros:
        return observations.has_effort or lists_most
    return lists_most and observations.sides is not None and _are_measurements(observations)


def _are_measurements(observations: Observations) -> bool:
    """Whether a two-mode network holds ratings or measurements, of which 0 is no likely value."""
    known, sides = observations.known, observations.sides
    assert sides is not None
    if len(np.unique(known.w)) <= 2:
        return False
    if observations.kind.is_signed or observations.kind.name == "rating":
        return True
    columns = np.unique(known.columns(sides), return_inverse=True)[1]
    if _differ_in_unit(columns, np.log(np.abs(known.w))):
        return True
    is_narrow = np.median(np.abs(known.w / _column_means(columns, known.w) - 1)) < NARROW
    return bool(is_narrow and observations.kind.name != "count")


def _differ_in_unit(columns: np.ndarray, logs: np.ndarray) -> bool:
    """Whether the variance of the logarithms lies far more between columns than within them."""
    levels, n_columns = _column_means(columns, logs), columns.max() + 1
    degrees_of_freedom = len(logs) - n_columns
    if degrees_of_freedom <= n_columns:
        return False
    within = np.sum((logs - levels) ** 2) / degrees_of_freedom
    return bool(levels.var() > UNITS**2 * within)


def _column_means(columns: np.ndarray, values: np.ndarray) -> np.ndarray:
    """(cells,): the mean of each one's column."""
    return np.asarray((np.bincount(columns, values) / np.bincount(columns))[columns])


def gaps_of(observations: Observations) -> Pairs:
    """The edges without a weight, the held-out pairs, and the reverse of each if it is a share."""
    u, v = joined(observations.gaps, observations.requested)
    if observations.kind.reverse == Reverse.COMPLEMENT:
        u, v = joined((u, v), (v, u))
    pairs = observations.known.lacking(u, v)
    return subset(pairs, observations.states(pairs) != State.IMPOSSIBLE)


def are_out_of_reach(observations: Observations, pairs: Pairs) -> np.ndarray:
    """Boolean (pairs,): unlisted distances between places that no measured route joins."""
    if not observations.kind.is_distance or observations.meaning.is_settled:
        return np.zeros(len(pairs[0]), bool)
    is_unlisted = observations.listed.find(*pairs) < 0
    return is_unlisted & observations.distances.are_unjoined(pairs) & (not observations.related)


def require_something_unknown(observations: Observations) -> None:
    """Refuse a matrix without NA, whose zeros may be true, unmeasured or missed."""
    if (
        observations.meaning.is_settled
        or observations.unlisted != State.MEASURED
        or observations.has_effort
        or observations.asked is not None
        or observations.meaning.watched is not None
        or len(gaps_of(observations)[0])
        or not observations.n_unlisted
    ):
        return
    of_wins = Message(
        " If the cells are counted wins, use ", Option("contests", text="contest_network(G)"), "."
    )
    of_counts = Message(" For what a longer watch would add, say ", Option("watched", 2), ".")
    raise InputError(
        f"The matrix has no NA, so only its {observations.n_unlisted:,} zeros could be estimated. "
        "Say what they are: ",
        Option("absent", "unsure"),
        " if some may be missed ties, ",
        Option("absent", "unknown"),
        " if 0 was written for a pair that nobody measured, or ",
        Option("absent", "zero"),
        " if they are all true.",
        of_counts if observations.kind.name == "count" else "",
        of_wins if looks_like_wins(observations.known) else "",
    )
