"""A term for each end, the related networks and the reverse arc, on a power of the weights.

On logarithms this is a factor for each end, the gravity model, or last year's network scaled by
rows and columns. How far the ends are shrunk and the reverse arc counts is learned.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._observations.edges import Edges
from ..._observations.effort import rounded
from ..._observations.related import Related
from .. import priors
from ..accounts import ENDS, REVERSE, of_terms
from ..cross_validation import quick_trial
from ..evidence import is_gain
from ..transforms import PowerScale
from .features import Features
from .learner import Baseline, Case, Training
from .low_rank import Smoothed
from .mixed_model import Equations, Variances, learned_variances, solve
from .strength import signed_root

FEW_VALUES = 3  # a network with so few distinct weights looks the same on every scale

#: Gauss and Hermite's points and shares, which stand for a normal error in a mean.
POINTS = np.array([[-(3**0.5)], [0.0], [3**0.5]])
SHARES = np.array([[1 / 6], [2 / 3], [1 / 6]])
#: Times the largest known weight. Effects can multiply far past it; only a close fit is believed.
FARTHEST = 4


@dataclass(frozen=True, eq=False)
class Covariate:
    """One network on one scale, standardised. Its ends' means stand in where it is unknown."""

    related: Related
    power: float
    directed: bool  # whether the pairs to describe are

    @cached_property
    def _scores(self) -> tuple[Edges, float]:
        """The standardised scores of the listed weights, and the score of 0."""
        known = self.related.known
        weights = rounded(known.w / np.abs(known.w).max())
        n_pairs = self.related.n_partners[0].sum() / (1 if known.directed else 2)
        n_zeros = max(n_pairs - len(known), 0)
        power = self.power if weights.min() >= 0 else 1
        scores = PowerScale.of(power, np.append(weights, 0.0) if n_zeros else weights)(weights)
        centre = scores.sum() / (len(scores) + n_zeros)
        variance = (np.sum((scores - centre) ** 2) + n_zeros * centre**2) / (len(scores) + n_zeros)
        spread = np.sqrt(variance) + 1e-9 * abs(centre)
        return replace(known, w=(scores - centre) / spread), float(-centre / spread)

    @cached_property
    def _means(self) -> np.ndarray:
        listed, zero = self._scores
        sums = listed.role_sums(listed.w - zero) + zero * self.related.n_partners
        return sums / np.maximum(self.related.n_partners, 1)

    @cached_property
    def _smoothed(self) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
        """A pair's score as far as its circle explains it."""
        listed, zero = self._scores
        squares = (listed.w - zero) * np.abs(listed.w - zero)
        smoothed = Smoothed(replace(listed, w=squares).undirected(), self.related.present)
        return lambda u, v: signed_root(smoothed(u, v)) + zero

    def _of_arcs(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        listed, zero = self._scores
        scores = np.nan_to_num(listed.weights_of(u, v), nan=zero)
        return np.where(self.related.is_known(u, v), scores, self._means[0, u] + self._means[1, v])

    def own(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        if self.related.known.directed and not self.directed:
            return (self._of_arcs(u, v) + self._of_arcs(v, u)) / 2
        return self._of_arcs(u, v)

    def others(self, u: np.ndarray, v: np.ndarray) -> list[np.ndarray]:
        """The ends' means, which may carry over in another measure than a pair's own weight."""
        smoothed = self._smoothed(u, v)
        if self.related.known.directed and self.directed:
            return [smoothed, self._of_arcs(v, u), self._means[0, u], self._means[1, v]]
        return [smoothed, self._means[:, u].mean(axis=0) + self._means[:, v].mean(axis=0)]


class Covariates:
    """Each network on the scale of the weights, and as logarithms, as the gravity model has it."""

    def __init__(self, related: Sequence[Related], power: float, directed: bool) -> None:
        self._on_scale = [Covariate(each, power, directed) for each in related]
        self._logged = [
            Covariate(each, 0, directed)
            for each in related
            if power and each.known.range[0] >= 0 and len(np.unique(each.known.w)) > FEW_VALUES
        ]

    def labels(self) -> list[str]:
        """For each column but the constant, the network that it is of."""
        labels = [covariate.related.label for covariate in (*self._on_scale, *self._logged)]
        none = np.empty(0, int)
        return labels + [
            each.related.label for each in self._on_scale for _ in each.others(none, none)
        ]

    def __call__(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """(pairs, columns), with the constant last."""
        columns = [covariate.own(u, v) for covariate in (*self._on_scale, *self._logged)]
        columns += [column for covariate in self._on_scale for column in covariate.others(u, v)]
        return np.column_stack([*columns, np.ones(len(u))])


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
    def covariates(self) -> Covariates:
        return Covariates(self.related, self.scale.power, self.directed)

    def causes(self, name: str, ends: float, rest: float, case: Case) -> dict[str, float]:
        """The departure, split among the related networks, the reverse arc and the ends."""
        causes: dict[str, float] = defaultdict(float)
        for training in case.trainings:
            for topic, amount in training.derived(self.fitted).causes(*case.pair).items():
                causes[topic] += amount / len(case.trainings)
        return causes | {ENDS: ends + rest - sum(causes.values())}

    def fitted(self, known: Training) -> FittedRegression:
        return FittedRegression(self, known)


class FittedRegression:
    def __init__(self, baseline: PairRegression, known: Training) -> None:
        self._baseline = baseline
        self._edges = edges = known.edges
        targets, self._centre, self._spread = _standardised(baseline.scale(edges.w))
        columns = baseline.covariates(*edges.pairs)
        rows = Equations.of_pairs(edges, columns, targets)
        self._effects = solve(rows, edges.n, baseline.variances).effects
        self._residuals = targets - self._effects(*edges.pairs, columns)
        self._deviation = np.sqrt(np.mean(self._residuals**2))
        highest = np.abs(edges.w).max() * max(FARTHEST, 1 / (self._deviation + 1e-9))
        self._limits = (-highest if known.signed else 0, highest)
        total = self._means(targets - self._residuals, self._deviation).sum()
        self._factor = 1.0 if known.signed or not total else edges.w.sum() / total

    def _means(self, scores: np.ndarray, deviations: np.ndarray | float) -> np.ndarray:
        """The mean weights, where the transformed ones scatter around these scores."""
        scores = self._centre + self._spread * (scores + POINTS * deviations)
        return np.asarray(
            np.sum(SHARES * self._baseline.scale.inverse(scores).clip(*self._limits), axis=0)
        )

    def _reverse(self, u: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What the reverse arc adds to a score, and the share of the variance that it leaves."""
        back = self._edges.find(v, u)
        correlation = self._baseline.variances.reciprocity * self._edges.directed * (back >= 0)
        return correlation * self._residuals[back], 1 - correlation**2

    def _weights(self, scores: np.ndarray, left: np.ndarray) -> np.ndarray:
        return np.asarray(self._means(scores, self._deviation * np.sqrt(left)) * self._factor**left)

    def __call__(self, u: np.ndarray, v: np.ndarray) -> Features:
        returned, left = self._reverse(u, v)
        scores = self._effects(u, v, self._baseline.covariates(u, v)) + returned
        return {"estimate": self._weights(scores, left)}

    def causes(self, u: np.ndarray, v: np.ndarray) -> Mapping[str, float]:
        """What each related network and the reverse arc add to the estimate of one pair."""
        covariates = self._baseline.covariates
        columns = covariates(u, v)
        labels = np.array([*covariates.labels(), ""])
        bare = self._effects(u, v, columns * (labels == ""))
        terms = {
            label: (self._effects(u, v, columns * np.isin(labels, ["", label])) - bare).item()
            for label in covariates.labels()
        }
        returned, left = self._reverse(u, v)
        if self._edges.directed:
            terms[REVERSE] = returned.item()
        return of_terms(terms, lambda sums: self._weights(bare + sums, left)).parts if terms else {}


def informative(edges: Edges, power: float, related: Sequence[Related]) -> list[Related]:
    """The networks that lower the held-out error beside the others, by backward elimination."""
    if not related:
        return []
    scale = PowerScale.of(power, edges.w)
    variances = learned_variances(_equations(edges, scale, related), edges.n)
    scores = replace(edges, w=_standardised(scale(edges.w))[0])

    def squared_errors(networks: list[Related]) -> np.ndarray:
        columns = Covariates(networks, power, edges.directed)(*edges.pairs)

        def predict(known: Training, u: np.ndarray, v: np.ndarray) -> Features:
            own = known.edges
            rows = Equations.of_pairs(own, columns[edges.find(*own.pairs)], own.w)
            return {"": solve(rows, edges.n, variances).effects(u, v, columns[edges.find(u, v)])}

        return quick_trial(scores, predict).squared_errors("")

    kept = list(related)
    with_all = squared_errors(kept)
    for candidate in reversed(related):
        others = [each for each in kept if each is not candidate]
        without = squared_errors(others)
        if not is_gain(without - with_all, priors.Z_PART):
            kept, with_all = others, without
    return kept


def _equations(edges: Edges, scale: PowerScale, related: Sequence[Related]) -> Equations:
    columns = Covariates(related, scale.power, edges.directed)(*edges.pairs)
    return Equations.of_pairs(edges, columns, _standardised(scale(edges.w))[0])


def _standardised(scores: np.ndarray) -> tuple[np.ndarray, float, float]:
    centre = float(scores.mean())
    spread = float(scores.std()) or 1.0
    return (scores - centre) / spread, centre, spread
