"""How far estimates by paths may be off."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...factorization._annealing import SPANS
from .. import intervals
from .paths import Noise
from .trial import PathRows

LEAST_ROWS = 15  # for a block to be judged on its own
NINE_IN_TEN = 1.645  # standard deviations, within which so many normal errors lie


@dataclass(frozen=True, eq=False)
class PathErrors:
    """An error has a part that differs among the fits, and one that they share, such as noise."""

    shared: np.ndarray  # (6,), by block
    scales: np.ndarray  # (6,): under 1 where the fits differ more than they err
    scores: np.ndarray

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
            doubt = rows.doubt[rows.blocks == block]
            lacking = size * np.sqrt(1 - np.minimum(doubt / (size + 1e-300), 1) ** 2)
            shared[block] = max(np.quantile(lacking, 0.9), np.median(size))
            scales[block] = np.quantile(size / (np.hypot(shared[block], doubt) + 1e-300), 0.9)
        spread = scales[rows.blocks] * np.hypot(shared[rows.blocks], rows.doubt)
        return cls(shared, scales, intervals.scores(errors, spread, np.ones(len(errors))))

    def spread(self, blocks: np.ndarray, doubt: np.ndarray) -> np.ndarray:
        return self.scales[blocks] * np.hypot(self.shared[blocks], doubt)
