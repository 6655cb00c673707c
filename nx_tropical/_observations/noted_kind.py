"""The kind of weight as an attribute of a graph.

The user's own `G.graph["weight_kind"]` is a statement about any weights of the graph. What we write
there comes with a note, since a guess must not harden into a statement, and the kind of one
attribute says nothing of another.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import networkx as nx

from .._support import checks
from .kinds import KINDS

WEIGHT_KIND = "weight_kind"
NOTE = "weight_kind_note"


class NotedKind(NamedTuple):
    name: str
    is_users: bool  # if not, weights that contradict it have been changed since, and are no error


def noted_kind(G: nx.Graph, weight: Hashable) -> NotedKind | None:
    if (noted := G.graph.get(WEIGHT_KIND)) is None:
        return None
    name = checks.choice(f'G.graph["{WEIGHT_KIND}"]', noted, KINDS)
    note = str(G.graph.get(NOTE, ""))
    if not note.startswith(f"{name}, "):
        return NotedKind(name, is_users=True)
    return NotedKind(name, is_users=False) if note == _note(name, weight, False) else None


def note_kind(G: nx.Graph, name: str, weight: Hashable, *, is_guess: bool = False) -> None:
    """Write the kind into G, unless the user has said the same there."""
    if G.graph.get(WEIGHT_KIND) != name or NOTE in G.graph or is_guess:
        G.graph[WEIGHT_KIND] = name
        G.graph[NOTE] = _note(name, weight, is_guess)


def _note(name: str, weight: Hashable, is_guess: bool) -> str:
    return f"{name}, {'guessed' if is_guess else 'stated'} for {weight}"
