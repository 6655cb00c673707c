"""The error of each method on hidden weights of the user's own network."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import networkx as nx

from .._models.methods import SHORTEST_ROUTE, WITHOUT_CONTEXT, all_methods, is_factorization
from .._observations.attributes import Node
from .._observations.copies import result_copy
from .._observations.counts import has_record_of_counts
from .._observations.held_out import record_held_out
from .._observations.hiding import GAPS, choose_hidden, default_gaps, stays_as_edge
from .._observations.observations import Observations
from .._observations.reading import about_weights, observe
from .._observations.settings import Settings
from .._observations.sightings import SEEN_IN
from .._observations.states import State
from .._observations.timeline import is_series
from .._runtime.parallel import Work
from .._support import checks
from .._support.arguments import with_data_docs
from .._support.checks import Seed
from .._support.errors import named, warn
from . import notices
from .link_trials import DESIGNS, evaluate_links
from .question import require_ties
from .tables import Evaluation
from .three_steps import semiring_for
from .trials import Plan, evaluate_series, remarks, run_repeat, summarised

TEST_FRACTION = 0.2
PAPER_NODES = range(4, 1001)  # where the paper's method is among the defaults: its block is dense


@with_data_docs
def evaluate(
    G: nx.Graph | Mapping[Any, nx.Graph] | Sequence[nx.Graph],
    methods: Iterable[str] | None = None,
    *,
    test_fraction: float | None = None,
    repeats: int = 3,
    strategy: Any = "louvain",
    semiring: str | None = None,
    interval: float = 0.9,
    gaps: str | None = None,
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
) -> Evaluation:
    """Hide known weights, recover them, and compare the methods' errors.

    With `traits` or `related`, the ensemble is also scored without them. With `effort` and random
    gaps, a share of every pair's observations is set aside instead, and the methods are scored
    beside the ``"raw"`` rates. With ``absent="unsure"``, the hidden ties become non-edges, and
    the errors are those of the expected weights of all non-edges.

    On a graph without weights, or with ``weight=None``, edges are removed and ranked among the
    non-edges. The methods are then ``"ensemble"``, which is :func:`predict_links`, and four indices
    of NetworkX by their names. Each has an ``auc``, an ``average_precision`` and a ``precision``.

    Parameters
    ----------
    G : NetworkX graph, or a series of them
        For a series the methods are ``"mean"``, ``"last wave"``, which repeats a pair's latest
        earlier weight, and ``"ensemble"``, which is :func:`predict_series`.
    methods : iterable of str, optional
        ``"ensemble"`` is ``predict_edges(G)``, and ``"strength"`` has one factor per node.
        ``"Fast-NMTF"`` and each `method` of :func:`tropical_trifactorize` give raw values, as in
        the paper; ``"triFastSTMF-calibrated"`` and its like are ``predict_edges(G, result)``.
        ``"mean"`` is always included. The default is
        the first two and, up to 1,000 nodes, ``"triFastSTMF"``. For distances it is the ensemble
        and ``"shortest_path"``, the shortest measured route.
    test_fraction : float, optional
        The share of the known weights to hide; 0.2 by default, or `missed` if that is given.
    repeats : int
        How often to hide and recover, each time with other edges.
    strategy, semiring
        For the paper's methods; see :func:`four_partition` and :func:`tropical_trifactorize`.
        Their raw values have no estimate for a pair inside one set, which gets the mean.
    gaps : {"random", "nodes", "own", "next", "watch", "asked"}, optional
        What to hide; see :func:`hold_out_edges`. By default it is ``"own"`` if the graph has gaps
        that are far from random, and otherwise ``"random"``.
        ``"next"`` forecasts each of the last `repeats` waves of a series from those before it.
        ``"watch"`` hides events, or a log's periods, and ``"asked"`` some of those who were asked.
        Both rank pairs as on a graph without weights. There, and with ``weight=None``, each is the
        default for such a study.
    {data}
    interval, n_jobs, seed, progress
        As in :func:`predict_edges`.

    Returns
    -------
    Evaluation
        Prints as a table.

    Examples
    --------
    >>> scores = nxt.evaluate(nx.les_miserables_graph(), ["ensemble"], seed=0)
    >>> scores["ensemble"].rmse_p < scores["mean"].rmse_p
    True
    """
    settings = Settings.of(locals(), by_shortest=semiring == "min_plus")
    repeats = checks.integer("repeats", repeats)
    work = Work(checks.jobs(n_jobs), progress)
    if is_series(G):
        return evaluate_series(
            G,
            methods,
            settings,
            gaps=gaps,
            fraction=_fraction(test_fraction, missed),
            repeats=repeats,
            interval=checks.fraction("interval", interval),
            rng=checks.generator(seed),
            work=work,
        )
    observations = observe(cast(nx.Graph, G), replace(settings, allows_unweighted=True))
    if observations.is_unweighted or gaps in DESIGNS:
        if gaps not in (None, "random", *DESIGNS):
            raise about_weights("gaps")
        if weight is None and gaps in (None, "watch") and has_record_of_counts(cast(nx.Graph, G)):
            observations, gaps = (
                observe(cast(nx.Graph, G), replace(settings, weight="weight")),
                "watch",
            )
        require_ties(observations)
        return evaluate_links(
            observations,
            methods,
            gaps=gaps or ("asked" if observations.is_survey else "random"),
            fraction=_fraction(test_fraction, missed),
            repeats=repeats,
            rng=checks.generator(seed),
            work=work,
        )
    gaps = default_gaps(observations) if gaps is None else checks.choice("gaps", gaps, GAPS)
    offered = all_methods(
        strategy=getattr(strategy, "sets", strategy),
        semiring=semiring_for(semiring, observations),
    )
    names = [checks.choice("methods", name, offered) for name in _names(methods, observations)]
    if "ensemble" in names and (observations.traits or observations.related):
        names.insert(names.index("ensemble"), WITHOUT_CONTEXT)
    if observations.has_effort and gaps == "random":
        names.insert(1, "raw")
    notices.of_observations(observations)
    _note_unused(names, observations, strategy=strategy, semiring=semiring)
    plan = Plan(
        observations=observations,
        methods={name: offered[name] for name in names},
        test_fraction=_fraction(test_fraction, missed),
        gaps=gaps,
        interval=checks.fraction("interval", interval),
        work=Work(work.n_jobs if repeats == 1 else 1),
    )
    seeds = checks.draw_seeds(checks.generator(seed), repeats)
    trials = work.run(run_repeat, plan, seeds, label="Evaluating")

    return summarised(trials, plan.interval, remarks(plan, trials))


def _names(methods: Any, observations: Observations) -> list[Any]:
    if methods is None:
        is_plain = observations.unlisted != State.UNSURE and not observations.has_effort
        paper = ["triFastSTMF"] if is_plain and len(observations.nodes) in PAPER_NODES else []
        if observations.kind.is_distance:
            return ["mean", SHORTEST_ROUTE, "ensemble"]
        return ["mean", "strength", *paper, "ensemble"]
    if isinstance(methods, str) or not isinstance(methods, Iterable):
        return ["mean", methods]
    return ["mean", *methods]


def _fraction(test_fraction: float | None, missed: float | None) -> float:
    """The ties that are hidden stand for the missed ones."""
    if test_fraction is None:
        return TEST_FRACTION if missed is None else float(missed)
    if missed not in (None, test_fraction):
        warn(
            named("missed"),
            " has no effect, since ",
            named("test_fraction"),
            " says how many ties are hidden.",
        )
    return checks.fraction("test_fraction", test_fraction)


def _note_unused(
    names: list[str], observations: Observations, *, strategy: Any, semiring: str | None
) -> None:
    for_factors = {
        "strategy": not (isinstance(strategy, str) and strategy == "louvain"),
        "semiring": semiring is not None,
    }
    for_ensemble = {"traits": observations.traits, "related": observations.related}
    for options, is_used, user in (
        (for_factors, any(map(is_factorization, names)), "a tri-factorization"),
        (for_ensemble, "ensemble" in names, "the ensemble"),
    ):
        for option, is_given in options.items():
            if is_given and not is_used:
                warn(named(option), f" has no effect, since it is for {user} and no method is one.")


@with_data_docs
def hold_out_edges(
    G: nx.Graph,
    fraction: float = 0.2,
    *,
    weight: Hashable = "weight",
    absent: str | None = None,
    asked: Iterable[Node] | None = None,
    impossible: Iterable[Sequence[Node]] | None = None,
    gaps: str = "random",
    seed: Seed = None,
) -> tuple[nx.Graph, list[tuple[Node, Node, float]]]:
    """Hide a share of the known weights.

    In a digraph whose two directions repeat each other, an arc is hidden with its reverse.

    Parameters
    ----------
    G : NetworkX graph
        Never changed.
    fraction : float
        The share to hide, rounded so that at least one weight is hidden and one is kept.
    {data}
    absent : {"unknown", "zero", "unsure"}, optional
        As in :func:`predict_edges`.
        With ``"zero"``, non-edges are known zeros and are hidden at the same rate, and a hidden
        pair stays as an edge without a weight. Among more than 50,000 zeros, a smaller share of
        both is hidden.
    gaps : {"random", "nodes", "own"}
        Hide weights at random, or all those of some nodes, or in the shape of the graph's own
        edges without a weight. The last two come as near to `fraction` as their shape allows.
        With ``"own"``, a hidden pair stays as an edge without a weight.
    seed : int or random number generator, optional

    Returns
    -------
    training : Graph or DiGraph
        A copy of G with all its nodes, and without the hidden weights. It records which pairs
        were hidden, so that :func:`predict_edges` estimates those.
    hidden : list of (u, v, weight)
        Also fit to be passed as `ebunch`.

    Examples
    --------
    >>> training, hidden = nxt.hold_out_edges(nx.karate_club_graph(), 0.2, seed=0)
    >>> training.number_of_edges(), len(hidden)
    (62, 16)
    """
    fraction = checks.fraction("fraction", fraction)
    gaps = checks.choice("gaps", gaps, GAPS)
    rng = checks.generator(seed)
    observations = observe(G, Settings.of(locals(), effort=False))
    chosen = choose_hidden(observations, fraction, gaps, rng)

    pairs = list(observations.named(chosen.pairs))
    training = result_copy(G, observations)
    training.remove_edges_from(pairs)
    for _, data in training.nodes(data=True):
        data.pop(SEEN_IN, None)  # the groups would give the hidden weights away
    if stays_as_edge(observations, gaps):
        training.add_edges_from(pairs)
    elif observations.unlisted != State.UNSURE:
        record_held_out(training, [*observations.named(observations.requested), *pairs])
    return training, [(u, v, w) for (u, v), w in zip(pairs, chosen.w.tolist(), strict=True)]
