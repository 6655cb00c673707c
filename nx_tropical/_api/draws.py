"""Plausible complete networks, to carry the uncertainty on into any analysis."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np
from scipy.special import ndtri

from .._models.links.fitting import ties_of
from .._models.protocol import Distribution, Randomness
from .._observations.attributes import Node
from .._observations.copies import drop_likely_edges, result_copy
from .._observations.edges import Edges
from .._observations.effort import COUNT, TRUE_RATES
from .._observations.logs import IN_PERIODS
from .._observations.pairs import numbered
from .._observations.provenance import forget_estimate
from .._observations.recipe import RECIPE
from .._observations.settings import WEIGHT, Settings
from .._observations.surveys import ASKED
from .._runtime.parallel import Work
from .._support import checks
from .._support.arguments import with_data_docs
from .._support.checks import Seed
from .._support.collector import collector_paused
from . import notices
from .fits import read
from .question import Question, pose
from .results import TriFactorization, TropicalEnsemble

STRATA = 100  # the default number of draws


def drawn_weights(
    question: Question,
    distribution: Distribution | None,
    count: int,
    rng: np.random.Generator,
    histories: Sequence[int] = (),
) -> Iterator[np.ndarray]:
    """For the question's pairs. The draws are made one at a time.

    `histories` has a seed for each draw of a series.
    """
    [seed] = checks.draw_seeds(rng, 1)  # now, since the user may go on using their generator
    own = checks.generator(seed)
    n = question.observations.known.n
    if distribution is None:
        return (np.empty(0) for _ in range(count))
    normals = _stratified_normals(n + 1, own)
    if histories:
        return (
            distribution.draw(Randomness(own, shared[:-1], shared[-1], seed))
            for seed, shared in zip(histories, normals, strict=False)
        )
    return (distribution.draw(Randomness(own, x[:-1], x[-1])) for x in islice(normals, count))


def _stratified_normals(size: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Vectors of independent standard normal numbers, as one Latin hypercube after another.

    Each node's error then covers its range evenly, so bounds from the draws vary less by chance.
    """
    while True:
        strata = np.tile(np.arange(STRATA, dtype=np.uint8)[:, None], size)
        for row in rng.permuted(strata, axis=0):
            yield ndtri((row + rng.uniform(1e-12, 1 - 1e-12, size)) / STRATA)


def as_graphs(G: nx.Graph, question: Question, draws: Iterator[np.ndarray]) -> Iterator[nx.Graph]:
    """Copies of G as it is now, each with one draw on the question's pairs."""
    observations = question.observations
    template = result_copy(G, observations)
    template.graph.pop(RECIPE, None)
    if question.is_about_all:  # a draw is complete
        template.graph.pop(ASKED, None)
    if question.is_about_all:
        drop_likely_edges(template, but=observations.named(question.pairs))
    for *_, data in template.edges(data=True):
        forget_estimate(data, observations.weight)
    nodes, (u, v) = observations.nodes, question.pairs
    watched = observations.meaning.watched
    if watched is not None and question.is_about_all:  # a pair that it did not see has no edge
        template.remove_edges_from(
            observations.named(observations.known[observations.known.w == 0].pairs)
        )
    edges = list(template.edges(data=True))
    listed = numbered(observations.index, (edge[:2] for edge in edges), "G")
    asked = Edges.shortest(len(nodes), observations.directed, u, v, np.arange(len(u)))
    places = np.nan_to_num(asked.weights_of(*listed), nan=-1).astype(int).tolist()
    attributes = {k: data for k, (*_, data) in zip(places, edges, strict=True) if k >= 0}
    template.remove_edges_from(edge for k, edge in zip(places, edges, strict=True) if k >= 0)
    is_always_edge = ~question.may_be_no_ties
    efforts = None
    if watched is not None and observations.has_effort:
        efforts = watched * observations.efforts_of(question.pairs)
    if watched is not None:
        replaced = (IN_PERIODS, COUNT, observations.weight, observations.meaning.effort)
        attributes = {k: _without(data, replaced) for k, data in attributes.items()}
    elif observations.has_effort:
        template.graph[TRUE_RATES] = True

    ends = np.fromiter(nodes, object, len(nodes))
    others = np.full(len(u), None)
    others[[*attributes]] = [*attributes.values()]
    weight, effort = observations.weight, observations.meaning.effort

    @collector_paused()
    def graph(weights: np.ndarray) -> nx.Graph:
        kept = np.flatnonzero((weights != 0) | is_always_edge)
        drawn = weights[kept].tolist()
        data: list[dict[Any, Any]]
        if observations.is_unweighted:
            data = [{}] * len(kept)
        elif efforts is None:
            data = [{weight: w} for w in drawn]
        else:
            counts = (weights * efforts)[kept].round(9).tolist()
            rows = zip(drawn, counts, efforts[kept].tolist(), strict=True)
            data = [{weight: w, COUNT: k, effort: x} if x else {weight: w} for w, k, x in rows]
        data = [own | new if own else new for own, new in zip(others[kept], data, strict=True)]
        H = template.copy()
        H.add_edges_from(zip(ends[u[kept]], ends[v[kept]], data, strict=True))
        return H

    return map(graph, draws)


def _without(data: dict[Any, Any], names: tuple[Any, ...]) -> dict[Any, Any]:
    return {name: value for name, value in data.items() if name not in names}


@with_data_docs
def sample_networks(
    G: nx.Graph,
    result: TriFactorization | TropicalEnsemble | None = None,
    *,
    count: int = 100,
    ebunch: Iterable[Sequence[Node]] | None = None,
    weight: Hashable = WEIGHT,
    weight_kind: str | None = None,
    absent: str | None = None,
    missed: float | None = None,
    watched: float | None = None,
    asked: Iterable[Node] | None = None,
    impossible: Iterable[Sequence[Node]] | None = None,
    traits: Iterable[Hashable] | None = None,
    related: Mapping[str, nx.Graph | str] | None = None,
    effort: Hashable | None = None,
    n_jobs: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> Iterator[nx.Graph]:
    """Yield networks that could be the true one, given what was observed.

    A statistic of the filled network from :func:`predict_edges` looks more certain than it is.
    Its spread over these draws shows how certain it really is. They keep the communities, and stay
    on the data's scale: an index between 0 and 1, whole numbers whole, ratings within their range.

    The spread over draws is no test of an effect. For that, see :func:`regress_nodes` and
    :func:`regress_pairs`.

    One fit, made by this call, serves all draws. They are made one at a time.

    Parameters
    ----------
    G : NetworkX graph
    result : TriFactorization or TropicalEnsemble, optional
    count : int
        The number of networks.
    {data}
    ebunch
        As in :func:`predict_edges`.
    n_jobs, seed, progress
        As in :func:`predict_edges`.

    Returns
    -------
    iterator of Graph or DiGraph
        Each is a new copy of G with a drawn weight on the pairs that :func:`predict_edges` would
        estimate. One that has a probability is an edge in that share of the draws. Known weights
        are kept, unless their effort makes them uncertain too. The zeros of a matrix stay zeros.
        With `watched`, each is what such a study would have recorded. Without weights, each
        non-edge is an edge with its probability.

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
    observations, fit = read(G, result, Settings.of(locals(), allows_unweighted=True))
    question = pose(observations, fit, ebunch, rng, work, for_draws=True)
    return drawn_graphs(G, question.for_draws(), count, rng, work)


def drawn_graphs(
    G: nx.Graph, question: Question, count: int, rng: np.random.Generator, work: Work
) -> Iterator[nx.Graph]:
    observations = question.observations
    if observations.is_unweighted:  # a tie that is known stays one
        question = replace(question, pairs=ties_of(observations).lacking(*question.pairs))
    notices.of_draws(observations, len(question.pairs[0]))
    estimates = question.answer(rng, work, calibrated=True)
    return as_graphs(G, question, drawn_weights(question, estimates.distribution, count, rng))
