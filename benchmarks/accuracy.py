"""predict_edges(G) beside four rivals, on edges that are hidden at random."""

import numpy as np
from common import geometric_mean, in_parallel, parser, print_row
from networks import Split, networks
from rivals import RIVALS

import nx_tropical as nxt
from nx_tropical._observations.copies import estimates_of


def figures(split: Split) -> dict[str, float]:
    result = nxt.tropical_ensemble(split.known, seed=0)
    H = nxt.predict_edges(split.known, result, ebunch=split.pairs)
    raw = nxt.predict_edges(split.known, result, ebunch=split.pairs, calibrate=False)
    value, low, high = estimates_of(H, split.pairs).T
    errors = {name: split.rmse(rival(split.known, split.pairs)) for name, rival in RIVALS.items()}
    return errors | {
        "ours": split.rmse(value),
        "raw": split.rmse(estimates_of(raw, split.pairs)[:, 0]),
        "coverage": 100 * np.mean((low <= split.truth) & (split.truth <= high)),
    }


def main() -> None:
    named = dict(networks(parser(__doc__).parse_args().data))
    found = iter(in_parallel(figures, [(split,) for splits in named.values() for split in splits]))
    print_row(
        "Network",
        "RMSE",
        "Best rival",
        "÷ mean",
        "÷ best rival",
        "… members alone",
        "Coverage, %",
        header=True,
    )
    ratios = []
    coverages = []
    for name, splits in named.items():
        runs = [next(found) for _ in splits]
        means = {key: np.mean([run[key] for run in runs]) for key in runs[0]}
        best = min(RIVALS, key=means.get)
        to_best = [means[key] / means[best] for key in ("ours", "raw")]
        ratios.append([means["ours"] / means["mean"], *to_best])
        coverages.append(means["coverage"])
        print_row(name, means["ours"], best, *ratios[-1], coverages[-1])
    print_row("Overall", "", "", *geometric_mean(ratios), np.mean(coverages))


if __name__ == "__main__":
    main()
