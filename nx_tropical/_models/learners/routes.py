"""The plain ways to complete a table of distances: routes, maps and trees."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._observations.edges import Edges, places, product_pairs
from ..._observations.routes import (
    MOST_NODES,
    Arcs,
    Routes,
    as_matrix,
    length_of,
    routes_of,
    spread_out,
)
from ..._runtime.compiling import kernel
from .maps import STEPS, features_of, fit_coordinates, kriged, scaled

WITNESSES = 10  # of the partners that both ends share, those nearest to the way between them
MOST_PARTNERS = 128  # of one end, that are looked at

HUBS = 64
HUBS_OF_LARGE_GRAPHS = 16  # where each costs a search of the whole graph
MOST_JUDGED = 4000  # distances, on which the four-point condition is tried
MOST_MAPS = 20  # a component with a smaller share of the edges is a small one
MANY_NODES = 500
LOOSE = 10  # edges for each node
LOCAL = 5  # mean edges; where the usual route is longer, routes give a map its shape
#: Each map's dimensions, and whether it has heights. Each starts from the one before it.
MAPS = {"space with heights": (4, True), "map with heights": (2, True), "flat map": (2, False)}
SHARES = (0.15, 0.6)  # of the way from the lower to the upper bound, at which a map begins
OF_DETOUR = 0.25  # of its excess; on a map, quartets err by more than a detour does
ROUTE = "shortest route"
BEST_MAP = "maps within the bounds"
TREE = "tree"


@kernel
def by_quartets(arcs: Arcs, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """The least such bound for each pair, or inf. `arcs` are the same both ways."""
    found = np.full(len(u), np.inf)
    nodes = np.empty(WITNESSES, np.int64)
    to_u = np.empty(WITNESSES)
    to_v = np.empty(WITNESSES)
    for pair in range(len(u)):
        count = 0
        first = arcs.start[u[pair]]
        for arc in range(first, min(arcs.start[u[pair] + 1], first + MOST_PARTNERS)):
            other = length_of(arcs, v[pair], arcs.head[arc])
            if other == np.inf:
                continue
            place = count
            if count == WITNESSES:
                place = 0
                for k in range(count):
                    if to_u[k] + to_v[k] > to_u[place] + to_v[place]:
                        place = k
                if to_u[place] + to_v[place] <= arcs.length[arc] + other:
                    continue
            count = min(count + 1, WITNESSES)
            nodes[place] = arcs.head[arc]
            to_u[place] = arcs.length[arc]
            to_v[place] = other
        for a in range(count):
            for b in range(a):
                between = length_of(arcs, nodes[a], nodes[b])
                if between < np.inf:
                    larger = max(to_u[a] + to_v[b], to_u[b] + to_v[a])
                    found[pair] = min(found[pair], larger - between)
    return found


def is_tree_metric(edges: Edges) -> bool:
    """Whether the four-point condition gives the known distances far better than detours do."""
    edges = edges.undirected()
    some = edges[:: len(edges) // MOST_JUDGED + 1]
    errors = np.abs(by_quartets(Arcs.of(edges), *some.pairs) - some.w)
    is_judged = np.isfinite(errors)
    is_hidden = np.arange(len(edges)) % WITNESSES == 0
    excess = routes_of(edges[~is_hidden]).upper(*edges[is_hidden].pairs) - edges.w[is_hidden]
    if not (is_judged.any() and np.isfinite(excess).any()):
        return False
    return bool(np.median(errors[is_judged]) < OF_DETOUR * np.median(excess[np.isfinite(excess)]))


class Views:
    def __init__(self, edges: Edges, *, are_nearest: bool) -> None:
        """`are_nearest`: the unknown distances are longer than the known ones."""
        self._unit = float(edges.w.mean()) or 1.0
        edges = replace(edges, w=edges.w / self._unit)
        both_ways = edges.undirected() if edges.directed else edges
        self._routes = routes_of(edges, np.float32)
        self._arcs = Arcs.of(both_ways)
        self._longest = edges.range[1]

        either_way = routes_of(both_ways, np.float32) if edges.directed else self._routes
        count = HUBS if edges.n <= MOST_NODES else HUBS_OF_LARGE_GRAPHS
        hubs = _rough_rows(either_way, both_ways, count, are_nearest=are_nearest)
        hints = _as_edges(hubs, both_ways)
        points = scaled(hubs, max(self._longest, hints.w.max(initial=0)))
        hints = hints[np.random.default_rng(0).permutation(len(hints))]
        is_loose = not are_nearest and edges.n > MANY_NODES and len(both_ways) < LOOSE * edges.n
        reach = either_way.from_node(next(iter(hubs)))
        is_loose &= bool(np.median(reach[np.isfinite(reach)]) < LOCAL)
        steps = 3 * STEPS if is_loose else STEPS  # its routes say little, so its start is poor
        self._maps = {}
        for name, (dimensions, heights) in MAPS.items():
            self._maps[name] = fit_coordinates(
                edges, hints, points, dimensions, heights=heights, steps=steps
            )
            points, steps = self._maps[name].places, STEPS

        points = next(iter(self._maps.values())).places
        to_hubs = np.column_stack([np.linalg.norm(points - points[hub], axis=1) for hub in hubs])
        features = features_of(to_hubs, list(hubs))
        self._corrections = {
            name: kriged(replace(edges, w=edges.w - map_(*edges.pairs)), features)
            for name, map_ in self._maps.items()
        }

    def __call__(self, u: np.ndarray, v: np.ndarray) -> dict[str, np.ndarray]:
        maps = {
            name: np.maximum(map_(u, v) + self._corrections[name](u, v), 0)
            for name, map_ in self._maps.items()
        }
        mean = np.mean(list(maps.values()), axis=0)
        upper = self._routes.upper(u, v)
        upper = np.where(np.isinf(upper), np.maximum(mean, self._longest), upper)
        lower = np.minimum(self._routes.lower(u, v), upper)
        within = mean.clip(lower, upper)
        of_trees = by_quartets(self._arcs, u, v)
        views = {
            BEST_MAP: within,
            **maps,
            ROUTE: upper,
            "lower bound": lower,
            "middle of the bounds": (lower + np.minimum(upper, 2 * self._longest)) / 2,
            TREE: np.where(np.isinf(of_trees), within, of_trees.clip(lower, upper)),
        }
        return {name: self._unit * view for name, view in views.items()}


def _rough_rows(
    routes: Routes, edges: Edges, count: int, *, are_nearest: bool
) -> dict[int, np.ndarray]:
    """Hubs with their distances to all nodes: between the bounds, and as long as the known ones."""
    rows = spread_out(routes.from_node, edges, count)
    if are_nearest:
        return rows
    u, v = product_pairs(np.array(list(rows)), np.arange(edges.n))
    upper = np.concatenate(list(rows.values()))
    is_open = np.isfinite(upper) & (u != v) & (edges.find(u, v) < 0)
    if is_open.any():
        lower = np.minimum(routes.lower(u[is_open], v[is_open]), upper[is_open])
        room = upper[is_open] - lower
        share = (edges.w.mean() - lower.mean()) / (room.mean() + 1e-9)
        upper[is_open] = lower + np.clip(share, *SHARES) * room
    return dict(zip(rows, upper.reshape(len(rows), -1), strict=True))


def _as_edges(rows: dict[int, np.ndarray], measured: Edges) -> Edges:
    u, v = product_pairs(np.array(list(rows)), np.arange(measured.n))
    lengths = np.concatenate(list(rows.values()))
    kept = np.isfinite(lengths) & (u != v) & (measured.find(u, v) < 0)
    return replace(measured, u=u[kept], v=v[kept], w=lengths[kept])


class ComponentViews:
    """The views of each large component on its own, and of all small ones together.

    Components have no common map, so one would only distort another.
    """

    def __init__(self, edges: Edges, *, are_nearest: bool) -> None:
        from scipy.sparse import csgraph  # slow to import

        n_components, labels = csgraph.connected_components(as_matrix(edges), directed=False)
        is_large = MOST_MAPS * np.bincount(labels[edges.u], minlength=n_components) >= len(edges)
        degrees = edges.node_sums(np.ones(len(edges)), np.ones(len(edges)))
        self._map_of = np.where(degrees > 0, np.where(is_large[labels], labels, n_components), -1)
        self._number = np.zeros(edges.n, np.int64)  # of each node within its map
        self._views = {}
        for label in np.unique(self._map_of[edges.u]).tolist():
            nodes = np.flatnonzero(self._map_of == label)
            self._number[nodes] = np.arange(len(nodes))
            own = edges.renumbered(places(edges.n, nodes), len(nodes))
            self._views[label] = Views(own, are_nearest=are_nearest)
        means = (edges.node_sums(edges.w, edges.w) + edges.w.mean()) / (degrees + 1)
        self._usual = np.full(edges.n, edges.range[1]) if are_nearest else means

    def __call__(self, u: np.ndarray, v: np.ndarray) -> dict[str, np.ndarray]:
        """A pair that shares no map gets its ends' usual distance in every view."""
        usual = (self._usual[u] + self._usual[v]) / 2
        found: dict[str, np.ndarray] = {}
        for label, views in self._views.items():
            here = (self._map_of[u] == label) & (self._map_of[v] == label)
            for name, column in views(self._number[u[here]], self._number[v[here]]).items():
                found.setdefault(name, usual.copy())[here] = column
        return found
