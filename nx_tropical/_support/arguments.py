"""The arguments that describe the data. Their choices, docs and flags all come from here.

Nothing heavy is imported, so that the command's help is quick.
"""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


class Argument(NamedTuple):
    type: str  # as numpydoc shows it
    doc: str
    help: str | None = None  # of its flag; None where the command gets it by reading a file
    metavar: str | None = None
    choices: tuple[str, ...] | None = None


ARGUMENTS = {
    "weight": Argument(
        "str",
        "The edge attribute that holds the weight. Absent, None or NaN means unknown. With a "
        "`result`, the default is the one that it was fitted to.",
    ),
    "weight_kind": Argument(
        "str",
        "What the weights are, which sets the limits of estimates and bounds: at least 0 for an "
        "amount, from 0 to 1 for a proportion, the known range for a rating, and none for real "
        "numbers. A count is an amount of events, whose ones show how many ties were missed. The "
        "two ways of a share of wins add up to 1, and distances obey the triangle inequality if "
        'the known ones do. By default ``G.graph["weight_kind"]``, or else a guess, which a result '
        "shows in that attribute.",
        "what the weights are, which sets the limits of the estimates (default: a guess, which is "
        "shown)",
        choices=("amount", "count", "proportion", "rating", "real", "share", "distance"),
    ),
    "absent": Argument(
        "str",
        'What every non-edge is. ``"unknown"``: a pair that nobody measured, which gets the weight '
        'that it would have as a tie. ``"zero"``: a measured 0, which is learned from. '
        '``"unsure"``: a true 0 or a missed tie, which gets its ``probability`` and the weight to '
        'expect. By default ``G.graph["absent"]``, or else as :func:`predict_edges` describes.',
        'what every pair without an edge is: "unknown" if nobody measured it, "zero" if it was '
        'watched and never met, "unsure" if it may be a missed tie. By default the zeros of a '
        "matrix are zeros, and other pairs get an edge only if a tie is likely",
        choices=("unknown", "zero", "unsure"),
    ),
    "missed": Argument(
        "float",
        "The share of all ties that were missed, if you know it. By default counts show it, "
        "and for other weights the probabilities allow for not knowing.",
        "the share of all ties that were missed, if you know it",
        "P",
    ),
    "watched": Argument(
        "float",
        "For counts: the whole effort as a multiple of the study's, up to 3. The answer is then "
        "about what such a study would have recorded. Without it or `missed`, the probability of "
        "a link among counts is that of being seen in as long a watch again. A rate stays a rate.",
        "for counts: the whole effort as a multiple of the study's, up to 3",
        "TIMES",
    ),
    "asked": Argument(
        "iterable of nodes",
        "Those whose ties were recorded: respondents, focal animals or a snowball. A pair with no "
        "asked end is unknown, and on a digraph an arc whose source was not asked. Every other "
        'non-edge is a measured 0. By default ``G.graph["asked"]``.',
        "a file that lists those whose ties were recorded, or else their names, as in A,B",
        "FILE",
    ),
    "impossible": Argument(
        "iterable of node pairs",
        'Pairs that could not meet, beside ``G.graph["impossible"]``. They are neither learned '
        "from nor estimated. On a digraph, list each direction.",
        "the text in the cells of pairs that could not meet, or else a file that lists those "
        "pairs; may be given several times",
        "TEXT",
    ),
    "traits": Argument(
        "list of str",
        "Node attributes to learn from. Numbers and dates are quantities, also as text; other text "
        "and booleans are categories. A trait that was computed from the weights leaks the answer.",
        "the traits to learn from, such as sex,age",
        "A,B",
    ),
    "related": Argument(
        "dict",
        "Other weighted networks on the same or overlapping nodes, by name. In them an edge "
        "without a weight is unknown, and a non-edge is 0 unless their "
        '``graph["absent"]`` is ``"unknown"``. A text in place of a graph names an edge attribute '
        'of G, as in ``{"distance": "km"}``.',
        "another network on the same individuals to learn from, and perhaps its column of "
        "weights, as in dyads.csv:kinship; may be given several times",
        "FILE[:NAME]",
    ),
    "effort": Argument(
        "str or False",
        "The edge attribute that says how much observation lies behind each weight, which is then "
        "a rate, and uncertain too. For shares of wins, it is the number of bouts. By default it "
        'is ``"effort"`` if the weights are rates with that attribute, as '
        ":func:`association_network` makes them. False takes the weights as exact.",
        "the column or attribute with the amount of observation behind each weight, or a file "
        "with a matrix of it or with that of each individual; groups, and a count beside a column "
        "named effort, need no flag",
        "NAME",
    ),
}


def with_data_docs(function: Function) -> Function:
    """Put the docs of the function's data arguments in place of the line ``{data}``.

    An argument that the docstring describes itself is left out.
    """
    doc = inspect.cleandoc(function.__doc__ or "")
    entries = []
    for name in inspect.signature(function).parameters:
        if name in ARGUMENTS and f"\n{name} :" not in doc:
            kind, text, _, _, choices = ARGUMENTS[name]
            kind = "{" + ", ".join(f'"{x}"' for x in choices) + "}" if choices else kind
            entries += [
                f"{name} : {kind}, optional",
                textwrap.indent(textwrap.fill(text, 92), "    "),
            ]
    function.__doc__ = doc.replace("{data}", "\n".join(entries))
    return function
