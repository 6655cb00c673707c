"""A network with its known and its recovered edges."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from .._observations.attributes import Node
from .._observations.copies import estimated_edges, estimates_of, probabilities_of
from .._observations.edges import Edges, joined
from .._observations.observations import Observations
from .._observations.pairs import numbered
from .._observations.provenance import PROBABILITY
from .._observations.reading import is_unweighted, observe, require_graph
from .._observations.settings import Settings
from .._observations.states import State
from .._support import checks
from .._support.checks import Seed
from .._support.errors import InputError, shown
from . import style, webs
from .colouring import Colouring
from .placing import places

MOST_KNOWN = 5000
MOST_LABELLED = 100  # nodes; a label that would cover another is left out
MOST_ARROWS = 400
CROWDED = 4  # edges a node, past which lines hide each other
THINNEST_DASHED = 0.7  # points
UNWEIGHTED = 4  # an edge without a weight is drawn as one so many times lighter than the heaviest
KNOWN = {"color": style.GREY}
RECOVERED = {"color": style.VERMILION, "linestyle": "--"}


def draw_predictions(
    H: nx.Graph,
    pos: Mapping[Node, Sequence[float]] | None = None,
    *,
    color: Any = None,
    max_recovered: int | None = None,
    weight: Hashable = "weight",
    seed: Seed = 0,
    ax: Axes | None = None,
) -> Axes:
    """Draw a network, with its known edges solid and its recovered ones dashed.

    The width of a line shows its weight, and pairs of weight 0 have none. To read single weights
    in a dense network, use :func:`plot_matrix`.

    Parameters
    ----------
    H : NetworkX graph
        The output of :func:`predict_edges`, or any other graph.
    pos : dict, optional
        Each node's position; by default a layout by weight, in which communities lie apart. A
        two-mode web is drawn as two rows of boxes, joined by bands as wide as the weights.
    color : str, dict or list of sets, optional
        What to colour the nodes by: a node attribute, each node's value, or communities.
    max_recovered : int, optional
        Draw only so many recovered edges: the strongest, or of missed ties the likeliest. By
        default as many as there are nodes, and at least 50.
    weight : str
        The edge attribute that holds the weight.
    seed : int or random number generator
        For the layout.
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    require_graph(H)
    has_weights = not is_unweighted(H, weight)
    settings = Settings(weight=weight, effort=False)
    observations = observe(H, settings if has_weights else settings.for_ties())
    nodes = observations.nodes
    known, recovered = (_with_weights if has_weights else _without_weights)(H, observations)
    if max_recovered is None:
        max_recovered = max(len(H), 50)
    max_recovered = checks.integer("max_recovered", max_recovered, least=0)
    largest = float(np.abs(np.r_[known.w, recovered.w]).max(initial=0)) or 1.0
    colouring = Colouring.of(color, nodes, H)
    chosen, name = _recovered_to_show(H, observations, recovered, max_recovered)
    if pos is None and observations.sides is not None and webs.fits(observations.sides):
        names = f"known ({len(known):,})", name
        colours = None if color is None else colouring
        return webs.draw_web(nodes, observations.sides, known, chosen, names, colours, ax)
    largest *= 1 if has_weights else UNWEIGHTED
    ties = Edges.summed(
        known.n, known.directed, *joined(known.pairs, recovered.pairs), np.r_[known.w, recovered.w]
    )
    xy = _positions(nodes, ties, pos, seed)

    ax = style.axes(ax, 7.5, 7)
    shown_known = min(len(known), MOST_KNOWN)
    scale = _Scale(largest, count=shown_known + min(len(recovered), max_recovered))
    strongest = _top(known, np.abs(known.w), MOST_KNOWN)
    _draw_edges(ax, xy, strongest, scale, KNOWN, fades=True)
    _draw_edges(ax, xy, chosen, scale, RECOVERED, fades=False)
    ax.scatter(
        xy[:, 0],
        xy[:, 1],
        style.node_area(len(nodes)) * (1 if color is None else 1.5),
        colouring.colours,
        edgecolors="white",
        linewidths=0.4,
        zorder=3,
    )
    ax.margins(0.08)
    ax.set_axis_off()
    keys = [style.key(f"known ({_some('strongest', strongest, known)})", **KNOWN)]
    keys += [style.key(name, **RECOVERED)] if len(recovered) else []
    keys += scale.keys(str(weight)) if has_weights else []
    style.legend_below(ax, [*keys, *colouring.keys()])
    if len(nodes) <= MOST_LABELLED:
        _label(ax, nodes, xy, np.argsort(-known.node_sums(np.abs(known.w), np.abs(known.w))))
    return ax


def _with_weights(H: nx.Graph, observations: Observations) -> tuple[Edges, Edges]:
    """The known ties and the recovered ones, which a log also has among its measured zeros."""
    known, estimated = observations.known, estimated_edges(H, observations)
    zeros = known[known.w == 0]
    missed = zeros[probabilities_of(H, observations.named(zeros.pairs)) > 0]
    weights = np.nan_to_num(estimates_of(H, observations.named(missed.pairs))[:, 0])
    pairs = joined(estimated.pairs, missed.pairs)
    recovered = Edges.summed(known.n, known.directed, *pairs, np.r_[estimated.w, weights])
    return known[known.w != 0], recovered[recovered.w != 0]


def _without_weights(H: nx.Graph, observations: Observations) -> tuple[Edges, Edges]:
    """The same, each with the weight 1."""
    known = observations.known.only(observations.marked(State.TIE))
    added = [(u, v) for u, v, data in H.edges(data=True) if PROBABILITY in data]
    return known, known.only(known.lacking(*numbered(observations.index, added, "H")))


def _top(edges: Edges, merits: np.ndarray, limit: int) -> Edges:
    return edges[np.argsort(-merits, kind="stable")[:limit]]


def _some(adjective: str, some: Edges, edges: Edges) -> str:
    if len(some) < len(edges):
        return f"{adjective} {len(some):,} of {len(edges):,}"
    return f"{len(edges):,}"


def _recovered_to_show(
    H: nx.Graph, observations: Observations, recovered: Edges, limit: int
) -> tuple[Edges, str]:
    """The edges, and their name in the legend. Missed ties are ranked by their probability."""
    chances = probabilities_of(H, observations.named(recovered.pairs))
    if np.isnan(chances).all() or not limit:
        chosen = _top(recovered, np.abs(recovered.w), limit)
        return chosen, f"recovered ({_some('strongest', chosen, recovered)})"
    chances = np.nan_to_num(chances, nan=1)
    chosen = _top(recovered, chances, limit)
    least = np.sort(chances)[-len(chosen)]
    return chosen, f"perhaps missed ({len(chosen):,} with probability ≥ {least:.2g})"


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
    ax: Axes, xy: np.ndarray, edges: Edges, scale: _Scale, look: dict[str, Any], *, fades: bool
) -> None:
    """Where lines are many, the weak ones fade, so that they do not hide the strong."""
    start = xy[edges.u]
    end = xy[edges.v]
    if fades and len(edges) > CROWDED * edges.n:
        look = look | {"alpha": 0.04 + 0.7 * style.relative(edges.w)}
    widths = np.maximum(scale.widths(edges.w), 0 if fades else THINNEST_DASHED)
    style.add_lines(ax, np.stack([start, end], axis=1), widths, **look)
    if edges.directed and 0 < len(edges) <= MOST_ARROWS:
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


def _positions(
    nodes: Sequence[Node], ties: Edges, pos: Mapping[Node, Sequence[float]] | None, seed: Seed
) -> np.ndarray:
    if pos is None:
        return places(ties, checks.generator(seed))
    if missing := [node for node in nodes if node not in pos]:
        raise InputError(f"pos must hold every node; it lacks {shown(missing[0])}.")
    return np.array([pos[node] for node in nodes], float)


def _label(ax: Axes, nodes: Sequence[Node], xy: np.ndarray, order: np.ndarray) -> None:
    ax.autoscale_view()
    taken: list[Bbox] = []
    look: dict[str, Any] = style.as_text(8) | {
        "textcoords": "offset points",
        "ha": "center",
        "annotation_clip": False,
    }
    for k in order:
        text = ax.annotate(style.label(nodes[k]), xy[k], (0, 7), color=style.INK, **look)
        if (box := text.get_window_extent()).count_overlaps(taken):
            text.remove()
        else:
            text.set_bbox({"color": "white", "alpha": 0.6, "pad": 0.3})
            taken.append(box)
