"""``nx-tropical measure``."""

from __future__ import annotations

from argparse import Namespace
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh

import nx_tropical as nxt

from .._observations.reading import observe
from .._support import checks
from . import outputs, series
from .inputs import read_study
from .side_files import is_series

MEASURES = ("strength", "eigenvector")
STANDINGS = ("rank", "score")  # in their place, with --contests
COLUMNS = ("observed", "median", "low", "high")
DENSE_NODES = 300  # up to which all eigenvectors are computed, which never fails to converge


def run(options: Namespace) -> None:
    outputs.require_destinations(options, outputs.TABLES)
    checks.integer("draws", options.draws)
    checks.fraction("interval", options.interval)
    names, measure_of = (STANDINGS, standings) if options.contests else (MEASURES, measures)
    if is_series(options):
        series.measure(options, names, measure_of)
        return
    study = read_study(options)
    G = study.G
    known = observe(G).known
    as_observed = nx.create_empty_copy(G)
    nodes = list(G)
    as_observed.add_weighted_edges_from(
        (nodes[u], nodes[v], w) for u, v, w in zip(known.u, known.v, known.w, strict=True)
    )

    draws = nxt.sample_networks(
        G,
        count=options.draws,
        watched=options.watched,
        seed=options.seed,
        n_jobs=options.jobs,
        **study.keywords,
    )
    found: Any = nxt.measure_intervals(draws, measure_of, interval=options.interval)
    observed = measure_of(as_observed)

    header = ["node", *(f"{measure}_{column}" for measure in names for column in COLUMNS)]
    rows = [
        [
            node,
            *(
                outputs.rounded(x)
                for measure in names
                for x in (observed[measure, node], *found[measure, node])
            ),
        ]
        for node in G
    ]
    if options.output:
        outputs.write_rows([header, *rows], options.output)
    if options.plot:
        draw = partial(
            nxt.plot_intervals,
            {node: found[names[0], node] for node in G},
            observed={node: observed[names[0], node] for node in G},
            label=names[0],
        )
        outputs.save_picture(draw, options.plot, size=(6.5, 7))
    if not options.output:  # last, since a reader may close the pipe
        outputs.write_rows([header, *rows])


def standings(H: nx.Graph) -> dict[tuple[str, Any], float]:
    """For shares of wins. The score is a node's mean share, and the highest has the rank 1."""
    matrix = nx.to_scipy_sparse_array(H, dtype=float)
    won = matrix.sum(axis=1)
    bouts = won + matrix.sum(axis=0)
    scores = np.divide(won, bouts, out=np.full(len(won), 0.5), where=bouts > 0)
    ranks = 1 + np.searchsorted(np.sort(-scores), -scores)
    return {
        (measure, node): value
        for measure, of_nodes in zip(STANDINGS, (ranks, scores), strict=True)
        for node, value in zip(H, of_nodes.tolist(), strict=True)
    }


def measures(H: nx.Graph) -> dict[tuple[str, Any], float]:
    """On a digraph, both measures count what a node gives and what it receives."""
    matrix = nx.to_scipy_sparse_array(H, dtype=float)
    matrix = matrix - sparse.diags_array(matrix.diagonal())
    if H.is_directed():
        matrix = matrix + matrix.T
    values = (matrix.sum(axis=1), _leading_eigenvector(matrix))
    return {
        (measure, node): value
        for measure, of_nodes in zip(MEASURES, values, strict=True)
        for node, value in zip(H, of_nodes.tolist(), strict=True)
    }


def _leading_eigenvector(matrix: Any) -> np.ndarray:
    """Of length 1. NetworkX's solvers refuse a graph in several parts, or may not converge."""
    n = matrix.shape[0]
    if not matrix.count_nonzero():
        return np.zeros(n)
    if n <= DENSE_NODES:
        vector = np.linalg.eigh(matrix.toarray())[1][:, -1]
    else:
        vector = eigsh(matrix, k=1, which="LA", v0=np.ones(n))[1][:, 0]
    return np.abs(vector) if matrix.min() >= 0 else vector * np.copysign(1, vector.sum())
