"""Adam's update (Kingma and Ba 2015), for kernels. Callers put its bias correction in the rate."""

from __future__ import annotations

from typing import Any

from .compiling import subroutine
from .simd import sqrt


@subroutine
def adam(mean: Any, square: Any, gradient: Any, memory: float, epsilon: float) -> tuple[Any, ...]:
    """The new running means of a gradient and of its square, and the direction of the step.

    All are vectors or all are scalars. `memory` is that of the square. The tiny terms keep the
    means from fading into subnormal numbers, which are slow.
    """
    mean = 0.9 * mean + 0.1 * gradient + 1e-20
    square = memory * square + (1 - memory) * gradient * gradient + 1e-30
    return mean, square, mean / (sqrt(square) + epsilon)
