"""A table with a row for each edge, or for each event of a log."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._observations.held_out import HELD_OUT
from ..._observations.logs import IN_PERIODS
from ..._observations.pairs import IMPOSSIBLE
from ..._observations.provenance import is_ours
from ..._observations.settings import WRITTEN_ZEROS
from ..._support.errors import Option, counted
from .. import names
from ..marks import unmarked
from ..numbers import is_whole
from ..records import Records, two_kinds, two_sides
from ..request import Request, listing
from . import doubts
from .attributes import attributes
from .columns import Column, Columns
from .ends import Ends, find_ends, with_one_target
from .header import split_header
from .margins import summing_nodes
from .other_rows import DIRECTIONS, without_other_rows
from .outcomes import as_wins, find_outcomes
from .record_columns import RECORD_COLUMNS, read_record
from .table import SAMPLE, Table
from .weights import Measures, find_measures, read_numbers, read_weights

KONECT = re.compile(r"%\s*(asym|sym|bip)\b")
SNAP = re.compile(r"#\s*(directed|undirected) graph", re.I)
TWO_MODE_ROWS = 5  # from which two columns that share no label are two kinds of node


@dataclass(frozen=True, eq=False)
class EdgeTable:
    """What is decided once for a table, however many networks its rows are parted into."""

    columns: Columns
    ends: Ends
    stated: bool | None  # the direction

    @classmethod
    def of(cls, table: Table, request: Request) -> EdgeTable:
        stated = _stated_in_comments(table, request)
        columns = split_header(table, request)
        if not columns.body.rows and not names.find_ends(columns.names):
            raise request.error("the table has a header and no rows.")
        is_text = not any(column.is_numeric or column.is_named for column in columns.listed)
        if len(table.rows) == 1 and is_text and columns.width > 2:
            raise request.error(
                "the table has one row of names and no weights, so it may be only a header."
            )
        labels = [cell for row in table.rows[:SAMPLE] for cell in row[:2]]
        is_bare = columns.width == 2 and not names.find_ends(columns.names)
        is_bare &= not all(column.is_numeric for column in columns.listed)
        if (
            is_bare
            and request.layout is None
            and len({*labels}) == len(labels) > 4
            and len(table.rows) < SAMPLE
        ):
            raise request.error(
                "no label comes back, so this seems to be no network. If its rows are edges, say ",
                Option("layout", "edges"),
                ".",
            )
        columns, target = with_one_target(columns, request)
        return cls(columns, find_ends(columns, request, target), stated)

    def records(
        self,
        body: Table,
        request: Request,
        *,
        measures: Measures | None = None,
        aside: Collection[Column] = (),
        periods: Mapping[int, int] | None = None,
    ) -> Records:
        """Of some of the rows. The columns `aside` say which network a weight belongs to.

        `periods` has the number of the period of each line.
        """
        ends = self.ends
        columns, nodes = without_other_rows(replace(self.columns, body=body), ends, request)
        measures = measures or find_measures(columns, ends, request)
        weight = measures.weight.name if measures.weight else "counted"
        request.report.understood_as = f"an edge table ({ends[0].name}, {ends[1].name}, {weight})"

        weights, impossible = read_weights(columns, measures.weight, request)
        records = Records(
            sources=columns.labels(ends[0]),
            targets=columns.labels(ends[1]),
            weights=weights,
            nodes=nodes,
            directed=self.stated,
            are_events=measures.weight is None,
            measure=weight,
        )
        if periods is not None:
            records.periods = np.array([periods[line] for line in columns.body.lines], int)
        _match_decimals(records, request)
        used = {*ends, measures.weight, *aside}
        if outcomes := find_outcomes(columns, ends, request):
            request.note_unused(c for c in columns.listed if c not in {*used, *outcomes})
            return as_wins(records, columns, ends, outcomes, request)
        if columns.are_ours:
            used |= {column for column in columns.listed if column.name in RECORD_COLUMNS}
        if _needs_effort(records, measures, request):
            _add_effort(records, columns, measures, request)
            used.add(measures.effort)
        impossible |= _read_other_columns(records, columns, used, measures, request)
        _note_roles(records, ends, request)
        margins = summing_nodes(records) if measures.weight else set()
        if margins:
            request.say(f"{listing(sorted(margins))} left out, as the sum of the others")
            impossible = impossible[records.leave_out(margins)]
        if _is_two_mode(records, ends, request):
            _mark_sides(records, ends, request)
        if columns.are_ours:
            read_record(replace(self.columns, body=body), records)
        if HELD_OUT in records.graph:
            impossible = impossible[records.without_marked(HELD_OUT)]
        records.set_apart(impossible)
        return records


def _read_other_columns(
    records: Records,
    columns: Columns,
    used: set[Column | None],
    measures: Measures,
    request: Request,
) -> np.ndarray:
    """They become attributes, or say something of the rows. Gives the rows of impossible pairs."""
    body = columns.body
    impossible = np.zeros(len(body.rows), bool)
    others = [c for c in columns.listed if c.is_named and c not in used and c.name != "weight"]
    if flags := _impossible_column(others, records.weights, body):
        impossible = np.array([bool(cell) for cell in columns.labels(flags)], bool)
        others.remove(flags)
    if flags := _missing_column(others):
        is_missing = np.array([cell.lower() == "true" for cell in columns.labels(flags)], bool)
        records.weights = np.where(is_missing, np.nan, records.weights)
        others.remove(flags)
        if is_missing.any():
            request.say(f"{counted(int(is_missing.sum()), 'row')} that 'na' marks read as unknown")
    others = _without_statements(others, body, records)
    unused = [
        column
        for column in columns.listed
        if column not in used
        and column is not measures.effort
        and (column in others or not column.is_named or column.name == "weight")
    ]
    request.note_unused(
        column
        for column in unused
        if not (is_ours(column.name) or columns.are_ours and column.name in (HELD_OUT, IN_PERIODS))
    )
    unchosen = [column for column in unused if column.place not in request.found.selecting]
    may_be_strata = bool(unchosen) and request.options.period is None
    if may_be_strata and not (columns.are_ours and _are_distinct(records)):
        doubts.refuse_strata(unchosen, body, records, request)
    records.attributes = attributes(others, body, request)
    return impossible


def _missing_column(others: list[Column]) -> Column | None:
    """statnet marks the edges that were not observed."""
    flags = (c for c in others if {*map(str.lower, c.distinct)} <= {"true", "false"})
    return next((column for column in flags if column.name.lower() == "na"), None)


def _impossible_column(others: list[Column], weights: np.ndarray, body: Table) -> Column | None:
    """The column in which we mark the rows, all without a weight, of pairs that could not meet."""
    for column in others:
        if column.name == IMPOSSIBLE:
            cells = [cell.lower() for cell in unmarked(body.column(column.place))]
            if {*cells} <= {"", "true"} and np.isnan(weights[np.array(cells) == "true"]).all():
                return column
    return None


def _stated_in_comments(table: Table, request: Request) -> bool | None:
    """The direction that KONECT's or SNAP's header states. KONECT's also fixes the columns."""
    if table.comments and (konect := KONECT.match(table.comments[0])):
        if request.source is None and request.target is None:
            request.found.source = 1
            request.found.target = 2
        if request.weight is None and not request.options.count and table.width > 2:
            request.found.weight = 3
        if request.bipartite is None and konect[1] == "bip":
            request.found.bipartite = True
        return konect[1] == "asym"
    snap = next(filter(None, map(SNAP.match, table.comments)), None)
    return DIRECTIONS[snap[1].lower()] if snap else None


def _match_decimals(records: Records, request: Request) -> None:
    """Once a column of node numbers has had a gap, pandas writes every 7 in it as 7.0."""

    def matched(labels: Sequence[Any], others: Sequence[Any]) -> Sequence[Any]:
        if not all(label.endswith(".0") and is_whole(label) for label in labels):
            return labels
        plain = [label.removesuffix(".0") for label in labels]
        if {*plain}.isdisjoint(others) or request.bipartite:
            return labels
        request.say(f"labels such as {labels[0]!r} read as {plain[0]!r}, as in the other column")
        renamed = dict(zip(labels, plain, strict=True))
        records.nodes = {renamed.get(node, node): data for node, data in records.nodes.items()}
        return plain

    records.sources = matched(records.sources, records.targets)
    records.targets = matched(records.targets, records.sources)


def _needs_effort(records: Records, measures: Measures, request: Request) -> bool:
    """Rates that are each given once stand as they are, with their effort as an attribute."""
    if measures.effort is None:
        return False
    if measures.is_count or request.options.effort is not None or request.directed is False:
        return True
    return not _are_distinct(records)


def _are_distinct(records: Records) -> bool:
    return len({*zip(records.sources, records.targets, strict=True)}) == len(records.sources)


def _add_effort(records: Records, columns: Columns, measures: Measures, request: Request) -> None:
    assert measures.effort is not None
    name = str(measures.effort.name)
    efforts = read_numbers(columns, measures.effort, request)
    is_valid = np.isfinite(efforts) & (efforts >= 0)
    if len(odd := np.flatnonzero(~is_valid & ~np.isnan(records.weights))):
        raise request.error(
            f"{name!r} must be a finite number of at least 0.", line=columns.body.lines[odd[0]]
        )
    records.efforts = efforts
    is_unaided = request.options.repeats is None and request.options.effort is None
    if is_unaided and not records.are_events and _repeats_effort(records):
        raise request.error(
            f"each pair has the same {name!r} on all its rows, which may be its total. If so, give "
            "each pair one row; if each row has that much of its own, say ",
            Option("repeated_rows", "sum", text="repeats='sum'"),
            ".",
        )
    records.effort_name = name
    if measures.is_count or request.options.effort is not None:
        request.found.effort_attribute = name
    if not measures.is_count:
        records.weights = records.weights * efforts
        records.count_name = None
        return
    if measures.weight is not None and measures.weight.is_named:
        records.count_name = str(measures.weight.name)
    request.say(f"the weight is {records.count_name} over {name}")


def _repeats_effort(records: Records) -> bool:
    """Whether pairs have several rows, and always the same effort on each."""
    assert records.efforts is not None
    rows = {*zip(records.sources, records.targets, records.efforts.tolist(), strict=True)}
    return len(records.sources) > len(rows) == len({row[:2] for row in rows})


def _without_statements(others: list[Column], body: Table, records: Records) -> list[Column]:
    """Take out the columns that say one thing about the whole network, and note what they say."""
    kept = []
    for column in others:
        name = column.name.lower()
        said = (
            {cell.lower() for cell in unmarked(body.column(column.place))}
            if name in ("type", "absent")
            else None
        )
        if name == "type" and said is not None and len(said) <= 1 and said <= {*DIRECTIONS}:
            records.directed = said != {"undirected"}
        elif name == "absent" and said == {"zero"}:
            records.graph["absent"] = "zero"
        elif name == "absent" and said == {WRITTEN_ZEROS}:
            records.graph[WRITTEN_ZEROS] = True
        else:
            kept.append(column)
    return kept


def _note_roles(records: Records, ends: Ends, request: Request) -> None:
    is_open = records.directed is None and request.directed is None
    if is_open and names.find_ends([end.name for end in ends], names.ONE_WAY_ENDS):
        records.directed = True
        request.say(f"directed from {ends[0].name} to {ends[1].name}")


def _is_two_mode(records: Records, ends: Ends, request: Request) -> bool:
    if request.bipartite is not None:
        return request.bipartite
    roles = [end.name for end in ends]
    are_two_kinds = names.are_two_kinds(*roles)
    index, u, v = records.numbered
    # A name in both columns is one species in two roles, but plant 1 is not insect 1.
    shared = [*index] if (both := np.isin(u, v, kind="table")).any() else []
    if not all(names.PLACEHOLDER.search(shared[k]) for k in u[both]):
        return are_two_kinds and all(end.is_numeric for end in ends)
    is_usual = names.find_ends(roles, [*names.ENDS, *names.SHORT_ENDS])
    is_large = len(records.sources) >= TWO_MODE_ROWS
    return are_two_kinds or (is_large and all(end.is_named for end in ends) and not is_usual)


def _mark_sides(records: Records, ends: Ends, request: Request) -> None:
    kinds = (ends[0].name, ends[1].name) if ends[0].is_named else ("row", "column")
    labels: tuple[Sequence[Any], Sequence[Any]] = records.sources, records.targets
    paired = {*labels[0], *labels[1]}
    alone = [node for node in records.nodes if node not in paired]
    overlap = not ends[0].distinct.isdisjoint(ends[1].distinct)  # perhaps in another wave only
    if both := sorted(filter(names.PLACEHOLDER.search, {*labels[0]} & {*labels[1]})):
        request.say(f"{listing(both, 3)} read as a node of each kind")
    first, records.targets = two_kinds(
        [*labels[0], *alone], labels[1], kinds, always=overlap and request.options.wave is not None
    )
    records.sources = first[: len(labels[0])]
    records.nodes = two_sides(first, records.targets)
    if request.bipartite is None:
        request.say(f"{kinds[0]} and {kinds[1]} are two kinds of node")
