"""Why a stack gives a pair its estimate.

Each feature departs from its mean over random pairs. What all pairs of the two ends share is due to
those ends, and the rest to what the feature is about. The stack is then asked again with those
departures switched on in turn.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._observations.edges import Edges, Pairs, subset
from ..._observations.observations import Observations
from ..accounts import ENDS, FACTORS, PARTNERS, REVERSE, Account, by_shapley
from ..learners.features import Features, source_of
from ..learners.learner import Case, Source, Training
from ..stack.stack import Stack

SIDE = 48  # random nodes for each end, and so many random pairs twice over


class Background(NamedTuple):
    """The pair, pairs that keep its first end, pairs that keep its second, and random pairs."""

    pairs: Pairs
    has_weights: tuple[bool, bool]  # for each end

    @classmethod
    def around(cls, pair: Pairs, observations: Observations, edges: Edges) -> Background:
        """The other ends are those of known pairs, as in the rows that the stack learned from."""
        rng = np.random.default_rng(0)
        [u], [v] = pair
        like = edges[rng.integers(len(edges), size=4 * SIDE)]
        is_turned = np.zeros(len(like), bool) if edges.directed else rng.random(len(like)) < 0.5
        if observations.sides is not None and not edges.directed:
            is_turned = observations.sides[like.u] != observations.sides[u]
        a, b = np.where(is_turned, like.v, like.u), np.where(is_turned, like.u, like.v)

        def others(nodes: np.ndarray, otherwise: int) -> np.ndarray:
            return np.resize(np.r_[nodes[(nodes != u) & (nodes != v)], otherwise], SIDE)

        first = np.r_[u, np.full(SIDE, u), others(a, u), a[2 * SIDE :]]
        second = np.r_[v, others(b, v), np.full(SIDE, v), b[2 * SIDE :]]
        degrees = edges.role_sums(1.0)
        return cls((first, second), (bool(degrees[0, u]), bool(degrees[1, v])))

    def split(self, column: np.ndarray) -> tuple[float, float, float]:
        """A feature's usual value, what the ends' known weights add, and the rest."""
        own, with_u, with_v, usual = map(
            np.mean, np.split(column.astype(float), [1, 1 + SIDE, 1 + 2 * SIDE])
        )
        ends = self.has_weights[0] * (with_u - usual) + self.has_weights[1] * (with_v - usual)
        return float(usual), float(ends), float(own - usual - ends)


def account_of(
    features: Features,
    background: Background,
    stacks: list[Stack],
    sources: Sequence[Source],
    trainings: list[Training],
) -> Account:
    by_name = {source.name: source for source in sources}
    case = Case(subset(background.pairs, slice(1)), trainings)
    usual = np.empty(len(features))
    departures: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(features)))
    for k, (name, column) in enumerate(features.items()):
        usual[k], ends, rest = background.split(column)
        if (source := by_name.get(source_of(name))) is None:
            causes = {ENDS: ends, _topic(source_of(name)): rest}
        else:
            causes = source.causes(name, ends, rest, case)
        for topic, amount in causes.items():
            departures[topic][k] += amount
    table = np.array(list(departures.values()))

    def value_of(are_in: np.ndarray) -> np.ndarray:
        rows = usual + np.einsum("ij,jk->ik", are_in, table)
        given = dict(zip(features, rows.T.astype(np.float32), strict=True))
        return np.asarray(np.mean([stack.estimate(given)[0] for stack in stacks], axis=0))

    return by_shapley(list(departures), value_of)


def _topic(source: str) -> str:
    """The part that the members or the surroundings speak for, by a feature's source."""
    if source == REVERSE:
        return REVERSE
    return FACTORS if source else PARTNERS
