"""Learning what a tie looks like from the known ties, each described as if it had been missed.

Leaving one out leaks. The ties of a cycle vouch for each other, and trees that can tell which node
they see read the answer from its degree. So models learn from graphs that lack a few other ties at
random, and are judged and calibrated on ties that were removed before any row was described.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ..._observations.counts import Counts, counts_of_watch
from ..._observations.edges import Edges
from ..._observations.observations import Observations
from ..._observations.patterns import FOLDS, Fold
from ..._observations.states import State
from ..._runtime.parallel import Work
from ..cross_validation import HeldOut, Sample, cross_validate
from ..ensemble.fitting import RANK, STEPS
from ..learners.features import Features, Role, role_of, source_of
from ..learners.learner import Source
from ..learners.low_rank import LowRankSource
from ..learners.members import KINDS, MemberLearner
from ..learners.selection import context_sources
from ..stack.screening import screened
from ..stack.weighting import KnownRange
from .classifier import Rows, fit_classifier, fit_ridge_classifier
from .features import THREE_STEPS, TWO_STEPS, Ties
from .model import Design, Odds, Presence, Scorer, describe
from .sampling import Sampling, sample_non_edges

LEAST_FOLDS = 4  # each of which is judged on a tenth of the rows
FEW_ROWS = 400  # up to so many, there are ten folds
CONTROLS = 1.0  # non-edges for each tie, the likeliest, that are all learned from
LEAST_CONTROLS = 300
ROUNDS = 3  # graphs, on which the rows of a fold are described
THINNING = 25  # one tie in so many is lacking; more would blur what a clique says
MOST_PAIRS = 30_000  # up to so many, every pair is a row
MOST_TIES = 20_000  # among the rows of a larger graph
NON_EDGES_PER_TIE = 3
LEAST_NON_EDGES = 20_000
# These were set by looking at the average precision on halves of sixteen logs.
RIDGE_PENALTY = 350.0
RIDGE_SLOPE = 0.05
RARE_TIES = 10  # where fewer were seen only once, the rarest so many stand for the missed ones


def fit_presence(observations: Observations, rng: np.random.Generator, work: Work) -> Presence:
    """The model of missed ties. Counts show which are easily missed, unless `missed` is set."""
    if (counts := counts_of_watch(observations)) is not None:
        return _of_counts(observations, counts, rng, work)
    return _at_random(observations, rng, work)


def _of_counts(
    observations: Observations, counts: Counts, rng: np.random.Generator, work: Work
) -> Presence:
    """The gap pattern is a watch half as long, which misses a tie seen f times with chance 2⁻ᶠ.

    So rare ties count most. One whose loss would leave a node unseen does not count, since a log
    has no such node. Sums without a log may be each node's strongest ties, of which the rare ones
    avoid the hubs and the missed ones do not, so there no slope is negative.
    """
    frequencies, events = counts.frequencies, counts.edges.w / counts.edges.w.min()
    rarest = np.sort(frequencies)[:RARE_TIES][-1]
    rarity = 0.5 ** np.minimum((frequencies - 1) / max(rarest - 1, 1), 30)
    edges = replace(counts.edges, w=np.sqrt(frequencies / frequencies.mean()))
    masses = np.array([events, np.sqrt(frequencies), np.ones(len(edges)), rarity])
    ties = Ties(edges, observations.sides, masses)
    context = context_sources(observations)
    cells, features, inclusion = _rows(observations, ties, context, rng, work)
    features, used = with_useful_context(features, cells, context, observations)
    is_anchored = counts.are_anchored() | ~counts.are_anchored().any()
    sample_weight = np.r_[rarity * is_anchored, 1.0][edges.find(*cells.pairs)]
    rows = Rows(features, cells, inclusion, sample_weight)
    classifier, log_odds = fit_ridge_classifier(
        rows, RIDGE_PENALTY, RIDGE_SLOPE, non_negative=counts.log is None
    )
    return _presence(observations, rows, log_odds, Scorer(ties, used, classifier), Design.WATCH)


def _is_small(observations: Observations) -> bool:
    return observations.all_pairs.count_pairs() <= MOST_PAIRS


def _rows(
    observations: Observations,
    ties: Ties,
    context: list[Source],
    rng: np.random.Generator,
    work: Work,
) -> tuple[Edges, Features, np.ndarray]:
    """All pairs of a small graph or else a sample, with their features and chances of inclusion."""
    if not _is_small(observations):
        cells, sampling = _sampled(observations, ties.edges, rng)
        features = describe(ties, context, cells.pairs, work)
        return cells, features, sampling.inclusion(features)
    cells = ties.edges.plus(observations.all_pairs.pairs(), 0.0)
    # A pair that is listed as unknown may well be a tie, so it says next to nothing.
    is_gap = np.isin(observations.states(cells.pairs), (State.UNKNOWN, State.TIE)) & (cells.w == 0)
    return cells, describe(ties, context, cells.pairs, work), np.where(is_gap, 1e4, 1.0)


def _presence(
    observations: Observations, rows: Rows, log_odds: np.ndarray, scorer: Scorer, design: Design
) -> Presence:
    odds = Odds(
        replace(rows.cells, w=log_odds),
        None if _is_small(observations) else scorer,
        tuple(source.name for source in scorer.context),
    )
    is_open = observations.states(rows.cells.pairs) == State.UNSURE
    return Presence(odds, np.exp(log_odds[is_open]), 1 / rows.inclusion[is_open], design)


def _at_random(observations: Observations, rng: np.random.Generator, work: Work) -> Presence:
    """On a small graph the engine's learners describe the rows too."""
    ties = Ties(ties_of(observations), observations.sides)
    context = context_sources(observations)
    is_small = _is_small(observations)
    cells, features, inclusion = _rows(observations, ties, [] if is_small else context, rng, work)
    if is_small:
        features |= _out_of_fold(cells, context, rng, work)
    features, used = with_useful_context(features, cells, context, observations)

    rows = Rows(features, cells, inclusion)
    chances = _case_control(rows) if is_small else np.ones(len(cells))
    is_row = rows.is_tie | (rng.random(len(cells)) < chances)
    some = Rows(
        {k: x[is_row] for k, x in features.items()}, cells[is_row], (inclusion * chances)[is_row]
    )
    leaks = len(ties.edges) <= MOST_TIES  # where the rows hold a sample of the ties, nothing does
    in_fold = partial(_without, ties, some.cells, some.features) if leaks else None
    classifier, own = fit_classifier(some, _folds(some.cells, leaks, rng), in_fold, rng, work)
    log_odds = own if is_row.all() else classifier(features)
    log_odds[is_row] = own
    return _presence(observations, rows, log_odds, Scorer(ties, used, classifier), Design.RANDOM)


def _case_control(rows: Rows) -> np.ndarray:
    """(rows,): the chance of learning from a non-edge like each, which falls with its rank.

    Most non-edges look like no tie at all, and a few of them teach that as well as all do.
    """
    estimates = [x for name, x in rows.features.items() if role_of(name) == Role.ESTIMATE]
    indices = [rows.features[TWO_STEPS], rows.features[THREE_STEPS]]
    columns = np.array([np.mean(estimates, axis=0), *indices])
    scores = np.sum(columns / (np.abs(columns).mean(axis=1, keepdims=True) + 1e-12), axis=0)
    of_non_edges = np.sort(scores[~rows.is_tie])
    ranks = len(of_non_edges) - np.searchsorted(of_non_edges, scores)
    return np.minimum(max(CONTROLS * rows.is_tie.sum(), LEAST_CONTROLS) / ranks.clip(1), 1)


def ties_of(observations: Observations) -> Edges:
    """With a closeness of about 1 for each weight. Its root keeps a few strong ties from ruling."""
    known = observations.known
    if observations.has_lengths and known.w.any():
        ties = replace(known, w=1 / (np.abs(known.w) / np.abs(known.w).mean() + 0.1))
    else:
        ties = known[known.w != 0]
    sizes = np.abs(ties.w) / (np.abs(ties.w).max() if len(ties) else 1)
    closeness = np.sqrt(sizes / (sizes.mean() if len(ties) else 1)).clip(min=1e-4)
    ties = replace(ties, w=closeness.astype(np.float32).astype(float))
    return ties.plus(observations.marked(State.TIE), 1.0)


def _out_of_fold(
    cells: Edges, context: list[Source], rng: np.random.Generator, work: Work
) -> Features:
    """The estimates of members and other learners, cross-validated on the matrix of all pairs."""
    sample = Sample.of(replace(cells, w=cells.w / cells.w.mean()), signed=False)
    # Stratified, or else the mean of the other folds would tell how many ties a fold hides.
    dealt = _places(cells, rng) % FOLDS
    folds = [Fold(dealt == k) for k in np.unique(dealt)]
    members = [MemberLearner(kind, RANK, STEPS, sample.edges.range) for kind in KINDS]
    results = cross_validate(sample, folds, [*members, LowRankSource(), *context], rng, work)
    return HeldOut.by_edge(sample, results).features


def _places(cells: Edges, rng: np.random.Generator) -> np.ndarray:
    """Each row's place in an order with the ties first, and otherwise at random."""
    return np.argsort(np.lexsort((rng.random(len(cells)), -cells.w)))


def _folds(cells: Edges, leaks: bool, rng: np.random.Generator) -> list[Fold]:
    """Stratified folds. If their hidden ties have to leave the graph, those are only a tenth."""
    places = _places(cells, rng)
    count = FOLDS if len(cells) <= FEW_ROWS else LEAST_FOLDS
    is_judged = (places // count % FOLDS < count) | (not leaks)
    withheld = [places % count == number for number in range(min(count, len(cells)))]
    return [Fold(own & is_judged, withheld=own) for own in withheld]


def _without(
    ties: Ties, cells: Edges, features: Features, is_judged: np.ndarray, seed: int
) -> Features:
    """The features on a graph without the judged ties. For other rows it lacks a few more."""
    rng = np.random.default_rng(seed)
    is_left = cells[is_judged].find(*ties.edges.pairs) < 0
    dropped_in = rng.integers(THINNING, size=len(ties.edges))
    rounds = np.where(is_judged, -1, rng.integers(ROUNDS, size=len(cells)))
    found: Features = {}
    for number in np.unique(rounds):
        if (kept := is_left & (dropped_in != number)).any():
            thinned = replace(ties, edges=ties.edges[kept])
            for name, column in thinned.features(
                cells[rounds == number].pairs, Work(1, False)
            ).items():
                if name in features:
                    found.setdefault(name, features[name].copy())[rounds == number] = column
    return features | found


def _sampled(
    observations: Observations, ties: Edges, rng: np.random.Generator
) -> tuple[Edges, Sampling]:
    """Some ties with their closeness and some non-edges with 0, and how those were chosen."""
    positives = ties[np.sort(rng.permutation(len(ties))[:MOST_TIES])]
    size = max(NON_EDGES_PER_TIE * len(positives), LEAST_NON_EDGES)
    non_edges, sampling = sample_non_edges(
        ties, observations.listed, observations.all_pairs, size, rng
    )
    return positives.plus(non_edges, 0.0), sampling


def with_useful_context(
    features: Features, cells: Edges, context: list[Source], observations: Observations
) -> tuple[Features, tuple[Source, ...]]:
    """Without the traits and related networks that do not lower the held-out error."""
    if context and not observations.context_is_forced:
        truth = (cells.w > 0) / np.mean(cells.w > 0)
        rows = HeldOut(features, truth, np.ones(len(cells)), cells.pairs, np.zeros(len(cells), int))
        names = [source.name for source in context]
        features = screened(rows, names, KnownRange(0.0, truth.max())).features
    left = set(map(source_of, features))
    return features, tuple(source for source in context if source.name in left)
