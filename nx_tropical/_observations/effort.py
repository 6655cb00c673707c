"""How much observation lies behind each weight."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np

from .._support import checks
from .._support.errors import InputError, named, shown
from .attributes import Node, is_missing, numeric_attributes
from .edges import Edges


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
