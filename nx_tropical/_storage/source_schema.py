"""An ensemble's sources of evidence as documents, and back. The quoted names are the format."""

from __future__ import annotations

import numpy as np

from .._models.ensemble.baselines.baseline import Baseline
from .._models.ensemble.evidence.gathering import Source
from .._models.ensemble.evidence.low_rank import LowRankSource
from .._models.ensemble.evidence.related import RelatedSource
from .._models.ensemble.evidence.ties import TieSource
from .._models.ensemble.evidence.traits import TraitSource
from .._observations.related import Related
from .._observations.traits import Trait
from . import baseline_schema, edges_schema
from .archive import Document
from .record import Record


def encode(source: Source) -> Document:
    if isinstance(source, Baseline):
        return baseline_schema.encode(source)
    if isinstance(source, LowRankSource):
        return {"kind": "low rank"}
    if isinstance(source, TieSource):
        return {"kind": "ties", "edges": edges_schema.encode(source.ties), "places": source.places}
    if isinstance(source, TraitSource):
        trait = source.trait
        return {
            "kind": "trait",
            "name": trait.name,
            "values": trait.values,
            "categorical": trait.categorical,
        }
    assert isinstance(source, RelatedSource)
    related = source.related
    return {
        "kind": "related",
        "name": related.name,
        "directed": related.known.directed,
        "edges": edges_schema.encode(related.known),
        "weightless": edges_schema.encode(related.weightless),
        "present": related.present,
        "lists_all": related.lists_all,
        "places": source.places,
    }


def decode_all(records: list[Record], n: int, directed: bool) -> tuple[Source, ...]:
    """A baseline comes after the related networks that it names."""
    sources: list[Source] = []
    for record in records:
        if record.text("kind") in baseline_schema.KINDS:
            networks = {x.related.name: x.related for x in sources if isinstance(x, RelatedSource)}
            sources.append(baseline_schema.decode(record, networks, directed))
        else:
            sources.append(_decode(record, n, directed))
    return tuple(sources)


def _decode(record: Record, n: int, directed: bool) -> Source:
    kind = record.text("kind", ["low rank", "ties", "trait", "related"])
    if kind == "low rank":
        return LowRankSource()
    if kind == "trait":
        values = record.array("values", float, n, unknown=True)
        return TraitSource(Trait(record.text("name"), values, record.flag("categorical")))
    places = record.array("places", np.float32, n, None, unknown=True)
    if kind == "ties":
        return TieSource(edges_schema.decode(record.child("edges"), n, directed), places)
    directed = record.flag("directed")
    related = Related(
        name=record.text("name"),
        known=edges_schema.decode(record.child("edges"), n, directed),
        weightless=edges_schema.decode(record.child("weightless"), n, directed),
        present=record.array("present", bool, n),
        lists_all=record.has("lists_all") and record.flag("lists_all"),
    )
    return RelatedSource(related, places)
