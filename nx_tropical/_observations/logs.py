"""A log's periods: what each pair did in each.

An edge lists them in one text such as "0=3 5=1": three events in period 0, and one in period 5. As
text they last through copies, subgraphs and files, and take no room for an empty period.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import networkx as nx
import numpy as np
from scipy import sparse

from .attributes import Node
from .edges import Edges, Pairs
from .pairs import numbered

IN_PERIODS = "in_periods"
LISTED = re.compile(r"(?:\d{1,7}=\d+(?:\.\d+)?(?:e[-+]\d+)?(?: |$))++")
ROUNDING = 1e-4  # of a pair's total, by which a file may have moved it


@dataclass(frozen=True, eq=False)
class Log:
    totals: Edges  # of the pairs that were seen
    by_period: sparse.csr_array  # (edges, periods)

    @property
    def n_periods(self) -> int:
        return int(self.by_period.shape[1])

    @cached_property
    def incidence(self) -> np.ndarray:
        """(edges,): the number of periods in which each pair was seen."""
        return np.diff(self.by_period.indptr).astype(float)

    def __getitem__(self, keep: np.ndarray) -> Log:
        return Log(self.totals[keep], self.by_period[keep])

    def reweighted(self, pairs: Pairs, weights: np.ndarray) -> np.ndarray:
        """(pairs,): their totals, with each period counted by its weight. Those average 1."""
        totals = self.by_period @ (weights / weights.mean())
        return np.asarray(np.r_[totals, 0.0][self.totals.find(*pairs)])

    @cached_property
    def variance_function(self) -> tuple[float, float]:
        """(a, b) of Var(total) = a · total + b · total², from how the periods differ."""
        from scipy.optimize import nnls  # slow to import

        totals, count = self.totals.w, self.n_periods
        variances = (count * self.by_period.power(2).sum(axis=1) - totals**2) / (count - 1)
        unit = totals.mean()
        scale = totals * (totals + unit)
        design = np.c_[totals * unit, totals**2] / scale[:, None]
        a, b = nnls(design, variances / scale)[0]
        return float(a * unit), float(b)


def as_texts(by_period: sparse.csr_array) -> list[str]:
    """The text of each row of (edges, periods)."""
    cells = zip(by_period.indices.tolist(), by_period.data.tolist(), strict=True)
    items = [f"{period}={amount:.12g}" for period, amount in cells]
    return [" ".join(items[first:last]) for first, last in pairwise(by_period.indptr.tolist())]


def read_log(
    G: nx.Graph, index: Mapping[Node, int], known: Edges, efforts: np.ndarray | None
) -> Log | None:
    """None if G has no periods, or if they are not what its weights came from any more."""
    listed = [(u, v, str(text)) for u, v, text in G.edges(data=IN_PERIODS) if text and u != v]
    if not listed or not all(LISTED.fullmatch(text) for *_, text in listed):
        return None
    totals = replace(known, w=known.w if efforts is None else known.w * efforts)[known.w != 0]
    places = totals.find(*numbered(index, (edge[:2] for edge in listed), IN_PERIODS))
    rows = np.repeat(places, [text.count("=") for *_, text in listed])
    cells = " ".join(text for *_, text in listed).replace("=", " ").split()
    periods, amounts = np.array(cells, float).reshape(-1, 2).T
    kept = (rows >= 0) & (amounts > 0)
    shape = len(totals), int(periods.max()) + 1
    by_period = sparse.csr_array((amounts[kept], (rows[kept], periods[kept].astype(int))), shape)
    sums = by_period.sum(axis=1)
    if shape[1] < 2 or not len(totals) or not sums.all():
        return None
    # The weights may be the totals, or their rates in any unit.
    if np.ptp(ratios := totals.w / sums) > ROUNDING * ratios.max():
        return None
    return Log(replace(totals, w=sums), by_period)
