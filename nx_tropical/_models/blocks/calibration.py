"""The best estimates for the six blocks: by paths as far as paths hold, and else by the ensemble.

Whether a network is layered is learned from weights that both were made to do without. The paths
are those of the result's own factors, if these are estimates of the real edges. Other factors get
the share that their method earns beside the rest.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._observations.edges import Edges, Pairs, subset
from ..._observations.observations import Observations
from ..._runtime.parallel import Work
from ..._support import checks
from ..._support.errors import warn
from ...factorization._annealing import SPANS
from ...factorization._descent import Factors
from ..accounts import FACTORS, MEMBERS, ROUTES, Account
from ..distributions import (
    Residuals,
    mixed,
    patched,
    shifted,
    standardised_residuals,
    uniform,
)
from ..ensemble.model import Ensemble
from ..protocol import Estimates, FactorUse, Model, Scope, explained
from .partition import Layers
from .paths import Paths, ensemble_prior, fit_background
from .trial import (
    LEAST_EVIDENCE,
    Budget,
    MethodLearner,
    PathErrors,
    PathRows,
    Trial,
    Verdict,
    earned_shares,
    held_out_by,
    judge,
    mean_and_deviation,
)

HOPELESS = 4  # times the ensemble's squared error, past which paths get no further trial
AS_GOOD = 1.5  # times the held-out error of paths, up to which factors' own error makes them such
HIDDEN = 0.2  # of the weights, without which a method is fitted again
ENOUGH_ROWS = 200  # with fewer, it is fitted once more


@dataclass(frozen=True, eq=False)
class OwnFactors:
    factors: Factors
    are_edges: bool  # whether they are estimates of the real edges
    refitted: Callable[[Edges, np.random.Generator], Factors]  # by their method, to these weights


@dataclass(frozen=True, eq=False)
class ProvenPaths:
    verdict: Verdict
    fits: list[Factors]  # plausible ones
    errors: PathErrors
    are_own: bool  # whether the result's factors stand for them


@dataclass(frozen=True, eq=False)
class Background:
    observations: Observations
    layers: Layers
    rng: np.random.Generator
    work: Work

    @cached_property
    def fitted(self) -> tuple[Ensemble, Edges]:
        """The ensemble, and its out-of-fold estimates."""
        ensemble, held_out = fit_background(self.observations, self.layers, self.rng, self.work)
        return ensemble.prepared(self.work), held_out


@dataclass(frozen=True, eq=False)
class Calibration(Model):
    """The ensemble, with paths and the result's factors mixed in between the layers."""

    layers: Layers
    semiring: str
    measured: Edges  # between the layers
    own: Factors
    ensemble: Background  # fitted on first use, if the graph's own edges give all blocks
    is_exact: bool = False  # whether they do
    paths: ProvenPaths | None = None
    own_shares: np.ndarray | None = None  # (6,): of factors that do not stand for the paths
    is_unlike_ensemble: bool = False  # in the blocks that have no known weight

    @property
    def follows_paths(self) -> bool:
        return self.is_exact or self.paths is not None

    def scope(self, observations: Observations) -> Scope:
        """The pairs that it estimates best. Any other gets the ensemble's estimate."""
        return self.layers if self.follows_paths else observations.all_pairs

    def learned_weights(self, pairs: Pairs) -> np.ndarray:
        return self.measured.weights_of(*pairs)

    def _raw(self, factors: Factors, pairs: Pairs) -> np.ndarray:
        return self.layers.raw(factors, self.semiring, *pairs)

    def _exact(self, pairs: Pairs) -> np.ndarray:
        return self._raw(tuple(self.layers.matrices(self.measured)[:3]), pairs)

    def factor_use(self, pairs: Pairs) -> FactorUse:
        """What the result's factors give for the pairs, and how far the estimates follow them."""
        own = self._raw(self.own, pairs)
        if self.is_exact:
            shares = 1.0 * np.isclose(own, self._exact(pairs))
            return FactorUse(own, shares, "the best paths over the measured edges")
        shares = np.zeros(len(own))
        if self.paths is not None and self.paths.are_own:
            shares = self._path_shares(self.paths, pairs)
        elif self.own_shares is not None:
            shares = self.own_shares[self.layers.block_of(*pairs)]
        has_paths = self.paths is not None and self.paths.verdict.shares.any()
        instead = "newly annealed paths and the ensemble" if has_paths else "the ensemble"
        return FactorUse(own, shares * self.layers.covers(pairs), instead)

    def estimate(
        self, observations: Observations, pairs: Pairs, *, calibrated: bool, work: Work
    ) -> Estimates:
        is_between = self.layers.covers(pairs)
        if is_between.all():
            return self._between_layers(observations, pairs, work)
        found = self.ensemble.fitted[0].estimate(observations, pairs, calibrated=True, work=work)
        if not is_between.any() or not (self.follows_paths or self._has_adjustments):
            return found
        between = self._between_layers(observations, subset(pairs, is_between), work)
        return replace(patched(found, np.flatnonzero(is_between), between), whole=between.whole)

    @property
    def _has_adjustments(self) -> bool:
        return self.is_unlike_ensemble or (self.own_shares is not None and any(self.own_shares))

    def _between_layers(self, observations: Observations, pairs: Pairs, work: Work) -> Estimates:
        if self.is_exact:
            exact = self._exact(pairs)
            return Estimates(exact, uniform(pairs, exact, exact))
        found = self.ensemble.fitted[0].estimate(observations, pairs, calibrated=True, work=work)
        blocks = self.layers.block_of(*pairs)
        is_unmeasured = ~np.isin(blocks, self.layers.block_of(*self.measured.pairs))
        if self.paths is not None:
            found = self._with_paths(self.paths, found, observations, pairs, is_unmeasured)
        elif self.is_unlike_ensemble:
            found = _unlike_the_rest(found, pairs, is_unmeasured, self.measured)
        if self.own_shares is None or not self.own_shares[blocks].any():
            return found
        assert found.distribution is not None
        shift = self.own_shares[blocks] * (self._raw(self.own, pairs) - found.values)
        return Estimates(found.values + shift, shifted(found.distribution, shift))

    def _path_shares(self, paths: ProvenPaths, pairs: Pairs) -> np.ndarray:
        """The share of the paths in each pair's estimate.

        A measured weight is seen by the paths as it is, so the ensemble has nothing to add.
        """
        shares = paths.verdict.shares[self.layers.block_of(*pairs)]
        return np.where(self.measured.find(*pairs) >= 0, shares.round(), shares)

    def _by_paths(self, paths: ProvenPaths, pairs: Pairs) -> tuple[np.ndarray, np.ndarray]:
        """The paths' values for the pairs, and their standard deviations."""
        values, deviation = mean_and_deviation(
            [self._raw(factors, pairs) for factors in paths.fits]
        )
        if not paths.are_own:
            return values, deviation
        own = self._raw(self.own, pairs)
        return own, np.hypot(deviation, own - values)

    def _with_paths(
        self,
        paths: ProvenPaths,
        estimates: Estimates,
        observations: Observations,
        pairs: Pairs,
        is_unmeasured: np.ndarray,
    ) -> Estimates:
        values, deviation = self._by_paths(paths, pairs)
        blocks = self.layers.block_of(*pairs)
        shares = self._path_shares(paths, pairs)
        signed = observations.known.range[0] < 0
        blend = np.maximum(
            shares * values + (1 - shares) * estimates.values, -np.inf if signed else 0
        )

        def by_paths(chosen: np.ndarray, centres: np.ndarray) -> Residuals:
            spread = paths.errors.spread(blocks[chosen], deviation[chosen])
            return Residuals(
                subset(pairs, chosen), centres[chosen], spread, paths.errors.residuals, signed
            )

        by_ensemble = estimates.distribution
        assert by_ensemble is not None
        chosen = np.flatnonzero(shares > 0.5)
        around_blend = Estimates(blend, shifted(by_ensemble, blend - estimates.values))
        combined = patched(around_blend, chosen, Estimates(blend[chosen], by_paths(chosen, blend)))
        if not paths.verdict.is_doubtful:
            return combined
        assert combined.distribution is not None
        both = mixed(
            by_ensemble, by_paths(np.arange(len(values)), values), np.full(len(values), 0.5)
        )
        return Estimates(blend, mixed(combined.distribution, both, is_unmeasured))

    def explain(
        self, observations: Observations, pair: Pairs, estimate: float, work: Work
    ) -> Account:
        [own] = self._raw(self.own, pair)
        is_between = self.layers.covers(pair)
        if self.is_exact and is_between:
            usual = Account(float(self.measured.w.mean()))
            return usual.brought_to(estimate, FACTORS if np.isclose(own, estimate) else ROUTES)
        # Here "tropical factors" are the result's, and not the ensemble's own.
        account = explained(self.ensemble.fitted[0], observations, pair, work).renamed(
            FACTORS, MEMBERS
        )
        usual = Account(account.usual)
        if self.paths is not None and is_between:
            [value], _ = self._by_paths(self.paths, pair)
            [share] = self._path_shares(self.paths, pair)
            by_paths = usual.brought_to(value, FACTORS if self.paths.are_own else ROUTES)
            account = account.mixed_with(by_paths, share)
            if observations.known.range[0] >= 0:
                account = account.within(0, np.inf)
        if self.own_shares is not None and is_between:
            [share] = self.own_shares[self.layers.block_of(*pair)]
            account = account.mixed_with(usual.brought_to(own, FACTORS), share)
        return account.closed(estimate)


def calibrate(
    layers: Layers,
    semiring: str,
    own: OwnFactors,
    observations: Observations,
    rng: np.random.Generator,
    work: Work,
) -> Calibration:
    measured = observations.measurements(np.random.default_rng(0)).edges
    measured = measured[layers.covers(measured.pairs)]
    found = Calibration(
        layers, semiring, measured, own.factors, Background(observations, layers, rng, work)
    )
    if _is_exact(layers, semiring, measured):
        return replace(found, is_exact=True)
    ensemble, held_out = found.ensemble.fitted
    held_out = held_out[measured.find(*held_out.pairs) >= 0]
    if (budget := Budget.of(layers, measured)) is not None:
        prior = ensemble_prior(ensemble, held_out, observations, layers, work)
        trial = Trial(Paths(layers, semiring, measured, prior, budget.steps), budget, rng, work)
        if trial.folds:
            are_roles = layers.are_roles(observations.known)
            paths, held_out = _tried(trial, budget, own, are_roles=are_roles, work=work)
            found = replace(found, paths=paths, is_unlike_ensemble=are_roles)
    if own.are_edges:
        return found
    return replace(found, own_shares=_earned(found, own, held_out, rng, work))


def _is_exact(layers: Layers, semiring: str, measured: Edges) -> bool:
    """Whether the graph's own edges are complete, and give the far weights exactly."""
    *factors, R = layers.matrices(measured)
    if np.sum(~np.isnan(R)) < LEAST_EVIDENCE or any(np.isnan(F).any() for F in factors):
        return False
    errors = layers.raw(tuple(factors), semiring, *measured.pairs) - measured.w
    return bool(np.abs(errors).max() <= 1e-9 * np.abs(measured.w).mean())


def _tried(
    trial: Trial, budget: Budget, own: OwnFactors, *, are_roles: bool, work: Work
) -> tuple[ProvenPaths | None, Edges]:
    """The paths, unless they fail; and the best estimates of weights that were held out."""
    layers, measured, held_out = (
        trial.paths.layers,
        trial.paths.measured,
        trial.paths.prior.held_out,
    )
    rows = trial.first_look()
    if trial.losses(rows, rows.by_paths).sum() > HOPELESS * trial.losses(rows, rows.by_prior).sum():
        return None, held_out
    [rows] = trial.rows([trial.paths], trial.folds, budget.fits)
    verdict = judge(trial, rows, are_roles=are_roles)
    if not verdict.shares.any() and not verdict.is_doubtful:
        return None, held_out
    has_unmeasured = len(np.unique(layers.block_of(*measured.pairs))) < len(SPANS)
    if len(rows.of_products) < LEAST_EVIDENCE and has_unmeasured and are_roles:
        warn(
            "Too few weights between far layers are known to show that they are best paths. The "
            "blocks without a known weight are estimated as if they were, with wide "
        )

    judged = measured[np.concatenate(trial.folds)]
    # The factors have seen these weights, so they must not do much worse than fits that have not.
    by_own = layers.raw(own.factors, trial.paths.semiring, *judged.pairs)
    allowed = AS_GOOD**2 * trial.losses(rows, rows.by_paths).sum() + 1e-4 * len(rows)
    paths = ProvenPaths(
        verdict=verdict,
        fits=work.run(
            Paths.factors,
            trial.paths,
            [(trial.seed, k) for k in range(4 * budget.fits)],
            label="Trying paths",
        ),
        errors=PathErrors.of(rows, verdict.shares, trial.paths.noise),
        are_own=own.are_edges and bool(trial.losses(rows, by_own).sum() <= allowed),
    )
    shares = verdict.shares[rows.blocks]
    best = shares * rows.by_paths + (1 - shares) * rows.by_prior
    return paths, Edges.summed(judged.n, judged.directed, *judged.pairs, best)


def _earned(
    found: Calibration, own: OwnFactors, held_out: Edges, rng: np.random.Generator, work: Work
) -> np.ndarray:
    """(6,): the shares of a method that is fitted again without some of the held-out weights."""
    measured, layers = found.measured, found.layers
    size = int(HIDDEN * len(measured))
    if min(size, len(held_out)) < LEAST_EVIDENCE:
        return np.zeros(len(SPANS))
    order = rng.permutation(measured.find(*held_out.pairs))
    folds = [order[:size], order[size : 2 * size]] if size < ENOUGH_ROWS else [order[:size]]
    learner = MethodLearner(layers, found.semiring, own.refitted)
    [seed] = checks.draw_seeds(rng, 1)
    rows = held_out_by([learner], measured, [*filter(len, folds)], seed, replace(work, n_jobs=1))
    return earned_shares(
        PathRows(
            blocks=layers.block_of(*rows.pairs),
            truth=rows.truth,
            by_prior=held_out.weights_of(*rows.pairs),
            by_paths=rows.features[learner.name],
            deviation=np.zeros(len(rows)),
        )
    )


def _unlike_the_rest(
    estimates: Estimates, pairs: Pairs, is_unseen: np.ndarray, measured: Edges
) -> Estimates:
    """The estimates, with wide bounds between two roles of which no weight was seen."""
    if not is_unseen.any():
        return estimates
    assert estimates.distribution is not None
    ones = np.ones(len(is_unseen))
    wide = Residuals(pairs, 0 * ones, ones, standardised_residuals(measured.w), signed=True)
    return replace(estimates, distribution=mixed(estimates.distribution, wide, is_unseen / 2))
