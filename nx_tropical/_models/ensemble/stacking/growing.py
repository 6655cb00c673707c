"""The kernel that grows one extremely randomised tree.

At each node some features are drawn, each with one threshold between its least and its largest
value there. The split that lowers the weighted squared error most is taken.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...._runtime.compiling import kernel, subroutine
from ...._runtime.simd import load, total, where_at_most

LANES = 16  # of float32 in a vector; the arrays of rows are padded with so many
CONSTANT = 1e-7  # the range under which a feature cannot split a node
MULTIPLIER = np.uint64(6364136223846793005)  # of Knuth's linear congruential generator
INCREMENT = np.uint64(1442695040888963407)


class Bag(NamedTuple):
    """The rows to learn from. The kernel reorders them, so that each node's rows lie together."""

    rows: np.ndarray  # int32
    weights: np.ndarray  # float32, as are the next two
    moments: np.ndarray  # the weights times the targets
    values: np.ndarray  # (2, rows): the feature that is being tried, and the best one so far


class Nodes(NamedTuple):
    """Room for twice as many nodes as rows."""

    feature: np.ndarray
    value: np.ndarray
    right: np.ndarray
    waiting: np.ndarray  # (nodes, 3): the rows of a right child, and its parent


@subroutine
def _uniform(state: np.ndarray) -> float:
    state[0] = state[0] * MULTIPLIER + INCREMENT
    return float(state[0] >> np.uint64(11)) * 2.0**-53


@subroutine
def _gather(
    column: np.ndarray, rows: np.ndarray, first: int, end: int, values: np.ndarray
) -> tuple[float, float]:
    """Copy a node's values of one feature to the start of `values`, and return their range."""
    least = largest = column[np.uint32(rows[first])]
    for k in range(np.uint32(end - first)):
        value = column[np.uint32(rows[np.uint32(first + k)])]
        values[k] = value
        least = value if value < least else least
        largest = value if value > largest else largest
    return least, largest


@subroutine
def _left_sums(
    sample: Bag, values: np.ndarray, first: int, size: int, threshold: np.float32
) -> tuple[float, float, float]:
    """The number, the weight and the moment of the rows whose value is at most the threshold."""
    for k in range(size, size + LANES):
        values[k] = np.inf
    tried = load(values, (0,))
    count = where_at_most(tried, threshold, np.float32(1))
    weight = where_at_most(tried, threshold, load(sample.weights, (first,)))
    moment = where_at_most(tried, threshold, load(sample.moments, (first,)))
    for k in range(LANES, size, LANES):
        tried = load(values, (k,))
        count = count + where_at_most(tried, threshold, np.float32(1))
        weight = weight + where_at_most(tried, threshold, load(sample.weights, (first + k,)))
        moment = moment + where_at_most(tried, threshold, load(sample.moments, (first + k,)))
    return total(count), total(weight), total(moment)


@subroutine
def _partition(sample: Bag, values: np.ndarray, first: int, end: int, threshold: np.float32) -> int:
    """Move the rows at or under the threshold to the front, and return where the others begin."""
    middle = first
    for k in range(first, end):  # without a branch, which would be mispredicted
        row, weight, moment = sample.rows[k], sample.weights[k], sample.moments[k]
        sample.rows[k] = sample.rows[middle]
        sample.weights[k] = sample.weights[middle]
        sample.moments[k] = sample.moments[middle]
        sample.rows[middle], sample.weights[middle], sample.moments[middle] = row, weight, moment
        middle += values[k - first] <= threshold
    return middle


@kernel
def grow_tree(
    columns: np.ndarray,
    sample: Bag,
    order: np.ndarray,
    competing: int,
    leaf: int,
    state: np.ndarray,
    nodes: Nodes,
) -> int:
    """Fill `nodes` in depth-first order, and return their number.

    `columns` is (features, all rows), `order` any permutation of the features, and `state` one
    uint64 of randomness. A leaf holds at least `leaf` rows.
    """
    n_nodes = n_waiting = first = 0
    end = len(sample.rows)
    while True:
        size = end - first
        weight = moment = 0.0
        least_target = np.inf
        largest_target = -np.inf
        for k in range(first, end):
            weight += sample.weights[k]
            moment += sample.moments[k]
            target = sample.moments[k] / sample.weights[k]
            least_target = min(least_target, target)
            largest_target = max(largest_target, target)

        best_gain = -1.0
        best_feature = -1
        best_threshold = np.float32(0)
        spare = 0  # the row of sample.values that does not hold the best feature
        n_tried = 0
        can_split = size >= 2 * leaf and largest_target - least_target > CONSTANT
        for place in range(len(order) if can_split else 0):
            if place >= competing and n_tried:  # a constant feature counts, but one must vary
                break
            drawn = place + int(_uniform(state) * (len(order) - place))
            order[place], order[drawn] = order[drawn], order[place]
            values = sample.values[spare]
            least, largest = _gather(columns[order[place]], sample.rows, first, end, values)
            if largest - least <= CONSTANT:
                continue
            n_tried += 1
            threshold = np.float32(least + _uniform(state) * (largest - least))
            count, left_weight, left_moment = _left_sums(sample, values, first, size, threshold)
            right_weight = weight - left_weight
            if min(count, size - count) < leaf or right_weight <= 1e-6 * weight:
                continue
            excess = left_moment - left_weight * moment / weight
            gain = excess * excess / (left_weight * right_weight)
            if gain > best_gain:
                best_gain, best_feature, best_threshold = gain, order[place], threshold
                spare = 1 - spare

        nodes.feature[n_nodes] = best_feature
        nodes.value[n_nodes] = best_threshold if best_feature >= 0 else moment / weight
        nodes.right[n_nodes] = -1
        n_nodes += 1
        if best_feature >= 0:
            middle = _partition(sample, sample.values[1 - spare], first, end, best_threshold)
            nodes.waiting[n_waiting, 0] = middle
            nodes.waiting[n_waiting, 1] = end
            nodes.waiting[n_waiting, 2] = n_nodes - 1
            n_waiting += 1
            end = middle
        elif n_waiting:
            n_waiting -= 1
            first = nodes.waiting[n_waiting, 0]
            end = nodes.waiting[n_waiting, 1]
            nodes.right[nodes.waiting[n_waiting, 2]] = n_nodes
        else:
            return n_nodes
