"""Pajek's .net format.

NetworkX's parser passes over a weight that it cannot read, merges vertices that share a label,
and takes the edges after an empty ``*Arcs`` for arcs, so the lines are read here.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from ..._observations.settings import WRITTEN_ZEROS
from ..._support.errors import Option, named
from .. import names, numbers
from ..content import require_plausible
from ..records import Records, labelled, two_sides, with_default
from ..request import Request, listing
from ..tables.table import WHITESPACE, Row, Table, words

LINKS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")


@dataclass
class Section:
    head: Row
    line: int
    body: Table = field(default_factory=lambda: Table([], [], WHITESPACE))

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
    vertices, *sections = _sections(text, request)
    labels, first_side = _vertices(vertices, text, request)
    links = [
        link for section in sections for link in _links(section, len(labels), first_side, request)
    ]
    links = _of_one_relation(links, sections, request)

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


def _sections(text: str, request: Request) -> list[Section]:
    """The section of vertices, and then those of links."""
    sections: list[Section] = []
    for line, content in enumerate(text.split("\n"), start=1):
        row = words(content)
        if not row or row[0].startswith("%") or (row[0].lower() == "*network" and not sections):
            continue
        if row[0].startswith("*"):
            if row[0].lower() not in (LINKS if sections else ("*vertices",)):
                raise request.error(f"the section {row[0]} is not supported here.", line=line)
            sections.append(Section(row, line))
        elif sections:
            sections[-1].body.rows.append(row)
            sections[-1].body.lines.append(line)
        else:
            raise request.error(f"{content.strip()!r} is not a Pajek vertex or edge.", line=line)
    if not sections:
        raise request.error("a Pajek file must begin with *Vertices.")
    return sections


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
        raise request.error(f"more than one vertex is labelled {listing(twice)}.")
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


def _of_one_relation(links: list[Link], sections: list[Section], request: Request) -> list[Link]:
    titles = {
        section.relation: section.head[2]
        for section in sections
        if section.relation and len(section.head) > 2
    }
    relations = list(dict.fromkeys(link.relation for link in links))
    if len(relations) < 2:
        return links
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
    return [link for link in links if link.relation == relations[found % len(relations)]]
