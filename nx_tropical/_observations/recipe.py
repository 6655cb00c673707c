"""The seed and the options behind a result's graph, as a text among its attributes.

With them an explanation repeats the fit. Related networks are too large to record.
"""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import replace

import networkx as nx

from .observations import Observations
from .settings import WEIGHT, Settings

RECIPE = "fitted_with"


def recipe_of(observations: Observations, seed: int) -> str:
    meaning = observations.meaning
    options = {
        "seed": seed,
        "weight": meaning.weight,
        "absent": meaning.absent if meaning.absent_is_stated else None,
        "missed": meaning.missed,
        "effort": meaning.effort or False,
        "traits": [trait.name for trait in observations.traits] or None,
        "gaps_were_listed": len(observations.gaps[0]) > 0,
    }
    return json.dumps({name: x for name, x in options.items() if x is not None}, default=str)


def with_recipe(G: nx.Graph, settings: Settings) -> tuple[Settings, int | None]:
    """The settings with those of G's recipe where they say nothing, and its seed."""
    with suppress(KeyError, TypeError, ValueError):
        options = json.loads(G.graph[RECIPE])
        seed = int(options["seed"])
        if settings.weight not in (WEIGHT, options["weight"]):
            return settings, None
        unsaid = [
            x for x in ("absent", "missed", "effort", "traits") if getattr(settings, x) is None
        ]
        return replace(
            settings,
            weight=options["weight"] if settings.weight is WEIGHT else settings.weight,
            estimates_are_gaps=options["gaps_were_listed"],
            **{name: options.get(name) for name in unsaid},
        ), seed
    return settings, None
