"""Reading the waves of a repeated study."""

from __future__ import annotations

import inspect
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx

from .._observations.series import in_wave
from .._observations.settings import WRITTEN_ZEROS
from .._support.collector import collector_paused
from .._support.errors import InputError, Message, counted, named, shown, warn
from .marks import note_unfound
from .options import Options, is_by_individual
from .read_network import read_network
from .reading import origin_of
from .request import Request
from .waves import Waves, is_several, matrices_of, waves_in

SHARED = {*inspect.signature(read_network).parameters} - {"path"}  # the names of options


def read_series(
    data: Any = None,
    /,
    *,
    wave: str | int | None = None,
    every: str | None = None,
    weight: str | int | Sequence[str | int] | None = None,
    **options: Any,
) -> dict[Hashable, nx.Graph]:
    """Read a network for each wave of a study, such as each year.

    The columns, the direction and the kinds of node are decided once for all waves.

    Parameters
    ----------
    data : path, table, array, list or dict
        A table with a column of waves: of pairs, events, sightings or stacked matrices. Or a table
        with a column of weights for each wave. Or a list or dict of files or tables, a workbook
        with a sheet for each wave, or a list or three-dimensional array of R, NumPy or MATLAB. Or
        the matrices of a DL file, or a Pajek file with time marks or several networks. If
        nothing is given in this place, ``source=`` stands for it.
    wave : str or int, optional
        The column that says which wave a row belongs to.
    every : {"year", "month", "week", "day"}, optional
        Groups the dates of that column, which may be periods of pandas or Unix seconds.
        A month or a week is known by its first day.
    weight : str, int or list, optional
        The column of weights, or one for each wave.
    **options
        The other options of :func:`read_network`. `sheet` chooses a list or an array in a file.
        `effort` may be a list or a dict with a matrix for each wave.

    Returns
    -------
    dict
        From each time, in order, to a graph. Times that are numbers or dates become such. Other
        waves keep their names, or are numbered from 0. An ordered Categorical, an Enum or a factor
        of R gives the order. Where it has to be guessed, you are told.

    Examples
    --------
    >>> _ = Path("years.csv").write_text("from,to,year,weight\\na,b,2031,4\\na,b,2032,NA\\n")
    >>> waves = nxt.read_series("years.csv", wave="year")
    >>> {year: G["a"]["b"] for year, G in waves.items()}
    {2031: {'weight': 4.0}, 2032: {}}
    """
    if unknown := sorted(options.keys() - SHARED):
        raise TypeError(f"read_series() got an unexpected keyword argument {unknown[0]!r}")
    if data is None:
        data = options.pop("source", None)
    graphs, summary, _ = series_in(data, wave=wave, every=every, weight=weight, **options)
    if len(summary.parts) > 2:
        warn(summary)
    return graphs


@collector_paused()
def series_in(
    data: Any, *, weight: Any = None, effort: Any = None, **given: Any
) -> tuple[dict[Hashable, nx.Graph], Message, Request]:
    """The graphs, a line on how they were understood, and the request of the first."""
    is_list = isinstance(weight, Iterable) and not isinstance(weight, str)
    efforts = matrices_of(effort) if getattr(effort, "ndim", 2) == 3 else effort
    if is_by_individual(effort):
        efforts = None
    if is_several(efforts):
        effort = next(iter(efforts.values() if isinstance(efforts, Mapping) else efforts), [])
    options = Options.checked(weight=None if is_list else weight, effort=effort, **given)
    origin = data if is_several(data) else origin_of(data, "source")
    while True:
        request = Request(origin, options)
        waves = waves_in(request, [*weight] if is_list else [])
        if is_several(efforts):
            waves = _with_efforts(waves, efforts, data)
        graphs = {}
        for time, (own, read, _) in waves.items():
            with in_wave(time):
                graphs[time] = read(own)
            request.report.seen |= own.report.seen
        if (agreed := _agreed(graphs.values(), waves, options)) == options:
            break
        options = agreed
    if any(G.graph.get("absent") == "zero" for G in graphs.values()):
        for G in graphs.values():
            if G.graph.pop(WRITTEN_ZEROS, False):
                G.graph["absent"] = "zero"
    note_unfound(request)
    requests = {time: wave.request for time, wave in waves.items()}
    return graphs, _summary(graphs, request, requests), next(iter(requests.values()))


def _with_efforts(waves: Waves, efforts: Any, data: Any) -> Waves:
    """A list goes with the waves as they were given, or else in the order of time."""
    if not isinstance(efforts, Mapping):
        if len(efforts) != len(waves):
            raise InputError(
                named("effort"),
                f" holds {len(efforts):,} tables, but there are {len(waves):,} waves.",
            )
        efforts = dict(zip(data if isinstance(data, Mapping) else waves, efforts, strict=True))
    found = {}
    for time, wave in waves.items():
        keys = [key for key in (time, wave.label) if key in efforts]
        if not keys:
            raise InputError(named("effort"), f" has no table for the wave {shown(time)}.")
        table = origin_of(efforts[keys[0]], "effort")
        options = replace(wave.request.options, effort_table=table)
        found[time] = wave._replace(request=replace(wave.request, options=options))
    return found


def _agreed(graphs: Iterable[nx.Graph], waves: Waves, options: Options) -> Options:
    """If one wave shows a direction, or that its nodes are of one kind, that holds for all."""
    graphs = [G for G in graphs if len(G)]
    if options.directed is None and any(G.is_directed() for G in graphs) != all(
        G.is_directed() for G in graphs
    ):
        options = replace(options, directed=True)
    if (
        options.bipartite is None
        and len({bool(nx.get_node_attributes(G, "bipartite")) for G in graphs}) > 1
    ):
        options = replace(options, bipartite=False)
    if {"sum", "mean"} <= {wave.request.report.both_ways for wave in waves.values()}:
        options = replace(options, both_ways="sum")  # the ways are equal in some waves by chance
    return options


def _summary(
    graphs: Mapping[Hashable, nx.Graph], whole: Request, own: Mapping[Hashable, Request]
) -> Message:
    """A choice that was made in several waves is told once."""
    choices: dict[str, Message] = {str(choice): choice for choice in whole.report.choices}
    for time, request in own.items():
        for choice in request.report.choices:
            pattern = re.sub(r"\d[\d,]* \w+", "", str(choice))
            choices.setdefault(
                pattern, choice if pattern == str(choice) else Message(f"in {time}, ", choice)
            )
    first, last = next(iter(graphs)), [*graphs][-1]
    direction = "directed" if any(G.is_directed() for G in graphs.values()) else "undirected"
    reading = (
        f"{whole.name} read as {counted(len(graphs), 'wave')} from {first} to {last}, the first "
        f"{own[first].report.understood_as}: {direction}, "
        f"{counted(len({node for G in graphs.values() for node in G}), 'node')}"
    )
    return Message(reading, *(Message("; ", choice) for choice in choices.values()), ".")
