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
from .._observations.attributes import Node, is_missing, numeric_attributes
from .._observations.copies import drop_likely_edges, flag_edges, has_parallels, result_copy
from .._observations.edges import NO_PAIRS, Pairs, joined, subset
from .._observations.observations import Observations
from .._observations.pairs import Link, read_ebunch
from .._observations.provenance import OBSERVED, PROBABILITY, is_ours
from .._observations.reading import THE_GRAPH, no_weights, observe, require_graph
from .._observations.settings import WEIGHT, Settings
from .._observations.states import State
from .._runtime.parallel import Work
from .._support import checks
from .._support.checks import Seed
from .._support.errors import InputError, Option, named, warn
from . import notices
from .question import MAX_NEW_PAIRS, MAX_PAIRS, named_pairs, require_no_loops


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
    missed : float, optional
        The share of all edges that were missed, if you know it. By default the probabilities allow
        for not knowing, and none is near 1. It does not change the order of the pairs.
    weight : str or None
        The edge attribute that holds the weight. None takes every edge for a tie of one size.
    impossible, traits, related, n_jobs, seed, progress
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
    observations = observe_ties(G, Settings.of(locals()))
    if ebunch is None:
        pairs, chances = _likeliest(observations, top, rng, work)
    else:
        pairs = _as_asked(G, observations, ebunch)
        chances = _chances(observations, pairs, rng, work)
        if top is not None:
            pairs, chances = _ranked(pairs, chances, top)
    named_links = zip(observations.named(pairs), chances.tolist(), strict=True)
    return [Link((u, v, chance)) for (u, v), chance in named_links]


def observe_ties(G: nx.Graph, settings: Settings) -> Observations:
    """G with every non-edge as a possible tie, whatever its attributes say of them."""
    observations = observe(G, settings.for_ties()).as_ties()
    has_weights = bool(len(observations.known))
    if not has_weights and settings.weight not in (None, "weight"):
        raise no_weights(G, settings.weight)
    if not observations.n_ties:
        what = "every weight is 0" if has_weights else "it has no edge between two nodes"
        raise InputError("Missing edges are learned from those of ", THE_GRAPH, f", and {what}.")
    return observations


def is_unweighted(G: Any, weight: Hashable) -> bool:
    """Whether only the edges count. A number under another name may be meant as the weight."""
    if weight is None or weight != "weight" or not isinstance(G, nx.Graph):
        return weight is None
    if not G.edges or not all(is_missing(w) for *_, w in G.edges(data="weight")):
        return False
    return not has_parallels(G) and all(
        name == PROBABILITY or is_ours(name) for name in numeric_attributes(G)
    )


def require_ties_only(settings: Settings, **others: Any) -> None:
    """Refuse the arguments that are about weights. `others` are true where they were given."""
    given = {"weight_kind": settings.weight_kind, "effort": settings.effort, **others}
    if settings.absent not in (None, "unsure"):
        given["absent"] = True
    for name, is_given in given.items():
        if is_given:
            raise InputError(
                named(name), " is about weights, and no edge of ", THE_GRAPH, " has a known weight."
            )


def with_likely_edges(
    G: nx.Graph, ebunch: Any, settings: Settings, rng: np.random.Generator, work: Work
) -> nx.Graph:
    """A copy with the pairs of `ebunch`, or else with the ties that are more likely than not.

    With ``absent="unsure"`` it gets as many as were missed.
    """
    require_graph(G)
    observations = observe_ties(G, settings)
    if ebunch is not None:
        asked, given = named_pairs(G, observations, ebunch)
        pairs = ties_of(observations).lacking(*asked)
        chances = given.weights_of(*pairs)
        if (is_new := np.isnan(chances)).any():
            chances[is_new] = _chances(observations, subset(pairs, is_new), rng, work)
    elif settings.absent_in(G) == "unsure":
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


def _as_asked(G: nx.Graph, observations: Observations, ebunch: Any) -> Pairs:
    """In their order and with their repeats. The loops in ``ebunch=G.edges`` are passed over."""
    (u, v), _ = read_ebunch(observations.index, ebunch, G.number_of_edges() + MAX_NEW_PAIRS)
    require_no_loops(G, observations, (u, v))
    pairs = subset((u, v), u != v)
    if count := int(np.sum(~observations.all_pairs.crossing(pairs))):
        warn(
            f"{count:,} of the pairs in ",
            named("ebunch"),
            " could not meet or lie on one side, so their probability is 0.",
        )
    return pairs
