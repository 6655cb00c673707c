"""The methods by name, and how one is run on a partition's matrices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._observations.edges import Edges
from ..._runtime.parallel import Work
from ..._support import checks
from ..._support.checks import Seed
from ...factorization._annealed import ANNEALED
from ...factorization._consecutive import CONSECUTIVE
from ...factorization._descent import Stopping
from ...factorization._fast_nmtf import FAST_NMTF
from ...factorization._frame import Problem, factorize
from ...factorization._result import Factorization
from ...factorization._start import filled
from ...factorization._tri_fast_stmf import TRI_FAST_STMF
from ...factorization._tri_stmf import TRI_STMF

TROPICAL_METHODS = {
    "triFastSTMF": TRI_FAST_STMF,
    "triSTMF-BothTD": TRI_STMF["BothTD"],
    "triSTMF-RandomTD": TRI_STMF["RandomTD"],
    "lrConsecutive": CONSECUTIVE["lr"],
    "rlConsecutive": CONSECUTIVE["rl"],
    "annealed": ANNEALED,
}
METHODS = TROPICAL_METHODS | {"Fast-NMTF": FAST_NMTF}
STARTS = ("fixed", "random_acol")
ALONE = Work(n_jobs=1)


@dataclass(frozen=True)
class Recipe:
    """How factors are fitted."""

    method: str
    init: str
    semiring: str
    max_iter: int | None
    tol: float

    @property
    def is_guided(self) -> bool:
        """Whether the factors are estimates of real edges, and not only a fit of R."""
        return self.method == "annealed" and self.init == "fixed"

    def fit(
        self,
        matrices: Sequence[np.ndarray],
        known: Edges,
        stopping: Stopping,
        seed: Seed,
        *,
        n_init: int = 1,
        work: Work = ALONE,
    ) -> Factorization:
        """Fit R. Where it has no known entry there is nothing to fit, and the start is kept."""
        *start, R = matrices
        if np.isnan(R).all():
            rng = checks.generator(seed)
            factors = tuple(filled(factor, known.w, rng) for factor in start)
            return Factorization(
                factors=factors,
                semiring=self.semiring,
                history=np.zeros(1),
                times=np.zeros(1),
                b_norm=0.0,
                converged=True,
                n_moves=0,
            )
        given = tuple(start) if self.init == "fixed" else None
        problem = Problem(
            method=METHODS[self.method],
            R=R,
            ranks=start[1].shape,
            start=given,
            semiring=self.semiring,
            stopping=stopping,
        )
        return factorize(problem, n_init, work.n_jobs, seed, work.progress)
