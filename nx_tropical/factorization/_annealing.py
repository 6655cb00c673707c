"""Annealing: factors descend through a soft maximum whose temperature falls.

While it is hot, every path shares the blame for an error, so the factors move together and escape
the optima in which moves of single entries stall. As it cools, the maximum becomes the true one.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .._runtime import parallel
from .._runtime.simd import aligned, padded
from ._descent import Factors, Run, rounding, tropical_error
from ._result import Factorization
from ._soft_steps import LANES, Block, Blocks, Moments, take_steps

#: The layers that a block joins, as positions in (X, Y, W, Z).
Span = tuple[int, int]
FACTOR_SPANS: tuple[Span, ...] = ((0, 1), (1, 2), (2, 3))
PRODUCT_SPANS: tuple[Span, ...] = ((0, 2), (1, 3), (0, 3))
SPANS: tuple[Span, ...] = tuple(combinations(range(4), 2))

ITERATIONS = 30  # into which a cooling is divided; the error is recorded after each
SETTLING = 0.8  # the share of the cooling after which an iteration without gain is the last
FARTHEST = 1e9  # units; a more extreme value is cut to this, so that no square overflows
# Work is counted in vectors of paths, about 200 million a second.
CALL_WORK = 2e7  # one kernel call; a larger R is visited in bands of rows
FIT_WORK = 4e9  # a cooling that was given neither max_iter nor time_limit


class NormalPrior(NamedTuple):
    """What the entries of a block should be."""

    centre: np.ndarray  # NaN where nothing is known
    deviation: np.ndarray | float


@dataclass(frozen=True)
class Cooling:
    """Temperatures are in the fit's unit."""

    hot: float
    cold: float
    bend: float  # above 1, it stays hot for longer
    steps: int
    rate: float  # of Adam, over the temperature
    blur: float  # the deviation that is added to every belief, over the temperature
    huber: float

    def schedule(self, first: float, last: float, steps: int) -> np.ndarray:
        """For the steps between two shares of the way: temperature, added variance and rate."""
        shares = np.linspace(first, min(last, 1), steps + 1)[1:]
        heat = self.hot * (self.cold / self.hot) ** (shares**self.bend)
        return np.column_stack([heat, (self.blur * heat) ** 2, self.rate * heat])


@dataclass(frozen=True, eq=False)
class Frame:
    """A unit, and an offset for each factor, under which float32 is precise enough."""

    unit: float
    offsets: tuple[np.ndarray | float, ...]  # G1's may differ by row, and G2's by column

    def inward(self, span: Span, values: np.ndarray) -> np.ndarray:
        offset = sum(self.offsets[slice(*span)])
        return np.clip((values - offset) / self.unit, -FARTHEST, FARTHEST)


def step_work(sizes: Sequence[int]) -> float:
    m, r1, r2, n = sizes
    return m * r2 * math.ceil(n / LANES) + 2 * m * r1 * math.ceil(r2 / LANES) + 200


class Annealer:
    """Three max-plus factors on their way to agreeing with some beliefs."""

    def __init__(self, start: Factors, beliefs: Mapping[Span, NormalPrior], frame: Frame) -> None:
        self._frame = frame
        self._sizes = (*start[0].shape, *start[2].shape)
        self.work = step_work(self._sizes)
        self._n_bands = min(math.ceil(self.work / CALL_WORK), self._sizes[0])
        values = dict(zip(FACTOR_SPANS, start, strict=True))
        G1, S, G2, left, right, R = (
            self._block(span, values.get(span), beliefs.get(span))
            for span in FACTOR_SPANS + PRODUCT_SPANS
        )
        if (1, 3) not in beliefs:
            right = Block(*(array[:0] for array in right))
        self._blocks = Blocks(G1, S, G2, left, right, R)
        self._moments = [Moments(F.slope.copy(), F.slope.copy()) for F in (G1, S, G2)]
        self._scratch = aligned((2, max(start[1].shape), LANES), np.float32)

    def _block(self, span: Span, value: np.ndarray | None, belief: NormalPrior | None) -> Block:
        zeros = np.zeros((self._sizes[span[0]], self._sizes[span[1]]), np.float32)
        centre = zeros + np.nan if belief is None else self._frame.inward(span, belief.centre)
        deviation = 0.0 if belief is None else belief.deviation / self._frame.unit
        # The blocks without X are visited once for each band, and must not count so often.
        variance = np.minimum(deviation, FARTHEST) ** 2 * (self._n_bands if span[0] else 1)
        arrays = (
            (zeros if value is None else self._frame.inward(span, value), 0.0),
            (zeros, 0.0),
            (np.nan_to_num(centre), 0.0),
            (np.where(np.isnan(centre), np.inf, variance), np.inf),
        )
        return Block(*(padded(array.astype(np.float32), fill) for array, fill in arrays))

    def advance(self, schedule: np.ndarray, huber: float) -> None:
        stride = max(int(CALL_WORK / self.work), 1)
        for first in range(0, len(schedule), stride):
            for band in range(self._n_bands):
                parallel.checkpoint()
                blocks, moments = self._band(band)
                take_steps(blocks, moments, schedule[first : first + stride], huber, self._scratch)

    def _band(self, band: int) -> tuple[Blocks, tuple[Moments, Moments, Moments]]:
        m = self._sizes[0]
        rows = slice(band * m // self._n_bands, (band + 1) * m // self._n_bands)
        with_rows = {
            name: Block(*(array[rows] for array in getattr(self._blocks, name)))
            for name in ("G1", "left", "R")
        }
        of_G1, of_S, of_G2 = self._moments
        of_rows = Moments(of_G1.mean[rows], of_G1.square[rows])
        return self._blocks._replace(**with_rows), (of_rows, of_S, of_G2)

    @property
    def factors(self) -> Factors:
        return tuple(
            self._frame.unit * block.value[:, :width].astype(float) + offset
            for block, width, offset in zip(
                self._blocks, self._sizes[1:], self._frame.offsets, strict=False
            )
        )

    def cooled(self, cooling: Cooling) -> Factors:
        """The factors after a whole cooling, with no record of its course."""
        self.advance(cooling.schedule(0, 1, cooling.steps), cooling.huber)
        return self.factors


def cool(
    R: np.ndarray, start: Factors, annealers: Sequence[Annealer], cooling: Cooling, run: Run
) -> Factorization:
    """Cool the annealers side by side, and keep their mean whenever it fits R no worse.

    Under a limit the cooling is quickened, so that it still ends cold.
    """
    limits = run.stopping
    iterations = ITERATIONS if limits.max_iter is None else min(limits.max_iter, ITERATIONS)
    steps = math.ceil(cooling.steps / ITERATIONS)
    work = sum(annealer.work for annealer in annealers)
    if limits.max_iter is None and limits.time_limit is None:
        iterations = int(np.clip(FIT_WORK / work / steps, 2, ITERATIONS))
    factors = start
    history = [tropical_error(R, factors)]
    times = [run.seconds]
    is_settled = not np.isnan(R).all() and history[0] <= rounding(R)
    done = 0.0
    with parallel.progress_bar("Annealing", iterations, run.progress) as bar:
        while iterations and done < 1 - 1e-9 and not is_settled:
            done = _iterate(
                annealers, cooling, run, done, pace=1 / (iterations * steps), steps=steps
            )
            each = [annealer.factors for annealer in annealers]
            mean = tuple(np.mean(versions, axis=0) for versions in zip(*each, strict=True))
            error = tropical_error(R, mean)
            gain = history[-1] - error
            if gain >= 0:
                factors = mean
            is_settled = done > SETTLING and 0 <= gain < limits.tol * history[-1]
            history.append(min(error, history[-1]))
            times.append(run.seconds)
            bar.set_postfix(error=history[-1], refresh=False)
            bar.update()
    converged = is_settled or len(history) > ITERATIONS
    return Factorization(
        factors, "max_plus", np.array(history), np.array(times), history[-1], converged, run.moves
    )


def _iterate(
    annealers: Sequence[Annealer],
    cooling: Cooling,
    run: Run,
    done: float,
    *,
    pace: float,
    steps: int,
) -> float:
    """Take some steps, and return the share of the cooling that is done."""
    work = sum(annealer.work for annealer in annealers)
    stride = int(np.clip(CALL_WORK / 10 / work, 1, steps))  # between looks at the clock
    for first in range(0, steps, stride):
        if run.stopping.time_limit is not None:
            done = max(done, run.seconds / run.stopping.time_limit)
        if done >= 1:
            break
        count = min(stride, steps - first)
        schedule = cooling.schedule(done, done + count * pace, count)
        for annealer in annealers:
            annealer.advance(schedule, cooling.huber)
        done += count * pace
        run.spend(count, count * work)
    return done
