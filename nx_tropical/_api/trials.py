"""The repeats of :func:`evaluate`: hide some weights, and score each method on them."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._models.kinds import rules_of
from .._models.learners.history import History
from .._models.methods import Contender
from .._models.protocol import Model
from .._models.waves.series import fit_series
from .._observations.edges import Edges, Pairs, joined, subset
from .._observations.exposure import exposure_of
from .._observations.hiding import GAPS, as_written, default_gaps, hidden_state, split
from .._observations.observations import Observations
from .._observations.panel import Panel, with_one_kind
from .._observations.series import Series, observe_series
from .._observations.settings import Settings
from .._observations.states import State
from .._observations.timeline import by_time
from .._runtime.parallel import Work
from .._support import checks
from .._support.errors import InputError, Message, Option, Part, once_each
from ..metrics import rmse
from .tables import Evaluation, Score

MAX_FITTED = 20_000  # known edges on which RMSE-A is measured

NEXT = "next"
METHODS = ("mean", "last wave", "ensemble")
HOW = {"random": "at random", "nodes": "by whole nodes", "own": "like each wave's own gaps"}


@dataclass(frozen=True, eq=False)
class Plan:
    observations: Observations
    methods: dict[str, Contender]
    test_fraction: float
    gaps: str
    interval: float
    work: Work

    @property
    def thins_observations(self) -> bool:
        return self.observations.has_effort and self.gaps == "random"


@dataclass(frozen=True, eq=False)
class Repeat:
    truth: np.ndarray
    estimates: dict[str, np.ndarray]  # for each method, a row of estimate, low and high a weight
    scores: dict[str, Score]
    importance: np.ndarray | None = None  # of each hidden weight, if they differ

    def add(
        self, name: str, rows: np.ndarray, *, fitted: np.ndarray, mean: float, seconds: float
    ) -> None:
        """`rows` are for the hidden weights and then the `fitted`. `mean` stands in for NaN."""
        truth = self.truth
        answered = ~np.isnan(rows[:, 0])
        rows[~answered, 0] = mean
        on_hidden, on_fitted = np.split(rows, [len(truth)])
        value, low, high = on_hidden.T
        covered = np.where(np.isnan(low), np.nan, (low <= truth) & (truth <= high))
        score = Score(
            rmse_p=_rmse(truth, value, self.importance),
            rmse_a=rmse(fitted, on_fitted[:, 0]),
            mae=_mean(np.abs(truth - value), self.importance),
            coverage=_mean(covered, self.importance),
            seconds=seconds,
            estimated=float(answered[: len(truth)].mean()),
        )
        sizes = np.where(truth == 0, np.nan, np.abs(truth) + np.abs(value))
        score.relative_error = _mean(np.abs(truth - value) / sizes, None)
        self.estimates[name] = on_hidden
        self.scores[name] = score


def summarised(trials: list[Repeat], interval: float, remarks: tuple[Part, ...]) -> Evaluation:
    names = trials[0].scores
    return Evaluation(
        _scores={name: Score.mean_of([trial.scores[name] for trial in trials]) for name in names},
        truth=np.concatenate([trial.truth for trial in trials]),
        estimates={name: np.concatenate([x.estimates[name] for x in trials]) for name in names},
        interval=interval,
        repeats=len(trials),
        _remarks=remarks,
    )


def run_repeat(plan: Plan, seed: int) -> Repeat:
    rng = checks.generator(seed)
    if plan.thins_observations:
        thin = rules_of(plan.observations.kind).thin
        parts = thin(plan.observations, plan.test_fraction, rng)
    else:
        parts = split(plan.observations, plan.test_fraction, plan.gaps, rng)
    training = parts.training
    hidden = parts.hidden
    [shared_seed] = checks.draw_seeds(rng, 1)  # so that the paper's methods share a partition
    measured = training.measurements(checks.generator(shared_seed))
    fitted = measured.edges[rng.permutation(len(measured.edges))[:MAX_FITTED]]
    pairs = joined(hidden.pairs, fitted.pairs)

    trial = Repeat(truth=hidden.w, estimates={}, scores={}, importance=parts.importance)
    for name, method in plan.methods.items():
        began = time.perf_counter()
        model = method.fit(training, checks.generator(shared_seed), plan.work)
        rows = rows_of(
            model,
            training,
            pairs,
            calibrated=method.calibrated,
            interval=plan.interval,
            work=plan.work,
        )
        seconds = time.perf_counter() - began
        if plan.thins_observations:  # the intervals are for true rates, which nobody has seen
            rows[:, 1:] = np.nan
        trial.add(name, rows, fitted=fitted.w, mean=measured.mean, seconds=seconds)
    return trial


def _mean(values: np.ndarray, importance: np.ndarray | None) -> float:
    """Of the values that are not NaN."""
    if not (counted := ~np.isnan(values)).any():
        return np.nan
    return float(
        np.average(values[counted], weights=None if importance is None else importance[counted])
    )


def _rmse(truth: np.ndarray, values: np.ndarray, importance: np.ndarray | None) -> float:
    scale = 1.0 if importance is None else np.sqrt(importance / importance.mean())
    return rmse(truth * scale, values * scale)


def rows_of(
    model: Model,
    training: Observations,
    pairs: Pairs,
    *,
    calibrated: bool,
    interval: float,
    work: Work,
) -> np.ndarray:
    """For each pair a row of estimate, low and high, with NaN for what the model lacks."""
    covered = model.scope(training).covers(pairs) | calibrated
    rows = np.full((len(covered), 3), np.nan)
    if covered.any():
        found = model.estimate(training, subset(pairs, covered), calibrated=calibrated, work=work)
        rows[covered, 0] = found.values
        if bounds := found.bounds(interval):
            rows[covered, 1:] = np.column_stack(bounds)
    return rows


def remarks(plan: Plan, trials: list[Repeat]) -> tuple[Part, ...]:
    """What was hidden, and whether the graph's own gaps are unlike that."""
    observations = plan.observations
    count = sum(len(trial.truth) for trial in trials) // len(trials)
    how = {"random": "at random", "nodes": "by whole nodes", "own": "like the network's own gaps"}
    if plan.thins_observations:
        return (
            f"{plan.test_fraction:.0%} of the observations of {count:,} pairs set aside; their own "
            "noise is part of every error.",
            "Nobody has seen the true rates, so the intervals cannot be checked.",
        )
    if hidden_state(observations, plan.gaps) == State.UNSURE:
        return (
            f"{plan.test_fraction:.0%} of the ties hidden {how[plan.gaps]}; the errors are over "
            f"{count:,} non-edges.",
        )
    hidden = f"{count:,} weights hidden {how[plan.gaps]}."
    if observations.has_far_pairs:
        return hidden, "Only near pairs were measured. Expect larger errors for the far ones."
    if plan.gaps != "random" or not len(observations.gaps[0]):
        return (hidden,)
    own = exposure_of(observations)
    if not own.is_uneven:
        return (hidden,)
    if own.landmarks is not None:
        shape = "only a few nodes were measured against the others"
    elif own.block is not None:
        shape = "they form blocks"
    else:
        shape = f"{own.at_thin_nodes:.0%} belong to a few nodes"
    return hidden, Message(
        f"The real gaps are far from random: {shape}.\nExpect larger errors there, and measure "
        "them with ",
        Option("gaps", "own"),
        ".",
    )


def evaluate_series(
    graphs: Any,
    methods: Any,
    settings: Settings,
    *,
    gaps: str | None,
    fraction: float,
    repeats: int,
    interval: float,
    rng: np.random.Generator,
    work: Work,
) -> Evaluation:
    given = METHODS if methods is None else [methods] if isinstance(methods, str) else methods
    names = dict.fromkeys(checks.choice("methods", name, METHODS) for name in ("mean", *given))
    with once_each():
        series, _ = observe_series(graphs, settings)
        if gaps is None:
            own = [default_gaps(wave) for wave in with_one_kind(series).waves if len(wave.gaps[0])]
            gaps = "own" if "own" in own else "random"
        gaps = checks.choice("gaps", gaps, (*GAPS, NEXT))
        if gaps == NEXT:
            splits = _forecasts(graphs, series, settings, repeats, rng)
        else:
            splits = (_with_gaps(series, fraction, gaps, rng) for _ in range(repeats))
        trials = [_trial(*each, names, interval, rng, work) for each in splits]
    count = sum(len(trial.truth) for trial in trials) // len(trials)
    how = "forecast from the waves before them" if gaps == NEXT else f"hidden {HOW[gaps]}"
    remarks = [f"{count:,} weights {how}."]
    if any(wave.has_effort for wave in series.waves):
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
