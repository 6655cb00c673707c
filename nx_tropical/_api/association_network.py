"""From sightings of groups to a network."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from .._observations.attributes import Node, is_missing
from .._observations.noted_kind import note_kind
from .._observations.pairs import IMPOSSIBLE
from .._observations.periods import Periods
from .._observations.sightings import SEEN_IN, SIGHTINGS, seen_in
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
        text ``seen_in``. Pass ``effort="effort"`` to :func:`predict_edges` or
        :func:`sample_networks`.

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
