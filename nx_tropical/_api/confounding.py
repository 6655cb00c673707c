"""Biases that the watching brings to a regression: unequal sightings, absences and noisy rates."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._inference.jackknife import Design
from .._inference.permutations import permuted_weights
from .._inference.pooling import regressed
from .._observations.attributes import numeric_attributes
from .._observations.edges import Edges, subset
from .._observations.effort import EFFORT
from .._observations.observations import Observations
from .._observations.reading import observe
from .._observations.related import Related, related_graphs
from .._observations.settings import Settings
from .._runtime.parallel import Work
from .._support.errors import InputError, Option
from .draws import as_graphs, drawn_weights
from .measure_intervals import by_key
from .question import Question, pose

Measure = Callable[[nx.Graph], Any]
CONTROL = Option("control", "sightings")
NO_CONTROL = Option("control", "none")
LEVEL = 0.05  # the p-value under which a predictor goes with something
MOST_PAIRS = 200_000  # of the even network on which a measure is tried


def _going_with(design: Design, values: np.ndarray) -> str:
    effects = regressed(design, [values], 1 - LEVEL).effects
    return " and ".join(repr(name) for name, effect in effects.items() if effect.p_value < LEVEL)


def require_equal_sightings(observations: Observations, rows: np.ndarray, design: Design) -> None:
    seen = observations.sightings
    if (
        seen is not None
        and (seen[rows] >= 0).all()
        and (terms := _going_with(design, np.sqrt(seen[rows])))
    ):
        raise InputError(
            f"{terms} goes with how often an individual was seen. Sightings cannot tell being seen "
            "less from being less sociable, so choose. ",
            CONTROL,
            " gives the effect beyond that, and also removes a real difference in gregariousness. ",
            NO_CONTROL,
            " gives the whole effect, which may come from the watching.",
        )


def require_equal_chances(
    G: nx.Graph, observations: Observations, measure: Measure, rows: np.ndarray, design: Design
) -> None:
    """The measure is tried on a network in which all who could meet are equally close."""
    everyone = observations.all_pairs
    partners = everyone.partners().sum(axis=0)[rows].astype(float)
    if not len(everyone.impossible) or not (terms := _going_with(design, partners)):
        return
    if everyone.count_pairs() <= MOST_PAIRS:
        pairs = observations.known.distinct(*everyone.pairs())
        even = np.full(len(pairs[0]), np.abs(observations.known.w).mean() or 1.0)
        [H] = as_graphs(G, Question.of(observations, pairs), iter([even]))
        found = by_key(measure(H))
        values = np.array([found.get(observations.nodes[row], np.nan) for row in rows], float)
        if np.isfinite(values).all() and not _going_with(design, values):
            return
    raise InputError(
        f"{terms} goes with the number of partners that an individual could not meet. In a sum "
        "such as the strength those count as 0, which makes a false effect. Use the mean weight "
        "instead: the strength over the number of partners that it could meet. To test the sum all "
        "the same, say ",
        NO_CONTROL,
        ".",
    )


def beyond_chance(
    G: nx.Graph, observations: Observations, measure: Measure, count: int, rng: np.random.Generator
) -> Mapping[Hashable, float]:
    """Each individual's measure as observed, less its mean over permutations of the groups."""
    if observations.groups is None or observations.effort is None:
        raise InputError(
            CONTROL,
            " needs the groups behind the weights, as association_network and read_network keep "
            "them. This network has none, or its weights have been changed since.",
        )
    known = observations.known
    question = Question.of(observations, known.pairs)
    observed = by_key(measure(next(as_graphs(G, question, iter([known.w])))))
    permuted = permuted_weights(observations.groups, known.pairs, observations.effort, count, rng)
    by_chance = [by_key(measure(H)) for H in as_graphs(G, question, permuted)]
    return {
        node: float(value)
        - np.array([found.get(node, np.nan) for found in by_chance], float).mean()
        for node, value in observed.items()
    }


class Denoised(NamedTuple):
    related: Related
    stretches: np.ndarray  # (draws,): the slope of a draw of the true rates on the expected ones


def denoised(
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
        own = H.subgraph(node for node in H if node in observations.index).copy()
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
    question = pose(observe(H, settings), None, None, rng, work).for_draws()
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
    draws = drawn_weights(question, estimates.distribution, count, rng)
    slopes = np.array([np.sum(deviations * draw) for draw in draws])
    known = Edges.summed(observations.known.n, own.directed, place[u], place[v], estimates.values)
    return Denoised(replace(related, known=known, lists_all=True), np.exp(slopes - slopes.mean()))
