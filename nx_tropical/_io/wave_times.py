"""From the labels of waves to their times, in order."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from .._support.errors import Option, shown
from .moments import as_numbers, date_readings
from .request import Request, listing

DIGITS = re.compile(r"\d+")
YEAR = re.compile(r"(?<!\d)[12]\d{3}(?!\d)")
PACKED_DATE = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)?")  # 203105 or 20310501
SEASON = re.compile(r"(\d{4})[-/](\d\d)")  # 2031/32
MONTH_CALENDARS = ("%b/%Y", "%B/%Y", "%Y/%b", "%Y/%B")


def times_of(labels: Iterable[str], request: Request, *, of_rows: bool) -> dict[str, Hashable]:
    """Numbers and dates become such. Names stay, in their own order unless they show another.

    Labels that are not `of_rows` are those of sheets, files or columns, whose order is meant.
    """
    texts = list(dict.fromkeys(labels))
    every = request.options.every
    numbers = as_numbers(texts)
    readings = _as_calendar_dates(texts) if of_rows else []
    if not (readings or _are_seasons(texts)) and (every or not numbers):
        readings = date_readings(texts)
    grouped = [{text: _start(moment, every) for text, moment in each.items()} for each in readings]
    if grouped and any(other != grouped[0] for other in grouped):
        raise request.error(
            f"in dates such as {shown(texts[0])}, nothing shows whether the day or the month comes "
            "first. Write them as 2031-05-01."
        )
    if grouped:
        return _in_order(grouped[0] if every else _without_midnight(readings[0]))
    if every and not (
        every == "year" and numbers and all(1000 <= x < 3000 for x in numbers.values())
    ):
        odd = next((text for text in texts if not date_readings([text])), texts[0])
        raise request.error(
            Option("every"), f" needs dates such as 2031-05-01; one is {shown(odd)}."
        )
    if numbers:
        return _in_order({text: int(x) if every else x for text, x in numbers.items()})
    ordered, is_sure = _names_in_order(texts)
    if of_rows and not is_sure:
        request.say(
            f"the waves are taken in the order {listing(ordered)} (sort the rows to change that)"
        )
    return {text: str(text) for text in ordered}


def _as_calendar_dates(texts: list[str]) -> list[dict[str, datetime]]:
    """The one reading of dates without separators, or of named months with their years, or none."""
    packed = [match for text in texts if (match := PACKED_DATE.fullmatch(text))]
    with suppress(ValueError):
        if len(packed) == len(texts) > 0:
            return [{m[0]: datetime(int(m[1]), int(m[2]), int(m[3] or 1)) for m in packed}]
    for calendar in MONTH_CALENDARS:
        with suppress(ValueError):
            return [{t: datetime.strptime(re.sub(r"[-._ ]+", "/", t), calendar) for t in texts}]
    return []


def _are_seasons(texts: list[str]) -> bool:
    """As 2010/11 and 2011/12, which could be months too."""
    spans = [SEASON.fullmatch(text) for text in texts]
    return len(spans) > 1 and all(m and (int(m[1]) + 1) % 100 == int(m[2]) for m in spans)


def _names_in_order(texts: list[str]) -> tuple[list[str], bool]:
    """By their years, and then by their other numbers. Also whether those decide it all."""
    have_years = all(map(YEAR.search, texts))
    are_alike = len({DIGITS.sub("0", text) for text in texts}) == 1  # as "wave 10" or "Q1 2031"

    def key(text: str) -> tuple[int, ...]:
        years = YEAR.findall(text) if have_years else []
        return tuple(map(int, years[:1] + (DIGITS.findall(text) if are_alike else [])))

    return sorted(texts, key=key), len({*map(key, texts)}) == len(texts)


def _in_order(times: dict[str, Any]) -> dict[str, Hashable]:
    return dict(sorted(times.items(), key=lambda item: item[1]))


def _start(moment: datetime, every: str | None) -> Hashable:
    """The year, or the first day of the month or of the week."""
    day = moment.date()
    if every == "year":
        return day.year
    if every == "month":
        return day.replace(day=1)
    if every == "week":
        return day - timedelta(days=day.weekday())
    return day if every == "day" else moment


def _without_midnight(moments: dict[str, datetime]) -> dict[str, Any]:
    if any(moment.time() != datetime.min.time() for moment in moments.values()):
        return moments
    return {text: moment.date() for text, moment in moments.items()}
