"""Which inner nodes the best paths pass, and an order of latent nodes that follows from it."""

from __future__ import annotations

import numpy as np

from ...factorization._descent import Factors
from ...factorization._result import SIGNS, multiply

MOST_ENDS = 64  # on the far side, whose paths are counted


def uses(factors: Factors, semiring: str) -> tuple[np.ndarray, np.ndarray]:
    """(X, Y) and (Z, W): how many of an outer node's best paths pass each inner node."""
    G1, S, G2 = (SIGNS[semiring] * factor for factor in factors)
    return _first_steps(G1, multiply((S, G2))), _first_steps(G2.T, multiply((G1, S)).T)


def _first_steps(first: np.ndarray, rest: np.ndarray) -> np.ndarray:
    counts = np.zeros(first.shape)
    for onward in rest.T[:: rest.shape[1] // MOST_ENDS + 1]:
        counts[np.arange(len(first)), np.argmax(first + onward, axis=1)] += 1
    return counts


def in_order_of_use(factors: Factors, semiring: str) -> Factors:
    """The latent node that most paths pass comes first. The products stay as they are."""
    G1, S, G2 = factors
    of_y, of_w = (
        np.argsort(-counts.sum(axis=0), kind="stable") for counts in uses(factors, semiring)
    )
    return tuple(map(np.ascontiguousarray, (G1[:, of_y], S[np.ix_(of_y, of_w)], G2[of_w])))
