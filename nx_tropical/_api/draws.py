"""From a question's uncertainty to graphs."""

from __future__ import annotations

from collections.abc import Iterator

import networkx as nx
import numpy as np

from .._models.protocol import Chance, Uncertainty
from .._observations.copies import result_copy
from .._observations.provenance import forget_estimate
from .._observations.states import State
from .._support import checks
from .._support.collector import collector_paused
from .question import Question


def drawn_weights(
    question: Question, uncertainty: Uncertainty | None, count: int, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """For the question's pairs. The draws are made one at a time."""
    [seed] = checks.draw_seeds(rng, 1)  # now, since the user may go on using their generator
    own = checks.generator(seed)
    n = question.observations.known.n
    if uncertainty is None:
        return (np.empty(0) for _ in range(count))
    return (uncertainty.draw(Chance(own, own.standard_normal(n))) for _ in range(count))


def as_graphs(G: nx.Graph, question: Question, draws: Iterator[np.ndarray]) -> Iterator[nx.Graph]:
    """Copies of G as it is now, each with one draw on the question's pairs."""
    observations = question.observations
    template = result_copy(G, observations)
    for *_, data in template.edges(data=True):
        forget_estimate(data, observations.weight)
    pairs = list(observations.named(question.pairs))
    attributes = [template.get_edge_data(u, v, {}) for u, v in pairs]
    template.remove_edges_from(pairs)

    @collector_paused()
    def graph(weights: np.ndarray) -> nx.Graph:
        H = template.copy()
        is_edge = (weights != 0) | (observations.unlisted == State.UNKNOWN)
        kept = zip(np.flatnonzero(is_edge).tolist(), weights[is_edge].tolist(), strict=True)
        H.add_edges_from(
            (*pairs[k], attributes[k] | {observations.weight: drawn}) for k, drawn in kept
        )
        return H

    return map(graph, draws)
