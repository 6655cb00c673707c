"""The step in which weight × effort was counted, whatever the units of the two."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

MOST_STEPS = 300  # in the smallest count, for counts to be recognised as whole numbers
TOLERANCE = 0.04  # of a step: how far from whole numbers rounding may have moved the counts


class Steps(NamedTuple):
    size: float | None  # in the user's weight × effort; None for durations that have no step
    are_trials: bool  # whether the efforts are numbers of such steps too, as scans are

    @property
    def are_events(self) -> bool:
        return self.size is not None and not self.are_trials


def steps_of(weights: np.ndarray, efforts: np.ndarray) -> Steps:
    if not weights.any():
        return Steps(None, are_trials=False)
    usual = float(np.median(efforts))
    amounts = rounded(weights / weights.max() * (efforts / usual))
    if (step := _common_step(amounts[amounts > 0])) is None:
        return Steps(None, are_trials=False)
    size = step * float(weights.max()) * usual
    # The half-weight index counts half trials. The efforts are exact, so they sharpen the step.
    halves = np.round(2 * efforts / size)
    trial = 2 * float(efforts.sum()) / max(float(halves.sum()), 1)
    if (
        halves.min() >= 1
        and _are_whole(2 * efforts / trial)
        and _are_whole(weights * efforts / trial)
    ):
        return Steps(trial, are_trials=True)
    return Steps(size, are_trials=False)


def rounded(values: np.ndarray) -> np.ndarray:
    """In float32, the same data in any other unit give the very same fit."""
    return values.astype(np.float32).astype(float)


def _are_whole(values: np.ndarray) -> bool:
    return np.allclose(values, np.round(values), rtol=0, atol=TOLERANCE)


def _common_step(positive: np.ndarray) -> float | None:
    """The largest number of which the smaller amounts are whole multiples, if there is one."""
    smaller = positive[positive < 40 * positive.min()]
    if len(smaller) < 10:  # so few could be multiples by chance
        smaller = np.sort(positive)[:10]
    for steps in range(1, MOST_STEPS + 1):
        step = smaller.sum() / np.round(smaller / smaller.min() * steps).sum()
        if np.abs(smaller / step - np.round(smaller / step)).mean() < TOLERANCE / steps**0.5:
            return float(step)
    return None
