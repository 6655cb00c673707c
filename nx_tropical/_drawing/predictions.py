"""A network with its known and its recovered edges."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from .._observations.attributes import Node
from .._observations.copies import estimated_edges
from .._observations.edges import Edges
from .._observations.reading import observe
from .._support import checks
from .._support.checks import Seed
from .._support.errors import InputError, shown
from . import style

MOST_KNOWN = 5000
MOST_LABELLED = 100  # nodes; a label that would cover another is left out
MOST_ARROWS = 400
CROWDED = 8  # edges a node, past which lines hide each other
RECOVERED = {"color": style.VERMILION, "linestyle": "--"}


def draw_predictions(
    H: nx.Graph,
    pos: Mapping[Node, Sequence[float]] | None = None,
    *,
    max_recovered: int | None = None,
    weight: Hashable = "weight",
    seed: Seed = 0,
    ax: Axes | None = None,
) -> Axes:
    """Draw the output of :func:`predict_edges`: known edges solid, recovered ones dashed.

    The width of a line shows its weight. This suits a sparse network; from about 30 nodes up, a
    dense one is better seen with :func:`plot_matrix`.

    Parameters
    ----------
    H : NetworkX graph
    pos : dict, optional
        Each node's position; by default a spring layout of the known edges.
    max_recovered : int, optional
        Draw only so many recovered edges, the strongest; by default as many as there are nodes,
        and at least 50.
    weight : str
        The edge attribute that holds the weight.
    seed : int or random number generator
        For the layout.
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    observations = observe(H, weight)
    nodes = observations.nodes
    known = observations.known[observations.known.w != 0]
    recovered = estimated_edges(H, observations)
    recovered = recovered[recovered.w != 0]
    if max_recovered is None:
        max_recovered = max(len(H), 50)
    max_recovered = checks.integer("max_recovered", max_recovered, least=0)
    largest = float(np.abs(np.r_[known.w, recovered.w]).max(initial=0)) or 1.0
    xy = _positions(nodes, replace(known, w=known.w / largest), pos, seed)

    ax = style.axes(ax, 7.5, 7)
    shown_known = min(len(known), MOST_KNOWN)
    scale = _Scale(largest, count=shown_known + min(len(recovered), max_recovered))
    keys = [
        _draw_edges(ax, xy, known, "known", MOST_KNOWN, scale, {"color": style.GREY}),
        _draw_edges(ax, xy, recovered, "recovered", max_recovered, scale, RECOVERED),
    ]
    ax.scatter(
        xy[:, 0],
        xy[:, 1],
        style.node_area(len(nodes)),
        style.BLUE,
        edgecolors="white",
        linewidths=0.4,
        zorder=3,
    )
    is_crowded = len(known) > CROWDED * len(nodes)
    ax.set_title(
        "Known and recovered edges" + "\nplot_matrix shows so dense a network better" * is_crowded,
        fontsize=10,
    )
    ax.margins(0.08)
    ax.set_axis_off()
    style.legend_below(ax, [*keys, *scale.keys(str(weight))])
    if len(nodes) <= MOST_LABELLED:
        _label(ax, nodes, xy, np.argsort(-known.node_sums(np.abs(known.w), np.abs(known.w))))
    return ax


@dataclass(frozen=True)
class _Scale:
    """From weights to the widths of lines. Both kinds of edge share it."""

    largest: float
    count: int  # of all lines; the more there are, the thinner each is

    def widths(self, weights: np.ndarray) -> np.ndarray:
        return (0.2 + 4 * np.abs(weights) / self.largest) * np.clip(
            25 / max(self.count, 1) ** 0.5, 0.5, 1
        )

    def keys(self, name: str) -> list[Line2D]:
        weights = np.array([float(f"{self.largest / step:.2g}") for step in (1, 4)])
        return [
            style.key(f"{name} {weight:g}", color=style.INK, linewidth=width)
            for weight, width in zip(weights, self.widths(weights), strict=True)
        ]


def _draw_edges(
    ax: Axes,
    xy: np.ndarray,
    edges: Edges,
    name: str,
    limit: int,
    scale: _Scale,
    look: dict[str, Any],
) -> Line2D:
    """Draw the strongest edges, and give their key for the legend."""
    top = edges[np.argsort(-np.abs(edges.w), kind="stable")[:limit]]
    start = xy[top.u]
    end = xy[top.v]
    style.add_lines(ax, np.stack([start, end], axis=1), scale.widths(top.w), **look)
    if edges.directed and 0 < len(top) <= MOST_ARROWS:
        heads = 0.25 * start + 0.75 * end
        way = (end - start) / (np.hypot(*(end - start).T)[:, None] + 1e-12)
        ax.quiver(
            *heads.T,
            *way.T,
            color=look["color"],
            angles="xy",
            scale=55,
            width=0.003,
            headwidth=5,
            pivot="tip",
        )
    some = f"strongest {len(top):,} of " * (len(top) < len(edges))
    return style.key(f"{name} ({some}{len(edges):,})", **look)


def _positions(
    nodes: Sequence[Node], known: Edges, pos: Mapping[Node, Sequence[float]] | None, seed: Seed
) -> np.ndarray:
    if pos is None:
        ties = nx.empty_graph(len(nodes))
        ties.add_weighted_edges_from(
            zip(known.u, known.v, np.sqrt(np.abs(known.w)) + 0.05, strict=True)
        )
        return _layout(ties, int(checks.generator(seed).integers(2**31)))
    if missing := [node for node in nodes if node not in pos]:
        raise InputError(f"pos must hold every node; it lacks {shown(missing[0])}.")
    return np.array([pos[node] for node in nodes], float)


def _layout(ties: nx.Graph, seed: int) -> np.ndarray:
    """A spring layout in which far-flung nodes do not squeeze the rest into the middle."""
    xy = np.array(list(nx.spring_layout(ties, k=1.5 / np.sqrt(len(ties)), seed=seed).values()))
    xy -= np.median(xy, axis=0)
    radius = np.hypot(*xy.T) + 1e-12
    even = np.sqrt((np.argsort(np.argsort(radius)) + 0.5) / len(xy))  # as if spread over a disc
    return xy * (0.3 / radius.max() + 0.7 * even / radius)[:, None]


def _label(ax: Axes, nodes: Sequence[Node], xy: np.ndarray, order: np.ndarray) -> None:
    ax.autoscale_view()
    taken: list[Bbox] = []
    look: dict[str, Any] = style.as_text(8) | {
        "textcoords": "offset points",
        "ha": "center",
        "annotation_clip": False,
    }
    for k in order:
        text = ax.annotate(style.label(nodes[k]), xy[k], (0, 5), color=style.INK, **look)
        if (box := text.get_window_extent()).count_overlaps(taken):
            text.remove()
        else:
            text.set_bbox({"color": "white", "alpha": 0.6, "pad": 0.3})
            taken.append(box)
