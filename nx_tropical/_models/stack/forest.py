"""Extremely randomised trees as plain arrays, which can be saved without pickle.

At each node some features are drawn, each with one threshold between its least and its largest
value there. The split that lowers the weighted squared error most is taken.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._observations.edges import Pairs
from ..._runtime import parallel
from ..._runtime.compiling import kernel, subroutine
from ..._runtime.simd import load, plain, total, where_at_most
from ..._support import checks
from ..cross_validation import inner_folds

GROUP = 4  # of so many trees, each leaves out another part of the rows
FEATURE_SHARE = 0.33  # of the features compete for each split
MOST_WORK = 1_500_000  # rows × competing features; with so many rows, more of them gain little
SMALL_TABLE = 10_000  # cells; under that, threads cost more than they save
ROWS_AT_ONCE = 2048  # so that rows stay in the cache while the trees pass

LANES = 16  # of float32 in a vector; the arrays of rows are padded with so many
CONSTANT = 1e-7  # the range under which a feature cannot split a node
MULTIPLIER = np.uint64(6364136223846793005)  # of Knuth's linear congruential generator
INCREMENT = np.uint64(1442695040888963407)


@dataclass(frozen=True, eq=False)
class Forest:
    """The nodes of all trees in a row. A split's left child is the next node."""

    roots: np.ndarray
    feature: np.ndarray  # -1 at a leaf
    value: np.ndarray  # a split's threshold, or a leaf's estimate
    right: np.ndarray

    def estimate(self, features: np.ndarray) -> np.ndarray:
        sums = np.zeros(len(features))
        _add_leaves(*map(plain, (features, self.roots, self.feature, self.value, self.right, sums)))
        return sums / len(self.roots)


@dataclass(frozen=True, eq=False)
class Job:
    """What all trees of a forest grow from."""

    features: np.ndarray  # (rows, features)
    columns: np.ndarray  # its transpose
    weights: np.ndarray
    moments: np.ndarray
    leaf: int
    groups: Pairs | None  # as in Rows


def grow(
    features: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    *,
    trees: int,
    leaf: int,
    groups: Pairs | None,
    rng: np.random.Generator,
    n_jobs: int | None,
) -> tuple[Forest, np.ndarray]:
    """The forest, and its estimate of each row by the trees that did not see that row."""
    weights = np.maximum(weights / weights.max(), 1e-20)
    job = Job(
        features=features,
        columns=np.ascontiguousarray(features.T),
        weights=weights.astype(np.float32),
        moments=(weights * targets).astype(np.float32),
        leaf=leaf,
        groups=groups,
    )
    seeds = checks.draw_seeds(rng, trees // GROUP)
    is_small = features.size < SMALL_TABLE
    grown = parallel.run(_group, job, seeds, 1 if is_small else n_jobs, local=True)
    forest = joined_trees([tree for group, _ in grown for tree in group])
    return forest, np.mean([unseen for _, unseen in grown], axis=0)


def _group(job: Job, seed: int) -> tuple[list[Forest], np.ndarray]:
    """Trees that each leave out another part of the rows, and their estimates of those parts."""
    n_rows, n_features = job.features.shape
    competing = max(min(int(FEATURE_SHARE * n_features), MOST_WORK // n_rows), 1)
    grower = TreeGrower(job.columns, seed)
    trees = []
    estimates = np.zeros(n_rows)
    for judged, unseen in inner_folds(n_rows, job.groups, GROUP, seed):
        parallel.checkpoint()
        rows = np.flatnonzero(~unseen | unseen.all())
        tree = grower.tree(
            rows,
            weights=job.weights[rows],
            moments=job.moments[rows],
            competing=competing,
            leaf=job.leaf,
        )
        estimates[judged] = tree.estimate(job.features[judged])
        trees.append(tree)
    return trees, estimates


class TreeGrower:
    """The room in which one tree after another grows from a table of (features, rows)."""

    def __init__(self, columns: np.ndarray, seed: int) -> None:
        n_features, n_rows = columns.shape
        self._columns = columns
        self._order = np.arange(n_features)
        self._state = np.array([seed], np.uint64)
        self._room = np.zeros((4, n_rows + LANES), np.float32)
        feature, right = np.empty((2, 2 * n_rows), np.int32)
        waiting = np.empty((n_rows, 3), np.int64)
        self._nodes = Nodes(feature, np.empty(2 * n_rows, np.float32), right, waiting)

    def tree(
        self,
        rows: np.ndarray,
        *,
        weights: np.ndarray,
        moments: np.ndarray,
        competing: int,
        leaf: int,
    ) -> Forest:
        """A leaf's value is the sum of its rows' moments over the sum of their weights."""
        room, nodes = self._room, self._nodes
        room[:2, : len(rows)] = weights, moments
        bag = Bag(rows.astype(np.int32), room[0], room[1], room[2:])
        size = grow_tree(self._columns, bag, self._order, competing, leaf, self._state, nodes)
        return Forest(np.zeros(1, np.int32), *(array[:size].copy() for array in nodes[:3]))


def joined_trees(forests: list[Forest]) -> Forest:
    starts = np.cumsum([0] + [len(forest.value) for forest in forests[:-1]], dtype=np.int32)
    return Forest(
        np.concatenate([each.roots + start for each, start in zip(forests, starts, strict=True)]),
        np.concatenate([each.feature for each in forests]),
        np.concatenate([each.value for each in forests]),
        np.concatenate([each.right + start for each, start in zip(forests, starts, strict=True)]),
    )


@kernel
def _add_leaves(
    features: np.ndarray,
    roots: np.ndarray,
    feature: np.ndarray,
    value: np.ndarray,
    right: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Many rows go down a tree side by side, so that no step waits for a branch."""
    rows = np.empty(ROWS_AT_ONCE, np.uint64)
    nodes = np.empty(ROWS_AT_ONCE, np.uint64)
    for first in range(0, len(features), ROWS_AT_ONCE):
        count = min(ROWS_AT_ONCE, len(features) - first)
        for root in roots:
            for k in range(count):
                rows[k] = first + k
                nodes[k] = root
            walking = count
            while walking:
                still = np.uint64(0)
                for k in range(walking):
                    row = rows[k]
                    node = nodes[k]
                    is_split = feature[node] >= 0
                    sums[row] += value[node] * (not is_split)
                    goes_left = features[row, np.uint64(max(feature[node], 0))] <= value[node]
                    rows[still] = row
                    nodes[still] = right[node] + goes_left * (np.int64(node) + 1 - right[node])
                    still += np.uint64(is_split)
                walking = int(still)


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
