"""A graph in memory: that it agrees with one in Neo4j, and what only it can do."""

import dataclasses
import datetime
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import networkx
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import condtruss
from condtruss import CondTrussError, InputError
from tests import naive
from tests.databases import assert_index_of, assert_no_debris, contents, wipe
from tests.graphs import as_frame, clique, clustered, pairs_of

RING = [("a", "b"), ("b", "c"), ("c", "a")]
small_graphs_draw_warnings = pytest.mark.filterwarnings("ignore::UserWarning")


def plain(result):
    """A result in a form that == compares, with its types. Parallel relationships have no order."""
    if isinstance(result, pd.DataFrame):
        cells = result.drop(columns="answer", errors="ignore").to_dict("records")
        rows = [repr(row) for row in cells]
        return str(result.dtypes), result.attrs, sorted(rows) if "relationship_type" in result else rows
    if isinstance(result, condtruss.Answer):
        frames = result.edges, result.nodes(), result.relationships()
        return repr(result), result.query, result.query_distance, result.stale, [*map(plain, frames)]
    return result


def everything_said(graph, queries):
    questions = [graph.scores, graph.groups, lambda: graph.groups(0, 0), lambda: graph.scores(0, 1)]
    questions += [lambda: graph.skylines().sort_values(["source", "target", "kc"], key=lambda c: c.map(repr))]
    questions += [lambda: graph.communities(queries), lambda: graph.trusses(queries, 0, 1, match="any")]
    for query in queries:
        questions += [
            lambda query=query: graph.truss(query, 0, 0),
            lambda query=query: graph.community(query),
            lambda query=query: graph.community(query).explain(queries[0][0]),
            lambda query=query: graph.levels(query),
            lambda query=query: graph.levels(query, communities=True),
            lambda query=query: graph.related(query, cuts=True),
            lambda query=query: graph.nodes(query),
        ]
    said = [dataclasses.replace(graph.status(), revision=None, superedges=None, ecr=None)]
    for ask in questions:
        try:
            said.append(plain(ask()))
        except CondTrussError as error:
            said.append(repr(error))
    return said


vertices = st.integers(0, 6) | st.just("x")
pairs = st.lists(st.tuples(vertices, vertices), max_size=6)
weights = st.sampled_from([None, [1, 2], [1.0, None], [True], ["1"]])
updates = st.tuples(pairs, weights, pairs, st.sampled_from(["merge", "keep"]))


def updated(graph, add, weights, remove, repeats):
    """What the update reports, apart from how it got there, or its error."""
    rows = pd.DataFrame(add, columns=["source", "target"], dtype=object)
    if weights:
        rows["weight"] = (weights * len(add))[: len(add)]
    try:
        report = graph.update(add=rows, remove=remove, repeats=repeats)
    except InputError as error:
        return str(error)
    return dataclasses.replace(report, seconds={}, method="", superedges=0, ecr=0)


@small_graphs_draw_warnings
@pytest.mark.newest_server_only
@pytest.mark.slow
def test_it_agrees_with_neo4j_after_random_updates(db):
    @settings(max_examples=15, phases=[Phase.generate])  # shrinking would take many minutes
    @given(st.integers(0, 1000), st.lists(updates, min_size=2, max_size=4), st.booleans())
    def agree(seed, changes, as_text):
        wipe(db)
        edges = as_frame(clustered(seed, vertices=6, groups=2))
        edges = edges.map("v{}".format).replace("v0", "0").replace("v1", "1") if as_text else edges
        in_memory, in_neo4j = condtruss.build(edges, "g"), db.load(edges, "g", build=True)
        for change in changes:
            assert updated(in_memory, *change) == updated(in_neo4j, *change)
        queries = [[0], [1, 2], ["x"]]
        assert everything_said(in_memory, queries) == everything_said(in_neo4j, queries)
        assert everything_said(in_memory.store(db, "g", replace=True), queries) == everything_said(
            in_memory, queries
        )

    agree()


@small_graphs_draw_warnings
@given(st.lists(st.tuples(pairs, pairs), max_size=5))
@settings(max_examples=40)
def test_updates_keep_the_index_exact(changes):
    graph, arcs = condtruss.build(RING), set(RING)
    for add, remove in changes:
        add, remove = ({(str(u), str(v)) for u, v in some} for some in (add, remove))
        graph.update(add=sorted(add), remove=sorted(remove - add))
        arcs = arcs - remove | add
        assert_index_of(graph, arcs)
        assert (graph.status().nodes, graph.status().relationships) == (len(naive.vertices(arcs)), len(arcs))


def test_a_vertex_that_is_gone_leaves_no_trace_in_the_types():
    graph = condtruss.build([(0, 1), (1, 2), (2, 0)])
    before = graph.skylines()
    graph.update(add=[(2, "x")])
    graph.update(remove=[(2, "x")])
    pd.testing.assert_frame_equal(graph.skylines(), before)


def people():
    graph = networkx.MultiDiGraph()
    graph.add_nodes_from(
        [("a", {"name": "Ann", "age": 2**62 + 1}), ("lone", {"vertex": 0.5, "member": True})]
    )
    graph.add_edges_from(sorted(clique("abc")), at=pd.Timestamp("2020-01-02 03:04:05"))
    graph.add_edges_from(
        [("a", "b"), ("c", "d"), ("d", "d")], minutes=3, seen=pd.Timestamp("2021-01-01", tz="UTC")
    )
    graph.add_node("b", born=datetime.date(1, 1, 1), left=pd.Timestamp("2021-06-01 12:00", tz="Europe/Oslo"))
    graph.add_node("c", born=datetime.date(9999, 12, 31), rank=float("inf"), tags=["x", 1])
    return graph


@small_graphs_draw_warnings
@pytest.mark.newest_server_only
def test_storing_equals_loading_and_computes_nothing(db, monkeypatch):
    queries = [["a"], ["d", "b"], ["lone"], ["lonf"]]
    loaded = db.load(people(), "people", build=True)
    wanted, user_data = everything_said(loaded, queries), [row for row in contents(db) if "'people']" in row]
    graph = condtruss.build(people(), "people")
    assert everything_said(graph, queries) == wanted
    assert (graph.status(), graph.load_report) == (loaded.status(), loaded.load_report)
    with pytest.raises(InputError, match="exists already"):
        graph.store(db)
    with pytest.raises(InputError, match="db must be a database"):
        graph.store("people")
    loaded.drop(data=True)

    for step in ("decompose", "lay_out"):
        monkeypatch.setattr(f"condtruss.index.lifecycle.in_memory.{step}", None)
    stored = graph.store(db)
    monkeypatch.undo()
    assert everything_said(stored, queries) == wanted
    assert [row for row in contents(db) if "'people']" in row] == user_data
    assert not stored.status(verify=True).stale
    assert_no_debris(db, stored)
    assert stored.update(add=[("d", "a")]).added == 1
    assert graph.status().arcs == stored.status().arcs - 1


@small_graphs_draw_warnings
@pytest.mark.parametrize("step", ["updated_index", "MemorySnapshot"])
def test_a_failed_update_changes_nothing(monkeypatch, step):
    graph, queries = condtruss.build(people()), [["a"], ["new"]]
    before = everything_said(graph, queries)

    def interrupt(*_):
        raise KeyboardInterrupt

    change = {
        "add": pd.DataFrame({"source": ["a"], "target": ["new"], "minutes": ["x"]}),
        "remove": [("a", "b")],
    }
    with monkeypatch.context() as patch:
        patch.setattr(f"condtruss.memory_store.{step}", interrupt)
        with pytest.raises(KeyboardInterrupt):
            graph.update(**change)
    with pytest.raises(InputError, match="both added and removed"):
        graph.update(add=RING, remove=RING)
    assert (everything_said(graph, queries), graph.status().revision) == (before, 1)
    assert graph.update(**change).relationships_deleted == 2


def test_it_keeps_its_own_copy_of_the_data():
    frame = as_frame(clique([1, 2, 3])).assign(weight=1)
    graph = condtruss.build(frame)
    frame.iloc[:, :] = 7
    for result in (graph.truss(1).edges, scores := graph.scores()):
        result.iloc[:, :] = 7
    assert graph.scores()["vertex"].tolist() == [1, 2, 3] != scores["vertex"].tolist()
    assert graph.truss(1).relationships()["weight"].tolist() == [1] * 6
    assert pairs_of(graph.truss(1).edges) == clique([1, 2, 3])


def test_what_needs_a_database_names_store():
    graph = condtruss.build(RING)
    only_stored = {name for name in dir(condtruss.Graph) if name[0] != "_"} - set(dir(graph))
    calls = [getattr(graph, name) for name in only_stored]
    assert len(calls) == 8
    for call in (*calls, lambda: graph.truss("a").save("core"), lambda: graph.truss("a", via="skyline")):
        with pytest.raises(CondTrussError, match=r"graph\.store\("):
            call()
    assert not hasattr(graph, "comunity")


def test_options_are_checked_and_a_graph_that_is_too_large_is_pointed_to_load(tmp_path):
    (path := tmp_path / "calls.csv.txt").write_text("a;b\nb;c\nc;a\n")
    graph = condtruss.build(path, threads=1, memory="1G", undirected=True, header=False)
    assert (repr(graph), graph.status().arcs) == ("<condtruss graph 'calls' in memory>", 6)
    with pytest.raises(InputError, match=r"budget is 10 bytes.*db\.load"):
        condtruss.build(RING, memory=10)
    for options in ({"threads": 0}, {"name": "a`b"}, {"delimeter": ";"}):
        with pytest.raises(InputError):
            condtruss.build(path, **options)
    with pytest.warns(UserWarning, match="has no triangle"):
        condtruss.build(RING[:2])


def test_a_pickle_opens_in_the_same_release_only(monkeypatch):
    graph = condtruss.build(people())
    graph.update(add=[("d", "a"), ("d", "b")])
    pickled = pickle.dumps((graph, graph.community("d")))
    copy, answer = pickle.loads(pickled)
    assert everything_said(copy, [["a"], ["d"]]) == everything_said(graph, [["a"], ["d"]])
    assert answer.explain("lone").attrs["cause"] == "below the level"
    copy.update(remove=[("d", "a")])
    assert copy.status().arcs == graph.status().arcs - 1

    monkeypatch.setattr(condtruss, "__version__", "9.9")
    monkeypatch.delattr("condtruss.queries.memory_data.Tables")
    with pytest.raises(InputError, match=r"this is release 9\.9\. A pickle is not a stored format"):
        pickle.loads(pickled)


def test_threads_see_the_graph_before_an_update_or_after_it():
    before, extra = clique(range(6)), clique([0, 1, 2, 3, 4, 5, 6]) - clique(range(6))
    graph = condtruss.build(as_frame(before))

    def work(turn):
        if turn % 10 == 0:
            graph.update(**{"remove" if turn % 20 else "add": sorted(extra)})
        if turn % 25 == 0:
            graph.update(add=[(100 + turn, 99)])
        return frozenset(pairs_of(graph.community(turn % 6, 1, 1).edges))

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(work, range(200))) == {frozenset(before), frozenset(before | extra)}
    assert len(graph.truss(99, 0, 0).edges) == 8


@pytest.mark.slow
def test_it_starts_no_process_opens_no_socket_and_writes_no_file(tmp_path):
    program = """if True:
        import os, sys, condtruss
        condtruss.build([(1, 2), (2, 3), (3, 1)]).community(1)  # imports, and fills the kernels' cache
        def forbid(event, details):
            writes = event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR)
            if writes or event in ("subprocess.Popen", "socket.connect", "os.mkdir"):
                os._exit(9)
        sys.addaudithook(forbid)
        print(condtruss.build([(1, 2), (2, 3), (3, 1)]).community(1).vertices)
    """
    variables = os.environ | {"CONDTRUSS_HOME": str(tmp_path / "home"), "CONDTRUSS_PREPARE": "on"}
    done = subprocess.run([sys.executable, "-c", program], env=variables, cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout.strip(), list(tmp_path.iterdir())) == (0, b"[1, 2, 3]", [])
