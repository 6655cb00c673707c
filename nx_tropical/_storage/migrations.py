"""From a document of each earlier format version to one of the next. This file imports no model.

Version 1 spelled out a tree of classes by the names that they had then, and did not name an
ensemble's kinds or features, so their order is recorded here. Version 3 knew no kinds of weight and
no baselines, and told the source of a feature by the start of its name.
"""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from .archive import Document
from .record import Record

MOST_REFINED = 700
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

SIMILAR = ("alike by cosine", "alike by distance", "alike by covariance")


def from_version_1(document: Document) -> Document:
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


def from_version_2(document: Document) -> Document:
    """Its `rates` were of a model whose draws were wrong. Today's is fitted when it is needed."""
    if rates := document.get("rates"):
        Record(rates, "rates.").positive("rate_unit")
    none = np.empty(0, np.int64)
    return document | {"impossible": {"u": none, "v": none}, "rates": None}


def from_version_3(document: Document) -> Document:
    new = document | {"weight": ["weight"], "stated_kind": None}
    if document.get("trifactorization") is not None:
        return new | {"absent": "unknown", "absent_was_stated": False}
    for name in ("ensemble", "for_gaps"):
        if (ensemble := document.get(name)) is not None:
            stacks = {key: _stack(old, ensemble) for key, old in ensemble["calibrations"].items()}
            new[name] = ensemble | {
                "weight_kind": _kind(ensemble),
                "calibrations": stacks,
                "unpractised": [],
            }
    if (presence := document.get("presence")) is not None:
        new["presence"] = presence | {"calibration": _stack(presence["calibration"], presence)}
    if (rates := document.get("rates")) is not None:
        new["rates"] = rates | {"ceiling": 1.0 if rates["at_most_one"] else None}
    return new


def _kind(ensemble: Document) -> Document:
    """The limits stay as they were, under the name that suits them."""
    limits = ensemble.get("scale") or {"whole": False}
    if limits.get("largest") is None:
        name = "real" if ensemble["least"] < 0 else "amount"
    else:
        is_within_one = limits["largest"] == 1 and ensemble["least"] >= 0
        name = "proportion" if is_within_one and not limits["whole"] else "rating"
    return limits | {
        "name": name,
        "origin": ensemble["origin"],
        "signed": bool(ensemble["edges"]["w"].min() < 0),
        "reverse": "free",
        "guessed": True,
    }


def _stack(stack: Any, owner: Document) -> Any:
    if stack is None:
        return None
    features = stack["features"]
    prefixes = [
        f"{source['kind']} {source['name']!r}" if "name" in source else source["kind"]
        for source in owner["sources"]
    ]
    sources = [x for x in prefixes if any(name.startswith(f"{x}: ") for name in features)]
    sources += sorted({member["kind"] for member in owner["members"]} & {*features})
    if any(name.endswith(SIMILAR) for name in features):
        sources.append("similar partners")
    new = stack | {"sources": sources, "floor": 0.3, "growth": 1.0, "heavy": False, "reach": 0.0}
    new["baselines"] = np.zeros(len(stack["ingredients"]) + 1)
    for name, part in stack.items():
        if name.endswith("_regression") and part is not None:
            new[name] = part | {"power": 0.5, "shift": 0.0}
    if stack.get("outcomes") is not None:
        new["outcomes"] = stack["outcomes"] | {"floor": 0.1}
    return new


def from_version_4(document: Document) -> Document:
    """Its regressions limit all features alike. `frozen` reads the parts that are gone."""
    new = dict(document)
    if "scores" in document:
        new["scores"] = _without_tails(document["scores"])
    for name, part in document.items():
        if isinstance(part, dict) and name.endswith("_regression"):
            new[name] = part | {"limits": np.outer([-4.0, 4.0], np.ones(len(part["centres"])))}
        elif isinstance(part, dict):
            new[name] = from_version_4(part)
    return new


def _without_tails(residuals: np.ndarray) -> np.ndarray:
    """The same quantile function on a finer grid, whose ends are so flat that no tail is fitted.

    Past `MOST_REFINED` residuals, a tail would begin beyond the level 99.7 %.
    """
    n = len(residuals)
    if not 1 < n <= MOST_REFINED:
        return residuals
    return np.interp(np.arange(1, (n + 4) * (n + 1)) / (n + 4), np.arange(1, n + 1), residuals)


def from_version_5(document: Document) -> Document:
    """It filled every non-edge unless told otherwise. `frozen` knows its ensembles by `folds`."""
    return document | {"fills_by_default": True}
