"""A two-mode web as two rows of boxes that bands join."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from .._observations.attributes import Node
from .._observations.edges import Edges
from . import style
from .colouring import Colouring

MOST_NODES = 400  # on one side
BOX = 0.06  # the height of a box; the rows lie at 0 and 1
INCHES_PER_LABEL = 0.115
SWEEPS = 30
SIDE_COLOURS = (style.GREEN, style.BLUE)


def fits(sides: np.ndarray | None) -> bool:
    return sides is not None and max(sides.sum(), (~sides).sum()) <= MOST_NODES


def draw_web(
    nodes: Sequence[Node],
    sides: np.ndarray,
    known: Edges,
    recovered: Edges,
    names: tuple[str, str],
    colouring: Colouring | None,
    ax: Axes | None,
) -> Axes:
    """The first side lies below. `names` are those of the two kinds of edge, for the legend."""
    longest = max(sides.sum(), (~sides).sum())
    ax = style.axes(ax, float(np.clip(1.7 * INCHES_PER_LABEL * longest, 7, 30)), 6.5)
    sizes = np.abs(known.w)
    totals = known.node_sums(sizes, sizes)
    lower, upper = _ends(known, sides)
    lefts, widths = np.zeros((2, len(nodes)))
    ranks = _ranks(known, sides)
    # Half of a row's length is shared by weight, and the rest evenly, so each label has room.
    unit = 0.45 / (sizes.sum() or 1)
    for side in (False, True):
        row = np.flatnonzero(sides == side)
        row = row[np.argsort(ranks[row], kind="stable")]
        widths[row] = unit * totals[row]
        gap = (1 - widths[row].sum()) / len(row)
        lefts[row] = np.cumsum(widths[row] + gap) - widths[row] - gap / 2
        inches = ax.figure.bbox.width / ax.figure.dpi * ax.get_position().width
        look: dict[str, Any] = style.as_text(min(9, 68 * inches * gap + 0.5)) | {
            "rotation": 90,
            "ha": "center",
        }
        colours = SIDE_COLOURS[side] if colouring is None else [colouring.colours[k] for k in row]
        base = 1 if side else -BOX
        ax.bar(lefts[row], BOX, widths[row], base, align="edge", color=colours, ec=colours, lw=0.8)
        y, align = (1.02 + BOX, "bottom") if side else (-0.02 - BOX, "top")
        for k in row.tolist():
            ax.text(lefts[k] + widths[k] / 2, y, style.label(nodes[k]), va=align, **look)
    below = lefts[lower] + unit * _offsets(lower, lefts[upper], sizes)
    above = lefts[upper] + unit * _offsets(upper, lefts[lower], sizes)
    xs = np.c_[below, below + unit * sizes, above + unit * sizes, above]
    corners = np.stack([xs, np.broadcast_to([0, 0, 1, 1], xs.shape)], axis=2)
    ax.add_collection(PolyCollection(list(corners), color=style.GREY, alpha=0.45, linewidths=0.3))
    middles = lefts + widths / 2
    keys = [Patch(color=style.GREY, alpha=0.45, label=names[0])]
    if len(recovered):
        xs = np.column_stack([middles[end] for end in _ends(recovered, sides)])
        segments = np.stack([xs, np.broadcast_to([0, 1], xs.shape)], axis=2)
        look = {"color": style.VERMILION, "linestyle": "--"}
        style.add_lines(ax, segments, np.ones(len(xs)), **look)
        keys.append(style.key(names[1], **look))  # type: ignore[arg-type]
    ax.set(xlim=(-0.01, 1.01), ylim=(-BOX - 0.01, 1 + BOX + 0.01))
    ax.set_axis_off()
    # The legend goes under the labels of the lower row.
    depth = max(len(style.label(nodes[k])) for k in np.flatnonzero(~sides).tolist()) * 5.2 + 10
    shift = ScaledTranslation(0, -depth / 72, ax.figure.dpi_scale_trans)
    style.legend_below(ax, [*keys, *(colouring.keys() if colouring else [])], shift=shift)
    return ax


def _ends(edges: Edges, sides: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    is_turned = sides[edges.u]
    return np.where(is_turned, edges.v, edges.u), np.where(is_turned, edges.u, edges.v)


def _ranks(ties: Edges, sides: np.ndarray) -> np.ndarray:
    """(nodes,): places with few crossings. Each side moves to its partners' mean, in turn."""
    sizes = np.sqrt(np.abs(ties.w))
    totals = ties.node_sums(sizes, sizes)
    places = np.argsort(np.argsort(-totals, kind="stable")) / ties.n
    for sweep in range(SWEEPS):
        means = ties.node_sums(sizes * places[ties.v], sizes * places[ties.u])
        row = sides == sweep % 2
        means = np.where(totals > 0, means / (totals + 1e-300), 2)[row]
        places[row] = np.argsort(np.argsort(means, kind="stable")) / row.sum()
    return np.asarray(places)


def _offsets(own: np.ndarray, others: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """(edges,): where each band starts within its box, with the bands in their partners' order."""
    order = np.lexsort((others, own))
    before = np.cumsum(sizes[order]) - sizes[order]
    offsets = np.empty(len(own))
    offsets[order] = before - before[np.searchsorted(own[order], own[order])]
    return offsets
