"""What the benchmarks share: timing, tables and the paper's ant samples."""

from __future__ import annotations

import argparse
import json
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from joblib import Parallel, delayed


def parser(description: str | None, data: bool = True) -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(description=description)
    if data:
        usage = "the folder of real networks; without it, NetworkX's and simulated ones are used"
        result.add_argument("data", type=Path, nargs="?", help=usage)
    return result


def in_parallel(function: Callable[..., Any], cases: Iterable[tuple]) -> list[Any]:
    """The function of each case, with a case for each core and without the package's warnings."""
    return Parallel(n_jobs=-1)(delayed(_quietly)(function, case) for case in cases)


def _quietly(function: Callable[..., Any], case: tuple) -> Any:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return function(*case)


def geometric_mean(ratios: Any) -> Any:
    return np.exp(np.log(ratios).mean(axis=0))


def timed(function: Callable[..., Any], *args: Any, **options: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return function(*args, **options), time.perf_counter() - start


def best_times(functions: Iterable[Callable[[], Any]], rounds: int) -> np.ndarray:
    """Each function's least time. They take turns, so that noise falls on all alike."""
    functions = list(functions)
    return np.min([[timed(function)[1] for function in functions] for _ in range(rounds)], axis=0)


def print_row(*cells: Any, header: bool = False) -> None:
    """A row of a Markdown table."""

    def text(cell: Any) -> str:
        if not isinstance(cell, float):
            return str(cell)
        return f"{cell:,.0f}" if abs(cell) >= 100 else f"{cell:#.3g}"

    if header:
        print()
    print("| " + " | ".join(map(text, cells)) + " |", flush=True)
    if header:
        print("|" + "---|" * len(cells))


@dataclass(frozen=True)
class Sample:
    """A network with some edges removed, those edges' weights, and four node sets."""

    known: nx.Graph
    hidden: dict[tuple, float]
    sets: list[list]

    def pairs(self, scope: str, weights: dict[tuple, float] | None = None) -> dict[tuple, float]:
        """The hidden edges, or the given ones, in a scope: "X–Z", "between" sets or "all"."""
        layer = {node: k for k, nodes in enumerate(self.sets) for node in nodes}
        gaps = {"X–Z": (3,), "between": (1, 2, 3), "all": (0, 1, 2, 3)}[scope]
        edges = (self.hidden if weights is None else weights).items()
        return {(u, v): w for (u, v), w in edges if abs(layer[u] - layer[v]) in gaps}


def rmse(H: nx.Graph, truth: dict[tuple, float]) -> float:
    """The error of H's estimates. As in the paper, a pair without one counts as 0."""
    estimates = [H.get_edge_data(u, v, {}).get("predicted_weight", 0) for u, v in truth]
    return float(np.sqrt(np.mean((np.array(estimates) - list(truth.values())) ** 2)))


def rmse_of_mean(known: Iterable[float], truth: dict[tuple, float]) -> float:
    return float(np.sqrt(np.mean((np.mean(list(known)) - np.array(list(truth.values()))) ** 2)))


def published_samples(data: Path) -> Iterator[Sample]:
    """The paper's N1 to N10 with their partitions."""
    whole = nx.read_weighted_edgelist(data / "ants" / "N.edges", nodetype=int)
    partitions = json.loads((data / "ants" / "partitions.json").read_text())
    for name in (f"N{index}" for index in range(1, 11)):
        known = nx.read_weighted_edgelist(data / "ants" / f"{name}.edges", nodetype=int)
        hidden = {(u, v): w for u, v, w in whole.edges(data="weight") if not known.has_edge(u, v)}
        yield Sample(known, hidden, [partitions[name][letter] for letter in "XYWZ"])
