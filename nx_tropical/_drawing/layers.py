"""A four-partition drawn in layers."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes

from .._api.results import TriFactorization
from .._models.blocks.partition import FourPartition
from .._observations.attributes import Node
from .._support import checks
from .._support.errors import counted
from . import style

MOST_LINES = 500  # between two layers; of more, the strongest are drawn
MOST_LABELS = 30  # in one layer
COLOURS = (style.BLUE, style.SKY, style.ORANGE, style.GREEN)


def draw_four_partition(
    parts: FourPartition | TriFactorization,
    *,
    path: Sequence[Node] | None = None,
    true_path: Sequence[Node] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the layers X, Y, W and Z, and the edges between neighbouring ones.

    Parameters
    ----------
    parts : FourPartition or TriFactorization
        The known edges are solid. Fitted steps that are no edges are dotted: those of latent
        layers, and those of the winning path.
    path : sequence of nodes, optional
        With a result: a pair ``(u, v)``, or ``result.path(u, v)``, whose winning path is picked
        out with its terms.
    true_path : sequence of nodes, optional
        A route through neighbouring layers to draw beside it, such as the one that was taken.
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    if not isinstance(parts, FourPartition | TriFactorization):
        raise checks.bad_argument("parts", parts, "a FourPartition or a TriFactorization")
    result = parts if isinstance(parts, TriFactorization) else None
    partition = parts.parts if isinstance(parts, TriFactorization) else parts
    sets = partition.sets
    if path is not None and (result is None or len(path) < 2):
        raise checks.bad_argument("path", path, "a pair of nodes, given with a TriFactorization")
    steps = _steps(sets, result.path(path[0], path[-1])) if result and path is not None else []
    true_steps = [] if true_path is None else _steps(sets, list(true_path))

    ax = style.axes(ax, 8, 6)
    factors = (parts.G1, parts.S, parts.G2)

    def is_edge(block: np.ndarray) -> np.ndarray:
        return ~np.isnan(block) & (block != 0)

    heights = [1 - (np.arange(len(nodes)) + 0.5) / len(nodes) for nodes in sets]
    # Between real nodes a line reads as an edge, so a step that is none is not drawn as one.
    known = [is_edge(block) for block in (partition.G1, partition.S, partition.G2)]
    is_fitted = result is not None and partition.latent
    for x, factor in enumerate(factors):
        i, j = np.nonzero(~np.isnan(factor) if is_fitted else known[x])
        sizes = (
            style.relative(factor[i, j] - factor[i, j].min(initial=np.inf))
            if is_fitted
            else style.relative((partition.G1, partition.S, partition.G2)[x][i, j])
        )
        top = np.argsort(-sizes, kind="stable")[:MOST_LINES]
        ends = [
            np.full(len(top), x),
            heights[x][i[top]],
            np.full(len(top), x + 1),
            heights[x + 1][j[top]],
        ]
        style.draw_lines(
            ax,
            np.column_stack(ends).reshape(-1, 2, 2),
            sizes[top] ** 2 / 2,
            color=style.GREY,
            alpha=0.3,
            linestyle=":" if is_fitted else "-",
        )
    text = style.as_text()
    for x, nodes in enumerate(sets):
        area = style.node_area(3 * len(nodes))
        ax.scatter(np.full(len(nodes), x), heights[x], area, COLOURS[x], zorder=3)
        for k, node in enumerate(nodes):
            if len(nodes) <= MOST_LABELS or (x, k) in steps + true_steps:
                side = -1 if x < 2 else 1
                ax.annotate(
                    style.label(node),
                    (x, heights[x][k]),
                    (7 * side, 0),
                    textcoords="offset points",
                    ha="right" if side < 0 else "left",
                    va="center",
                    zorder=5,
                    weight="bold" if (x, k) in steps else "normal",
                    bbox={"color": "white", "alpha": 0.75, "pad": 0.5},
                    **text,
                )

    shown = "fitted step, no edge" if is_fitted else "known edge"
    crowded = any((x.size if is_fitted else x.sum()) > MOST_LINES for x in known)
    keys = [
        style.key(
            f"{shown} ({'the largest only' if crowded else 'wider is larger'})",
            color=style.GREY,
            linestyle=":" if is_fitted else "-",
        )
    ]
    if steps:
        terms = [factors[x][i, j] for (x, i), (_, j) in pairwise(steps)]
        xs, ys = np.array([(x, heights[x][k]) for x, k in steps]).T
        are_edges = [known[x][i, j] for (x, i), (_, j) in pairwise(steps)]
        for k, is_real in enumerate(are_edges):
            line = "o-" if is_real else "o:"
            ax.plot(xs[k : k + 2], ys[k : k + 2], line, color=style.VERMILION, lw=2.5, zorder=4)
        look = {"color": style.VERMILION, "lw": 2.5}
        title = f"winning path; raw estimate {sum(terms):.3g}"
        keys.append(style.key(title, linestyle="-" if any(are_edges) else ":", **look))
        if any(are_edges) and not all(are_edges):
            keys.append(style.key("its fitted step, no edge", linestyle=":", **look))
        box = {"facecolor": "white", "edgecolor": style.VERMILION, "boxstyle": "round"}
        for k, term in enumerate(terms):
            ax.text(
                xs[k] + 0.5,
                ys[k : k + 2].mean(),
                f"{term:.3g}",
                ha="center",
                va="center",
                bbox=box,
                zorder=5,
            )
    if true_steps:
        xs, ys = np.array([(x, heights[x][k]) for x, k in true_steps]).T
        keys += ax.plot(xs, ys, color=style.GREEN, lw=8, alpha=0.45, zorder=2, label="true path")
    ax.set_xticks(
        range(4),
        [f"{name} ({counted(len(s), 'node')})" for name, s in zip("XYWZ", sets, strict=True)],
    )
    ax.set(xlim=(-0.6, 3.6), ylim=(-0.02, 1.02), yticks=[], xlabel="layer")
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    style.legend_below(ax, keys, 0.09)
    return ax


def _steps(sets: Sequence[Sequence[Node]], nodes: list[Node]) -> list[tuple[int, int]]:
    """The layer and the position of each node of a path, from left to right."""
    for way in (nodes, nodes[::-1]):
        for first in range(5 - len(nodes)):
            if len(way) > 1 and all(node in sets[x] for x, node in enumerate(way, first)):
                return [(x, sets[x].index(node)) for x, node in enumerate(way, first)]
    raise checks.bad_argument("true_path", nodes, "nodes of neighbouring layers, in their order")
