"""Missing links: AUC beside a graph neural network's, and the cost of a million edges."""

from pathlib import Path

import networkx as nx
import numpy as np
from common import parser, print_row, timed
from scale import afresh, peak_gigabytes
from sklearn.metrics import roc_auc_score

import nx_tropical as nxt

#: Table 1 of Zhang and Chen (2018), as a third party transcribed it.
SEAL = {
    "USAir": 96.62,
    "NS": 98.85,
    "PB": 94.72,
    "Yeast": 97.91,
    "Celegans": 90.30,
    "Power": 87.61,
    "Router": 96.38,
    "Ecoli": 97.64,
}


def beside_seal(data: Path) -> None:
    """A tenth of the edges is ranked against as many non-edges, in each of ten splits."""
    arrays = np.load(data / "links" / "networks.npz")
    print_row("Network", "AUC", "SEAL's", header=True)
    for name, theirs in SEAL.items():
        edges = arrays[name].astype(int)
        scores = []
        splits = zip(arrays[f"{name}/hidden"], arrays[f"{name}/non-edges"], strict=True)
        for hidden, non_edges in splits:
            G = nx.empty_graph(int(arrays[f"{name}/nodes"]))
            G.add_edges_from(np.delete(edges, hidden, axis=0).tolist())
            pairs = np.r_[edges[hidden], non_edges].tolist()
            chances = [p for *_, p in nxt.predict_links(G, pairs, missed=0.1, seed=0)]
            scores.append(roc_auc_score(np.arange(len(pairs)) < len(hidden), chances))
        print_row(name, f"{100 * np.mean(scores):.2f}", f"{theirs:.2f}")


def _top_of_a_million(clustering: float, top: int) -> tuple[int, float, float]:
    nxt.predict_links(nx.karate_club_graph())
    G = nx.powerlaw_cluster_graph(200_005, 5, clustering, seed=0)
    _, seconds = timed(nxt.predict_links, G, top=top, seed=0)
    return G.number_of_edges(), seconds, peak_gigabytes()


def a_million_edges() -> None:
    print_row("Simulated graph", "Top", "Edges", "Seconds", "Peak GB", header=True)
    for name, clustering, top in (("with triangles", 0.5, 100_000), ("without", 0.0, 1000)):
        print_row(name, top, *afresh(_top_of_a_million, clustering, top))


def a_hub() -> None:
    print_row("Simulated graph", "Edges", "Seconds", header=True)
    nxt.predict_links(nx.karate_club_graph())
    graphs = {"star": nx.star_graph(30_000), "scale-free": nx.barabasi_albert_graph(10_003, 3, 0)}
    for name, G in graphs.items():
        print_row(name, G.size(), timed(nxt.predict_links, G, top=1000, seed=0)[1])


if __name__ == "__main__":
    folder = parser(__doc__).parse_args().data
    a_hub()
    a_million_edges()
    if folder:
        beside_seal(folder)
