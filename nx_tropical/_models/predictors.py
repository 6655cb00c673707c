"""Traits and related networks as columns of a log-linear model, each of a size of about 1."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._observations.edges import NO_PAIRS, Pairs
from .._observations.observations import Observations
from .._observations.related import Related
from .._observations.traits import Trait
from .protocol import Model

MOST_LEVELS = 20  # of a category, the commonest; the rarer ones share the baseline
FARTHEST = 3  # standard deviations, at which a quantity is cut off


@dataclass(frozen=True, eq=False)
class Predictors:
    traits: tuple[Trait, ...]
    related: tuple[Related, ...]
    n: int
    directed: bool

    @classmethod
    def of(cls, observations: Observations) -> Predictors:
        return cls(
            traits=tuple(trait for trait in observations.traits if trait.is_informative),
            related=tuple(related for related in observations.related if related.known.w.any()),
            n=observations.known.n,
            directed=observations.directed,
        )

    @classmethod
    def held_by(cls, model: Model, n: int, directed: bool) -> Predictors:
        traits = tuple(each for each in model.context() if isinstance(each, Trait))
        related = tuple(each for each in model.context() if isinstance(each, Related))
        return cls(traits, related, n, directed)

    @cached_property
    def of_nodes(self) -> np.ndarray:
        """(nodes, columns), centred. They go with how sociable a node is."""
        columns = []
        for trait in self.traits:
            if trait.categorical:
                levels, times = np.unique(trait.values[~np.isnan(trait.values)], return_counts=True)
                common = levels[np.argsort(-times, kind="stable")[:MOST_LEVELS]]
                columns += [1.0 * (trait.values == level) for level in common]
            else:
                columns.append(np.nan_to_num(_standard(trait.values)))
        for related in self.related:
            sizes = np.abs(related.known.w) / np.abs(related.known.w).max()
            strengths = np.sqrt(related.known.node_sums(sizes, sizes))
            columns.append(np.nan_to_num(_standard(np.where(related.present, strengths, np.nan))))
        table = np.array(columns).reshape(-1, self.n).T
        return _rounded(table - table.mean(axis=0))

    def labels_of_pairs(self) -> list[str]:
        """What each column of :meth:`of_pairs` is of."""
        return [each.label for each, own in self._singly() for _ in own.of_pairs(NO_PAIRS).T]

    def labels_of_nodes(self) -> list[str]:
        return [each.label for each, own in self._singly() for _ in own.of_nodes.T]

    def _singly(self) -> list[tuple[Trait | Related, Predictors]]:
        none = replace(self, traits=(), related=())
        return [
            *((trait, replace(none, traits=(trait,))) for trait in self.traits),
            *((related, replace(none, related=(related,))) for related in self.related),
        ]

    def of_pairs(self, pairs: Pairs) -> np.ndarray:
        """(pairs, columns). Where a value is unknown, a usual one stands in."""
        u, v = pairs
        columns = []
        for trait in self.traits:
            if trait.categorical:
                columns.append(trait.values[u] == trait.values[v])
                continue
            values = _standard(trait.values)
            columns.append(np.nan_to_num(np.abs(values[u] - values[v]), nan=1.0))
            if self.directed:  # such as who grooms up a hierarchy
                columns.append(np.nan_to_num(np.sign(values[u] - values[v])))
        for related in self.related:
            weights = related.weights_of(u, v, directed=self.directed)
            ties = related.known.w[related.known.w != 0]
            sizes = np.nan_to_num(weights) / np.median(np.abs(ties))
            columns += [sizes != 0, np.sign(sizes) * np.log1p(np.abs(sizes)), np.isnan(weights)]
        return _rounded(np.array(columns, float).reshape(len(columns), len(u)).T)


def _standard(values: np.ndarray) -> np.ndarray:
    scaled = values / (np.nanmax(np.abs(values)) or 1)
    return np.clip((scaled - np.nanmean(scaled)) / (np.nanstd(scaled) or 1), -FARTHEST, FARTHEST)


def _rounded(columns: np.ndarray) -> np.ndarray:
    """The columns rounded to float32, so that their unit does not matter."""
    return np.ascontiguousarray(columns, np.float32).astype(float)
