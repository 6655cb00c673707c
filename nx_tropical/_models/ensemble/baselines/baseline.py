"""What every baseline offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ...accounts import ENDS
from ..evidence.description import Description
from ..evidence.known import KnownWeights
from ..features import Feature, Features, Role

#: From the two ends of some pairs to one or more named estimates of their weights.
Estimator: TypeAlias = Callable[[np.ndarray, np.ndarray], Features]


class Baseline(ABC):
    """It is fitted anew to the training edges of each round, so the stack can judge it.

    Its few settings are learned once, from all known weights, and are all that is saved of it.
    """

    @property
    @abstractmethod
    def name(self) -> str: ...

    @abstractmethod
    def fitted(self, known: KnownWeights) -> Estimator: ...

    @property
    def topic(self) -> str:
        """The part of an explanation that it speaks for."""
        return ENDS

    def uses(self, label: str) -> bool:
        """Whether it rests on the trait or related network with this label."""
        return False

    def fixed(self, u: np.ndarray, v: np.ndarray, directed: bool) -> Description:
        return Description({}, {}, {})

    def changing(self, known: KnownWeights, u: np.ndarray, v: np.ndarray) -> Description:
        found = known.derived(self.fitted)(u, v)
        return Description({Feature(name, Role.BASELINE): x for name, x in found.items()}, {}, {})
