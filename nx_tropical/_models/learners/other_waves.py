"""The same pair in the other waves of a series, as it was and scaled to this one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..._observations.edges import Edges
from ..._observations.panel import Panel
from ..blending import blend
from ..glm import GAUSSIAN, fit_glm
from ..stack.weighting import ErrorScale, KnownRange
from .features import Feature, Features
from .history import MEMORIES, History, Recalled
from .learner import Baseline, Description, Estimator, Training
from .low_rank import Smoothed
from .related import row_and_column_factors
from .strength import offsets

SAME_SEASON = "same season"
#: A pair's bond, by the three memories, by its ends and by the mean of its roots. These shares were
#: set on the repeated studies of the benchmarks.
BOND_PRIOR = np.array([0.4, 0.2, 0.3, 0.1, 0.0])
PLAIN_PRIOR = 0.005  # of the last wave and of the mean of the waves, beside the model
ROOTS_PRIOR = 0.5  # of the regression on roots, within the model
#: Its prior slopes: of the three memories, of the ends and of a constant.
ROOT_SLOPES = np.array([0.5, 0.2, 0.2, 0.1, 0.0])
ROOT_STRENGTH = 10
LEAST_ROWS = 30
JUDGED_WEIGHTS = 20_000  # the latest, from which the shares of the bond are learned
LONGEST_LAG = 4  # usual intervals; a pair without a past counts as one more


@dataclass(frozen=True, eq=False)
class OtherWaves(Baseline):
    panel: Panel
    bonds_recur: bool
    weights_recur: bool  # as they also do where only the level has seasons

    @classmethod
    def learn(cls, panel: Panel, edges: Edges) -> OtherWaves:
        history = History(panel, edges)
        return cls(
            panel,
            bonds_recur=history.seasons_of_bonds.recur,
            weights_recur=history.seasons_of_weights.recur,
        )

    @property
    def name(self) -> str:
        return "other waves"

    def history(self, known: Training) -> History:
        return History(self.panel, known.edges)

    def _smoothed(self, known: Training) -> Smoothed:
        lasting = known.derived(self.history).lasting
        return Smoothed(lasting.undirected(), np.ones(lasting.n, bool))

    def fitted(self, known: Training) -> Estimator:
        history = known.derived(self.history)

        def usual(past: Recalled, u: np.ndarray, v: np.ndarray) -> Features:
            bonds = dict(zip(MEMORIES, past.bonds, strict=True))
            if self.bonds_recur:
                seasons = history.seasons_of_bonds
                bonds[SAME_SEASON] = history.in_season(seasons, u, v, otherwise=past.bonds[0])
            return {name: history.at_level(each, u) for name, each in bonds.items()}

        pairs = known.edges.pairs
        changes = {
            name: _with_changes_of_ends(known, at_level)
            for name, at_level in usual(history(*pairs), *pairs).items()
        }

        def estimates(u: np.ndarray, v: np.ndarray) -> Features:
            past = history(u, v)
            found = {}
            for name, at_level in usual(past, u, v).items():
                found[f"{name}, scaled"] = changes[name](at_level, u, v)
                found[name] = at_level
            found["individuals"] = history.at_level(past.of_ends, u)
            return found

        return estimates

    def changing(self, known: Training, u: np.ndarray, v: np.ndarray) -> Description:
        history = known.derived(self.history)
        past = history(u, v)
        individuals = self.panel.individual_of[u], self.panel.individual_of[v]
        bonds = {
            "before": past.before,
            "after": past.after,
            "typical": past.roots[0] * np.abs(past.roots[0]),
            "smoothed": known.derived(self._smoothed)(*individuals),
        }
        if known.edges.directed:
            bonds["reverse"] = history(v, u).bonds[0]
        features = {name: history.at_level(bond, u) for name, bond in bonds.items()}
        return Description(
            super().changing(known, u, v).pair | features | _spread_features(past), {}, {}
        )


@dataclass(frozen=True, eq=False)
class AsInOtherWaves(Baseline):
    """For a wave that was not watched: its expected level times each bond, and the plain means."""

    others: OtherWaves

    @property
    def name(self) -> str:
        return "as in other waves"

    def fitted(self, known: Training) -> Estimator:
        history = known.derived(self.others.history)

        judged = known.edges[-JUDGED_WEIGHTS:]
        past = history(*judged.pairs)

        def typical(past: Recalled) -> np.ndarray:
            roots = (past.roots[0] + past.roots[-1]) / 2
            return np.asarray(roots * np.abs(roots))

        total = typical(past).sum()
        gain = 1.0 if known.signed or not total else past.bonds[0].sum() / total

        def bonds(past: Recalled, u: np.ndarray) -> np.ndarray:
            by_roots = gain * typical(past)
            return np.column_stack(
                [history.at_level(x, u) for x in (*past.bonds, past.of_ends, by_roots)]
            )

        shares = BOND_PRIOR
        if (has_past := np.isfinite(past.lag)).any():
            columns = bonds(past, judged.u)[has_past]
            sizes = ErrorScale(KnownRange(*known.edges.range)).size(columns[:, 0])
            shares = blend(
                columns, judged.w[has_past], shares, sample_weight=1 / sizes, sums_to_one=True
            )
            shares /= shares.sum() or 1

        ahead, between = (_on_roots(history, judged, known.signed, x) for x in (True, False))

        def estimates(u: np.ndarray, v: np.ndarray) -> Features:
            past = history(u, v)
            found: Features = {}
            left = 1 - 2 * PLAIN_PRIOR
            if self.others.weights_recur:
                seasonal = history.in_season(
                    history.seasons_of_weights, u, v, otherwise=past.weights[0]
                )
                found[Feature(SAME_SEASON, prior=left - PLAIN_PRIOR)] = seasonal
                left = PLAIN_PRIOR
            by_bonds = bonds(past, u) @ shares
            by_roots = np.where(history.has_later(u, v), between(past, u), ahead(past, u))
            found[Feature("level times bond", prior=left * (1 - ROOTS_PRIOR))] = by_bonds
            found[Feature("regression on roots", prior=left * ROOTS_PRIOR)] = np.where(
                np.isnan(by_roots), by_bonds, by_roots
            )
            found[Feature("last wave", prior=PLAIN_PRIOR)] = past.weights[1]
            found[Feature("mean of the waves", prior=PLAIN_PRIOR)] = past.weights[2]
            return found

        return estimates

    def changing(self, known: Training, u: np.ndarray, v: np.ndarray) -> Description:
        spreads = _spread_features(known.derived(self.others.history)(u, v))
        return Description(super().changing(known, u, v).pair | spreads, {}, {})


def _on_roots(
    history: History, judged: Edges, signed: bool, only_earlier: bool
) -> Callable[[Recalled, np.ndarray], np.ndarray]:
    """A regression of a bond's root on its roots in other waves; NaN with too few to learn from.

    Unlike a mean of the waves, it lets an unusually strong tie regress to the mean.
    """
    past = history(*judged.pairs, only_earlier=only_earlier)
    is_row = np.isfinite(past.lag)
    if is_row.sum() < LEAST_ROWS or signed:
        return lambda past, u: np.full(len(u), np.nan)
    levels = history.at_level(np.ones(len(judged)), judged.u)[is_row]

    def columns(past: Recalled) -> np.ndarray:
        return np.column_stack([*past.roots, np.sqrt(past.of_ends.clip(0)), np.ones(len(past.lag))])

    X, y = columns(past)[is_row], np.sqrt(judged.w[is_row] / levels)
    penalty = np.full(X.shape[1], ROOT_STRENGTH * np.mean((X @ ROOT_SLOPES - y) ** 2) + 1e-12)
    weights = levels / levels.mean()
    slopes = fit_glm(X, y, GAUSSIAN, penalty=penalty, prior=ROOT_SLOPES, sample_weight=weights)
    factor = judged.w[is_row].sum() / (np.sum(levels * (X @ slopes).clip(0) ** 2) or np.inf)
    return lambda past, u: history.at_level(factor * (columns(past) @ slopes).clip(0) ** 2, u)


def _spread_features(past: Recalled) -> Features:
    return {
        "variation": np.sqrt(np.maximum(past.squares[-1] - past.bonds[-1] ** 2, 0)),
        "lag": np.minimum(past.lag, LONGEST_LAG) + np.isinf(past.lag),
    }


def _with_changes_of_ends(
    known: Training, usual: np.ndarray
) -> Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]:
    """How far each individual's known weights in a wave depart from its usual ones."""
    edges = known.edges
    if known.signed:
        changes = offsets(replace(edges, w=edges.w - usual))
        return lambda found, u, v: found + changes(u, v)
    factors = row_and_column_factors(edges, usual)
    return lambda found, u, v: found * factors[0, u] * factors[1, v]
