"""Named columns of numbers, with a row for each pair of nodes.

A stack records the names that it learned from, and saved files hold them. So a feature
may be added at any time, but a name keeps its meaning for good.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from ..._support.errors import InputError

Features: TypeAlias = dict[str, np.ndarray]


def table(*columns: np.ndarray) -> np.ndarray:
    """Columns and groups of columns side by side, in float32."""
    return np.concatenate([c[:, None] if c.ndim == 1 else c for c in columns], 1, dtype=np.float32)


def select(features: Features, names: Sequence[str], dtype: Any = np.float32) -> np.ndarray:
    """The named features as an array of shape (pairs, names)."""
    if lacking := [name for name in names if name not in features]:
        raise InputError(
            f"The result needs the feature {lacking[0]!r}, which this nx_tropical does not have. "
            "It is damaged, or from a newer nx_tropical."
        )
    return np.ascontiguousarray(np.array([features[name] for name in names], dtype).T)


def prefixed(prefix: str, features: Features) -> Features:
    return {f"{prefix}: {name}": column for name, column in features.items()}


def averaged(several: Iterable[Features]) -> Features:
    """The mean of several descriptions of the same pairs, of which one is held at a time."""
    sums: Features = {}
    count = 0
    for features in several:
        count += 1
        for name, column in features.items():
            sums[name] = sums.get(name, 0) + column
    return {name: column / count for name, column in sums.items()}


def belongs(name: str, prefix: str) -> bool:
    return name == prefix or name.startswith(f"{prefix}: ")
