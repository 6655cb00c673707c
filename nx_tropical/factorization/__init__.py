"""The paper's factorization methods and our annealed one, on matrices.

Each takes a tall or wide matrix with NaN or a mask for its unknown entries, and returns a
:class:`Factorization`. They share their stopping rules, which :func:`tri_fast_stmf` describes.
"""

from ._annealed import annealed
from ._consecutive import consecutive
from ._fast_nmtf import fast_nmtf
from ._fast_stmf import fast_stmf
from ._result import Factorization
from ._stmf import stmf
from ._tri_fast_stmf import tri_fast_stmf
from ._tri_stmf import tri_stmf

__all__ = [
    "Factorization",
    "annealed",
    "consecutive",
    "fast_nmtf",
    "fast_stmf",
    "stmf",
    "tri_fast_stmf",
    "tri_stmf",
]
