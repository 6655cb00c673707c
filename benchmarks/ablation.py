"""What each stage of the stack and each group of features is worth.

One fit is stacked again without each part in turn. The masks and seeds are used nowhere else.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from unittest import mock

import networkx as nx
import numpy as np
from common import geometric_mean, in_parallel, parser, print_row
from networks import hide, networks, small_networks
from studies import gap, once, studies, with_gaps

from nx_tropical._models.cross_validation import HeldOut
from nx_tropical._models.ensemble import fitting
from nx_tropical._models.ensemble.model import Ensemble
from nx_tropical._models.gap_patterns import PairContext
from nx_tropical._models.learners.members import KINDS
from nx_tropical._models.stack import stack
from nx_tropical._observations.pairs import read_ebunch
from nx_tropical._observations.reading import observe
from nx_tropical._observations.settings import Settings
from nx_tropical._runtime.parallel import Work

STAGES = ("ratio", "ratio trees")
OWN = "(?!ties|trait|related).*"  # features of the known weights themselves
#: Each source of evidence, as a pattern for the names of its features.
EVIDENCE = {
    **{f"members: {kind.name}": f"{kind.name}$" for kind in KINDS},
    "all members": "|".join(f"{kind.name}$" for kind in KINDS),
    "the table's regressions": "table: ",
    "baselines": "regression on|in proportion",
    "low-rank models": "low rank",
    "common neighbours and paths": OWN + "(common|cosine$|flow|path|gap|shared|^covariance)",
    "a node's own weights": r"[a-z ]+: (degree|total|mean|mean root|largest|least)$",
    "the reverse arc": "reverse ",
    "which ties exist": "ties: ",
    "traits": "trait",
    "related networks": "related",
}
TASKS = ("edges", "small", "shy", "lost", "block", "ties", "context")
MOST_EDGES = 7000  # larger networks would take most of the time


class Remembering(Ensemble):
    """Gathers all features of a batch of pairs once, for all its stacks."""

    found: dict[Any, Any] = {}  # noqa: RUF012

    def _features(self, query: Any, trainings: Any, stacks: Any) -> Any:
        key = (query.u.tobytes(), query.v.tobytes())
        if key not in self.found:
            self.found[key] = super()._features(query, trainings, stacks)
        return self.found[key]


def without(rows: HeldOut, layout: stack.Layout, parts: str) -> tuple[HeldOut, stack.Layout] | None:
    """`parts` are joined by "+". None if none of them is there."""
    dropped = parts.split("+")
    patterns = [EVIDENCE[part] for part in dropped if part in EVIDENCE]
    kept = [name for name in rows.features if not any(re.match(x, name) for x in patterns)]
    if len(kept) == len(rows.features) and layout.without(*dropped) == layout:
        return None
    return rows.only(kept), layout.without(*dropped)


def ratios(
    G: nx.Graph, pairs: list, truth: np.ndarray, settings: Settings, seed: int, parts: list[str]
) -> list[float]:
    """The error without each part, over that with all. NaN where the part is not there."""
    observations = observe(G, settings=settings)
    asked, _ = read_ebunch(observations.index, pairs, len(pairs))
    lessons = {}

    def recording(rows: HeldOut, limits: Any, *_: Any, layout: stack.Layout) -> Any:
        found = stack.fit_stack(rows, limits, np.random.default_rng(seed), Work(1), layout=layout)
        lessons[found[0]] = rows, limits, layout
        return found

    with mock.patch.object(fitting, "fit_stack", recording):
        fitted, _ = fitting.fit_ensemble(observations, np.random.default_rng(seed), Work(1))
    model = Remembering(**vars(fitted))
    model.found.clear()
    standing = PairContext(observations, model.edges, model.levels, model.pasts)
    used = [name for name, places in model._by_pattern(asked, standing).items() if len(places)]
    used += ["ordinary"] * ("block" in used)

    def error(stacks: dict[str, stack.Stack]) -> float:
        changed = replace(model, stacks=model.stacks | stacks)
        values = changed.estimate(observations, asked, calibrated=True, work=Work(1)).values
        return float(np.sqrt(np.mean((values - truth) ** 2)))

    def restacked(part: str) -> dict[str, stack.Stack]:
        found = {}
        for name in used:
            if model.stacks[name] not in lessons:
                continue
            rows, limits, layout = lessons[model.stacks[name]]
            if lesser := without(rows, layout, part):
                rng = np.random.default_rng(seed)
                found[name], _ = stack.fit_stack(lesser[0], limits, rng, Work(1), layout=lesser[1])
        return found

    whole = error({})
    return [error(found) / whole if (found := restacked(part)) else np.nan for part in parts]


def cases(task: str, data: Any, seed: int) -> Iterator[tuple]:
    rng = np.random.default_rng(seed)
    if task == "small":
        for name, G in small_networks(data) if data else ():
            if not name.startswith("lengths"):
                edges = list(G.edges)
                fresh = hide(G, [edges[k] for k in rng.permutation(len(edges))[: len(edges) // 5]])
                yield fresh.known, fresh.pairs, fresh.truth, Settings(absent="unknown")
        return
    if task == "edges":
        for _, [split, *_] in networks(data):
            G = split.known.copy()
            G.add_weighted_edges_from(
                (*pair, w) for pair, w in zip(split.pairs, split.truth, strict=True)
            )
            if len(edges := list(G.edges)) <= MOST_EDGES:
                fresh = hide(G, [edges[k] for k in rng.permutation(len(edges))[: len(edges) // 5]])
                yield fresh.known, fresh.pairs, fresh.truth, Settings(absent="unknown")
        return
    for number, study in enumerate(studies(data)):
        settings = Settings(absent="unknown" if task == "ties" else "zero")
        shape = task
        if task in ("ties", "context"):
            shape = ("random", "shy", "lost")[(number + seed) % (2 + (task == "context"))]
        if task == "context":
            if not (study.traits or study.related):
                continue
            settings = replace(settings, traits=study.traits, related=study.related)
        mask = gap(shape, len(study.G), study.G.is_directed(), rng)
        mask &= study.W > 0 if task == "ties" else ~np.isnan(study.W)
        yield *with_gaps(study.G, mask), study.W[once(mask, study.G.is_directed())], settings


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--seeds", type=int, nargs="+", default=[103])
    arguments.add_argument("--parts", nargs="+", default=[*STAGES, *EVIDENCE])
    arguments.add_argument("--tasks", nargs="+", default=TASKS, choices=TASKS)
    options = arguments.parse_args()
    columns = []
    for task in options.tasks:
        calls = [
            (*case, seed, options.parts)
            for seed in options.seeds
            for case in cases(task, options.data, seed)
        ]
        columns.append(np.reshape(in_parallel(ratios, calls), (-1, len(options.parts))).T)
    print_row("Without", *options.tasks, header=True)
    for part, *found in zip(options.parts, *columns, strict=True):
        present = [each[~np.isnan(each)] for each in found]
        print_row(
            part, *(f"{100 * geometric_mean(x) - 100:+.1f}" if len(x) else "" for x in present)
        )


if __name__ == "__main__":
    main()
