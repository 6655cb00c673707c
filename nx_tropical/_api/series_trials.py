""":func:`evaluate` for a series: hide weights in every wave, or forecast the last waves."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._models.history import History
from .._models.series import fit_series
from .._observations.edges import Edges, Pairs, joined
from .._observations.hiding import GAPS, as_written, split
from .._observations.panel import Panel, with_one_kind
from .._observations.series import Series, observe_series
from .._observations.settings import Settings
from .._observations.states import State
from .._observations.timeline import by_time
from .._runtime.parallel import Work
from .._support import checks
from .._support.errors import InputError, Option, once_each
from .score_table import Evaluation
from .trials import MAX_FITTED, Repeat, rows_of, summarised

NEXT = "next"
METHODS = ("mean", "last wave", "ensemble")
HOW = {"random": "at random", "nodes": "by whole nodes", "own": "like each wave's own gaps"}


def evaluate_series(
    graphs: Any,
    methods: Any,
    settings: Settings,
    *,
    gaps: str,
    fraction: float,
    repeats: int,
    interval: float,
    rng: np.random.Generator,
    work: Work,
) -> Evaluation:
    gaps = checks.choice("gaps", gaps, (*GAPS, NEXT))
    given = METHODS if methods is None else [methods] if isinstance(methods, str) else methods
    names = dict.fromkeys(checks.choice("methods", name, METHODS) for name in ("mean", *given))
    with once_each():
        series, _ = observe_series(graphs, settings)
        if gaps == NEXT:
            splits = _forecasts(graphs, series, settings, repeats, rng)
        else:
            splits = (_with_gaps(series, fraction, gaps, rng) for _ in range(repeats))
        trials = [_trial(*each, names, interval, rng, work) for each in splits]
    count = sum(len(trial.truth) for trial in trials) // len(trials)
    how = "forecast from the waves before them" if gaps == NEXT else f"hidden {HOW[gaps]}"
    remarks = [f"{count:,} weights {how}."]
    if settings.effort is not None:
        remarks.append("The hidden rates have noise of their own, which is part of every error.")
    return summarised(trials, interval, tuple(remarks))


def _with_gaps(
    series: Series, fraction: float, gaps: str, rng: np.random.Generator
) -> tuple[Series, list[Edges]]:
    """What is left to learn from, and each wave's hidden weights."""
    waves, hidden = [], []
    for wave in with_one_kind(series).waves:
        if len(wave.known) < 2 or (gaps == "own" and not len(wave.gaps[0])):
            waves.append(wave)
            hidden.append(wave.known[:0])
        else:
            parts = split(wave, fraction, gaps, rng)
            waves.append(parts.training)
            hidden.append(parts.hidden)
    if not any(map(len, hidden)):
        raise InputError("No wave has weights to hide with ", Option("gaps", gaps), ".")
    return replace(series, waves=tuple(replace(x, given_kind=None) for x in waves)), hidden


def _forecasts(
    graphs: Any, series: Series, settings: Settings, repeats: int, rng: np.random.Generator
) -> Iterator[tuple[Series, list[Edges]]]:
    """Each is read anew from the earlier graphs alone, as a real forecast would be."""
    given = by_time(graphs)
    targets = np.flatnonzero(series.is_watched)[1:][-repeats:].tolist()
    if not targets:
        raise InputError(Option("gaps", NEXT), " needs two waves with known weights.")
    for number in targets:
        before = {time: given[time] for time in series.times[:number]}
        past, _ = observe_series(before, settings, times=[series.times[number]])
        future = past.waves[-1]
        real = series.waves[number]
        if real.unlisted == State.UNSURE:
            real = replace(real, unlisted=State.MEASURED)
        truth = as_written(real.measurements(rng), real).edges
        place = np.array([future.index.get(node, -1) for node in real.nodes])
        hidden = truth.renumbered(place, len(future.nodes))
        if not len(hidden):
            raise InputError(f"The wave {series.times[number]} shares no pair with the one before.")
        yield past, [*(wave.known[:0] for wave in past.waves[:-1]), hidden]


def _trial(
    series: Series,
    hidden: list[Edges],
    names: Iterable[str],
    interval: float,
    rng: np.random.Generator,
    work: Work,
) -> Repeat:
    series = with_one_kind(series)
    panel = Panel.of(series, rng)
    share = MAX_FITTED // len(series.waves) + 1
    fitted = [wave.known[rng.permutation(len(wave.known))[:share]] for wave in series.waves]
    asked = [joined(a.pairs, b.pairs) for a, b in zip(hidden, fitted, strict=True)]
    is_fitted = np.concatenate(
        [np.arange(len(x[0])) >= len(a) for x, a in zip(asked, hidden, strict=True)]
    )
    trial = Repeat(truth=np.concatenate([each.w for each in hidden]), estimates={}, scores={})
    mean = panel.measurements(rng).mean
    for name in names:
        began = time.perf_counter()
        rows = np.full((len(is_fitted), 3), np.nan)
        if name == "ensemble":
            models = fit_series(series, asked, rng, work)
            rows = np.concatenate(
                [
                    rows_of(model, wave, pairs, calibrated=True, interval=interval, work=work)
                    for model, wave, pairs in zip(models, series.waves, asked, strict=True)
                    if model is not None
                ]
            )
        else:
            rows[:, 0] = mean if name == "mean" else _as_in_last_wave(panel, asked)
        trial.add(
            name,
            rows[np.argsort(is_fitted, kind="stable")],
            fitted=np.concatenate([each.w for each in fitted]),
            mean=mean,
            seconds=time.perf_counter() - began,
        )
    return trial


def _as_in_last_wave(panel: Panel, asked: list[Pairs]) -> np.ndarray:
    return History(panel, panel.known).latest(*panel.pairs_of(asked))
