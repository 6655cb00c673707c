"""Pajek's .net format, and its projects of several networks.

NetworkX's parser passes over a weight that it cannot read, merges vertices that share a label,
and takes the edges after an empty ``*Arcs`` for arcs, so the lines are read here.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..._observations.settings import WRITTEN_ZEROS
from ..._support.errors import Option, named
from .. import names, numbers
from ..content import require_plausible
from ..parts import chosen_part
from ..records import Records, labelled, two_sides, with_default
from ..request import READ_SERIES, Request, listing
from ..tables.table import WHITESPACE, Row, Table, words

LINKS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
OTHER_OBJECTS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")  # of a project
MARKS = re.compile(r'(?<!\S)\[([\d*][-\d,* ]*)\](?=[^"]*("[^"]*"[^"]*)*$)')  # as [1-3,7,9-*]
ALWAYS = [(0, math.inf)]
MOST_NODES_IN_WAVES = 2_000_000
MOST_TIMES = 5000


@dataclass
class Section:
    head: Row
    line: int
    body: Table = field(default_factory=lambda: Table([], [], WHITESPACE))
    spells: dict[int, list[tuple[int, float]]] = field(default_factory=dict)  # by line

    def at(self, time: int) -> Section:
        """With the lines that hold at a time."""
        holds = [
            any(first <= time <= last for first, last in self.spells.get(line, ALWAYS))
            for line in self.body.lines
        ]
        return replace(self, body=self.body.keeping(holds))

    @property
    def kind(self) -> str:
        return self.head[0].lower()

    @property
    def relation(self) -> str:
        """The number in a head such as ``*Arcs :2 "fights"``, or an empty text."""
        return self.head[1][1:] if len(self.head) > 1 and self.head[1].startswith(":") else ""


@dataclass(frozen=True)
class Link:
    kind: str  # of its section
    relation: str
    line: int
    source: str
    target: str
    weight: str


def read(text: str, request: Request) -> Records:
    networks = _networks(text, request)
    network = chosen_part(networks, request) if len(networks) > 1 else [*networks.values()][0]
    if any(section.spells for section in network) and request.options.repeats is None:
        raise request.error(
            "its lines have times. Keep those apart with ",
            READ_SERIES,
            ", or pool them with ",
            Option("repeated_rows", "sum", text="repeats='sum'"),
            ".",
        )
    return _records(network, text, _relation(network, request), request)


def waves(text: str, request: Request) -> dict[str, Callable[[Request], Records]]:
    """The networks of a project, or else the times of one."""
    networks = _networks(text, request)
    if len(networks) > 1 and request.options.sheet is None:
        relation = _relation([x for network in networks.values() for x in network], request)
        return {name: partial(_records, each, text, relation) for name, each in networks.items()}
    network = chosen_part(networks, request) if len(networks) > 1 else [*networks.values()][0]
    spells = [spell for section in network for own in section.spells.values() for spell in own]
    ends = [int(end) for spell in spells for end in spell if math.isfinite(end)]
    if ends and max(ends) - min(ends) >= MOST_TIMES:
        raise request.error(f"its time marks span more than the limit of {MOST_TIMES:,} waves.")
    times = range(min(ends), max(ends) + 1) if ends else ()
    n_nodes = len(times) * len(_vertices(network[0], text, request)[0]) if times else 0
    if n_nodes > MOST_NODES_IN_WAVES:
        raise request.error(
            f"its {len(times):,} waves have {n_nodes:,} nodes in all; the limit is "
            f"{MOST_NODES_IN_WAVES:,}."
        )
    relation = _relation(network, request) if times else None
    return {str(time): partial(_at_time, network, text, relation, time) for time in times}


def _at_time(
    network: list[Section], text: str, relation: str | None, time: int, request: Request
) -> Records:
    """A line holds only while both its vertices do."""
    vertices, *sections = network
    records = _records(
        [vertices, *(section.at(time) for section in sections)], text, relation, request
    )
    labels = [*records.nodes]
    away = {*vertices.body.column(0)} - {*vertices.at(time).body.column(0)}
    records.leave_out({labels[int(number) - 1] for number in away})
    return records


def _records(network: list[Section], text: str, relation: str | None, request: Request) -> Records:
    vertices, *sections = network
    labels, first_side = _vertices(vertices, text, request)
    links = [
        link for section in sections for link in _links(section, len(labels), first_side, request)
    ]
    links = [link for link in links if relation in (None, link.relation)]

    edges = [link for link in links if link.kind.startswith("*edges")]
    directed: bool | None = len(edges) < len(links) and not first_side
    if directed and edges:
        request.say("arcs and edges are mixed, so each edge is an arc both ways")
        links += [
            replace(link, source=link.target, target=link.source)
            for link in edges
            if link.source != link.target
        ]
    elif directed and all(link.kind == "*matrix" for link in links):
        cells = {(link.source, link.target) for link in links}
        directed = None if cells == {(v, u) for u, v in cells} else True  # the weights then tell

    lines = [link.line for link in links]
    weights = numbers.parse([link.weight for link in links], lines, request)
    request.report.understood_as = "Pajek"
    is_matrix = bool(links) and all(link.kind == "*matrix" for link in links)
    return Records(
        graph={WRITTEN_ZEROS: True} if is_matrix else {},
        sources=labelled([link.source for link in links], lines, labels, request),
        targets=labelled([link.target for link in links], lines, labels, request),
        weights=with_default(weights, np.array([not link.weight for link in links], bool), request),
        nodes=two_sides(labels[:first_side], labels[first_side:])
        if first_side
        else {label: {} for label in labels},
        directed=directed,
    )


def _networks(text: str, request: Request) -> dict[str, list[Section]]:
    """By name: the section of vertices, and then those of links."""
    networks: dict[str, list[Section]] = {}
    name = ""
    sections: list[Section] = []
    is_other = False
    for line, content in enumerate(text.split("\n"), start=1):
        marks = MARKS.search(content)
        row = words(content[: marks.start()] + content[marks.end() :] if marks else content)
        kind = row[0].lower() if row else "%"
        if kind == "*network":
            name, sections, is_other = " ".join(row[1:]), [], False
        elif kind in OTHER_OBJECTS:
            request.say("partitions, vectors and the like left out")
            is_other = True
        elif is_other or kind.startswith("%"):
            continue
        elif kind.startswith("*"):
            if kind not in (LINKS if sections else ("*vertices",)):
                raise request.error(f"the section {row[0]} is not supported here.", line=line)
            if not sections:
                networks[name if name and name not in networks else str(len(networks) + 1)] = (
                    sections
                )
            sections.append(Section(row, line))
        elif sections:
            sections[-1].body.rows.append(row)
            sections[-1].body.lines.append(line)
            if marks:
                sections[-1].spells[line] = _spells(marks[1])
        else:
            raise request.error(f"{content.strip()!r} is not a Pajek vertex or edge.", line=line)
    if not networks:
        raise request.error("a Pajek file must begin with *Vertices.")
    return networks


def _spells(marks: str) -> list[tuple[int, float]]:
    spans = re.findall(r"(\d{1,18}|\*)(?: *- *(\d{1,18}|\*))?", marks)
    return [
        (1 if a == "*" else int(a), math.inf if (b or a) == "*" else int(b or a)) for a, b in spans
    ]


def _vertices(section: Section, text: str, request: Request) -> tuple[list[str], int]:
    """The labels, and in a two-mode network the number of those on the first side."""
    n, first_side = (numbers.whole(cell) for cell in (*section.head[1:3], "0", "0")[:2])
    if len(section.head) < 2 or n is None or first_side is None or first_side > n:
        raise request.error(
            f"{' '.join(section.head)!r} must give the number of vertices.", line=section.line
        )
    require_plausible(n, text, request)
    labels = [str(k + 1) for k in range(n)]
    for line, row in zip(section.body.lines, section.body.rows, strict=True):
        if not (number := numbers.whole(row[0])) or number > n:
            raise request.error(f"{' '.join(row)!r} is not a Pajek vertex or edge.", line=line)
        labels[number - 1] = row[:2][-1] or row[0]
    if twice := [label for label, times in Counter(labels).items() if times > 1]:
        request.say(f"the vertices labelled {listing(twice)} are told apart by their numbers")
        repeated = {*twice}
        labels = [f"{x} ({k})" if x in repeated else x for k, x in enumerate(labels, start=1)]
    if len({*labels}) < n:
        raise request.error("the labels of its vertices cannot be told apart.")
    return labels, first_side


def _links(section: Section, n: int, first_side: int, request: Request) -> list[Link]:
    if section.kind == "*matrix":
        return _matrix(section, first_side or n, n - first_side, first_side, request)
    links = []
    for line, row in zip(section.body.lines, section.body.rows, strict=True):
        relation = section.relation
        if row[0].endswith(":") and len(row) > 1:  # a line may name its own relation
            relation = row[0][:-1]
            row = row[1:]
        if section.kind.endswith("list"):
            ends = [(target, "") for target in row[1:]]
        elif len(row) > 1:
            # A drawing option such as "c Blue" may stand where the weight would.
            is_styled = len(row) > 3 and row[2].isalpha() and len(row[2]) <= 2
            ends = [(row[1], "" if is_styled else "".join(row[2:3]))]
        else:
            raise request.error(f"{' '.join(row)!r} is not a Pajek vertex or edge.", line=line)
        links += [Link(section.kind, relation, line, row[0], *end) for end in ends]
    return links


def _matrix(
    section: Section, height: int, width: int, first_side: int, request: Request
) -> list[Link]:
    """Values run on regardless of line ends."""
    body = section.body
    cells = [(line, cell) for line, row in zip(body.lines, body.rows, strict=True) for cell in row]
    if len(cells) != height * width:
        raise request.error(
            f"a {height} × {width} matrix needs {height * width:,} values; there are "
            f"{len(cells):,}.",
            line=section.line,
        )
    return [
        Link(
            section.kind,
            section.relation,
            line,
            str(k // width + 1),
            str(first_side + k % width + 1),
            cell,
        )
        for k, (line, cell) in enumerate(cells)
        if cell.strip("0.")
    ]


def _relation(sections: list[Section], request: Request) -> str | None:
    """The number of the chosen one, if there are several at any time."""
    titles = {
        section.relation: section.head[2]
        for section in sections
        if section.relation and len(section.head) > 2
    }
    of_lines = (
        row[0][:-1] if row[0].endswith(":") else section.relation
        for section in sections
        if section.kind in LINKS
        for row in section.body.rows
    )
    if len(relations := [*dict.fromkeys(of_lines)]) < 2:
        return None
    titled = [titles.get(relation, relation or "0") for relation in relations]
    if request.weight is None:
        raise request.error(
            f"it holds the relations {listing(titled)}; choose one with ", Option("weight"), "."
        )
    found = names.find(str(request.weight), titled + relations)
    if found is None:
        raise request.error(
            named("weight"), f" must be one of {listing(titled)}; got {request.weight!r}."
        )
    return relations[found % len(relations)]
