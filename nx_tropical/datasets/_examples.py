"""Files to practise on, as a small simulated field study leaves them."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from .._support.errors import InputError
from .._support.files import PathLike, as_path, replacing
from ._synthetic import simulated_society

ANIMALS = 36
LOST = "A05"

Rows = Iterator[list[Any]]


def write_examples(folder: PathLike = ".") -> list[Path]:
    """Write the files that the manual's examples read. All are simulated, of the same 36 animals.

    =====================  ==================================================================
    ``associations.csv``   A matrix of contacts a day, in which some cells are NA.
    ``contacts.csv``       A table of the stronger ties, of which a fifth was missed.
    ``sightings.csv``      A log with a row for each animal in each group that was seen.
    ``tags.csv``           A matrix in which every cell of the animal A05 is NA.
    ``ranges.csv``         How far the animals' home ranges overlap.
    ``animals.csv``        Each animal's sex and age.
    ``visits.csv``         A log of the insects that were seen on plants, on twelve days.
    ``survey.csv``         The ties that were found by following half of the animals.
    ``focals.csv``         Those that were followed.
    ``fights.csv``         A log of contests, with the winner of each.
    ``years.csv``          The weights of four years, with some NA.
    ``distances.csv``      A matrix of distances between nests, with NA cells.
    =====================  ==================================================================

    Parameters
    ----------
    folder : path
        It is made if need be. A different file of one of these names is never overwritten.

    Returns
    -------
    list of Path

    Examples
    --------
    >>> nxt.datasets.write_examples("practice")[0].name
    'associations.csv'
    """
    contents = {as_path(folder) / name: _as_csv(rows) for name, rows in _tables().items()}
    for path, content in contents.items():
        if path.exists() and path.read_bytes() != content:
            raise InputError(
                f"{path} exists already, and is not the example. Choose another folder."
            )
    as_path(folder).mkdir(parents=True, exist_ok=True)
    for path, content in contents.items():
        with replacing(path) as file:
            file.write(content)
    return list(contents)


def _tables() -> dict[str, Rows]:
    G = simulated_society(ANIMALS, days=5, traits=True, seed=0)
    ranges = simulated_society(ANIMALS, days=5, relation="range_overlap", seed=0)
    rng = np.random.default_rng(0)
    unseen = np.triu(rng.random((ANIMALS, ANIMALS)) < 0.15, 1)
    is_lost = np.array([node == LOST for node in G])
    strong = [[u, v, w] for u, v, w in G.edges(data="weight") if w >= 0.8]
    recorded = (
        edge for edge, luck in zip(strong, rng.random(len(strong)), strict=True) if luck > 0.2
    )
    focals = [*G][::2]
    animals = ([node, data["sex"], data["age"]] for node, data in G.nodes(data=True))
    return {
        "associations.csv": _matrix(G, unseen | unseen.T),
        "contacts.csv": iter([["source", "target", "weight"], *recorded]),
        "sightings.csv": _sightings(G, rng),
        "tags.csv": _matrix(G, is_lost[:, None] | is_lost),
        "ranges.csv": iter(
            [["source", "target", "overlap"], *map(list, ranges.edges(data="weight"))]
        ),
        "animals.csv": iter([["name", "sex", "age"], *animals]),
        "visits.csv": _visits(rng),
        "survey.csv": iter(
            [["focal", "partner", "weight"], *(x for x in strong if {*x[:2]} & {*focals})]
        ),
        "focals.csv": iter([["name"], *([node] for node in focals)]),
        "fights.csv": _fights([*G][:10], rng),
        "years.csv": _years(strong, rng),
        "distances.csv": _matrix(_nests([*G], rng), unseen | unseen.T),
    }


def _visits(rng: np.random.Generator) -> Rows:
    rates = np.outer(rng.lognormal(0, 0.8, 10), rng.lognormal(0, 1, 25))
    yield ["day", "plant", "insect"]
    for day, plant, insect in np.argwhere(rng.random((12, 10, 25)) < rates / 20).tolist():
        yield from [[day + 1, f"plant {plant + 1}", f"insect {insect + 1}"]] * rng.geometric(0.7)


def _fights(names: list[str], rng: np.random.Generator) -> Rows:
    yield ["first", "second", "winner"]
    for _ in range(80):
        a, b = rng.choice(len(names), 2, replace=False).tolist()
        yield [names[a], names[b], names[a if rng.logistic() < (b - a) / 2 else b]]


def _years(ties: list[list[Any]], rng: np.random.Generator) -> Rows:
    yield ["year", "from", "to", "weight"]
    for year in range(2031, 2035):
        for u, v, w in ties:
            yield [year, u, v, "NA" if rng.random() < 0.15 else round(w * rng.gamma(20, 0.05), 1)]


def _nests(names: list[str], rng: np.random.Generator) -> nx.Graph:
    places = rng.uniform(0, 500, (len(names), 2))
    lengths = np.linalg.norm(places[:, None] - places, axis=2).round(1)
    return nx.from_numpy_array(lengths, nodelist=names)


def _matrix(G: nx.Graph, unknown: np.ndarray) -> Rows:
    yield ["", *G]
    for node, weights, is_unknown in zip(G, nx.to_numpy_array(G), unknown, strict=True):
        yield [
            node,
            *("NA" if gap else f"{w:g}" for w, gap in zip(weights, is_unknown, strict=True)),
        ]


def _sightings(G: nx.Graph, rng: np.random.Generator) -> Rows:
    """A group forms around one animal, whose partners join it as often as they meet it."""
    joining = np.minimum(nx.to_numpy_array(G) / 8, 0.9) + np.eye(len(G))
    nodes = np.array(G)
    yield ["flock", "animal"]
    for number, founder in enumerate(rng.integers(len(G), size=300), start=1):
        yield from ([number, node] for node in nodes[rng.random(len(G)) < joining[founder]])


def _as_csv(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()
