"""The paper's two experiments on synthetic data."""

from functools import partial
from itertools import cycle
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from common import print_row
from joblib import Parallel, delayed

import nx_tropical as nxt
from nx_tropical import factorization as fz

PUBLISHED_B_NORM = 1157  # of the authors' triFastSTMF code after 300 s
PUBLISHED_PARTITIONS = {"random": (0.565, 111), "partially_random": (0.970, 85)}
COLOURS = ("#D55E00", "#7B3294", "#0072B2", "#56B4E9", "#009E73", "#E69F00", "#CC79A7", "#222222")


def course(fit: fz.Factorization, times: np.ndarray) -> np.ndarray:
    """The error at given times. A consecutive fit begins with its two-factorization's."""
    stages = [fit.first_stage, fit] if fit.first_stage else [fit]
    seconds, errors = (
        np.concatenate([getattr(s, name) for s in stages]) for name in ("times", "history")
    )
    return errors[np.maximum(np.searchsorted(seconds, times, "right") - 1, 0)]


def methods(out: Path, quick: bool) -> None:
    shape, ranks, runs, limit = (
        ((40, 20), (5, 4), 3, 0.1) if quick else ((200, 100), (25, 20), 25, 5)
    )
    R = nxt.datasets.synthetic_matrix(shape, ranks, seed=0)
    fitters = {
        "triFastSTMF": partial(fz.tri_fast_stmf, R, ranks),
        "annealed (ours)": partial(fz.annealed, R, ranks),
        "lrConsecutive": partial(fz.consecutive, R, ranks, variant="lr"),
        "rlConsecutive": partial(fz.consecutive, R, ranks, variant="rl"),
        "triSTMF-BothTD": partial(fz.tri_stmf, R, ranks, variant="BothTD"),
        "triSTMF-RandomTD": partial(fz.tri_stmf, R, ranks, variant="RandomTD"),
        "FastSTMF": partial(fz.fast_stmf, R, min(ranks)),
        "STMF": partial(fz.stmf, R, min(ranks)),
    }
    in_parallel = Parallel(-1, prefer="threads")
    times = np.geomspace(limit / 250, limit * 1.1, 300)
    (figure, ax) = plt.subplots(figsize=(8, 4.2))
    print_row("Method", "Median b-norm", "First quartile", "Third quartile", "Seconds", header=True)
    for (name, fit), colour, dash in zip(
        fitters.items(), COLOURS, cycle(("-", "--", "-.")), strict=False
    ):
        fits = in_parallel(delayed(fit)(time_limit=limit, seed=seed) for seed in range(runs))
        low, median, high = np.quantile([course(f, times) for f in fits], (0.25, 0.5, 0.75), axis=0)
        ax.plot(times, median, color=colour, ls=dash, label=name)
        ax.fill_between(times, low, high, color=colour, alpha=0.15, lw=0)
        quartiles = np.quantile([f.b_norm for f in fits], (0.5, 0.25, 0.75))
        print_row(name, *quartiles, np.median([f.times[-1] for f in fits]))
    if not quick:
        ax.axhline(PUBLISHED_B_NORM, color="grey", ls=":", label="authors' code, 300 s")
        fits = in_parallel(delayed(fitters["triFastSTMF"])(seed=seed) for seed in range(runs))
        passed = [np.min(f.times[f.history < PUBLISHED_B_NORM], initial=np.inf) for f in fits]
        print(
            f"\ntriFastSTMF by default, the worst of {runs} runs: passes {PUBLISHED_B_NORM} after "
            f"{max(passed):.2f} s, and ends at {max(f.b_norm for f in fits):.0f}."
        )
    ax.set(xscale="log", xlabel="seconds", ylabel="b-norm", ylim=(0, None))
    ax.set_title(f"Synthetic {shape[0]} × {shape[1]} matrix: median and quartiles of {runs} runs")
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(out / "methods.png", dpi=100)


def partitions(out: Path, quick: bool) -> None:
    G, truth = nxt.datasets.synthetic_network(seed=0)
    shared = {"sizes": tuple(map(len, truth.sets))}
    options = {"random": shared, "partially_random": shared | {"outer": (truth.X, truth.Z)}}
    figure, ax = plt.subplots(figsize=(6, 4))
    print_row(
        "Strategy",
        "Rand score",
        "authors'",
        "b-norm",
        "authors'",
        "Known entries of R",
        header=True,
    )
    for (strategy, published), colour, marker in zip(
        PUBLISHED_PARTITIONS.items(), COLOURS[::2], "os", strict=False
    ):
        rows = []
        for seed in range(3 if quick else 25):
            parts = nxt.four_partition(G, strategy, seed=seed, **options[strategy])
            error = nxt.tropical_trifactorize(G, parts, seed=seed).b_norm
            rows.append((nxt.metrics.rand_score(parts, truth), error, np.sum(~np.isnan(parts.R))))
        ax.scatter(*np.transpose(rows)[:2], color=colour, marker=marker, label=strategy)
        rand, error, known = np.median(rows, axis=0)
        print_row(strategy, rand, published[0], error, published[1], known)
    ax.set(xlabel="Rand score against the true sets", ylabel="b-norm", ylim=(0, None))
    ax.set_title("Synthetic four-partition network")
    ax.legend()
    figure.savefig(out / "partitions.png", dpi=100)
