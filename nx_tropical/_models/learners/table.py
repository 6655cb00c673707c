"""A network as a table: each column from the traits and profiles of its rows, and from the others.

The columns are the smaller side of a two-mode network. Any other network has only the first step.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._observations.edges import Edges, Pairs, joined, smaller_side, subset
from ..._observations.patterns import FOLDS
from .. import priors
from ..accounts import ENDS, PARTNERS, of_terms
from ..cross_validation import quick_trial
from ..evidence import is_gain
from .columns import GROUP, ColumnModel
from .features import Features, estimate
from .learner import Case, Description, Source, Training
from .profiles import Descriptor, Descriptors, NodeRegressions
from .strength import PRIOR_EDGES

PRIOR_ROWS = (0.5, 3.0, 15.0, 75.0, 400.0)  # of belief in unrelated columns; one is chosen
BY_DESCRIPTORS = estimate("estimate from the descriptors")
BY_COLUMNS = estimate("estimate from the other columns")


@dataclass(frozen=True, eq=False)
class TableRegression(Source):
    descriptors: tuple[Descriptor, ...]
    is_column: np.ndarray | None  # (nodes,), in a two-mode network
    n: int
    prior_rows: float = PRIOR_ROWS[0]
    name = "table"

    @classmethod
    def learn(
        cls,
        edges: Edges,
        descriptors: Sequence[Descriptor],
        sides: np.ndarray | None,
        *,
        signed: bool,
    ) -> TableRegression | None:
        """With the descriptors that tell something, or None if there is nothing to learn from."""
        table = cls((), columns_of(edges, sides), edges.n)
        table = replace(table, descriptors=table._informative(descriptors, edges, signed))
        if table.is_column is None:
            return table if table.descriptors else None
        candidates = {str(each): replace(table, prior_rows=each) for each in PRIOR_ROWS}

        def predict(known: Training, u: np.ndarray, v: np.ndarray) -> Features:
            return {name: each.fitted(known)(u, v)[BY_COLUMNS] for name, each in candidates.items()}

        rows = quick_trial(edges, predict, signed=signed, n_folds=1)
        return candidates[min(candidates, key=lambda name: rows.squared_errors(name).sum())]

    def _informative(
        self, descriptors: Sequence[Descriptor], edges: Edges, signed: bool
    ) -> tuple[Descriptor, ...]:
        """The descriptors with which the columns' regressions predict held-out cells better."""
        if not descriptors:
            return ()

        def predict(known: Training, u: np.ndarray, v: np.ndarray) -> Features:
            scores = Scores(known)
            rows, columns = self.as_cells(known.edges.pairs, edges.directed)
            standard = np.resize(scores.standard, len(rows))
            row, column = subset(self.as_cells((u, v), edges.directed), slice(len(u)))
            found = {}
            for name, own in {"": [], **{each.label: [each] for each in descriptors}}.items():
                X = Descriptors.of(own, self.n)
                of_columns = NodeRegressions(columns, rows, standard, X, PRIOR_EDGES)
                of_rows = NodeRegressions(rows, columns, standard, X, PRIOR_EDGES)
                found[f"{name} by columns"] = scores.weights(of_columns(column, row), 0.0)
                found[f"{name} by rows"] = scores.weights(of_rows(row, column), 0.0)
            return found

        held_out = quick_trial(edges, predict, signed=signed)
        cells = subset(self.as_cells(held_out.pairs, edges.directed), slice(len(held_out)))

        def is_informative(label: str, way: str, groups: np.ndarray) -> bool:
            gains = held_out.squared_errors(f" {way}") - held_out.squared_errors(f"{label} {way}")
            return is_gain(gains, priors.Z_PART, groups)

        return tuple(
            each
            for each in descriptors
            if is_informative(each.label, "by columns", cells[0])
            or is_informative(each.label, "by rows", cells[1])
        )

    def as_cells(self, pairs: Pairs, directed: bool) -> Pairs:
        """Rows and columns. An undirected pair of a one-mode network is two cells."""
        u, v = pairs
        if self.is_column is not None:
            return np.where(self.is_column[u], v, u), np.where(self.is_column[u], u, v)
        return pairs if directed else joined(pairs, (v, u))

    @cached_property
    def covariates(self) -> Descriptors:
        return Descriptors.of(self.descriptors, self.n)

    def uses(self, label: str) -> bool:
        return any(each.label == label for each in self.descriptors)

    def fitted(self, known: Training) -> FittedTable:
        return FittedTable(self, known)

    def changing(self, known: Training, u: np.ndarray, v: np.ndarray) -> Description:
        return Description(known.derived(self.fitted)(u, v), {}, {})

    def causes(self, name: str, ends: float, rest: float, case: Case) -> dict[str, float]:
        causes: dict[str, float] = defaultdict(float)
        if name.endswith((BY_DESCRIPTORS, BY_COLUMNS)):
            for training in case.trainings:
                for label, amount in training.derived(self.fitted).causes(case.pair).items():
                    causes[label] += amount / len(case.trainings)
        left = ends + rest - sum(causes.values())
        if name.endswith(BY_COLUMNS):
            for training in case.trainings:
                found = training.derived(self.fitted)(*case.pair)
                gain = (found[BY_COLUMNS] - found[BY_DESCRIPTORS]).item()
                causes[PARTNERS] += gain / len(case.trainings)
        return causes | {ENDS: left - causes.get(PARTNERS, 0.0)}


def columns_of(edges: Edges, sides: np.ndarray | None) -> np.ndarray | None:
    """Which nodes are the columns, if each pair of a row and a column has one weight."""
    if sides is None or len(edges) < FOLDS or (edges.directed and np.ptp(1 * sides[edges.u])):
        return None
    return smaller_side(sides)


class Scores:
    """The weights as the regressions see them: standardised, and as roots unless signed."""

    def __init__(self, known: Training) -> None:
        self._known = known
        values = known.edges.w if known.signed else np.sqrt(known.edges.w.clip(0))
        self._centre = values.mean()
        self.spread = values.std() or 1.0
        self.standard = (values - self._centre) / self.spread

    def weights(self, scores: np.ndarray, deviations: np.ndarray | float) -> np.ndarray:
        """The mean weights, where the scores scatter so far around these."""
        values = self._centre + self.spread * scores
        if not self._known.signed:
            values = values.clip(0) ** 2 + (self.spread * deviations) ** 2
        return np.asarray(values.clip(*self._known.edges.range))


class FittedTable:
    def __init__(self, table: TableRegression, known: Training) -> None:
        self._table = table
        self._directed = known.edges.directed
        self._scores = Scores(known)
        rows, columns = table.as_cells(known.edges.pairs, self._directed)
        left = np.resize(self._scores.standard, len(rows))
        self._of_columns = NodeRegressions(columns, rows, left, table.covariates, PRIOR_EDGES)
        left = left - self._of_columns(columns, rows)
        # Where one covariance spans all columns, it says best what the cells of a row share.
        is_spanned = table.is_column is not None and table.is_column.sum() <= GROUP
        penalty = np.inf if is_spanned else PRIOR_EDGES
        self._of_rows = NodeRegressions(rows, columns, left, table.covariates, penalty)
        left = left - self._of_rows(rows, columns)
        self._deviation = float(left.std())
        self._from_others = None
        if table.is_column is not None:
            self._from_others = ColumnModel(rows, columns, left, table.n, table.prior_rows)

    def _described(self, pairs: Pairs) -> np.ndarray:
        rows, columns = self._table.as_cells(pairs, self._directed)
        scores = self._of_columns(columns, rows) + self._of_rows(rows, columns)
        return np.asarray(scores.reshape(1 + (len(rows) > len(pairs[0])), -1).mean(axis=0))

    def __call__(self, u: np.ndarray, v: np.ndarray) -> Features:
        scores = self._described((u, v))
        found: Features = {BY_DESCRIPTORS: self._scores.weights(scores, self._deviation)}
        if self._from_others is not None:
            shifts, deviations = self._from_others(*self._table.as_cells((u, v), self._directed))
            found[BY_COLUMNS] = self._scores.weights(scores + shifts, deviations)
            found["standard deviation"] = deviations
        return found

    def causes(self, pair: Pairs) -> dict[str, float]:
        """What each descriptor adds to the estimate of one pair."""
        cells = zip(*self._table.as_cells(pair, self._directed), strict=True)
        by_column = np.mean(
            [self._of_columns.terms(j, i) + self._of_rows.terms(i, j) for i, j in cells], axis=0
        )
        labels = self._table.covariates.labels
        terms = {label: by_column[labels == label].sum() for label in labels.tolist()}
        if not terms:
            return {}
        bare = self._described(pair) - by_column.sum()
        account = of_terms(terms, lambda sums: self._scores.weights(bare + sums, self._deviation))
        return dict(account.parts)
