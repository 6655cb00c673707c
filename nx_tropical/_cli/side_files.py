"""The files that come beside the main one, and above all the related networks."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

import networkx as nx

from .._io import marks, reading
from .._io.options import Options
from .._io.request import Request
from .._support.errors import InputError
from .flags import say


def is_series(options: Namespace) -> bool:
    has_waves = options.wave is not None or (options.every is not None and options.period is None)
    return has_waves or len(options.weight or ()) > 1


def selection(conditions: list[tuple[str, str]] | None) -> dict[str, list[str]] | None:
    chosen: dict[str, list[str]] = {}
    for name, value in conditions or ():
        chosen.setdefault(name, []).append(value)
    return chosen or None


def beside(path: Path, options: Namespace, **others: Any) -> Request:
    main = Request(
        options.file, Options.checked(decimal=options.decimal, encoding=options.encoding)
    )
    return main.beside(path, **others)


def read_and_tell(request: Request) -> nx.Graph:
    G = reading.read(request, excused=("effort",))  # in a graph format it is for the fit
    marks.note_unfound(request)
    say(reading.summary(G, request))
    return G


def with_column(text: str) -> tuple[Path, str | None]:
    """FILE or FILE:COLUMN."""
    name, _, column = text.rpartition(":")
    has_column = name and not Path(text).exists() and Path(name).is_file()
    return (Path(name), column) if has_column else (Path(text), None)


def read_related(options: Namespace) -> dict[str, nx.Graph | str]:
    """By their names."""
    if not options.related and (options.related_where or options.related_sheet):
        raise InputError("--related-where and --related-sheet go with --related.")
    columns = [with_column(text)[1] for text in options.related or ()]
    found: dict[str, nx.Graph | str] = {}
    for text, column in zip(options.related or (), columns, strict=True):
        name = column if column and columns.count(column) == 1 else text
        is_main = with_column(text)[0].resolve() == options.file.resolve()
        if is_main and column and is_series(options) and not options.related_where:
            found[name] = column  # each wave has its own values, as an attribute of its edges
            continue
        if is_main and not column and not _chooses_other_rows(options):
            raise _leak(text)
        found[name] = read_and_tell(_request(text, options, is_main=is_main))
    return found


def _request(text: str, options: Namespace, *, is_main: bool) -> Request:
    """Another part of the main file is read as that file is."""
    path, column = with_column(text)
    given: dict[str, Any] = {"weight": column}
    where = selection(options.related_where) or {}
    if is_main:
        names = ["source", "target", "header", "sheet", "missing", "directed", "both_ways"]
        names += ["skip_rows", "drop"]
        if column is None:
            names += [
                "layout",
                "count",
                "group",
                "member",
                "period",
                "every",
                "index",
                "labels",
                "blank",
            ]
            given["weight"] = options.weight and options.weight[0]
        given |= {name: getattr(options, name) for name in names}
        where = (selection(options.where) or {}) | where
    given["sheet"] = options.related_sheet or given.get("sheet")
    return beside(path, options, where=where or None, **given)


def _chooses_other_rows(options: Namespace) -> bool:
    if options.related_sheet not in (None, options.sheet):
        return True
    own, related = selection(options.where) or {}, selection(options.related_where) or {}
    return any(name in own and {*own[name]}.isdisjoint(related[name]) for name in related)


def _leak(text: str) -> InputError:
    return InputError(
        f"The related network {text} holds the very weights to be estimated, so the bounds would "
        "be far too narrow. Choose other rows with --related-where, another sheet with "
        "--related-sheet, or another column as FILE:NAME. To use all waves, say --wave."
    )
