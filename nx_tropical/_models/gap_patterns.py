"""The patterns of real gaps: which pairs each covers, and how to imitate it among known edges.

Edges that are hidden at random teach the wrong lesson for a node of which nothing is known, or for
next year. So each pattern has its own folds, and its own stack. The names are saved.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import cycle
from typing import NamedTuple

import numpy as np

from .._observations import patterns
from .._observations.distances import is_skeleton
from .._observations.edges import Edges, Pairs
from .._observations.exposure import Exposure, Level, Pasts
from .._observations.kinds import Reverse
from .._observations.observations import Observations
from .._observations.patterns import FOLDS, Fold
from . import priors
from .cross_validation import HeldOut
from .learners.geometry import FarRoutes
from .learners.routes import ROUTE
from .stack.stack import Grouping, Stack

RANDOM = "ordinary"  # the pairs that no other pattern covers, imitated by hiding edges at random
NODE_FOLDS = 8  # a fold thins one node in so many
WAVE_FOLDS = 4  # a fold skips one wave in so many


class Information(Enum):
    """The learners that can say something about a pattern's pairs."""

    ALL = auto()
    UNWEIGHED = auto()  # no factorization knows anything of a node that has no weight
    LOST = auto()  # and it has no ties either
    OTHER_WAVES = auto()
    ROUTES = auto()


@dataclass(frozen=True, eq=False)
class Design:
    """The known edges of a fit, and the shape of its real gaps."""

    observations: Observations
    edges: Edges
    exposure: Exposure
    leaders: np.ndarray  # for each edge, the one with which it is hidden
    asked: Pairs | None = None  # if no other pair ever will be


class PairContext(NamedTuple):
    """What decides the pattern of an unknown pair."""

    observations: Observations  # the graph at hand; the rest is as it was in the fit
    edges: Edges
    levels: np.ndarray  # (2, nodes): how much was known of each node as a source and as a target
    pasts: Pasts | None

    def level(self, pairs: Pairs) -> np.ndarray:
        """The level of each pair's thinner end."""
        return np.minimum(self.levels[0, pairs[0]], self.levels[1, pairs[1]])


class GapPattern(ABC):
    name: str
    extrapolates = False  # whether its pairs lie beyond all that can be hidden
    most_repeats = 1  # of its set of folds, on a small graph

    @abstractmethod
    def occurs(self, design: Design) -> bool:
        """Whether the real gaps hold this pattern."""

    @abstractmethod
    def folds(self, design: Design, rng: np.random.Generator) -> Iterator[Fold]:
        """Imitations of it, perhaps without end."""

    @abstractmethod
    def covers(self, pairs: Pairs, standing: PairContext) -> np.ndarray:
        """Which of some unknown pairs are in it."""

    def information(self, design: Design) -> Information:
        return Information.ALL

    def groups(self, rows: HeldOut) -> Grouping:
        """The independent groups among its held-out rows: their thin ends, or else their edges."""
        assert rows.groups is not None
        return Grouping.of(len(np.unique(rows.groups[0])), priors.PRIOR_NODES)

    def prior_stack(self) -> Stack | None:
        """The stack for when it cannot be imitated, or None to widen that of random gaps."""
        return None

    def u_is_thin(self, pairs: Pairs, levels: np.ndarray) -> np.ndarray | None:
        """Whether u is the end of which less is known, or None if the ends are alike."""
        return None


class Block(GapPattern):
    """Both ends were watched well, but the gaps between such nodes form blocks."""

    name = "block"
    most_repeats = 2  # its folds do not cover the edges evenly, as those of nodes do

    def occurs(self, design: Design) -> bool:
        return design.exposure.block is not None

    def folds(self, design: Design, rng: np.random.Generator) -> Iterator[Fold]:
        block = design.exposure.block
        assert block is not None
        sides = design.observations.sides
        while True:
            yield patterns.moved_block(design.edges, design.leaders, block, sides, rng)

    def covers(self, pairs: Pairs, standing: PairContext) -> np.ndarray:
        return standing.level(pairs) == Level.WATCHED


class Landmarks(GapPattern):
    """Neither end is one of the few nodes that were measured against all."""

    name = "landmarks"

    def occurs(self, design: Design) -> bool:
        return design.exposure.landmarks is not None

    def folds(self, design: Design, rng: np.random.Generator) -> Iterator[Fold]:
        is_landmark = design.exposure.landmarks
        assert is_landmark is not None
        landmarks = rng.permutation(np.flatnonzero(is_landmark))
        for chosen in np.array_split(landmarks, min(len(landmarks), 2 * NODE_FOLDS)):
            yield patterns.without_landmarks(design.edges, is_landmark, chosen)

    def covers(self, pairs: Pairs, standing: PairContext) -> np.ndarray:
        return standing.level(pairs) == Level.WATCHED

    def u_is_thin(self, pairs: Pairs, levels: np.ndarray) -> np.ndarray:
        return np.ones(len(pairs[0]), bool)


class Mirror(GapPattern):
    """The reverse arc is known, in a digraph whose two ways repeat each other."""

    name = "mirror"

    def occurs(self, design: Design) -> bool:
        edges = design.edges
        kind = design.observations.kind
        has_twin = kind.twins(edges) != np.arange(len(edges))
        is_mirrored = has_twin.mean() > 0.5 and kind.reverse != Reverse.COMPLEMENT
        return bool(is_mirrored and (edges.find(edges.v, edges.u) < 0).any())

    def folds(self, design: Design, rng: np.random.Generator) -> Iterator[Fold]:
        twins = design.observations.kind.twins(design.edges)
        while True:
            chosen = rng.random(len(twins)) < 1 / FOLDS
            yield Fold(chosen & ~chosen[twins])

    def covers(self, pairs: Pairs, standing: PairContext) -> np.ndarray:
        return standing.edges.find(pairs[1], pairs[0]) >= 0


@dataclass(frozen=True)
class ThinNodes(GapPattern):
    """Little is known of one end. Well-watched nodes take turns to imitate such nodes."""

    name: str
    level: Level

    def occurs(self, design: Design) -> bool:
        if self.level == Level.LOST and _isolates_are_by_chance(design):
            return False
        return bool((design.exposure.levels == self.level).any())

    def folds(self, design: Design, rng: np.random.Generator) -> Iterator[Fold]:
        levels = design.exposure.levels
        models = np.flatnonzero((levels == self.level).any(axis=0))
        watched = np.flatnonzero((levels == Level.WATCHED).all(axis=0))
        kept_by_models = np.where(levels == self.level, design.exposure.relative_shares, 1.0)
        sides = design.observations.sides
        if sides is not None and len(np.unique(sides[models])) == 1:  # a row is like other rows
            watched = watched[sides[watched] == sides[models[0]]]
        while True:
            for nodes in np.array_split(rng.permutation(watched), NODE_FOLDS):
                kept = np.ones(kept_by_models.shape)
                kept[:, nodes] = kept_by_models[:, rng.choice(models, len(nodes))]
                yield patterns.thinned(design.edges, design.leaders, kept, rng)

    def covers(self, pairs: Pairs, standing: PairContext) -> np.ndarray:
        return standing.level(pairs) == self.level

    def information(self, design: Design) -> Information:
        """All learners, unless most of its nodes have no weight even in their other role."""
        levels = design.exposure.levels
        own = levels[:, (levels == self.level).any(axis=0)]
        if np.mean(own.max(axis=0) < Level.SHY) < 0.5:
            return Information.ALL
        return Information.LOST if self.level == Level.LOST else Information.UNWEIGHED

    def u_is_thin(self, pairs: Pairs, levels: np.ndarray) -> np.ndarray:
        return levels[0, pairs[0]] <= levels[1, pairs[1]]


def _isolates_are_by_chance(design: Design) -> bool:
    """Whether the nodes without edges are no more than missed ties would leave in such a graph.

    In a sparse graph, a node with one or two ties easily loses them by chance. It is then a
    minor node and not a lost one, and the random folds have seen many like it.
    """
    edges = design.edges
    degree = edges.node_sums(np.ones(len(edges)), np.ones(len(edges)))
    odds = design.observations.missed / (1 - design.observations.missed)
    expected = np.sum(min(odds, 1) ** degree[degree > 0])
    isolates = np.sum((design.exposure.levels == Level.LOST).any(axis=0))
    return bool(expected >= 1 and isolates <= expected + 2 * np.sqrt(expected))


class WholeWaves(GapPattern):
    """A wave of a series was not watched. All its pairs share its fortunes, and count as one."""

    level: Level

    def occurs(self, design: Design) -> bool:
        return bool((design.exposure.levels == self.level).any())

    def covers(self, pairs: Pairs, standing: PairContext) -> np.ndarray:
        return standing.level(pairs) == self.level

    def information(self, design: Design) -> Information:
        return Information.OTHER_WAVES

    def groups(self, rows: HeldOut) -> Grouping:
        n_waves = min(len(np.unique(rows.folds)), priors.FEW_GROUPS)
        return Grouping.of(n_waves, priors.PRIOR_WAVES)._replace(are_waves=True)

    def u_is_thin(self, pairs: Pairs, levels: np.ndarray) -> np.ndarray:
        return np.ones(len(pairs[0]), bool)


class SkippedWave(WholeWaves):
    """It lies before a watched one. Inner waves imitate it, if there are any."""

    name = "skipped"
    level = Level.SKIPPED

    def folds(self, design: Design, rng: np.random.Generator) -> Iterator[Fold]:
        waves = _waves_of_edges(design)
        watched = _watched_waves(design)
        turns = watched[1:-1] if len(watched) > 2 else watched
        for fold in range(min(len(turns), WAVE_FOLDS)):
            hidden = np.isin(waves, turns[fold::WAVE_FOLDS])
            yield Fold(hidden, np.ones(hidden.sum(), bool))


class NextWave(WholeWaves):
    """A forecast. Each of the last waves imitates it, from the waves before it alone."""

    name = "ahead"
    level = Level.AHEAD

    def folds(self, design: Design, rng: np.random.Generator) -> Iterator[Fold]:
        waves = _waves_of_edges(design)
        watched = _watched_waves(design)
        first = max(len(watched) // 2, 1)  # a much shorter past shows no trend, and errs otherwise
        for wave in watched[first:][::-1][: priors.FEW_GROUPS]:
            hidden = waves == wave
            yield Fold(hidden, np.ones(hidden.sum(), bool), withheld=waves > wave)


class NoPast(GapPattern):
    """No wave of a series has the pair, though both ends are watched in this one.

    Pairs are hidden in all waves at once. Each is judged in one wave only, since its other weights
    would give that one away to the stack.
    """

    name = "no past"

    def occurs(self, design: Design) -> bool:
        return _has_asked(self, design)

    def folds(self, design: Design, rng: np.random.Generator) -> Iterator[Fold]:
        assert design.exposure.pasts is not None
        pair = design.exposure.pasts.find(design.edges.pairs)
        order = rng.permutation(len(pair))
        is_judged = np.zeros(len(pair), bool)
        is_judged[order[np.unique(pair[order], return_index=True)[1]]] = True
        folds = _folds_of_pairs(design, rng)
        for fold in range(FOLDS):
            yield Fold((folds == fold) & is_judged, withheld=folds == fold)

    def covers(self, pairs: Pairs, standing: PairContext) -> np.ndarray:
        assert standing.pasts is not None
        return (standing.pasts.find(pairs) < 0) & (standing.level(pairs) == Level.WATCHED)


class NoPastUnwatched(WholeWaves):
    """No wave has the pair, and an end was not watched in this one either."""

    name = "no past, unwatched"

    def occurs(self, design: Design) -> bool:
        return _has_asked(self, design)

    def folds(self, design: Design, rng: np.random.Generator) -> Iterator[Fold]:
        waves = _waves_of_edges(design)
        folds = _folds_of_pairs(design, rng)
        for fold, wave in zip(range(FOLDS), cycle(_watched_waves(design)[::-1])):
            hidden = (folds == fold) & (waves == wave)
            withheld = (folds == fold) | (waves == wave)
            if not withheld.all():
                yield Fold(hidden, np.ones(hidden.sum(), bool), withheld)

    def covers(self, pairs: Pairs, standing: PairContext) -> np.ndarray:
        assert standing.pasts is not None
        return (standing.pasts.find(pairs) < 0) & (standing.level(pairs) != Level.WATCHED)


class FarPairs(GapPattern):
    """A distance that is longer than the known ones. The longest of those imitate it."""

    name = "far"
    extrapolates = True

    def occurs(self, design: Design) -> bool:
        observations = design.observations
        if not observations.has_far_pairs:
            return False
        return design.asked is None or bool(observations.are_far(design.asked).any())

    def folds(self, design: Design, rng: np.random.Generator) -> Iterator[Fold]:
        """The detours around the links of a river or a road map say nothing of its far pairs."""
        observations = design.observations
        if observations.related or not is_skeleton(observations.distances.edges):
            yield from patterns.longest(design.edges, rng)

    def covers(self, pairs: Pairs, standing: PairContext) -> np.ndarray:
        return standing.observations.are_far(pairs)

    def information(self, design: Design) -> Information:
        return Information.ROUTES

    def groups(self, rows: HeldOut) -> Grouping:
        return Grouping(are_few=True, shrinkage_factor=priors.EXTRAPOLATION)

    def prior_stack(self) -> Stack:
        """The route itself. The distance may be any share of it."""
        return Stack.of_upper_bound(f"{FarRoutes.name}: {ROUTE}", FarRoutes.name)


def _waves_of_edges(design: Design) -> np.ndarray:
    assert design.exposure.waves is not None
    return np.asarray(design.exposure.waves[design.edges.u])


def _watched_waves(design: Design) -> np.ndarray:
    assert design.exposure.waves is not None
    return np.unique(design.exposure.waves[design.exposure.levels[0] >= Level.LOST])


def _has_asked(pattern: GapPattern, design: Design) -> bool:
    """Whether the pattern covers one of the asked pairs that no wave has."""
    exposure = design.exposure
    if exposure.without_past is None:
        return False
    standing = PairContext(design.observations, design.edges, exposure.levels, exposure.pasts)
    return bool(pattern.covers(exposure.without_past, standing).any())


def _folds_of_pairs(design: Design, rng: np.random.Generator) -> np.ndarray:
    """Each edge's fold: the same in all waves, and both ways if most arcs go with their reverse."""
    pasts, edges, leaders = design.exposure.pasts, design.edges, design.leaders
    assert pasts is not None
    pair = pasts.find(edges.pairs)
    if np.mean(np.bincount(leaders)[leaders] > 1) > 0.5:
        pair = np.maximum(pair, pasts.find((edges.v, edges.u)))
    return np.asarray((rng.permutation(len(pasts.counts)) % FOLDS)[pair])


#: By name. A pair that several cover is in the last of them.
PATTERNS: dict[str, GapPattern] = {
    pattern.name: pattern
    for pattern in (
        Block(),
        Landmarks(),
        Mirror(),
        ThinNodes("lost", Level.LOST),
        ThinNodes("unweighed", Level.UNWEIGHED),
        ThinNodes("shy", Level.SHY),
        SkippedWave(),
        NextWave(),
        NoPast(),
        NoPastUnwatched(),
        FarPairs(),
    )
}
