"""Related networks that carry their effort, and so are noisy too.

A regression on noisy rates is too flat. Each such network is replaced by its expected true rates,
which is known as regression calibration.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import networkx as nx
import numpy as np

from .._observations.attributes import numeric_attributes
from .._observations.edges import Edges, subset
from .._observations.observations import Observations
from .._observations.related import Related, related_graphs
from .._observations.settings import Settings
from .._runtime.parallel import Work
from .._support.errors import InputError
from .draws import drawn_weights
from .notices import EFFORT
from .question import pose


class Denoised(NamedTuple):
    related: Related
    stretches: np.ndarray  # (draws,): the slope of a draw of the true rates on the expected ones


def denoised(
    G: nx.Graph,
    observations: Observations,
    settings: Settings,
    count: int,
    rng: np.random.Generator,
    work: Work,
) -> dict[str, Denoised]:
    graphs = related_graphs(settings.related)
    found = {}
    for related in observations.related:
        H = graphs[related.name]
        attributes = [] if isinstance(H, str) else numeric_attributes(H)
        efforts = [name for name in (settings.effort, EFFORT) if name in attributes]
        if isinstance(H, str) or not efforts or not related.known.w.any():
            continue
        own = H.subgraph(node for node in H if node in G).copy()
        own_settings = Settings(
            absent="unknown" if related.lists_all else "zero",
            effort=efforts[0],
            weight=settings.weight if settings.weight in attributes else "weight",
        )
        try:
            found[related.name] = _expected(
                own, own_settings, related, observations, count, rng, work
            )
        except InputError as error:
            raise InputError(f"In the related network {related.name!r}: ", error.message) from None
    return found


def _expected(
    H: nx.Graph,
    settings: Settings,
    related: Related,
    observations: Observations,
    count: int,
    rng: np.random.Generator,
    work: Work,
) -> Denoised:
    """Its model knows the other predictors, or these would take up a part of its effect."""
    question = pose(H, None, ebunch=None, settings=settings).for_draws()
    own = question.observations
    place = np.array([observations.index[node] for node in own.nodes])
    own = replace(
        own,
        traits=tuple(replace(trait, values=trait.values[place]) for trait in observations.traits),
        related=tuple(each.among(place) for each in observations.related if each is not related),
        context_is_forced=True,
    )
    u, v = subset(question.pairs, own.efforts_of(question.pairs) > 0)
    question = replace(question, observations=own, pairs=(u, v))
    estimates = question.answer(rng, work, calibrated=True)
    deviations = estimates.values - estimates.values.mean()
    deviations /= np.sum(deviations**2) or 1.0
    draws = drawn_weights(question, estimates.uncertainty, count, rng)
    slopes = np.array([np.sum(deviations * draw) for draw in draws])
    known = Edges.summed(observations.known.n, own.directed, place[u], place[v], estimates.values)
    return Denoised(replace(related, known=known, lists_all=True), np.exp(slopes - slopes.mean()))
