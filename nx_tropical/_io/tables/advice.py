"""What else a table might be, when it does not read as a table of edges."""

from __future__ import annotations

import re
from collections.abc import Collection

from ..._support.errors import Option, Part
from .. import names
from ..cells import Other, cell_of
from ..request import READ_SERIES
from .columns import Column, Columns

SEPARATORS = r"[;,|+/]"  # between the members of a group in one cell; without any, spaces
PRESENCE = {
    "0": False,
    "0.0": False,
    "false": False,
    "": False,
    "1": True,
    "1.0": True,
    "true": True,
    "x": True,
}


def other_layouts(columns: Columns, *, has_ends: bool = False) -> list[Part]:
    """Sentences for an error, each with options that would read the table in another way."""
    if has_ends:
        return []
    listed = columns.listed
    advice: list[Part] = []
    groups = (" If it lists groups, say ", Option("layout", "groups"))
    several = next(filter(_holds_several_names, listed), None)
    if stacked := _stacked_matrices(columns):
        where = Option("where", {stacked.as_option: stacked.sample[0]})
        return [
            " If it is several matrices, choose one with ",
            where,
            ", or use ",
            READ_SERIES,
            ".",
        ]
    if (log := sighting_columns(columns)) and not several:
        group, member = (column.as_option for column in log)
        advice += [
            *groups,
            " with ",
            Option("group", group),
            " and ",
            Option("member", member),
            ".",
        ]
    elif several:
        advice += [*groups, " with ", Option("member", several.as_option), "."]
    else:
        if sum(map(is_presence, listed)) > 2 or holds_only_names(columns):
            advice += [*groups, "."]
        advice += [
            " If a row is one individual in a group, name the columns with ",
            Option("group"),
            " and ",
            Option("member"),
            "; if a row is a whole group, list the columns of its members in ",
            Option("member"),
            ".",
        ]
    if is_tracking(columns):
        advice += [
            " GPS fixes and the logs of tag readers must be grouped first, by time and place, into "
            "a table of who was with whom."
        ]

    texts = [column for column in listed if column.values and not column.is_numeric]
    if len(listed) - len(texts) > 1:
        labels = [
            column
            for column in texts[::-1] or listed[:1]
            if len(column.distinct) == len(column.sample)
        ]
        if labels and labels[0].is_named:
            advice += [
                " If it is a matrix, say ",
                Option("layout", "matrix"),
                " with ",
                Option("labels", labels[0].name),
                ".",
            ]
        elif not texts:
            advice += [" If it is a matrix, say ", Option("layout", "matrix"), "."]
    return advice


def _stacked_matrices(columns: Columns) -> Column | None:
    """The column that tells them apart, if another repeats the header as the labels of rows."""
    header = {*columns.names}
    for labels in columns.listed:
        if len(labels.distinct) > 1 and labels.distinct <= header:
            for column in columns.listed:
                is_key = len({*zip(column.sample, labels.sample, strict=True)}) == len(
                    labels.sample
                )
                if is_key and column is not labels and column.name not in labels.distinct:
                    return column
    return None


def is_tracking(columns: Columns) -> bool:
    """Whether the table has a time and a place."""
    spelled = {names.plain(name) for name in columns.names}
    has_place = {"x", "y"} <= spelled or any(names.words(x) & names.PLACES for x in columns.names)
    return has_place and any(column.is_time or column.holds_stamps for column in columns.listed)


def sighting_columns(columns: Columns) -> tuple[Column, Column] | None:
    """A column that is named like a group, and one that is named like an individual."""
    groups = [column for column in columns.listed if names.words(column.name) & names.GROUPS]
    members = [
        column
        for column in columns.listed
        if names.words(column.name) & names.INDIVIDUALS and column not in groups
    ]
    return (groups[0], members[0]) if groups and members else None


def members_in(cells: list[str]) -> list[list[str]]:
    """Each cell split into names, unless it is a list of them already."""
    listed = [cell.value if isinstance(cell, Other) else None for cell in cells]
    if any(isinstance(names, Collection) for names in listed):
        return [[] if names is None else [*map(cell_of, names)] for names in listed]
    separator = SEPARATORS if any(re.search(SEPARATORS, cell) for cell in cells) else r"\s"
    return [[name.strip() for name in re.split(separator, cell) if name.strip()] for cell in cells]


def is_presence(column: Column) -> bool:
    return all(cell.lower() in PRESENCE for cell in column.distinct)


def holds_only_names(columns: Columns) -> bool:
    """Whether every column holds text, and some of the same text as another."""
    first, *others = columns.listed
    are_texts = not any(column.is_numeric or column.is_time for column in columns.listed)
    nodes = first.distinct.union(*(column.distinct for column in others[:1]))
    return are_texts and len(others) > 1 and bool(others[1].distinct & nodes)


def _holds_several_names(column: Column) -> bool:
    """Whether cells hold varying numbers of names, which come back in other company."""
    if column.is_time or column.is_numeric:
        return False
    groups = members_in(list(column.distinct))
    members = [name for group in groups for name in group]
    return len({*map(len, groups)}) > 1 and len(members) >= 1.5 * len({*members})
