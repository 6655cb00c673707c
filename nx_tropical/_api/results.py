"""The fitted models that users hold, save and pass back."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np

from .._models.blocks.model import Blocks
from .._models.blocks.partition import FourPartition
from .._models.engine import Engine
from .._models.ensemble.model import Ensemble
from .._models.protocol import Fit
from .._observations.attributes import Node
from .._observations.pairs import node_numbers, numbering
from .._storage import saving
from .._support import checks
from .._support.errors import InputError, Option, shown
from .._support.files import PathLike
from ..factorization._result import multiply
from . import tables


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A fit, behind the attributes that users may rely on."""

    _fit: Fit

    def save(self, path: PathLike) -> None:
        """Write the result, with the known weights, to a file that :func:`load_result` opens."""
        saving.save(path, self._fit)


def fit_of(result: Any) -> Fit:
    if not isinstance(result, Result):
        raise checks.bad_argument(
            "result", result, "a TriFactorization, a TropicalEnsemble or None"
        )
    return result._fit


@dataclass(frozen=True, eq=False, repr=False)
class TropicalEnsemble(Result):
    """A fitted ensemble, to pass to :func:`predict_edges`; see :func:`tropical_ensemble`."""

    @property
    def _model(self) -> Ensemble | None:
        model = self._fit.model
        return cast(Ensemble, model.stacked) if isinstance(model, Engine) else None

    @property
    def nodes(self) -> tuple[Node, ...]:
        """The nodes of the graph that it was fitted to."""
        return self._fit.nodes

    @property
    def absent(self) -> str:
        """What the fit took a non-edge for."""
        return self._fit.meaning.absent

    @property
    def weight_kind(self) -> str | None:
        """What the fit took the weights for, stated or guessed; None if there were none."""
        return None if self._model is None else self._model.kind.name

    @property
    def n_members(self) -> int:
        """The number of members."""
        return 0 if self._model is None else len(self._model.members)

    @property
    def rank(self) -> int:
        """The number of latent nodes in each inner layer of each term."""
        return 0 if self._model is None else self._model.members[0].rank

    def __repr__(self) -> str:
        if self._model is None:
            return f"<TropicalEnsemble of the links among {len(self.nodes)} nodes>"
        return f"<TropicalEnsemble of {self.n_members} members on {len(self.nodes)} nodes>"

    def _repr_html_(self) -> str:
        fit = self._fit
        if self._model is None:
            rows = [("TropicalEnsemble", "of links"), ("nodes", f"{len(self.nodes):,}")]
            return tables.as_html(rows, ())
        used = [*filter(fit.model.uses, dict.fromkeys(x.label for x in fit.model.context()))]
        if fit.efforts is not None:
            used.append("effort")
        kind = self._model.kind.name + " (guessed)" * self._model.kind.is_guess
        facts = {
            "nodes": f"{len(self.nodes):,}",
            "weights learned from": f"{len(self._model.edges):,}",
            "kind of weight": kind,
            "non-edges": self.absent,
            "members": f"{self.n_members} of rank {self.rank}",
            "also uses": ", ".join(used) or "nothing",
        }
        return tables.as_html([("TropicalEnsemble", ""), *facts.items()], ())


@dataclass(frozen=True, eq=False, repr=False)
class TriFactorization(Result):
    """Factors with R ≈ G1 ⊗ S ⊗ G2; see :func:`tropical_trifactorize`.

    ``pd.DataFrame(result.G1, result.parts.X, result.parts.Y)`` gives a factor with its labels.
    Latent nodes are numbered by how many best paths pass them, the busiest first.
    """

    @property
    def _model(self) -> Blocks:
        return cast(Blocks, self._fit.model)

    @property
    def parts(self) -> FourPartition:
        """The node sets, and the known weights that the fit began from."""
        return self._model.parts

    @property
    def G1(self) -> np.ndarray:
        """The fitted factor from X to Y, read-only."""
        return self._model.factors[0]

    @property
    def S(self) -> np.ndarray:
        """The fitted factor from Y to W, read-only."""
        return self._model.factors[1]

    @property
    def G2(self) -> np.ndarray:
        """The fitted factor from W to Z, read-only."""
        return self._model.factors[2]

    @property
    def b_norm(self) -> float:
        """The sum of absolute errors over the known entries of R."""
        return self._model.b_norm

    @property
    def history(self) -> np.ndarray:
        """The b-norm at the start and after each iteration. It never rises."""
        return self._model.history

    @property
    def times(self) -> np.ndarray:
        """The seconds that had passed at each entry of `history`."""
        return self._model.times

    @property
    def converged(self) -> bool:
        """Whether the fit ended because it had stopped gaining, and not at a limit."""
        return self._model.converged

    @property
    def n_iter(self) -> int:
        """The number of iterations."""
        return len(self.history) - 1

    @property
    def method(self) -> str:
        """The name of the method that found the factors."""
        return self._model.recipe.method

    @property
    def semiring(self) -> str:
        """``"max_plus"`` or ``"min_plus"``."""
        return self._model.recipe.semiring

    def reconstruct(self) -> np.ndarray:
        """G1 ⊗ S ⊗ G2: the raw estimate of every X–Z pair."""
        return multiply(self._model.factors, self.semiring)

    def path(self, u: Node, v: Node) -> list[Node]:
        """The nodes of the winning path from `u` to `v`, such as ``[x, y, w, z]``.

        The factors' entries along it add up to the pair's raw estimate. Only the annealed
        method, with real inner nodes, makes them estimates of the real edges, and this the likely
        best route. Where X and Z both hold all nodes of an undirected graph, the one that comes
        first in G is the x.
        """
        ends = node_numbers(self._index, (u, v), "the path")
        if not self._model.layers.covers((ends[:1], ends[1:])):
            raise no_estimate(u, v, self._fit.directed)
        return self._model.winning_path(*ends)

    @cached_property
    def _index(self) -> dict[Node, int]:
        return numbering(self._fit.nodes)

    def __repr__(self) -> str:
        sizes = " × ".join(str(len(nodes)) for nodes in self.parts.sets)
        return (
            f"<TriFactorization {sizes} by {self.method}; "
            f"b-norm {self.b_norm:.4g} after {self.n_iter} iterations>"
        )

    def _repr_html_(self) -> str:
        facts = {
            "X, Y, W, Z": " × ".join(str(len(nodes)) for nodes in self.parts.sets),
            "inner nodes": "latent" if self.parts.latent else "real",
            "method": self.method,
            "semiring": self.semiring,
            "b-norm": f"{self.b_norm:.4g}",
            "iterations": f"{self.n_iter}, {'converged' if self.converged else 'at a limit'}",
        }
        return tables.as_html([("TriFactorization", ""), *facts.items()], ())


def no_estimate(u: Node, v: Node, directed: bool) -> InputError:
    return InputError(
        f"The result's factors have no estimate for the pair ({shown(u)}, {shown(v)}): they "
        f"join nodes of two different sets{', from X towards Z' if directed else ''}. Any pair is "
        "estimated by ",
        Option("ensemble", text="predict_edges, unless calibrate is False"),
        ".",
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
    fit = saving.load(path)
    return TropicalEnsemble(fit) if fit.meaning.is_ensemble else TriFactorization(fit)
