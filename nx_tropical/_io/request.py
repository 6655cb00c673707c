"""What the user said about a file, and what the reader has to say in return."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

from .._support import checks
from .._support.errors import InputError, Message, Option, Part, named, shown
from .cells import NULL, Whole, cell_of, value_of

#: A column by its name, or by its position from 1.
ColumnName: TypeAlias = str | int

_TABLE = "layout header decimal missing transpose where"
_PAIRS = "directed both_ways"
#: The options that each kind of input can use. The user is told about any other.
USABLE = {
    "edges": f"{_TABLE} {_PAIRS} source target weight count effort bipartite impossible blank "
    "default_weight",
    "matrix": f"{_TABLE} {_PAIRS} labels bipartite impossible blank effort",
    "groups": "layout header missing transpose where group member index labels period present",
    "text": "encoding",
    "workbook": "sheet",
    "R": "sheet encoding",
    "memory": "",
    "JSON": f"{_PAIRS} weight count missing impossible default_weight",
    "GraphML": f"{_PAIRS} weight count missing impossible default_weight",
    "GEXF": f"{_PAIRS} weight count missing impossible default_weight",
    "GML": f"{_PAIRS} weight count missing impossible default_weight",
    "Pajek": f"{_PAIRS} weight missing impossible default_weight decimal",
    "DL": f"{_PAIRS} weight missing impossible bipartite decimal",
    "Matrix Market": f"{_PAIRS} missing impossible default_weight bipartite decimal",
}
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".rds", ".rdata", ".rda")  # of files with tables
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
    "group": "groups",
    "member": "groups",
    "index": "groups",
    "period": "groups",
    "present": "groups",
}
COLUMN_OPTIONS = ("source", "target", "weight", "effort", "labels", "group", "member", "period")
SEVERAL = ("target", "group", "member")  # may be lists


@dataclass
class Request:
    """The options of :func:`read_network`, and the choices made where they were silent."""

    origin: Any  # a Path, or a table in memory
    weight: ColumnName | None = None
    source: ColumnName | None = None
    target: ColumnName | Sequence[ColumnName] | None = None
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
    effort: Any = None  # a column's name; a matrix is moved to `effort_table`
    group: ColumnName | Sequence[ColumnName] | None = None
    member: ColumnName | Sequence[ColumnName] | None = None
    index: str | None = None
    transpose: bool = False
    where: Mapping[ColumnName, Any] | None = None
    period: ColumnName | None = None
    present: Any = None
    effort_table: Any = None  # a Path, or a table in memory
    has_types: bool = False  # whether the cells were values, and no text
    row_names: Sequence[Any] | None = None  # by which the user knows the rows of such a table
    selecting: set[int] = field(default_factory=set)  # the places of the columns in `where`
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
        self._check_columns()
        self.where = _selection(self.where)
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
        if self.labels is not None:
            if self.layout == "edges":
                raise InputError(
                    named("labels"), " goes with ", Option("layout", "matrix"), " only."
                )
            self.layout = self.layout or "matrix"

    def _check_columns(self) -> None:
        if (
            isinstance(self.effort, os.PathLike)
            or checks.is_table(self.effort)
            or _is_file(self.effort)
        ):
            self.effort_table = self.effort
            self.effort = None
        for name in COLUMN_OPTIONS:
            value = getattr(self, name)
            is_list = isinstance(value, Iterable) and not isinstance(value, str)
            if is_list and name in SEVERAL:
                setattr(self, name, [*value])
            if is_list and not (name in SEVERAL and getattr(self, name)):
                raise checks.bad_argument(name, value, "the name or the position of a column")

    @property
    def name(self) -> str:
        if isinstance(self.origin, Path):
            return self.origin.name
        return "The DataFrame" if hasattr(type(self.origin), "columns") else "The array"

    @property
    def is_silent(self) -> bool:
        """Whether no option speaks for a layout."""
        return self.layout is None and self.weight is None and self.effort is None

    @property
    def is_matrix(self) -> bool:
        return self.is_silent or self.layout == "matrix"

    def beside(self, origin: Any, **options: Any) -> Request:
        """Files that come together were most likely saved by the same program."""
        return Request(origin, decimal=self.decimal, encoding=self.encoding, **options)

    def numbered(self, count: int) -> Sequence[str]:
        """Labels for rows or columns that have none: from 1 in a file, and from 0 in Python."""
        if isinstance(self.origin, Path):
            return [str(k + 1) for k in range(count)]
        return [*map(Whole, range(count))]

    def label(self, cell: Any) -> Hashable:
        """A node's label is text if it comes from a file, and otherwise keeps its type."""
        return str(cell) if isinstance(self.origin, Path) else value_of(cell)

    def note_unused(self, columns: Iterable[Any]) -> None:
        unused = [
            str(column.name)
            for column in columns
            if column.place not in self.selecting
            and (column.is_named or column.values)
            and (self.period is None or self.period not in (column.name, column.place + 1))
        ]
        if unused:
            self.say(f"columns not used: {listing(unused, most=len(unused))}")

    def say(self, *parts: Part) -> None:
        choice = Message(*parts)
        if str(choice) not in map(str, self.choices):
            self.choices.append(choice)

    def note_unusable(self, *kinds: str) -> None:
        usable = {name for kind in kinds for name in USABLE[kind].split()}
        for name in self.given:
            if name not in usable:
                self.say(
                    named(name),
                    " has no effect on such a ",
                    "file" if isinstance(self.origin, Path) else "table",
                )

    def error(self, *parts: Part, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', {self._place(line)}' if line else ''}: ", *parts)

    def _place(self, line: int) -> str:
        if self.row_names is not None:
            return f"row {shown(self.row_names[line - 1])}"
        return f"row {self.numbered(line)[-1]}" if self.has_types else f"line {line}"


def _is_file(effort: Any) -> bool:
    """Text names a column, unless it ends like a table's file."""
    return isinstance(effort, str) and Path(effort.removesuffix(".gz")).suffix.lower() in SUFFIXES


def _selection(where: Any) -> dict[ColumnName, list[str]] | None:
    if where is None:
        return None
    allowed = "a dict from columns to a value or a list of values, such as {'tank': 1}"
    if not isinstance(where, Mapping):
        raise checks.bad_argument("where", where, allowed)
    selection = {}
    for name, values in where.items():
        is_one = isinstance(values, str) or not isinstance(values, Iterable)
        cells = [*map(cell_of, [values] if is_one else values)]
        if not cells or callable(values):
            raise checks.bad_argument("where", where, allowed)
        selection[name] = ["" if cell is NULL else str(cell) for cell in cells]
    return selection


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
