"""Sightings of groups: a table of groups by individuals, a log, or lists of members."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import networkx as nx

from ..._api.association_network import association_network
from ..._observations.sightings import SIGHTINGS
from ..._support.errors import InputError, Option, shown
from ..numbers import is_missing, is_number
from ..request import Request, counted, listing
from .advice import PRESENCE, is_presence, members_in, other_layouts, sighting_columns
from .columns import DATE, Column, Columns
from .doubts import NOBODY
from .header import split_header
from .table import Table


def read(table: Table, request: Request) -> nx.Graph:
    if request.directed or request.bipartite or request.weight is not None:
        raise request.error(
            "groups give an undirected network of one kind of node, with its own weights."
        )
    never_seen: list[str] = []
    if request.member is not None:
        groups = _from_columns(split_header(table, request), request)
    elif request.group is not None:
        raise request.error(Option("group"), " needs ", Option("member"), " too.")
    elif _shows_presence(table):
        groups, never_seen = _from_presence(
            table.transposed() if request.transpose else table, request
        )
    else:
        groups = _from_rows(table.transposed() if request.transpose else table, request)

    missing = {"", *(request.missing or ())}
    request.found |= missing & {name for group in groups for name in group}
    if skipped := sum(name in missing for group in groups for name in group):
        request.say(f"{counted(skipped, 'missing member')} skipped")
    if doubtful := sorted(
        {name for group in groups for name in group if name.lower() in NOBODY} - missing
    ):
        request.say(
            f"{listing(doubtful)} read as an individual (",
            Option("missing", doubtful),
            " skips it)",
        )
    index = request.index or "sri"
    try:
        G = association_network(
            ([x for x in group if x not in missing] for group in groups), index=index
        )
    except InputError as error:
        raise request.error(error.message) from None
    G.add_nodes_from(never_seen, **{SIGHTINGS: 0})
    request.effort_attribute = "effort"
    request.understood_as = f"{counted(len(groups), 'group')} (index {index})"
    return G


def _from_columns(columns: Columns, request: Request) -> list[list[str]]:
    """A row for each individual in a group, or with all its members in one cell."""
    assert request.member is not None
    members = columns.labels(columns.chosen("member", request.member, request))
    if request.group is None:
        groups = members_in(members)
        if max(map(len, groups), default=0) < 2:
            raise columns.refusal(
                request,
                "no cell names two members. If each row is one individual, name the column of "
                "groups with ",
                Option("group"),
                ".",
            )
        return groups

    given = [request.group] if isinstance(request.group, str | int) else request.group
    keys = [columns.chosen("group", name, request) for name in given]
    labels = list(zip(*map(columns.labels, keys), strict=True))
    by_label = defaultdict(list)
    for line, label, member in zip(columns.body.lines, labels, members, strict=True):
        if any(map(is_missing, label)):
            raise request.error(f"{shown(member)} is in no group.", line=line)
        by_label[label].append(member)
    _note_reused_labels(columns, keys, labels, request)
    return list(by_label.values())


def _note_reused_labels(
    columns: Columns, keys: list[Column], labels: list[tuple[str, ...]], request: Request
) -> None:
    """Groups are often numbered afresh each day, and must then not be merged."""
    for column in columns.listed:
        is_date = column.name.lower() in ("date", "day") or all(
            map(DATE.fullmatch, column.distinct)
        )
        if is_date and len({*zip(labels, columns.labels(column), strict=True)}) > len({*labels}):
            both = [key.as_option for key in (column, *keys)]
            request.say(
                f"some groups have more than one {column.name} (",
                Option("group", both),
                " keeps them apart)",
            )


def _shows_presence(table: Table) -> bool:
    cells = [cell.lower() for row in table.rows[1:] for cell in row[1:] if cell]
    return sum(cell in PRESENCE for cell in cells) > len(cells) / 3


def _from_presence(table: Table, request: Request) -> tuple[list[list[str]], list[str]]:
    """A row for each group and a column for each individual; and those that were never seen."""
    top = table.rows[0]
    has_header = request.header
    if has_header is None:
        has_header = not all(cell.lower() in PRESENCE for cell in top[1:])
    columns = split_header(table, replace(request, header=has_header))
    # Columns that describe the group may stand before the individuals' and after them.
    places = [
        k
        for k, column in enumerate(columns.listed)
        if is_presence(column)
        and not column.is_time
        and not column.is_circumstance
        and (column.is_named or column.values)
    ]
    if len(places) < 2:
        raise columns.refusal(
            request, "fewer than two columns hold only 0 and 1.", *other_layouts(columns)
        )
    individuals = columns.listed[places[0] : places[-1] + 1]
    others = [column for column in columns.listed if column not in individuals]
    counts = [
        column
        for column in others
        if "0" in column.distinct
        and not column.rises
        and not column.is_time
        and not column.is_circumstance
    ]
    if others:
        request.say(f"{listing([column.name for column in others])} left out")

    labels = table.labels([str(column.as_option) for column in individuals])
    groups = []
    for line, row in zip(columns.body.lines, columns.body.rows, strict=True):
        cells = [
            row[column.place] if column.place < len(row) else "" for column in individuals + counts
        ]
        if odd := [cell for cell in cells if cell.lower() not in PRESENCE]:
            raise request.error(
                f"{shown(odd[0])} is neither 0 nor 1, so it does not say whether an individual was "
                "in a group.",
                line=line,
            )
        groups.append(
            [label for label, cell in zip(labels, cells, strict=False) if PRESENCE[cell.lower()]]
        )
    seen = {label for group in groups for label in group}
    return groups, [label for label in labels if label not in seen]


def _from_rows(table: Table, request: Request) -> list[list[str]]:
    """Each row lists the members of one group, unless a header names a log's two columns."""
    columns = Columns.of(table.rows[0], table[1:])
    if (
        request.header is not False
        and (log := sighting_columns(columns))
        and len(columns.listed) == 2
    ):
        request.say(f"{log[0].name!r} taken for the group and {log[1].name!r} for its member")
        return _from_columns(columns, replace(request, group=log[0].name, member=log[1].name))
    rows = [
        table.labels([cell for cell in row if cell]) for row in table.rows[bool(request.header) :]
    ]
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
    return rows
