"""Each node's arcs in a row, as the compiled searches read them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._observations.edges import Edges
from ..._runtime.compiling import subroutine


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
