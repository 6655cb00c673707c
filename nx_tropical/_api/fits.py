"""What a result takes for granted, and reading a graph as a result needs it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import networkx as nx

from .._models.protocol import Fit, Model
from .._observations.attributes import is_missing
from .._observations.observations import Observations
from .._observations.reading import observe, require_graph
from .._observations.related import related_graphs
from .._observations.settings import Meaning, Settings
from .._observations.traits import trait_names
from .._support import checks
from .._support.errors import InputError, Option, named
from .results import fit_of


def read(G: nx.Graph, result: Any, settings: Settings) -> tuple[Observations, Fit | None]:
    """The observations, as the result needs them if there is one; and that result's fit."""
    if result is None:
        return observe(G, settings), None
    require_graph(G)
    return observe_for(fit_of(result), G, settings), fit_of(result)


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
            is_ensemble=True,
            is_unweighted=observations.is_unweighted,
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
        asked=meaning.asked if given.asked is not None or given.earlier.asked else None,
        absent_is_stated=is_told,
        stated_kind=meaning.stated_kind if given.weight_kind is not None else None,
    )


def _context(given: Settings) -> dict[str, tuple[Hashable, ...]]:
    return {
        "traits": tuple(map(str, trait_names(given.traits))),
        "related": tuple(related_graphs(given.related)),
        "effort": () if given.effort in (None, False) else (given.effort,),
    }


def require_plain(given: Settings) -> None:
    """Refuse the settings that the paper's methods cannot use."""
    if unusable := [named(name) for name, values in _context(given).items() if values]:
        ensemble = Option("ensemble", text="predict_edges(G), without a result")
        raise InputError(unusable[0], " does not apply to a TriFactorization. Use ", ensemble, ".")


def observe_for(fit: Fit, G: nx.Graph, given: Settings) -> Observations:
    """Read G as a fit needs it."""
    noted = {
        str(k): k for _, data in G.nodes(data=True) for k, x in data.items() if not is_missing(x)
    }
    traits = [noted[name] for name in fit.traits if name in noted]  # to see if they have changed
    is_bare = fit.meaning.is_unweighted or given.is_about_ties
    settings = replace(given, earlier=fit.meaning, traits=traits, allows_unweighted=is_bare)
    if fit.meaning.is_ensemble:
        _require_as_fitted(fit, G, given)
    else:
        require_plain(given)
        settings = replace(settings, effort=False)
    observations = observe(G, settings, order=fit.nodes)
    if observations.is_unweighted != fit.meaning.is_unweighted:
        has = ("has weights", "has no weights")
        raise InputError(
            f"result is from a graph that {has[fit.meaning.is_unweighted]}; "
            f"G {has[observations.is_unweighted]}."
        )
    if observations.directed != fit.directed:
        kinds = ("undirected", "directed")
        raise InputError(
            f"result is from a graph that is {kinds[fit.directed]}; "
            f"G is {kinds[observations.directed]}."
        )
    return observations


def _require_as_fitted(fit: Fit, G: nx.Graph, given: Settings) -> None:
    """What the user says again must be what the fit was told."""
    fitted = {"traits": fit.traits, "related": fit.related, "effort": (fit.meaning.effort,)}
    for name, values in _context(given).items():
        if values and set(values) != set(fitted[name]):
            raise InputError(
                named(name),
                " must be left out, or be as when result was fitted. Give it to tropical_ensemble.",
            )
    if given.effort is False and fit.meaning.effort is not None:
        raise checks.bad_argument("effort", False, "left out, or be given to tropical_ensemble")
    stated = given.weight_kind and given.kind_in(G)
    if (
        stated
        and fit.kind
        and {stated.name, fit.kind.name} not in ({stated.name}, {"amount", "count"})
    ):
        allowed = f"{fit.kind.name!r}, as when result was fitted, or be given to tropical_ensemble"
        raise checks.bad_argument("weight_kind", given.weight_kind, allowed)
