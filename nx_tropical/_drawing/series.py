"""Each individual's measure through time, with its bounds."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from datetime import date
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter

from .._api.measure_intervals import by_key, measure_intervals
from .._observations.attributes import Node
from .._observations.timeline import by_time, is_series
from .._support import checks
from .._support.errors import UnknownNode, shown
from . import style

COLOURS = (style.BLUE, style.VERMILION, style.GREEN, style.ORANGE, style.PURPLE, style.SKY)
MARKERS = "osD^v"
MOST_TICKS = 12


def plot_series(
    series: Any,
    measure: Callable[[nx.Graph], Any] | None = None,
    *,
    nodes: Iterable[Node] | None = None,
    interval: float = 0.9,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw each individual's measure through time.

    Parameters
    ----------
    series : histories, or a dict of graphs
        The draws of :func:`sample_series` give medians with bounds. One series, such as that of
        :func:`predict_series`, gives lines alone.
    measure : function, optional
        From a graph to a number for each node, or to one number. By default the strength.
    nodes : list, optional
        The individuals to colour and name. By default six, from the highest to the lowest. The
        others are faint lines.
    interval : float
        The share of the draws that lies within the bounds.
    label : str, optional
        What was measured.
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    label = label or ("strength" if measure is None else "measure")
    measure = measure or (lambda G: G.degree(weight="weight"))
    if isinstance(series, nx.Graph) or not isinstance(series, Iterable):
        raise checks.bad_argument("series", series, "a dict of graphs, or what sample_series gives")

    def of_history(history: Any) -> dict[Any, Real]:
        waves = by_time(history)
        return {
            (time, key): x
            for time, G in waves.items()
            if len(G)
            for key, x in by_key(measure(G)).items()
        }

    found: Any = measure_intervals(
        [series] if is_series(series) else series, of_history, interval=interval
    )
    return draw_trajectories(found, nodes=nodes, interval=interval, label=label, ax=ax)


def draw_trajectories(
    found: Mapping[tuple[Hashable, Any], Any],
    *,
    nodes: Iterable[Node] | None,
    interval: float,
    label: str,
    ax: Axes | None,
) -> Axes:
    """`found` has a median and two bounds for each time and node, with the times in order."""
    times = list(dict.fromkeys(time for time, _ in found))
    keys = list(dict.fromkeys(key for _, key in found))
    lines = {
        key: np.array([found.get((time, key), [np.nan] * 3) for time in times]).T for key in keys
    }
    chosen = _spread(lines) if nodes is None else list(nodes)
    for node in chosen:
        if node not in lines:
            raise UnknownNode(f"nodes holds {shown(node)}, which the measure does not give.")

    ax = style.axes(ax, 8, 4.8)
    x: Any = [time if isinstance(time, Real | date) else str(time) for time in times]
    for key in keys:
        if key not in chosen:
            ax.plot(x, lines[key][0], color=style.GREY, lw=0.6, alpha=0.3)
    handles = []
    for k, key in enumerate(chosen):
        median, low, high = lines[key]
        look: Any = {
            "color": COLOURS[k % len(COLOURS)],
            "marker": MARKERS[k % len(MARKERS)],
            "ms": 4,
        }
        ax.fill_between(x, low, high, color=look["color"], alpha=0.18, lw=0)
        ax.plot(x, median, **look)
        handles.append(style.key(style.label(key), **look))
    if len(keys) > 1:
        legend = ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        for text in legend.get_texts():
            text.set(**style.as_text(9))
    if len(x) <= MOST_TICKS and isinstance(x[0], Real):
        ax.set_xticks(x)
    if isinstance(x[0], date):
        ax.xaxis.set_major_formatter(ConciseDateFormatter(ax.xaxis.get_major_locator()))
    has_bounds = any(np.nanmax(high - low) > 0 for _, low, high in lines.values())
    ax.set(xlabel="wave", ylabel=label + f", with {100 * interval:g}% bounds" * has_bounds)
    return ax


def _spread(lines: Mapping[Any, np.ndarray]) -> list[Any]:
    ranking = sorted(lines, key=lambda key: -np.nanmean(lines[key][0]))
    places = np.linspace(0, len(ranking) - 1, min(len(ranking), len(COLOURS))).round()
    return [ranking[int(place)] for place in places]
