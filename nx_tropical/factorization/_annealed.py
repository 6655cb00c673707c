"""Our own tri-factorization of a matrix, by annealing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .._support import checks
from .._support.checks import Seed
from ._annealing import Annealer, Cooling, Frame, NormalPrior, cool
from ._descent import TOLERANCE, Factors, Run, Stopping
from ._frame import Method, checked_problem, factorize
from ._result import Factorization, multiply
from ._start import filled

# Set on synthetic matrices. The inner nodes find their roles near the first temperature.
FREE = Cooling(hot=1.2, cold=0.001, bend=4, steps=1500, rate=0.3, blur=1.0, huber=1.0)
DRIFT = 22  # units; a faint pull to the middle, without which an idle inner node never returns
OUTLIER = 3  # times the ninth decile of the residuals; larger ones do not set the unit


def annealed(
    R: ArrayLike,
    ranks: tuple[int, int],
    *,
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
    """Factorize R ≈ G1 ⊗ S ⊗ G2 through a soft maximum whose temperature falls.

    This is not a method of the paper. It lowers the same sum of absolute errors as
    :func:`tri_fast_stmf`, usually much further, and takes the same parameters. The default start
    is random noise. A fit cools in up to 30 iterations; a lower `max_iter` or a `time_limit`
    makes it cool faster.

    A close fit is not always a good prediction: with noisy data, choose low ranks.

    Examples
    --------
    >>> R = nxt.datasets.synthetic_matrix((40, 30), (4, 3), seed=0)
    >>> ours = nxt.factorization.annealed(R, (4, 3), seed=0)
    >>> ours.b_norm < nxt.factorization.tri_fast_stmf(R, (4, 3), seed=0).b_norm / 5
    True
    """
    stopping = Stopping(max_iter, tol, time_limit)
    shape = checks.integers("ranks", ranks, 2)
    problem = checked_problem(ANNEALED, R, shape, init, semiring, stopping)
    return factorize(problem, n_init, n_jobs, seed, progress)


def typical_size(residuals: np.ndarray) -> float:
    """About their standard deviation, whatever a few extreme ones are; 0 if all are."""
    sizes = np.abs(residuals[~np.isnan(residuals)])
    if not sizes.any():
        return 0.0
    limit = OUTLIER * np.quantile(sizes[sizes > 0], 0.9, method="lower")
    return 1.25 * limit * float(np.mean(np.minimum(sizes, limit) / limit))


def free_annealer(
    R: np.ndarray, ranks: Sequence[int], start: Factors | None, rng: np.random.Generator
) -> tuple[Annealer, Frame]:
    """For factors of which nothing is known but R, whose rows and columns may be empty."""
    known = np.ma.masked_invalid(R)
    rows = np.ma.median(known, axis=1, keepdims=True).filled(np.nanmedian(R))
    columns = np.ma.median(known - rows, axis=0, keepdims=True).filled(0)
    unit = typical_size(R - rows - columns) or 1e-9 * typical_size(R) or 1.0
    if start is None:
        shapes = [(len(R), ranks[0]), tuple(ranks), (ranks[1], R.shape[1])]
        G1, S, G2 = (rng.standard_normal(shape) for shape in shapes)
        S -= multiply((G1[:100], S, G2[:, :100])).mean()
        start = (rows + unit * G1, unit * S, columns + unit * G2)
        frame = Frame(unit, (rows, 0.0, columns))
    else:
        G1, S, G2 = start
        offsets = np.median(G1, 1, keepdims=True), np.median(S), np.median(G2, 0, keepdims=True)
        frame = Frame(unit, offsets)
    beliefs = {
        (0, 1): NormalPrior(frame.offsets[0] + np.zeros(G1.shape), DRIFT * unit),
        (2, 3): NormalPrior(frame.offsets[2] + np.zeros(G2.shape), DRIFT * unit),
        (0, 3): NormalPrior(R, 0.0),
    }
    return Annealer(start, beliefs, frame), frame


def _solve(R: np.ndarray, ranks: tuple[int, ...], start: Factors | None, run: Run) -> Factorization:
    start = start and tuple(filled(factor, R, run.rng) for factor in start)
    annealer, frame = free_annealer(R, ranks, start, run.rng)
    if start is None:
        return cool(R, _plain_start(frame, ranks), [annealer], FREE, run)
    # A good start must not melt, and a far one must be able to get there.
    hot = max(typical_size(R - multiply(start)) / frame.unit, 10 * FREE.cold)
    return cool(R, start, [annealer], replace(FREE, hot=hot), run)


def _plain_start(frame: Frame, ranks: tuple[int, ...]) -> Factors:
    """An offset for each row and each column, which a fit has to beat."""
    rows, _, columns = frame.offsets
    return np.tile(rows, ranks[0]), np.zeros(ranks), np.tile(columns, (ranks[1], 1))


ANNEALED = Method(_solve, widen=False)
