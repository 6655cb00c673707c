"""What another network on the same nodes says about a pair's weight."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._observations.edges import Edges
from ..._observations.effort import rounded
from ..._observations.related import Related
from ..ridge import least_squares
from ..scales import Scales
from .features import Features, estimate
from .learner import Baseline, Description, Estimator, Source, Training
from .likeness import by_likeness, likeness
from .low_rank import Smoothed
from .neighbourhoods import Neighbourhoods
from .strength import signed_root

PRIOR_PAIRS = 5  # a node's excess over the curve is shrunk as if by so many pairs on it

CHANGE = 0.5  # the standard deviation of a node's factor, before its weights are seen
SWEEPS = 8
ALIKE = 0.3  # the correlation, of weights or roots, under which this baseline is of no use


@dataclass(frozen=True, eq=False)
class RelatedSource(Source):
    related: Related
    places: np.ndarray

    @property
    def name(self) -> str:
        return self.related.label

    @property
    def topic(self) -> str:
        return self.name

    @cached_property
    def _edges(self) -> Edges:
        """Its ties, with a mean size of 1, and rounded so that their unit does not matter."""
        known = self.related.known
        known = known[known.w != 0]
        weights = known.w / np.abs(known.w).max()
        return replace(known, w=(weights / np.abs(weights).mean()).astype(np.float32).astype(float))

    @cached_property
    def _neighbourhoods(self) -> Neighbourhoods:
        return Neighbourhoods(self._edges.undirected())

    @cached_property
    def _smoothed(self) -> Smoothed:
        return Smoothed(self._edges.undirected(), self.related.present)

    @cached_property
    def _means(self) -> np.ndarray:
        """(2, nodes): each node's mean weight as a source and as a target, zeros included."""
        totals = self._edges.role_sums(self._edges.w)
        partners = self.related.n_partners
        measured = partners > 0
        means = totals / np.maximum(partners, 1)
        return np.where(measured, means, means[measured].mean())

    def _weights(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Each pair's weight. Where that is unknown, the mean of its ends' means stands in."""
        place = self._edges.find(u, v)
        is_known = self.related.is_known(u, v)
        guess = (self._means[0, u] + self._means[1, v]) / 2
        return np.where(place >= 0, self._edges.w[place], np.where(is_known, 0, guess))

    def _either_way(self, u: np.ndarray, v: np.ndarray, directed: bool) -> np.ndarray:
        if directed or not self._edges.directed:
            return self._weights(u, v)
        return (self._weights(u, v) + self._weights(v, u)) / 2

    def fixed(self, u: np.ndarray, v: np.ndarray, directed: bool) -> Description:
        walked = self._neighbourhoods.describe(u, v)
        weight = self._either_way(u, v, directed)
        smoothed = self._smoothed(u, v)
        pair = {
            "weight": weight,
            "smoothed": smoothed,
            "surprise": weight - smoothed,
            "square": weight * np.abs(weight),
            "relative weight": weight
            / (np.sqrt(np.abs(self._means[0, u] * self._means[1, v])) + 0.01),
            "likeness": likeness(self.places, u, v),
            "cosine": walked.pair["cosine"],
            "flow": walked.pair["flow"],
            "both present": self.related.present[u] & self.related.present[v],
        }
        at_u = {"mean": self._means[0, u], "closest": walked.at_u["closest neighbours"]}
        at_v = {"mean": self._means[0, v], "closest": walked.at_v["closest neighbours"]}
        if self._edges.directed:
            at_u["mean received"] = self._means[1, u]
            at_v["mean received"] = self._means[1, v]
            if directed:
                pair["reverse weight"] = self._weights(v, u)
        return Description(pair, at_u, at_v)

    def changing(self, known: Training, u: np.ndarray, v: np.ndarray) -> Description:
        """A curve from the related weight to ours, and each node's excess over it."""
        edges = known.edges
        terms = self._terms(edges.u, edges.v, edges.directed)
        slopes = least_squares(terms, edges.w)
        fitted = (terms @ slopes).clip(*edges.range)
        on_curve = (self._terms(u, v, edges.directed) @ slopes).clip(*edges.range)
        sums = np.array([edges.role_sums(values) for values in (edges.w, fitted, 1.0)])
        excess = on_curve
        for role, nodes in enumerate((u, v)):
            found, expected, count = sums[:, role, nodes]
            excess = known.adjusted(excess, found, expected, count, PRIOR_PAIRS)
        pair: Features = {
            estimate("curve estimate"): on_curve,
            estimate("excess estimate"): excess.clip(*edges.range),
        }
        return Description(pair, *by_likeness(known, self.places, u, v))

    def _terms(self, u: np.ndarray, v: np.ndarray, directed: bool) -> np.ndarray:
        """(pairs, 4): the curve is a weighted sum of these."""
        weight = self._either_way(u, v, directed)
        return np.column_stack([weight, signed_root(weight), self._smoothed(u, v), np.ones(len(u))])


@dataclass(frozen=True, eq=False)
class InProportion(Baseline):
    """A related network, rescaled. Unlike a regression, it keeps the heaviest ties heavy."""

    related: Related

    @property
    def name(self) -> str:
        return f"in proportion to {self.related.label}"

    @property
    def topic(self) -> str:
        return self.related.label

    def uses(self, label: str) -> bool:
        return label == self.related.label

    def _weights(self, u: np.ndarray, v: np.ndarray, directed: bool) -> np.ndarray:
        weights = self.related.weights_of(u, v, directed=directed)
        return rounded(weights / self.related.known.range[1])

    def fitted(self, known: Training) -> Estimator:
        edges = known.edges
        theirs = self._weights(*edges.pairs, edges.directed)
        factor = edges.w[~np.isnan(theirs)].sum() / (np.nansum(theirs) or np.inf)

        usual = np.where(np.isnan(theirs), known.expected, factor * theirs)
        of_ends = row_and_column_factors(edges, usual)

        def estimates(u: np.ndarray, v: np.ndarray) -> Features:
            found = factor * self._weights(u, v, edges.directed)
            found = np.where(np.isnan(found), known.strength(u, v), found)
            return {"as it stands": found, "scaled": found * of_ends[0, u] * of_ends[1, v]}

        return estimates


@dataclass(frozen=True, eq=False)
class InOwnScales(Baseline):
    """A related network in its own standard scores, with a slope for each column of a table."""

    related: Related
    is_scaled: np.ndarray

    @property
    def name(self) -> str:
        return f"in the scales of {self.related.label}"

    @property
    def topic(self) -> str:
        return self.related.label

    def uses(self, label: str) -> bool:
        return label == self.related.label

    def fitted(self, known: Training) -> Estimator:
        edges = known.edges
        theirs = self.related.weights_of(*edges.pairs, directed=edges.directed)
        scales = Scales.of(replace(edges, w=theirs)[~np.isnan(theirs)], self.is_scaled)

        def scores(u: np.ndarray, v: np.ndarray) -> np.ndarray:
            weights = self.related.weights_of(u, v, directed=edges.directed)
            return np.nan_to_num(scales.inward(replace(edges, u=u, v=v, w=weights)).w)

        x = scores(*edges.pairs)
        nodes = scales.nodes(edges.pairs)
        common = np.sum(x * edges.w) / (np.sum(x**2) + 1)
        slopes = np.bincount(nodes, x * edges.w, edges.n) + PRIOR_PAIRS * common
        slopes /= np.bincount(nodes, x**2, edges.n) + PRIOR_PAIRS
        return lambda u, v: {"estimate": slopes[scales.nodes((u, v))] * scores(u, v)}


def row_and_column_factors(edges: Edges, usual: np.ndarray) -> np.ndarray:
    """(2, nodes): what brings the sums of `usual` to those of the weights, but for noise."""
    dispersion = np.sum((edges.w - usual) ** 2) / (usual.sum() + 1e-9)
    prior = dispersion / CHANGE**2 + 1e-9
    wanted = edges.role_sums(edges.w) + prior
    factors = np.ones((2, edges.n))
    for _ in range(SWEEPS):  # all move at once, so each goes half the way
        found = edges.role_sums(usual * factors[0, edges.u] * factors[1, edges.v])
        factors *= np.sqrt(wanted / (found + prior * factors))
    return factors


def is_alike(edges: Edges, related: Related) -> bool:
    """Whether the two are amounts that rise together."""
    theirs = related.weights_of(*edges.pairs, directed=edges.directed)
    ours, theirs = edges.w[~np.isnan(theirs)], theirs[~np.isnan(theirs)]
    if related.known.range[0] < 0 or len(ours) < 3 or not (np.ptp(ours) and np.ptp(theirs)):
        return False
    theirs = theirs / theirs.max()
    return any(np.corrcoef(ours**power, theirs**power)[0, 1] > ALIKE for power in (0.5, 1))


def goes_with_scores(edges: Edges, related: Related, scales: Scales) -> bool:
    """Whether a network explains standard scores clearly better than chance would."""
    if not related.known.w.any():
        return False
    fitted = InOwnScales(related, scales.is_scaled).fitted(Training(edges, signed=True))
    explained = np.sum(fitted(*edges.pairs)["estimate"] ** 2) / np.mean(edges.w**2)
    return bool(explained > 2 * np.count_nonzero(scales.counts) + PRIOR_PAIRS)
