"""How much observation lies behind each weight, and the step in which it was counted."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._support import checks
from .._support.errors import InputError, named, shown
from .attributes import Node, is_missing, measured_weight, numeric_attributes
from .edges import Edges

EFFORT = "effort"  # the edge attribute that association_network and the reader set
COUNT = "count"  # and the one for the events behind a rate
TRUE_RATES = "true_rates"  # the graph attribute of a draw in which every watched pair is an edge
MOST_STEPS = 300  # in the smallest count, for counts to be recognised as whole numbers
TOLERANCE = 0.04  # of a step: how far from whole numbers rounding may have moved the counts


def are_rates(G: nx.Graph) -> bool:
    """Whether every weight has an `EFFORT` beside it, and is plainly a rate.

    Whole weights without their `count` may be the counts themselves.
    """
    is_plain = False
    for u, v, data in G.edges(data=True):
        weight = measured_weight(u, v, data, "weight")
        if u == v or math.isnan(weight):
            continue
        if weight < 0 or not isinstance(data.get(EFFORT), Real) or math.isnan(data[EFFORT]):
            return False
        is_plain = is_plain or "count" in data or not weight.is_integer()
    return is_plain


def read_effort(
    G: nx.Graph, table: np.ndarray, nodes: tuple[Node, ...], effort: Hashable
) -> np.ndarray:
    """The effort behind each record of an `edge_table`, NaN where a weightless edge gives none."""
    if not isinstance(effort, Hashable):
        raise checks.bad_argument("effort", effort, "the name of an edge attribute")
    edges = [(u, v, data) for u, v, data in G.edges(data=True) if u != v]
    efforts = np.array([_effort_of(u, v, data, effort) for u, v, data in edges], float)
    if len(lacking := table[np.isnan(efforts) & ~np.isnan(table["w"])]):
        edge = _edge(lacking[0], nodes)
        numeric = ", ".join(map(shown, numeric_attributes(G)))
        others = f" The numeric edge attributes are {numeric}." if np.isnan(efforts).all() else ""
        raise InputError(
            f"{edge} has a weight but no {shown(effort)}, which ",
            named("effort"),
            f" names.{others}",
        )
    if len(negative := table[table["w"] < 0]):
        raise InputError(
            f"{_edge(negative[0], nodes)} has the weight {negative[0]['w']:g}, but with ",
            named("effort"),
            " a weight is a rate and cannot be negative.",
        )
    return efforts


def _edge(record: np.void, nodes: tuple[Node, ...]) -> str:
    return f"Edge ({shown(nodes[record['u']])}, {shown(nodes[record['v']])})"


def _effort_of(u: Node, v: Node, data: Mapping[Any, Any], effort: Hashable) -> float:
    value: Any = data.get(effort)
    if is_missing(value):
        return math.nan
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.inf
    if number < 0 or math.isinf(number):
        raise InputError(
            f"Edge ({shown(u)}, {shown(v)}) has {effort} {shown(value)}; "
            "an effort must be a finite number of at least 0."
        )
    return number


def pooled_rates(
    n: int, directed: bool, table: np.ndarray, efforts: np.ndarray
) -> tuple[Edges, np.ndarray]:
    """Each pair's rate and effort. Parallel edges add their counts, and add their efforts."""
    total = Edges.summed(n, directed, table["u"], table["v"], efforts)
    shares = efforts / total.w[total.find(table["u"], table["v"])]
    return Edges.summed(n, directed, table["u"], table["v"], table["w"] * shares), total.w


class Steps(NamedTuple):
    size: float | None  # in the user's weight × effort; None for durations that have no step
    are_trials: bool  # whether the efforts are numbers of such steps too, as scans are

    @property
    def are_events(self) -> bool:
        return self.size is not None and not self.are_trials


def steps_of(weights: np.ndarray, efforts: np.ndarray) -> Steps:
    if not weights.any():
        return Steps(None, are_trials=False)
    usual = float(np.median(efforts))
    amounts = rounded(weights / weights.max() * (efforts / usual))
    if (step := _common_step(amounts[amounts > 0])) is None:
        return Steps(None, are_trials=False)
    size = step * float(weights.max()) * usual
    # The half-weight index counts half trials. The efforts are exact, so they sharpen the step.
    halves = np.round(2 * efforts / size)
    trial = 2 * float(efforts.sum()) / max(float(halves.sum()), 1)
    if (
        halves.min() >= 1
        and _are_whole(2 * efforts / trial)
        and _are_whole(weights * efforts / trial)
    ):
        return Steps(trial, are_trials=True)
    return Steps(size, are_trials=False)


def rounded(values: np.ndarray) -> np.ndarray:
    """In float32, the same data in any other unit give the very same fit."""
    return values.astype(np.float32).astype(float)


def _are_whole(values: np.ndarray) -> bool:
    return np.allclose(values, np.round(values), rtol=0, atol=TOLERANCE)


def _common_step(positive: np.ndarray) -> float | None:
    """The largest number of which the smaller amounts are whole multiples, if there is one."""
    smaller = positive[positive < 40 * positive.min()]
    if len(smaller) < 10:  # so few could be multiples by chance
        smaller = np.sort(positive)[:10]
    for steps in range(1, MOST_STEPS + 1):
        step = smaller.sum() / np.round(smaller / smaller.min() * steps).sum()
        if np.abs(smaller / step - np.round(smaller / step)).mean() < TOLERANCE / steps**0.5:
            return float(step)
    return None
