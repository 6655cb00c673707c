"""What a cell may hold in place of a weight: a code for unknown, or an impossible pair's mark."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence

import numpy as np

from .._support.errors import Option
from .cells import Mark
from .numbers import is_number, parse, refuse_codes
from .request import Request, listing

#: What we write in the cell of a matrix for a pair that could not meet. It needs no option.
IMPOSSIBLE_CELL = "impossible"
TRUTHS = {"true": "1", "false": "0"}


def marks_for(request: Request) -> dict[str, Mark]:
    """By the text of a cell. Numbers are not among them, since they disturb no layout."""
    meanings = dict.fromkeys([*request.missing, *request.options.recode], False)
    meanings |= dict.fromkeys([IMPOSSIBLE_CELL, *request.options.impossible], True)
    return {
        text: Mark(text, is_impossible=meaning)
        for text, meaning in meanings.items()
        if (text or meaning) and not is_number(text)
    }


def unmarked(cells: Sequence[str]) -> Sequence[str]:
    """The cells as the file has them."""
    if Mark not in {*map(type, cells)}:
        return cells
    return [cell.text if isinstance(cell, Mark) else cell for cell in cells]


def codes(texts: Iterable[str] | None) -> dict[float, str]:
    """The numbers among the texts of an option, so that 99 also matches 99.0."""
    found = {}
    for text in texts or ():
        try:
            found[float(text.replace(",", ".").replace("−", "-"))] = text
        except ValueError:
            continue
    return found


def parse_weights(
    cells: Sequence[str],
    lines: Sequence[int],
    request: Request,
    delimiter: str,
    column: Callable[[int], str] | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """As :func:`explain`, from the cells of a table."""
    if request.found.has_types or (len(cells) and cells[0].lower() in TRUTHS):
        cells = [TRUTHS.get(cell.lower(), cell) for cell in cells]
    weights, impossible = explain(cells, parse(cells, lines, request, delimiter, column), request)
    refuse_codes(weights, request)
    return weights, impossible


def explain(
    cells: Sequence[str], weights: np.ndarray, request: Request
) -> tuple[np.ndarray, np.ndarray]:
    """The weights with NaN for each code, and which of them stand for impossible pairs."""
    impossible = np.zeros(len(weights), bool)
    written, weights = weights, weights.copy()
    for code, text in codes(request.options.recode).items():
        if (matches := written == code).any():
            weights[matches] = request.options.recode[text]
            request.report.seen.add(text)
    for k in np.flatnonzero(np.isnan(weights)).tolist() if len(cells) else ():
        if isinstance(cell := cells[k], Mark):
            impossible[k] = cell.is_impossible
            weights[k] = request.options.recode.get(cell.text, np.nan)
            request.report.seen.add(cell.text)
        else:
            request.report.seen.add(cell)
    for texts, is_impossible in ((request.missing, False), (request.options.impossible, True)):
        for code, text in codes(texts).items():
            if text not in request.found.no_partner and (matches := written == code).any():
                weights = np.where(matches, np.nan, weights)
                impossible |= matches & is_impossible
                request.report.seen.add(text)
    return weights, impossible


def note_unfound(request: Request) -> None:
    options: dict[str, Collection[str]] = {
        "missing": [*request.missing],
        "impossible": [*request.options.impossible],
        "recode": [*request.options.recode],
        "drop": [*request.options.drop],
    }
    for name, texts in options.items():
        if texts and request.report.seen.isdisjoint(texts):
            request.say(
                Option(name), f" has no effect, since no cell holds {listing(sorted(texts))}"
            )
