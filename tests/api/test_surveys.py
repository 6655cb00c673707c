"""Surveys in which only some were asked, and models of graphs without weights."""

import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import average_precision_score, roc_auc_score
from support import refused

import nx_tropical as nxt


def survey(seed=0, *, directed=False, weighted=False, snowball=False):
    whole = nx.planted_partition_graph(4, 15, 0.5, 0.04, seed=seed, directed=directed)
    whole.graph.clear()
    if weighted:
        sizes = np.random.default_rng(seed).gamma(4, 2, whole.size())
        nx.set_edge_attributes(whole, dict(zip(whole.edges, sizes, strict=True)), "weight")
    asked = list(nx.bfs_tree(whole, 0))[:30] if snowball else list(whole)[::2]
    G = nx.create_empty_copy(whole)
    G.add_edges_from(whole.edges(asked, data=True))
    return whole, G, asked


@pytest.mark.parametrize("design", [{}, {"directed": True}, {"weighted": True}, {"snowball": True}])
def test_only_the_unasked_are_ranked_and_their_number_is_right(design):
    whole, G, asked = survey(**design)
    links = nxt.predict_links(G, asked=asked, seed=0)
    assert len(links) == (30 * 59 if G.is_directed() else 30 * 29 // 2)
    truth, chances = [whole.has_edge(u, v) for u, v, _ in links], [p for *_, p in links]
    assert roc_auc_score(truth, chances) > (0.55 if "snowball" in design else 0.68)
    # A snowball that has used up whole communities says little of the others.
    assert abs(np.log(sum(chances) / sum(truth))) < (1 if "snowball" in design else 0.2)
    measured = next(pair for pair in nx.non_edges(G) if pair[0] in asked)
    assert nxt.predict_links(G, [measured], asked=asked)[0][2] == 0


@pytest.mark.parametrize("weighted", [False, True])
def test_draws_keep_the_answers_and_add_the_rest(weighted):
    whole, G, asked = survey(weighted=weighted)
    G.graph["asked"] = asked
    draws = list(nxt.sample_networks(G, count=40, seed=0))
    assert all(H.adj[u] == G.adj[u] for H in draws for u in asked)
    size = nxt.measure_intervals(draws, lambda H: H.size("weight"))
    assert size.low < whole.size("weight") < size.high < 1.3 * size.low


@pytest.mark.parametrize("weighted", [False, True])
def test_a_saved_model_gives_the_same_links_and_explains_them(weighted):
    _, G, asked = survey(weighted=weighted)
    result = nxt.tropical_ensemble(G, asked=asked, seed=0)
    result.save("survey.nxt")
    loaded = nxt.load_result("survey.nxt")
    links = nxt.predict_links(G, result=loaded, top=3)
    assert links == nxt.predict_links(G, result=result, top=3)
    u, v, chance = links[0]
    why = nxt.explain_edge(G, u, v, loaded)
    assert why.probability == pytest.approx(chance)
    assert why.usual + sum(why.parts.values()) == pytest.approx(why.estimate)
    assert nxt.predict_edges(G, loaded)[u][v]["probability"] == pytest.approx(chance)
    with refused("as when result was fitted"):
        nxt.predict_links(G, result=loaded, asked=G.nodes)


def test_common_partners_explain_a_link_without_weights():
    G = nx.Graph(nx.les_miserables_graph().edges)
    G.remove_edge("Bahorel", "Joly")
    result = nxt.tropical_ensemble(G, seed=0)
    why = nxt.explain_edge(G, "Bahorel", "Joly", result)
    assert why.estimate > 0.5 and why.parts["common partners"] > 0.1
    nxt.plot_matrix(nxt.predict_edges(G, result)).figure.canvas.draw()
    G.add_edge("Myriel", "Joly")
    with refused("not those that the result was fitted to"):
        nxt.predict_links(G, result=result)


def test_the_two_sides_of_a_web_are_not_said_to_share_partners():
    why = nxt.explain_edge(nx.davis_southern_women_graph(), "Evelyn Jefferson", "E7", seed=0)
    assert "partners" in str(why) and "share" not in str(why)


def test_evaluate_hides_some_of_the_asked():
    _, G, asked = survey()
    scores = nxt.evaluate(G, asked=asked, seed=0)
    assert "6 of the 30 asked" in str(scores) and scores["ensemble"].auc > 0.65


def test_the_other_calls_take_the_unasked_for_unknown():
    _, G, asked = survey(weighted=True)
    result = nxt.tropical_trifactorize(G, "latent", asked=asked, seed=0, max_iter=2)
    assert 0 < nxt.predict_edges(G, result)[1][3]["weight"] < 8
    nx.set_node_attributes(G, {u: u // 15 == 0 for u in G}, "first")
    assert "435 weights" in str(
        nxt.regress_nodes(G, nx.degree, traits=["first"], asked=asked, count=3, seed=0)
    )
    filled = nxt.predict_series([G, survey(1, weighted=True)[1]], asked=asked, seed=0)
    assert not filled[1][1][3]["observed"] and filled[1].adj[0].keys() == survey(1)[1].adj[0].keys()


@pytest.mark.parametrize("weighted", [False, True])
def test_bad_input(weighted):
    _, G, asked = survey(weighted=weighted)
    for given, cause in [([*asked, "Zed"], "'Zed'"), (asked[1:], "neither is in"), ([], "no node")]:
        with refused(cause):
            nxt.predict_edges(G, asked=given)
    for flags in ({node: node in asked for node in G}, np.isin(G, asked)):
        with refused("yes or no"):
            nxt.predict_edges(G, asked=flags)


def precision(links, whole):
    truth = [whole.has_edge(u, v) for u, v, _ in links]
    return average_precision_score(truth, [chance for *_, chance in links])


def test_ties_beyond_a_snowball_are_ranked_by_likeness():
    whole, found = nx.les_miserables_graph(), []
    for start in ("Valjean", "Myriel", "Fantine", "Cosette", "Marius"):
        asked = list(nx.bfs_tree(whole, start))[:38]
        G = nx.create_empty_copy(whole)
        G.add_edges_from(whole.edges(asked))
        found.append(precision(nxt.predict_links(G, asked=asked, seed=0), whole))
    assert np.mean(found) > 0.64  # with the prior of other surveys, 0.60


def test_where_each_named_only_its_strongest_ties_the_missed_ones_join_hubs():
    rng = np.random.default_rng(0)
    activity = rng.lognormal(0, 0.5, 80)
    counts = np.triu(rng.poisson(0.6 * np.outer(activity, activity)), 1)
    whole = nx.from_numpy_array(counts + counts.T)
    G = nx.create_empty_copy(whole)
    for u in whole:
        ties = sorted(whole.edges(u, data="weight"), key=lambda tie: tie[2] + rng.random())
        G.add_weighted_edges_from(ties[-whole.size() // 80 :])
    assert precision(nxt.predict_links(G, seed=0), whole) > 0.31  # with free slopes, 0.28
