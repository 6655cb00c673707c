"""The promises to users: released names keep working, and released files keep opening."""

import inspect
from functools import reduce
from pathlib import Path

import pytest
from support import read

import nx_tropical as nxt
from nx_tropical._cli import main

HERE = Path(__file__).parent
LINES = (HERE / "released.txt").read_text().splitlines()
RELEASED = {  # a later release's line for a name holds all of the earlier one
    name: parts.split() for name, parts in (line.split(":") for line in LINES if line[0] != "#")
}


@pytest.mark.parametrize("name", [name for name in RELEASED if " " not in name])
def test_every_released_argument_and_attribute_is_there(name):
    found = reduce(getattr, name.split("."), nxt)
    if inspect.isclass(found):
        assert {*RELEASED[name]} <= {*dir(found), *getattr(found, "__dataclass_fields__", ())}
        return
    parameters = inspect.signature(found).parameters
    positional = [argument for argument in RELEASED[name] if argument[0] != "*"]
    assert list(parameters)[: len(positional)] == positional
    assert all(parameters[argument].kind.name == "POSITIONAL_OR_KEYWORD" for argument in positional)
    released = {argument.lstrip("*") for argument in RELEASED[name]}
    assert released <= {*parameters}
    assert all(
        parameters[new].default is not inspect.Parameter.empty for new in {*parameters} - released
    )


@pytest.mark.parametrize("command", ["predict", "evaluate", "measure", "regress"])
def test_every_released_flag_is_there(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    words = capsys.readouterr().out.replace(",", " ").split()
    assert {*RELEASED[f"nx-tropical {command}"]} <= {*words}


@pytest.mark.parametrize(
    "path", sorted(HERE.glob("version_*/written/*")), ids=lambda p: "/".join(p.parts[-3::2])
)
def test_what_a_release_wrote_reads_back(path):
    G = read(path.read_bytes())
    directed = path.stem == "digraph"
    assert G.is_directed() == directed
    assert {*G} == {"007", "NA", "=1+1", "Total", "alone"}
    assert G.number_of_edges() == 4 + directed
    assert G["007"]["NA"] == {"weight": 1.5, "note": "kin", "count": 3, "effort": 2.0}
    assert G["NA"]["=1+1"] == {"weight": 0}
    assert G["Total"]["007"] == {}
    assert G["=1+1"]["Total"] == {"weight": 1, "day": 4}
