"""An engine's parts as documents, and back. The quoted names are the format."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

from .._models.contests.model import Contests
from .._models.engine import Engine
from .._models.ensemble.model import Ensemble
from .._models.kinds import projection_of
from .._models.predictors import Predictors
from .._models.protocol import Model
from .._models.rates.model import Rates
from . import (
    counts_schema,
    ensemble_schema,
    presence_schema,
)
from .archive import Document
from .record import Record


def encode(engine: Engine) -> Document:
    document = {"ensemble": ensemble_schema.encode(cast(Ensemble, engine.stacked))}
    if isinstance(engine.counts, Rates):
        document["rates"] = counts_schema.encode_rates(engine.counts)
    if isinstance(engine.counts, Contests):
        document["contests"] = counts_schema.encode_contests(engine.counts)
    if engine.presence is not None:
        document["presence"] = presence_schema.encode(engine.presence)
    if engine.for_gaps is not None:
        document["for_gaps"] = ensemble_schema.encode(cast(Ensemble, engine.for_gaps))
    return document | engine.projection.document()


def decode(record: Record, ensemble: Ensemble) -> Engine:
    """The engine of an ensemble, with the other parts that the record holds."""
    n, directed = ensemble.edges.n, ensemble.edges.directed
    counts = _decode_counts(record, Predictors.held_by(ensemble, n, directed))
    engine = Engine(ensemble, projection_of(ensemble.kind), counts)
    if record.has("routes"):
        from .frozen.distances import RoutesOfVersion4

        return replace(engine, projection=RoutesOfVersion4.decode(record.child("routes"), ensemble))
    if record.text("absent") != "unsure" and not record.has("presence"):
        return engine
    engine = replace(engine, presence=presence_schema.decode(record.child("presence"), n, directed))
    if not record.has("for_gaps"):
        return engine
    return replace(engine, for_gaps=ensemble_schema.decode(record.child("for_gaps"), n, directed))


def _decode_counts(record: Record, predictors: Predictors) -> Model | None:
    if record.has("contests"):
        return counts_schema.decode_contests(record.child("contests"), predictors)
    if record.has("rates"):
        return counts_schema.decode_rates(record.child("rates"), predictors)
    if not record.has("effort"):
        return None
    from .frozen.rates import RatesFittedOnUse

    return RatesFittedOnUse(predictors)
