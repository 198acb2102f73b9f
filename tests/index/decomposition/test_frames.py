import doctest

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import condtruss
from condtruss.index.arcs import Skylines
from condtruss.index.decomposition import frames
from condtruss.runtime.errors import InputError
from tests import graphs, naive


def by_arc(points):
    found = {}
    for u, v, kc, kf in zip(*(points[column].tolist() for column in points), strict=True):
        found.setdefault((u, v), []).append((kc, kf))
    return found


def test_the_docstring_example():
    assert doctest.testmod(frames) == (0, 2)


@given(graphs.digraphs, st.sampled_from([int, str, lambda v: v - 5, lambda v: v * 10**15]))
def test_points_follow_the_definition(pairs, name):
    named = {(name(u), name(v)) for u, v in pairs}
    assert by_arc(condtruss.skylines(graphs.as_frame(named))) == naive.skylines(named)


@pytest.mark.parametrize(
    ("ids", "dtype"),
    [
        ([0, 1, 2], "int8"),
        ([0, 1, 2], "uint64"),
        ([-(2**63), 0, 2**63 - 1], "int64"),
        ([2**53, 2**53 + 1, 2**64 - 1], "uint64"),
        ([2**53, 2**53 + 1, 7], "Int64"),
        (["007", "7", ""], "str"),
        (["NA", "null", "x "], "object"),
        (["a\0b", "a\0c", "a"], "object"),
        (["a\0b", "a\0c", "a"], "string[python]"),
        (["a", "b", "c"], "category"),
        ([1, "01", 2**70], "object"),
        ([(0, 1), (1, 0), (1, 1)], "object"),
    ],
)
def test_ids_keep_their_type_and_text(ids, dtype):
    a, b, c = ids
    frame = pd.DataFrame({"source": [a, b, c], "target": [b, c, a]}, dtype=object).astype(dtype)
    points = condtruss.skylines(frame)
    assert by_arc(points) == {(a, b): [(1, 0)], (b, c): [(1, 0)], (c, a): [(1, 0)]}
    assert points["source"].dtype == points["target"].dtype == frame["source"].dtype


@pytest.mark.parametrize(
    ("sources", "targets"),
    [
        ([1, 2, 3], ["2", "3", "1"]),
        ([1, "2", 3, 2], [2, 3, "1", "3"]),
        ([1.0, 2.0, 3.0], ["2", "3", "1"]),
        ([1.5, 2**70, "c"], [str(2**70), b"c", "1.5"]),
        ([True, 1, "x"], [1, "x", "True"]),
        (pd.Categorical([1, "2", 3], [1, 2, "2", 3]), pd.Categorical([2, 3, 1], [1, 2, "2", 3])),
    ],
)
def test_ids_that_read_the_same_are_one_vertex(sources, targets):
    frame = pd.DataFrame({"source": sources, "target": targets})
    points = condtruss.skylines(frame)
    assert (points["kc"].tolist(), points["kf"].tolist()) == ([1, 1, 1], [0, 0, 0])
    assert sorted(map(repr, points["source"])) == sorted(map(repr, points["target"]))


def test_the_budget_is_bytes_or_a_size():
    frame = graphs.as_frame(graphs.clique(range(9)))
    assert set(condtruss.skylines(frame, 1, None, memory="1M")["kc"]) == {7}
    with pytest.raises(InputError, match=r"budget is 1\.0 KiB"):
        condtruss.skylines(frame, memory="1k")


def test_columns_of_different_types_merge_no_ids():
    a, b, c = 2**53, 2**53 + 1, 2**53 + 2
    frame = pd.DataFrame({"source": np.array([a, b, c], np.int64), "target": np.array([b, c, a], np.uint64)})
    assert by_arc(condtruss.skylines(frame)) == {(a, b): [(1, 0)], (b, c): [(1, 0)], (c, a): [(1, 0)]}


def test_columns_with_different_categories():
    frame = graphs.as_frame({("a", "b"), ("b", "c"), ("a", "c")}).astype("category")
    assert by_arc(condtruss.skylines(frame)) == {arc: [(0, 1)] for arc in graphs.pairs_of(frame)}


def test_loops_repeats_and_other_columns_are_ignored_and_the_frame_is_left_alone():
    frame = pd.DataFrame(
        {"weight": 1, "target": list("babab"), "source": list("abbaa")}, index=[3, 3, 1, 0, 9]
    )
    before = frame.copy()
    assert by_arc(condtruss.skylines(frame)) == {("a", "b"): [(0, 0)], ("b", "a"): [(0, 0)]}
    assert frame.equals(before)


@pytest.mark.parametrize("rows", [[], [(1, 1)], [("a", "a")]])
def test_no_arcs_give_no_points(rows):
    points = condtruss.skylines(pd.DataFrame(rows, columns=["source", "target"]))
    assert (list(points.columns), len(points)) == (["source", "target", "kc", "kf"], 0)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        ("edges.csv", "not str; condtruss.read_edges"),
        (pd.DataFrame({"from": [1], "target": [2]}), r"they have \['from', 'target'\]"),
        (pd.DataFrame([[1, 2, 3]], columns=["source", "target", "target"]), "one column 'source' and one"),
        (pd.DataFrame({"source": ["a", "b"], "target": ["b", None]}), "target is missing in 1 .* row 1"),
        (pd.DataFrame({"source": [np.nan], "target": [1.0]}), "source is missing"),
        (pd.DataFrame({"source": [[1]], "target": [[2]]}), "single values"),
    ],
)
def test_bad_frames_are_refused(frame, message):
    with pytest.raises(InputError, match=message):
        condtruss.skylines(frame)


@pytest.mark.parametrize("threads", [0, -1, 1.5, "2", True])
def test_bad_threads_are_refused(threads):
    with pytest.raises(InputError, match="threads must be"):
        condtruss.skylines(graphs.as_frame({(0, 1)}), threads=threads)


_vertices = st.integers(0, 5) | st.just(2**31 - 2)


@given(st.lists(st.tuples(_vertices, _vertices)))
def test_simple_arcs_are_sorted_and_distinct(rows):
    ends = np.array(rows, np.int64).reshape(-1, 2)
    arcs = frames.simple_arcs(2**31 - 1, ends[:, 0], ends[:, 1])
    assert list(zip(arcs.sources.tolist(), arcs.targets.tolist(), strict=True)) == sorted(naive.simple(rows))
    assert arcs.sources.dtype == arcs.targets.dtype == np.int32


@pytest.mark.parametrize("keys", [np.array(["a", "b"], object), pd.Index(["a", "b"]), np.array([7, 9])])
def test_points_are_named_by_keys(keys):
    skylines = Skylines(np.array([0, 2, 3]), np.array([0, 2, 1], np.int16), np.array([5, 3, 1], np.int16))
    points = frames.points_frame(keys, graphs.as_arcs({(0, 1), (1, 0)}), skylines)
    assert by_arc(points) == {(keys[0], keys[1]): [(0, 5), (2, 3)], (keys[1], keys[0]): [(1, 1)]}
