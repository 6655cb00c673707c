"""Do the weights depend on other networks, and on how alike two individuals are?"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from .._inference import terms
from .._inference.jackknife import Design
from .._inference.pooling import regressed
from .._observations.attributes import Node
from .._observations.edges import Pairs, subset
from .._observations.observations import Observations
from .._observations.reading import observe
from .._observations.settings import Settings
from .._observations.states import State
from .._runtime.parallel import Work
from .._support import checks
from .._support.checks import Seed
from .._support.errors import InputError, Option, warn
from . import notices
from .effects import Effects
from .noisy_predictors import denoised
from .question import MAX_PAIRS, Question, named_pairs
from .regression import DRAWS, checked_count, complete, forced_draws, on_doubt


def regress_pairs(
    G: nx.Graph,
    *,
    traits: Iterable[Hashable] | None = None,
    related: Mapping[str, nx.Graph | str] | None = None,
    interval: float = 0.95,
    count: int = DRAWS,
    ebunch: Iterable[Sequence[Node]] | None = None,
    weight: Hashable = "weight",
    weight_kind: str | None = None,
    absent: str | None = None,
    missed: float | None = None,
    impossible: Iterable[Sequence[Node]] | None = None,
    effort: Hashable | None = None,
    n_jobs: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> Effects:
    """Test whether the weights depend on related networks, and on the likeness of the two ends.

    This is least squares over the pairs. Pairs that share an individual are not independent, so the
    standard errors come from leaving out one individual at a time. With `effort` or
    ``absent="unsure"`` it is repeated on plausible networks, which are drawn from a model that
    knows the predictors, and Rubin's rules add that doubt. A pair of unknown weight says nothing
    about an effect, and is left out. So is one that lacks a predictor.

    Parameters
    ----------
    G : NetworkX graph
    traits : list of str, optional
        A category gives a term such as ``"same sex"``. A quantity gives ``"age difference"``, which
        is the size of the difference, also on a digraph.
    related : dict of graphs, optional
        Each gives a term of its own name: the change in the weight for one more unit there. If
        its edges carry an effort too, its rates are taken for noisy, and the effect is that of
        the true ones.
    interval : float
        The share of true effects that the bounds should cover.
    count : int
        The number of networks to draw.
    ebunch : iterable of node pairs, optional
        The pairs to regress on; by default all.
    weight, weight_kind, absent, missed, impossible, effort, n_jobs, seed, progress
        As in :func:`sample_networks`. If non-edges are zeros, say ``absent="zero"``.

    Returns
    -------
    Effects
        Prints as a table.

    See Also
    --------
    regress_nodes : The same for a measure of the individuals.
    plot_effects : A picture of the result.

    Examples
    --------
    >>> effects = nxt.regress_pairs(nx.karate_club_graph(), traits=["club"], absent="zero")
    >>> effects["same club"].p_value < 0.01
    True
    """
    interval = checks.fraction("interval", interval)
    count = checked_count(count)
    work = Work(checks.jobs(n_jobs), progress)
    rng = checks.generator(seed)
    settings = Settings(
        absent=absent,
        missed=missed,
        impossible=impossible,
        traits=traits,
        related=related,
        effort=effort,
        weight=weight,
        weight_kind=weight_kind,
        fills_written_zeros=False,
    )
    observations = observe(G, settings)
    if not (observations.traits or observations.related):
        raise InputError(
            "A regression needs predictors. Give ", Option("traits"), " or ", Option("related"), "."
        )
    is_unsaid = not (observations.meaning.absent_is_stated or observations.has_zeros)
    if is_unsaid and observations.n_unlisted:
        warn(
            f"The {observations.n_unlisted:,} non-edges are taken for unknown, so the regression "
            "is among the ties only. If they are true zeros, say ",
            Option("absent", "zero"),
            ".",
        )
    notices.of_observations(observations)

    terms.note_lacking(observations.traits)
    pairs = _informative_pairs(G, observations, ebunch)
    noisy = denoised(G, observations, settings, count, rng, work)
    related_now = (noisy[x.name].related if x.name in noisy else x for x in observations.related)
    observations = replace(observations, related=tuple(related_now))
    has_predictors = complete(terms.of_pairs(observations, pairs))
    pairs = subset(pairs, has_predictors)
    design = Design(terms.of_pairs(observations, pairs), pairs, observations.nodes)
    is_drawn = observations.are_in_doubt(pairs)
    question = Question.of(observations, subset(pairs, is_drawn))
    notices.of_draws(G, observations, int(is_drawn.sum()), expects_doubt=False)
    weights = np.nan_to_num(observations.known.weights_of(*pairs))

    def responses() -> Iterator[np.ndarray]:
        draws = forced_draws(question, count, rng, work)
        for drawn in draws if is_drawn.any() or not noisy else np.empty((count, 0)):
            weights[is_drawn] = drawn
            yield weights

    size = f"{len(weights):,} pairs of {design.n_individuals:,} individuals"
    lacking = f"; {np.sum(~has_predictors):,} more lack a predictor" * (not has_predictors.all())
    remarks = [f"{size}{lacking}.", on_doubt(question, count)]
    remarks += [f"The noise in {name!r} is allowed for, by its effort." for name in noisy]
    stretches = [
        noisy[name].stretches if name in noisy else np.ones(count) for name in design.names
    ]
    found = regressed(design, responses(), interval, np.column_stack(stretches) if noisy else 1.0)
    return Effects(found, observations.nodes, pairs, interval, tuple(remarks))


def _informative_pairs(G: nx.Graph, observations: Observations, ebunch: Any) -> Pairs:
    everyone = observations.all_pairs
    if ebunch is not None:
        pairs = named_pairs(G, observations, everyone, ebunch)
    elif observations.unlisted == State.UNKNOWN:
        pairs = observations.known.pairs
    elif everyone.count_pairs() > MAX_PAIRS:
        raise InputError(
            f"There are {everyone.count_pairs():,} pairs, and the limit is {MAX_PAIRS:,}. Name a "
            "random sample of them with ",
            Option("ebunch"),
            ".",
        )
    else:
        pairs = everyone.pairs()
    # Beside zeros, leaving out the ties of unknown weight would lower every mean.
    states = [State.MEASURED, State.UNSURE]
    if observations.unlisted == State.UNSURE:
        states.append(State.TIE)
    return subset(pairs, np.isin(observations.states(pairs), states))
