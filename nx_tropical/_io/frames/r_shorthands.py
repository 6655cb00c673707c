"""R stores 1:n, and numbers that have become text, in a short form. These are their expansions."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .. import content
from ..request import Request

#: 1:n is three numbers, so a small file can ask for any amount of memory.
MAX_IMPLIED = 10_000_000
TEXT_SIZE = 5  # times that of a number


def expanders(usual: dict[bytes, Any], request: Request) -> dict[bytes, Any]:
    """In place of rdata's, which cut a falling sequence short and spell numbers as Python does."""
    implied = 0.0

    def count(size: float) -> None:
        nonlocal implied
        implied += abs(size)
        if not implied <= MAX_IMPLIED:
            raise content.too_large(request, f"{MAX_IMPLIED:,} values in sequences such as 1:n")

    def sequence(expand: Callable[[Any], Any], dtype: type, state: Any) -> Any:
        size, start, step = state.value
        count(size)
        info, _ = expand(replace(state, value=np.ones(3)))
        return info, (start + step * np.arange(int(size))).astype(dtype)

    def texts(state: Any) -> Any:
        numbers, penalty = state.value
        count(TEXT_SIZE * len(numbers.value))
        one = replace(numbers, value=np.ones(1))
        info, [cell] = usual[b"deferred_string"](replace(state, value=(one, penalty)))
        spell = partial(
            as_text, is_integer=numbers.value.dtype.kind == "i", penalty=int(penalty.value[0])
        )
        return info, [replace(cell, value=spell(x)) for x in numbers.value.tolist()]

    return usual | {
        b"compact_intseq": partial(sequence, usual[b"compact_intseq"], np.int32),
        b"compact_realseq": partial(sequence, usual[b"compact_realseq"], float),
        b"deferred_string": texts,
    }


def as_text(number: float | None, *, is_integer: bool = False, penalty: int = 0) -> bytes | None:
    """As as.character: up to 15 digits, with an exponent only where that is shorter."""
    if number is None or math.isnan(number):
        return None
    if math.isinf(number):
        return b"Inf" if number > 0 else b"-Inf"
    rounded = float(f"{number:.15g}")
    fixed = np.format_float_positional(rounded, trim="-")
    scientific = np.format_float_scientific(rounded, trim="-", exp_digits=2)
    is_fixed = is_integer or len(fixed) <= len(scientific) + penalty
    return (fixed if is_fixed else scientific).encode()
