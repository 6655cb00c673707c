"""What measured distances say of themselves: which are mistyped, and which unknown pairs are far.

An edge without a weight is as long as other edges. But where each place was measured against its
nearest ones only, as on a map of roads, the other pairs lie farther apart than any known one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .edges import AllPairs, Edges, Pairs, subset
from .routes import Routes, TableOfRoutes, routes_of, shortest_route

ROUNDING = 0.01  # of the median distance, by which a route may beat a measurement that is rounded
MOST_CHECKED = 20_000  # measurements, where each needs a search for its route
MOST_MISTYPED = 5  # more that break the triangle inequality are noise
MISTYPED = 0.1  # the least share by which a mistyped distance misses what the others allow
WITNESSES = 20  # beaten measurements whose routes are followed to find the cause
COMPARED = 500  # known pairs and unknown ones, whose routes are compared
COMPARISON_FOLDS = 8
LEAST_PAIRS = 8
#: The chance that an unknown pair has a longer route than a hidden edge is 0.5 for random gaps.
#: Past the first of these the pairs are far, and within the second of 0.5 they are like edges.
FARTHER = 0.78
ALIKE = 0.15
MOST_ON_ISLETS = 0.1  # of the measurements
SKELETON = 1.5  # measured pairs for each place; it takes 2 to fix a flat map


@dataclass(frozen=True, eq=False)
class DistanceTable:
    measured: Edges
    gaps: Edges  # the pairs that are listed without a weight
    everyone: AllPairs

    @property
    def edges(self) -> Edges:
        """The measurements that are believed."""
        return self._believed[0]

    @property
    def routes(self) -> Routes:
        return self._believed[1]

    @property
    def is_metric(self) -> bool:
        """Whether each believed distance lies within the bounds that the others give it.

        If so, holding estimates to those bounds cannot harm one of a held-out distance.
        """
        return self._believed[2]

    @cached_property
    def mistyped(self) -> Edges:
        return self.measured[self.edges.find(*self.measured.pairs) < 0]

    @cached_property
    def islets(self) -> np.ndarray:
        """(nodes,): true in a component too small for a map, beside a table that is large enough.

        Such distances could not be guessed from each other, and would only disturb the rest.
        """
        edges = self.edges
        labels = edges.components()
        sizes = np.bincount(labels[edges.u], minlength=edges.n)
        is_islet = ((sizes > 0) & (sizes < LEAST_PAIRS))[labels]
        if not is_islet.any() or is_islet[edges.u].mean() > MOST_ON_ISLETS:
            return np.zeros(edges.n, bool)
        return np.asarray(
            is_islet & (not self.has_far_pairs and not self.are_links(self.gaps.pairs).any())
        )

    @cached_property
    def set_aside(self) -> Edges:
        """The measurements that no model learns from."""
        is_mistyped = self.edges.find(*self.measured.pairs) < 0
        return self.measured[is_mistyped | self.islets[self.measured.u]]

    @cached_property
    def _believed(self) -> tuple[Edges, Routes, bool]:
        """A few measurements are set aside only if all the rest then obey the inequality."""
        edges = self.measured
        routes = all_routes = routes_of(edges)
        while len(beaten := shortcuts(edges, routes)):
            n_set_aside = len(self.measured) - len(edges)
            culprit = _culprit(edges, beaten) if n_set_aside < MOST_MISTYPED else None
            if culprit is None:
                return self.measured, all_routes, False
            suspect = edges[[culprit]]
            edges = edges[np.arange(len(edges)) != culprit]
            routes = routes_of(edges)
            allowed = suspect.w.clip(routes.lower(*suspect.pairs), routes.upper(*suspect.pairs))
            if np.isclose(suspect.w, allowed, rtol=MISTYPED, atol=0).all():
                return self.measured, all_routes, False
        return edges, routes, True

    @cached_property
    def _listed(self) -> Edges:
        return self.measured.plus(self.gaps.pairs, 0.0)

    @property
    def _lists_most_pairs(self) -> bool:
        """Listing a pair then does not say that it is a link."""
        return 2 * len(self._listed) > self.everyone.count_pairs()

    @cached_property
    def gaps_are_far(self) -> bool:
        if not len(self.gaps):
            return False
        if self._lists_most_pairs and is_skeleton(self.edges):
            return True
        return chance_of_longer_route(self.gaps.pairs, self.edges) > FARTHER

    @cached_property
    def unlisted_are_far(self) -> bool:
        drawn = self.everyone.sample(20 * COMPARED, np.random.default_rng(0))
        unlisted = self._listed.lacking(*drawn)
        if not len(unlisted[0]):
            return False
        return is_skeleton(self.edges) or chance_of_longer_route(unlisted, self.edges) > FARTHER

    @property
    def has_far_pairs(self) -> bool:
        return self.gaps_are_far or self.unlisted_are_far

    @property
    def has_only_far_pairs(self) -> bool:
        return self.gaps_are_far if len(self.gaps) else self.unlisted_are_far

    def are_far(self, pairs: Pairs) -> np.ndarray:
        """Which pairs are unknown, and unlike the known ones."""
        is_gap = self.gaps.find(*pairs) >= 0
        is_far = np.where(is_gap, self.gaps_are_far, self.unlisted_are_far)
        return np.asarray(is_far & (self.measured.find(*pairs) < 0))

    def are_links(self, pairs: Pairs) -> np.ndarray:
        """Which pairs are gaps that are like the known edges, even where no route joins them."""
        is_gap = self.gaps.find(*pairs) >= 0
        return is_gap & (not self._lists_most_pairs and not self.gaps_are_far)

    def are_unjoined(self, pairs: Pairs) -> np.ndarray:
        """Which pairs lie in different components, so that nothing bounds their distance.

        A link is as long as other edges, and a place without any distance like other places.
        """
        labels = self.edges.components()
        is_alone = np.bincount(labels)[labels] == 1
        is_lost = (is_alone[pairs[0]] | is_alone[pairs[1]]) & ~self.are_far(pairs)
        return np.asarray(
            (labels[pairs[0]] != labels[pairs[1]]) & ~self.are_links(pairs) & ~is_lost
        )

    def look_like_edges(self, pairs: Pairs) -> bool:
        """Whether unlisted pairs have the routes that edges would have if they were removed."""
        if not self.unlisted_are_far or len(pairs[0]) > len(self.edges):
            return False
        return abs(chance_of_longer_route(pairs, self.edges) - 0.5) < ALIKE


def shortcuts(edges: Edges, routes: Routes) -> Edges:
    """The edges that a route beats, each with the length of that route."""
    if not len(edges):
        return edges
    is_table = isinstance(routes, TableOfRoutes)
    checked = edges if is_table else edges[:: len(edges) // MOST_CHECKED + 1]
    lengths = routes.upper(*checked.pairs)
    return replace(checked, w=lengths)[checked.w - lengths > ROUNDING * np.median(edges.w)]


def _culprit(edges: Edges, beaten: Edges) -> int | None:
    """The position of the one edge that best explains the shortcuts, or None if none stands out.

    A distance that is too short lies on the routes of all that it beats. One that is too long is
    beaten again by a second route.
    """
    if is_skeleton(edges) or 2 * len(beaten) > len(edges):
        return None
    excess = edges.weights_of(*beaten.pairs) - beaten.w
    worst = beaten[np.argsort(-excess, kind="stable")[:WITNESSES]]
    routes = [shortest_route(edges, u, v) for u, v in zip(*worst.pairs, strict=True)]
    legs = [edges.find(route[:-1], route[1:]) for route in routes]
    votes = np.bincount(np.concatenate(legs), minlength=len(edges))
    first = int(edges.find(*worst.pairs)[0])
    others = edges[~np.isin(np.arange(len(edges)), [first, *legs[0]])]
    second = shortest_route(others, worst.u[0], worst.v[0])
    if len(second) and others.weights_of(second[:-1], second[1:]).sum() < edges.w[first]:
        return first
    *_, runner_up, most = np.sort(votes[legs[0]])
    return int(legs[0][votes[legs[0]].argmax()]) if most > runner_up else None


def chance_of_longer_route(pairs: Pairs, edges: Edges) -> float:
    """The chance that one of the pairs has a longer route than a hidden edge; NaN for too few."""
    if min(len(edges), len(pairs[0])) < LEAST_PAIRS:
        return math.nan
    rng = np.random.default_rng(0)  # the answer is a property of the graph, not of a seed
    edges = replace(edges, w=edges.w / (edges.range[1] or 1))  # to fit in single precision
    pairs = subset(pairs, rng.permutation(len(pairs[0]))[:COMPARED])
    folds = rng.permutation(len(edges)) % max(COMPARISON_FOLDS, len(edges) // COMPARED)
    comparisons = []
    for fold in range(min(COMPARISON_FOLDS, COMPARISON_FOLDS * COMPARED // len(edges) + 1)):
        routes = routes_of(edges[folds != fold], np.float32)
        both = routes.upper(*edges[folds == fold].pairs), routes.upper(*pairs)
        of_edges, of_pairs = (lengths[np.isfinite(lengths)] for lengths in both)
        comparisons.append(of_pairs > of_edges[:, None])
    if sum(len(each) for each in comparisons if each.size) < LEAST_PAIRS:
        return math.nan
    return float(np.concatenate(comparisons, axis=None).mean())


def is_skeleton(edges: Edges) -> bool:
    """Whether the measured pairs do little more than join the places, like a river's links."""
    n_places = len(np.unique(np.r_[edges.pairs]))
    return len(edges.undirected()) < max(SKELETON * n_places, LEAST_PAIRS)
