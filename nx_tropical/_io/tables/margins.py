"""Rows and columns beside a matrix that describe its nodes, and are none."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._support.errors import Option
from .. import names
from ..marks import codes
from ..records import Records
from ..request import Request, listing
from .grid import are_serial, is_blank, is_nothing

LEAST_PARTS = 3  # rows whose sums agree; fewer might by chance
LEAST_SUMMARISED = 5  # the same for means and numbers of partners, which chance hits more easily
MOST_MARGINS = 4  # at the end of a table
DECIMAL = 0.051  # by which a mean of whole numbers may be rounded
ROUNDING = 0.005  # of a sum, by which it may miss its rounded parts


def without_margins(
    cells: np.ndarray, rows: Sequence[str], columns: Sequence[str], request: Request
) -> tuple[np.ndarray, np.ndarray]:
    """Which rows and columns are nodes, and not totals or traits."""
    kept_rows, kept_columns = _by_name(cells, rows, columns)
    values = _as_numbers(cells)
    is_shared = np.isin(rows, columns), np.isin(columns, rows)
    sum_rows = _sums(values[np.ix_(kept_rows, kept_columns)].T, is_shared[0][kept_rows])
    sum_columns = _sums(values[np.ix_(kept_rows, kept_columns)], is_shared[1][kept_columns])
    kept_rows[kept_rows] = ~sum_rows
    kept_columns[kept_columns] = ~sum_columns
    has_sums = sum_rows.any() or sum_columns.any()

    are_named = not (are_serial(rows) and are_serial(columns))  # places agree by chance
    doubtful: list[str] = []
    for labels, kept, across, table, shared in (
        (rows, kept_rows, kept_columns, values.T, is_shared[0]),
        (columns, kept_columns, kept_rows, values, is_shared[1]),
    ):
        body = table[np.ix_(across, kept)]
        is_summary, is_beyond = _summaries(body, shared[kept])
        if shared.sum() > 2 and (has_sums or (are_named and _has_scores(body, shared[kept]))):
            is_beyond = ~shared[kept]
        doubtful += map(str, np.array(labels)[kept][is_beyond & ~is_summary])
        kept[kept] = ~is_summary
    if doubtful and request.bipartite is None:
        raise request.error(
            f"the matrix seems to have margins, such as {listing(doubtful)}. Leave them out with ",
            Option("drop", doubtful),
            ", or if they are nodes say ",
            Option("bipartite", not is_shared[0].any()),
            ".",
        )
    return kept_rows, kept_columns


def _as_numbers(cells: np.ndarray) -> np.ndarray:
    flat = cells.ravel().tolist()
    known = {cell: next(iter(codes([cell])), np.nan) for cell in {*flat}}
    return np.fromiter(map(known.__getitem__, flat), float, len(flat)).reshape(cells.shape)


def _sums(values: np.ndarray, is_shared: np.ndarray) -> np.ndarray:
    """Which columns are the sum of all others, or of all that are rows too."""
    parts = np.where(np.isfinite(values), values, 0)
    found = np.zeros(values.shape[1], bool)
    for among in (np.ones(len(is_shared), bool), is_shared):
        others = parts[:, among].sum(axis=1)[:, None] - parts * among
        is_sum = np.isclose(others, parts, rtol=ROUNDING, atol=0) | np.isnan(values)
        several = np.count_nonzero(parts[:, among], axis=1)[:, None] - among > 1
        n_telling = np.sum(is_sum & several & (parts != 0), axis=0)
        is_telling = n_telling >= min(LEAST_PARTS, max(len(parts), 2))
        # A sum may include cells that are withheld, as statistical offices publish it.
        may_be = np.isnan(values[:, among]).any(axis=1)[:, None] & (parts > others)
        found |= (is_sum | may_be).all(axis=0) & (is_sum.mean(axis=0) > 0.5) & is_telling
    return found


def _summaries(values: np.ndarray, is_shared: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which of the last columns summarise those before some place, and which lie beyond it."""
    places = np.arange(values.shape[1])
    first = max(len(places) - MOST_MARGINS, LEAST_PARTS, *(places[is_shared] + 1))
    for cut in places[first:]:
        found = _summarise(values[:, cut:], values[:, :cut])
        if found.any():
            return np.r_[np.zeros(cut, bool), found], places >= cut
    return np.zeros(len(places), bool), np.zeros(len(places), bool)


def _summarise(candidates: np.ndarray, body: np.ndarray) -> np.ndarray:
    """Which candidate columns hold the sum, the mean or the number of partners of each row."""
    is_known = np.isfinite(body)
    parts = np.where(is_known, body, 0)
    sums = parts.sum(axis=1, keepdims=True)
    means = sums / np.maximum(is_known.sum(axis=1, keepdims=True), 1)
    partners = np.count_nonzero(parts, axis=1, keepdims=True)

    def match(figure: np.ndarray, slack: np.ndarray | float = 0.0) -> np.ndarray:
        agrees = np.abs(candidates - figure) <= ROUNDING * np.abs(figure) + slack
        varies = len(np.unique(figure)) > 1
        return np.asarray((agrees | np.isnan(candidates)).all(axis=0) & varies)

    may_be_rounded = _have_fractions(candidates) & ~_have_fractions(parts).any()
    found = match(sums) | match(means, DECIMAL * may_be_rounded) | match(partners)

    # A row with one partner, or with equal weights, would agree with an ordinary column too.
    is_telling = (partners > 1) & (np.ptp(parts, axis=1, keepdims=True) > 0)
    n_telling = np.sum(is_telling & np.isfinite(candidates), axis=0)
    return np.asarray(found & (n_telling >= LEAST_SUMMARISED))


def _has_scores(values: np.ndarray, is_shared: np.ndarray) -> bool:
    """Beside a square of counts, a column of scores shows by its signs or its fractions."""
    are_counts = ~(_have_fractions(values) | (values < 0).any(axis=0))
    return bool(are_counts[is_shared].all() and not are_counts.all())


def _have_fractions(values: np.ndarray) -> np.ndarray:
    return np.asarray((values > np.floor(values)).any(axis=0))


def summing_nodes(records: Records) -> set[Any]:
    """The labels in a table of edges that stand for all others, as R's addmargins leaves them."""
    found = set()
    weights = np.where(np.isfinite(records.weights), records.weights, 0)
    weights /= np.abs(weights).max(initial=0) or 1
    _, u, v = records.numbered
    for rows, other in ((u, records.targets), (v, records.sources)):
        totals = np.bincount(rows, weights)
        is_half = np.isclose(2 * weights, totals[rows], rtol=ROUNDING, atol=0) & (weights != 0)
        is_half &= np.bincount(rows, weights != 0)[rows] > 2
        n_telling = np.sum(np.bincount(rows, weights != 0) > 2)
        halves = Counter(other[k] for k in np.flatnonzero(is_half).tolist())
        found |= {label for label, count in halves.items() if count == n_telling >= LEAST_PARTS}
    return found


def _by_name(
    cells: np.ndarray, rows: Sequence[str], columns: Sequence[str]
) -> tuple[np.ndarray, np.ndarray]:
    share_nodes = len({*rows} & {*columns}) > 1
    kept = [
        np.array([not (share_nodes and _is_margin(label, other)) for label in own])
        for own, other in ((rows, columns), (columns, rows))
    ]
    for mask, own, other in zip(kept, (rows, columns), (columns, rows), strict=True):
        mask &= [not names.SAMPLE_SIZE.match(label) or label in other for label in own]
    # A node may be called "Total", but its own cell on the diagonal is then no sum.
    is_node = rows[-1] == columns[-1] and is_nothing(cells[-1, -1]) and not _adds_up(cells)
    for mask, labels in zip(kept, (rows, columns), strict=True):
        if len(labels) > 1 and names.plain(labels[-1]) in names.TOTALS and not is_node:
            mask[-1] = False
    return kept[0], kept[1]


def _adds_up(cells: np.ndarray) -> bool:
    """Whether the last column holds the sums of the rows."""
    try:
        values = np.where(np.vectorize(is_blank)(cells), "0", cells).astype(float)[:-1]
    except ValueError:
        return True
    return np.allclose(values[:, :-1].sum(axis=1), values[:, -1], rtol=0.02)


def _is_margin(label: str, other_side: Sequence[str]) -> bool:
    """Whether a row or a column beside a square matrix describes the nodes, and is none."""
    usual = (
        names.TOTALS
        | names.CIRCUMSTANCES
        | {"mean", "average", "n", "degree", "strength", "biomass", "abundance"}
    )
    is_usual = names.plain(label) in usual | names.EFFORTS or names.is_measure(label)
    return is_usual and label not in other_side
