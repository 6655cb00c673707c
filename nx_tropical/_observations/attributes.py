"""The measured weight of an edge, and the edges of a graph as a table."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from decimal import Decimal
from itertools import starmap
from numbers import Number
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from .._support.errors import InputError, shown
from .provenance import PREDICTED, PROBABILITY, is_estimate, is_ours, was_overwritten

Node: TypeAlias = Hashable


def measured_weight(u: Node, v: Node, data: Mapping[Any, Any], weight: Hashable) -> float:
    """An edge's weight, NaN if it is unknown."""
    value = data.get(weight)
    if value is None or is_estimate(data, weight):
        return math.nan
    try:
        if type(value) is not float and isinstance(value, np.complexfloating):
            raise TypeError
        number = float(value)
    except OverflowError:
        number = math.inf
    except (TypeError, ValueError):
        if not isinstance(value, str) and is_missing(value):
            return math.nan
        number = math.inf
    if math.isinf(number):
        raise InputError(
            f"Edge ({shown(u)}, {shown(v)}) has {weight} {shown(value)}; "
            "it must be a finite number, or None or NaN if it is unknown."
        )
    return number


#: An edge as a record.
EDGE = [
    ("u", np.int64),
    ("v", np.int64),
    ("w", float),  # NaN if it is no measurement
    ("estimate", bool),
    ("doubted", bool),  # whether an estimate came with the probability of a tie
    ("overwritten", bool),  # whether its weight was an estimate, and has been changed
    ("unwatched", bool),  # whether its effort is 0
]


def edge_table(G: nx.Graph, index: Mapping[Node, int], weight: Hashable) -> np.ndarray:
    """A record for each edge but the loops."""

    def record(u: Node, v: Node, data: Mapping[Any, Any]) -> tuple[Any, ...]:
        w = measured_weight(u, v, data, weight)
        if math.isnan(w):
            return (
                index[u],
                index[v],
                w,
                is_estimate(data, weight),
                PROBABILITY in data,
                False,
                False,
            )
        is_changed = PREDICTED in data and was_overwritten(data, weight)
        return index[u], index[v], w, False, False, is_changed, False

    rows = starmap(record, G.edges(data=True))
    table = np.fromiter(rows, EDGE)
    return table[table["u"] != table["v"]]


def is_missing(value: Any) -> bool:
    """None, NaN, an empty text or pandas' missing value."""
    if isinstance(value, str):
        return not value.strip()
    if isinstance(value, float | np.floating | Decimal | np.datetime64 | np.timedelta64):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def numeric_attributes(G: nx.Graph) -> list[Any]:
    """The edge attributes that hold a number somewhere."""
    found: dict[Any, None] = {}
    for *_, data in G.edges(data=True):
        for name, value in data.items():
            if name not in found and not is_ours(name) and _is_number(value):
                found[name] = None
    return list(found)


def _is_number(value: Any) -> bool:
    if isinstance(value, bool) or not isinstance(value, Number | str):
        return False
    try:
        return not math.isnan(float(value))  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return False
