"""The learners that some observations get: the common ones, and those of their kind and context."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..._observations.edges import Edges
from ..._observations.observations import Observations
from ..._observations.panel import Panel
from ..._observations.profiles import Profile
from ..._observations.related import Related
from ..._observations.states import State
from ..._observations.traits import Trait
from ..gap_patterns import Information
from ..kinds import rules_of
from ..protocol import Context
from ..scales import Scales
from .geometry import FarRoutes, FarRoutesOfWaves
from .learner import Baseline, Learner, Source
from .likeness import network_places
from .low_rank import LowRankSource
from .neighbourhoods import Surroundings
from .other_waves import AsInOtherWaves, OtherWaves
from .profiles import ProfileSource
from .regression import PairRegression, informative
from .related import InOwnScales, InProportion, RelatedSource, goes_with_scores, is_alike
from .table import TableRegression
from .ties import TieSource
from .traits import TraitSource

#: The stack learns the scale by blending these. The first suited most of the studies that we tried.
POWERS = (0.25, 0.0)
POWERS_FOR_RELATED = (0.5, 1.0)  # more, since two networks may be in proportion or differ by a sum
#: Edges. Past that, the stages have enough rows to do without further powers, and in a one-mode
#: network without low-rank models. One fold is enough to tell whether members pay.
TRIAL_GRAPH = 30_000


@dataclass(frozen=True, eq=False)
class Learners:
    """The learners of one fit, apart from its members."""

    general: tuple[Source, ...]
    of_whole_waves: tuple[Source, ...]
    of_far_pairs: tuple[Source, ...]
    on_trial: tuple[str, ...]  # the names of those that stay only if they lower the error
    favourites: tuple[str, ...]  # the names of the baselines that may nearly fit

    @property
    def sources(self) -> tuple[Source, ...]:
        return *self.general, *self.of_whole_waves, *self.of_far_pairs

    def able(self, information: Information, members: Sequence[Learner]) -> list[Learner]:
        """The learners that can tell something about the pairs of a pattern."""
        if information == Information.OTHER_WAVES:
            return [*self.of_whole_waves]
        if information == Information.ROUTES:
            return [*self.of_far_pairs]
        if information == Information.ALL:
            return [*members, Surroundings(), *self.general]
        mute = (LowRankSource, TieSource) if information == Information.LOST else LowRankSource
        return [Surroundings(), *(each for each in self.general if not isinstance(each, mute))]


def learners_for(observations: Observations, edges: Edges, scales: Scales | None) -> Learners:
    """The learners for `edges`, which are the weights to learn from in the ensemble's units."""
    sides = observations.sides
    low_rank = [LowRankSource()] if len(edges) <= TRIAL_GRAPH or sides is not None else []
    context = context_sources(observations)
    # In a one-mode network, what two ends' traits have in common is the trait source's to find.
    descriptors = [
        each
        for each in context_of(context)
        if isinstance(each, Profile) or (isinstance(each, Trait) and sides is not None)
    ]
    table = None
    if scales is not None or not isinstance(observations, Panel):
        table = TableRegression.learn(edges, descriptors, sides, signed=observations.kind.is_signed)
    rules = rules_of(observations.kind)
    first_power = 1.0 if observations.kind.is_signed or rules.is_additive else POWERS[0]
    related = [each for each in observations.related if each.known.w.any()]
    # A test of gains overlooks a network that foretells only the few heaviest ties.
    alike = [each for each in related if not observations.kind.is_signed and is_alike(edges, each)]
    if not observations.context_is_forced:
        useful = informative(edges, first_power, related)
        related = [each for each in related if each in useful or each in alike]
    others = OtherWaves.learn(observations, edges) if isinstance(observations, Panel) else None
    proposed = [*([others] if others else []), *rules.baselines(observations, related, others)]
    common = _common_baselines(observations, edges, related, first_power)
    if scales is not None:
        common += [
            InOwnScales(each, scales.is_scaled)
            for each in observations.related
            if goes_with_scores(edges, each, scales)
        ]
    copies = [each for each in common if isinstance(each, InProportion)]
    tables = [table] if table else []
    return Learners(
        general=(*low_rank, *tie_sources(observations), *context, *tables, *proposed, *common),
        of_whole_waves=(AsInOtherWaves(others),) if others else (),
        of_far_pairs=_far_routes(observations, edges, others),
        on_trial=() if observations.context_is_forced else tuple(each.name for each in context),
        favourites=tuple(each.name for each in (*proposed * rules.favourites, *copies)),
    )


def _common_baselines(
    observations: Observations, edges: Edges, related: list[Related], first_power: float
) -> list[Baseline]:
    powers = [first_power]
    is_small = len(edges) <= TRIAL_GRAPH and not isinstance(observations, Panel)
    if first_power == POWERS[0] and is_small:
        powers += POWERS[1:] + (POWERS_FOR_RELATED if related else ())
    baselines: list[Baseline] = [PairRegression.learn(edges, power, related) for power in powers]
    if not observations.kind.is_signed:
        baselines += [InProportion(each) for each in related if is_alike(edges, each)]
    return baselines


def _far_routes(
    observations: Observations, edges: Edges, others: OtherWaves | None
) -> tuple[Source, ...]:
    if not observations.has_far_pairs:
        return ()
    related = tuple(each for each in observations.related if is_alike(edges, each))
    return (FarRoutesOfWaves(related, others) if others else FarRoutes(related),)


def tie_sources(observations: Observations) -> list[Source]:
    """A learner of which ties exist, unless the known edges are all the ties there are."""
    weightless = observations.marked(State.TIE)
    if not len(weightless[0]):
        return []
    known = observations.known
    ties = known.only(known[known.w != 0].pairs).plus(weightless, 1.0)
    return [TieSource(ties, network_places(ties))]


def context_sources(observations: Observations) -> list[Source]:
    traits = [
        TraitSource(trait.on(observations.sides))
        for trait in observations.traits
        if trait.is_informative
    ]
    networks = [
        RelatedSource(related, network_places(related.known))
        for related in observations.related
        if related.known.w.any()
    ]
    profiles = [ProfileSource(each.profile) for each in observations.related if each.profile]
    return [*traits, *networks, *profiles]


def context_of(sources: Sequence[Source]) -> Context:
    traits = [source.trait for source in sources if isinstance(source, TraitSource)]
    networks = [source.related for source in sources if isinstance(source, RelatedSource)]
    profiles = [source.profile for source in sources if isinstance(source, ProfileSource)]
    return *traits, *networks, *profiles
