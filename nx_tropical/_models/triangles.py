"""The projection of distances: estimates, bounds and draws that obey the triangle inequality."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from .._observations.distances import DistanceTable
from .._observations.edges import Edges, Pairs, subset
from .._observations.kinds import WeightKind
from .._observations.observations import Observations
from .._observations.routes import Routes, TableOfRoutes, shortest_route
from .._runtime.parallel import Work, checkpoint
from .._support.errors import counted
from ..algebra._closure import closure
from ..algebra._products import product
from . import priors
from .accounts import ROUTES, Account
from .distributions import (
    Samples,
    limited,
    mixed,
    unbounded,
    uniform,
)
from .protocol import Distribution, Estimates, Model, Projection, Randomness, explained

SWEEPS = 4
SMALL_TABLE = 100_000  # pairs; all of them are estimated, whichever are asked for
MOST_OF_TABLE = 0.5  # of a larger one must be asked for, for the rest to be estimated too
SLACK = 1e-6  # many true distances lie on a bound, and a sum of legs is rounded
NEAR_ROUTE = 0.1  # of its length; an explanation shows a route that the estimate is so close to
REFUTED = 0.005  # the chance that a model must give to what the routes allow


@dataclass(frozen=True, eq=False)
class Triangles(Projection):
    """The routes are those of the graph at hand, so a new measurement counts at once."""

    def apply(
        self, inner: Model, observations: Observations, pairs: Pairs, work: Work
    ) -> Estimates:
        table = observations.distances
        edges = table.edges
        is_closed = _closes(table, n_asked=len(pairs[0]))
        estimated = edges.only(pairs)
        if is_closed:
            unknown = edges.only(edges.lacking(*table.everyone.pairs()))
            last = _turns(inner, observations, edges.lacking(*pairs)).max(initial=-1)
            needed = unknown[_turns(inner, observations, unknown.pairs) <= last]
            estimated = estimated.plus(needed.pairs, 1.0)
        is_unknown = edges.find(*estimated.pairs) < 0
        upper = np.full(len(estimated), np.inf)
        upper[is_unknown] = table.routes.upper(*estimated[is_unknown].pairs)

        found = inner.estimate(observations, estimated.pairs, calibrated=True, work=work)
        found = _with_unjoined(found, observations, estimated.pairs, upper)
        lower = np.zeros(len(estimated))
        if table.is_metric:
            lower[is_unknown] = table.routes.lower(*estimated[is_unknown].pairs)
            lower = np.minimum(lower, upper)
            found = _with_refuted(found, table, estimated.pairs, lower, upper)
        else:
            upper[:] = np.inf
        found = limited(found, WeightKind("distance", least=0.0, whole=found.whole))

        turns = []
        if is_closed:
            places = np.flatnonzero(is_unknown)
            ranks = _turns(inner, observations, estimated[places].pairs)
            turns = [places[ranks == rank] for rank in np.unique(ranks)]
        assert found.distribution is not None
        distances = WithinTriangles(
            inner=found.distribution,
            pairs=estimated.pairs,
            lower=lower,
            upper=upper,
            routes=table.routes,
            turns=turns,
            asked=estimated.find(*pairs),
            whole=found.whole,
            n_jobs=work.n_jobs,
        )
        return distances.estimates(found.values)

    def explain(
        self, inner: Model, observations: Observations, pair: Pairs, estimate: float, work: Work
    ) -> Account:
        account = explained(inner, observations, pair, work)
        return with_route(account, observations, observations.distances.edges, pair, estimate)


def with_route(
    account: Account, observations: Observations, edges: Edges, pair: Pairs, estimate: float
) -> Account:
    """The account of a projected estimate, with the shortest route if it is about as long."""
    route = shortest_route(edges, pair[0].item(), pair[1].item())
    length = edges.weights_of(route[:-1], route[1:]).sum()
    if len(route) > 2 and abs(estimate - length) <= NEAR_ROUTE * length:
        account = replace(account, path=[observations.nodes[node] for node in route])
    return account.brought_to(estimate, ROUTES)


def _closes(table: DistanceTable, n_asked: int) -> bool:
    """Whether the estimates are held to each other, and not only to the measurements."""
    most_pairs = max(SMALL_TABLE, (n_asked + len(table.edges)) / MOST_OF_TABLE)
    is_small = table.everyone.count_pairs() <= most_pairs
    return is_small and table.is_metric and isinstance(table.routes, TableOfRoutes)


def _turns(inner: Model, observations: Observations, pairs: Pairs) -> np.ndarray:
    """A rank for each unknown pair. Those of a lower one are settled first, and never give way.

    Last come the pairs outside the model's own scope, and before them the unjoined and the far.
    """
    table = observations.distances
    is_apart = np.isinf(table.routes.upper(*pairs)) & ~table.are_links(pairs)
    is_outside = ~inner.scope(observations).covers(pairs)
    return np.asarray(4 * is_outside + 2 * is_apart + table.are_far(pairs))


def _with_unjoined(
    found: Estimates, observations: Observations, pairs: Pairs, routes: np.ndarray
) -> Estimates:
    """The estimates, with wide bounds for the pairs that no route joins.

    Between two components there is no upper bound, unless a related network spans them.
    """
    table = observations.distances
    edges = table.edges
    if not len(edges):
        return found
    degrees = edges.node_sums(np.ones(len(edges)), np.ones(len(edges)))
    is_lost = (degrees[pairs[0]] * degrees[pairs[1]] == 0) & ~table.are_far(pairs)
    is_apart = np.isinf(routes) & (edges.find(*pairs) < 0) & ~table.are_links(pairs) & ~is_lost
    if not is_apart.any():
        return found
    assert found.distribution is not None
    longest = max(edges.range[1], routes[np.isfinite(routes)].max(initial=0))
    anywhere = uniform(pairs, 0.0, priors.APART * longest)
    wide = mixed(found.distribution, anywhere, is_apart / 2)
    is_unknown = table.are_unjoined(pairs) & (not observations.related)
    cause = f"No measured route joins {counted(int(is_unknown.sum()), 'pair')}."
    return replace(
        found,
        values=np.where(is_apart & table.are_far(pairs), longest, found.values),
        distribution=unbounded(wide, is_unknown, cause),
    )


def _with_refuted(
    found: Estimates, table: DistanceTable, pairs: Pairs, lower: np.ndarray, upper: np.ndarray
) -> Estimates:
    """Where a model misses all that the routes allow, as for a remote place, any of that may be.

    The estimate moves as far within the bounds as it lay outside them, but only to their middle.
    Of an islet the model knows nothing.
    """
    assert found.distribution is not None
    levels = np.full(len(lower), REFUTED)
    is_short = found.distribution.quantiles(1 - levels) < lower / (1 + SLACK)
    is_long = found.distribution.quantiles(levels) > upper * (1 + SLACK)
    is_refuted = (is_short | is_long | table.islets[pairs[0]]) & np.isfinite(upper)
    if not is_refuted.any():
        return found
    upper = np.where(is_refuted, upper, lower)
    nearest = found.values.clip(lower, upper)
    reflected = nearest + (nearest - found.values).clip((lower - upper) / 2, (upper - lower) / 2)
    reflected = np.where(table.islets[pairs[0]], (lower + upper) / 2, reflected)
    margin = found.whole / 2  # so that the two ends are as likely as any other whole number
    return replace(
        found,
        values=np.where(is_refuted, reflected, found.values),
        distribution=mixed(
            found.distribution, uniform(pairs, lower - margin, upper + margin), is_refuted
        ),
    )


@dataclass(frozen=True, eq=False)
class WithinTriangles:
    """The projection of all estimated pairs onto distances, of which those asked are returned."""

    inner: Distribution  # of all `pairs`, as are the two arrays after them
    pairs: Pairs
    lower: np.ndarray
    upper: np.ndarray
    routes: Routes
    turns: list[np.ndarray]  # positions among the pairs, which are repaired one set after another
    asked: np.ndarray  # positions among the pairs
    whole: bool
    n_jobs: int | None

    def projected(self, guesses: np.ndarray, *, whole: bool = False) -> np.ndarray:
        """Distances for the asked pairs, from guesses for all."""
        weights = guesses.clip(self.lower, self.upper)
        routes = cast(TableOfRoutes, self.routes)
        for number, places in enumerate(self.turns):
            pairs = subset(self.pairs, places)
            if number:
                settled = self.turns[number - 1]
                routes = routes.with_more(subset(self.pairs, settled), weights[settled])
                upper = routes.upper(*pairs)
                weights[places] = np.minimum(weights[places].clip(routes.lower(*pairs)), upper)
            weights[places] = repaired(
                routes, pairs, weights[places], whole=whole, n_jobs=self.n_jobs
            )
        return np.asarray(weights.clip(self.lower, self.upper)[self.asked])

    def estimates(self, guesses: np.ndarray) -> Estimates:
        """The projected estimates. Bounds are clipped to the routes, and each draw is projected."""

        def quantiles(levels: np.ndarray) -> np.ndarray:
            all_levels = np.full(len(self.lower), 0.5)
            all_levels[self.asked] = levels
            slack = 1 + (0 if self.whole else SLACK)
            found = self.inner.quantiles(all_levels).clip(self.lower / slack, self.upper * slack)
            return np.asarray(found[self.asked])

        def draw(randomness: Randomness) -> np.ndarray:
            return self.projected(self.inner.draw(randomness), whole=self.whole)

        return Estimates(self.projected(guesses), Samples(quantiles, draw), whole=self.whole)


def repaired(
    routes: TableOfRoutes,
    pairs: Pairs,
    guesses: np.ndarray,
    *,
    whole: bool = False,
    n_jobs: int | None = 1,
) -> np.ndarray:
    """Distances for the unknown pairs, near guesses that lie within their two bounds.

    Some sweeps share each conflict among the guesses that cause it. The rest is then removed
    exactly. With the closure C, let F be the greater of C and the bounds that each row's own
    measurements give. No row of F changes faster than a route is long, so the largest difference
    max over k of F[k, v] − F[k, u] is a distance that keeps every measurement.
    """
    table = routes.measured(np.inf)
    is_measured = np.isfinite(table)
    table[pairs] = guesses
    if not routes.directed:
        table = np.minimum(table, table.T)
    if np.isinf(table).any():  # pairs that could not meet, or whose turn is still to come
        table = np.where(np.isinf(table), closure(table, n_jobs), table)
        table = np.minimum(table, table[np.isfinite(table)].max())

    unit = table.max() or 1.0
    rough = (table / unit).astype(np.float32)
    for _ in range(SWEEPS):
        checkpoint()
        at_most = product(rough, rough, -1.0, n_jobs)
        at_least = _differences(rough, n_jobs)
        other_end = _differences(rough.T, n_jobs).T if routes.directed else at_least.T
        rough = np.where(
            is_measured, rough, (rough + at_most + np.maximum(at_least, other_end)) / 3
        )
    smoothed = np.round(unit * rough.astype(float)) if whole else unit * rough.astype(float)

    closed = closure(np.where(is_measured, table, smoothed), n_jobs)
    table = _differences(np.maximum(closed, routes.row_bound), n_jobs)
    return np.asarray((table if routes.directed else np.maximum(table, table.T))[pairs])


def _differences(table: np.ndarray, n_jobs: int | None) -> np.ndarray:
    """For each (u, v), the largest table[k, v] − table[k, u]."""
    return product(-table.T, table, 1.0, n_jobs)
