"""The package's errors and its warning. They carry the options that they are about.

A message is a row of texts and options. Python spells an option as a keyword argument, and the
command spells it as a flag.
"""

from __future__ import annotations

import inspect
import os
import re
import reprlib
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_brief = reprlib.Repr()
_brief.maxstring = 80
_brief.maxother = 80


def shown(value: Any) -> str:
    """A value as a message quotes it: short, and NumPy scalars as plain ones."""
    return _brief.repr(value.item() if isinstance(value, np.generic) else value)


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


@dataclass(frozen=True)
class Option:
    """An argument that a message speaks of, perhaps with the value that it advises."""

    name: str
    value: Any = None
    text: str | None = None  # what Python users read, where that is not ``name=value``

    def __str__(self) -> str:
        if self.text is not None:
            return self.text
        return f"{self.name}=" if self.value is None else f"{self.name}={self.value!r}"


def named(name: str) -> Option:
    """An argument as the subject of a sentence, with no equals sign."""
    return Option(name, text=name)


class Message:
    """The text of an error or a warning, with its options kept apart."""

    def __init__(self, *parts: Part) -> None:
        self.parts: list[str | Option] = []
        for part in parts:
            self.parts += part.parts if isinstance(part, Message) else [part]

    @property
    def options(self) -> list[Option]:
        return [part for part in self.parts if isinstance(part, Option)]

    def spelled(self, spell: Callable[[Option], str]) -> str:
        return "".join(part if isinstance(part, str) else spell(part) for part in self.parts)

    def __str__(self) -> str:
        return self.spelled(str)


Part: TypeAlias = str | Option | Message


class InputError(ValueError, nx.NetworkXError):
    """An argument, a graph or a file that cannot be used."""

    def __init__(self, *parts: Part) -> None:
        self.message = Message(*parts)
        super().__init__(str(self.message))


class UnknownNode(InputError, nx.NodeNotFound):
    """A node that the graph does not have."""


class TropicalWarning(UserWarning):
    """A fact about the data or the call, such as how a file was read or that a trait went unused.

    Every warning of the package has this category, so
    ``warnings.simplefilter("ignore", nxt.TropicalWarning)`` silences them all.
    """

    def __init__(self, *parts: Part) -> None:
        self.message = Message(*parts)
        super().__init__(str(self.message))


_said: ContextVar[set[str] | None] = ContextVar("said", default=None)


@contextmanager
def once_each() -> Iterator[None]:
    """Within this, a warning that differs from an earlier one only in its counts is dropped."""
    token = _said.set(set())
    try:
        yield
    finally:
        _said.reset(token)


def warn(*parts: Part) -> None:
    """Issue a :class:`TropicalWarning` from the user's own line."""
    warning = TropicalWarning(*parts)
    if (said := _said.get()) is not None:
        if (text := re.sub(r"\b(?<!')[\d,]+\b(?= [a-z])", "", str(warning))) in said:
            return
        said.add(text)
    files = (frame.f_code.co_filename for frame, _ in traceback.walk_stack(inspect.currentframe()))
    own = [depth for depth, file in enumerate(files) if file.startswith(_PACKAGE)]
    warnings.warn(warning, stacklevel=own[-1] + 2)
