"""Every way to estimate weights, by the name that :func:`evaluate` knows it by."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._observations.observations import Observations
from .._runtime.parallel import Work
from .blocks.model import fit_partitioned
from .blocks.recipe import METHODS, TROPICAL_METHODS
from .choice import fit_model
from .plain_guesses import fit_mean, fit_raw, fit_shortest_route, fit_strength
from .protocol import Fitter, Model

SHORTEST_ROUTE = "shortest_path"
WITHOUT_CONTEXT = "ensemble without context"


@dataclass(frozen=True)
class Contender:
    fit: Fitter
    calibrated: bool = True


def all_methods(*, strategy: Any, semiring: str) -> dict[str, Contender]:
    """The methods by name. The arguments are for those of the paper."""
    methods = {
        "mean": Contender(fit_mean),
        "strength": Contender(fit_strength),
        SHORTEST_ROUTE: Contender(fit_shortest_route),
        "raw": Contender(fit_raw),
        WITHOUT_CONTEXT: Contender(_fit_without_context),
        "ensemble": Contender(fit_model),
    }
    paper = {
        name: partial(fit_partitioned, strategy=strategy, method=name, semiring=semiring)
        for name in METHODS
    }
    methods |= {name: Contender(fit, calibrated=False) for name, fit in paper.items()}
    methods |= {f"{name}-calibrated": Contender(paper[name]) for name in TROPICAL_METHODS}
    return methods


def is_factorization(name: str) -> bool:
    return name.removesuffix("-calibrated") in METHODS


def _fit_without_context(observations: Observations, rng: np.random.Generator, work: Work) -> Model:
    return fit_model(replace(observations, traits=(), related=()), rng, work)
