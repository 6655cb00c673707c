"""Which edges are missing, and which are doubtful."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from .._models.engine import presence_in
from .._models.links.chances import link_chances, zeros_are_sure
from .._models.links.fitting import ties_of
from .._models.links.likely import LIKELY, n_candidates
from .._models.links.model import Presence
from .._models.links.shortlist import shortlist
from .._models.protocol import Fit
from .._observations.attributes import Node
from .._observations.copies import drop_likely_edges, flag_edges, result_copy
from .._observations.counts import require_counts
from .._observations.edges import NO_PAIRS, Pairs, joined, subset
from .._observations.observations import Observations
from .._observations.pairs import Link
from .._observations.provenance import OBSERVED, PROBABILITY
from .._observations.settings import WEIGHT, Settings
from .._observations.states import State
from .._runtime.parallel import Work
from .._support import checks
from .._support.arguments import with_data_docs
from .._support.checks import Seed
from .._support.errors import InputError, Option, named, warn
from . import changes, notices
from .fits import read
from .question import MAX_NEW_PAIRS, MAX_PAIRS, as_named, named_pairs, require_ties
from .results import TropicalEnsemble


@with_data_docs
def predict_links(
    G: nx.Graph,
    ebunch: Iterable[Sequence[Node]] | None = None,
    *,
    top: int | None = None,
    result: TropicalEnsemble | None = None,
    missed: float | None = None,
    watched: float | None = None,
    asked: Iterable[Node] | None = None,
    weight: Hashable = WEIGHT,
    weight_kind: str | None = None,
    impossible: Iterable[Sequence[Node]] | None = None,
    traits: Iterable[Hashable] | None = None,
    related: Mapping[str, nx.Graph | str] | None = None,
    n_jobs: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> list[tuple[Node, Node, float]]:
    """Return the probability that each non-edge is an edge that was missed.

    Among counts it is that of being seen in as long a watch again, or by `watched`. In a survey
    the pairs are those of which nobody was `asked`.

    Parameters
    ----------
    G : NetworkX graph
        Never changed. It needs no weights, but they help. An edge of weight 0 says that a pair has
        no tie. With the node attribute ``bipartite``, only pairs across the sides are listed.
    ebunch : iterable of node pairs, optional
        The pairs to score. One that is an edge gets the probability that it would have if it were
        missing, so ``ebunch=G.edges`` finds doubtful edges. By default all non-edges and the
        NA cells of a matrix, up to 2,000,000.
    top : int, optional
        Only so many pairs, the likeliest first. It works on a graph of any size. Past 300,000
        non-edges, they are chosen from pairs that are up to three steps apart or join two hubs.
    result : TropicalEnsemble, optional
        A model fitted to the same graph, with or without weights.
    {data}
    weight : str or None
        The edge attribute that holds the weight. None takes every edge for a tie of one size.
    n_jobs, seed, progress
        As in :func:`predict_edges`.

    Returns
    -------
    list of (u, v, probability)
        In the order of `ebunch`, or else the likeliest first. With `missed`, the probabilities of
        all non-edges add up to the number of edges that it implies, whichever pairs are asked for.

    See Also
    --------
    predict_edges : A copy of the graph with the likeliest edges, or with estimated weights.

    Examples
    --------
    >>> G = nx.les_miserables_graph()
    >>> G.remove_edge("Bahorel", "Joly")
    >>> [set(link[:2]) for link in nxt.predict_links(G, top=5, seed=0)].count({"Bahorel", "Joly"})
    1
    """
    if top is not None:
        top = checks.integer("top", top)
    work = Work(checks.jobs(n_jobs), progress)
    rng = checks.generator(seed)
    observations, fit = read(G, result, Settings.of(locals()).for_ties())
    require_ties(observations)
    if observations.meaning.watched is not None:
        require_counts(observations)
    elif len(observations.known) and observations.kind.name == "count":
        observations = replace(observations, given_kind=replace(observations.kind, is_guess=False))
    scoring = Scoring.of(observations, fit, rng, work)
    if ebunch is None:
        pairs, chances = scoring.likeliest(top)
    else:
        pairs = _as_asked(observations, ebunch)
        chances = scoring.chances(pairs)
        if top is not None:
            pairs, chances = _ranked(pairs, chances, top)
    named_links = zip(observations.named(pairs), chances.tolist(), strict=True)
    return [Link((u, v, chance)) for (u, v), chance in named_links]


@dataclass(frozen=True, eq=False)
class Scoring:
    """The probabilities of one call."""

    observations: Observations
    presence: Presence | None  # that of a result
    rng: np.random.Generator
    work: Work

    @classmethod
    def of(
        cls, observations: Observations, fit: Fit | None, rng: np.random.Generator, work: Work
    ) -> Scoring:
        if fit is None:
            return cls(observations, None, rng, work)
        if not fit.meaning.is_ensemble:
            raise InputError("result must be from tropical_ensemble; factors rank no links.")
        changes.require_as_fitted(fit, observations, NO_PAIRS)
        return cls(observations, presence_in(fit.model), np.random.default_rng(0), work)

    def chances(self, pairs: Pairs) -> np.ndarray:
        on_fit = partial(notices.of_context, observations=self.observations)
        return link_chances(self.observations, pairs, self.rng, self.work, self.presence, on_fit)

    def likeliest(self, top: int | None) -> tuple[Pairs, np.ndarray]:
        ties = self.observations.as_ties()
        count = min(ties.n_unlisted, top or ties.n_unlisted)
        count *= not zeros_are_sure(self.observations)
        if count > (MAX_PAIRS if top is None else MAX_NEW_PAIRS):
            raise InputError(
                f"There are {count:,} pairs to list; the limit is {MAX_PAIRS:,}, or "
                f"{MAX_NEW_PAIRS:,} if you ask for them. Ask for the likeliest, for example with ",
                Option("top", 100),
                ".",
            )
        own = checks.side_stream(checks.side_stream(self.rng))
        pairs = shortlist(ties, ties_of(ties), count, own) if count else NO_PAIRS
        pairs = joined(pairs, ties.marked(State.UNKNOWN))
        return _ranked(pairs, self.chances(pairs), top or len(pairs[0]))


def with_likely_edges(G: nx.Graph, scoring: Scoring, ebunch: Any) -> nx.Graph:
    """A copy with the pairs of `ebunch`, or else with the ties that are more likely than not.

    With ``absent="unsure"`` it gets as many as were missed.
    """
    observations = scoring.observations
    require_ties(observations)
    if ebunch is not None:
        asked, given = named_pairs(observations, ebunch)
        pairs = ties_of(observations).lacking(*asked)
        chances = given.weights_of(*pairs)
        if (is_new := np.isnan(chances)).any():
            chances[is_new] = scoring.chances(subset(pairs, is_new))
    elif observations.meaning.absent_is_stated:
        pairs, chances = scoring.likeliest(max(round(observations.n_missed), 1))
    else:
        pairs, chances = scoring.likeliest(
            n_candidates(observations) if observations.asked is None else None
        )
        pairs, chances = subset(pairs, chances > LIKELY), chances[chances > LIKELY]
    H = result_copy(G, observations)
    if ebunch is None:
        drop_likely_edges(H)
    flag_edges(H, None)
    H.add_edges_from(
        (u, v, {PROBABILITY: chance, OBSERVED: False})
        for (u, v), chance in zip(observations.named(pairs), chances.tolist(), strict=True)
    )
    return H


def _ranked(pairs: Pairs, chances: np.ndarray, top: int) -> tuple[Pairs, np.ndarray]:
    order = np.argsort(-chances, kind="stable")[:top]
    return subset(pairs, order), chances[order]


def _as_asked(observations: Observations, ebunch: Any) -> Pairs:
    """In their order and with their repeats. The loops in ``ebunch=G.edges`` are passed over."""
    (u, v), _ = as_named(observations, ebunch)
    pairs = subset((u, v), u != v)
    if count := int(np.sum(~observations.all_pairs.crossing(pairs))):
        warn(
            f"{count:,} of the pairs in ",
            named("ebunch"),
            " could not meet or lie on one side, so their probability is 0.",
        )
    return pairs
