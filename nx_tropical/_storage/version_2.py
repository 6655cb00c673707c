"""From a document of format version 2 to one of version 3. This file imports no model."""

from __future__ import annotations

import numpy as np

from .archive import Document


def migrated(document: Document) -> Document:
    none = np.empty(0, np.int64)
    return document | {"impossible": {"u": none, "v": none}}
