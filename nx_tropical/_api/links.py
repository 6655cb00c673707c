"""Which edges are missing, and which are doubtful."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from .._models.links.fitting import fit_presence, ties_of
from .._models.links.likely import likely_ties
from .._models.links.model import Presence
from .._models.links.shortlist import shortlist
from .._models.links.unmeasured import unmeasured_chances
from .._observations.attributes import Node
from .._observations.copies import drop_likely_edges, flag_edges, result_copy
from .._observations.edges import NO_PAIRS, Pairs, joined, subset
from .._observations.observations import Observations
from .._observations.pairs import Link
from .._observations.provenance import OBSERVED, PROBABILITY
from .._observations.reading import THE_GRAPH, observe
from .._observations.settings import WEIGHT, Settings
from .._observations.states import State
from .._runtime.parallel import Work
from .._support import checks
from .._support.arguments import with_data_docs
from .._support.checks import Seed
from .._support.errors import InputError, Option, named, warn
from . import notices
from .question import MAX_NEW_PAIRS, MAX_PAIRS, as_named, named_pairs


@with_data_docs
def predict_links(
    G: nx.Graph,
    ebunch: Iterable[Sequence[Node]] | None = None,
    *,
    top: int | None = None,
    missed: float | None = None,
    weight: Hashable = WEIGHT,
    impossible: Iterable[Sequence[Node]] | None = None,
    traits: Iterable[Hashable] | None = None,
    related: Mapping[str, nx.Graph | str] | None = None,
    n_jobs: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> list[tuple[Node, Node, float]]:
    """Return the probability that each non-edge is an edge that was missed.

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
    observations = with_ties(observe(G, Settings.of(locals()).for_ties()))
    if ebunch is None:
        pairs, chances = _likeliest(observations, top, rng, work)
    else:
        pairs = _as_asked(observations, ebunch)
        chances = _chances(observations, pairs, rng, work)
        if top is not None:
            pairs, chances = _ranked(pairs, chances, top)
    named_links = zip(observations.named(pairs), chances.tolist(), strict=True)
    return [Link((u, v, chance)) for (u, v), chance in named_links]


def with_ties(observations: Observations) -> Observations:
    """The observations with every non-edge as a possible tie, if there are ties to learn from."""
    if not observations.n_ties:
        what = (
            "every weight is 0" if len(observations.known) else "it has no edge between two nodes"
        )
        raise InputError("Missing edges are learned from those of ", THE_GRAPH, f", and {what}.")
    return observations.as_ties()


def with_likely_edges(
    G: nx.Graph, observations: Observations, ebunch: Any, rng: np.random.Generator, work: Work
) -> nx.Graph:
    """A copy with the pairs of `ebunch`, or else with the ties that are more likely than not.

    With ``absent="unsure"`` it gets as many as were missed.
    """
    observations = with_ties(observations)
    if ebunch is not None:
        asked, given = named_pairs(observations, ebunch)
        pairs = ties_of(observations).lacking(*asked)
        chances = given.weights_of(*pairs)
        if (is_new := np.isnan(chances)).any():
            chances[is_new] = _chances(observations, subset(pairs, is_new), rng, work)
    elif observations.meaning.absent_is_stated:
        pairs, chances = _likeliest(observations, max(round(observations.n_missed), 1), rng, work)
    elif observations.n_unlisted:
        likely = likely_ties(_fitted(observations, rng, work), observations, rng, work)
        pairs, chances = likely.pairs, likely.w
    else:
        pairs, chances = NO_PAIRS, np.empty(0)
    H = result_copy(G, observations)
    if ebunch is None:
        drop_likely_edges(H)
    flag_edges(H, None)
    H.add_edges_from(
        (u, v, {PROBABILITY: chance, OBSERVED: False})
        for (u, v), chance in zip(observations.named(pairs), chances.tolist(), strict=True)
    )
    return H


def _chances(
    observations: Observations, pairs: Pairs, rng: np.random.Generator, work: Work
) -> np.ndarray:
    """(pairs,): the probability that a non-edge was missed, or that an NA cell holds a tie."""
    chances = np.empty(len(pairs[0]))
    is_gap = observations.states(pairs) == State.UNKNOWN
    if is_gap.any():
        own = checks.side_stream(rng)
        chances[is_gap] = unmeasured_chances(observations, subset(pairs, is_gap), own, work)
    if not is_gap.all():
        presence = _fitted(observations, rng, work)
        chances[~is_gap] = presence.chances(observations, subset(pairs, ~is_gap), work)
    return chances


def _fitted(observations: Observations, rng: np.random.Generator, work: Work) -> Presence:
    presence = fit_presence(observations, rng, work)
    notices.of_context(presence, observations)
    return presence


def _likeliest(
    observations: Observations, top: int | None, rng: np.random.Generator, work: Work
) -> tuple[Pairs, np.ndarray]:
    gaps = observations.marked(State.UNKNOWN)
    count = min(observations.n_unlisted, top or observations.n_unlisted)
    if count > (MAX_PAIRS if top is None else MAX_NEW_PAIRS):
        raise InputError(
            f"There are {count:,} pairs to list; the limit is {MAX_PAIRS:,}, or {MAX_NEW_PAIRS:,} "
            "if you ask for them. Ask for the likeliest, for example with ",
            Option("top", 100),
            ".",
        )
    own = checks.side_stream(checks.side_stream(rng))
    pairs = shortlist(observations, ties_of(observations), count, own) if count else NO_PAIRS
    pairs = joined(pairs, gaps)
    return _ranked(pairs, _chances(observations, pairs, rng, work), top or len(pairs[0]))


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
