"""Edge tables and matrices, as text and in workbooks."""

import gzip
import io
import re
import warnings
import zipfile
from pathlib import Path

import networkx as nx
import openpyxl
import pytest
from support import read, refused, weights

import nx_tropical as nxt
from nx_tropical._io import content


def undirected(*edges):
    return {frozenset((u, v)): w for u, v, w in edges}


ABC = undirected(("a", "b", 1.5), ("b", "c", 2), ("a", "c", 3))


@pytest.mark.parametrize(
    "text",
    [
        "source,target,weight\na,b,1.5\nb,c,2\na,c,3\n",
        "a,b,1.5\nb,c,2\na,c,3",
        "a\tb\t1.5\r\nb\tc\t2\r\na\tc\t3\r\n",
        "a   b 1.5\r b\tc  2\ra c\t\t3\r",
        "a b 1,5\nb c 2\na c 3,0\n",
        "a b {'weight': 1.5}\nb c {'weight': 2}\na c {'weight': 3}\n",
        "WEIGHT,To,From,year\n1.5,b,a,1\n2,c,b,2\n3,c,a,3\n",
        "ID1;ID2;HWI\na;b;1,5\nb;c;2\na;c;3\n",
        "sep=;\nfrom;to;n\na;b;1.5\nb;c;2\na;c;3\n",
        '"","one","other","hwi"\n"1","a","b",1.5\n"2","b","c",2\n"3","a","c",3\n',
        '"from" "to" "weight"\n"1" "a" "b" 1.5\n"2" "b" "c" 2\n"3" "a" "c" 3\n',
        "0,1,2\na,b,1.5\nb,c,2\na,c,3\n",
        ",0,1,2\n0,a,b,1.5\n1,b,c,2\n2,a,c,3\n",
        "Contacts, north site\n\nfrom,to,weight\n a , b , 1.5 \n,,\nb,c,2\n\na,c,3\n",
        "Contacts;;\nwho;whom;minutes\na;b;1,5\nb;c;2\na;c;3\n",
        "Contacts at the north site\na b 1.5\nb c 2\na c 3\n",
        "% konect\n# weight source target\n1.5 a b\n2 b c\n# later\n3 a c\n",
        ",from,to,weight,\n,a,b,1.5,\n,b,c,2,\n,a,c,3,\n",
        "a,b,1\na,b,0.5\nb,c,2\na,c,3\n",
        "a,b,1.5\nb,a,1.5\nb,c,2\nc,b,2\na,c,3\nc,a,3\n",
        ",a,b,c\na,0,1.5,3\nb,1.5,0,2\nc,3,2,0\n",
        "name;c;a;b\na;3;NA;1,5\nb;2;1,5;\nc;-;3;2\n",
        "a b c\na 0 1.5 3\nb 1.5 0 2\nc 3 2 0\n",
        "a,b,c\n0,1.5,3\n1.5,0,2\n3,2,0\n",
        "a,0,1.5,3\nb,1.5,0,2\nc,3,2,0\n",
        "Grooming,,,\n,a,b,c\na,,1.5,3\nb,,,2\nc,,,\n",
        ",a,b,c\na,0,0,0\nb,1.5,0,0\nc,3,2,0\n",
        ",a,b,c\na,NA,NA,NA\nb,1.5,NA,NA\nc,3,2,NA\n",
        "a b c\na 0\nb 1.5 0\nc 3 2 0\n",
        ",a,b\nb,1.5,\nc,3,2\n",
        ",a,b,c,Total\na,0,1.5,3,4.5\nb,1.5,0,2,3.5\nc,3,2,0,5\n",
        ",A,B,C\na,0,1.5,3\nb,1.5,0,2\nc,3,2,0\n",
    ],
)
def test_many_ways_to_write_one_graph(text):
    G = read(text)
    assert weights(G) == ABC and len(G) == 3


@pytest.mark.parametrize(
    "text",
    [
        "0 1.5 3\n1.5 0 2\n3 2 0\n",
        "0\n1.5 0\n3 2 0\n",
        ",,\n1.5,,\n3,2,\n",
        "0,1.5,3\n,0,2\n,,0\n",
        ",1,2,3\n1,0,1.5,3\n2,1.5,0,2\n3,3,2,0\n",
        "1 2 1.5\n2 3 2\n1 3 3\n",
    ],
)
def test_numbered_nodes(text):
    assert weights(nx.relabel_nodes(read(text), dict(zip("123", "abc", strict=True)))) == ABC


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"],
)
def test_labels_survive_any_encoding(encoding):
    text = 'from,to,weight\n#12,007,1\nNA,7,2\nRenée Müller,"Núñez, José",3\n'
    assert list(read(text.encode(encoding), missing=[])) == [
        "#12",
        "007",
        "NA",
        "7",
        "Renée Müller",
        "Núñez, José",
    ]


def test_a_named_encoding_and_gzip():
    assert list(read("Łoś,Żubr,1".encode("cp1250"), encoding="cp1250")) == ["Łoś", "Żubr"]
    assert weights(read(gzip.compress(b"a,b,1.5\nb,c,2\na,c,3"))) == ABC


@pytest.mark.parametrize("encoding", ["cp1251", "utf-16-be", "gbk"])
def test_other_encodings_are_asked_for(encoding):
    data = "from,to,weight\nБелка,Стрелка,1".encode(encoding)
    with refused("encoding="):
        read(data)
    assert list(read(data, encoding=encoding)) == ["Белка", "Стрелка"]


def test_labels_that_look_the_same_are_one_node():
    assert list(read("Zoe\u0308 A,b,1\nZoë\xa0A,c,2\n")) == ["Zoë A", "b", "c"]


def test_zero_and_unknown():
    table = read("from,to,weight\na,b,0\nb,c,NA\na,c,\n")
    assert weights(table) == undirected(("a", "b", 0), ("b", "c", None), ("a", "c", None))
    matrix = read(",a,b,c,d\na,,0,NA,0\nb,0,9,2,0\nc,,2,NA,0\nd,0,0,0,0\n")
    assert weights(matrix) == undirected(("a", "c", None), ("b", "c", 2)) and len(matrix) == 4


def test_a_log_counts_its_rows():
    expected = undirected(("a", "b", 2), ("b", "c", 1))
    for text in ("a,b\nb,c\na,b\n", "day,id1,id2\n1,a,b\n1,b,c\n2,a,b\n"):
        assert weights(read(text)) == expected


def test_direction():
    unequal, equal = "a,b,1\nb,a,2\nb,c,4\n", "a,b,1\nb,a,1\n"
    assert weights(read(unequal)) == {("a", "b"): 1, ("b", "a"): 2, ("b", "c"): 4}
    assert weights(read(unequal, directed=False)) == undirected(("a", "b", 3), ("b", "c", 4))
    assert weights(read(equal, directed=False)) == undirected(("a", "b", 1))
    assert weights(read(equal, directed=True)) == {("a", "b"): 1, ("b", "a"): 1}
    assert weights(read(",a,b,c\na,0,1,0\nb,0,0,2\nc,3,0,0\n")) == {
        ("a", "b"): 1,
        ("b", "c"): 2,
        ("c", "a"): 3,
    }


@pytest.mark.parametrize(
    "text, rows, columns",
    [
        (",x,y,z\np,1,0,NA\nq,0,2,0\n", "pq", "xyz"),
        ("plant\tx\ty\tz\np\t1\t0\t\nq\t0\t2\t0\n", "pq", "xyz"),
        ("1 0 NA 0 0\n0 2 0 0 0\n", ["row 1", "row 2"], [f"column {k}" for k in range(1, 6)]),
    ],
)
def test_a_rectangular_matrix_is_bipartite(text, rows, columns):
    G = read(text)
    assert dict(G.nodes(data="bipartite")) == dict.fromkeys(rows, 0) | dict.fromkeys(columns, 1)
    assert weights(G) == undirected(
        (rows[0], columns[0], 1), (rows[0], columns[2], None), (rows[1], columns[1], 2)
    )


def test_columns_that_r_has_renamed():
    assert weights(read(",X007,a.b\n007,0,2\na b,2,0\n")) == undirected(("007", "a b", 2))


def test_options_choose_columns_and_settle_doubts():
    text = "site,x,y,p,q\nn,a,b,1,2\n"
    assert weights(read(text, source="X", target=3, weight="q")) == undirected(("a", "b", 2))
    assert weights(read("0,1,2\n1,2,5\n", header=False)) == undirected(("0", "1", 2), ("1", "2", 5))
    for decimal, value in ((",", 1.234), (".", 1234)):
        assert weights(read("a\tb\t1,234\n", decimal=decimal)) == undirected(("a", "b", value))
    assert [*weights(read("a;b;1.234,5\nb;c;−2\n")).values()] == [1234.5, -2]
    assert read("p,x,1\nq,x,2\n", bipartite=True).nodes["x"] == {"bipartite": 1}


@pytest.mark.parametrize(
    "text, said",
    [
        ("a,b,1\na,b,2\n", "1 repeated row summed"),
        ("a,b,1\nb,a,1\n", "are one edge"),
        ("a,b,1\nb,a,2\n", "two ways of a pair differ"),
        ("a,b\nb,c\n", "rows are counted"),
        ("0,1,2\n1,2,3\n", "pandas' header"),
        ("Title\nfrom,to,w\na,b,1\n", "skipped as a title"),
        (",a,b\na,5,1\nb,1,0\n", "1 value on the diagonal"),
        ("a,b,1\nb,c,inf\n", "infinite weights.*line 2"),
    ],
)
def test_choices_are_announced(text, said):
    Path("f.csv").write_text(text)
    with pytest.warns(UserWarning, match=said):
        nxt.read_network("f.csv")


def test_a_clean_file_is_read_in_silence():
    Path("f.csv").write_text("source,target,weight\na,b,1\n")
    with warnings.catch_warnings(action="error"):
        assert len(nxt.read_network("f.csv")) == 2


@pytest.mark.parametrize(
    "text, message",
    [
        ("from,to,p,q\na,b,1,2\n", "'p', 'q' could be the weight; choose one with weight="),
        ("site,x,y,p\nn,a,b,1\n", "'site', 'x', 'y' could hold the nodes.*source="),
        ("from,to,weight\n\na,b,1\nb,c,lots\n", "line 4: 'lots' is not a number"),
        ("from,to,count\na,b,many\n", "line 2: 'many'"),
        ("a,b,oops\nb,c,2\na,c,3\n", "line 1: 'oops'"),
        ("a,b,1\nb,c,1_0\n", "line 2: '1_0'"),
        (",a,b,c\na,0,1,2\nb,1,0,?\nc,2,3,0\n", r"line 3: '\?'"),
        (",a,b,c\na,0,1,2\nb,1,0\nc,2,3,0\n", "line 3: .* has 2 values"),
        ("from,to,weight\na,b,1\nb,c,2,5\n", "line 3: .* 4 cells"),
        ("from,to,weight\na,b,1\nc,,1\n", "line 3: .* lacks its target.*missing="),
        ("from,to,weight\na,b,1\nc\n", "line 3: .* lacks its target"),
        ('from,to,weight\na,"b,1\nb,c,2\n', "line 2: .*never closed"),
        ("a\tb\t1,234\n", "line 1: '1,234' could have a decimal comma"),
        (",a,b,k\na,0,1,2\nb,1,0,3\nc,2,3,0\n", "but not 'c', 'k'"),
        (",a,a\np,0,1\nq,1,0\n", "more than one column"),
        ("", "no table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "nor text"),
        (b"PK\x03\x04junk", "archive is damaged"),
        ("<html><body>Not found</body></html>", "HTML"),
    ],
)
def test_errors_name_the_line_or_the_option(text, message):
    with refused(message):
        read(text)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    return Path("book.xlsx").read_bytes()


def test_workbooks():
    edges = [[None, "Title"], [], [None, "From", "To", "Weight"], [None, "007", 8.0, 1.5]]
    matrix = [[None, "a", "b", "c"], ["a", None, 1.5, 3], ["b", None, None, 2], ["c"]]
    assert weights(read(workbook(notes=[["Read me"]], edges=edges))) == undirected(
        ("007", "8", 1.5)
    )
    assert weights(read(workbook(edges=edges, matrix=matrix), sheet="Matrix")) == ABC
    with refused("'edges', 'matrix' all hold data; choose one with sheet="):
        read(workbook(edges=edges, matrix=matrix))
    with refused("line 1: the formula '=1.1' has no stored value"):
        read(workbook(edges=[["a", "b", "=1+1"]]))


def test_the_size_limit_holds_for_what_expands(monkeypatch):
    big = b"a,b,1\n" * 10**5
    with zipfile.ZipFile("big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", big)
    monkeypatch.setattr(content, "MAX_BYTES", 10**5)
    for data in (big, gzip.compress(big), Path("big.xlsx").read_bytes()):
        with refused("larger than the limit of 250 MB"):
            read(data)


def test_formulas_that_were_never_computed_are_not_zeros():
    with zipfile.ZipFile(io.BytesIO(workbook(edges=[["a", "b", "=1+1"]]))) as source:
        parts = {name: source.read(name) for name in source.namelist()}

    def with_stored(value):
        with zipfile.ZipFile("stored.xlsx", "w") as target:
            for name, part in parts.items():
                target.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>%d</v>" % value, part))
        return Path("stored.xlsx").read_bytes()

    assert weights(read(with_stored(2))) == undirected(("a", "b", 2))
    with refused("has no stored value"):
        read(with_stored(0))
