"""The commands, for a file with several waves."""

from __future__ import annotations

import datetime
from argparse import Namespace
from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

import networkx as nx

import nx_tropical as nxt

from .._io import reading
from .._io.read_series import series_in
from .._io.request import Request
from .._io.tables import side_tables
from .._io.wave_times import times_of
from .._io.writers import writing
from .._io.writers.plain import plain_copy
from .._observations.pairs import IMPOSSIBLE
from .._observations.series import unwatched_in
from .._support.errors import InputError
from . import inputs, outputs
from .flags import say
from .side_files import beside

FOR_ONE_NETWORK = ("method", "strategy", "semiring", "raw", "only_weightless", "watched")


@dataclass(frozen=True, eq=False)
class SeriesStudy:
    graphs: dict[Hashable, nx.Graph]
    keywords: dict[str, Any]
    everyone: nx.Graph  # the nodes of all waves


def read_series_study(options: Namespace) -> SeriesStudy:
    for name in FOR_ONE_NETWORK:
        if getattr(options, name, None):
            raise InputError(
                f"--{name.replace('_', '-')} is for one network, and not for a series."
            )
    given = inputs.reader_options(options) | {"wave": options.wave or None, "every": options.every}
    graphs, summary, request = series_in(options.file, **given)
    say(summary)
    if options.contests:
        graphs = {time: inputs.as_contests(G, options) for time, G in graphs.items()}
    everyone = nx.empty_graph(node for G in graphs.values() for node in G)
    if options.nodes:
        table = beside(options.nodes, options)
        traits = side_tables.read_nodes(reading.read_table(table), everyone, table)
        for G in graphs.values():
            nx.set_node_attributes(G, traits)
    settings = inputs.settings_of(options, request)
    keywords = {name: getattr(settings, name) for name in inputs.FIELD_OPTIONS}
    lists = inputs.lists_of_impossible(options)
    keywords[IMPOSSIBLE] = [
        x for path in lists for x in inputs.read_pairs(path, options, everyone)
    ] or None
    keywords["asked"] = options.asked and inputs.read_asked(options, everyone)
    return SeriesStudy(graphs, keywords | {"seed": options.seed, "n_jobs": options.jobs}, everyone)


def added_times(options: Namespace, study: SeriesStudy) -> list[Hashable] | None:
    """As names, numbers or dates, like the waves that were read."""
    first = next(iter(study.graphs))
    if not options.times or isinstance(first, str):
        return options.times and [*options.times]
    are_dates = isinstance(first, datetime.date)
    return [*times_of(options.times, Request(options.file), of_rows=are_dates).values()]


def predict(options: Namespace, layout: str) -> None:
    study = read_series_study(options)
    pairs = options.pairs and inputs.read_pairs(options.pairs, options, study.everyone)
    filled = nxt.predict_series(
        study.graphs,
        times=added_times(options, study),
        ebunch=pairs,
        interval=options.interval,
        **study.keywords,
    )
    written = {time: outputs.as_asked(H, pairs, options) for time, H in filled.items()}
    is_printed = not options.output or (
        options.matrix and options.output.suffix.lower() in writing.DELIMITERS
    )
    if not is_printed:
        nxt.write_network(written, options.output, layout=layout)
    if options.plot:
        outputs.save_picture(partial(nxt.plot_series, filled), options.plot, size=(8, 4.8))
    if is_printed:  # last, since a reader may close the pipe
        plain = {time: plain_copy(H, "weight") for time, H in written.items()}
        outputs.write_rows(writing.series_rows(plain, layout), options.output)


def measure(options: Namespace, names: tuple[str, ...], measure_of: Any) -> None:
    """`measure_of` gives a number for each of the `names` and each node."""
    study = read_series_study(options)
    draws = nxt.sample_series(
        study.graphs, count=options.draws, times=added_times(options, study), **study.keywords
    )
    measured = []
    for history in draws:
        measured.append({time: measure_of(H) for time, H in history.items() if len(H)})
    found: Any = nxt.measure_intervals(
        measured,
        lambda waves: {(time, *key): x for time, own in waves.items() for key, x in own.items()},
        interval=options.interval,
    )
    header = ["wave", "node", *(f"{name}_{x}" for name in names for x in ("median", "low", "high"))]
    rows = [
        [str(time), node, *(outputs.rounded(x) for name in names for x in found[time, name, node])]
        for time, first, node in found
        if first == names[0]
    ]
    if options.output:
        outputs.write_rows([header, *rows], options.output)
    if options.plot:
        from .._drawing.series import draw_trajectories  # imports Matplotlib

        lines = {(time, node): x for (time, name, node), x in found.items() if name == names[0]}
        draw = partial(
            draw_trajectories,
            lines,
            nodes=None,
            interval=options.interval,
            label=names[0],
            unwatched=unwatched_in(history),
            is_rank=names[0] == "rank",
        )
        outputs.save_picture(draw, options.plot, size=(8, 4.8))
    if not options.output:
        outputs.write_rows([header, *rows])
