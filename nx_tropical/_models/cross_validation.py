"""The one loop that hides known weights, fits learners to the rest and collects their guesses."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from .._observations.edges import Edges, Pairs, subset
from .._observations.patterns import Fold
from .._runtime.parallel import Work
from .._support import checks
from .learners.features import Features
from .learners.learner import Learner, Predictor, Query, Training, predict

TRIAL_FOLDS = 5
TRIAL_ROWS = 5000  # held-out weights; more would not change a choice


@dataclass(frozen=True, eq=False)
class Sample:
    """The known weights that are cross-validated."""

    edges: Edges
    counts: np.ndarray  # how many pairs each edge stands for
    sample_weight: np.ndarray  # how much each edge counts, by the effort behind it
    signed: bool

    @classmethod
    def of(cls, edges: Edges, *, signed: bool) -> Sample:
        """One in which all edges count alike."""
        return cls(edges, np.ones(len(edges)), np.ones(len(edges)), signed)

    def training(self, fold: Fold, seed: int = 0) -> Training:
        kept = ~fold.hidden | fold.hidden.all()  # a single edge has to be kept
        if fold.withheld is not None:
            kept &= ~fold.withheld
        return Training(
            self.edges[kept],
            signed=self.signed,
            sample_weight=self.sample_weight[kept],
            seed=seed,
            fold=fold,
        )


@dataclass(eq=False)
class FoldResult:
    fold: Fold
    features: Features = field(default_factory=dict)  # of the hidden edges
    fits: list[Predictor] = field(default_factory=list)  # of the random learners


class _Task(NamedTuple):
    fold: int
    group: int  # of learners
    seed: int


def cross_validate(
    sample: Sample,
    folds: Sequence[Fold],
    learners: Sequence[Learner],
    rng: np.random.Generator,
    work: Work,
    *,
    label: str | None = "Fitting",
    n_repeated: int = 0,
) -> list[FoldResult]:
    """For each fold, the learners' columns for its hidden edges, from fits that did not see them.

    A random learner is a task with its own seed. The others share a task, and what they derive.
    The last `n_repeated` folds hide edges once more, and are for the random learners alone.
    """
    groups = [[learner] for learner in learners if learner.is_random]
    if others := [learner for learner in learners if not learner.is_random]:
        groups.append(others)
    jobs = [
        (fold, number)
        for fold in range(len(folds))
        for number, group in enumerate(groups)
        if group[0].is_random or fold < len(folds) - n_repeated
    ]
    seeds = checks.draw_seeds(rng, len(jobs))
    tasks = [_Task(*job, seed) for job, seed in zip(jobs, seeds, strict=True)]
    done = work.run(_fit_and_predict, (sample, folds, groups), tasks, label=label)
    results = [FoldResult(fold) for fold in folds]
    for task, part in zip(tasks, done, strict=True):
        results[task.fold].features |= part.features
        results[task.fold].fits += part.fits
    return results


def _fit_and_predict(
    shared: tuple[Sample, Sequence[Fold], list[list[Learner]]], task: _Task
) -> FoldResult:
    """An object, since Dask would make plain text of the names in a bare dict."""
    sample, folds, groups = shared
    fold = folds[task.fold]
    learners = groups[task.group]
    hidden = sample.edges[fold.hidden]
    query = Query(hidden.u, hidden.v, hidden.directed, fold.u_is_thin)
    if not learners[0].is_random:
        return FoldResult(fold, predict(learners, [sample.training(fold)], query))
    fit = learners[0].fit(sample.training(fold, task.seed))
    return FoldResult(fold, fit(query), [fit])


@dataclass(frozen=True, eq=False)
class HeldOut:
    """Rows of known weights, each described by fits that did not see it."""

    features: Features
    truth: np.ndarray
    counts: np.ndarray  # how much each row counts
    pairs: Pairs  # with the thin end first, if there is one
    folds: np.ndarray  # the fold that hid each row
    ordered: bool = False  # whether there is a thin end
    # Two numbers a row, where rows are not independent: a row is judged only by what was learned
    # without its first number in either place. They are those of its nodes, or of its edge.
    groups: Pairs | None = None

    @classmethod
    def by_edge(cls, sample: Sample, results: Sequence[FoldResult]) -> HeldOut:
        """A row for each hidden edge, with the mean of its features in the folds that hid it."""
        places, folds, features = _concatenated(results)
        distinct, first, row, times = np.unique(
            places, return_index=True, return_inverse=True, return_counts=True
        )
        edges = sample.edges[distinct]
        return cls(
            features={
                name: (np.bincount(row, column) / times).astype(np.float32)
                for name, column in features.items()
            },
            truth=edges.w,
            counts=(sample.counts * sample.sample_weight)[distinct],
            pairs=edges.pairs,
            folds=folds[first],
        )

    @classmethod
    def by_fold(cls, sample: Sample, results: Sequence[FoldResult]) -> HeldOut:
        """A row for each time that an edge was hidden, grouped by its thin end or by itself."""
        places, folds, features = _concatenated(results)
        edges = sample.edges[places]
        pairs = edges.pairs
        groups = (places, places)
        thin_ends = [x.fold.u_is_thin for x in results if x.fold.u_is_thin is not None]
        if thin_ends:
            u_is_thin = np.concatenate(thin_ends)
            pairs = groups = (
                np.where(u_is_thin, edges.u, edges.v),
                np.where(u_is_thin, edges.v, edges.u),
            )
        return cls(
            features=features,
            truth=edges.w,
            counts=(sample.counts * sample.sample_weight)[places],
            pairs=pairs,
            folds=folds,
            ordered=bool(thin_ends),
            groups=groups,
        )

    def __len__(self) -> int:
        return len(self.truth)

    def __getitem__(self, keep: Any) -> HeldOut:
        return HeldOut(
            features={name: column[keep] for name, column in self.features.items()},
            truth=self.truth[keep],
            counts=self.counts[keep],
            pairs=subset(self.pairs, keep),
            folds=self.folds[keep],
            ordered=self.ordered,
            groups=self.groups and subset(self.groups, keep),
        )

    def squared_errors(self, name: str) -> np.ndarray:
        """(rows,): those of one feature, as an estimate of the weight."""
        return np.asarray((self.features[name] - self.truth) ** 2)

    def only(self, names: list[str]) -> HeldOut:
        return replace(self, features={name: self.features[name] for name in names})


@dataclass(frozen=True)
class _Candidates(Learner):
    predict: Callable[[Training, np.ndarray, np.ndarray], Features]

    name = "candidates"

    def fit(self, training: Training) -> Predictor:
        return lambda query: self.predict(training, query.u, query.v)


def quick_trial(
    edges: Edges,
    predict: Callable[[Training, np.ndarray, np.ndarray], Features],
    *,
    signed: bool | None = None,
    n_folds: int = TRIAL_FOLDS,
) -> HeldOut:
    """Held-out predictions of some plain candidates, to choose among them before the main fit.

    Each fold hides a fifth of the edges. They are the same for any seed, and end with enough rows.
    """
    dealt = np.random.default_rng(0).permutation(len(edges)) % TRIAL_FOLDS
    n_folds = min(n_folds, len(edges), -(-TRIAL_ROWS * TRIAL_FOLDS // len(edges)))
    sample = Sample.of(edges, signed=edges.range[0] < 0 if signed is None else signed)
    folds = [Fold(dealt == k) for k in range(n_folds)]
    rng = np.random.default_rng(0)
    return HeldOut.by_fold(
        sample, cross_validate(sample, folds, [_Candidates(predict)], rng, Work(1), label=None)
    )


def _concatenated(results: Sequence[FoldResult]) -> tuple[np.ndarray, np.ndarray, Features]:
    """For the hidden edges of all folds in a row: their positions, folds and common features."""
    places = [np.flatnonzero(result.fold.hidden) for result in results]
    features = {
        name: np.concatenate([result.features[name] for result in results])
        for name in results[-1].features
    }
    folds = np.repeat(np.arange(len(results)), list(map(len, places)))
    return np.concatenate(places), folds, features


def inner_folds(
    n_rows: int, groups: Pairs | None, count: int, seed: int
) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each of `count` folds of held-out rows, those to judge and those not to learn from."""
    rng = np.random.default_rng(seed)
    if groups is None:
        first = second = rng.permutation(n_rows) % count
    else:
        dealt = rng.permutation(max(groups[0].max(), groups[1].max()) + 1) % count
        first, second = dealt[groups[0]], dealt[groups[1]]
    return [(first == part, (first == part) | (second == part)) for part in range(count)]
