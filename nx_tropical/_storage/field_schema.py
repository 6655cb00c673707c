"""What effort and unsure non-edges add to an ensemble, as documents and back.

The quoted names are the format.
"""

from __future__ import annotations

import numpy as np

from .._models.ensemble.practice.folds import FOLDS, Folds
from .._models.field import FieldModel, predictors_in
from .._models.presence.candidates import Sampling
from .._models.presence.model import Network, Odds, Presence
from . import edges_schema, ensemble_schema, rates_schema, source_schema, stack_schema
from .archive import Document
from .record import Record


def encode(model: FieldModel) -> Document:
    return {
        "ensemble": ensemble_schema.encode(model.ensemble),
        "rates": model.rates and rates_schema.encode(model.rates),
        "presence": model.presence and _encode_presence(model.presence),
        "for_gaps": model.for_gaps and ensemble_schema.encode(model.for_gaps),
    }


def decode(record: Record, n: int, directed: bool) -> FieldModel:
    ensemble = ensemble_schema.decode(record.child("ensemble"), n, directed)
    rates = None
    presence = None
    if record.has("rates"):
        rates = rates_schema.decode(record.child("rates"), predictors_in(ensemble))
    if record.text("absent") == "unsure":
        presence = _decode_presence(record.child("presence"), n, directed)
    for_gaps = None
    if record.has("for_gaps"):
        for_gaps = ensemble_schema.decode(record.child("for_gaps"), n, directed)
    return FieldModel(ensemble, rates, presence, for_gaps)


def _encode_presence(presence: Presence) -> Document:
    odds = presence.odds
    return {
        "ties": edges_schema.encode(odds.network.ties),
        "zeros": edges_schema.encode(odds.network.zeros),
        "among_zeros": odds.network.among_zeros,
        "folds": odds.network.folds.numbers,
        "members": [ensemble_schema.encode_member(member) for member in odds.members],
        "sources": [source_schema.encode(source) for source in odds.sources],
        "calibration": stack_schema.encode(odds.stack),
        "per_pair": odds.sampling.per_pair,
        "per_path": odds.sampling.per_path,
        "sample_odds": presence.sample_odds,
        "sample_counts": presence.sample_counts,
    }


def _decode_presence(record: Record, n: int, directed: bool) -> Presence:
    ties = edges_schema.decode(record.child("ties"), n, directed)
    folds = record.indices("folds", np.int8, None, len(ties), within=range(FOLDS))
    record.require(folds.size, "folds", "is empty")
    network = Network(
        ties=ties,
        zeros=edges_schema.decode(record.child("zeros"), n, directed),
        among_zeros=record.array("among_zeros", bool, len(ties)),
        folds=Folds(folds),
    )
    odds = Odds(
        network=network,
        members=tuple(
            ensemble_schema.decode_member(member, n) for member in record.children("members")
        ),
        sources=tuple(
            source_schema.decode(source, n, directed) for source in record.children("sources")
        ),
        stack=stack_schema.decode(record.child("calibration")),
        sampling=Sampling(
            ties,
            per_pair=record.positive("per_pair"),
            per_path=record.number("per_path", least=0),
        ),
    )
    sample_odds = record.array("sample_odds", float, None)
    return Presence(odds, sample_odds, record.array("sample_counts", float, len(sample_odds)))
