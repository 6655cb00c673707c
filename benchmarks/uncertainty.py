"""The error and the coverage of each pair's rate, in simulated studies with uneven effort."""

from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np
from common import in_parallel, parser, print_row
from simulations import sighted, watched

import nx_tropical as nxt

SEEDS = 6
STUDIES = {
    "Counts, short watches": partial(watched, 50, hours=1),
    "Counts, longer watches": partial(watched, 50, hours=4),
    "Counts, long watches": partial(watched, 40, hours=30),
    "Durations": partial(watched, 50, bout=30),
    "Durations, long and equal watches": partial(
        watched, 25, hours=20, own_spread=1, bout=30, unevenness=0
    ),
    "Counts, a dozen events in all": partial(watched, 25, hours=0.04),
    "400 sightings": partial(sighted, 40),
    "200 sightings of large groups": partial(sighted, 50, groups=200, reach=3),
}


def figures(simulate: Callable[[int], tuple[nx.Graph, np.ndarray]], seed: int) -> list[float]:
    G, truth = simulate(seed)
    H = nxt.predict_edges(G, effort="effort", seed=seed)
    pairs = np.triu_indices(len(G), 1)
    raw, rates, low, high = (
        nx.to_numpy_array(H, weight=name)[pairs]
        for name in ("weight", "predicted_weight", "weight_low", "weight_high")
    )
    found = [nxt.metrics.rmse(truth[pairs], rates) / nxt.metrics.rmse(truth[pairs], raw)]
    found.append(100 * np.mean((low <= truth[pairs]) & (truth[pairs] <= high)))
    return found


def main() -> None:
    parser(__doc__, data=False).parse_args()
    print_row(
        "Simulated study",
        "Error ÷ raw rates",
        "Coverage, %",
        header=True,
    )
    for name, simulate in STUDIES.items():
        print_row(
            name, *np.mean(in_parallel(figures, [(simulate, k) for k in range(SEEDS)]), axis=0)
        )


if __name__ == "__main__":
    main()
