"""The probability of a tie between two who were not asked.

The gap pattern hides some of the asked. Their ties to each other and to the unasked are then known
answers, described on the graph that the other respondents named. After a snowball the unasked lie
further out than anyone who was asked, so there it hides the last of the asked.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.special import logit

from ..._observations.edges import Edges, Pairs, joined, product_pairs, subset
from ..._observations.observations import Observations
from ..._observations.states import State
from ..._observations.surveys import are_unasked
from ..._runtime.parallel import Work
from .. import priors
from ..learners.features import Features
from ..learners.learner import Source
from ..learners.selection import context_sources
from .classifier import Classifier, Rows, fit_ridge_classifier
from .features import COSINE, TWO_STEPS, Ties
from .fitting import ties_of, with_useful_context
from .missed import NonEdges, chances_for_number
from .model import PAIRS_AT_ONCE, Design, Odds, Presence, describe

FOLDS = 10
MOST_ROWS = 4000  # non-edges of one fold
# These were set by looking at the average precision on surveys cut from small societies.
PENALTY = 50.0
SLOPE = 0.06
SNOWBALL_PENALTY = 3000.0
SNOWBALL_SLOPE = 0.5
FIRST = 0.3  # of a snowball's respondents are never hidden, since too little was known before them
CLOSED = 2.0  # standard errors, by which a snowball's ties stay among the asked more than by chance
NAMED = 0.95  # of its respondents were named by another, at the least


def fit_survey(observations: Observations, rng: np.random.Generator, work: Work) -> Presence:
    """Its table holds the log-odds of a tie for every unknown pair."""
    asked, ties = observations.asked, ties_of(observations)
    assert asked is not None
    gaps = observations.marks[observations.marks.w == State.UNKNOWN]
    context = context_sources(observations)
    order = snowball_order(ties, asked)
    number = _number(observations, ties, gaps, is_snowball=order is not None)
    odds = np.ones(len(gaps))
    used: tuple[Source, ...] = ()
    if (rows := _rows(observations, ties, context, order, rng, work)) is not None:
        features, used = with_useful_context(rows.features, rows.cells, context, observations)
        classifier = _classifier(replace(rows, features=features), is_snowball=order is not None)
        parts = (
            gaps[first : first + PAIRS_AT_ONCE] for first in range(0, len(gaps), PAIRS_AT_ONCE)
        )
        described = (_described(observations, ties, asked, used, x.pairs, work) for x in parts)
        odds = np.exp(np.concatenate([np.empty(0), *map(classifier, described)]))
        if order is None:  # the unasked are like the asked, and their own ties say something too
            number = np.sqrt(number * np.sum(odds / (1 + odds)))
    among = NonEdges(odds, np.ones(len(odds)))
    chances = chances_for_number(odds, among, number, lambda x: x / (1 + x))
    table = replace(gaps, w=logit(chances.clip(1e-9, 1 - 1 / len(asked))))
    doubt = np.hypot(priors.DOUBT_OF_SURVEYS[order is not None], len(ties) ** -0.5)
    names = tuple(source.name for source in used)
    return Presence(Odds(table, None, names), odds[:0], odds[:0], Design.ASKED, float(doubt))


def _classifier(rows: Rows, *, is_snowball: bool) -> Classifier:
    """Beyond a snowball, being named often foretells no further ties, as it does within it.

    So if ties close triangles at all, a strong prior rests on likeness, and not on degrees.
    """
    cosine = rows.features[COSINE]
    if is_snowball and cosine[rows.is_tie].mean() > cosine[~rows.is_tie].mean():
        return fit_ridge_classifier(rows, SNOWBALL_PENALTY, SNOWBALL_SLOPE, (COSINE, TWO_STEPS))[0]
    return fit_ridge_classifier(rows, PENALTY, SLOPE)[0]


def snowball_order(ties: Edges, asked: np.ndarray) -> np.ndarray | None:
    """The asked from the middle outwards; None unless they hang together as a snowball's do."""
    either_way = ties.undirected()
    n_asked_ends = asked[either_way.u].astype(int) + asked[either_way.v]
    inner = either_way[n_asked_ends == 2]
    n_in, n_out = asked.sum(), (~asked).sum()
    by_chance = (n_in - 1) / (n_in - 1 + (1 if ties.directed else 2) * n_out + 1e-9)
    excess = len(inner) - by_chance * len(either_way)
    is_linked = inner.role_sums(1.0)[0][asked] > 0
    if is_linked.mean() < NAMED or excess < CLOSED * np.sqrt(
        len(either_way) * by_chance * (1 - by_chance)
    ):
        return None
    matrix = sparse.csr_array((np.ones(len(either_way)), either_way.pairs), (ties.n, ties.n))
    depth = dijkstra(matrix, False, np.flatnonzero(~asked), unweighted=True, min_only=True)
    outward = either_way[n_asked_ends == 1].role_sums(1.0)[0] / (either_way.role_sums(1.0)[0] + 1)
    order = np.lexsort((outward, -depth))
    return order[asked[order]]


def _number(observations: Observations, ties: Edges, gaps: Edges, *, is_snowball: bool) -> float:
    """The ties in the gaps: as dense as those recorded, or as those that leave a snowball.

    A snowball finds a node in proportion to its degree, which the harmonic mean undoes.
    """
    asked = observations.asked
    assert asked is not None
    if not is_snowball or ties.directed or observations.sides is not None:
        return (
            len(gaps) * (len(ties) + 0.5) / (observations.all_pairs.count_pairs() - len(gaps) + 1)
        )
    degrees = ties.role_sums(1.0)[0]
    usual, named = 1 / np.mean(1 / degrees[asked].clip(1)), degrees[~asked]
    as_dense, as_sociable = priors.BEYOND_SNOWBALL
    onward = as_dense * named * (len(named) - 1) / asked.sum()
    return float(np.maximum(onward, as_sociable * usual - named).sum() / 2)


def _hidden(
    asked: np.ndarray, order: np.ndarray | None, rng: np.random.Generator
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each fold, the nodes whose answers are its rows, and who is left as asked."""
    if order is None:
        blocks = np.array_split(rng.permutation(np.flatnonzero(asked)), FOLDS)
    else:
        blocks = np.array_split(order[int(FIRST * len(order)) :], FOLDS)[::-1]
    left = asked
    for block in filter(len, blocks):
        left = (asked if order is None else left).copy()
        left[block] = False
        yield block, left


def _rows(
    observations: Observations,
    ties: Edges,
    context: list[Source],
    order: np.ndarray | None,
    rng: np.random.Generator,
    work: Work,
) -> Rows | None:
    """None where too few were asked to hide any."""
    assert observations.asked is not None
    found: list[tuple[Pairs, Features, np.ndarray]] = []
    for block, left in _hidden(observations.asked, order, rng):
        named = ties[~are_unasked(left, ties.pairs, ties.directed)]
        pairs = ties.distinct(*product_pairs(block, np.flatnonzero(~left | ties.directed)))
        is_recorded = observations.states(pairs) != State.UNKNOWN
        pairs = subset(pairs, is_recorded & observations.all_pairs.crossing(pairs))
        if not len(named) or not len(pairs[0]):
            continue
        inclusion = min(MOST_ROWS / len(pairs[0]), 1)
        pairs = subset(pairs, (ties.find(*pairs) >= 0) | (rng.random(len(pairs[0])) < inclusion))
        features = _described(observations, named, left, context, pairs, work)
        found.append((pairs, features, np.full(len(pairs[0]), inclusion)))
    if not found:
        return None
    u, v = joined(*(pairs for pairs, _, _ in found))
    by_pair = np.lexsort((v, u))
    cells = Edges(ties.n, ties.directed, u, v, np.nan_to_num(ties.weights_of(u, v)))[by_pair]
    if cells.w.all() or not cells.w.any():
        return None
    whole = _described(observations, ties, observations.asked, context, cells[:1].pairs, work)
    names = [name for name in whole if all(name in own for _, own, _ in found)]
    features = {x: np.concatenate([own[x] for _, own, _ in found])[by_pair] for x in names}
    return Rows(features, cells, np.concatenate([each for *_, each in found])[by_pair])


def _described(
    observations: Observations,
    ties: Edges,
    asked: np.ndarray,
    context: list[Source] | tuple[Source, ...],
    pairs: Pairs,
    work: Work,
) -> Features:
    features = describe(Ties(ties, observations.sides), context, pairs, work)
    if ties.directed:  # only a target who was asked could have returned the arc
        features["not returned"] = (asked[pairs[1]] & (ties.find(*pairs[::-1]) < 0)).astype("f")
    return features
