"""The time of a series, beside that of its waves one by one. The society is simulated."""

from __future__ import annotations

import logging
import resource

import networkx as nx
import numpy as np
from common import print_row, timed

import nx_tropical as nxt

N = 50


def waves(count: int) -> list[nx.Graph]:
    """Counts from bonds that drift, with a fifth of the pairs unknown and two individuals away."""
    rng = np.random.default_rng(0)
    bonds = rng.normal(0, 1, (N, N))
    graphs = []
    for _ in range(count):
        bonds = 0.9 * bonds + rng.normal(0, 0.4, (N, N))
        G = nx.complete_graph(sorted(rng.permutation(N)[2:].tolist()))
        for u, v, data in G.edges(data=True):
            if rng.random() > 0.2:
                data["weight"] = rng.poisson(3 * np.exp(bonds[u, v]))
        graphs.append(G)
    return graphs


def main() -> None:
    logging.disable(logging.WARNING)
    nxt.predict_series(waves(2), seed=0)
    _, singly = timed(lambda: [nxt.predict_edges(G, seed=0) for G in waves(10)])
    print_row("Call", "Seconds", "Peak GB", header=True)
    print_row("Ten waves, one by one", singly, "")
    for count in (10, 100):
        _, seconds = timed(nxt.predict_series, waves(count), times=[count], seed=0)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        print_row(f"{count} waves and a forecast", seconds, peak)


if __name__ == "__main__":
    main()
