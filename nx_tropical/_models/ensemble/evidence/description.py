"""Features of a pair and of its two ends, and how the ends are put in order."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..features import Features, Role, estimate, prefixed, role_of


class Description(NamedTuple):
    pair: Features
    at_u: Features
    at_v: Features


class Query(NamedTuple):
    """Pairs to describe."""

    u: np.ndarray
    v: np.ndarray
    directed: bool
    u_is_thin: np.ndarray | None = None  # given if each pair has an end of which little is known
    with_similar: bool = False  # whether to add the costly features of similar partners

    def arranged(self, description: Description, *, by_role: bool = False) -> Features:
        """One set of features. In an undirected pair with no thin end, neither end comes first."""
        pair, at_u, at_v = description
        if self.u_is_thin is not None:
            names = ("thin role", "other role") if by_role else ("thin", "other")
            first = {name: np.where(self.u_is_thin, at_u[name], at_v[name]) for name in at_u}
            second = {name: np.where(self.u_is_thin, at_v[name], at_u[name]) for name in at_u}
            second = {_beside_thin(name): column for name, column in second.items()}
        elif self.directed:
            names = ("as source", "as target") if by_role else ("source", "target")
            first = at_u
            second = at_v
        else:
            names = ("lower", "higher")
            first = {name: np.minimum(at_u[name], at_v[name]) for name in at_u}
            second = {name: np.maximum(at_u[name], at_v[name]) for name in at_u}
        features = pair | prefixed(names[0], first) | prefixed(names[1], second)
        return {name: column.astype(np.float32, copy=False) for name, column in features.items()}


def _beside_thin(name: str) -> str:
    """For a node of which little is known, the mean weight of its partner is the plainest guess."""
    return estimate(name) if role_of(name) == Role.OWN_MEAN else name
