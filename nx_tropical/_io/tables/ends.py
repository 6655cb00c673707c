"""Which two columns of an edge table hold the nodes.

They are found unaided by their usual names, or if no other two columns could be meant.
"""

from __future__ import annotations

from collections import Counter
from itertools import combinations, pairwise
from operator import ne
from typing import TypeAlias

from ..._support.errors import InputError, Option, Part
from .. import names
from ..request import Request, listing
from .advice import is_tracking, other_layouts
from .columns import Column, Columns
from .table import Table

Ends: TypeAlias = tuple[Column, Column]

SAME_NODES = 0.3  # the overlap from which two columns look like the two ends of the same edges
CHANCE_LOOPS = 3  # rows in which two columns should agree by chance, for none to be telling
CODE_DIGITS = 3  # numbers that all have so many digits, and recur as nodes, are no weights
TRAIT_ROWS = 3  # from which a label that never comes back shows a table of traits
MOST_COMPARED = 30  # columns


def with_one_target(columns: Columns, request: Request) -> tuple[Columns, Column | None]:
    """Where `target` names several columns, a row is repeated for each of its targets."""
    if request.target is None:
        return columns, None
    first, *others = targets = columns.all_chosen("target", request.target, request)
    if not others:
        return columns, first
    if request.source is None or columns.chosen("source", request.source, request) in targets:
        raise request.error("several targets need another column as ", Option("source"), ".")
    body = Table([], [], columns.body.delimiter)
    named = columns.names_in(targets, request)
    for line, row, labels in zip(columns.body.lines, columns.body.rows, named, strict=True):
        for label in labels or [""]:
            cells = [*row, *[""] * (columns.width - len(row))]
            cells[first.place] = label
            body.rows.append(cells)
            body.lines.append(line)
    if not all(named):
        request.found.missing.add("")
    header: list[str | None] = [None] * columns.width
    for column in columns.listed:
        if column not in others:
            header[column.place] = column.name if column.is_named else ""
    columns = Columns.of(header, body)
    return columns, next(column for column in columns.listed if column.place == first.place)


def find_ends(columns: Columns, request: Request, target: Column | None = None) -> Ends:
    given = {
        option: columns.all_chosen(option, value, request)[0]
        for option, value in (
            ("source", request.source),
            ("weight", request.weight),
            ("effort", request.options.effort),
        )
        if value is not None
    }
    if target is not None:
        given["target"] = target
    if "source" in given and "target" in given:
        if given["source"].place == given["target"].place:
            raise request.error(Option("source"), " and ", Option("target"), " must differ.")
        return given["source"], given["target"]
    if len(columns.listed) < 2:
        raise request.error(
            "a network needs two columns of nodes; there is one.", *other_layouts(columns)
        )
    if usual := _by_name(columns):
        source = given.get("source", usual[0])
        target = given.get("target", usual[1])
        if source is not target:
            return _only_two(columns, (source, target), request)

    taken = [*given.values(), *columns.all_chosen("outcome", request.options.outcome, request)]
    free = [column for column in columns.listed if column not in taken]
    wanted = [option for option in ("source", "target") if option not in given]
    is_named = any(column.is_named and not column.name.isdigit() for column in columns.listed)
    found = _by_values(free, len(wanted)) if is_named else _by_position(free, len(wanted))
    if found is None or (is_named and _describes_individuals(columns, found)):
        raise _undecided(columns, free, request)
    given |= dict(zip(wanted, found, strict=True))
    return _only_two(columns, (given["source"], given["target"]), request)


def _only_two(columns: Columns, ends: Ends, request: Request) -> Ends:
    """Beside Bird1 and Bird2, Bird3 is one more individual, and must not be dropped unasked."""
    stems = {names.stem(end.name) for end in ends if end.is_named}
    nodes = ends[0].distinct | ends[1].distinct
    series = [
        column
        for column in columns.listed
        if column.is_named
        and (stem := names.stem(column.name)) in stems
        and stem not in ("", "v", "x", "var", "column")
        and (column in ends or column.distinct & nodes)
        and column.name not in (request.weight, request.options.effort, request.options.outcome)
    ]
    if request.target is not None or all(column in ends for column in series):
        return ends
    raise columns.refusal(
        request,
        f"{listing([column.name for column in series], 30)} all hold individuals. If a row is a "
        "group, list the columns of its members in ",
        Option("member"),
        ". If one individual names the others, give ",
        Option("source"),
        " and a list as ",
        Option("target"),
        ". If it is a matrix, say ",
        Option("layout", "matrix"),
        ".",
    )


def _describes_individuals(columns: Columns, found: list[Column]) -> bool:
    """Whether one column names individuals, and the other only says what or where they are."""
    if len(found) < 2 or not found[0].distinct.isdisjoint(found[1].distinct):
        return False
    first, second = found
    n_rows = len(first.sample)
    has_row_for_each = len(first.distinct) == n_rows >= TRAIT_ROWS
    is_trait = 2 * len(second.distinct) <= n_rows or (second.is_numeric and not first.is_numeric)
    is_bare = all(column in found or names.is_amount(column.name) for column in columns.listed)
    return is_tracking(columns) or (has_row_for_each and is_trait and not is_bare)


def _by_name(columns: Columns) -> Ends | None:
    able = [column for column in columns.listed if not column.holds_moments]  # from 9:00 to 9:05
    places = names.find_ends([column.name for column in able], [*names.ENDS, *names.SHORT_ENDS])
    return places and (able[places[0]], able[places[1]])


def _could_be_nodes(column: Column) -> bool:
    is_group = column.is_named and bool(names.words(column.name) & names.GROUPS)
    is_measure = (
        (column.is_numeric and names.is_measure(column.name))
        or names.is_weight(column.name)
        or column.has_fractions
    )
    return bool(column.values) and not (column.is_time or is_group or is_measure)


def _by_values(free: list[Column], count: int) -> list[Column] | None:
    able = [column for column in free if _could_be_nodes(column)]
    if len(able) > count:
        texts = [column for column in able if not column.is_numeric]
        rivals = _any_overlap([column for column in able if column.is_numeric])
        if len(texts) == count and (count == 1 or texts[0].overlap(texts[1]) or not rivals):
            able = texts
        elif (
            len(free) == 3
            and not texts
            and _comes_first(free)
            and not any(c.is_circumstance for c in free)
        ):
            able = free[:count]
    if len(able) != count:
        return None
    # A site beside a species is a network only if the table holds nothing else but amounts.
    is_bare = all(column in able or names.is_amount(column.name) for column in free)
    same_kind = count == 2 and able[0].overlap(able[1]) > 0
    return able if is_bare or same_kind or not any(c.is_circumstance for c in able) else None


def _comes_first(three: list[Column]) -> bool:
    """Whether the first two of three columns of whole numbers are the likeliest nodes."""
    first, second, third = three
    return first.overlap(second) > max(first.overlap(third), second.overlap(third))


def _by_position(free: list[Column], count: int) -> list[Column] | None:
    """Without a header the nodes come first, unless the values speak against that."""
    first = free[:count]
    if len(first) < count or any(column.holds_moments for column in first):
        return None
    if count == 1:
        return first
    if any(_are_likelier(pair, than=(first[0], first[1])) for pair in pairwise(free[1:])):
        return None
    # A third column of the same names makes each row a group, or a node and its neighbours.
    nodes = first[0].distinct | first[1].distinct
    more_nodes = any(not column.is_numeric and column.distinct & nodes for column in free[2:])
    return None if more_nodes else first


def _are_likelier(later: Ends, than: Ends) -> bool:
    """Whether two later columns are the nodes, as they are behind the time in a contact log.

    Small weights can look like node numbers, so it takes more than that they overlap.
    """
    left, right = later
    overlap = left.overlap(right)
    if overlap < SAME_NODES:
        return False
    is_clear = overlap >= 2 * than[0].overlap(than[1])
    if not right.is_numeric:
        return is_clear
    # No node meets itself, but a weight would equal the node's number now and then.
    times = Counter(right.sample)
    expected_loops = sum(times[cell] for cell in left.sample) / len(left.sample)
    avoids_loops = expected_loops > CHANCE_LOOPS and all(map(ne, left.sample, right.sample))
    are_codes = all(len(cell) >= CODE_DIGITS for cell in right.distinct)
    follows_time = than[0].holds_stamps or than[0].has_fractions or than[0].ticks
    return avoids_loops or (is_clear and (are_codes or follows_time))


def _any_overlap(able: list[Column]) -> bool:
    pairs = combinations(able[:MOST_COMPARED], 2)
    return any(left.overlap(right) >= SAME_NODES / 2 for left, right in pairs)


def _undecided(columns: Columns, free: list[Column], request: Request) -> InputError:
    able = [column for column in free if _could_be_nodes(column)]
    texts = [column for column in able if not column.is_numeric]
    candidates = texts if len(texts) > 2 and not _any_overlap(able) else able
    cause = "it is not clear which two columns hold the nodes"
    if len(candidates) > 2 and all(column.is_named for column in candidates):
        cause = f"any of {listing([column.name for column in candidates])} could hold the nodes"
    advice: list[Part] = [
        f"{cause}; choose with ",
        Option("source"),
        " and ",
        Option("target"),
        ".",
    ]
    if len(free) > 2:
        advice += [" If each row is one event, add ", Option("count", True), "."]
    return columns.refusal(request, *advice, *other_layouts(columns))
