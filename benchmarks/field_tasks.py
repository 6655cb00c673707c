"""The tasks that field data pose. Each yields, for every repeat, the losses by method."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import field_rivals as rivals
import networkx as nx
import numpy as np
from sklearn.metrics import average_precision_score
from studies import Counts, Study, gap, matrix, once, with_gaps

import nx_tropical as nxt

OURS = "ours"
COVERAGE = "coverage"
DRAWS = 100

Losses = Iterator[dict[str, float]]


def rmse(estimates: np.ndarray, truth: np.ndarray, weights: np.ndarray | None = None) -> float:
    return float(np.sqrt(np.average((estimates - truth) ** 2, weights=weights)))


def attributes(H: nx.Graph, pairs: Iterable, *names: str) -> np.ndarray:
    return np.array([[H[u][v][name] for name in names] for u, v in pairs]).T


def masks(study: Study, shape: str) -> Iterator[np.ndarray]:
    for seed in range(study.repeats):
        yield gap(shape, len(study.G), study.G.is_directed(), np.random.default_rng(seed))


def scored(H: nx.Graph, pairs: list[tuple], truth: np.ndarray) -> dict[str, float]:
    value, low, high = attributes(H, pairs, "weight", "weight_low", "weight_high")
    return {OURS: rmse(value, truth), COVERAGE: np.mean((low <= truth) & (truth <= high))}


def fill(study: Study, mask: np.ndarray, absent: str, **options: Any) -> dict[str, float]:
    """Our loss on the masked pairs, which become edges without a weight."""
    G, pairs = with_gaps(study.G, mask)
    H = nxt.predict_edges(G, ebunch=pairs, absent=absent, seed=0, **options)
    return scored(H, pairs, study.W[once(mask, G.is_directed())])


def of_rivals(
    study: Study, W: np.ndarray, mask: np.ndarray, shape: str, extra: Any
) -> dict[str, float]:
    directed = study.G.is_directed()
    asked = once(mask, directed)
    found = rivals.fill(np.where(mask, np.nan, W), shape, directed, extra)
    return {name: rmse(filled[asked], W[asked]) for name, filled in found.items()}


def gaps(study: Study, shape: str) -> Losses:
    """NA cells in a matrix."""
    for mask in masks(study, shape):
        yield fill(study, mask, "zero") | of_rivals(study, study.W, mask, shape, lambda _: [])


def context(study: Study, shape: str) -> Losses:
    """The same, with traits and related networks."""
    for mask in masks(study, shape):
        ours = fill(study, mask, "zero", traits=study.traits, related=study.related)
        yield ours | of_rivals(study, study.W, mask, shape, lambda W: rivals.context(study, W))


def ties(study: Study, shape: str) -> Losses:
    """Ties that are known to exist, of unknown weight."""
    is_tie = study.W > 0
    W = np.where(is_tie, study.W, np.nan)
    for mask in masks(study, shape):
        theirs = of_rivals(study, W, mask & is_tie, shape, lambda _: rivals.topology(is_tie))
        yield fill(study, mask & is_tie, "unknown") | theirs


def unmarked(study: Study, shape: str) -> Losses:
    """Ties that are simply missing from the graph. The only rival is the mean."""
    for mask in masks(study, shape):
        mask &= study.W > 0
        G, pairs = with_gaps(study.G, mask)
        G.remove_edges_from(pairs)
        truth = study.W[once(mask, G.is_directed())]
        mean = np.mean([w for *_, w in G.edges(data="weight")])
        H = nxt.predict_edges(G, ebunch=pairs, seed=0)
        yield scored(H, pairs, truth) | {"mean": rmse(mean, truth)}


def unsure(study: Study, shape: str) -> Losses:
    """A fifth of the ties was missed. The loss is 1 / average precision among the non-edges."""
    directed = study.G.is_directed()
    nodes = list(study.G)
    for mask in masks(study, shape):
        W = np.where(mask & (study.W > 0), 0, study.W)
        asked = once(W == 0, directed)
        pairs = [(nodes[i], nodes[j]) for i, j in np.argwhere(asked)]
        G = study.G.copy()
        G.remove_edges_from(pairs)
        scores = {name: found[asked] for name, found in rivals.unseen_ties(W, directed).items()}
        [scores[OURS]] = attributes(
            nxt.predict_edges(G, absent="unsure", seed=0), pairs, "probability"
        )
        scores["mean"] = np.zeros(len(pairs))
        missed = study.W[asked] > 0
        yield {name: 1 / average_precision_score(missed, score) for name, score in scores.items()}


def effort(splits: list[tuple[Counts, Counts]], shape: str) -> Losses:
    """Rates from a third of the observations, against the rates in the rest."""
    for known, rest in splits:
        if known.groups:
            G = nxt.association_network(known.groups)
        else:
            G = nx.DiGraph() if known.directed else nx.Graph()
            for i, j in np.argwhere(once(~np.isnan(known.rates), known.directed)).tolist():
                G.add_edge(i, j, weight=known.rates[i, j], effort=known.effort[i, j])
        asked = once(~np.isnan(rest.rates), known.directed)
        pairs = np.argwhere(asked).tolist()
        rates = {name: found[asked] for name, found in rivals.rates(known).items()}
        H = nxt.predict_edges(G, ebunch=pairs, effort="effort", seed=0)
        [rates[OURS]] = attributes(H, pairs, "predicted_weight")
        yield {
            name: rmse(rate, rest.rates[asked], rest.effort[asked]) for name, rate in rates.items()
        }


def draws(study: Study, shape: str) -> Losses:
    """The interval score of 90 % intervals for the strength of each node with many gaps."""
    nodes = list(study.G)
    for mask in masks(study, shape):
        asked = mask.sum(axis=1) >= mask.sum(axis=1).mean()
        truth = np.nansum(study.W, axis=1)[asked]
        found = rivals.draws(np.where(mask, np.nan, study.W), shape, study.G.is_directed(), DRAWS)
        graphs = nxt.sample_networks(
            with_gaps(study.G, mask)[0], count=DRAWS, absent="zero", seed=0
        )
        found[OURS] = [matrix(H, nodes) for H in graphs]
        losses = {}
        for name, matrices in found.items():
            low, high = np.quantile(np.nansum(matrices, axis=2)[:, asked], [0.05, 0.95], axis=0)
            miss = np.maximum(low - truth, 0) + np.maximum(truth - high, 0)
            losses[name] = float(np.mean(high - low + 20 * miss))
            if name == OURS:
                losses[COVERAGE] = np.mean(miss <= 1e-9 * truth)
        yield losses
