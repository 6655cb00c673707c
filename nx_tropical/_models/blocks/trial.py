"""Trying paths on weights that are held out: how noisy the data are, and how well paths do."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._observations.edges import Edges, Pairs
from ..._runtime.parallel import Work
from ..._support import checks
from ...factorization._annealed import FREE
from ...factorization._annealing import FACTOR_SPANS, PRODUCT_SPANS, SPANS, step_work
from .layers import Layers
from .paths import GUIDED, SHAKE, Noise, Paths

FOLDS = 10
ENOUGH_ROWS = 800  # held-out weights; each further fold costs more fits
NOISE_TURNS = 3
LEAST_NOISE = 0.005  # of the prior's error in the products
CLEAR_GAIN = 2.5  # standard errors
WORK_PER_EDGE = 60_000  # as much as the ensemble takes for an edge, in vectors of paths
LEAST_WORK = 1.2e8
FULL_TRIAL = 60  # fits: for the noise, for the folds and for the estimates
FULL_LATENT_TRIAL = 10
LEAST_STEPS = 60
SPARSE = 0.1  # of the pairs between the layers; with fewer known, paths get no extra time


@dataclass(frozen=True)
class Budget:
    """How much fitting the paths get, so that they take no longer than the ensemble."""

    steps: int
    fits: int  # for a fold; the estimates get four times as many
    most_folds: int

    @classmethod
    def of(cls, layers: Layers, measured: Edges) -> Budget | None:
        """None for a network that is too large and too sparse to be worth a trial."""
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
    doubt: np.ndarray  # the standard deviation among the paths' fits

    def __getitem__(self, keep: np.ndarray) -> PathRows:
        return PathRows(*(column[keep] for column in vars(self).values()))

    def __len__(self) -> int:
        return len(self.truth)

    @property
    def of_products(self) -> PathRows:
        return self[np.isin(self.blocks, [SPANS.index(span) for span in PRODUCT_SPANS])]


def sampled(
    cases: list[tuple[Paths, Pairs]], fits: int, seed: int, work: Work
) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each case, the mean and the standard deviation of its pairs over some fits."""
    tasks = [(case, number, seed) for case in range(len(cases)) for number in range(fits)]
    values = work.run(_sample, cases, tasks, label="Trying paths")
    return [mean_and_doubt(values[first : first + fits]) for first in range(0, len(values), fits)]


def mean_and_doubt(of_fits: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    values = np.array(of_fits)
    unit = np.abs(values).max(initial=0) or 1.0  # so that no square overflows
    return values.mean(axis=0), unit * (values / unit).std(axis=0) / SHAKE


def _sample(cases: list[tuple[Paths, Pairs]], task: tuple[int, int, int]) -> np.ndarray:
    case, number, seed = task
    paths, pairs = cases[case]
    return paths.layers.raw(paths.factors((seed, number)), paths.semiring, *pairs)


def is_clear(gains: np.ndarray) -> bool:
    return bool(gains.sum() > CLEAR_GAIN * gains.std() * np.sqrt(len(gains)))


class Trial:
    """Folds of the measurements for which the prior has a held-out estimate."""

    def __init__(self, paths: Paths, budget: Budget, rng: np.random.Generator, work: Work) -> None:
        self.paths = paths.with_usual_noise()
        self._budget = budget
        self._work = work
        self._by_prior = paths.prior.held_out.weights_of(*paths.measured.pairs)
        judged = rng.permutation(np.flatnonzero(~np.isnan(self._by_prior)))
        size = math.ceil(len(paths.measured) / FOLDS)
        folds = [judged[first : first + size] for first in range(0, len(judged), size or 1)]
        self.folds = folds[: min(budget.most_folds, math.ceil(ENOUGH_ROWS / (size or 1)))]
        if len(paths.measured) < 2:
            self.folds = []
        [self.seed] = checks.draw_seeds(rng, 1)

    def rows(self, versions: list[Paths], folds: list[np.ndarray], fits: int) -> list[PathRows]:
        """For each version of the paths, the rows of all these folds."""
        measured = self.paths.measured
        cases = [
            (paths.without(fold), measured[fold].pairs) for paths in versions for fold in folds
        ]
        found = sampled(cases, fits, self.seed, self._work)
        places = np.concatenate(folds)
        blocks = self.paths.layers.block_of(*measured[places].pairs)
        return [
            PathRows(
                blocks,
                measured.w[places],
                self._by_prior[places],
                *np.concatenate(found[first : first + len(folds)], axis=1),
            )
            for first in range(0, len(found), len(folds))
        ]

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
            if is_clear(self.losses(rows, rows.by_paths) - self.losses(other, other.by_paths)):
                self.paths, rows = paths, other
        return rows

    def _other_factor_noises(self) -> tuple[float, float]:
        """The short edges may have been measured in another way: far better, or far worse."""
        return 0.1 * self.paths.noise.of_factors, 0.7 * self.paths.usual_error(FACTOR_SPANS)

    def losses(self, rows: PathRows, estimates: np.ndarray) -> np.ndarray:
        """Squared errors, each in units of the prior's error in its block."""
        errors = np.array([self.paths.prior_errors.get(span, 1.0) for span in SPANS])
        return ((rows.truth - estimates) / errors[rows.blocks]) ** 2
