"""Whether the regressions are valid tests, on real societies with a simulated effect and a decoy.

Females and kin are given stronger ties, and females are watched for longer. Size and rumour have no
effect. Each regression runs with `effort`, and on the raw rates as if they were exact.
"""

import networkx as nx
import numpy as np
from common import in_parallel, parser, print_row
from measures import societies, ties

import nx_tropical as nxt

STUDIES = 120
POPULATION = 300  # plantings, whose mean effect is the truth
FAMILY = 4
TERMS = {"Strength by sex": ("female", "size"), "Weight by kinship": ("kin", "rumour")}


def families(n: int, rng: np.random.Generator) -> np.ndarray:
    family = rng.permutation(n) // FAMILY
    return (family[:, None] == family) - np.eye(n)


def planted(W: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The true rates, who is female, and who is kin."""
    female = rng.permutation(len(W)) % 2
    kin = families(len(W), rng)
    return W / ties(W).mean() * 1.5 ** (female[:, None] + female - 1) * (1 + kin), female, kin


def true_effects(W: np.ndarray) -> np.ndarray:
    rng = np.random.default_rng(0)
    found = []
    for _ in range(POPULATION):
        rates, female, kin = planted(W, rng)
        of_sex = np.polyfit(female, rates.sum(axis=1), 1)[0]
        found.append([of_sex, np.polyfit(ties(kin), ties(rates), 1)[0]])
    return np.mean(found, axis=0)


def effects(W: np.ndarray, seed: int) -> np.ndarray:
    """(with effort and without, questions, real and decoy, an effect's four numbers)."""
    rng = np.random.default_rng(seed)
    rates, female, kin = planted(W, rng)
    hours = (0.3 + female) * rng.lognormal(sigma=0.5, size=len(W))
    G = nx.complete_graph(len(W))
    for node, data in G.nodes(data=True):
        data.update(female=float(female[node]), size=rng.normal())
    for u, v, data in G.edges(data=True):
        watch = hours[u] + hours[v]
        data.update(weight=rng.poisson(rates[u, v] * watch) / watch, hours=watch)
    related = {
        "kin": nx.from_numpy_array(kin),
        "rumour": nx.from_numpy_array(families(len(W), rng)),
    }
    found = []
    for effort in ("hours", None):
        both = {
            **nxt.regress_nodes(
                G,
                lambda H: H.degree(weight="weight"),
                traits=["female", "size"],
                effort=effort,
                seed=0,
            ),
            **nxt.regress_pairs(G, related=related, effort=effort, seed=0),
        }
        found.append([[both[term] for term in terms] for terms in TERMS.values()])
    return np.array(found)


def main() -> None:
    sources = list(societies(parser(__doc__).parse_args().data))
    chosen = np.arange(STUDIES) % len(sources)
    truths = np.array([true_effects(W) for W in sources])[chosen]
    found = np.array(in_parallel(effects, [(sources[k], seed) for seed, k in enumerate(chosen)]))
    print_row(
        "Question", "Weights", "False alarms, %", "Coverage, %", "Detected, %", "RMSE", header=True
    )
    for question, name in enumerate(TERMS):
        truth = truths[:, question]
        for way, label in enumerate(("with effort", "raw rates")):
            (estimate, low, high, _), decoy = found[:, way, question].transpose(1, 2, 0)
            shares = (decoy[3] < 0.05, (low <= truth) & (truth <= high), low > 0)
            percents = [round(100 * share.mean()) for share in shares]
            print_row(name, label, *percents, nxt.metrics.rmse(truth, estimate))


if __name__ == "__main__":
    main()
