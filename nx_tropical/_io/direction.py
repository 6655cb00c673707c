"""Whether a file's edges have a direction, and how the two ways of a pair become one edge."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._support.errors import Option, counted
from .request import Request

NEARLY_ALL = 0.75  # of the pairs that are listed both ways
ACCIDENT = 0.01  # the chance under which equal ways are one measurement, written twice


@dataclass(frozen=True)
class Ways:
    """How a file lists its pairs, loops aside."""

    one_way: int
    equal: int  # pairs listed both ways, with weights that do not differ
    unequal: int
    are_copies: bool  # whether too many are equal for chance

    @classmethod
    def of(cls, keys: np.ndarray, weights: np.ndarray, n: int) -> Ways:
        """From the sorted keys of the distinct arcs, and their weights."""
        back = keys % n * n + keys // n
        place = np.searchsorted(keys, back).clip(max=len(keys) - 1)
        returned = keys[place] == back
        both = returned & (keys < back)
        there = weights[both]
        home = weights[place[both]]
        same = np.isclose(there, home, rtol=1e-9, atol=0)
        unequal = int(np.sum(~same & ~np.isnan(there) & ~np.isnan(home)))
        are_copies = False
        if copies := int(np.sum(same & (there != 0))):
            _, times = np.unique(weights[~np.isnan(weights) & (weights != 0)], return_counts=True)
            by_chance = np.sum((times / times.sum()) ** 2)
            is_rare = by_chance < 0.5 and by_chance**copies < ACCIDENT
            are_copies = bool(is_rare and copies >= NEARLY_ALL * (copies + unequal))
        return cls(
            one_way=int(np.sum(~returned)),
            equal=int(both.sum()) - unequal,
            unequal=unequal,
            are_copies=are_copies,
        )

    @property
    def are_mirrored(self) -> bool:
        return self.equal > 0 and not self.unequal and not self.one_way


def is_directed(ways: Ways, stated: bool | None, request: Request) -> bool:
    """`stated` is what the file says. Where it says nothing, the ways have to show it."""
    if stated is False:
        return False
    if request.directed is not None:
        return request.directed
    if stated:
        return True
    if ways.unequal and ways.are_copies:
        merging = Option("both_ways", "mean")
        request.say(f"directed, only for {_unequal(ways)} (", merging, " merges them)")
    elif ways.unequal or (ways.equal and ways.one_way and not ways.are_copies):
        request.say("directed, since the two ways of a pair differ")
    else:
        if ways.equal:
            request.say("pairs listed both ways with equal weights are one edge")
        return False
    return True


def takes_mean(ways: Ways, stated: bool | None, are_events: bool, request: Request) -> bool:
    """Whether the two ways of a pair are one measurement twice, and not two parts of it."""
    if request.options.both_ways is not None:
        return request.options.both_ways == "mean"
    if not ways.equal and not ways.unequal:
        return False
    if stated is False:  # the order of the two nodes means nothing, so a second row is a repeat
        mean = ways.are_mirrored
    elif are_events and request.directed is False:
        mean = False
    else:
        mean = not ways.unequal or ways.are_copies
    if ways.unequal or stated is False:
        request.say(f"the two directions of a pair {'averaged' if mean else 'summed'}")
    return mean


def _unequal(ways: Ways) -> str:
    return f"{counted(ways.unequal, 'pair')} with unequal weights in the two directions"
