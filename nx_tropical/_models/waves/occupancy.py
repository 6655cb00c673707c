"""Which pairs are ties in a wave in which nobody looked at them, where ties can be missed.

This is a dynamic occupancy model. A pair is a tie or is none, and keeps
that state for a time that is learned. A watched wave shows each tie with the chance 1 − `missed`.
Unless that share is stated, it is learned too.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._observations.edges import Pairs
from ..._observations.observations import Observations
from ..._observations.panel import Panel
from ..._observations.states import State
from ..._runtime.parallel import Work
from ..distributions import zero_inflated
from ..protocol import Estimates, Model

MISSED_SHARES = (0.01, 0.1, 0.2, 0.35, 0.5)
PERSISTENCES = (0.05, 0.2, 0.4, 0.55, 0.7, 0.8, 0.87, 0.93, 0.97, 0.995)  # over one interval


@dataclass(frozen=True, eq=False)
class Occupancy:
    panel: Panel
    prevalence: float  # the share of all pairs that are ties
    persistence: float
    missed: float

    @classmethod
    def fit(cls, panel: Panel) -> Occupancy:
        """The posterior means, given the records of all pairs that were seen."""
        watched = [wave for wave in panel.series.waves if len(wave.known)]
        n_pairs = float(sum(len(wave.known) + wave.n_unlisted for wave in watched))
        if watched[0].unlisted == State.UNKNOWN:
            n_pairs = math.fsum(map(_n_watched_pairs, panel.series.waves, panel.series.is_seen))
        density = sum(wave.n_ties for wave in watched) / max(n_pairs, 1)

        def model(persistence: float, missed: float) -> Occupancy:
            return cls(
                panel, float(np.clip(density / (1 - missed), 1e-12, 0.999)), persistence, missed
            )

        stated = watched[0].meaning.missed
        grid, logs = [], []
        for missed in MISSED_SHARES if stated is None else [stated]:
            records = _records(panel, panel.pasts.counts.pairs, missed)
            unseen = np.ones((len(records), 2, 1))
            unseen[panel.series.is_watched, 1] = missed
            for persistence in PERSISTENCES:
                own = model(persistence, missed)
                log_of_being_seen = np.log(-np.expm1(own._filtered(unseen)[1]))
                logs.append(np.sum(own._filtered(records)[1] - log_of_being_seen))
                grid.append((persistence, missed))
        return model(*np.average(grid, axis=0, weights=np.exp(np.array(logs) - np.max(logs))))

    def _filtered(self, records: np.ndarray, step: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """The chances of a tie by the waves before each, and the log likelihood of each pair."""
        positions = self.panel.series.positions[::step]
        kept = np.r_[0, self.persistence ** np.abs(np.diff(positions))]
        chance = log_likelihood = np.zeros(records.shape[2])
        foreseen = []
        for carried, (if_none, if_tie) in zip(kept, records[::step], strict=True):
            chance = carried * chance + (1 - carried) * self.prevalence
            foreseen.append(chance)
            likelihood = chance * if_tie + (1 - chance) * if_none
            log_likelihood = log_likelihood + np.log(likelihood)
            chance = chance * if_tie / likelihood
        return np.array(foreseen)[::step], log_likelihood

    def chances(self, pairs: Pairs, number: int) -> np.ndarray:
        """For pairs of individuals of which the wave itself says nothing."""
        records = _records(self.panel, pairs, self.missed)
        before, after = (self._filtered(records, step)[0][number] for step in (1, -1))
        if_tie = before * after / self.prevalence
        return np.asarray(if_tie / (if_tie + (1 - before) * (1 - after) / (1 - self.prevalence)))

    def chances_of_records(self, pairs: Pairs, number: int) -> np.ndarray:
        """(pairs,): that the wave would have listed each; 1 if every wave that could have, did."""
        records = _records(self.panel, pairs, self.missed)
        is_listed = records[:, 0] == 0
        is_always = is_listed.any(axis=0) & (is_listed | (records[:, 1] == 1)).all(axis=0)
        is_always |= self.prevalence * (1 - self.missed) > 0.95
        found = self.chances(pairs, number) * (1 - self.missed)
        return np.where(
            is_always & (self.missed < 0.05 or self.panel.series.is_watched.sum() < 2), 1.0, found
        )


def _n_watched_pairs(wave: Observations, is_seen: np.ndarray) -> float:
    return float(wave.all_pairs.count_pairs() * is_seen.mean() ** 2) if is_seen.any() else 0.0


def _records(panel: Panel, pairs: Pairs, missed: float) -> np.ndarray:
    """(waves, 2, pairs): the likelihood of what a wave shows, without a tie and with one."""
    records = np.ones((len(panel.series.waves), 2, len(pairs[0])))
    for number, wave in enumerate(panel.series.waves):
        if len(wave.known):
            places, own = panel.in_wave(pairs, number)
            states = wave.states(own)
            is_zero = (wave.known.weights_of(*own) == 0) & (not wave.has_effort)
            is_zero &= wave.unlisted == State.UNSURE
            is_seen = np.isin(states, (State.MEASURED, State.TIE)) & ~is_zero
            records[number, 0, places[is_seen]] = 0
            records[number, 1, places[is_seen]] = 1 - missed
            is_non_edge = (wave.listed.find(*own) < 0) & panel.series.is_seen[number][own[0]]
            records[number, 1, places[is_non_edge & panel.series.is_seen[number][own[1]]]] = missed
            records[number, 1, places[is_zero]] = 0
    return records


@dataclass(frozen=True, eq=False)
class MaybeTies(Model):
    """The weights that a wave's pairs would have as ties, times the chance that they are."""

    if_tie: Model
    occupancy: Occupancy
    number: int

    def learned_weights(self, pairs: Pairs) -> np.ndarray:
        return self.if_tie.learned_weights(pairs)

    def uses(self, label: str) -> bool:
        return self.if_tie.uses(label)

    def estimate(
        self, observations: Observations, pairs: Pairs, *, calibrated: bool, work: Work
    ) -> Estimates:
        found = self.if_tie.estimate(observations, pairs, calibrated=True, work=work)
        panel = self.occupancy.panel
        chances = self.occupancy.chances(panel.individuals_in(pairs, self.number), self.number)
        return zero_inflated(found, pairs, chances)
