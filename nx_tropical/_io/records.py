"""From the edges that a file lists to a simple graph: repeats summed, and direction decided."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, compress, count
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from scipy import sparse

from .._observations.edges import Edges, pair_keys
from .._observations.effort import COUNT, EFFORT
from .._observations.kinds import note_kind
from .._observations.logs import IN_PERIODS, as_texts
from .._observations.pairs import IMPOSSIBLE
from .._observations.provenance import is_estimate, is_ours
from .._observations.recognition import look_like_counts
from .._observations.settings import WRITTEN_ZEROS
from .._observations.surveys import ASKED
from .._observations.triangles import look_like_distances
from .._support.errors import Option, counted, shown
from . import names
from .direction import Ways, is_directed, takes_mean
from .request import Request

MOST_JUDGED = 100_000  # weights, up to which repeated ones are tested for being distances


@dataclass
class Records:
    """The edges as a file lists them."""

    sources: Sequence[Hashable]
    targets: Sequence[Hashable]
    weights: np.ndarray  # NaN where unknown; with `efforts`, counts
    nodes: dict[Any, dict[str, Any]] = field(default_factory=dict)  # those declared, in order
    attributes: Sequence[dict[str, Any]] | None = None  # of each edge, beside its weight
    directed: bool | None = None  # if the file says
    zero_is_no_edge: bool = False
    are_events: bool = False  # whether each record is one event of a log
    measure: str = "weight"  # what the file calls the weights
    kind: str | None = None  # of the weights, if the file says
    efforts: np.ndarray | None = None
    periods: np.ndarray | None = None  # the number of each record's, in a log
    count_name: str | None = COUNT  # the attributes that counts and efforts are kept in
    effort_name: str = EFFORT
    graph: dict[str, Any] = field(default_factory=dict)  # the attributes of the graph itself
    impossible: list[tuple[Any, Any]] = field(default_factory=list)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("sources", "targets", "nodes"):
            self.__dict__.pop("numbered", None)
        super().__setattr__(name, value)

    @cached_property
    def numbered(self) -> tuple[dict[Any, int], np.ndarray, np.ndarray]:
        """Each node's number, in the order of first mention, and those of the records' ends."""
        index: dict[Any, int] = defaultdict(count().__next__)
        ends = chain.from_iterable(zip(self.sources, self.targets, strict=True))
        numbers = np.fromiter(map(index.__getitem__, chain(self.nodes, ends)), np.int64)
        u, v = numbers[len(self.nodes) :].reshape(-1, 2).T
        return dict(index), u, v

    def set_apart(self, impossible: np.ndarray) -> None:
        """Turn some of the records into pairs that could not meet."""
        if not impossible.any():
            return
        pairs = list(zip(self.sources, self.targets, strict=True))
        self.nodes |= {node: {} for pair in pairs for node in pair if node not in self.nodes}
        self.impossible += compress(pairs, impossible)
        self._keep(~impossible)

    def leave_out(self, nodes: set[Any]) -> np.ndarray:
        """Remove some nodes, and say which records are kept."""
        kept = np.array(
            [*map(nodes.isdisjoint, zip(self.sources, self.targets, strict=True))], bool
        )
        self.nodes = {node: data for node, data in self.nodes.items() if node not in nodes}
        self._keep(kept)
        return kept

    def without_marked(self, name: str) -> np.ndarray:
        """Remove the records that have an attribute, keep their nodes, and say which are kept."""
        kept = np.array([name not in data for data in self.attributes or ()], bool)
        self.nodes = {node: self.nodes.get(node, {}) for node in self.numbered[0]}
        self._keep(kept)
        return kept

    def _keep(self, kept: np.ndarray) -> None:
        self.sources = [*compress(self.sources, kept)]
        self.targets = [*compress(self.targets, kept)]
        self.weights = self.weights[kept]
        self.attributes = self.attributes and [*compress(self.attributes, kept)]
        self.efforts = None if self.efforts is None else self.efforts[kept]
        self.periods = None if self.periods is None else self.periods[kept]

    def are_estimates(self) -> list[bool]:
        rows = zip(self.attributes or (), self.weights.tolist(), strict=True)
        return [any(map(is_ours, data)) and is_estimate(data | {"weight": w}) for data, w in rows]

    def note_zeros(self, request: Request) -> None:
        """The records are the cells of a matrix, and some zeros have been left out."""
        if np.isnan(self.weights).any():
            request.say("beside NA, its zeros are taken as measured")
        elif request.options.blank != "zero" and not self.impossible:
            self.graph[WRITTEN_ZEROS] = True
            return
        self.graph["absent"] = "zero"


class Merged(NamedTuple):
    """Records that have the same key, as one."""

    keys: np.ndarray  # (groups,), sorted
    group: np.ndarray  # (records,)
    first: np.ndarray  # (groups,): each group's first record

    @classmethod
    def by(cls, keys: np.ndarray) -> Merged:
        distinct, first, group = np.unique(keys, return_index=True, return_inverse=True)
        return cls(distinct, group, first)

    def combined(self, values: np.ndarray, how: str) -> np.ndarray:
        """The sum, mean, min or max of each group's known values; NaN if it has none."""
        if how in ("min", "max"):
            found = np.full(len(self.keys), np.nan)
            (np.fmin if how == "min" else np.fmax).at(found, self.group, values)
            return found
        known = ~np.isnan(values)
        counts = np.bincount(self.group[known], minlength=len(self.keys))
        sums = np.bincount(self.group[known], values[known], len(self.keys))
        return np.where(counts, sums / (counts.clip(1) if how == "mean" else 1), np.nan)


def graph(records: Records, request: Request) -> nx.Graph:
    index, u, v = records.numbered
    merged, directed, columns = _merge(records, u, v, len(index), request)

    # An estimate counts only where no measurement does.
    weights = columns[0]
    if records.attributes:
        is_estimate = np.array(records.are_estimates(), bool)[merged.first]
        weights = np.where(np.isnan(weights) & is_estimate, records.weights[merged.first], weights)
    attributes = _attributes(records, merged)
    if records.efforts is not None:
        if records.are_events:
            columns[1] = _effort_once(records, merged, request)
        attributes = _with_effort(records, attributes, counts=weights, efforts=columns[1])
        weights = weights / np.where(columns[1] > 0, columns[1], np.nan)
    if records.periods is not None:
        attributes = _with_periods(records, attributes, merged)
    order = np.argsort(merged.first)
    if records.zero_is_no_edge:
        order = order[weights[order] != 0]
    nodes = [*map(request.label, index)]

    edges = [{} if math.isnan(w) else {"weight": w} for w in weights[order].tolist()]
    if attributes:
        edges = [data | attributes[k] for data, k in zip(edges, order.tolist(), strict=True)]

    G = nx.DiGraph() if directed else nx.Graph()
    G.graph.update(records.graph)
    if ASKED in G.graph:
        G.graph[ASKED] = [*map(request.label, G.graph[ASKED])]
    if kind := records.kind or request.found.weight_kind:
        note_kind(G, kind, "weight")
    elif _are_counts(records, weights, request):
        note_kind(G, "count", "weight")
    G.add_nodes_from((nodes[index[node]], data) for node, data in records.nodes.items())
    G.add_nodes_from(nodes)
    _add_edges(G, nodes, u[merged.first[order]], v[merged.first[order]], edges)
    G = G.to_directed() if request.directed and not directed else G
    if records.impossible:
        pairs = [(nodes[index[u]], nodes[index[v]]) for u, v in records.impossible]
        if G.is_directed() and not directed:
            pairs += [(v, u) for u, v in pairs]
        _mark_impossible(G, pairs, request)
    return G


def _are_counts(records: Records, weights: np.ndarray, request: Request) -> bool:
    """Whether rows were counted, and are events and no list of ties."""
    if not records.are_events or records.efforts is not None or np.any(weights % 1):
        return False
    return bool(request.options.count and weights.max(initial=0) > 1) or look_like_counts(weights)


def _with_periods(
    records: Records, attributes: list[dict[str, Any]], edges: Merged
) -> list[dict[str, Any]]:
    assert records.periods is not None
    kept = records.weights > 0
    cells = records.weights[kept], (edges.group[kept], records.periods[kept])
    shape = len(edges.keys), records.periods.max(initial=0) + 1
    texts = as_texts(sparse.csr_array(cells, shape))
    return [
        data | {IN_PERIODS: text} if text else data
        for data, text in zip(attributes or [{}] * len(texts), texts, strict=True)
    ]


def _add_edges(
    G: Any, nodes: list[Hashable], u: np.ndarray, v: np.ndarray, edges: list[dict[str, Any]]
) -> None:
    """As ``add_edges_from`` does for new edges, in a third of its time."""
    onward = [G._adj[node] for node in nodes]
    back = [G._pred[node] for node in nodes] if G.is_directed() else onward
    for source, target, data in zip(u.tolist(), v.tolist(), edges, strict=True):
        onward[source][nodes[target]] = back[target][nodes[source]] = data


def _mark_impossible(G: nx.Graph, pairs: list[tuple[Any, Any]], request: Request) -> None:
    for u, v in pairs:
        if weight := G.get_edge_data(u, v, {}).get("weight"):
            raise request.error(
                f"{shown(u)} and {shown(v)} are marked as a pair that could not meet, but also "
                f"have the weight {weight:g}."
            )
    G.remove_edges_from(pairs)
    distinct = {(u, v) if G.is_directed() else frozenset((u, v)): (u, v) for u, v in pairs[::-1]}
    G.graph[IMPOSSIBLE] = list(distinct.values())[::-1]


def _merge(
    records: Records, u: np.ndarray, v: np.ndarray, n: int, request: Request
) -> tuple[Merged, bool, list[np.ndarray]]:
    """The records of each edge, whether edges are directed, and their weights and any efforts."""
    measured = records.weights.copy()
    if records.attributes:
        measured[records.are_estimates()] = np.nan
    columns = [measured]
    if records.efforts is not None:  # the effort of a row without a count must not dilute the rest
        columns.append(np.where(np.isnan(measured), np.nan, records.efforts))
    arcs = Merged.by(pair_keys(n, True, u, v))
    how = request.options.repeats or "sum"
    if how != "sum" and records.efforts is not None:
        raise request.error(
            "counts and efforts are added up over the rows of a pair, so they cannot go with ",
            Option("repeats", how),
            ".",
        )
    repeats = len(u) - len(arcs.keys)
    if repeats and request.options.repeats is None:
        how = _how_to_repeat(records, measured, arcs, request)
        request.say(
            f"{counted(repeats, 'repeated row')} {'summed' if how == 'sum' else 'taken once'}"
        )
    columns = [arcs.combined(column, how) for column in columns]
    is_gap = np.isnan(records.weights) & (records.efforts is None)
    is_partial = np.zeros(len(arcs.keys), bool)
    if how == "sum" and repeats:  # 5 + NA is unknown
        is_partial = (np.bincount(arcs.group, is_gap) > 0) & ~np.isnan(columns[0])
        columns[0][is_partial] = np.nan
    ways = Ways.of(arcs.keys, columns[0], n)
    directed = is_directed(ways, records.directed, request)
    if directed or not (ways.equal or ways.unequal):
        return arcs, directed, columns
    unordered = pair_keys(n, False, u, v)
    if request.options.repeats not in (None, "sum") and request.options.both_ways is None:
        pairs = Merged.by(unordered)
        return pairs, False, [pairs.combined(measured, how)]
    are_events = records.are_events and (request.options.count or repeats > 0)
    how = "mean" if takes_mean(ways, records.directed, are_events, request) else "sum"
    request.report.both_ways = how
    by_pair, pairs = Merged.by(unordered[arcs.first]), Merged.by(unordered)
    if how == "sum" and request.options.both_ways is None and request.options.repeats is None:
        how = _how_to_repeat(records, columns[0], by_pair, request, "both_ways")
    columns = [by_pair.combined(column, how) for column in columns]
    is_lost = is_gap if how == "sum" else is_partial[arcs.group]
    columns[0][np.bincount(pairs.group, is_lost) > 0] = np.nan
    return pairs, False, columns


def _how_to_repeat(
    records: Records, weights: np.ndarray, rows: Merged, request: Request, option: str = "repeats"
) -> str:
    """Amounts add up. A distance or an index that is listed twice is one value, or is refused."""
    if records.are_events or records.efforts is not None:
        return "sum"
    least, known = rows.combined(weights, "min"), weights[~np.isnan(weights)]
    is_index = len(known) and known.min() >= 0 and known.max() <= 1 and np.any(known % 1)
    is_additive = (
        names.is_additive(records.measure)
        and (records.kind or request.found.weight_kind) != "distance"
    )
    if is_additive and is_index:
        is_additive = not np.any(rows.combined(weights, "sum") > 1)
    elif is_additive and names.is_weight(records.measure) and len(known) < MOST_JUDGED:
        n, is_known = len(records.numbered[0]), ~np.isnan(least)
        u, v = np.divmod(rows.keys[is_known], n)
        is_additive = not look_like_distances(Edges.shortest(n, False, u, v, least[is_known]))
    if is_additive:
        return "sum"
    if not np.any(rows.combined(weights, "max") > least):
        return "min"
    advice = (
        Option("both_ways", "mean")
        if option == "both_ways"
        else Option("repeated_rows", "mean", text="repeats='mean'")
    )
    raise request.error(
        f"a pair has several values of {records.measure!r}, which seems to be no amount to add up. "
        "Say how they become one, as with ",
        advice,
        ".",
    )


def _effort_once(records: Records, edges: Merged, request: Request) -> np.ndarray:
    """Each row is an event, so its effort is that of its pair, and is repeated with every event."""
    assert records.efforts is not None
    efforts: np.ndarray = records.efforts[edges.first]
    if len(odd := np.flatnonzero(records.efforts != efforts[edges.group])):
        row = odd[0]
        raise request.error(
            f"the events of {shown(records.sources[row])} and {shown(records.targets[row])} have "
            f"different {records.effort_name!r}, so it is not clear what to add up. Give each "
            "pair's total on its rows, or a matrix of totals as ",
            Option("effort"),
            ".",
        )
    if len(efforts) < len(records.efforts):
        request.say(f"{records.effort_name!r} taken once for each pair, not for each event")
    return efforts


def _with_effort(
    records: Records, attributes: list[dict[str, Any]], counts: np.ndarray, efforts: np.ndarray
) -> list[dict[str, Any]]:
    columns = {records.effort_name: efforts} | (
        {records.count_name: counts} if records.count_name else {}
    )
    attributes = [dict(data) for data in attributes] or [{} for _ in counts]
    for name, values in columns.items():
        for data, value in zip(attributes, values.tolist(), strict=True):
            if not math.isnan(value):
                data[name] = value
    return attributes


def with_default(weights: np.ndarray, omitted: np.ndarray, request: Request) -> np.ndarray:
    """Where a format lets an edge omit its weight, that is unknown unless the user gives one."""
    if request.default_weight is not None:
        return np.where(omitted, request.default_weight, weights)
    if omitted.any() and not omitted.all():
        request.say(
            f"{counted(int(omitted.sum()), 'edge')} without a weight left unknown (",
            Option("default_weight"),
            " gives them one)",
        )
    return weights


def _attributes(records: Records, edges: Merged) -> list[dict[str, Any]]:
    """For each edge, the other attributes on which all its rows agree."""
    if not records.attributes:
        return []
    _, group, first = edges
    merged = [records.attributes[row] for row in first]
    repeated = np.flatnonzero(first[group] != np.arange(len(group))).tolist()
    are_estimates = records.are_estimates() if repeated else []
    for row in repeated:
        kept = merged[group[row]]
        other = records.attributes[row]
        are_both = are_estimates[row] and are_estimates[first[group[row]]]
        merged[group[row]] = {
            k: x for k, x in kept.items() if (are_both and is_ours(k)) or other.get(k) == x
        }
    return merged


def two_sides(first: Sequence[Hashable], second: Sequence[Hashable]) -> dict[Any, dict[str, Any]]:
    """Nodes with NetworkX's `bipartite` attribute."""
    return {
        node: {"bipartite": side} for side, nodes in enumerate((first, second)) for node in nodes
    }


def two_kinds(
    first: Sequence[str], second: Sequence[str], kinds: tuple[str, str], *, always: bool = False
) -> tuple[Sequence[str], Sequence[str]]:
    """Labels of two kinds of node. If the kinds share a label, each is named with its kind."""
    shared = {*first} & {*second}
    if not always and not shared:
        return first, second
    renames_all = always or not all(map(names.PLACEHOLDER.search, shared))
    rows, columns = (
        [f"{kind} {label}" if renames_all or label in shared else label for label in labels]
        for kind, labels in zip(kinds, (first, second), strict=True)
    )
    return rows, columns


def labelled(
    cells: Sequence[str], lines: Sequence[int], labels: Sequence[str], request: Request
) -> list[str]:
    """The labels of nodes that a file refers to by their number from 1, or by their label."""
    known = {label: label for label in labels} | {str(k): x for k, x in enumerate(labels, start=1)}
    for line, cell in zip(lines, cells, strict=True):
        if cell not in known:
            raise request.error(f"{cell!r} is not one of the nodes 1 to {len(labels)}.", line=line)
    return [known[cell] for cell in cells]
