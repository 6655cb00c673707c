"""The table that a regression returns."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._inference.pooling import Effect, Pooled
from . import tables


@dataclass(frozen=True, eq=False, repr=False)
class Effects(Mapping[str, Effect]):
    """Each term's effect; see :func:`regress_nodes` and :func:`regress_pairs`.

    ``effects[term]`` is a named tuple of ``estimate``, ``low``, ``high`` and ``p_value``. The whole
    prints as a table. ``pandas.DataFrame.from_dict(dict(effects), orient="index")`` converts it.

    Attributes
    ----------
    interval : float
        The coverage that the bounds aim for.
    intercept : float
        The response where every term is 0.
    r_squared : float
        The share of the response's variance that the terms explain.
    residuals : dict
        For each individual or pair in the regression, its response less the fitted one.
    """

    _pooled: Pooled
    _nodes: Sequence[Hashable]
    _ends: tuple[np.ndarray, ...]  # of each row: the number of its individual, or those of two
    interval: float
    _remarks: tuple[str, ...]  # on what entered the regression

    @property
    def intercept(self) -> float:
        return self._pooled.intercept

    @property
    def r_squared(self) -> float:
        return self._pooled.r_squared

    @cached_property
    def residuals(self) -> dict[Hashable, float]:
        first, *second = ([self._nodes[k] for k in ends] for ends in self._ends)
        keys = zip(first, *second, strict=True) if second else first
        return dict(zip(keys, self._pooled.residuals.tolist(), strict=True))

    def __getitem__(self, term: str) -> Effect:
        return self._pooled.effects[term]

    def __iter__(self) -> Iterator[str]:
        return iter(self._pooled.effects)

    def __len__(self) -> int:
        return len(self._pooled.effects)

    def _rows(self) -> tables.Rows:
        rows = [
            (term, *(f"{x:.3g}" for x in effect[:3]), _rounded(effect.p_value))
            for term, effect in self.items()
        ]
        return [("term", *Effect._fields), *rows]

    def _caption(self) -> list[str]:
        return [
            *self._remarks,
            f"The intercept is {self.intercept:.3g}, and R² is {self.r_squared:.2f}.",
            f"The {100 * self.interval:g}% bounds are for the population.",
        ]

    def __repr__(self) -> str:
        return "\n".join([tables.as_text(self._rows()), "", *self._caption()])

    def _repr_html_(self) -> str:
        return tables.as_html(self._rows(), self._caption())


def _rounded(p_value: float) -> str:
    return "<0.001" if p_value < 0.001 else f"{p_value:.3f}"
