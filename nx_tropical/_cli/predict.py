"""``nx-tropical predict``."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from typing import Any

import networkx as nx

import nx_tropical as nxt

from .._api.fits import require_plain
from .._io.writers import writing
from .._io.writers.edge_rows import ESTIMATE_COLUMNS
from .._io.writers.matrix_rows import Matrix
from .._observations.attributes import measured_weight
from .._observations.provenance import BY_FACTORS, OBSERVED, PROBABILITY, is_estimate
from .._observations.reading import is_unweighted
from .._support.errors import InputError
from . import outputs, series
from .flags import say
from .inputs import Study, read_pairs, read_study, unobserved_pairs
from .side_files import is_series


def run(options: Namespace) -> None:
    layout = "matrix" if options.matrix else "edges"
    outputs.require_destinations(options, writing.SUFFIXES)
    destination = options.output or "output.csv"
    writing.suffix_of(destination, layout)
    if is_series(options):
        series.predict(options, layout)
        return
    study = read_study(options)
    pairs = _pairs(study, options)
    writing.require_writable(study.G, destination, layout, _count_rows(study, pairs))
    if options.plot:
        from .._drawing.matrix import require_drawable  # imports Matplotlib

        require_drawable(study.G)

    result = factorization(study, options)
    finds_links = result is None and is_unweighted(study.G, "weight")
    H = nxt.predict_edges(
        study.G,
        result,
        ebunch=pairs,
        watched=options.watched,
        calibrate=not options.raw,
        interval=options.interval,
        seed=options.seed if result is None else None,
        n_jobs=options.jobs,
        **study.keywords,
    )
    pairs = pairs and [pair for pair in pairs if H.has_edge(*pair)]  # the others could not meet
    if options.matrix and options.output and options.output.suffix.lower() in writing.DELIMITERS:
        outputs.write_rows(Matrix.of(H).weights(), options.output)  # as it would be printed
    elif options.output:
        nxt.write_network(outputs.as_asked(H, pairs, options), options.output, layout=layout)
    if options.plot:
        draw = nxt.draw_predictions if finds_links else nxt.plot_matrix
        outputs.save_picture(partial(draw, H), options.plot, size=(8.2, 6.6))
    if not options.output:  # last, since a reader may close the pipe
        _print(H, pairs, study, options)


def _print(
    H: nx.Graph, pairs: Sequence[tuple[Any, Any]] | None, study: Study, options: Namespace
) -> None:
    if options.matrix:
        outputs.write_rows(Matrix.of(H).weights())
        return
    columns = [*ESTIMATE_COLUMNS]
    with_chance = (data for *_, data in H.edges(data=True) if PROBABILITY in data)
    if any(is_estimate(data) or data.get("weight") == 0 for data in with_chance):
        columns.append(PROBABILITY)
    if is_unweighted(H, "weight"):
        columns = [PROBABILITY, OBSERVED]
    if any(BY_FACTORS in data for *_, data in H.edges(data=True)):
        columns.append(BY_FACTORS)
    rows = ([u, v, *map(H[u][v].get, columns)] for u, v in (H.edges if pairs is None else pairs))
    outputs.write_rows([["source", "target", *columns]])
    outputs.write_rows(rows)


def _pairs(study: Study, options: Namespace) -> Sequence[tuple[Any, Any]] | None:
    if options.pairs:
        return read_pairs(options.pairs, options, study.G)
    if not options.only_weightless:
        return None
    pairs = [
        (u, v)
        for u, v, data in study.G.edges(data=True)
        if u != v and math.isnan(measured_weight(u, v, data, "weight"))
    ]
    if study.absent in (None, "unknown"):
        pairs += unobserved_pairs(study)
    if not pairs:
        raise InputError("--only-weightless was given, but every edge has a weight.")
    return pairs


def _count_rows(study: Study, pairs: Sequence[tuple[Any, Any]] | None) -> int:
    G = study.G
    if pairs is not None:
        return len(pairs)
    if study.absent in (None, "zero"):
        return int(G.number_of_edges() + nx.number_of_isolates(G))
    matrix = Matrix.of(G)
    if matrix.rows != matrix.columns:
        return len(matrix.rows) * len(matrix.columns)
    return len(G) * (len(G) - 1) // (1 if G.is_directed() else 2)


def factorization(study: Study, options: Namespace) -> nxt.TriFactorization | None:
    if options.method == "ensemble" and (options.strategy or options.semiring):
        say("--strategy and --semiring have no effect with --method ensemble.")
    if options.method == "ensemble" or not (options.method or options.strategy or options.semiring):
        return None
    require_plain(study.settings)
    given = {name: value for name in ("method", "semiring") if (value := getattr(options, name))}
    return nxt.tropical_trifactorize(
        study.G,
        options.strategy,
        absent=options.absent,
        weight_kind=options.weight_kind,
        seed=options.seed,
        n_jobs=options.jobs,
        **given,
    )
