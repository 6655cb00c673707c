"""A tri-factorization of a partition, as a model of the weights between its sets."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, cast

import numpy as np

from ..._observations.edges import Edges, Pairs
from ..._observations.observations import Observations
from ..._runtime.parallel import Work
from ..._support import checks
from ...factorization._annealing import SPANS
from ...factorization._descent import TOLERANCE, Factors, Stopping
from ...factorization._result import ORDINARY, SIGNS
from ..accounts import Account
from ..engine import Engine, Parts, fit_model
from ..kinds import Limits
from ..protocol import Estimates, FactorUse, Model, Scope
from .calibration import Calibration, OwnFactors, calibrate
from .guided import fit_guided
from .partition import MATRICES, FourPartition, Layers, numbered
from .recipe import TROPICAL_METHODS, Recipe, in_order_of_use
from .strategies import partition


@dataclass(frozen=True, eq=False)
class Blocks(Model):
    """Three fitted factors. Calibrated estimates are made on use, from the graph at hand."""

    parts: FourPartition
    layers: Layers
    recipe: Recipe
    factors: Factors
    b_norm: float
    history: np.ndarray
    times: np.ndarray
    converged: bool
    calibration_seed: int
    _kept: dict[bytes, Engine] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        for array in (*self.factors, self.history, self.times):
            array.setflags(write=False)

    def scope(self, observations: Observations) -> Scope:
        return self.layers

    def learned_weights(self, pairs: Pairs) -> np.ndarray:
        matrices = {layers: getattr(self.parts, name) for name, layers in MATRICES.items()}
        return self.layers.entries(matrices, *pairs)

    def estimate(
        self, observations: Observations, pairs: Pairs, *, calibrated: bool, work: Work
    ) -> Estimates:
        if calibrated:
            engine = self._engine(observations, work)
            found = engine.estimate(observations, pairs, calibrated=True, work=work)
            return replace(found, factors=cast(Calibration, engine.stacked).factor_use(pairs))
        raw = self.layers.raw(self.factors, self.recipe.semiring, *pairs)
        return Estimates(raw, factors=FactorUse(raw, np.ones(len(raw)), instead=""))

    def explain(
        self, observations: Observations, pair: Pairs, estimate: float, work: Work
    ) -> Account:
        engine = self._engine(observations, work)
        account = engine.explain(observations, pair, estimate, work)
        if cast(Calibration, engine.stacked).factor_use(pair).shares > 0.5:
            return replace(account, path=self.winning_path(pair[0].item(), pair[1].item()))
        return account

    def is_layered(self, observations: Observations, work: Work) -> bool:
        """Whether the sets are layers, between which every pair has a weight, and no society."""
        if self.layers.are_roles(observations.known):
            return True
        calibration = cast(Calibration, self._engine(observations, work).stacked)
        paths = calibration.paths
        return calibration.is_exact or (paths is not None and paths.verdict.shares.max() > 0.5)

    @property
    def went_unused(self) -> bool:
        """Whether its latest calibration, if any, gave the factors no share in any estimate."""
        calibrations = (cast(Calibration, engine.stacked) for engine in self._kept.values())
        return any(not x.factor_use(x.measured.pairs).shares.any() for x in calibrations)

    def _engine(self, observations: Observations, work: Work) -> Engine:
        """The engine that is calibrated on a graph.

        The last one is kept, for as long as the graph stays the same.
        """
        key = observations.digest()
        if key in self._kept:
            return self._kept[key]
        own = OwnFactors(self.factors, self.recipe.is_guided, partial(self._refitted, work))
        rng = checks.generator(self.calibration_seed)
        calibrated = partial(calibrate, self.layers, self.recipe.semiring, own, rng=rng, work=work)
        engine = fit_model(observations, rng, work, Parts(stacked=calibrated))
        if cast(Calibration, engine.stacked).follows_paths and isinstance(
            engine.projection, Limits
        ):
            engine = replace(engine, projection=engine.projection.for_paths())
        self._kept.clear()
        self._kept[key] = engine
        return engine

    def _refitted(self, work: Work, known: Edges, rng: np.random.Generator) -> Factors:
        """The factors that the result's method finds for other weights.

        It gets no more iterations than the result had, since a time limit may have ended that.
        """
        was_cut = not self.converged and self.recipe.method != "annealed"
        stopping = Stopping(
            len(self.history) - 1 if was_cut else self.recipe.max_iter, self.recipe.tol, None
        )
        return self.recipe.fit(self.layers.matrices(known), known, stopping, rng, work=work).factors

    def winning_path(self, source: int, target: int) -> list[Any]:
        """The nodes whose factor entries add up to the raw estimate of a covered pair."""
        layers = self.layers
        first, last = (source, target) if layers.directed else sorted((source, target))
        [block] = layers.block_of(np.array([first]), np.array([last]))
        start, end = SPANS[block]
        if first not in layers.nodes[start]:
            first, last = last, first
        row = np.argmax(layers.nodes[start] == first)
        column = np.argmax(layers.nodes[end] == last)

        factors = [SIGNS[self.recipe.semiring] * factor for factor in self.factors[start:end]]
        reach = [factors[0][row]]  # the longest way from the first node to each node of a layer
        for factor in factors[1:-1]:
            reach.append((reach[-1][:, None] + factor).max(axis=0))
        backwards = [column]
        for lengths, factor in reversed(list(zip(reach, factors[1:], strict=False))):
            backwards.append(np.argmax(lengths + factor[:, backwards[-1]]))

        steps = zip(self.parts.sets[start : end + 1], [row, *backwards[::-1]], strict=True)
        nodes = [layer[place] for layer, place in steps]
        return nodes if first == source else nodes[::-1]


def fit_blocks(
    observations: Observations,
    parts: FourPartition,
    recipe: Recipe,
    rng: np.random.Generator,
    work: Work,
    *,
    time_limit: float | None = None,
    n_init: int = 1,
    calibration_seed: int | None = None,
) -> Blocks:
    layers = numbered(observations.index, observations.directed, parts.sets)
    stopping = Stopping(recipe.max_iter, recipe.tol, time_limit)
    if recipe.is_guided:
        fit = fit_guided(observations, layers, recipe.semiring, stopping, rng, work, n_init=n_init)
    else:
        matrices = [getattr(parts, name) for name in MATRICES]
        measured = observations.measurements(np.random.default_rng(0)).edges
        fit = recipe.fit(matrices, measured, stopping, rng, n_init=n_init, work=work)
    return Blocks(
        parts=parts,
        layers=layers,
        recipe=recipe,
        factors=in_order_of_use(fit.factors, recipe.semiring) if parts.latent else fit.factors,
        b_norm=fit.b_norm,
        history=fit.history,
        times=fit.times,
        converged=fit.converged,
        calibration_seed=checks.draw_seeds(rng, 1)[0]
        if calibration_seed is None
        else calibration_seed,
    )


def default_start(parts: FourPartition) -> str:
    return "random_acol" if parts.latent else "fixed"


def fit_partitioned(
    observations: Observations,
    rng: np.random.Generator,
    work: Work,
    *,
    strategy: Any,
    method: str,
    semiring: str,
) -> Blocks:
    """The paper's first two steps, with their defaults."""
    parts = partition(observations, strategy, rng)
    recipe = Recipe(
        method=method,
        init=default_start(parts),
        semiring=semiring if method in TROPICAL_METHODS else ORDINARY,
        max_iter=None,
        tol=TOLERANCE,
    )
    return fit_blocks(observations, parts, recipe, rng, work)
