"""An ensemble as a document, and back. The quoted names are the format."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from .._models.ensemble.model import Ensemble
from .._models.gap_patterns import PATTERNS, RANDOM
from .._models.learners.descent import TERMS
from .._models.learners.members import LINKS, Link, Member
from .._models.scales import Scales
from .._models.transforms import Units
from .._observations.exposure import Level
from .._observations.kinds import KINDS, Reverse, WeightKind
from .._observations.patterns import FOLDS, RandomFolds
from . import edges_schema, learner_schema, stack_schema
from .archive import Document
from .frozen.averaging import FoldAveragingEnsemble
from .frozen.members import MemberWithRoles
from .frozen.similar import SimilarPartners
from .record import Record


def encode(model: Ensemble) -> Document:
    of_folds: Document = {}
    if isinstance(model, FoldAveragingEnsemble):
        of_folds = {"folds": model.folds.numbers, "rounds": model.n_averaged}
    return of_folds | {
        "edges": edges_schema.encode(model.edges),
        "origin": model.units.origin,
        "unit": model.units.unit,
        "least": model.units.least,
        "largest": model.units.largest,
        "members": [encode_member(member) for member in model.members],
        "kinds": list(model.kind_shares),
        "kind_shares": np.array(list(model.kind_shares.values())),
        "sources": [
            learner_schema.encode(x) for x in model.sources if x.name != SimilarPartners.name
        ],
        "unpractised": model.unvalidated,
        "levels": model.levels,
        "scales": model.scales and _encode_scales(model.scales),
        "plain": model.plain and encode(model.plain),
        "weight_kind": _encode_kind(model.kind),
        "calibrations": {
            pattern: stack_schema.encode(calibration)
            for pattern, calibration in model.stacks.items()
        },
    }


def decode(record: Record, n: int, directed: bool) -> Ensemble:
    edges = edges_schema.decode(record.child("edges"), n, directed)
    record.require(len(edges), "edges", "is empty")
    make: Callable[..., Ensemble] = Ensemble
    if record.has("folds"):
        folds = record.indices("folds", np.int8, None, len(edges), within=range(FOLDS))
        rounds = record.integer("rounds", least=1, most=FOLDS * len(folds))
        make = partial(FoldAveragingEnsemble, folds=RandomFolds(folds), n_averaged=rounds)
    members = tuple(decode_member(member, n) for member in record.children("members"))
    kinds = record.texts("kinds")
    record.require({*kinds} == {member.kind for member in members} != set(), "kinds", "do not fit")
    shares = record.array("kind_shares", float, len(kinds))
    calibrations = record.child("calibrations")
    stacks = {
        pattern: stack_schema.decode(calibrations.child(pattern))
        for pattern in (RANDOM, *PATTERNS)
        if pattern == RANDOM or calibrations.has(pattern)
    }
    sources = learner_schema.decode_all(record.children("sources"), n, directed)
    if any(stack.uses(SimilarPartners.name) for stack in stacks.values()):
        sources = (*sources, SimilarPartners())
    return make(
        edges=edges,
        units=Units(
            origin=record.number("origin"),
            unit=record.positive("unit"),
            least=record.number("least"),
            largest=record.number("largest"),
        ),
        members=members,
        kind_shares=dict(zip(kinds, shares.tolist(), strict=True)),
        sources=sources,
        kind=_decode_kind(record.child("weight_kind")),
        scales=_decode_scales(record.child("scales"), n) if record.has("scales") else None,
        plain=decode(record.child("plain"), n, directed) if record.has("plain") else None,
        unvalidated=record.texts("unpractised"),
        levels=record.indices("levels", np.int8, 2, n, within=range(Level.WATCHED + 1)),
        stacks=stacks,
    )


def _encode_scales(scales: Scales) -> Document:
    return {
        "is_scaled": scales.is_scaled,
        "level": scales.level,
        "spread": scales.spread,
        "counts": scales.counts,
    }


def _decode_scales(record: Record, n: int) -> Scales:
    spread = record.array("spread", float, n)
    record.require((spread > 0).all(), "spread", "is not positive")
    return Scales(
        is_scaled=record.array("is_scaled", bool, n),
        level=record.array("level", float, n),
        spread=spread,
        counts=record.indices("counts", np.int64, n, within=range(2 * n)),
    )


def _encode_kind(kind: WeightKind) -> Document:
    return {
        "name": kind.name,
        "least": kind.least if math.isfinite(kind.least) else None,
        "largest": kind.largest if math.isfinite(kind.largest) else None,
        "floor": kind.floor if math.isfinite(kind.floor) else None,
        "whole": kind.whole,
        "origin": kind.origin,
        "signed": kind.is_signed,
        "reverse": kind.reverse.value,
        "guessed": kind.is_guess,
    }


def _decode_kind(record: Record) -> WeightKind:
    least = record.number("least") if record.has("least") else -math.inf
    return WeightKind(
        name=record.text("name", KINDS),
        least=least,
        largest=record.number("largest", least) if record.has("largest") else math.inf,
        floor=record.number("floor") if record.has("floor") else -math.inf,
        whole=record.flag("whole"),
        origin=record.number("origin"),
        is_signed=record.flag("signed"),
        reverse=Reverse(record.text("reverse")),
        is_guess=record.flag("guessed"),
    )


def encode_member(member: Member) -> Document:
    return {
        "kind": member.kind,
        "G": member.G,
        "S": member.S,
        "offsets": member.offsets,
        "signs": member.signs,
        "link": member.link.name,
        "centre": member.link.centre,
        "spread": member.link.spread,
        "target_shift": len(member.G) // 2 if isinstance(member, MemberWithRoles) else 0,
    }


def decode_member(record: Record, n: int) -> Member:
    shift = record.integer("target_shift")
    record.require(shift in (0, n), "target_shift", f"is {shift}")
    G = record.array("G", np.float32, n + shift, None, TERMS)
    rank = G.shape[1]
    record.require(rank, "G", "is empty")
    return (MemberWithRoles if shift else Member)(
        kind=record.text("kind"),
        G=G,
        S=record.array("S", np.float32, rank, rank, TERMS),
        offsets=record.array("offsets", np.float32, n + shift + 1),
        signs=record.array("signs", np.float32, TERMS),
        link=Link(record.text("link", LINKS), record.number("centre"), record.positive("spread")),
    )
