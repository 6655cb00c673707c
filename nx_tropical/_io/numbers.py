"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from .._support.errors import Option, Part, shown
from .request import AS_THEY_STAND, Request, listing

MOST_STRAYS = 4  # texts among numbers; more are no codes
LEAST_BINARY = 100  # cells, from which zeros and ones show a matrix of ties
MISSING = frozenset({"", "na", "n/a", "nan", "null", "none", "#n/a", "<na>"})
_NUMBER = re.compile(
    r"[-+−]?(?:(?:\d+(?:[.,'\s]\d+)*[.,]?|[.,]\d+)(?:e[-+]?\d+)?|inf(?:inity)?)", re.I
)
DURATION = re.compile(r"\d+:[0-5]\d:[0-5]\d(?:\.\d+)?")
_WHOLE = re.compile(r"-?\d+(?:\.0+)?")
_CODE = re.compile(r"-9{2,}(?:[.,]0+)?")
#: Unknown, could not meet, and a tie by design.
SIENA_CODES = {
    9.0: Option("missing", ["9"]),
    10.0: Option("impossible", ["10"]),
    11.0: Option("recode", {"11": 1}),
}
_GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:[{marks}]\d{{3}})+(?:[{point}]\d*)?"
GROUPED = {  # by decimal mark: a number with separators between its thousands
    ".": re.compile(_GROUPED.format(marks=r",'\s", point=".")),
    ",": re.compile(_GROUPED.format(marks=r".'\s", point=",")),
}


def is_whole(cell: str) -> bool:
    return _WHOLE.fullmatch(cell) is not None


def whole(cell: str) -> int | None:
    """A count or a size. Python refuses to convert thousands of digits, and no file needs them."""
    return int(cell) if re.fullmatch(r"[0-9]{1,18}", cell) else None


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def mostly_numbers(cells: Sequence[str]) -> bool:
    """Whether these are numbers, a few mistakes apart. The first thousand decide."""
    present = [cell for cell in cells[:1000] if not is_missing(cell)]
    if not present and len(cells) > 1000:
        return mostly_numbers([cell for cell in cells if not is_missing(cell)])
    return 2 * sum(map(is_number, present)) >= len(present) > 0


def parse(
    cells: Sequence[str],
    lines: Sequence[int],
    request: Request,
    delimiter: str = "",
    column: Callable[[int], str] | None = None,
) -> np.ndarray:
    """Floats, with NaN for what is missing. `column` gives the name of a cell's column."""
    try:
        if request.decimal == "," or "_" in "".join(cells):  # float() would take 1_000
            raise ValueError
        values = np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        decimal = request.decimal or decimal_mark(cells, lines, request, delimiter)
        known = {cell: _value(cell, decimal) for cell in set(cells)}
        if None in known.values():
            known = _with_durations(known, request)
        if None in known.values():
            k = next(k for k, cell in enumerate(cells) if known[cell] is None)
            place = f", in column {shown(str(column(k)))}" if column else ""
            strays = [str(cell) for cell, value in known.items() if value is None]
            advice = _on_strays(strays)
            stray_lines = {line for line, x in zip(lines, cells, strict=True) if known[x] is None}
            if lines[0] > 0 and stray_lines == {lines[0]}:
                advice += on_second_header(lines[0])
            raise request.error(
                f"{shown(str(cells[k]))} is not a number{place}. An unknown weight is blank or NA.",
                *advice,
                line=lines[k],
            ) from None
        values = np.array([known[cell] for cell in cells], float)
    if infinite := [lines[k] for k in np.flatnonzero(np.isinf(values)).tolist()]:
        unit = "in row" if request.found.has_types else "on line"
        request.say(f"infinite weights, which cannot be fitted, {unit} {listing(infinite)}")
    return values


def _with_durations(known: dict[str, float | None], request: Request) -> dict[str, float | None]:
    """Hours, minutes and seconds as seconds, unless a bare number leaves the unit in doubt."""
    present = [cell for cell in known if not is_missing(cell)]
    if not all(map(DURATION.fullmatch, present)):
        return known
    request.say("durations read as seconds")
    parts = {cell: map(float, cell.split(":")) for cell in present}
    return known | {cell: 3600 * h + 60 * m + s for cell, (h, m, s) in parts.items()}


def _on_strays(texts: list[str]) -> tuple[Part, ...]:
    if len(texts) > MOST_STRAYS:
        return ()
    return (
        " If such cells are unknown too, say ",
        Option("missing", sorted(texts)),
        "; if they stand for numbers, give those with ",
        Option("recode"),
        ".",
    )


def on_second_header(line: int) -> tuple[Part, ...]:
    return f" If line {line} holds units or more headings, say ", Option("skip_rows", [line]), "."


def refuse_codes(weights: np.ndarray, request: Request) -> None:
    """A lone -999 more likely means "unknown", and a 9 among zeros and ones is RSiena's code."""
    if request.is_literal or request.options.recode:
        return
    negative = sorted(f"{weight:.15g}" for weight in np.unique(weights[weights < 0])[:5])
    others = {
        *np.unique(weights[(weights != 0) & (weights != 1) & ~np.isnan(weights)])[:9].tolist()
    }
    advice: list[Part]
    if negative and all(map(_CODE.fullmatch, negative)):
        codes, advice = negative, [", ", Option("missing", negative)]
    elif others and others <= SIENA_CODES.keys() and _are_ties(weights, len(others)):
        codes = [f"{code:g}" for code in sorted(others)]
        advice = [part for code in sorted(others) for part in (", ", SIENA_CODES[code])]
    else:
        return
    raise request.error(
        f"{listing(codes)} may be a code and no weight. If so, say ",
        *advice[1:],
        "; if not, ",
        AS_THEY_STAND,
        ".",
    )


def _are_ties(weights: np.ndarray, n_codes: int) -> bool:
    is_matrix = len(weights) >= LEAST_BINARY and (weights == 0).any()
    return bool((weights == 1).any() and (is_matrix or n_codes > 1))


def _value(cell: str, decimal: str) -> float | None:
    if is_missing(cell):
        return math.nan
    cell = cell.replace("−", "-")
    if GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^-+\d{decimal}]", "", cell)
    if not is_number(cell) or (decimal == "," and "." in cell):
        return None
    try:
        return float(cell.replace(decimal, "."))
    except ValueError:
        return None


def decimal_mark(
    cells: Sequence[str], lines: Sequence[int], request: Request, delimiter: str
) -> str:
    commas = [cell for cell in cells if "," in cell and is_number(cell)]
    if not commas or any(re.search(r",\d{3}[.,]", cell) for cell in commas):
        return "."
    points = any("." in cell and not GROUPED[","].fullmatch(cell) for cell in cells)
    if points:
        return "."
    if delimiter != ";" and all(GROUPED["."].fullmatch(cell) for cell in commas):
        raise request.error(
            f"{shown(commas[0])} could have a decimal comma or a thousands separator; choose with ",
            Option("decimal", ","),
            " or ",
            Option("decimal", "."),
            ".",
            line=lines[cells.index(commas[0])],
        )
    return ","
