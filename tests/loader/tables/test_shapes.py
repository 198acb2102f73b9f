"""One graph in the shapes that people and their tools save it in."""

import io
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from condtruss.loader.reading import read_edge_list
from condtruss.runtime.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore:.*No id is both")

NUMBERED = nx.gnp_random_graph(9, 0.35, seed=1, directed=True)
NAMED = nx.relabel_nodes(NUMBERED, lambda vertex: f"Old {'abcdefghi'[vertex]}")
BY_NUMBER, BY_NAME = (nx.to_pandas_adjacency(graph, dtype=int) for graph in (NUMBERED, NAMED))
NUMBER_PAIRS, NAME_PAIRS = (pd.DataFrame(list(graph.edges)) for graph in (NUMBERED, NAMED))


def read(data, **options):
    return read_edge_list(io.StringIO(data) if isinstance(data, str) else data, **options)


def rows(data, **options):
    return list(read(data, **options).edges.itertuples(index=False, name=None))


def lines(graph, form):
    return "\n".join(form(u, list(graph[u])) for u in graph)


def edge_lines(graph, form):
    return "\n".join(form.format(*edge, row=row) for row, edge in enumerate(graph.edges, 1))


def workbook(frame):
    frame.to_excel(file := io.BytesIO(), engine="openpyxl")
    return io.BytesIO(file.getvalue())


FRIENDS = pd.DataFrame([dict(enumerate([u, *NAMED[u]])) for u in NAMED]).rename(
    columns=lambda i: f"pal_{i}" if i else "who"
)
FORMS = {
    "matrix": (NAMED, BY_NAME.to_csv()),
    "matrix with a named corner": (NUMBERED, BY_NUMBER.to_csv(index_label="id", sep=";")),
    "matrix with gaps": (NAMED, BY_NAME.astype(str).replace("0", "").to_csv()),
    "matrix of booleans": (NAMED, BY_NAME.astype(bool).to_csv()),
    "matrix in two orders": (NAMED, BY_NAME.iloc[:, ::-1].to_csv()),
    "matrix under capitals": (NAMED, BY_NAME.rename(columns=str.upper).to_csv()),
    "matrix from R": (NAMED, BY_NAME.rename(columns=lambda name: name.replace(" ", ".")).to_csv()),
    "matrix under a short header": (NAMED, BY_NAME.to_csv(index_label=False)),
    "matrix with column labels": (NAMED, BY_NAME.to_csv(index=False)),
    "matrix with row labels": (NAMED, BY_NAME.to_csv(header=False)),
    "matrix without labels": (NUMBERED, (BY_NUMBER * 2.5).to_csv(header=False, index=False, sep=" ")),
    "matrix in a workbook": (NAMED, workbook(BY_NAME)),
    "matrix in a frame": (NAMED, BY_NAME),
    "matrix in a bare frame": (NUMBERED, pd.DataFrame(BY_NUMBER.to_numpy())),
    "matrix in JSON": (NUMBERED, json.dumps(BY_NUMBER.to_numpy().tolist())),
    "list": (NUMBERED, "\n".join(nx.generate_adjlist(NUMBERED))),
    "list of names": (NAMED, "\n".join(nx.generate_adjlist(NAMED, delimiter=","))),
    "list with colons": (NUMBERED, lines(NUMBERED, lambda u, vs: f"{u}: {', '.join(map(str, vs))}")),
    "list under a header": (NAMED, FRIENDS.to_csv(index=False)),
    "list under a title": (NAMED, "Pals of May\n\n" + FRIENDS.to_csv(index=False)),
    "list in a frame": (NAMED, FRIENDS),
    "two rows": (NUMBERED, NUMBER_PAIRS.T.to_csv(header=False, index=False)),
    "two rows from pandas": (NUMBERED, NUMBER_PAIRS.T.to_csv()),
    "two named rows": (NAMED, NAME_PAIRS[[1, 0]].set_axis(["to", "from"], axis=1).T.to_csv(header=False)),
    "tuples": (NUMBERED, edge_lines(NUMBERED, "({}, {}),")),
    "tuples with dicts": (NAMED, edge_lines(NAMED, "({!r}, {!r}, {{'n': {row}}})")),
    "a list of tuples": (NAMED, str(list(NAMED.edges))),
    "pandas' defaults": (NUMBERED, NUMBER_PAIRS.to_csv()),
    "pandas' header": (NAMED, NAME_PAIRS.to_csv(index=False)),
    "R's write.csv": (NAMED, '"","V1","V2"\n' + edge_lines(NAMED, '"{row}","{}","{}"')),
    "R's write.table": (NUMBERED, '"V1" "V2"\n' + edge_lines(NUMBERED, '"{row}" {} {}')),
    "R's write.table, bare": (NAMED, "from\tto\n" + edge_lines(NAMED, "{row}\t{}\t{}")),
    "floats at one end": (NUMBERED, "a,b,n\n" + edge_lines(NUMBERED, "{}.0,{},0.5")),
    "floats with commas": (NUMBERED, "from;to\n" + edge_lines(NUMBERED, "{};{},0")),
    "Cypher's column names": (NAMED, "n.title,m.title\n" + edge_lines(NAMED, "{},{}")),
    "Browser": (NAMED, "\ufeffp,type(r),q\n" + edge_lines(NAMED, '"""{}""","""PAYS""","""{}"""')),
    "a quoted comma": (NUMBERED, "from to span\n" + edge_lines(NUMBERED, '{} {} "[1, {row}]"')),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_graph(form):
    graph, data = FORMS[form]
    assert sorted(row[:2] for row in rows(data)) == sorted(graph.edges)


def test_a_matrix_keeps_weights_and_lone_vertices():
    found = read(",a,b,c\na,0,2.5,0\nb,0,1,0\nc,0,0,0", format="matrix")
    assert found.edges.to_numpy().tolist() == [["a", "b", 2.5], ["b", "b", 1]]
    assert found.vertices["id"].tolist() == ["a", "b", "c"]


@pytest.mark.parametrize(
    "text", ['node,neighbors\n1,"[2, 3]"\n2,[3]\n3,[]', "1\t2 3\n2\t3", "1,2;3\n2,3", "1 2 3\n2 3"]
)
def test_the_option_format_reads_lists(text):
    assert rows(text, format="adjlist", delimiter="\t" if "\t" in text else None) == [(1, 2), (1, 3), (2, 3)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,2,3\n2,3,1\n3,1,2", [(1, 2, 3), (2, 3, 1), (3, 1, 2)]),
        ("0,1,1\n1,0,1", [(0, 1, 1), (1, 0, 1)]),
        ("a,b,5,7\nb,a,6,8\n" * 9, [("a", "b", 5, 7), ("b", "a", 6, 8)]),
        ("1,2,1,1\n2,3,1,1", [(1, 2, 1, 1), (2, 3, 1, 1)]),
        ("1.0,2.0\n2.0,3.0", [("1.0", "2.0"), ("2.0", "3.0")]),
        ("tool,1.0\nkit,2.0", [("tool", "1.0"), ("kit", "2.0")]),
        ("ann_id,bo_id\ncy_id,di_id", [("ann_id", "bo_id"), ("cy_id", "di_id")]),
        ('"from" "to"\n"a" "\n;b"', [("a", "\n;b")]),
        ("V1,V2\nV3,V4", [("V1", "V2"), ("V3", "V4")]),
        ('"""a""",b\nb,c', [('"a"', "b"), ("b", "c")]),
    ],
)
def test_edges_that_resemble_another_form_stay_as_they_are(text, expected):
    assert rows(text) == expected


def test_a_flag_for_each_value_of_a_category_is_neither_a_matrix_nor_an_end():
    kinds = pd.Series(["call", "mail", "text"]).sample(len(NAME_PAIRS), replace=True, random_state=0)
    edges = NAME_PAIRS.set_axis(["one", "other"], axis=1).assign(kind=kinds.to_numpy())
    flags = pd.get_dummies(edges["kind"], dtype=int)
    assert [row[:2] for row in rows(edges.join(flags).to_csv(index=False))] == list(NAMED.edges)
    with pytest.raises(InputError, match="such as --source one --target other"):
        read(flags.join(edges).to_csv(index=False))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BY_NAME.iloc[:, :5].to_csv(), "is square"),
        ((BY_NAME * 5).to_csv() + "Total" + ",45" * 9 + "\nMean" + ",5" * 9, "is square"),
        (BY_NAME.add_prefix("New ").to_csv(), "different labels"),
        (
            BY_NAME.astype(str).assign(**{"Old c": [*"00000000", "#REF!"]}).to_csv(index_label="who"),
            "'#REF!' is no number",
        ),
        (
            BY_NAME.assign(team="red").set_index("team", append=True).swaplevel().to_csv(),
            "'red' is no number",
        ),
        (BY_NAME.iloc[:5, :5].assign(team="red").to_csv(index_label="who"), "'red' is no number"),
        ("\n".join(" ".join(map(str, row)) for row in np.arange(81).reshape(9, 9)), "format as matrix"),
        ("a,b,c\nb,c,a\nc,a,b", "format as adjlist"),
        ("1 2 3\n2 3\n3 1 2", "line 2 has 2 cells.*format as adjlist"),
        ("row,name,friends\n1,a,b,c\n2,b,c\n3,c,a,b", "format as adjlist, and source if"),
        ("0,1,1,2\n1,0,2,1", "a row of sources above a row of targets"),
        ("source,target\n1,2,5\n2,3,7\n3,1,9", "line 2 has 3 cells"),
        ("(1, 2)\n(2, 3) x", "line 2"),
        ("% a comment\n4 4\n2 3\n1 3\n1 2 4\n3", "METIS"),
        ("3 2 1\n2 5\n1 5 3 7\n2 7", "METIS"),
        ("# a\nb\nc\n# b\nc", "LGL"),
        ("# a\nb 0.5\n# b\nc 2", "LGL"),
        ("DL\nN=3\nDATA:\n0 1 0", "UCINET"),
        ("a binds b c\nb binds c\nc binds a", "SIF"),
        ("/* by\na tool */\nDigraph {\n0 -> 1;\n}", "DOT"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_in_doubt_or_not_read_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "count", "sign"),
    [
        ("boss,aide\na,b\nb,c\nc,a", 4, "'boss' and 'aide' are only in the first row"),
        ("My pals\na b c d\nb a c\nc a\nd a b", 9, "'My', 'pals' are only in the first row"),
        ("who,pal1,pal2,pal3,born\na,b,c,,1990\nb,a,,,1991\nc,a,b,,1980", 3, "Took 'pal1' as the target"),
    ],
)
def test_a_form_that_may_be_misread_gets_a_warning(text, count, sign):
    with pytest.warns(UserWarning, match=sign):
        assert len(rows(text)) == count


NODES = [
    {"type": "node", "id": "7", "labels": ["P", "Q"], "properties": {"name": "Ann", "id": 1}},
    {"type": "node", "id": "8", "labels": ["P"], "properties": {"name": "Bo", "id": 2}},
]
PAYS = {"type": "relationship", "id": "7", "label": "PAYS", "start": {"id": "8"}, "end": {"id": "7"}}
PAYS["properties"] = {"sum": 5}


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(map(json.dumps, [*NODES, PAYS])),
        json.dumps([*NODES, PAYS]),
        json.dumps({"nodes": NODES, "rels": [PAYS]}),
        json.dumps({"nodes": {node["id"]: node for node in NODES}, "rels": {"7": PAYS}}),
        '"_id","_labels","name","id","_start","_end","_type","sum"\n'
        '"7",":P:Q","Ann","1",,,,\n"8",":P","Bo","2",,,,\n,,,,"8","7","PAYS","5"',
    ],
    ids=["lines", "array", "object", "by id", "csv"],
)
def test_apoc_exports_give_edges_and_vertices(text):
    found = read(text)
    assert found.edges[["source", "target", "sum"]].to_numpy().tolist() == [[8, 7, 5]]
    assert found.vertices.to_dict("list") == {
        "id": [7, 8],
        "labels": ["P:Q", "P"],
        "name": ["Ann", "Bo"],
        "id_2": [1, 2],
    }
    assert rows(text, key="name")[0][:2] == ("Bo", "Ann")


@pytest.mark.parametrize("odd", ["$1250.50", "#DIV/0!"])
def test_one_odd_cell_among_numbers_gets_a_note(odd):
    frame = pd.DataFrame({"from": range(1200), "to": range(1, 1201), "sum": [*[5] * 1199, odd]})
    for data in (frame, frame.to_csv(index=False), frame.to_json(orient="records")):
        [note] = read(data).report.notes
        assert note.startswith(f"'sum' stays text, as {odd!r}")
