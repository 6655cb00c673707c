"""Which values on an edge are our estimates.

A value is an estimate only while it is the one that we wrote, under that attribute. `observed` and
`predicted_weight` describe the attribute that was filled last. Any other than "weight" also gets a
*receipt*, such as `time_as_estimated`, and so does "weight" once another one is filled after it.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from typing import Any

PREDICTED = "predicted_weight"
OBSERVED = "observed"
LOW = "weight_low"
HIGH = "weight_high"
BY_FACTORS = "factor_weight"
ESTIMATE_ATTRIBUTES = (PREDICTED, OBSERVED, LOW, HIGH, BY_FACTORS)
PROBABILITY = "probability"  # belongs to an estimate too, but users may have one of their own
RECEIPT = "_as_estimated"
AS_GIVEN = "_as_given"  # after the name of a user's own attribute that we need for ours
ROUNDING = 1e-6  # of a value; another program may have kept one column in single precision


def is_ours(name: Any) -> bool:
    """Whether an attribute describes an estimate."""
    return name in ESTIMATE_ATTRIBUTES or _is_receipt(name)


def is_estimate(data: Mapping[Any, Any], weight: Hashable = "weight") -> bool:
    """An edge that holds an estimate of another attribute only says nothing of this one either."""
    if PREDICTED not in data and _receipt(weight) not in data:
        return PROBABILITY in data and _is_unobserved(data) and data.get(weight) is None
    if weight is None:
        return is_estimate(data) and PROBABILITY in data
    value = data.get(weight)
    if value is None:
        return _is_flagged(data) or any(map(_is_receipt, data))
    if _is_flagged(data) and _same(value, data[PREDICTED]) and _subject(data) in (None, weight):
        return True
    # A file's reader puts the chosen column under "weight", and its receipt keeps the old name.
    receipts = [name for name in data if _is_receipt(name) and name[: -len(RECEIPT)] not in data]
    return any(_same(value, data.get(name)) for name in [_receipt(weight), *receipts])


def was_overwritten(data: Mapping[Any, Any], weight: Hashable) -> bool:
    """Whether the flags still call an estimate what the user has changed since."""
    is_about_it = _is_flagged(data) and _subject(data) in (None, weight)
    return is_about_it and not any(_same(data[PREDICTED], data[x]) for x in data if not is_ours(x))


def estimate_attributes(
    value: float, weight: Hashable, others: Mapping[Any, Any]
) -> dict[Any, Any]:
    """What makes `value` an estimate on an edge that has the `others` already."""
    if weight == "weight" and not any(map(_is_receipt, others)):
        return {weight: value, PREDICTED: value, OBSERVED: False}
    return {weight: value, PREDICTED: value, OBSERVED: False, _receipt(weight): value}


def forget_estimate(data: dict[Any, Any], weight: Hashable) -> None:
    """Remove what an earlier call has said of `weight`. Other estimates stay estimates."""
    if not _is_described(data, weight):
        return
    if _is_flagged(data):
        if (subject := _subject(data)) is not None:
            data[_receipt(subject)] = data[PREDICTED]
        data.pop(PROBABILITY, None)
    for name in (*ESTIMATE_ATTRIBUTES, _receipt(weight)):
        data.pop(name, None)


def make_room(data: dict[Any, Any], weight: Hashable, *, is_known: bool) -> None:
    """Rename the user's own attributes that have the names of ours."""
    if _is_described(data, weight):
        return
    for name in ESTIMATE_ATTRIBUTES if is_known else (*ESTIMATE_ATTRIBUTES, PROBABILITY):
        if name in data and not (name == OBSERVED and _flag(data) == is_known):
            free = name + AS_GIVEN
            while free in data:
                free += AS_GIVEN
            data[free] = data.pop(name)


def _is_described(data: Mapping[Any, Any], weight: Hashable) -> bool:
    """Whether an earlier call has written on this edge."""
    return (PREDICTED in data and _flag(data) is not None) or is_estimate(data, weight)


def move_to_weight(data: dict[Any, Any], weight: Hashable) -> None:
    """Put another attribute under "weight", as what it was: an estimate or a measurement."""
    was_estimate = is_estimate(data, weight)
    data["weight"] = data.pop(weight, None)
    for name in (weight, "weight"):
        data.pop(_receipt(name), None)
    if was_estimate and not is_estimate(data):
        data[_receipt("weight")] = data["weight"]
    elif is_estimate(data) and not was_estimate:
        data[OBSERVED] = True


def _receipt(weight: Hashable) -> str:
    return f"{weight}{RECEIPT}"


def _is_receipt(name: Any) -> bool:
    return isinstance(name, str) and name.endswith(RECEIPT)


def _is_flagged(data: Mapping[Any, Any]) -> bool:
    return PREDICTED in data and _is_unobserved(data)


def _is_unobserved(data: Mapping[Any, Any]) -> bool:
    return _flag(data) is False


def _flag(data: Mapping[Any, Any]) -> bool | None:
    """The value of `observed`, of which a file may have made text; None if it is no flag."""
    text = str(data.get(OBSERVED)).lower().removesuffix(".0")
    return {"true": True, "1": True, "false": False, "0": False}.get(text)


def _subject(data: Mapping[Any, Any]) -> Hashable | None:
    """The attribute that the flags are about. Earlier releases wrote no receipts to tell."""
    for name in data:
        if _same(data.get(_receipt(name)), data[PREDICTED]):
            return name
    return "weight" if _same(data.get("weight"), data[PREDICTED]) else None


def _same(first: Any, second: Any) -> bool:
    if first is None:
        return False
    try:
        return math.isclose(float(first), float(second), rel_tol=ROUNDING)
    except (TypeError, ValueError, OverflowError):
        return False
