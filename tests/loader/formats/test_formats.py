"""Graph formats, workbooks and Python objects."""

import datetime
import io
import json
import zipfile
from decimal import Decimal

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import py2neo
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy import sparse

from condtruss.loader.reading import read_edge_list
from condtruss.runtime.errors import InputError

# Most of these graphs have an edge or two, which is too few for a triangle.
pytestmark = pytest.mark.filterwarnings("ignore:.*(No id is both|Most rows are self-loops)")

TEXT = str(pd.Series(["a"]).dtype)  # object before pandas 3
MTX = "%%MatrixMarket matrix "
NODES = '<node id="a"/><node id="b"/>'


def read(data, **options):
    return read_edge_list(io.BytesIO(data.encode()) if isinstance(data, str) else data, **options)


def plain(frame):
    return [
        tuple(None if pd.isna(value) else value for value in row) for row in frame.itertuples(index=False)
    ]


def rows(data, **options):
    return plain(read(data, **options).edges)


def graphml(body, default="directed", keys=""):
    return f'<graphml>{keys}<graph edgedefault="{default}">\n{body}</graph></graphml>'


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in table:
            sheet.append(row)
    return book


def saved(book):
    book.save(file := io.BytesIO())
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('*Vertices 2\n1 "a b"\n2 ""\n*Arcs\n1 2 0.5', [("a b", "", 0.5)]),
        ('*vertices 2\n2 b\n1 "say "hi""\n% remark\n*edges\n1 2', [('say "hi"', "b"), ("b", 'say "hi"')]),
        ('*Vertices 2\n1 "x"\n2 "x"\n*Arcs\n1 2', [(1, 2)]),
        ('*Vertices 3\n1 "x"\n*Arcslist\n1 2 3\n2\n*Edgeslist\n2 3', [(1, 2), (1, 3), (2, 3), (3, 2)]),
        ("*Vertices 2\n*Arcs\n*Edges\n*Matrix\n0 2\n0 0", [(1, 2, 2)]),
        ("*Vertices 3 1\n*Matrix\n0 1", [(1, 3, 1)]),
        ("*Vertices 2\n*Arcs\n1 2 3 c Red\n2 1", [(1, 2, 3, "Red"), (2, 1, None, None)]),
        ('*Vertices 2\n*Arcs :1 "likes"\n1 2\n*Arcs :2 "fears"\n1 2', [(1, 2, "likes"), (1, 2, "fears")]),
        ("*Network x\n*Vertices 2\n*Arcs\n1 2\n*Partition p\n*Vertices 2\n1\n1", [(1, 2)]),
        (f"{MTX}coordinate pattern symmetric\n% remark\n2 2 2\n2 1\n2 2", [(2, 1), (2, 2), (1, 2)]),
        (f"{MTX}coordinate real skew-symmetric\n2 2 1\n2 1 .5", [(2, 1, 0.5), (1, 2, -0.5)]),
        (f"{MTX}coordinate complex hermitian\n2 2 1\n2 1 3 4", [(2, 1, 3, 4), (1, 2, 3, -4)]),
        (f"{MTX}array integer general\n2 2\n0\n5\n0\n0", [(2, 1, 5)]),
        (f"{MTX}array real symmetric\n2 2\n0\n5\n7", [(2, 1, 5), (2, 2, 7), (1, 2, 5)]),
        (graphml(NODES + '<edge source="a" target="b"/>', "undirected"), [("a", "b"), ("b", "a")]),
        (graphml(NODES + '<edge source="a" target="b" directed="true"/>', "undirected"), [("a", "b")]),
        (graphml(f'<edge source="a" target="b"/><node id="c"><graph>{NODES}</graph></node>'), [("a", "b")]),
        (
            graphml(
                '<node id="n0"><data key="g"><y:S><y:NodeLabel>Ann</y:NodeLabel></y:S></data></node>'
                '<edge source="n0" target="n0"/>'
            ),
            [("Ann", "Ann")],
        ),
        (
            graphml(
                NODES + '<edge source="a" target="b"><data key="z">123</data></edge>',
                keys='<key id="z" for="edge" attr.name="zip" attr.type="string"/>'
                '<key id="k" attr.name="ok" attr.type="boolean"><default>1</default></key>',
            ),
            [("a", "b", True, "123")],
        ),
        (f'<gexf><graph>{NODES}<edge source="a" target="b"/></graph></gexf>', [("a", "b"), ("b", "a")]),
        (
            f'<gexf><graph>{NODES}<edge source="a" target="b" type="directed" weight="2"/></graph></gexf>',
            [("a", "b", 2)],
        ),
        ("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]", [(1, 2), (2, 1)]),
        (
            '# remark\nCreator "x"\ngraph [ node [ id 0 label "R&D &amp; #&#233;" ]\n'
            "edge [ source 0 target 0 g [ x 1.5 x 2 ] zip 007 ] directed 1 ]",
            [("R&D & #é", "R&D & #é", '{"x": [1.5, 2]}', "007")],
        ),
        (
            '{"to": 1, "from": 9007199254740993}\n\n{"from": 1, "to": 2, "n": [1]}',
            [(2**53 + 1, 1, None), (1, 2, "[1]")],
        ),
        (
            '{"src": "a", "dst": "b", "n": 0.12345678901234567890123}',
            [("a", "b", "0.12345678901234567890123")],
        ),
        ('["a", "b"]\n["b", "c"]', [("a", "b"), ("b", "c")]),
        ("[[1, 2, 0.5]]", [(1, 2, 0.5)]),
        ('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}', [("b", "a")]),
        ('{"nodes": [{"id": 1}, {"id": 0}], "links": [{"source": 1, "target": 0}]}', [(1, 0)]),
        ('{"directed": false, "edges": [{"source": "a", "target": "b"}]}', [("a", "b"), ("b", "a")]),
        ('{"elements": {"edges": [{"data": {"source": "a", "target": "b"}}]}}', [("a", "b")]),
        ("a b {'weight': np.float64(0.5)}\nb c {}", [("a", "b", 0.5), ("b", "c", None)]),
    ],
)
def test_formats_are_recognised_and_read(text, expected):
    assert rows(text) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("*Vertices 2\n*Arcs\n1 2\n1 3", "line 4 has '3' where a vertex number from 1 to 2"),
        ("*Vertices 2\n*Arcs\n1 2\n1", "line 4 has no target"),
        ("*Vertices 2\n1 a\n1 b\n*Arcs", "line 2 and line 3"),
        ("*Vertices 2\n1 New York\n*Arcs", "line 2 needs quotes"),
        ('*Vertices 2\n1 "a\n*Arcs', "line 2 opens a quote"),
        ("*Vertices 2\n1 a", "may be cut off"),
        ("*Vertices 2\n*Matrix\n0 1 1", "not 2 by 2"),
        ("*Vertices 2\n*Arks\n1 2", "line 2 starts an unknown"),
        ("*Vertices 2\n*Arcs\n*Vertices 2", "line 3 starts a second"),
        ("*Vertices 4000000000\n*Arcs\n1 2", "limit is"),
        (f"{MTX}coordinate pattern general\n2 2 2\n1 2", "line 2 promises 2 entries, but 1"),
        (f"{MTX}coordinate pattern general\n2 2 1\n0 1", "line 3 has '0' where an index"),
        (f"{MTX}coordinate real general\n2 2 1\n1 1", "line 3 has 2 numbers"),
        (f"{MTX}coordinate real general\n2 2 1\n1 1 x", "line 3 has 'x'"),
        (f"{MTX}array integer general\n2 2\n0\n-\n1\n0", "line 4 has '-'"),
        (f"{MTX}coordinate pattern general\n2 3 1\n1 2", "square"),
        (graphml(NODES + '<edge source="a" target="c"/>'), "line 2, 'c', is not a declared vertex"),
        (graphml(NODES + '<edge source="a"/>'), "line 2 has no target"),
        (graphml(NODES + '\n<node id="a"/>'), "line 2 and line 3 have the same id"),
        (graphml(NODES + "<hyperedge/>"), "hyperedge"),
        (graphml(NODES + '<edge source="a" target="b"/>', "both"), "edgedefault='both'"),
        (graphml(NODES + "</graph><graph>"), "second graph"),
        (graphml(NODES)[:-12], "cut off on line 2"),
        (graphml("<x>" * 200), "nested more than 100"),
        (graphml(""), "no vertices and no edges"),
        ('<!DOCTYPE graphml [<!ENTITY e "a">]>' + graphml('<node id="&e;"/>'), "XML entity"),
        ('<!DOCTYPE graphml SYSTEM "own.dtd">' + graphml('<node id="a&e;"/>'), "XML entity"),
        ('<?xml version="1.0"?><svg/>', "neither GraphML nor GEXF"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1", "line 3 is never closed"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 ] ]", "line 3 has no target"),
        ("graph [ " + "x [ " * 200, "nested more than 100"),
        ('{"source": 1, "target": 2}\n{"source": 1}', "line 2 has no target"),
        ('{"source": 1, "target": 2}\n{"source": 1,', "cut off on line 2"),
        ('{"a": 1, "b": 2}\n{"a": 1, "b": 2}', "options source and target"),
        ('[{"source": [1], "target": 2}]', "collection"),
        ('[{"source": "\\ud800", "target": 2}]', "not text"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 0, "target": 1}]}', "not a declared vertex"),
        ("[" * 100_000, "nested too deeply"),
        ("a b {}\nb c {'x': print(1)}", "line 2"),
    ],
    ids=lambda value: value[-40:],
)
def test_broken_files_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_vertices_keep_their_attributes_and_need_no_edge():
    text = 'graph [ directed 1 node [ id 5 label "a" code "X" age 3 ] node [ id 6 label "b" code "Y" ] ]'
    assert plain(read(text).vertices) == [("a", 5, "X", 3), ("b", 6, "Y", None)]
    assert read(text, key="code").vertices["id"].tolist() == ["X", "Y"]
    assert read(text, key="id").vertices["id"].tolist() == [5, 6]
    with pytest.raises(InputError, match="did you mean 'code'"):
        read(text, key="kode")
    with pytest.raises(InputError, match="has no 'age'"):
        read(text, key="age")


def test_xml_is_read_in_its_declared_encoding():
    text = '<?xml version="1.0" encoding="koi8-r"?>' + graphml('<node id="Иван"/>')
    assert read(io.BytesIO(text.encode("koi8-r"))).vertices["id"].tolist() == ["Иван"]


def test_a_workbook_follows_the_rules_of_tables():
    day = datetime.datetime(2020, 1, 2)
    table = [
        ["Calls"],
        [],
        [None, "To", "From", "Day", "Cost"],
        [None, 7, " a ", day, 1.234],
        [],
        [None, 8.0, "NA"],
    ]
    book = workbook(Notes=[["About", "this"]], Calls=table)
    book["Calls"]["B4"].number_format = "000"
    assert rows(saved(book)) == [("a", "007", day, 1.234), ("NA", "8", None, None)]
    assert rows(saved(book), sheet="notes") == rows(saved(book), sheet=1) == [("About", "this")]


@pytest.mark.parametrize(
    ("sheets", "options", "cause"),
    [
        ({"A": [[1, 2]], "B": [[3, 4]]}, {}, "option sheet"),
        ({"Edges": [[1, 2]]}, {"sheet": "Edge"}, "did you mean 'Edges'"),
        ({"A": [["from", "to"], [1, 2], [3, "#REF!"]]}, {}, "row 3 has no target"),
        ({"A": []}, {}, "is empty"),
    ],
)
def test_doubtful_workbooks_are_refused(sheets, options, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(workbook(**sheets)), **options)


def test_a_workbook_with_an_entity_is_refused():
    with zipfile.ZipFile(file := saved(workbook(A=[[1, 2]])), "a") as archive:
        archive.writestr("xl/extra.xml", '<!DOCTYPE x [<!ENTITY e "a">]><x/>')
    with pytest.raises(InputError, match="XML entity"):
        read(io.BytesIO(file.getvalue()))


def test_parquet_keeps_digits_and_nested_values():
    columns = {
        "n": [2**53 + 1, None],
        "dst": [1, 2],
        "src": [2, 3],
        "tags": [["a"], None],
        "day": [datetime.date(2020, 1, 2), None],
    }
    pq.write_table(pa.table(columns), file := io.BytesIO())
    assert rows(io.BytesIO(file.getvalue())) == [
        (2, 1, 2**53 + 1, '["a"]', pd.Timestamp(2020, 1, 2)),
        (3, 2, None, None, None),
    ]


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (pd.DataFrame(np.array([[1, 2], [2, 3]], np.int32)), [(1, 2), (2, 3)]),
        (pd.DataFrame({"To": [1.0], "From": ["2"]}, index=[9]), [(2, 1)]),
        (pd.DataFrame({"u": np.array([2**63], np.uint64), "v": [1]}), [(str(2**63), "1")]),
        (pd.DataFrame({"u": pd.Categorical(["x ", ""]), "v": [True, 1]}), [("x ", "True"), ("", "1")]),
        (pd.DataFrame({"u": [1], "v": [2], "w": [3]}).set_index(["u", "v"]), [(1, 2, 3)]),
        (pd.DataFrame({"Source": [1], "source": [2], "target": [3]}), [(2, 3, 1)]),
        (pd.DataFrame(columns=["source", "target"]), []),
    ],
)
def test_frames_are_read_and_left_unchanged(frame, expected):
    before = frame.copy()
    assert rows(frame) == expected
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    ("values", "dtype", "expected"),
    [
        (pd.array([1, None], "UInt8"), "Int64", [1, None]),
        (np.array([2**63, 1], np.uint64), "str", [str(2**63), "1"]),
        (pd.Series([2**53 + 1, 0.5], dtype=object), "str", ["9007199254740993", "0.5"]),
        (pd.Series([np.int8(1), 0.5], dtype=object), "float64", [1, 0.5]),
        ([True, None], "boolean", [True, None]),
        ([Decimal("1.50"), None], "float64", [1.5, None]),
        (pd.Categorical(["007", None]), "str", ["007", None]),
        ([{"a": np.arange(2)}, {"é"}], "str", ['{"a": [0, 1]}', '["é"]']),
        (pd.to_timedelta(["1D", None]), "str", ["1 days 00:00:00", None]),
        ([None, None], "str", [None, None]),
    ],
)
def test_frame_columns_become_storable(values, dtype, expected):
    edges = read(pd.DataFrame({"source": [1, 2], "target": [2, 3], "x": values})).edges
    assert (str(edges["x"].dtype), [row[2] for row in plain(edges)]) == (
        TEXT if dtype == "str" else dtype,
        expected,
    )


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (pd.DataFrame({"u": [1, 2], "v": [2, None]}, index=[5, 6]), "index 6 has no target"),
        (pd.DataFrame({"u": ["a", None], "v": ["b", "c"]}), "index 1 has no source"),
        (pd.DataFrame({"u": [2.0**53], "v": [1]}), "too large to be exact"),
        (pd.DataFrame({"u": ["a\0b"], "v": ["a\0c"]}), "not text"),
        (pd.DataFrame({"u": [1]}), "fewer than two columns"),
        (nx.to_pandas_adjacency(nx.cycle_graph("abc")), "adjacency matrix"),
        (nx.DiGraph([(1, "1")]), "the same id"),
        (sparse.csr_array((2, 3)), "square"),
        (py2neo.Node("Person", age=3), "option key"),
        (py2neo.Node(name="a") | py2neo.Node(name="a"), "the same 'name'"),
    ],
)
def test_bad_objects_are_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


def test_networkx_graphs_keep_attributes_parallel_edges_and_lone_vertices():
    network = nx.MultiGraph([(1, 2, {"w": 1}), (1, 2, {"w": 2})])
    nx.set_node_attributes(network, {1: "a", 2: "b"}, "id")
    network.add_node(3, id="c")
    assert rows(network) == [(1, 2, 1), (1, 2, 2), (2, 1, 1), (2, 1, 2)]
    assert read(network).vertices.to_dict("list") == {"id": [1, 2, 3], "id_2": ["a", "b", "c"]}
    assert rows(network, key="id", undirected=False) == [("a", "b", 1), ("a", "b", 2)]
    assert rows(nx.DiGraph([((0, 1), (1, 1))])) == [("(0, 1)", "(1, 1)")]


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csc_matrix, sparse.dok_array, sparse.dia_array])
def test_sparse_matrices_count_from_zero(kind):
    found = read(kind(np.array([[0, 2, 0], [0, 0, 0], [0, 0, 0]])))
    assert (plain(found.edges), found.vertices["id"].tolist()) == ([(0, 1, 2)], [0, 1, 2])


def test_py2neo_nodes_are_named_by_id_then_name():
    ann, bo = py2neo.Node("Person", name="Ann", mail="a@x", id=2), py2neo.Node(name="Bo", mail="b@x")
    subgraph = py2neo.Subgraph(relationships=[py2neo.Relationship(ann, "KNOWS", bo, since=1999)])
    assert rows(subgraph) == [("Ann", "Bo", 1999, "KNOWS")]
    assert read(subgraph).vertices["labels"].dropna().tolist() == ["Person"]
    assert rows(subgraph, key="mail")[0][:2] == ("a@x", "b@x")
    bo["id"] = 1
    assert rows(subgraph)[0][:2] == (2, 1)


def test_node_link_json_keeps_vertex_attributes():
    network = nx.DiGraph([("a", "b")])
    network.add_node("c", size=2)
    assert plain(read(json.dumps(nx.node_link_data(network, edges="links"))).vertices) == [
        ("a", None),
        ("b", None),
        ("c", 2),
    ]
