"""The main job on the paper's ten ant samples, and triFastSTMF's speed beside plain NumPy."""

import sys
from pathlib import Path

import numpy as np
from common import Sample, parser, print_row, published_samples, rmse, rmse_of_mean, timed
from published import PUBLISHED

import nx_tropical as nxt

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import naive

PUBLISHED_XZ = PUBLISHED["X–Z", "RMSE-P", "triFastSTMF"]


def errors(sample: Sample, seed: int) -> list[float]:
    G = sample.known
    between = sample.pairs("between")
    parts = nxt.four_partition(G, sample.sets)
    result, seconds = timed(nxt.tropical_trifactorize, G, parts, seed=seed)
    raw = nxt.predict_edges(G, result, calibrate=False)
    calibrated = nxt.predict_edges(G, result, absent="unknown")
    edges = [(calibrated.edges[pair], w) for pair, w in between.items()]
    known = sample.pairs("between", {(u, v): w for u, v, w in G.edges(data="weight")})
    return [
        *(result.b_norm, seconds, rmse(raw, sample.pairs("X–Z"))),
        *(rmse(raw, between), rmse(calibrated, between), rmse_of_mean(known.values(), between)),
        float(np.mean([edge["weight_low"] <= w <= edge["weight_high"] for edge, w in edges])),
        rmse(nxt.predict_edges(G, ebunch=sample.hidden, seed=seed), sample.hidden),
        rmse_of_mean((w for *_, w in G.edges(data="weight")), sample.hidden),
    ]


def speed(sample: Sample) -> None:
    parts = nxt.four_partition(sample.known, sample.sets)
    start = (parts.G1, parts.S, parts.G2)
    fits = [
        nxt.factorization.tri_fast_stmf(parts.R, parts.S.shape, init=start, seed=s)
        for s in range(5)
    ]
    compiled = sum(fit.n_moves for fit in fits) / sum(fit.times[-1] for fit in fits)
    early = nxt.factorization.tri_fast_stmf(parts.R, parts.S.shape, init=start, max_iter=1, seed=0)
    (_, moves), seconds = timed(naive.tri_fast_stmf_iteration, parts.R, early.factors)
    print(
        f"\nMoves a second on N1, one core: {compiled:,.0f} compiled, {moves / seconds:,.0f} in "
        f"the NumPy transcription; {compiled * seconds / moves:,.0f} times as many."
    )


def main() -> None:
    arguments = parser(__doc__, data=False)
    arguments.add_argument("data", type=Path, help="the folder of real networks")
    arguments.add_argument("--seed", type=int, default=0)
    options = arguments.parse_args()
    samples = list(published_samples(options.data))
    G, parts = nxt.datasets.synthetic_network(seed=options.seed)
    exact = nxt.tropical_trifactorize(G, parts)  # this also compiles the kernels
    print_row(
        *("Sample", "X–Z, published", "b-norm", "Seconds", "X–Z, raw"),
        *("Between sets, raw", "calibrated", "mean", "Coverage", "All, predict_edges(G)", "mean"),
        header=True,
    )
    rows = []
    for number, (sample, published) in enumerate(zip(samples, PUBLISHED_XZ, strict=True), 1):
        rows.append([published, *errors(sample, options.seed)])
        print_row(f"N{number}", *rows[-1])
    print_row("Mean", *np.mean(rows, axis=0))
    speed(samples[0])
    print(f"b-norm of the synthetic network with its true sets: {exact.b_norm:.1e}")


if __name__ == "__main__":
    main()
