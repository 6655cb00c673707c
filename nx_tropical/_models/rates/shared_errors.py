"""What periods add to the doubt: one group, or one good day, adds to many pairs' counts at once.

The model of the counts takes the pairs for independent. So it is too sure of the total weight, of
each individual's share in it, and of the share between strangers, which a few mixed groups decide.
A Bayesian bootstrap of the periods shows how much these really vary, and the draws are given the
part of that variation which they lack.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..._observations.edges import Edges
from ..._observations.observations import Observations

RESAMPLINGS = 60  # from which the variation is measured


class Sums(NamedTuple):
    total: np.ndarray  # (1,)
    of_nodes: np.ndarray  # (nodes,): their shares of the total
    of_kinds: np.ndarray  # (2,): the shares of the pairs of companions, and of strangers


class SharedErrors:
    def __init__(
        self,
        observations: Observations,
        pairs: Edges,
        is_known: np.ndarray,
        drawn: Iterable[np.ndarray],
        rng: np.random.Generator,
    ) -> None:
        """`pairs` have their expected rates, and `drawn` are their weights by the counts alone."""
        self._groups, self._log = observations.groups, observations.log
        self._efforts = observations.efforts_of(pairs.pairs)
        if self._groups is not None:
            self._periods = self._groups.periods
        else:
            assert self._log is not None
            self._periods = np.arange(self._log.n_periods)
        self._pairs = pairs
        self._is_known = is_known
        self._kinds = _are_strangers(pairs).astype(int)
        self._observed = self._weighed(np.ones(len(self._periods)))
        by_counts = zip(*map(self._sums, drawn), strict=True)
        by_groups = zip(*(self._resampled(rng) for _ in range(RESAMPLINGS)), strict=True)
        self._lacking = [*map(_lacking, by_counts, by_groups)]

    def _sums(self, weights: np.ndarray) -> Sums:
        weights = weights * self._is_known
        total = weights.sum(keepdims=True) + 1e-12
        return Sums(
            total=total,
            of_nodes=self._pairs.node_sums(weights, weights) / total + 1e-12,
            of_kinds=np.bincount(self._kinds, weights, minlength=2) / total + 1e-12,
        )

    def _weighed(self, weights: np.ndarray) -> Sums:
        if self._groups is None:
            assert self._log is not None
            totals = self._log.reweighted(self._pairs.pairs, weights)
            return self._sums(totals / np.where(self._is_known, self._efforts, 1))
        both, either = self._groups.together(self._pairs.pairs, weights)
        return self._sums(both / (either + 1e-300))

    def _resampled(self, rng: np.random.Generator) -> Sums:
        """The sums under one Bayesian bootstrap of the sampling periods."""
        count = self._periods.max() + 1
        # This shape gives a mean the variance of Student's t, which few periods call for.
        shape = max((count - 3) / count - 1 / count, 1 / count)
        return self._weighed((rng.standard_gamma(shape, count) + 1e-300)[self._periods])

    def factors(self, rng: np.random.Generator) -> np.ndarray:
        """One draw of what each pair's weight is to be multiplied by."""
        parts = zip(self._lacking, self._resampled(rng), self._observed, strict=True)
        total, of_nodes, of_kinds = (1 + share * (new / old - 1) for share, new, old in parts)
        return np.asarray(
            total * of_nodes[self._pairs.u] * of_nodes[self._pairs.v] * of_kinds[self._kinds]
        )


def _are_strangers(pairs: Edges) -> np.ndarray:
    """Whether two meet less than their sociabilities alone would have it."""
    strengths = pairs.node_sums(pairs.w, pairs.w)
    return np.asarray(pairs.w * strengths.sum() < strengths[pairs.u] * strengths[pairs.v])


def _lacking(drawn: tuple[np.ndarray, ...], resampled: tuple[np.ndarray, ...]) -> float:
    """The share of the resampled values' spread that the drawn ones lack."""
    total = np.var(resampled, axis=0).sum()
    return float(np.sqrt(max(1 - np.var(drawn, axis=0).sum() / total, 0))) if total else 0.0
