"""A graph as the rows of a labelled matrix."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx

from ..._observations.attributes import Node
from ..._observations.pairs import impossible_in
from ..marks import IMPOSSIBLE_CELL

UNKNOWN = "NA"
DIRECTED_CORNER = "source/target"


@dataclass(frozen=True, eq=False)
class Matrix:
    G: nx.Graph
    rows: list[Node]
    columns: list[Node]

    @classmethod
    def of(cls, G: nx.Graph) -> Matrix:
        """Square, or for an undirected bipartite graph one side by the other."""
        sides = nx.get_node_attributes(G, "bipartite")
        kinds = sorted({str(side) for side in sides.values()})
        is_two_mode = len(sides) == len(G) and len(kinds) == 2 and not G.is_directed()
        if is_two_mode and all(sides[u] != sides[v] for u, v in G.edges()):
            rows, columns = ([node for node in G if str(sides[node]) == kind] for kind in kinds)
            return cls(G, rows, columns)
        return cls(G, list(G), list(G))

    def table(
        self, cell: Callable[[dict[str, Any] | None], Any], impossible: str | None = IMPOSSIBLE_CELL
    ) -> Iterator[list[Any]]:
        """The labels, and for each pair what `cell` makes of its edge's attributes or of None."""
        yield [DIRECTED_CORNER if self._hides_direction() else None, *self.columns]
        apart = self.G.__class__(impossible_in(self.G))
        for u in self.rows:
            neighbours = {u: {"weight": 0}} | dict(self.G.adj[u].items())
            cells = {v: cell(neighbours.get(v)) for v in self.columns}
            cells |= {v: impossible for v in apart.adj.get(u, ()) if v in cells}
            yield [u, *cells.values()]

    def weights(self) -> Iterator[list[Any]]:
        return self.table(self.weight)

    def weight(self, data: dict[str, Any] | None) -> Any:
        if data is None:
            return UNKNOWN if self._absent == "unknown" else 0
        return data.get("weight", UNKNOWN)

    @cached_property
    def _absent(self) -> str:
        """Where zeros are listed as edges, a pair without an edge is not one of them."""
        lists_zeros = any(w == 0 and u != v for u, v, w in self.G.edges(data="weight"))
        return str(self.G.graph.get("absent", "unknown" if lists_zeros else "zero"))

    def _hides_direction(self) -> bool:
        """Whether the cells of a digraph would be read as those of an undirected graph."""
        if not self.G.is_directed():
            return False
        place = {node: k for k, node in enumerate(self.rows)}
        weights = {(u, v): w for u, v, w in self.G.edges(data="weight") if w and u != v}
        one_triangle = len({place[u] < place[v] for u, v in weights}) < 2
        return one_triangle or all(
            self.G.get_edge_data(v, u, {"weight": 0}).get("weight", w) == w
            for (u, v), w in weights.items()
        )
