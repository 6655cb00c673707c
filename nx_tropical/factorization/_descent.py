"""The loop and the stopping rules that all methods share."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._runtime import parallel
from .._support import checks
from ..metrics import b_norm
from ._result import Factorization, multiply

Factors = tuple[np.ndarray, ...]

TOLERANCE = 1e-3  # the default relative gain under which an iteration is the last
ROUNDING = 1e-12  # of the sum of |R|; a smaller gain or error is rounding

# Work is counted in matrix entries visited, about two billion a second. Unlike a limit in
# seconds, a limit in work gives the same result on every machine.
CALL_WORK = 4e8  # one kernel call, after which the clock and Ctrl-C are seen
PASS_WORK = 2e9  # one pass over the rows; past it, each row tries its worst columns only
FIT_WORK = 3e10  # a fit that was given neither max_iter nor time_limit


@dataclass(frozen=True)
class Stopping:
    max_iter: int | None
    tol: float
    time_limit: float | None

    def __post_init__(self) -> None:
        checks.non_negative("tol", self.tol)
        if self.max_iter is not None:
            checks.integer("max_iter", self.max_iter, least=0)
        if self.time_limit is not None and checks.non_negative("time_limit", self.time_limit) == 0:
            raise checks.bad_argument("time_limit", self.time_limit, "a positive time in seconds")

    def share(self, parts: int) -> Stopping:
        """The rules for one of several fits that run one after another."""
        return replace(self, time_limit=self.time_limit and self.time_limit / parts)


class Run:
    """One fit's random numbers, and the time and work that it has spent."""

    def __init__(self, stopping: Stopping, rng: np.random.Generator, progress: bool | None) -> None:
        self.stopping = stopping
        self.rng = rng
        self.progress = progress
        self.moves = 0
        self.work = 0.0
        self.start_clock()

    def start_clock(self) -> None:
        self.began = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    @property
    def exhausted(self) -> bool:
        parallel.checkpoint()
        if self.stopping.time_limit is not None:
            return self.seconds >= self.stopping.time_limit
        return self.stopping.max_iter is None and self.work >= FIT_WORK

    def spend(self, moves: int, work: float) -> None:
        self.moves += moves
        self.work += work

    def batches(self, count: int, work_each: float) -> Iterator[tuple[int, int]]:
        """Cut ``range(count)`` into spans of one kernel call each, while the limits allow."""
        size = max(int(CALL_WORK / work_each), 1)
        for first in range(0, count, size):
            if self.exhausted:
                return
            yield first, min(first + size, count)


Iteration = Callable[[np.ndarray, Factors, Run], Factors]


def columns_to_try(R: np.ndarray, work_each: float) -> int:
    """How many columns of a row are tried before it is given up: all, unless R is large."""
    return int(np.clip(min(PASS_WORK / len(R), CALL_WORK) / work_each, 1, R.shape[1]))


def rounding(R: np.ndarray) -> float:
    return ROUNDING * b_norm(R)


def tropical_error(R: np.ndarray, factors: Factors) -> float:
    return b_norm(R, multiply(factors))


def descend(
    R: np.ndarray,
    factors: Factors,
    iteration: Iteration,
    run: Run,
    error: Callable[[np.ndarray, Factors], float] = tropical_error,
) -> Factorization:
    """Repeat an iteration, keeping its factors unless they are worse."""
    history = [error(R, factors)]
    times = [run.seconds]
    max_iter = run.stopping.max_iter
    noise = ROUNDING * error(R, tuple(np.zeros_like(factor) for factor in factors))
    converged = history[0] <= noise
    with parallel.progress_bar("Factorizing", max_iter, run.progress) as bar:
        while not (converged or run.exhausted):
            if len(history) > (math.inf if max_iter is None else max_iter):
                break
            before = history[-1]
            candidate = iteration(R, factors, run)
            if (after := error(R, candidate)) <= before:
                factors = candidate
            history.append(min(before, after))
            times.append(run.seconds)
            stalled = before - after <= run.stopping.tol * before + noise and not run.exhausted
            converged = stalled or after <= noise
            bar.set_postfix(error=history[-1], refresh=False)
            bar.update()
    return Factorization(
        factors, "max_plus", np.array(history), np.array(times), history[-1], converged, run.moves
    )
