"""The numbers of a graph's nodes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np

from .._support.errors import UnknownNode, shown
from .attributes import Node


def numbering(nodes: Iterable[Node]) -> dict[Node, int]:
    return {node: number for number, node in enumerate(nodes)}


def node_numbers(index: Mapping[Node, int], nodes: Iterable[Node], argument: str) -> np.ndarray:
    def number(node: Node) -> int:
        try:
            return index[node]
        except (KeyError, TypeError):
            raise UnknownNode(f"Node {shown(node)} of {argument} is not in G.") from None

    return np.fromiter(map(number, nodes), np.int64)
