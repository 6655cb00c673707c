"""What the user says about the data: the arguments that every public call shares."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import networkx as nx

from .._support import checks
from .._support.errors import InputError, Option, named
from .states import NON_EDGES

MISSED = 0.2  # the share of all ties that were missed, unless the user says otherwise
#: The attribute of a graph that was read from a matrix with zeros and no NA.
WRITTEN_ZEROS = "written_zeros"


@dataclass(frozen=True)
class Settings:
    """None is what the user left unsaid."""

    absent: str | None = None
    missed: float | None = None
    impossible: Any = None
    traits: Any = None
    related: Any = None
    effort: Hashable | None = None
    # Some files write 0 for unknown, so a call that only estimates fills a matrix that has no NA.
    fills_written_zeros: bool = True

    def absent_in(self, G: nx.Graph) -> str | None:
        """What the call or else the graph says that a non-edge is."""
        if self.absent is not None:
            return checks.choice("absent", self.absent, NON_EDGES)
        if isinstance(noted := G.graph.get("absent"), str):
            return checks.choice('G.graph["absent"]', noted, NON_EDGES)
        return None

    def missed_under(self, absent: str) -> float:
        if self.missed is None:
            return MISSED
        if absent != "unsure":
            raise InputError(named("missed"), " goes with ", Option("absent", "unsure"), " only.")
        return checks.fraction("missed", self.missed)


def has_written_zeros(G: nx.Graph) -> bool:
    """Whether the non-edges were zeros in the table that G came from."""
    return G.graph.get(WRITTEN_ZEROS) is True or G.graph.get("absent") == "zero"
