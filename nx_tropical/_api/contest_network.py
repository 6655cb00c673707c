"""From counted wins to shares of wins."""

from __future__ import annotations

from collections.abc import Hashable

import networkx as nx
import numpy as np

from .._observations.edges import subset
from .._observations.noted_kind import note_kind
from .._observations.pairs import IMPOSSIBLE
from .._observations.reading import observe, require_graph
from .._observations.settings import WRITTEN_ZEROS, Settings
from .._observations.states import State
from .._support.errors import InputError, Option, shown
from .question import MAX_PAIRS


def contest_network(wins: nx.DiGraph, *, weight: Hashable = "weight") -> nx.DiGraph:
    """Make a network of shares of wins from one of counted wins, such as a dominance matrix.

    Parameters
    ----------
    wins : DiGraph
        The weight from A to B is how often A beat B. A non-edge is 0 wins, unless
        ``wins.graph["absent"]`` is ``"unknown"``. An edge without a weight is an unknown number.
    weight : str
        The edge attribute that holds the wins.

    Returns
    -------
    DiGraph
        Every pair has both arcs, with the ``count`` of wins, the pair's bouts as ``effort``, and
        ``weight`` = count / effort. So 5–0 is measured, and 0–0 has no weight. Pass
        ``effort="effort"`` to :func:`predict_edges` for each pair's chance of winning, and to
        :func:`sample_networks` for ranks with bounds.

    Examples
    --------
    >>> wins = nx.DiGraph([("Ada", "Bix", {"weight": 5}), ("Bix", "Cy", {"weight": 3})])
    >>> G = nxt.contest_network(wins)
    >>> G["Bix"]["Ada"], G["Ada"]["Cy"]
    ({'weight': 0.0, 'count': 0, 'effort': 5}, {'count': 0, 'effort': 0})
    >>> nxt.predict_edges(G, effort="effort", seed=0)["Ada"]["Cy"]["weight"] > 0.7
    True
    """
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
    observations = observe(wins, Settings(absent=absent, weight=weight, weight_kind="real"))
    known = observations.known
    if len(odd := known[known.w < 0]):
        u, v = next(observations.named(odd.pairs))
        raise InputError(f"Edge ({shown(u)}, {shown(v)}) has {odd.w[0]:g} wins, which is under 0.")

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


def _arc(count: float, effort: float) -> dict[str, float]:
    """A pair of which one way is unknown counts as never seen."""
    if not effort > 0:
        return {"count": 0, "effort": 0}
    return {"weight": count / effort, "count": _plain(count), "effort": _plain(effort)}


def _plain(number: float) -> float:
    return int(number) if number.is_integer() else number
