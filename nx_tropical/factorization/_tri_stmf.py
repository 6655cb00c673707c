"""triSTMF: ULF and URF on the two-factorizations G1 ⊗ (S ⊗ G2) and (G1 ⊗ S) ⊗ G2."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._runtime.compiling import kernel, subroutine
from .._support import checks
from .._support.checks import Seed
from ._descent import TOLERANCE, Factors, Run, Stopping, columns_to_try, rounding
from ._frame import Method, checked_problem, factorize, iterating
from ._primitives import (
    count_winners,
    laid_out,
    most_frequent,
    product_row,
    solve,
    td_col,
    worst_column,
)
from ._result import Factorization


def tri_stmf(
    R: ArrayLike,
    ranks: tuple[int, int],
    *,
    variant: str = "BothTD",
    init: str | Sequence[ArrayLike] = "random_acol",
    semiring: str = "max_plus",
    max_iter: int | None = None,
    tol: float = TOLERANCE,
    time_limit: float | None = None,
    n_init: int = 1,
    n_jobs: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> Factorization:
    """Factorize R ≈ G1 ⊗ S ⊗ G2 by triSTMF, whose every move solves all three factors again.

    With ``variant="BothTD"`` a move is tried on both groupings of the factors and the better
    one counts; with ``"RandomTD"`` each row draws one grouping. The other parameters are those
    of :func:`tri_fast_stmf`.

    Examples
    --------
    >>> nxt.factorization.tri_stmf(np.eye(6, 4), (3, 2), variant="RandomTD", seed=0).S.shape
    (3, 2)
    """
    method = TRI_STMF[checks.choice("variant", variant, TRI_STMF)]
    stopping = Stopping(max_iter, tol, time_limit)
    shape = checks.integers("ranks", ranks, 2)
    problem = checked_problem(method, R, shape, init, semiring, stopping)
    return factorize(problem, n_init, n_jobs, seed, progress)


def iteration(R: np.ndarray, factors: Factors, run: Run, *, both: bool) -> Factors:
    m, n = R.shape
    left_alone = [both or run.rng.random() < 0.5 for _ in range(m)]
    data = (laid_out(R), laid_out(R.T))
    noise = rounding(R)
    G1 = laid_out(factors[0].T)
    S = factors[1].copy()
    G2 = laid_out(factors[2])
    work_of_move = 1000.0 + data[0].size * sum(S.shape)
    work_of_column = (4 if both else 2) * work_of_move
    tries = columns_to_try(R, work_of_column)
    for i in range(m):
        if run.exhausted:
            break
        groupings = (left_alone[i], both or not left_alone[i])
        G1, S, G2, moves = _try_row(*data, G1, S, G2, i, tries, *groupings, noise)
        run.spend(moves, moves * work_of_move)
    return G1[:, :m].T.copy(), S, G2[:, :n].copy()


@subroutine
def _joined(S: np.ndarray, G: np.ndarray) -> np.ndarray:
    """Sᵀ ⊗ G."""
    product = np.empty((S.shape[1], G.shape[1]))
    for k in range(len(product)):
        product_row(S, G, k, product[k])
    return product


@subroutine
def _solved(R: np.ndarray, U: np.ndarray) -> np.ndarray:
    """The greatest V (rank, n) with Uᵀ ⊗ V ⪯ R, for U (rank, m)."""
    V = np.empty((len(U), R.shape[1]))
    for k in range(len(U)):
        solve(R, U[k], V[k])
    return V


@subroutine
def _errors(R: np.ndarray, U: np.ndarray, V: np.ndarray) -> np.ndarray:
    """The error in each of the n columns of R, for U (rank, m) and V (rank, n)."""
    errors = np.empty(R.shape[1])
    td_col(R, U, V, errors, np.empty(R.shape[1]))
    return errors


@subroutine
def _move(
    R: np.ndarray,
    RT: np.ndarray,
    G1: np.ndarray,
    S: np.ndarray,
    G2: np.ndarray,
    i: int,
    j: int,
    from_left: bool,
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
    """ULF or URF on U = G1 and V = S ⊗ G2; then G2 and S are solved for the new G1."""
    U = G1.copy()
    V = _joined(S.T.copy(), G2)
    in_row = np.empty(len(U), np.intp)
    in_column = np.empty(len(U), np.intp)
    count_winners(R, U, V, i, in_row)
    count_winners(RT, V, U, j, in_column)
    k = most_frequent(in_row, in_column)
    if from_left:
        U[k, i] = R[i, j] - V[k, j]
        V = _solved(R, U)
    else:
        V[k, j] = R[i, j] - U[k, i]
    G1 = _solved(RT, V)
    G2 = _solved(R, _joined(S, G1))
    V = _solved(R, G1)
    S = np.full(S.shape, np.inf)
    for y in range(len(G1)):
        for w in range(len(G2)):
            for t in range(len(RT)):
                S[y, w] = min(S[y, w], V[y, t] - G2[w, t])
    return _errors(R, _joined(S, G1), G2).sum(), G1, S, G2


@kernel
def _try_row(
    R: np.ndarray,
    RT: np.ndarray,
    G1: np.ndarray,
    S: np.ndarray,
    G2: np.ndarray,
    i: int,
    tries: int,
    left_alone: bool,
    right_alone: bool,
    noise: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """The factors after the first move that gains on row i, and the moves tried."""
    errors = _errors(R, _joined(S, G1), G2)
    to_beat = errors.sum() - noise
    moves = 0
    for attempt in range(2 * tries):
        from_left = attempt % 2 == 0
        if from_left:
            j = worst_column(R, i, errors)
            if j < 0:
                break
        best = (np.inf, G1, S, G2)
        if left_alone:
            best = _move(R, RT, G1, S, G2, i, j, from_left)
            moves += 1
        if right_alone:  # the same move on the transposed problem
            error, right, middle, left = _move(RT, R, G2, S.T.copy(), G1, j, i, not from_left)
            moves += 1
            if error < best[0]:
                best = (error, left, middle.T.copy(), right)
        if best[0] < to_beat:
            return best[1], best[2], best[3], moves
    return G1, S, G2, moves


TRI_STMF = {
    "BothTD": Method(iterating(partial(iteration, both=True))),
    "RandomTD": Method(iterating(partial(iteration, both=False))),
}
