"""Plausible histories of a network."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import networkx as nx

from .._observations.attributes import Node
from .._observations.settings import Settings
from .._runtime.parallel import Work
from .._support import checks
from .._support.checks import Seed
from .._support.errors import once_each
from . import notices
from .draws import as_graphs, drawn_weights
from .series_questions import SeriesQuestions


def sample_series(
    graphs: Mapping[Any, nx.Graph] | Sequence[nx.Graph],
    *,
    count: int = 100,
    times: Iterable[Hashable] | None = None,
    present: Mapping[Node, Any] | None = None,
    ebunch: Iterable[Sequence[Node]] | None = None,
    weight: Hashable = "weight",
    weight_kind: str | None = None,
    absent: str | None = None,
    missed: float | None = None,
    impossible: Iterable[Sequence[Node]] | None = None,
    traits: Iterable[Hashable] | None = None,
    related: Mapping[str, nx.Graph | str] | None = None,
    effort: Hashable | None = None,
    n_jobs: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> Iterator[dict[Hashable, nx.Graph]]:
    """Yield histories that could be the true one, so that a change between waves gets bounds.

    One fit serves all draws. Each wave's estimates rest on all waves, but its errors are drawn
    on their own, so the bounds of a change between two unknown weights are on the wide side.

    Parameters
    ----------
    graphs : dict or list of graphs
    count : int
        The number of histories.
    times, present, ebunch, weight, weight_kind, absent, missed, impossible, traits, related, effort
        As in :func:`predict_series`.
    n_jobs, seed, progress
        As in :func:`predict_edges`.

    Returns
    -------
    iterator of dict
        From each time to a graph as :func:`sample_networks` draws it.

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> draws = nxt.sample_series([G, G.subgraph(range(1, 34)), G], absent="zero", seed=0)
    >>> found = nxt.measure_intervals(draws, lambda S: S[1].size("weight") - S[0].size("weight"))
    >>> found.low <= found.median <= found.high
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
        weight=weight,
        weight_kind=weight_kind,
    )
    with once_each():
        posed = SeriesQuestions.posed(graphs, settings, times=times, present=present, ebunch=ebunch)
        posed = posed.for_draws()
        n_uncertain = sum(len(question.pairs[0]) for question in posed.questions)
        first = int(posed.series.is_watched.argmax())
        notices.of_draws(posed.graphs[first], posed.series.waves[first], n_uncertain)
        answers = posed.answers(rng, work)
    streams = [
        as_graphs(G, question, drawn_weights(question, found.uncertainty, count, rng))
        for G, question, found in zip(posed.graphs, posed.questions, answers, strict=True)
    ]
    times = posed.series.times
    return (dict(zip(times, history, strict=True)) for history in zip(*streams, strict=True))
