"""Plausible complete networks, to carry the uncertainty on into any analysis."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import networkx as nx
import numpy as np

from .._models.protocol import Chance, Uncertainty
from .._observations.attributes import Node
from .._observations.copies import forget_estimate, result_copy
from .._observations.edges import subset
from .._observations.settings import Settings
from .._observations.states import State
from .._runtime.parallel import Work
from .._support import checks
from .._support.checks import Seed
from . import notices
from .question import Question, pose
from .results import TriFactorization, TropicalEnsemble


def sample_networks(
    G: nx.Graph,
    result: TriFactorization | TropicalEnsemble | None = None,
    *,
    count: int = 100,
    ebunch: Iterable[Sequence[Node]] | None = None,
    weight: Hashable = "weight",
    absent: str | None = None,
    missed: float | None = None,
    impossible: Iterable[Sequence[Node]] | None = None,
    traits: Iterable[Hashable] | None = None,
    related: Mapping[str, nx.Graph] | None = None,
    effort: Hashable | None = None,
    n_jobs: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> Iterator[nx.Graph]:
    """Yield networks that could be the true one, given what was observed.

    A statistic of the filled network from :func:`predict_edges` looks more certain than it is.
    Its spread over these draws shows how certain it really is. The pairs of a node share part of
    their error, as they do when an individual is more sociable than it seemed.

    One fit, made by this call, serves all draws. They are made one at a time.

    Parameters
    ----------
    G : NetworkX graph
    result : TriFactorization or TropicalEnsemble, optional
    count : int
        The number of networks.
    ebunch, weight, absent, missed, impossible, traits, related, effort, n_jobs, seed, progress
        As in :func:`predict_edges`.

    Returns
    -------
    iterator of Graph or DiGraph
        Each is a new copy of G with a drawn weight on every unknown pair. Known weights are kept,
        unless `effort` makes them uncertain too. Where ``absent`` is ``"zero"`` or ``"unsure"``,
        a pair that is drawn as 0 has no edge. The zeros of a matrix from :func:`read_network` stay
        zeros.

    See Also
    --------
    measure_intervals : The median and bounds of a measure over the draws.

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> draws = nxt.sample_networks(G, count=20, absent="unsure", seed=0)
    >>> min(H.number_of_edges() for H in draws) > G.number_of_edges()
    True
    """
    count = checks.integer("count", count)
    work = Work(checks.jobs(n_jobs), progress)
    rng = checks.generator(seed)
    settings = Settings(
        absent=absent,
        missed=missed,
        impossible=impossible,
        traits=traits,
        related=related,
        effort=effort,
        fills_written_zeros=False,
    )
    question = pose(G, result, ebunch=ebunch, weight=weight, settings=settings)
    question = replace(question, pairs=subset(question.pairs, question.is_uncertain))
    notices.of_draws(G, question.observations, len(question.pairs[0]))
    uncertainty = question.answer(rng, work, calibrated=True).uncertainty

    template = result_copy(G, question.observations, question.effort)
    for *_, data in template.edges(data=True):
        forget_estimate(data)
    [seed] = checks.draw_seeds(rng, 1)  # the user may go on using a generator that they gave
    return _draws(template, question, uncertainty, count, checks.generator(seed))


def _draws(
    template: nx.Graph,
    question: Question,
    uncertainty: Uncertainty | None,
    count: int,
    rng: np.random.Generator,
) -> Iterator[nx.Graph]:
    observations = question.observations
    pairs = list(observations.named(question.pairs))
    attributes = [template.get_edge_data(u, v, {}) for u, v in pairs]
    template.remove_edges_from(pairs)
    for _ in range(count):
        H = template.copy()
        if uncertainty is not None:
            weights = uncertainty.draw(Chance(rng, rng.standard_normal(len(template))))
            is_edge = (weights != 0) | (observations.unlisted == State.UNKNOWN)
            H.add_edges_from(
                (*pairs[k], attributes[k] | {observations.weight: drawn})
                for k, drawn in zip(
                    np.flatnonzero(is_edge).tolist(), weights[is_edge].tolist(), strict=True
                )
            )
        yield H
