"""The features of a pair that come from the ties around it. None sees the pair's own tie."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..._observations.edges import Edges, Pairs, subset
from ..._runtime.parallel import Work
from ..learners.features import Features, prefixed, source_of
from ..learners.learner import Description
from .spreading import END_COLUMNS, LIKENESS, PAIR_COLUMNS, Rows, walks_between

PAIRS_AT_ONCE = 4096  # in one task, which an interrupt has to wait for
WEIGHTED = (
    "walks of 2",
    "walks of 3",
    "walks of 4",
    "cosine",
    "strongest",
    "allocation",
    "strength",
)
BY_WEIGHT = "weighted"
BY_ROLE = "by role"
PRODUCT = "product of the ends"
TWO_STEPS = "allocation of 2"
THREE_STEPS = "allocation of 3"
COSINE = "cosine of 1"
#: The usual indices of link prediction, and the sizes of the ends. None speaks against a tie.
INDICES = (
    *(f"{kind} of {steps}" for kind in ("walks", "count", "allocation") for steps in (2, 3)),
    *("cosine of 1", "cosine of 2", "cosine of 3"),
    *("returned", "returned closeness", "forward paths", "backward paths"),
    *("common targets", "common sources", "degree", "strength", PRODUCT),
)


def is_index(name: str, among: Sequence[str] = INDICES) -> bool:
    return not source_of(name) and name.split(": ")[-1] in among


def richest_indices(names: Sequence[str], among: Sequence[str] = INDICES) -> list[str]:
    """The indices that know of weights or directions, or else the plain ones."""
    indices = [name for name in names if is_index(name, among)]
    return [name for name in indices if name.startswith((BY_WEIGHT, BY_ROLE))] or indices


def is_of_one_end(name: str) -> bool:
    """Whether a feature all but names a node. Its size, and what bears on the other end, do not."""
    return name.split(": ")[-1] in END_COLUMNS[2:LIKENESS]


@dataclass(frozen=True, eq=False)
class Ties:
    """A graph's ties, with a positive closeness in place of each weight."""

    edges: Edges
    sides: np.ndarray | None
    masses: np.ndarray | None = None  # (kinds, edges): amounts whose sums tell how active a node is

    @cached_property
    def _is_directed(self) -> bool:
        """Where every arc is returned, the two ways say no more than one."""
        edges = self.edges
        return edges.directed and bool((edges.find(edges.v, edges.u) < 0).any())

    @cached_property
    def either_way(self) -> Walks:
        undirected = self.edges.undirected()
        return Walks(replace(undirected, w=np.ones(len(undirected))))

    @cached_property
    def _by_weight(self) -> Walks | None:
        return Walks(self.edges.undirected()) if np.ptp(self.edges.w) else None

    @cached_property
    def _by_role(self) -> Walks | None:
        """The walks that go with and against the arcs in turn."""
        return Walks(self.edges.split()) if self._is_directed else None

    @cached_property
    def _arcs(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Each node's targets, and each node's sources."""
        n = self.edges.n
        targets = sparse.csr_array((np.ones(len(self.edges)), self.edges.pairs), shape=(n, n))
        return targets, targets.T.tocsr()

    def features(self, pairs: Pairs, work: Work) -> Features:
        _ = self.either_way, self._by_weight, self._by_role  # now, and not once on each thread
        starts = range(0, max(len(pairs[0]), 1), PAIRS_AT_ONCE)
        batches = [subset(pairs, slice(first, first + PAIRS_AT_ONCE)) for first in starts]
        found = work.run(Ties._features, self, batches, label="Walking", local=True)
        return {name: np.concatenate([each[name] for each in found]) for name in found[0]}

    def _features(self, pairs: Pairs) -> Features:
        u, v = pairs
        plain = self.either_way.describe(u, v)
        u_is_first = self._u_is_first(pairs, plain)
        features = _arranged(plain, u_is_first)
        if self._by_weight is not None:
            weighted = _arranged(self._by_weight.describe(u, v), u_is_first)
            kept = {k: x for k, x in weighted.items() if k.split(": ")[-1].startswith(WEIGHTED)}
            features |= prefixed(BY_WEIGHT, kept)
        if self._by_role is not None:
            by_role = self._by_role.describe(u, v + self.edges.n)
            features |= prefixed(BY_ROLE, _arranged(by_role, u_is_first)) | self._of_arcs(u, v)
        for number, masses in enumerate(() if self.masses is None else self.masses):
            own = np.r_[masses, 0][self.edges.find(u, v)]
            given, received = self.edges.role_sums(masses)
            product = (given[u] - own + masses.min() / 2) * (received[v] - own + masses.min() / 2)
            features[f"{BY_WEIGHT} {number}: {PRODUCT}"] = product.clip(0)
        return {name: column.astype(np.float32) for name, column in features.items()}

    def _u_is_first(self, pairs: Pairs, plain: Description) -> np.ndarray:
        """The source comes first, or the first side, or else the end of lower degree."""
        if self._is_directed:
            return np.ones(len(pairs[0]), bool)
        if self.sides is not None:
            return np.asarray(~self.sides[pairs[0]])
        lead = plain.at_u["degree"] - plain.at_v["degree"]
        lead_near = plain.at_u["mean degree near"] - plain.at_v["mean degree near"]
        return np.where(lead == 0, lead_near, lead) <= 0

    def _of_arcs(self, u: np.ndarray, v: np.ndarray) -> Features:
        """The reverse arc, and the four ways in which two arcs can join a pair."""
        targets, sources = self._arcs
        reverse = self.edges.find(v, u)
        return {
            "returned": reverse >= 0,
            "returned closeness": np.r_[self.edges.w, 0][reverse],
            "forward paths": (targets[u] * sources[v]).sum(axis=1),
            "backward paths": (sources[u] * targets[v]).sum(axis=1),
            "common targets": (targets[u] * targets[v]).sum(axis=1),
            "common sources": (sources[u] * sources[v]).sum(axis=1),
            "sources of the source": np.diff(sources.indptr)[u],
            "targets of the target": np.diff(targets.indptr)[v],
        }


class Walks:
    def __init__(self, edges: Edges) -> None:
        self.edges = edges
        self.rows = Rows.of(edges)

    def describe(self, u: np.ndarray, v: np.ndarray) -> Description:
        own = np.nan_to_num(self.edges.weights_of(u, v))
        of_pairs, at_u, at_v = walks_between(self.rows, u, v, own)
        return Description(
            dict(zip(PAIR_COLUMNS, of_pairs, strict=True)),
            dict(zip(END_COLUMNS, at_u, strict=True)),
            dict(zip(END_COLUMNS, at_v, strict=True)),
        )


def _arranged(description: Description, u_is_first: np.ndarray) -> Features:
    pair, at_u, at_v = description
    first = {name: np.where(u_is_first, at_u[name], at_v[name]) for name in at_u}
    second = {name: np.where(u_is_first, at_v[name], at_u[name]) for name in at_u}
    return pair | prefixed("first", first) | prefixed("second", second)
