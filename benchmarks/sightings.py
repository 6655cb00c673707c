"""False alarms and power of regress_nodes on simulated flocks, with and without its control.

Forty birds of four communities are seen in 400 flocks. Each figure is the share of studies with a
p-value under 0.05 for the effect of sex on strength.
"""

from __future__ import annotations

import networkx as nx
import numpy as np
from common import in_parallel, print_row

import nx_tropical as nxt

STUDIES = 100
BIRDS = 40
FLOCKS = 400
#: How often a female is identified, joins a flock, and prefers large flocks, beside a male.
CASES = {
    "No difference": (1.0, 1.0, 0.0),
    "Females are identified half as often": (0.5, 1.0, 0.0),
    "Females prefer large flocks": (1.0, 1.0, 0.4),
    "Both": (0.5, 1.0, 0.4),
    "Females join half as many flocks": (1.0, 0.5, 0.0),
}


def are_found(identified: float, joining: float, preference: float, seed: int) -> list[bool]:
    rng = np.random.default_rng(seed)
    is_female = rng.permutation(BIRDS) % 2 == 0
    is_home = rng.integers(4, size=(FLOCKS, 1)) == np.arange(BIRDS) % 4
    appeal = rng.lognormal(0, 0.6, (FLOCKS, 1)) ** (1 + preference * (is_female - 0.5))
    appeal /= appeal.mean(axis=0)
    chance = np.where(is_home, 0.3, 0.05) * appeal * rng.lognormal(0, 0.15, BIRDS)
    seen = (
        rng.random(chance.shape) < (chance * joining**is_female).clip(0, 1) * identified**is_female
    )
    G = nxt.association_network(np.flatnonzero(flock).tolist() for flock in seen if flock.any())
    nx.set_node_attributes(G, {bird: float(is_female[bird]) for bird in G}, "female")
    found = (
        nxt.regress_nodes(
            G,
            lambda H: H.degree(weight="weight"),
            traits=["female"],
            control=control,
            effort="effort",
            n_jobs=1,
            seed=0,
        )
        for control in ("none", "sightings")
    )
    return [effects["female"].p_value < 0.05 for effects in found]


def main() -> None:
    print_row("Simulated flocks", "Plain, %", "With the control, %", header=True)
    for name, case in CASES.items():
        found = in_parallel(are_found, [(*case, seed) for seed in range(STUDIES)])
        print_row(name, *(round(100 * share) for share in np.mean(found, axis=0)))


if __name__ == "__main__":
    main()
