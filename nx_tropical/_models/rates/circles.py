"""Compiled Gibbs steps for the circles that individuals belong to.

A pair's expected rate is Σ_k φ[u, k] · φ[v, k] over the circles k. The sum of an individual's row
of φ is its sociability, which has a gamma prior, and the row's shares have a Dirichlet prior.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._runtime.compiling import kernel, subroutine

FAINTEST = 1e-12  # an entry of φ; a gamma variable of a small shape may underflow to 0


class Neighbours(NamedTuple):
    """Each node's watched pairs in a row. A pair stands in the rows of both ends."""

    start: np.ndarray  # (nodes + 1,)
    partner: np.ndarray  # (2 · pairs,)
    pair: np.ndarray  # (2 · pairs,)

    @classmethod
    def of(cls, n: int, u: np.ndarray, v: np.ndarray) -> Neighbours:
        ends = np.r_[u, v]
        order = np.argsort(ends, kind="stable")
        start = np.r_[0, np.cumsum(np.bincount(ends, minlength=n))]
        return cls(start, np.r_[v, u][order], order % max(len(u), 1))


@kernel
def products(phi: np.ndarray, sizes: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Σ_k sizes[k] · φ[u, k] · φ[v, k] for each pair."""
    found = np.zeros(len(u))
    for pair in range(len(u)):
        for k in range(len(sizes)):
            found[pair] += sizes[k] * phi[u[pair], k] * phi[v[pair], k]
    return found


@kernel
def allot(
    phi: np.ndarray,
    sizes: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
    bouts: np.ndarray,
    levels: np.ndarray,
) -> np.ndarray:
    """(nodes, circles): each pair's bouts dealt to the circles, by a uniform level for each."""
    allotted = np.zeros(phi.shape)
    sums = np.empty(len(sizes))
    used = 0
    for pair in range(len(u)):
        if bouts[pair]:
            total = 0.0
            for k in range(len(sizes)):
                total += sizes[k] * phi[u[pair], k] * phi[v[pair], k]
                sums[k] = total
            for _ in range(bouts[pair]):
                circle = 0
                for k in range(len(sizes) - 1):
                    circle += sums[k] < levels[used] * total
                used += 1
                allotted[u[pair], circle] += 1
                allotted[v[pair], circle] += 1
    return allotted


class Background(NamedTuple):
    """An exposure that every pair has beside its own, listed or not.

    It sums over all pairs in the time of one pass over the rows, since the rates are products.
    """

    exposure: float
    side: np.ndarray  # (rows,): from 0 to 3
    facing: np.ndarray  # (rows,): the side of the rows with which a row is paired

    @classmethod
    def of(cls, n: int, directed: bool, sides: np.ndarray | None) -> Background:
        side = np.zeros(n, np.int64) if sides is None else sides.astype(np.int64)
        facing = side if sides is None else 1 - side
        if directed:  # a source faces the targets
            return cls(0.0, np.r_[side, side + 2], np.r_[facing + 2, facing])
        return cls(0.0, side, facing)


class Variates(NamedTuple):
    """The random numbers of one sweep over the nodes."""

    rows: np.ndarray  # (2, nodes, circles): gamma, of the concentration plus the allotted bouts
    totals: np.ndarray  # (nodes,): gamma, of the evenness plus all allotted bouts
    thresholds: np.ndarray  # (2, nodes): logarithms of uniform numbers


@subroutine
def _add_row(sums: np.ndarray, side: int, phi: np.ndarray, node: int, sign: float) -> None:
    for k in range(phi.shape[1]):
        sums[side, k] += sign * phi[node, k]


@subroutine
def _exposures(
    node: int,
    phi: np.ndarray,
    neighbours: Neighbours,
    exposure: np.ndarray,
    background: Background,
    sums: np.ndarray,
    met: np.ndarray,
) -> None:
    """Fill `met` (circles,) with the sum of exposure × φ over a node's partners."""
    for k in range(len(met)):
        met[k] = 0
    for edge in range(neighbours.start[node], neighbours.start[node + 1]):
        for k in range(len(met)):
            met[k] += exposure[neighbours.pair[edge]] * phi[neighbours.partner[edge], k]
    for k in range(len(met)):
        met[k] = max(met[k] + background.exposure * sums[background.facing[node], k], 0.0)


@kernel
def redraw_rows(
    phi: np.ndarray,
    sizes: np.ndarray,
    neighbours: Neighbours,
    exposure: np.ndarray,
    background: Background,
    usual: np.ndarray,
    concentration: float,
    evenness: float,
    variates: Variates,
) -> np.ndarray:
    """Draw each row of φ in turn, and return each circle's exposure at its present size.

    A sociability has the mean `usual` (nodes,) and the shape `evenness`. Two Metropolis moves
    propose the row's shares: one suits a node with many bouts, and one a node with few.
    """
    circles = len(sizes)
    met = np.empty(circles)
    row = np.empty(circles)
    sums = np.zeros((4, circles))  # of φ, on each side
    for node in range(len(phi)):
        _add_row(sums, background.side[node], phi, node, 1.0)
    for node in range(len(phi)):
        _add_row(sums, background.side[node], phi, node, -1.0)
        _exposures(node, phi, neighbours, exposure, background, sums, met)
        before = after = 0.0
        loose = circles * concentration  # the evenness that independent entries would have
        for k in range(circles):
            met[k] *= sizes[k]
            row[k] = variates.rows[0, node, k] / (loose / usual[node] + met[k]) + FAINTEST
            before += phi[node, k]
            after += row[k]
        gain = (evenness - loose) * (math.log(after / before) - (after - before) / usual[node])
        if variates.thresholds[0, node] < gain:
            before = after
            for k in range(circles):
                phi[node, k] = row[k]

        after = met_before = met_after = 0.0
        for k in range(circles):
            row[k] = variates.rows[1, node, k] + FAINTEST
            after += row[k]
            met_before += phi[node, k] * met[k] / before
            met_after += row[k] * met[k]
        met_after /= after
        if variates.thresholds[1, node] < before * (met_before - met_after):
            before = after
            met_before = met_after
            for k in range(circles):
                phi[node, k] = row[k]
        total = variates.totals[node] / (evenness / usual[node] + met_before) + FAINTEST
        for k in range(circles):
            phi[node, k] *= total / before
        _add_row(sums, background.side[node], phi, node, 1.0)

    of_circles = np.zeros(circles)
    for node in range(len(phi)):
        _add_row(sums, background.side[node], phi, node, -1.0)
        _exposures(node, phi, neighbours, exposure, background, sums, met)
        _add_row(sums, background.side[node], phi, node, 1.0)
        for k in range(circles):
            of_circles[k] += phi[node, k] * met[k] / 2
    return of_circles
