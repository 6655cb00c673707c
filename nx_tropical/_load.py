"""Opening a saved result."""

from __future__ import annotations

from . import _archive
from ._ensemble import TropicalEnsemble
from ._files import PathLike
from ._model.blocks import Recipe
from ._model.calibration import Calibration, Regression
from ._model.edges import Edges
from ._model.ensemble import Ensemble
from ._model.forest import Forest
from ._model.member import Member
from ._partition import FourPartition, LatentNode
from ._trifactorize import TriFactorization

SAVED_CLASSES = (
    *(TriFactorization, FourPartition, LatentNode, Recipe),
    *(TropicalEnsemble, Ensemble, Edges, Member, Calibration, Regression, Forest),
)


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
    result: TriFactorization | TropicalEnsemble = _archive.read(path, SAVED_CLASSES)
    return result
