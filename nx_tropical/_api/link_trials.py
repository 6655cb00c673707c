"""How well removed edges are found again, beside the indices of NetworkX."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple, cast

import networkx as nx
import numpy as np

from .._models.links.chances import link_chances
from .._models.links.designs import at_random, by_asking, by_watch
from .._models.links.fitting import ties_of
from .._observations.edges import Pairs, joined
from .._observations.observations import Observations
from .._runtime.parallel import Work
from .._support import checks
from .._support.errors import InputError, Option, Part, counted, named
from .tables import Evaluation

INDICES: dict[str, Callable[..., Any]] = {
    "preferential_attachment": nx.preferential_attachment,
    "jaccard_coefficient": nx.jaccard_coefficient,
    "adamic_adar_index": nx.adamic_adar_index,
    "resource_allocation_index": nx.resource_allocation_index,
}
ENSEMBLE = "ensemble"
DESIGNS = ("watch", "asked")
HIDING = {"random": at_random, "watch": by_watch, "asked": by_asking}
TRIES = 3  # for each repeat, to hide a tie


class Ranks(NamedTuple):
    auc: float
    average_precision: float
    precision: float  # among as many of the best pairs as edges were removed
    seconds: float


@dataclass(frozen=True, eq=False, repr=False)
class LinkEvaluation(Evaluation):
    """`truth` is 1 for a removed edge and 0 for a non-edge, and `estimates` are their scores."""

    def ranks(self, method: str) -> Ranks:
        return cast(Ranks, self[method])

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (method, *(f"{x:.3f}" for x in ranks[:3]), f"{ranks[3]:.2f}")
            for method, ranks in self.items()
        ]

    def _headings(self) -> tuple[str, ...]:
        return "method", "AUC", "average precision", "precision", "seconds"

    def _caption(self) -> list[Part]:
        return [
            *self._remarks,
            f"Means of {counted(self.repeats, 'repeat')}. Higher is better.",
            "AUC is the chance that a removed edge ranks above a non-edge.",
            "Precision is the share of removed edges among as many of the likeliest pairs.",
        ]


def evaluate_links(
    observations: Observations,
    methods: Iterable[str] | None,
    *,
    gaps: str,
    fraction: float,
    repeats: int,
    rng: np.random.Generator,
    work: Work,
) -> LinkEvaluation:
    offered = [*INDICES, ENSEMBLE]
    asked = offered if methods is None else [methods] if isinstance(methods, str) else methods
    names = [checks.choice("methods", name, offered) for name in asked]
    if len(ties_of(observations)) < 2 or not observations.as_ties().n_unlisted:
        raise InputError("To rank hidden edges, a network needs two edges and a non-edge.")
    truths = []
    scores: dict[str, list[np.ndarray]] = {name: [] for name in names}
    ranks: dict[str, list[Ranks]] = {name: [] for name in names}
    drawn = (HIDING[gaps](observations, fraction, rng) for _ in range(TRIES * repeats))
    trials = [
        *islice(
            (x for x in drawn if len(x.ties[0]) and len(x.counts) and x.training.n_ties), repeats
        )
    ]
    if not trials:
        raise InputError(
            Option("gaps", gaps),
            " hid no tie that could be ranked, so few were missed. Raise ",
            named("test_fraction"),
            ".",
        )
    for training, removed, non_edges, times, _ in trials:
        pairs = joined(removed, non_edges)
        truths.append(np.arange(len(pairs[0])) < len(removed[0]))
        counts = np.r_[np.ones(len(removed[0])), times]
        for name in names:
            start = time.perf_counter()
            scores[name].append(_scores(name, training, pairs, rng, work))
            seconds = time.perf_counter() - start
            ranks[name].append(Ranks(*_ranked(scores[name][-1], truths[-1], counts), seconds))
    means: dict[str, Any] = {name: Ranks(*np.mean(ranks[name], axis=0).tolist()) for name in names}
    return LinkEvaluation(
        means,
        truth=np.concatenate(truths).astype(float),
        estimates={name: np.concatenate(scores[name]) for name in names},
        interval=np.nan,
        repeats=len(trials),
        _remarks=(trials[0].remark,),
    )


def _scores(
    method: str, training: Observations, pairs: Pairs, rng: np.random.Generator, work: Work
) -> np.ndarray:
    if method == ENSEMBLE:
        return link_chances(training, pairs, rng, work)
    G = nx.empty_graph(len(training.nodes))  # the indices take no direction
    G.add_edges_from(np.transpose(ties_of(training).pairs).tolist())
    return np.array(
        [score for *_, score in INDICES[method](G, np.transpose(pairs).tolist())], float
    )


def _ranked(
    scores: np.ndarray, is_edge: np.ndarray, counts: np.ndarray
) -> tuple[float, float, float]:
    """AUC, average precision and precision. Pairs of one score share their places."""
    _, group = np.unique(-scores, return_inverse=True)
    edges = np.bincount(group, is_edge)
    others = np.bincount(group, counts * ~is_edge)
    found = np.cumsum(edges)
    listed = np.cumsum(edges + others)
    n_edges = found[-1]
    auc = np.sum(others * (found - edges / 2)) / (n_edges * others.sum())
    hits = np.interp(n_edges, np.r_[0, listed], np.r_[0, found])
    return auc, np.sum(edges * found / listed) / n_edges, hits / n_edges
