"""Checked access to the fields of a document.

The compiled kernels trust their indices, so nothing reaches a model unchecked.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from .._support.errors import shown


class Record:
    """One dict of a document. A field that does not fit the schema raises ValueError."""

    def __init__(self, fields: Any, place: str = "") -> None:
        if not isinstance(fields, dict):
            raise ValueError(f"{place or 'the header'} is not a record")
        self._fields = fields
        self._place = place

    def has(self, name: str) -> bool:
        return self._fields.get(name) is not None

    def require(self, condition: Any, name: str, problem: str) -> None:
        if not condition:
            raise ValueError(f"{self._place}{name} {problem}")

    def _typed(self, name: str, *types: type) -> Any:
        self.require(name in self._fields, name, "is missing")
        value = self._fields[name]
        self.require(type(value) in types, name, f"is {shown(value)}")
        return value

    def flag(self, name: str) -> bool:
        return bool(self._typed(name, bool))

    def number(self, name: str, least: float = -math.inf, *, finite: bool = True) -> float:
        value = float(self._typed(name, int, float))
        self.require(value >= least and (math.isfinite(value) or not finite), name, f"is {value}")
        return value

    def positive(self, name: str) -> float:
        """A number that is divided by, or whose logarithm is taken."""
        value = self.number(name)
        self.require(value > 0, name, f"is {value}")
        return value

    def share(self, name: str) -> float:
        value = self.positive(name)
        self.require(value < 1, name, f"is {value}")
        return value

    def integer(self, name: str, least: int = 0, most: float = math.inf) -> int:
        value: int = self._typed(name, int)
        self.require(least <= value <= most, name, f"is {value}")
        return value

    def text(self, name: str, choices: Collection[str] | None = None) -> str:
        value: str = self._typed(name, str)
        self.require(choices is None or value in choices, name, f"is {shown(value)}")
        return value

    def items(self, name: str) -> list[Any]:
        return list(self._typed(name, list))

    def texts(self, name: str) -> tuple[str, ...]:
        values = self.items(name)
        self.require(all(type(value) is str for value in values), name, "must hold texts")
        return tuple(values)

    def child(self, name: str) -> Record:
        return Record(self._typed(name, dict), f"{self._place}{name}.")

    def children(self, name: str) -> list[Record]:
        return [
            Record(item, f"{self._place}{name}[{k}].") for k, item in enumerate(self.items(name))
        ]

    def array(self, name: str, dtype: Any, *shape: int | None, unknown: bool = False) -> np.ndarray:
        """An array of this type and shape, where None is any length. `unknown` admits NaN."""
        array: np.ndarray = self._typed(name, np.ndarray)
        self.require(array.dtype.kind == np.dtype(dtype).kind, name, f"holds {array.dtype}")
        fits = array.ndim == len(shape) and all(
            wanted in (None, length) for wanted, length in zip(shape, array.shape, strict=False)
        )
        self.require(fits, name, f"has shape {array.shape}, not {shape}")
        self.require(unknown or np.isfinite(array).all(), name, "holds a value that is not finite")
        return np.ascontiguousarray(array, dtype)

    def indices(self, name: str, dtype: Any, *shape: int | None, within: range) -> np.ndarray:
        array = self.array(name, dtype, *shape)
        inside = (array >= within.start) & (array < within.stop)
        self.require(inside.all(), name, "holds an index that is out of range")
        return array
