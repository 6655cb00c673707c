"""A graph as the rows of a labelled matrix."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx

from ..._observations.attributes import Node
from ..._observations.effort import EFFORT
from ..._observations.held_out import HELD_OUT
from ..._observations.kinds import WEIGHT_KIND, noted_kind
from ..._observations.logs import IN_PERIODS
from ..._observations.pairs import impossible_in
from ..._observations.provenance import is_estimate
from ..._observations.surveys import ASKED
from ..marks import IMPOSSIBLE_CELL

UNKNOWN = "NA"
DIRECTED_CORNER = "source/target"
PLAIN_CORNER = "node"
TWO_MODE_CORNER = "row/column"


def is_corner(cell: str) -> bool:
    return cell.partition(": ")[0] in (DIRECTED_CORNER, PLAIN_CORNER)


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
        roles = DIRECTED_CORNER if self._hides_direction() else None
        if self.rows != self.columns and all(str(node).isdigit() for node in self.rows):
            roles = TWO_MODE_CORNER  # or the labels would pass for a column of an edge table
        yield [self.corner(roles), *self.columns]
        for u in self.rows:
            neighbours = {u: {"weight": 0}} | dict(self.G.adj[u].items())
            cells = {v: cell(neighbours.get(v)) for v in self.columns}
            cells |= {v: impossible for v in self.apart.adj.get(u, ()) if v in cells}
            yield [u, *cells.values()]

    def corner(self, roles: str | None) -> str | None:
        """It names the kind of weight, if that was stated."""
        kind = noted_kind(self.G, "weight")
        return roles if kind is None else f"{roles or PLAIN_CORNER}: {kind.name}"

    @cached_property
    def apart(self) -> nx.Graph:
        return self.G.__class__(impossible_in(self.G))

    @cached_property
    def _is_unweighted(self) -> bool:
        return all(w is None for *_, w in self.G.edges(data="weight"))

    def beyond_cells(self, *, marks_estimates: bool) -> str | None:
        """What a later answer depends on and the cells cannot hold, if anything."""
        G, edges = self.G, [data for *_, data in self.G.edges(data=True)]
        has_estimates = any(map(is_estimate, edges))
        found = {
            "which weights are estimates": has_estimates and not marks_estimates,
            "the probabilities of links": has_estimates and self._is_unweighted,
            "the effort": any(EFFORT in data or IN_PERIODS in data for data in edges),
            "who was asked": ASKED in G.graph,
            "the pairs that were held out": HELD_OUT in G.graph,
            "the two sides": self.rows == self.columns
            and len({x for _, x in G.nodes(data="bipartite")} - {None}) > 1,
        }
        return next((what for what, is_there in found.items() if is_there), None)

    def weights(self) -> Iterator[list[Any]]:
        return self.table(self.weight)

    def weight(self, data: dict[str, Any] | None) -> Any:
        if data is None:
            return UNKNOWN if self._absent == "unknown" else 0
        return data.get("weight", 1 if self._is_unweighted else UNKNOWN)

    @cached_property
    def _absent(self) -> str:
        """Where zeros are listed as edges, a pair without an edge is not one of them."""
        lists_zeros = any(w == 0 and u != v for u, v, w in self.G.edges(data="weight"))
        is_table = lists_zeros or self.G.graph.get(WEIGHT_KIND) in ("distance", "share")
        return str(self.G.graph.get("absent", "unknown" if is_table else "zero"))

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
