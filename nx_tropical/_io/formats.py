"""Telling a file's format by how it begins, whatever its name."""

from __future__ import annotations

import re
from pathlib import Path

from .graphs import phylip
from .request import Request

#: Anything else that is text is a table.
SIGNATURES = {
    "JSON": r"\A\s*(\{\s*\"|\[\s*[\[{])",
    "GraphML": r"\A\s*<.*?(?<=<)graphml\b",
    "GEXF": r"\A\s*<.*?(?<=<)gexf\b",
    "Matrix Market": r"\A\s*%+\s*MatrixMarket\b",
    "GML": r"(?m)^\s*graph\s*\[",
    "Pajek": r"(?m)^\s*\*vertices\b",
    "DL": r"\A\s*dl\b[\s,]+(n[rcm]?\s*=?\s*\d|format\b)",
}
SUFFIXES = {".graphml": "GraphML", ".gexf": "GEXF", ".gml": "GML", ".phy": "PHYLIP"}
#: Their lines would pass for a table.
UNREADABLE = {".tsp": "TSPLIB", ".dot": "Graphviz DOT", ".gv": "Graphviz DOT"}


def graph_format(text: str, request: Request) -> str | None:
    """The name of the graph format, or None for a table."""
    start = text[:20_000]
    top, below, *_ = *start.split("\n", 2), ""
    if top.startswith("\t") and top.count("\t") == below.count("\t") and not below.startswith("\t"):
        return None  # a matrix with a blank corner, whatever its first label looks like

    suffix = Path(request.name).suffix.lower()
    if suffix in UNREADABLE:
        raise request.error(f"{UNREADABLE[suffix]} cannot be read; save it as CSV or GraphML.")
    found = (name for name, sign in SIGNATURES.items() if re.search(sign, start, re.I | re.S))
    if (known := next(found, None)) is None and re.match(r"\s*<(\?xml|!doctype|html)", start, re.I):
        raise request.error("this is HTML or XML, and no GraphML or GEXF.")
    return known or ("PHYLIP" if phylip.resembles(text) else SUFFIXES.get(suffix))
