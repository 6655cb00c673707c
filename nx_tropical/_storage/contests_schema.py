"""The model of contests as a document, and back. The quoted names are the format."""

from __future__ import annotations

from .._models.contests.model import Contests, advantages
from .._models.contests.sampler import Hierarchy
from .._models.predictors import Predictors
from .._observations.edges import NO_PAIRS
from .archive import Document
from .record import Record


def encode(contests: Contests) -> Document:
    return {"bout": contests.bout, "samples": [sample._asdict() for sample in contests.samples]}


def decode(record: Record, predictors: Predictors) -> Contests:
    n_slopes = advantages(predictors, NO_PAIRS).shape[1]
    samples = tuple(
        Hierarchy(
            abilities=sample.array("abilities", float, predictors.n),
            slopes=sample.array("slopes", float, n_slopes),
            concentration=sample.positive("concentration"),
        )
        for sample in record.children("samples")
    )
    record.require(samples, "samples", "is empty")
    return Contests(record.positive("bout"), predictors, samples)
