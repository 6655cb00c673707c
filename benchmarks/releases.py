"""Our time beside that of another checkout, such as an earlier release. The two take turns."""

import os
import subprocess
import sys
from pathlib import Path

from common import parser, print_row, timed

HERE = Path(__file__).resolve().parent
PRELUDE = """
import logging, sys, time, warnings
from pathlib import Path
import networkx as nx, nx_tropical as nxt
logging.disable(logging.WARNING)
warnings.simplefilter("ignore")
data = Path(sys.argv[1])
G = nx.karate_club_graph()
call = lambda: nxt.predict_edges(G, absent="unknown", seed=0)
call()
"""
TIMING = """
times = []
for _ in range({repeats}):
    start = time.perf_counter()
    call()
    times.append(time.perf_counter() - start)
print(min(times))
"""
#: Code that sets `call`, and how often a process repeats it. Without any, the process is timed.
CASES = {
    "The karate club": ("", 5),
    "The ants": ("G = nx.read_weighted_edgelist(data / 'ants/N1.edges', nodetype=int)", 2),
    "Fifty small networks": (
        "from networks import small_networks\n"
        "graphs = [(G, [*G.edges][::5]) for _, G in small_networks(data)]\n"
        "for G, hidden in graphs: G.remove_edges_from(hidden)\n"
        "call = lambda: [nxt.predict_edges(G, ebunch=hidden, seed=0) for G, hidden in graphs]",
        1,
    ),
    "Links of Les Misérables": (
        "G = nx.les_miserables_graph()\ncall = lambda: nxt.predict_links(G, seed=0)",
        3,
    ),
    "Links of the same, without weights": (
        "G = nx.Graph(nx.les_miserables_graph().edges)\n"
        "call = lambda: nxt.predict_links(G, seed=0)",
        3,
    ),
    "Lengths of roads": (
        "from networks import small_networks\n"
        "G = dict(small_networks(data))['lengths/barcelona']\n"
        "for edge in (hidden := [*G.edges][::5]): del G.edges[edge]['weight']\n"
        "call = lambda: nxt.predict_edges(G, ebunch=hidden, weight_kind='distance', seed=0)",
        2,
    ),
    "A new process": ("", 0),
    "condmat2005": (
        "G = nx.read_weighted_edgelist(data / 'social/condmat2005.tsv')\n"
        "G.remove_edges_from([e[:2] for e in G.edges(data='weight') if e[2] == float('inf')])\n"
        "call = lambda: nxt.predict_edges(G, ebunch=G.edges, seed=0)",
        1,
    ),
    "A million edges": (
        "G = nx.powerlaw_cluster_graph(200_005, 5, 0.5, seed=0)\n"
        "for u, v, data in G.edges(data=True): data['weight'] = 1 + u % 7 * (v % 5)\n"
        "call = lambda: nxt.predict_edges(G, ebunch=G.edges, seed=0)",
        1,
    ),
    "A fit with effort and 100 draws, on 150": (
        "from simulations import watched\n"
        "G, _ = watched(150, seed=0)\n"
        "call = lambda: sum(map(len, nxt.sample_networks(G, effort='effort', seed=0)))",
        2,
    ),
}


def seconds(checkout: Path, data: Path, code: str, repeats: int) -> float:
    script = PRELUDE + code + TIMING.format(repeats=repeats) * (repeats > 0)
    done, whole = timed(
        subprocess.run,
        [sys.executable, "-c", script, str(data.resolve())],
        cwd=HERE,
        env=os.environ | {"PYTHONPATH": str(checkout.resolve())},
        check=True,
        capture_output=True,
    )
    return float(done.stdout) if repeats else whole


def main() -> None:
    arguments = parser(__doc__, data=False)
    arguments.add_argument("data", type=Path, help="the folder of real networks")
    arguments.add_argument("other", type=Path, help="the other checkout")
    arguments.add_argument("--turns", type=int, default=2)
    arguments.add_argument("--cases", nargs="+", default=[*CASES], choices=CASES)
    options = arguments.parse_args()
    print_row("Case", "Seconds", "The other's", "Ratio", header=True)
    for name in options.cases:
        turns = [
            [
                seconds(checkout, options.data, *CASES[name])
                for checkout in (HERE.parent, options.other)
            ]
            for _ in range(options.turns)
        ]
        ours, theirs = map(min, zip(*turns, strict=True))
        print_row(name, ours, theirs, ours / theirs)


if __name__ == "__main__":
    main()
