"""What a careful analyst would do with field data. Matrices are square, with NaN for unknown.

The rivals that learn are told how the gaps arose, and practise on gaps of the same shape.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.special import gammaln
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.linear_model import RidgeCV
from studies import Counts, Study, gap, matrix, once

MAX_ROWS = 12_000


def mean(W: np.ndarray) -> np.ndarray:
    return np.full(W.shape, np.nanmean(W))


def strength(W: np.ndarray, prior: float = 2) -> np.ndarray:
    """A shrunken factor for each row and each column."""
    known = ~np.isnan(W)
    relative = np.nan_to_num(W) / np.nanmean(W)
    a = b = np.ones(len(W))
    for _ in range(30):
        a, b = (
            np.sqrt(a * (relative.sum(1) + prior) / (known @ b + prior)),
            np.sqrt(b * (relative.sum(0) + prior) / (a @ known + prior)),
        )
    return np.nanmean(W) * np.outer(a, b)


def alternate(W: np.ndarray, ridge: float, power: float, rank: int = 10) -> np.ndarray:
    """Ridge alternating least squares with offsets, on a power of the weights."""
    known = ~np.isnan(W)
    n = len(W)
    centre = np.nanmean(W**power)
    spread = np.nanstd(W**power) + 1e-12
    Y = np.nan_to_num((W**power - centre) / spread)
    left, right = np.random.default_rng(0).normal(size=(2, n, rank + 1)) * 0.1
    for _ in range(8):
        for free, fixed, M, values in ((left, right, known, Y), (right, left, known.T, Y.T)):
            basis = np.c_[fixed[:, :rank], np.ones(n)]
            gram = (M @ (basis[:, :, None] * basis[:, None]).reshape(n, -1)).reshape(
                n, rank + 1, -1
            )
            target = (values - M * fixed[:, rank]) @ basis
            free[:] = np.linalg.solve(gram + np.diag([ridge] * rank + [2.0]), target[..., None])[
                ..., 0
            ]
    fit = left[:, :rank] @ right[:, :rank].T + left[:, rank:] + right[:, rank]
    fit = np.maximum(fit * spread + centre, 0) ** (1 / power)
    fit = (fit + fit.T) / 2 if np.array_equal(W, W.T, equal_nan=True) else fit
    return np.minimum(fit * np.nansum(W) / (fit[known].sum() + 1e-300), np.nanmax(W))


def low_rank(W: np.ndarray, practice: list[np.ndarray]) -> np.ndarray:
    def loss(setting: tuple[float, float]) -> float:
        return sum(
            np.nansum((alternate(np.where(m, np.nan, W), *setting) - W)[m] ** 2)
            for m in practice[:3]
        )

    return alternate(W, *min(((r, p) for r in (2, 6, 20, 60) for p in (1, 0.5)), key=loss))


def by_likeness(alike: np.ndarray, W: np.ndarray) -> np.ndarray:
    """Each column's mean over the rows that are like the row at hand."""
    alike = alike * ~np.eye(len(W), dtype=bool)
    return (alike @ np.nan_to_num(W) + 0.05 * np.nanmean(W)) / (alike @ ~np.isnan(W) + 0.05)


def sides(M: np.ndarray) -> list[np.ndarray]:
    return [M, M.T]


def structure(W: np.ndarray) -> list[np.ndarray]:
    """What the known weights say about each pair."""
    W = W / np.nanmean(W)
    known = ~np.isnan(W) * 1.0
    roots = np.sqrt(np.nan_to_num(W))
    ones = np.ones(W.shape)
    found = [strength(W), alternate(W, 6, 0.5), roots @ roots / (known @ known + 1)]
    for M, K, R in ((W, known, roots), (W.T, known.T, roots.T)):
        cosine = R @ R.T / np.sqrt((R**2 @ K.T + 0.1) * (K @ R.T**2 + 0.1))
        columns = [
            K.mean(1)[:, None] * ones,
            ((np.nansum(M, 1) + 1) / (K.sum(1) + 1))[:, None] * ones,
            cosine,
            by_likeness(cosine**6, M),
            (R > 0) @ (R.T / ((R > 0).sum(0) + 1)[:, None]),
        ]
        found += columns if M is W else [c.T for c in columns]
    return found


def context(study: Study, W: np.ndarray) -> list[np.ndarray]:
    """What traits and related networks say about each pair."""
    nodes = list(study.G)
    ones = np.ones(W.shape)
    found = []
    W = W / np.nanmean(W)
    for trait in study.traits:
        values = [study.G.nodes[node].get(trait) for node in nodes]
        if any(isinstance(x, str) for x in values):
            alike = np.array([[a == b and a is not None for b in values] for a in values], float)
            found.append(alike)
        else:
            x = np.array(values, float)
            rank = np.argsort(np.argsort(np.where(np.isnan(x), np.nanmedian(x), x))) / len(x)
            alike = np.exp(-(((rank[:, None] - rank) / 0.15) ** 2))
            found += [np.abs(rank[:, None] - rank), *sides(rank[:, None] * ones)]
        between = (alike @ np.nan_to_num(W) @ alike + 1) / (alike @ ~np.isnan(W) @ alike + 1)
        found += [between, by_likeness(alike, W), by_likeness(alike, W.T).T]
    for other in study.related.values():
        M = matrix(other, nodes)
        M = (M - min(np.nanmin(M), 0)) / np.nanstd(M)
        filled = np.where(np.isnan(M), np.nanmean(M), M)
        likeness = np.nan_to_num(np.corrcoef(np.sqrt(filled) + np.eye(len(M)))).clip(0) ** 4
        found += [
            filled,
            np.sqrt(filled),
            alternate(M, 4, 0.5),
            *sides(filled.mean(1)[:, None] * ones),
            by_likeness(likeness, W),
            by_likeness(likeness, W.T).T,
        ]
    return found


def learned(
    W: np.ndarray,
    practice: list[np.ndarray],
    directed: bool,
    extra: Callable[[np.ndarray], list[np.ndarray]] = lambda W: [],
) -> list[np.ndarray]:
    """A forest's and a ridge regression's estimates, from features of the practice gaps."""

    def features(M: np.ndarray) -> np.ndarray:
        back = [np.nan_to_num(M.T, nan=np.nanmean(M)) / np.nanmean(M), np.isnan(M.T)] * directed
        return np.stack(structure(M) + back + extra(M), -1)

    masks = [m & ~np.isnan(W) for m in practice]
    X = np.concatenate([features(np.where(m, np.nan, W))[m] for m in masks])
    y = np.concatenate([W[m] for m in masks])
    keep = np.random.default_rng(0).permutation(len(y))[:MAX_ROWS]
    X = X[keep]
    y = y[keep]
    asked = features(W).reshape(W.size, -1)
    trees = ExtraTreesRegressor(60, min_samples_leaf=5, max_features=0.33, random_state=0).fit(X, y)
    centre = X.mean(0)
    spread = X.std(0) + 1e-9
    line = RidgeCV(np.logspace(1, 5, 9)).fit((X - centre) / spread, y)
    found = (
        trees.predict(asked),
        line.predict(((asked - centre) / spread).clip(-8, 8)).clip(0, np.nanmax(W)),
    )
    found = [f.reshape(W.shape) for f in found]
    return found if directed else [(f + f.T) / 2 for f in found]


def practice_gaps(shape: str, n: int, directed: bool, count: int = 10) -> list[np.ndarray]:
    return [gap(shape, n, directed, np.random.default_rng(1000 + k)) for k in range(count)]


def fill(
    W: np.ndarray,
    shape: str,
    directed: bool,
    extra: Callable[[np.ndarray], list[np.ndarray]] = lambda W: [],
) -> dict[str, np.ndarray]:
    practice = practice_gaps(shape, len(W), directed)
    forest, regression = learned(W, practice, directed, extra)
    return {
        "mean": mean(W),
        "strength": strength(W),
        "low_rank": low_rank(W, practice),
        "regression": regression,
        "forest": forest,
    }


def topology(A: np.ndarray) -> list[np.ndarray]:
    """What it says that an edge exists. The first two are NetworkX's own link predictors."""
    A = np.maximum(A, A.T) * 1.0
    degree = A.sum(1)
    ones = np.ones(A.shape)
    scaled = A / np.sqrt(np.outer(degree, degree) + 1e-9)
    return [
        A / np.maximum(degree, 1) @ A,
        A / np.log(np.maximum(degree, 2)) @ A,
        A @ A,
        A @ scaled @ A,
        A @ A / (degree[:, None] + degree - A @ A + 1),
        *sides(degree[:, None] * ones),
    ]


def unseen_ties(W: np.ndarray, directed: bool) -> dict[str, np.ndarray]:
    """Scores for the zeros of W that are really ties; the forest stacks the others."""

    def features(M: np.ndarray) -> np.ndarray:
        return np.stack(topology(M > 0) + structure(M) + [np.nan_to_num(M.T)] * directed, -1)

    X = []
    y = []
    for mask in practice_gaps("random", len(W), directed, 5):
        less = np.where(mask & (W > 0), 0, W)
        X.append(features(less)[less == 0])
        y.append(W[less == 0] > 0)
    X = np.concatenate(X)
    y = np.concatenate(y)
    keep = np.random.default_rng(0).random(len(y)) < np.where(y, 1, 2 * MAX_ROWS / len(y))
    trees = ExtraTreesRegressor(100, min_samples_leaf=8, max_features=0.33, random_state=0).fit(
        X[keep], y[keep]
    )
    forest = trees.predict(features(W).reshape(W.size, -1)).reshape(W.shape)
    classic = topology(W > 0)
    return {
        "allocation": classic[0],
        "adamic_adar": classic[1],
        "low_rank": alternate(np.sign(W), 12, 1),
        "forest": forest if directed else forest + forest.T,
    }


def shrunk(tally: Counts, prior: np.ndarray) -> np.ndarray:
    """Empirical Bayes: each rate is drawn to its prior as far as a gamma-Poisson model says."""
    seen = once(~np.isnan(tally.rates), tally.directed)
    prior = prior + 0.02 * np.nanmean(tally.rates)
    x = tally.counts[seen]
    expected = (prior * tally.effort)[seen]

    def likelihood(k: float) -> float:
        return np.sum(gammaln(x + k) - gammaln(k) + k * np.log(k) - (x + k) * np.log(k + expected))

    k = max(np.geomspace(0.03, 100, 30), key=likelihood)
    return (tally.counts + k) / (tally.effort + k / prior)


def rates(tally: Counts) -> dict[str, np.ndarray]:
    W = tally.rates
    n = len(tally.rates)
    fold = np.random.default_rng(0).integers(8, size=(n, n))
    fold = fold if tally.directed else np.triu(fold) + np.triu(fold, 1).T
    unseen = sum((fold == k) * alternate(np.where(fold == k, np.nan, W), 6, 0.5) for k in range(8))
    pooled = np.full(W.shape, np.nansum(W * tally.effort) / tally.effort[~np.isnan(W)].sum())
    return {
        "raw": np.where(np.isnan(W), pooled, W),
        "to_mean": shrunk(tally, pooled),
        "to_strength": shrunk(tally, strength(W)),
        "to_low_rank": shrunk(tally, unseen),
    }


def draws(W: np.ndarray, shape: str, directed: bool, count: int) -> dict[str, list[np.ndarray]]:
    """Completed matrices: known weights resampled, and the forest's estimates with its errors."""
    rng = np.random.default_rng(0)
    gaps = once(np.isnan(W), directed)
    practice = practice_gaps(shape, len(W), directed)
    forest = learned(W, practice, directed)[0]
    trial = learned(np.where(practice[0], np.nan, W), practice[1:], directed)[0]
    checked = practice[0] & ~np.isnan(W)

    def size(M: np.ndarray) -> np.ndarray:
        return M + 0.3 * np.nanmean(W)

    errors = ((W - trial) / size(trial))[checked]

    def completed(values: np.ndarray) -> np.ndarray:
        M = np.zeros(W.shape)
        M[gaps] = np.maximum(values, 0)
        return np.nan_to_num(W) + (M if directed else M + M.T)

    def some(values: np.ndarray) -> np.ndarray:
        return rng.choice(values, gaps.sum())

    return {
        "hot_deck": [completed(some(W[~np.isnan(W)])) for _ in range(count)],
        "forest": [
            completed(forest[gaps] + size(forest)[gaps] * some(errors)) for _ in range(count)
        ],
    }
