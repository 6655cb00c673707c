"""Why a pair has its probability.

The model's log-odds are regressed on plain groups of features, over a sample of pairs. That
surrogate's terms give the parts, and what it leaves is shown as such.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

import numpy as np
from scipy.special import expit, logit

from ..._observations.edges import Pairs, joined, subset
from ..._observations.observations import Observations
from ..._observations.states import State
from ..._runtime.parallel import Work
from ..accounts import ENDS, PARTNERS, REVERSE, WALKS, Account, of_terms
from ..glm import GAUSSIAN, fit_line
from ..learners.features import source_of
from ..learners.selection import context_sources
from .classifier import Scaling
from .features import Ties
from .fitting import ties_of
from .model import describe
from .sampling import sample_non_edges

ROWS = 3000
PENALTY = 0.05  # for each row; it spreads the credit among features that say the same


def explain_chance(
    observations: Observations,
    pair: Pairs,
    chances_of: Callable[[Pairs], np.ndarray],
    uses: Callable[[str], bool],
    work: Work,
) -> Account:
    """`uses` says whether the model has learned from a trait or a related network."""
    rng, ties = np.random.default_rng(0), ties_of(observations)
    if observations.states(pair) == State.UNKNOWN and observations.is_survey:
        others = observations.marked(State.UNKNOWN)
        others = subset(others, rng.permutation(len(others[0]))[:ROWS])
    else:
        others, _ = sample_non_edges(ties, observations.listed, observations.all_pairs, ROWS, rng)
    pairs = joined(pair, others)
    chances = chances_of(pairs)
    context = [source for source in context_sources(observations) if uses(source.name)]
    features = describe(Ties(ties, observations.sides), context, pairs, work)
    if not (scaling := Scaling.of(features)).names or not chances[0]:
        return Account(float(chances[0]))
    table = scaling(features)
    scores = logit(chances.clip(1e-9, 1 - 1e-9))
    line = fit_line(table, scores, GAUSSIAN, penalty=PENALTY * len(table))
    terms: dict[str, float] = defaultdict(float)
    for name, term in zip(scaling.names, line.slopes * table[0], strict=True):
        terms[_group(name)] += term
    stretch = (scores[0] - line.intercept) / (sum(terms.values()) or np.inf)
    stretch = stretch if 0.5 < stretch < 2 else 1.0  # the penalty has shrunk them all alike
    account = of_terms(terms, lambda score: expit(line.intercept + stretch * score))
    return account.closed(float(chances[0]))


def _group(name: str) -> str:
    if source := source_of(name):
        return source
    column = name.split(": ")[-1]
    if column.startswith("returned"):
        return REVERSE
    if column.endswith((" of 1", " of 2", "paths")) or column.startswith(("common", "strongest")):
        return PARTNERS
    return WALKS if column.endswith((" of 3", " of 4")) else ENDS
