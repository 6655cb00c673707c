"""One reading of a file: the user's options, the layout that was found, and the report."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from .._support.errors import InputError, Message, Option, Part, named, shown
from .cells import Whole, cells_of, value_of
from .options import USABLE, ColumnName, Options

READ_SERIES = Option("wave", text="read_series")
MOST_ODD_LINES = 3
MOST_UNUSED = 8  # columns that the report names
AS_THEY_STAND = Option("missing", [])
Value = TypeVar("Value")


@dataclass
class Found:
    """What the file shows of its own layout. The first fields stand in for options left unsaid."""

    layout: str | None = None
    header: bool | None = None
    directed: bool | None = None
    bipartite: bool | None = None
    source: ColumnName | None = None
    target: ColumnName | Sequence[ColumnName] | None = None
    weight: ColumnName | None = None
    default_weight: float | None = None
    decimal: str | None = None
    missing: set[str] = field(default_factory=set)  # more texts that mean no partner
    are_rows_counted: bool = False  # for want of a column of weights
    is_list: bool = False  # of names, in which a space separates nothing
    has_types: bool = False  # whether the cells were values, and no text
    row_names: Sequence[Any] | None = None  # by which the user knows the rows of such a table
    index: Any = ()  # of numbers; labels if the rows are nodes, and else of no use
    weight_kind: str | None = None
    orders: dict[str, list[str]] = field(default_factory=dict)  # that typed columns state, by name
    aliases: dict[Any, ColumnName] = field(default_factory=dict)  # of columns labelled by no text
    selecting: set[int] = field(default_factory=set)  # the places of the columns that choose rows
    no_partner: set[str] = field(default_factory=set)  # texts of `missing` in place of a node
    effort_attribute: str | None = None  # where the reader has made rates of counts and efforts


@dataclass
class Report:
    """What the reader has to say."""

    understood_as: str = ""
    choices: list[Message] = field(default_factory=list)
    both_ways: str | None = None  # how the two ways of a pair were merged, if they were
    seen: set[str] = field(default_factory=set)  # texts of `missing` and `impossible` that occur


@dataclass(frozen=True, eq=False)
class Request:
    """Its properties give the user's word, and only without that what was found."""

    origin: Any  # a Path, or a table in memory
    options: Options = field(default_factory=Options)
    found: Found = field(default_factory=Found)
    report: Report = field(default_factory=Report)

    @property
    def layout(self) -> str | None:
        return _first(self.options.layout, self.found.layout)

    @property
    def header(self) -> bool | None:
        return _first(self.options.header, self.found.header)

    @property
    def directed(self) -> bool | None:
        return _first(self.options.directed, self.found.directed)

    @property
    def bipartite(self) -> bool | None:
        return _first(self.options.bipartite, self.found.bipartite)

    @property
    def source(self) -> ColumnName | None:
        return _first(self.options.source, self.found.source)

    @property
    def target(self) -> ColumnName | Sequence[ColumnName] | None:
        return _first(self.options.target, self.found.target)

    @property
    def weight(self) -> ColumnName | None:
        return _first(self.options.weight, self.found.weight)

    @property
    def default_weight(self) -> float | None:
        return _first(self.options.default_weight, self.found.default_weight)

    @property
    def decimal(self) -> str | None:
        return _first(self.options.decimal, self.found.decimal)

    @property
    def missing(self) -> frozenset[str]:
        return self.options.missing | self.found.missing

    @property
    def is_literal(self) -> bool:
        """Whether every label and number is to be taken as it stands."""
        return "missing" in self.options.given and not self.options.missing

    @property
    def name(self) -> str:
        if isinstance(self.origin, Path):
            return self.origin.name
        if isinstance(self.origin, Mapping | list | tuple):
            return "The series"
        return "The DataFrame" if hasattr(type(self.origin), "columns") else "The array"

    @property
    def is_silent(self) -> bool:
        """Whether no option speaks for a layout."""
        return (
            self.layout is None
            and self.weight is None
            and self.options.effort is None
            and self.options.period is None
        )

    @property
    def is_matrix(self) -> bool:
        return self.is_silent or self.layout == "matrix"

    def beside(self, origin: Any, **options: Any) -> Request:
        """Files that come together were most likely saved by the same program."""
        shared = {"decimal": self.options.decimal, "encoding": self.options.encoding}
        return Request(origin, Options.checked(**shared, **options))

    def numbered(self, count: int) -> Sequence[str]:
        """Labels for rows or columns that have none: from 1 in a file, and from 0 in Python."""
        if isinstance(self.origin, Path):
            return [str(k + 1) for k in range(count)]
        return [*map(Whole, range(count))]

    def unlabelled(self, side: str, count: int) -> Sequence[str]:
        """The same for the "row" or "column" side of a matrix, which an index may label."""
        index = self.found.index
        is_indexed = (side == "column") == self.options.transpose and len(index) == count
        return cells_of(index) if is_indexed else self.numbered(count)

    def label(self, cell: Any) -> Hashable:
        """A node's label is text if it comes from a file, and otherwise keeps its type."""
        return str(cell) if isinstance(self.origin, Path) else value_of(cell)

    def note_unused(self, columns: Iterable[Any]) -> None:
        period = self.found.aliases.get(self.options.period, self.options.period)
        unused = [
            str(column.name)
            for column in columns
            if column.place not in self.found.selecting
            and (column.is_named or column.values)
            and period not in (column.name, column.place + 1)
        ]
        if unused:
            self.say(f"columns not used: {listing(unused, most=MOST_UNUSED)}")

    def say(self, *parts: Part) -> None:
        choice = Message(*parts)
        if str(choice) not in map(str, self.report.choices):
            self.report.choices.append(choice)

    def note_unusable(self, *kinds: str, excused: Iterable[str] = ()) -> None:
        usable = {name for kind in kinds for name in USABLE[kind].split()} | {*excused}
        for name in self.options.given:
            if name not in usable:
                self.say(
                    named(name),
                    " has no effect on such a ",
                    "file" if isinstance(self.origin, Path) else "table",
                )

    def error(self, *parts: Part, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', {self._place(line)}' if line else ''}: ", *parts)

    def _place(self, line: int) -> str:
        if self.found.row_names is not None:
            return f"row {shown(self.found.row_names[line - 1])}"
        return f"row {self.numbered(line)[-1]}" if self.found.has_types else f"line {line}"


def _first(said: Value, found: Value) -> Value:
    return found if said is None else said


def on_odd_lines(lines: Sequence[int]) -> tuple[Part, ...]:
    """Advice to end an error with, if no more than a few lines are its cause."""
    if not 0 < len(lines) <= MOST_ODD_LINES or not all(lines):
        return ()
    which = "that line is" if len(lines) == 1 else f"the lines {listing(lines)} are"
    return f" If {which} no part of the table, say ", Option("skip_rows", [*lines]), "."


def listing(items: Sequence[str] | Sequence[int], most: int = 12) -> str:
    """Names or numbers for a message."""
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(shown, items[:most])) + rest
