"""Routes, maps and trees, for weights that are distances."""

from __future__ import annotations

from dataclasses import dataclass

from ...accounts import ROUTES
from ...distances.views import Views
from ..evidence.known import KnownWeights
from .baseline import Baseline, Estimator


@dataclass(frozen=True, eq=False)
class Geometry(Baseline):
    @property
    def name(self) -> str:
        return "routes"

    @property
    def topic(self) -> str:
        return ROUTES

    def fitted(self, known: KnownWeights) -> Estimator:
        return Views(known.edges, are_nearest=False)
