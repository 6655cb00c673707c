"""The models of rates and contests as documents, and back. The quoted names are the format."""

from __future__ import annotations

import math

import numpy as np

from .._models.contests.model import Contests, advantages
from .._models.contests.sampler import Hierarchy
from .._models.predictors import Predictors
from .._models.rates.bouts import Hyperparameters
from .._models.rates.chain import Draw, log_prior
from .._models.rates.model import Rates
from .._models.rates.tally import CountScale
from .._observations.edges import NO_PAIRS
from .archive import Document
from .record import Record


def encode_rates(rates: Rates) -> Document:
    ruler = rates.ruler
    return {
        "mean_rate": ruler.mean_rate,
        "step": ruler.step,
        "counts_trials": ruler.counts_trials,
        "ceiling": ruler.ceiling if math.isfinite(ruler.ceiling) else None,
        "samples": [
            {
                "phi": sample.phi,
                "sizes": sample.sizes,
                "slopes": sample.slopes,
                "mutuality": sample.mutuality,
                **sample.law._asdict(),
            }
            for sample in rates.samples
        ],
    }


def decode_rates(record: Record, predictors: Predictors) -> Rates:
    ruler = CountScale(
        mean_rate=record.positive("mean_rate"),
        step=record.positive("step"),
        counts_trials=record.flag("counts_trials"),
        ceiling=record.positive("ceiling") if record.has("ceiling") else math.inf,
    )
    samples = tuple(_sample(sample, predictors) for sample in record.children("samples"))
    record.require(samples, "samples", "is empty")
    return Rates(ruler, predictors, samples)


def _sample(record: Record, predictors: Predictors) -> Draw:
    phi = record.array("phi", float, predictors.n * (2 if predictors.directed else 1), None)
    sizes = record.array("sizes", float, phi.shape[1])
    record.require(phi.size and np.all(phi >= 0) and np.all(sizes >= 0), "phi", "is no rate")
    law = Hyperparameters(*map(record.number, Hyperparameters._fields))
    record.require(log_prior(law) > -math.inf, "log_shape", "or a field beside it is out of range")
    slopes = record.array("slopes", float, predictors.of_pairs(NO_PAIRS).shape[1])
    return Draw(phi, sizes, slopes, law, record.positive("mutuality"))


def encode_contests(contests: Contests) -> Document:
    return {"bout": contests.bout, "samples": [sample._asdict() for sample in contests.samples]}


def decode_contests(record: Record, predictors: Predictors) -> Contests:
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
