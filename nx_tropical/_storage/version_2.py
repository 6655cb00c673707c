"""From a document of format version 2 to one of version 3. This file imports no model."""

from __future__ import annotations

import numpy as np

from .archive import Document
from .record import Record


def migrated(document: Document) -> Document:
    """Its `rates` were of a model whose draws were wrong. Today's is fitted when it is needed."""
    if rates := document.get("rates"):
        Record(rates, "rates.").positive("rate_unit")
    none = np.empty(0, np.int64)
    return document | {"impossible": {"u": none, "v": none}, "rates": None}
