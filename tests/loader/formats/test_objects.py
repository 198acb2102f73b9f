"""What a notebook holds besides DataFrames: pairs, arrays, Series, igraph graphs and Arrow streams."""

import io
import sys

import duckdb
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

from condtruss.loader.changes import read_change
from condtruss.loader.reading import read_edge_list
from condtruss.runtime.errors import CondTrussError, InputError

PAIRS = [(1, 2), (2, 3), (3, 1)]
NAMED = [("a", "b"), ("b", "c"), ("c", "a")]
COLUMNS = {"n": [2**53 + 1, None, 3], "to": ["b", "c", "a"], "from": ["a", "b", "c"]}


def rows(data, read=read_edge_list, **options):
    edges = read(data, **options).edges.astype(object)
    return sorted(edges.where(edges.notna(), None).itertuples(index=False, name=None))


@pytest.mark.parametrize("read", [read_edge_list, read_change])
@pytest.mark.parametrize("pairs", [PAIRS, NAMED, [("from", "to"), ("to", "from")], [(0, 1), (1, 0)]])
@pytest.mark.parametrize(
    "form",
    [list, tuple, set, iter, np.array, lambda pairs: list(np.array(pairs)), lambda p: nx.DiGraph(p).edges],
)
def test_pairs_in_any_collection_are_edges(form, pairs, read):
    assert rows(form(pairs), read) == pairs


def test_arrays_keep_whole_floats_and_named_fields():
    assert rows(np.array(PAIRS, float)) == PAIRS
    assert rows(np.array([(v, u) for u, v in PAIRS], [("dst", "i4"), ("src", "i8")])) == PAIRS
    assert rows(np.array(PAIRS), source=2) == sorted((v, u) for u, v in PAIRS)


def test_a_series_has_its_ends_in_its_index():
    frame = pd.DataFrame([*PAIRS, (1, 2)], columns=["giver", "taker"])
    counted = [(1, 2, 2), (2, 3, 1), (3, 1, 1)]
    assert rows(frame.value_counts()) == rows(frame.groupby(["giver", "taker"]).size()) == counted
    assert rows(frame.set_axis(["src", "dst"], axis=1)[["dst", "src"]].value_counts()) == counted
    assert rows(pd.Series(dict.fromkeys(NAMED, 0.5))) == [(*pair, 0.5) for pair in NAMED]
    assert read_edge_list(frame.value_counts()).report.columns == ["count"]
    with pytest.warns(UserWarning, match="Kept 6 zeros"):
        read_edge_list(pd.crosstab(frame["giver"], frame["taker"]).stack())


@pytest.mark.parametrize(
    "table",
    [
        lambda: pa.table(COLUMNS),
        lambda: pa.table(COLUMNS).to_reader(max_chunksize=1),
        lambda: pa.record_batch(COLUMNS),
        lambda: pl.DataFrame(COLUMNS),
        lambda: pl.DataFrame(COLUMNS).cast({"from": pl.Categorical}),
        lambda: duckdb.from_arrow(pa.table(COLUMNS)),
    ],
    ids=["table", "reader", "batch", "polars", "categories", "duckdb"],
)
def test_arrow_streams_keep_every_digit(table):
    assert rows(table()) == [("a", "b", 2**53 + 1), ("b", "c", None), ("c", "a", 3)]


def test_an_arrow_stream_without_pyarrow_names_the_extra(monkeypatch):
    table = pl.DataFrame(COLUMNS)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(CondTrussError, match="needs the extra 'parquet'"):
        read_edge_list(table)


def test_igraph_vertices_go_by_name_or_else_by_position():
    network = igraph.Graph.TupleList([(*pair, 0.5) for pair in NAMED], directed=True, weights=True)
    network.add_vertex("d")
    network.vs["code"] = [10, 20, 30, 40]
    assert rows(network) == [(*pair, 0.5) for pair in NAMED]
    assert read_edge_list(network).vertices.to_dict("list") == {"id": list("abcd"), "code": [10, 20, 30, 40]}
    assert rows(network, key="code")[0] == (10, 20, 0.5)
    network.vs["name"] = list("aabc")
    assert rows(network)[0] == (0, 1, 0.5)
    assert rows(igraph.Graph([(0, 1)])) == [(0, 1), (1, 0)]


@pytest.mark.parametrize("form", [nx.DiGraph, list, pd.DataFrame])
def test_tuples_as_vertices_draw_no_advice(form):
    cycle = [((0, 1), (1, 1)), ((1, 1), (2, 0)), ((2, 0), (0, 1)), ((0, 1), (5, 5)), ((1, 1), (6, 6))]
    found = read_edge_list(form(cycle))
    assert (found.report.warnings, len(found.vertices)) == ([], 5)


def test_a_stored_zero_is_an_edge_with_a_warning():
    matrix = sparse.csr_array(np.array([[0, 1, 1], [1, 0, 0], [0, 0, 0]]))
    matrix[0, 2] = 0
    for read in (read_edge_list, read_change):
        with pytest.warns(UserWarning, match="1 stored zero.*eliminate_zeros"):
            assert rows(matrix, read) == [(0, 1, 1), (0, 2, 0), (1, 0, 1)]
    matrix.eliminate_zeros()
    assert rows(matrix) == [(0, 1, 1), (1, 0, 1)]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (["ab", "bc"], "pairs, but item 1 is 'ab'"),
        ([(1, 2), (2, 3, 4)], "item 2"),
        ([(1, 2), (2, None)], "pair 2 has no target.*option missing"),
        (np.array([[1, 2], [2, np.nan]]), "index 1 has no target"),
        (np.arange(4), r"its shape is \(4,\)"),
        (pd.Series([1, 2]), "1 level, and needs two"),
        (pl.DataFrame(COLUMNS).lazy(), "collect"),
        (pl.Series([1, 2]), "cannot be read as a table"),
        ({1: 2}, "type dict"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_shapes_are_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        read_edge_list(data)


def test_the_two_inputs_of_an_update_share_their_options():
    options = {"delimiter": ":", "missing": "skip"}
    assert rows(io.StringIO("1:2\n3:"), read_change, **options) == [(1, 2)]
    assert rows([(1, 2), (3, None)], read_change, **options) == [(1, 2)]
    assert rows(None, read_change, **options) == []
