"""Whatever goes wrong, readers get the whole old or new answer, and the next write clears up."""

import dataclasses
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pandas as pd
import psutil
import pytest

from condtruss import CondTrussError
from condtruss.database import batches
from condtruss.database.writer import sole_writer
from condtruss.index.lifecycle import in_memory, publishing, reader_wait
from condtruss.queries.cypher_library import library_query
from condtruss.runtime.errors import BusyError
from tests import naive
from tests.databases import assert_index_of, assert_no_debris, census, connect, raw_pairs, rows, stopped_short
from tests.graphs import as_frame, clique, clustered, pairs_of
from tests.relay import losing_relay

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::condtruss.StaleIndexWarning")]

OLD = clustered(5, vertices=16, groups=4) | clique(range(4))
ADDED, REMOVED = clique([0, 1, 2, 20, 21]) - OLD, {(2, 3), (3, 2), (3, 1)}
NEW = OLD - REMOVED | ADDED
ANSWERS = [sorted(naive.maximal_truss(arcs, [0], 1, 1)) for arcs in (OLD, NEW)]
QUESTION = {"vertices": [0], "kc": 1, "kf": 1, "match": "all"}

KILLED_AT = """
import os, signal, sys, condtruss
from condtruss.database import batches
from condtruss.index.lifecycle import in_memory, publishing
from condtruss.index.store import rows
from condtruss.index.lifecycle import planner
batches.BATCH_ROWS = 100
planner._can_keep = lambda *_: sys.argv[2] == "revision"
module, name = sys.argv[1].split(".")
step = getattr(globals()[module], name)
def step_then_die(*arguments, **options):
    if name != "delete_build":
        step(*arguments, **options)
    os.kill(os.getpid(), signal.SIGKILL)
setattr(globals()[module], name, step_then_die)
condtruss.connect().graph("things").build()
"""


@pytest.fixture(params=[batches.BATCH_ROWS, 100], ids=["one batch", "several"])
def either_batching(request, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_ROWS", request.param)


def both_readers(db, graph):
    in_cypher = sorted(rows(db, library_query("arcs"), graph=graph.name, **QUESTION))
    return [in_cypher, sorted(pairs_of(graph.truss(0, 1, 1).edges))]


@pytest.mark.parametrize(
    ("phase", "writes", "switched"),
    [
        ("planner.read_settled", "build", False),
        ("in_memory.lay_out", "build", False),
        ("batches._write_in_batches", "build", False),
        ("publishing.write_rows", "build", False),
        ("publishing.switch", "build", True),
        ("rows.delete_build", "build", True),
        ("publishing.write_rows", "revision", False),
        ("publishing.switch", "revision", True),
    ],
)
@pytest.mark.newest_server_only
def test_the_builder_is_killed(db, things, spawn, phase, writes, switched):
    graph = things.built(OLD)
    things.unlink(REMOVED)
    things.link(ADDED)
    assert spawn("-c", KILLED_AT, phase, writes).wait() == -9
    assert census(db)["TrussWriter"] == 1
    assert both_readers(db, graph) == [ANSWERS[switched]] * 2
    graph.build()
    assert both_readers(db, graph) == [ANSWERS[1]] * 2
    assert_no_debris(db, graph)


@pytest.mark.usefixtures("either_batching")
@pytest.mark.newest_server_only
def test_an_update_stops_after_each_of_its_commits(db, things, monkeypatch):
    graph, outcomes = things.built(OLD), set()
    graph.write_skylines()
    for commits in count():
        if not stopped_short(monkeypatch, commits, lambda: graph.update(add=ADDED, remove=REMOVED)):
            break
        outcomes.add(switched := set(raw_pairs(db, "Thing")) == NEW)
        assert switched or set(raw_pairs(db, "Thing")) == OLD
        assert both_readers(db, graph) == [ANSWERS[switched]] * 2
        assert sorted(pairs_of(graph.truss(0, 1, 1, via="skyline").edges)) == ANSWERS[switched]
        graph.update(add=REMOVED | {(0, 30)}, remove=ADDED)
        graph.update(remove=[(0, 30)])
        assert both_readers(db, graph) == [ANSWERS[0]] * 2
        assert_no_debris(db, graph)
    assert outcomes == {False, True}
    assert_index_of(graph, NEW)


@pytest.mark.parametrize("mode", ["replace", "append"])
@pytest.mark.newest_server_only
def test_a_load_stops_after_each_of_its_commits(db, monkeypatch, mode):
    whole, outcomes = [sorted(OLD), sorted(NEW if mode == "replace" else OLD | NEW)], set()
    for commits in count():
        graph = db.load(as_frame(OLD), "g", replace=True)
        if not stopped_short(monkeypatch, commits, lambda: db.load(as_frame(NEW), "g", **{mode: True})):
            break
        assert raw_pairs(db, "g") in whole
        graph.drop()
        outcomes.add(whole.index(raw_pairs(db, "g")))
        assert set(census(db)) == {"g", "LINKS_TO", "TrussGraph"}
    assert outcomes == {0, 1}


@pytest.mark.usefixtures("either_batching")
def test_readers_query_throughout_rebuilds_and_updates(db, things, server):
    graph, done = things.built(OLD), threading.Event()

    def keep_reading():
        with connect(server) as reader:
            seen, same_graph = [], reader.graph("things")
            while not done.is_set():
                seen += both_readers(reader, same_graph)
            return seen

    with ThreadPoolExecutor() as pool:
        reading = [pool.submit(keep_reading) for _ in range(2)]
        try:
            for _ in range(4):
                graph.update(add=ADDED, remove=REMOVED)
                graph.build()
                graph.update(add=REMOVED, remove=ADDED)
        finally:
            done.set()
    assert {tuple(answer) for reader in reading for answer in reader.result()} == set(map(tuple, ANSWERS))
    assert_no_debris(db, graph)


@pytest.mark.parametrize("write", ["build", "update"])
def test_nothing_is_deleted_under_a_slow_reader(db, things, monkeypatch, write):
    monkeypatch.setattr(reader_wait, "READER_PATIENCE_SECONDS", 0.1)
    arcs = clique(range(4)) | clique(range(3, 8)) | clique(range(7, 13))
    graph = things.built(arcs)
    with db.driver.session(fetch_size=1, notifications_min_severity="OFF") as session:
        slow = session.run(library_query("arcs"), graph="things", **QUESTION)
        first = tuple(next(slow))
        graph.build() if write == "build" else graph.update(remove=[(0, 1), (4, 5), (9, 10)])
        graph.update(add=[(0, 12)])
        assert sorted([first, *map(tuple, slow)]) == sorted(arcs)
    graph.refresh()
    assert_no_debris(db, graph)


def test_of_two_writers_at_once_one_wins_and_the_other_is_told(db, things, monkeypatch):
    things.link(OLD)
    graph, decompose, told = things.attach(), in_memory.decompose, threading.Event()
    monkeypatch.setattr(in_memory, "decompose", lambda *a, **k: told.wait(60) and decompose(*a, **k))

    def build():
        try:
            return graph.build().arcs
        except CondTrussError as error:
            told.set()
            return str(error)[:15]

    with ThreadPoolExecutor() as pool:
        assert set(pool.map(lambda _: build(), range(2))) == {len(OLD), "Another process"}
        loads = [pool.submit(db.load, as_frame(OLD), "g") for _ in range(2)]
    assert sorted(isinstance(load.exception(), CondTrussError) for load in loads) == [False, True]
    assert raw_pairs(db, "g") == sorted(OLD)
    assert_no_debris(db, graph)


def test_a_writer_that_was_replaced_can_write_nothing(db):
    with sole_writer(db._connection, "g") as writer:
        rows(db, "MATCH (writer:TrussWriter) SET writer.owner = 'its successor'")
        with pytest.raises(BusyError):
            writer.run("CREATE (:Late)")
    assert census(db)["Late"] == 0


@pytest.mark.usefixtures("either_batching")
def test_commits_whose_replies_are_lost_happen_once(db, server):
    with losing_relay(server.uri) as (uri, losses), connect(dataclasses.replace(server, uri=uri)) as flaky:
        losses.active = True
        flaky.load(as_frame(NEW), "g")
        graph = flaky.load(as_frame(OLD), "g", replace=True, build=True)
        graph.build()  # which keeps every row
        graph.drop()
        graph.build()
        assert not graph.update(add=ADDED, remove=REMOVED).stale
        losses.active = False
        graph.truss(0).save("once")
    assert losses.lost > 20
    assert raw_pairs(db, "g") == sorted(NEW)
    assert_index_of(db.graph("g"), NEW)
    assert_no_debris(db, db.graph("g"))


@pytest.mark.newest_server_only
def test_the_server_is_killed_during_a_build(local_server, monkeypatch):
    server = local_server()
    with connect(server.start()) as db:
        graph = db.load(as_frame(OLD), "g")
        graph.build()
        db.load(as_frame(NEW), "g", replace=True)

        def kill_instead(*_):
            process = psutil.Process(server.status().pid)
            process.kill()
            process.wait()
            return switch(*_)

        switch = publishing.switch
        with monkeypatch.context() as patch:
            patch.setattr(publishing, "switch", kill_instead)
            patch.setattr("condtruss.database.connection._WRITE_RETRY_SECONDS", 1)
            with pytest.raises(CondTrussError, match="does not answer"):
                graph.build()
        server.start()
        assert both_readers(db, graph) == [ANSWERS[0]] * 2
        graph.build()
        assert both_readers(db, graph) == [ANSWERS[1]] * 2
        assert_no_debris(db, graph)


@pytest.mark.newest_server_only
@pytest.mark.filterwarnings("ignore:.*no (cycle )?triangle")
def test_a_large_star_under_a_small_transaction_memory_limit(local_server):
    star = pd.DataFrame({"source": 0, "target": range(1, 200_001)})
    with connect(local_server({"dbms.memory.transaction.total.max": "16m"}).start()) as db:
        graph = db.load(star, "star")
        assert graph.build().arcs == 200_000
        assert graph.truss(0).edges.equals(star)
        db.load(star[["target", "source"]].set_axis(["source", "target"], axis=1), "star", replace=True)
        assert graph.build().arcs == 200_000
        assert graph.update(add=[(1, 2)]).kf_max == 1
        assert_no_debris(db, graph)
        graph.drop(data=True)
        assert not census(db)


def test_few_rows_that_are_too_bulky_for_one_transaction(local_server):
    bulky = as_frame(clique(range(30))).assign(text=lambda arcs: [f"{n:x>40000}" for n in range(len(arcs))])
    with connect(local_server({"dbms.memory.transaction.total.max": "16m"}).start()) as db:
        db.load(bulky, "g")
        assert raw_pairs(db, "g") == sorted(clique(range(30)))
        assert rows(db, "MATCH (:g)-[r]->() RETURN DISTINCT size(r.text)") == [(40_000,)]
