"""Running the Gibbs sampler, and thinning the counts by what it found."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ..._observations.edges import Measurements
from ..._observations.hiding import Split
from ..._observations.observations import Observations
from ..._runtime import parallel
from ..._runtime.parallel import Work
from ..._support import checks
from ..predictors import Predictors
from .chain import Chain, Draw
from .model import Rates
from .tally import Counts, CountScale

#: For each chain, its circles over the root of the number of nodes, and the quantile of the counts
#: above 0 that its bouts start from. The data often leave both open, so the chains differ in both.
CHAINS = ((0.6, 0.1), (1.2, 0.7), (2.4, 0.1), (4.8, 0.7))
MOST_CIRCLES = 32
SETTLING = 100  # sweeps of the circles alone
WARM_UP = 120  # whole sweeps after those
SAMPLES = 25  # of each chain
SWEEPS_BETWEEN = 2
PAIRS_FOR_THREADS = 1500  # with fewer, one thread is faster
MOST_ENTRIES = 5_000_000  # of φ, in all samples of a chain; a very large network keeps fewer


def fit_rates(
    observations: Observations,
    predictors: Predictors,
    rng: np.random.Generator,
    work: Work,
    *,
    chains: tuple[tuple[float, float], ...] = CHAINS,
) -> Rates:
    watched = observations.watched()
    ruler = CountScale.of(watched, observations.efforts_of(watched.edges.pairs), observations.kind)
    if watched.counts.max() > 1:  # a chain then takes every pair that is not listed for a zero
        watched = watched.plus(observations.marks.pairs)
    pairs = watched.edges
    efforts = observations.efforts_of(pairs.pairs)
    of_rows = predictors.of_nodes
    if (sides := observations.sides) is not None:
        of_rows = np.column_stack([of_rows, sides - sides.mean()])
    if pairs.directed:
        of_rows = np.block([[of_rows, 0 * of_rows], [0 * of_rows, of_rows]])
    shared = (watched, ruler.tally(pairs.w, efforts), predictors.of_pairs(pairs.pairs), of_rows)
    tasks = list(zip(chains, checks.draw_seeds(rng, len(chains)), strict=True))
    if len(pairs) < PAIRS_FOR_THREADS:
        work = work.for_short_tasks()
    found = work.run(partial(_run, sides), shared, tasks, label="Sampling")
    return Rates(ruler, predictors, tuple(sample for samples in found for sample in samples))


def fit_rates_of(observations: Observations, rng: np.random.Generator, work: Work) -> Rates:
    """The rates, with all of the observations' traits and related networks as predictors."""
    return fit_rates(observations, Predictors.of(observations), rng, work)


def _run(
    sides: np.ndarray | None,
    shared: tuple[Measurements, Counts, np.ndarray, np.ndarray],
    task: tuple[tuple[float, float], int],
) -> list[Draw]:
    watched, tally, _, of_rows = shared
    (circles, quantile), seed = task
    n_circles = int(np.clip(round(circles * watched.edges.n**0.5), 2, MOST_CIRCLES))
    positive = tally.counts[tally.counts > 0]
    first_bout = float(np.quantile(positive, quantile)) if len(positive) else 1.0
    chain = Chain(
        *shared,
        np.random.default_rng(seed),
        n_circles=n_circles,
        first_bout=first_bout,
        sides=sides,
    )
    for _ in range(SETTLING):
        parallel.checkpoint()
        chain.settle()
    count = int(np.clip(MOST_ENTRIES // (len(of_rows) * n_circles), 2, SAMPLES))
    samples = []
    for sweeps in [WARM_UP, *[SWEEPS_BETWEEN] * (count - 1)]:
        for _ in range(sweeps):
            parallel.checkpoint()
            chain.sweep()
        samples.append(chain.sample)
    return samples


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
        log=None,
    )
    later = replace(known, w=known.w * share / fraction).plus(watched.edges.pairs, 0.0)
    return Split(training, later, watched.counts * observations.efforts_of(later.pairs))
