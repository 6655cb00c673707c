"""Edges as a document, and back. The quoted names are the format."""

from __future__ import annotations

import numpy as np

from .._observations.edges import Edges, Pairs
from .archive import Document
from .record import Record


def encode(edges: Edges) -> Document:
    return {"u": edges.u, "v": edges.v, "w": edges.w}


def decode(record: Record, n: int, directed: bool) -> Edges:
    u, v = decode_pairs(record, n, directed)
    return Edges(n=n, directed=directed, u=u, v=v, w=record.array("w", float, len(u)))


def decode_pairs(record: Record, n: int, directed: bool) -> Pairs:
    u = record.indices("u", np.int64, None, within=range(n))
    v = record.indices("v", np.int64, len(u), within=range(n))
    in_order = (np.diff(u * n + v) > 0).all() and (u != v if directed else u < v).all()
    record.require(in_order, "u", "and v are not distinct pairs in rising order")
    return u, v
