"""Compiled Adam steps on three factors, through a soft maximum.

At temperature T the soft maximum of some paths is T · log Σ exp(path / T). Each entry's own longest
path is taken out before the exponential, so nothing overflows or underflows at any temperature.
All arrays are float32, with their last axis padded to whole vectors.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._runtime.adam import adam
from .._runtime.compiling import kernel, subroutine
from .._runtime.simd import full_like, load, log2, maximum, minimum, rough_exp2, sqrt, store, total

LANES = 16
LOG2_E = 1.442695
FAINTEST = -40  # the logarithm to base 2 of a path's share, under which all count alike
MEMORY = 0.9  # of Adam's running means; a short one follows the changes of the winning paths


class Block(NamedTuple):
    """A factor or a product of factors, and what it should be."""

    value: np.ndarray
    slope: np.ndarray  # of the loss, in the value
    centre: np.ndarray
    variance: np.ndarray  # around the centre; infinite where nothing is known


class Moments(NamedTuple):
    """Adam's running means of a factor's slope, and of its square."""

    mean: np.ndarray
    square: np.ndarray


class Blocks(NamedTuple):
    G1: Block  # (m, r1)
    S: Block  # (r1, r2)
    G2: Block  # (r2, n)
    left: Block  # (m, r2): G1 ⊗ S
    right: Block  # (r1, n): S ⊗ G2, or no rows if nothing is known of it
    R: Block  # (m, n)


class Heat(NamedTuple):
    temperature: float
    blur: float  # a variance that is added to every entry's, so that no loss is ever too sharp
    huber: float  # standard deviations, past which an error pulls no harder


@subroutine
def _pull(block: Block, at: tuple[int, int], value: np.ndarray, heat: Heat) -> np.ndarray:
    """The slope of the Huber loss in one vector of a block."""
    deviation = sqrt(load(block.variance, at) + heat.blur)
    error = (value - load(block.centre, at)) / deviation
    return minimum(maximum(error, -heat.huber), heat.huber) / deviation


@subroutine
def _multiply(
    A: Block, B: Block, C: Block, heat: Heat, scratch: np.ndarray, backward: bool
) -> None:
    """Make C = A ⊗ B. `backward` also passes C's slope, and that of its own loss, on to A and B.

    `scratch` (2, rank, LANES) takes each path's share, and the slopes of one row of A.
    """
    rank = len(B.value)
    sharpness = LOG2_E / heat.temperature
    for i in range(len(C.value)):
        for k in range(rank):
            store(scratch, (1, k, 0), 0)
        for j in range(0, C.value.shape[1], LANES):
            longest = full_like(scratch, -np.inf)
            for k in range(rank):
                longest = maximum(longest, load(B.value, (k, j)) + A.value[i, k])
            shares = full_like(scratch, 0)
            for k in range(rank):
                behind = (load(B.value, (k, j)) + A.value[i, k] - longest) * sharpness
                share = rough_exp2(maximum(behind, FAINTEST))
                store(scratch, (0, k, 0), share)
                shares += share
            value = longest + log2(shares) * (1 / sharpness)
            store(C.value, (i, j), value)
            if backward:
                pull = (load(C.slope, (i, j)) + _pull(C, (i, j), value, heat)) / shares
                store(C.slope, (i, j), 0)
                for k in range(rank):
                    through = pull * load(scratch, (0, k, 0))
                    store(B.slope, (k, j), load(B.slope, (k, j)) + through)
                    store(scratch, (1, k, 0), load(scratch, (1, k, 0)) + through)
        if backward:
            for k in range(rank):
                A.slope[i, k] += total(load(scratch, (1, k, 0)))


@subroutine
def _step(factor: Block, moments: Moments, heat: Heat, rate: float) -> None:
    for i in range(len(factor.value)):
        for j in range(0, factor.value.shape[1], LANES):
            value = load(factor.value, (i, j))
            slope = load(factor.slope, (i, j)) + _pull(factor, (i, j), value, heat)
            before = load(moments.mean, (i, j)), load(moments.square, (i, j))
            mean, square, step = adam(before[0], before[1], slope, MEMORY, 1e-4)
            store(moments.mean, (i, j), mean)
            store(moments.square, (i, j), square)
            store(factor.value, (i, j), value - rate * step)
            store(factor.slope, (i, j), 0)


@kernel
def take_steps(
    blocks: Blocks,
    moments: tuple[Moments, Moments, Moments],
    schedule: np.ndarray,
    huber: float,
    scratch: np.ndarray,
) -> None:
    """One step for each row of `schedule` (steps, 3): its temperature, blur and rate."""
    for step in range(len(schedule)):
        heat = Heat(schedule[step, 0], schedule[step, 1], huber)
        _multiply(blocks.G1, blocks.S, blocks.left, heat, scratch, False)
        _multiply(blocks.left, blocks.G2, blocks.R, heat, scratch, True)
        _multiply(blocks.G1, blocks.S, blocks.left, heat, scratch, True)
        _multiply(blocks.S, blocks.G2, blocks.right, heat, scratch, True)
        _step(blocks.G1, moments[0], heat, schedule[step, 2])
        _step(blocks.S, moments[1], heat, schedule[step, 2])
        _step(blocks.G2, moments[2], heat, schedule[step, 2])
