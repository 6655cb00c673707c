"""A copy of a graph whose labels and values every format can hold."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import Any

import networkx as nx
import numpy as np

from ..._observations.attributes import is_missing
from ..._observations.copies import simple_copy
from ..._observations.kinds import NOTE, WEIGHT_KIND, noted_kind
from ..._observations.pairs import IMPOSSIBLE, impossible_in
from ..._observations.provenance import AS_GIVEN, move_to_weight
from ..._observations.surveys import ASKED
from ..._support.errors import InputError, shown
from ..graphs.via_networkx import PARSER_NOTES

CONTROL = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufeff\ufffe\uffff]")


def plain_copy(G: nx.Graph, weight: Hashable) -> nx.Graph:
    """A simple graph with text for labels, and with the weights under "weight"."""
    require_distinct_labels(G)
    H = simple_copy(G, weight, by_shortest=G.graph.get(WEIGHT_KIND) == "distance")
    impossible = impossible_in(G)
    H.graph.pop(IMPOSSIBLE, None)
    asked = [str(node) for node in H.graph.pop(ASKED, None) or () if node in G]
    H.remove_edges_from(
        [(u, v) for u, v in impossible if not H.get_edge_data(u, v, {}).get(weight)]
    )
    if not all(type(node) is str for node in H):
        H = nx.relabel_nodes(H, str)
    for note in PARSER_NOTES:
        if note != "mode" or H.graph.get(note) in ("static", "dynamic"):
            H.graph.pop(note, None)
    edges = [data for *_, data in H.edges(data=True)]
    if weight != "weight":
        if noted_kind(G, weight) is None:
            H.graph.pop(WEIGHT_KIND, None)
        H.graph.pop(NOTE, None)
        for data in edges:
            if "weight" in data:
                data["weight" + AS_GIVEN] = data["weight"]
            move_to_weight(data, weight)
    for owners in ([H.graph], [data for _, data in H.nodes(data=True)], edges):
        _make_plain(owners)
    if asked:
        H.graph[ASKED] = asked
    if impossible:
        H.graph[IMPOSSIBLE] = [(str(u), str(v)) for u, v in impossible]
    return H


def require_distinct_labels(G: nx.Graph) -> None:
    labels: dict[str, Hashable] = {}
    for node in G:
        if (other := labels.setdefault(_text(node), node)) is not node:
            raise InputError(
                f"Nodes {shown(other)} and {shown(node)} would have one label in a file."
            )


def _text(value: Any) -> str:
    if CONTROL.search(text := str(value)):
        raise InputError(f"{shown(value)} holds a control character, which a file cannot keep.")
    return text


def _make_plain(owners: Sequence[dict[Any, Any]]) -> None:
    """Drop unknown values, and give each attribute one type: bool, int, float or str."""
    types: dict[str, set[type]] = {}
    for data in owners:
        plain = {_text(name): _plain(value) for name, value in data.items()}
        data.clear()
        for name, value in plain.items():
            if value is not None:
                data[name] = value
                types.setdefault(name, set()).add(type(value))
    for name, found in types.items():
        if len(found) > 1:
            convert = str if str in found else float
            for data in owners:
                if name in data:
                    data[name] = convert(data[name])


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or (not isinstance(value, str) and is_missing(value)):
        return None
    return value if type(value) in (bool, int, float) else _text(value)
