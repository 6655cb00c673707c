"""Extremely randomised trees as plain arrays, which can be saved without pickle."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...._observations.edges import Pairs
from ...._runtime import parallel
from ...._runtime.compiling import kernel
from ...._runtime.simd import plain
from ...._support import checks
from .growing import LANES, Bag, Nodes, grow_tree
from .rows import parts

GROUP = 4  # of so many trees, each leaves out another part of the rows
FEATURE_SHARE = 0.33  # of the features compete for each split
MOST_WORK = 1_500_000  # rows × competing features; with so many rows, more of them gain little
SMALL_TABLE = 10_000  # cells; under that, threads cost more than they save
ROWS_AT_ONCE = 2048  # so that rows stay in the cache while the trees pass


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
    forest = _joined([tree for group, _ in grown for tree in group])
    return forest, np.mean([unseen for _, unseen in grown], axis=0)


def _group(job: Job, seed: int) -> tuple[list[Forest], np.ndarray]:
    """Trees that each leave out another part of the rows, and their estimates of those parts."""
    n_rows, n_features = job.features.shape
    competing = max(min(int(FEATURE_SHARE * n_features), MOST_WORK // n_rows), 1)
    order = np.arange(n_features)
    state = np.array([seed], np.uint64)
    weights, moments, *_ = room = np.zeros((4, n_rows + LANES), np.float32)
    feature, right = np.empty((2, 2 * n_rows), np.int32)
    nodes = Nodes(feature, np.empty(2 * n_rows, np.float32), right, np.empty((n_rows, 3), np.int64))
    trees = []
    estimates = np.zeros(n_rows)
    for judged, unseen in parts(n_rows, job.groups, GROUP, seed):
        parallel.checkpoint()
        rows = np.flatnonzero(~unseen | unseen.all()).astype(np.int32)
        weights[: len(rows)] = job.weights[rows]
        moments[: len(rows)] = job.moments[rows]
        sample = Bag(rows, weights, moments, room[2:])
        size = grow_tree(job.columns, sample, order, competing, job.leaf, state, nodes)
        tree = Forest(np.zeros(1, np.int32), *(array[:size].copy() for array in nodes[:3]))
        estimates[judged] = tree.estimate(job.features[judged])
        trees.append(tree)
    return trees, estimates


def _joined(trees: list[Forest]) -> Forest:
    roots = np.cumsum([0] + [len(tree.value) for tree in trees[:-1]], dtype=np.int32)
    return Forest(
        roots,
        np.concatenate([tree.feature for tree in trees]),
        np.concatenate([tree.value for tree in trees]),
        np.concatenate([tree.right + root for tree, root in zip(trees, roots, strict=True)]),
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
