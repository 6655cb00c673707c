"""From the graphs of a series to the observations of each wave, read in one way."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np

from .._support.errors import InputError, Option, named, shown, warn
from .attributes import Node, numeric_attributes
from .edges import product_pairs, subset
from .observations import Observations
from .pairs import IMPOSSIBLE, node_pairs, numbering
from .reading import no_weights, observe
from .related import related_graphs
from .roster import with_all_present
from .settings import Settings, has_written_zeros
from .sightings import SIGHTINGS
from .states import State
from .surveys import read_asked
from .timeline import Timeline, by_time
from .traits import Trait, read_trait, trait_names

UNWATCHED = "unwatched"  # the graph attribute of a wave without a measured weight
LEAST_CIRCLE = 3  # partners in a usual wave; with fewer, two waves may lack them all by chance
MOST_ADDED_NODES = 1_000_000
MOST_NAMED = 5  # individuals, in a warning


@dataclass(frozen=True, eq=False)
class Series:
    times: tuple[Hashable, ...]
    positions: np.ndarray  # (waves,), in steps of the usual interval
    waves: tuple[Observations, ...]  # one that was not watched has no known weight
    is_seen: tuple[np.ndarray, ...]  # for each wave (nodes,): false for one that nobody watched
    departed: frozenset[Node] = frozenset()  # whose ties have all been gone for two waves or more

    @property
    def is_watched(self) -> np.ndarray:
        return np.array([len(wave.known) > 0 for wave in self.waves])


@contextmanager
def in_wave(time: Hashable) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"In the wave {time}: ", error.message) from None


def observe_series(
    graphs: Any, settings: Settings, *, times: Any = None, present: Any = None
) -> tuple[Series, list[nx.Graph]]:
    """The series, and for each wave a graph with all who are present."""
    given = by_time(graphs)
    timeline = Timeline.of(list(given), times)
    _require_room(len(timeline.times), given)
    _require_one_direction(given)
    weight = settings.weight_in(next(iter(given.values())))
    if not any(weight in numeric_attributes(G) for G in given.values()):
        raise no_weights(max(given.values(), key=nx.number_of_edges), weight)
    whole = with_all_present(given, timeline, present, weight)
    settings = replace(
        settings,
        absent=_absent(given, settings),
        weight_kind=settings.weight_kind or _stated_kind(given, settings),
        related=_as_graphs(settings.related, given, whole),
        impossible=None
        if settings.impossible is None
        else [*node_pairs(settings.impossible, IMPOSSIBLE)],
        effort=_effort(given, settings),
        allows_no_weights=True,
    )
    if settings.asked is not None:
        read_asked(nx.Graph(), numbering({x: 0 for G in whole for x in G}), settings.asked)
    waves, seen = [], []
    for time, G, traits in zip(timeline.times, whole, _traits(whole, settings), strict=True):
        with in_wave(time):
            wave = observe(G, _for_wave(settings, G))
        is_listed = np.array([node in given.get(time, ()) for node in wave.nodes], bool)
        seen.append(is_listed & (len(wave.known) > 0))
        waves.append(_with_lacking_unknown(replace(wave, traits=traits), given.get(time, ())))
    series = Series(timeline.times, timeline.positions, tuple(waves), tuple(seen))
    if not series.is_watched.any():
        raise InputError("No wave has a measured weight.")
    for G, is_watched in zip(whole, series.is_watched, strict=True):
        G.graph.pop(UNWATCHED, None)
        if not is_watched:
            G.graph[UNWATCHED] = True
    return replace(series, departed=_departures(series, given, stated=present or ())), whole


def _require_room(n_waves: int, given: Mapping[Hashable, nx.Graph]) -> None:
    """Each added wave holds the individuals of a known one."""
    n_nodes = (n_waves - len(given)) * max(map(len, given.values()))
    if n_nodes > MOST_ADDED_NODES:
        raise InputError(
            named("times"),
            f" adds {n_waves - len(given):,} waves with {n_nodes:,} nodes in all; the limit is "
            f"{MOST_ADDED_NODES:,}.",
        )


def unwatched_in(graphs: Mapping[Hashable, nx.Graph]) -> list[Hashable]:
    """The times of the waves of a result that rest on other waves alone."""
    return [time for time, G in graphs.items() if G.graph.get(UNWATCHED)]


def _departures(
    series: Series, given: Mapping[Hashable, nx.Graph], stated: Container[Node]
) -> frozenset[Node]:
    """Those that had a circle of their own, and that the last two waves list without a tie."""
    silent: dict[Node, list[Hashable]] = {}  # the times since each one's last tie
    degrees: dict[Node, list[float]] = {}
    for time, wave in zip(series.times, series.waves, strict=True):
        ties = wave.known[wave.known.w != 0].plus(wave.marked(State.TIE), 1.0)
        n_ties = ties.node_sums(np.ones(len(ties)), np.ones(len(ties)))
        has_zero = wave.known.role_sums(1.0).sum(axis=0) > 0
        if wave.unlisted != State.UNKNOWN or not (wave.meaning.is_settled or wave.has_zeros):
            has_zero |= (wave.all_pairs.partners() > wave.marks.role_sums(1.0)).any(axis=0)
        for node, degree, is_measured in zip(wave.nodes, n_ties, has_zero, strict=True):
            if node not in given.get(time, ()) or not len(ties):
                continue
            sightings = given[time].nodes[node].get(SIGHTINGS)
            if degree or sightings:
                degrees.setdefault(node, []).append(degree)
                silent.pop(node, None)
            elif node in degrees and (is_measured or sightings == 0):
                silent.setdefault(node, []).append(time)
            else:
                degrees.setdefault(node, []).append(0)
    gone = [
        node
        for node, times in silent.items()
        if len(times) > 1 and np.mean(degrees[node]) >= LEAST_CIRCLE
        if node not in stated and node in series.waves[-1].index
    ]
    if gone:
        names = ", ".join(f"{shown(node)} from {silent[node][0]} on" for node in gone[:MOST_NAMED])
        more = f", and {len(gone) - MOST_NAMED:,} more" if len(gone) > MOST_NAMED else ""
        warn(
            f"Some individuals stay in the data without a sighting or a tie: {names}{more}. A "
            "forecast takes them to have left. To say when each was there, give ",
            Option("present", text="present={individual: (first, last)}"),
            ".",
        )
    return frozenset(gone)


def _require_one_direction(graphs: Mapping[Hashable, nx.Graph]) -> None:
    kinds = {G.is_directed(): time for time, G in graphs.items() if len(G)}
    if len(kinds) > 1:
        raise InputError(
            f"The wave {kinds[True]} is directed, and {kinds[False]} is not. Make them alike with "
            "G.to_directed(), or read them together with read_series."
        )


def _absent(graphs: Mapping[Hashable, nx.Graph], settings: Settings) -> str | None:
    """What one wave says of its non-edges holds for all. The zeros of a matrix are zeros."""
    said = {settings.absent_in(G): time for time, G in graphs.items()}
    said.pop(None, None)
    if len(said) > 1:
        (first, a), (second, b), *_ = said.items()
        raise InputError(
            f"Non-edges are {first!r} in the wave {a}, and {second!r} in {b}. Choose with ",
            Option("absent"),
            ".",
        )
    return next(iter(said), "zero" if any(map(has_written_zeros, graphs.values())) else None)


def _effort(graphs: Mapping[Hashable, nx.Graph], settings: Settings) -> Hashable:
    """The attribute that holds the effort in every watched wave, or False."""
    weight = settings.weight_in(next(iter(graphs.values())))
    own = {settings.effort_in(G) for G in graphs.values() if weight in numeric_attributes(G)}
    return own.pop() or False if len(own) == 1 else False


def _stated_kind(graphs: Mapping[Hashable, nx.Graph], settings: Settings) -> str | None:
    noted = {kind.name for G in graphs.values() if (kind := settings.kind_in(G))} - {"count"}
    if len(noted) > 1:
        raise InputError(
            f"The waves state different kinds of weight, {shown(sorted(noted))}. Choose with ",
            Option("weight_kind"),
            ".",
        )
    return next(iter(noted), None)


def _as_graphs(
    related: Any, given: Mapping[Hashable, nx.Graph], whole: list[nx.Graph]
) -> dict[str, Any]:
    """Each related network as a graph that all waves share, or as an attribute with such a graph.

    That graph stands in for a wave that lacks the attribute, and holds each pair's latest value.
    """
    found: dict[str, Any] = {}
    for name, H in related_graphs(related).items():
        if isinstance(H, str):
            latest = nx.DiGraph() if whole[0].is_directed() else nx.Graph()
            latest.graph["absent"] = "unknown"
            for G in whole:
                latest.add_nodes_from(G)
                latest.add_weighted_edges_from(
                    edge for edge in G.edges(data=H) if edge[2] is not None
                )
            found[name] = (H, latest)
        elif any(H is G for G in given.values()):
            raise InputError(
                f"The related network {name!r} is one of the waves, which inform each other "
                "anyway. Leave it out of ",
                named("related"),
                ".",
            )
        else:
            found[name] = (None, H)
    return found


def _for_wave(settings: Settings, G: nx.Graph) -> Settings:
    related = {}
    for name, (attribute, H) in settings.related.items():
        is_own = attribute is not None and (attribute in numeric_attributes(G) or not H.edges)
        related[name] = attribute if is_own else H
    impossible = None
    if settings.impossible is not None:
        impossible = [(u, v) for u, v in settings.impossible if u in G and v in G]
    asked = None if settings.asked is None else [node for node in settings.asked if node in G]
    return replace(
        settings,
        related=related if len(G) else None,
        impossible=impossible,
        traits=None,
        asked=asked or None,
    )


def _traits(graphs: list[nx.Graph], settings: Settings) -> list[tuple[Trait, ...]]:
    """Read together, so that a category has one number in all waves."""
    everyone = nx.Graph()
    for k, G in enumerate(graphs):
        everyone.add_nodes_from(((node, k), data) for node, data in G.nodes(data=True))
    traits = [read_trait(everyone, tuple(everyone), name) for name in trait_names(settings.traits)]
    ends = np.cumsum([len(G) for G in graphs])
    return [
        tuple(replace(trait, values=trait.values[end - len(G) : end]) for trait in traits)
        for G, end in zip(graphs, ends, strict=True)
    ]


def _with_lacking_unknown(wave: Observations, as_given: Any) -> Observations:
    """Nobody watched an individual that a wave lacks, so its non-edges are no zeros."""
    if not len(wave.known):
        return replace(wave, unlisted=State.UNKNOWN)
    lacking = np.array(
        [k for node, k in numbering(wave.nodes).items() if node not in as_given], int
    )
    if not len(lacking) or (wave.unlisted == State.UNKNOWN and not wave.has_zeros):
        return wave
    u, v = product_pairs(lacking, np.arange(wave.known.n))
    pairs = wave.listed.lacking(np.r_[u, v], np.r_[v, u])
    return wave.marking(subset(pairs, wave.all_pairs.crossing(pairs)), State.UNKNOWN)
