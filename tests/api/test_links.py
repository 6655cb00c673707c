"""Missing and doubtful edges."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from support import refused

import nx_tropical as nxt
from nx_tropical._models.links import fitting, shortlist


def circles(count=5, size=12, seed=0):
    """Dense circles with a tenth of their edges removed, and those edges."""
    G = nx.Graph(nx.planted_partition_graph(count, size, 0.8, 0.2 / count / size, seed=seed).edges)
    removed = list(G.edges)[::10]
    G.remove_edges_from(removed)
    return G, set(map(frozenset, removed))


def hits(links, removed):
    return sum(frozenset((u, v)) in removed for u, v, _ in links)


def test_probabilities_add_up_and_do_not_depend_on_what_is_asked():
    G, removed = circles()
    links = nxt.predict_links(G, missed=0.1, seed=0, n_jobs=2)
    chances = [p for *_, p in links]
    assert len(links) == len(list(nx.non_edges(G))) and chances == sorted(chances, reverse=True)
    assert sum(chances) == pytest.approx(G.size() / 9)
    assert hits(links[:90], removed) > 0.8 * len(removed)
    asked = [(v, u, p) for u, v, p in links[40:0:-7]]
    assert nxt.predict_links(G, iter(asked), missed=0.1, seed=0, n_jobs=1) == asked


def test_a_large_graph_is_sampled_and_shortlisted(monkeypatch):
    monkeypatch.setattr(fitting, "LEAST_NON_EDGES", 4000)
    monkeypatch.setattr(shortlist, "MOST_SCORED", 0)
    monkeypatch.setattr(shortlist, "LEAST_SIZE", 1500)
    G, removed = circles(count=30, size=10)
    top = nxt.predict_links(G, top=150, missed=0.1, seed=0, n_jobs=2)
    everyone = nxt.predict_links(G, missed=0.1, seed=0, n_jobs=1)
    assert [p for *_, p in top] == pytest.approx([p for *_, p in everyone[:150]])
    assert sum(p for *_, p in everyone) == pytest.approx(G.size() / 9, rel=0.15)
    assert hits(top, removed) == pytest.approx(sum(p for *_, p in top), rel=0.3)


def test_a_random_graph_gets_flat_probabilities():
    chances = [p for *_, p in nxt.predict_links(nx.gnp_random_graph(60, 0.12, seed=1), seed=0)]
    assert max(chances) < 4 * np.mean(chances)


@pytest.mark.parametrize("G", [nx.cycle_graph(100), nx.Graph((i, i + 50) for i in range(50))])
def test_where_no_non_edge_looks_like_an_edge_none_is_likely(G):
    chances = [p for *_, p in nxt.predict_links(G, missed=0.2, seed=0)]
    assert sum(chances) == pytest.approx(G.size() / 4) and max(chances) < 0.1


def test_a_broken_ring_is_mended_at_its_loose_ends():
    G = nx.cycle_graph(100)
    G.remove_edges_from(list(G.edges)[::7])
    links = nxt.predict_links(G, seed=0)
    loose = sum(p for u, v, p in links if G.degree(u) == G.degree(v) == 1)
    assert loose > 0.5 * sum(p for *_, p in links)


def test_a_false_edge_is_the_most_doubtful():
    G = nx.planted_partition_graph(4, 12, 0.7, 0.0, seed=0)
    G.add_edge(0, 47)
    assert min(nxt.predict_links(G, G.edges, seed=0), key=lambda link: link[2])[:2] == (0, 47)


def test_directions_and_sides_are_kept(said):
    rng = np.random.default_rng(0)
    D = nx.MultiDiGraph((u, v) for u, v in combinations(range(30), 2) if rng.random() < 0.4)
    assert np.mean([u < v for u, v, _ in nxt.predict_links(D, top=20, seed=0)]) >= 0.9
    B = nx.davis_southern_women_graph()
    side = nx.get_node_attributes(B, "bipartite")
    assert all(side[u] != side[v] for u, v, _ in nxt.predict_links(B, seed=0))
    assert "bipartite=0" not in said.text
    nxt.predict_edges(nx.Graph((u, v, {"weight": 1}) for u, v in B.edges), absent="unknown")
    assert "bipartite=0" in said.text


@pytest.mark.parametrize("context", ["traits", "related"])
def test_context_finds_what_the_ties_cannot(context):
    rng = np.random.default_rng(0)
    G = nx.empty_graph(60)
    nx.set_node_attributes(G, {u: f"family {u % 15}" for u in G}, "family")
    kin = [(u, v) for u, v in combinations(G, 2) if u % 15 == v % 15]
    G.add_edges_from(pair for pair in kin if rng.random() < 0.4)
    G.add_edges_from(nx.gnm_random_graph(60, 40, seed=0).edges)
    kinship = nx.Graph((u, v, {"weight": 1}) for u, v in kin)
    given = {"traits": ["family"], "related": {"kinship": kinship}}[context]
    links = nxt.predict_links(G, top=30, seed=0, **{context: given})
    assert hits(links, set(map(frozenset, kin))) >= 27


def test_a_graph_without_weights_gets_its_likeliest_edges(tmp_path):
    G = nx.florentine_families_graph()
    assert nxt.predict_edges(G, seed=0).size() == G.size()
    H = nxt.predict_edges(G, absent="unsure", seed=0)
    added = {(u, v): p for u, v, p in H.edges(data="probability") if p is not None}
    assert len(added) == 5 and not any(G.has_edge(*pair) for pair in added)
    assert nx.utils.graphs_equal(nxt.predict_edges(H, absent="unsure", seed=0), H)
    assert "perhaps missed (5" in nxt.draw_predictions(H).get_legend().get_texts()[1].get_text()
    nxt.write_network(H, tmp_path / "likely.csv")
    again = nxt.predict_edges(nxt.read_network(tmp_path / "likely.csv"), absent="unsure", seed=0)
    assert again.size() == H.size()


def test_evaluate_ranks_removed_edges():
    found = nxt.evaluate(circles()[0], repeats=2, seed=0)
    assert found["ensemble"].auc > 0.9 > found["preferential_attachment"].auc
    assert "average precision" in str(found)
    assert len(nxt.plot_evaluation(found).patches) == 5


@pytest.mark.parametrize(
    ("G", "options", "cause"),
    [
        (nx.path_graph(4), {"ebunch": [(0, 9)]}, "9"),
        (nx.path_graph(4), {"ebunch": [(1, 1)]}, "with itself"),
        (nx.empty_graph(4), {}, "no edge"),
        (nx.path_graph(4), {"top": 0}, "top"),
        (nx.path_graph(3000), {}, "top=100"),
        (nx.path_graph(4), {"weight": "wieght"}, "wieght"),
    ],
)
def test_bad_input_names_its_cause(G, options, cause):
    with refused(cause):
        nxt.predict_links(G, **options)
