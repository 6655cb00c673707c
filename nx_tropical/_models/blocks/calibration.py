"""The best estimates for the six blocks: by paths as far as paths hold, and else by the ensemble.

Whether a network is layered is learned from weights that both were made to do without. The fitted
factors of a result play no part, since those of the paper's methods are on no particular scale.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._observations.edges import Edges, Pairs, subset
from ..._observations.observations import Observations
from ..._runtime.parallel import Work
from ..._support.errors import warn
from ...factorization._annealed import typical_size
from ...factorization._annealing import SPANS
from .. import intervals
from ..distances.wrapper import with_routes
from ..intervals import Conformal, Either, patched
from ..limits import limited
from ..protocol import Estimates
from .errors import PathErrors
from .layers import Layers
from .paths import Paths
from .prior import ensemble_prior, fit_background
from .trial import CLEAR_GAIN, Budget, PathRows, Trial, is_clear, sampled

LEAST_EVIDENCE = 10  # weights between far layers; fewer might be matched by chance
HOPELESS = 4  # times the ensemble's squared error, past which paths get no further trial
COMPARABLE = 1.2  # times that error, up to which they may be the true account
UNEXPLAINED = 0.8  # of the variance of the far weights; paths that leave more explain nothing


@dataclass(frozen=True, eq=False)
class Verdict:
    shares: np.ndarray  # (6,): how far each block's estimates go from the ensemble's to the paths'
    is_doubtful: bool  # whether the other account could be right too, in an unmeasured block


def calibrated_estimates(
    layers: Layers,
    semiring: str,
    observations: Observations,
    pairs: Pairs,
    rng: np.random.Generator,
    work: Work,
) -> Estimates:
    measured = observations.measurements(np.random.default_rng(0)).edges
    measured = measured[layers.covers(measured.pairs)]
    if (exact := _exact(layers, semiring, measured, pairs)) is not None:
        return Estimates(exact, Conformal(pairs, exact, 0 * exact, np.zeros(1), signed=True))
    ensemble, held_out = fit_background(observations, layers, rng, work)
    model = (
        with_routes(ensemble, observations, rng, work)
        if observations.kind.is_distance
        else ensemble
    )
    estimates = model.estimate(observations, pairs, calibrated=True, work=work)
    if (budget := Budget.of(layers, measured)) is None:
        return estimates
    prior = ensemble_prior(ensemble, held_out, observations, layers, work)
    trial = Trial(Paths(layers, semiring, measured, prior, budget.steps), budget, rng, work)
    if not trial.folds:
        return estimates

    blocks = layers.block_of(*pairs)
    is_unmeasured = ~np.isin(blocks, layers.block_of(*measured.pairs))
    are_roles = layers.are_roles(observations.known)
    rows = trial.first_look()
    if trial.losses(rows, rows.by_paths).sum() > HOPELESS * trial.losses(rows, rows.by_prior).sum():
        return _unlike_the_rest(estimates, pairs, is_unmeasured & are_roles, measured)
    [rows] = trial.rows([trial.paths], trial.folds, budget.fits)
    verdict = _judge(trial, rows, are_roles=are_roles)
    if not verdict.shares.any() and not verdict.is_doubtful:
        return _unlike_the_rest(estimates, pairs, is_unmeasured & are_roles, measured)
    if len(rows.of_products) < LEAST_EVIDENCE and is_unmeasured.any() and are_roles:
        warn(
            "Too few weights between far layers are known to show that they are best paths. The "
            "blocks without a known weight are estimated as if they were, with wide intervals."
        )

    [(values, doubt)] = sampled([(trial.paths, pairs)], 4 * budget.fits, trial.seed, work)
    shares = verdict.shares[blocks]
    # A measured weight is seen by the paths as it is, so the ensemble has nothing to add.
    shares = np.where(measured.find(*pairs) >= 0, shares.round(), shares)
    signed = observations.known.range[0] < 0
    blend = np.maximum(shares * values + (1 - shares) * estimates.values, -np.inf if signed else 0)
    errors = PathErrors.of(rows, verdict.shares, trial.paths.noise)

    def by_paths(chosen: np.ndarray, centres: np.ndarray) -> Conformal:
        spread = errors.spread(blocks[chosen], doubt[chosen])
        return Conformal(subset(pairs, chosen), centres[chosen], spread, errors.scores, signed)

    by_ensemble = estimates.uncertainty
    assert by_ensemble is not None
    chosen = np.flatnonzero(shares > 0.5)
    combined = patched(
        Estimates(blend, by_ensemble), chosen, Estimates(blend[chosen], by_paths(chosen, blend))
    )
    kind = observations.kind
    if kind.is_guess:  # paths may be longer or shorter than any weight that was measured
        kind = replace(kind, least=-np.inf, largest=np.inf, floor=-np.inf)
    if not verdict.is_doubtful:
        return limited(combined, kind)
    assert combined.uncertainty is not None
    both = Either(by_ensemble, by_paths(np.arange(len(values)), values))
    return limited(
        Estimates(blend, intervals.Where(is_unmeasured, both, combined.uncertainty)), kind
    )


def _exact(layers: Layers, semiring: str, measured: Edges, pairs: Pairs) -> np.ndarray | None:
    """The products, if the graph's own edges are complete and give the far weights exactly."""
    *factors, R = layers.matrices(measured)
    if np.sum(~np.isnan(R)) < LEAST_EVIDENCE or any(np.isnan(F).any() for F in factors):
        return None
    errors = layers.raw(tuple(factors), semiring, *measured.pairs) - measured.w
    is_exact = np.abs(errors).max() <= 1e-9 * np.abs(measured.w).mean()
    return layers.raw(tuple(factors), semiring, *pairs) if is_exact else None


def _judge(trial: Trial, rows: PathRows, *, are_roles: bool) -> Verdict:
    """Sets that are roles are believed to be layers unless the rows speak against it."""
    gains = trial.losses(rows, rows.by_prior) - trial.losses(rows, rows.by_paths)
    far = rows.of_products
    if len(far) < LEAST_EVIDENCE:
        is_possible = are_roles
        is_proven = False
    else:
        means = np.bincount(far.blocks, far.truth) / np.bincount(far.blocks).clip(1)
        by_paths = trial.losses(far, far.by_paths).sum()
        is_possible = bool(
            by_paths <= COMPARABLE * trial.losses(far, far.by_prior).sum()
            and by_paths <= UNEXPLAINED * trial.losses(far, means[far.blocks]).sum()
        )
        is_proven = is_possible and is_clear(gains)
    is_layered = is_proven or (is_possible and are_roles)
    shares = [_share(rows[rows.blocks == block], float(is_layered)) for block in range(len(SPANS))]
    return Verdict(np.array(shares), is_doubtful=is_possible and not is_proven)


def _share(rows: PathRows, expected: float) -> float:
    """The least-squares share of the paths, drawn to what is expected as far as it is unsure."""
    unit = typical_size(rows.by_paths - rows.by_prior)
    if len(rows) < LEAST_EVIDENCE or not unit:
        return expected
    step = (rows.by_paths - rows.by_prior) / unit
    needed = (rows.truth - rows.by_prior) / unit
    share = np.sum(step * needed) / np.sum(step**2)
    variance = np.sum((step * (needed - share * step)) ** 2) / np.sum(step**2) ** 2
    surprise = (share - expected) ** 2
    kept = max(1 - CLEAR_GAIN**2 * variance / surprise, 0) if surprise else 0.0
    return float(np.clip(expected + kept * (share - expected), 0, 1))


def _unlike_the_rest(
    estimates: Estimates, pairs: Pairs, is_unseen: np.ndarray, measured: Edges
) -> Estimates:
    """Between two roles of which it has seen no weight, the ensemble's intervals may be far off."""
    if not is_unseen.any():
        return estimates
    assert estimates.uncertainty is not None
    ones = np.ones(len(is_unseen))
    scores = intervals.scores(measured.w, np.ones(len(measured)), np.ones(len(measured)))
    wide = Either(estimates.uncertainty, Conformal(pairs, 0 * ones, ones, scores, signed=True))
    return replace(estimates, uncertainty=intervals.Where(is_unseen, wide, estimates.uncertainty))
