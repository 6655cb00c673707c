"""Setting a share of every pair's observations aside, as if the study had been shorter."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._observations.hiding import Split
from ..._observations.observations import Observations
from ..._runtime.parallel import Work
from ..predictors import Predictors
from .fitting import CHAINS, fit_rates


def set_aside(observations: Observations, fraction: float, rng: np.random.Generator) -> Split:
    """Each bout is set aside with the chance `fraction`, along with that share of the effort."""
    assert observations.effort is not None
    known = observations.known
    watched = observations.watched()
    plain = Predictors((), (), known.n, known.directed)
    rates = fit_rates(observations, plain, rng, Work(1), chains=CHAINS[:1])
    sample = rates.samples[-1]
    tally = rates.ruler.tally(known.w, observations.effort)
    rows = known.split() if known.directed else known
    expected = sample.expected(*rows.pairs, plain.of_pairs(known.pairs))
    bouts = sample.law.causes(expected, tally, rng).bouts.astype(np.int64)

    aside = rng.binomial(bouts, fraction)
    # Every bout has one step. The further steps are dealt as geometric lengths would deal them.
    chance = rng.beta(aside + 1e-9, bouts - aside + 1e-9)
    steps = aside + rng.binomial(tally.counts.astype(np.int64) - bouts, chance)
    share = steps / np.maximum(tally.counts, 1)
    training = replace(
        observations,
        known=replace(known, w=known.w * (1 - share) / (1 - fraction)),
        effort=observations.effort * (1 - fraction),
        groups=None,
    )
    later = replace(known, w=known.w * share / fraction).plus(watched.edges.pairs, 0.0)
    return Split(training, later, watched.counts * observations.efforts_of(later.pairs))
