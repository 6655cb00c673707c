"""The four-point rule of trees.

Of the three sums d(u, v) + d(a, b), d(u, a) + d(v, b) and d(u, b) + d(v, a), the two largest are
equal. So five known distances bound the sixth from above, and mostly give it.
"""

from __future__ import annotations

import numpy as np

from ..._runtime.compiling import kernel
from .arcs import Arcs, length_of

WITNESSES = 10  # of the partners that both ends share, those nearest to the way between them
MOST_PARTNERS = 128  # of one end, that are looked at


@kernel
def by_quartets(arcs: Arcs, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """The least such bound for each pair, or inf. `arcs` are the same both ways."""
    found = np.full(len(u), np.inf)
    nodes = np.empty(WITNESSES, np.int64)
    to_u = np.empty(WITNESSES)
    to_v = np.empty(WITNESSES)
    for pair in range(len(u)):
        count = 0
        first = arcs.start[u[pair]]
        for arc in range(first, min(arcs.start[u[pair] + 1], first + MOST_PARTNERS)):
            other = length_of(arcs, v[pair], arcs.head[arc])
            if other == np.inf:
                continue
            place = count
            if count == WITNESSES:
                place = 0
                for k in range(count):
                    if to_u[k] + to_v[k] > to_u[place] + to_v[place]:
                        place = k
                if to_u[place] + to_v[place] <= arcs.length[arc] + other:
                    continue
            count = min(count + 1, WITNESSES)
            nodes[place] = arcs.head[arc]
            to_u[place] = arcs.length[arc]
            to_v[place] = other
        for a in range(count):
            for b in range(a):
                between = length_of(arcs, nodes[a], nodes[b])
                if between < np.inf:
                    larger = max(to_u[a] + to_v[b], to_u[b] + to_v[a])
                    found[pair] = min(found[pair], larger - between)
    return found
