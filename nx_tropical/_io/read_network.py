"""Reading a network from whatever file or table holds it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import networkx as nx

from .._support.errors import InputError, Option, warn
from .marks import note_unfound
from .options import Options
from .reading import origin_of, read, summary
from .request import Request


def read_network(
    path: Any,
    *,
    weight: str | int | None = None,
    source: str | int | None = None,
    target: str | int | Sequence[str | int] | None = None,
    directed: bool | None = None,
    bipartite: bool | None = None,
    layout: str | None = None,
    header: bool | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    count: bool = False,
    missing: Iterable[str] | None = None,
    impossible: Iterable[str] | None = None,
    blank: str | None = None,
    labels: str | int | None = None,
    default_weight: float | None = None,
    both_ways: str | None = None,
    effort: Any = None,
    group: str | int | Sequence[str | int] | None = None,
    member: str | int | Sequence[str | int] | None = None,
    index: str | None = None,
    transpose: bool = False,
    where: Mapping[str | int, Any] | None = None,
    period: str | int | None = None,
    every: str | None = None,
    present: Any = None,
    skip_rows: Iterable[int] | None = None,
    drop: Iterable[str] | None = None,
    recode: Mapping[str, float] | None = None,
    repeats: str | None = None,
    outcome: str | int | Sequence[str | int] | None = None,
) -> nx.Graph:
    """Read a table of edges, a log, a matrix, sightings of groups, or a graph format.

    A table is read unaided only if it has one sensible reading; otherwise the error shows the
    columns and the options that decide. If anything had to be chosen, a warning of one line says
    how the table was read. An option that names a column also takes its position, counted from 1.

    Parameters
    ----------
    path : path, DataFrame or matrix
        A DataFrame of pandas or polars, a matrix of NumPy or SciPy, or a file of up to 250 MB when
        unpacked from gzip or zip. A file may be delimited text, xlsx, rds, RData, mat or npz; or
        GraphML, GML, GEXF, node-link JSON, Pajek, UCINET DL, Matrix Market or PHYLIP distances.
    where : dict, optional
        Only the rows with these values, as the file spells them: ``{"tank": 1, "year": [1, 2]}``.
    skip_rows : list of int, optional
        Lines to leave out, counted from 1, such as a row of units under the header.
    drop : list of str, optional
        Rows, columns and nodes to leave out, by their labels.
    recode : dict, optional
        Codes that stand for a weight, as ``{"11": 1}``.
    layout : {"edges", "matrix", "groups"}, optional
        Whether a table has a row for each edge or event, for each node, or for groups that were
        seen. Groups go through :func:`association_network`.
    source, target : str or int, optional
        The columns that hold the nodes. `target` may be a list, such as a pupil's three friends.
    weight : str or int, optional
        The column, edge attribute, DL matrix or Pajek relation that holds the weights.
    count : bool
        Each row is one event, and a pair's weight is its number of rows.
    outcome : str, int or list, optional
        In a log of contests, the column that names the winner or its column, or that holds 1, 0 and
        0.5, or 1, -1 and 0, for the first of the two. Other codes go through `recode`. Or two
        columns of scores, or of counted wins. The result is a digraph of wins, and a draw is half a
        win each way.
    repeats : {"sum", "mean", "min", "max"}, optional
        How the rows of one pair become one weight. By default amounts are summed, and a distance
        or an index must be the same on each.
    effort : str, int, dict, path or table, optional
        The column with the amount of observation behind each row, or a matrix of it with the same
        labels. Or that of each individual, as a dict, a Series or two columns; a pair's is then
        the sum of its two, as in focal sampling. A count is divided by it.
    missing : list of str, optional
        Texts that mean no partner, such as ``["NA", ""]``. Those rows are skipped and counted.
        In place of a weight, such a text or a code like ``"99"`` means unknown. An empty list
        takes every label and number as it stands, even ``NA`` or -999.
    impossible : list of str, optional
        Texts that stand in place of a weight where the two could not meet. Such pairs get no
        edge, and are listed in ``G.graph["impossible"]``.
    blank : {"unknown", "zero"}, optional
        What a blank cell means, or NaN in a DataFrame; by default unknown.
    default_weight : float, optional
        The weight of an edge for which the file gives none; by default it is unknown.
    labels : str or int, optional
        The column that labels the rows of a matrix, or of a table of groups by individuals. The
        columns before it are left out.
    directed : bool, optional
        By default as the file says or shows.
    both_ways : {"sum", "mean"}, optional
        How the two directions of a pair become one undirected edge. By default they are averaged
        if they are nearly always equal, and otherwise summed.
    bipartite : bool, optional
        Whether rows and columns, or sources and targets, are two kinds of node.
    group, member : str or int, optional
        The columns of a log that has a row for each individual in each group. `group` may be
        several columns, such as the date and a number. With `member` alone, each row is a group:
        one cell holds all its members, or `member` lists their columns.
    period : str or int, optional
        The column of sampling periods, which are then counted in place of groups. In a log of
        interactions, they are each pair's effort, and an edge keeps its counts in ``in_periods``.
    every : {"year", "month", "week", "day"}, optional
        Groups the dates of that column.
    present : dict, path or table, optional
        The first and the last period of some individuals, as in :func:`association_network`, or a
        table with those three columns.
    index : {"sri", "hwi"}, optional
        The association index for groups; by default the simple ratio.
    transpose : bool
        Swap rows and columns first, as for a table of groups with a row for each individual.
    header : bool, optional
        Whether the first row names the columns.
    sheet : str, optional
        The sheet of a workbook, the object or the item of a list in a file of R, the variable of a
        mat or npz file, or the network of a Pajek project.
    decimal : {".", ","}, optional
    encoding : str, optional
        By default UTF-8, or what Excel on Windows saves in Western Europe and the Americas.

    Returns
    -------
    Graph or DiGraph
        Labels from a file are text, and those of a table keep their type. Weights are floats under
        ``weight``, and an edge of unknown weight has no such attribute. A matrix with both zeros
        and NA gets ``G.graph["absent"] = "zero"``, and one with zeros alone
        ``G.graph["written_zeros"] = True``.

    Examples
    --------
    >>> _ = Path("ties.csv").write_text("From;To;Weight\\n007;Zoe;1,5\\nZoe;Max;NA\\n")
    >>> list(nxt.read_network("ties.csv").edges(data="weight"))
    [('007', 'Zoe', 1.5), ('Zoe', 'Max', None)]
    """
    given = {name: value for name, value in locals().items() if name != "path"}
    if every is not None and period is None:
        raise InputError(
            Option("every"), " groups the dates of ", Option("period"), ", so give that."
        )
    request = Request(origin_of(path, "path"), Options.checked(**given))
    G = read(request)
    note_unfound(request)
    if request.report.choices:
        warn(summary(G, request))
    return G
