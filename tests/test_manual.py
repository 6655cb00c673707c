"""The examples in the README and in the manual do what they show."""

import doctest
import math
import re
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot

import nx_tropical as nxt
from nx_tropical._cli import main

ROOT = Path(__file__).parents[1]
TASKS = ("matrix", "log", "survey", "sightings", "contests", "series", "distances")
FRACTION = re.compile(r"\d+\.\d+")


class Roughly(doctest.OutputChecker):
    """Another processor rounds otherwise, and its trees then split otherwise."""

    def check_output(self, want, got, flags):
        pairs = zip(FRACTION.findall(want), FRACTION.findall(got), strict=False)
        are_close = all(
            math.isclose(float(a), float(b), rel_tol=0.2, abs_tol=0.11) for a, b in pairs
        )
        return are_close and FRACTION.split(want) == FRACTION.split(got)


@pytest.mark.filterwarnings("ignore:.* read as ")
@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        *(f"docs/{page}.md" for page in TASKS),
        "docs/method.md",
        "docs/links.md",
        "docs/two_mode.md",
        "docs/weights.md",
        "docs/explanations.md",
    ],
)
def test_the_python_examples(page):
    text = (ROOT / page).read_text(encoding="utf-8").replace("```\n", "\n")
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner(Roughly()).run(examples)
    pyplot.close("all")
    assert failed == 0 < attempted


def test_the_commands():
    nxt.datasets.write_examples()
    pages = [ROOT / f"docs/{page}.md" for page in (*TASKS, "method")]
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    commands = re.findall(r"`nx-tropical ([^`]+)`", text)
    assert [main(shlex.split(command)) for command in commands] == [0] * 10
