"""For a series with seasons: a mean over other waves, in which those that are alike count most.

Elsewhere it gains nothing on the means by nearness in time, so it is offered only if waves recur.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .strength import signed_root

REACH = 12  # usual intervals on each side, so that a month finds its like a year before
PRIOR_PAIRS = 10  # of belief that two waves differ as much as any two that lie as far apart
# These were set on the benchmarks' series, which have no clear seasons, and on simulated ones.
SHARPNESS = 4  # a wave's say falls with this power of its difference
RECURRING = 0.75  # of the difference at a shorter lag, under which waves are taken to recur
LEAST_RETURNS = 3  # pairs of waves that must show it


class Seasons:
    def __init__(
        self, pairs: np.ndarray, waves: np.ndarray, values: np.ndarray, positions: np.ndarray
    ) -> None:
        """`positions` are of waves. The rest are of edges, sorted by their pair and their wave."""
        self._pairs = np.r_[pairs, -1]
        self._waves = waves
        self._values = values
        self._positions = positions
        self._n_waves = len(positions)

    def _lags(self, waves: np.ndarray, others: np.ndarray) -> np.ndarray:
        apart = np.abs(self._positions[waves] - self._positions[others])
        return np.asarray(np.minimum(apart, REACH + 1).round().astype(int))

    @cached_property
    def _squares(self) -> tuple[np.ndarray, np.ndarray]:
        """(waves, lags): sums of squared changes to a later wave, with a mean of 1, and counts."""
        roots = signed_root(self._values / (np.abs(self._values).max() or 1))
        sums, counts = np.zeros((2, self._n_waves * (REACH + 1)))
        for step in range(1, min(REACH + 1, self._n_waves)):
            lags = self._lags(self._waves[step:], self._waves[:-step])
            is_same = self._pairs[step:-1] == self._pairs[: -1 - step]
            first = np.flatnonzero(is_same & (lags <= REACH))
            places = self._waves[first] * (REACH + 1) + lags[first]
            sums += np.bincount(places, (roots[first + step] - roots[first]) ** 2, len(sums))
            counts += np.bincount(places, minlength=len(sums))
        sums *= counts.sum() / (sums.sum() or 1)
        return sums.reshape(self._n_waves, -1), counts.reshape(self._n_waves, -1)

    @cached_property
    def _by_lag(self) -> np.ndarray:
        sums, counts = self._squares
        return np.asarray((sums.sum(axis=0) + PRIOR_PAIRS) / (counts.sum(axis=0) + PRIOR_PAIRS))

    @property
    def recur(self) -> bool:
        """Whether waves that lie further apart are clearly more alike than nearer ones."""
        is_shown = np.count_nonzero(self._squares[1], axis=0) >= LEAST_RETURNS
        differences = self._by_lag[is_shown]
        return bool(np.any(differences < RECURRING * np.maximum.accumulate(differences)))

    @cached_property
    def _likeness(self) -> np.ndarray:
        sums, counts = self._squares
        differences = (sums + PRIOR_PAIRS * self._by_lag) / (counts + PRIOR_PAIRS)
        return np.asarray(differences**-SHARPNESS)

    def means(self, waves: np.ndarray, sides: list[np.ndarray]) -> np.ndarray:
        """For pairs in `waves`, or NaN. `sides` are their nearest edges before and after, or -1."""
        totals, says = np.zeros((2, len(waves)))
        for side, direction in zip(sides, (-1, 1), strict=True):
            asked = np.flatnonzero(side >= 0)
            edges = side[asked]
            while len(asked):
                lags = self._lags(self._waves[edges], waves[asked])
                is_near = lags <= REACH
                asked, edges, lags = asked[is_near], edges[is_near], lags[is_near]
                say = self._likeness[np.minimum(self._waves[edges], waves[asked]), lags]
                totals[asked] += say * self._values[edges]
                says[asked] += say
                goes_on = self._pairs[edges + direction] == self._pairs[edges]
                asked, edges = asked[goes_on], edges[goes_on] + direction
        return np.asarray(totals / np.where(says > 0, says, np.nan))
