"""Hiding known weights, to see how well they are recovered."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

import networkx as nx

from .._observations.attributes import Node
from .._observations.copies import result_copy
from .._observations.hiding import GAPS, choose_hidden, stays_as_edge
from .._observations.reading import observe
from .._observations.settings import Settings
from .._observations.sightings import SEEN_IN
from .._support import checks
from .._support.checks import Seed


def hold_out_edges(
    G: nx.Graph,
    fraction: float = 0.2,
    *,
    weight: Hashable = "weight",
    absent: str | None = None,
    impossible: Iterable[Sequence[Node]] | None = None,
    gaps: str = "random",
    seed: Seed = None,
) -> tuple[nx.Graph, list[tuple[Node, Node, float]]]:
    """Hide a share of the known weights.

    In a digraph whose two directions repeat each other, an arc is hidden with its reverse.

    Parameters
    ----------
    G : NetworkX graph
        Never changed.
    fraction : float
        The share to hide, rounded so that at least one weight is hidden and one is kept.
    weight : str
        The edge attribute that holds the weight.
    absent : {"unknown", "zero", "unsure"}, optional
        As in :func:`predict_edges`.
        With ``"zero"``, non-edges are known zeros and are hidden at the same rate, and a hidden
        pair stays as an edge without a weight. Among more than 50,000 zeros, a smaller share of
        both is hidden.
    impossible : iterable of node pairs, optional
        As in :func:`predict_edges`. They are never hidden, and `training` lists them.
    gaps : {"random", "nodes", "own"}
        Hide weights at random, or all those of some nodes, or in the shape of the graph's own
        edges without a weight. The last two come as near to `fraction` as their shape allows.
        With ``"own"``, a hidden pair stays as an edge without a weight.
    seed : int or random number generator, optional

    Returns
    -------
    training : Graph or DiGraph
        A copy of G with all its nodes, and without the hidden weights.
    hidden : list of (u, v, weight)
        Also fit to be passed as `ebunch`.

    Examples
    --------
    >>> training, hidden = nxt.hold_out_edges(nx.karate_club_graph(), 0.2, seed=0)
    >>> training.number_of_edges(), len(hidden)
    (62, 16)
    """
    fraction = checks.fraction("fraction", fraction)
    gaps = checks.choice("gaps", gaps, GAPS)
    rng = checks.generator(seed)
    observations = observe(G, Settings(absent=absent, impossible=impossible, weight=weight))
    chosen = choose_hidden(observations, fraction, gaps, rng)

    pairs = list(observations.named(chosen.pairs))
    training = result_copy(G, observations)
    training.remove_edges_from(pairs)
    for _, data in training.nodes(data=True):
        data.pop(SEEN_IN, None)  # the groups would give the hidden weights away
    if stays_as_edge(observations, gaps):
        training.add_edges_from(pairs)
    return training, [(u, v, w) for (u, v), w in zip(pairs, chosen.w.tolist(), strict=True)]
