"""Formats 1 and 2: members on a digraph."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._models.learners.members import Member


@dataclass(frozen=True, eq=False)
class MemberWithRoles(Member):
    """A node had a row as a source and a second one as a target."""

    def estimate(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return super().estimate(u, v + len(self.G) // 2)
