"""From the labels of waves to their times, in order."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from enum import Enum
from typing import Any

from .._support.errors import InputError, Option, shown
from .cells import value_of
from .moments import as_numbers, date_readings
from .request import Request, listing
from .tables.columns import STAMP

DIGITS = re.compile(r"\d+")
NUMBER = re.compile(r"\d+(?:\.\d+)?")
MINUS = re.compile(r"[-−]\d")
HALF_CENTURY = 50
MONTH_AND_YEAR = re.compile(r"(0?[1-9]|1[0-2])\.((?:19|20)\d\d)")
YEAR = re.compile(r"(?<!\d)[12]\d{3}(?!\d)")
PACKED_DATE = re.compile(
    r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)?([0-2]\d)?([0-5]\d)?"
)  # 2031050112
SEASON = re.compile(r"(\d{4})[-/](\d\d)")  # 2031/32
MONTH_CALENDARS = ("%b/%Y", "%B/%Y", "%Y/%b", "%Y/%B")


def times_of(
    labels: Iterable[str], request: Request, *, of_rows: bool, stated: Sequence[str] = ()
) -> dict[str, Hashable]:
    """Numbers and dates become such. Names stay, in their own order unless they show another.

    Labels that are not `of_rows` are those of sheets, files or columns, whose order is meant.
    A `stated` order of the labels rules.
    """
    texts = list(dict.fromkeys(labels))
    if not request.options.every and (stated := stated or _order_of_values(texts)):
        places = {text: place for place, text in enumerate(stated)}
        texts.sort(key=lambda text: places.get(text, len(places)))
        with suppress(InputError):
            times = _as_times(texts, request, of_rows=of_rows)
            if starts := _starts_of_periods(texts):  # a quarter or a week is known by its first day
                return (
                    times if all(map(str.isdigit, texts)) else _in_order(_without_midnight(starts))
                )
            if times and ([*times] == texts or all(map(YEAR.search, texts))):
                return times
        return {text: str(text) for text in texts}

    if times := _as_times(texts, request, of_rows=of_rows):
        is_sure = all(map(YEAR.search, texts)) or all(map(_is_stamp, texts))
        needs_word = not is_sure and [*times] != texts
    else:
        ordered, is_decided = _names_in_order(texts)
        times = {text: str(text) for text in ordered}
        needs_word = (of_rows and not is_decided) or (
            ordered != texts and not all(map(YEAR.search, texts))
        )
    if needs_word:
        request.say(f"the waves are in the order {listing([*times], 8)}")
    return times


def _order_of_values(texts: list[str]) -> list[str]:
    """The order of cells that hold the members of an Enum or the periods of pandas."""
    values = {text: value_of(text) for text in texts}
    kinds = {*map(type, values.values())}
    if len(kinds) == 1 and issubclass(kind := kinds.pop(), Enum):
        return sorted(texts, key=lambda text: [*kind].index(values[text]))
    starts = _starts_of_periods(texts)
    return sorted(starts, key=starts.__getitem__)


def _starts_of_periods(texts: list[str]) -> dict[str, datetime]:
    periods: dict[str, Any] = {text: value_of(text) for text in texts}
    if not all(hasattr(period, "start_time") for period in periods.values()):
        return {}
    return {text: period.start_time.to_pydatetime() for text, period in periods.items()}


def _is_stamp(text: str) -> bool:
    return STAMP.fullmatch(text) is not None


def _as_times(texts: list[str], request: Request, *, of_rows: bool) -> dict[str, Hashable]:
    """The numbers or dates, in order; empty if the labels are names."""
    every = request.options.every
    numbers = None if _wrap_around(texts) else as_numbers(texts)
    readings = _as_calendar_dates(texts) if of_rows else _as_months(texts)
    if every and not readings:
        readings = [*filter(None, [_starts_of_periods(texts) or _from_stamps(texts, request)])]
    if not (readings or _are_seasons(texts)) and (every or not numbers):
        readings = [*map(_in_one_century, date_readings(texts))]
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
    return _in_order({text: int(x) if every else x for text, x in (numbers or {}).items()})


def _wrap_around(texts: list[str]) -> bool:
    """Whether they count on past a century, as 98, 99 and 00 do."""
    if not all(re.fullmatch(r"\d\d", text) for text in texts) or len(texts) < 2:
        return False
    since = [(int(text) - int(texts[0])) % 100 for text in texts]
    return since == sorted(since) and since[-1] < HALF_CENTURY and texts[-1] < texts[0]


def _in_one_century(moments: dict[str, datetime]) -> dict[str, datetime]:
    """Python reads the year 68 as 2068, and 69 as 1969."""
    years = [moment.year for moment in moments.values()]
    if any(map(YEAR.search, moments)) or max(years, default=0) - min(years, default=0) <= 90:
        return moments
    return {
        text: x.replace(year=x.year - 100) if x.year > min(years) + 90 else x
        for text, x in moments.items()
    }


def _from_stamps(texts: list[str], request: Request) -> dict[str, datetime]:
    """From seconds or milliseconds since 1970."""
    if not all(map(_is_stamp, texts)):
        return {}
    request.say("the times are taken for Unix time, and grouped by the clock of UTC")
    seconds = {text: float(text) / (1000 if float(text) > 1e11 else 1) for text in texts}
    return {text: datetime(1970, 1, 1) + timedelta(seconds=x) for text, x in seconds.items()}


def _as_months(texts: list[str]) -> list[dict[str, datetime]]:
    """The one reading of months such as 11.2030, which also look like numbers, or none."""
    months = [match for text in texts if (match := MONTH_AND_YEAR.fullmatch(text))]
    if len(months) < len(texts) or not texts:
        return []
    return [
        {text: datetime(int(m[2]), int(m[1]), 1) for text, m in zip(texts, months, strict=True)}
    ]


def _as_calendar_dates(texts: list[str]) -> list[dict[str, datetime]]:
    """The one reading of dates without separators, or of named months with their years, or none."""
    packed = [match for text in texts if (match := PACKED_DATE.fullmatch(text))]
    with suppress(ValueError):
        if len(packed) == len(texts) > 0:
            return [
                {
                    m[0]: datetime(
                        int(m[1]), int(m[2]), int(m[3] or 1), int(m[4] or 0), int(m[5] or 0)
                    )
                    for m in packed
                }
            ]
    for calendar in MONTH_CALENDARS:
        with suppress(ValueError):
            return [{t: datetime.strptime(re.sub(r"[-._ ]+", "/", t), calendar) for t in texts}]
    return _as_months(texts)


def _are_seasons(texts: list[str]) -> bool:
    """As 2010/11 and 2011/12, which could be months too."""
    spans = [SEASON.fullmatch(text) for text in texts]
    return len(spans) > 1 and all(m and (int(m[1]) + 1) % 100 == int(m[2]) for m in spans)


def _names_in_order(texts: list[str]) -> tuple[list[str], bool]:
    """By their years, and then by their other numbers. Also whether those decide it all."""
    have_years = all(map(YEAR.search, texts))
    are_alike = len({NUMBER.sub("0", text) for text in texts}) == 1  # as "wave 10" or "Q1 2031"

    def numbers(text: str) -> list[float]:
        return (
            [float(x) for x in (DIGITS if have_years else NUMBER).findall(text)]
            if are_alike
            else []
        )

    # Nothing says which of two numbers counts first, nor whether "t-3" lies before "t-2".
    n_varying = sum(len({*column}) > 1 for column in zip(*map(numbers, texts), strict=False))
    may_be_negative = any(MINUS.search(text) for text in texts)
    may_be_negative &= _fall([*map(numbers, texts)])
    if not have_years and (n_varying > 1 or may_be_negative or _wrap_around(texts)):
        return texts, False

    def key(text: str) -> tuple[float, ...]:
        return (*map(float, YEAR.findall(text)[:1] if have_years else []), *numbers(text))

    return sorted(texts, key=key), len({*map(key, texts)}) == len(texts)


def _fall(numbers: list[list[float]]) -> bool:
    return numbers == sorted(numbers, reverse=True)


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
