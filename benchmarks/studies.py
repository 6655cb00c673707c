"""Field studies, and the gaps that are cut into them. docs/data.md describes a study's folder."""

from __future__ import annotations

import csv
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
import simulations

import nx_tropical as nxt


@dataclass(frozen=True)
class Study:
    """A network that was measured in full, so that a non-edge is a zero."""

    name: str
    G: nx.Graph  # with its nodes' traits
    traits: list[str]
    related: dict[str, nx.Graph]

    @property
    def W(self) -> np.ndarray:
        return matrix(self.G, list(self.G))

    @property
    def repeats(self) -> int:
        return 4 if len(self.G) < 60 else 2 if len(self.G) < 100 else 1


def matrix(G: nx.Graph, nodes: list) -> np.ndarray:
    """Weights, 0 for a non-edge, and NaN on the diagonal and for nodes that G lacks."""
    W = np.full((len(nodes),) * 2, np.nan)
    there = [k for k, node in enumerate(nodes) if node in G]
    W[np.ix_(there, there)] = nx.to_numpy_array(G, [nodes[k] for k in there])
    np.fill_diagonal(W, np.nan)
    return W


def rows(path: Path) -> list[dict[str, str]]:
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def value(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def graph(path: Path, directed: bool) -> nx.Graph:
    G = nx.DiGraph() if directed else nx.Graph()
    G.add_weighted_edges_from((r["source"], r["target"], float(r["weight"])) for r in rows(path))
    return G


def built_in_studies() -> Iterator[Study]:
    yield Study("karate", nx.karate_club_graph(), ["club"], {})
    yield Study("les-miserables", nx.les_miserables_graph(), [], {})
    society = nxt.datasets.simulated_society(60, days=3, traits=True, seed=0)
    ranges = nxt.datasets.simulated_society(60, relation="range_overlap", seed=0)
    yield Study("simulated", society, ["age", "sex"], {"ranges": ranges})


def studies(data: Path | None) -> Iterator[Study]:
    if data is None:
        yield from built_in_studies()
        return
    for path in sorted(data.glob("field/*/edges.csv")):
        folder = path.parent
        directed = json.loads((folder / "about.json").read_text())["directed"]
        G = graph(path, "edges" in directed)
        people = rows(folder / "nodes.csv")
        traits = [name for name in people[0] if name != "node"]
        G.add_nodes_from((r["node"], {t: value(r[t]) for t in traits if r[t]}) for r in people)
        others = sorted(folder.glob("related-*.csv"))
        related = {p.stem.removeprefix("related-"): graph(p, p.stem in directed) for p in others}
        yield Study(folder.name, G, traits, related)


def once(mask: np.ndarray, directed: bool) -> np.ndarray:
    """Each pair of the mask once."""
    return mask & ~np.eye(len(mask), dtype=bool) if directed else np.triu(mask, 1)


def gap(shape: str, n: int, directed: bool, rng: np.random.Generator) -> np.ndarray:
    """A mask of unobserved pairs.

    random: a fifth of the pairs. shy: nine tenths of the pairs of an eighth of the nodes.
    lost: all pairs of an eighth of the nodes. block: all pairs between two thirds of the nodes.
    """
    rank = rng.permutation(n)
    few = rank < max(2, n // 8)
    third = np.digitize(rank, [n / 3, 2 * n / 3])
    chance = {
        "random": 0.2,
        "shy": 0.9 * (few[:, None] | few),
        "lost": 1.0 * (few[:, None] | few),
        "block": 1.0 * (third[:, None] + third == 1),
    }[shape]
    mask = once(rng.random((n, n)) < chance, directed)
    return mask if directed else mask | mask.T


def with_gaps(G: nx.Graph, mask: np.ndarray) -> tuple[nx.Graph, list[tuple]]:
    """A copy in which the masked pairs are edges without a weight, and those pairs."""
    nodes = list(G)
    H = G.copy()
    pairs = [(nodes[i], nodes[j]) for i, j in np.argwhere(once(mask, G.is_directed()))]
    H.remove_edges_from(pairs)
    H.add_edges_from(pairs)
    return H, pairs


@dataclass(frozen=True)
class Counts:
    """Counts, and the effort behind each, from a part of a study's observations."""

    counts: np.ndarray
    effort: np.ndarray
    directed: bool
    groups: list[list[int]] | None  # the sightings behind the counts, where there are any

    @property
    def rates(self) -> np.ndarray:
        seen = (self.effort > 0) & ~np.eye(len(self.effort), dtype=bool)
        return np.divide(self.counts, self.effort, out=np.full(seen.shape, np.nan), where=seen)


def from_sightings(table: np.ndarray) -> Counts:
    """The simple ratio index: groups with both, over groups with either."""
    both = table.T @ table
    seen = table.sum(0)
    return Counts(
        both, seen[:, None] + seen - both, False, [np.flatnonzero(r).tolist() for r in table]
    )


def observations(
    data: Path | None, repeats: int = 3
) -> Iterator[tuple[str, list[tuple[Counts, Counts]]]]:
    """For each study, splits into a third of the observations and the rest."""
    if data is None:
        table = simulations.sightings(40, np.random.default_rng(0), groups=1200)
        yield "simulated", [by_groups(table, seed) for seed in range(repeats)]
        return
    for folder in sorted(path.parent for path in data.glob("field/*/about.json")):
        if (folder / "groups.csv").exists():
            log = rows(folder / "groups.csv")
            group, who = (
                np.unique([row[name] for row in log], return_inverse=True)[1]
                for name in ("group", "individual")
            )
            table = np.zeros((group.max() + 1, who.max() + 1))
            table[group, who] = 1
            yield folder.name, [by_groups(table, seed) for seed in range(repeats)]
        elif (folder / "counts.csv").exists():
            directed = "counts" in json.loads((folder / "about.json").read_text())["directed"]
            log = rows(folder / "counts.csv")
            yield (
                folder.name,
                [thinned(log, directed, np.random.default_rng(seed)) for seed in range(repeats)],
            )


def by_groups(table: np.ndarray, seed: int) -> tuple[Counts, Counts]:
    part = np.random.default_rng(seed).permutation(len(table)) % 3 == 0
    table = table[:, table[part].any(axis=0)]
    return from_sightings(table[part]), from_sightings(table[~part])


def thinned(
    log: list[dict[str, str]], directed: bool, rng: np.random.Generator
) -> tuple[Counts, Counts]:
    """Deal each event to one of two parts, as if some individuals had been watched less."""
    ends = np.unique([[r["source"], r["target"]] for r in log], return_inverse=True)[1].reshape(
        -1, 2
    )
    counts, effort = (np.array([float(r[k]) for r in log]) for k in ("count", "effort"))
    share = rng.uniform(0.05, 0.6, ends.max() + 1)[ends].mean(1)
    kept = rng.binomial(counts.astype(int), share)

    def square(values: np.ndarray) -> np.ndarray:
        M = np.zeros((ends.max() + 1,) * 2)
        M[tuple(ends.T)] = values
        return M if directed else M + M.T

    return (
        Counts(square(kept), square(effort * share), directed, None),
        Counts(square(counts - kept), square(effort * (1 - share)), directed, None),
    )
