"""A network seen as four layers of nodes, X – Y – W – Z."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..._observations.attributes import Node
from ..._observations.nodes import node_numbers
from ..._observations.observations import Observations
from ..._observations.settings import Meaning
from .layers import MATRICES, Layers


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
