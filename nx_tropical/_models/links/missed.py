"""From the odds r that a pair looks like a known tie, to the probability that it is a missed one.

If a share m of all ties is missed at random, then among the pairs that look alike there are
m / (1 − m) missed ties for each known one, and 1 / r non-edges. So

    P(tie | non-edge) = r · m / (1 − m)          (Elkan and Noto 2008)

Where m is not stated, this is averaged over its posterior. The data bound m from above only: a
probability over 1 asks for more missed ties than there are non-edges to hold them.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .. import priors

SHARES = np.geomspace(0.001, 0.7, 30)  # the grid of m
PLACED = 0.8  # of the ties have non-edges that look like them, even where the odds are noisy

#: From r · m / (1 − m), which may pass 1, to a probability.
Link = Callable[[np.ndarray], np.ndarray]


class NonEdges(NamedTuple):
    odds: np.ndarray  # (sample,)
    counts: np.ndarray  # (sample,): how many non-edges each stands for


def chances_for_number(odds: np.ndarray, among: NonEdges, number: float, link: Link) -> np.ndarray:
    """(pairs,): probabilities on the scale at which those of all non-edges add up to `number`."""
    from scipy.optimize import brentq  # slow to import

    if number >= among.counts.sum() * (1 - 1e-9) or not number:
        return np.full(len(odds), float(number > 0))

    def surplus(log_scale: float) -> float:
        return float(np.sum(among.counts * link(np.exp(log_scale) * among.odds))) - number

    return link(np.exp(brentq(surplus, -700, 100)) * odds)


def posterior_chances(odds: np.ndarray, among: NonEdges, n_ties: int, link: Link) -> np.ndarray:
    """(pairs,): the posterior mean of each probability, over the share that was missed."""
    ratios = SHARES / (1 - SHARES)
    unplaced = max(PLACED * n_ties - np.sum(among.counts * among.odds), 0)
    deviances = unplaced * ratios
    placed = np.zeros(len(ratios))
    for k, ratio in enumerate(ratios):
        excess = np.maximum(ratio * among.odds, 1)
        placed[k] = np.sum(among.counts * ratio * among.odds / excess)
        deviances[k] += np.sum(among.counts * (excess - 1 - np.log(excess)))

    gini = _gini(among, n_ties)
    a, b = (1 - gini) * np.array(priors.MISSED_IF_ALIKE) + gini * np.array(priors.MISSED_IF_APART)
    prior = SHARES**a * (1 - SHARES) ** (b - 1)  # a beta density, on a geometric grid
    posterior = prior / prior.sum() * np.exp(-deviances)
    posterior *= priors.MISSED_AT_RANDOM / (posterior.sum() + priors.NONE_MISSED)
    posterior *= placed / (placed + 1)  # Laplace's rule: a lone gap in a pattern may be no accident
    return np.asarray(sum(p * link(x * odds) for p, x in zip(posterior, ratios, strict=True)))


def _gini(among: NonEdges, n_ties: int) -> float:
    """2 · AUC − 1 of the ties against the non-edges. A non-edge of odds r stands beside r ties."""
    order = np.argsort(among.odds)
    counts = among.counts[order]
    ties = counts * among.odds[order]
    ties = ties / max(ties.sum(), n_ties)
    below = (np.cumsum(counts) - counts / 2) / counts.sum()
    return float(np.clip(2 * (np.sum(ties * below) + 1 - ties.sum()) - 1, 0, 1))
