"""The table that a regression returns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from .._inference.pooling import Effect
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
    """

    _effects: dict[str, Effect]
    interval: float
    _remarks: tuple[str, ...]  # on what entered the regression

    def __getitem__(self, term: str) -> Effect:
        return self._effects[term]

    def __iter__(self) -> Iterator[str]:
        return iter(self._effects)

    def __len__(self) -> int:
        return len(self._effects)

    def _rows(self) -> tables.Rows:
        rows = [
            (term, *(f"{x:.3g}" for x in effect[:3]), _rounded(effect.p_value))
            for term, effect in self.items()
        ]
        return [("term", *Effect._fields), *rows]

    def _caption(self) -> list[str]:
        return [*self._remarks, f"The {100 * self.interval:g}% bounds are for the population."]

    def __repr__(self) -> str:
        return "\n".join([tables.as_text(self._rows()), "", *self._caption()])

    def _repr_html_(self) -> str:
        return tables.as_html(self._rows(), self._caption())


def _rounded(p_value: float) -> str:
    return "<0.001" if p_value < 0.001 else f"{p_value:.3f}"
