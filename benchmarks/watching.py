"""The gaps that a real study leaves: half of a log, and surveys of half the nodes."""

import json
import warnings
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from common import geometric_mean, in_parallel, parser, print_row, timed
from networks import small_networks
from sklearn.metrics import average_precision_score

import nx_tropical as nxt

MEASURES = {
    "degree": lambda H: dict(H.degree),
    "strength": lambda H: {u: x / H.size("weight") for u, x in H.degree(weight="weight")},
    "ties": lambda H: {"": H.size()},
}


def ranking(G: nx.Graph, links: list[tuple], whole: nx.Graph) -> list[float]:
    """Precision over the best index's, ties promised over those found, and the same at the top."""
    truth = np.array([whole.has_edge(u, v) for u, v, _ in links])
    chances = np.array([p for *_, p in links])
    place = {node: k for k, node in enumerate(G)}
    cells = tuple(np.transpose([(place[u], place[v]) for u, v, _ in links]))
    weights = nx.to_numpy_array(G)
    indices = []
    for A in (1.0 * (weights + weights.T > 0), np.sqrt(weights + weights.T)):
        sizes = A.sum(axis=1)
        step = A / (sizes[:, None] + 1e-9)
        indices += [np.outer(sizes, sizes), A @ A, A @ step, A @ step @ step]
    best = max(average_precision_score(truth, index[cells]) for index in indices)
    top = min(20, truth.sum())
    ours = average_precision_score(truth, chances)
    return [ours / best, chances.sum() / truth.sum(), truth[:top].sum(), chances[:top].sum()]


def print_ranking(name: str, rows: np.ndarray) -> None:
    factor = float(np.exp(np.median(np.abs(np.log(rows[:, 1])))))
    print_row(name, geometric_mean(rows[:, 0]), factor, rows[:, 2].sum() / rows[:, 3].sum())


def logs(data: Path) -> Iterator[tuple[pd.DataFrame, str]]:
    arrays = np.load(data / "logs" / "logs.npz")
    for name, about in json.loads((data / "logs" / "about.json").read_text()).items():
        yield pd.DataFrame(arrays[name], columns=["day", "from", "to", "n"]), about["kind"]


def half_a_log(log: pd.DataFrame, kind: str, period: str | None) -> list[float]:
    days = np.random.default_rng(1).permutation((log.day.max() + 1) // 2 * 2)
    first = log[log.day.isin(days[: len(days) // 2])]
    options = {"weight": "n", "directed": kind == "digraph", "bipartite": kind == "two-mode"}
    half, whole = (nxt.read_network(x, **options) for x in (first, log[log.day.isin(days)]))
    whole = whole.subgraph(half)
    G = nxt.read_network(first, period=period, **options)
    row = ranking(half, nxt.predict_links(G, seed=0), whole)
    draws = list(nxt.sample_networks(G, watched=2, count=60, seed=0))
    for measure in MEASURES.values():
        found, truth, raw = nxt.measure_intervals(draws, measure), measure(whole), measure(half)
        row.append(sum(abs(found[k].median - x) for k, x in truth.items()) / sum(truth.values()))
        row.append(sum(abs(raw[k] - x) for k, x in truth.items()) / sum(truth.values()))
        row.append(np.mean([found[k].low <= x <= found[k].high for k, x in truth.items()]))
    return row


def halves(data: Path) -> None:
    found = {
        name: np.array(in_parallel(half_a_log, ((*case, period) for case in logs(data))))
        for name, period in (("Sums", None), ("Periods", "day"))
    }
    print_row("Half a log", "÷ best index", "Factor on the number", "Real ÷ promised", header=True)
    for name, rows in found.items():
        print_ranking(name, rows)
    print_row("Half a log", "Measure", "Error ÷ the half's", "Coverage", header=True)
    for name, rows in found.items():
        means = rows[:, 4:].mean(axis=0).reshape(-1, 3)
        for measure, (ours, raw, covered) in zip(MEASURES, means, strict=True):
            print_row(name, measure, ours / raw, covered)


def survey(whole: nx.Graph, is_snowball: bool, seed: int) -> list[float] | None:
    rng = np.random.default_rng(seed)
    order = [list(whole)[k] for k in rng.permutation(len(whole))]
    if is_snowball:
        largest = max(nx.connected_components(whole), key=len)
        order = list(nx.bfs_tree(whole, next(node for node in order if node in largest)))
    asked = order[: len(whole) // 2]
    G = nx.create_empty_copy(whole)
    G.add_edges_from(whole.edges(asked, data=True))
    if whole.size() < G.size() + 5:
        return None
    return ranking(G, nxt.predict_links(G, asked=asked, seed=0), whole)


def societies(data: Path) -> list[nx.Graph]:
    return [
        G
        for name, G in small_networks(data)
        if name.startswith(("animals", "people", "stories"))
        and not G.is_directed()
        and 25 <= len(G) <= 200
        and nx.density(G) <= 0.6
    ]


def surveys(societies: list[nx.Graph]) -> None:
    print_row("Half asked", "÷ best index", "Factor on the number", "Real ÷ promised", header=True)
    for name in ("At random", "A snowball"):
        cases = ((G, name == "A snowball", seed) for G in societies for seed in (10, 11, 12))
        print_ranking(name, np.array([row for row in in_parallel(survey, cases) if row]))


def costs() -> None:
    print_row("Simulated log", "Reading, s", "Curve of ties, s", "Of density, s", header=True)
    rng = np.random.default_rng(0)
    for n, n_periods, n_events in ((150, 30, 20_000), (150, 1000, 1_000_000)):
        activity = rng.lognormal(0, 1, n)
        u, v = rng.choice(n, (2, n_events), p=activity / activity.sum())
        log = pd.DataFrame({"from": u, "to": v, "day": rng.integers(n_periods, size=n_events)})
        G, reading = timed(nxt.read_network, log[u != v], count=True, period="day", directed=False)
        curves = (timed(nxt.accumulation_curve, G, x)[1] for x in (nx.number_of_edges, nx.density))
        print_row(f"{n} individuals, {n_periods} periods, {n_events:,} events", reading, *curves)


if __name__ == "__main__":
    warnings.simplefilter("ignore", nxt.TropicalWarning)
    folder = parser(__doc__).parse_args().data
    if folder:
        halves(folder)
    surveys(societies(folder) if folder else [nx.les_miserables_graph()])
    costs()
