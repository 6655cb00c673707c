"""Fitting an ensemble: the learners are cross-validated for each pattern of gaps, and stacked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import cast

import numpy as np

from ..._observations.edges import Edges, Pairs, subset
from ..._observations.exposure import exposure_of
from ..._observations.kinds import Reverse, WeightKind
from ..._observations.observations import Observations
from ..._observations.panel import Panel
from ..._observations.patterns import FOLDS, Fold, RandomFolds, hidden_together
from ..._runtime.parallel import Work
from ..._support.errors import InputError
from ..blending import blend
from ..cross_validation import FoldResult, HeldOut, Sample, cross_validate
from ..gap_patterns import NODE_FOLDS, PATTERNS, RANDOM, Design, FarPairs, GapPattern, Information
from ..kinds import rules_of
from ..learners.descent import TERMS
from ..learners.features import select
from ..learners.learner import Learner
from ..learners.members import KINDS, MemberKind, MemberLearner, Members
from ..learners.routes import is_tree_metric
from ..learners.selection import TRIAL_GRAPH, Learners, learners_for
from ..scales import STANDARD_SCORES, Scales, own_scales
from ..stack.screening import judged_favourites, members_pay, screened
from ..stack.stack import INDEPENDENT, Stack, fit_stack, layout_for
from ..stack.weighting import KnownRange
from ..transforms import Units
from . import lacking, unlinked
from .model import STRANGERS, TREE_DEPTHS, Ensemble, has_no_strangers

RANK = 3  # in each of a member's 16 terms; 2 is a little less accurate, and 4 gains little
MAX_MEMORY = 16e9  # bytes of members; past it a request is more likely a slip than a plan
SMALL_GRAPH = 4_000  # edges; on a graph of half this size, a pattern's folds are repeated
LARGE_GRAPH = 80_000  # edges; past this, fewer folds already hold enough to calibrate on
LEAST_FOLDS = 3
EDGES_FOR_THREADS = 400  # with fewer, one thread is faster
STEPS = 120  # of a member's descent
SMALL_GRAPH_STEPS = 180  # the longer descent gains half a percent
MAX_ROWS = 100_000  # held-out edges that the stack for random gaps learns from
PATTERN_ROWS = 15_000  # the same for each other pattern
PATTERN_NODES = 400  # that should have had a turn, since the rows of one node say little
PATTERN_FOLDS = 16  # at most, in a set for each other pattern
LEAST_ROWS = 6  # with fewer, a pattern counts as one that cannot be imitated
MOST_BOTH_WAYS = 0.9  # of the couples are hidden together, so that the rest teach the reverse arc


def fit_ensemble(
    observations: Observations,
    rng: np.random.Generator,
    work: Work,
    *,
    n_members: int | None = None,
    rank: int = RANK,
    kinds: tuple[MemberKind, ...] = KINDS,
    only_for: Pairs | None = None,
) -> tuple[Ensemble, Edges]:
    """The ensemble, and its out-of-fold estimates of known weights.

    With no `kinds` of member, the other learners stand alone. With `only_for`, far pairs get a
    stack only if there is one among those.
    """
    given = observations
    observations, sample, units, scales = _standardised(given, rng)
    edges = sample.edges
    kind = observations.kind
    if len(edges) < EDGES_FOR_THREADS:
        work = work.for_short_tasks()

    kinds = kinds[:n_members]
    n_folds = n_members // len(kinds) if n_members else _default_folds(len(edges))
    _require_memory(edges, n_members or n_folds * len(kinds), rank)
    steps = SMALL_GRAPH_STEPS if 2 * len(edges) < SMALL_GRAPH else STEPS
    member_learners = [MemberLearner(each, rank, steps, edges.range) for each in kinds]
    learners = learners_for(observations, edges, scales)

    # Random gaps
    exposure = (
        observations.exposure if isinstance(observations, Panel) else exposure_of(observations)
    )
    both_ways = min(exposure.both_ways, MOST_BOTH_WAYS)
    folds = RandomFolds.deal(hidden_together(edges, kind, both_ways, rng), n_folds, rng)
    results = _at_random(
        sample=sample,
        dealt=folds,
        n_folds=n_folds,
        members=member_learners,
        learners=learners,
        n_members=n_members,
        rng=rng,
        work=work,
    )
    rows = HeldOut.by_edge(sample, results[: min(n_folds, FOLDS)])
    if n_folds > FOLDS:
        rows.features.update(HeldOut.by_edge(sample, results[:n_folds]).features)
    is_training = _is_training_row(rows, kind, edges, rng)
    ordinary, held_out = _stacked(rows[is_training], learners, edges, rng, work)

    # The other patterns of gaps
    leaders = hidden_together(edges, kind, exposure.both_ways, rng)
    useful = [learner for learner in member_learners if learner.name in rows.features]
    stacks, unvalidated = _of_patterns(
        design=Design(observations, edges, exposure, leaders, asked=only_for),
        sample=sample,
        learners=learners,
        members=useful,
        rng=rng,
        work=work,
    )
    if has_no_strangers(rows.features):
        unvalidated.insert(0, STRANGERS)
    if FarPairs.name in stacks and not isinstance(observations, Panel) and is_tree_metric(edges):
        unvalidated.append(TREE_DEPTHS)
    has_context = bool(observations.traits or observations.related)
    if observations.sides is not None and not (has_context or isinstance(observations, Panel)):
        unvalidated += [unlinked.UNLINKED] * unlinked.occurs(edges)

    fits = [cast(Members, fit) for result in results for fit in result.fits]
    ensemble = Ensemble(
        edges=edges,
        units=units,
        members=tuple(member for fit in fits for member in fit.members),
        kind_shares=_member_shares(rows, [each.name for each in kinds]),
        sources=learners.sources,
        levels=exposure.levels,
        stacks={RANDOM: ordinary} | stacks,
        unvalidated=tuple(unvalidated),
        kind=given.kind,
        scales=scales,
        pasts=exposure.pasts,
    )
    used = tuple(each for each in ensemble.context() if ensemble.uses(each.label))
    if incomplete := lacking.with_gaps(used, observations):
        rest = lacking.without(given, incomplete)
        plain, _ = fit_ensemble(rest, rng, work, n_members=n_members, rank=rank, kinds=kinds)
        ensemble = replace(ensemble, plain=plain)
    u, v = subset(rows.pairs, is_training)
    return ensemble, replace(edges, u=u, v=v, w=ensemble.outward(held_out, (u, v)))


def _standardised(
    observations: Observations, rng: np.random.Generator
) -> tuple[Observations, Sample, Units, Scales | None]:
    """The weights in the ensemble's units, or as standard scores if nodes have their own scales."""
    measured = observations.measurements(rng)
    edges = measured.edges
    scales = None
    if rules_of(observations.kind).has_scales:
        same = observations.individual_of if isinstance(observations, Panel) else None
        scales = own_scales(edges, observations.sides, same)
    if scales is not None:
        observations = replace(observations, given_kind=STANDARD_SCORES)
        edges = scales.inward(edges)
    units = Units.of(edges.w, observations.kind)
    edges = replace(edges, w=units.inward(edges.w))
    sample = Sample(
        edges=edges,
        counts=measured.counts,
        sample_weight=observations.sample_weight(edges),
        signed=observations.kind.is_signed,
    )
    return observations, sample, units, scales


def _member_shares(rows: HeldOut, names: list[str]) -> dict[str, float]:
    """The share of each kind of member in the uncalibrated estimate."""
    if not any(name in rows.features for name in names):
        return {name: 1 / len(names) for name in names}
    shares = blend(select(rows.features, names, float), rows.truth, sample_weight=rows.counts)
    return dict(zip(names, shares.tolist(), strict=True))


def _at_random(
    *,
    sample: Sample,
    dealt: RandomFolds,
    n_folds: int,
    members: list[MemberLearner],
    learners: Learners,
    n_members: int | None,
    rng: np.random.Generator,
    work: Work,
) -> list[FoldResult]:
    """The results of the random folds, and of one more if `n_members` leaves some over.

    On a large graph, the first fold decides whether members gain enough to fit any more.
    """
    folds = [Fold(dealt.left_out(number)) for number in range(n_folds)]
    results = []
    if n_members is None and members and len(sample.edges) > TRIAL_GRAPH:
        results = cross_validate(
            sample, folds[:1], learners.able(Information.ALL, members), rng, work
        )
        rows = HeldOut.by_edge(sample, results)
        if not members_pay(rows, [each.name for each in members], KnownRange(*sample.edges.range)):
            members = []
    able = learners.able(Information.ALL, members)
    done = len(results)
    results += cross_validate(
        sample, folds[done:], able, rng, work, n_repeated=max(n_folds - FOLDS, 0)
    )
    if n_members and (spare := members[: n_members - n_folds * len(members)]):
        results += cross_validate(sample, [Fold(dealt.left_out(n_folds))], spare, rng, work)
    return results


def _is_training_row(
    rows: HeldOut, kind: WeightKind, edges: Edges, rng: np.random.Generator
) -> np.ndarray:
    """Which rows the stack learns from. A row whose copy it has seen would not test it."""
    order = rng.permutation(len(rows))
    if kind.reverse != Reverse.COMPLEMENT:
        leaders = kind.leaders(edges)[edges.find(*rows.pairs)]
        order = order[np.sort(np.unique(leaders[order], return_index=True)[1])]
    is_training = np.zeros(len(rows), bool)
    is_training[order[:MAX_ROWS]] = True
    return is_training


def _of_patterns(
    *,
    design: Design,
    sample: Sample,
    learners: Learners,
    members: list[MemberLearner],
    rng: np.random.Generator,
    work: Work,
) -> tuple[dict[str, Stack], list[str]]:
    """The stack of each pattern that occurs, and the names of those that cannot be imitated."""
    stacks = {}
    unvalidated = []
    for pattern in PATTERNS.values():
        if not pattern.occurs(design):
            continue
        able = learners.able(pattern.information(design), members)
        most = PATTERN_FOLDS * _repeats(len(sample.edges), pattern.most_repeats)
        folds = islice(pattern.folds(design, rng), most)
        if (rows := _imitated(sample, folds, able, rng, work)) is None:
            unvalidated.append(pattern.name)
            stack = pattern.prior_stack()
        else:
            stack, _ = _stacked(rows, learners, sample.edges, rng, work, pattern)
        if stack is not None:
            stacks[pattern.name] = stack
    return stacks, unvalidated


def _imitated(
    sample: Sample,
    offered: Iterator[Fold],
    learners: Sequence[Learner],
    rng: np.random.Generator,
    work: Work,
) -> HeldOut | None:
    """Held-out rows from as many of a pattern's folds as are needed; None if they are too few."""
    folds = []
    n_rows = 0
    for turns, fold in enumerate(offered, start=1):
        if fold.hidden.any() and not fold.hidden.all():
            folds.append(fold)
            n_rows += fold.hidden.sum()
        n_nodes = turns * sample.edges.n / NODE_FOLDS
        if n_rows > PATTERN_ROWS and n_nodes >= min(sample.edges.n, PATTERN_NODES):
            break
    if n_rows < LEAST_ROWS:
        return None
    rows = HeldOut.by_fold(sample, cross_validate(sample, folds, learners, rng, work))
    return rows[np.sort(rng.permutation(len(rows))[:PATTERN_ROWS])]


def _stacked(
    rows: HeldOut,
    learners: Learners,
    edges: Edges,
    rng: np.random.Generator,
    work: Work,
    pattern: GapPattern | None = None,
) -> tuple[Stack, np.ndarray]:
    """The stack of the features that earn their place, and its estimate of each row."""
    limits = KnownRange(*edges.range)
    layout = layout_for(INDEPENDENT if pattern is None else pattern.groups(rows))
    rows = screened(rows, learners.on_trial, limits)
    if pattern is not None and pattern.extrapolates:
        layout = layout._replace(extrapolates=True)
    elif learners.favourites and not layout.is_robust:
        rows, is_robust = judged_favourites(rows, learners.favourites, limits)
        layout = layout._replace(is_robust=is_robust)
    return fit_stack(rows, limits, rng, work, layout=layout)


def _default_folds(n_edges: int) -> int:
    if n_edges > LARGE_GRAPH:
        return max(round(FOLDS * LARGE_GRAPH / n_edges), LEAST_FOLDS)
    return FOLDS


def _repeats(n_edges: int, most: int) -> int:
    return int(np.clip(SMALL_GRAPH // n_edges, 1, most))


def _require_memory(edges: Edges, n_members: int, rank: int) -> None:
    """Count the members, their estimates, and the seven arrays of one that is being fitted."""
    member = 4 * TERMS * rank * (edges.n + rank)
    needed = (n_members + 7) * member + n_members * len(edges) // FOLDS * 8
    if needed > MAX_MEMORY:
        raise InputError(
            f"This ensemble would need about {needed / 1e9:,.0f} GB of memory; the limit is "
            f"{MAX_MEMORY / 1e9:.0f} GB. Call tropical_ensemble with a lower n_members or rank."
        )
