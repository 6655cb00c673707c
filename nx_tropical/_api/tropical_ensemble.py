"""The model behind the one-call form, fitted to a graph."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence

import networkx as nx

from .._models.choice import fit_model
from .._models.ensemble.fitting import RANK
from .._observations.attributes import Node
from .._observations.reading import observe
from .._observations.settings import Settings
from .._runtime.parallel import Work
from .._support import checks
from .._support.checks import Seed
from . import notices
from .fitting import described
from .results import TropicalEnsemble


def tropical_ensemble(
    G: nx.Graph,
    *,
    n_members: int | None = None,
    rank: int = RANK,
    absent: str | None = None,
    missed: float | None = None,
    impossible: Iterable[Sequence[Node]] | None = None,
    traits: Iterable[Hashable] | None = None,
    related: Mapping[str, nx.Graph | str] | None = None,
    effort: Hashable | None = None,
    weight: Hashable = "weight",
    weight_kind: str | None = None,
    n_jobs: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> TropicalEnsemble:
    """Fit the model behind ``predict_edges(G)``, to reuse or to save.

    Each member is a sum of small tropical tri-factorizations with latent inner nodes, fitted to
    nine tenths of the known edges. The tenths left out teach a calibration and the intervals.

    Parameters
    ----------
    G : NetworkX graph
    n_members : int, optional
        By default 20, and up to 60 on a small graph. A large graph gets fewer, and only 2 if
        they gain nothing there. Fewer than 20 leave fewer edges to calibrate on.
    rank : int
        The latent nodes in each inner layer of each of a member's 16 terms.
    absent, missed, impossible, traits, related, effort
        As in :func:`predict_edges`. The result carries them. With ``absent="zero"``, first mark
        the unknown pairs as edges without a weight.
    weight, weight_kind, n_jobs, seed, progress
        As in :func:`predict_edges`.

    Returns
    -------
    TropicalEnsemble

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> ensemble = nxt.tropical_ensemble(G, seed=0)
    >>> nxt.predict_edges(G, ensemble, ebunch=[(0, 9)])[0][9]["observed"]
    False
    """
    if n_members is not None:
        n_members = checks.integer("n_members", n_members)
    rank = checks.integer("rank", rank)
    work = Work(checks.jobs(n_jobs), progress)
    rng = checks.generator(seed)
    settings = Settings(
        absent=absent,
        missed=missed,
        impossible=impossible,
        traits=traits,
        related=related,
        effort=effort,
        weight=weight,
        weight_kind=weight_kind,
    )
    observations = observe(G, settings)
    notices.of_observations(observations)
    model = fit_model(observations, rng, work, n_members=n_members, rank=rank)
    notices.of_context(model, observations)
    notices.of_unmeasured_classes(observations)
    return TropicalEnsemble(described(model, observations))
