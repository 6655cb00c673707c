"""Joint draws of unknown weights, from what held-out weights with such estimates turned out to be.

A draw takes each pair's weight from the held-out pairs that had a similar estimate, so zeros and
heavy tails come as they are in the data. A Gaussian copula ties together the pairs of a node.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from .._observations.edges import Pairs
from .protocol import Chance

ROWS_PER_CLASS = 80  # of estimates; smaller classes fit their pairs better, and know fewer outcomes
MOST_CLASSES = 24
QUANTILES = 400  # kept of each class
FLOOR = 0.1  # of the mean weight, added to an estimate before outcomes are measured against it
CAUTION = 1.4  # times the measured sharing, which misses how a node's errors grow together
MOST_SHARED = 0.9  # of the variance of a pair's normal score


@dataclass(frozen=True, eq=False)
class Outcomes:
    limits: np.ndarray  # (classes - 1,): the estimates at which the next class begins
    table: np.ndarray  # (classes, quantiles): truth over estimate, or less estimate if signed
    shared: np.ndarray  # (2,): the part of a pair's error that belongs to its first and second end
    floor: float

    def draw(self, estimates: np.ndarray, levels: np.ndarray, signed: bool) -> np.ndarray:
        """For each estimate, the outcome at a level between 0 and 1."""
        quantiles = self.table.shape[1]
        column = np.minimum(levels * quantiles, quantiles - 1).astype(int)
        outcome = self.table[np.searchsorted(self.limits, estimates, "right"), column]
        return estimates + outcome if signed else outcome * (estimates + self.floor)


def shared_levels(
    chance: Chance, pairs: Pairs, shares: np.ndarray, u_is_first: np.ndarray | bool = True
) -> np.ndarray:
    """A uniform number for each pair. `shares`, of shape (2,) or (2, pairs), belong to its ends."""
    first = np.where(u_is_first, shares[0], shares[1])
    second = np.where(u_is_first, shares[1], shares[0])
    scores = (
        np.sqrt(first) * chance.of_nodes[pairs[0]] + np.sqrt(second) * chance.of_nodes[pairs[1]]
    )
    return ndtr(scores + np.sqrt(1 - first - second) * chance.rng.standard_normal(len(scores)))


def learn_outcomes(
    estimates: np.ndarray,
    truth: np.ndarray,
    counts: np.ndarray,
    ends: Pairs,
    *,
    floor: float,
    signed: bool,
    ordered: bool,
) -> Outcomes:
    """Rows with the same number in `ends` may share an error. `ordered` ends differ in how much."""
    n_classes = int(np.clip(len(truth) // ROWS_PER_CLASS, 1, MOST_CLASSES))
    limits = np.unique(np.quantile(estimates, np.arange(1, n_classes) / n_classes, method="higher"))
    limits = limits[limits > estimates.min()]
    classes = np.searchsorted(limits, estimates, "right")
    outcomes = truth - estimates if signed else truth / (estimates + floor)
    table = np.array(
        [
            weighted_quantiles(outcomes[classes == k], counts[classes == k], QUANTILES)
            for k in range(len(limits) + 1)
        ]
    )

    # A correlation between normal scores shows only in part between skewed outcomes.
    deviations = table.std(axis=1) + 1e-12
    normal = ndtri((np.arange(QUANTILES) + 0.5) / QUANTILES)
    visible = np.mean(table * normal, axis=1) / deviations
    errors = (outcomes - table.mean(axis=1)[classes]) / deviations[classes]
    if ordered:
        shared = np.array([_shared(errors, visible[classes], group) for group in ends])
    else:
        shared = np.full(2, _shared(np.tile(errors, 2), np.tile(visible[classes], 2), np.r_[ends]))
    shared = CAUTION * shared
    return Outcomes(limits, table, shared * MOST_SHARED / max(shared.sum(), MOST_SHARED), floor)


def weighted_quantiles(values: np.ndarray, weights: np.ndarray, count: int) -> np.ndarray:
    """The middle values of `count` equally heavy parts, in rising order."""
    order = np.argsort(values)
    shares = np.cumsum(weights[order])
    return values[order[np.searchsorted(shares, (np.arange(count) + 0.5) / count * shares[-1])]]


def _shared(errors: np.ndarray, visible: np.ndarray, groups: np.ndarray) -> float:
    """The correlation of normal scores that explains how errors within a group agree."""
    _, groups = np.unique(groups, return_inverse=True)

    def products(values: np.ndarray) -> float:
        return float(np.sum(np.bincount(groups, values) ** 2) - np.sum(values**2))

    return max(products(errors), 0) / (products(visible) + 1)
