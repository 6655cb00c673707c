"""Groups in sampling periods, and individuals that are present in only some of them."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from .._support import checks
from .._support.errors import InputError, named, shown, warn
from .attributes import Node, is_missing

MEETINGS_AT_ONCE = 1_000_000  # of two individuals in a period; each takes some 50 bytes meanwhile


@dataclass(frozen=True, eq=False)
class Periods:
    members: sparse.csr_array  # (groups, individuals), while they were present
    numbers: np.ndarray  # (groups,): each group's period, numbered in their order if they have one
    spans: np.ndarray  # (2, individuals): the first period of each, and the one after its last

    @classmethod
    def of(
        cls, periods: Any, present: Any, members: sparse.csr_array, index: Mapping[Node, int]
    ) -> Periods:
        labels = _labels(periods, members.shape[0])
        distinct = list(dict.fromkeys(labels))
        spans = np.array([[0], [len(distinct)]]).repeat(len(index), axis=1)
        if present is not None:
            distinct = _set_spans(spans, distinct, present, index)
        number_of = {label: number for number, label in enumerate(distinct)}
        numbers = np.array([number_of[label] for label in labels], int)

        seen = members.tocoo()
        when = numbers[seen.row]
        inside = (spans[0, seen.col] <= when) & (when < spans[1, seen.col])
        if not inside.all():
            first = list(index)[seen.col[~inside][0]]
            warn(
                f"{np.sum(~inside):,} sightings, such as one of {shown(first)}, lie outside the "
                "periods that ",
                named("present"),
                " gives, and are left out.",
            )
            kept = (seen.data[inside], (seen.row[inside], seen.col[inside]))
            members = sparse.csr_array(kept, members.shape)
        return cls(members, numbers, spans)

    def together(self) -> np.ndarray:
        """(individuals, individuals): the periods in which two shared a group."""
        n = self.members.shape[1]
        seen = self.members.tocoo()
        # An individual in a period is a column of its own, so one product keeps the periods apart.
        own, column = np.unique(self.numbers[seen.row] * n + seen.col, return_inverse=True)
        by_period = sparse.csr_array((seen.data, (seen.row, column)), (seen.shape[0], len(own)))
        groups_of = by_period.T.tocsr()
        partners = np.minimum(groups_of @ np.diff(by_period.indptr), n)
        starts = np.unique(np.cumsum(partners) // MEETINGS_AT_ONCE, return_index=True)[1]
        counts = np.zeros(n * n, np.int64)
        for first, last in pairwise([*starts, len(own)]):
            met = (groups_of[first:last] @ by_period).tocoo()
            counts += np.bincount(own[first + met.row] % n * n + own[met.col] % n, minlength=n * n)
        return counts.reshape(n, n)

    def sightings(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The periods in which each was seen; for a pair those with both, and the sum of its own.

        The sum counts only the periods in which the other was present.
        """
        seen = self.members.tocoo()
        shape = (self.numbers.max() + 1, seen.shape[1])
        by_period = sparse.csr_array((seen.data, (self.numbers[seen.row], seen.col)), shape)
        by_period.data[:] = 1
        by_node = by_period.tocsc()
        beside = np.array(
            [
                np.diff(np.searchsorted(np.sort(own), self.spans), axis=0)[0]
                for own in np.split(by_node.indices, by_node.indptr[1:-1])
            ]
        )
        return by_period.sum(axis=0), (by_period.T @ by_period).toarray(), beside + beside.T

    def could_meet(self) -> np.ndarray:
        first, after = self.spans
        return np.maximum.outer(first, first) < np.minimum.outer(after, after)


def _labels(periods: Any, n_groups: int) -> list[Any]:
    if not isinstance(periods, Iterable) or isinstance(periods, str | Mapping):
        raise checks.bad_argument("periods", periods, "an iterable with a period for each group")
    labels = list(periods)
    if len(labels) != n_groups:
        raise InputError(f"periods has {len(labels):,} items, for {n_groups:,} groups.")
    for number, label in enumerate(labels, start=1):
        if is_missing(label) or isinstance(label, list | set | dict | np.ndarray):
            raise InputError(f"The period of group {number} is {shown(label)}, which is none.")
    return labels


def _set_spans(
    spans: np.ndarray, periods: list[Any], present: Any, index: Mapping[Node, int]
) -> list[Any]:
    """Fill `spans` for the individuals that are listed, and return the periods in order."""
    if not isinstance(present, Mapping):
        raise checks.bad_argument("present", present, "a dict from individuals to (first, last)")
    if strangers := [individual for individual in present if individual not in index]:
        warn(
            f"{len(strangers):,} individuals of ",
            named("present"),
            f", such as {shown(strangers[0])}, are in no group, and are left out.",
        )
    try:
        periods = sorted(periods)
    except TypeError:
        raise InputError("With ", named("present"), ", the periods must have an order.") from None
    for individual in present.keys() & index.keys():
        try:
            first, last = (None if is_missing(end) else end for end in present[individual])
            if first is not None and last is not None and first > last:
                raise ValueError
            before = 0 if first is None else bisect_left(periods, first)
            until = len(periods) if last is None else bisect_right(periods, last)
        except (TypeError, ValueError):
            allowed = f"its first and its last period, each like {shown(periods[0])}"
            name = f"present[{shown(individual)}]"
            raise checks.bad_argument(name, present[individual], allowed) from None
        spans[:, index[individual]] = before, until
    return periods
