"""From a document of format version 1 to one of version 2.

Version 1 spelled out a tree of classes by the names that they had then. It did not name an
ensemble's kinds or features, so their order is recorded here. This file imports no model.
"""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from .archive import Document

WATCHED = 3  # version 1 took every node for well watched
KINDS = ("groups", "places", "hubs", "distances")
PAIR_FEATURES = (
    "common neighbours",
    "common share",
    "rare common neighbours",
    "cosine",
    "flow",
    "widest path",
    "shortest path",
    "largest gap",
    "squared gap",
    "covariance",
)
COMMON_END_FEATURES = (
    "mean to common",
    "largest to common",
    "neighbours shared",
    "strength shared",
)
OTHER_END_FEATURES = (
    "alike by cosine",
    "alike by distance",
    "alike by covariance",
    "closest neighbours",
    "degree",
    "total",
    "mean",
    "mean root",
    "largest",
    "least",
)
REVERSE_FEATURES = ("reverse known", "reverse weight", "reverse surprise")


def migrated(document: Document) -> Document:
    kind = document["result"]["class"]
    migrate = {"TropicalEnsemble": _ensemble, "TriFactorization": _trifactorization}[kind]
    return migrate(_without_classes(document["result"]))


def _without_classes(value: Any) -> Any:
    if isinstance(value, list):
        return [_without_classes(item) for item in value]
    if isinstance(value, dict):
        return {name: _without_classes(field) for name, field in value["fields"].items()}
    return value


def _trifactorization(old: Document) -> Document:
    parts = old["parts"]
    index = {json.dumps(node): number for number, node in enumerate(old["_nodes"])}

    def numbers(layer: list[Any]) -> np.ndarray:
        real = [node for node in layer if not isinstance(node, dict)]  # a latent node is a record
        return np.array([index[json.dumps(node)] for node in real], np.int64)

    new = {
        "sets": {name: numbers(parts[name]) for name in "XYWZ"},
        "weights": {name: parts[name] for name in ("G1", "S", "G2", "R")},
        "factors": {name: old[name] for name in ("G1", "S", "G2")},
        "calibration_seed": old["_calibration_seed"],
    }
    new |= old["_recipe"]
    new |= {name: old[name] for name in ("b_norm", "history", "times", "converged")}
    return {"nodes": old["_nodes"], "directed": old["_directed"], "trifactorization": new}


def _ensemble(old: Document) -> Document:
    model = old["_model"]
    directed = model["edges"]["directed"]
    kinds = list(KINDS[: len(model["kind_shares"])])
    members = [
        member | {"kind": kinds[k % len(kinds)]} for k, member in enumerate(model["members"])
    ]
    calibration = model["calibration"] | {
        "features": [*kinds, *_evidence(directed)],
        "ingredients": [*kinds, "strength"],
        "results": ["blend", "ratio", "ratio trees", "direct trees"],
    }
    new = model | {
        "kinds": kinds,
        "members": members,
        "sources": [],
        "levels": np.full((2, len(old["nodes"])), WATCHED, np.int8),
        "calibrations": {"ordinary": calibration},
    }
    return {
        "nodes": old["nodes"],
        "directed": directed,
        "absent": old["absent"],
        "absent_was_stated": False,
        "traits": [],
        "related": [],
        "ensemble": new,
    }


def _evidence(directed: bool) -> list[str]:
    names = ["strength", *PAIR_FEATURES]
    for end in ("source", "target") if directed else ("lower", "higher"):
        names += [f"{end}: {name}" for name in COMMON_END_FEATURES + OTHER_END_FEATURES]
    if directed:
        for role in ("as source", "as target"):
            names += [f"{role}: {name}" for name in OTHER_END_FEATURES]
        names += REVERSE_FEATURES
    return names
