"""From the measured weights to their kind. This is the only place that guesses it."""

from __future__ import annotations

import math

import numpy as np

from .edges import Edges
from .effort import steps_of
from .kinds import KINDS, Reverse, WeightKind, are_equal, contradictions
from .triangles import look_like_distances

MOST_GRADES = 21  # distinct values on a scale of ratings, as from −10 to 10
SURELY_BEYOND = 3  # weights that a tail would put past the largest, for their lack to show an end
TAIL = 3  # values, over which that tail's fall is measured
SURE_LIMIT = 30  # weights; fewer may stay under a limit by chance
SWEEPS = 12
REPEATS = 0.05  # of the ties of counted events were seen more than once, at the least
MANY = 50  # weights; if none of so many is 0, none is expected under half the least of them
REPEATED = 3  # times; a least weight that comes back so often is the least that can be
FAR_FROM_ZERO = 5  # standard deviations; such weights are measured from just below the least
LEAST_SHARES = 6  # pairs whose two ways add up to 1; fewer zeros and ones might by chance
TWINS = 0.1  # of the distances may be zeros that are not listed
MIRRORED = 0.9  # of the pairs with two known ways, so many equal ones make a digraph mirrored
RARELY_EQUAL = 0.02  # the chance of two equal weights, under which equal ways are no accident

LEAST_COUPLES = 10
LEAST_DENSITY = 0.15  # of all couples have met; a sparse digraph is easily put in some order
ONE_SIDED = 0.6  # the directional consistency: the lead of each couple's winner, over all bouts
MOST_BOUTS = 500  # of the usual couple; larger counts are of goods or people
IN_ORDER = 0.8  # of the bouts are won by the one that ranks higher


def recognise(
    edges: Edges,
    *,
    stated: str | None,
    more_zeros: int,
    are_ties: bool,
    efforts: np.ndarray | None,
    are_events: bool = False,
) -> WeightKind:
    """`edges` hold the reverse of each tie, if it is measured. `more_zeros` are not among them.

    `are_ties` says that they are only the ties among pairs that may be 0. `are_events` says
    that a log has several for a pair in one period, so that their rate has no ceiling.
    """
    values, times = _frequencies(edges.w, more_zeros)
    whole = efforts is None and bool(np.all(values == np.round(values)))
    name = stated or ("share" if not (are_ties or more_zeros) and _are_shares(edges) else None)
    if not (name or are_ties or efforts is not None or more_zeros > TWINS * len(edges)):
        name = "distance" if look_like_distances(edges) else None
    name = name or _guess(values, times, whole, edges, efforts, are_events)
    least, largest = KINDS[name]
    floor = -math.inf
    if name == "rating":
        least, largest = values[0], values[-1]
    elif least == 0 and efforts is None and name not in ("share", "distance"):
        least, floor = _weakest_tie(values, times, whole)
    origin = 0.0 if more_zeros or name in ("share", "distance") else _origin(edges.w)
    return WeightKind(
        name=name,
        least=float(least),
        largest=float(largest),
        floor=floor,
        whole=whole,
        origin=origin,
        is_signed=bool(values[0] < origin),
        reverse=Reverse.COMPLEMENT if name == "share" else _reverse(edges),
        is_guess=stated is None,
    )


def _frequencies(weights: np.ndarray, more_zeros: int) -> tuple[np.ndarray, np.ndarray]:
    values, place = np.unique(np.r_[weights, 0.0], return_inverse=True)
    times = np.bincount(place, np.r_[np.ones(len(weights)), more_zeros])
    return values[times > 0], times[times > 0]


def _are_shares(edges: Edges) -> bool:
    if not edges.directed or contradictions("share", edges).any():
        return False
    is_decided = (edges.find(edges.v, edges.u) >= 0) & (edges.w > 0.5)
    return bool(is_decided.sum() >= LEAST_SHARES)


def _guess(
    values: np.ndarray,
    times: np.ndarray,
    whole: bool,
    edges: Edges,
    efforts: np.ndarray | None,
    are_events: bool,
) -> str:
    is_within_one = values[0] >= 0 and 0 < values[-1] <= 1
    if efforts is not None:
        # Events that are counted over a stretch of time have no ceiling, whatever their rate.
        has_ceiling = is_within_one and not (are_events or steps_of(edges.w, efforts).are_events)
        return "proportion" if has_ceiling else "amount"
    if is_within_one and not whole:
        return "proportion" if not are_events and _ends_at_one(values, times, edges) else "amount"
    if len(values) <= MOST_GRADES and _ends_abruptly(values, times):
        return "rating"
    if values[0] < 0:
        return "real"
    return "count" if whole and look_like_counts(edges.w) else "amount"


def look_like_counts(weights: np.ndarray) -> bool:
    """Whether whole weights have ones, and more repeats than a few rows that were typed twice."""
    return bool((weights == 1).any() and np.sum(weights > 1) >= REPEATS * np.sum(weights > 0))


def _ends_at_one(values: np.ndarray, times: np.ndarray, edges: Edges) -> bool:
    """Whether 1 is surely a limit: weights reach it, or many stay under it and none is due past it.

    The weight that is due is the product of a factor for each end, for the two largest factors.
    """
    if values[-1] == 1 and times[-1] > 1:
        return True
    mean = edges.w.mean()
    factors = np.ones((2, edges.n))
    for _ in range(SWEEPS):  # all ends move at once, so each goes half the way
        due = mean * factors[0, edges.u] * factors[1, edges.v]
        factors *= np.sqrt((edges.role_sums(edges.w) + mean) / (edges.role_sums(due) + mean))
    largest = mean * factors[0].max() * np.sort(factors[1])[-1 if edges.directed else -2]
    return bool(times.sum() >= SURE_LIMIT and largest <= 1)


def _ends_abruptly(values: np.ndarray, times: np.ndarray) -> bool:
    """Counts thin out towards their largest value, and ratings do not.

    The tail is continued at the rate at which it falls over its last values.
    """
    if len(values) == 1:
        return True
    steps = np.diff(values)
    if times.sum() < SURE_LIMIT or times[-1] < REPEATED or steps[-1] > 1.01 * steps.min():
        return False
    tail = times[-TAIL:]
    fall = tail[1:].sum() / tail[:-1].sum()
    if times[-1] > times[-2] + 2 * np.sqrt(times[-2]):  # they pile up at the end
        return True
    return bool(fall >= 1 or times[-1] * fall / (1 - fall) >= SURELY_BEYOND)


def _weakest_tie(values: np.ndarray, times: np.ndarray, whole: bool) -> tuple[float, float]:
    """The least weight that can be, and the floor. Where no weight is 0, no unknown one is."""
    if (times[0] >= REPEATED and 2 * times[0] >= times[:2].max()) or values[0] == 0:
        return float(values[0]), -math.inf
    floor = float(values[0]) / 2 if times.sum() >= MANY else -math.inf
    return (1.0, float(np.ceil(floor))) if whole else (0.0, floor)


def _origin(weights: np.ndarray) -> float:
    scale = float(np.abs(weights).max()) or 1.0
    scaled = weights / scale  # so that no square overflows
    is_far = np.abs(scaled).min() > FAR_FROM_ZERO * scaled.std() > 0 or scaled.max() < 0
    return float(scaled.min() - scaled.std()) * scale if is_far else 0.0


def _reverse(edges: Edges) -> Reverse:
    if not edges.directed:
        return Reverse.FREE
    back = edges.weights_of(edges.v, edges.u)
    compared = ~np.isnan(back) & ((edges.w != 0) | (back != 0))
    if not compared.any():
        return Reverse.FREE
    if are_equal(edges.w, back)[compared].mean() >= MIRRORED:
        return Reverse.EQUAL
    _, times = np.unique(edges.w[compared], return_counts=True)
    by_chance = np.sum((times / times.sum()) ** 2)
    return Reverse.COPIED if by_chance < RARELY_EQUAL else Reverse.FREE


def looks_like_wins(known: Edges) -> bool:
    """Most couples are one-sided, the sides agree with one order, and most nodes win and lose."""
    wins = known[known.w > 0]
    if not known.directed or not len(wins) or np.median(wins.w) > MOST_BOUTS:
        return False
    won, lost = wins.role_sums(wins.w / wins.w.max())
    n = np.count_nonzero(won + lost)
    n_couples = len(wins.undirected())
    if n_couples < max(LEAST_COUPLES, LEAST_DENSITY * n * (n - 1) / 2):
        return False
    shares = wins.w / wins.w.sum()
    lead = np.maximum(1 - np.nan_to_num(wins.weights_of(wins.v, wins.u)) / wins.w, 0)
    rank = won / np.maximum(won + lost, 1e-300)
    return bool(
        np.sum(shares * lead) >= ONE_SIDED
        and np.sum(shares[rank[wins.u] > rank[wins.v]]) >= IN_ORDER
        and np.count_nonzero(won * lost) > n / 2
    )
