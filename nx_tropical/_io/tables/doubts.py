"""Refusing labels and columns that would give a wrong network if they were read as they stand."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable

import numpy as np

from ..._observations.provenance import is_ours
from ..._support.errors import Option
from .. import names
from ..marks import unmarked
from ..numbers import MISSING
from ..records import Records
from ..request import AS_THEY_STAND, READ_SERIES, Request, listing
from .columns import Column
from .table import Table

#: Labels that more likely mean "no partner" than an individual.
NOBODY = MISSING | {"-", "?", "unknown", "unk", "unidentified", "nobody", "alone"}
BETWEEN_NAMES = re.compile(r"\s*[;,|+/&]\s*| and ")
FEW_STRATA = 4
MOST_STRATA = 400
MOST_SHOWN = 4


def refuse_nobody(labels: Collection[str], request: Request) -> None:
    """Among codes of two capitals, NA is Namibia."""
    nobody = sorted(label for label in labels if label.lower() in NOBODY)
    are_codes = len(labels) > 2 and all(len(label) == 2 and label.isupper() for label in labels)
    if nobody and not (are_codes or request.is_literal):
        raise request.error(
            f"{listing(nobody)} may stand for no partner. If so, say ",
            Option("missing", [*sorted(request.options.missing), *nobody]),
            "; if it is a node, ",
            AS_THEY_STAND,
            ".",
        )


def refuse_slips(labels: Collection[str], request: Request) -> None:
    """Two spellings of one name, or several names in one cell."""
    if request.is_literal:
        return
    several = filter(BETWEEN_NAMES.search, labels)
    lists = sorted(x for x in several if all(part in labels for part in BETWEEN_NAMES.split(x)))
    if odd := _spelled_alike(labels) or lists:
        cause = "seem to name several nodes" if odd is lists else "may be spellings of one node"
        raise request.error(
            f"the labels {listing(odd, MOST_SHOWN)} {cause}. Mend them, or take them as they stand "
            "with ",
            AS_THEY_STAND,
            ".",
        )


def _spelled_alike(labels: Collection[str]) -> list[str]:
    """The names that differ from another only in case, in width or by a last full stop."""
    spellings: dict[str, list[str]] = {}
    for label in labels:
        if len(label) > 2 and not label.isdecimal():
            plain = unicodedata.normalize("NFKC", label).lower().rstrip(".")
            spellings.setdefault(plain, []).append(label)
    return sorted(label for alike in spellings.values() if len(alike) > 1 for label in alike)


def refuse_strata(
    columns: Iterable[Column], body: Table, records: Records, request: Request
) -> None:
    """Years, classes or behaviours in one table are several networks.

    Such a column has few values, and they differ among the rows of a pair. Events and their amounts
    may be added up over the days, sites and observers of one study.
    """
    if request.options.count or request.options.repeats:
        return
    is_plain = names.plain(records.measure) in names.WEIGHTS[0]  # which may be anything
    is_amount = records.are_events or (names.is_amount(records.measure) and not is_plain)
    is_whole = not np.any(records.weights > np.floor(records.weights))
    most = min(MOST_STRATA, max(len(body.rows) / 2, FEW_STRATA))
    able = [
        column
        for column in columns
        if 1 < len(column.distinct) <= most
        and not (column.has_fractions or is_ours(column.name))
        and (
            _parts_networks(column)
            if is_amount
            else not (is_plain and is_whole and _is_sampling(column))
        )
    ]
    n_pairs = len({*zip(records.sources, records.targets, strict=True)}) if able else 0
    for column in able:
        cells = unmarked(body.column(column.place))
        n_apart = len({*zip(records.sources, records.targets, cells, strict=True)})
        is_number = column.is_numeric and not column.holds_years
        is_named = names.plain(column.name) in names.STRATA
        if is_named or (n_apart > n_pairs and (n_apart == len(cells) or not is_number)):
            values = sorted(column.distinct)
            raise request.error(
                f"it holds a network for each {column.name!r} ({listing(values, MOST_SHOWN)}). "
                "Choose one with ",
                Option("where", {column.as_option: values[0]}),
                ", keep them apart with ",
                READ_SERIES,
                ", or pool them with ",
                Option("count", True)
                if records.are_events
                else Option("repeated_rows", "sum", text="repeats='sum'"),
                ", where a sum with an NA is unknown." if np.isnan(records.weights).any() else ".",
            )


def _parts_networks(column: Column) -> bool:
    words = names.words(column.name)
    if column.holds_years or words & (names.STRATA | names.KINDS_OF_TIE):
        return True
    return not (column.is_numeric or _is_sampling(column))


def _is_sampling(column: Column) -> bool:
    words = names.words(column.name)
    is_occasion = column.is_time or column.holds_stamps or bool(words & names.SAMPLING)
    return is_occasion and not (column.holds_years or "year" in words)
