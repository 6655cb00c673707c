"""The table of errors that :func:`evaluate` returns."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._support.errors import Message, Part
from . import tables

HEADINGS = (
    "method",
    "RMSE-P",
    "÷ mean",
    "RMSE-A",
    "MAE",
    "relative",
    "coverage",
    "estimated",
    "seconds",
)


class _SixScores(NamedTuple):
    rmse_p: float
    rmse_a: float
    mae: float
    coverage: float
    seconds: float
    estimated: float


class Score(_SixScores):
    """Programs unpack it into six numbers, so a later one is an attribute only."""

    relative_error: float = math.nan

    @classmethod
    def mean_of(cls, scores: Sequence[Score]) -> Score:
        mean = cls(*np.mean(scores, axis=0).tolist())
        mean.relative_error = float(np.mean([score.relative_error for score in scores]))
        return mean


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(Mapping[str, Score]):
    """Each method's errors, as means over the repeats; see :func:`evaluate`.

    ``evaluation[method]`` is a named tuple:

    =============  ======================================================================
    ``rmse_p``     the root-mean-square error on the hidden weights
    ``rmse_a``     the same on the weights that the method saw
    ``mae``        the mean absolute error on the hidden weights
    ``coverage``   the share of hidden weights inside their intervals; NaN without any
    ``seconds``    the time to fit and estimate
    ``estimated``  the share of hidden pairs with an estimate of the method's own
    =============  ======================================================================

    It also has the attribute ``relative_error``: the mean of ``|estimate − weight|`` over
    ``|estimate| + |weight|``, among the hidden weights other than 0. It runs from 0 to 1, and small
    weights count as much as large ones. An estimate that is twice too high or too low gives 1/3.

    Attributes
    ----------
    truth : ndarray
        The hidden weights of all repeats.
    estimates : dict
        For each method, a row of estimate, low and high for each hidden weight.
    interval : float
        The coverage that the intervals aim for.
    repeats : int
    """

    _scores: dict[str, Score]
    truth: np.ndarray
    estimates: dict[str, np.ndarray]
    interval: float
    repeats: int
    _remarks: tuple[Part, ...]  # on what was hidden, and on what the table cannot show

    def __getitem__(self, method: str) -> Score:
        return self._scores[method]

    def __iter__(self) -> Iterator[str]:
        return iter(self._scores)

    def __len__(self) -> int:
        return len(self._scores)

    def _rows(self) -> list[tuple[str, ...]]:
        baseline = self["mean"].rmse_p
        return [
            (
                method,
                f"{score.rmse_p:.4g}",
                f"{score.rmse_p / baseline:.2f}" if baseline else "-",
                f"{score.rmse_a:.4g}",
                f"{score.mae:.4g}",
                f"{score.relative_error:.2f}",
                "-" if math.isnan(score.coverage) else f"{score.coverage:.0%}",
                f"{score.estimated:.0%}",
                f"{score.seconds:.2f}",
            )
            for method, score in self.items()
        ]

    def _caption(self) -> list[Part]:
        lines: list[Part] = [
            *self._remarks,
            f"Means of {self.repeats} repeat{'s' * (self.repeats > 1)}. "
            f"Intervals aim to cover {self.interval:.0%}.",
            "RMSE-P, MAE and the relative error are on the hidden weights, RMSE-A on the known.",
        ]
        if any(name.endswith("-calibrated") for name in self):
            lines.append(
                "A calibrated method is blended with the ensemble and with annealed paths, which "
                "may do all the work."
            )
        if any(score.estimated < 1 for score in self.values()):
            lines.append("A pair that a method cannot estimate gets the mean.")
        return lines

    def __repr__(self) -> str:
        return str(as_message(self))

    def _repr_html_(self) -> str:
        return tables.as_html([HEADINGS, *self._rows()], self._caption())


def as_message(evaluation: Evaluation) -> Message:
    """The printed table, with the options in its caption kept apart."""
    caption = (Message("\n", line) for line in evaluation._caption())
    return Message(tables.as_text([HEADINGS, *evaluation._rows()]), "\n", *caption)
