"""Four communities from the Louvain method, on any graph of four nodes or more."""

from __future__ import annotations

from itertools import chain, permutations

import networkx as nx
import numpy as np
from scipy import sparse

from ..._observations.edges import Edges
from ..._runtime import parallel
from ..._support.errors import warn

# The number of communities is not monotone in the resolution, so a bisection would miss four.
RESOLUTIONS = (1.0, 1.2, 0.8, 1.1, 1.3, 0.9, 1.4, 0.7, 1.5, 0.6, 1.75, 0.5, 2.0)
SWEEP_EDGES = 200_000  # resolutions times edges; a large graph tries the first few only


def four_communities(edges: Edges, rng: np.random.Generator) -> list[np.ndarray]:
    """The node numbers of X, Y, W and Z, of which X and Z are the largest."""
    try:  # by its full name, since an unrelated package is also imported as `community`
        from community.community_louvain import best_partition
    except ImportError as error:
        raise ImportError(
            "The 'louvain' strategy needs python-louvain, which the unrelated package "
            "'community' hides: pip uninstall community; pip install python-louvain"
        ) from error

    ties = _ties(edges)
    graph = nx.from_scipy_sparse_array(ties)
    seed = int(rng.integers(2**31))
    splits = []
    for resolution in RESOLUTIONS[: max(SWEEP_EDGES // (ties.nnz // 2), 1)]:
        parallel.checkpoint()
        community = best_partition(graph, resolution=resolution, random_state=seed)
        splits.append(np.array([community[node] for node in range(edges.n)]))
    by_count = sorted(splits, key=lambda labels: abs(labels.max() - 3))
    exact = [labels for labels in splits if labels.max() == 3] or [_made_four(by_count[0], ties)]
    best = max((_arranged(labels, edges) for labels in exact), key=lambda found: found[0])
    others = (_arranged(_made_four(labels, ties), edges) for labels in by_count)
    for merit, sets in chain([best], others):
        if merit[2]:  # the known edges from X to Z
            return sets
    warn(
        "The two largest communities share no known edge, which would leave nothing to fit. X and "
        "Z each hold half of both instead."
    )
    return _mixed(best[1], edges, rng)


def _mixed(sets: list[np.ndarray], edges: Edges, rng: np.random.Generator) -> list[np.ndarray]:
    """The outer nodes dealt afresh, with at least one known edge from X to Z."""
    outer = rng.permutation(np.r_[sets[0], sets[3]])
    layer = np.empty(edges.n, int)
    for number, nodes in enumerate((outer[0::2], sets[1], sets[2], outer[1::2])):
        layer[nodes] = number
    if not np.any((layer[edges.u] == 0) & (layer[edges.v] == 3)):
        edge = np.argmax(np.isin(edges.u, outer) & np.isin(edges.v, outer))
        for node, wanted in ((edges.u[edge], 0), (edges.v[edge], 3)):
            other = np.flatnonzero(layer == wanted)[0]
            layer[[node, other]] = layer[[other, node]]
    return [np.flatnonzero(layer == number) for number in range(4)]


def _ties(edges: Edges) -> sparse.csr_array:
    """Positive, symmetric weights of mean 1: a negative weight is the weakest tie, and 0 none."""
    edges = (edges[edges.w != 0] if edges.w.any() else edges).undirected()
    positive = edges.w[edges.w > 0]
    w = np.maximum(edges.w, positive.min() / 10) if len(positive) else np.ones(len(edges))
    half = sparse.csr_array((w / w.mean(), (edges.u, edges.v)), shape=(edges.n, edges.n))
    return half + half.T


def _made_four(labels: np.ndarray, ties: sparse.csr_array) -> np.ndarray:
    """Split the largest community, or give the small ones to the four largest."""
    labels = labels.copy()
    while labels.max() < 3:
        members = np.flatnonzero(labels == np.bincount(labels).argmax())
        loosest = np.argsort(ties[members][:, members].sum(axis=1), kind="stable")
        labels[members[loosest[: max(len(members) // 5, 1)]]] = labels.max() + 1
    sizes = np.bincount(labels)
    by_size = np.argsort(-sizes, kind="stable")
    member = sparse.csr_array((np.ones(len(labels)), (labels, np.arange(len(labels)))))
    pull = (member @ ties @ member[by_size[:4]].T).toarray()
    target = np.zeros(len(sizes), int)
    target[by_size[:4]] = np.arange(4)
    grown = sizes[by_size[:4]]
    for small in by_size[4:]:
        # One with no tie to the four joins an outer set, where it adds nothing to the ranks.
        target[small] = pull[small].argmax() if pull[small].any() else grown[:2].argmin()
        grown[target[small]] += sizes[small]
    return target[labels]


def _arranged(labels: np.ndarray, edges: Edges) -> tuple[tuple[int, int, int], list[np.ndarray]]:
    """The best order of four communities, and its merit: connected first, then outer share."""
    sizes = np.bincount(labels)
    links = np.bincount(4 * labels[edges.u] + labels[edges.v], minlength=16).reshape(4, 4)
    if not edges.directed:
        links = links + links.T

    def merit(order: tuple[int, ...]) -> tuple[int, int, int]:
        x, y, w, z = order
        joined = 4 * bool(links[x, z]) + sum(map(bool, (links[x, y], links[y, w], links[w, z])))
        return joined, int(sizes[x] + sizes[z]), int(links[x, z])

    by_size = np.argsort(-sizes, kind="stable")
    outer = permutations(by_size[:2])
    inner = list(permutations(by_size[2:]))
    best = max(((x, y, w, z) for x, z in outer for y, w in inner), key=merit)
    return merit(best), [np.flatnonzero(labels == label) for label in best]
