"""What a call asks of each wave of a series."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np

from .._models.protocol import Estimates
from .._models.series import fit_series
from .._observations.edges import NO_PAIRS
from .._observations.pairs import node_pairs
from .._observations.panel import with_one_kind
from .._observations.series import Series, in_wave, observe_series
from .._observations.settings import Settings
from .._runtime.parallel import Work
from .._support.errors import UnknownNode, shown, warn
from . import notices
from .question import Question, default_pairs, named_pairs


@dataclass(frozen=True, eq=False)
class SeriesQuestions:
    series: Series
    graphs: list[nx.Graph]  # with all who are present
    questions: list[Question]

    @classmethod
    def posed(
        cls, graphs: Any, settings: Settings, *, times: Any, present: Any, ebunch: Any
    ) -> SeriesQuestions:
        series, whole = observe_series(graphs, settings, times=times, present=present)
        named = None if ebunch is None else [*node_pairs(ebunch, "ebunch")]
        everyone = {node for G in whole for node in G}
        for node in {node for pair in named or () for node in pair} - everyone:
            raise UnknownNode(f"ebunch holds {shown(node)}, which is in no wave.")
        asked = []
        for time, G, wave in zip(series.times, whole, series.waves, strict=True):
            with in_wave(time):
                if named is None:
                    asked.append(default_pairs(wave, wave.all_pairs) if len(G) > 1 else NO_PAIRS)
                else:
                    own = [(u, v) for u, v in named if u in G and v in G]
                    asked.append(named_pairs(G, wave, wave.all_pairs, own))
        waves = tuple(wave.asking(pairs) for wave, pairs in zip(series.waves, asked, strict=True))
        series = with_one_kind(replace(series, waves=waves))

        questions = []
        for G, wave, pairs in zip(whole, series.waves, asked, strict=True):
            questions.append(replace(Question.of(wave, pairs), is_about_all=ebunch is None))
            if len(wave.known):
                notices.of_observations(wave)
                if not wave.meaning.absent_is_stated:
                    notices.of_filling(G, wave, pairs, by_choice=ebunch is not None)
        _note_strangers(series)
        return cls(series, whole, questions)

    def for_draws(self) -> SeriesQuestions:
        return replace(self, questions=[question.for_draws() for question in self.questions])

    def answers(self, rng: np.random.Generator, work: Work) -> list[Estimates]:
        models = fit_series(self.series, [each.pairs for each in self.questions], rng, work)
        for model, wave in zip(models, self.series.waves, strict=True):
            if model is not None:
                notices.of_context(model, wave)
                break
        return [
            replace(question, model=model).answer(rng, work, calibrated=True)
            for question, model in zip(self.questions, models, strict=True)
        ]


def _note_strangers(series: Series) -> None:
    watched = [wave.nodes for wave in series.waves if len(wave.known)]
    if len(watched) > 1 and len({node for own in watched for node in own}) == sum(
        map(len, watched)
    ):
        warn(
            "No individual is in two waves, so no pair's weight carries over. If the labels are "
            "spelled differently from wave to wave, make them alike."
        )
