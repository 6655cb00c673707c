"""The model of which pairs are ties as a document, and back. The quoted names are the format."""

from __future__ import annotations

import numpy as np

from .._models.glm import Line
from .._models.links.classifier import Classifier, Curve, Scaling
from .._models.links.features import Ties
from .._models.links.model import Design, Odds, Presence, Scorer
from . import edges_schema, learner_schema, stack_schema
from .archive import Document
from .frozen.presence import OddsOfRounds
from .record import Record


def encode(presence: Presence) -> Document:
    odds = presence.odds
    document = odds.document() if isinstance(odds, OddsOfRounds) else _encode_odds(odds)
    return document | {
        "sample_odds": presence.sample_odds,
        "sample_counts": presence.sample_counts,
        "design": str(presence.design),
        "doubt": presence.doubt,
    }


def decode(record: Record, n: int, directed: bool) -> Presence:
    odds: Odds
    if record.has("log_odds"):
        odds = _decode_odds(record, n, directed)
    else:
        odds = OddsOfRounds.decode(record, n, directed)
    sample_odds = record.array("sample_odds", float, None)
    counts = record.array("sample_counts", float, len(sample_odds))
    if not record.has("design"):
        return Presence(odds, sample_odds, counts)
    design = Design(record.text("design", [*Design]))
    return Presence(odds, sample_odds, counts, design, record.number("doubt", least=0))


def _encode_odds(odds: Odds) -> Document:
    document = {"log_odds": edges_schema.encode(odds.table), "used": list(odds.used)}
    if odds.scorer is None:
        return document
    ties, classifier = odds.scorer.ties, odds.scorer.classifier
    scorer = {
        "ties": edges_schema.encode(ties.edges),
        "sides": ties.sides,
        "masses": ties.masses,
        "sources": [learner_schema.encode(source) for source in odds.scorer.context],
        "names": list(map(str, classifier.scaling.names)),
        "unit": classifier.scaling.unit,
        "mean": classifier.scaling.mean,
        "spread": classifier.scaling.spread,
        "line": np.r_[classifier.line],
        "trees": classifier.trees and stack_schema.encode_forest(classifier.trees),
        "share_of_trees": classifier.share_of_trees,
        "knots": classifier.curve.knots,
        "curve": np.r_[classifier.curve.line],
        "floor": classifier.curve.floor,
    }
    return document | {"scorer": {name: x for name, x in scorer.items() if x is not None}}


def _decode_odds(record: Record, n: int, directed: bool) -> Odds:
    table = edges_schema.decode(record.child("log_odds"), n, directed)
    record.require(len(table), "log_odds", "is empty")
    scorer = _decode_scorer(record.child("scorer"), n, directed) if record.has("scorer") else None
    return Odds(table, scorer, used=tuple(record.texts("used")))


def _decode_scorer(record: Record, n: int, directed: bool) -> Scorer:
    def line(name: str, width: int) -> Line:
        numbers = record.array(name, float, width + 1)
        return Line(numbers[:-1], float(numbers[-1]))

    ties = edges_schema.decode(record.child("ties"), n, directed)
    record.require(len(ties) and (ties.w > 0).all(), "ties", "are not all positive")
    names = tuple(record.texts("names"))
    unit, mean, spread = (
        record.array(x, np.float32, len(names)) for x in ("unit", "mean", "spread")
    )
    knots = record.array("knots", float, None)
    has_trees = record.has("trees")
    classifier = Classifier(
        scaling=Scaling(names, unit, mean, spread),
        line=line("line", len(names)),
        trees=stack_schema.decode_forest(record.child("trees"), len(names)) if has_trees else None,
        share_of_trees=record.number("share_of_trees", least=0),
        curve=Curve(knots, line("curve", len(knots) + 1), record.number("floor")),
    )
    return Scorer(
        ties=Ties(
            ties,
            record.array("sides", bool, n) if record.has("sides") else None,
            record.array("masses", float, None, len(ties)) if record.has("masses") else None,
        ),
        context=learner_schema.decode_all(record.children("sources"), n, directed),
        classifier=classifier,
    )
