"""The paper's Tables 1 to 3, on its own samples of the ant colony and on new ones."""

from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
from common import Sample, print_row, published_samples, rmse, rmse_of_mean
from published import PUBLISHED

import nx_tropical as nxt

NAMES = [f"N{number}" for number in range(1, 11)]


def own_samples(data: Path) -> Iterator[Sample]:
    G = nxt.datasets.ant_colony(folder=data / "ants")
    G.remove_node(20)
    for seed in range(10):
        known, hidden = nxt.hold_out_edges(G, 0.2, seed=seed)
        sets = nxt.four_partition(known, "louvain", seed=seed).sets
        yield Sample(known, {(u, v): w for u, v, w in hidden}, sets)


def fast_nmtf(parts: nxt.FourPartition) -> nx.Graph:
    """The six blocks in ordinary algebra."""
    start = (parts.G1, parts.S, parts.G2)
    factors = nxt.factorization.fast_nmtf(parts.R, parts.S.shape, init=start, seed=0).factors
    H = nx.Graph()
    for a, b in combinations(range(4), 2):
        block = factors[a] if b == a + 1 else np.linalg.multi_dot(factors[a:b])
        edges = ((parts.sets[a][i], parts.sets[b][j], w) for (i, j), w in np.ndenumerate(block))
        H.add_weighted_edges_from(edges, "predicted_weight")
    return H


def errors(sample: Sample) -> dict[tuple[str, str, str], float]:
    """By scope, metric and method."""
    G = sample.known
    parts = nxt.four_partition(sample.known, sample.sets)
    result = nxt.tropical_trifactorize(G, parts, seed=0)
    graphs = {
        "triFastSTMF": nxt.predict_edges(G, result, calibrate=False),
        "Fast-NMTF": fast_nmtf(parts),
        "predict_edges(G)": nxt.predict_edges(G, absent="unknown", seed=0),
    }
    found = {}
    for scope in ("X–Z", "all"):
        known = sample.pairs(scope, {(u, v): w for u, v, w in G.edges(data="weight")})
        for metric, truth in (("RMSE-P", sample.pairs(scope)), ("RMSE-A", known)):
            found |= {(scope, metric, method): rmse(H, truth) for method, H in graphs.items()}
            found[scope, metric, "the mean"] = rmse_of_mean(known.values(), truth)
    return found


def tables(data: Path) -> None:
    published = list(published_samples(data))
    own = list(own_samples(data))
    print_row("Table 1", *NAMES, header=True)
    for label, samples in (("published", published), ("own", own)):
        sizes = np.array([[len(nodes) for nodes in sample.sets] for sample in samples])
        print_row(f"m, r1, r2, n: {label}", *(" ".join(map(str, row)) for row in sizes))
        print_row(f"μ: {label}", *(f"{(m + n) / (m + r1 + r2 + n):.0%}" for m, r1, r2, n in sizes))

    ours, resampled = ([errors(sample) for sample in samples] for samples in (published, own))
    for title, scope in (("Table 2", "X–Z"), ("Table 3", "all")):
        for metric in ("RMSE-P", "RMSE-A"):
            print_row(f"{title}, {metric}", *NAMES, "Mean", "Own samples", header=True)
            for key in (key for key in ours[0] if key[:2] == (scope, metric)):
                if theirs := PUBLISHED.get(key):
                    print_row(f"{key[2]}, published", *theirs, np.mean(theirs), "")
                row = [found[key] for found in ours]
                print_row(key[2], *row, np.mean(row), np.mean([found[key] for found in resampled]))
