"""What surrounds every method: checks, restarts, and R turned into a suitable shape and back."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import parallel
from .._support import checks
from .._support.checks import Seed
from .._support.errors import InputError
from ._descent import Factors, Iteration, Run, Stopping, descend
from ._result import ORDINARY, SIGNS, Factorization
from ._start import solve_factor, tropical_start

#: Fits a max-plus matrix with no empty row or column, from given factors or from None.
Solver = Callable[[np.ndarray, tuple[int, ...], Factors | None, Run], Factorization]


@dataclass(frozen=True)
class Method:
    solve: Solver
    widen: bool = True  # a tall R is transposed, since wide matrices are fitted better
    shuffle: bool = True
    tropical: bool = True


def iterating(iteration: Iteration) -> Solver:
    """The solver that repeats an iteration from the usual start."""
    return partial(_iterate, iteration)


def _iterate(
    iteration: Iteration, R: np.ndarray, ranks: tuple[int, ...], start: Factors | None, run: Run
) -> Factorization:
    return descend(R, tropical_start(R, ranks, start, run.rng), iteration, run)


@dataclass(frozen=True)
class Problem:
    method: Method
    R: np.ndarray
    ranks: tuple[int, ...]
    start: Factors | None
    semiring: str
    stopping: Stopping


def checked_problem(
    method: Method,
    R: ArrayLike,
    ranks: tuple[int, ...],
    init: str | Sequence[ArrayLike],
    semiring: str,
    stopping: Stopping,
) -> Problem:
    data = _finite_matrix("R", R)
    if np.isnan(data).all():
        raise InputError(f"R, of shape {data.shape}, has no known entry.")
    if isinstance(init, str) and max(ranks) > max(data.shape):
        raise InputError(
            f"A rank must be at most {max(data.shape)}, the longer side of R; got {max(ranks)}."
        )
    semiring = checks.choice("semiring", semiring, SIGNS) if method.tropical else ORDINARY
    sides = (len(data), *ranks, data.shape[1])
    return Problem(method, data, ranks, _checked_start(init, sides), semiring, stopping)


def _finite_matrix(name: str, values: ArrayLike) -> np.ndarray:
    if len(shape := getattr(values, "shape", ())) == 2:
        checks.block_size(name, *shape)
    array = checks.matrix(name, values).astype(np.float64, copy=False)
    if np.isinf(array).any():
        i, j = np.argwhere(np.isinf(array))[0]
        raise InputError(f"{name}[{i}, {j}] is {array[i, j]}; entries must be finite, or NaN.")
    return array


def _checked_start(init: Any, sides: tuple[int, ...]) -> Factors | None:
    if isinstance(init, str) and init.lower() == "random_acol":
        return None
    shapes = list(zip(sides, sides[1:], strict=False))
    allowed = f"'random_acol' or matrices of shapes {shapes}"
    if not isinstance(init, tuple | list):
        raise checks.bad_argument("init", init, allowed)
    start = tuple(_finite_matrix(f"init[{k}]", factor) for k, factor in enumerate(init))
    if (given := [factor.shape for factor in start]) != shapes:
        raise checks.bad_argument("init", given, allowed)
    return start


def factorize(
    problem: Problem, n_init: int, n_jobs: int | None, seed: Seed, progress: bool | None
) -> Factorization:
    return best_of(partial(_fit, problem), problem.stopping, n_init, n_jobs, seed, progress)


def best_of(
    fit: Callable[[Run], Factorization],
    stopping: Stopping,
    n_init: int,
    n_jobs: int | None,
    seed: Seed,
    progress: bool | None,
) -> Factorization:
    """The best of `n_init` fits, which share the time limit."""
    n_init = checks.integer("n_init", n_init)
    n_jobs = checks.jobs(n_jobs)
    seeds = checks.draw_seeds(checks.generator(seed), n_init)
    if n_init == 1:
        return fit(Run(stopping, np.random.default_rng(seeds[0]), progress))
    shared = (fit, stopping.share(math.ceil(n_init / parallel.workers(n_jobs))))
    fits = parallel.run(_restart, shared, seeds, n_jobs, label="Restarts", progress=progress)
    return min(fits, key=lambda found: found.history[-1])


def _restart(shared: tuple[Callable[[Run], Factorization], Stopping], seed: int) -> Factorization:
    fit, stopping = shared
    return fit(Run(stopping, np.random.default_rng(seed), progress=False))


@cache
def warm_up(method: Method, n_ranks: int) -> None:
    """Fit a small matrix first, so that no fit's clock runs while kernels compile."""
    rng = np.random.default_rng(0)
    method.solve(rng.random((4, 4)), (2,) * n_ranks, None, Run(Stopping(1, 0, None), rng, False))


def _fit(problem: Problem, run: Run) -> Factorization:
    warm_up(problem.method, len(problem.ranks))
    run.start_clock()
    sign = SIGNS.get(problem.semiring, 1.0)
    start = problem.start and tuple(sign * factor for factor in problem.start)
    fit = fit_reshaped(problem.method, sign * problem.R, problem.ranks, start, run)
    return in_semiring(fit, problem.semiring)


def in_semiring(fit: Factorization, semiring: str) -> Factorization:
    """A max-plus fit with the signs of a min-plus one turned back."""
    sign = SIGNS.get(semiring, 1.0)
    return mapped(fit, lambda factors: tuple(sign * F + 0.0 for F in factors), semiring)


def transposed(factors: Factors) -> Factors:
    """The factors of Rᵀ."""
    return tuple(np.ascontiguousarray(factor.T) for factor in reversed(factors))


def mapped(
    fit: Factorization, change: Callable[[Factors], Factors], semiring: str = "max_plus"
) -> Factorization:
    """A fit with its factors, and those of its first stage, changed."""
    first_stage = fit.first_stage and mapped(fit.first_stage, change, semiring)
    return replace(fit, factors=change(fit.factors), semiring=semiring, first_stage=first_stage)


def fit_reshaped(
    method: Method, R: np.ndarray, ranks: tuple[int, ...], start: Factors | None, run: Run
) -> Factorization:
    """Fit R made wide, shuffled, and rid of empty rows and columns; then undo all that."""
    known = ~np.isnan(R)
    rows = np.flatnonzero(known.any(axis=1))
    columns = np.flatnonzero(known.any(axis=0))
    if method.widen and len(rows) > len(columns):
        fit = fit_reshaped(method, R.T, ranks[::-1], start and transposed(start), run)
        return mapped(fit, transposed)
    if method.shuffle:
        run.rng.shuffle(rows)

    inner = R[np.ix_(rows, columns)]
    inner_start = start and (start[0][rows], *start[1:-1], start[-1][:, columns])

    def restored(factors: Factors) -> Factors:
        left, *middle, right = factors
        spare_row, spare_column = _spares(inner, factors, method.tropical)
        G1 = np.tile(spare_row, (len(R), 1))
        G2 = np.tile(spare_column, R.shape[1])
        if start and inner_start and all(map(np.array_equal, factors, inner_start)):
            # The start was exact, so it is believed for the empty rows and columns too.
            G1, G2 = (np.where(np.isnan(a), b, a) for a, b in ((start[0], G1), (start[-1], G2)))
        G1[rows] = left
        G2[:, columns] = right
        return (G1, *middle, G2)

    return mapped(method.solve(inner, ranks, inner_start, run), restored)


def _spares(R: np.ndarray, factors: Factors, tropical: bool) -> tuple[np.ndarray, np.ndarray]:
    """Factors for an empty row and an empty column, which give about the mean of the others."""
    left, *middle, right = factors
    if not tropical:
        return left.mean(axis=0, keepdims=True), right.mean(axis=1, keepdims=True)
    row = solve_factor(np.nanmean(R, axis=0, keepdims=True), factors, 0)[0]
    means = np.r_[np.nanmean(R, axis=1), np.nanmean(R)][:, None]
    return row, solve_factor(means, (np.r_[left, row], *middle, right), len(factors) - 1)[-1]
