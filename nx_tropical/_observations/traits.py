"""The nodes' traits, as quantities or as categories."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from .._support import checks
from .._support.errors import InputError, named, shown, warn
from .attributes import Node, is_missing
from .profiles import side_mask

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
EPOCH = datetime.datetime(1970, 1, 1)
DAY = datetime.timedelta(days=1)
MOST_SHOWN = 3  # stray values in a warning


@dataclass(frozen=True, eq=False)
class Trait:
    name: str
    values: np.ndarray  # (nodes,): numbers, or categories numbered from 0; NaN where missing
    categorical: bool
    levels: tuple[Hashable, ...] = ()  # the categories, by their numbers; not saved
    is_due: np.ndarray | None = None  # (nodes,): false on a side that the trait is not about

    @property
    def label(self) -> str:
        """What a model knows it by."""
        return f"trait {self.name!r}"

    @property
    def is_complete(self) -> bool:
        return not self.is_lacking.any()

    @property
    def is_lacking(self) -> np.ndarray:
        return np.asarray(np.isnan(self.values) & (True if self.is_due is None else self.is_due))

    def on(self, sides: np.ndarray | None) -> Trait:
        """This trait in a network with such sides."""
        is_due = side_mask(~np.isnan(self.values), sides)
        return self if is_due.all() else replace(self, is_due=is_due)

    def is_known(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return ~(self.is_lacking[u] | self.is_lacking[v])

    @property
    def is_informative(self) -> bool:
        """A constant says nothing, and nor does a category with a new value for every node."""
        values = self.values[~np.isnan(self.values)]
        distinct = len(np.unique(values))
        if distinct == 1:
            return len(values) < len(self.values)
        return distinct < len(values) or not self.categorical


def trait_names(traits: Any) -> list[Hashable]:
    if traits is None:
        return []
    names = [traits] if isinstance(traits, str) else traits
    if isinstance(names, Iterable) and not isinstance(names, Mapping):
        names = list(names)
        if all(isinstance(name, Hashable) for name in names):
            return list(dict.fromkeys(names))
    raise checks.bad_argument("traits", traits, "a list of names of node attributes")


def read_trait(G: nx.Graph, nodes: tuple[Node, ...], name: Hashable) -> Trait:
    """A quantity if most of its values are, and otherwise categories."""
    given = {node: G.nodes[node].get(name) for node in nodes}
    given = {node: value for node, value in given.items() if not is_missing(value)}
    if not given:
        raise _no_such_trait(G, name)
    found = {node: _quantity(node, name, value) for node, value in given.items()}
    quantities = {node: number for node, number in found.items() if number is not None}
    others = [value for node, value in given.items() if node not in quantities]

    levels: tuple[Hashable, ...] = ()
    if len(quantities) > len(others):
        if others:
            warn(
                f"The trait {shown(name)} is a quantity, so {_some(others)} is taken for unknown. "
                "If its values are categories, give each a name that is no number."
            )
    else:
        if quantities:
            warn(
                f"The trait {shown(name)} mixes text, such as {_some(others)}, with numbers, such "
                f"as {_some([given[node] for node in quantities])}. All are taken for categories."
            )
        levels = tuple(dict.fromkeys(given.values()))
        codes = {level: float(code) for code, level in enumerate(levels)}
        quantities = {node: codes[value] for node, value in given.items()}
    values = np.array([quantities.get(node, math.nan) for node in nodes])
    return Trait(str(name), values, categorical=bool(levels), levels=levels)


def _quantity(node: Node, name: Hashable, value: Any) -> float | None:
    try:
        hash(value)
        number = _as_number(value)
    except (TypeError, OverflowError):
        number = math.inf
    if number is not None and math.isinf(number):
        raise InputError(
            f"Node {shown(node)} has {name} {shown(value)}; a trait must be a finite number, a "
            "date, text, True or False, or None or NaN if it is unknown."
        )
    return number


def _as_number(value: Any) -> float | None:
    """Dates and spans of time are counted in days. None is what is no quantity."""
    if isinstance(value, str):
        return _from_text(value.strip())
    if isinstance(value, np.datetime64 | np.timedelta64):
        return float(value.astype(f"{value.dtype.kind}8[s]").astype(float)) / DAY.total_seconds()
    if isinstance(value, datetime.timedelta):
        return value / DAY
    if isinstance(value, datetime.datetime):
        return (value - EPOCH.replace(tzinfo=value.tzinfo and datetime.UTC)) / DAY
    if isinstance(value, datetime.date):
        return (value - EPOCH.date()) / DAY
    is_number = isinstance(value, Real | Decimal) and not isinstance(value, bool)
    return float(value) if is_number else None


def _from_text(text: str) -> float | None:
    if NUMBER.fullmatch(text):
        return float(text)
    try:
        return _as_number(datetime.datetime.fromisoformat(text)) if ISO_DATE.match(text) else None
    except ValueError:
        return None


def _some(values: list[Any]) -> str:
    distinct = list(dict.fromkeys(values))
    listed = " or ".join(map(shown, distinct[:MOST_SHOWN]))
    return f"{listed} or …" if len(distinct) > MOST_SHOWN else listed


def _no_such_trait(G: nx.Graph, name: Hashable) -> InputError:
    existing = dict.fromkeys(key for _, data in G.nodes(data=True) for key in data if key != name)
    advice = f"have {', '.join(map(shown, existing))}" if existing else "have no attributes"
    return InputError(
        named("traits"), f" names {shown(name)}, for which no node has a value. The nodes {advice}."
    )
