"""Which edges each round of a fit leaves out.

Ten rounds leave out every edge once. More rounds begin another division into ten.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...._observations.edges import Edges

FOLDS = 10


@dataclass(frozen=True, eq=False)
class Folds:
    numbers: np.ndarray  # (divisions, edges): the fold that each edge falls in

    @classmethod
    def deal(cls, leaders: np.ndarray, rounds: int, rng: np.random.Generator) -> Folds:
        """Edges that have the same leader fall in one fold."""
        _, unit = np.unique(leaders, return_inverse=True)
        divisions = [
            rng.permutation(unit.max() + 1)[unit] % FOLDS for _ in range(rounds // FOLDS + 1)
        ]
        return cls(np.array(divisions, np.int8))

    def left_out(self, round_: int) -> np.ndarray:
        return self.numbers[round_ // FOLDS] == round_ % FOLDS

    def training(self, edges: Edges, round_: int) -> Edges:
        left_out = self.left_out(round_)
        return edges if left_out.all() else edges[~left_out]
