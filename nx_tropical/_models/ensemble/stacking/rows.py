"""What a stack learns from, and how it is kept from judging itself on what it has seen."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...._observations.edges import Pairs, subset
from ..features import Features


@dataclass(frozen=True, eq=False)
class Rows:
    """Known weights, each described by a round that did not see it."""

    features: Features
    truth: np.ndarray
    counts: np.ndarray  # how many pairs each row stands for
    pairs: Pairs  # with the thin end first, if there is one
    rounds: np.ndarray  # the round that hid it
    ordered: bool = False  # whether there is a thin end
    # Two numbers a row, where rows are not independent: a row is judged only by what was learned
    # without its first number in either place. They are those of its nodes, or of its edge.
    groups: Pairs | None = None

    def __len__(self) -> int:
        return len(self.truth)

    def __getitem__(self, keep: Any) -> Rows:
        return Rows(
            features={name: column[keep] for name, column in self.features.items()},
            truth=self.truth[keep],
            counts=self.counts[keep],
            pairs=subset(self.pairs, keep),
            rounds=self.rounds[keep],
            ordered=self.ordered,
            groups=self.groups and subset(self.groups, keep),
        )

    def only(self, names: list[str]) -> Rows:
        return replace(self, features={name: self.features[name] for name in names})


def parts(
    n_rows: int, groups: Pairs | None, count: int, seed: int
) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each of so many parts, the rows to judge and those not to learn from meanwhile."""
    rng = np.random.default_rng(seed)
    if groups is None:
        first = second = rng.permutation(n_rows) % count
    else:
        dealt = rng.permutation(max(groups[0].max(), groups[1].max()) + 1) % count
        first, second = dealt[groups[0]], dealt[groups[1]]
    return [(first == part, (first == part) | (second == part)) for part in range(count)]
