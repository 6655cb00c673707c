"""The three factors and R as heat maps."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from .._api.results import TriFactorization
from .._models.blocks.layers import MATRICES
from .._models.blocks.partition import FourPartition
from .._support import checks
from . import style

UNKNOWN = "#D9D9D9"
MOST_TICKS = 45  # along the longer of two aligned sides


def plot_factors(
    result: TriFactorization | FourPartition, *, figure: Figure | None = None
) -> Figure:
    """Show G1, S, G2 and R as heat maps, aligned so that each shares a side with the next.

    Parameters
    ----------
    result : TriFactorization or FourPartition
        A result shows its fitted factors, and a partition the known weights. R is the known
        weights in both, with unknown entries in grey.
    figure : Figure, optional
        An empty figure to draw in.

    Returns
    -------
    Figure
    """
    if not isinstance(result, FourPartition | TriFactorization):
        raise checks.bad_argument("result", result, "a TriFactorization or a FourPartition")
    parts = result.parts if isinstance(result, TriFactorization) else result
    figure = figure or style.new_figure(9.5, 8)
    m, r1, r2, n = map(len, parts.sets)
    left = float(np.clip(r1 / n, 0.3, 1))
    top = float(np.clip(r2 / m, 0.3, 1))
    grid = figure.subplot_mosaic(
        [["S", "G2"], ["G1", "R"]], width_ratios=[left, 1], height_ratios=[top, 1]
    )
    colours = colormaps["viridis"].with_extremes(bad=UNKNOWN)
    for name, (rows, columns) in MATRICES.items():
        matrix = getattr(parts if name == "R" else result, name)
        title = f"{name}: {_meaning(result, name, 'XYWZ'[rows], 'XYWZ'[columns])}"
        if name == "S":  # turned, it shares Y with G1 below it and W with G2 beside it
            matrix, rows, columns = matrix.T, columns, rows
        ax = grid[name]
        image = ax.imshow(matrix, colours, aspect="auto", interpolation="nearest")
        bar = figure.colorbar(image, ax=ax, aspect=25 * (top if rows else 1), pad=0.03)
        bar.ax.tick_params(labelsize=8)
        bar.ax.set_visible(not np.isnan(matrix).all())
        ax.set_title(textwrap.fill(title, 60 if columns == 3 else 30), fontsize=9)
        ax.set(ylabel="XYWZ"[rows], xlabel="XYWZ"[columns])
        _name_ticks(ax.yaxis, parts.sets[rows], top if rows else 1)
        _name_ticks(ax.xaxis, parts.sets[columns], 1 if columns == 3 else left, rotation=90)
    figure.legend(
        handles=[Patch(color=UNKNOWN, label="unknown")], loc="outside lower right", frameon=False
    )
    if isinstance(result, TriFactorization):
        best = "largest" if result.semiring == "max_plus" else "least"
        figure.suptitle(
            f"The raw estimate of a cell of R is the {best} sum of three steps: one in G1, one in "
            "S and one in G2.",
            fontsize=10,
        )
    return figure


def _meaning(result: TriFactorization | FourPartition, name: str, start: str, end: str) -> str:
    """What one cell of a matrix is."""
    between = f"from a node of {start} to one of {end}"
    if name == "R" or isinstance(result, FourPartition):
        return f"the measured weight {between}"
    if result._model.recipe.is_guided:
        return f"the estimated weight of the edge {between}"
    return f"a step {between}, fitted to R alone and on no particular scale"


def _name_ticks(axis: Axis, nodes: Sequence[Any], length: float, **look: Any) -> None:
    if len(nodes) <= MOST_TICKS * length:
        axis.set_ticks(
            range(len(nodes)), [style.label(node) for node in nodes], **style.as_text(7), **look
        )
    else:
        axis.set_major_locator(MaxNLocator("auto", integer=True))
        axis.set_tick_params(labelsize=8)
        axis.set_label_text(f"{axis.get_label_text()} (position)")
