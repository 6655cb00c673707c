"""From the labels of waves to their times, in order."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from datetime import datetime, timedelta
from typing import Any

from .._support.errors import Option, shown
from .moments import as_numbers, date_readings
from .request import Request

NUMBERED = re.compile(r"(\D*)(\d+)(\D*)")


def times_of(labels: Iterable[str], request: Request) -> dict[str, Hashable]:
    """Numbers and dates become such. Names stay, in their own order unless a number gives one."""
    texts = list(dict.fromkeys(labels))
    every = request.options.every
    numbers = as_numbers(texts)
    readings = date_readings(texts) if every or not numbers else []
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
    parts = [NUMBERED.fullmatch(text) for text in texts]
    if all(parts) and len({(part[1], part[3]) for part in parts if part}) == 1:  # as "wave 10"
        texts.sort(key=lambda text: int(re.sub(r"\D", "", text)))
    return {text: str(text) for text in texts}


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
