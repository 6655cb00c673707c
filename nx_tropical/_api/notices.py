"""What a call says of its data and its arguments: facts as warnings, and ambiguities as errors."""

from __future__ import annotations

import logging

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._models.contests.sampler import counts_bouts
from .._models.links.model import Presence
from .._models.protocol import FactorUse, Model, Scope
from .._observations.distances import shortcuts
from .._observations.effort import EFFORT
from .._observations.exposure import Level, exposure_of
from .._observations.kinds import Reverse
from .._observations.observations import Observations
from .._observations.states import State
from .._support.errors import InputError, Message, Option, counted, named, shown, warn

FEW = 10  # estimates that a user may well have measured and typed in


def of_observations(observations: Observations) -> None:
    """What every call that learns from the weights says of them."""
    if observations.kind.is_guess:
        name = observations.kind.name
        guess = Message("The kind of weight is guessed: ", Option("weight_kind", name), ".")
        logging.getLogger("nx_tropical").info(guess)
    if len(observations.overwritten[0]) > len(observations.known) / 20 + FEW:
        raise InputError(
            f"{len(observations.overwritten[0]):,} estimates have been changed since they were "
            "made. If they are measurements now, set their 'observed' to True. If they were only "
            "rounded or rescaled, start again from the measured network."
        )
    _of_bouts(observations)
    if observations.kind.is_distance:
        _of_distances(observations)
    else:
        _of_wild_weights(observations)
    _of_unsure(observations)


def _of_distances(observations: Observations) -> None:
    """Where the routes agree with a wild distance, it is that of a remote place."""
    table = observations.distances
    mistyped = table.mistyped
    bounds = table.routes.lower(*mistyped.pairs), table.routes.upper(*mistyped.pairs)
    for (u, v), weight, low, high in zip(
        observations.named(mistyped.pairs), mistyped.w, *bounds, strict=True
    ):
        warn(
            f"Edge ({shown(u)}, {shown(v)}) has the distance {weight:g}, but the others put it "
            f"between {low:.4g} and {high:.4g}. It is kept, and set aside in the fit. If it is "
            "mistyped, correct it."
        )
    if table.is_metric:
        return
    _of_wild_weights(observations)
    if not observations.kind.is_guess:
        beaten = shortcuts(table.edges, table.routes)
        u, v = next(observations.named(beaten.pairs))
        warn(
            "The weights speak against ",
            Option("weight_kind", "distance"),
            f": a route is shorter than {counted(len(beaten), 'edge')}, such as ({shown(u)}, "
            f"{shown(v)}). So routes are evidence only, and estimates may break the triangle "
            "inequality too.",
        )


def _of_wild_weights(observations: Observations) -> None:
    is_wild = observations.known.w != observations.winsorised.w
    if not is_wild.any():
        return
    wild = observations.known[is_wild]
    u, v = next(observations.named(wild.pairs))
    learned = observations.winsorised.w[is_wild][0]
    more = f", as do {len(wild) - 1:,} more edges" if len(wild) > 1 else ""
    warn(
        f"Edge ({shown(u)}, {shown(v)}) has the weight {wild.w[0]:g}{more}, far beyond all others. "
        f"It is kept, but models learn from it as if it were {learned:g}. "
        "If it is mistyped, correct it; if it is a code for unknown, remove it."
    )


def _of_bouts(observations: Observations) -> None:
    are_contests = observations.has_effort and observations.kind.reverse == Reverse.COMPLEMENT
    if are_contests and not counts_bouts(observations):
        raise InputError(
            "For shares of wins, ",
            named("effort"),
            f" is each pair's number of bouts, and {shown(observations.meaning.effort)} does not "
            "look like that. Give the bouts, or say ",
            Option("effort", False),
            ".",
        )


def of_factors(use: FactorUse) -> None:
    if not use.shares.any():
        warn(
            "The result's factors went unused, since they did not lower the error on weights that "
            f"were held out. The estimates come from {use.instead}, and the factors' own values "
            "are in 'factor_weight'."
        )


def of_sets(observations: Observations, scope: Scope) -> None:
    gaps = observations.gaps
    if left := int(np.sum(~scope.covers(gaps))):
        warn(
            f"{counted(left, 'edge')} within a set or outside the sets will stay without a weight, "
            "which NetworkX takes for 1. To estimate such edges, leave out ",
            Option("calibrate", False),
            ".",
        )


def of_negative_lengths(observations: Observations, values: np.ndarray) -> None:
    could_be_routed = observations.has_lengths and np.all(observations.known.w >= 0)
    if could_be_routed and (count := np.sum(values < 0)):
        warn(
            f"{count:,} of the raw values are negative, and Dijkstra's method fails on such "
            "lengths. Leave out ",
            Option("calibrate", False),
            " to get distances.",
        )


def _of_unsure(observations: Observations) -> None:
    if observations.unlisted != State.UNSURE:
        return
    zeros = int(np.sum(observations.known.w == 0))
    subject = Option("absent", "unsure")
    kept = (
        f" The {zeros:,} edges of weight 0 are measurements; remove those that may be missed ties."
    )
    if zeros and observations.has_effort:
        kept = " With effort, the interval of each zero already says what may have been missed."
    if not observations.n_unlisted:
        warn(subject, " has no effect, since every pair is an edge.", kept * bool(zeros))
    elif zeros and not observations.has_effort:
        warn(subject, " is about non-edges only.", kept)


def of_unmarked_sides(observations: Observations) -> None:
    """A tree or a grid has two colours by chance. With many cycles it is no chance."""
    edges = observations.listed
    n_cycles = len(edges.undirected()) - edges.n + 1
    if observations.sides is not None or n_cycles < edges.n:
        return
    u, v = edges.pairs
    cover = sparse.coo_array(
        (np.ones(2 * len(u)), (np.r_[u, v], np.r_[v, u] + edges.n)), shape=(2 * edges.n,) * 2
    )
    _, component = connected_components(cover, directed=False)
    if (component[: edges.n] != component[edges.n :]).all():  # no cycle is odd
        warn(
            "Every edge joins one set of nodes to another, as in a two-mode network, but pairs "
            "within a set are estimated too. To leave them out, give the nodes of the two sets the "
            "attribute bipartite=0 and bipartite=1."
        )


def of_context(
    model: Model | Presence,
    observations: Observations,
    *,
    calibrated: bool = True,
    in_series: bool = False,
) -> None:
    """Name the traits and related networks that a fit has left out."""
    if not calibrated:
        if observations.traits or observations.related:
            subject = named("traits" if observations.traits else "related")
            warn(subject, " has no effect with ", Option("calibrate", False), ".")
        return
    useless = "is not used, since it did not lower the error on weights that were held out."
    for trait in observations.traits:
        if not trait.is_informative:
            what = (
                "is the same for all nodes"
                if np.nanstd(trait.values) == 0
                else "is text that differs for every node"
            )
            warn(f"The trait {trait.name!r} is not used, since it {what}.")
        elif not model.uses(trait.label):
            warn(f"The trait {trait.name!r} {useless}")
    for related in observations.related:
        if model.uses(related.label):
            continue
        network = f"The related network {related.name!r}"
        if related.known.w.any() or (related.profile is not None and not in_series):
            warn(f"{network} {useless}")
        elif related.profile is not None:
            warn(f"{network} is not used: a series takes only ties among its own individuals.")
        else:
            warn(f"{network} is not used, since it has no tie that sets a node of ours apart.")


def of_unmeasured_classes(observations: Observations) -> None:
    """Practice hides nodes among others of their class, so it cannot show how a class differs."""
    categories = [trait for trait in observations.traits if trait.categorical]
    if not categories:
        return
    is_measured = exposure_of(observations).levels.max(axis=0) >= Level.SHY
    for trait in categories:
        is_unlike = ~np.isnan(trait.values) & ~np.isin(trait.values, trait.values[is_measured])
        sizes = np.bincount(trait.values[is_unlike].astype(int), minlength=1)
        if sizes.max() > 1:
            warn(
                f"No weight is known of the {sizes.max():,} nodes whose {trait.name!r} is "
                f"{shown(trait.levels[sizes.argmax()])}. They are estimated as if they were like "
                "the others."
            )


def of_draws(observations: Observations, n_uncertain: int, *, expects_doubt: bool = True) -> None:
    if observations.has_unread_effort and expects_doubt:
        raise InputError(
            "The edges have an 'effort', and it is not plain whether the weights are rates per "
            "effort. If they are, say ",
            Option("effort", EFFORT),
            "; to take them as exact, say ",
            Option("effort", False),
            ".",
        )
    if (
        observations.has_effort
        and observations.groups is None
        and observations.sightings is not None
    ):
        warn(
            "The groups behind these sightings are gone, or no longer fit the weights, so the "
            "draws rest on the counts alone."
        )
    elif not n_uncertain and expects_doubt:
        warn(
            "Every weight is taken as exact, so all draws are the same. Say how much was observed "
            "with ",
            Option("effort"),
            ", or that ties may have been missed with ",
            Option("absent", "unsure"),
            ".",
        )


def of_seed() -> None:
    warn(named("seed"), " has no effect here, since the result was fitted with its own.")
