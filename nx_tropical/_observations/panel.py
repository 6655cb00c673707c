"""All waves of a series as one network, with a node for each individual in each wave.

One ensemble can then learn from all of them. No edge joins two waves.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .distances import DistanceTable
from .edges import AllPairs, Edges, Measurements, Pairs, joined, places, subset
from .exposure import Exposure, Level, Pasts, exposure_of
from .kinds import WeightKind
from .observations import Observations
from .pairs import numbering
from .recognition import recognise
from .related import Related
from .series import Series
from .states import State

LEAST_FOR_LEVEL = 8  # known weights; fewer say little of a wave's level, and one odd weight rules
BARELY = 0.25  # of the usual wave's known weights; with fewer than both, a wave counts as unwatched
FEW_WITHOUT_PAST = 0.25  # of the known weights; hiding at random then teaches too little of them


def side_by_side(parts: Sequence[Edges]) -> Edges:
    starts = np.cumsum([0, *(part.n for part in parts)])
    return Edges(
        n=int(starts[-1]),
        directed=any(part.directed for part in parts),
        u=np.concatenate([part.u + start for part, start in zip(parts, starts, strict=False)]),
        v=np.concatenate([part.v + start for part, start in zip(parts, starts, strict=False)]),
        w=np.concatenate([part.w for part in parts]),
    )


def with_one_kind(series: Series) -> Series:
    """The kind of weight is decided once, from all that was measured."""
    watched = [wave for wave in series.waves if len(wave.known)]
    edges, more_zeros, efforts = zip(*(wave.to_recognise() for wave in watched), strict=True)
    kind = recognise(
        side_by_side(edges),
        stated=watched[0].meaning.stated_kind,
        more_zeros=sum(more_zeros),
        are_ties=watched[0].unlisted == State.UNSURE,
        efforts=np.concatenate(efforts) if watched[0].has_effort else None,
    )
    if kind.is_guess:
        kind = _with_lasting_limits(kind, [each.range for each in edges if len(each)])
    return replace(series, waves=tuple(replace(wave, given_kind=kind) for wave in series.waves))


def _with_lasting_limits(kind: WeightKind, ranges: list[tuple[float, float]]) -> WeightKind:
    """A guessed limit that only a few waves reach is where a trend has got to, and no limit."""
    least, largest = np.transpose(ranges)
    half = len(ranges) // 2
    is_rising = half > 0 and largest[-half:].min() > largest[:half].max()
    if kind.name == "rating":
        is_rising = bool(np.mean(largest == kind.largest) <= 0.5)
    if kind.name in ("rating", "proportion") and is_rising and kind.least < kind.largest:
        kind = replace(kind, name="amount" if kind.least >= 0 else "real", largest=np.inf)
    if kind.least != 0 and np.mean(least == kind.least) <= 0.5:
        kind = replace(
            kind, least=min(kind.least, float(kind.whole)) if kind.least > 0 else -np.inf
        )
    return kind


@dataclass(frozen=True, eq=False, kw_only=True)
class Panel(Observations):
    """Its `known` are what each wave has to learn from, with the zeros listed."""

    series: Series
    counts: np.ndarray  # how many pairs each known edge stands for
    sample_weights: np.ndarray
    to_estimate: tuple[Pairs, ...]  # for each wave, if they are known

    @classmethod
    def of(cls, series: Series, rng: np.random.Generator, asked: Sequence[Pairs] = ()) -> Panel:
        """The series has one kind."""
        waves = series.waves
        measured = [
            wave.measurements(rng) if len(wave.known) else Measurements(wave.known, np.empty(0))
            for wave in waves
        ]
        first = next(wave for wave in waves if len(wave.known))
        sides = [wave.sides for wave in waves if wave.sides is not None]
        peopled = [wave for wave in waves if wave.nodes]
        return cls(
            nodes=tuple(node for wave in waves for node in wave.nodes),
            meaning=first.meaning,
            known=side_by_side([each.edges for each in measured]),
            marks=side_by_side([wave.marks for wave in waves]),
            unlisted=State.UNKNOWN,
            sides=np.concatenate(sides) if len(sides) == len(peopled) else None,
            traits=tuple(
                replace(trait, values=np.concatenate([wave.traits[k].values for wave in peopled]))
                for k, trait in enumerate(first.traits)
            ),
            related=tuple(map(_joined, zip(*(wave.related for wave in peopled), strict=True))),
            given_kind=first.kind,
            series=series,
            to_estimate=tuple(asked),
            counts=np.concatenate([each.counts for each in measured]),
            sample_weights=np.concatenate(
                [wave.sample_weight(each.edges) for wave, each in zip(waves, measured, strict=True)]
            ),
        )

    def measurements(self, rng: np.random.Generator) -> Measurements:
        return Measurements(self.known, self.counts)

    def sample_weight(self, edges: Edges) -> np.ndarray:
        return np.asarray(self.sample_weights[self.known.find(*edges.pairs)])

    @cached_property
    def starts(self) -> np.ndarray:
        """(waves + 1,): the number of each wave's first node."""
        return np.cumsum([0, *(len(wave.nodes) for wave in self.series.waves)])

    @cached_property
    def wave_of(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.series.waves)), np.diff(self.starts))

    @cached_property
    def individual_of(self) -> np.ndarray:
        number_of = numbering(dict.fromkeys(self.nodes))
        return np.array([number_of[node] for node in self.nodes])

    @cached_property
    def pasts(self) -> Pasts:
        return Pasts.of(self.known, self.individual_of)

    @cached_property
    def distances(self) -> DistanceTable:
        """Between individuals: each pair's mean distance over the waves."""
        counts = self.pasts.counts
        means = np.bincount(self.pasts.find(self.known.pairs), self.known.w) / counts.w
        gaps = counts.only(counts.lacking(*self.individuals_of(self.gaps)))
        return DistanceTable(replace(counts, w=means), gaps, AllPairs(None, counts[:0]))

    def are_far(self, pairs: Pairs) -> np.ndarray:
        return self.distances.are_far(self.individuals_of(pairs))

    def individuals_of(self, pairs: Pairs) -> Pairs:
        return self.individual_of[pairs[0]], self.individual_of[pairs[1]]

    def individuals_in(self, pairs: Pairs, number: int) -> Pairs:
        """From pairs by the numbers of one wave."""
        start = self.starts[number]
        return self.individuals_of((pairs[0] + start, pairs[1] + start))

    def in_wave(self, pairs: Pairs, number: int) -> tuple[np.ndarray, Pairs]:
        """Which pairs of individuals a wave has, and those pairs by its own numbers."""
        start, end = self.starts[number : number + 2]
        node_of = places(self.pasts.counts.n, self.individual_of[start:end])
        u, v = node_of[pairs[0]], node_of[pairs[1]]
        found = np.flatnonzero((u >= 0) & (v >= 0))
        return found, (u[found], v[found])

    def of_individuals(self, known: Edges) -> Observations:
        """One network of everybody. A trait is as it first was, and a related weight its mean."""
        first = np.unique(self.individual_of, return_index=True)[1]

        def pooled(edges: Edges) -> Edges:
            ends = self.individuals_of(edges.pairs)
            sums = Edges.summed(known.n, edges.directed, *ends, edges.w)
            return replace(sums, w=sums.w / np.bincount(sums.find(*ends), minlength=len(sums)))

        related = (
            replace(
                each,
                known=pooled(each.known),
                weightless=pooled(each.known)[:0],
                present=np.bincount(self.individual_of, each.present) > 0,
            )
            for each in self.related
        )
        return Observations(
            nodes=tuple(self.nodes[k] for k in first),
            meaning=self.meaning,
            known=known,
            marks=known[:0],
            unlisted=State.UNKNOWN,
            sides=None if self.sides is None else self.sides[first],
            traits=tuple(replace(each, values=each.values[first]) for each in self.traits),
            related=tuple(related),
            given_kind=self.kind,
        )

    @cached_property
    def has_level(self) -> np.ndarray:
        """(waves,): whether enough of a wave is measured to show its level."""
        counts = np.bincount(self.wave_of[self.known.u], minlength=len(self.series.waves))
        return np.asarray(counts >= min(LEAST_FOR_LEVEL, BARELY * np.median(counts[counts > 0])))

    def pairs_of(self, by_wave: Sequence[Pairs]) -> Pairs:
        """The pairs of each wave, together and by the panel's numbers."""
        waves = zip(by_wave, self.starts, strict=False)
        return joined(*((u + start, v + start) for (u, v), start in waves))

    def _asked_without_past(self) -> Pairs | None:
        if not self.to_estimate or self.pasts.share_without >= FEW_WITHOUT_PAST:
            return None
        pairs = self.pairs_of(self.to_estimate)
        return subset(pairs, self.pasts.find(pairs) < 0)

    @cached_property
    def exposure(self) -> Exposure:
        last = np.flatnonzero(self.has_level)[-1]
        shares, levels, watched = [], [], []
        for k, wave in enumerate(self.series.waves):
            if self.has_level[k]:
                watched.append(own := exposure_of(wave))
                shares.append(own.relative_shares)
                levels.append(own.levels)
            else:
                shares.append(np.zeros((2, len(wave.nodes))))
                levels.append(np.full(shares[-1].shape, Level.AHEAD if k > last else Level.SKIPPED))
        return Exposure(
            relative_shares=np.hstack(shares),
            levels=np.hstack(levels),
            block=None,
            scattered=float(np.mean([own.scattered for own in watched])),
            at_thin_nodes=float(np.mean([own.at_thin_nodes for own in watched])),
            both_ways=float(
                np.median(
                    [own.both_ways for own in watched if own.scattered or own.at_thin_nodes] or 0
                )
            ),
            landmarks=None,
            waves=self.wave_of,
            pasts=self.pasts,
            without_past=self._asked_without_past(),
        )


def _joined(parts: Sequence[Related]) -> Related:
    return replace(
        parts[0],
        known=side_by_side([part.known for part in parts]),
        weightless=side_by_side([part.weightless for part in parts]),
        present=np.concatenate([part.present for part in parts]),
        lists_all=any(part.lists_all for part in parts),
        profile=None,  # each wave's has its own axes
    )
