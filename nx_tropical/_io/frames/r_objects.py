"""R's matrices, data frames and lists, from the tree that rdata's parser gives."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from ..request import Request
from . import r_matrices
from .axes import axis_of_waves
from .frame import Frame, require_size

VECTORS = ("LGL", "INT", "REAL", "STR")
TREES = {"phylo", "multiPhylo"}  # of the package ape
NO_LISTS = {"igraph", *TREES}  # their matrices are parts of something else
LATIN1, UTF8 = 4, 8  # flags of a text
SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
EPOCH = datetime.datetime(1970, 1, 1)


def _zone(name: str | None) -> datetime.tzinfo | None:
    """Without a zone of its own, R shows a time in that of the machine."""
    if name in ("UTC", "GMT"):
        return datetime.UTC
    return ZoneInfo(name) if name else None


def _is_sorted(levels: list[Any]) -> bool:
    texts = [*map(str, levels)]
    return texts in (sorted(texts), sorted(texts, key=str.casefold))


@dataclass(frozen=True, eq=False)
class Object:
    parsed: Any
    encoding: str | None  # of texts that name none
    layer: int | None = None  # of an array, of which this is one matrix
    axis: int = 2  # along which the layers lie

    @cached_property
    def kind(self) -> str:
        return str(self.parsed.info.type.name)

    def _part(self, parsed: Any) -> Object:
        return Object(parsed.referenced_object or parsed, self.encoding)

    @cached_property
    def attributes(self) -> dict[str, Object]:
        listed = self.parsed.attributes
        return dict(self._part(listed).items()) if listed else {}

    def attribute(self, name: str) -> Any:
        return self.attributes[name].values() if name in self.attributes else None

    @property
    def classes(self) -> list[str]:
        return list(self.attribute("class") or ())

    def items(self) -> Iterator[tuple[str, Object]]:
        """Of a workspace or a plain list. Items without a name are numbered from 1."""
        link = self
        while link.kind == "LIST":
            item, rest = link.parsed.value
            name = self._part(link.parsed.tag).parsed.value if link.parsed.tag else None
            yield (name and self._text(name)) or "", self._part(item)
            link = self._part(rest)
        if self.kind == "VEC" and NO_LISTS.isdisjoint(self.classes):
            names = self.attribute("names") or [""] * len(self.parsed.value)
            for number, (name, item) in enumerate(zip(names, self.parsed.value, strict=True), 1):
                is_own = name and names.index(name) == number - 1
                yield name if is_own else str(number), self._part(item)

    @property
    def is_table(self) -> bool:
        if {"data.frame", "dist"} & {*self.classes} or r_matrices.is_one(self.classes):
            return True
        shape = self.attribute("dim")
        return self.kind in VECTORS and shape is not None and len(shape) == 2

    def _text(self, parsed: Any) -> str | None:
        if parsed.value is None:
            return None
        flags = parsed.info.gp
        stated = "latin-1" if flags & LATIN1 else "utf-8" if flags & UTF8 else self.encoding
        try:
            return str(parsed.value.decode(stated or "utf-8"))
        except (UnicodeDecodeError, LookupError):
            return str(parsed.value.decode("cp1252", "replace"))

    def values(self) -> Any:
        """A vector as a list or a masked array, with the levels of a factor; otherwise None."""
        if self.kind == "STR":
            return [*map(self._text, self.parsed.value)]
        if self.kind == "VEC" and "POSIXlt" in self.classes:
            return self._clock_times()
        if self.kind not in VECTORS:
            return None
        classes = self.classes
        if "integer64" in classes:  # stored in the bits of floats
            return np.ma.masked_equal(
                np.ma.getdata(self.parsed.value).view(np.int64), np.iinfo(np.int64).min
            )
        with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN
            is_na = np.ma.getmaskarray(self.parsed.value) | np.isnan(
                np.ma.getdata(self.parsed.value)
            )
        values = np.ma.array(np.ma.getdata(self.parsed.value), mask=is_na, copy=True)
        values.data[is_na] = 0
        if "factor" in classes:
            levels = dict(enumerate(self.attribute("levels"), start=1)) | {None: None}
            return [levels[code] for code in values.tolist()]
        if "Date" in classes:
            return [
                None if x is None else EPOCH + datetime.timedelta(days=x) for x in values.tolist()
            ]
        if "difftime" in classes:
            unit = SECONDS[self.attribute("units")[0]]
            return [None if x is None else datetime.timedelta(0, x * unit) for x in values.tolist()]
        if "POSIXct" in classes:
            zone = _zone((self.attribute("tzone") or [""])[0])
            return [
                None if x is None else datetime.datetime.fromtimestamp(x, zone).replace(tzinfo=None)
                for x in values.tolist()
            ]
        return values

    def _clock_times(self) -> list[datetime.datetime | None]:
        parts = dict(self.items())
        fields = (
            parts[name].values().tolist() for name in ("year", "mon", "mday", "hour", "min", "sec")
        )
        return [
            None
            if None in (year, month, day, hour, minute, second)
            else datetime.datetime(1900 + year, 1 + month, day)
            + datetime.timedelta(hours=hour, minutes=minute, seconds=second)
            for year, month, day, hour, minute, second in zip(*fields, strict=True)
        ]

    def listed_vectors(self) -> list[list[Any]] | None:
        """A column with a vector in each cell, such as a group's members."""
        is_list = self.kind == "VEC" and "data.frame" not in self.classes
        cells: list[Any] = [item.values() for _, item in self.items()] if is_list else [None]
        if any(cell is None for cell in cells):
            return None
        return [cell if isinstance(cell, list) else cell.tolist() for cell in cells]

    @property
    def is_array(self) -> bool:
        shape = self.attribute("dim")
        return self.kind in VECTORS and shape is not None and len(shape) == 3

    def slices(self) -> Iterator[tuple[str, Object]]:
        """The matrices of an array. A name that comes back gets its number."""
        labels = self._dimnames("dimnames") or [None] * 3
        values = self.values()
        if isinstance(values, list):
            values = np.ma.ones(len(values))
        array = values.filled(0).reshape(self.attribute("dim").tolist(), order="F")
        axis = axis_of_waves(array, labels, usual=2)
        names = labels[axis] or [str(k + 1) for k in range(array.shape[axis])]
        for k, name in enumerate(names):
            own = name if names.index(name) == k else f"{name} ({k + 1})"
            yield own, replace(self, layer=k, axis=axis)

    def _dimnames(self, name: str) -> list[Any]:
        return (
            [side.values() for _, side in self.attributes[name].items()]
            if name in self.attributes
            else []
        )

    def as_frame(self, request: Request) -> Frame:
        if "data.frame" in self.classes:
            return self._data_frame(request)
        return self._distances(request) if "dist" in self.classes else self._matrix(request)

    def _distances(self, request: Request) -> Frame:
        """As a row for each pair, so that a distance of 0 is an edge."""
        [size] = map(int, self.attribute("Size"))
        require_size(size, size, request)
        labels = self.attribute("Labels")
        labels = np.array(request.numbered(size) if labels is None else labels, object)
        first, second = np.triu_indices(size, 1)
        if len(values := self.values()) != len(first):
            raise ValueError("a dist is not of its stated size")
        request.found.weight_kind = "distance"
        request.found.layout = "edges"
        return Frame([labels[first], labels[second], values], ["source", "target", "weight"])

    def _data_frame(self, request: Request) -> Frame:
        names, columns, orders = [], [], {}
        for name, item in zip(self.attribute("names"), self.parsed.value, strict=True):
            column = self._part(item)
            levels = column.attribute("levels")
            # R sorts the levels of a factor by itself, and that says nothing.
            if levels and ("ordered" in column.classes or not _is_sorted(levels)):
                orders[name] = levels
            if (column.kind in VECTORS and not column.is_table) or "POSIXlt" in column.classes:
                names.append(name)
                columns.append(column.values())
            elif (cells := column.listed_vectors()) is not None:
                names.append(name)
                columns.append(cells)
            else:
                request.say(f"{name!r} left out, since it is no plain column")
        labels = self.attribute("row.names")
        # R stores the row names 1 to n as NA and n.
        is_automatic = labels is None or np.ma.is_masked(labels)
        return Frame(columns, names, None if is_automatic else labels, orders=orders)

    def _matrix(self, request: Request) -> Frame:
        is_sparse = self.kind not in VECTORS
        shape = self.attribute("Dim" if is_sparse else "dim").tolist()
        kept = slice(1, 3) if self.axis == 0 else slice(2)
        height, width = shape[kept]
        require_size(height, width, request)
        if is_sparse:
            values = r_matrices.dense(self.classes[0], self.attribute, height, width).ravel(
                order="F"
            )
        else:
            values = self.values()
            if self.layer is not None and self.axis == 0:
                values = values[self.layer :: shape[0]]
            elif self.layer is not None:
                values = values[self.layer * height * width :][: height * width]
        if len(values) != height * width:
            raise ValueError("a matrix is not of its stated size")
        columns = [values[k * height : (k + 1) * height] for k in range(width)]

        labels = self.attributes.get("Dimnames" if is_sparse else "dimnames")
        sides = [side.values() for _, side in labels.items()][kept] if labels else [None, None]
        roles = (labels and labels.attribute("names")) or ()
        return Frame(
            columns=columns,
            names=sides[1],
            row_labels=sides[0],
            corner="/".join(filter(None, roles[kept])),
            is_matrix=self.kind != "STR",
        )
