"""Accumulation curves of one study or several, on one axis of effort."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._api.accumulation import Accumulation
from .._api.measure_intervals import Interval
from .._support import checks
from .._support.errors import InputError
from . import style
from .colouring import PALETTE


def plot_accumulation(
    curve: Accumulation | Mapping[Any, Accumulation] | Iterable[Accumulation],
    *,
    by: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a measure against the effort: solid up to the study, and dashed beyond it.

    Parameters
    ----------
    curve : the result of :func:`accumulation_curve`, or a dict or a list of several
        Several studies share the axis, so that they can be compared at equal effort.
    by : {"events", "periods"}, optional
        The unit of effort; by default periods if every study has them.
    ax : Axes, optional

    Returns
    -------
    Axes
    """
    curves = _by_name(curve)
    have_periods = all(each.n_periods for each in curves.values())
    by = checks.choice("by", by or ("periods" if have_periods else "events"), ("events", "periods"))
    if by == "periods" and not have_periods:
        raise InputError("Not every study has periods. Read each log with period=.")
    ax = style.axes(ax, 6.5, 4.5)
    keys = []
    for (name, each), colour in zip(curves.items(), cycle(PALETTE)):
        watched = np.array([*each])
        median, low, high = np.array([*each.values()]).T
        effort = watched * (each.n_periods if by == "periods" else each.n_events)
        turn = max(int(np.sum(watched <= 1)) - 1, 0)
        ax.fill_between(effort, low, high, color=colour, alpha=0.2, linewidth=0)
        ax.plot(effort[: turn + 1], median[: turn + 1], color=colour)
        ax.plot(effort[turn:], median[turn:], color=colour, linestyle="--")
        ax.scatter(effort[watched == 1], median[watched == 1], 40, colour, zorder=3)
        keys += [style.key(style.plain(name), color=colour)] if len(curves) > 1 else []
    keys += [
        style.key("the study", color=style.INK, marker="o", linestyle=""),
        style.key("had it gone on", color=style.INK, linestyle="--"),
    ]
    ax.legend(handles=keys, frameon=False, fontsize=9)
    ax.set(xlabel=by, ylabel=style.plain(each.name), xlim=(0, None))
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _by_name(given: Any) -> dict[Any, Accumulation]:
    if isinstance(given, Accumulation):
        given = [given]
    if isinstance(given, Iterable) and not isinstance(given, Mapping):
        given = {f"study {number}": each for number, each in enumerate(given, start=1)}
    curves = dict(given) if isinstance(given, Mapping) else {}
    if not curves or not all(isinstance(each, Accumulation) for each in curves.values()):
        raise checks.bad_argument("curve", given, "what accumulation_curve returns, or several")
    if not all(isinstance(x, Interval) for each in curves.values() for x in each.values()):
        raise InputError("The measure gives a number for each node or edge; a curve needs one.")
    return curves
