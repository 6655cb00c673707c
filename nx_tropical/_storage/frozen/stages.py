"""The stages that only stacks of versions 1 to 5 have."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._models.learners.features import table
from ..._models.learners.strength import signed_root
from ..._models.stack.forest import Forest
from ..._models.stack.stages import Inputs, Regression


@dataclass(frozen=True, eq=False)
class DifferenceRegression:
    """A ridge regression for the blend's error, on each feature and its root."""

    regression: Regression
    name: ClassVar[str] = "difference"

    def predict(self, inputs: Inputs) -> np.ndarray:
        columns = table(inputs.features, inputs.features * np.abs(inputs.features))
        return inputs.scale.clipped(inputs.blend + self.regression(columns))


@dataclass(frozen=True, eq=False)
class DirectTrees:
    """A forest for the weight itself."""

    forest: Forest
    name: ClassVar[str] = "direct trees"

    def predict(self, inputs: Inputs) -> np.ndarray:
        return self.forest.estimate(inputs.with_ratio)


@dataclass(frozen=True, eq=False)
class RootRegression:
    """A ridge regression for the root of the weight."""

    regression: Regression
    line: np.ndarray  # the slope and the intercept that undo the bias of squaring a root
    name: ClassVar[str] = "root"

    def predict(self, inputs: Inputs) -> np.ndarray:
        root = self.regression(inputs.features) + signed_root(np.array(inputs.mean))
        weight = root * np.abs(root) if inputs.scale.limits.is_signed else np.maximum(root, 0) ** 2
        return inputs.scale.clipped(self.line[0] * weight + self.line[1])
