"""The paper's first step: four sets of nodes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

import networkx as nx

from .._models.blocks.partition import FourPartition
from .._models.blocks.strategies import partition
from .._observations.attributes import Node
from .._observations.reading import observe
from .._observations.settings import Settings
from .._support import checks
from .._support.checks import Seed
from .fitting import passed_on, require_plain


def four_partition(
    G: nx.Graph,
    strategy: str | Iterable[Iterable[Node]] = "louvain",
    *,
    sizes: Sequence[int] | None = None,
    outer: Sequence[Iterable[Node]] | None = None,
    ranks: Sequence[int] | None = None,
    weight: Hashable = "weight",
    absent: str | None = None,
    impossible: Iterable[Sequence[Node]] | None = None,
    seed: Seed = None,
) -> FourPartition:
    """Divide a graph into outer sets X and Z and inner sets Y and W.

    Parameters
    ----------
    G : NetworkX graph
        On a digraph the blocks hold the edges that run from X towards Z.
    strategy : str or four node collections
        ``"louvain"``
            Four communities, of which X and Z are the largest. If those two share no known edge,
            their nodes are mixed, with a warning.
        ``"random"``
            Random sets of `sizes`, or about 40, 10, 10 and 40 % of the nodes.
        ``"partially_random"``
            X and Z are `outer`; the other nodes are dealt at random to Y and W, in halves
            or as `ranks` or `sizes` says.
        ``"latent"``
            Y and W hold `ranks` latent nodes, up to 8 each by default. X and Z are `outer`,
            or the sides of a graph with the ``bipartite`` node attribute, or both all nodes.
        ``(X, Y, W, Z)``
            Disjoint collections of nodes. A list keeps its order; a set takes that of G.
    sizes : (m, r1, r2, n), optional
    outer : (X, Z), optional
    ranks : (r1, r2), optional
    weight : str
        The edge attribute that holds the weight. Absent, None or NaN means unknown.
    absent : {"unknown", "zero"}, optional
        As in :func:`predict_edges`. Measured zeros are entries of the blocks.
    impossible : iterable of node pairs, optional
        As in :func:`predict_edges`.
    seed : int or random number generator, optional

    Returns
    -------
    FourPartition
        It passes `weight`, `absent` and `impossible` on to the next steps.

    Examples
    --------
    >>> nxt.four_partition(nx.karate_club_graph(), "random", seed=0)
    <FourPartition: 14 in X, 3 in Y, 3 in W, 14 in Z>
    """
    settings = Settings(absent=absent, impossible=impossible, weight=weight)
    require_plain(settings)
    observations = observe(G, settings)
    rng = checks.generator(seed)
    parts = partition(observations, strategy, rng, sizes=sizes, outer=outer, ranks=ranks)
    meaning = passed_on(observations, settings)
    if impossible is None:  # the next step may be given another graph, with a list of its own
        meaning = replace(meaning, impossible=())
    return replace(parts, _meaning=meaning)
