"""Compiled walks of two steps between the ends of a pair."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..._runtime.compiling import kernel, subroutine

# A walk follows only so many of a node's strongest edges, so a hub costs no more than this.
MAX_NEIGHBOURS = 128


class Column(IntEnum):
    """What a walk from the near end of a pair to its far end finds out.

    Kernels index with ``.value``, since numba before 0.68 takes no member of an enum as an index.
    """

    COMMON = 0  # the number of common neighbours
    COMMON_SHARE = 1  # their share of the neighbours of either end
    RARE_COMMON = 2  # each counted as one over its degree
    COSINE = 3  # of the two ends' weights
    FLOW = 4  # two-step paths, each over its middle node's strength
    WIDEST_PATH = 5  # the strongest two-step path, by its weaker edge
    SHORTEST_PATH = 6
    LARGEST_GAP = 7  # between the two edges of a path
    SQUARED_GAP = 8  # the mean over the paths
    COVARIANCE = 9  # of the two ends' weights, beyond node strengths
    # The rest are about the near end.
    MEAN_TO_COMMON = 10
    LARGEST_TO_COMMON = 11
    NEIGHBOURS_SHARED = 12
    STRENGTH_SHARED = 13
    CLOSEST_NEIGHBOURS = 14  # the far end's mean weight to the near end's strongest partners


class Adjacency(NamedTuple):
    """Each node's edges in a row, the strongest first. An edge stands in the rows of both ends."""

    start: np.ndarray  # (nodes + 1,): where each row begins
    neighbour: np.ndarray  # (2 · edges,), as are the next three
    weight: np.ndarray
    root: np.ndarray  # of the weight, so that no one edge drowns the rest
    surprise: np.ndarray  # the root, less what node offsets predict
    size: np.ndarray  # (nodes,): the sum of the sizes of a node's weights


def walk(graph: Adjacency, near: np.ndarray, far: np.ndarray) -> np.ndarray:
    """(len(Column), pairs): the features of the two-step paths between each pair's ends."""
    rows = np.zeros((len(near), len(Column)), np.float32)
    _walk(graph, near, far, np.argsort(near), np.full(len(graph.size), -1), rows)
    return np.ascontiguousarray(rows.T)


@subroutine
def strongest_edges(graph: Adjacency, node: int) -> range:
    first = graph.start[node]
    return range(first, min(graph.start[node + 1], first + MAX_NEIGHBOURS))


@subroutine
def _degree(graph: Adjacency, node: int) -> int:
    return graph.start[node + 1] - graph.start[node]


@subroutine
def _common_neighbours(
    graph: Adjacency, u: int, v: int, edge_to: np.ndarray, row: np.ndarray
) -> None:
    """Fill the columns that come from the paths u – middle – v."""
    count = rare = products = flow = widest = largest_gap = squared_gaps = covariance = 0.0
    near_total = near_largest = shared = closeness = close_weight = 0.0
    shortest = np.inf
    for far_edge in strongest_edges(graph, v):
        middle = graph.neighbour[far_edge]
        near_edge = edge_to[middle]
        if near_edge < graph.start[u]:
            continue
        near = graph.weight[near_edge]
        far = graph.weight[far_edge]
        product = graph.root[near_edge] * graph.root[far_edge]
        count += 1
        rare += 1 / _degree(graph, middle)
        products += product
        flow += product / graph.size[middle]
        widest = max(widest, min(near, far))
        shortest = min(shortest, near + far)
        largest_gap = max(largest_gap, abs(near - far))
        squared_gaps += (graph.root[near_edge] - graph.root[far_edge]) ** 2
        covariance += graph.surprise[near_edge] * graph.surprise[far_edge]
        near_total += near
        near_largest = max(near_largest, near)
        shared += min(near, far)
        closeness += near * near
        close_weight += near * near * far

    # The small constants are priors, which a mean of few paths stays close to.
    row[Column.COMMON.value] = count
    row[Column.COMMON_SHARE.value] = count / (_degree(graph, u) + _degree(graph, v) - count + 1)
    row[Column.RARE_COMMON.value] = rare
    row[Column.COSINE.value] = products / np.sqrt(graph.size[u] * graph.size[v])
    row[Column.FLOW.value] = flow
    row[Column.WIDEST_PATH.value] = widest
    row[Column.SHORTEST_PATH.value] = shortest if count else 0.0
    row[Column.LARGEST_GAP.value] = largest_gap
    row[Column.SQUARED_GAP.value] = (squared_gaps + 0.3) / (count + 1)
    row[Column.COVARIANCE.value] = covariance / (count + 3)
    row[Column.MEAN_TO_COMMON.value] = near_total / max(count, 1.0)
    row[Column.LARGEST_TO_COMMON.value] = near_largest
    row[Column.NEIGHBOURS_SHARED.value] = count / (_degree(graph, u) + 1)
    row[Column.STRENGTH_SHARED.value] = shared / graph.size[u]
    row[Column.CLOSEST_NEIGHBOURS.value] = (close_weight + 0.01) / (closeness + 0.01)


@kernel
def _walk(
    graph: Adjacency,
    near: np.ndarray,
    far: np.ndarray,
    order: np.ndarray,
    edge_to: np.ndarray,
    rows: np.ndarray,
) -> None:
    """Fill `rows` (pairs, len(Column)). `order` sorts the pairs by their near end.

    `edge_to` (nodes,) takes the edge from the near end to each node. That end only rises, so an
    entry before its row is stale, and nothing has to be erased.
    """
    current = -1
    for pair in order:
        if near[pair] != current:
            current = near[pair]
            for edge in range(graph.start[current], graph.start[current + 1]):
                edge_to[graph.neighbour[edge]] = edge
        _common_neighbours(graph, current, far[pair], edge_to, rows[pair])
