"""What every factorization method returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..algebra import max_plus, min_plus

SIGNS = {"max_plus": 1.0, "min_plus": -1.0}  # min-plus is max-plus with every sign turned
ORDINARY = "plus_times"


def multiply(factors: Sequence[np.ndarray], semiring: str = "max_plus") -> np.ndarray:
    """The product of the factors, from the left."""
    if semiring == ORDINARY:
        return reduce(np.matmul, factors)
    product = max_plus if semiring == "max_plus" else min_plus
    return reduce(lambda A, B: product(A, B, n_jobs=1), factors)


@dataclass(frozen=True, eq=False, repr=False)
class Factorization:
    """Factors of a matrix, and the course of the fit that found them.

    Attributes
    ----------
    factors : tuple of ndarray
        ``(G1, S, G2)`` or ``(U, V)``, read-only. Each is also an attribute of that name.
    semiring : str
        ``"max_plus"``, ``"min_plus"``, or ``"plus_times"`` for ordinary algebra.
    history : ndarray
        The error at the start and after each iteration; it never rises. It is the b-norm,
        or for :func:`fast_nmtf` the sum of squared errors.
    times : ndarray
        The seconds that had passed at each entry of `history`.
    b_norm : float
        The sum of absolute errors over the known entries.
    converged : bool
        Whether the fit ended because it had stopped gaining, and not at a limit.
    n_moves : int
        How many moves were tried.
    first_stage : Factorization or None
        The two-factorization with which :func:`consecutive` began.
    """

    factors: tuple[np.ndarray, ...]
    semiring: str
    history: np.ndarray
    times: np.ndarray
    b_norm: float
    converged: bool
    n_moves: int
    first_stage: Factorization | None = None

    def __post_init__(self) -> None:
        for array in (*self.factors, self.history, self.times):
            array.setflags(write=False)

    def _factor(self, name: str, *names: str) -> np.ndarray:
        if len(names) != len(self.factors):
            raise AttributeError(f"A product of {len(self.factors)} factors has no {name}.")
        return self.factors[names.index(name)]

    G1 = property(lambda self: self._factor("G1", "G1", "S", "G2"), doc="The left of three.")
    S = property(lambda self: self._factor("S", "G1", "S", "G2"), doc="The middle of three.")
    G2 = property(lambda self: self._factor("G2", "G1", "S", "G2"), doc="The right of three.")
    U = property(lambda self: self._factor("U", "U", "V"), doc="The left of two.")
    V = property(lambda self: self._factor("V", "U", "V"), doc="The right of two.")

    @property
    def n_iter(self) -> int:
        """The number of iterations."""
        return len(self.history) - 1

    def reconstruct(self) -> np.ndarray:
        """The product of the factors, which has an estimate for every entry."""
        return multiply(self.factors, self.semiring)

    def __repr__(self) -> str:
        shapes = ", ".join("{} × {}".format(*factor.shape) for factor in self.factors)
        return f"<Factorization {shapes}; b-norm {self.b_norm:.4g} after {self.n_iter} iterations>"
