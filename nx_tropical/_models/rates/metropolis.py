"""Metropolis steps for the few parameters that have no Gibbs step."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

TARGET = 0.35  # the share of proposals that should be accepted
LEARNING = 0.25  # how fast a step's size follows that share


class RandomWalk:
    """A point that moves along one axis at a time. The size of each axis' steps tunes itself."""

    def __init__(self, start: np.ndarray | Sequence[float], step: float = 0.3) -> None:
        self.point = np.array(start, float)
        self._steps = np.full(len(self.point), step)
        self._moves = 0

    def move(
        self, log_density: Callable[[np.ndarray], float], rng: np.random.Generator, moves: int = 0
    ) -> np.ndarray:
        """The point after so many moves, or after one along each axis."""
        here = log_density(self.point) if len(self.point) else 0.0
        for _ in range(moves or len(self.point)):
            axis = self._moves % len(self.point)
            self._moves += 1
            proposal = self.point.copy()
            proposal[axis] += self._steps[axis] * rng.standard_normal()
            there = log_density(proposal)
            if is_accepted := bool(-rng.standard_exponential() < there - here):
                self.point = proposal
                here = there
            fading = 1 + self._moves / len(self.point) / 50  # so that the tuning leaves no trace
            self._steps[axis] *= np.exp(LEARNING * (is_accepted - TARGET) / fading**0.5)
        return self.point
