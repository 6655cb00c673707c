"""Saving a fit, and loading one of any version. docs/saved_format.md describes the schema."""

from __future__ import annotations

import zipfile
import zlib
from dataclasses import replace
from tokenize import TokenError
from typing import Any, cast

import numpy as np

from .._models.blocks.model import Blocks
from .._models.engine import Engine, Links
from .._models.protocol import Fit
from .._observations.attributes import Node
from .._observations.kinds import KINDS
from .._observations.pairs import numbered, numbering
from .._observations.settings import Meaning
from .._observations.states import NON_EDGES
from .._support.errors import InputError, shown
from .._support.files import PathLike, as_path, replacing
from . import (
    archive,
    blocks_schema,
    edges_schema,
    engine_schema,
    ensemble_schema,
    migrations,
    presence_schema,
)
from .archive import Document
from .record import Record

FORMAT = "nx_tropical result"
VERSION = 6
#: From each earlier version to the next.
MIGRATIONS = {
    1: migrations.from_version_1,
    2: migrations.from_version_2,
    3: migrations.from_version_3,
    4: migrations.from_version_4,
    5: migrations.from_version_5,
}

#: What zipfile, json and NumPy raise on a damaged file, and a migration on a field that it lacks.
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    MemoryError,
    RuntimeError,
    ArithmeticError,
    AttributeError,
    LookupError,
    TypeError,
    ValueError,
    SyntaxError,
    TokenError,
)


def save(path: PathLike, fit: Fit) -> None:
    for node in fit.nodes:
        if not _is_savable(node):
            raise InputError(
                f"Node {shown(node)}, a {type(node).__name__}, cannot be saved: labels must be "
                "integers, text, or tuples of those. Relabel G with nx.relabel_nodes and fit again."
            )
    document: Document = {
        "format": FORMAT,
        "version": VERSION,
        "nodes": fit.nodes,
        "directed": fit.directed,
        **_encode_meaning(fit),
    }
    if isinstance(fit.model, Blocks):
        document["trifactorization"] = blocks_schema.encode(fit.model)
    else:
        document |= {
            "efforts": None if fit.efforts is None else edges_schema.encode(fit.efforts),
            "traits": fit.traits,
            "related": fit.related,
        }
        if isinstance(fit.model, Links):
            document |= {
                "presence": presence_schema.encode(fit.model.presence),
                "ties": fit.model.ties,
            }
        else:
            document |= engine_schema.encode(cast(Engine, fit.model))
    with replacing(path) as file:
        archive.write(file, document)


def load(path: PathLike) -> Fit:
    with open(as_path(path), "rb") as file:
        try:
            document = archive.read(file)
            Record(document).text("format", [FORMAT])
            version = Record(document).integer("version", least=1)
            if version <= VERSION:
                for older in range(version, VERSION):
                    document = MIGRATIONS[older](document)
                return _decode(Record(document))
        except DAMAGE as error:
            raise InputError(
                f"{path} is not a saved nx_tropical result, or is damaged or cut short ({error})."
            ) from None
    raise InputError(
        f"{path} has format version {version}, from a newer nx_tropical; this one reads up to "
        f"version {VERSION}. Upgrade nx_tropical."
    )


def _decode(record: Record) -> Fit:
    nodes = tuple(map(_label, record.items("nodes")))
    record.require(len(set(nodes)) == len(nodes), "nodes", "holds a label twice")
    directed = record.flag("directed")
    meaning = _decode_meaning(record, nodes, directed)
    if record.has("trifactorization"):
        blocks = blocks_schema.decode(record.child("trifactorization"), nodes, directed)
        return Fit(blocks, nodes, directed, meaning)
    if record.has("ties"):
        presence = presence_schema.decode(record.child("presence"), len(nodes), directed)
        meaning = replace(meaning, is_ensemble=True, is_unweighted=True)
        links, traits = Links(presence, record.text("ties")), record.texts("traits")
        return Fit(links, nodes, directed, meaning, traits=traits, related=record.texts("related"))
    efforts = None
    if record.has("efforts"):
        efforts = edges_schema.decode(record.child("efforts"), len(nodes), directed)
    ensemble = ensemble_schema.decode(record.child("ensemble"), len(nodes), directed)
    return Fit(
        model=engine_schema.decode(record, ensemble),
        nodes=nodes,
        directed=directed,
        meaning=replace(meaning, is_ensemble=True),
        kind=ensemble.kind,
        efforts=efforts,
        traits=record.texts("traits"),
        related=record.texts("related"),
    )


def _encode_meaning(fit: Fit) -> Document:
    meaning = fit.meaning
    if meaning.effort is not None and not _is_savable(meaning.effort):
        raise InputError(
            f"The name {shown(meaning.effort)} of the effort cannot be saved; use text."
        )
    u, v = numbered(numbering(fit.nodes), meaning.impossible, "impossible")
    return {
        "weight": [
            meaning.weight if meaning.weight is None or _is_savable(meaning.weight) else "weight"
        ],
        "effort": None if meaning.effort is None else [meaning.effort],
        "absent": meaning.absent,
        "absent_was_stated": meaning.absent_is_stated,
        "missed": meaning.missed,
        "asked": meaning.asked,
        "fills_by_default": meaning.fills_by_default,
        "stated_kind": meaning.stated_kind,
        "by_shortest": meaning.by_shortest,
        "impossible": {"u": u, "v": v},
    }


def _decode_meaning(record: Record, nodes: tuple[Node, ...], directed: bool) -> Meaning:
    u, v = edges_schema.decode_pairs(record.child("impossible"), len(nodes), directed)
    return Meaning(
        weight=_label(record.items("weight")[0]),
        effort=_label(record.items("effort")[0]) if record.has("effort") else None,
        absent=record.text("absent", NON_EDGES),
        absent_is_stated=record.flag("absent_was_stated"),
        missed=record.share("missed") if record.has("missed") else None,
        asked=tuple(map(_label, record.items("asked"))) if record.has("asked") else None,
        fills_by_default=record.flag("fills_by_default"),
        stated_kind=record.text("stated_kind", KINDS) if record.has("stated_kind") else None,
        by_shortest=record.has("by_shortest") and record.flag("by_shortest"),
        impossible=tuple((nodes[a], nodes[b]) for a, b in zip(u, v, strict=True)),
    )


def _is_savable(label: Any) -> bool:
    if type(label) is tuple:
        return all(map(_is_savable, label))
    return type(label) in (int, str, np.str_) or isinstance(label, np.integer)


def _label(value: Any) -> Node:
    """JSON has made lists of tuples."""
    return tuple(map(_label, value)) if isinstance(value, list) else value
