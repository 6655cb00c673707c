"""The library's messages, with its keyword arguments spelled as the command's flags."""

from __future__ import annotations

import logging
import shlex
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._support.errors import Message, Option, TropicalWarning

#: Arguments that the command does not spell as ``--name``.
SPELLINGS = {
    "G": "the network",
    "ebunch": "--pairs or --only-weightless",
    "ensemble": "the default method, without --method",
    "links": "nx-tropical links",
    "n_jobs": "--jobs",
    "calibrate": "--raw",
}


def as_flag(option: Option) -> str:
    if option.name in SPELLINGS:
        return SPELLINGS[option.name]
    name = option.name.replace("_", "-")
    if option.value is False or option.value == []:
        return "--undirected" if name == "directed" else f"--no-{name}"
    if option.value is None or option.value is True:
        return f"--{name}"
    if isinstance(option.value, dict):
        return " ".join(f"--{name} {shlex.quote(f'{k}={x}')}" for k, x in option.value.items())
    values = option.value if isinstance(option.value, list) else [option.value]
    return " ".join(f"--{name} {shlex.quote(str(value))}" for value in values)


def say(message: Message | str) -> None:
    """One line on standard error."""
    text = Message(message).spelled(as_flag)
    print("nx-tropical:", " ".join(text.splitlines()), file=sys.stderr)


class _Speaker(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.msg if isinstance(record.msg, Message) else record.getMessage())


def _show(message: Warning | str, *_: Any, **__: Any) -> None:
    say(message.message if isinstance(message, TropicalWarning) else str(message))


@contextmanager
def saying_warnings() -> Iterator[None]:
    logger = logging.getLogger("nx_tropical")
    speaker = _Speaker()
    level = logger.level
    logger.addHandler(speaker)
    logger.setLevel(logging.INFO)  # which reports how many nodes of a related network matched
    try:
        with warnings.catch_warnings(action="always", category=TropicalWarning):
            warnings.showwarning = _show
            yield
    finally:
        logger.removeHandler(speaker)
        logger.setLevel(level)
