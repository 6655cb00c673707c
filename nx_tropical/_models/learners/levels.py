"""The level of a wave that was not watched, from those of the others."""

from __future__ import annotations

import numpy as np

from .. import priors

MEMORIES = np.array([1.0, 0.6, 0.01])  # what is left of a level's weight after one usual interval
DRIFT_MEMORY = 0.8  # the same for a change of the level
JUDGED = 24  # of the last waves, on which the rules are compared


def expected_levels(
    positions: np.ndarray, levels: np.ndarray, wanted: np.ndarray, persistence: float = 0.0
) -> np.ndarray:
    """The average of four rules, each weighted by how well it foresaw the known levels.

    A few levels say little, so the prior comes from the pairs. `persistence` is the correlation of
    their successive bonds: where those hardly change, the level moves smoothly too.
    """
    smooth = persistence**priors.SMOOTH_POWER
    prior = np.array([1 - smooth, smooth]) @ [priors.NEXT_LEVEL, priors.NEXT_SMOOTH_LEVEL]
    squares = np.zeros(len(prior))
    judged = range(2, len(levels))[-JUDGED:]
    for k in judged:
        errors = _by_rules(positions[:k], levels[:k], positions[k]) - levels[k]
        squares += (errors / (levels[k] + levels[k - 1] if levels.min() > 0 else 1)) ** 2
    squares += 1e-12 * squares.max() + 1e-300
    weights = prior * (squares / squares.min()) ** (-len(judged) / 2)
    return np.array([np.average(_by_rules(positions, levels, x), weights=weights) for x in wanted])


def _by_rules(positions: np.ndarray, levels: np.ndarray, position: float) -> np.ndarray:
    """(4,): three exponentially weighted means, and a random walk with drift.

    Positive levels drift by a factor. The drift goes on for no longer than it has lasted.
    """
    lags = np.abs(positions - position)
    weights = MEMORIES[:, None] ** (lags - lags.min())
    on_trend = np.interp(position, positions, levels)
    if len(levels) > 1 and position > positions[-1]:
        recent = np.diff(positions) * DRIFT_MEMORY ** (positions[-1] - positions[1:])
        ahead = min(position - positions[-1], positions[-1] - positions[0])
        is_positive = levels.min() > 0
        slopes = np.diff(np.log(levels) if is_positive else levels) / np.diff(positions)
        change = ahead * np.average(slopes, weights=recent + 1e-300)
        on_trend = on_trend * np.exp(change) if is_positive else on_trend + change
    return np.r_[np.sum(weights * levels, axis=1) / weights.sum(axis=1), on_trend]
