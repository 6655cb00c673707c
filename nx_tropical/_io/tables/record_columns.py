"""The columns in which a table of edges holds what the graph records of its nodes and of itself."""

from __future__ import annotations

import json
from typing import Any

from ..._observations.held_out import HELD_OUT
from ..._observations.kinds import KINDS, WEIGHT_KIND
from ..._observations.sightings import SEEN_IN, SIGHTINGS
from ..._observations.surveys import ASKED
from ..numbers import whole
from ..records import Records
from .columns import Columns

OF_NODES = ("bipartite", ASKED, SIGHTINGS, SEEN_IN)
END_COLUMNS = {f"{end}_{name}": (end, name) for name in OF_NODES for end in ("source", "target")}
RECORD_COLUMNS = {*END_COLUMNS, WEIGHT_KIND}


def read_record(columns: Columns, records: Records) -> None:
    """From all rows, also those of nodes without edges."""
    by_name = {column.name: column for column in columns.listed}
    found: dict[str, dict[str, Any]] = {}
    for title in END_COLUMNS.keys() & by_name.keys():
        end, name = END_COLUMNS[title]
        for node, cell in zip(*map(columns.labels, (by_name[end], by_name[title])), strict=True):
            if node and cell:
                is_text = name == SEEN_IN or whole(cell) is None
                found.setdefault(node, {})[name] = str(cell) if is_text else whole(cell)
    asked = [node for node, data in found.items() if data.pop(ASKED, 0)]
    if found:
        nodes = records.numbered[0]
        records.nodes = {node: records.nodes.get(node, {}) | found.get(node, {}) for node in nodes}
    if asked:
        records.graph[ASKED] = asked
    if WEIGHT_KIND in by_name and len(kinds := by_name[WEIGHT_KIND].distinct & KINDS.keys()) == 1:
        records.kind = kinds.pop()
    if HELD_OUT in by_name:
        rows = zip(
            *(columns.labels(by_name[x]) for x in ("source", "target", HELD_OUT)), strict=True
        )
        if pairs := [(u, v) for u, v, flag in rows if flag.lower() == "true"]:
            records.graph[HELD_OUT] = json.dumps(pairs, ensure_ascii=False)
