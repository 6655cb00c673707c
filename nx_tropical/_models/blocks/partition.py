"""A network seen as four layers of nodes, X – Y – W – Z, and the six blocks between them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..._observations.attributes import Node
from ..._observations.edges import Edges, Pairs, places, product_pairs
from ..._observations.observations import Observations
from ..._observations.pairs import node_numbers
from ..._observations.settings import Meaning
from ..._support import checks
from ...factorization._annealing import SPANS, Span
from ...factorization._descent import Factors
from ...factorization._result import multiply

#: The layers that each matrix joins, as positions in (X, Y, W, Z).
MATRICES = {"G1": (0, 1), "S": (1, 2), "G2": (2, 3), "R": (0, 3)}
STRAY_SHARE = 0.02  # of the edges; a society in four random sets has a third of them within one


@dataclass(frozen=True, eq=False)
class Layers:
    """The node numbers of X, Y, W and Z. A latent layer has a size but no numbers."""

    nodes: tuple[np.ndarray, ...]
    sizes: tuple[int, ...]
    n: int
    directed: bool

    def matrices(self, known: Edges | Observations) -> list[np.ndarray]:
        """G1, S, G2 and R as far as the edges give them."""
        for name, (a, b) in MATRICES.items():
            checks.block_size(name, self.sizes[a], self.sizes[b])
        return [self.block(known, span) for span in MATRICES.values()]

    @property
    def is_latent(self) -> bool:
        return not len(self.nodes[1])

    def block(self, edges: Edges | Observations, span: Span) -> np.ndarray:
        a, b = span
        if len(self.nodes[a]) and len(self.nodes[b]):
            return edges.block(self.nodes[a], self.nodes[b])
        return np.full((self.sizes[a], self.sizes[b]), np.nan)

    def layer_of_nodes(self) -> np.ndarray:
        """(nodes,): from 0 to 3, or -1 for a node in no set."""
        layer = np.full(self.n, -1)
        for number, nodes in enumerate(self.nodes):
            layer[nodes] = number
        return layer

    def are_roles(self, known: Edges) -> bool:
        """Whether hardly any edge lies within a set, unlike in a society that is cut in four."""
        layer = self.layer_of_nodes()
        within = (layer[known.u] == layer[known.v]) & (layer[known.u] >= 0) & (known.w != 0)
        return not self.is_latent and bool(within.mean() < STRAY_SHARE)

    def count_pairs(self) -> int:
        if np.array_equal(self.nodes[0], self.nodes[3]):
            return self.n * (self.n - 1) // (1 if self.directed else 2)
        return sum(len(self.nodes[a]) * len(self.nodes[b]) for a, b in SPANS)

    def pairs(self) -> Pairs:
        u, v = zip(*(product_pairs(self.nodes[a], self.nodes[b]) for a, b in SPANS), strict=True)
        return np.concatenate(u), np.concatenate(v)

    def _cells(self, u: np.ndarray, v: np.ndarray) -> Iterator[tuple[int, np.ndarray, Pairs]]:
        """For each block, the pairs in it and their rows and columns. A pair comes up once."""
        place = [places(self.n, nodes) for nodes in self.nodes]
        free = u != v
        for source, target in ((u, v), (v, u))[: 1 if self.directed else 2]:
            for block, (a, b) in enumerate(SPANS):
                rows = place[a][source]
                columns = place[b][target]
                inside = free & (rows >= 0) & (columns >= 0)
                free = free & ~inside
                yield block, inside, (rows[inside], columns[inside])

    def block_of(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Each pair's position in SPANS, or -1."""
        blocks = np.full(len(u), -1)
        for block, inside, _ in self._cells(u, v):
            blocks[inside] = block
        return blocks

    def covers(self, pairs: Pairs) -> np.ndarray:
        return self.block_of(*pairs) >= 0

    def entries(
        self, matrices: Mapping[Span, np.ndarray], u: np.ndarray, v: np.ndarray
    ) -> np.ndarray:
        """Each pair's entry in the matrix between its two layers, or NaN if there is none."""
        values = np.full(len(u), np.nan)
        for block, inside, cells in self._cells(u, v):
            if SPANS[block] in matrices:
                values[inside] = matrices[SPANS[block]][cells]
        return values

    def raw(self, factors: Factors, semiring: str, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Each pair's entry of the product of the factors between its layers, or NaN."""
        values = np.full(len(u), np.nan)
        for block, inside, cells in self._cells(u, v):
            if inside.any():
                values[inside] = multiply(factors[slice(*SPANS[block])], semiring)[cells]
        return values


@dataclass(frozen=True)
class LatentNode:
    """An inner node that is not in the graph, and equal to no node that is."""

    layer: str
    number: int

    def __repr__(self) -> str:
        return f"<{self.layer}{self.number}>"


def latent_layers(r1: int, r2: int) -> tuple[tuple[Node, ...], tuple[Node, ...]]:
    """Y and W of these sizes."""
    return tuple(LatentNode("y", k) for k in range(r1)), tuple(
        LatentNode("w", k) for k in range(r2)
    )


@dataclass(frozen=True, eq=False, repr=False)
class FourPartition:
    """Four sets of nodes and the known weights between them; see :func:`four_partition`.

    It iterates over the four sets, as NetworkX's partitions do.

    Attributes
    ----------
    X, Y, W, Z : tuple
        The nodes of each layer, in the order of the arrays' rows and columns.
    G1, S, G2, R : ndarray
        The weights X–Y, Y–W, W–Z and X–Z; read-only, NaN where none is known.
    """

    X: tuple[Node, ...]
    Y: tuple[Node, ...]
    W: tuple[Node, ...]
    Z: tuple[Node, ...]
    G1: np.ndarray
    S: np.ndarray
    G2: np.ndarray
    R: np.ndarray
    _meaning: Meaning = field(default=Meaning(), kw_only=True)  # what the next step takes over

    def __post_init__(self) -> None:
        for name in MATRICES:
            getattr(self, name).setflags(write=False)

    @property
    def sets(self) -> tuple[tuple[Node, ...], ...]:
        """``(X, Y, W, Z)``."""
        return self.X, self.Y, self.W, self.Z

    def __iter__(self) -> Iterator[tuple[Node, ...]]:
        return iter(self.sets)

    def __len__(self) -> int:
        return len(self.sets)

    @property
    def latent(self) -> bool:
        """Whether Y and W hold latent nodes, which print as ``<y0>``, ``<w0>`` and so on."""
        return isinstance(self.Y[0], LatentNode)

    @property
    def mu(self) -> float:
        """The outer sets' share of the nodes in all four."""
        outer = len({*self.X, *self.Z})
        return outer / (outer + len(self.Y) + len(self.W))

    def __repr__(self) -> str:
        sizes = ", ".join(f"{len(s)} in {name}" for name, s in zip("XYWZ", self.sets, strict=True))
        return f"<FourPartition: {sizes}{'; Y and W are latent' if self.latent else ''}>"


def with_blocks(observations: Observations, sets: Sequence[Sequence[Node]]) -> FourPartition:
    """The partition into these sets, with the weights that the observations hold."""
    X, Y, W, Z = map(tuple, sets)
    layers = numbered(observations.index, observations.directed, sets)
    G1, S, G2, R = layers.matrices(observations)
    return FourPartition(X, Y, W, Z, G1, S, G2, R)


def numbered(index: dict[Node, int], directed: bool, sets: Sequence[Sequence[Node]]) -> Layers:
    real = [() if isinstance(nodes[0], LatentNode) else nodes for nodes in sets]
    numbers = tuple(node_numbers(index, nodes, "parts") for nodes in real)
    return Layers(numbers, tuple(map(len, sets)), len(index), directed)
