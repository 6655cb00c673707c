"""R's classes and short forms, in files that are put together here as R's serialize writes them."""

import datetime
import struct
import warnings

import networkx as nx
import pytest
from support import read, weights

from nx_tropical._io.frames.r_shorthands import as_text

NA = struct.pack(">II", 0x7FF00000, 1954)  # a signalling NaN
NIL = struct.pack(">i", 254)
HAS_ATTRIBUTES, HAS_TAG = 1 << 9, 1 << 10


def integer(number):
    return struct.pack(">i", number)


def chars(text):
    return integer(9 | 64 << 12) + integer(len(text)) + text.encode()


def symbol(text):
    return integer(1) + chars(text)


def tagged(items):
    return b"".join(integer(2 | HAS_TAG) + symbol(name) + x for name, x in items.items()) + NIL


def vector(values, **attributes):
    """Of texts, integers or doubles with None for NA, or a list of bytes."""
    kind = {str: 16, int: 13, float: 14, bytes: 19}[type(values[0])]
    pack = {
        16: chars,
        13: integer,
        14: lambda x: NA if x is None else struct.pack(">d", x),
        19: bytes,
    }
    attributes = {name.replace("_", ".").strip("."): x for name, x in attributes.items()}
    head = integer(kind | HAS_ATTRIBUTES * bool(attributes)) + integer(len(values))
    return head + b"".join(map(pack[kind], values)) + (tagged(attributes) if attributes else b"")


def shorthand(name, kind, state):
    info = b"".join(integer(2) + x for x in (symbol(name), symbol("base"), vector([kind]))) + NIL
    return integer(238) + info + state + NIL


def frame(**columns):
    return vector([*columns.values()], names=vector([*columns]), class_=vector(["data.frame"]))


def saved(content, **options):
    header = b"X\n" + integer(3) + integer(0x40300) + integer(0x30500) + integer(5) + b"UTF-8"
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        return read(header + content, "object.rds", **options)


def test_a_dist_is_a_table_of_distances_with_its_zeros():
    G = saved(
        vector(
            [0.0, 2.0, None], Size=vector([3]), Labels=vector(list("abc")), class_=vector(["dist"])
        )
    )
    assert list(G.edges(data="weight")) == [("a", "b", 0), ("a", "c", 2), ("b", "c", None)]
    assert G.graph["weight_kind"] == "distance"


@pytest.mark.parametrize(
    ("name", "slots"),
    [
        ("dgTMatrix", {"i": [0, 1, 1, 2], "j": [1, 0, 2, 1], "x": [4.0, 4.0, 1.0, 1.0]}),
        ("dsCMatrix", {"i": [0, 1], "p": [0, 0, 1, 2], "x": [4.0, 1.0], "uplo": ["U"]}),
        ("dsRMatrix", {"j": [0, 1], "p": [0, 0, 1, 2], "x": [4.0, 1.0], "uplo": ["L"]}),
        ("dgeMatrix", {"x": [0.0, 4.0, 0.0, 4.0, 0.0, 1.0, 0.0, 1.0, 0.0]}),
        ("dsyMatrix", {"x": [0.0, 9.0, 9.0, 4.0, 0.0, 9.0, 0.0, 1.0, 0.0], "uplo": ["U"]}),
        ("dspMatrix", {"x": [0.0, 4.0, 0.0, 0.0, 1.0, 0.0], "uplo": ["U"]}),
        ("ntCMatrix", {"i": [0, 1], "p": [0, 0, 1, 2], "uplo": ["U"], "diag": ["N"]}),
    ],
)
def test_the_classes_of_the_package_matrix(name, slots):
    slots = {slot: vector(x) for slot, x in (slots | {"Dim": [3, 3], "class": [name]}).items()}
    G = saved(integer(25 | HAS_ATTRIBUTES) + tagged(slots))
    assert list(G.edges(data="weight")) == [("1", "2", 4 if "x" in slots else 1), ("2", "3", 1)]


def test_a_falling_sequence_missing_doubles_and_numbers_as_text():
    labels = integer(2) + vector([1e5, 2.5, 1 / 3, 7.0]) + vector([0])
    table = frame(
        source=shorthand("deferred_string", 16, labels),
        target=shorthand("compact_intseq", 13, vector([4.0, 4.0, -1.0])),
        weight=vector([1.5, None, 2.0, 3.0]),
    )
    assert weights(saved(table, directed=True)) == {
        ("1e+05", "4"): 1.5,
        ("2.5", "3"): None,
        ("0.333333333333333", "2"): 2,
        ("7", "1"): 3,
    }


@pytest.mark.parametrize(
    ("number", "text"), [(123456.0, "123456"), (1e-4, "1e-04"), (0.1 + 0.2, "0.3")]
)
def test_numbers_are_spelled_as_r_does(number, text):
    assert as_text(number) == text.encode()


def test_a_time_is_that_of_its_zone():
    late = datetime.datetime(2031, 5, 1, 23, tzinfo=datetime.UTC).timestamp()
    when = vector(
        [late, late - 43200], class_=vector(["POSIXct"]), tzone=vector(["Australia/Perth"])
    )
    table = frame(source=vector(["a", "b"]), target=vector(["b", "c"]), when=when)
    assert nx.utils.edges_equal(saved(table, where={"when": "2031-05-02"}).edges, [("a", "b")])
