"""An estimate as a usual weight plus named parts, and how such accounts are made and combined."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

# The names of the parts. A trait or a related network is known by its label.
ENDS = "the two ends"
PARTNERS = "common partners"
FACTORS = "tropical factors"
REVERSE = "the reverse arc"
WALKS = "partners of partners"
NEVER_SEEN = "never having been seen"
ROUTES = "routes"
OWN_RECORD = "its own observations"
CHANCE_OF_TIE = "the chance of no tie"
MEMBERS = "patterns in the whole network"  # the ensemble's own, beside a result with factors
LIMITS = "the limits of the weights"
UNEXPLAINED = "no one cause"
OTHER_FIT = "the difference between two fits"

NEGLIGIBLE = 1e-6  # of an estimate: what the rounding of features to float32 leaves
ORDERS = 64  # in which the parts are added, half of them backwards


@dataclass(frozen=True)
class Account:
    usual: float  # the estimate for a pair of which nothing is known
    parts: Mapping[str, float] = field(default_factory=dict)
    path: list[Any] | None = None  # of nodes, if it gave the estimate

    @property
    def total(self) -> float:
        return self.usual + sum(self.parts.values())

    def plus(self, name: str, amount: float) -> Account:
        return replace(self, parts={**self.parts, name: self.parts.get(name, 0.0) + float(amount)})

    def brought_to(self, estimate: float, name: str) -> Account:
        """The account with one more part, which is known to be all that it lacks."""
        lacking = estimate - self.total
        if abs(lacking) <= NEGLIGIBLE * max(abs(estimate), abs(self.usual)):
            if not self.parts:
                return replace(self, usual=float(estimate))
            name = max(self.parts, key=lambda part: abs(self.parts[part]))
        return self.plus(name, lacking)

    def within(self, least: float, largest: float) -> Account:
        """The account of the estimate once it is clipped."""
        return self.brought_to(min(max(self.total, least), largest), LIMITS)

    def closed(self, estimate: float) -> Account:
        """The account with any remainder shown as one, and not booked to a cause."""
        return self.brought_to(estimate, UNEXPLAINED)

    def renamed(self, old: str, new: str) -> Account:
        parts = {new if name == old else name: amount for name, amount in self.parts.items()}
        return replace(self, parts=parts)

    def scaled(self, factor: float, shift: float = 0.0) -> Account:
        parts = {name: float(factor * amount) for name, amount in self.parts.items()}
        return replace(self, usual=float(factor * self.usual + shift), parts=parts)

    def mixed_with(self, other: Account, share: float) -> Account:
        """The weighted mean of two accounts. `share` is that of the other."""
        if share in (0, 1):
            return other if share else self
        mixed = self.scaled(1 - share, share * other.usual)
        for name, amount in other.parts.items():
            mixed = mixed.plus(name, share * amount)
        return mixed


def by_shapley(names: list[str], value_of: Callable[[np.ndarray], np.ndarray]) -> Account:
    """The account of Shapley values.

    Each part is the mean of what it adds, over random orders of adding them.

    `value_of` gives an estimate for each row of (rows, names), which says what is in.
    """
    rng = np.random.default_rng(0)
    turns = rng.permuted(np.tile(np.arange(len(names)), (ORDERS // 2, 1)), axis=1)
    turns = np.r_[turns, len(names) - 1 - turns]
    are_in = turns[:, None, :] < np.arange(len(names) + 1)[:, None]
    values = value_of(are_in.reshape(-1, len(names)).astype(float)).reshape(ORDERS, -1)
    gains = np.take_along_axis(np.diff(values), turns, axis=1).mean(axis=0)
    return Account(float(values[0, 0]), dict(zip(names, gains.tolist(), strict=True)))


def of_terms(terms: Mapping[str, float], link: Callable[[np.ndarray], np.ndarray]) -> Account:
    """The account of an estimate that is a function of a sum of terms."""
    amounts = np.array(list(terms.values()))
    return by_shapley(list(terms), lambda are_in: link(np.sum(are_in * amounts, axis=1)))
