"""What sightings of groups add to the doubt: one group adds to the counts of many pairs at once.

The model of the counts takes the pairs for independent, so it is too sure of each individual's
strength. Weighing the groups anew shows how much a strength really varies, and the draws are given
the part of that variation which they lack.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._observations.edges import Edges, Pairs
from ..._observations.sightings import Groups

RESAMPLINGS = 60  # from which the variation is measured


@dataclass(frozen=True, eq=False)
class GroupLuck:
    groups: Groups
    known: Edges
    # The shares of the resampled groups' variation that are added: to each node, and to all alike.
    own_power: float = 1.0
    common_power: float = 1.0

    @classmethod
    def of(
        cls, groups: Groups, known: Edges, drawn: np.ndarray, rng: np.random.Generator
    ) -> GroupLuck:
        """`drawn` (draws, nodes) are strengths as the model of the counts draws them."""
        luck = cls(groups, known)
        resampled = np.array([luck._resampled(rng) for _ in range(RESAMPLINGS)])
        return replace(
            luck,
            own_power=_lacking(drawn, resampled),
            common_power=_lacking(drawn.sum(axis=1), resampled.sum(axis=1)),
        )

    @cached_property
    def _observed(self) -> np.ndarray:
        return self._strengths(np.ones(len(self.groups.periods))) + 1e-12

    def _strengths(self, weights: np.ndarray) -> np.ndarray:
        both, either = self.groups.together(self.known.pairs, weights)
        indices = both / (either + 1e-300)
        return self.known.node_sums(indices, indices)

    def _resampled(self, rng: np.random.Generator) -> np.ndarray:
        """By the Bayesian bootstrap of the sampling periods."""
        periods = self.groups.periods
        return self._strengths(rng.standard_exponential(periods.max() + 1)[periods])

    def factors(self, pairs: Pairs, rng: np.random.Generator) -> np.ndarray:
        """One draw of what each pair's weight is to be multiplied by."""
        observed = self._observed
        resampled = self._resampled(rng) + 1e-12
        common = resampled.sum() / observed.sum()
        own = resampled / observed / common
        return (own[pairs[0]] * own[pairs[1]]) ** self.own_power * common**self.common_power


def _lacking(drawn: np.ndarray, resampled: np.ndarray) -> float:
    """The share of the resampled values' spread that the drawn ones lack."""
    total = resampled.var(axis=0).sum()
    return float(np.sqrt(max(1 - drawn.var(axis=0).sum() / total, 0))) if total else 0.0
