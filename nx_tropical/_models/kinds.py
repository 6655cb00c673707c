"""What each kind of weight brings to the engine. Nothing else in it asks what the kind is."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from .._observations.edges import Pairs
from .._observations.hiding import Split
from .._observations.kinds import WeightKind
from .._observations.observations import Observations
from .._observations.related import Related
from .._runtime.parallel import Work
from .accounts import Account
from .contests.model import fit_contests
from .contests.sampler import set_bouts_aside
from .distributions import (
    limited,
)
from .learners.abilities import Abilities
from .learners.geometry import Geometry, GeometryOfWaves
from .learners.learner import Baseline
from .learners.other_waves import OtherWaves
from .protocol import Estimates, Fitter, Model, Projection, explained
from .rates.fitting import fit_rates_of, set_aside
from .shares import Complement
from .triangles import Triangles

Proposal: TypeAlias = Callable[[Observations, list[Related], OtherWaves | None], list[Baseline]]


@dataclass(frozen=True, eq=False)
class Limits(Projection):
    """Clipping to the least and the largest weight of a kind."""

    kind: WeightKind

    def for_paths(self) -> Limits:
        """These limits without the guessed ones, since a path may outgrow any measured weight."""
        if not self.kind.is_guess:
            return self
        return Limits(replace(self.kind, least=-np.inf, largest=np.inf, floor=-np.inf))

    def apply(
        self, inner: Model, observations: Observations, pairs: Pairs, work: Work
    ) -> Estimates:
        return limited(inner.estimate(observations, pairs, calibrated=True, work=work), self.kind)

    def explain(
        self, inner: Model, observations: Observations, pair: Pairs, estimate: float, work: Work
    ) -> Account:
        account = explained(inner, observations, pair, work)
        return account.within(self.kind.least, self.kind.largest).closed(estimate)


class KindRules(NamedTuple):
    projection: Callable[[WeightKind], Projection] = Limits
    baselines: Proposal = lambda observations, related, others: []  # beside the common ones
    favourites: bool = False  # whether those are expected to nearly fit; held-out weights decide
    is_additive: bool = False  # whether the effects of two ends add up, even if no weight is signed
    has_trend: bool = True  # whether a regression may take a trend out of such weights
    has_scales: bool = True  # whether a node may have a level and a spread of its own
    fit_counts: Fitter = fit_rates_of  # the model for weights with effort
    thin: Callable[[Observations, float, np.random.Generator], Split] = set_aside  # its counts


def _abilities(
    observations: Observations, related: list[Related], others: OtherWaves | None
) -> list[Baseline]:
    return [Abilities(tuple(related))]


def _geometry(
    observations: Observations, related: list[Related], others: OtherWaves | None
) -> list[Baseline]:
    if others is not None:
        return [GeometryOfWaves(others)]
    return [] if observations.distances.has_only_far_pairs else [Geometry()]


RULES = {
    "share": KindRules(
        projection=lambda kind: Complement(),
        baselines=_abilities,
        is_additive=True,
        has_trend=False,
        has_scales=False,
        fit_counts=fit_contests,
        thin=set_bouts_aside,
    ),
    "distance": KindRules(
        projection=lambda kind: Triangles(),
        baselines=_geometry,
        favourites=True,
        has_trend=False,
        has_scales=False,
    ),
}


def rules_of(kind: WeightKind) -> KindRules:
    return RULES.get(kind.name, KindRules())


def projection_of(kind: WeightKind) -> Projection:
    return rules_of(kind).projection(kind)
