"""Estimates for the unknown weights of a graph, and the model behind them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace

import networkx as nx
import numpy as np

from .._models.engine import fit_model
from .._models.ensemble.fitting import RANK
from .._models.protocol import Estimates
from .._observations.attributes import Node
from .._observations.copies import drop_likely_edges, result_copy, with_estimates
from .._observations.kinds import note_kind
from .._observations.non_edges import Target, require_something_unknown, target_of
from .._observations.provenance import BY_FACTORS, HIGH, LOW, PROBABILITY
from .._observations.reading import observe
from .._observations.settings import WEIGHT, Settings
from .._runtime.parallel import Work
from .._support import checks
from .._support.checks import Seed
from .._support.errors import Option, named, warn
from . import notices
from .links import is_unweighted, require_ties_only, with_likely_edges
from .question import ORIGINS, Question, described, pose, presence_for
from .results import TriFactorization, TropicalEnsemble

INTERVAL = 0.9


def predict_edges(
    G: nx.Graph,
    result: TriFactorization | TropicalEnsemble | None = None,
    *,
    ebunch: Iterable[Sequence[Node]] | None = None,
    weight: Hashable = WEIGHT,
    weight_kind: str | None = None,
    absent: str | None = None,
    missed: float | None = None,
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
    - In a table of distances, of shares, or of rates with their zeros listed, every pair is.
    - Any other graph gets the missing ties that are more likely than not, each with its
      ``probability`` and its weight as a tie. It needs no weights for that.

    A matrix with zeros and no NA is ambiguous, and needs `absent`.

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
    weight : str or None
        The edge attribute that holds the weight; by default the one that `result` was fitted to.
    weight_kind : {"amount", "proportion", "rating", "real", "share", "distance"}, optional
        What the weights are, which sets the limits of estimates and bounds: at least 0, from 0 to
        1, the range of the known weights, or none. The two ways of a share of wins add up to 1, and
        distances obey the triangle inequality if the known ones do. By default
        ``G.graph["weight_kind"]``, or else a guess from the weights, which the copy shows in that
        attribute.
    absent : {"unknown", "zero", "unsure"}, optional
        What a non-edge is; by default ``G.graph["absent"]``, or else as above.

        ``"unknown"``
            A pair that nobody measured. Its estimate is the weight it would have as an edge,
            and an edge without a weight says that a tie exists, unless some edges have weight 0.
        ``"zero"``
            A measured 0, which is learned from and not added. The unknown pairs are the edges
            without a weight, and `ebunch`.
        ``"unsure"``
            A true zero or a tie that was missed. It gets the ``probability`` of being a tie,
            and its estimate is the weight to expect.
    missed : float, optional
        The share of all ties that were missed, if you know it. By default the probabilities allow
        for not knowing. It does not change the order of the pairs.
    impossible : iterable of node pairs, optional
        Pairs that could not meet, beside ``G.graph["impossible"]``. They are not learned from
        and not estimated, and are no edges of the copy. On a digraph, list each direction.
    traits : list of str, optional
        Node attributes to learn from. Numbers and dates are quantities, also as text; other text
        and booleans are categories. A trait that was computed from the weights leaks the answer.
    related : dict, optional
        Other weighted networks on the same or overlapping nodes, by name. In them an edge without
        a weight is unknown, and a non-edge is 0 unless their ``graph["absent"]`` is ``"unknown"``.
        A text in place of a graph names an edge attribute of G, as in ``{"distance": "km"}``.
    effort : str or False, optional
        The edge attribute that says how much observation lies behind each weight, which is then
        a rate. A pair that was watched and never seen together is an edge of weight 0. A known
        edge gets an estimate and an interval for its true rate, and keeps its `weight`. For shares
        of wins, it is the pair's number of bouts. By default it is ``"effort"`` if the weights are
        rates with that attribute, as :func:`association_network` makes them; False turns that off.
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
    rng = checks.generator(seed)
    settings = Settings.of(locals(), asks_for_ties=ebunch is not None)
    if result is None and is_unweighted(G, weight):
        require_ties_only(settings, calibrate=not calibrate)
        return with_likely_edges(G, ebunch, settings, rng, work)
    question = pose(G, result, ebunch, settings, rng, work, calibrated=calibrate)
    if ebunch is None and calibrate:
        require_something_unknown(question.observations)
    if seed is not None and result is not None:
        notices.of_seed()
    if interval not in (None, INTERVAL) and not calibrate:
        warn(named("interval"), " has no effect with ", Option("calibrate", False), ".")

    question = question.with_model(rng, work, calibrated=calibrate)
    H = filled(G, question, question.answer(rng, work, calibrated=calibrate), interval)
    if calibrate:
        ORIGINS[H] = question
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


def tropical_ensemble(
    G: nx.Graph,
    *,
    n_members: int | None = None,
    rank: int = RANK,
    absent: str | None = None,
    missed: float | None = None,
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

    Parameters
    ----------
    G : NetworkX graph
    n_members : int, optional
        By default 20, and 40 on a small graph. A large graph gets fewer, and only 2 if
        they gain nothing there. Fewer than 20 leave fewer edges to calibrate on.
    rank : int
        The latent nodes in each inner layer of each of a member's 16 terms.
    absent, missed, impossible, traits, related, effort
        As in :func:`predict_edges`. The result carries them. With ``absent="zero"``, first mark
        the unknown pairs as edges without a weight.
    weight, weight_kind, n_jobs, seed, progress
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
    settings = Settings.of(locals())
    observations = observe(G, settings)
    notices.of_observations(observations)
    is_open = target_of(observations) == Target.LIKELY
    presence = presence_for(observations, rng, work) if is_open else None
    model = fit_model(observations, rng, work, n_members=n_members, rank=rank)
    model = replace(model, presence=model.presence or presence)
    model = model.without({each.label for each in model.context() if not model.uses(each.label)})
    notices.of_context(model, observations)
    notices.of_unmeasured_classes(observations)
    return TropicalEnsemble(described(model, observations))
