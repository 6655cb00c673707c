"""What the pictures share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Colormap, LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._support import checks

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#8C8C8C"
INK = "#222222"
SKEW = 8  # the largest weight over the mean, past which a scale shows square roots
LONGEST_LABEL = 70  # characters; enough for a species with its authority
# Tried in turn for a script that the default font lacks.
WIDE_FONTS = (
    "Noto Sans CJK JP",
    "Noto Sans",
    "Arial Unicode MS",
    "Microsoft YaHei",
    "Nirmala UI",
    "Hiragino Sans",
    "WenQuanYi Zen Hei",
    "Droid Sans Fallback",
    "Unifont",
)


def new_figure(width: float, height: float) -> Figure:
    from matplotlib import pyplot  # it picks a backend, which a caller with an Axes needs not

    return pyplot.figure(figsize=(width, height), layout="constrained")


def axes(ax: Axes | None, width: float = 6.5, height: float = 5) -> Axes:
    if ax is not None and not isinstance(ax, Axes):
        raise checks.bad_argument("ax", ax, "one Matplotlib Axes")
    return ax or new_figure(width, height).subplots()


def label(node: Any) -> str:
    text = str(node)
    return text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…"


def plain(name: Any) -> str:
    """A label for a legend or an axis, in which a dollar sign starts no formula."""
    return label(name).replace("$", r"\$")


def as_text(size: float = 8) -> dict[str, Any]:
    """Text properties under which a label is shown as it is, be it `$x$` or in another script."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    family = [*rcParams["font.family"], *(name for name in WIDE_FONTS if name in installed)]
    return {"parse_math": False, "usetex": False, "family": family, "size": size}


def draw_lines(ax: Axes, segments: np.ndarray, sizes: np.ndarray, **style: Any) -> None:
    """Lines whose width shows `sizes`, from 0 to 1."""
    add_lines(ax, segments, (0.4 + 2.6 * sizes) * min(1, 0.35 + _alpha(len(segments))), **style)


def add_lines(ax: Axes, segments: np.ndarray, widths: np.ndarray, **style: Any) -> None:
    style = {"alpha": _alpha(len(segments))} | style
    ax.add_collection(LineCollection(list(segments), linewidths=widths, **style))


def _alpha(count: int) -> float:
    """Lines fade as they grow many."""
    return float(np.clip(14 / np.sqrt(count + 1), 0.08, 0.85))


def relative(weights: np.ndarray) -> np.ndarray:
    """Sizes of weights from 0 to 1."""
    return np.abs(weights) / (np.abs(weights).max(initial=0) or 1)


def ramp(*colours: str) -> Colormap:
    """A colour scale through these colours, on which NaN is transparent."""
    return LinearSegmentedColormap.from_list("ramp", colours)


def key(text: str, **style: Any) -> Line2D:
    return Line2D([], [], label=text, **style)


def legend_below(ax: Axes, keys: Sequence[Any], drop: float = 0.0, shift: Any = None) -> None:
    ax.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=(0.5, -drop),
        bbox_transform=ax.transAxes if shift is None else ax.transAxes + shift,
        ncols=2 if len(keys) < 5 else 3,
        frameon=False,
        fontsize=9,
    )


def node_area(count: int) -> float:
    return float(np.clip(2500 / count, 4, 90))
