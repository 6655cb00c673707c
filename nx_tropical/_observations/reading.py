"""From a graph to observations."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from .._support import checks
from .._support.errors import InputError, Message, Option, named, shown, warn
from .attributes import Node, edge_table, is_missing, numeric_attributes
from .copies import has_parallels, with_counted_parallels
from .edges import Edges, Pairs, joined, pair_keys, subset
from .effort import EFFORT, pooled_rates, read_effort
from .held_out import read_held_out
from .kinds import NotedKind, WeightKind, contradictions, definition
from .logs import read_log
from .observations import Observations
from .pairs import IMPOSSIBLE, numbering, read_impossible, require_own_labels
from .provenance import PROBABILITY
from .related import read_related, related_graphs, require_no_copy, with_shared_gaps
from .settings import Meaning, Settings, has_written_zeros
from .sightings import read_groups, read_sightings
from .states import NON_EDGES, State, decide, with_state
from .surveys import are_unasked, read_asked, require_asked_ends, unasked_pairs
from .traits import read_trait, trait_names
from .triangles import look_like_distances

THE_GRAPH = Option("G", text="G")
UNSAID = Settings(effort=False)


def observe(
    G: nx.Graph, settings: Settings = UNSAID, *, order: Sequence[Node] | None = None
) -> Observations:
    """Check a graph and number its nodes, in the given order if it has the same nodes."""
    require_graph(G)
    weight = settings.weight_in(G)
    is_bare = settings.allows_unweighted and is_unweighted(G, weight)
    if is_bare and not settings.is_about_ties:
        return _of_bare_edges(G, settings, order)
    G = with_counted_parallels(G, weight)
    if order is not None:
        _require_nodes(G, order)
    nodes = tuple(G if order is None else order)
    index = numbering(nodes)
    _warn_of_lookalikes(index)

    table = edge_table(G, index, weight)
    if settings.estimates_are_gaps:
        table["estimate"] &= table["doubted"]
    impossible = read_impossible(G, index, settings.impossible, settings.earlier.impossible)
    is_possible = _are_possible(table, impossible, nodes, G.is_directed())
    is_known = ~np.isnan(table["w"]) & is_possible
    needs_weights = weight not in (None, "weight") or not settings.is_about_ties
    if not is_known.any() and needs_weights and not settings.allows_no_weights:
        raise no_weights(G, weight)
    effort_name = settings.effort_in(G)
    by_shortest = _counts_by_shortest(G, settings, table[is_known], effort_name)
    known, effort = _measured(G, table, nodes, is_known, effort_name, by_shortest=by_shortest)
    is_known &= ~table["unwatched"]

    others = table[~is_known & is_possible]
    if not by_shortest:
        _require_whole_sums(others, known, nodes)
    asked = _asked(G, index, settings)
    absent = settings.absent_for(G, has_gaps=not others["estimate"].all())
    if asked is not None and absent == "unknown":
        absent = "zero"
    if absent == "unsure" and len(known) and not known.w.any():
        raise InputError(
            Option("absent", "unsure"), " learns from the known ties, and every weight is 0."
        )
    lists_zeros = not known.w.all()
    is_about_ties = absent == "unsure" or settings.is_about_ties
    has_zeros = absent == "zero" or lists_zeros or (is_about_ties and has_written_zeros(G))
    if asked is not None:  # a tie that was named without a weight is a tie all the same
        has_zeros = lists_zeros or has_written_zeros(G)
    related = related_graphs(settings.related)
    marks = decide(others, known, impossible, absent=absent, has_zeros=has_zeros)
    sides = _sides(G, nodes, table["u"][is_possible], table["v"][is_possible])
    if asked is not None:
        known, effort, marks = _surveyed(known, effort, marks, asked, sides, nodes)
    apart = marks[marks.w == State.IMPOSSIBLE]
    meaning = Meaning(
        weight=weight,
        effort=effort_name,
        absent=absent,
        absent_is_stated=settings.absent_in(G) is not None,
        fills_by_default=settings.earlier.fills_by_default,
        missed=settings.missed_share,
        watched=settings.watched,
        asked=None if asked is None else tuple(compress(nodes, asked)),
        stated_kind=_stated_kind(
            settings.kind_in(G), known, nodes, absent=absent, has_effort=effort is not None
        ),
        by_shortest=by_shortest,
        impossible=tuple((nodes[u], nodes[v]) for u, v in zip(*apart.pairs, strict=True)),
    )
    filled = others[others["estimate"] & ~others["doubted"]]
    observations = Observations(
        nodes=nodes,
        meaning=meaning,
        known=known,
        marks=marks,
        unlisted=NON_EDGES[absent],
        sides=sides,
        effort=effort,
        groups=None if effort is None else read_groups(G, nodes, known, effort),
        log=read_log(G, index, known, effort),
        asked=asked,
        overwritten=subset((table["u"], table["v"]), table["overwritten"] & is_possible),
        requested=joined(read_held_out(G, index), (filled["u"], filled["v"])),
        has_written_zeros=has_written_zeros(G),
        loops=tuple(index[node] for node in nx.nodes_with_selfloops(G)),
        sightings=read_sightings(G, nodes),
        has_unread_effort=effort_name is None
        and settings.effort is None
        and not settings.earlier.is_ensemble
        and any(EFFORT in data for *_, data in G.edges(data=True)),
        is_unweighted=is_bare,
        given_kind=WeightKind("amount", least=0.0) if is_bare else None,
        traits=tuple(read_trait(G, nodes, name) for name in trait_names(settings.traits)),
        related=tuple(
            read_related(H, name, G, index, weight, sides) for name, H in related.items()
        ),
    )
    if IMPOSSIBLE in G.graph and observations.n_unlisted:
        require_own_labels(G)
    for network in observations.related:
        require_no_copy(network, known)
    if related and (absent == "unknown" or not observations.n_unlisted):
        each = (with_shared_gaps(x, related[x.name], known) for x in observations.related)
        observations = replace(observations, related=tuple(each))
    if meaning.stated_kind == "share" and absent == "zero" and len(known):
        _require_decided_zeros(observations)
    return observations


def _asked(G: nx.Graph, index: Mapping[Node, int], settings: Settings) -> np.ndarray | None:
    earlier = settings.earlier
    given = earlier.asked if settings.asked is None else settings.asked
    asked = read_asked(G, index, given)
    is_other = asked is not None and {*compress(index, asked)} != {*(earlier.asked or ())}
    if earlier.is_ensemble and is_other:
        raise InputError(
            named("asked"), " must be as when result was fitted. Give it to tropical_ensemble."
        )
    if asked is not None and settings.absent == "unknown" and not settings.is_about_ties:
        raise InputError(
            named("asked"),
            " says that the other non-edges are zeros, so it cannot go with ",
            Option("absent", "unknown"),
            ".",
        )
    return asked


def _surveyed(
    known: Edges,
    effort: np.ndarray | None,
    marks: Edges,
    asked: np.ndarray,
    sides: np.ndarray | None,
    nodes: Sequence[Node],
) -> tuple[Edges, np.ndarray | None, Edges]:
    """With the unasked pairs unknown, also where a table has a 0 for them."""
    # Among weights, an edge without one is how a table marks a pair that nobody measured.
    ties = known[known.w != 0] if len(known) else marks[marks.w == State.TIE]
    require_asked_ends(asked, ties.pairs, nodes, known.directed)
    kept = ~are_unasked(asked, known.pairs, known.directed)
    apart = marks[marks.w == State.IMPOSSIBLE]
    unasked = apart.lacking(*unasked_pairs(asked, sides, known.directed))
    efforts = None if effort is None else effort[kept]
    return known[kept], efforts, with_state(marks, unasked, State.UNKNOWN)


def is_unweighted(G: nx.Graph, weight: Hashable) -> bool:
    """Whether only the edges count. A number under another name may be meant as the weight."""
    if weight != "weight":
        return weight is None
    if not G.edges or not all(is_missing(w) for *_, w in G.edges(data="weight")):
        return False
    return not has_parallels(G) and set(numeric_attributes(G)) <= {PROBABILITY}


def _of_bare_edges(G: nx.Graph, settings: Settings, order: Sequence[Node] | None) -> Observations:
    """The observations of a graph without weights, in which every edge is a tie."""
    if settings.watched is not None:
        raise InputError("Another length of watch needs counts of events, and no edge has a count.")
    given = {name: getattr(settings, name) for name in ("weight_kind", "effort")}
    for name, value in (given | {"absent": settings.absent not in (None, "unsure")}).items():
        if value:
            raise about_weights(name)
    found = observe(G, replace(settings.for_ties(), effort=False), order=order)
    is_stated = settings.absent_in(G) == "unsure"
    meaning = replace(found.meaning, absent_is_stated=is_stated)
    if is_stated:
        return replace(found, meaning=replace(meaning, absent="unsure"), unlisted=State.UNSURE)
    return replace(found, meaning=meaning)


def about_weights(name: str) -> InputError:
    return InputError(
        named(name), " is about weights, and no edge of ", THE_GRAPH, " has a known weight."
    )


def _require_decided_zeros(observations: Observations) -> None:
    """A share of 0 that is no edge must face a share of 1."""
    known = observations.known
    n_lost = np.sum((observations.listed.find(known.v, known.u) < 0) & np.isclose(known.w, 1))
    if n_lost < observations.n_unlisted:
        raise InputError(
            "With ",
            Option("absent", "zero"),
            f", {observations.n_unlisted - n_lost:,} non-edges are shares of 0 whose reverse is "
            "not 1. If those pairs never met, say ",
            Option("absent", "unknown"),
            ".",
        )


def _require_whole_sums(others: np.ndarray, known: Edges, nodes: Sequence[Node]) -> None:
    """A sum of parallel edges, one of which is unknown, is no measurement."""
    unknown = others[~others["estimate"] & ~others["unwatched"]]
    if len(partial := unknown[known.find(unknown["u"], unknown["v"]) >= 0]):
        u, v = (shown(nodes[partial[0][end]]) for end in "uv")
        raise InputError(
            f"Of the parallel edges ({u}, {v}), some have a weight and some have none, so their "
            "sum is unknown. Give each a weight, or keep one edge without a weight to have it "
            "estimated."
        )


def _counts_by_shortest(
    G: nx.Graph, settings: Settings, rows: np.ndarray, effort: Hashable | None
) -> bool:
    """Two roads between two places are not twice as long as one."""
    if settings.by_shortest or settings.earlier.by_shortest:
        return True
    if (stated := settings.kind_in(G)) is not None:
        return stated.name == "distance"
    if not G.is_multigraph() or effort is not None or settings.earlier.is_ensemble:
        return False
    return look_like_distances(
        Edges.shortest(len(G), G.is_directed(), rows["u"], rows["v"], rows["w"])
    )


def _measured(
    G: nx.Graph,
    table: np.ndarray,
    nodes: tuple[Node, ...],
    is_known: np.ndarray,
    effort: Hashable | None,
    *,
    by_shortest: bool,
) -> tuple[Edges, np.ndarray | None]:
    """The known weights, and the effort behind each. Records without effort are marked."""
    if effort is None or not is_known.any():
        rows = table[is_known]
        pooled = Edges.shortest if by_shortest else Edges.summed
        return pooled(len(nodes), G.is_directed(), rows["u"], rows["v"], rows["w"]), None
    efforts = read_effort(G, table, nodes, effort)
    table["unwatched"] = efforts == 0
    # A table may list 0 for a pair that nobody watched, but any other weight was meant.
    is_meant = (table["w"] != 0) | table["overwritten"]
    if len(dropped := table[is_known & table["unwatched"] & is_meant]):
        u, v, w = dropped[0][["u", "v", "w"]]
        more = f", as do {len(dropped) - 1:,} more edges" if len(dropped) > 1 else ""
        raise InputError(
            f"Edge ({shown(nodes[u])}, {shown(nodes[v])}) has the weight {w:g} but {effort} 0"
            f"{more}. If that is a measurement, set its {shown(effort)} too. If the pair was never "
            "watched, remove the weight."
        )
    is_known = is_known & (efforts > 0)
    if not is_known.any():
        raise InputError(f"Every known weight has {effort} 0, so nothing was observed.")
    return pooled_rates(len(nodes), G.is_directed(), table[is_known], efforts[is_known])


def _stated_kind(
    noted: NotedKind | None, known: Edges, nodes: tuple[Node, ...], *, absent: str, has_effort: bool
) -> str | None:
    """The kind that was stated, if the weights can be of it."""
    if noted is None:
        return None
    if noted.name == "count" and has_effort:  # the counts are weight × effort
        return None
    if noted.name == "count" and not noted.is_users and _were_rescaled(known):
        return None
    subject = Option("weight_kind", noted.name)
    if has_effort and noted.name in ("rating", "distance"):
        problem = Message("With ", named("effort"), " a weight is a rate, and not ", subject, ".")
    elif noted.name == "share" and not known.directed:
        problem = Message(subject, " is for a digraph, with an arc for each way of a pair.")
    elif noted.name in ("share", "distance") and absent == "unsure":
        problem = Message(subject, " cannot go with ", Option("absent", "unsure"), ".")
    elif len(odd := known[contradictions(noted.name, known)]):
        edge = f"Edge ({shown(nodes[odd.u[0]])}, {shown(nodes[odd.v[0]])})"
        problem = Message(
            f"{edge} has the weight {odd.w[0]:g}, but with ",
            subject,
            f" weights are {definition(noted.name)}.",
        )
    else:
        return noted.name
    if noted.is_users:
        raise InputError(problem)
    warn(problem, " So their kind is guessed anew.")
    return None


def _were_rescaled(counts: Edges) -> bool:
    if contradictions("count", counts).any():
        return True
    return len(counts) >= 10 and bool(np.gcd.reduce(counts.w.astype(np.int64)) > 1)


def _are_possible(
    table: np.ndarray, impossible: Pairs, nodes: Sequence[Node], directed: bool
) -> np.ndarray:
    """Which records are not of impossible pairs. Those may be listed, but not as ties."""
    keys = pair_keys(len(nodes), directed, table["u"], table["v"])
    is_impossible = np.isin(keys, pair_keys(len(nodes), directed, *impossible))
    if len(met := table[is_impossible & (np.abs(table["w"]) > 0)]):
        u, v, w = met[0][["u", "v", "w"]]
        raise InputError(
            f"Edge ({shown(nodes[u])}, {shown(nodes[v])}) has the weight {w:g}, but ",
            named("impossible"),
            " says that the two could not meet.",
        )
    return ~is_impossible


def require_graph(G: Any) -> None:
    waves = G.values() if isinstance(G, Mapping) else G if isinstance(G, list | tuple) else ()
    if any(isinstance(H, nx.Graph) for H in waves):
        raise InputError(
            "G must be one graph. For a series, call predict_series or sample_series; "
            "measure_intervals and plot_series take those draws. For any other job, give one wave "
            "at a time, as in {time: job(G) for time, G in series.items()}, and another wave as "
            "related={'before': earlier} if it should help."
        )
    if not isinstance(G, nx.Graph):
        raise InputError(
            f"G must be a NetworkX graph; got a {type(G).__name__}.{checks.on_reading(G)}"
        )


def _warn_of_lookalikes(index: Mapping[Node, int]) -> None:
    for node in index:
        if isinstance(node, Real) and str(node) in index:
            warn(
                f"The network has both {shown(node)} and {str(node)!r}, which are different nodes. "
                "If they are one individual, merge them with nx.relabel_nodes(G, str)."
            )
            return


def _require_nodes(G: nx.Graph, nodes: Sequence[Node]) -> None:
    expected = set(nodes)
    if odd := [node for node in nodes if node not in G] or [n for n in G if n not in expected]:
        owner = "G" if odd[0] in G else "the result"
        raise InputError(
            f"result must come from a graph with the nodes of G; only {owner} has {shown(odd[0])}."
        )


def no_weights(G: nx.Graph, weight: Hashable) -> InputError:
    others = ", ".join(repr(name) for name in numeric_attributes(G) if name != weight)
    advice: list[str | Option]
    if others:
        advice = [
            f"Its numeric edge attributes are {others}; choose one with ",
            Option("weight"),
            ". To find missing edges without weights, use ",
            Option("links", text="predict_links(G)"),
            ".",
        ]
    else:
        advice = ["It has no other numeric edge attribute." if G.edges else "It has no edges."]
    return InputError(
        "No edge between two nodes of ", THE_GRAPH, f" has a known {weight!r}. ", *advice
    )


def _sides(G: nx.Graph, nodes: Sequence[Node], u: np.ndarray, v: np.ndarray) -> np.ndarray | None:
    """The two sides that the `bipartite` attribute gives, unless an edge contradicts it."""
    labels = nx.get_node_attributes(G, "bipartite")
    names = sorted({str(label) for label in labels.values()})
    if len(labels) < len(nodes) or len(names) != 2:
        return None
    sides = np.array([str(labels[node]) == names[1] for node in nodes])
    return sides if (sides[u] != sides[v]).all() else None
