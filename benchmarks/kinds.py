"""Flows, shares, distances and series, each beside the method that its field would use.

The studies are the archives in DATA/kinds. Each holds `W`, of waves × nodes × nodes with NaN for
unknown, and perhaps traits of the pairs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path

import networkx as nx
import numpy as np
from common import geometric_mean, in_parallel, parser, print_row
from scipy import special
from scipy.sparse.csgraph import shortest_path
from sklearn.linear_model import PoissonRegressor

import nx_tropical as nxt

SEEDS = (11, 12)  # used nowhere else
Traits = dict[str, np.ndarray]


def pairs_hidden(share: float) -> Callable[[np.ndarray, np.random.Generator], np.ndarray]:
    def hide(W: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        upper = np.triu(rng.random(W.shape) < share, 1)
        return upper | upper.swapaxes(1, 2)

    return hide


def an_eighth(W: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """All pairs of an eighth of the nodes, who are others in each wave."""
    chosen = rng.random(W.shape[:2]).argsort(axis=1) < W.shape[1] // 8
    return chosen[:, :, None] | chosen[:, None, :]


def all_but_landmarks(W: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return ~an_eighth(W, rng)


def all_but_nearest(W: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    is_near = W.argsort(axis=2).argsort(axis=2) < W.shape[1] // 4
    return ~(is_near | is_near.swapaxes(1, 2))


def next_wave(W: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return np.broadcast_to((np.arange(len(W)) == len(W) - 1)[:, None, None], W.shape)


def gravity(W: np.ndarray, traits: Traits) -> np.ndarray:
    [flows] = W / np.nanmean(W)
    u, v = np.indices(flows.shape).reshape(2, -1)
    logs = [np.log(x.ravel() + x[x > 0].min()) for x in traits.values() if x.min() >= 0]
    columns = np.column_stack([np.eye(len(flows))[u], np.eye(len(flows))[v], *logs])
    known = ~np.isnan(flows.ravel())
    fit = PoissonRegressor(alpha=1e-6, solver="newton-cholesky").fit(
        columns[known], flows.ravel()[known]
    )
    return fit.predict(columns).reshape(W.shape) * np.nanmean(W)


def bradley_terry(W: np.ndarray, traits: Traits) -> np.ndarray:
    ability = np.zeros(W.shape[1])
    for _ in range(500):
        chances = special.expit(ability[:, None] - ability)
        ability += 2 * (np.nansum(W[0] - chances, axis=1) - 0.2 * ability) / len(ability)
    return chances[None]


def shortest_routes(W: np.ndarray, traits: Traits) -> np.ndarray:
    routes = shortest_path(np.nan_to_num(W[0] + 1e-12))
    return np.where(np.isinf(routes), np.nanmax(W), routes)[None]


def mean_of_waves(W: np.ndarray, traits: Traits) -> np.ndarray:
    """Each step in time halves a wave's say."""
    say = 0.5 ** np.abs(np.subtract.outer(range(len(W)), range(len(W))))
    totals, counts = (np.tensordot(say, x, 1) for x in (np.nan_to_num(W), ~np.isnan(W)))
    return np.divide(totals, counts, out=np.full(W.shape, np.nanmean(W)), where=counts > 0)


#: The folder, what is hidden and how, and the rival.
TASKS = [
    ("flows", "a fifth of the pairs", pairs_hidden(0.2), "The gravity model", gravity),
    ("contests", "a fifth of the shares", pairs_hidden(0.2), "Bradley–Terry", bradley_terry),
    ("distances", "half of the pairs", pairs_hidden(0.5), "The shortest route", shortest_routes),
    ("distances", "four fifths", pairs_hidden(0.8), "The shortest route", shortest_routes),
    ("distances", "all but landmarks", all_but_landmarks, "The shortest route", shortest_routes),
    ("distances", "all but the nearest", all_but_nearest, "The shortest route", shortest_routes),
    ("series", "a fifth of the pairs", pairs_hidden(0.2), "A mean over waves", mean_of_waves),
    ("series", "an eighth of the individuals", an_eighth, "A mean over waves", mean_of_waves),
    ("series", "the last wave", next_wave, "A mean over waves", mean_of_waves),
]


def studies(data: Path, folder: str) -> Iterator[tuple[str, np.ndarray, Traits]]:
    for path in sorted((data / "kinds" / folder).glob("*.npz")):
        traits = dict(np.load(path))
        W = traits.pop("W")
        if folder == "contests":
            bouts = W + W.swapaxes(1, 2)
            W = W / np.where(bouts > 0, bouts, np.nan)
        W = W if folder == "series" else W[-1:]
        yield (
            path.stem,
            W,
            {name: np.nan_to_num(x, nan=np.nanmedian(x)) for name, x in traits.items()},
        )


def as_graph(weights: np.ndarray, directed: bool) -> nx.Graph:
    G = nx.complete_graph(len(weights), nx.DiGraph if directed else nx.Graph)
    G.add_weighted_edges_from(
        (u, v, weights[u, v]) for u, v in list(G.edges) if not np.isnan(weights[u, v])
    )
    return G


def figures(W: np.ndarray, traits: Traits, task: int) -> tuple[float, float]:
    """Our RMSE over the rival's, and the coverage."""
    folder, _, hide, _, rival = TASKS[task]
    directed = not np.allclose(W, W.swapaxes(1, 2), equal_nan=True)
    runs = []
    for seed in SEEDS[: 1 if hide in (next_wave, all_but_nearest) else None]:
        hidden = hide(W, np.random.default_rng(seed)) & ~np.isnan(W)
        known = np.where(hidden, np.nan, W)
        graphs = [as_graph(weights, directed) for weights in known]
        if folder == "series":
            filled = list(nxt.predict_series(graphs, n_jobs=1, seed=0).values())
        else:
            related = {name: as_graph(x, directed) for name, x in traits.items()}
            filled = [nxt.predict_edges(graphs[0], related=related, n_jobs=1, seed=0)]
        ours, low, high = (
            np.array([nx.to_numpy_array(H, weight=name) for H in filled])[hidden]
            for name in ("weight", "weight_low", "weight_high")
        )
        truth = W[hidden]
        errors = [nxt.metrics.rmse(truth, x) for x in (ours, rival(known, traits)[hidden])]
        runs.append([*errors, np.mean((low <= truth) & (truth <= high))])
    ours, theirs, coverage = np.mean(runs, axis=0)
    return ours / theirs, 100 * coverage


def main() -> None:
    arguments = parser(__doc__, data=False)
    arguments.add_argument("data", type=Path, help="the folder of real networks")
    data = arguments.parse_args().data
    print_row(
        "Studies", "Hidden", "Rival", "÷ rival", "Worst study", "Coverage, %", "Least", header=True
    )
    for task, (folder, hidden, _, rival, _) in enumerate(TASKS):
        names, *given = zip(*studies(data, folder), strict=True)
        ratios, coverages = np.array(
            in_parallel(figures, [(*x, task) for x in zip(*given, strict=True)])
        ).T
        worst = f"{ratios.max():.2f} ({names[ratios.argmax()]})"
        cover = f"{coverages.mean():.0f}", f"{coverages.min():.0f} ({names[coverages.argmin()]})"
        print_row(
            f"{len(names)} {folder}", hidden, rival, f"{geometric_mean(ratios):.2f}", worst, *cover
        )


if __name__ == "__main__":
    main()
