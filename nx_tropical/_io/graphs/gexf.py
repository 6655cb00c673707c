"""GEXF, put right where NetworkX's parser departs from the format."""

from __future__ import annotations

import io
import re
from collections import defaultdict
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import networkx as nx

from ..._observations.attributes import numeric_attributes
from ..._observations.held_out import HELD_OUT
from ..._observations.kinds import NOTE, WEIGHT_KIND
from ..._observations.pairs import IMPOSSIBLE
from ..._observations.recipe import RECIPE
from ..._observations.settings import WRITTEN_ZEROS
from ..._observations.surveys import ASKED
from ..content import xml_bytes
from ..request import Request

#: Before an attribute's title, so that NetworkX does not take "id" or "key" for its own.
GUARD = "attribute:"
#: GEXF has no attributes of the whole graph, so these stand in its keywords, a line each.
KEYWORDS = {WRITTEN_ZEROS: True} | dict.fromkeys(
    ("absent", IMPOSSIBLE, ASKED, HELD_OUT, WEIGHT_KIND, NOTE, RECIPE)
)
NAMESPACE = re.compile(r"""(xmlns(?::\w+)?=["'])https?://(?:www\.)?gexf\.net/1\.[23](?:draft)?""")
TYPES = {"short": "long", "byte": "long", "biginteger": "long", "bigdecimal": "double"}
KNOWN_TYPES = ("integer", "long", "float", "double", "boolean", "string")


def parse(text: str, request: Request) -> nx.Graph:
    # Gephi 0.9 spells the namespace of 1.3 in a way that no NetworkX knows.
    text = NAMESPACE.sub(r"\1http://www.gexf.net/1.2draft", text)
    root = ElementTree.fromstring(xml_bytes(text, request))
    _mend_attributes(root)
    _mend_edges(root)
    changing = _changing_values(root)
    G = nx.read_gexf(io.BytesIO(ElementTree.tostring(root)))

    for node, data in G.nodes(data=True):
        if data.get("label") in (node, None):
            data.pop("label", None)
        _unguard(data, G.graph.get("node_default", {}))
    edges = [data for *_, data in G.edges(data=True)]
    for data in edges:
        number = int(data.pop("id"))
        _unguard(data, G.graph["edge_default"])
        data.update(changing[number])
    is_from_gephi = "gephi" in root.findtext("{*}meta/{*}creator", "").lower()
    weighted = ["weight" in data for data in edges]
    uses_weights = any(weighted) or not numeric_attributes(G)
    if is_from_gephi and uses_weights and not all(weighted) and request.default_weight is None:
        request.say("Gephi omits a weight of 1, so edges without a weight have that")
        request.found.default_weight = 1.0
    for line in root.findtext("{*}meta/{*}keywords", "").split("\n"):
        name, _, text = line.partition("=")
        if name in KEYWORDS and (KEYWORDS[name] is None or text == str(KEYWORDS[name])):
            G.graph[name] = KEYWORDS[name] or text
    return G


def _changing_values(root: Element) -> list[dict[str, list[str]]]:
    """For each edge, the attributes that have several values in the course of time."""
    declared = root.iterfind("{*}graph/{*}attributes[@class='edge']/{*}attribute")
    titles = {attribute.get("id"): attribute.attrib["title"] for attribute in declared}
    titles.pop("weight", None)  # under this id it is the edge's own weight, whatever its title
    found = []
    for edge in root.iterfind("{*}graph/{*}edges/{*}edge"):
        values = defaultdict(list)
        for value in edge.iterfind("{*}attvalues/{*}attvalue"):
            values[titles.get(value.get("for"), "weight")].append(value.get("value", ""))
        found.append({k.removeprefix(GUARD): x for k, x in values.items() if len(x) > 1})
    return found


def _mend_attributes(root: Element) -> None:
    for attribute in root.iterfind("{*}graph/{*}attributes/{*}attribute"):
        attribute.set("title", GUARD + attribute.get("title", attribute.get("id", "")))
        kind = attribute.get("type", "string")
        attribute.set("type", kind if kind in KNOWN_TYPES else TYPES.get(kind, "string"))
        for default in attribute.findall("{*}default"):
            if not (default.text or "").strip():
                attribute.remove(default)


def _mend_edges(root: Element) -> None:
    """An edge's own type overrules the graph's, and edges that share an id are all kept."""
    for graph in root.iterfind("{*}graph"):
        edges = graph.findall("{*}edges/{*}edge")
        kinds = [edge.get("type", graph.get("defaultedgetype", "undirected")) for edge in edges]
        if edges:
            graph.set("defaultedgetype", "directed" if "directed" in kinds else "undirected")
        is_directed = graph.get("defaultedgetype") == "directed"
        for number, (edge, kind) in enumerate(zip(edges, kinds, strict=True)):
            edge.set("id", str(number))
            edge.attrib.pop("type", None)
            if is_directed and kind != "directed":
                edge.set("type", "mutual")


def _unguard(data: dict[str, Any], defaults: dict[str, Any]) -> None:
    guarded = defaults | {name: data.pop(name) for name in list(data) if name.startswith(GUARD)}
    guarded.pop(GUARD + "networkx_key", None)
    for name, value in guarded.items():
        if name != GUARD + "weight" or "weight" not in data:
            data[name.removeprefix(GUARD)] = value
