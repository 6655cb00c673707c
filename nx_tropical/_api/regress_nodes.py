"""Does a measure of the individuals depend on their traits?"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from .._inference import terms
from .._inference.jackknife import Design
from .._inference.pooling import regressed
from .._observations.attributes import Node
from .._observations.edges import joined
from .._observations.observations import Observations
from .._observations.settings import Settings
from .._observations.states import State
from .._runtime.parallel import Work
from .._support import checks
from .._support.checks import Seed
from .._support.errors import InputError, shown
from . import confounding, notices
from .draws import as_graphs
from .effects import Effects
from .measure_intervals import by_key
from .question import pose
from .regression import DRAWS, checked_count, complete, forced_draws, on_doubt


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
    control : {"sightings"}, optional
        For a network from groups: the effect beyond what each individual's number of sightings and
        the sizes of the groups would give by chance. From each observed measure we take its mean
        over `count` permutations that keep both. That removes the bias of individuals that are
        harder to see, and also any real difference in how often they join groups.
    interval : float
        The share of true effects that the bounds should cover.
    count : int
        The number of networks to draw.
    ebunch, weight, weight_kind, absent, missed, impossible, related, effort, n_jobs, seed, progress
        As in :func:`sample_networks`. Related networks only help to draw the weights.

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
        control = checks.choice("control", control, ["sightings"])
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
    question = pose(G, None, ebunch=ebunch, settings=settings)
    question = question.for_draws()
    observations = question.observations
    if not observations.traits:
        raise checks.bad_argument("traits", traits, "a list of at least one node attribute")
    if control is None:
        notices.of_draws(G, observations, len(question.pairs[0]), expects_doubt=False)

    terms.note_lacking(observations.traits)
    observed = _observed(observations)
    rows = observed[complete(terms.of_nodes(observations, observed))]
    design = _design(observations, rows)  # before the fit, which takes far longer
    measured: list[Mapping[Hashable, Any]]
    if control is None:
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
    if control is None:
        confounding.note_sightings(G, nodes, design)
        confounding.note_absences(G, observations, measure, rows, design)

    left_out = len(observations.nodes) - len(rows)
    reason = f"; {left_out:,} more were never observed, or lack a value" * bool(left_out)
    remarks = (f"{len(rows):,} individuals{reason}.", method)
    return Effects(found, observations.nodes, (rows,), interval, remarks)


def _observed(observations: Observations) -> np.ndarray:
    """The nodes of which something is known. The measure of any other would be the model's own."""
    known = observations.known
    if observations.unlisted == State.UNKNOWN:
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
