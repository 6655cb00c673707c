"""Distances: the speed of the closure, and the time, memory and error of large tables.

The places are simulated points on a square. Each large call runs in a process of its own.
"""

from __future__ import annotations

import argparse
import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from timeit import repeat

import networkx as nx
import numpy as np
from common import print_row
from scipy.sparse.csgraph import floyd_warshall
from scipy.spatial import KDTree

import nx_tropical as nxt

#: The places, the distances known for each, whether those are its nearest, and the pairs asked for.
CASES = {
    "2,000 places, 2 % known, all pairs": (2000, 20, False, None),
    "10,000 places, ten nearest": (10_000, 10, True, 10_000),
    "100,000 places, ten nearest": (100_000, 10, True, 100_000),
    "10,000 places, ten at random": (10_000, 5, False, 10_000),
    "100,000 places, ten at random": (100_000, 5, False, 100_000),
}


def closure_speed() -> None:
    from nx_tropical.algebra._closure import closure

    lengths = np.random.default_rng(0).uniform(1, 100, (1000, 1000))
    np.testing.assert_allclose(closure(lengths), floyd_warshall(lengths))
    ours = min(repeat(lambda: closure(lengths), number=1, repeat=3))
    theirs = min(repeat(lambda: floyd_warshall(lengths), number=1, repeat=3))
    print(f"The closure of 1,000 nodes: {ours:.3f} s, {theirs / ours:.1f} times SciPy's speed.\n")


def fill(n: int, known: int, are_nearest: bool, n_asked: int | None) -> tuple[float, ...]:
    nxt.predict_edges(nx.les_miserables_graph(), ebunch=[("Valjean", "Myriel")])
    rng = np.random.default_rng(0)
    places = rng.random((n, 2))
    if are_nearest:
        partners = KDTree(places).query(places, known + 1)[1][:, 1:]
    else:
        partners = (np.arange(n)[:, None] + rng.integers(1, n, (n, known))) % n

    def distances(pairs: np.ndarray) -> np.ndarray:
        return np.linalg.norm(places[pairs[:, 0]] - places[pairs[:, 1]], axis=1)

    measured = np.column_stack([np.repeat(np.arange(n), known), partners.ravel()])
    G = nx.empty_graph(n)
    G.add_weighted_edges_from(zip(*measured.T.tolist(), distances(measured).tolist(), strict=True))
    asked = [(u, v) for u, v in rng.integers(n, size=(n_asked or 5000, 2)).tolist() if u != v]
    asked = [pair for pair in asked if not G.has_edge(*pair)]
    G.graph["weight_kind"] = "distance"

    began = time.perf_counter()
    H = nxt.predict_edges(G, ebunch=asked if n_asked else None, absent="unknown", seed=0)
    seconds = time.perf_counter() - began
    truth = distances(np.array(asked))
    names = ("weight", "weight_low", "weight_high")
    found, low, high = np.array([[H.edges[pair][name] for name in names] for pair in asked]).T
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    error = nxt.metrics.rmse(truth, found) / truth.mean()
    return seconds, peak, 100 * error, 100 * np.mean((low <= truth) & (truth <= high))


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("cases", nargs="*", type=int, help="by number, from 0; by default all")
    chosen = arguments.parse_args().cases
    if not chosen:
        closure_speed()
    print_row("Call", "Seconds", "Peak GB", "RMSE, % of the mean", "Coverage, %", header=True)
    for number, (name, case) in enumerate(CASES.items()):
        if number in chosen or not chosen:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                print_row(name, *pool.submit(fill, *case).result())


if __name__ == "__main__":
    main()
