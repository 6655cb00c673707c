"""How many ties a watch has missed, from those that it saw once (f₁) and twice (f₂).

    never seen:              f₀ = f₁² / (2 f₂)                          (Chao 1984)
    new in t more watches:   f₀ · (1 − exp(−t · f₁ / f₀))               (Chao et al. 2014)

With periods, the frequencies count periods and not events. Only ties between nodes that were also
seen elsewhere count, since no node is invented.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._observations.counts import Counts, require_counts
from ..._observations.observations import Observations
from .. import priors
from ..distributions import Doubt

AS_LONG_AGAIN = 2.0
LEAST_ONCE = 0.1  # where nothing was seen only once; it keeps the order of the pairs


class Unseen(NamedTuple):
    once: float  # f₁: the rate at which new ties appear, per watch
    total: float  # f₀

    def number(self, watched: float) -> float:
        """The new ties to expect by so many times the study's effort."""
        if not self.total:
            return 0.0
        return float(self.total * -np.expm1(-max(watched - 1, 0) * self.once / self.total))


def chao(once: float, twice: float) -> float:
    """f₀, in the form that has little bias where f₂ is small."""
    return max(once * (once - 1) / (2 * (twice + 1)), once / 2)


def unseen_in(observations: Observations) -> Unseen:
    counts = require_counts(observations)
    frequencies = counts.frequencies[counts.are_anchored()]
    once, twice = max(float(np.sum(frequencies == 1)), LEAST_ONCE), float(np.sum(frequencies == 2))
    bursts = priors.BURSTS if counts.log is None else 1.0
    return Unseen(bursts * once, min(bursts * chao(once, twice), observations.as_ties().n_unlisted))


def unseen_nodes(counts: Counts) -> float:
    """Chao's lower bound on the nodes that were never seen."""
    edges = counts.edges
    if counts.log is None:
        frequencies = edges.node_sums(edges.w, edges.w)
    else:
        frequencies = np.diff((_ends(counts) @ counts.log.by_period).indptr)
    return chao(float(np.sum(frequencies == 1)), float(np.sum(frequencies == 2)))


def chance_of_being_seen(expected: np.ndarray) -> np.ndarray:
    """Of at least one event, for rates that have a gamma distribution about these means."""
    return np.asarray(-np.expm1(-priors.RATE_SHAPE * np.log1p(expected / priors.RATE_SHAPE)))


def doubt_in(counts: Counts, watched: float) -> Doubt:
    """From f₁'s own error, from how the periods differ in ties seen once, and from the priors."""
    is_single = (counts.frequencies == 1) & counts.are_anchored()
    once, more = max(is_single.sum(), 1), max(watched - 1, 1e-9)
    of_all, of_node = priors.DOUBT_OF_SUMS
    if counts.log is not None and is_single.any():
        singles = counts.log.by_period[is_single].sign()
        by_node = _ends(counts)[:, is_single] @ singles
        of_periods, of_nodes = singles.sum(axis=0), by_node.sum(axis=1)
        count = counts.log.n_periods
        shares = of_periods / once
        # Both this watch and the next have good and bad days.
        scale = (1 + 1 / more) * count / (count - 1)
        days = np.sum(shares**2) - 1 / count - (1 - 1 / count) / once
        squares = by_node.power(2).sum(axis=1) - 2 * of_nodes * (by_node @ shares)
        excess = np.sum(squares + of_nodes**2 * np.sum(shares**2) - of_nodes * (1 - 1 / count))
        of_all = np.sqrt(priors.DOUBT_OF_LOGS[0] ** 2 + scale * max(days, 0))
        of_node = np.sqrt(
            priors.DOUBT_OF_LOGS[1] ** 2 + scale * max(excess / np.sum(of_nodes**2), 0)
        )
    return Doubt(float(np.sqrt(of_all**2 + 1 / once)), float(of_node))


def _ends(counts: Counts) -> sparse.csr_array:
    """(nodes, edges): the incidence matrix."""
    edges = counts.edges
    places = np.r_[edges.u, edges.v], np.tile(np.arange(len(edges)), 2)
    return sparse.csr_array((np.ones(2 * len(edges)), places), (edges.n, len(edges)))
