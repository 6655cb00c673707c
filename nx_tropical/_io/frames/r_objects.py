"""R's matrices, data frames and lists, from the tree that rdata's parser gives."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..request import Request
from .frame import Frame, require_size

VECTORS = ("LGL", "INT", "REAL", "STR")
SPARSE = ("dgCMatrix", "dsCMatrix", "lgCMatrix")  # of the package Matrix
LATIN1, UTF8 = 4, 8  # flags of a text
EPOCH = datetime.datetime(1970, 1, 1)


@dataclass(frozen=True, eq=False)
class Object:
    parsed: Any
    encoding: str | None  # of texts that name none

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
        if self.kind == "VEC" and "igraph" not in self.classes:
            names = self.attribute("names") or [""] * len(self.parsed.value)
            for number, (name, item) in enumerate(zip(names, self.parsed.value, strict=True), 1):
                is_own = name and names.index(name) == number - 1
                yield name if is_own else str(number), self._part(item)

    @property
    def is_table(self) -> bool:
        if {"data.frame", *SPARSE} & {*self.classes}:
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
        if self.kind not in VECTORS:
            return None
        values = np.ma.masked_invalid(self.parsed.value, copy=True)
        values.mask = values.mask & ~np.isinf(values.data)
        classes = self.classes
        if "factor" in classes:
            levels = dict(enumerate(self.attribute("levels"), start=1)) | {None: None}
            return [levels[code] for code in values.tolist()]
        if "integer64" in classes:  # stored in the bits of floats
            return np.ma.masked_equal(values.data.view(np.int64), np.iinfo(np.int64).min)
        if "Date" in classes or "POSIXct" in classes:
            unit = (
                datetime.timedelta(days=1) if "Date" in classes else datetime.timedelta(seconds=1)
            )
            return [None if x is None else EPOCH + x * unit for x in values.tolist()]
        return values

    def as_frame(self, request: Request) -> Frame:
        return self._data_frame(request) if "data.frame" in self.classes else self._matrix(request)

    def _data_frame(self, request: Request) -> Frame:
        names, columns = [], []
        for name, item in zip(self.attribute("names"), self.parsed.value, strict=True):
            column = self._part(item)
            if column.kind in VECTORS and not column.is_table:
                names.append(name)
                columns.append(column.values())
            else:
                request.say(f"{name!r} left out, since it is no plain column")
        labels = self.attribute("row.names")
        # R stores the row names 1 to n as NA and n.
        is_automatic = labels is None or np.ma.is_masked(labels)
        return Frame(columns, names, None if is_automatic else labels)

    def _matrix(self, request: Request) -> Frame:
        is_sparse = self.kind not in VECTORS
        height, width = self.attribute("Dim" if is_sparse else "dim").tolist()
        require_size(height, width, request)
        if is_sparse:
            stored = [np.ma.getdata(self.attribute(name)) for name in "xip"]
            matrix = sparse.csc_array(tuple(stored), shape=(height, width), dtype=float)
            matrix.check_format()
            dense = matrix.toarray()
            if "dsCMatrix" in self.classes:
                dense += dense.T - np.diag(dense.diagonal())
            values = dense.ravel(order="F")
        else:
            values = self.values()
        if len(values) != height * width:
            raise ValueError("a matrix is not of its stated size")
        columns = [values[k * height : (k + 1) * height] for k in range(width)]

        labels = self.attributes.get("Dimnames" if is_sparse else "dimnames")
        sides = [side.values() for _, side in labels.items()] if labels else [None, None]
        roles = (labels and labels.attribute("names")) or ()
        return Frame(
            columns=columns,
            names=sides[1],
            row_labels=sides[0],
            corner="/".join(filter(None, roles)),
            is_matrix=self.kind != "STR",
        )
