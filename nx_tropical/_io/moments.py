"""Times from the text of cells: numbers, or dates however they are written."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import datetime
from functools import partial

from .marks import codes

ISO_DAY = re.compile(r"(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?))?(?![\d.])")
CLOCKS = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")
#: With "/" for any separator. A column is read only if those that fit all its cells agree.
CALENDARS = ("%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d/%b/%Y", "%d/%b/%y", "%d/%B/%Y")


def as_numbers(texts: Collection[str]) -> dict[str, float] | None:
    numbers = {text: number for text in texts for number in codes([text])}
    if len(numbers) < len({*texts}):
        return None
    return {text: int(x) if x.is_integer() else x for text, x in numbers.items()}


def as_dates(texts: Collection[str]) -> dict[str, datetime] | None:
    """By the clock of the place where they were recorded. None unless there is one reading."""
    readings = date_readings(texts)
    return readings[0] if len(readings) == 1 else None


def date_readings(texts: Collection[str]) -> list[dict[str, datetime]]:
    """Several, where nothing shows whether the day or the month comes first."""
    parsers: list[Callable[[str], datetime]] = [partial(_parse, each) for each in CALENDARS]
    readings: list[dict[str, datetime]] = []
    for parse in parsers:
        with suppress(ValueError):
            if (reading := {text: parse(text) for text in texts}) not in readings:
                readings.append(reading)
    return readings


def has_clock(text: str) -> bool:
    return ":" in text


def _parse(calendar: str, text: str) -> datetime:
    if day := ISO_DAY.match(text):
        padded = f"{day[1]}-{day[2]:0>2}-{day[3] or 1:0>2}{text[day.end() :]}"
        return datetime.fromisoformat(padded).replace(tzinfo=None)
    for clock in CLOCKS:
        with suppress(ValueError):
            return datetime.strptime(re.sub(r"[-./ ]", "/", text, count=2), calendar + clock)
    raise ValueError(text)
