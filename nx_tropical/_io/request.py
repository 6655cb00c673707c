"""What the user said about a file, and what the reader has to say in return."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import TypeAlias

from .._support import checks
from .._support.errors import InputError, Message, Option, Part, named, shown

#: A column by its name, or by its position from 1.
ColumnName: TypeAlias = str | int

_TABLE = "layout header decimal missing transpose"
_PAIRS = "directed both_ways"
#: The options that each kind of input can use. The user is told about any other.
USABLE = {
    "edges": f"{_TABLE} {_PAIRS} source target weight count effort bipartite impossible blank "
    "default_weight",
    "matrix": f"{_TABLE} {_PAIRS} labels bipartite impossible blank",
    "groups": "layout header missing transpose group member index",
    "text": "encoding",
    "workbook": "sheet",
    "GraphML": f"{_PAIRS} weight count missing impossible default_weight",
    "GEXF": f"{_PAIRS} weight count missing impossible default_weight",
    "GML": f"{_PAIRS} weight count missing impossible default_weight",
    "Pajek": f"{_PAIRS} weight missing impossible default_weight decimal",
    "DL": f"{_PAIRS} weight missing impossible bipartite decimal",
    "Matrix Market": f"{_PAIRS} missing impossible default_weight bipartite decimal",
}
OPTIONS = tuple(dict.fromkeys(" ".join(USABLE.values()).split()))
FLAGS = ("directed", "bipartite", "header", "count", "transpose")
CHOICES = {
    "layout": ("edges", "matrix", "groups"),
    "decimal": (".", ","),
    "blank": ("unknown", "zero"),
    "both_ways": ("sum", "mean"),
    "index": ("sri", "hwi"),
}
#: The options that make sense for one layout of a table only, and so choose it.
LAYOUT_OF = {
    "source": "edges",
    "target": "edges",
    "count": "edges",
    "labels": "matrix",
    "group": "groups",
    "member": "groups",
    "index": "groups",
}


@dataclass
class Request:
    """The options of :func:`read_network`, and the choices made where they were silent."""

    path: Path
    weight: ColumnName | None = None
    source: ColumnName | None = None
    target: ColumnName | None = None
    directed: bool | None = None
    bipartite: bool | None = None
    layout: str | None = None
    header: bool | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    count: bool = False
    missing: Iterable[str] | None = None
    impossible: Iterable[str] | None = None
    blank: str | None = None
    labels: ColumnName | None = None
    default_weight: float | None = None
    both_ways: str | None = None
    effort: ColumnName | None = None
    group: ColumnName | Sequence[ColumnName] | None = None
    member: ColumnName | None = None
    index: str | None = None
    transpose: bool = False
    understood_as: str = ""
    effort_attribute: str | None = None  # where the reader has made rates of counts and efforts
    choices: list[Message] = field(default_factory=list)
    given: list[str] = field(init=False)  # the options that the user gave
    found: set[str] = field(default_factory=set)  # texts of `missing` and `impossible` that occur
    no_partner: set[str] = field(default_factory=set)  # those that stand in place of a node

    def __post_init__(self) -> None:
        values = {name: getattr(self, name) for name in OPTIONS}
        self.given = [
            name
            for name, value in values.items()
            if value is not None and (value is not False or name not in ("count", "transpose"))
        ]
        for name in FLAGS:
            if getattr(self, name) is not None:
                setattr(self, name, checks.flag(name, getattr(self, name)))
        for name, options in CHOICES.items():
            if getattr(self, name) is not None:
                setattr(self, name, checks.choice(name, getattr(self, name), options))
        if self.default_weight is not None:
            self.default_weight = checks.finite("default_weight", self.default_weight)
        self.missing = _texts("missing", self.missing)
        self.impossible = _texts("impossible", self.impossible)
        if both := sorted(self.missing & self.impossible):
            raise _clash(Option("missing", both), Option("impossible", both))
        if self.count and self.weight is not None:
            raise _clash(Option("count", True), Option("weight"))
        if self.both_ways is not None:
            if self.directed:
                raise _clash(Option("both_ways"), Option("directed", True))
            self.directed = False
        for name, layout in LAYOUT_OF.items():
            if getattr(self, name) is not None and getattr(self, name) is not False:
                if self.layout not in (None, layout):
                    raise InputError(named(name), " goes with ", Option("layout", layout), " only.")
                self.layout = layout

    def say(self, *parts: Part) -> None:
        choice = Message(*parts)
        if str(choice) not in map(str, self.choices):
            self.choices.append(choice)

    def note_unusable(self, *kinds: str) -> None:
        usable = {name for kind in kinds for name in USABLE[kind].split()}
        for name in self.given:
            if name not in usable:
                self.say(named(name), " has no effect on such a file")

    def error(self, *parts: Part, line: int | None = None) -> InputError:
        return InputError(f"{self.path.name}{f', line {line}' if line else ''}: ", *parts)


def _texts(name: str, values: Iterable[str] | None) -> frozenset[str]:
    texts = [values] if isinstance(values, str) or not isinstance(values, Iterable) else [*values]
    if values is None:
        return frozenset()
    if not all(isinstance(text, str | Real) for text in texts):
        raise checks.bad_argument(name, values, "a list of texts")
    return frozenset(str(text).strip() for text in texts)


def _clash(first: Option, second: Option) -> InputError:
    return InputError(first, " cannot go with ", second, ".")


def listing(items: Sequence[str] | Sequence[int], most: int = 12) -> str:
    """Names or numbers for a message."""
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(shown, items[:most])) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
