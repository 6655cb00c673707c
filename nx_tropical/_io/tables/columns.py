"""A table's columns under their names, and what each column's values say about it."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

from ..._support.errors import InputError, Part, named, shown
from .. import names
from ..numbers import is_missing, is_number, is_whole, mostly_numbers, on_second_header, whole
from ..options import ColumnName
from ..request import Request, listing
from .table import Table

PROFILE_ROWS = 3000  # from which a column is judged, spread evenly over the table
MOST_SHOWN = 12  # columns in a message
LEAST_TICK = 5
YEARS = range(1900, 2050)
DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?([-/.])\d\d?\1\d\d(\d\d)?|\d\d?[- ][a-z]{3}[- ]\d\d(\d\d)?",
    re.I,
)
MOMENT = re.compile(rf"(?:{DATE.pattern})([ t].*)?|\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?", re.I)
# Seconds or milliseconds since 1970, from 1990 to 2036; or a date such as 20200501.
STAMP = re.compile(r"([6-9]\d{8}|1\d{9}|20\d{8})(\d{3})?(\.\d+)?|(19|20)\d\d[01]\d[0-3]\d")


@dataclass(frozen=True, eq=False)
class Column:
    place: int
    name: str  # "column 3" where the table gives none
    is_named: bool
    sample: list[str]  # of its cells, from the same rows for every column

    @cached_property
    def values(self) -> list[str]:
        return [cell for cell in self.sample if not is_missing(cell)]

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.values)

    @cached_property
    def is_numeric(self) -> bool:
        return mostly_numbers(self.values)

    @cached_property
    def has_fractions(self) -> bool:
        return self.is_numeric and any(is_number(x) and not is_whole(x) for x in self.distinct)

    @cached_property
    def holds_moments(self) -> bool:
        return bool(self.values) and all(map(MOMENT.fullmatch, self.distinct))

    @cached_property
    def holds_stamps(self) -> bool:
        return bool(self.values) and all(map(STAMP.fullmatch, self.distinct))

    @property
    def is_time(self) -> bool:
        return self.holds_moments or (self.is_named and names.is_time(self.name))

    @property
    def is_circumstance(self) -> bool:
        return self.is_named and names.is_circumstance(self.name)

    @cached_property
    def rises(self) -> bool:
        """Whether it holds numbers that never fall, as the times of a log do."""
        try:
            numbers = [float(cell) for cell in self.values]
        except ValueError:
            return False
        return len(self.distinct) > 2 and all(a <= b for a, b in pairwise(numbers))

    @property
    def ticks(self) -> bool:
        """Whether it rises by multiples of one interval, as a sensor's times do."""
        steps = [whole(cell) or 0 for cell in self.distinct]
        return self.rises and math.gcd(*(step - steps[0] for step in steps)) >= LEAST_TICK

    @property
    def holds_years(self) -> bool:
        return len(self.distinct) > 1 and all(whole(cell) in YEARS for cell in self.distinct)

    def overlap(self, other: Column) -> float:
        """From 0 to 1: how far two columns hold the same values, though not in the same row."""
        same_row = sum(a == b != "" for a, b in zip(self.sample, other.sample, strict=True))
        if self.has_fractions or other.has_fractions or same_row > 0.25 * len(self.sample):
            return 0.0
        return len(self.distinct & other.distinct) / max(len(self.distinct | other.distinct), 1)

    def __str__(self) -> str:
        examples = ", ".join(cell[:20] for cell in list(dict.fromkeys(self.values))[:3])
        return f"{shown(self.name) if self.is_named else self.place + 1} ({examples or 'empty'})"

    @property
    def as_option(self) -> ColumnName:
        return self.name if self.is_named else self.place + 1


@dataclass(frozen=True, eq=False)
class Columns:
    """A table's rows below its header. A column of R's or pandas' row names is not listed."""

    body: Table
    listed: list[Column]
    width: int
    header_row: Table | None = None  # as the file has it, if it names a column

    @classmethod
    def of(cls, header: Sequence[str | None], body: Table) -> Columns:
        """In `header`, "" is a column without a name and None one of row names."""
        sample = body[:: len(body.rows) // PROFILE_ROWS + 1]
        listed = [
            Column(
                place=k,
                name=name or f"column {k + 1}",
                is_named=bool(name),
                sample=sample.column(k),
            )
            for k, name in enumerate(header)
            if name is not None
        ]
        return cls(body, listed, len(header))

    def under_header(self, rows: Table) -> Table:
        """A table of some of the body's rows, which can be read anew."""
        above = self.header_row or rows[:0]
        return Table(above.rows + rows.rows, above.lines + rows.lines, rows.delimiter)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.listed]

    @property
    def are_ours(self) -> bool:
        """Whether the header is that of :func:`write_network`, whose labels need no second look."""
        names = self.names
        return names[names[:1] == ["wave"] :][:3] == ["source", "target", "weight"]

    def labels(self, column: Column) -> list[str]:
        return self.body.labels(self.body.column(column.place))

    def chosen(self, option: str, value: ColumnName, request: Request) -> Column:
        """The column that an option names, or gives the position of.

        Where columns are labelled with numbers, a number in an option is a label, as in pandas.
        """
        if isinstance(value, Hashable) and not isinstance(value, str):
            value = request.found.aliases.get(value, value)
        if isinstance(value, str) and (found := names.find(value, self.names)) is not None:
            return self.listed[found]
        if (position := whole(str(value))) and position <= self.width:
            at = (column for column in self.listed if column.place == position - 1)
            return next(at, None) or Columns.of([""], self.body).listed[0]
        allowed = f"one of {listing([*map(str, self.names)], 30)}, or a position from 1"
        raise request.error(named(option), f" must be {allowed}; got {shown(value)}.")

    def all_chosen(self, option: str, value: Any, request: Request) -> list[Column]:
        """For an option that may name several columns, or none."""
        if value is None:
            return []
        values = value if isinstance(value, list) else [value]
        if len(values) == 1 and "," in str(values[0]) and values[0] not in self.names:
            values = [name.strip() for name in str(values[0]).split(",")]  # as typed in a command
        chosen = [self.chosen(option, name, request) for name in values]
        if len({column.place for column in chosen}) < len(chosen):
            raise request.error(named(option), " names a column twice.")
        return chosen

    def names_in(self, several: Sequence[Column], request: Request) -> list[list[str]]:
        """The labels in each row. Rows differ in their number, so a blank or NA is nobody."""
        rows = [*zip(*map(self.labels, several), strict=True)]
        request.report.seen.add("NA")
        return [[label for label in row if label not in ("", "NA")] for row in rows]

    def refusal(self, request: Request, *parts: Part) -> InputError:
        """An error that ends with a look at the columns."""
        look = ", ".join(map(str, self.listed[:MOST_SHOWN]))
        n_more = len(self.listed) - MOST_SHOWN
        more = f" and {n_more:,} more" if n_more > 0 else ""
        advice = on_second_header(self.body.lines[0]) if self._has_second_header else ()
        return request.error(*parts, *advice, f" The columns are {look}{more}.")

    @property
    def _has_second_header(self) -> bool:
        """Whether the first row holds text where all others hold numbers."""
        tops = [column.sample[0] for column in self.listed if mostly_numbers(column.sample[1:])]
        return any(not is_number(top) and not is_missing(top) for top in tops)
