"""The pairs that each wave of a series gets when none are named. All waves have one reading."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._models import priors
from .._models.engine import presence_for
from .._models.links.likely import LIKELY, likely_ties
from .._models.waves.occupancy import Occupancy
from .._models.waves.series import with_other_waves
from .._observations.edges import NO_PAIRS, Edges, Pairs, joined, subset
from .._observations.non_edges import gaps_of, others_are_no_ties
from .._observations.observations import Observations
from .._observations.panel import Panel
from .._observations.series import Series, in_wave
from .._observations.states import State
from .._runtime.parallel import Work
from .._support import checks
from .._support.errors import InputError, Option, named
from .question import MAX_PAIRS, default_pairs


def default_pairs_of_waves(
    series: Series, rng: np.random.Generator, work: Work, for_draws: bool
) -> tuple[list[Pairs], list[Edges | None]]:
    """For each wave its pairs, and those of them that may be no ties, with their probabilities."""
    watched = [wave for wave in series.waves if len(wave.known)]
    if watched[0].unlisted == State.UNKNOWN and all(map(others_are_no_ties, watched)):
        return _of_ties(series, checks.side_stream(rng), work, for_draws)
    if watched[0].meaning.missed is not None and watched[0].unlisted != State.UNSURE:
        raise InputError(named("missed"), " needs ", Option("absent", "unsure"), " here.")
    _require_few(
        series,
        sum(
            len(wave.listed) if wave.unlisted == State.MEASURED else wave.all_pairs.count_pairs()
            for wave in series.waves
        ),
    )
    asked = []
    for time, wave in zip(series.times, series.waves, strict=True):
        filled = replace(wave, meaning=replace(wave.meaning, absent_is_stated=True, missed=None))
        with in_wave(time):
            asked.append(default_pairs(filled, filled.all_pairs) if wave.known.n > 1 else NO_PAIRS)
    return asked, [None] * len(asked)


def _require_few(series: Series, count: int) -> None:
    if count > MAX_PAIRS:
        raise InputError(
            f"The {len(series.waves):,} waves have {count:,} pairs to estimate; the limit is "
            f"{MAX_PAIRS:,} for all together, unless you name the pairs that you need with ",
            Option("ebunch", text="ebunch"),
            ".",
        )


def _of_ties(
    series: Series, rng: np.random.Generator, work: Work, for_draws: bool
) -> tuple[list[Pairs], list[Edges | None]]:
    """Each wave's edges and gaps, and the ties that are likely where nobody looked.

    A draw has every pair at which nobody looked, each with its own probability.
    """
    panel = Panel.of(series, rng)
    waves = series.waves
    recorded = panel.pasts.counts.plus(panel.individuals_of(panel.gaps), 1.0)
    n_unseen = sum(not seen.all() for seen in series.is_seen)
    _require_few(series, n_unseen * len(recorded))
    has_all = for_draws and sum(wave.all_pairs.count_pairs() for wave in waves) <= MAX_PAIRS
    has_gaps = any(len(gaps_of(wave)[0]) for wave in waves)
    occupancy = Occupancy.fit(panel) if n_unseen else None
    asked, chances = [], []
    for number, (wave, seen) in enumerate(zip(waves, series.is_seen, strict=True)):
        sure = joined(wave.known.pairs, gaps_of(wave))
        doubted = wave.known[:0]
        if len(wave.known) and (wave.meaning.missed is not None or not has_gaps):
            doubted = _missed(with_other_waves(panel, number), rng, work)
            doubted = doubted[seen[doubted.u] & seen[doubted.v]]
        if occupancy is not None and not seen.all():
            pairs = wave.all_pairs.pairs() if has_all else panel.in_wave(recorded.pairs, number)[1]
            pairs = wave.listed.lacking(*subset(pairs, ~(seen[pairs[0]] & seen[pairs[1]])))
            found = occupancy.chances_of_records(panel.individuals_in(pairs, number), number)
            if not series.is_watched[number:].any():
                has_left = np.array([node in series.departed for node in wave.nodes], bool)
                found = np.where(
                    has_left[pairs[0]] | has_left[pairs[1]], priors.RETURNS * found, found
                )
            sure = joined(sure, subset(pairs, found == 1))
            kept = (found < 1) & (found > (0 if for_draws else LIKELY))
            ends = joined(doubted.pairs, subset(pairs, kept))
            doubted = Edges.summed(
                doubted.n, doubted.directed, *ends, np.r_[doubted.w, found[kept]]
            )
        asked.append(wave.known.distinct(*joined(sure, doubted.pairs)))
        chances.append(doubted)
    return asked, [*chances]


def _missed(wave: Observations, rng: np.random.Generator, work: Work) -> Edges:
    presence = presence_for(wave, rng, work)
    return wave.known[:0] if presence is None else likely_ties(presence, wave.as_ties(), rng, work)
