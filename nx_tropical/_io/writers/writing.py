"""Writing a network so that :func:`read_network` gives it back."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from itertools import chain
from typing import Any, BinaryIO

import networkx as nx

from ..._observations.logs import IN_PERIODS
from ..._observations.pairs import IMPOSSIBLE
from ..._observations.reading import require_graph
from ..._observations.sightings import SEEN_IN
from ..._observations.timeline import by_time, is_series
from ..._support import checks
from ..._support.errors import InputError, Option
from ..._support.files import PathLike, as_path, replacing
from ..content import MAX_CELLS
from ..tables.workbook import MAX_COLUMNS, MAX_ROWS
from .edge_rows import edge_rows
from .matrix_rows import Matrix
from .plain import plain_copy, require_distinct_labels
from .series_rows import edges_by_wave, sheets_by_wave, stacked_matrices
from .sheets import Rows, delimited, matrix_sheets, write_workbook
from .xml_formats import write_gexf, write_graphml

DELIMITERS = {".csv": ",", ".tsv": "\t"}
XML_WRITERS = {".graphml": write_graphml, ".gexf": write_gexf}
SUFFIXES = (*DELIMITERS, ".xlsx", *XML_WRITERS)
LONGEST_CELL = (131_000, 32_767)  # characters: of Python's reader of CSV, and of a sheet
AS_MATRIX = Option("matrix", text="layout='matrix'")


def write_network(
    G: nx.Graph | Mapping[Any, nx.Graph] | Sequence[nx.Graph],
    path: PathLike,
    *,
    weight: Hashable = "weight",
    layout: str = "edges",
) -> None:
    """Write a graph as CSV, TSV, xlsx, GraphML or GEXF, as the file's suffix says.

    Labels become text and parallel edges are summed. :func:`read_network` gives back all that a
    later answer depends on: direction, sides, kind, estimates, effort, groups, periods and who was
    asked. Only GraphML and GEXF hold the nodes' other attributes. If writing fails, an existing
    file is left as it was.

    Parameters
    ----------
    G : NetworkX graph, or a series of them
        A series gets a column ``wave``, or as matrices in a workbook a sheet for each wave.
        :func:`read_series` reads it back.
    path : path
    weight : str
        The edge attribute to write as ``weight``. One of that name becomes ``weight_as_given``.
    layout : {"edges", "matrix"}
        A matrix, for CSV, TSV and xlsx, has 0 for a non-edge and NA for an unknown weight. In a
        workbook the estimated cells are marked, and their bounds get sheets of their own. CSV
        and TSV cannot mark estimates or hold effort, so such a graph is refused.

    Examples
    --------
    >>> nxt.write_network(nx.les_miserables_graph(), "novel.xlsx")
    >>> nxt.read_network("novel.xlsx")["Valjean"]["Javert"]
    {'weight': 17.0}
    """
    layout = checks.choice("layout", layout, ("edges", "matrix"))
    if not isinstance(G, nx.Graph) and is_series(G):
        write_series({time: plain_copy(H, weight) for time, H in by_time(G).items()}, path, layout)
        return
    require_graph(G)
    assert isinstance(G, nx.Graph)
    H = plain_copy(G, weight)
    n_rows = H.number_of_edges() + nx.number_of_isolates(H) + len(H.graph.get(IMPOSSIBLE, ()))
    require_writable(H, path, layout, n_edges=n_rows)
    _require_whole(H, suffix_of(path, layout), layout)
    with replacing(path) as file:
        _write(H, file, suffix_of(path, layout), layout)


def series_rows(graphs: Mapping[Hashable, nx.Graph], layout: str) -> Rows:
    return stacked_matrices(graphs) if layout == "matrix" else edges_by_wave(graphs)


def write_series(graphs: Mapping[Hashable, nx.Graph], path: PathLike, layout: str) -> None:
    suffix = suffix_of(path, layout)
    if suffix in XML_WRITERS:
        raise InputError(f"A series needs .csv, .tsv or .xlsx; got {str(path)!r}.")
    n_rows = sum(
        G.number_of_edges() + len(G) + len(G.graph.get(IMPOSSIBLE, ())) for G in graphs.values()
    )
    for G in graphs.values():
        require_writable(G, path, layout, n_edges=n_rows)
        _require_whole(G, suffix, layout)
    rows = series_rows(graphs, layout)
    with replacing(path) as file:
        if suffix == ".xlsx":
            write_workbook(sheets_by_wave(graphs) if layout == "matrix" else {"edges": rows}, file)
        else:
            file.writelines(line.encode() for line in delimited(rows, DELIMITERS[suffix]))


def suffix_of(path: PathLike, layout: str) -> str:
    suffix = as_path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(
            f"The name of the file must end in {', '.join(SUFFIXES)}; got {str(path)!r}."
        )
    if layout == "matrix" and suffix in XML_WRITERS:
        raise InputError(AS_MATRIX, f" is for .csv, .tsv and .xlsx; got {str(path)!r}.")
    return suffix


def require_writable(G: nx.Graph, path: PathLike, layout: str, n_edges: int) -> None:
    """Refuse what the format cannot hold of the nodes of G with so many edges."""
    suffix = suffix_of(path, layout)
    require_distinct_labels(G)
    if suffix in XML_WRITERS:
        return
    if odd := [label for label in map(str, G) if label != label.strip() or not label]:
        raise InputError(
            f"A table cannot keep the label {odd[0]!r}, which is empty or has spaces around it. "
            "Relabel the node, or write GraphML."
        )
    if layout == "matrix":
        matrix = Matrix.of(G)
        height = len(matrix.rows)
        width = len(matrix.columns)
        if height * width > MAX_CELLS:
            raise InputError(
                f"A matrix of {height:,} × {width:,} is past the limit of {MAX_CELLS:,} cells. "
                "Write a table of edges."
            )
    else:
        height = n_edges
        width = 0
    if suffix == ".xlsx" and (height >= MAX_ROWS or width >= MAX_COLUMNS):
        needed = f"{height + 1:,} rows" if height >= MAX_ROWS else f"{width + 1:,} columns"
        raise InputError(
            f"A sheet holds {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns, and this needs "
            f"{needed}. Write CSV."
        )


def _require_whole(G: nx.Graph, suffix: str, layout: str) -> None:
    """Refuse a file that would give other answers than the graph."""
    if layout == "matrix" and suffix in DELIMITERS:
        if lost := Matrix.of(G).beyond_cells(marks_estimates=False):
            raise InputError(
                f"A matrix in {suffix} cannot hold {lost}. Write .xlsx, or a table of edges."
            )
    elif suffix not in XML_WRITERS:
        records = chain(G.nodes(data=SEEN_IN), G.edges(data=IN_PERIODS))
        if any(len(str(record[-1])) > LONGEST_CELL[suffix == ".xlsx"] for record in records):
            raise InputError("The groups or periods are too many for a cell. Write .graphml.")


def _write(G: nx.Graph, file: BinaryIO, suffix: str, layout: str) -> None:
    if suffix in XML_WRITERS:
        XML_WRITERS[suffix](G, file)
    elif suffix == ".xlsx":
        write_workbook(
            matrix_sheets(Matrix.of(G)) if layout == "matrix" else {"edges": edge_rows(G)}, file
        )
    else:
        rows = Matrix.of(G).weights() if layout == "matrix" else edge_rows(G)
        file.writelines(line.encode() for line in delimited(rows, DELIMITERS[suffix]))
