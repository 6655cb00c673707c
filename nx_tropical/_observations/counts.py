"""The weights as numbers of events, which show how much a study has missed."""

from __future__ import annotations

from dataclasses import dataclass, replace

import networkx as nx
import numpy as np
from scipy import sparse

from .._support.errors import InputError, Message, Option
from .edges import Edges
from .effort import steps_of
from .kinds import WEIGHT_KIND, Reverse
from .logs import IN_PERIODS, Log
from .observations import Observations
from .sightings import Groups

MOST_MEETINGS = 20_000_000  # of two individuals in a group, up to which their periods are listed


@dataclass(frozen=True, eq=False)
class Counts:
    edges: Edges  # the pairs that were seen, with their events; in a log perhaps their durations
    log: Log | None  # with the same edges
    step: float = 1.0  # what one event adds to the weight, or to weight × effort

    @property
    def frequencies(self) -> np.ndarray:
        """(edges,): how often each was seen: in how many periods, if those are known."""
        return self.edges.w if self.log is None else self.log.incidence

    @property
    def are_whole(self) -> bool:
        return bool(np.all(self.edges.w == np.round(self.edges.w)))

    def are_anchored(self) -> np.ndarray:
        """Boolean (edges,): whether both ends were also seen with another partner."""
        degrees = self.edges.node_sums(np.ones(len(self.edges)), np.ones(len(self.edges)))
        return np.asarray((degrees[self.edges.u] > 1) & (degrees[self.edges.v] > 1))


def counts_of(observations: Observations) -> Counts | None:
    """None where the weights count nothing."""
    ties = observations.known[observations.known.w > 0]
    if not len(ties) or observations.is_unweighted:
        return None
    kind = observations.kind
    if observations.has_lengths or kind.reverse == Reverse.COMPLEMENT:
        return None
    efforts = observations.efforts_of(ties.pairs) if observations.has_effort else np.ones(len(ties))
    amounts = ties.w * efforts
    if (log := observations.log) is not None and (rows := log.totals.find(*ties.pairs)).min() >= 0:
        return Counts(log[rows].totals, log[rows], float(amounts.sum() / log.totals.w[rows].sum()))
    if not observations.has_effort:
        return Counts(ties, None) if _are_events(observations) else None
    step = (
        1.0 if np.allclose(amounts, amounts.round(), atol=0.02) else steps_of(ties.w, efforts).size
    )
    if step is None:
        return None
    events = replace(ties, w=np.maximum(np.round(amounts / step), 1))
    groups = observations.groups
    return Counts(events, None if groups is None else _log_of(groups, events), step)


def counts_of_watch(observations: Observations) -> Counts | None:
    """The counts, if the missed ties are to be taken for those of a watch that ended.

    Weights that only look like counts leave open how ties were lost, unless the call says so.
    """
    meaning = observations.meaning
    if meaning.missed is not None or not len(observations.known):
        return None
    is_recorded = observations.has_effort or observations.log is not None
    is_said = is_recorded or meaning.watched is not None or not observations.kind.is_guess
    return counts_of(observations) if is_said else None


def _are_events(observations: Observations) -> bool:
    """Few small counts can pass for ratings, so a caller who asks about a watch is believed."""
    kind, weights = observations.kind, observations.known.w
    if kind.name == "count":
        return True
    is_asked = observations.meaning.watched is not None and kind.is_guess and kind.whole
    return bool(is_asked and weights.min() >= 0 and (weights == 1).any() and (weights > 1).any())


def _log_of(groups: Groups, events: Edges) -> Log | None:
    """The periods in which each pair shared a group, if they were made up of several groups."""
    n_periods = groups.periods.max() + 1
    if n_periods < 2 or np.sum(np.diff(groups.members.indptr) ** 2) > MOST_MEETINGS:
        return None
    of_nodes = groups.members.T.tocsr()
    shared = (of_nodes[events.u] * of_nodes[events.v]).tocoo()
    cells = shared.data, (shared.row, groups.periods[shared.col])
    by_period = sparse.csr_array(cells, (len(events), n_periods))
    by_period.data[:] = 1
    return Log(events, by_period) if np.array_equal(by_period.sum(axis=1), events.w) else None


def require_counts(observations: Observations) -> Counts:
    if (counts := counts_of(observations)) is not None:
        return counts
    weights = observations.known.w
    if observations.is_unweighted or not weights.any():
        cause = Message("no edge has a count.")
    elif observations.kind.reverse == Reverse.COMPLEMENT:
        cause = Message("these are shares. Give the counted wins.")
    elif observations.kind.is_guess and observations.kind.whole and weights.min() >= 0:
        shown = "all are 1" if weights.max() == 1 else "none is 1"
        advice = Option("weight_kind", "count")
        cause = Message(f"{shown}, so they may count nothing. If they do, say ", advice, ".")
    else:
        cause = Message(
            f"weights of the kind {observations.kind.name!r} count nothing. Count the events of "
            "a log, or read it with ",
            Option("period"),
            ".",
        )
    raise InputError("Another length of watch needs counts of events, and ", cause)


def has_record_of_counts(G: nx.Graph) -> bool:
    """Whether G says that its weights were counted, or lists their periods."""
    return G.graph.get(WEIGHT_KIND) == "count" or any(x for *_, x in G.edges(data=IN_PERIODS))
