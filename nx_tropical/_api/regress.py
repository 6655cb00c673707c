"""Regressions over individuals and over pairs, on draws that know the predictors."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from .._inference import terms
from .._inference.jackknife import Design
from .._inference.pooling import regressed
from .._inference.terms import Terms
from .._observations.attributes import Node
from .._observations.edges import Pairs, joined, subset
from .._observations.non_edges import others_are_no_ties
from .._observations.observations import Observations
from .._observations.reading import observe
from .._observations.settings import Settings
from .._observations.states import State
from .._runtime.parallel import Work
from .._support import checks
from .._support.arguments import with_data_docs
from .._support.checks import Seed
from .._support.errors import InputError, Option, shown
from . import confounding, notices
from .confounding import denoised
from .draws import as_graphs, drawn_weights
from .measure_intervals import by_key
from .question import MAX_PAIRS, Question, named_pairs, pose
from .tables import Effects

DRAWS = 50


@with_data_docs
def regress_nodes(
    G: nx.Graph,
    measure: Callable[[nx.Graph], Any],
    *,
    traits: Iterable[Hashable],
    control: str | None = None,
    interval: float = 0.95,
    count: int = DRAWS,
    ebunch: Iterable[Sequence[Node]] | None = None,
    weight: Hashable = "weight",
    weight_kind: str | None = None,
    absent: str | None = None,
    missed: float | None = None,
    asked: Iterable[Node] | None = None,
    impossible: Iterable[Sequence[Node]] | None = None,
    related: Mapping[str, nx.Graph | str] | None = None,
    effort: Hashable | None = None,
    n_jobs: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> Effects:
    """Test whether a measure of the nodes, such as strength, depends on their traits.

    The measure is regressed on the traits in many plausible networks, which are drawn from a model
    that knows those traits. The standard errors come from leaving out one individual at a time, and
    Rubin's rules add the doubt in the weights. An individual that was never observed, or that lacks
    a trait, stays in the network and is left out of the regression.

    The individuals are taken for a sample of independent ones. That is too bold for a trait that
    whole communities share, such as a site: a few communities are then the real sample.

    Parameters
    ----------
    G : NetworkX graph
    measure : function
        Takes a graph and gives a number for each node, as in :func:`measure_intervals`.
    traits : list of str
        The node attributes to test. A quantity gives the term ``"age"``: the change in the measure
        for one more unit, or one more day. A category gives terms such as ``"sex=M"``: the
        difference from its first level in sorted order.
    control : {"sightings", "none"}, optional
        For a network from groups: the effect beyond what each individual's number of sightings and
        the sizes of the groups would give by chance. From each observed measure we take its mean
        over `count` permutations that keep both. That removes the bias of individuals that are
        harder to see, and also any real difference in how often they join groups. ``"none"``
        tests the measure as it is. If a trait goes with the number of sightings, or with the number
        of partners that could not be met, you have to choose.
    interval : float
        The share of true effects that the bounds should cover.
    count : int
        The number of networks to draw.
    {data}
    ebunch, n_jobs, seed, progress
        As in :func:`predict_edges`.

    Returns
    -------
    Effects
        Prints as a table.

    See Also
    --------
    regress_pairs : The same for the weights of pairs.
    plot_effects : A picture of the result.

    Examples
    --------
    >>> G = nxt.datasets.simulated_society(40, traits=True, seed=0)
    >>> strength = lambda H: H.degree(weight="weight")
    >>> effects = nxt.regress_nodes(G, strength, traits=["age", "sex"], absent="zero")
    >>> list(effects), effects["age"].low > 0
    (['age', 'sex=male'], True)
    """
    if not callable(measure):
        raise checks.bad_argument("measure", measure, "a function that takes a graph")
    interval = checks.fraction("interval", interval)
    if control is not None:
        control = checks.choice("control", control, ["sightings", "none"])
    count = checked_count(count)
    work = Work(checks.jobs(n_jobs), progress)
    rng = checks.generator(seed)
    settings = Settings.of(locals())
    question = pose(observe(G, settings), None, ebunch, rng, work).for_draws()
    observations = question.observations
    if not observations.traits:
        raise checks.bad_argument("traits", traits, "a list of at least one node attribute")
    is_drawn = control != "sightings"
    if is_drawn:
        notices.of_draws(observations, len(question.pairs[0]), expects_doubt=False)

    terms.note_lacking(observations.traits)
    observed = _observed(observations)
    rows = observed[complete(terms.of_nodes(observations, observed))]
    design = _design(observations, rows)  # before the fit, which takes far longer
    measured: list[Mapping[Hashable, Any]]
    if control is None:
        confounding.require_equal_chances(G, observations, measure, rows, design)
        confounding.require_equal_sightings(observations, rows, design)
    if is_drawn:
        networks = as_graphs(G, question, forced_draws(question, count, rng, work))
        measured = [by_key(measure(H)) for H in networks]
        method = on_doubt(question, count)
    else:
        measured = [confounding.beyond_chance(G, observations, measure, count, rng)]
        method = f"The response is the measure less its mean over {count} permutations."
    is_measured = np.array([observations.nodes[row] in measured[0] for row in rows])
    if not is_measured.any():
        raise InputError("measure must give a number for each node, as H.degree does.")
    if not is_measured.all():  # as for one side of a bipartite network
        rows = rows[is_measured]
        design = _design(observations, rows)
    nodes = [observations.nodes[row] for row in rows]
    found = regressed(design, (_response(each, nodes) for each in measured), interval)

    left_out = len(observations.nodes) - len(rows)
    reason = f"; {left_out:,} more were never observed, or lack a value" if left_out else ""
    remarks = (f"{len(rows):,} individuals{reason}.", method)
    return Effects(found, observations.nodes, (rows,), interval, remarks)


def _observed(observations: Observations) -> np.ndarray:
    """The nodes of which something is known. The measure of any other would be the model's own."""
    known = observations.known
    if not others_are_no_ties(observations):
        return np.unique(np.r_[joined(known.pairs, observations.marked(State.TIE))])
    unknown = known.only(observations.marked(State.UNKNOWN)).role_sums(1.0)
    return np.flatnonzero((observations.all_pairs.partners() > unknown).any(axis=0))


def _design(observations: Observations, rows: np.ndarray) -> Design:
    return Design(terms.of_nodes(observations, rows), (rows, rows), observations.nodes)


def _response(found: Mapping[Hashable, Any], nodes: list[Node]) -> np.ndarray:
    values = np.array([found.get(node, np.nan) for node in nodes], float)
    if not np.isfinite(values).all():
        odd = int(np.isfinite(values).argmin())
        raise InputError(
            f"measure gave {values[odd]} for {shown(nodes[odd])}; a regression needs a finite "
            "number for every individual in every draw."
        )
    return values


@with_data_docs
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
    asked: Iterable[Node] | None = None,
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
    {data}
    n_jobs, seed, progress
        As in :func:`predict_edges`.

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
    >>> effects = nxt.regress_pairs(nx.karate_club_graph(), traits=["club"])
    >>> effects["same club"].p_value < 0.01
    True
    """
    interval = checks.fraction("interval", interval)
    count = checked_count(count)
    work = Work(checks.jobs(n_jobs), progress)
    rng = checks.generator(seed)
    settings = Settings.of(locals())
    observations = observe(G, settings)
    if not (observations.traits or observations.related):
        raise InputError(
            "A regression needs predictors. Give ", Option("traits"), " or ", Option("related"), "."
        )
    notices.of_observations(observations)

    terms.note_lacking(observations.traits)
    as_read, observations = observations, _with_zeros(observations)
    pairs = _informative_pairs(observations, ebunch)
    noisy = denoised(observations, settings, count, rng, work)
    related_now = (noisy[x.name].related if x.name in noisy else x for x in observations.related)
    observations = replace(observations, related=tuple(related_now))
    has_predictors = complete(terms.of_pairs(observations, pairs))
    pairs = subset(pairs, has_predictors)
    design = Design(terms.of_pairs(observations, pairs), pairs, observations.nodes)
    is_drawn = observations.are_in_doubt(pairs)
    question = Question.of(observations, subset(pairs, is_drawn))
    if as_read.unlisted == State.UNKNOWN and not observations.has_effort:  # the gaps are ties
        question = replace(question, observations=replace(as_read, related=observations.related))
    notices.of_draws(observations, int(is_drawn.sum()), expects_doubt=False)
    weights = np.nan_to_num(observations.known.weights_of(*pairs))

    def responses() -> Iterator[np.ndarray]:
        draws = forced_draws(question, count, rng, work)
        for drawn in draws if is_drawn.any() or not noisy else np.empty((count, 0)):
            weights[is_drawn] = drawn
            yield weights

    size = f"{len(weights):,} pairs of {design.n_individuals:,} individuals"
    n_lacking = np.sum(~has_predictors)
    lacking = f"; {n_lacking:,} more lack a predictor" if n_lacking else ""
    remarks = [f"{size}{lacking}.", on_doubt(question, count)]
    remarks += [f"The noise in {name!r} is allowed for, by its effort." for name in noisy]
    stretches = [
        noisy[name].stretches if name in noisy else np.ones(count) for name in design.names
    ]
    found = regressed(design, responses(), interval, np.column_stack(stretches) if noisy else 1.0)
    return Effects(found, observations.nodes, pairs, interval, tuple(remarks))


def _with_zeros(observations: Observations) -> Observations:
    """The observations with a measured 0 for each non-edge that is no tie."""
    if observations.unlisted != State.UNKNOWN or not others_are_no_ties(observations):
        return observations
    held_out = observations.known.lacking(*observations.requested)
    return replace(observations.marking(held_out, State.TIE), unlisted=State.MEASURED)


def _informative_pairs(observations: Observations, ebunch: Any) -> Pairs:
    everyone = observations.all_pairs
    if ebunch is not None:
        pairs, _ = named_pairs(observations, ebunch)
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
    if observations.unlisted != State.UNKNOWN:
        states.append(State.TIE)
    return subset(pairs, np.isin(observations.states(pairs), states))


def checked_count(count: int) -> int:
    return checks.integer("count", count, least=2)


def forced_draws(
    question: Question, count: int, rng: np.random.Generator, work: Work
) -> Iterator[np.ndarray]:
    """Where no weight is in doubt, there is one network to regress on."""
    forced = replace(question, observations=replace(question.observations, context_is_forced=True))
    distribution = forced.answer(rng, work, calibrated=True).distribution
    return drawn_weights(question, distribution, 1 if distribution is None else count, rng)


def complete(terms: Terms) -> np.ndarray:
    """Which rows have every predictor."""
    return ~np.isnan(np.column_stack(list(terms.values()))).any(axis=1)


def on_doubt(question: Question, count: int) -> str:
    if not len(question.pairs[0]):
        return "The weights are taken as exact."
    return f"The doubt in {len(question.pairs[0]):,} weights is carried by {count} draws."
