"""Related networks as the columns of a regression over pairs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...._observations.edges import Edges
from ...._observations.related import Related
from ...._observations.steps import rounded
from ...power_scale import PowerScale
from ...strength import signed_root
from ..evidence.smoothing import Smoothed

FEW_VALUES = 3  # a network with so few distinct weights looks the same on every scale


@dataclass(frozen=True, eq=False)
class Covariate:
    """One network on one scale, standardised. Its ends' means stand in where it is unknown."""

    related: Related
    power: float
    directed: bool  # whether the pairs to describe are

    @cached_property
    def _scores(self) -> tuple[Edges, float]:
        """Of the listed weights, and of 0."""
        known = self.related.known
        weights = rounded(known.w / np.abs(known.w).max())
        n_pairs = self.related.n_partners[0].sum() / (1 if known.directed else 2)
        n_zeros = max(n_pairs - len(known), 0)
        power = self.power if weights.min() >= 0 else 1
        scores = PowerScale.of(power, np.r_[weights, [0.0] * bool(n_zeros)])(weights)
        centre = scores.sum() / (len(scores) + n_zeros)
        variance = (np.sum((scores - centre) ** 2) + n_zeros * centre**2) / (len(scores) + n_zeros)
        spread = np.sqrt(variance) + 1e-9 * abs(centre)
        return replace(known, w=(scores - centre) / spread), float(-centre / spread)

    @cached_property
    def _means(self) -> np.ndarray:
        listed, zero = self._scores
        sums = listed.role_sums(listed.w - zero) + zero * self.related.n_partners
        return sums / np.maximum(self.related.n_partners, 1)

    @cached_property
    def _smoothed(self) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
        """A pair's score as far as its circle explains it."""
        listed, zero = self._scores
        squares = (listed.w - zero) * np.abs(listed.w - zero)
        smoothed = Smoothed(replace(listed, w=squares).undirected(), self.related.present)
        return lambda u, v: signed_root(smoothed(u, v)) + zero

    def _of_arcs(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        listed, zero = self._scores
        scores = np.nan_to_num(listed.weights_of(u, v), nan=zero)
        return np.where(self.related.is_known(u, v), scores, self._means[0, u] + self._means[1, v])

    def own(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        if self.related.known.directed and not self.directed:
            return (self._of_arcs(u, v) + self._of_arcs(v, u)) / 2
        return self._of_arcs(u, v)

    def others(self, u: np.ndarray, v: np.ndarray) -> list[np.ndarray]:
        """The ends' means, which may carry over in another measure than a pair's own weight."""
        smoothed = self._smoothed(u, v)
        if self.related.known.directed and self.directed:
            return [smoothed, self._of_arcs(v, u), self._means[0, u], self._means[1, v]]
        return [smoothed, self._means[:, u].mean(axis=0) + self._means[:, v].mean(axis=0)]


class Covariates:
    """Each network on the scale of the weights, and as logarithms, as the gravity model has it."""

    def __init__(self, related: Sequence[Related], power: float, directed: bool) -> None:
        self._on_scale = [Covariate(each, power, directed) for each in related]
        self._logged = [
            Covariate(each, 0, directed)
            for each in related
            if power and each.known.range[0] >= 0 and len(np.unique(each.known.w)) > FEW_VALUES
        ]

    def labels(self) -> list[str]:
        """For each column but the constant, the network that it is of."""
        labels = [covariate.related.label for covariate in (*self._on_scale, *self._logged)]
        none = np.empty(0, int)
        return labels + [
            each.related.label for each in self._on_scale for _ in each.others(none, none)
        ]

    def __call__(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """(pairs, columns), with the constant last."""
        columns = [covariate.own(u, v) for covariate in (*self._on_scale, *self._logged)]
        columns += [column for covariate in self._on_scale for column in covariate.others(u, v)]
        return np.column_stack([*columns, np.ones(len(u))])
