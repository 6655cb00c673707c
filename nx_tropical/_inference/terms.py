"""The columns of a regression, under the names that users read."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._observations.edges import Pairs
from .._observations.observations import Observations
from .._observations.traits import Trait
from .._support.errors import InputError, warn

Terms = dict[str, np.ndarray]  # NaN where a value is unknown


def of_nodes(observations: Observations, rows: np.ndarray) -> Terms:
    """A category is compared with its first level in sorted order, among those of the rows."""
    named = []
    for trait in observations.traits:
        values = trait.values[rows]
        if not trait.categorical:
            named.append((trait.name, values))
            continue
        codes = np.unique(values[~np.isnan(values)]).astype(int).tolist()
        first, *others = sorted(codes, key=lambda code: str(trait.levels[code])) or [0]
        for code in others or [first]:  # a single level is refused later, as a constant
            column = np.where(np.isnan(values), np.nan, values == code)
            named.append((f"{trait.name}={trait.levels[code]}", column))
    return _distinct(named)


def of_pairs(observations: Observations, pairs: Pairs) -> Terms:
    u, v = pairs
    named = [
        (related.name, related.weights_of(u, v, directed=observations.directed))
        for related in observations.related
    ]
    for trait in observations.traits:
        difference = np.abs(trait.values[u] - trait.values[v])
        if trait.categorical:
            named.append((f"same {trait.name}", 1 - np.sign(difference)))
        else:
            named.append((f"{trait.name} difference", difference))
    return _distinct(named)


def note_lacking(traits: Iterable[Trait]) -> None:
    for trait in traits:
        lacking = int(np.isnan(trait.values).sum())
        if 2 * lacking >= len(trait.values):
            warn(
                f"{lacking:,} of the {len(trait.values):,} individuals lack {trait.name!r}, so the "
                "regression is about the others only."
            )


def _distinct(named: Iterable[tuple[str, np.ndarray]]) -> Terms:
    terms: Terms = {}
    for name, column in named:
        if terms.setdefault(name, column) is not column:
            raise InputError(f"Two predictors would both be called {name!r}. Rename one of them.")
    return terms
