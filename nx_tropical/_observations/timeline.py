"""The times of a series: their order, and how far apart they lie."""

from __future__ import annotations

import datetime
import functools
import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from .._support import checks
from .._support.errors import InputError, named, shown
from .reading import require_graph

MOST_ADDED = 1000  # waves; each takes a copy of the graph and a model of its own
EPOCH = datetime.datetime(1970, 1, 1)


def by_time(graphs: Any) -> dict[Hashable, nx.Graph]:
    """A sequence is numbered from 0."""
    if (
        isinstance(graphs, nx.Graph | str)
        or checks.is_table(graphs)
        or not isinstance(graphs, Iterable)
    ):
        allowed = "a dict from times to graphs, as read_series gives, or a list of graphs"
        raise checks.bad_argument("graphs", graphs, allowed)
    waves = dict(graphs if isinstance(graphs, Mapping) else enumerate(graphs))
    if not waves:
        raise InputError("graphs holds no wave.")
    for G in waves.values():
        require_graph(G)
    return waves


def is_series(value: Any) -> bool:
    waves = list(value.values()) if isinstance(value, Mapping) else value
    return isinstance(waves, list | tuple) and any(isinstance(G, nx.Graph) for G in waves)


@dataclass(frozen=True, eq=False)
class Timeline:
    times: tuple[Hashable, ...]  # in order
    positions: np.ndarray  # (times,), in steps of the usual interval
    origin: float  # as a number or in days
    step: float

    @classmethod
    def of(cls, given: Sequence[Hashable], added: Any = None) -> Timeline:
        """Names keep the order in which they are given, at even intervals.

        An added name goes where its numbers put it, or else last.
        """
        if added is None:
            added = []
        elif isinstance(added, str) or not isinstance(added, Iterable):
            added = [added]
        added = list(islice(added, MOST_ADDED + 1))
        if len(added) > MOST_ADDED:
            raise InputError(named("times"), f" may add up to {MOST_ADDED:,} waves.")
        added = [time for time in dict.fromkeys(added) if time not in given]
        times = [*given, *added]
        if len({*map(_family, times)}) > 1:
            odd = next(time for time in times if _family(time) != _family(times[0]))
            raise InputError(
                f"The times {shown(times[0])} and {shown(odd)} cannot be put in order. Use only "
                "numbers, only dates, or only names."
            )
        numbers = [_number(time) for time in times]
        if _family(times[0]) == "name":
            names = functools.reduce(_with_name, added, [*given])
            numbers = [float(names.index(time)) for time in times]
        if not all(map(math.isfinite, numbers)) or len({*numbers}) < len(numbers):
            raise InputError(f"The times must be known, and must differ; got {shown(times)}.")
        own = np.sort(numbers[: len(given)])
        if min(numbers) < own[0]:
            raise InputError(
                named("times"), " adds waves between or after the known ones, not before."
            )
        intervals = np.diff(own if len(own) > 1 else np.sort(numbers))
        step = (
            float(np.median(intervals)) if len(intervals) and _family(times[0]) != "name" else 1.0
        )
        order = np.argsort(numbers)
        positions = (np.array(numbers)[order] - own[0]) / step
        return cls(tuple(times[k] for k in order), positions, float(own[0]), step)

    def position_of(self, time: Any) -> float:
        if time in self.times:
            return float(self.positions[self.times.index(time)])
        if _family(time) == "name" or _family(time) != _family(self.times[0]):
            raise InputError(f"{shown(time)} is no time like {shown(self.times[0])}.")
        return (_number(time) - self.origin) / self.step


def _with_name(names: list[Hashable], name: Hashable) -> list[Hashable]:
    """The name goes before the first whose numbers are higher, if none of them then falls."""
    numbers = [[*map(int, re.findall(r"\d{1,18}", str(each)))] for each in (*names, name)]
    if len({*map(len, numbers)}) == 1:
        for place in range(len(names)):
            table = np.array([*numbers[:place], numbers[-1], *numbers[place:-1]])
            if numbers[place] != numbers[-1] and np.all(np.diff(table, axis=0) >= 0):
                return [*names[:place], name, *names[place:]]
    return [*names, name]


def _family(time: Any) -> str:
    if isinstance(time, datetime.date | np.datetime64):
        return "date"
    return "number" if isinstance(time, Real) else "name"


def _number(time: Any) -> float:
    if isinstance(time, np.datetime64):
        return float((time - np.datetime64(EPOCH)) / np.timedelta64(1, "D"))
    if isinstance(time, datetime.datetime):
        return (time.replace(tzinfo=None) - EPOCH) / datetime.timedelta(days=1)
    if isinstance(time, datetime.date):
        return float((time - EPOCH.date()).days)
    return float(time) if isinstance(time, Real) else math.nan
