"""How a measure grows with the effort, and how complete a study is."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np

from .._models.watching.unseen import unseen_in, unseen_nodes
from .._observations.attributes import Node
from .._observations.counts import require_counts
from .._observations.reading import observe
from .._observations.settings import WEIGHT, Settings, checked_watch
from .._runtime.parallel import Work
from .._support import checks
from .._support.arguments import with_data_docs
from .._support.checks import Seed
from .._support.errors import counted
from .draws import drawn_graphs, drawn_weights
from .measure_intervals import Interval, intervals_over
from .question import Question, about_a_watch, models_of_watch, open_pairs

MULTIPLES = (0.125, 0.25, 0.5, 0.75, 1, 1.5, 2, 3)


@dataclass(frozen=True, eq=False, repr=False)
class Accumulation(Mapping[float, Any]):
    """A measure at each multiple of a study's effort; see :func:`accumulation_curve`."""

    _intervals: dict[float, Any]
    name: str
    n_ties: int
    completeness: float
    coverage: float
    unseen_nodes: float
    n_events: float
    n_periods: int | None

    def __getitem__(self, watched: float) -> Any:
        return self._intervals[watched]

    def __iter__(self) -> Iterator[float]:
        return iter(self._intervals)

    def __len__(self) -> int:
        return len(self._intervals)

    def __repr__(self) -> str:
        within = "" if self.n_periods is None else f" in {self.n_periods:,} periods"
        summary = (
            f"The study saw {counted(self.n_ties, 'tie')}{within}, at most {self.completeness:.0%} "
            f"of those among its nodes. They hold {self.coverage:.0%} of what a further watch "
            "would see."
        )
        if unseen := round(self.unseen_nodes):
            more = counted(unseen, "more node")
            summary += f" The counts say that at least {more} went unseen; none is added."
        lines = [textwrap.fill(summary, 88)]
        if all(isinstance(each, Interval) for each in self.values()):
            width = max(len(self.name), 9)
            lines.append(f"watched  {self.name:>{width}}  {'low':>9}  {'high':>9}")
            lines += [
                f"{watched:7g}  {median:{width}.6g}  {low:9.6g}  {high:9.6g}"
                for watched, (median, low, high) in self.items()
            ]
        return "\n".join(lines)


@with_data_docs
def accumulation_curve(
    G: nx.Graph,
    measure: Callable[[nx.Graph], Any] = nx.number_of_edges,
    *,
    watched: Iterable[float] | None = None,
    count: int = 60,
    interval: float = 0.9,
    weight: Hashable = WEIGHT,
    weight_kind: str | None = None,
    asked: Iterable[Node] | None = None,
    impossible: Iterable[Sequence[Node]] | None = None,
    traits: Iterable[Hashable] | None = None,
    related: Mapping[str, nx.Graph | str] | None = None,
    effort: Hashable | None = None,
    n_jobs: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> Accumulation:
    """What a measure would come to after a shorter or a longer watch.

    Parameters
    ----------
    G : NetworkX graph
        With counts of events as its weights, or with the rates of a log.
    measure : function
        As in :func:`measure_intervals`. By default the number of ties.
    watched : iterable of float, optional
        Multiples of the study's effort, up to 3. By default eight, from an eighth to 3.
    count : int
        The number of networks drawn for each.
    interval : float
        The share of the draws that lies between the bounds.
    {data}
    n_jobs, seed, progress
        As in :func:`predict_edges`.

    Returns
    -------
    mapping
        From each multiple to what :func:`measure_intervals` gives for it. It prints as a table,
        and has these attributes:

        ``completeness``
            The share of the ties among these nodes that were seen. It is an upper bound, since
            Chao's estimate of the unseen ones is a lower bound.
        ``coverage``
            The share of further events, or of a log's further periods, that falls on known ties.
        ``unseen_nodes``
            Chao's lower bound on the nodes that were never seen.
        ``n_ties``, ``n_events``, ``n_periods``
            The size of the study. The last is None without periods.

    See Also
    --------
    plot_accumulation : A picture of one curve or of several.
    sample_networks : The draws for one multiple.

    Examples
    --------
    >>> curve = nxt.accumulation_curve(nx.les_miserables_graph(), watched=[0.5, 1, 2], seed=0)
    >>> curve[0.5].high < curve[1].median == 254 < curve[2].low
    True
    """
    if not callable(measure):
        raise checks.bad_argument("measure", measure, "a function that takes a graph")
    given = (
        MULTIPLES if watched is None else watched if isinstance(watched, Iterable) else [watched]
    )
    if not (multiples := sorted({*map(checked_watch, given)})):
        raise checks.bad_argument("watched", watched, "at least one multiple")
    count, interval = checks.integer("count", count), checks.fraction("interval", interval)
    work, rng = Work(checks.jobs(n_jobs), progress), checks.generator(seed)
    longest = observe(G, Settings.of(locals() | {"watched": multiples[-1]}, allows_unweighted=True))
    counts = require_counts(longest)
    model, presence = models_of_watch(longest, None, longest.gaps, rng, work)
    if presence is not None:
        presence = presence.tabulated(counts.edges.only(open_pairs(longest.as_ties())), work)
    [shared] = checks.draw_seeds(rng, 1)  # common random numbers, for a smoother curve
    intervals = {}
    for multiple in multiples:
        observations = replace(longest, meaning=replace(longest.meaning, watched=multiple))
        question = about_a_watch(observations, (model, presence), None, work, every_non_edge=True)
        size = 1 if multiple == 1 and not len(longest.gaps[0]) else count
        own = checks.generator(shared)
        intervals[multiple] = _measured(G, question.for_draws(), measure, size, interval, own, work)
    often, n_ties = counts.frequencies, len(counts.edges)
    name = getattr(measure, "__name__", "<lambda>").replace("<lambda>", "measure")
    return Accumulation(
        intervals,
        name="ties" if measure is nx.number_of_edges else name.replace("_", " "),
        n_ties=n_ties,
        completeness=n_ties / (n_ties + unseen_in(longest.as_ties()).total),
        coverage=float(1 - np.sum(often == 1) / often.sum()),
        unseen_nodes=unseen_nodes(counts),
        n_events=float(counts.edges.w.sum()),
        n_periods=None if counts.log is None else counts.log.n_periods,
    )


def _measured(
    G: nx.Graph,
    question: Question,
    measure: Callable[[nx.Graph], Any],
    count: int,
    interval: float,
    rng: np.random.Generator,
    work: Work,
) -> Any:
    """To count the ties, no graph has to be built."""
    if measure is not nx.number_of_edges:
        return intervals_over(drawn_graphs(G, question, count, rng, work), measure, interval)[0]
    distribution = question.answer(rng, work, calibrated=True).distribution
    draws, n_loops = drawn_weights(question, distribution, count, rng), nx.number_of_selfloops(G)
    return intervals_over(draws, lambda weights: np.count_nonzero(weights) + n_loops, interval)[0]
