"""What the tropical members add beside an ordinary factorization, and how stable factors are."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any
from unittest import mock

import networkx as nx
import numpy as np
from ablation import cases
from common import geometric_mean, in_parallel, parser, print_row

import nx_tropical as nxt
from nx_tropical._models.ensemble import fitting
from nx_tropical._models.learners import selection
from nx_tropical._models.learners.descent import TERMS
from nx_tropical._models.learners.features import estimate
from nx_tropical._models.learners.learner import Description, Source, Training
from nx_tropical._models.learners.members import KINDS
from nx_tropical._models.learners.strength import offsets, signed_root
from nx_tropical._observations.pairs import read_ebunch
from nx_tropical._observations.reading import observe
from nx_tropical._observations.settings import Settings
from nx_tropical._runtime.parallel import Work

RANK = TERMS * fitting.RANK  # as many numbers for each node as a member has
RIDGES = (1.5, 6.0)  # two for each fold, as there are two kinds of member
ALTERNATIONS = 6
MOST_NODES = 400  # its algebra is dense


@dataclass(frozen=True)
class Ordinary(Source):
    """Offsets and an ordinary product for the roots of the weights, by alternating fits."""

    name = "ordinary"

    def changing(self, known: Training, u: np.ndarray, v: np.ndarray) -> Description:
        tables = known.derived(completed)
        return Description(
            {estimate(str(k)): table[u, v] for k, table in enumerate(tables)}, {}, {}
        )


def completed(known: Training) -> list[np.ndarray]:
    edges = known.edges
    everyone = np.arange(edges.n)
    roots = replace(edges, w=signed_root(edges.w))
    level = offsets(roots)(everyone[:, None], everyone)
    rest = roots.block(everyone, everyone) - level
    spread = np.nanstd(rest)
    tables = []
    for ridge in RIDGES:
        factors = list(0.1 * np.random.default_rng(0).standard_normal((2, edges.n, RANK)))
        for side in [0, 1] * ALTERNATIONS:
            for node, row in enumerate(rest.T if side else rest):
                others = factors[1 - side][~np.isnan(row)]
                gram = others.T @ others + ridge * np.eye(RANK)
                factors[side][node] = np.linalg.solve(gram, others.T @ row[~np.isnan(row)] / spread)
        found = level + spread * factors[0] @ factors[1].T
        found = found if edges.directed else (found + found.T) / 2
        tables.append((found * np.abs(found)).clip(*edges.range))
    return tables


def errors(G: nx.Graph, pairs: list, truth: np.ndarray, settings: Settings) -> list[float]:
    """With the members, with the ordinary factorization in their place, and with neither."""
    observations = observe(G, settings)
    asked, _ = read_ebunch(observations.index, pairs, len(pairs))
    found = []
    for kinds, more in ((KINDS, []), ((), [Ordinary()]), ((), [])):
        with mock.patch.object(selection, "tie_sources", lambda _, more=more: more):
            model, _ = fitting.fit_ensemble(
                observations, np.random.default_rng(0), Work(1), kinds=kinds
            )
        values = model.estimate(observations, asked, calibrated=True, work=Work(1)).values
        found.append(nxt.metrics.rmse(truth, values))
    return found


def agreement(G: nx.Graph, parts: nxt.FourPartition, **options: Any) -> tuple[float, float]:
    """Between two seeds: the share of X–Z pairs with the same path, and the correlation of G1."""
    results = [
        nxt.tropical_trifactorize(G, parts, semiring="min_plus", seed=seed, **options)
        for seed in range(4)
    ]
    ends = list(product(parts.X, parts.Z))
    found = [
        (
            np.mean([a.path(*x) == b.path(*x) for x in ends]),
            np.corrcoef(a.G1.ravel(), b.G1.ravel())[0, 1],
        )
        for a, b in combinations(results, 2)
    ]
    same, correlation = np.mean(found, axis=0)
    return 100 * same, correlation


def main() -> None:
    data = parser(__doc__).parse_args().data
    small = [case for case in cases("edges", data, seed=103) if len(case[0]) <= MOST_NODES]
    found = np.array(in_parallel(errors, small))
    print_row(
        f"In place of the members, on {len(small)} networks", "Error", "Least", "Most", header=True
    )
    for name, ratios in zip(
        ("An ordinary factorization", "Nothing"), (found[:, 1:] / found[:, :1]).T, strict=True
    ):
        print_row(name, geometric_mean(ratios), ratios.min(), ratios.max())

    whole, truth = nxt.datasets.simulated_journeys(seed=0)
    G, _ = nxt.hold_out_edges(whole, 0.3, seed=0)
    real = nxt.four_partition(G, truth.sets)
    latent = nxt.four_partition(G, "latent", outer=(truth.X, truth.Z), ranks=truth.S.shape)
    print_row("Method", "Inner nodes", "Same path, %", "Correlation of G1", header=True)
    for method, (kind, parts) in product(
        ("annealed", "triFastSTMF"), (("real", real), ("latent", latent))
    ):
        print_row(method, kind, *agreement(G, parts, method=method))


if __name__ == "__main__":
    main()
