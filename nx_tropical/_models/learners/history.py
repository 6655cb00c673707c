"""What a pair's weights in other waves say about it in this one.

A weight is its wave's level times a lasting bond, or their sum where weights are signed. The bond
is a mean over the other waves, in which nearer ones count more, or those of the same season.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._observations.edges import Edges, pair_keys
from ..._observations.panel import Panel
from .levels import expected_levels
from .routes import BEST_MAP, ComponentViews
from .strength import signed_root, strength

REACH = 12  # usual intervals on each side, so that a month finds its like a year before
SEASON_PRIOR_PAIRS = 10  # of belief that two waves differ as much as any two that lie as far apart
# These were set on the benchmarks' series, which have no clear seasons, and on simulated ones.
SHARPNESS = 4  # a wave's weight falls with this power of its difference
RECURRING = 0.75  # of the difference at a shorter lag, under which waves are taken to recur
LEAST_RETURNS = 3  # pairs of waves that must show it

#: What is left of a wave's weight after one usual interval. The stack learns how to blend them.
MEMORIES = {"recent waves": 0.5, "nearest waves": 0.02, "all waves": 1.0}
SWEEPS = 6
PRIOR_PAIRS = 1.0  # of belief that a wave's level is the usual one

DRIFT_STEPS = (1, 2, 3, 5, 8)  # of a pair's known waves, over which its changes are measured
UNMEASURED = 0.5  # the growth and the correlation that are assumed where the waves are too few
LEAST_GROWTH = 0.05  # since a longer time may hold changes that the study has not seen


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
        return np.asarray(
            (sums.sum(axis=0) + SEASON_PRIOR_PAIRS) / (counts.sum(axis=0) + SEASON_PRIOR_PAIRS)
        )

    @property
    def recur(self) -> bool:
        """Whether waves that lie further apart are clearly more alike than nearer ones."""
        is_shown = np.count_nonzero(self._squares[1], axis=0) >= LEAST_RETURNS
        differences = self._by_lag[is_shown]
        return bool(np.any(differences < RECURRING * np.maximum.accumulate(differences)))

    @cached_property
    def _likeness(self) -> np.ndarray:
        sums, counts = self._squares
        differences = (sums + SEASON_PRIOR_PAIRS * self._by_lag) / (counts + SEASON_PRIOR_PAIRS)
        return np.asarray(differences**-SHARPNESS)

    def means(self, waves: np.ndarray, sides: list[np.ndarray]) -> np.ndarray:
        """The seasonal means of pairs in `waves`, or NaN.

        `sides` are their nearest edges before and after, or -1.
        """
        totals, total_weights = np.zeros((2, len(waves)))
        for side, direction in zip(sides, (-1, 1), strict=True):
            asked = np.flatnonzero(side >= 0)
            edges = side[asked]
            while len(asked):
                lags = self._lags(self._waves[edges], waves[asked])
                is_near = lags <= REACH
                asked, edges, lags = asked[is_near], edges[is_near], lags[is_near]
                sample_weight = self._likeness[np.minimum(self._waves[edges], waves[asked]), lags]
                totals[asked] += sample_weight * self._values[edges]
                total_weights[asked] += sample_weight
                goes_on = self._pairs[edges + direction] == self._pairs[edges]
                asked, edges = asked[goes_on], edges[goes_on] + direction
        return np.asarray(totals / np.where(total_weights > 0, total_weights, np.nan))


class Recalled(NamedTuple):
    """The first four are (memories, pairs). A pair without a past gets what its ends suggest."""

    weights: np.ndarray  # as they were
    bonds: np.ndarray  # apart from their waves' levels
    roots: np.ndarray  # of the bonds
    squares: np.ndarray
    before: np.ndarray  # (pairs,), as are the rest: the nearest bond on each side
    after: np.ndarray
    lag: np.ndarray  # to the nearest wave with a weight, or inf
    of_ends: np.ndarray  # what the two individuals' other pairs suggest


class History:
    def __init__(self, panel: Panel, edges: Edges) -> None:
        """`edges` are some of the panel's known ones, in any unit."""
        self._panel = panel
        self._is_signed = panel.kind.is_signed
        self._n_waves = len(panel.series.waves)
        keys = self._keys(*edges.pairs)
        order = np.argsort(keys)
        self._sorted_keys = keys[order]
        self._pairs, self._waves = np.divmod(self._sorted_keys, self._n_waves)
        weights = edges.w[order]
        sample_weight = panel.sample_weight(edges)[order]

        is_watched = np.bincount(self._waves, minlength=self._n_waves) > 0
        self.is_watched = (
            is_watched & panel.has_level if (is_watched & panel.has_level).any() else is_watched
        )
        self.levels = self._levels(weights, sample_weight)
        bonds = self._apart_from(weights, self.levels[self._waves])
        plain = sample_weight
        if not self._is_signed:  # a lean wave shows less of a bond
            sample_weight = sample_weight * self.levels[self._waves]
        self._weights = np.r_[weights, np.nan]
        self._bonds = np.r_[bonds, np.nan]
        of_bonds = [np.ones(len(bonds)), bonds, signed_root(bonds), bonds**2]
        values = np.array([plain, plain * weights, *(sample_weight * each for each in of_bonds)])
        self.seasons_of_weights = Seasons(self._pairs, self._waves, weights, panel.series.positions)
        self.seasons_of_bonds = Seasons(self._pairs, self._waves, bonds, panel.series.positions)
        self._sums = [self._running_sums(values, step) for step in (1, -1)]

        ends = panel.individual_of[edges.u[order]], panel.individual_of[edges.v[order]]
        totals = Edges.summed(self._n_individuals, edges.directed, *ends, sample_weight * bonds)
        self.lasting = replace(totals, w=totals.w / np.bincount(totals.find(*ends), sample_weight))
        self._of_ends = self._from_other_pairs()

    def _from_other_pairs(self) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
        """The bond of two individuals, from their lasting bonds with others."""
        if not self._panel.kind.is_distance:
            return strength(self.lasting, signed=self._is_signed)
        views = ComponentViews(self.lasting, are_nearest=self._panel.has_far_pairs)
        return lambda u, v: views(u, v)[BEST_MAP]

    @property
    def _n_individuals(self) -> int:
        return int(self._panel.individual_of.max()) + 1

    def _keys(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Keys that sort by the pair of individuals, and then by the wave."""
        ends = self._panel.individual_of[u], self._panel.individual_of[v]
        pairs = pair_keys(self._n_individuals, self._panel.directed, *ends)
        return np.asarray(pairs * self._n_waves + self._panel.wave_of[u])

    def _apart_from(self, weights: np.ndarray, levels: np.ndarray) -> np.ndarray:
        return weights - levels if self._is_signed else weights / levels

    def at_level(self, bonds: np.ndarray, nodes: np.ndarray) -> np.ndarray:
        levels = self.levels[self._panel.wave_of[nodes]]
        return np.asarray(bonds + levels if self._is_signed else bonds * levels)

    def _levels(self, weights: np.ndarray, sample_weight: np.ndarray) -> np.ndarray:
        """Each wave's level, from the same pairs in different waves.

        A wave that was not watched, or barely, follows the others.
        """
        pair = np.unique(self._pairs, return_inverse=True)[1]
        levels = np.full(self._n_waves, 0.0 if self._is_signed else 1.0)
        prior = PRIOR_PAIRS * (np.abs(weights).mean() or 1)

        def by_wave(values: np.ndarray) -> np.ndarray:
            return np.bincount(self._waves, sample_weight * values, self._n_waves)

        for _ in range(SWEEPS):
            own = levels[self._waves]
            if self._is_signed:
                bonds = np.bincount(pair, sample_weight * (weights - own)) / np.bincount(
                    pair, sample_weight
                )
                levels = by_wave(weights - bonds[pair]) / (
                    by_wave(np.ones(len(pair))) + PRIOR_PAIRS
                )
            else:
                bonds = np.bincount(pair, sample_weight * weights) / np.bincount(
                    pair, sample_weight * own
                )
                levels = (by_wave(weights) + prior) / (by_wave(bonds[pair]) + prior)
        positions = self._panel.series.positions
        known = self.is_watched
        roots = signed_root(self._apart_from(weights, levels[self._waves]))
        changes = np.diff(roots)[np.diff(pair) == 0]
        persistence = 1 - np.mean(changes**2) / (2 * roots.var() or np.inf) if len(changes) else 0
        levels[~known] = expected_levels(
            positions[known], levels[known], positions[~known], float(np.clip(persistence, 0, 1))
        )
        return levels

    def _running_sums(self, values: np.ndarray, step: int) -> np.ndarray:
        """(memories, values, edges + 1): over each edge and its pair's earlier or later ones."""
        memories = np.array([*MEMORIES.values()])[:, None, None]
        sums = np.zeros((len(MEMORIES), len(values), len(self._pairs) + 1))
        sums[:, :, :-1] = values
        pairs = np.r_[self._pairs, -1]
        positions = self._panel.series.positions[self._waves]
        order = np.argsort(self._waves, kind="stable")
        for edges in np.split(order, np.flatnonzero(np.diff(self._waves[order])) + 1)[::step]:
            edges = edges[pairs[edges - step] == pairs[edges]]
            lags = np.abs(positions[edges] - positions[edges - step])
            sums[:, :, edges] += memories**lags * sums[:, :, edges - step]
        return sums

    def latest(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Each pair's last weight before its wave, or else its first after it, or NaN."""
        before, after = self._sides(u, v)
        return np.asarray(self._weights[np.where(before >= 0, before, after)])

    def in_season(
        self, seasons: Seasons, u: np.ndarray, v: np.ndarray, *, otherwise: np.ndarray
    ) -> np.ndarray:
        """Each pair's mean over the waves that are most like its own."""
        means = seasons.means(self._panel.wave_of[u], self._sides(u, v))
        return np.where(np.isnan(means), otherwise, means)

    def _sides(self, u: np.ndarray, v: np.ndarray) -> list[np.ndarray]:
        """The place of each pair's nearest edge in an earlier wave and in a later one, or -1."""
        keys = self._keys(u, v)
        pairs = np.r_[self._pairs, -1]
        sides = [
            np.searchsorted(self._sorted_keys, keys, "left") - 1,
            np.searchsorted(self._sorted_keys, keys, "right"),
        ]
        return [np.where(pairs[side] == keys // self._n_waves, side, -1) for side in sides]

    def has_later(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Boolean (pairs,): whether a later wave has a weight for each."""
        return np.asarray(self._sides(u, v)[1] >= 0)

    def __call__(self, u: np.ndarray, v: np.ndarray, *, only_earlier: bool = False) -> Recalled:
        """A pair's own weight in its wave plays no part in its means."""
        sides = self._sides(u, v)
        if only_earlier:
            sides[1] = np.full(len(u), -1)
        positions = self._panel.series.positions
        now = positions[self._panel.wave_of[u]]
        lags = [
            np.where(side >= 0, np.abs(positions[self._waves[side]] - now), np.inf)
            for side in sides
        ]
        lag = np.minimum(*lags)
        has_past = np.isfinite(lag)

        memories = np.array([*MEMORIES.values()])[:, None, None]
        plain, of_weights, sample_weight, *totals = sum(
            memories ** (own - np.where(has_past, lag, 0)) * sums[:, :, side]
            for own, sums, side in zip(lags, self._sums, sides, strict=True)
        ).swapaxes(0, 1)  # type: ignore[union-attr]
        of_ends = self._of_ends(self._panel.individual_of[u], self._panel.individual_of[v])
        usual = self.at_level(of_ends, u), of_ends, signed_root(of_ends), of_ends**2
        means = [of_weights / plain.clip(1e-300), *(x / sample_weight.clip(1e-300) for x in totals)]
        weights, bonds, roots, squares = [
            np.where(has_past, mean, otherwise)
            for mean, otherwise in zip(means, usual, strict=True)
        ]
        before, after = (np.where(side >= 0, self._bonds[side], bonds[0]) for side in sides)
        return Recalled(weights, bonds, roots, squares, before, after, lag, of_ends)


@dataclass(frozen=True)
class Drift:
    growth: float  # of the variance for each usual interval, as a share of that after one
    lasting: float  # the correlation of the roots of a pair's weights in successive waves

    @classmethod
    def of(cls, panel: Panel) -> Drift:
        known = panel.known
        ends = panel.individual_of[known.u], panel.individual_of[known.v]
        pairs = pair_keys(known.n, known.directed, *ends)
        order = np.argsort(pairs, kind="stable")
        pairs = pairs[order]
        roots = signed_root(known.w[order] / (np.abs(known.w).max() or 1))
        positions = panel.series.positions[panel.wave_of[known.u[order]]]
        lags, squares = [], []
        for step in DRIFT_STEPS:
            is_same = pairs[step:] == pairs[:-step]
            lags.append((positions[step:] - positions[:-step])[is_same])
            squares.append((roots[step:] - roots[:-step])[is_same] ** 2)
        lag, square = np.concatenate(lags), np.concatenate(squares)
        lasting = UNMEASURED
        if len(squares[0]) and roots.var():
            lasting = float(np.clip(1 - squares[0].mean() / (2 * roots.var()), 0, 1))
        if not len(lag) or np.ptp(lag) < 0.5 or not square.any():
            return cls(UNMEASURED, lasting)
        slope = np.mean((lag - lag.mean()) * square) / lag.var()
        after_one = square.mean() + slope * (1 - lag.mean())
        growth = float(np.clip(slope / after_one, LEAST_GROWTH, 1)) if after_one > 0 else 1.0
        return cls(growth, lasting)

    def widening(self, lag: float) -> float:
        """The factor on errors that were measured one usual interval away."""
        return float(np.sqrt(1 + self.growth * max(lag - 1, 0)))
