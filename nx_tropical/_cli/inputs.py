"""The files that the command is given, as a graph and the keyword arguments that go with it."""

from __future__ import annotations

import os
from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx

from .._api.networks import contest_network
from .._io import reading
from .._io.options import SUFFIXES, Options
from .._io.request import Request, listing
from .._io.tables import side_tables
from .._observations.effort import EFFORT
from .._observations.pairs import IMPOSSIBLE
from .._observations.settings import Settings, has_written_zeros
from .._observations.surveys import ASKED
from .._support.errors import InputError, Message, Option, counted
from .flags import say
from .side_files import beside, is_series, read_and_tell, read_related, selection, with_column

READER_OPTIONS = (
    "source",
    "target",
    "directed",
    "bipartite",
    "layout",
    "header",
    "sheet",
    "decimal",
    "encoding",
    "count",
    "missing",
    "blank",
    "labels",
    "default_weight",
    "both_ways",
    "outcome",
    "group",
    "member",
    "index",
    "transpose",
    "period",
    "every",
    "present",
    "skip_rows",
    "drop",
)
FIELD_OPTIONS = ("absent", "missed", "traits", "related", "effort", "weight_kind")
OF_WEIGHTS = (
    "absent",
    "weight_kind",
    "effort",
    "default_weight",
    "method",
    "methods",
    "strategy",
    "semiring",
    "raw",
)
MOST_NEW_PAIRS = 2_000_000  # that individuals who were never observed may add as NA cells


@dataclass(frozen=True, eq=False)
class Study:
    G: nx.Graph
    settings: Settings
    never_observed: list[str]

    @property
    def keywords(self) -> dict[str, Any]:
        return {name: getattr(self.settings, name) for name in FIELD_OPTIONS}

    @property
    def absent(self) -> str | None:
        return self.settings.absent_in(self.G) or ("zero" if has_written_zeros(self.G) else None)


def input_paths(options: Namespace) -> list[Path]:
    paths = [options.file, options.nodes, options.present, getattr(options, "pairs", None)]
    paths += [with_column(text)[0] for text in options.related or ()]
    paths += [Path(x) for x in (options.effort, options.asked) if x and os.path.isfile(x)]
    return [path for path in [*paths, *lists_of_impossible(options)] if path]


def reader_options(options: Namespace) -> dict[str, Any]:
    """The flags as the keywords of the reader."""
    given = {name: getattr(options, name) for name in READER_OPTIONS}
    if options.contests and options.directed is None:
        given["directed"] = True
    has_groups = options.layout == "groups" or options.member is not None
    has_groups |= options.period is not None and options.effort == EFFORT
    lists = lists_of_impossible(options)
    is_distance = options.weight_kind == "distance"
    return given | {
        "weight": options.weight[0] if len(options.weight or ()) == 1 else options.weight,
        "effort": None if has_groups else options.effort,
        "impossible": [text for text in options.impossible or () if Path(text) not in lists]
        or None,
        "where": selection(options.where),
        "recode": _codes(options),
        "repeats": options.repeated_rows or ("min" if is_distance else None),
    }


def settings_of(options: Namespace, request: Request) -> Settings:
    return Settings(
        absent=options.absent,
        missed=options.missed,
        traits=options.traits,
        related=read_related(options),
        effort=EFFORT if options.contests else _effort(request, options),
        weight_kind=options.weight_kind,
    )


def read_study(options: Namespace) -> Study:
    if is_series(options):
        raise InputError(
            f"nx-tropical {options.command} is for one network. Choose a wave with --where."
        )
    if getattr(options, "times", None):
        raise InputError("--times goes with --wave.")
    request = Request(options.file, Options.checked(**reader_options(options)))
    G = read_and_tell(request)
    if options.contests:
        G = as_contests(G, options)
    if request.found.are_rows_counted and _is_about_ties_only(G, options):
        say("Every pair is listed once and has no weight, so the missing edges are looked for.")
        for *_, data in G.edges(data=True):
            del data["weight"]
    study = Study(G, settings_of(options, request), never_observed=[])
    if options.nodes:
        _add_individuals(study, beside(options.nodes, options))
    if options.asked:
        G.graph[ASKED] = read_asked(options, G)
    for path in lists_of_impossible(options):
        G.graph[IMPOSSIBLE] = [*G.graph.get(IMPOSSIBLE, ()), *read_pairs(path, options, G)]
    return study


def _is_about_ties_only(G: nx.Graph, options: Namespace) -> bool:
    """Counts that are all 1 have nothing to teach, unless a flag asks about weights."""
    is_asked = any(
        getattr(options, name, None) not in (None, False, "unsure") for name in OF_WEIGHTS
    )
    is_estimated = options.command in ("predict", "evaluate") and not options.contests
    return is_estimated and not is_asked and all(w == 1 for *_, w in G.edges(data="weight"))


def as_contests(wins: nx.Graph, options: Namespace) -> nx.Graph:
    for name in ("effort", "absent"):
        if getattr(options, name) is not None:
            raise InputError(Option(name), " cannot go with --contests, which counts the bouts.")
    return contest_network(wins)


def _codes(options: Namespace) -> dict[str, float] | None:
    try:
        return {code: float(weight) for code, weight in options.recode or ()} or None
    except ValueError:
        raise InputError("--recode must be CODE=WEIGHT with a number, as in 11=1.") from None


def lists_of_impossible(options: Namespace) -> list[Path]:
    """A value of --impossible is a file if it has the suffix of a table."""
    return [
        Path(text) for text in options.impossible or () if Path(text).suffix.lower() in SUFFIXES
    ]


def read_asked(options: Namespace, G: nx.Graph) -> list[str]:
    asked = [name.strip() for name in options.asked.split(",")]
    if Path(options.asked).suffix.lower() in SUFFIXES:
        request = beside(Path(options.asked), options)
        request.found.is_list = True
        asked = side_tables.read_asked(reading.read_table(request), G, request)
    if strangers := [node for node in asked if node not in G]:
        raise InputError(
            f"--asked names {listing(strangers, 5)}, which the network lacks. List one who named "
            "nobody on a row of its own, or in --nodes."
        )
    return asked


def read_pairs(path: Path, options: Namespace, G: nx.Graph) -> list[tuple[str, str]]:
    request = beside(path, options)
    return side_tables.read_pairs(reading.read_table(request), G, request)


def _effort(request: Request, options: Namespace) -> str | None:
    """The attribute that the reader has put the effort in, or else the one that the user names."""
    uses_paper = any(getattr(options, name, None) for name in ("method", "strategy", "semiring"))
    if options.effort is None and uses_paper and getattr(options, "method", None) != "ensemble":
        return None
    effort: str | None = request.found.effort_attribute or options.effort
    return effort


def _add_individuals(study: Study, request: Request) -> None:
    G = study.G
    traits = side_tables.read_nodes(reading.read_table(request), G, request)
    study.never_observed.extend(node for node in traits if node not in G)
    names = list(dict.fromkeys(name for data in traits.values() for name in data))
    matched = len(traits) - len(study.never_observed)
    report = Message(f"{request.name} has {matched:,} of the network's {counted(len(G), 'node')}")
    if study.never_observed:
        report = Message(
            report,
            f", and {len(study.never_observed):,} never observed "
            f"({listing(study.never_observed, 5)})",
        )
    if names and not study.settings.traits:
        report = Message(
            report, f"; {listing(names)} are used only if named with ", Option("traits")
        )
    say(Message(report, "."))

    sides = nx.get_node_attributes(G, "bipartite")
    G.add_nodes_from(traits.items())
    if sides:
        _put_on_sides(G, study.never_observed, sides)
    if study.never_observed and (study.absent == "unsure" or has_written_zeros(G)):
        G.graph["absent"] = "zero"  # so that an edge without a weight is an NA cell, and no tie
    if study.absent in ("zero", "unsure"):  # its pairs are NA cells, and no zeros
        if len(study.never_observed) * len(G) > MOST_NEW_PAIRS:
            raise InputError(
                f"The individuals that were never observed would add more than {MOST_NEW_PAIRS:,} "
                "pairs."
            )
        G.add_edges_from(unobserved_pairs(study))


def _put_on_sides(G: nx.Graph, new: list[str], sides: dict[Any, Any]) -> None:
    """A table's column "bipartite" has become floats, and must not replace the file's sides."""
    nx.set_node_attributes(G, sides, "bipartite")
    for node in new:
        if G.nodes[node].get("bipartite") not in (0, 1):
            raise InputError(
                f"{node!r} was never observed, so its side is unknown. Give it in a column "
                "'bipartite', as 0 or 1."
            )
        G.nodes[node]["bipartite"] = int(G.nodes[node]["bipartite"])


def unobserved_pairs(study: Study) -> list[tuple[str, str]]:
    """Every pair with an individual that was never observed."""
    G = study.G
    side = nx.get_node_attributes(G, "bipartite")
    pairs = [
        (u, v)
        for u in study.never_observed
        for v in G
        if u != v and (not side or side[u] != side[v])
    ]
    if G.is_directed():
        return list(dict.fromkeys([*pairs, *((v, u) for u, v in pairs)]))
    return list({frozenset(pair): pair for pair in pairs}.values())
