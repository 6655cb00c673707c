"""A term for each end, the related networks and the reverse arc, on a power of the weights.

On logarithms this is a factor for each end, the gravity model, or last year's network scaled by
rows and columns. How far the ends are shrunk and the reverse arc counts is learned.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...._observations.edges import Edges
from ...._observations.related import Related
from ...power_scale import PowerScale
from ..evidence.known import KnownWeights
from ..features import Features
from .baseline import Baseline, Estimator
from .covariates import Covariates
from .mixed_model import Equations, Variances, learned_variances, misfit, solve

#: Gauss and Hermite's points and shares, which stand for a normal error in a mean.
POINTS = np.array([[-(3**0.5)], [0.0], [3**0.5]])
SHARES = np.array([[1 / 6], [2 / 3], [1 / 6]])
#: Times the largest known weight. Effects can multiply far past it; only a close fit is believed.
FARTHEST = 4
CLEAR = 3  # standard deviations by which a related network must lower the misfit beyond chance


@dataclass(frozen=True, eq=False)
class PairRegression(Baseline):
    scale: PowerScale
    variances: Variances
    related: tuple[Related, ...]
    directed: bool

    @classmethod
    def learn(cls, edges: Edges, power: float, related: Sequence[Related]) -> PairRegression:
        scale = PowerScale.of(power, edges.w)
        rows = _equations(edges, scale, related)
        return cls(scale, learned_variances(rows, edges.n), tuple(related), edges.directed)

    @property
    def name(self) -> str:
        return f"regression on the power {self.scale.power:g}"

    def uses(self, label: str) -> bool:
        return any(related.label == label for related in self.related)

    @cached_property
    def _covariates(self) -> Covariates:
        return Covariates(self.related, self.scale.power, self.directed)

    def fitted(self, known: KnownWeights) -> Estimator:
        edges = known.edges
        targets, centre, spread = _standardised(self.scale(edges.w))
        columns = self._covariates(*edges.pairs)
        rows = Equations.of_pairs(edges, columns, targets)
        effects = solve(rows, edges.n, self.variances).effects
        residuals = targets - effects(*edges.pairs, columns)
        reciprocity = self.variances.reciprocity * edges.directed
        deviation = np.sqrt(np.mean(residuals**2))
        highest = np.abs(edges.w).max() * max(FARTHEST, 1 / (deviation + 1e-9))

        def means(scores: np.ndarray, deviations: np.ndarray | float) -> np.ndarray:
            """Of weights whose scores scatter around these."""
            outcomes = self.scale.inverse(centre + spread * (scores + POINTS * deviations))
            return np.sum(SHARES * outcomes.clip(-highest if known.signed else 0, highest), axis=0)

        total = means(targets - residuals, deviation).sum()
        factor = 1.0 if known.signed or not total else edges.w.sum() / total

        def estimates(u: np.ndarray, v: np.ndarray) -> Features:
            back = edges.find(v, u)
            correlation = reciprocity * (back >= 0)
            scores = effects(u, v, self._covariates(u, v)) + correlation * residuals[back]
            found = means(scores, deviation * np.sqrt(1 - correlation**2))
            return {"estimate": found * factor ** (1 - correlation**2)}

        return estimates


def telling(edges: Edges, power: float, related: Sequence[Related]) -> list[Related]:
    """The networks that clearly add to the others. Each is left out in turn."""
    scale = PowerScale.of(power, edges.w)
    kept = list(related)
    if not kept:
        return kept
    rows = _equations(edges, scale, kept)
    variances = learned_variances(rows, edges.n)
    for candidate in reversed(related):
        others = [each for each in kept if each is not candidate]
        fewer = _equations(edges, scale, others)
        freedom = rows.columns.shape[1] - fewer.columns.shape[1]
        gain = misfit(fewer, edges.n, variances) - misfit(rows, edges.n, variances)
        if gain < freedom + CLEAR * np.sqrt(2 * freedom):
            kept, rows = others, fewer
    return kept


def _equations(edges: Edges, scale: PowerScale, related: Sequence[Related]) -> Equations:
    columns = Covariates(related, scale.power, edges.directed)(*edges.pairs)
    return Equations.of_pairs(edges, columns, _standardised(scale(edges.w))[0])


def _standardised(scores: np.ndarray) -> tuple[np.ndarray, float, float]:
    centre = float(scores.mean())
    spread = float(scores.std()) or 1.0
    return (scores - centre) / spread, centre, spread
