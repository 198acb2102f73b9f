"""What builds and updates leave in the database: checksums, and rows that a rebuild keeps or mends."""

import numpy as np
import pytest

from condtruss.index.lifecycle.in_memory import Resources, index_of_edges
from condtruss.index.lifecycle.report import Stopwatch
from tests.databases import assert_checksums, assert_index_of, assert_no_debris, everything, one, rows
from tests.graphs import clique

ARCS = clique(range(6)) | clique(range(5, 9)) | {(8, 20), (20, 21), (0, 22)}
BUILD = "MATCH (index:TrussIndex) RETURN index.build"


def index_rows(db):
    return [row for row in everything(db) if row[1][0] not in ("TrussIndex", "Thing", "TO")]


def test_every_write_keeps_the_checksums(db, things):
    graph = things.built(ARCS)
    assert_checksums(db, graph, arcs := ARCS)
    for add, remove in [
        ({(21, 20)}, set()),
        ({(1, 30)}, {(0, 22)}),
        (clique([0, 20, 21]), {(2, 3), (8, 20)}),
    ]:
        graph.update(add=add, remove=remove)
        assert_checksums(db, graph, arcs := arcs - remove | add)
    things.link([(3, 31)])
    graph.refresh()
    assert_checksums(db, graph, arcs | {(3, 31)})


def test_a_rebuild_keeps_the_rows_that_are_right(db, things):
    graph = things.built(ARCS)
    before, build = index_rows(db), one(db, BUILD)
    assert graph.build().method == "rebuild"
    assert (index_rows(db), graph.status().revision) == (before, 2)

    things.link(more := {(21, 30), (21, 31), (21, 32)})  # which changes the order by degree
    things.unlink([(0, 22)])
    graph.build()
    assert one(db, BUILD) == build
    assert_index_of(graph, arcs := ARCS - {(0, 22)} | more)
    assert_checksums(db, graph, arcs)
    assert_no_debris(db, graph)
    db._cache.forget()
    assert graph.update(add=[(22, 1)]).method == "incremental"
    assert_index_of(graph, arcs | {(22, 1)})


@pytest.mark.parametrize(
    "damage",
    [
        "MATCH (v:TrussVertex {key: 3}) DETACH DELETE v",
        "MATCH (v:TrussVertex {key: 3}) SET v.key = 'other'",
        "MATCH (v:TrussVertex {key: 3}) SET v.key = 4",
        "MATCH (v:TrussVertex {key: 3}) SET v.in_checksum = 1",
        "MATCH (v:TrussVertex {key: 3}) REMOVE v.out_checksum",
        "MATCH (:TrussVertex {key: 3})-[r]->() DELETE r",
        "MATCH (s:Supernode {kc: 0}) SET s.kf = 9",
        "MATCH ()-[r:SUPEREDGE]->() WITH r LIMIT 1 DELETE r",
        "MATCH ()-[r:SUPEREDGE]->() SET r.kc = 'high'",
        "MATCH ()-[r:HAS_MEMBERS]->() SET r.from_kc = 7",
        "MATCH (b:MemberBlock) WITH collect(b) AS bs WITH bs[0] AS a, bs[1] AS b SET a.ends = b.ends",
        "MATCH (b:MemberBlock) DETACH DELETE b",
    ],
)
def test_a_rebuild_mends_a_damaged_index(db, things, damage):
    graph = things.built(ARCS)
    rows(db, damage)
    graph.build()
    assert_index_of(graph, ARCS)
    assert_checksums(db, graph, ARCS)
    assert_no_debris(db, graph)


@pytest.mark.parametrize(
    ("targets", "symmetric"), [([1, 0, 0], True), ([1, 2, 0], False), ([0, 1, 0], False)]
)
def test_the_record_says_whether_each_arc_has_its_reverse(targets, symmetric):
    ends = np.array([[0, 1, 0], targets])
    index = index_of_edges("abc", *ends, Resources(), Stopwatch())
    assert index.record("g", revision=1).symmetric is symmetric
