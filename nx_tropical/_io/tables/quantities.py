"""Whether a rectangle of numbers holds one quantity, as a matrix of weights does.

A table of traits, or of pairs and what is known of them, holds another quantity in each column.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from itertools import combinations
from operator import ne

import numpy as np

from .. import names
from ..marks import codes
from ..request import listing
from .columns import Column, Columns
from .grid import Grid

LEAST_ROWS = 5  # from which the ranges of the columns say something
MOST_COMPARED = 40  # columns
SURPRISE = 6  # nats by which two columns must avoid each other's values, to be taken for nodes


def objection(grid: Grid) -> str | None:
    """What shows that the columns are no nodes."""
    columns = Columns.of(grid.column_labels or (), grid.cells).listed
    columns = [column for column in columns if names.plain(column.name) not in names.TOTALS]
    columns = [column for column in columns if not names.SAMPLE_SIZE.match(column.name)]
    # "site 3" may be a node, but "site" and "age" are none.
    described = [
        column.name
        for column in columns
        if column.is_circumstance and not re.search(r"\d|\b[A-Z]$", column.name)
    ]
    if described:
        return f"{listing(described, 4)} would be read as nodes"
    if len(grid.cells.rows) < LEAST_ROWS:
        return None
    if ends := _two_ends(columns[:MOST_COMPARED]):
        return f"{ends[0].name!r} and {ends[1].name!r} seem to number individuals"
    if _differ_in_scale(columns):
        return "its columns are on different scales"
    is_measured = any(c.has_fractions for c in columns) and not any(
        "0" in c.distinct for c in columns
    )
    if is_measured and names.plain(grid.corner) in names.INDIVIDUALS:
        return "each individual has a measurement in every column"
    return None


def _two_ends(columns: list[Column]) -> tuple[Column, Column] | None:
    """Two columns with the same numbers, but never in the same row, like the ends of edges."""
    for left, right in combinations(columns, 2):
        if left.overlap(right) >= 0.5 and all(map(ne, left.sample, right.sample)):
            times = Counter(right.sample)
            by_chance = sum(times[cell] for cell in left.sample) / len(left.sample)
            if len(left.distinct) > 2 and by_chance > SURPRISE + 2 * math.log(len(columns)):
                return left, right
    return None


def _differ_in_scale(columns: list[Column]) -> bool:
    """Weights share a range: some value, mostly 0, is within that of most columns."""
    ranges = [(min(found), max(found)) for c in columns if (found := codes(c.distinct))]
    if len(ranges) < 2:
        return False
    low, high = np.sort(np.array(ranges), axis=0).T
    sharing = np.searchsorted(low, low, "right") - np.searchsorted(high, low, "left")
    return bool(sharing.max() < 2 / 3 * len(ranges))
