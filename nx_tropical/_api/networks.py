"""Networks from records of the field: sightings of groups, and counted wins."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from .._observations.attributes import Node, is_missing
from .._observations.edges import Edges, subset
from .._observations.kinds import SHARE_ROUNDING, note_kind, noted_kind
from .._observations.pairs import IMPOSSIBLE
from .._observations.periods import Periods
from .._observations.reading import observe, require_graph
from .._observations.series import in_wave
from .._observations.settings import WRITTEN_ZEROS, Settings
from .._observations.sightings import SEEN_IN, SIGHTINGS, seen_in
from .._observations.states import State
from .._observations.timeline import by_time, is_series
from .._support import checks
from .._support.errors import InputError, Option, shown
from .question import MAX_PAIRS

INDICES = ("sri", "hwi")


def association_network(
    groups: Iterable[Iterable[Node]],
    *,
    index: str = "sri",
    periods: Iterable[Hashable] | None = None,
    present: Mapping[Node, tuple[Any, Any]] | None = None,
) -> nx.Graph:
    """Make a network from the groups in which individuals were seen.

    Parameters
    ----------
    groups : iterable of iterables
        Each group holds the individuals that were seen together once. An individual seen alone
        is a group of one, and counts towards its effort. For a table of groups, call
        :func:`read_network` instead.
    index : {"sri", "hwi"}
        The simple ratio index is the groups with both individuals over the groups with either.
        The half-weight index is those with both over the mean of their numbers of sightings.
    periods : iterable, optional
        The sampling period of each group, such as its date. Periods are then counted in place of
        groups: those in which two individuals shared a group, and those in which each was seen.
    present : dict, optional
        For some individuals, their first and last period; None leaves an end open. A pair counts
        only the periods in which both were present. Without any, it could not meet.

    Returns
    -------
    Graph
        Every pair is an edge with ``count``, ``effort`` and ``weight`` = count / effort, also if
        it was never seen together. Pairs that could not meet are in ``G.graph["impossible"]``
        instead. Each node has its number of ``sightings``, and the numbers of its groups as the
        text ``seen_in``. :func:`predict_edges` and
        :func:`sample_networks` allow for that effort.

    Examples
    --------
    >>> G = nxt.association_network([["Ada", "Bix"], ["Ada", "Bix", "Cy"], ["Ada"], ["Bix"]])
    >>> G["Ada"]["Bix"]
    {'weight': 0.5, 'count': 2, 'effort': 4}
    """
    index = checks.choice("index", index, INDICES)
    if present is not None and periods is None:
        raise InputError(
            Option("present"), " needs the ", Option("periods", text="periods"), " too."
        )
    numbers, members = _membership(groups)
    nodes = list(numbers)
    u, v = np.triu_indices(len(nodes), 1)
    if periods is None:
        counts = (members.T @ members).toarray()
        sightings = counts.diagonal()
        seen_both = counts
        total = sightings[:, None] + sightings
        could_meet = np.ones(len(u), bool)
        texts = seen_in(members, None)
    else:
        sampling = Periods.of(periods, present, members, numbers)
        counts = sampling.together()
        sightings, seen_both, total = sampling.sightings()
        could_meet = sampling.could_meet()[u, v]
        texts = seen_in(sampling.members, sampling.numbers)
    efforts = total - seen_both if index == "sri" else total / 2

    G = nx.Graph()
    note_kind(G, "proportion", "weight")
    G.add_nodes_from(
        (node, {SIGHTINGS: seen, SEEN_IN: text})
        for node, seen, text in zip(nodes, sightings.tolist(), texts, strict=True)
    )
    columns = (array[could_meet].tolist() for array in (u, v, counts[u, v], efforts[u, v]))
    G.add_edges_from(
        (nodes[a], nodes[b], _edge(count, effort))
        for a, b, count, effort in zip(*columns, strict=True)
    )
    if not could_meet.all():
        apart = zip(u[~could_meet].tolist(), v[~could_meet].tolist(), strict=True)
        G.graph[IMPOSSIBLE] = [(nodes[a], nodes[b]) for a, b in apart]
    return G


def _edge(count: int, effort: float) -> dict[str, float]:
    """A pair of which neither was seen has no weight."""
    return ({"weight": count / effort} if effort else {}) | {"count": count, "effort": effort}


def _membership(groups: Any) -> tuple[dict[Node, int], sparse.csr_array]:
    """Each individual's number, and a matrix of groups by individuals."""
    if checks.is_table(groups) and not isinstance(groups, np.ndarray):
        raise _table_given()
    if not _is_collection(groups):
        raise checks.bad_argument(
            "groups", groups, "an iterable of groups, such as a list of lists"
        )
    numbers: dict[Node, int] = {}
    members: list[int] = []
    starts = [0]
    sizes = set()
    for group in groups:
        if not _is_collection(group):
            raise checks.bad_argument("Each group", group, "a list of individuals")
        # A set's order changes from run to run, and the order of the nodes would follow it.
        individuals = sorted(group, key=repr) if isinstance(group, set | frozenset) else group
        listed = [_number(individual, numbers) for individual in individuals]
        sizes.add(len(listed))
        members += {*listed}
        starts.append(len(members))
    if not numbers:
        raise InputError("groups holds no individual.")
    # In rows of 0 and 1, or of counts, the same few numbers come back within each row.
    is_rectangle = len(sizes) == 1 and all(isinstance(name, int | float) for name in numbers)
    if is_rectangle and 0 in numbers and len(members) < 0.75 * max(sizes) * (len(starts) - 1):
        raise _table_given()
    shape = (len(starts) - 1, len(numbers))
    return numbers, sparse.csr_array(
        (np.ones(len(members), np.int64), members, starts), shape=shape
    )


def _table_given() -> InputError:
    return InputError(
        "groups must list the members of each group, and this is a table. Read a table of groups "
        "by individuals with read_network(table, layout='groups'), or a log with "
        "read_network(table, group=…, member=…)."
    )


def _is_collection(value: Any) -> bool:
    """Text would be taken letter by letter, and a dict or a table by its keys."""
    is_frame = hasattr(value, "columns")
    return isinstance(value, Iterable) and not (
        is_frame or isinstance(value, str | bytes | Mapping)
    )


def _number(individual: Any, numbers: dict[Node, int]) -> int:
    if isinstance(individual, np.generic):
        individual = individual.item()
    try:
        return numbers[individual]
    except TypeError:
        raise InputError(
            f"{shown(individual)} cannot be an individual, since it is not hashable."
        ) from None
    except KeyError:
        if is_missing(individual) or isinstance(individual, bool):
            raise InputError(
                f"A group holds {shown(individual)}, which is no individual. Each group must list "
                "the names of its members."
            ) from None
    if len(numbers) * (len(numbers) + 1) // 2 > MAX_PAIRS:
        raise InputError(
            f"There are more than {len(numbers):,} individuals, and so more than the limit of "
            f"{MAX_PAIRS:,} pairs. Leave out the individuals that were seen least."
        )
    return numbers.setdefault(individual, len(numbers))


def contest_network(wins: Any, *, weight: Hashable = "weight") -> Any:
    """Make a network of shares of wins from one of counted wins, such as a dominance matrix.

    Parameters
    ----------
    wins : DiGraph, or a dict or list of them
        The weight from A to B is how often A beat B. A non-edge is 0 wins, unless
        ``wins.graph["absent"]`` is ``"unknown"``. An edge without a weight is an unknown number.
    weight : str
        The edge attribute that holds the wins.

    Returns
    -------
    DiGraph, or for a series a dict of them
        Every pair has both arcs, with the ``count`` of wins, the pair's bouts as ``effort``, and
        ``weight`` = count / effort. So 5–0 is measured, and 0–0 has no weight.
        :func:`predict_edges` then gives each pair's chance of winning, and :func:`sample_networks`
        ranks with bounds.

    Examples
    --------
    >>> wins = nx.DiGraph([("Ada", "Bix", {"weight": 5}), ("Bix", "Cy", {"weight": 3})])
    >>> G = nxt.contest_network(wins)
    >>> G["Bix"]["Ada"], G["Ada"]["Cy"]
    ({'weight': 0.0, 'count': 0, 'effort': 5}, {'count': 0, 'effort': 0})
    >>> nxt.predict_edges(G, seed=0)["Ada"]["Cy"]["weight"] > 0.7
    True
    """
    if not is_series(wins):
        return _shares_of_wins(wins, weight)
    series = {}
    for time, wave in by_time(wins).items():
        with in_wave(time):
            series[time] = _shares_of_wins(wave, weight) if wave.edges else nx.DiGraph(wave)
    return series


def _shares_of_wins(wins: nx.DiGraph, weight: Hashable) -> nx.DiGraph:
    require_graph(wins)
    if not wins.is_directed():
        raise InputError(
            "Wins run from the winner to the loser, and this network is undirected. Read its file "
            "with ",
            Option("directed", True),
            ".",
        )
    if len(wins) * (len(wins) - 1) > MAX_PAIRS:
        raise InputError(
            f"{len(wins):,} individuals have more than the limit of {MAX_PAIRS:,} arcs. Leave out "
            "those with the fewest bouts."
        )
    absent = "unknown" if wins.graph.get("absent") == "unknown" else "zero"
    observations = observe(
        wins, Settings(absent=absent, weight=weight, weight_kind="real", effort=False)
    )
    known = observations.known
    if len(odd := known[known.w < 0]):
        u, v = next(observations.named(odd.pairs))
        raise InputError(f"Edge ({shown(u)}, {shown(v)}) has {odd.w[0]:g} wins, which is under 0.")

    _require_no_shares(wins, known, weight)

    arcs = observations.all_pairs.pairs()
    arcs = subset(arcs, observations.states((arcs[1], arcs[0])) != State.IMPOSSIBLE)
    arcs = known.distinct(*arcs)
    is_counted = observations.states(arcs) == State.MEASURED
    won = np.where(is_counted, np.nan_to_num(known.weights_of(*arcs)), np.nan)
    bouts = won + won[known.only(arcs).find(arcs[1], arcs[0])]

    G = nx.DiGraph()
    G.graph.update({k: x for k, x in wins.graph.items() if k not in ("absent", WRITTEN_ZEROS)})
    if apart := observations.meaning.impossible:
        G.graph[IMPOSSIBLE] = list(dict.fromkeys([*apart, *((v, u) for u, v in apart)]))
    note_kind(G, "share", "weight")
    G.add_nodes_from(wins.nodes(data=True))
    rows = zip(observations.named(arcs), won.tolist(), bouts.tolist(), strict=True)
    for (u, v), count, effort in rows:
        others = {} if wins.is_multigraph() else wins.get_edge_data(u, v, {})
        others = {k: x for k, x in others.items() if k not in (weight, "weight")}
        G.add_edges_from([(u, v, others | _arc(count, effort))])
    return G


def _require_no_shares(wins: nx.DiGraph, known: Edges, weight: Hashable) -> None:
    """One bout for each pair also adds up to 1, but then each side has 0, a half or 1."""
    noted = noted_kind(wins, weight)
    are_fractions = not np.allclose(2 * known.w, np.round(2 * known.w))
    totals = known.w + np.nan_to_num(known.weights_of(known.v, known.u))
    add_up = np.allclose(totals, 1, rtol=0, atol=SHARE_ROUNDING)
    if (noted is not None and noted.name == "share") or (are_fractions and add_up):
        raise InputError(
            "The weights are shares of wins already, and not counted wins. Use the network as it "
            "is, or name the attribute that holds the counts with ",
            Option("weight"),
            ".",
        )


def _arc(count: float, effort: float) -> dict[str, float]:
    """A pair of which one way is unknown counts as never seen."""
    if not effort > 0:
        return {"count": 0, "effort": 0}
    return {"weight": count / effort, "count": _plain(count), "effort": _plain(effort)}


def _plain(number: float) -> float:
    return int(number) if number.is_integer() else number
