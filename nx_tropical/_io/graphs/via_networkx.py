"""GraphML, GEXF, GML and node-link JSON, parsed by NetworkX."""

from __future__ import annotations

import json
import math
import warnings
from typing import Any

import networkx as nx
import numpy as np

from ..._observations.attributes import numeric_attributes
from ..._observations.pairs import IMPOSSIBLE
from ..._observations.provenance import OBSERVED, PROBABILITY
from ..._observations.surveys import ASKED
from ..._support.errors import InputError, Option, named, shown
from .. import names, numbers
from ..records import Records, with_default
from ..request import Request, listing
from . import gexf, gml, graphml, node_link

PARSERS = {"GraphML": graphml.parse, "GEXF": gexf.parse, "GML": gml.parse, "JSON": node_link.parse}
PARSER_NOTES = ("node_default", "edge_default", "mode")  # that NetworkX leaves in G.graph


def read(kind: str, text: str, request: Request) -> Records:
    try:
        with warnings.catch_warnings(action="ignore"):  # about keys with no type, and ports
            G = PARSERS[kind](text, request)
    except InputError:
        raise
    except Exception as error:  # the parsers let through whatever their conversions raise
        raise request.error(f"this is not valid {kind} ({' '.join(str(error).split())}).") from None
    edges = list(G.edges(data=True))
    impossible = _impossible_pairs(G, request)
    if ASKED in G.graph:
        G.graph[ASKED] = _asked(G, request)
    weight = None if request.options.count else _weight_attribute(G, request)
    request.report.understood_as = (
        f"{kind} (weights in {weight})" if weight else f"{kind} without weights"
    )

    def value(u: str, v: str, given: Any) -> float:
        if isinstance(given, list) and kind == "GEXF":
            raise request.error(
                f"the {weight} of edge ({u!r}, {v!r}) changes over time, and a network needs one "
                "weight for each edge. Export one period, or the sum or the mean over time."
            )
        try:
            return math.nan if given is None or numbers.is_missing(str(given)) else float(given)
        except (TypeError, ValueError, OverflowError):
            raise request.error(
                f"edge ({u!r}, {v!r}) has {weight} {shown(given)}, not a number."
            ) from None

    if request.options.count:
        weights = np.ones(len(edges))
    else:
        weights = np.array([value(u, v, data.get(weight)) for u, v, data in edges], float)
        weights = with_default(
            weights, np.array([weight not in data for *_, data in edges], bool), request
        )
    return Records(
        sources=[u for u, _, _ in edges],
        targets=[v for _, v, _ in edges],
        weights=weights,
        measure=weight or "weight",
        are_events=request.options.count,
        nodes=dict(G.nodes(data=True)),
        attributes=[
            {k: x for k, x in data.items() if k not in (weight, "weight")} for *_, data in edges
        ],
        directed=G.graph.pop(node_link.DIRECTION, G.is_directed()),
        graph={k: x for k, x in G.graph.items() if k not in PARSER_NOTES and x != ""},
        impossible=impossible,
    )


def _impossible_pairs(G: nx.Graph, request: Request) -> list[tuple[str, str]]:
    """We write them as JSON, in an attribute of the graph."""
    text = G.graph.pop(IMPOSSIBLE, "[]")
    try:
        pairs = [(u, v) for u, v in json.loads(text)]
        if all(u in G and v in G for u, v in pairs):
            return pairs
    except (TypeError, ValueError, RecursionError):
        pass
    request.say(f"the attribute {IMPOSSIBLE!r} is no list of pairs, and is left out")
    return []


def _asked(G: nx.Graph, request: Request) -> list[str]:
    listed = G.graph[ASKED]
    try:
        return [*map(str, json.loads(listed) if isinstance(listed, str) else listed)]
    except (TypeError, ValueError, RecursionError):
        raise request.error(f"the attribute {ASKED!r} must be a list of nodes.") from None


def _weight_attribute(G: nx.Graph, request: Request) -> str | None:
    """The one that the user names, or that is named like a weight, or the only number."""
    present = list(dict.fromkeys(name for *_, data in G.edges(data=True) for name in data))
    if request.weight is not None:
        if (found := names.find(str(request.weight), present)) is None:
            raise request.error(
                named("weight"), f" must be one of {listing(present)}; got {request.weight!r}."
            )
        return str(present[found])
    changing = (
        name for *_, data in G.edges(data=True) for name in data if type(data[name]) is list
    )
    numeric = list(dict.fromkeys([*numeric_attributes(G), *filter(names.is_measure, changing)]))
    if OBSERVED in present:  # in a result, it belongs to an estimate
        numeric = [name for name in numeric if name != PROBABILITY]
    able = [name for name in numeric if not names.is_never_weight(name) and not names.is_time(name)]
    candidates = names.named_weights(present, able) or able
    if len(candidates) > 1:
        raise request.error(
            f"any of {listing(candidates)} could be the weight; choose one with ",
            Option("weight"),
            ".",
        )
    if numeric and not candidates:
        request.say(f"{listing(numeric)} not used")
    return candidates[0] if candidates else None
