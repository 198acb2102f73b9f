"""Updates through a real database equal a fresh build."""

import pandas as pd
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from condtruss import CondTrussError, StaleIndexWarning
from condtruss.index.decomposition.decompose import decompose
from condtruss.index.lifecycle import incremental_update
from condtruss.index.store.contents import read_contents
from condtruss.index.store.metadata import find_index
from condtruss.index.summary.tables import lay_out
from tests import naive
from tests.databases import (
    assert_index_of,
    assert_no_debris,
    connect,
    everything,
    one,
    raw_pairs,
    rows,
    staircase,
    wipe,
)
from tests.graphs import as_arcs, as_frame, clique, clustered

vertices = st.integers(0, 13)
additions = st.sets(st.tuples(vertices, vertices), max_size=5) | st.sets(vertices, max_size=5).map(clique)


@pytest.mark.slow
def test_any_sequence_of_changes_equals_a_fresh_build(db, things):
    class Changes(RuleBasedStateMachine):
        @initialize(seed=st.integers(0, 1000), with_staircases=st.booleans())
        def start(self, seed, with_staircases):
            wipe(db)
            self.raw, self.with_staircases = clustered(seed, vertices=11, groups=3), with_staircases
            self.graph = things.built(self.raw)
            if with_staircases:
                self.graph.write_skylines()

        def removals(self, draw):
            lost = draw(vertices)
            some = st.sets(st.sampled_from(sorted(self.raw | {(98, 99)})), max_size=4)
            return draw(some | st.just({arc for arc in self.raw if lost in arc}))

        @rule(add=additions, data=st.data())
        def update(self, add, data):
            remove = self.removals(data.draw) - add
            report = self.graph.update(add=sorted(add), remove=as_frame(remove))
            assert (report.added, report.removed) == (
                len(naive.simple(add - self.raw)),
                len(naive.simple(remove & self.raw)),
            )
            assert report.method == ("incremental" if report.added or report.removed else "unchanged")
            self.raw = self.raw - remove | add

        @rule(add=additions, data=st.data())
        def change_in_cypher(self, add, data):
            remove = self.removals(data.draw)
            things.unlink(remove)
            things.link(add)
            self.raw = self.raw - remove | add
            self.graph.refresh()

        @rule()
        def forget_as_a_new_process_would(self):
            db._cache.forget()

        @invariant()
        def equals_a_fresh_build(self):
            arcs = naive.simple(self.raw)
            assert set(raw_pairs(db, "Thing")) == self.raw
            assert_index_of(self.graph, arcs)
            assert_no_debris(db, self.graph)
            fresh, state = lay_out(as_arcs(arcs), decompose(as_arcs(arcs)))[0], self.graph.status(verify=True)
            assert (state.supernodes, state.superedges) == (len(fresh[0].identity), len(fresh[1].identity))
            assert not state.stale
            if self.with_staircases:
                wanted = {arc: staircase(skyline) for arc, skyline in naive.skylines(arcs).items()}
                assert things.staircases() == dict.fromkeys(self.raw) | wanted

    run_state_machine_as_test(Changes, settings=settings(max_examples=8, stateful_step_count=8))


def test_a_small_change_leaves_the_other_rows_as_they_are(db, things):
    graph = things.built(clique(range(6)) | clique(range(10, 15)) | {(20, 21)})
    before = [row for row in everything(db) if row[1][0] not in ("TrussIndex", "Thing", "TO")]
    graph.update(add=[(21, 20)])
    after = everything(db)
    replaced = sorted(row[1][0] for row in before if row not in after)
    assert replaced == ["ENTERS", "ENTERS", "HAS_MEMBERS", "MemberBlock", "TrussVertex", "TrussVertex"]


def test_a_small_change_that_is_too_hard_to_repair_keeps_the_build(db, things, monkeypatch):
    arcs = clique(range(7)) | clique(range(6, 12))
    graph = things.built(arcs)
    graph.write_skylines()
    build = one(db, live := "MATCH (index:TrussIndex) RETURN index.build")
    monkeypatch.setattr(incremental_update, "repair", lambda *_, **__: None)
    report = graph.update(add=[(0, 20), (20, 1)], remove=[(2, 3)])
    assert (report.method, report.stale, one(db, live)) == ("recompute", False, build)
    assert_index_of(graph, arcs := arcs - {(2, 3)} | {(0, 20), (20, 1)})
    assert things.staircases() == {arc: staircase(skyline) for arc, skyline in naive.skylines(arcs).items()}
    assert_no_debris(db, graph)
    assert not graph.status(verify=True).stale


def test_a_change_too_large_to_repair_rebuilds(db, things, monkeypatch):
    graph = things.built(clique(range(4)))
    monkeypatch.setattr(incremental_update, "repair", lambda *_, **__: None)
    report = graph.update(add=[(0, 7), (7, 1)], remove=[(2, 3)])
    assert (report.method, report.stale) == ("rebuild", False)
    assert_index_of(graph, clique(range(4)) - {(2, 3)} | {(0, 7), (7, 1)})
    assert_no_debris(db, graph)
    assert not graph.status(verify=True).stale


def test_an_update_takes_in_what_others_changed(things):
    graph = things.built(clique(range(4)))
    things.link([(0, 5), (5, 1)])
    graph.update(add=[("1", "5")], remove=[(0, 5)])
    assert_index_of(graph, clique(range(4)) | {(5, 1), (1, 5)})
    assert not graph.status(verify=True).stale


@pytest.mark.filterwarnings("ignore:.*has no triangle")
def test_a_loaded_graph_loses_bare_vertices_and_gains_properties(db):
    graph = db.load(as_frame({("a", "b"), ("b", "c"), ("b", "d")}), "g")
    graph.build()
    rows(db, "MATCH (n:g {id: 'd'}) SET n.note = 'keep me'")
    graph.update(add=as_frame({("a", 7)}).assign(weight=0.5), remove=[("b", "c"), ("b", "d")])
    assert sorted(rows(db, "MATCH (n:g) RETURN n.id")) == [("7",), ("a",), ("b",), ("d",)]
    assert one(db, "MATCH (:g {id: '7'})<-[r]-() RETURN r.weight") == 0.5
    assert not graph.status(verify=True).stale


@pytest.mark.parametrize(
    "change",
    [{"add": [(0, 9)], "remove": [("0", "9")]}, {"add": [(0, None)]}, {"add": [0, 9]}, {"remove": 7}],
)
def test_a_bad_change_changes_nothing(db, things, change):
    graph = things.built(clique(range(4)))
    before = everything(db)
    with pytest.raises(CondTrussError):
        graph.update(**change)
    assert everything(db) == before


def test_a_change_that_the_database_refuses_leaves_graph_and_index_as_they_were(db, things):
    graph = things.built(clique(range(4)))
    rows(db, "CREATE CONSTRAINT one_code FOR ()-[r:TO]-() REQUIRE r.code IS UNIQUE")
    before = everything(db)
    try:
        with pytest.raises(CondTrussError, match="code"):
            graph.update(add=as_frame({(0, 8), (8, 1)}).assign(code=1), remove=[(2, 3)])
    finally:
        rows(db, "DROP CONSTRAINT one_code")
    assert everything(db) == before
    assert graph.update(add=[(1, 9), (9, 8)]).method == "incremental"
    assert_index_of(graph, clique(range(4)) | {(1, 9), (9, 8)})


@pytest.mark.filterwarnings("ignore:.*has no triangle")
def test_removing_an_arc_that_is_not_there_deletes_no_node(db):
    graph = db.load(as_frame({("a", "b"), ("c", "d")}), "g")
    rows(db, "CREATE (:g {id: 'x'}), (:g {id: 'y'})")
    graph.build()
    report = graph.update(remove=[("x", "y"), ("a", "x"), ("c", "d")])
    assert (report.removed, report.nodes_deleted) == (1, 2)
    assert sorted(rows(db, "MATCH (n:g) RETURN n.id")) == [("a",), ("b",), ("x",), ("y",)]


def test_every_row_is_stored_or_counted(db, things):
    graph = things.built(clique("abc"))
    graph.write_skylines()
    transfers = pd.DataFrame({"source": list("aaaa"), "target": list("dddb"), "amount": [5, 7, 7, 9]})

    def counts(**change):
        report = graph.update(**change)
        relationships = (report.relationships_created, report.relationships_deleted)
        return report.added, report.removed, *relationships, report.nodes_created, report.rows_not_stored

    assert counts(add=transfers) == (1, 0, 3, 0, 1, 1)
    assert counts(add=transfers) == (0, 0, 0, 0, 0, 4)
    assert counts(add=[("a", "d"), ("a", "b")]) == (0, 0, 0, 0, 0, 2)
    assert counts(add=transfers, repeats="keep") == (0, 0, 4, 0, 0, 0)
    to_d = "MATCH (:Thing {id: 'a'})-[r]->(:Thing {id: 'd'}) RETURN r.amount, r.truss ORDER BY r.amount"
    assert rows(db, to_d) == [(amount, [0]) for amount in (5, 5, 7, 7, 7)]
    assert counts(remove=[("a", "d")]) == (0, 1, 0, 5, 0, 0)
    assert not graph.status(verify=True).stale


def test_a_change_that_verifying_found_is_remembered(db, things, server):
    graph = things.built(clique("abcd") | {("d", "e")})
    assert not graph.truss("a").stale
    things.unlink([("d", "e")])
    things.link([("a", "e")])
    unknowing = graph.update(add=[("b", "f")])
    assert (unknowing.stale, unknowing.verified) == (False, False)
    assert graph.status(verify=True).stale
    with connect(server) as other, pytest.warns(StaleIndexWarning):
        assert [same.truss("a").stale for same in (graph, other.graph("things"))] == [True, True]
    assert rows(db, graph.cypher("status"))[0][0] is True
    knowing = graph.update(add=[("b", "g")])
    assert (knowing.stale, knowing.verified) == (False, True)
    assert_index_of(graph, clique("abcd") | {("a", "e"), ("b", "f"), ("b", "g")})


@pytest.mark.parametrize("change", [{"add": [("d", "e")]}, {"remove": [("a", "e")]}])
def test_an_update_that_meets_an_unseen_change_reads_the_graph(db, things, change):
    graph = things.built(clique("abcd") | {("d", "e")})
    things.unlink([("d", "e")])
    things.link([("a", "e")])
    assert graph.update(**change, threads=1, memory="1G").verified
    assert_index_of(graph, set(raw_pairs(db, "Thing")))
    assert not graph.status().stale


def test_one_arc_on_the_command_line(db, things, command):
    things.built(clique([1, 2, 3]))
    printed = command(
        "update", "things", "--add-arc", 1, "x y", "--remove-arc", 2, 3, "--memory", "1G"
    ).stdout
    assert "created 1 relationship, created 1 node, deleted 1 relationship." in printed
    assert set(things.staircases()) == clique([1, 2, 3]) - {(2, 3)} | {(1, "x y")}


def test_a_new_process_updates_in_place_after_patches_have_kept_other_superedges(db, things):
    # The arcs at (0, 0) first meet the dense part in one clique, and after the change in the other.
    arcs = clique(range(5)) | clique(range(4, 8)) | {(1, 20), (6, 21), (0, 22), (0, 23)}
    arcs |= {(0, leaf) for leaf in range(30, 33)} | {(6, leaf) for leaf in range(40, 50)}
    graph, differed = things.built(arcs), False
    for arc in sorted(arc for arc in arcs if arc[0] == 6 and arc[1] > 20):
        assert graph.update(remove=[arc]).method == "incremental"
        arcs.remove(arc)
        index = find_index(db._connection.read, graph.name)
        differed |= lay_out(*read_contents(db._connection.read, index)[1:])[0].digest != index.layout
    assert differed
    db._cache.forget()
    assert graph.update(add=[(20, 22)], remove=[(2, 3)]).method == "incremental"
    assert_index_of(graph, arcs - {(2, 3)} | {(20, 22)})
    assert_no_debris(db, graph)
