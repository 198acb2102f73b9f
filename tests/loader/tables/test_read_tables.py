"""Delimited text: ids, headers, delimiters, encodings, and the rows that must be refused."""

import io
import json

import pandas as pd
import pytest

from condtruss.database.raw.ids import MAX_ID_BYTES, integer_id
from condtruss.loader.reading import read_edge_list, read_edges
from condtruss.runtime.errors import InputError

# Most of these graphs have an edge or two, which is too few for a triangle.
pytestmark = pytest.mark.filterwarnings("ignore:.*(No id is both|Most rows are self-loops)")

TEXT = str(pd.Series(["a"]).dtype)  # object before pandas 3


def read(content, **options):
    return read_edge_list(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def rows(content, **options):
    return list(read(content, **options).edges.itertuples(index=False, name=None))


def said(content, **options):
    return " ".join(read(content, **options).report.lines())


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[(str(n), n) for n in (0, -7, 2**63 - 1, -(2**63))],
        *[(text, None) for text in ("", "007", "+7", "-0", "7.0", " 7", "7\n", "1_0", "\u0667", str(2**63))],
    ],
)
def test_only_a_plain_64_bit_spelling_is_an_integer(text, number):
    assert integer_id(text) == number


@pytest.mark.parametrize(
    "name",
    ["NA", "null", "nan", "None", "true", "2020-01-02", "1e5", "1.0", "1.10", "007", "+7", "-0", "inf"],
)
def test_ids_are_kept_as_written(name):
    assert rows(f"{name},7\n7,{name}\n") == [(name, "7"), ("7", name)]
    assert rows(f"source,target\n1,7\n7,{name}\n") == [("1", "7"), ("7", name)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("9007199254740992,9007199254740993,0.5", [(2**53, 2**53 + 1, 0.5)]),
        ("9223372036854775808,1", [("9223372036854775808", "1")]),
        ("-9223372036854775808,9223372036854775807\n0,1", [(-(2**63), 2**63 - 1), (0, 1)]),
        ("7,07\n007,7", [("7", "07"), ("007", "7")]),
        ("C#,F#\na,#b\n# remark\n50%,x", [("C#", "F#"), ("a", "#b"), ("50%", "x")]),
        ('"#a",b\n"%c",d', [("#a", "b"), ("%c", "d")]),
        ("\ufeffSource, Target\r\na, b\r\n", [("a", "b")]),
        ('"x ",y\nx,y', [("x ", "y"), ("x", "y")]),
        ('"a,1", "b ""2"""\n"c\n#d",e"f', [("a,1", 'b "2"'), ("c\n#d", 'e"f')]),
        ('"1","2"\n"2","3"', [(1, 2), (2, 3)]),
        ("5,4000000000\n4000000000,9\n9,5", [(5, 4000000000), (4000000000, 9), (9, 5)]),
        ("<http://a>,<http://b>", [("<http://a>", "<http://b>")]),
        ("{1-a},{2-b}\n[x],[y]", [("{1-a}", "{2-b}"), ("[x]", "[y]")]),
        # Delimiters
        ("  1   2\n\t2\t3  \n3 \t1", [(1, 2), (2, 3), (3, 1)]),
        ("1\t\t2\n10\t3", [(1, 2), (10, 3)]),
        ("1 2\t5\n2 3\t6", [(1, 2, 5), (2, 3, 6)]),
        ('"New York" Boston\nBoston Rome', [("New York", "Boston"), ("Boston", "Rome")]),
        (
            "New York,Los Angeles\nSan Jose,Las Vegas",
            [("New York", "Los Angeles"), ("San Jose", "Las Vegas")],
        ),
        ("Lee, Ann\tRoy, Bo", [("Lee, Ann", "Roy, Bo")]),
        ("Lee, Ann;Roy, Bo", [("Lee, Ann", "Roy, Bo")]),
        ("a;b;0,5\nb;c;1,5", [("a", "b", 0.5), ("b", "c", 1.5)]),
        ("1 2 0,5\n2 3 1,5", [(1, 2, 0.5), (2, 3, 1.5)]),
        ("a,b,x;y\nb,c,x;z", [("a", "b", "x;y"), ("b", "c", "x;z")]),
        ("1 , 2\n2 , 3", [(1, 2), (2, 3)]),
        ("1,\t2\n2,\t3", [(1, 2), (2, 3)]),
        ("a|b\nb|c", [("a", "b"), ("b", "c")]),
        ("sep=;\na,1;b,2", [("a,1", "b,2")]),
        ("1,2,\n,,\n\n2,3,\n", [(1, 2), (2, 3)]),
        ("a,b\rb,c\r", [("a", "b"), ("b", "c")]),
        # Headers and titles
        ("who,whom\n1,2", [(1, 2)]),
        ("who,whom,times\na,b,3", [("a", "b", 3)]),
        ("a,b,NA\nc,d,1", [("a", "b", pd.NA), ("c", "d", 1)]),
        ("a,b\nb,1\n1,2", [("a", "b"), ("b", "1"), ("1", "2")]),
        ("node1,node2\na,b", [("a", "b")]),
        ("node1,node2\nnode3,node4", [("node1", "node2"), ("node3", "node4")]),
        ("from_x,to_x\nto_x,y", [("from_x", "to_x"), ("to_x", "y")]),
        ("DST,Src\na,b", [("b", "a")]),
        ("toNodeId,fromNodeId\na,b", [("b", "a")]),
        ("start,end,source,target\n1,2,a,b", [("a", "b", 1, 2)]),
        ("user,friend,start_year,end_year\na,b,1,2", [("a", "b", 1, 2)]),
        ("head,relation,tail\na,likes,b", [("a", "b", "likes")]),
        (",who,whom\n0,5,6\n1,6,7", [(5, 6, 0), (6, 7, 1)]),
        ("# Columns: target source\n1 2", [(2, 1)]),
        ("# weight from to\n5 1 2", [(1, 2, 5)]),
        ("# from staff to students\n1 2 3 4", [(1, 2, 3, 4)]),
        ("#,source,target\n1,a,b", [("a", "b", 1)]),
        ("Mail from staff to students\n1 2\n2 3", [(1, 2), (2, 3)]),
        ("Mail,,\nExported:,today,\n,,\n,from,to\n,a,b", [("a", "b")]),
        ("Friends\n\na,b\nb,c", [("a", "b"), ("b", "c")]),
        ("source,target\n1,2\n\ufeffsource,target\n2,3", [(1, 2), (2, 3)]),
        ("# Undirected graph: x.txt\n1\t2", [(1, 2), (2, 1)]),
        ("Source,Target,Type\na,b,Undirected", [("a", "b", "Undirected"), ("b", "a", "Undirected")]),
    ],
)
def test_tables_read_as_meant(text, expected):
    assert rows(text) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\nb,\nc,a", "line 2 has no target"),
        ('a,b\n"",c', "line 2 has no source"),
        ("# one\n\n1\t2\n# two\n\t3\n4\t5", "line 5 has"),
        ("a,b\nb\nc,a", "line 2 has 1 cell"),
        ("a\nb,c\nc,a", "line 1 has 1"),
        ("a,\nb,c\nc,a", "line 1 has no target"),
        ("1 2\n2 3 4", "line 2 has 3 cells"),
        ("1 2 5\n2 3", "line 2 has 2 cells"),
        ("source,target\nLee, Ann,Bo", "line 2 has 3 cells"),
        ("source target\nNew York Boston", "line 2 has 3 cells"),
        ('a,b\n"c,d\ne,f', "line 2 opens a quote"),
        ('a,b\nc,d\n"e"x,f', "line 3 has text right after"),
        (f"a,b\nb,{'x' * 9000}", "line 2 takes 9,000 bytes"),
        (f"a,b\nb,{'é' * 4001}", "line 2 takes 8,002 bytes"),
        ("Ann Lee\tBo\nBo Cy Dee", "line 2 has 1 cell"),
        ("a:b\nb:c", "option delimiter"),
        ("a,b;c\nd,e;f", "option delimiter"),
        ("source,target\n", "no edges"),
        ("# a,b\n", "only comments"),
        ("#x,#y\nz,#x", "line 1 could be a comment or an edge"),
        ("source,target\n#N/A,2\n2,3", "line 2 begins with the spreadsheet error #N/A"),
        ("a,b\nb,c\nfrom,to\nc,a", "line 3 looks like a header"),
        ("id,who,whom\n1,2,3", "not clear which"),
        ("weight,who,whom\n1,2,3", "not clear which"),
        ("who,whom,source_country,target_country\na,b,c,d", "not clear which"),
        ("who,whom,start,end\na,b,2020-01-01,2021-01-01", "hold times"),
        (",a,b\na,0,1\nb,1,0", "adjacency matrix"),
        ("0 1 1\n1 0 0\n0 1 0", "adjacency matrix"),
        ("a -> b\nb -> c", "arrows"),
        ("% bip unweighted\n1 1", "bipartite"),
        (b"a,b\nc,\0d" + b"\ne,f" * 9, "line 2 has a zero byte"),
        ("a,b\n Иван,Мария".encode("cp1251"), "line 2 is not valid utf-8.*option encoding"),
        ("é,b\n".encode() + "c,é".encode("cp1252"), "line 2 is not valid utf-8"),
        ("[," * 100_000, "more than 2,000 columns"),
        ("a,b\nc,d".encode("utf-16")[:-1], "line 2 is not valid utf-16"),
    ],
    ids=lambda value: repr(value[:30]),
)
def test_bad_or_doubtful_tables_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_a_file_saved_in_another_locale_reads_as_the_clean_one(encoding, line_end):
    saved = "Who wrote to whom\n\n\nweight;to;from\n0,5;Zoë;José\n\n1.200,25;José;Ann\n"
    clean = "source,target,weight\nJosé,Zoë,0.5\nAnn,José,1200.25\n"
    pd.testing.assert_frame_equal(
        read(saved.replace("\n", line_end).encode(encoding)).edges, read(clean).edges
    )


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Иван,Мария".encode("cp1251"), {"encoding": "cp1251"}, [("Иван", "Мария")]),
        ("a:b", {"delimiter": ":"}, [("a", "b")]),
        ("a,1\tb,2", {"delimiter": "tab"}, [("a,1", "b,2")]),
        ("who,whom\na,b", {"header": True}, [("a", "b")]),
        ("from,to\na,b", {"header": False}, [("from", "to"), ("a", "b")]),
        ("x,who,whom\nc,a,b", {"source": "WHOM", "target": "who"}, [("b", "a", "c")]),
        ("who,whom\na,b", {"source": "whom"}, [("b", "a")]),
        ("a -> b", {"source": 1, "target": "3"}, [("a", "b", "->")]),
        ("2,1\n1,3", {"source": "2", "target": "1"}, [(1, 2), (3, 1)]),
        ("3\n1 2", {"skip": 1}, [(1, 2)]),
        ("3\n1 2", {"skip": 1.0, "source": 2.0}, [(2, 1)]),
        ("#x,#y\nz,#x", {"comments": False}, [("#x", "#y"), ("z", "#x")]),
        ("#x,#y\nz,#x", {"comments": True}, [("z", "#x")]),
        ("a,b\nb,b", {"undirected": True}, [("a", "b"), ("b", "b"), ("b", "a")]),
        ("% sym unweighted\n1 2", {"undirected": False}, [(1, 2)]),
        ("[1,2]", {"format": "CSV", "key": None}, [("[1", "2]")]),
    ],
)
def test_options_override_each_guess(text, options, expected):
    assert rows(text, **options) == expected


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"delimeter": ","}, "did you mean 'delimiter'"),
        ({"delimiter": "::"}, "one ASCII mark"),
        ({"format": "dot"}, "one of csv"),
        ({"encoding": "base64"}, "not a known text encoding"),
        ({"header": 0}, "True or False"),
        ({"source": True}, "a name or a position"),
        ({"skip": -1}, "negative"),
        ({"skip": 9}, "nothing after line 9"),
        ({"source": "sorce"}, "did you mean 'source'"),
        ({"source": 0}, "count from 1 to 2"),
        ({"source": 1, "target": "source"}, "the same column"),
        ({"sheet": "Edges"}, "does not apply"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        read("source,target\na,b", **options)


@pytest.mark.parametrize(
    ("cells", "dtype", "values"),
    [
        (["1", "-2"], "int64", [1, -2]),
        (["9007199254740993", "", "NA"], "Int64", [2**53 + 1, None, None]),
        (["0.30000000000000004", "1e3", "2"], "float64", [0.1 + 0.2, 1000, 2]),
        (["1.000000000000000056e-01"], "float64", [0.1]),
        (["0,5", "1.200"], "float64", [0.5, 1200]),
        (["0.5", "1,200"], "float64", [0.5, 1200]),
        (["1\xa0200", "3"], "int64", [1200, 3]),
        (["TRUE", "false", ""], "boolean", [True, False, None]),
        (
            ["2020-01-02", "2020-01-02 03:04"],
            "datetime",
            [pd.Timestamp(2020, 1, 2), pd.Timestamp(2020, 1, 2, 3, 4)],
        ),
        (["2020-01-02T03:00+02:00"], "datetime", [pd.Timestamp("2020-01-02T01:00Z")]),
        (["NA", "DE", ""], "str", ["NA", "DE", None]),
        *[
            (cells, "str", cells)
            for cells in (
                ["01234", "5"],
                ["+4915112345678"],
                ["9223372036854775808"],
                ["9007199254740993", "0.5"],
                ["0.12345678901234567890123"],
                ["1e999"],
                ["1,200"],
                ["192.168.100.200"],
                ["01/02/2024"],
                ["2020-13-45"],
            )
        ],
    ],
)
def test_other_columns_are_typed_without_loss(cells, dtype, values):
    column = read("from\tto\tx\n" + "".join(f"a\t{n}\t{cell}\n" for n, cell in enumerate(cells))).edges["x"]
    assert str(column.dtype).startswith(TEXT if dtype == "str" else dtype)
    assert [None if pd.isna(value) else value for value in column] == values


def test_other_columns_settle_a_mark_of_thousands():
    assert rows("from;to;x;y\na;b;1.200;0,5") == [("a", "b", 1200, 0.5)]
    assert rows("from;to;x;y\na;b;1.200;0.5") == [("a", "b", 1.2, 0.5)]
    assert rows("from;to;x\na;b;1.200") == [("a", "b", "1.200")]


def test_taken_names_are_renamed():
    found = read("a,b,source,truss,x,x,x_2,\n1,2,3,4,5,6,7,8", source="a", target="b")
    assert found.report.columns == ["source_2", "truss_2", "x", "x_3", "x_2", "column_8"]
    assert found.edges.iloc[0].tolist() == [1, 2, 3, 4, 5, 6, 7, 8]
    assert "'truss' is renamed 'truss_2'" in " ".join(found.report.lines())


def test_loops_are_kept_and_only_wholly_equal_rows_are_merged():
    found = read("a,b,1\nb,a,1\na,a,1\nb,b,\na,b,1\na,b,2\nb,b,")
    assert (found.report.rows, found.report.edges, found.report.loops, found.report.repeats) == (7, 5, 2, 2)
    assert found.vertices["id"].tolist() == ["a", "b"]
    assert "kept 2 self-loops and merged 2 repeated rows" in said("a,b\nb,a\na,a\nb,b\na,b\nb,b")


def test_far_apart_ids_do_not_merge_different_rows():
    pairs = [(0, 2**32), (2**32, 0), (-(2**63), 2**63 - 1), (0, 0), (2**32, 2**32)]
    assert rows("".join(f"{u} {v}\n" for u, v in pairs * 2)) == pairs


def test_an_id_at_the_limit_is_read():
    assert rows(f"a,{'x' * MAX_ID_BYTES}") == [("a", "x" * MAX_ID_BYTES)]


@pytest.mark.parametrize(
    ("text", "sentence"),
    [
        ("a,b", "The first row is data"),
        ("to;from\na;b", "The first row is a header. Edges run from 'from' to 'to'"),
        ("José,b".encode("cp1252"), "Windows-1252, which gives 'José' on line 1"),
        ("name,friend\na,b\nb,c", "only in the first row"),
        ("1,2\n2,3\nRest,2", "because 'Rest' on line 3"),
        ("1.23457E+11,a", "rounded by a spreadsheet"),
        ("1,2\n#2,3\n3,1", "1 comment line, from line 2"),
        ("from,to,x\na,b,1\nb,c", "missing from 1 row, from line 3"),
        ('a,b,"Hi,\nBo"\nc,d,7', "several lines, from line 1"),
        ("# Nodes: 3 Edges: 3\n1 2", "may be cut off"),
        ("3 3\n1 2\n2 3\n3 1", "could be the counts"),
        ("% sym unweighted\n1 2", "both arcs of 1 undirected edge"),
    ],
)
def test_the_report_says_what_was_guessed(text, sentence):
    assert sentence in said(text)


def test_the_report_travels_with_the_frame_as_plain_data():
    report = json.loads(json.dumps(read_edges(io.BytesIO(b"1 1\n1 2\n1 2")).attrs["report"]))
    assert [report[name] for name in ("rows", "loops", "repeats", "header")] == [3, 1, 1, False]


def test_konect_names_its_columns():
    edges = read("% asym positive\n% 1 2 2\n1 2 5 1200").edges
    assert edges.to_dict("records") == [{"source": 1, "target": 2, "weight": 5, "timestamp": 1200}]


def test_neo4j_admin_headers_give_names_types_and_id_spaces():
    edges = read(":TYPE,:END_ID(Film),:START_ID(Person),zip:string,n:int,x:IGNORE\nSAW,1,1,123,4,y").edges
    assert edges.to_dict("records") == [
        {"source": "Person:1", "target": "Film:1", "type": "SAW", "zip": "123", "n": 4}
    ]
