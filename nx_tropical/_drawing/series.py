"""Each individual's measure through time, with its bounds."""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Iterable, Mapping
from datetime import date
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter
from matplotlib.ticker import MaxNLocator

from .._api.measure_intervals import are_ranks, by_key, measure_intervals
from .._observations.attributes import Node
from .._observations.series import unwatched_in
from .._observations.timeline import by_time, is_series
from .._support import checks
from .._support.errors import UnknownNode, shown
from . import style

COLOURS = (style.BLUE, style.VERMILION, style.GREEN, style.ORANGE, style.PURPLE, style.SKY)
MARKERS = "osD^v"
MOST_TICKS = 12
UNWATCHED_LOOK: dict[str, Any] = {"linestyle": "--", "markerfacecolor": "white"}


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

    A wave that nobody watched, such as a forecast, has hollow markers and dashed lines. Of ranks,
    1 is on top.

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

    unwatched: set[Hashable] = set()
    waves_of_ranks: list[bool] = []

    def of_history(history: Any) -> dict[Any, Real]:
        waves = by_time(history)
        unwatched.update(unwatched_in(waves))
        measured = {time: by_key(measure(G)) for time, G in waves.items() if len(G)}
        waves_of_ranks.extend(are_ranks(np.array([*x.values()])) for x in measured.values())
        return {(time, key): x for time, own in measured.items() for key, x in own.items()}

    found: Any = measure_intervals(
        [series] if is_series(series) else series, of_history, interval=interval
    )
    label = "rank" if label == "measure" and all(waves_of_ranks) else label
    return draw_trajectories(
        found,
        nodes=nodes,
        interval=interval,
        label=label,
        unwatched=unwatched,
        is_rank=all(waves_of_ranks),
        ax=ax,
    )


def draw_trajectories(
    found: Mapping[tuple[Hashable, Any], Any],
    *,
    nodes: Iterable[Node] | None,
    interval: float,
    label: str,
    unwatched: Container[Hashable],
    is_rank: bool,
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
    is_watched = np.array([time not in unwatched for time in times])
    for key in keys:
        if key not in chosen:
            _draw_line(ax, x, lines[key][0], is_watched, color=style.GREY, lw=0.6, alpha=0.3)
    handles = []
    for k, key in enumerate(chosen):
        median, low, high = lines[key]
        look: Any = {
            "color": COLOURS[k % len(COLOURS)],
            "marker": MARKERS[k % len(MARKERS)],
            "ms": 4,
        }
        ax.fill_between(x, low, high, color=look["color"], alpha=0.18, lw=0)
        _draw_line(ax, x, median, is_watched, **look)
        handles.append(style.key(style.label(key), **look))
    handles = handles if len(keys) > 1 else []
    if not is_watched.all():
        name = "forecast" if np.all(np.diff(1 * is_watched) <= 0) else "not watched"
        handles.append(style.key(name, color=style.INK, marker="o", ms=4, **UNWATCHED_LOOK))
    if is_rank:
        ax.yaxis.set_inverted(True)
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    if handles:
        legend = ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        for text in legend.get_texts():
            text.set(**style.as_text(9))
    if len(x) <= MOST_TICKS and isinstance(x[0], Real):
        ax.set_xticks(x)
    if isinstance(x[0], date):
        ax.xaxis.set_major_formatter(ConciseDateFormatter(ax.xaxis.get_major_locator()))
    if any(np.nanmax(high - low) > 0 for _, low, high in lines.values()):
        label += f", with {100 * interval:g}% bounds"
    if isinstance(x[0], str):
        ax.set_xticks(range(len(x)), [*map(style.label, x)], **style.as_text(10))
    ax.set(xlabel="wave", ylabel=style.plain(label))
    return ax


def _draw_line(ax: Axes, x: Any, y: np.ndarray, is_watched: np.ndarray, **look: Any) -> None:
    if not is_watched.all():
        ax.plot(x, y, **look, **UNWATCHED_LOOK)
    ax.plot(x, np.where(is_watched, y, np.nan), **look)


def _spread(lines: Mapping[Any, np.ndarray]) -> list[Any]:
    ranking = sorted(lines, key=lambda key: -np.nanmean(lines[key][0]))
    places = np.linspace(0, len(ranking) - 1, min(len(ranking), len(COLOURS))).round()
    return [ranking[int(place)] for place in places]
