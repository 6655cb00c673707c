"""Where the command's tables and pictures go. What cannot be written is refused before a fit."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import networkx as nx

from .._io.writers.sheets import Rows, delimited, write_workbook
from .._io.writers.writing import DELIMITERS
from .._observations.effort import EFFORT
from .._observations.kinds import NOTE, WEIGHT_KIND
from .._observations.logs import IN_PERIODS
from .._observations.pairs import IMPOSSIBLE
from .._observations.provenance import ESTIMATE_ATTRIBUTES, PROBABILITY
from .._observations.series import UNWATCHED
from .._observations.settings import WRITTEN_ZEROS
from .._observations.sightings import SEEN_IN, SIGHTINGS
from .._observations.surveys import ASKED
from .._support.errors import InputError
from .._support.files import probe, replacing
from .inputs import input_paths

GRAPH_ATTRIBUTES = ("absent", WRITTEN_ZEROS, IMPOSSIBLE, WEIGHT_KIND, NOTE, UNWATCHED, ASKED)
PICTURES = (".png", ".pdf", ".svg")
TABLES = (*DELIMITERS, ".xlsx")


def require_destinations(options: Namespace, suffixes: tuple[str, ...] = ()) -> None:
    """Check --plot, and --output, which must have one of the suffixes."""
    for flag, allowed in (("output", suffixes), ("plot", PICTURES)):
        path = getattr(options, flag, None)
        if path is None:
            continue
        if path.suffix.lower() not in allowed:
            raise InputError(f"--{flag} must end in {', '.join(allowed)}; got {path}.")
        try:
            probe(path)
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror}.") from None
        if path.exists() and any(
            given.exists() and path.samefile(given) for given in input_paths(options)
        ):
            raise InputError(
                f"{path} is an input file, and is never overwritten. Choose another name."
            )


def as_asked(H: nx.Graph, pairs: Sequence[tuple[Any, Any]] | None, options: Namespace) -> nx.Graph:
    """A copy with only the asked pairs, and only the attributes that are results or are needed."""
    if pairs is not None and not options.matrix:
        H = H.edge_subgraph(pair for pair in pairs if H.has_edge(*pair))
    of_nodes = {"bipartite", SIGHTINGS, SEEN_IN, *(options.traits or ())}
    of_edges = {
        "weight",
        *ESTIMATE_ATTRIBUTES,
        PROBABILITY,
        "count",
        EFFORT,
        options.effort,
        IN_PERIODS,
    }
    kept = H.__class__()
    kept.graph.update((name, H.graph[name]) for name in GRAPH_ATTRIBUTES if name in H.graph)
    kept.add_nodes_from((u, _only(data, of_nodes)) for u, data in H.nodes(data=True))
    kept.add_edges_from((u, v, _only(data, of_edges)) for u, v, data in H.edges(data=True))
    return kept


def _only(data: dict[Any, Any], names: set[Any]) -> dict[Any, Any]:
    return {name: value for name, value in data.items() if name in names}


def rounded(number: float) -> float:
    """Without the digits that only rounding has left, as in 5.049999999999999."""
    return float(f"{number:.12g}")


def print_text(text: str) -> None:
    _use_utf8()
    print(text)


def write_rows(rows: Rows, path: Path | None = None) -> None:
    """To a file, or else as CSV to standard output."""
    if path is None:
        _use_utf8()
        sys.stdout.writelines(delimited(rows, ","))
        return
    with replacing(path) as file:
        if delimiter := DELIMITERS.get(path.suffix.lower()):
            file.writelines(line.encode() for line in delimited(rows, delimiter))
        else:
            write_workbook({"nodes": rows}, file)


def save_picture(draw: Callable[..., Any], path: Path, size: tuple[float, float]) -> None:
    from matplotlib.figure import Figure  # slow to import

    figure = Figure(figsize=size, layout="constrained")
    draw(ax=figure.subplots())
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=150)


def _use_utf8() -> None:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")
