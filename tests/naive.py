"""Slow, obvious versions of the kernels, written to be read beside the paper. NaN is unknown."""

from collections import Counter
from functools import reduce

import numpy as np


def max_plus(*factors):
    def times(A, B):
        with np.errstate(invalid="ignore"):
            return np.fmax.reduce(A[:, :, None] + B[None], axis=1, initial=-np.inf)

    return reduce(times, factors)


def min_plus(*factors):
    return -max_plus(*(-factor for factor in factors))


def b_norm(R, *factors):
    return np.nansum(np.abs(R - max_plus(*factors)))


def lower(R, new, old):
    return b_norm(R, *new) < b_norm(R, *old) - 1e-12 * np.nansum(np.abs(R))


def td_a(R, U, V, i):
    """The known columns of row i by falling error, each with its most frequent winner k."""
    f, known = (U[:, :, None] + V[None]).argmax(axis=1), ~np.isnan(R)
    errors = np.nansum(np.abs(R - max_plus(U, V)), axis=0)
    for j in np.argsort(-errors, kind="stable"):
        if known[i, j]:
            counts = Counter([*f[i, known[i]], *f[known[:, j], j]])
            yield j, max(sorted(counts), key=counts.get)


def f_ulf(R, U, V, i, j, k):
    U, V = U.copy(), V.copy()
    U[i, k] = R[i, j] - V[k, j]
    V[k] = np.nanmin(R - U[:, [k]], axis=0)
    U[:, k] = np.nanmin(R - V[k], axis=1)
    return U, V


def ulf(R, U, V, i, j, k):
    U = U.copy()
    U[i, k] = R[i, j] - V[k, j]
    V = min_plus(-U.T, R)
    return min_plus(R, -V.T), V


def mirrored(move):
    def mirror(R, U, V, i, j, k):
        Vt, Ut = move(R.T, V.T, U.T, j, i, k)
        return Ut.T, Vt.T

    return mirror


f_urf, urf = mirrored(f_ulf), mirrored(ulf)


def pass_over_rows(R, U, V, judged=lambda U, V: (U, V)):
    """FastSTMF's core; `judged` gives the factors whose error counts."""
    moves = 0
    for i in range(len(R)):
        error = b_norm(R, *judged(U, V)) - 1e-12 * np.nansum(np.abs(R))
        for new in (move(R, U, V, i, j, k) for j, k in td_a(R, U, V, i) for move in (f_ulf, f_urf)):
            moves += 1
            if b_norm(R, *judged(*new)) < error:
                U, V = new
                break
    return (U, V), moves


def fast_stmf_iteration(R, factors):
    return pass_over_rows(R, *factors)


def solved(R, G1, S, G2, name):
    """The factors, with the named one replaced by its greatest subsolution."""
    if name == "G1":
        return min_plus(R, -max_plus(S, G2).T), S, G2
    if name == "S":
        return G1, min_plus(-G1.T, R, -G2.T), G2
    return G1, S, min_plus(-max_plus(G1, S).T, R)


def tri_fast_stmf_iteration(R, factors):
    G1, S, G2 = factors
    (G1, _), cfl_moves = pass_over_rows(R, G1, max_plus(S, G2), lambda U, Q: (U, S, G2))
    (_, G2), cfr_moves = pass_over_rows(R, max_plus(G1, S), G2, lambda Q, V: (G1, S, V))
    factors = (G1, S, G2)
    for name in ("S", "G1", "G2"):
        if not lower(R, factors, new := solved(R, *factors, name)):
            factors = new
    return factors, cfl_moves + cfr_moves


def stmf_iteration(R, factors):
    moves, rank = 0, len(factors[1])
    for i in range(len(R)):
        for j in np.argsort(np.nanmin(R, axis=0), kind="stable"):
            tries = [] if np.isnan(R[i, j]) else [(m, k) for m in (ulf, urf) for k in range(rank)]
            for move, k in tries:
                moves += 1
                if lower(R, new := move(R, *factors, i, j, k), factors):
                    factors = new
                    break
    return factors, moves


def tri_stmf_move(R, factors, i, j, move, alone):
    G1, S, G2 = factors
    U, V = (G1, max_plus(S, G2)) if alone == "G1" else (max_plus(G1, S), G2)
    U, V = move(R, U, V, i, j, dict(td_a(R, U, V, i))[j])
    new = solved(R, U, S, G2, "G2") if alone == "G1" else solved(R, G1, S, V, "G1")
    return solved(R, *new, "S")


def tri_stmf_iteration(R, factors, alone_by_row):
    moves = 0
    for i, sides in enumerate(alone_by_row):
        columns = [j for j, _ in td_a(R, max_plus(*factors[:2]), factors[2], i)]
        for j, move in ((j, move) for j in columns for move in (ulf, urf)):
            tried = [tri_stmf_move(R, factors, i, j, move, alone) for alone in sides]
            moves += len(tried)
            if lower(R, best := min(tried, key=lambda new: b_norm(R, *new)), factors):
                factors = best
                break
    return factors, moves


def fast_nmtf_iteration(R, factors):
    """Each entry in turn goes to the least point of its parabola, or to 0."""
    G1, S, G2 = factors = [factor.copy() for factor in factors]
    for view in (G1.T, G2, S):
        for index in np.ndindex(view.shape):
            view[index] = 0
            without = G1 @ S @ G2
            view[index] = 1
            direction = np.where(np.isnan(R), 0, G1 @ S @ G2 - without)
            view[index] = max(np.nansum((R - without) * direction) / np.sum(direction**2), 0)
    return factors


def member_scores(G, S, b, signs, u, v, temperature=None):
    """An ensemble member's sum of terms, through a soft maximum if there is a temperature."""
    paths = G[u][:, :, None] + S + G[v][:, None]
    if temperature is None:
        terms = paths.max(axis=(1, 2))
    else:
        terms = temperature * np.log(np.exp(paths / temperature).sum(axis=(1, 2)))
    return terms @ signs + b[u] + b[v] + b[len(G)]
