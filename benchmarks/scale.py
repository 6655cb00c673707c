"""Time and memory on large inputs, the gain from a second core, and the cost of starting."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import networkx as nx
import numpy as np
from common import best_times, parser, print_row, timed

import nx_tropical as nxt


def heavy_tailed(edges: int) -> nx.Graph:
    """A simulated graph by preferential attachment, with a factor per node in its weights."""
    G, rng = nx.barabasi_albert_graph(edges // 5 + 5, 5, seed=0), np.random.default_rng(0)
    factor = rng.lognormal(sigma=0.5, size=len(G))
    for u, v, data in G.edges(data=True):
        data["weight"] = 1.0 + rng.poisson(3 * factor[u] * factor[v])
    return G


def condmat(data: Path) -> nx.Graph:
    G = nx.read_weighted_edgelist(data / "social" / "condmat2005.tsv")
    G.remove_edges_from([(u, v) for u, v, w in G.edges(data="weight") if np.isinf(w)])
    return G


def _measure(make: Callable[[], nx.Graph]) -> tuple[int, int, float, float]:
    nxt.predict_edges(nx.karate_club_graph())
    G = make()
    _, seconds = timed(nxt.predict_edges, G, ebunch=G.edges, seed=0)
    status = Path("/proc/self/status").read_text()  # Linux only; getrusage would count the parent
    peak = int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e9
    return G.number_of_edges(), max(degree for _, degree in G.degree), seconds, peak


def graphs(data: Path) -> None:
    print_row("Graph", "Edges", "Largest degree", "Seconds", "Peak GB", header=True)
    cases = {"condmat2005": partial(condmat, data)}
    cases |= {f"simulated, {size:,}": partial(heavy_tailed, size) for size in (10**5, 10**6)}
    rows = []
    for name, make in cases.items():
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # so that the peak is its own
            rows.append(fresh.submit(_measure, make).result())
        print_row(name, *rows[-1])
    time, memory = np.divide(rows[-1], rows[-2])[2:]
    print(f"\nTen times the edges: {time:.1f} times the time, {memory:.1f} times the memory.")


def cores(data: Path) -> None:
    print_row("Ensemble on", "One core, s", "Two cores, s", "Gain", header=True)
    ants = nx.read_weighted_edgelist(data / "ants" / "N1.edges")
    for name, G in (("ants N1", ants), ("simulated, 30,000 edges", heavy_tailed(30_000))):
        fits = [partial(nxt.tropical_ensemble, G, n_jobs=jobs, seed=0) for jobs in (1, 2)]
        one, two = best_times(fits, 3)
        print_row(name, one, two, one / two)


def block(data: Path) -> None:
    R = nxt.datasets.synthetic_matrix((1000, 1000), (10, 10), seed=0)
    nxt.factorization.tri_fast_stmf(R[:20, :20], (2, 2))
    print_row("1,000 × 1,000, ranks 10 and 10", "Seconds", "b-norm", "at the start", header=True)
    for limit in (None, 2):
        fit, seconds = timed(nxt.factorization.tri_fast_stmf, R, (10, 10), time_limit=limit, seed=0)
        print_row(f"time_limit={limit}", seconds, fit.b_norm, fit.history[0])


def start(data: Path) -> None:
    print_row("A new process", "Seconds", header=True)
    call = "import nx_tropical; nx_tropical.predict_edges(networkx.karate_club_graph())"
    with tempfile.TemporaryDirectory() as cache:
        for name, code in (
            ("import networkx", ""),
            ("and import nx_tropical", "import nx_tropical"),
            ("and the first ever predict_edges", call),
            ("and a later predict_edges", call),
        ):
            command = [sys.executable, "-c", f"import networkx; {code}"]
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            _, seconds = timed(
                subprocess.run, command, env=environment, check=True, capture_output=True
            )
            print_row(name, seconds)


def reading(data: Path) -> None:
    print_row(
        "A million edges", "read_network, s", "read_weighted_edgelist, s", "Ratio", header=True
    )
    G = heavy_tailed(10**6)
    with tempfile.TemporaryDirectory() as folder:
        for name, delimiter in (("spaces", " "), ("commas", ",")):
            nx.write_weighted_edgelist(G, path := Path(folder, name), delimiter=delimiter)
            theirs = partial(nx.read_weighted_edgelist, path, delimiter=delimiter)
            seconds = best_times([partial(nxt.read_network, path), theirs], 3)
            print_row(name, *seconds, seconds[0] / seconds[1])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (start, cores, block, reading, graphs)}
    arguments = parser(__doc__)
    arguments.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    options = arguments.parse_args()
    for name in options.only:
        parts[name](options.data)
