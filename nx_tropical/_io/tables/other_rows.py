"""The rows of an edge table that are no edges: totals, lone nodes, and events without a partner."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..._observations.settings import WRITTEN_ZEROS
from ..._support.errors import Option, counted, shown
from .. import names
from ..marks import unmarked
from ..numbers import is_number
from ..request import Request, on_odd_lines
from . import doubts
from .columns import Columns
from .ends import Ends
from .record_columns import RECORD_COLUMNS

DIRECTIONS = {"directed": True, "undirected": False}  # in the column "type", as Gephi has it
STATEMENTS = ("", "zero", WRITTEN_ZEROS, *DIRECTIONS)  # may stand beside a node that has no edge


def without_other_rows(
    columns: Columns, ends: Ends, request: Request
) -> tuple[Columns, dict[Any, dict[str, Any]]]:
    """The rows that are edges, and all nodes in their order if some rows are not."""
    body = columns.body
    sources, targets = map(columns.labels, ends)
    distinct = {*sources}, {*targets}
    labels = distinct[0] | distinct[1]
    missing = _no_partner(columns, ends, *distinct, request)
    dropped = labels & request.options.drop
    if not columns.are_ours:
        doubts.refuse_slips(labels - dropped, request)
    # We write a node that is called NA in both columns, and a lone one is no habit of a field book.
    is_ours = columns.are_ours and not request.found.has_types
    odd = {label for label in labels if label.lower() in doubts.NOBODY}
    kept = {x for x in odd if is_ours and (x in distinct[0] or targets.count(x) == 1)}
    shared = distinct[0] & distinct[1]
    if all(map(names.PLACEHOLDER.search, shared)) and names.are_two_kinds(
        ends[0].name, ends[1].name
    ):
        kept |= {*filter(names.PLACEHOLDER.search, odd)}  # a species without a name
    if odd - missing - dropped - kept - {""}:
        doubts.refuse_nobody(labels - missing - dropped - kept - {""}, request)
    request.report.seen |= dropped
    if labels.isdisjoint({"", *missing, *dropped}):
        return columns, {}

    kinds = []
    aside = {ends[0].place, *request.found.selecting}
    aside |= {column.place for column in columns.listed if column.name in RECORD_COLUMNS}
    for line, row, u, v in zip(body.lines, body.rows, sources, targets, strict=True):
        rest = [
            cell
            for k, cell in enumerate(unmarked(row))
            if k not in aside and cell.lower() not in STATEMENTS
        ]
        if not v and rest and names.plain(u) in names.TOTALS:
            kinds.append("of totals left out")
        elif u in dropped or v in dropped:
            kinds.append("dropped")
        elif not (u or v or rest):
            kinds.append("without nodes skipped")
        elif u in missing or v in missing:
            kinds.append("without a partner skipped")
        elif u and v:
            kinds.append("")
        elif u and not rest and len(row) >= columns.width:
            kinds.append("with no target read as a node")
        else:
            is_only = sources.count("") <= 1 and targets.count("") <= 1
            raise request.error(
                f"{shown([*map(str, unmarked(row))])} lacks its {'target' if u else 'source'}. "
                "If that means no partner, ",
                Option("missing", [*sorted(missing), ""]),
                " skips such rows.",
                *on_odd_lines([line] if is_only else []),
                line=line,
            )
    for kind in dict.fromkeys(filter(None, kinds)):
        request.say(f"{counted(kinds.count(kind), 'row')} {kind}")
    rows = zip(kinds, sources, targets, strict=True)
    seen = (node for kind, *pair in rows if "totals" not in kind for node in pair)
    nodes: dict[Any, dict[str, Any]] = {
        node: {} for node in seen if node and node not in missing | dropped
    }
    return replace(columns, body=body.keeping([not kind for kind in kinds])), nodes


def _no_partner(
    columns: Columns, ends: Ends, sources: set[str], targets: set[str], request: Request
) -> set[str]:
    """The texts of `missing` that stand in place of a node.

    A number that is a label is no code for a weight, unless it is a label like any other: one that
    stands in both columns. A mark for "nobody" stands in one.
    """
    missing = {*request.missing}
    others = [column for column in columns.listed if column not in ends and column.is_numeric]
    for text in sorted(filter(is_number, missing & (sources | targets))):
        is_weight = any(text in columns.body.column(column.place) for column in others)
        if is_weight and text in sources & targets:
            missing.remove(text)
            request.say(f"{text!r} kept as a node")
        else:
            request.found.no_partner.add(text)
            if is_weight:
                request.say(f"{text!r} kept as a weight")
    request.report.seen |= missing & (sources | targets)
    return missing
