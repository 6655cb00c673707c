"""An ensemble's baselines as documents, and back. The quoted names are the format."""

from __future__ import annotations

from collections.abc import Mapping

from .._models.ensemble.baselines.abilities import Abilities
from .._models.ensemble.baselines.baseline import Baseline
from .._models.ensemble.baselines.geometry import Geometry
from .._models.ensemble.baselines.in_proportion import InProportion
from .._models.ensemble.baselines.mixed_model import Variances
from .._models.ensemble.baselines.pair_regression import PairRegression
from .._models.power_scale import PowerScale
from .._observations.related import Related
from .archive import Document
from .record import Record

KINDS = ("regression", "in proportion", "abilities", "geometry")


def encode(baseline: Baseline) -> Document:
    """The related networks are saved once, among the other sources."""
    if isinstance(baseline, Geometry):
        return {"kind": "geometry", "related": []}
    if isinstance(baseline, InProportion):
        return {"kind": "in proportion", "related": [baseline.related.name]}
    if isinstance(baseline, Abilities):
        return {"kind": "abilities", "related": [each.name for each in baseline.related]}
    assert isinstance(baseline, PairRegression)
    return {
        "kind": "regression",
        "related": [each.name for each in baseline.related],
        "power": baseline.scale.power,
        "shift": baseline.scale.shift,
        **baseline.variances._asdict(),
    }


def decode(record: Record, networks: Mapping[str, Related], directed: bool) -> Baseline:
    kind = record.text("kind", KINDS)
    related = tuple(networks[name] for name in record.texts("related"))
    if kind == "geometry":
        return Geometry()
    if kind == "in proportion":
        return InProportion(*related)
    if kind == "abilities":
        return Abilities(related)
    scale = PowerScale(record.number("power", least=0), record.number("shift", least=0))
    return PairRegression(
        scale, Variances(*map(record.positive, Variances._fields)), related, directed
    )
