"""Estimates for the unknown weights of a graph, and the model behind them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace

import networkx as nx
import numpy as np

from .._models.engine import Links, Parts, fit_model, presence_for
from .._models.ensemble.fitting import RANK
from .._models.protocol import Estimates
from .._observations.attributes import Node
from .._observations.copies import drop_likely_edges, result_copy, with_estimates
from .._observations.kinds import note_kind
from .._observations.non_edges import Target, require_something_unknown, target_of
from .._observations.provenance import BY_FACTORS, HIGH, LOW, PROBABILITY
from .._observations.reading import about_weights, observe
from .._observations.recipe import RECIPE, recipe_of
from .._observations.settings import WEIGHT, Settings
from .._runtime.parallel import Work
from .._support import checks
from .._support.arguments import with_data_docs
from .._support.checks import Seed
from .._support.errors import InputError, Option, named, warn
from . import notices
from .fits import described, read
from .links import Scoring, with_likely_edges
from .question import Question, pose, require_ties
from .results import TriFactorization, TropicalEnsemble

INTERVAL = 0.9


@with_data_docs
def predict_edges(
    G: nx.Graph,
    result: TriFactorization | TropicalEnsemble | None = None,
    *,
    ebunch: Iterable[Sequence[Node]] | None = None,
    weight: Hashable = WEIGHT,
    weight_kind: str | None = None,
    absent: str | None = None,
    missed: float | None = None,
    watched: float | None = None,
    asked: Iterable[Node] | None = None,
    impossible: Iterable[Sequence[Node]] | None = None,
    traits: Iterable[Hashable] | None = None,
    related: Mapping[str, nx.Graph | str] | None = None,
    effort: Hashable | None = None,
    calibrate: bool = True,
    interval: float | None = INTERVAL,
    n_jobs: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> nx.Graph:
    """Return a copy of G with its gaps filled, or else with the ties that it likely missed.

    Unless `absent` or `ebunch` says otherwise, the graph decides which pairs are estimated:

    - If some edges have no weight, or a matrix has NA cells, those are filled.
    - If G comes from :func:`hold_out_edges`, the hidden pairs are.
    - In a survey, the pairs of which nobody was `asked` get a ``probability`` and the weight to
      expect.
    - In a table of distances, of shares, or of rates with their zeros listed, every pair is.
    - Any other graph gets the missing ties that are more likely than not, each with its
      ``probability`` and its weight as a tie. It needs no weights for that.

    A matrix with zeros and no NA is ambiguous, and needs `absent` or `watched`.

    With `watched`, a known edge keeps its weight. Its ``predicted_weight`` and bounds are those of
    such a study.

    Parameters
    ----------
    G : NetworkX graph
        Never changed. A weight that is absent, None or NaN is unknown, as is an estimate from
        an earlier call until you change it. Parallel edges are summed, but of distances the
        shortest counts. Self-loops are kept but not fitted.
    result : TriFactorization or TropicalEnsemble, optional
        A model fitted to a graph with the same nodes. By default an ensemble is fitted. A given
        ensemble brings its own `absent`, `missed`, `impossible`, `traits`, `related` and `effort`.
    ebunch : iterable of node pairs, optional
        The pairs to estimate, in place of the above. The triples of :func:`predict_links` will do,
        and keep their probability. With a `TriFactorization`, the default is every pair between
        its sets. Unless those sets are layers, a non-edge then gets its ``probability`` and the
        weight to expect.
    {data}
    calibrate : bool
        False gives the tropical model's own values, and no intervals. With a `TriFactorization`,
        True blends its factors with the ensemble and with annealed paths, each as far as it
        explains held-out weights. You are warned if the factors earn no share.
    interval : float or None
        The share of true weights that the intervals should cover; None for no intervals.
    n_jobs : int, optional
        Tasks at a time; by default what ``joblib.parallel_config`` says, or every core.
    seed : int or random number generator, optional
        The same seed gives the same estimates for any `n_jobs`. A given `result` has its own.
    progress : bool, optional
        Show progress bars; by default only for long work on a terminal or in a notebook.

    Returns
    -------
    Graph or DiGraph
        Every edge has ``observed``, and each estimated pair is an edge with ``predicted_weight``.
        One that is not observed has the estimate as its `weight`, with ``weight_low`` and
        ``weight_high``. An attribute of your own with one of those names gets ``_as_given`` added.
        With a `TriFactorization`, ``factor_weight`` is the value of its own factors.

    See Also
    --------
    predict_links : Which edges are missing, as a list.
    explain_edge : Why an estimate is what it is.
    evaluate : The error to expect on your own network.

    Examples
    --------
    >>> G = nx.les_miserables_graph()
    >>> del G["Valjean"]["Javert"]["weight"]
    >>> edge = nxt.predict_edges(G, seed=0)["Valjean"]["Javert"]
    >>> edge["observed"], edge["weight_low"] < edge["weight"] < edge["weight_high"]
    (False, True)
    """
    calibrate = checks.flag("calibrate", calibrate)
    if interval is not None:
        interval = checks.fraction("interval", interval)
    work = Work(checks.jobs(n_jobs), progress)
    own_seed = 0 if seed is None and result is not None else checks.integer_seed(seed)
    rng = checks.generator(own_seed)
    settings = Settings.of(locals(), asks_for_ties=ebunch is not None, allows_unweighted=True)
    observations, fit = read(G, result, settings)
    if observations.is_unweighted:
        if not calibrate:
            raise about_weights("calibrate")
        return with_likely_edges(G, Scoring.of(observations, fit, rng, work), ebunch)
    if watched is not None and not calibrate:
        raise InputError(named("watched"), " cannot go with ", Option("calibrate", False), ".")
    question = pose(observations, fit, ebunch, rng, work, calibrated=calibrate)
    if ebunch is None and calibrate:
        require_something_unknown(question.observations)
    if seed is not None and result is not None:
        notices.of_seed()
    if interval not in (None, INTERVAL) and not calibrate:
        warn(named("interval"), " has no effect with ", Option("calibrate", False), ".")

    question = question.with_model(rng, work, calibrated=calibrate)
    H = filled(G, question, question.answer(rng, work, calibrated=calibrate), interval)
    H.graph.pop(RECIPE, None)
    if calibrate and not isinstance(result, TriFactorization):
        H.graph[RECIPE] = recipe_of(question.observations, own_seed)
    return H


def filled(
    G: nx.Graph, question: Question, estimates: Estimates, interval: float | None
) -> nx.Graph:
    observations = question.observations
    notices.of_negative_lengths(observations, estimates.values)
    details = {}
    if interval is not None and (bounds := estimates.bounds(interval)):
        details[LOW], details[HIGH] = np.where(question.is_uncertain, bounds, np.nan)
    if estimates.probabilities is not None:
        details[PROBABILITY] = estimates.probabilities
    if estimates.factors is not None:
        details[BY_FACTORS] = estimates.factors.values
        notices.of_factors(estimates.factors)
    H = result_copy(G, observations)
    if question.is_about_all:
        drop_likely_edges(H, but=observations.named(question.pairs))
    note_kind(H, question.kind.name, observations.weight, is_guess=question.kind.is_guess)
    return with_estimates(H, observations, question.pairs, estimates.values, details)


@with_data_docs
def tropical_ensemble(
    G: nx.Graph,
    *,
    n_members: int | None = None,
    rank: int = RANK,
    absent: str | None = None,
    missed: float | None = None,
    asked: Iterable[Node] | None = None,
    impossible: Iterable[Sequence[Node]] | None = None,
    traits: Iterable[Hashable] | None = None,
    related: Mapping[str, nx.Graph | str] | None = None,
    effort: Hashable | None = None,
    weight: Hashable = "weight",
    weight_kind: str | None = None,
    n_jobs: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> TropicalEnsemble:
    """Fit the model behind ``predict_edges(G)``, to reuse or to save.

    Each member is a sum of small tropical tri-factorizations with latent inner nodes, fitted to
    nine tenths of the known edges. The tenths left out teach a calibration and the intervals.
    A graph without weights gets the model behind :func:`predict_links` alone.

    Parameters
    ----------
    G : NetworkX graph
    n_members : int, optional
        By default 20. A large graph gets fewer, and only 2 if
        they gain nothing there. Fewer than 20 leave fewer edges to calibrate on.
    rank : int
        The latent nodes in each inner layer of each of a member's 16 terms.
    {data}
    n_jobs, seed, progress
        As in :func:`predict_edges`.

    Returns
    -------
    TropicalEnsemble

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> ensemble = nxt.tropical_ensemble(G, seed=0)
    >>> nxt.predict_edges(G, ensemble, ebunch=[(0, 9)])[0][9]["observed"]
    False
    """
    if n_members is not None:
        n_members = checks.integer("n_members", n_members)
    rank = checks.integer("rank", rank)
    work = Work(checks.jobs(n_jobs), progress)
    rng = checks.generator(seed)
    observations = observe(G, Settings.of(locals(), allows_unweighted=True))
    if observations.is_unweighted:
        require_ties(observations)
        links = Links.fit(observations, rng, work)
        notices.of_context(links, observations)
        return TropicalEnsemble(described(links, observations))
    notices.of_observations(observations)
    is_open = target_of(observations) == Target.LIKELY
    presence = presence_for(observations, rng, work) if is_open else None
    model = fit_model(observations, rng, work, Parts(n_members=n_members, rank=rank))
    model = replace(model, presence=model.presence or presence)
    model = model.without({each.label for each in model.context() if not model.uses(each.label)})
    notices.of_context(model, observations)
    notices.of_unmeasured_classes(observations)
    return TropicalEnsemble(described(model, observations))
