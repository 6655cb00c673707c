"""From observations to a fit, and from a fit back to the settings that it stands for."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

import networkx as nx

from .._models.protocol import Fit, Model
from .._observations.observations import Observations
from .._observations.reading import observe
from .._observations.related import related_graphs
from .._observations.settings import Meaning, Settings
from .._observations.traits import trait_names
from .._support import checks
from .._support.errors import InputError, Option, named


def described(model: Model, observations: Observations) -> Fit:
    """For a model that has learned all that it needs, so that later calls are bound by it."""
    efforts = observations.effort
    return Fit(
        model=model,
        nodes=observations.nodes,
        directed=observations.directed,
        meaning=replace(
            observations.meaning,
            by_shortest=observations.meaning.by_shortest or observations.kind.is_distance,
            is_binding=True,
        ),
        kind=observations.kind,
        efforts=None if efforts is None else replace(observations.known, w=efforts),
        traits=tuple(trait.name for trait in observations.traits),
        related=tuple(related.name for related in observations.related),
    )


def passed_on(observations: Observations, given: Settings) -> Meaning:
    """What one of the three steps was told. The next reads the graph's attributes for itself."""
    meaning = observations.meaning
    is_told = given.absent is not None or given.earlier.absent_is_stated
    return replace(
        meaning,
        absent=meaning.absent if is_told else "unknown",
        absent_is_stated=is_told,
        stated_kind=meaning.stated_kind if given.weight_kind is not None else None,
    )


def _context(given: Settings) -> dict[str, tuple[Hashable, ...]]:
    return {
        "traits": tuple(map(str, trait_names(given.traits))),
        "related": tuple(related_graphs(given.related)),
        "effort": () if given.effort is None else (given.effort,),
    }


def require_plain(given: Settings, G: nx.Graph | None = None) -> None:
    """Refuse the settings that the paper's methods cannot use, and perhaps those of a graph."""
    unusable = [named(name) for name, values in _context(given).items() if values]
    if given.absent_in(nx.Graph() if G is None else G) == "unsure":
        unusable.append(Option("absent", "unsure"))
    if unusable:
        ensemble = Option("ensemble", text="predict_edges(G), without a result")
        raise InputError(unusable[0], " does not apply to a TriFactorization. Use ", ensemble, ".")


def observe_for(fit: Fit, G: nx.Graph, given: Settings) -> Observations:
    """Read G as a fit needs it."""
    settings = replace(given, earlier=fit.meaning, traits=None, related=None)
    if fit.meaning.is_binding:
        _require_as_fitted(fit, G, given)
    else:
        require_plain(replace(given, earlier=fit.meaning), G)
    return observe(G, settings, order=fit.nodes)


def _require_as_fitted(fit: Fit, G: nx.Graph, given: Settings) -> None:
    """What the user says again must be what the fit was told."""
    fitted = {"traits": fit.traits, "related": fit.related, "effort": (fit.meaning.effort,)}
    for name, values in _context(given).items():
        if values and set(values) != set(fitted[name]):
            raise InputError(
                named(name),
                " must be left out, or be as when result was fitted. Give it to tropical_ensemble.",
            )
    stated = given.weight_kind and given.kind_in(G)
    if stated and fit.kind and stated.name != fit.kind.name:
        allowed = f"{fit.kind.name!r}, as when result was fitted, or be given to tropical_ensemble"
        raise checks.bad_argument("weight_kind", given.weight_kind, allowed)
