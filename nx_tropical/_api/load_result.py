"""Opening a saved result."""

from __future__ import annotations

from .._storage import saving
from .._support.files import PathLike
from .results import TriFactorization, TropicalEnsemble


def load_result(path: PathLike) -> TriFactorization | TropicalEnsemble:
    """Open a result that ``result.save(path)`` wrote, with this version or an earlier one.

    The result gives the same estimates as before. A truncated, foreign or newer file is an
    error.

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> nxt.tropical_trifactorize(G, seed=0).save("karate.nxt")
    >>> nxt.load_result("karate.nxt").method
    'triFastSTMF'
    """
    fit = saving.load(path)
    return TropicalEnsemble(fit) if fit.meaning.is_binding else TriFactorization(fit)
