"""Node-link JSON, as NetworkX and D3 write it."""

from __future__ import annotations

import json
from typing import Any

import networkx as nx

from ..._observations.pairs import IMPOSSIBLE
from ..request import Request

#: The attribute that holds what the file says of its direction, or None.
DIRECTION = "stated direction"


def parse(text: str, request: Request) -> nx.Graph:
    data = json.loads(text)
    key = next((key for key in ("edges", "links") if isinstance(data, dict) and key in data), None)
    if key is None or "nodes" not in data:
        raise request.error(
            "this is JSON, but without the 'nodes' and the 'links' or 'edges' of the node-link "
            "format. Save it so, or load it into a DataFrame."
        )
    labels = _labels(data["nodes"], request)
    label_of = _references(data["nodes"], labels, data[key])

    def end(edge: dict[str, Any], role: str) -> str:
        if role not in edge or str(edge[role]) not in label_of:
            raise request.error(f"the {role} of the link {json.dumps(edge)[:80]} is no node.")
        return label_of[str(edge[role])]

    graph = dict(data.get("graph", {}))
    if isinstance(graph.get(IMPOSSIBLE), list):
        graph[IMPOSSIBLE] = json.dumps([[*map(str, pair)] for pair in graph[IMPOSSIBLE]])
    graph[DIRECTION] = bool(data["directed"]) if "directed" in data else None
    # As a multidigraph without keys, so that no link overwrites another or is turned around.
    mended = {
        "directed": True,
        "multigraph": True,
        "graph": graph,
        "nodes": [node | {"id": x} for node, x in zip(data["nodes"], labels, strict=True)],
        "edges": [
            edge | {"source": end(edge, "source"), "target": end(edge, "target"), "key": None}
            for edge in data[key]
        ],
    }
    return nx.node_link_graph(mended, edges="edges")


def _labels(nodes: list[dict[str, Any]], request: Request) -> list[str]:
    for field in ("id", "name"):
        if all(field in node for node in nodes):
            labels = [str(node[field]) for node in nodes]
            if len({*labels}) < len(labels):
                raise request.error(f"more than one node has the same {field}.")
            return labels
    return [str(place) for place in range(len(nodes))]


def _references(
    nodes: list[dict[str, Any]], labels: list[str], edges: list[dict[str, Any]]
) -> dict[str, str]:
    """A link names its ends by their labels, or in older files by their places from 0."""
    ends = [edge.get(role) for edge in edges for role in ("source", "target")]
    has_numeric_ids = any(isinstance(node.get("id"), int) for node in nodes)
    if all(isinstance(end, int) for end in ends) and not has_numeric_ids:
        is_named = all("id" in node for node in nodes) and {*map(str, ends)} <= {*labels}
        if not is_named:
            return {str(place): label for place, label in enumerate(labels)}
    return {label: label for label in labels}
