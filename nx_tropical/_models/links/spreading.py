"""Walks between the ends of a pair, with the pair's own edge left out and nothing else.

Walks are matrix products in a semiring: (+, ×) counts them, (max, ×) gives the strongest, and
(min, +) the shortest. They spread from both ends and meet in the middle, so a walk of ten steps
costs two spreads of five. An edge and a non-edge are described alike.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np

from ..._observations.edges import Edges
from ..._runtime.compiling import kernel, subroutine

Index: TypeAlias = int | np.int64

STEPS = 5  # from each end, at most
LEAST_STEPS = 2
MOST_VISITS = 3000  # of edges, that any later step or a breadth-first search may cost
MOST_SEARCHED = 300  # nodes, by that search from each end
MEAN_VISITS = 10_000  # that a second step may cost on average; hubs are skipped to keep to it
LARGEST_RELAY = 1000  # in degree; walks end or meet at a larger hub, but do not go on from it
MOST_COMMON = 32  # neighbours, among which links are counted
MOST_KEPT = 400  # nodes, up to which every node's spread is kept for all its non-edges
FAR = 40  # steps, for two ends whose searches do not meet

# The channels of a walk: each step over the root of both ends' strengths; plain; and the likeliest.
SCALED = 0
COUNT = 1
BEST = 2

PAIR_COLUMNS = (
    *(f"walks of {k}" for k in range(2, 2 * STEPS + 1)),
    *(f"count of {k}" for k in range(2, 7)),
    *(f"cosine of {k}" for k in range(1, 4)),
    "strongest of 2",
    "strongest of 3",
    "strongest of 4",
    "allocation of 2",
    "allocation of 3",
    "steps apart",
    "links among common",
    "least degree of common",
)
COUNTS = PAIR_COLUMNS.index("count of 2")
COSINES = PAIR_COLUMNS.index("cosine of 1")
STRONGEST = PAIR_COLUMNS.index("strongest of 2")
ALLOCATION = PAIR_COLUMNS.index("allocation of 2")
STEPS_APART = PAIR_COLUMNS.index("steps apart")
AMONG_COMMON = PAIR_COLUMNS.index("links among common")
#: Those from "best likeness" on compare the end's neighbours with the other end.
END_COLUMNS = (
    "degree",
    "strength",
    "mean degree near",
    "least degree near",
    "largest degree near",
    "clustering",
    *(f"return of {2 * k}" for k in range(1, 4)),
    "reached in 2",
    "reached in 3",
    "component",
    "best likeness",
    "second likeness",
    "mean likeness",
    "tied to the alike",
    "tied to the most alike",
)
RETURNS = END_COLUMNS.index("return of 2")
REACHED = END_COLUMNS.index("reached in 2")
LIKENESS = END_COLUMNS.index("best likeness")


class Rows(NamedTuple):
    """Each node's edges in a row, from the neighbour of least degree up."""

    start: np.ndarray  # (nodes + 1,)
    neighbour: np.ndarray  # (2 · edges,), as is the next
    weight: np.ndarray
    strength: np.ndarray  # (nodes,): the sum of a row's weights
    largest_relay: int

    @classmethod
    def of(cls, edges: Edges) -> Rows:
        """The rows of undirected edges with positive weights."""
        node, neighbour = np.r_[edges.u, edges.v], np.r_[edges.v, edges.u]
        degree = np.bincount(node, minlength=edges.n)
        order = np.argsort(node * edges.n + degree[neighbour], kind="stable")
        rising = np.sort(degree[degree > 0])
        too_costly = rising[np.cumsum(rising**2) > MEAN_VISITS * len(rising)]
        return cls(
            start=np.r_[0, np.cumsum(degree)],
            neighbour=neighbour[order].astype(np.uint32),
            weight=np.tile(edges.w, 2)[order].astype(np.float32),
            strength=edges.node_sums(edges.w, edges.w),
            largest_relay=int(min([LARGEST_RELAY, *(too_costly[:1] - 1)])),
        )


class Spread(NamedTuple):
    """Where the walks from one end have come. It is left all 0 between two ends."""

    reached: np.ndarray  # (STEPS + 1, nodes): the nodes at each step, in a list
    size: np.ndarray  # (STEPS + 2,): the lengths of those lists, and last the number of steps
    mass: np.ndarray  # (STEPS + 1, nodes, 4): the channels at each node
    searched: np.ndarray  # (MOST_SEARCHED + 2,): by breadth; then their number, and 1 if all
    depth: np.ndarray  # (nodes,): 1 more than a searched node's steps from the end
    own: np.ndarray  # (len(END_COLUMNS),): what does not depend on the other end
    alike: np.ndarray  # (2,): sums of two powers of all nodes' likeness to the end

    @classmethod
    def empty(cls, count: int, n: int) -> Spread:
        """So many spreads, along a first axis of each array."""
        return cls(
            reached=np.zeros((count, STEPS + 1, n), np.uint32),
            size=np.zeros((count, STEPS + 2), np.int64),
            mass=np.zeros((count, STEPS + 1, n, 4), np.float32),
            searched=np.zeros((count, MOST_SEARCHED + 2), np.uint32),
            depth=np.zeros((count, n), np.int16),
            own=np.zeros((count, len(END_COLUMNS)), np.float32),
            alike=np.zeros((count, 2)),
        )


class LeftOut(NamedTuple):
    """A pair, and the weight of its edge or 0."""

    u: int
    v: int
    weight: float


def walks_between(rows: Rows, u: np.ndarray, v: np.ndarray, own: np.ndarray) -> list[np.ndarray]:
    """Tables of (columns, pairs) for the pairs, for u and for v. `own` is a pair's weight or 0."""
    n = len(rows.strength)
    degree = np.diff(rows.start)
    is_turned = degree[u] * n + u < degree[v] * n + v  # the costlier spread comes first, for reuse
    first, second = np.where(is_turned, v, u), np.where(is_turned, u, v)
    of_pairs = np.zeros((len(u), len(PAIR_COLUMNS)), np.float32)
    of_ends = np.zeros((2, len(u), len(END_COLUMNS)), np.float32)
    order = np.argsort(2 * first + (own > 0), kind="stable")
    spreads = Spread.empty(2 + n * (n <= min(MOST_KEPT, len(u))), n)
    _describe(rows, first, second, own, order, spreads, of_pairs, of_ends)
    of_ends[:, is_turned] = of_ends[::-1, is_turned]
    return [of_pairs.T, of_ends[0].T, of_ends[1].T]


@subroutine
def _degree(rows: Rows, out: LeftOut, node: Index) -> int:
    is_end = out.weight > 0 and (node == out.u or node == out.v)
    return rows.start[node + 1] - rows.start[node] - is_end


@subroutine
def _strength(rows: Rows, out: LeftOut, node: Index) -> float:
    is_end = node == out.u or node == out.v
    return max(rows.strength[node] - is_end * out.weight, 1e-12)


@subroutine
def _avoided(out: LeftOut, node: Index) -> int:
    """The neighbour to which a walk may not step from a node, or -1."""
    return out.v if node == out.u else out.u if node == out.v else -1


@subroutine
def _clear(spread: Spread) -> None:
    for step in range(STEPS + 1):
        for k in range(spread.size[step]):
            for channel in range(3):
                spread.mass[step, spread.reached[step, k], channel] = 0
        spread.size[step] = 0
    for k in range(spread.searched[MOST_SEARCHED]):
        spread.depth[spread.searched[k]] = 0


@subroutine
def _step(rows: Rows, out: LeftOut, spread: Spread, step: int) -> None:
    """Fill a step of the spread. From a large hub, walks start to its busiest neighbours only."""
    mass = spread.mass[step]
    reached = spread.reached[step]
    size = np.uint64(0)
    for k in range(spread.size[step - 1]):
        node = np.int64(spread.reached[step - 1, k])
        if step > 1 and _degree(rows, out, node) > rows.largest_relay:
            continue
        strength = _strength(rows, out, node)
        scaled = np.float32(spread.mass[step - 1, node, SCALED] / np.sqrt(strength))
        count = spread.mass[step - 1, node, COUNT]
        best = np.float32(spread.mass[step - 1, node, BEST] / strength)
        avoided = _avoided(out, node)
        end = rows.start[node + 1]
        for edge in range(np.uint64(max(rows.start[node], end - LARGEST_RELAY)), np.uint64(end)):
            other = rows.neighbour[edge]
            if other == avoided:
                continue
            if mass[other, COUNT] == 0:
                reached[size] = other
                size += np.uint64(1)
            mass[other, SCALED] += scaled * rows.weight[edge]
            mass[other, COUNT] += count
            mass[other, BEST] = max(mass[other, BEST], best * rows.weight[edge])
    spread.size[step] = size
    for k in range(size):
        mass[reached[k], SCALED] /= np.sqrt(_strength(rows, out, np.int64(reached[k])))


@subroutine
def _search(rows: Rows, out: LeftOut, spread: Spread, source: Index) -> None:
    """A breadth-first search, as far as its two limits allow."""
    spread.searched[0] = source
    spread.depth[source] = 1
    size = 1
    done = visits = 0
    while done < size < MOST_SEARCHED and visits < MOST_VISITS:
        node = np.int64(spread.searched[done])
        avoided = _avoided(out, node)
        for edge in range(rows.start[node], rows.start[node + 1]):
            other = rows.neighbour[edge]
            visits += 1
            if size == MOST_SEARCHED:
                break
            if other != avoided and not spread.depth[other]:
                spread.depth[other] = spread.depth[node] + 1
                spread.searched[size] = other
                size += 1
        done += 1
    spread.searched[MOST_SEARCHED] = size
    spread.searched[MOST_SEARCHED + 1] = done == size


@subroutine
def _meet(first: Spread, i: int, second: Spread, j: int, channel: int) -> float:
    """The inner product of step i of one spread and step j of another."""
    if first.size[i] > second.size[j]:
        first, i, second, j = second, j, first, i
    total = 0.0
    for k in range(first.size[i]):
        node = first.reached[i, k]
        total += first.mass[i, node, channel] * second.mass[j, node, channel]
    return total


@subroutine
def _likeness(rows: Rows, out: LeftOut, spread: Spread, node: Index) -> float:
    """Jaccard's index of a node and the spread's end."""
    common = spread.mass[2, node, COUNT]
    return common / max(spread.size[1] + _degree(rows, out, node) - common, 1)


@subroutine
def _spread(rows: Rows, out: LeftOut, spread: Spread, source: Index) -> None:
    """Walk and search from one end, and fill the columns that are its own."""
    _clear(spread)
    spread.reached[0, 0] = source
    spread.size[0] = 1
    for channel in range(3):
        spread.mass[0, source, channel] = 1
    for step in range(1, STEPS + 1):
        visits = 0
        for k in range(spread.size[step - 1] if step > LEAST_STEPS else 0):
            visits += _degree(rows, out, np.int64(spread.reached[step - 1, k]))
        if visits > MOST_VISITS:
            break
        _step(rows, out, spread, step)
        spread.size[STEPS + 1] = step
    _search(rows, out, spread, source)

    degree = spread.size[1]
    total = largest = triangles = 0.0
    least = np.inf if degree else 0.0
    for k in range(degree):
        near = _degree(rows, out, np.int64(spread.reached[1, k]))
        total += near
        least = min(least, near)
        largest = max(largest, near)
        triangles += spread.mass[2, spread.reached[1, k], COUNT]
    own = spread.own
    own[0] = _degree(rows, out, source)
    own[1] = _strength(rows, out, source) if degree else 0.0
    own[2] = total / max(degree, 1)
    own[3] = least
    own[4] = largest
    own[5] = triangles / max(degree * (degree - 1), 1)
    for step in range(1, 4):
        own[RETURNS + step - 1] = _meet(spread, step, spread, step, SCALED)
    own[REACHED] = spread.size[2]
    own[REACHED + 1] = spread.size[3]
    is_whole = spread.searched[MOST_SEARCHED + 1]
    own[REACHED + 2] = spread.searched[MOST_SEARCHED] if is_whole else 2 * MOST_SEARCHED
    spread.alike[0] = spread.alike[1] = 1e-12
    for k in range(spread.size[2]):
        if spread.reached[2, k] != source:
            square = _likeness(rows, out, spread, np.int64(spread.reached[2, k])) ** 2
            spread.alike[0] += square
            spread.alike[1] += square * square * square


@subroutine
def _describe_end(rows: Rows, out: LeftOut, end: Spread, other: Spread, row: np.ndarray) -> None:
    for column in range(LIKENESS):
        row[column] = end.own[column]
    best = second = total = squares = powers = 0.0
    for k in range(end.size[1]):
        likeness = _likeness(rows, out, other, np.int64(end.reached[1, k]))
        second = max(second, min(best, likeness))
        best = max(best, likeness)
        total += likeness
        squares += likeness**2
        powers += likeness**6
    row[LIKENESS] = best
    row[LIKENESS + 1] = second
    row[LIKENESS + 2] = total / max(end.size[1], 1)
    row[LIKENESS + 3] = squares / other.alike[0]
    row[LIKENESS + 4] = powers / other.alike[1]


@subroutine
def _describe_walks(
    rows: Rows, out: LeftOut, first: Spread, second: Spread, row: np.ndarray
) -> None:
    """A walk that is too long for the two spreads repeats the one that is two steps shorter."""
    for length in range(2, 2 * STEPS + 1):
        j = min((length + 1) // 2, second.size[STEPS + 1])
        i = min(length - j, first.size[STEPS + 1])
        j = length - i
        is_reached = j <= second.size[STEPS + 1]
        row[length - 2] = _meet(first, i, second, j, SCALED) if is_reached else row[length - 4]
        if length <= 6:
            place = COUNTS + length - 2
            row[place] = _meet(first, i, second, j, COUNT) if is_reached else row[place - 2]
    for step in range(1, 4):
        sizes = first.own[RETURNS + step - 1] * second.own[RETURNS + step - 1]
        cosine = _meet(first, step, second, step, SCALED) / np.sqrt(sizes) if sizes else 0.0
        row[COSINES + step - 1] = cosine
    for length in range(2, 5):
        i = length // 2
        best = 0.0
        for k in range(first.size[i]):
            node = first.reached[i, k]
            best = max(best, first.mass[i, node, BEST] * second.mass[length - i, node, BEST])
        row[STRONGEST + length - 2] = best

    root = np.sqrt(_strength(rows, out, out.u) * _strength(rows, out, out.v))
    row[ALLOCATION] = row[0] * root
    for k in range(first.size[1]):
        node = first.reached[1, k]
        if _degree(rows, out, np.int64(node)) <= rows.largest_relay:
            row[ALLOCATION + 1] += first.mass[1, node, SCALED] * second.mass[2, node, SCALED] * root


@subroutine
def _describe_routes(
    rows: Rows, out: LeftOut, first: Spread, second: Spread, row: np.ndarray
) -> None:
    apart = FAR
    for k in range(second.searched[MOST_SEARCHED]):
        node = second.searched[k]
        if first.depth[node]:
            apart = min(apart, first.depth[node] + second.depth[node] - 2)
    for length in range(2, 2 * STEPS + 1):
        if row[length - 2]:
            apart = min(apart, length)
    row[STEPS_APART] = apart

    n_common = links = least = 0
    for k in range(second.size[1]):
        node = np.int64(second.reached[1, k])
        if not first.mass[1, node, COUNT]:
            continue
        degree = _degree(rows, out, node)
        least = min(least, degree) if n_common else degree
        n_common += 1
        if n_common > MOST_COMMON or degree > rows.largest_relay:
            break
        for edge in range(rows.start[node], rows.start[node + 1]):
            other = rows.neighbour[edge]
            links += first.mass[1, other, COUNT] * second.mass[1, other, COUNT] > 0
    row[AMONG_COMMON] = links / max(min(n_common, MOST_COMMON), 1)
    row[AMONG_COMMON + 1] = least


@subroutine
def _one_of(spreads: Spread, k: int) -> Spread:
    return Spread(
        spreads.reached[k],
        spreads.size[k],
        spreads.mass[k],
        spreads.searched[k],
        spreads.depth[k],
        spreads.own[k],
        spreads.alike[k],
    )


@kernel
def _describe(
    rows: Rows,
    first: np.ndarray,
    second: np.ndarray,
    own: np.ndarray,
    order: np.ndarray,
    spreads: Spread,
    of_pairs: np.ndarray,
    of_ends: np.ndarray,
) -> None:
    """Fill `of_pairs` (pairs, PAIR_COLUMNS) and `of_ends` (2, pairs, END_COLUMNS), which are 0.

    `order` sorts the pairs by their first end, whose spread serves all its non-edges. The first two
    `spreads` are for the two ends, and any further ones for each node's non-edges.
    """
    holds = np.full(len(spreads.own), -1)  # the node that each has spread from, in the whole graph
    for pair in order:
        out = LeftOut(first[pair], second[pair], own[pair])
        are_kept = len(holds) > 2 and not out.weight
        slots = (out.u + 2, out.v + 2) if are_kept else (0, 1)
        for end, slot in ((out.u, slots[0]), (out.v, slots[1])):
            if out.weight or holds[slot] != end:
                _spread(rows, out, _one_of(spreads, slot), end)
                holds[slot] = -1 if out.weight else end
        from_first, from_second = _one_of(spreads, slots[0]), _one_of(spreads, slots[1])
        _describe_walks(rows, out, from_first, from_second, of_pairs[pair])
        _describe_routes(rows, out, from_first, from_second, of_pairs[pair])
        _describe_end(rows, out, from_first, from_second, of_ends[0, pair])
        _describe_end(rows, out, from_second, from_first, of_ends[1, pair])
