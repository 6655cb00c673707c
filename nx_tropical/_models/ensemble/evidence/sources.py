"""The sources of evidence that some observations offer beside their weights."""

from __future__ import annotations

from collections.abc import Sequence

from ...._observations.observations import Observations
from ...._observations.states import State
from ...protocol import Context
from .gathering import Source
from .likeness import network_places
from .related import RelatedSource
from .ties import TieSource
from .traits import TraitSource


def tie_sources(observations: Observations) -> list[Source]:
    """Without weightless ties, the known edges say all there is to say about which ties exist."""
    weightless = observations.marked(State.TIE)
    if not len(weightless[0]):
        return []
    known = observations.known
    ties = known.only(known[known.w != 0].pairs).plus(weightless, 1.0)
    return [TieSource(ties, network_places(ties))]


def context_sources(observations: Observations) -> list[Source]:
    traits = [TraitSource(trait) for trait in observations.traits if trait.is_informative]
    networks = [
        RelatedSource(related, network_places(related.known))
        for related in observations.related
        if related.known.w.any()
    ]
    return [*traits, *networks]


def context_of(sources: Sequence[Source]) -> Context:
    traits = [source.trait for source in sources if isinstance(source, TraitSource)]
    return *traits, *(source.related for source in sources if isinstance(source, RelatedSource))
