"""Format 4: distances.

All places shared one map, far pairs had a blend of their own beside the ensemble, a wild distance
was winsorised, and all unknown pairs were repaired at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._models.accounts import Account
from ..._models.distributions import (
    Residuals,
    limited,
    mixed,
    uniform,
)
from ..._models.learners.geometry import Geometry
from ..._models.learners.learner import Estimator, Training
from ..._models.learners.routes import BEST_MAP, ROUTE, Views
from ..._models.protocol import Estimates, Model, Projection, explained
from ..._models.triangles import WithinTriangles, with_route
from ..._observations.distances import shortcuts
from ..._observations.edges import Edges, Pairs, joined, with_zeros
from ..._observations.observations import Observations
from ..._observations.related import Related
from ..._observations.routes import TableOfRoutes, routes_of
from ..._observations.states import State
from ..._runtime.parallel import Work
from ..._support.errors import warn
from ..record import Record

SMALL_TABLE = 100_000
MOST_OF_TABLE = 0.5


@dataclass(frozen=True, eq=False)
class OneMap(Geometry):
    saved_as = "geometry"

    def fitted(self, known: Training) -> Estimator:
        return Views(known.edges, are_nearest=False)


@dataclass(frozen=True, eq=False)
class FarPairsOfVersion4:
    related: tuple[Related, ...]
    shares: np.ndarray  # of the route, the maps and each related network
    residuals: np.ndarray  # held-out errors, as shares of the route

    def estimate(self, edges: Edges, pairs: Pairs) -> Estimates:
        columns = _columns(edges, pairs, self.related)
        values = columns @ self.shares
        routes = columns[:, 0]
        around = Residuals(pairs, values, routes, self.residuals, signed=False)
        # A map of near pairs may curl up over long distances, which no hidden near pair shows.
        errors = mixed(
            around, replace(around, estimates=np.maximum(routes, values)), np.full(len(values), 0.5)
        )
        is_lacking = np.zeros(len(values), bool)
        for each, share in zip(self.related, self.shares[2:], strict=True):
            is_lacking |= (share > 0) & ~each.is_known(*pairs)
        if not is_lacking.any():
            return Estimates(values, errors)
        unlearned = uniform(pairs, np.maximum(values - routes, 0), values)
        return Estimates(values, mixed(errors, unlearned, is_lacking / 2))

    def causes(self, edges: Edges, pair: Pairs) -> dict[str, float]:
        """What each related network adds to one pair, beyond the usual distance."""
        if not self.related:
            return {}
        amounts = self.shares[2:] * (_columns(edges, pair, self.related)[0, 2:] - edges.w.mean())
        return {each.label: float(x) for each, x in zip(self.related, amounts, strict=True)}


def _columns(edges: Edges, pairs: Pairs, related: Sequence[Related]) -> np.ndarray:
    views = Views(edges, are_nearest=True)(*pairs)
    columns = [views[ROUTE], views[BEST_MAP]]
    for each in related:
        theirs = each.weights_of(*edges.pairs, directed=edges.directed)
        factor = edges.w[~np.isnan(theirs)].sum() / (np.nansum(theirs) or np.inf)
        found = factor * each.weights_of(*pairs, directed=edges.directed)
        columns.append(np.where(found > 0, found, views[ROUTE]))
    return np.column_stack(columns)


@dataclass(frozen=True, eq=False)
class RoutesOfVersion4(Projection):
    far_pairs: FarPairsOfVersion4 | None  # if the known distances are unlike the unknown

    @classmethod
    def decode(cls, record: Record, ensemble: Model) -> RoutesOfVersion4:
        if not record.has("far_pairs"):
            return cls(far_pairs=None)
        far = record.child("far_pairs")
        networks = {each.name: each for each in ensemble.context() if isinstance(each, Related)}
        related = tuple(networks[name] for name in far.texts("related"))
        residuals = far.array("scores", float, None)
        far.require(len(residuals), "scores", "is empty")
        shares = far.array("shares", float, 2 + len(related))
        return cls(FarPairsOfVersion4(related, shares, residuals))

    def document(self) -> dict[str, Any]:
        if (far := self.far_pairs) is None:
            return {"routes": {"far_pairs": None}}
        related = [each.name for each in far.related]
        far_pairs = {"related": related, "shares": far.shares, "scores": far.residuals}
        return {"routes": {"far_pairs": far_pairs}}

    def apply(
        self, inner: Model, observations: Observations, pairs: Pairs, work: Work
    ) -> Estimates:
        edges = _distances_of(observations)
        routes = routes_of(edges)
        is_metric = not len(shortcuts(edges, routes))
        is_closed = is_metric and isinstance(routes, TableOfRoutes)
        everyone = observations.all_pairs
        if everyone.count_pairs() > max(SMALL_TABLE, (len(pairs[0]) + len(edges)) / MOST_OF_TABLE):
            is_closed = False
        estimated = edges.only(
            joined(pairs, edges.lacking(*everyone.pairs())) if is_closed else pairs
        )
        is_unknown = edges.find(*estimated.pairs) < 0
        unknown = estimated[is_unknown].pairs
        lower = np.zeros(len(estimated))
        upper = np.full(len(estimated), np.inf)
        upper[is_unknown] = routes.upper(*unknown)
        found = self._unbounded(inner, observations, edges, estimated.pairs, upper, work)
        if is_metric:
            lower[is_unknown] = np.minimum(routes.lower(*unknown), upper[is_unknown])
        assert found.distribution is not None
        distances = WithinTriangles(
            inner=found.distribution,
            pairs=estimated.pairs,
            lower=lower,
            upper=upper if is_metric else np.full(len(upper), np.inf),
            routes=routes,
            turns=[np.flatnonzero(is_unknown)] if is_closed and is_unknown.any() else [],
            asked=estimated.find(*pairs),
            whole=found.whole,
            n_jobs=work.n_jobs,
        )
        return distances.estimates(found.values)

    def explain(
        self, inner: Model, observations: Observations, pair: Pairs, estimate: float, work: Work
    ) -> Account:
        edges = _distances_of(observations)
        if self.far_pairs is None:
            account = explained(inner, observations, pair, work)
        else:
            account = Account(float(edges.w.mean()), self.far_pairs.causes(edges, pair))
        return with_route(account, observations, edges, pair, estimate)

    def _unbounded(
        self,
        inner: Model,
        observations: Observations,
        edges: Edges,
        pairs: Pairs,
        upper: np.ndarray,
        work: Work,
    ) -> Estimates:
        """`upper` holds the shortest route of each unknown pair."""
        is_apart = np.isinf(upper) & (edges.find(*pairs) < 0)
        longest = max(edges.w.max(initial=0), upper[np.isfinite(upper)].max(initial=0))
        if self.far_pairs is None:
            found = inner.estimate(observations, pairs, calibrated=True, work=work)
            degrees = edges.node_sums(np.ones(len(edges)), np.ones(len(edges)))
            is_apart &= degrees[pairs[0]] * degrees[pairs[1]] > 0  # a lost node is practised
        else:
            found = self.far_pairs.estimate(edges, pairs)
            found = replace(found, values=np.where(is_apart, longest, found.values))
        if is_apart.any():
            warn(
                f"No measured route joins {is_apart.sum():,} pairs. Their distances are guesses, "
                "and their bounds are wide and rough."
            )
            assert found.distribution is not None
            either = mixed(found.distribution, uniform(pairs, 0.0, 3 * longest), is_apart / 2)
            found = replace(found, distribution=either)
        return limited(found, replace(observations.kind, least=0.0, largest=np.inf))


def _distances_of(observations: Observations) -> Edges:
    if observations.unlisted != State.MEASURED:
        return observations.winsorised
    unknown = observations.marks.pairs
    rng = np.random.default_rng(0)
    return with_zeros(observations.winsorised, unknown, observations.all_pairs, rng).edges
