"""What a call asks: which pairs of which graph, and of which model."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np

from .._models.field import fit_field_model, fit_for
from .._models.protocol import Estimates, Fit, Model, Scope
from .._observations.edges import Pairs, joined, subset
from .._observations.observations import Observations
from .._observations.pairs import read_ebunch
from .._observations.reading import THE_GRAPH, observe, require_graph
from .._observations.settings import Settings
from .._observations.states import State
from .._runtime.parallel import Work
from .._support.errors import InputError, Option, named, shown, warn
from . import changes, notices
from .fitting import observe_for
from .results import fit_of, no_estimate

# An edge of the copy takes about 600 bytes.
MAX_PAIRS = 2_000_000  # when none are named
MAX_NEW_PAIRS = 10_000_000  # in ebunch, beyond the number of edges


@dataclass(frozen=True, eq=False)
class Question:
    observations: Observations
    pairs: Pairs
    model: Model | None  # None if an ensemble is still to be fitted
    effort: Hashable | None  # the edge attribute

    @property
    def is_uncertain(self) -> np.ndarray:
        """Which of the pairs' true weights are not known. With effort, none is."""
        return (self.observations.states(self.pairs) != State.MEASURED) | (self.effort is not None)

    def about(self, chosen: np.ndarray) -> Question:
        """The same question about only some of the pairs."""
        return replace(self, pairs=subset(self.pairs, chosen))

    def answer(self, rng: np.random.Generator, work: Work, *, calibrated: bool) -> Estimates:
        observations = self.observations
        if observations.unlisted == State.UNSURE and not calibrated:
            raise InputError(
                Option("absent", "unsure"),
                " needs calibration, so it cannot go with ",
                Option("calibrate", False),
                ".",
            )
        if not len(self.pairs[0]):
            return Estimates(np.empty(0))
        model = self.model
        if model is None:
            model = (
                fit_for(observations, self.pairs, rng, work)
                if calibrated
                else fit_field_model(observations, rng, work)
            )
            notices.of_context(model, observations, calibrated=calibrated)
        return model.estimate(observations, self.pairs, calibrated=calibrated, work=work)


def pose(
    G: nx.Graph, result: Any, *, ebunch: Any, weight: Hashable, settings: Settings
) -> Question:
    """Check everything that can be checked before a fit."""
    require_graph(G)
    fit = None if result is None else fit_of(result)
    is_stated = settings.absent_in(G) is not None
    scope: Scope
    if fit is None:
        observations = observe(G, weight, settings)
        scope = observations.all_pairs
    else:
        observations = observe_for(fit, G, weight, settings)
        _require_direction(fit, observations)
        scope = fit.model.scope(observations)
        is_stated |= fit.absent_was_stated

    if ebunch is None:
        pairs = _default_pairs(observations, scope)
    else:
        pairs = named_pairs(G, observations, scope, ebunch)
    notices.of_unsure(observations)
    if not is_stated:
        by_choice = ebunch is not None or (fit is not None and fit.absent is None)
        notices.of_filling(G, observations, pairs, by_choice=by_choice)
    observations = observations.asking(pairs)
    if fit is None:
        return Question(observations, pairs, None, settings.effort)
    changes.report(fit, G, observations, pairs, settings)
    return Question(observations, pairs, fit.model, fit.effort)


def _require_direction(fit: Fit, observations: Observations) -> None:
    if observations.directed != fit.directed:
        kinds = ("undirected", "directed")
        raise InputError(
            f"result is from a graph that is {kinds[fit.directed]}; "
            f"G is {kinds[observations.directed]}."
        )


def _default_pairs(observations: Observations, scope: Scope) -> Pairs:
    if observations.unlisted == State.MEASURED:
        edges = joined(observations.known.pairs, observations.gaps)
        return subset(edges, scope.covers(edges))
    if (count := scope.count_pairs()) > MAX_PAIRS:
        raise InputError(
            f"There are {count:,} pairs to estimate in ",
            THE_GRAPH,
            f"; the limit is {MAX_PAIRS:,} unless you name the pairs that you need, for example "
            "with ",
            Option("ebunch", text="ebunch=G.edges"),
            ".",
        )
    return observations.all_pairs.impossible.lacking(*scope.pairs())


def named_pairs(G: nx.Graph, observations: Observations, scope: Scope, ebunch: Any) -> Pairs:
    u, v = read_ebunch(observations.index, ebunch, G.number_of_edges() + MAX_NEW_PAIRS)
    for node, _ in observations.named(subset((u, v), u == v)):
        if not G.has_edge(node, node):  # the loops in ebunch=G.edges are passed over
            raise InputError(
                f"ebunch pairs {shown(node)} with itself; self-loops are not estimated."
            )
    pairs = observations.known.distinct(u, v)
    if (apart := observations.states(pairs) == State.IMPOSSIBLE).any():
        warn(
            f"{apart.sum():,} of the pairs in ",
            named("ebunch"),
            " could not meet, and get no estimate.",
        )
        pairs = subset(pairs, ~apart)
    if outside := next(observations.named(subset(pairs, ~scope.covers(pairs))), None):
        raise no_estimate(*outside, observations.directed)
    return pairs
