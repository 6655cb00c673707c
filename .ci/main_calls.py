"""Every kernel and picture once, for an environment that has only the package's requirements."""

import json
import logging
import math
import warnings
from pathlib import Path

import matplotlib
import networkx as nx

import nx_tropical as nxt

matplotlib.use("agg")
logging.disable(logging.WARNING)
warnings.filterwarnings("ignore", ".* read as ")


def check(H: nx.Graph) -> None:
    estimates = nx.get_edge_attributes(H, "predicted_weight").values()
    assert estimates and all(map(math.isfinite, estimates))


nxt.datasets.write_examples()
G = nxt.read_network("associations.csv")
check(H := nxt.predict_edges(G, seed=0))
nxt.plot_matrix(H)
nxt.draw_predictions(H)
for suffix in ("csv", "xlsx", "graphml", "gexf"):
    nxt.write_network(H, f"filled.{suffix}")
    assert len(nxt.read_network(f"filled.{suffix}")) == len(G)

club = nx.karate_club_graph()
context = {"traits": ["club"], "related": {"two steps": nx.power(club, 2)}}
check(nxt.predict_edges(club, absent="unsure", seed=0, **context))
nxt.plot_evaluation(nxt.evaluate(club.to_directed(), repeats=1, seed=0))

for method in ("triFastSTMF", "annealed"):
    result = nxt.tropical_trifactorize(G, nxt.four_partition(G, seed=0), method=method, seed=0)
    check(nxt.predict_edges(G, result))
nxt.plot_factors(result)
nxt.draw_four_partition(result)

sightings = nxt.read_network("sightings.csv", group="flock", member="animal")
draws = nxt.sample_networks(sightings, count=10, effort="effort", seed=0)
nxt.plot_intervals(nxt.measure_intervals(draws, lambda H: H.degree(weight="weight")))
nxt.plot_effects(nxt.regress_pairs(sightings, related={"G": G}, effort="effort", count=5, seed=0))
nxt.draw_predictions(nxt.read_network(nx.to_scipy_sparse_array(club)), color=[{0, 1}, {2}])
Path("club.json").write_text(json.dumps(nx.node_link_data(club, edges="links")))
assert len(nxt.read_network("club.json")) == len(nxt.read_network(nx.to_numpy_array(club)))

visits = nxt.read_network("visits.csv", period="day")
nxt.plot_accumulation(nxt.accumulation_curve(visits, seed=0))
nxt.draw_predictions(nxt.predict_edges(visits, watched=2, seed=0))

for path in (Path(__file__).parents[1] / "tests").glob("version_*/*.nxt"):
    nxt.load_result(path)
