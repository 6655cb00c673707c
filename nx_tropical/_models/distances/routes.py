"""What the triangle inequality makes of the measured distances: two bounds on each pair."""

from __future__ import annotations

from functools import cached_property
from typing import Protocol

import numpy as np

from ..._observations.edges import Edges
from ...algebra._closure import closure
from ...algebra._products import product
from .search import SearchedRoutes

MOST_NODES = 2500  # of a table of all routes, whose cost is cubic; past that, routes are searched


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
    def longest(self) -> np.ndarray:
        return closure(self.measured(np.inf))

    @cached_property
    def beyond(self) -> np.ndarray:
        """The lower bounds from each node's own distances: max over b of w(u, b) − route(v, b)."""
        return product(self.measured(-np.inf), -self.longest.T, 1.0, 1)

    @cached_property
    def shortest(self) -> np.ndarray:
        """Max over measured (a, b) of w(a, b) − route(a, u) − route(v, b)."""
        return np.maximum(product(-self.longest.T, self.beyond, 1.0, 1), 0)

    def upper(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return np.asarray(self.longest[u, v], float)

    def lower(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return np.asarray(self.shortest[u, v], float)

    def from_node(self, node: int) -> np.ndarray:
        return np.asarray(self.longest[node], float)
