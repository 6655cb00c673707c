"""From a document of format version 3 to one of version 4. This file imports no model.

Version 3 knew no kinds of weight and no baselines, and told the source of a feature by the start of
its name.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .archive import Document

SIMILAR = ("alike by cosine", "alike by distance", "alike by covariance")


def migrated(document: Document) -> Document:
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
