"""An ensemble of versions 1 to 5, which describes a pair by the mean of its folds' features."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._models.ensemble.model import Ensemble
from ..._models.learners.learner import Training
from ..._models.stack.stack import Stack
from ..._observations.patterns import FOLDS, RandomFolds
from ..._runtime.parallel import Work


@dataclass(frozen=True, eq=False, kw_only=True)
class FoldAveragingEnsemble(Ensemble):
    folds: RandomFolds
    n_averaged: int

    def _trainings(self, work: Work) -> list[Training]:
        """Those of the folds, and last that of all edges."""
        if self.kept_trainings:
            return [*self.kept_trainings]
        numbers = range(min(self.n_averaged, FOLDS))
        edges = [*(self.folds.training(self.edges, k) for k in numbers), self.edges]
        return work.run(Ensemble._training, self, edges, local=True)

    def _suiting(self, stacks: list[Stack], trainings: list[Training]) -> list[Training]:
        return trainings[:-1] if any(stack.stages for stack in stacks) else trainings[-1:]

    def _centres(self, answers: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
        return answers[0][0]
