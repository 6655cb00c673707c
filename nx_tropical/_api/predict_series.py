"""Estimates for the unknown weights of a network through time."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import networkx as nx

from .._observations.attributes import Node
from .._observations.settings import Settings
from .._runtime.parallel import Work
from .._support import checks
from .._support.checks import Seed
from .._support.errors import once_each
from .filling import filled
from .series_questions import SeriesQuestions


def predict_series(
    graphs: Mapping[Any, nx.Graph] | Sequence[nx.Graph],
    *,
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
    interval: float | None = 0.9,
    n_jobs: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> dict[Hashable, nx.Graph]:
    """Fill each wave of a study from its own weights and from the other waves, and forecast.

    Parameters
    ----------
    graphs : dict or list of graphs
        Never changed. The keys are numbers or dates, which may lie at uneven intervals, or else
        names in their order. A list is numbered from 0. A wave may have no known weight.
    times : list, optional
        More waves to estimate, between the known ones or after them.
    present : dict, optional
        For some individuals, their first and last time, or a list of such spells; None leaves an
        end open. By default an individual is present from its first wave to its last, also in
        those that lack it, and those of the last wave go on.
    ebunch, impossible : iterable of node pairs, optional
        As in :func:`predict_edges`, for every wave that has both nodes. Each graph's own list of
        impossible pairs holds too.
    weight, weight_kind, absent, missed, traits, related, effort
        As in :func:`predict_edges`, and the same for all waves. The zeros of a matrix stay zeros.
    interval, n_jobs, seed, progress
        As in :func:`predict_edges`.

    Returns
    -------
    dict
        From each time, in order, to a graph as :func:`predict_edges` returns it.

    See Also
    --------
    read_series, sample_series, evaluate

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> waves = {2031: G, 2032: G.subgraph(range(1, 34)), 2033: G}
    >>> filled = nxt.predict_series(waves, times=[2034], ebunch=[(0, 2)], seed=0)
    >>> [round(H[0][2]["weight"]) for H in filled.values()]
    [5, 5, 5, 5]
    """
    if interval is not None:
        interval = checks.fraction("interval", interval)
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
        answers = posed.answers(rng, work)
        waves = zip(posed.series.times, posed.graphs, posed.questions, answers, strict=True)
        return {time: filled(G, question, found, interval) for time, G, question, found in waves}
