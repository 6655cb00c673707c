"""Shares of wins: the two ways of a pair add up to 1, in estimates, bounds and draws."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._observations.edges import Edges, Pairs, joined
from .._observations.kinds import KINDS, WeightKind
from .._observations.observations import Observations
from .._runtime.parallel import Work
from .accounts import REVERSE, Account
from .distributions import (
    Samples,
    limited,
)
from .protocol import Estimates, Model, Projection, Randomness, explained


def couples_of(pairs: Pairs, n: int) -> tuple[Edges, np.ndarray]:
    """Each pair once, from its lower end; and the position of every given arc among those."""
    couples = Edges.summed(n, False, *pairs, np.zeros(len(pairs[0])))
    return couples, couples.find(*pairs)


@dataclass(frozen=True, eq=False)
class Complement(Projection):
    def apply(
        self, inner: Model, observations: Observations, pairs: Pairs, work: Work
    ) -> Estimates:
        couples, place = couples_of(pairs, observations.known.n)
        both_ways = joined(couples.pairs, (couples.v, couples.u))
        found = inner.estimate(observations, both_ways, calibrated=True, work=work)
        found = limited(found, WeightKind("share", *KINDS["share"]))
        assert found.distribution is not None
        rest = 1 - observations.known.weights_of(pairs[1], pairs[0])
        follows = np.where(observations.known.find(*pairs) < 0, rest, np.nan)
        arcs = found.distribution
        is_upward = pairs[0] < pairs[1]

        def of_arcs(upward: np.ndarray) -> np.ndarray:
            shares = np.where(is_upward, upward[place], 1 - upward[place])
            return np.where(np.isnan(follows), shares, follows)

        def quantiles(levels: np.ndarray) -> np.ndarray:
            """The mean of an arc's own quantile, and of what that of its reverse implies."""
            both = []
            for is_second, level in ((~is_upward, levels), (is_upward, 1 - levels)):
                places = place + len(couples) * is_second
                all_levels = np.full(2 * len(couples), 0.5)
                all_levels[places] = level
                both.append(arcs.quantiles(all_levels)[places])
            return np.where(np.isnan(follows), (both[0] + 1 - both[1]) / 2, follows)

        def draw(randomness: Randomness) -> np.ndarray:
            there, back = np.split(arcs.draw(randomness), 2)
            return of_arcs(there if randomness.rng.random() < 0.5 else 1 - back)

        there, back = np.split(found.values, 2)
        return Estimates(of_arcs((there + 1 - back) / 2), Samples(quantiles, draw))

    def explain(
        self, inner: Model, observations: Observations, pair: Pairs, estimate: float, work: Work
    ) -> Account:
        known = observations.known
        if known.find(*pair) < 0 <= known.find(*pair[::-1]):
            return Account(0.5).brought_to(estimate, REVERSE)
        there, back = (explained(inner, observations, arc, work) for arc in (pair, pair[::-1]))
        account = there.within(0, 1).mixed_with(back.within(0, 1).scaled(-1, 1), 0.5)
        return account.closed(estimate)
