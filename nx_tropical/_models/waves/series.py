"""A model for each wave of a series. All are views of models that have learned from all waves."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from ..._observations.edges import Edges, Pairs
from ..._observations.observations import Observations
from ..._observations.panel import Panel
from ..._observations.related import Related
from ..._observations.series import Series
from ..._observations.states import State
from ..._runtime.parallel import Work
from ..distributions import (
    Mapped,
    Samples,
    limited,
)
from ..engine import Parts, fit_model
from ..ensemble.fitting import fit_ensemble
from ..ensemble.model import Ensemble
from ..kinds import rules_of
from ..learners.history import Drift, History
from ..protocol import Estimates, Model, Randomness
from ..rates.fitting import fit_rates_of
from .coherence import Coherent
from .occupancy import MaybeTies, Occupancy
from .true_rates import RatesInTime, RatesOfWave

OTHER_WAVES = "the other waves"  # as a related network, for the models that work wave by wave
NEIGHBOURS = 3  # waves on each side, whose pairs that network holds


def fit_series(
    series: Series, asked: list[Pairs], rng: np.random.Generator, work: Work
) -> list[Model | None]:
    """A model for each wave, or None where nothing is `asked`. All have one kind of weight."""

    panel = Panel.of(series, rng, asked)
    drift = Drift.of(panel)
    watched = [wave for wave in series.waves if len(wave.known)]
    are_rates = watched[0].has_effort and rules_of(panel.kind).fit_counts is fit_rates_of
    rates = RatesInTime.fit(panel, asked, rng, work) if are_rates and len(watched) > 1 else None
    occupancy = Occupancy.fit(panel) if watched[0].unlisted == State.UNSURE else None

    @cache
    def shared() -> Shared:
        ensemble = fit_ensemble(panel, rng, work)[0].prepared(work)
        return Shared(panel, ensemble, History(panel, panel.known), drift)

    @cache
    def recorded() -> tuple[Panel, History]:
        """With unsure pairs as zeros."""
        own = panel
        if occupancy is not None:
            waves = [
                replace(x, unlisted=State.MEASURED) if len(x.known) else x for x in series.waves
            ]
            own = Panel.of(replace(series, waves=tuple(waves)), rng)
        return own, History(own, own.known)

    def view(number: int, wave: Observations) -> Model:
        """Beside unsure pairs, the engine asks for the model of the gaps as if those were zeros."""
        model = OneWave(shared(), number)
        is_for_gaps = wave.unlisted == State.MEASURED
        return MaybeTies(model, occupancy, number) if occupancy and is_for_gaps else model

    def model_of(number: int, wave: Observations, pairs: Pairs) -> Model:
        is_alone = wave.unlisted == State.UNSURE or (wave.has_effort and rates is None)
        if is_alone and len(watched) > 1:
            wave = replace(wave, related=(*wave.related, _other_waves(*recorded(), number)))
        parts = Parts(partial(view, number), None if rates is None else RatesOfWave(rates, number))
        model: Model = fit_model(wave, rng, work, parts, only_for=pairs)
        if occupancy is not None and not len(wave.known):
            model = MaybeTies(model, occupancy, number)
        return Coherent(model, panel, number, drift.lasting)

    return [
        model_of(number, wave, pairs) if len(pairs[0]) else None
        for number, (wave, pairs) in enumerate(zip(series.waves, asked, strict=True))
    ]


def with_other_waves(panel: Panel, number: int) -> Observations:
    """One wave of a panel, with the ties of the waves around it as a related network."""
    wave = panel.series.waves[number]
    if panel.series.is_watched.sum() < 2:
        return wave
    others = _other_waves(panel, History(panel, panel.known), number)
    return replace(wave, related=(*wave.related, others))


def _other_waves(panel: Panel, history: History, number: int) -> Related:
    """Each pair's mean over the recent waves, without its own weight in this one."""
    start = panel.starts[number]
    near = panel.starts[
        np.clip([number - NEIGHBOURS, number + NEIGHBOURS + 1], 0, len(panel.starts) - 1)
    ]
    ties = panel.known[slice(*np.searchsorted(panel.known.u, near))]
    ties = ties[(ties.w != 0) & (panel.wave_of[ties.u] != number)]
    _, own = panel.in_wave(panel.individuals_of(ties.pairs), number)
    known: Edges = panel.series.waves[number].known.only(own)
    known = replace(known, w=history(known.u + start, known.v + start).weights[0])
    present = known.node_sums(np.ones(len(known)), np.ones(len(known))) > 0
    return Related(OTHER_WAVES, known, known[:0], present)


@dataclass(frozen=True, eq=False)
class Shared:
    panel: Panel
    ensemble: Ensemble
    history: History
    drift: Drift


@dataclass(frozen=True, eq=False)
class OneWave(Model):
    shared: Shared
    number: int

    def _in_panel(self, pairs: Pairs) -> Pairs:
        start = self.shared.panel.starts[self.number]
        return pairs[0] + start, pairs[1] + start

    def learned_weights(self, pairs: Pairs) -> np.ndarray:
        return self.shared.ensemble.learned_weights(self._in_panel(pairs))

    def uses(self, label: str) -> bool:
        return self.shared.ensemble.uses(label)

    def estimate(
        self, observations: Observations, pairs: Pairs, *, calibrated: bool, work: Work
    ) -> Estimates:
        panel = self.shared.panel
        pairs = self._in_panel(pairs)
        found = self.shared.ensemble.estimate(panel, pairs, calibrated=calibrated, work=work)
        if found.distribution is None:
            return found
        widening = 1.0
        values = found.values
        if not panel.has_level[self.number]:
            series = panel.series
            if panel.has_level.sum() == 1:  # nothing shows how waves change
                is_far = panel.has_far_pairs and panel.are_far(pairs)
                values = np.where(is_far, values, self.shared.history(*pairs).weights[0])
            lag = np.abs(series.positions[panel.has_level] - series.positions[self.number]).min()
            widening = self.shared.drift.widening(lag)
        start, end = panel.starts[self.number : self.number + 2]
        inner = found.distribution

        def draw(randomness: Randomness) -> np.ndarray:
            """From the wave's numbers of the nodes to the panel's."""
            of_nodes = np.pad(randomness.of_nodes, (start, panel.known.n - end))
            in_panel = randomness._replace(of_nodes=of_nodes)
            if (own := randomness.of_pairs) is not None:
                in_panel = in_panel._replace(
                    of_pairs=lambda ends, for_ties: own(
                        (ends[0] - start, ends[1] - start), for_ties
                    )
                )
            return inner.draw(in_panel)

        widened = Mapped(Samples(inner.quantiles, draw), lambda x: values + widening * (x - values))
        return limited(Estimates(values, widened), panel.kind)
