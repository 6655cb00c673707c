"""Trying paths on held-out weights: how noisy the data are, and what share paths earn."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._observations.edges import Edges
from ..._observations.patterns import FOLDS, Fold
from ..._runtime.parallel import Work
from ..._support import checks
from ...factorization._annealed import FREE, typical_size
from ...factorization._annealing import FACTOR_SPANS, PRODUCT_SPANS, SPANS, step_work
from ...factorization._descent import Factors
from .. import priors
from ..blending import blend
from ..cross_validation import HeldOut, Sample, cross_validate
from ..distributions import (
    standardised_residuals,
)
from ..evidence import is_gain, shrinkage_factor
from ..learners.features import Features
from ..learners.learner import Learner, Query, Training
from .partition import Layers
from .paths import GUIDED, PERTURBATION, Noise, Paths

ENOUGH_ROWS = 800  # held-out weights; each further fold costs more fits
NOISE_TURNS = 3
LEAST_NOISE = 0.005  # of the prior's error in the products
WORK_PER_EDGE = 60_000  # as much as the ensemble takes for an edge, in vectors of paths
LEAST_WORK = 1.2e8
FULL_TRIAL = 60  # fits: for the noise, for the folds and for the estimates
FULL_LATENT_TRIAL = 10
LEAST_STEPS = 60
SPARSE = 0.1  # of the pairs between the layers; with fewer known, paths get no extra time

LEAST_EVIDENCE = 10  # weights between far layers; fewer might be matched by chance
COMPARABLE = 1.2  # times the ensemble's squared error, up to which paths may be the true account
LEAST_SHARE = 0.1  # a smaller one only evens out the noise of the held-out estimates
MOST_LEFT = 0.8  # of the variance of the far weights; paths that leave more explain nothing

LEAST_ROWS = 15  # for a block to be judged on its own
NINE_IN_TEN = 1.645  # standard deviations, within which so many normal errors lie


@dataclass(frozen=True)
class Budget:
    """How much fitting the paths get, so that they take no longer than the ensemble."""

    steps: int
    fits: int  # for a fold; the estimates get four times as many
    most_folds: int

    @classmethod
    def of(cls, layers: Layers, measured: Edges) -> Budget | None:
        """The budget, or None for a network too large and too sparse to be worth a trial."""
        cooling, trial = (FREE, FULL_LATENT_TRIAL) if layers.is_latent else (GUIDED, FULL_TRIAL)
        work = LEAST_WORK + WORK_PER_EDGE * len(measured)
        share = work / (trial * cooling.steps * step_work(layers.sizes))
        if share < 0.05 and len(measured) < SPARSE * layers.count_pairs():
            return None
        steps = int(np.clip(2 * share * cooling.steps, LEAST_STEPS, cooling.steps))
        fits = 2 if layers.is_latent or share < 1 else 4
        return cls(steps, fits, most_folds=int(np.clip(4 * share, 1, FOLDS)))


@dataclass(frozen=True, eq=False)
class PathRows:
    """Measured weights, each with the estimates that were made without it."""

    blocks: np.ndarray  # positions in SPANS
    truth: np.ndarray
    by_prior: np.ndarray
    by_paths: np.ndarray
    deviation: np.ndarray  # the standard deviation among the paths' fits

    def __getitem__(self, keep: np.ndarray) -> PathRows:
        return PathRows(*(column[keep] for column in vars(self).values()))

    def __len__(self) -> int:
        return len(self.truth)

    @property
    def of_products(self) -> PathRows:
        return self[np.isin(self.blocks, [SPANS.index(span) for span in PRODUCT_SPANS])]


@dataclass(frozen=True, eq=False)
class Product:
    """Fitted factors as a predictor, whose one column is their product."""

    name: str
    layers: Layers
    semiring: str
    factors: Factors

    def __call__(self, query: Query) -> Features:
        return {self.name: self.layers.raw(self.factors, self.semiring, query.u, query.v)}


@dataclass(frozen=True, eq=False)
class PathLearner(Learner):
    """One annealed fit of a series, in which every second one is perturbed against the last."""

    paths: Paths
    seed: int
    number: int

    is_random = True

    @property
    def name(self) -> str:
        return f"paths {self.number} with {self.paths.noise}"

    def fit(self, training: Training) -> Product:
        factors = self.paths.fitted_to(training.edges).factors((self.seed, self.number))
        return Product(self.name, self.paths.layers, self.paths.semiring, factors)


@dataclass(frozen=True, eq=False)
class MethodLearner(Learner):
    """The method that found a result's own factors."""

    layers: Layers
    semiring: str
    refitted: Callable[[Edges, np.random.Generator], Factors]

    is_random = True
    name = "the result's method"

    def fit(self, training: Training) -> Product:
        factors = self.refitted(training.edges, np.random.default_rng(training.seed))
        return Product(self.name, self.layers, self.semiring, factors)


def held_out_by(
    learners: Sequence[Learner], measured: Edges, folds: list[np.ndarray], seed: int, work: Work
) -> HeldOut:
    """The learners' guesses at the edges at the positions that each fold lists."""
    sample = Sample.of(measured, signed=True)
    hidden = [Fold(np.isin(np.arange(len(measured)), fold)) for fold in folds]
    rng = np.random.default_rng(seed)
    results = cross_validate(sample, hidden, learners, rng, work, label="Trying paths")
    return HeldOut.by_fold(sample, results)


def mean_and_deviation(of_fits: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    values = np.array(of_fits)
    unit = np.abs(values).max(initial=0) or 1.0  # so that no square overflows
    return values.mean(axis=0), unit * (values / unit).std(axis=0) / PERTURBATION


class Trial:
    """Folds of the measurements for which the prior has a held-out estimate."""

    def __init__(self, paths: Paths, budget: Budget, rng: np.random.Generator, work: Work) -> None:
        self.paths = paths.with_usual_noise()
        self._budget = budget
        self._work = work
        by_prior = paths.prior.held_out.weights_of(*paths.measured.pairs)
        judged = rng.permutation(np.flatnonzero(~np.isnan(by_prior)))
        size = math.ceil(len(paths.measured) / FOLDS)
        folds = [
            np.sort(judged[first : first + size]) for first in range(0, len(judged), size or 1)
        ]
        self.folds = folds[: min(budget.most_folds, math.ceil(ENOUGH_ROWS / (size or 1)))]
        if len(paths.measured) < 2:
            self.folds = []
        [self.seed] = checks.draw_seeds(rng, 1)

    def rows(self, versions: list[Paths], folds: list[np.ndarray], fits: int) -> list[PathRows]:
        """For each version of the paths, the rows of all these folds."""
        series = [[PathLearner(paths, self.seed, k) for k in range(fits)] for paths in versions]
        learners = [learner for own in series for learner in own]
        rows = held_out_by(learners, self.paths.measured, folds, self.seed, self._work)
        blocks = self.paths.layers.block_of(*rows.pairs)
        by_prior = self.paths.prior.held_out.weights_of(*rows.pairs)
        of_fits = ([rows.features[learner.name] for learner in own] for own in series)
        return [PathRows(blocks, rows.truth, by_prior, *mean_and_deviation(x)) for x in of_fits]

    def first_look(self) -> PathRows:
        """Find the noise on the first folds, and give their rows.

        Most of what paths leave unexplained in a held-out product is noise, so fits and the noise
        are brought into agreement in a few turns.
        """
        folds = self.folds[: math.ceil(ENOUGH_ROWS / 4 / len(self.folds[0]))][:4]
        if self.paths.layers.is_latent:
            return self.rows([self.paths], folds[:1], self._budget.fits)[0]
        error = self.paths.usual_error(PRODUCT_SPANS)
        for _ in range(NOISE_TURNS):
            [rows] = self.rows([self.paths], folds, fits=2)
            if len(far := rows.of_products):
                noise = max(float(np.median(np.abs(far.truth - far.by_paths))), LEAST_NOISE * error)
                self.paths = replace(self.paths, noise=Noise(noise, noise))

        noise_now = self.paths.noise
        versions = [
            replace(self.paths, noise=replace(noise_now, of_factors=of_factors))
            for of_factors in (noise_now.of_factors, *self._other_factor_noises())
        ]
        rows, *others = self.rows(versions, folds, fits=2)
        for paths, other in zip(versions[1:], others, strict=True):
            if is_gain(
                self.losses(rows, rows.by_paths) - self.losses(other, other.by_paths),
                priors.Z_PATHS,
            ):
                self.paths, rows = paths, other
        return rows

    def _other_factor_noises(self) -> tuple[float, float]:
        """A far lower and a far higher noise, since short edges may be measured otherwise."""
        return 0.1 * self.paths.noise.of_factors, 0.7 * self.paths.usual_error(FACTOR_SPANS)

    def losses(self, rows: PathRows, estimates: np.ndarray) -> np.ndarray:
        """Squared errors, each in units of the prior's error in its block."""
        errors = np.array([self.paths.prior_errors.get(span, 1.0) for span in SPANS])
        return ((rows.truth - estimates) / errors[rows.blocks]) ** 2


@dataclass(frozen=True, eq=False)
class Verdict:
    shares: np.ndarray  # (6,): how far each block's estimates go from the ensemble's to the paths'
    is_doubtful: bool  # whether the other account could be right too, in an unmeasured block


def judge(trial: Trial, rows: PathRows, *, are_roles: bool) -> Verdict:
    """The paths' share in each block.

    Sets that are roles are believed to be layers unless the rows speak against it.
    """
    gains = trial.losses(rows, rows.by_prior) - trial.losses(rows, rows.by_paths)
    far = rows.of_products
    if len(far) < LEAST_EVIDENCE:
        is_possible = are_roles
        is_proven = False
    else:
        means = np.bincount(far.blocks, far.truth) / np.bincount(far.blocks).clip(1)
        by_paths = trial.losses(far, far.by_paths).sum()
        is_possible = bool(
            by_paths <= COMPARABLE * trial.losses(far, far.by_prior).sum()
            and by_paths <= MOST_LEFT * trial.losses(far, means[far.blocks]).sum()
        )
        is_proven = is_possible and is_gain(gains, priors.Z_PATHS)
    is_layered = is_proven or (is_possible and are_roles)
    return Verdict(shares_of(rows, float(is_layered)), is_doubtful=is_possible and not is_proven)


def shares_of(rows: PathRows, expected: float) -> np.ndarray:
    return np.array([_share(rows[rows.blocks == block], expected) for block in range(len(SPANS))])


def earned_shares(rows: PathRows) -> np.ndarray:
    """(6,): 0 unless the block's share lowers its squared error beyond chance."""
    shares = shares_of(rows, expected=0.0)
    unit = typical_size(rows.truth - rows.by_prior) or 1.0
    errors = (rows.truth - rows.by_prior) / unit
    gains = errors**2 - (errors - shares[rows.blocks] * (rows.by_paths - rows.by_prior) / unit) ** 2
    for block in np.flatnonzero(shares):
        shares[block] *= shares[block] >= LEAST_SHARE and is_gain(
            gains[rows.blocks == block], priors.Z_PATHS
        )
    return shares


def _share(rows: PathRows, expected: float) -> float:
    """The paths' share in a blend with the ensemble, shrunk to `expected` unless it gains."""
    unit = typical_size(rows.by_paths - rows.by_prior)
    if len(rows) < LEAST_EVIDENCE or not unit:
        return expected
    step = (rows.by_paths - rows.by_prior) / unit
    needed = (rows.truth - rows.by_prior) / unit
    share = min(blend(step[:, None], needed, np.array([expected]), prior_strength=0).item(), 1.0)
    gains = (needed - expected * step) ** 2 - (needed - share * step) ** 2
    return expected + shrinkage_factor(gains, priors.Z_PATHS / 2) * (share - expected)


@dataclass(frozen=True, eq=False)
class PathErrors:
    """An error has a part that differs among the fits, and one that they share, such as noise."""

    shared: np.ndarray  # (6,), by block
    scales: np.ndarray  # (6,): under 1 where the fits differ more than they err
    residuals: np.ndarray

    @classmethod
    def of(cls, rows: PathRows, shares: np.ndarray, noise: Noise) -> PathErrors:
        own = shares[rows.blocks]
        errors = rows.truth - own * rows.by_paths - (1 - own) * rows.by_prior
        sizes = np.abs(errors) / NINE_IN_TEN
        # Without rows of its own, a block has the noise of a measurement, or that of two factors.
        shared = np.full(len(SPANS), max(noise.of_products, noise.of_factors))
        scales = np.ones(len(SPANS))
        for block in np.flatnonzero(np.bincount(rows.blocks) >= LEAST_ROWS):
            size = sizes[rows.blocks == block]
            deviation = rows.deviation[rows.blocks == block]
            lacking = size * np.sqrt(1 - np.minimum(deviation / (size + 1e-300), 1) ** 2)
            shared[block] = max(np.quantile(lacking, 0.9), np.median(size))
            scales[block] = np.quantile(size / (np.hypot(shared[block], deviation) + 1e-300), 0.9)
        spread = scales[rows.blocks] * np.hypot(shared[rows.blocks], rows.deviation)
        return cls(shared, scales, standardised_residuals(errors, spread))

    def spread(self, blocks: np.ndarray, deviation: np.ndarray) -> np.ndarray:
        return self.scales[blocks] * np.hypot(self.shared[blocks], deviation)
