"""Sightings of groups: a log, lists of members, or a table of groups by individuals."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from ..._api.networks import association_network
from ..._observations.sightings import SIGHTINGS
from ..._support.errors import InputError, Option, counted
from .. import names
from ..numbers import is_number
from ..request import Request
from . import periods, presence
from .advice import members_in, sighting_columns
from .columns import DATE, Column, Columns
from .doubts import refuse_nobody
from .header import split_header
from .selection import without_missing
from .table import Table


@dataclass(frozen=True)
class Sightings:
    groups: list[list[str]]
    periods: list[str] | None = None
    listed: list[str] = field(default_factory=list)  # individuals, seen or not


def find(table: Table, request: Request) -> Sightings:
    if request.directed or request.bipartite or request.weight is not None:
        raise request.error(
            "groups give an undirected network of one kind of node, with its own weights."
        )
    if request.options.member is not None:
        columns = split_header(table, request)
        for option in ("period", "group"):
            for column in columns.all_chosen(option, getattr(request.options, option), request):
                columns = without_missing(columns, column, request)
        members = columns.all_chosen("member", request.options.member, request)
        keys = columns.all_chosen("group", request.options.group, request)
        return _from_columns(columns, keys, members, request)
    if request.options.group is not None:
        raise request.error(Option("group"), " needs ", Option("member"), " too.")
    shows_presence = request.options.labels is not None or presence.shows_presence(table)
    table = table.transposed() if request.options.transpose else table
    if shows_presence:
        columns, groups, individuals = presence.read(table, request)
        return Sightings(groups, _periods(columns, request), individuals)
    return _from_rows(table, request)


def graph(found: Sightings, present: Mapping[Any, Any] | None, request: Request) -> nx.Graph:
    seen = dict.fromkeys(name for group in found.groups for name in group)
    missing = {"", *request.missing, *request.options.drop}
    if not found.listed:
        _note_missing(found.groups, missing, request)
    label_of = {name: request.label(name) for name in (*seen, *found.listed)}
    sampled: list[Any] | None = found.periods
    if found.periods is not None and present is not None:
        sampled, spans = periods.in_order(found.periods, present, request)
        present = {label_of.get(str(name), str(name)): span for name, span in spans.items()}
    index = request.options.index or "sri"
    try:
        G = association_network(
            (
                [label_of[x] for x in group if found.listed or x not in missing]
                for group in found.groups
            ),
            index=index,
            periods=sampled,
            present=present,
        )
    except InputError as error:
        raise request.error(error.message) from None
    G.add_nodes_from((label_of[x] for x in found.listed if x not in seen), **{SIGHTINGS: 0})
    request.found.effort_attribute = "effort"
    within = f" in {counted(len({*found.periods}), 'period')}" if found.periods else ""
    request.report.understood_as = f"{counted(len(found.groups), 'group')}{within} (index {index})"
    return G


def _note_missing(groups: list[list[str]], missing: set[str], request: Request) -> None:
    members = [name for group in groups for name in group]
    request.report.seen |= missing & {*members}
    if skipped := sum(name in missing for name in members):
        request.say(f"{counted(skipped, 'missing member')} skipped")
    refuse_nobody({*members} - missing, request)


def _periods(columns: Columns, request: Request) -> list[str] | None:
    """One for each row."""
    if request.options.period is None:
        return None
    column = columns.chosen("period", request.options.period, request)
    return periods.labels_of(columns, column, request)


def _from_columns(
    columns: Columns, keys: list[Column], members: list[Column], request: Request
) -> Sightings:
    """A row for each individual in a group, or with all its members in one cell or in several."""
    sampled = columns.all_chosen("period", request.options.period, request)
    request.note_unused(c for c in columns.listed if c not in (*members, *keys, *sampled))
    if len(members) > 1:
        rows = columns.names_in(members, request)
    elif keys:
        rows = [[member] for member in columns.labels(members[0])]
    else:
        rows = members_in(columns.labels(members[0]))
    if not keys:
        if max(map(len, rows), default=0) < 2:
            raise columns.refusal(
                request,
                "no cell names two members. If each row is one individual, name the column of "
                "groups with ",
                Option("group"),
                ".",
            )
        return Sightings(rows, _periods(columns, request))

    # A group lies within one period, so its label may come back in another.
    labels = list(zip(*map(columns.labels, keys), strict=True))
    by_label: dict[tuple[Any, ...], list[str]] = defaultdict(list)
    within = _periods(columns, request) or [""] * len(rows)
    for period, label, row in zip(within, labels, rows, strict=True):
        by_label[period, label] += row
    _refuse_reused_labels(columns, keys, [*zip(within, labels, strict=True)], request)
    return Sightings([*by_label.values()], [period for period, _ in by_label] if sampled else None)


def _refuse_reused_labels(
    columns: Columns, keys: list[Column], labels: list[Any], request: Request
) -> None:
    """Groups are often numbered afresh each day, and must then not be merged."""
    for column in columns.listed:
        are_dates = bool(column.values) and all(map(DATE.fullmatch, column.distinct))
        is_date = column.name.lower() in ("date", "day", "year", "scan") or are_dates
        if not is_date or names.words(column.name) & {"birth", "born", "dob", "hatch", "death"}:
            continue
        if len({*zip(labels, columns.labels(column), strict=True)}) > len({*labels}):
            raise request.error(
                f"some groups have more than one {column.name!r}. Keep them apart with ",
                Option("group", [key.as_option for key in (column, *keys)]),
                ", or leave that column out with ",
                Option("drop", [column.name]),
                ".",
            )


def _from_rows(table: Table, request: Request) -> Sightings:
    """Each row lists the members of one group, unless a header names a log's two columns."""
    columns = Columns.of(table.rows[0], table[1:])
    if (
        request.header is not False
        and (log := sighting_columns(columns))
        and len(columns.listed) == 2
    ):
        request.say(f"{log[0].name!r} taken for the group and {log[1].name!r} for its member")
        return _from_columns(columns, [log[0]], [log[1]], request)
    rows = [[*filter(None, table.labels(row))] for row in table.rows[bool(request.header) :]]
    # In a list of members, a name turns up in different columns; a date or a site does not.
    by_place = [
        {row[k] for row in rows if k < len(row)} for k in range(max(map(len, rows), default=0))
    ]
    is_mixed = len(by_place) > 1 and all(
        any(own & other for other in by_place if other is not own) for own in by_place[:2]
    )
    has_stray_header = request.header is None and not {*rows[0]} & {
        name for row in rows[1:] for name in row
    }
    if (
        not is_mixed
        or has_stray_header
        or any(is_number(name) and "." in name for name in by_place[0])
        or request.options.period is not None
        or request.options.where
    ):
        raise columns.refusal(
            request,
            "it is not clear how the groups are listed. Name the columns with ",
            Option("group"),
            " and ",
            Option("member"),
            "; if each row holds only the members of a group, say ",
            Option("header", True),
            " or ",
            Option("header", False),
            ".",
        )
    return Sightings(rows)
