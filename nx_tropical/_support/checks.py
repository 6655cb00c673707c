"""Checks of arguments. Each returns the value in the form that the code expects."""

from __future__ import annotations

import copy
import math
import numbers
import os
import random
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

from .errors import InputError, Option, named, shown

Seed: TypeAlias = (
    int | np.integer | random.Random | np.random.RandomState | np.random.Generator | None
)

#: Entries of the largest dense matrix that is factorized; a fit holds about ten copies.
MAX_BLOCK_ENTRIES = 25_000_000


def bad_argument(name: str, value: Any, allowed: str) -> InputError:
    return InputError(named(name), f" must be {allowed}; got {shown(value)}.")


def choice(name: str, value: Any, options: Iterable[str]) -> str:
    """The option that `value` names, in any letter case."""
    spelled = {option.lower(): option for option in options}
    if not isinstance(value, str) or value.lower() not in spelled:
        raise bad_argument(name, value, "one of " + ", ".join(map(repr, spelled.values())))
    return spelled[value.lower()]


def _is_integer(value: Any) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def integer(name: str, value: Any, least: int = 1) -> int:
    if not _is_integer(value) or value < least:
        raise bad_argument(name, value, f"an integer of at least {least}")
    return int(value)


def integers(name: str, values: Any, count: int) -> tuple[int, ...]:
    given = tuple(values) if isinstance(values, Iterable) else ()
    if len(given) != count or not all(_is_integer(value) and value > 0 for value in given):
        raise bad_argument(name, values, f"{count} positive integers")
    return tuple(map(int, given))


def _real(value: Any) -> float:
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return float(value) if is_real else math.nan


def finite(name: str, value: Any) -> float:
    if not math.isfinite(_real(value)):
        raise bad_argument(name, value, "a finite number")
    return float(value)


def non_negative(name: str, value: Any) -> float:
    if not _real(value) >= 0:
        raise bad_argument(name, value, "a number of at least 0")
    return float(value)


def fraction(name: str, value: Any) -> float:
    if not 0 < _real(value) < 1:
        raise bad_argument(name, value, "a number between 0 and 1, both excluded")
    return float(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_) and not (_is_integer(value) and value in (0, 1)):
        raise bad_argument(name, value, "True or False")
    return bool(value)


def jobs(n_jobs: Any) -> int | None:
    if n_jobs is not None and (not _is_integer(n_jobs) or n_jobs == 0):
        raise bad_argument("n_jobs", n_jobs, "an integer other than 0")
    return None if n_jobs is None else int(n_jobs)


def generator(seed: Any) -> np.random.Generator:
    """A generator from any seed that NetworkX takes. None draws on NumPy's global state."""
    if isinstance(seed, np.random.Generator):
        return seed
    if _is_integer(seed):
        return np.random.default_rng(int(seed) % 2**128)
    if seed is None or seed is np.random or isinstance(seed, np.random.RandomState):
        return np.random.default_rng((seed or np.random).randint(2**31 - 1, size=4))
    if seed is random or isinstance(seed, random.Random):
        return np.random.default_rng(seed.getrandbits(128))
    raise bad_argument("seed", seed, "None, an integer or a random number generator")


def integer_seed(seed: Any) -> int:
    """The seed if it is an integer, and otherwise one that is drawn from it."""
    return int(seed) if _is_integer(seed) else draw_seeds(generator(seed), 1)[0]


def draw_seeds(rng: np.random.Generator, count: int) -> list[int]:
    """Seeds for tasks, drawn beforehand so that the order in which they run does not matter."""
    return [int(seed) for seed in rng.integers(2**63, size=count)]


def side_stream(rng: np.random.Generator) -> np.random.Generator:
    """An independent generator that follows from `rng`, and leaves it as it is."""
    return np.random.default_rng(draw_seeds(copy.deepcopy(rng), 2))


def is_table(value: Any) -> bool:
    """A DataFrame of pandas or polars, or a matrix of NumPy or SciPy."""
    return hasattr(type(value), "columns") or len(getattr(value, "shape", ())) == 2


def on_reading(*values: Any) -> str:
    """A sentence for an error, where a table or a file's name stands in place of a graph."""
    if any(is_table(value) or isinstance(value, str | os.PathLike) for value in values):
        return " Make a graph of it with G = nx_tropical.read_network(...)."
    return ""


def float_array(name: str, values: Any) -> np.ndarray:
    """Floats with NaN where `values` is masked or None. float32 stays float32."""
    try:
        array: Any = np.ma.asarray(values)
        if array.dtype.kind in "cMm":
            raise TypeError
        if array.dtype != np.float32:
            array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError):
        raise bad_argument(name, values, "a dense array of real numbers") from None
    return np.asarray(array.filled(np.nan))


def matrix(name: str, values: Any) -> np.ndarray:
    array = float_array(name, values)
    if array.ndim != 2:
        raise InputError(f"{name} must be a matrix with 2 dimensions; got shape {array.shape}.")
    return array


def block_size(name: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_BLOCK_ENTRIES:
        raise InputError(
            f"{name} would be a dense {rows:,} × {columns:,} block; the limit is "
            f"{MAX_BLOCK_ENTRIES:,} entries. Use fewer nodes or lower ranks, or use ",
            Option("ensemble", text="predict_edges(G, ebunch=...)"),
            ", which holds the edges only.",
        )
