"""What the triangle inequality makes of the measured distances: two bounds on each pair.

A small network gets a table of all routes. In a large one, each pair gets an A* search with a limit
on its work, guided by the routes from a few hubs. That finds a real route, if not the shortest.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from .._runtime.compiling import kernel, subroutine
from .._runtime.parallel import checkpoint
from ..algebra._closure import closure, relax_rows
from ..algebra._products import product
from .edges import Edges, Pairs, joined

HUBS = 8
MOST_ARCS = 6000  # that one search may follow
HASTE = 1.1  # the weight of the remaining way; above 1, it trades the very best route for speed
MOST_PARTNERS = 256  # of one end, that are tried for a lower bound
PAIRS_AT_ONCE = 4096  # between two looks at Ctrl-C

SPARSE = 0.03  # of all cells are measured, under which a product goes edge by edge
MOST_NODES = 2500  # of a table of all routes, whose cost is cubic; past that, routes are searched


class Arcs(NamedTuple):
    start: np.ndarray  # (nodes + 1,)
    head: np.ndarray  # (arcs,), rising within a row
    length: np.ndarray  # (arcs,)

    @classmethod
    def of(cls, edges: Edges, *, backwards: bool = False) -> Arcs:
        """An undirected edge is an arc each way."""
        u, v = edges.pairs[::-1] if backwards else edges.pairs
        w = edges.w
        if not edges.directed:
            u, v, w = np.r_[u, v], np.r_[v, u], np.r_[w, w]
        order = np.argsort(u * edges.n + v)
        return cls(np.r_[0, np.cumsum(np.bincount(u, minlength=edges.n))], v[order], w[order])


@subroutine
def length_of(arcs: Arcs, u: int, v: int) -> float:
    """Of the arc from u to v, or inf."""
    low = arcs.start[u]
    high = arcs.start[u + 1]
    while low < high:
        middle = (low + high) // 2
        if arcs.head[middle] < v:
            low = middle + 1
        else:
            high = middle
    is_there = low < arcs.start[u + 1] and arcs.head[low] == v
    return float(arcs.length[low]) if is_there else np.inf


def spread_out(
    from_node: Callable[[int], np.ndarray], edges: Edges, count: int
) -> dict[int, np.ndarray]:
    """Hubs with their routes. Each is the node that lies farthest from those before it."""
    degrees = edges.role_sums(1.0)[0]
    rows = {int(degrees.argmax()): from_node(int(degrees.argmax()))}
    nearest = next(iter(rows.values())).copy()
    while len(rows) < count:
        checkpoint()
        is_left = degrees > 0
        is_left[list(rows)] = False
        if not is_left.any():
            break
        # Every other hub may open a new component, so that many small ones do not take them all.
        unreached = np.inf if len(rows) % 2 else 0
        far = np.where(np.isinf(nearest), unreached, nearest)
        hub = int(np.where(is_left, far, -1).argmax())
        rows[hub] = from_node(hub)
        nearest = np.minimum(nearest, rows[hub])
    return rows


def as_matrix(edges: Edges) -> sparse.csr_array:
    """The edges for `csgraph`, which takes a stored 0 for an edge and wants short indices."""
    u, v = (ends.astype(np.int32) for ends in edges.pairs)
    return sparse.csr_array((edges.w, (u, v)), shape=(edges.n, edges.n))


def shortest_route(edges: Edges, source: int, target: int) -> np.ndarray:
    """The nodes of the shortest route, or none if there is no route."""
    from scipy.sparse import csgraph  # slow to import

    lengths, before = csgraph.dijkstra(
        as_matrix(edges), edges.directed, indices=source, return_predecessors=True
    )
    nodes = [target] if np.isfinite(lengths[target]) else []
    while nodes and nodes[-1] != source:
        nodes.append(before[nodes[-1]])
    return np.array(nodes[::-1], np.int64)


def _dijkstra(arcs: Arcs, source: int) -> np.ndarray:
    """(nodes,): the length of the shortest route to each node."""
    from scipy.sparse import csgraph  # slow to import

    n = len(arcs.start) - 1
    rows = (arcs.length, arcs.head.astype(np.int32), arcs.start.astype(np.int32))
    return np.asarray(csgraph.dijkstra(sparse.csr_array(rows, shape=(n, n)), indices=source))


class SearchedRoutes:
    def __init__(self, edges: Edges) -> None:
        self._edges = edges
        self._out = Arcs.of(edges)
        self._in = Arcs.of(edges, backwards=True) if edges.directed else self._out

    def from_node(self, node: int) -> np.ndarray:
        return _dijkstra(self._out, node)

    @cached_property
    def _hubs(self) -> tuple[np.ndarray, np.ndarray]:
        """Two arrays (nodes, hubs): the routes from the hubs, and to them."""
        rows = spread_out(self.from_node, self._edges, HUBS)
        from_hubs = np.column_stack(list(rows.values()))
        if not self._edges.directed:
            return from_hubs, from_hubs
        return from_hubs, np.column_stack([_dijkstra(self._in, hub) for hub in rows])

    def upper(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        if not self._edges.directed:  # the same route for both orders
            u, v = np.minimum(u, v), np.maximum(u, v)
        found = np.empty(len(u))
        reached = np.full(self._edges.n, np.inf)
        for first in range(0, len(u), PAIRS_AT_ONCE):
            checkpoint()
            batch = slice(first, first + PAIRS_AT_ONCE)
            found[batch] = _searched(self._out, *self._hubs, u[batch], v[batch], reached)
        return found

    def lower(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return np.maximum(_differences(self._out, u, v), _differences(self._in, v, u))


@subroutine
def _at_least(from_hubs: np.ndarray, to_hubs: np.ndarray, u: int, v: int) -> float:
    """No route from u to v is shorter. A NaN, from two nodes that a hub misses, is passed over."""
    least = 0.0
    for hub in range(from_hubs.shape[1]):
        if from_hubs[v, hub] - from_hubs[u, hub] > least:
            least = from_hubs[v, hub] - from_hubs[u, hub]
        if to_hubs[u, hub] - to_hubs[v, hub] > least:
            least = to_hubs[u, hub] - to_hubs[v, hub]
    return least


@kernel
def _searched(
    arcs: Arcs,
    from_hubs: np.ndarray,
    to_hubs: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
    reached: np.ndarray,
) -> np.ndarray:
    """The shortest route found for each pair. `reached` (nodes,) is all inf, and is left so."""
    found = np.empty(len(u))
    for pair in range(len(u)):
        target = v[pair]
        best = np.inf
        followed = 0
        reached[u[pair]] = 0
        touched = [u[pair]]
        heap = [(0.0, 0.0, u[pair])]
        while heap and heap[0][0] < best and followed < MOST_ARCS:
            _, way, node = heapq.heappop(heap)
            if way > reached[node]:
                continue
            best = min(best, way + length_of(arcs, node, target))
            for hub in range(from_hubs.shape[1]):
                best = min(best, way + to_hubs[node, hub] + from_hubs[target, hub])
            last = min(arcs.start[node + 1], arcs.start[node] + MOST_ARCS)
            followed += last - arcs.start[node]
            for arc in range(arcs.start[node], last):
                head = arcs.head[arc]
                onward = way + arcs.length[arc]
                if onward < min(reached[head], best):
                    reached[head] = onward
                    touched.append(head)
                    rest = _at_least(from_hubs, to_hubs, head, target)
                    heapq.heappush(heap, (onward + HASTE * rest, onward, head))
        for node in touched:
            reached[node] = np.inf
        found[pair] = best
    return found


@kernel
def _differences(arcs: Arcs, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """For each pair the largest w(u, x) − w(v, x) over the partners x of both, or 0."""
    found = np.zeros(len(u))
    for pair in range(len(u)):
        first = arcs.start[u[pair]]
        for arc in range(first, min(arcs.start[u[pair] + 1], first + MOST_PARTNERS)):
            difference = arcs.length[arc] - length_of(arcs, v[pair], arcs.head[arc])
            found[pair] = max(found[pair], difference)
    return found


class Routes(Protocol):
    def upper(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """The length of the shortest measured route, or inf."""

    def lower(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """The least distance that would make no shortcut for a measured one."""

    def from_node(self, node: int) -> np.ndarray:
        """(nodes,): the upper bound to every node."""


def routes_of(edges: Edges, dtype: type = np.float64) -> Routes:
    return TableOfRoutes(edges, dtype) if edges.n <= MOST_NODES else SearchedRoutes(edges)


class TableOfRoutes:
    def __init__(self, edges: Edges, dtype: type = np.float64) -> None:
        self._edges = edges
        self._dtype = dtype
        self.directed = edges.directed

    def with_more(self, pairs: Pairs, lengths: np.ndarray) -> TableOfRoutes:
        """The table with further pairs taken as measured."""
        edges = self._edges
        ends = joined(edges.pairs, pairs)
        return TableOfRoutes(Edges.summed(edges.n, edges.directed, *ends, np.r_[edges.w, lengths]))

    def measured(self, unknown: float) -> np.ndarray:
        """(nodes, nodes), with 0 on the diagonal."""
        edges = self._edges
        table: np.ndarray = np.full((edges.n, edges.n), unknown, self._dtype)
        table[edges.u, edges.v] = edges.w
        if not edges.directed:
            table[edges.v, edges.u] = edges.w
        np.fill_diagonal(table, 0)
        return table

    @cached_property
    def upper_bound(self) -> np.ndarray:
        return closure(self.measured(np.inf))

    @cached_property
    def row_bound(self) -> np.ndarray:
        """The lower bounds from each node's own distances: max over b of w(u, b) − route(v, b)."""
        edges, back = self._edges, np.ascontiguousarray(self.upper_bound.T)
        if len(edges) > SPARSE * edges.n**2:
            return product(self.measured(-np.inf), -back, 1.0, 1)
        u, b = edges.pairs if edges.directed else joined(edges.pairs, (edges.v, edges.u))
        bounds = back.copy()  # from the diagonal
        relax_rows(bounds, back, u, b, -np.resize(edges.w, len(u)).astype(back.dtype))
        return np.negative(bounds, out=bounds)

    @cached_property
    def lower_bound(self) -> np.ndarray:
        """Max over measured (a, b) of w(a, b) − route(a, u) − route(v, b)."""
        return np.maximum(product(-self.upper_bound.T, self.row_bound, 1.0, 1), 0)

    def upper(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return np.asarray(self.upper_bound[u, v], float)

    def lower(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        rows, place = np.unique(u, return_inverse=True)
        if 2 * len(rows) > self._edges.n or not len(u):
            return np.asarray(self.lower_bound[u, v] if len(u) else u, float)
        some = product(np.ascontiguousarray(-self.upper_bound.T[rows]), self.row_bound, 1.0, 1)
        return np.maximum(some[place, v], 0, dtype=float)

    def from_node(self, node: int) -> np.ndarray:
        return np.asarray(self.upper_bound[node], float)
