"""What the user said about a file. It is checked once, and never changed."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

from .._support import checks
from .._support.errors import InputError, Option, named
from .cells import NULL, cell_of

#: A column by its name, or by its position from 1.
ColumnName: TypeAlias = str | int

_TABLE = "layout header decimal missing transpose where skip_rows drop"
_PAIRS = "directed both_ways repeats recode"
#: The options that each kind of input can use. The user is told about any other.
USABLE = {
    "edges": f"{_TABLE} {_PAIRS} source target weight count effort bipartite impossible blank "
    "default_weight period present outcome",
    "matrix": f"{_TABLE} {_PAIRS} labels bipartite impossible blank effort",
    "groups": "layout header missing transpose where skip_rows drop group member index labels "
    "period present",
    "text": "encoding",
    "workbook": "sheet",
    "R": "sheet encoding",
    "memory": "",
    "arrays": "sheet",
    "PHYLIP": f"{_PAIRS} missing impossible decimal",
    "JSON": f"{_PAIRS} weight count missing impossible default_weight",
    "GraphML": f"{_PAIRS} weight count missing impossible default_weight",
    "GEXF": f"{_PAIRS} weight count missing impossible default_weight",
    "GML": f"{_PAIRS} weight count missing impossible default_weight",
    "Pajek": f"{_PAIRS} weight missing impossible default_weight decimal sheet",
    "DL": f"{_PAIRS} weight missing impossible bipartite decimal",
    "Matrix Market": f"{_PAIRS} missing impossible default_weight bipartite decimal",
}
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".rds", ".rdata", ".rda", ".mat", ".npz")  # of tables
OPTIONS = tuple(dict.fromkeys(" ".join(USABLE.values()).split()))
FLAGS = ("directed", "bipartite", "header", "count", "transpose")
CHOICES = {
    "layout": ("edges", "matrix", "groups"),
    "decimal": (".", ","),
    "blank": ("unknown", "zero"),
    "both_ways": ("sum", "mean"),
    "repeats": ("sum", "mean", "min", "max"),
    "index": ("sri", "hwi"),
    "every": ("year", "month", "week", "day"),
}
#: The options that make sense for one layout of a table only, and so choose it.
LAYOUT_OF = {
    "source": "edges",
    "target": "edges",
    "count": "edges",
    "outcome": "edges",
    "group": "groups",
    "member": "groups",
    "index": "groups",
}
COLUMN_OPTIONS = (
    "source",
    "target",
    "weight",
    "effort",
    "outcome",
    "labels",
    "group",
    "member",
    "period",
    "wave",
)
SAMPLING = ("period", "present")  # for groups, and for logs of interactions
SEVERAL = ("outcome", "target", "group", "member")  # may be lists


@dataclass(frozen=True)
class Options:
    """Those of :func:`read_network`, with what follows from them for certain."""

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
    missing: frozenset[str] = frozenset()
    impossible: frozenset[str] = frozenset()
    blank: str | None = None
    labels: ColumnName | None = None
    default_weight: float | None = None
    both_ways: str | None = None
    repeats: str | None = None
    outcome: ColumnName | None = None
    effort: Any = None  # a column's name; a matrix is moved to `effort_table`
    group: ColumnName | Sequence[ColumnName] | None = None
    member: ColumnName | Sequence[ColumnName] | None = None
    index: str | None = None
    transpose: bool = False
    where: Mapping[ColumnName, list[str]] | None = None
    period: ColumnName | None = None
    present: Any = None
    effort_table: Any = None  # a Path, a table in memory, or a dict by individual
    skip_rows: frozenset[int] = frozenset()
    drop: frozenset[str] = frozenset()
    recode: Mapping[str, float] = field(default_factory=dict)
    wave: ColumnName | None = None  # of read_series, as is the next
    every: str | None = None
    given: tuple[str, ...] = ()  # the names of those that the user gave

    @classmethod
    def checked(cls, **values: Any) -> Options:
        values = {
            name: value
            for name, value in values.items()
            if value is not None and (value is not False or name not in ("count", "transpose"))
        }
        given = tuple(name for name in OPTIONS if name in values)
        for name in values.keys() & FLAGS:
            values[name] = checks.flag(name, values[name])
        for name in values.keys() & CHOICES:
            values[name] = checks.choice(name, values[name], CHOICES[name])
        if "default_weight" in values:
            values["default_weight"] = checks.finite("default_weight", values["default_weight"])
        if is_by_individual(values.get("effort")):
            values["effort_table"] = dict(values.pop("effort").items())
        elif _is_table(values.get("effort")):
            values["effort_table"] = values.pop("effort")
        for name in values.keys() & COLUMN_OPTIONS:
            values[name] = _columns(name, values[name])
        values["where"] = _selection(values.get("where"))
        for name in ("missing", "impossible", "drop"):
            values[name] = _texts(name, values.get(name))
        values["skip_rows"] = _line_numbers(values.get("skip_rows", ()))
        values["recode"] = _codes(values.get("recode", {}))
        _require_agreement(values)
        if "both_ways" in values:
            values["directed"] = False
        if "outcome" in values:
            values["directed"] = True
        values["layout"] = _implied_layout(values)
        return cls(**values, given=given)


def _require_agreement(values: Mapping[str, Any]) -> None:
    if both := sorted(values["missing"] & values["impossible"]):
        raise _clash(Option("missing", both), Option("impossible", both))
    for name in ("missing", "impossible"):
        if both := sorted(values[name] & values["recode"].keys()):
            raise _clash(Option(name, both), Option("recode"))
    if values.get("count") and "weight" in values:
        raise _clash(Option("count", True), Option("weight"))
    if "both_ways" in values and values.get("directed"):
        raise _clash(Option("both_ways"), Option("directed", True))
    if "outcome" in values and values.get("directed") is False:
        raise _clash(Option("outcome"), Option("directed", False))
    for name in values.keys() & {"both_ways", "effort", "bipartite"} if "outcome" in values else ():
        if values[name] is not False:
            raise _clash(Option("outcome"), Option(name))


def _implied_layout(values: Mapping[str, Any]) -> str | None:
    found: str | None = values.get("layout")
    for name, layout in LAYOUT_OF.items():
        if values.get(name, False) is not False:
            if found not in (None, layout):
                raise InputError(named(name), " goes with ", Option("layout", layout), " only.")
            found = layout
    if "labels" in values and found == "edges":
        raise InputError(named("labels"), " goes with ", Option("layout", "matrix"), " only.")
    if found == "matrix" and (sampled := [name for name in SAMPLING if name in values]):
        raise InputError(named(sampled[0]), " goes with ", Option("layout", "groups"), " or a log.")
    is_sampled = any(name in values for name in SAMPLING)
    return found or ("matrix" if "labels" in values and not is_sampled else None)


def _columns(name: str, value: Any) -> Any:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return value
    if name not in SEVERAL or not (several := [*value]):
        raise checks.bad_argument(name, value, "the name or the position of a column")
    return several


def is_by_individual(effort: Any) -> bool:
    """Whether it is a dict or a Series of numbers."""
    is_keyed = isinstance(effort, Mapping) or (hasattr(effort, "iloc") and effort.ndim == 1)
    return is_keyed and any(isinstance(x, Real) for _, x in effort.items())


def _is_table(effort: Any) -> bool:
    return isinstance(effort, os.PathLike) or checks.is_table(effort) or _is_file(effort)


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


def _line_numbers(lines: Any) -> frozenset[int]:
    several = lines if isinstance(lines, Iterable) else [lines]
    return frozenset(checks.integer("skip_rows", line) for line in several)


def _codes(recode: Any) -> dict[str, float]:
    if not isinstance(recode, Mapping):
        raise checks.bad_argument("recode", recode, "a dict from codes to weights, as {'11': 1}")
    return {str(code).strip(): checks.finite("recode", weight) for code, weight in recode.items()}


def _texts(name: str, values: Iterable[str] | None) -> frozenset[str]:
    texts = [values] if isinstance(values, str) or not isinstance(values, Iterable) else [*values]
    if values is None:
        return frozenset()
    if not all(isinstance(text, str | Real) for text in texts):
        raise checks.bad_argument(name, values, "a list of texts")
    return frozenset(str(text).strip() for text in texts)


def _clash(first: Option, second: Option) -> InputError:
    return InputError(first, " cannot go with ", second, ".")
