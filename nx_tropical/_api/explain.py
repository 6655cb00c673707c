"""Why an estimate is what it is."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import cast

import networkx as nx
import numpy as np

from .._models.accounts import CHANCE_OF_TIE, NEVER_SEEN, OTHER_FIT
from .._models.links.fitting import ties_of
from .._models.links.likely import LIKELY
from .._models.protocol import Estimates, Model, explained
from .._observations.attributes import Node
from .._observations.edges import Pairs, joined
from .._observations.kinds import Reverse
from .._observations.observations import Observations
from .._observations.pairs import node_numbers
from .._observations.provenance import HIGH, LOW, OBSERVED, PREDICTED, PROBABILITY, is_estimate
from .._observations.reading import require_graph
from .._observations.recipe import with_recipe
from .._observations.settings import WEIGHT, Settings
from .._observations.states import State
from .._runtime.parallel import Work
from .._support import checks
from .._support.arguments import with_data_docs
from .._support.checks import Seed
from .._support.errors import InputError, counted, shown
from . import notices
from .fits import read
from .predict import INTERVAL
from .question import MAX_PAIRS, Question, default_pairs, pose, with_chance_of_tie
from .results import TriFactorization, TropicalEnsemble

NEGLIGIBLE = 0.02  # of the sum of the parts' sizes; smaller parts are not printed

MOST_PARTNERS = 3


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """Why one pair has its estimate; see :func:`explain_edge`."""

    pair: tuple[Node, Node]
    estimate: float
    low: float | None
    high: float | None
    probability: float | None
    usual: float
    parts: dict[str, float]  # the largest first
    path: list[Node] | None
    partners: list[tuple[Node, float, float]]
    _facts: tuple[str, ...]  # sentences on the measured edges behind the parts

    def __repr__(self) -> str:
        u, v = self.pair
        bounds = "" if self.low is None else f", from {self.low:.3g} to {self.high:.3g}"
        sentences = [
            f"The estimate for {u} and {v} is {self.estimate:.3g}{bounds}.",
            f"A pair of which nothing is known gets {self.usual:.3g}.",
        ]
        total = sum(map(abs, self.parts.values()))
        told = [
            f"{x:+.3g} from {name}" for name, x in self.parts.items() if abs(x) > NEGLIGIBLE * total
        ]
        if told:
            sentences.append(f"The difference is {listed(told)}.")
        if self.path is not None:
            sentences.append(f"The best path is {' – '.join(map(str, self.path))}.")
        return textwrap.fill(" ".join([*sentences, *self._facts]), 88)


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


@with_data_docs
def explain_edge(
    G: nx.Graph,
    u: Node,
    v: Node,
    result: TriFactorization | TropicalEnsemble | None = None,
    *,
    weight: Hashable = WEIGHT,
    weight_kind: str | None = None,
    absent: str | None = None,
    missed: float | None = None,
    asked: Iterable[Node] | None = None,
    impossible: Iterable[Sequence[Node]] | None = None,
    traits: Iterable[Hashable] | None = None,
    related: Mapping[str, nx.Graph | str] | None = None,
    effort: Hashable | None = None,
    interval: float = INTERVAL,
    n_jobs: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> Explanation:
    """Say why :func:`predict_edges` gives a pair its estimate.

    The parts are what the model made of the data, and show no cause in nature. Where two of them
    carry the same information, they share the credit.

    If G holds an estimate for the pair, that is the one explained. A graph that `predict_edges`
    returned records its seed and options, and the fit is repeated with them. Give `related` and
    `result` again. If the new fit differs, one more part holds the difference.

    Parameters
    ----------
    G : NetworkX graph
    u, v : nodes
    result : TriFactorization or TropicalEnsemble, optional
        Fit one first to explain several pairs of a graph that is not filled.
    {data}
    interval, n_jobs, seed, progress
        As in :func:`predict_edges`.

    Returns
    -------
    Explanation
        It prints as a few sentences, and has these attributes:

        ``estimate``, ``low``, ``high``
            As :func:`predict_edges` reports them. An exactly measured pair has no bounds. Without
            weights, the estimate is the probability of a tie.
        ``probability``
            For a non-edge that may be no tie, the probability that it is one; otherwise None.
        ``usual``
            The estimate for a pair of which nothing is known.
        ``parts``
            A dict from plain names to amounts, which add up to the difference between the two.
        ``path``
            The nodes of the best path, where one gave the estimate, and otherwise None.
        ``partners``
            The common partners that join the two most closely, each with its two weights.

    See Also
    --------
    plot_explanation : A picture of the result.

    Examples
    --------
    >>> why = nxt.explain_edge(nx.les_miserables_graph(), "Cosette", "Fantine", seed=0)
    >>> round(why.usual + sum(why.parts.values()) - why.estimate, 9) == 0, why.partners[0][0]
    (True, 'Valjean')
    """
    interval = checks.fraction("interval", interval)
    work = Work(checks.jobs(n_jobs), progress)
    require_graph(G)
    settings = Settings.of(locals(), asks_for_ties=True, allows_unweighted=True)
    own_seed = None
    if result is None:
        settings, own_seed = with_recipe(G, settings)
    in_hand = _estimate_in(G, u, v, settings)
    rng = checks.generator(seed if own_seed is None else own_seed)
    question = pose(*read(G, result, settings), [(u, v)], rng, work)
    if not len(question.pairs[0]):
        raise InputError(f"The pair ({shown(u)}, {shown(v)}) has no estimate to explain.")
    if seed is not None and result is not None:
        notices.of_seed()
    observations = question.observations
    first, second = node_numbers(observations.index, (u, v), "the pair")
    pair = observations.known.distinct(np.array([first]), np.array([second]))
    if observations.is_unweighted:
        return _of_link(question, G, (u, v), work)
    if not observations.has_effort:
        question = replace(question, pairs=pair)
    elif observations.all_pairs.count_pairs() <= MAX_PAIRS:
        # Rates are means of random draws, which are made for all pairs of a call together.
        everyone = joined(pair, default_pairs(observations, observations.all_pairs))
        question = replace(question, pairs=observations.known.distinct(*everyone))
    [place] = np.flatnonzero((question.pairs[0] == pair[0]) & (question.pairs[1] == pair[1]))[:1]
    question = with_chance_of_tie(question, pair, rng, work)
    model = cast(Model, question.with_model(rng, work, calibrated=True).model).prepared(work)
    found = replace(question, model=model).answer(rng, work, calibrated=True)
    estimate = float(found.values[place])
    low = high = None
    if question.is_uncertain[place] and (bounds := found.bounds(interval)):
        low, high = float(bounds[0][place]), float(bounds[1][place])

    chance = None
    if found.probabilities is not None and not np.isnan(found.probabilities[place]):
        chance = float(found.probabilities[place])
    if question.chances is not None and len(question.chances) and question.watch is not None:
        account = explained(model, observations, pair, work).brought_to(estimate, NEVER_SEEN)
    elif question.as_ties or not chance:
        account = model.explain(observations, pair, estimate, work)
    else:
        account = model.explain(observations, pair, estimate / chance, work)
        account = account.brought_to(estimate, CHANCE_OF_TIE)
    partners = _partners(observations, first, second)
    facts = [
        *_assumptions(question, pair, found, chance),
        *_facts(observations, first, second, partners),
    ]
    if in_hand is not None:
        account = account.brought_to(in_hand[PREDICTED], OTHER_FIT)
        if OTHER_FIT in account.parts:
            facts.insert(
                0, f"The other parts are those of another fit, which gives {estimate:.3g}."
            )
        estimate = in_hand[PREDICTED]
        if interval == INTERVAL and LOW in in_hand and HIGH in in_hand:
            low, high = in_hand[LOW], in_hand[HIGH]
    return Explanation(
        pair=(u, v),
        estimate=estimate,
        low=low,
        high=high,
        probability=chance,
        usual=account.usual,
        parts=dict(sorted(account.parts.items(), key=lambda part: -abs(part[1]))),
        path=account.path and (account.path if account.path[0] == u else account.path[::-1]),
        partners=partners,
        _facts=tuple(facts),
    )


def _of_link(question: Question, G: nx.Graph, pair: tuple[Node, Node], work: Work) -> Explanation:
    """Without weights, the estimate is the probability of a tie."""
    account = explained(cast(Model, question.model), question.observations, question.pairs, work)
    in_hand = {} if G.is_multigraph() else G.get_edge_data(*pair, {})
    if is_estimate(in_hand, None):
        account = account.brought_to(in_hand[PROBABILITY], OTHER_FIT)
    observations = question.observations
    ties = ties_of(observations).undirected()
    first, second = (
        {*np.r_[ties.v[ties.u == end], ties.u[ties.v == end]].tolist()}
        for end in node_numbers(observations.index, pair, "the pair")
    )
    common = [observations.nodes[node] for node in sorted(first & second)]
    names = f", such as {listed([*map(str, common[:MOST_PARTNERS])])}" if common else ""
    shared = f" They share {len(common):,}{names}." if observations.sides is None else ""
    fact = (
        f"The estimate is the probability of a tie. {pair[0]} has {counted(len(first), 'partner')} "
        f"and {pair[1]} has {len(second):,}.{shared}"
    )
    return Explanation(
        pair=pair,
        estimate=account.total,
        low=None,
        high=None,
        probability=account.total,
        usual=account.usual,
        parts=dict(sorted(account.parts.items(), key=lambda part: -abs(part[1]))),
        path=None,
        partners=[(node, 1.0, 1.0) for node in common[:MOST_PARTNERS]],
        _facts=(fact,),
    )


def _estimate_in(G: nx.Graph, u: Node, v: Node, settings: Settings) -> dict[str, float] | None:
    """The estimate and the bounds that G holds for a pair, unless they are of something else."""
    if G.is_multigraph() or u not in G or v not in G or PREDICTED not in G[u].get(v, {}):
        return None
    data = G[u][v]
    is_rate = data.get(OBSERVED) is True and LOW in data
    if not (is_rate or is_estimate(data, settings.weight_in(G))):
        return None
    return {name: float(data[name]) for name in (PREDICTED, LOW, HIGH) if name in data}


def _assumptions(
    question: Question, pair: Pairs, found: Estimates, chance: float | None
) -> list[str]:
    """Sentences on what the estimate takes for granted, or leaves unused."""
    sentences = []
    observations = question.observations
    kind = observations.kind
    could_be_zero = not (kind.is_distance or kind.reverse == Reverse.COMPLEMENT)
    if chance is not None and question.as_ties and observations.unlisted != State.UNSURE:
        verdict = "" if chance > LIKELY else ", so by default they get no edge"
        sentences.append(
            f"That is their weight if they have a tie. The chance of one is {chance:.2g}{verdict}."
        )
    elif (
        chance is None
        and could_be_zero
        and not observations.has_zeros
        and observations.states(pair) == State.UNKNOWN
    ):
        sentences.append(
            "The estimate assumes that the two have a tie, and says nothing of whether they do."
        )
    if found.factors is not None and not found.factors.shares.any():
        sentences.append("The result's factors have no part in it.")
    return sentences


def _weights_of(observations: Observations, node: int, *, as_source: bool) -> np.ndarray:
    """(nodes,): a node's weights to the others or from them; NaN where none is measured."""
    own, everyone = np.array([node]), np.arange(observations.known.n)
    return (
        observations.block(own, everyone) if as_source else observations.block(everyone, own)
    ).ravel()


def _partners(observations: Observations, u: int, v: int) -> list[tuple[Node, float, float]]:
    """The common partners with the strongest weaker tie, or on the shortest way."""
    first, second = (
        _weights_of(observations, u, as_source=True),
        _weights_of(observations, v, as_source=False),
    )
    are_lengths = observations.has_lengths
    closeness = -(first + second) if are_lengths else np.minimum(first, second)
    common = np.flatnonzero(~np.isnan(closeness) & (are_lengths | (first * second != 0)))
    best = common[np.argsort(-closeness[common], kind="stable")[:MOST_PARTNERS]]
    return [(observations.nodes[x], float(first[x]), float(second[x])) for x in best]


def _of_end(observations: Observations, node: int, *, as_source: bool) -> str:
    """A sentence on one end's measured weights. On a digraph they are those of its role."""
    name = observations.nodes[node]
    if observations.kind.reverse == Reverse.COMPLEMENT:
        ends = np.full(observations.known.n, node), np.arange(observations.known.n)
        shares = observations.kind.completed(observations.known).weights_of(*ends)
        if np.isnan(shares).all():
            return f"{name} has no measured share of wins."
        opponents = counted(int(np.sum(~np.isnan(shares))), "opponent")
        return f"Against {opponents}, {name} won a mean share of {np.nanmean(shares):.3g}."
    whose, joint = f"of {name}", "with"
    if observations.directed:
        whose, joint = (f"given by {name}", "to") if as_source else (f"received by {name}", "from")
    weights = _weights_of(observations, node, as_source=as_source)
    if not (count := int(np.sum(~np.isnan(weights)))):
        return f"No weight {whose} is measured."
    most = int(np.nanargmax(weights))
    largest = f"{weights[most]:.3g}, {joint} {observations.nodes[most]}"
    if count == 1:
        return f"The only measured weight {whose} is {largest}."
    mean = np.nanmean(weights)
    return (
        f"The {count:,} measured weights {whose} average {mean:.3g}, and the largest is {largest}."
    )


def _facts(
    observations: Observations, u: int, v: int, partners: list[tuple[Node, float, float]]
) -> tuple[str, ...]:
    """Sentences on the measured weights behind the parts."""
    facts = [_of_end(observations, u, as_source=True), _of_end(observations, v, as_source=False)]
    if partners:
        told = [f"{name} ({first:.3g} and {second:.3g})" for name, first, second in partners]
        facts.append(f"They are joined most closely through {listed(told)}.")
    ways = {"The pair itself": (u, v), "The reverse arc": (v, u)}
    for subject, (a, b) in list(ways.items())[: 1 + observations.directed]:
        if not np.isnan(measured := _weights_of(observations, a, as_source=True)[b]):
            facts.append(f"{subject} was measured as {measured:.3g}.")
    return tuple(facts)
