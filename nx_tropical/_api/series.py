"""Estimates and plausible histories of a network through time."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np

from .._models import priors
from .._models.protocol import Estimates
from .._models.waves.series import fit_series
from .._observations.attributes import Node
from .._observations.edges import Edges, Pairs, subset
from .._observations.observations import Observations
from .._observations.pairs import node_pairs
from .._observations.panel import with_one_kind
from .._observations.series import Series, in_wave, observe_series
from .._observations.settings import Settings
from .._runtime.parallel import Work
from .._support import checks
from .._support.arguments import with_data_docs
from .._support.checks import Seed
from .._support.errors import InputError, UnknownNode, once_each, shown, warn
from . import notices
from .draws import as_graphs, drawn_weights
from .predict import filled
from .question import MAX_NEW_PAIRS, Question, named_pairs
from .wave_pairs import default_pairs_of_waves


@dataclass(frozen=True, eq=False)
class SeriesQuestions:
    series: Series
    graphs: list[nx.Graph]  # with all who are present
    questions: list[Question]

    @classmethod
    def posed(
        cls,
        graphs: Any,
        settings: Settings,
        rng: np.random.Generator,
        work: Work,
        *,
        times: Any,
        present: Any,
        ebunch: Any,
        for_draws: bool = False,
    ) -> SeriesQuestions:
        series, whole = observe_series(graphs, settings, times=times, present=present)
        if ebunch is None:
            asked, chances = default_pairs_of_waves(with_one_kind(series), rng, work, for_draws)
        else:
            asked, chances = _named_pairs(series, ebunch)
        waves = tuple(map(Observations.without_zeros_at, series.waves, asked))
        series = with_one_kind(replace(series, waves=waves))
        series = replace(series, waves=tuple(map(Observations.asking, series.waves, asked)))
        questions = []
        for number, (wave, pairs, own) in enumerate(zip(series.waves, asked, chances, strict=True)):
            question = replace(Question.of(wave, pairs), is_about_all=ebunch is None, chances=own)
            question = _without_departed(question, series, number)
            questions.append(question.for_draws() if for_draws else question)
            if len(wave.known):
                notices.of_observations(wave)
        _note_strangers(series)
        return cls(series, whole, questions)

    def answers(self, rng: np.random.Generator, work: Work) -> list[Estimates]:
        models = fit_series(self.series, [each.pairs for each in self.questions], rng, work)
        for model, wave in zip(models, self.series.waves, strict=True):
            if model is not None:
                notices.of_context(model, wave, in_series=True)
                break
        return [
            replace(question, model=model).answer(rng, work, calibrated=True)
            for question, model in zip(self.questions, models, strict=True)
        ]


def _named_pairs(series: Series, ebunch: Any) -> tuple[list[Pairs], list[Edges | None]]:
    named = [*node_pairs(ebunch, "ebunch")]
    everyone = {node for wave in series.waves for node in wave.nodes}
    for node in {node for pair in named for node in pair} - everyone:
        raise UnknownNode(f"ebunch holds {shown(node)}, which is in no wave.")
    if len(named) * len(series.waves) > MAX_NEW_PAIRS:
        raise InputError(f"ebunch has more than the limit of {MAX_NEW_PAIRS:,} pairs in all waves.")
    asked = []
    for time, wave in zip(series.times, series.waves, strict=True):
        with in_wave(time):
            asked.append(
                named_pairs(wave, [pair for pair in named if {*pair} <= wave.index.keys()])[0]
            )
    return asked, [None] * len(asked)


def _without_departed(question: Question, series: Series, number: int) -> Question:
    """In a forecast, a pair with one that has left gets the weight to expect, which is near 0."""
    wave = question.observations
    has_left = np.array([node in series.departed for node in wave.nodes], bool)
    pairs = subset(question.pairs, has_left[question.pairs[0]] | has_left[question.pairs[1]])
    if series.is_watched[number:].any() or not len(pairs[0]) or question.chances is not None:
        return question
    chances = wave.known[:0].plus(pairs, priors.RETURNS)
    return replace(question, chances=chances, as_ties=False)


def _note_strangers(series: Series) -> None:
    watched = [wave.nodes for wave in series.waves if len(wave.known)]
    if len(watched) > 1 and len({node for own in watched for node in own}) == sum(
        map(len, watched)
    ):
        warn(
            "No individual is in two waves, so no pair's weight carries over. If the labels are "
            "spelled differently from wave to wave, make them alike."
        )


@with_data_docs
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
    asked: Iterable[Node] | None = None,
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

    A watched wave is read as :func:`predict_edges` reads a graph. In a network of ties, a wave or
    an individual that nobody watched gets the ties that the other waves make likely.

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
    {data}
    ebunch
        As in :func:`predict_edges`.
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
    settings = Settings.of(locals())
    with once_each():
        posed = SeriesQuestions.posed(
            graphs, settings, rng, work, times=times, present=present, ebunch=ebunch
        )
        answers = posed.answers(rng, work)
        waves = zip(posed.series.times, posed.graphs, posed.questions, answers, strict=True)
        return {time: filled(G, question, found, interval) for time, G, question, found in waves}


@with_data_docs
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
    asked: Iterable[Node] | None = None,
    impossible: Iterable[Sequence[Node]] | None = None,
    traits: Iterable[Hashable] | None = None,
    related: Mapping[str, nx.Graph | str] | None = None,
    effort: Hashable | None = None,
    n_jobs: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> Iterator[dict[Hashable, nx.Graph]]:
    """Yield histories that could be the true one, so that a change between waves gets bounds.

    One fit serves all draws. Each is one history: a bond that is drawn strong stays strong, as far
    as the data show that bonds last. With `effort`, every wave is a draw of the true rates.

    Parameters
    ----------
    graphs : dict or list of graphs
    count : int
        The number of histories.
    {data}
    times, present, ebunch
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
    settings = Settings.of(locals())
    with once_each():
        posed = SeriesQuestions.posed(
            graphs, settings, rng, work, times=times, present=present, ebunch=ebunch, for_draws=True
        )
        n_uncertain = sum(len(question.pairs[0]) for question in posed.questions)
        first = int(posed.series.is_watched.argmax())
        notices.of_draws(posed.series.waves[first], n_uncertain)
        answers = posed.answers(rng, work)
    histories = checks.draw_seeds(rng, count)
    streams = [
        as_graphs(G, question, drawn_weights(question, found.distribution, count, rng, histories))
        for G, question, found in zip(posed.graphs, posed.questions, answers, strict=True)
    ]
    times = posed.series.times
    return (dict(zip(times, history, strict=True)) for history in zip(*streams, strict=True))
