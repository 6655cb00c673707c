"""Whether a digraph of counts looks like a record of wins."""

from __future__ import annotations

import numpy as np

from .edges import Edges

LEAST_COUPLES = 10
LEAST_DENSITY = 0.15  # of all couples have met; a sparse digraph is easily put in some order
ONE_SIDED = 0.6  # the directional consistency: the lead of each couple's winner, over all bouts
MOST_BOUTS = 500  # of the usual couple; larger counts are of goods or people
IN_ORDER = 0.8  # of the bouts are won by the one that ranks higher


def looks_like_wins(known: Edges) -> bool:
    """Most couples are one-sided, the sides agree with one order, and most nodes win and lose."""
    wins = known[known.w > 0]
    if not known.directed or not len(wins) or np.median(wins.w) > MOST_BOUTS:
        return False
    won, lost = wins.role_sums(wins.w / wins.w.max())
    n = np.count_nonzero(won + lost)
    n_couples = len(wins.undirected())
    if n_couples < max(LEAST_COUPLES, LEAST_DENSITY * n * (n - 1) / 2):
        return False
    shares = wins.w / wins.w.sum()
    lead = np.maximum(1 - np.nan_to_num(wins.weights_of(wins.v, wins.u)) / wins.w, 0)
    rank = won / np.maximum(won + lost, 1e-300)
    return bool(
        np.sum(shares * lead) >= ONE_SIDED
        and np.sum(shares[rank[wins.u] > rank[wins.v]]) >= IN_ORDER
        and np.count_nonzero(won * lost) > n / 2
    )
