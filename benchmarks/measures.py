"""How often the 90 % intervals of network measures hold the truth.

Real societies are taken for the truth, and watched again by simulation in four ways.
"""

from collections.abc import Callable, Iterator
from pathlib import Path

import networkx as nx
import numpy as np
from common import in_parallel, parser, print_row
from scipy.sparse.csgraph import dijkstra
from simulations import sightings
from studies import gap, rows, studies

import nx_tropical as nxt

MOST_NODES = 35
DRAWS = 59  # so that the bounds are the third least and the third largest value
SEEDS = (11, 12)
Watch = tuple[nx.Graph, dict[str, str], np.ndarray]  # the data, how to draw, and the truth


def ties(W: np.ndarray) -> np.ndarray:
    return W[np.triu_indices(len(W), 1)]


def modularity(W: np.ndarray) -> float:
    G = nx.from_numpy_array(np.where(1e-6 * W.max() < W, W, 0))
    return nx.community.modularity(G, nx.community.louvain_communities(G, seed=0))


def closeness(W: np.ndarray) -> np.ndarray:
    distances = dijkstra(np.divide(1, W, out=np.zeros_like(W), where=W > 1e-12))
    np.fill_diagonal(distances, np.inf)
    return np.sum(1 / distances, axis=1)


MEASURES: dict[str, Callable[[np.ndarray], np.ndarray | float]] = {
    "Strength": lambda W: W.sum(axis=1),
    "Eigenvector centrality": lambda W: np.abs(np.linalg.eigh(W)[1][:, -1]),
    "Weighted clustering": lambda W: (
        np.diag(W @ W @ W) / (W.sum(axis=1) ** 2 - np.sum(W**2, axis=1) + 1e-12)
    ),
    "Harmonic closeness": closeness,
    "Disparity": lambda W: np.sum(W**2, axis=1) / (W.sum(axis=1) ** 2 + 1e-12),
    "Strongest tie": lambda W: W.max(axis=1),
    "Sum of the roots of the weights": lambda W: np.sqrt(W).sum(axis=1),
    "Modularity": modularity,
    "Social differentiation": lambda W: ties(W).std() / ties(W).mean(),
    "Mean weight": lambda W: ties(W).mean(),
    "Second eigenvalue ÷ first": lambda W: np.divide(*np.linalg.eigvalsh(W)[-2:]),
}


def counts(W: np.ndarray, rng: np.random.Generator, bout: int = 1) -> Watch:
    """Two bouts a pair on average, under uneven effort."""
    rates = W / ties(W).mean()
    hours = bout * rng.lognormal(sigma=0.6, size=len(W))
    G = nx.empty_graph(len(W))
    for u, v in nx.complete_graph(len(W)).edges:
        effort = hours[u] + hours[v]
        events = rng.geometric(1 / bout, rng.poisson(rates[u, v] * effort / bout)).sum()
        G.add_edge(u, v, weight=events / effort, effort=effort)
    return G, {"effort": "effort"}, rates


def gaps(W: np.ndarray, rng: np.random.Generator) -> Watch:
    hidden = gap("random", len(W), False, rng) | gap("shy", len(W), False, rng)
    G = nx.from_numpy_array(np.where(hidden, 0, W))
    G.add_edges_from(np.argwhere(np.triu(hidden, 1)).tolist())
    return G, {"absent": "zero"}, W


def groups(table: np.ndarray, rng: np.random.Generator) -> Watch:
    """300 sightings, drawn with replacement."""
    G = nxt.association_network(np.flatnonzero(row) for row in rng.choice(table, 300))
    both = (table.T @ table)[np.ix_(list(G), list(G))]
    truth = both / (both.diagonal()[:, None] + both.diagonal() - both) - np.eye(len(G))
    return G, {"effort": "effort"}, truth


def societies(data: Path | None) -> Iterator[np.ndarray]:
    for study in studies(data):
        if not study.G.is_directed():
            W = np.nan_to_num(study.W)
            kept = np.argsort(-np.sum(W > 0, axis=1), kind="stable")[:MOST_NODES]
            yield W[np.ix_(kept, kept)]


def populations(data: Path | None) -> Iterator[np.ndarray]:
    yield sightings(MOST_NODES, np.random.default_rng(0), groups=20_000)
    for path in sorted(data.glob("field/*/groups.csv")) if data else ():
        log = np.array([(row["group"], row["individual"]) for row in rows(path)])
        group, who = (np.unique(column, return_inverse=True)[1] for column in log.T)
        table = np.zeros((group.max() + 1, who.max() + 1))
        table[group, who] = 1
        table = table[:, np.argsort(-table.sum(axis=0), kind="stable")[:MOST_NODES]]
        yield table[table.any(axis=1)]


def coverages(G: nx.Graph, options: dict[str, str], truth: np.ndarray) -> list[float]:
    draws = nxt.sample_networks(G, count=DRAWS, seed=0, **options)
    matrices = [nx.to_numpy_array(H, list(G)) for H in draws]
    found = []
    for measure in MEASURES.values():
        low, high = np.quantile([*map(measure, matrices)], [0.05, 0.95], axis=0, method="weibull")
        true = measure(truth)
        margin = 1e-9 * np.abs(true).max()
        found.append(100 * np.mean((low - margin <= true) & (true <= high + margin)))
    return found


def main() -> None:
    data = parser(__doc__).parse_args().data
    designs = {
        "Counts": (counts, list(societies(data))),
        "Bouts": (lambda W, rng: counts(W, rng, bout=3), list(societies(data))),
        "Sightings": (groups, 2 * list(populations(data))),
        "NA cells": (gaps, list(societies(data))),
    }
    columns = []
    for watch, sources in designs.values():
        cases = [
            watch(source, np.random.default_rng([number, seed]))
            for number, source in enumerate(sources)
            for seed in SEEDS
        ]
        columns.append(np.mean(in_parallel(coverages, cases), axis=0))
    print_row("Coverage, %", *designs, header=True)
    for name, *found in zip(MEASURES, *columns, strict=True):
        print_row(name, *map(round, found))


if __name__ == "__main__":
    main()
