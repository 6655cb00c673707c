"""How sure a measure of the network is."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._observations.effort import TRUE_RATES
from .._observations.reading import require_graph
from .._observations.timeline import by_time, is_series
from .._support import checks
from .._support.errors import InputError, Option, shown, warn


class _Bounds(NamedTuple):
    median: float
    low: float
    high: float


class Interval(_Bounds):
    """A measure's median over the networks, and its bounds. It unpacks as these three."""

    level: float | None = None  # the share of the networks that lie between the bounds
    is_rank: bool = False  # whether the measure ranked the nodes from 1 on


def measure_intervals(
    networks: Iterable[Any], measure: Callable[[Any], Any], *, interval: float = 0.9
) -> Interval | dict[Hashable, Interval]:
    """The median and bounds of a measure over plausible networks.

    The bounds are for this network's own value: they hold the doubt in its weights. They do not
    hold the chance in which individuals were studied, so they are no test of a difference between
    kinds of individual; :func:`regress_nodes` is. Nor do they hold a bias in the records. Measures
    that rest on a few extreme weights, or that count edges, are covered less well than sums are.

    Parameters
    ----------
    networks : iterable of graphs
        Usually from :func:`sample_networks`. They are measured one at a time. The histories of
        :func:`sample_series` do too, and `measure` then takes a dict of graphs.
    measure : function
        Takes a graph and gives a number, or a number for each node or each edge, as NetworkX's
        centralities and ``G.degree`` do. An edge that a draw lacks counts as 0 there. Draws on
        which a number is NaN are left out, with a warning. Most NetworkX functions ignore weights
        unless they are told ``weight="weight"``, so you are warned if the measure never changes.
    interval : float
        The share of the networks that lies between the bounds.

    Returns
    -------
    named tuple, or dict of them by node or by edge
        With the fields ``median``, ``low`` and ``high``. They are whole if the measure always is.

    See Also
    --------
    plot_intervals : A picture of the result.

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> draws = nxt.sample_networks(G, absent="unsure", seed=0)
    >>> strength = nxt.measure_intervals(draws, lambda H: H.degree(weight="weight"))
    >>> G.degree(0, weight="weight") <= strength[0].low < strength[0].high
    True
    """
    interval = checks.fraction("interval", interval)
    if not callable(measure):
        raise checks.bad_argument("measure", measure, "a function that takes a graph")
    if checks.is_table(networks):
        require_graph(networks)
    if isinstance(networks, nx.Graph) or not isinstance(networks, Iterable):
        raise checks.bad_argument(
            "networks", networks, "an iterable of graphs, as sample_networks gives"
        )
    intervals, is_blind = intervals_over(networks, measure, interval)
    if is_blind:
        warn(
            "The measure is the same on all networks, although they differ, so its bounds have no "
            "width. It may ignore the weights: most NetworkX functions need weight='weight'."
        )
    return intervals


def intervals_over(
    networks: Iterable[Any], measure: Callable[[Any], Any], interval: float
) -> tuple[Interval | dict[Hashable, Interval], bool]:
    """The intervals, and whether the measure stayed the same on networks that differ."""
    columns: dict[Hashable, int] = {}
    rows: list[np.ndarray] = []
    first = None
    differ = False
    for H in networks:
        found, of_edges = _keyed_as_before(by_key(measure(H)), H, columns)
        if not rows and isinstance(H, nx.Graph) and H.graph.get(TRUE_RATES):
            _require_weighted(measure, H)
        if rows and not of_edges and (odd := found.keys() ^ columns.keys()):
            raise InputError(
                "measure must give the same keys for every network; only some have "
                f"{shown(next(iter(odd)))}."
            )
        places = [columns.setdefault(key, len(columns)) for key in found]
        rows.append(np.zeros(len(columns)))
        rows[-1][places] = list(found.values())
        is_varied = len(rows) > 1 and not np.array_equal(rows[0], rows[-1])
        if not (differ := differ or is_varied) and (isinstance(H, nx.Graph) or is_series(H)):
            edges = [
                *map(_edges_with_numbers, [H] if isinstance(H, nx.Graph) else by_time(H).values())
            ]
            first = edges if first is None else first
            differ = edges != first
    if not rows:
        raise InputError("networks is empty. Draws can be used only once; keep them with list().")
    values = np.array([np.pad(row, (0, len(columns) - len(row))) for row in rows])
    table = _quantiles(values, interval, list(columns))
    intervals = {key: Interval(*row) for key, row in zip(columns, table, strict=True)}
    is_rank = all(map(are_ranks, values))
    for bounds in intervals.values():
        bounds.level = interval
        bounds.is_rank = is_rank
    is_blind = bool(differ and (values == values[0]).all())
    return intervals[_WHOLE] if list(columns) == [_WHOLE] else intervals, is_blind


def _require_weighted(measure: Callable[[Any], Any], H: nx.Graph) -> None:
    """Refuse a measure that sees the edges and not their weights."""

    def is_same_on(other: nx.Graph) -> bool:
        try:
            return bool(by_key(measure(other)) == found)
        except (nx.NetworkXException, ArithmeticError, LookupError, ValueError):
            return False

    found = by_key(measure(H))
    shuffled, rng = H.copy(), np.random.default_rng(0)
    for *_, data in shuffled.edges(data=True):
        data.update({k: x * 10 ** rng.uniform(-6, 6) for k, x in data.items() if type(x) is float})
    if is_same_on(shuffled) and not is_same_on(nx.create_empty_copy(H)):
        raise InputError(
            "The measure ignores the weights, and in draws of true rates every watched pair is a "
            "faint edge. Give it weight='weight', or draw what a study would record, as with ",
            Option("watched", 2),
            ".",
        )


def _edges_with_numbers(H: nx.Graph) -> list[tuple[Any, Any, list[Real]]]:
    """Other attributes, such as arrays, may refuse to be compared."""
    return [
        (u, v, [x for x in data.values() if isinstance(x, Real)])
        for u, v, data in H.edges(data=True)
    ]


def _keyed_as_before(
    found: Mapping[Any, Real], H: nx.Graph, earlier: Mapping[Any, int]
) -> tuple[Mapping[Any, Real], bool]:
    """The numbers, and whether they are of edges. An undirected edge keeps its first spelling."""

    def is_pair(key: Any) -> bool:
        return (
            isinstance(key, tuple) and len(key) == 2 and key not in H and all(x in H for x in key)
        )

    if is_series(H) or not all(map(is_pair, found or earlier)):
        return found, False
    if H.is_directed():
        return found, True
    return {
        key[::-1]
        if key not in earlier and key[::-1] in earlier and key[::-1] not in found
        else key: x
        for key, x in found.items()
    }, True


def _quantiles(values: np.ndarray, interval: float, keys: list[Hashable]) -> list[list[float]]:
    """For each column of (networks, keys), the median and the bounds."""
    tail = (1 - interval) / 2
    # Interpolating between infinite values, such as distances, would give NaN.
    method: Any = "nearest" if np.isinf(values).any() else "weibull"
    failed = np.isnan(values)
    if failed.any():
        key = keys[failed.sum(axis=0).argmax()]
        whose = "" if key is _WHOLE else f" for some keys, most often for {shown(key)},"
        warn(
            f"The measure is NaN{whose} on {failed.any(axis=1).sum():,} of the {len(values):,} "
            "networks. The bounds are those of the other networks."
        )
    quantile: Any = np.nanquantile if failed.any() else np.quantile
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # where all are NaN
        median, low, high = quantile(values, [0.5, tail, 1 - tail], axis=0, method=method)
    if np.all((values == np.round(values)) | failed):  # as ranks and degrees are
        median, low, high = np.round(median), np.floor(low + 1e-9), np.ceil(high - 1e-9)
    return list(np.column_stack([median, low, high]).tolist())


def are_ranks(values: np.ndarray) -> bool:
    """Whether each is 1 more than the number of smaller ones."""
    ranks = 1 + np.searchsorted(np.sort(values), values)
    return bool(np.array_equal(values, ranks) and values.max() > 1)


_WHOLE = object()  # the key of a measure of the whole network


def by_key(value: Any) -> Mapping[Hashable, Real]:
    if isinstance(value, Real | np.bool_):
        return {_WHOLE: value}  # type: ignore[dict-item]
    try:
        items: list[Any] = list(dict(value).items() if hasattr(value, "keys") else value)
        # H.edges(data="weight") and NetworkX's link predictions give (u, v, number).
        found = dict((item[:2], item[2]) if len(item) == 3 else item for item in items)
    except (TypeError, ValueError):
        found = {None: None}
    if not all(isinstance(number, Real | np.bool_) for number in found.values()):
        raise InputError(
            f"measure must give a number, or one for each node or edge; it gave {shown(value)}."
        )
    return found
