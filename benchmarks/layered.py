"""The three steps beside the one call, on networks whose far weights are best paths."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
from common import geometric_mean, in_parallel, parser, print_row, timed
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import nx_tropical as nxt
from nx_tropical.factorization._result import multiply

GROUPS = {"inner": [(0, 1), (1, 2), (2, 3)], "X–Z": [(0, 3)], "unmeasured": [(0, 2), (1, 3)]}
#: The share that is hidden, and the noise in standard deviations of the X–Z weights.
DAMAGE = {"A fifth hidden": (0.2, 0.0), "Half hidden, with noise": (0.5, 0.15)}
SEED = 7  # another than that on which the method's constants were set


def city(path: Path, rng: np.random.Generator) -> list[np.ndarray]:
    """Minutes between rings of junctions around a far corner. Every trip crosses the inner two."""
    u, v, minutes = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    roads = csr_array((minutes, (u.astype(int), v.astype(int))))
    ring = np.zeros(1)
    for _ in range(2):
        ring = dijkstra(roads, directed=False, unweighted=True, indices=ring.argmax())
    first, second = np.quantile(ring, [0.35, 0.65]).round()
    chosen = (ring < first, ring == first, ring == second, ring > second)
    sets = [rng.permutation(np.flatnonzero(inside))[:40] for inside in chosen]
    times = dijkstra(roads)
    return [times[np.ix_(a, b)] for a, b in zip(sets, sets[1:], strict=False)]


def networks(data: Path | None) -> Iterator[tuple[list[np.ndarray], str]]:
    rng = np.random.default_rng(SEED)
    for make, semiring in (
        (nxt.datasets.synthetic_network, "max_plus"),
        (nxt.datasets.simulated_journeys, "min_plus"),
    ):
        _, parts = make(seed=rng)
        yield [parts.G1, parts.S, parts.G2], semiring
    for path in sorted(data.glob("roads/*.csv")) if data else ():
        yield city(path, rng), "min_plus"


def figures(factors: list[np.ndarray], semiring: str, share: float, noise: float) -> list[float]:
    """Our error over the one call's and our coverage by group, the paths' detours, and the time."""
    rng = np.random.default_rng(SEED)
    sizes = (*factors[0].shape, *factors[2].shape)
    sets = [[(layer, k) for k in range(size)] for layer, size in enumerate(sizes)]
    R = multiply(factors, semiring)
    G = nx.empty_graph(node for nodes in sets for node in nodes)
    hidden = {group: [] for group in GROUPS}
    for group, spans in GROUPS.items():
        for a, b in spans:
            for (i, j), truth in np.ndenumerate(multiply(factors[a:b], semiring)):
                weight = truth + noise * R.std() * rng.standard_normal()
                if group == "unmeasured" or rng.random() < share:
                    hidden[group].append(((a, i), (b, j), truth, weight))
                else:
                    G.add_edge((a, i), (b, j), weight=weight)

    results = [
        nxt.tropical_trifactorize(G, sets, method=method, semiring=semiring, seed=0)
        for method in ("annealed", "triFastSTMF")
    ]
    steps, seconds = timed(nxt.predict_edges, G, results[1])
    call, call_seconds = timed(nxt.predict_edges, G, absent="unknown", seed=0)
    ratios = []
    coverages = []
    for edges in hidden.values():
        truth = [edge[2] for edge in edges]
        ours, theirs = ([H[u][v]["weight"] for u, v, *_ in edges] for H in (steps, call))
        ratios.append(nxt.metrics.rmse(truth, ours) / nxt.metrics.rmse(truth, theirs))
        bounds = [(steps[u][v], weight) for u, v, _, weight in edges]
        coverages.append(
            100 * np.mean([e["weight_low"] <= w <= e["weight_high"] for e, w in bounds])
        )

    def detour(result: nxt.TriFactorization) -> float:
        paths = (result.path(*ends) for ends in product(sets[0], sets[3]))
        x, y, w, z = np.array([[k for _, k in path] for path in paths]).T
        return np.abs(factors[0][x, y] + factors[1][y, w] + factors[2][w, z] - R[x, z]).mean()

    return [*ratios, detour(results[0]) / detour(results[1]), seconds / call_seconds, *coverages]


def main() -> None:
    chosen = list(networks(parser(__doc__).parse_args().data))
    headings = [*(f"Error, {group}" for group in GROUPS), "Detour", "Time", "Coverage, %"]
    print_row("Case", *headings, header=True)
    for name, damage in DAMAGE.items():
        found = np.array(in_parallel(figures, [(*network, *damage) for network in chosen]))
        coverages = "; ".join(f"{share:.0f}" for share in found[:, 5:].mean(axis=0))
        print_row(name, *geometric_mean(found[:, :5]), coverages)


if __name__ == "__main__":
    main()
