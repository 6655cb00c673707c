"""What :func:`explain_edge` returns."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass

from .._observations.attributes import Node

NEGLIGIBLE = 0.02  # of the sum of the parts' sizes; smaller parts are not printed


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """Why one pair has its estimate; see :func:`explain_edge`."""

    pair: tuple[Node, Node]
    estimate: float
    low: float | None
    high: float | None
    usual: float
    parts: dict[str, float]  # the largest first
    path: list[Node] | None
    partners: list[tuple[Node, float, float]]
    _facts: tuple[str, ...]  # sentences on the measured edges behind the parts

    def __repr__(self) -> str:
        u, v = self.pair
        bounds = "" if self.low is None else f", from {self.low:.3g} to {self.high:.3g}"
        sentences = [
            f"The estimate for {u} and {v} is {self.estimate:.3g}{bounds}.",
            f"A pair of which nothing is known gets {self.usual:.3g}.",
        ]
        total = sum(map(abs, self.parts.values()))
        told = [
            f"{x:+.3g} from {name}" for name, x in self.parts.items() if abs(x) > NEGLIGIBLE * total
        ]
        if told:
            sentences.append(f"The difference is {listed(told)}.")
        if self.path is not None:
            sentences.append(f"The best path is {' – '.join(map(str, self.path))}.")
        return textwrap.fill(" ".join([*sentences, *self._facts]), 88)


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
