"""Invented files in the shapes of real ones that are easily misread, and their right readings.

In expected.json, "graph" is the right reading, which "options" must give. "unaided" is what a call
without options must do. For sightings, the edges and the total are those of the counts above 0.
"""

import json
import warnings
from pathlib import Path

import pytest

import nx_tropical as nxt

FORMS = Path(__file__).parent / "forms"
EXPECTED = json.loads((FORMS / "expected.json").read_text())


def reading(name, **options):
    """The graph in figures, or None if the file is refused; and what the user is told."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            G = nxt.read_network(FORMS / name, **options)
        except ValueError as error:
            return None, str(error)
    weights = [w for *_, w in G.edges(data="weight")]
    if any("effort" in data for *_, data in G.edges(data=True)):
        weights = [count for *_, count in G.edges(data="count") if count]
    figures = {
        "nodes": len(G),
        "edges": len(weights),
        "directed": G.is_directed(),
        "total": pytest.approx(sum(filter(None, weights))),
        "unknown": weights.count(None),
        "bipartite": all(side is not None for _, side in G.nodes(data="bipartite")),
    }
    return figures, " ".join(str(warning.message) for warning in caught)


def assert_right(figures, case):
    wanted = {key: x for key, x in ({"unknown": 0} | case["graph"]).items() if x is not None}
    assert figures and {key: figures[key] for key in wanted} == wanted


@pytest.mark.parametrize("name", EXPECTED)
def test_unaided(name):
    rule = EXPECTED[name]["unaided"]
    figures, told = reading(name)
    if rule.startswith("names "):
        assert rule.removeprefix("names ") in told
    elif rule == "any":
        assert figures or "columns" in told or "is neither" in told
    elif rule == "refused" or figures is None:
        assert "refused" in rule and figures is None
    else:
        assert_right(figures, EXPECTED[name])


@pytest.mark.parametrize("name", [name for name in EXPECTED if "options" in EXPECTED[name]])
def test_with_options(name):
    assert_right(reading(name, **EXPECTED[name]["options"])[0], EXPECTED[name])


@pytest.mark.parametrize(
    "name", ["contacts-t-i-j.dat", "citation-column-first.csv", "event-log-with-winner.csv"]
)
def test_a_refusal_names_the_options_and_does_not_guess_the_nodes(name):
    with pytest.raises(ValueError, match="The columns are") as caught:
        nxt.read_network(FORMS / name)
    advised = {option.name: option.value for option in caught.value.message.options}
    assert advised["source"] is None and advised["target"] is None and "member" in advised


@pytest.mark.parametrize(
    "name, wanted",
    [
        ("groups-in-one-cell.csv", {"layout": "groups", "member": "members"}),
        ("groups-log.csv", {"layout": "groups", "group": "sighting", "member": "animal"}),
        ("taxonomy-columns.csv", {"layout": "matrix", "labels": "species"}),
    ],
)
def test_a_refusal_shows_the_columns_and_advises_the_options_that_work(name, wanted):
    with pytest.raises(ValueError, match="The columns are") as caught:
        nxt.read_network(FORMS / name)
    advised = [(option.name, option.value) for option in caught.value.message.options]
    assert all(option in advised for option in wanted.items())
    assert reading(name, **wanted)[0]["nodes"] == EXPECTED[name]["graph"]["nodes"]
