"""GraphML and GEXF. NetworkX writes them, once nothing is left that it would misread."""

from __future__ import annotations

import ast
import io
import json
from typing import Any, BinaryIO
from xml.etree import ElementTree

import networkx as nx

from ..._observations.pairs import IMPOSSIBLE
from ..._observations.surveys import ASKED
from ..graphs.gexf import GUARD, KEYWORDS

#: The parts of GEXF's "viz" that are records, with the fields that each needs.
VIZ_RECORDS = {"color": {"r", "g", "b"}, "position": {"x", "y", "z"}}
VIZ_NUMBERS = ("size", "thickness")


def write_graphml(G: nx.Graph, file: BinaryIO) -> None:
    _lists_as_text(G)
    if "id" in G.graph:  # it becomes an XML attribute
        G.graph["id"] = str(G.graph["id"])
    nx.write_graphml_xml(G, file)


def write_gexf(G: nx.Graph, file: BinaryIO) -> None:
    """NetworkX takes attributes such as "id" for the format's own, so all are guarded."""
    _lists_as_text(G)
    guarded = G.__class__(name=str(G.name))
    guarded.add_nodes_from((node, _guarded(data, own="label")) for node, data in G.nodes(data=True))
    guarded.add_edges_from(
        (u, v, _guarded(data, own="weight")) for u, v, data in G.edges(data=True)
    )
    draft = io.BytesIO()
    nx.write_gexf(guarded, draft)

    # The namespaces are registered by now, so they keep their usual prefixes.
    root = ElementTree.fromstring(draft.getvalue())
    namespace = root.tag.removesuffix("gexf")
    for attribute in root.iter(f"{namespace}attribute"):
        attribute.set("title", attribute.attrib["title"].removeprefix(GUARD))
    stated = [
        f"{name}={G.graph[name]}"
        for name, value in KEYWORDS.items()
        if name in G.graph and value in (None, G.graph[name])
    ]
    if stated:
        ElementTree.SubElement(root[0], f"{namespace}keywords").text = "\n".join(stated)
    for element in root.iter():
        element.tag = element.tag.removeprefix(namespace)
    root.set("xmlns", namespace.strip("{}"))
    ElementTree.ElementTree(root).write(file, encoding="utf-8", xml_declaration=True)


def _lists_as_text(G: nx.Graph) -> None:
    for name in G.graph.keys() & {IMPOSSIBLE, ASKED}:
        G.graph[name] = json.dumps(G.graph[name], ensure_ascii=False)


def _guarded(data: dict[str, Any], own: str) -> dict[str, Any]:
    """`own` is the one attribute that the format's element really has."""
    guarded = {name if name == own else GUARD + name: value for name, value in data.items()}
    if own == "label" and (viz := _viz(data.get("viz"))):
        del guarded[GUARD + "viz"]
        guarded["viz"] = viz
    return guarded


def _viz(text: Any) -> dict[str, Any] | None:
    """A node's colour, size and position, if the text is that of a complete record of them."""
    try:
        viz = ast.literal_eval(text)
        for name, part in viz.items():
            if name in VIZ_RECORDS:
                is_complete = VIZ_RECORDS[name] <= part.keys()
                kinds = (int,) if name == "color" else (int, float)
                if not (is_complete and all(type(part[key]) in kinds for key in VIZ_RECORDS[name])):
                    return None
            elif not isinstance(part, str if name == "shape" else (int, float)) or name not in (
                *VIZ_NUMBERS,
                "shape",
            ):
                return None
    except (ValueError, SyntaxError, AttributeError, TypeError):
        return None
    return dict(viz)
