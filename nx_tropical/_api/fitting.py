"""From the user's settings to a fit, and from a fit back to the settings that it stands for."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

import networkx as nx

from .._models.protocol import Fit, Model
from .._observations.observations import Observations
from .._observations.pairs import impossible_in, node_pairs
from .._observations.reading import observe
from .._observations.related import related_graphs
from .._observations.settings import Settings, has_written_zeros
from .._observations.states import NON_EDGES, State
from .._observations.traits import trait_names
from .._support import checks
from .._support.errors import InputError, Option, named, warn


def described(model: Model, G: nx.Graph, observations: Observations, settings: Settings) -> Fit:
    efforts = observations.effort
    return Fit(
        model=model,
        nodes=observations.nodes,
        directed=observations.directed,
        absent=next(name for name, state in NON_EDGES.items() if state == observations.unlisted),
        absent_was_stated=settings.absent_in(G) is not None,
        missed=observations.missed if observations.unlisted == State.UNSURE else None,
        impossible=observations.marked(State.IMPOSSIBLE),
        effort=settings.effort,
        efforts=None if efforts is None else replace(observations.known, w=efforts),
        traits=tuple(trait.name for trait in observations.traits),
        related=tuple(related.name for related in observations.related),
    )


def _context(given: Settings) -> dict[str, tuple[Hashable, ...]]:
    return {
        "traits": tuple(map(str, trait_names(given.traits))),
        "related": tuple(related_graphs(given.related)),
        "effort": () if given.effort is None else (given.effort,),
    }


def require_plain(given: Settings, G: nx.Graph) -> None:
    """Refuse the settings that the paper's methods cannot use."""
    unusable = [named(name) for name, values in _context(given).items() if values]
    if given.absent_in(G) == "unsure":
        unusable.append(Option("absent", "unsure"))
    if unusable:
        ensemble = Option("ensemble", text="predict_edges(G), without a result")
        raise InputError(unusable[0], " does not apply to a TriFactorization. Use ", ensemble, ".")


def observe_for(fit: Fit, G: nx.Graph, weight: Hashable, given: Settings) -> Observations:
    """Read G as a fit needs it. The pairs that were impossible then still are."""
    settings = _settings_for(fit, G, given)
    if len(fit.impossible[0]):
        earlier = [(fit.nodes[u], fit.nodes[v]) for u, v in zip(*fit.impossible, strict=True)]
        now = (
            impossible_in(G)
            if given.impossible is None
            else node_pairs(given.impossible, "impossible")
        )
        settings = replace(settings, impossible=[*now, *earlier])
    return observe(G, weight, settings, order=fit.nodes)


def _settings_for(fit: Fit, G: nx.Graph, given: Settings) -> Settings:
    """What the user says again must be what the fit was told."""
    if fit.absent is None:
        require_plain(given, G)
        return given
    fitted = {"traits": fit.traits, "related": fit.related, "effort": (fit.effort,)}
    for name, values in _context(given).items():
        if values and set(values) != set(fitted[name]):
            raise InputError(
                named(name),
                " must be left out, or be as when result was fitted. Give it to tropical_ensemble.",
            )
    # "unknown" was the default once, and a result with zeros has always overruled it.
    allowed = {fit.absent, "unknown"} if fit.absent == "zero" else {fit.absent}
    if given.absent is not None and given.absent_in(G) not in allowed:
        raise checks.bad_argument(
            "absent", given.absent, f"{fit.absent!r}, as when result was fitted"
        )
    if given.absent is not None and given.absent_in(G) != fit.absent:
        warn(
            "Non-edges are taken as when the result was fitted, with ",
            Option("absent", fit.absent),
            ".",
        )
    keeps_zeros = has_written_zeros(G) and not given.fills_written_zeros
    absent = "zero" if keeps_zeros and not fit.absent_was_stated else fit.absent
    missed = fit.missed if given.missed is None else given.missed
    return replace(
        given, absent=absent, missed=missed, traits=None, related=None, effort=fit.effort
    )
