"""How far paths, or the factors of a method, have earned a share in each block."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...factorization._annealed import typical_size
from ...factorization._annealing import SPANS
from .trial import CLEAR_GAIN, PathRows, Trial, is_clear

LEAST_EVIDENCE = 10  # weights between far layers; fewer might be matched by chance
COMPARABLE = 1.2  # times the ensemble's squared error, up to which paths may be the true account
LEAST_SHARE = 0.1  # a smaller one only evens out the noise of the held-out estimates
UNEXPLAINED = 0.8  # of the variance of the far weights; paths that leave more explain nothing


@dataclass(frozen=True, eq=False)
class Verdict:
    shares: np.ndarray  # (6,): how far each block's estimates go from the ensemble's to the paths'
    is_doubtful: bool  # whether the other account could be right too, in an unmeasured block


def judge(trial: Trial, rows: PathRows, *, are_roles: bool) -> Verdict:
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
    return Verdict(shares_of(rows, float(is_layered)), is_doubtful=is_possible and not is_proven)


def shares_of(rows: PathRows, expected: float) -> np.ndarray:
    return np.array([_share(rows[rows.blocks == block], expected) for block in range(len(SPANS))])


def earned_shares(rows: PathRows) -> np.ndarray:
    """(6,): 0 unless the block's share lowers its squared error beyond chance."""
    shares = shares_of(rows, expected=0.0)
    unit = typical_size(rows.truth - rows.by_prior) or 1.0
    errors = (rows.truth - rows.by_prior) / unit
    gains = errors**2 - (errors - shares[rows.blocks] * (rows.by_paths - rows.by_prior) / unit) ** 2
    for block in np.flatnonzero(shares):
        shares[block] *= shares[block] >= LEAST_SHARE and is_clear(gains[rows.blocks == block])
    return shares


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
