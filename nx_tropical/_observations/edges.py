"""Weighted edges between numbered nodes: all that the models know of a graph."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

Pairs = tuple[np.ndarray, np.ndarray]
NO_PAIRS: Pairs = (np.empty(0, np.int64), np.empty(0, np.int64))

# Up to this many zeros are learned from, or so many for each edge; past that, a sample.
MAX_ZEROS = 50_000
ZEROS_PER_EDGE = 2


@dataclass(frozen=True, eq=False)
class Edges:
    """Distinct edges among `n` nodes, sorted by (u, v), with u < v unless they are directed."""

    n: int
    directed: bool
    u: np.ndarray
    v: np.ndarray
    w: np.ndarray

    @classmethod
    def summed(cls, n: int, directed: bool, u: np.ndarray, v: np.ndarray, w: np.ndarray) -> Edges:
        """Edges from any list of them; the weights of repeated ones are added."""
        keys, place = np.unique(pair_keys(n, directed, u, v), return_inverse=True)
        return cls(n, directed, keys // n, keys % n, np.bincount(place, w).astype(float))

    @classmethod
    def shortest(cls, n: int, directed: bool, u: np.ndarray, v: np.ndarray, w: np.ndarray) -> Edges:
        """The same, with the least weight of repeated ones."""
        order = np.argsort(w, kind="stable")
        keys, first = np.unique(pair_keys(n, directed, u, v)[order], return_index=True)
        return cls(n, directed, keys // n, keys % n, w[order][first].astype(float))

    def __len__(self) -> int:
        return len(self.w)

    def __getitem__(self, keep: Any) -> Edges:
        return replace(self, u=self.u[keep], v=self.v[keep], w=self.w[keep])

    @property
    def pairs(self) -> Pairs:
        return self.u, self.v

    @cached_property
    def range(self) -> tuple[float, float]:
        return float(self.w.min()), float(self.w.max())

    @cached_property
    def _keys(self) -> np.ndarray:
        return self.u * self.n + self.v

    def find(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """The position of each pair among the edges, or -1."""
        if not len(self):
            return np.full(len(u), -1)
        keys = pair_keys(self.n, self.directed, u, v)
        place = np.searchsorted(self._keys, keys).clip(max=len(self) - 1)
        return np.where(self._keys[place] == keys, place, -1)

    def weights_of(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """The weight of each pair, or NaN if it is no edge."""
        return np.r_[self.w, np.nan][self.find(u, v)]

    def distinct(self, u: np.ndarray, v: np.ndarray) -> Pairs:
        """Pairs as edges would hold them: each once, in order, and no node with itself."""
        keys = np.sort(pair_keys(self.n, self.directed, u, v)[u != v])
        keys = keys[np.diff(keys, prepend=-1) > 0]  # np.unique hashes, which is many times slower
        return keys // self.n, keys % self.n

    def lacking(self, u: np.ndarray, v: np.ndarray) -> Pairs:
        """The distinct pairs that are not among the edges."""
        pairs = self.distinct(u, v)
        return subset(pairs, self.find(*pairs) < 0)

    def plus(self, pairs: Pairs, weight: float) -> Edges:
        """These edges, and the pairs that are not among them as edges of one weight."""
        new = self.lacking(*pairs)
        weights = np.r_[self.w, np.full(len(new[0]), weight)]
        return Edges.summed(self.n, self.directed, *joined(self.pairs, new), weights)

    def only(self, pairs: Pairs) -> Edges:
        """The pairs as edges of weight 1 among the same nodes."""
        u, v = self.distinct(*pairs)
        return replace(self, u=u, v=v, w=np.ones(len(u)))

    def renumbered(self, place: np.ndarray, n: int) -> Edges:
        """Among n other nodes. `place` has each node's new number, or -1 to leave it out."""
        kept = self[(place[self.u] >= 0) & (place[self.v] >= 0)]
        return Edges.summed(n, self.directed, place[kept.u], place[kept.v], kept.w)

    def random_neighbours(self, nodes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """For each of some nodes that have an edge, the other end of a random one."""
        ends = np.r_[self.u, self.v]
        degree = np.bincount(ends, minlength=self.n)
        chosen = (np.cumsum(degree) - degree)[nodes] + rng.integers(degree[nodes])
        return np.r_[self.v, self.u][np.argsort(ends, kind="stable")[chosen]]

    def block(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The weights from some nodes to others as a matrix, NaN where there is no edge."""
        row_of = places(self.n, rows)
        column_of = places(self.n, columns)
        matrix = np.full((len(rows), len(columns)), np.nan)
        for a, b in ((self.u, self.v), (self.v, self.u))[: 1 if self.directed else 2]:
            inside = (row_of[a] >= 0) & (column_of[b] >= 0)
            matrix[row_of[a[inside]], column_of[b[inside]]] = self.w[inside]
        return matrix

    def split(self) -> Edges:
        """A digraph as a bipartite graph: node i sends, and node n + i receives."""
        return Edges(2 * self.n, False, self.u, self.v + self.n, self.w)

    def undirected(self) -> Edges:
        """The mean of the two directions of each pair."""
        total = Edges.summed(self.n, False, self.u, self.v, self.w)
        return replace(total, w=total.w / np.bincount(total.find(self.u, self.v), None, len(total)))

    def columns(self, sides: np.ndarray) -> np.ndarray:
        """(edges,): the end of each that lies on the smaller side, as a table's columns do."""
        return np.where(smaller_side(sides)[self.u], self.u, self.v)

    def components(self) -> np.ndarray:
        """(nodes,): the number of each node's weakly connected component."""
        from scipy.sparse import coo_array, csgraph  # slow to import

        ends = self.u.astype(np.int32), self.v.astype(np.int32)
        matrix = coo_array((np.ones(len(self)), ends), shape=(self.n, self.n))
        return np.asarray(csgraph.connected_components(matrix, directed=False)[1])

    def role_sums(self, values: np.ndarray | float) -> np.ndarray:
        """(2, nodes): the sum over each node's edges as a source, and as a target.

        In an undirected graph both rows hold the sum over all its edges.
        """
        values = np.broadcast_to(values, len(self))
        sums = np.array([np.bincount(ends, values, self.n) for ends in self.pairs])
        return sums if self.directed else sums + sums[::-1]

    def node_sums(self, at_u: np.ndarray, at_v: np.ndarray) -> np.ndarray:
        """For each node, the sum of what its edges give to it."""
        return np.bincount(self.u, at_u, self.n) + np.bincount(self.v, at_v, self.n)


def smaller_side(sides: np.ndarray) -> np.ndarray:
    return sides if 2 * sides.sum() <= len(sides) else ~sides


def pair_keys(n: int, directed: bool, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """One number for each pair, the same for both ways unless they are directed."""
    return u * n + v if directed else np.minimum(u, v) * n + np.maximum(u, v)


def places(n: int, nodes: np.ndarray) -> np.ndarray:
    """For each of n nodes, its position in `nodes`, or -1."""
    result = np.full(n, -1)
    result[nodes] = np.arange(len(nodes))
    return result


@dataclass(frozen=True, eq=False)
class AllPairs:
    """Every pair that could meet: of all nodes, or across two sides."""

    sides: np.ndarray | None
    impossible: Edges

    @property
    def n(self) -> int:
        return self.impossible.n

    @cached_property
    def _excluded(self) -> Edges:
        return self.impossible[self._are_across(self.impossible.pairs)]

    def _are_across(self, pairs: Pairs) -> np.ndarray:
        u, v = pairs
        return u != v if self.sides is None else self.sides[u] != self.sides[v]

    def count_pairs(self) -> int:
        if self.sides is None:
            count = self.n * (self.n - 1) // 2
        else:
            count = int(self.sides.sum()) * int((~self.sides).sum())
        return count * (2 if self.impossible.directed else 1) - len(self._excluded)

    def pairs(self) -> Pairs:
        """An undirected pair comes once."""
        if self.sides is None:
            u, v = np.triu_indices(self.n, 1)
        else:
            u, v = product_pairs(np.flatnonzero(~self.sides), np.flatnonzero(self.sides))
        pairs = joined((u, v), (v, u)) if self.impossible.directed else (u, v)
        return subset(pairs, self.impossible.find(*pairs) < 0)

    def partners(self) -> np.ndarray:
        """(2, nodes): how many nodes each can be paired with, as a source and as a target."""
        if self.sides is None:
            others = np.full(self.n, self.n - 1)
        else:
            others = np.where(self.sides, np.sum(~self.sides), np.sum(self.sides))
        return others - self._excluded.role_sums(1.0)

    def covers(self, pairs: Pairs) -> np.ndarray:
        """A pair within one side is not offered, but may be asked for."""
        return np.ones(len(pairs[0]), bool)

    def crossing(self, pairs: Pairs) -> np.ndarray:
        """Which of the pairs are among those counted."""
        return self._are_across(pairs) & (self.impossible.find(*pairs) < 0)

    def sample(self, count: int, rng: np.random.Generator) -> Pairs:
        """Up to `count` random pairs, among which some may repeat or join a node to itself."""
        if self.sides is None:
            pairs = rng.integers(self.n, size=count), rng.integers(self.n, size=count)
        else:
            u = rng.choice(np.flatnonzero(self.sides), count)
            v = rng.choice(np.flatnonzero(~self.sides), count)
            turned = rng.random(count) < 0.5
            pairs = np.where(turned, v, u), np.where(turned, u, v)
        return subset(pairs, self.impossible.find(*pairs) < 0)


def product_pairs(rows: np.ndarray, columns: np.ndarray) -> Pairs:
    return np.repeat(rows, len(columns)), np.tile(columns, len(rows))


def joined(*parts: Pairs) -> Pairs:
    return np.concatenate([u for u, _ in parts]), np.concatenate([v for _, v in parts])


def subset(pairs: Pairs, keep: Any) -> Pairs:
    return pairs[0][keep], pairs[1][keep]


@dataclass(frozen=True, eq=False)
class Measurements:
    """The weights that a model learns from."""

    edges: Edges
    counts: np.ndarray  # how many pairs each edge stands for; above 1 in a sample of the zeros

    @property
    def mean(self) -> float:
        return float(np.average(self.edges.w, weights=self.counts))

    def plus(self, pairs: Pairs) -> Measurements:
        """With some more pairs, as zeros that stand for themselves."""
        edges = self.edges.plus(pairs, 0.0)
        return Measurements(edges, np.r_[self.counts, 1.0][self.edges.find(*edges.pairs)])


def with_zeros(
    known: Edges, unknown: Pairs, everyone: AllPairs, rng: np.random.Generator
) -> Measurements:
    """The known edges, together with the pairs that are neither known nor unknown."""
    taken = known.plus(unknown, 0.0)
    n_pairs = everyone.count_pairs()
    wanted = max(MAX_ZEROS, ZEROS_PER_EDGE * len(known))
    if n_pairs <= 2 * (len(taken) + wanted):
        candidates = everyone.pairs()
    else:
        candidates = known.distinct(*everyone.sample(2 * wanted, rng))
    chosen = np.flatnonzero(taken.find(*candidates) < 0)
    if len(chosen) > wanted:  # else no chance is used, so zeros give one fit, listed or not
        chosen = rng.permutation(chosen)[:wanted]
    edges = known.plus(subset(candidates, chosen), 0.0)
    n_zeros = n_pairs - everyone.crossing(taken.pairs).sum()
    zeros_each = max(n_zeros / max(len(chosen), 1), 1)
    return Measurements(edges, np.where(known.find(*edges.pairs) < 0, zeros_each, 1.0))
