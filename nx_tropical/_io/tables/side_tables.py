"""Tables that go with a network: pairs to estimate, and the nodes' traits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container
from typing import Any

from .. import names, numbers
from ..numbers import is_missing
from ..request import Request, listing
from .attributes import attributes
from .columns import Column, Columns
from .ends import find_ends
from .header import split_header
from .table import Table


def read_pairs(table: Table, nodes: Container[Any], request: Request) -> list[tuple[str, str]]:
    """The pairs in the first two columns of a table, or in its source and target columns."""
    top = table.rows[0]
    request.found.header = bool(names.find_ends(top)) or not any(
        x in nodes for x in table.labels(top)
    )
    columns = split_header(table, request)
    if not columns.body.rows:
        raise request.error("no row holds a pair of the network's nodes.")
    is_plain = len(columns.listed) == 2 and not names.find_ends(top)
    sources, targets = map(
        columns.labels, columns.listed if is_plain else find_ends(columns, request)
    )
    for line, *pair in zip(columns.body.lines, sources, targets, strict=True):
        if strangers := [node for node in pair if node not in nodes]:
            raise request.error(f"{strangers[0]!r} is not a node of the network.", line=line)
    return [(str(u), str(v)) for u, v in zip(sources, targets, strict=True)]


def read_efforts(table: Table, request: Request) -> dict[str, float]:
    """From a table with the individual and its effort, with or without a header."""
    body = table if numbers.is_number(table.rows[0][-1]) and table.rows[0][0] else table[1:]
    labels = [*map(str, body.labels(body.column(0)))]
    if twice := [label for label, times in Counter(labels).items() if times > 1]:
        raise request.error(f"more than one row is for {listing(twice)}.")
    efforts = numbers.parse(body.column(1), body.lines, request, body.delimiter)
    return dict(zip(labels, efforts.tolist(), strict=True))


def read_asked(table: Table, nodes: Container[Any], request: Request) -> list[str]:
    """The labels in the only column, without a header. Another might say who was not asked."""
    if any(any(row[1:]) for row in table.rows):
        raise request.error("it must have one column, with only those who were asked.")
    labels = [*map(str, table.labels(table.column(0)))]
    return labels if labels[0] in nodes else labels[1:]


def read_nodes(table: Table, nodes: Container[Any], request: Request) -> dict[str, dict[str, Any]]:
    """Each individual's traits. The labels are in the column that names most of the `nodes`."""
    top = list(table.rows[0])
    body = table[1:]
    if body.rows and min(map(len, body.rows)) == len(top) + 1:  # R's row names
        top.insert(0, "")
    columns = Columns.of(top, body)

    def merit(column: Column) -> tuple[bool, int]:
        matches = sum(label in nodes for label in {*columns.labels(column)})
        return matches > 0 and names.plain(column.name) in names.INDIVIDUALS, matches

    key = max(columns.listed, key=merit)
    if not merit(key)[1]:
        raise columns.refusal(request, "no column holds a node of the network.")
    if key.name in nodes:
        raise request.error("the first row must name the columns.", line=table.lines[0])
    labels = [*map(str, columns.labels(key))]
    if "" in labels:
        raise request.error(f"a row has no {key.name!r}.", line=body.lines[labels.index("")])
    if twice := [label for label, times in Counter(labels).items() if times > 1]:
        raise request.error(f"more than one row is for {listing(twice)}.")

    traits: dict[str, dict[str, Any]] = {label: {} for label in labels}
    for column in columns.listed:
        if column is not key and column.is_named:
            for label, value in zip(labels, _trait(column, body, request), strict=True):
                if value is not None:
                    traits[label][column.name] = value
    return traits


def _trait(column: Column, body: Table, request: Request) -> list[Any]:
    """A stray mark among numbers stays text, so that it is named if the trait is used."""
    cells = body.column(column.place)
    numeric = [k for k, cell in enumerate(cells) if numbers.is_number(cell)]
    values: list[Any]
    if numbers.mostly_numbers(cells):  # perhaps with commas
        values = [*map(str, body.labels(cells))]
        parsed = numbers.parse(
            [cells[k] for k in numeric], [body.lines[k] for k in numeric], request, body.delimiter
        )
        for k, number in zip(numeric, parsed.tolist(), strict=True):
            values[k] = number
    else:
        values = [row.get(column.name) for row in attributes([column], body, request)]
    return [None if is_missing(cell) else value for cell, value in zip(cells, values, strict=True)]
