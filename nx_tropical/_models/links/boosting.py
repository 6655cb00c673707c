"""Gradient boosting of the log-odds of a tie, with the forest's randomised trees."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import expit

from ..._runtime import parallel
from ..stack.forest import Forest, TreeGrower, joined_trees

TREES = 50
LEARNING_RATE = 0.4
ROW_SHARE = 0.5  # that each tree sees
LEAVES = 60  # at most; a leaf holds at least that share of a tree's rows
LEAST_LEAF = 10
FEATURE_SHARE = 0.25
DAMPING = 3.0  # added to the variance of each leaf, so that a pure one takes no endless step


def boost(table: np.ndarray, is_tie: np.ndarray, start: np.ndarray, seed: int) -> Forest:
    """Trees that add to the log-odds `start`.

    A forest's estimate is the mean of its trees, so each holds its step times their number.
    """
    rng = np.random.default_rng(seed)
    score = start.copy()
    grower = TreeGrower(np.ascontiguousarray(table.T), seed)
    competing = max(int(FEATURE_SHARE * table.shape[1]), 1)
    leaf = max(int(ROW_SHARE * len(table)) // LEAVES, LEAST_LEAF)
    trees = []
    for _ in range(TREES):
        parallel.checkpoint()
        rows = np.flatnonzero(rng.random(len(table)) < ROW_SHARE)
        chance = expit(score[rows])
        tree = grower.tree(
            rows,
            weights=chance * (1 - chance) + DAMPING / leaf,
            moments=LEARNING_RATE * (is_tie[rows] - chance),
            competing=competing,
            leaf=leaf,
        )
        score += tree.estimate(table)
        trees.append(
            replace(tree, value=np.where(tree.feature < 0, TREES, 1).astype("f") * tree.value)
        )
    return joined_trees(trees)
