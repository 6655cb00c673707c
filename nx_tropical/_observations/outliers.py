"""Weights that lie so far beyond all others that they may be mistyped.

The logarithms of the largest sizes of a heavy tail are about evenly scattered. The gap under the
very largest is judged against that scatter, so a real tail raises no alarm, however heavy it is.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .edges import Edges
from .related import Related

LEAST_TIES = 12  # with fewer, there is no tail to judge by
LEAST_GAP = 10  # times the next size, as from one digit too many
CHANCE = 1e-3  # of so wide a gap in a Pareto tail, which is as heavy as real tails get
TAIL = 50  # sizes at most, from which its scatter is measured
MOST_VALUES = 2  # distinct ones; more of them are a class of strong ties
MOST_REPEATS = 0.02  # of the ties may hold them, as a code for unknown does
FILLED = 0.25  # of the cells; a sparser two-mode network is a web, with one scale for all
AMONG_LARGEST = 0.02  # of another network's ties; a pair among those is large there too


def winsorised(
    known: Edges, related: Sequence[Related], certainty: np.ndarray, sides: np.ndarray | None
) -> Edges:
    """The edges, with each wild weight replaced by the most extreme of the others.

    `certainty` (edges,) is under 1 for a rate from a short watch, which may well be extreme. The
    columns of a table are each judged on their own scale.
    """
    if sides is None or np.count_nonzero(known.w) < FILLED * sides.sum() * (~sides).sum():
        return replace(known, w=_tamed(known, related, certainty))
    columns = known.columns(sides)
    order = np.argsort(columns, kind="stable")
    weights = known.w.copy()
    for own in np.split(order, np.flatnonzero(np.diff(columns[order])) + 1):
        weights[own] = _tamed(known[own], related, certainty[own])
    return replace(known, w=_tamed(replace(known, w=weights), related, certainty))


def _tamed(known: Edges, related: Sequence[Related], certainty: np.ndarray) -> np.ndarray:
    ties = known.w != 0
    if ties.sum() < LEAST_TIES:
        return known.w
    sizes = np.abs(known.w - np.median(known.w[ties])) * ties * certainty
    is_wild = sizes >= _least_wild(np.sort(sizes[sizes > 0])[::-1], int(ties.sum()))
    if not is_wild.any() or _is_confirmed(known[is_wild], related):
        return known.w
    others = known.w[~is_wild]
    return np.where(is_wild, known.w.clip(others.min(), others.max()), known.w)


def _least_wild(sizes: np.ndarray, n_ties: int) -> float:
    """`sizes` fall."""
    least = np.inf
    for count in np.flatnonzero(sizes[1:] < sizes[:-1])[:MOST_VALUES] + 1:
        tail = sizes[count : count + min(TAIL, n_ties // 3)]
        if count > MOST_VALUES + MOST_REPEATS * n_ties or len(tail) < LEAST_TIES // 3:
            break
        gap = np.log(sizes[count - 1]) - np.log(tail[0])
        scatter = np.sum(np.log(tail) - np.log(tail[-1]))
        if gap > np.log(LEAST_GAP) and (scatter / (scatter + gap)) ** (len(tail) - 1) < CHANCE:
            least = sizes[count - 1]
    return float(least)


def _is_confirmed(wild: Edges, related: Sequence[Related]) -> bool:
    """Whether a second measurement agrees: another one of the reverse arc, or another network."""
    back = wild.weights_of(wild.v, wild.u)
    if np.all(~np.isnan(back) & (back != wild.w)):
        return True
    for other in related:
        sizes = np.abs(other.known.w[other.known.w != 0])
        own = np.abs(other.weights_of(*wild.pairs, directed=wild.directed))
        if len(sizes) and np.all(own > np.quantile(sizes, 1 - AMONG_LARGEST)):
            return True
    return False
