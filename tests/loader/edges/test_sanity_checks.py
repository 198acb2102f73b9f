"""Warnings about a result that looks misread."""

import io
import warnings

import networkx as nx
import pandas as pd
import pytest

from condtruss.loader.reading import read_edge_list, read_edges

TWO_MODE = "source,target\nann,tea\nbo,tea\nbo,jam"


def source_of(data):
    return io.StringIO(data) if isinstance(data, str) else data


@pytest.mark.parametrize(
    ("data", "count", "sign"),
    [
        (TWO_MODE, 3, "No id is both a source and a target"),
        (pd.DataFrame({"u": [1, 2], "v": [7, 8]}), 2, "No id is both"),
        (nx.DiGraph([(1, 2), (1, 3)]), 2, "No id is both"),
        ("*Vertices 3\n*Arcs\n1 1\n2 2\n2 3", 3, r"self-loops \(2 of 3\)"),
        ("from,to,n\na,a,1\nb,b,2\nc,c,3\na,b,4", 4, "self-loops.*'from' and 'to'"),
        ("Zo\xeb,b\nb,Zoe\u0308\nb,Zo\xeb", 3, "look the same"),
        ("from,to\n-,-\na,b\nb,a", 3, "row of units"),
        ("day,from,to\nMo,1,2\nTu,2,3\nTotal,3,5", 3, "begins with 'Total'"),
        ("source,target\na,b;c\nb,a;c\nc,a", 3, "'b;c' look like lists"),
        ('source,target\n1,"[7, 8]"\n2,[9]', 2, "look like lists"),
        ("source\ttarget\na\tb c\nb\ta\nc\ta b", 3, "look like lists"),
    ],
)
def test_a_suspicious_result_loads_with_one_warning_at_the_callers_line(data, count, sign):
    with pytest.warns(UserWarning, match=sign) as caught:
        edges = read_edges(source_of(data))
    assert (len(edges), len(edges.attrs["report"]["warnings"])) == (count, 1)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    "data",
    [
        "a,b\nb,c\nc,c",
        "Lee, Ann;Roy, Bo\nRoy, Bo;Day, Cy",
        nx.star_graph(3),
        nx.grid_2d_graph(3, 3),
        pd.DataFrame({"u": range(0, 20_000, 2), "v": [*range(1, 19_999, 2), 2]}),
    ],
)
def test_an_ordinary_graph_gets_no_warning(data):
    with warnings.catch_warnings(action="error"):
        assert read_edges(source_of(data)).attrs["report"]["warnings"] == []


def test_a_part_of_a_graph_gets_no_warning():
    with warnings.catch_warnings(action="error"):
        assert len(read_edge_list(source_of(TWO_MODE), False).edges) == 3
