"""The ways to divide a network's nodes into X, Y, W and Z."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ..._observations.attributes import Node
from ..._observations.nodes import node_numbers
from ..._observations.observations import Observations
from ..._observations.reading import THE_GRAPH
from ..._support import checks
from ..._support.errors import InputError, shown
from .louvain import four_communities
from .partition import FourPartition, latent_layers, with_blocks

INNER_SHARE = 0.1  # of the nodes, in each of Y and W, unless sizes are given
LATENT_RANK = 8  # latent nodes in each of Y and W, unless ranks are given


def partition(
    observations: Observations, strategy: Any, rng: np.random.Generator, **options: Any
) -> FourPartition:
    """Follow a named strategy, or check four node collections."""
    if (n := len(observations.nodes)) < 4:
        raise InputError("four_partition needs at least four nodes; ", THE_GRAPH, f" has {n}.")
    options = {name: value for name, value in options.items() if value is not None}
    name = checks.choice("strategy", strategy, STRATEGIES) if isinstance(strategy, str) else None
    accepted = STRATEGIES[name][1] if name else ()
    if unused := [option for option in options if option not in accepted]:
        users = " or ".join(repr(key) for key, (_, own) in STRATEGIES.items() if unused[0] in own)
        raise InputError(f"{unused[0]} goes with strategy {users}; got {shown(strategy)}.")
    if name is None:
        return with_blocks(observations, _given(observations, "strategy", strategy, "XYWZ"))
    divide, _ = STRATEGIES[name]
    return with_blocks(observations, divide(observations, rng, **options))


def _named(observations: Observations, *layers: Iterable[int]) -> list[list[Node]]:
    return [[observations.nodes[number] for number in layer] for layer in layers]


def _given(observations: Observations, argument: str, value: Any, names: str) -> list[list[Node]]:
    """Check node collections from the user."""
    collections = list(value) if isinstance(value, Iterable) else []
    if len(collections) != len(names) or not all(isinstance(c, Iterable) for c in collections):
        raise checks.bad_argument(argument, value, f"node collections ({', '.join(names)})")
    layers = []
    owner = dict[int, str]()
    for name, nodes in zip(names, collections, strict=True):
        layer = node_numbers(observations.index, nodes, argument).tolist()
        if not layer:
            raise InputError(f"The sets of {argument} must not be empty; {name} is.")
        for number in layer:
            if number in owner:
                raise InputError(
                    f"The sets of {argument} must be disjoint; {shown(observations.nodes[number])} "
                    f"is in {owner[number]} and again in {name}."
                )
            owner[number] = name
        layers.append(sorted(layer) if isinstance(nodes, set | frozenset) else layer)
    return _named(observations, *layers)


def _dealt(
    observations: Observations, numbers: np.ndarray, sizes: Sequence[int], rng: np.random.Generator
) -> list[list[Node]]:
    return _named(
        observations, *map(np.sort, np.split(rng.permutation(numbers), np.cumsum(sizes)[:-1]))
    )


def _louvain(observations: Observations, rng: np.random.Generator) -> list[list[Node]]:
    # The sweep is slow, so a graph on which the outer sets will be too large is refused first.
    fifth = len(observations.nodes) // 5
    checks.block_size("With a fifth of the nodes in each outer set, R", fifth, fifth)
    measured = observations.measurements(np.random.default_rng(0)).edges
    return _named(observations, *four_communities(measured, rng))


def _random(
    observations: Observations, rng: np.random.Generator, sizes: Any = None
) -> list[list[Node]]:
    n = len(observations.nodes)
    if sizes is None:
        inner = max(round(INNER_SHARE * n), 1)
        sizes = ((n + 1) // 2 - inner, inner, inner, n // 2 - inner)
    sizes = checks.integers("sizes", sizes, 4)
    if sum(sizes) != n:
        raise checks.bad_argument("sizes", sizes, f"four numbers that add up to G's {n} nodes")
    return _dealt(observations, np.arange(n), sizes, rng)


def _partially_random(
    observations: Observations,
    rng: np.random.Generator,
    outer: Any = None,
    sizes: Any = None,
    ranks: Any = None,
) -> list[list[Node]]:
    X, Z = _given(observations, "outer", outer, "XZ")
    rest = np.setdiff1d(
        np.arange(len(observations.nodes)), node_numbers(observations.index, X + Z, "outer")
    )
    if len(rest) < 2:
        raise InputError(
            f"outer must leave at least two nodes for Y and W; it leaves {len(rest)}. "
            "Strategy 'latent' needs none."
        )
    inner: tuple[int, ...] = ((len(rest) + 1) // 2, len(rest) // 2)
    if sizes is not None:
        inner = (sizes := checks.integers("sizes", sizes, 4))[1:3]
    if ranks is not None:
        inner = checks.integers("ranks", ranks, 2)
    if sum(inner) != len(rest) or sizes not in (None, (len(X), *inner, len(Z))):
        name, value = ("ranks", ranks) if sizes is None else ("sizes", sizes)
        counts = f"{len(X)} nodes in X, {len(Z)} in Z and {len(rest)} for Y and W"
        raise checks.bad_argument(name, value, f"in line with outer, which gives {counts}")
    return [X, *_dealt(observations, rest, inner, rng), Z]


def _latent(
    observations: Observations, rng: np.random.Generator, outer: Any = None, ranks: Any = None
) -> list[list[Node]]:
    if outer is not None:
        X, Z = _given(observations, "outer", outer, "XZ")
    elif (sides := observations.sides) is not None:
        if observations.directed and sides[observations.known.u].mean() > 0.5:
            sides = ~sides  # X is the side that most edges leave
        X, Z = _named(observations, np.flatnonzero(~sides), np.flatnonzero(sides))
    else:
        X = Z = list(observations.nodes)
    default = min(LATENT_RANK, (min(len(X), len(Z)) + 1) // 2)
    r1, r2 = checks.integers("ranks", (default, default) if ranks is None else ranks, 2)
    checks.block_size("A factor", max(len(X), len(Z), min(r1, r2)), max(r1, r2))
    Y, W = latent_layers(r1, r2)
    return [X, list(Y), list(W), Z]


#: Each strategy's function, and the options that it takes.
STRATEGIES: dict[str, tuple[Callable[..., list[list[Node]]], tuple[str, ...]]] = {
    "louvain": (_louvain, ()),
    "random": (_random, ("sizes",)),
    "partially_random": (_partially_random, ("outer", "sizes", "ranks")),
    "latent": (_latent, ("outer", "ranks")),
}
