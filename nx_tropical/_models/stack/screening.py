"""Whether a group of features earns its place, as judged on held-out edges."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._runtime.parallel import Work
from .. import priors
from ..cross_validation import HeldOut
from ..evidence import is_gain
from ..learners.features import Role, role_of, select, source_of, table
from .stack import Layout, fit_stack
from .stages import RatioRegression, fit_regression
from .weighting import ErrorScale, KnownRange

MEMBERS_GAIN = 0.05  # of the squared error; trees make up for a smaller gain


def members_pay(rows: HeldOut, members: list[str], limits: KnownRange) -> bool:
    """Whether members clearly lower the error of a stack without trees, which is quick to fit."""

    def squared_errors(given: HeldOut) -> np.ndarray:
        layout = Layout(stages=(RatioRegression,))
        _, estimates = fit_stack(given, limits, np.random.default_rng(0), Work(1), layout=layout)
        return np.asarray(rows.counts * (rows.truth - estimates) ** 2)

    others = rows.only([name for name in rows.features if name not in members])
    return is_gain(
        (1 - MEMBERS_GAIN) * squared_errors(others) - squared_errors(rows), priors.Z_SHRUNK
    )


def screened(rows: HeldOut, sources: Sequence[str], limits: KnownRange) -> HeldOut:
    """The rows without the features of those sources that do not lower the held-out error."""
    own = {
        source: names
        for source in sources
        if (names := [name for name in rows.features if source_of(name) == source])
    }
    if not own:
        return rows
    others = [name for name in rows.features if not any(name in names for names in own.values())]
    counts = rows.counts / rows.counts.mean()
    _, without = fit_regression(
        select(rows.features, others), rows.truth, sample_weight=counts, groups=rows.groups
    )
    size = ErrorScale(limits).size(without)
    errors = (rows.truth - without) / size
    weights = counts * size**1.5

    def losses(names: list[str]) -> np.ndarray:
        columns = table(without, *(rows.features[name] for name in names))
        return (
            weights
            * (
                errors
                - fit_regression(columns, errors, sample_weight=weights, groups=rows.groups)[1]
            )
            ** 2
        )

    reference = losses([])
    for names in own.values():
        groups = None if rows.groups is None else rows.groups[0]
        if is_gain(reference - losses(names), priors.Z_FEATURES, groups):
            others += names
    return rows.only(others)


def judged_favourites(
    rows: HeldOut, favourites: Sequence[str], limits: KnownRange
) -> tuple[HeldOut, bool]:
    """The rows, and whether one of the `favourites` guesses the held-out weights best.

    If none does, their columns come last, so that no prior favours them.
    """
    guesses = [name for name in rows.features if role_of(name) in (Role.ESTIMATE, Role.BASELINE)]
    errors = select(rows.features, guesses, float).clip(*limits) - rows.truth[:, None]
    best = guesses[np.average(errors**2, axis=0, weights=rows.counts).argmin()]
    if source_of(best) in favourites:
        return rows, True
    return rows.only(sorted(rows.features, key=lambda name: source_of(name) in favourites)), False
