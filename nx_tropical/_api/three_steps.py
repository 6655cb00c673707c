"""The paper's first two steps: four sets of nodes, and their tri-factorization."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from .._models.blocks.model import default_start, fit_blocks
from .._models.blocks.partition import MATRICES, FourPartition, with_blocks
from .._models.blocks.recipe import STARTS, TROPICAL_METHODS, Recipe
from .._models.blocks.strategies import partition
from .._models.protocol import Fit
from .._observations.attributes import Node
from .._observations.observations import Observations
from .._observations.reading import observe
from .._observations.settings import WEIGHT, Meaning, Settings
from .._runtime.parallel import Work
from .._support import checks
from .._support.arguments import with_data_docs
from .._support.checks import Seed
from .._support.errors import warn
from ..factorization._descent import TOLERANCE, Stopping
from ..factorization._result import SIGNS
from .fits import passed_on
from .results import TriFactorization


@with_data_docs
def four_partition(
    G: nx.Graph,
    strategy: str | Iterable[Iterable[Node]] = "louvain",
    *,
    sizes: Sequence[int] | None = None,
    outer: Sequence[Iterable[Node]] | None = None,
    ranks: Sequence[int] | None = None,
    weight: Hashable = "weight",
    absent: str | None = None,
    asked: Iterable[Node] | None = None,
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
    {data}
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
    settings = Settings.of(locals(), effort=False)
    observations = observe(G, settings)
    rng = checks.generator(seed)
    parts = partition(observations, strategy, rng, sizes=sizes, outer=outer, ranks=ranks)
    meaning = passed_on(observations, settings)
    if impossible is None:  # the next step may be given another graph, with a list of its own
        meaning = replace(meaning, impossible=())
    return replace(parts, _meaning=meaning)


@with_data_docs
def tropical_trifactorize(
    G: nx.Graph,
    parts: FourPartition | str | Iterable[Iterable[Node]] | None = None,
    *,
    method: str = "triFastSTMF",
    init: str | None = None,
    semiring: str | None = None,
    max_iter: int | None = None,
    tol: float = TOLERANCE,
    time_limit: float | None = None,
    n_init: int = 1,
    n_jobs: int | None = None,
    weight: Hashable = WEIGHT,
    weight_kind: str | None = None,
    absent: str | None = None,
    asked: Iterable[Node] | None = None,
    impossible: Iterable[Sequence[Node]] | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> TriFactorization:
    """Explain the X–Z weights as the longest paths through Y and W: R ≈ G1 ⊗ S ⊗ G2.

    Parameters
    ----------
    G : NetworkX graph
    parts : FourPartition, optional
        The node sets, or a strategy for :func:`four_partition`; Louvain's by default. The
        weights are always read from `G`.
    method : str
        The paper's ``"triFastSTMF"``, ``"triSTMF-BothTD"``, ``"triSTMF-RandomTD"``,
        ``"lrConsecutive"`` or ``"rlConsecutive"``, or our ``"annealed"``, in any letter case.
        The paper's methods fit R alone. With real inner nodes, the annealed factors are estimates
        of the real edges, learned from all six blocks, so its paths are the likely best routes.
    init : {"fixed", "random_acol"}, optional
        Start from the graph's own edges, the default for real inner nodes, or from means of
        random columns and rows of R, the default for latent ones. From a random start the
        annealed method fits R alone too.
    semiring : {"max_plus", "min_plus"}, optional
        Longest paths, or shortest paths, which are the default for weights that are stated to be
        distances. With the second, parallel edges count by the shortest.
    max_iter, tol, time_limit, n_init, n_jobs, seed, progress
        As in :func:`nx_tropical.factorization.tri_fast_stmf`.
    {data}

    Returns
    -------
    TriFactorization

    Examples
    --------
    >>> G, parts = nxt.datasets.synthetic_network(seed=0)
    >>> result = nxt.tropical_trifactorize(G, parts)
    >>> round(result.b_norm, 9), len(result.path(parts.X[0], parts.Z[0]))
    (0.0, 4)
    """
    method = checks.choice("method", method, TROPICAL_METHODS)
    if init is not None:
        init = checks.choice("init", init, STARTS)
    Stopping(max_iter, tol, time_limit)  # checks them, before the slow search for communities
    n_init = checks.integer("n_init", n_init)
    work = Work(checks.jobs(n_jobs), progress)
    rng = checks.generator(seed)
    earlier = parts._meaning if isinstance(parts, FourPartition) else Meaning()
    settings = Settings.of(locals(), effort=False, earlier=earlier)
    observations = observe(G, replace(settings, by_shortest=str(semiring).lower() == "min_plus"))
    semiring = semiring_for(semiring, observations)
    parts = _current_parts(observations, parts, rng)
    if parts.latent and init == "fixed":
        raise checks.bad_argument(
            "init", init, "'random_acol' for latent nodes, which have no edges"
        )

    recipe = Recipe(
        method=method,
        init=init or default_start(parts),
        semiring=semiring,
        max_iter=max_iter,
        tol=float(tol),
    )
    if np.isnan(parts.R).all() and not recipe.is_guided:
        warn("No weight between X and Z is known, so the factors are left at their start.")
    model = fit_blocks(
        observations,
        parts,
        recipe,
        rng,
        work,
        time_limit=time_limit,
        n_init=n_init,
        # Where paths explain nothing, the estimates are then those of predict_edges(G, seed=seed).
        calibration_seed=int(seed) % 2**128 if isinstance(seed, int | np.integer) else None,
    )
    meaning = passed_on(observations, settings)
    return TriFactorization(Fit(model, observations.nodes, observations.directed, meaning))


def semiring_for(semiring: str | None, observations: Observations) -> str:
    if semiring is not None:
        return checks.choice("semiring", semiring, SIGNS)
    return "min_plus" if observations.meaning.stated_kind == "distance" else "max_plus"


def _current_parts(
    observations: Observations, parts: Any, rng: np.random.Generator
) -> FourPartition:
    """The partition that `parts` stands for, with the weights that the graph has now."""
    if isinstance(parts, FourPartition):
        current = with_blocks(observations, parts.sets)
        unchanged = all(
            np.array_equal(getattr(parts, name), getattr(current, name), equal_nan=True)
            for name in MATRICES
        )
        return parts if unchanged else current
    if parts is not None and not isinstance(parts, Iterable):
        raise checks.bad_argument("parts", parts, "a FourPartition or a strategy for one")
    return partition(observations, "louvain" if parts is None else parts, rng)
