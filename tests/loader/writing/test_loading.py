"""Graphs into a real database."""

import datetime

import networkx as nx
import pandas as pd
import pytest

import condtruss
from condtruss import CondTrussError
from condtruss.database import batches
from condtruss.database.raw.ids import MAX_ID_BYTES
from condtruss.database.writer import Writer
from condtruss.graphs import open_database
from condtruss.index.lifecycle import planner
from condtruss.loader.writing import offline_import
from tests.databases import assert_index_of, assert_no_debris, census, everything, one, raw_pairs, rows
from tests.graphs import as_frame, clique, pairs_of

OLD, NEW = clique("abc"), clique("bcde")


def test_counts_in_small_batches_equal_cyphers(db, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_ROWS", 3)
    arcs = clique([1, 2, 3]) | {(3, 4)}
    graph = db.load(as_frame(arcs), "Web Page")
    report, state = graph.build(), graph.status()
    assert raw_pairs(db, "Web Page") == sorted(arcs)
    assert (state.nodes, state.relationships, report.vertices, report.arcs) == (4, 7, 4, 7)
    assert (
        (census(db)["Supernode"], census(db)["SUPEREDGE"]) == (report.supernodes, report.superedges) == (2, 1)
    )
    assert rows(db, "SHOW CONSTRAINTS YIELD labelsOrTypes AS l WHERE l[0] = 'Web Page' RETURN count(*)") == [
        (1,)
    ]


def test_loops_properties_and_lone_vertices_are_kept(db, tmp_path):
    (tmp_path / "loops.csv").write_text("from,to,weight,note\na,b,1,\nb,a,2,x\na,a,,\nb,b,4,y\na,b,1,\n")
    graph = db.load(tmp_path / "loops.csv")
    assert "kept 2 self-loops and merged 1 repeated row" in graph.load_report[-1]
    stored = rows(db, "MATCH (a:loops)-[r]->(b) RETURN a.id + b.id AS arc, properties(r) ORDER BY arc")
    assert dict(stored) == {
        "aa": {},
        "ab": {"weight": 1},
        "ba": {"weight": 2, "note": "x"},
        "bb": {"weight": 4, "note": "y"},
    }
    with pytest.warns(UserWarning, match="no triangle"):
        assert graph.build().kf_max == 0

    drawn = nx.DiGraph([(1, 2, {"at": datetime.datetime(2020, 1, 2), "big": 2**62 + 1}), (2, 1)])
    drawn.add_node(3, colour="red")
    db.load(drawn, "drawn")
    assert one(db, "MATCH (n:drawn {id: 3}) RETURN n.colour") == "red"
    assert rows(db, "MATCH (:drawn {id: 1})-[r]->() RETURN r.at.year, r.big") == [(2020, 2**62 + 1)]
    assert db.graphs() == ["drawn", "loops"]


@pytest.mark.slow
def test_replace_and_append(db):
    graph = db.load(as_frame(OLD), "g")
    graph.build()
    graph.truss("a").save("kept")
    with pytest.raises(CondTrussError, match="exists already"):
        db.load(as_frame(NEW), "g")
    db.load(as_frame(NEW), "g", append=True)
    assert raw_pairs(db, "g") == sorted(OLD | NEW)
    db.load(as_frame({("a", "b")}).assign(weight=2), "g", append=True)
    assert raw_pairs(db, "g") == sorted([*OLD | NEW, ("a", "b")])

    db.load(as_frame(clique("bcz")), "g", replace=True)
    assert raw_pairs(db, "g") == sorted(clique("bcz"))
    assert graph.status().stale  # although every count is as it was at the build
    assert sorted(rows(db, "MATCH (:TrussAnswer)-[:INCLUDES]->(n:g) RETURN n.id")) == [("b",), ("c",)]
    graph.refresh()
    assert pairs_of(graph.truss("z").edges) == clique("bcz")

    graph.drop()
    assert census(db) == {"g": 3, "LINKS_TO": 6, "TrussGraph": 1}
    graph.drop(data=True)
    assert not census(db)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*no (cycle )?triangle")
def test_appended_ids_meet_the_stored_ones_whatever_their_type(db):
    db.load(as_frame({(1, 2)}), "g")
    db.load(as_frame({("2", "x"), ("x", "3")}), "g", append=True)
    assert set(rows(db, "MATCH (a:g)-->(b) RETURN a.id, b.id")) == {(1, 2), (2, "x"), ("x", 3)}


@pytest.mark.parametrize("mode", ["replace", "append"])
@pytest.mark.slow
def test_a_load_that_is_interrupted_or_unreadable_changes_nothing(db, monkeypatch, tmp_path, mode):
    db.load(as_frame(OLD), "g")
    before, run = everything(db), Writer.run
    (tmp_path / "bad.csv").write_text("a,b\nb,\nc,a\n")
    with pytest.raises(CondTrussError, match="line 2"):
        db.load(tmp_path / "bad.csv", "g", **{mode: True})

    def interrupted(writer, statement, **parameters):
        result = run(writer, statement, **parameters)
        if "targets" in parameters:
            raise KeyboardInterrupt
        return result

    monkeypatch.setattr(batches, "BATCH_ROWS", 3)  # so that it stops among the edges
    monkeypatch.setattr(batches, "WHOLE_ROWS", 3)
    monkeypatch.setattr(Writer, "run", interrupted)
    with pytest.raises(KeyboardInterrupt):
        db.load(as_frame(NEW), "g", **{mode: True})
    assert everything(db) == before


@pytest.mark.parametrize(
    "name", ["a`b", "a\\u0060) DETACH DELETE n //", "", "Supernode", "line\nbreak", 7, "Thing"]
)
def test_names_that_are_unsafe_or_taken_are_refused(db, things, name):
    things.link(OLD)
    before = everything(db)
    with pytest.raises(CondTrussError):
        db.load(as_frame(NEW), name, replace=True)
    assert everything(db) == before


def test_an_attached_graph_is_never_loaded_over_or_deleted(db, things):
    graph = things.built(OLD)
    with pytest.raises(CondTrussError, match="attached"):
        db.load(as_frame(NEW), "things", replace=True)
    with pytest.raises(CondTrussError, match="attached"):
        graph.drop(data=True)
    assert pairs_of(graph.truss("a").edges) == OLD == set(raw_pairs(db, "Thing"))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*no (cycle )?triangle")
def test_the_longest_id_fits_every_index_and_a_longer_one_is_refused(db):
    longest = "é" * (MAX_ID_BYTES // 2)
    graph = db.load(as_frame({(longest, "a")}), "g")
    graph.build()
    assert graph.truss(longest).vertices == ["a", longest]
    for step in (lambda: graph.update(add=[(longest + "x", "a")]), lambda: graph.truss("x" * 9000)):
        with pytest.raises(CondTrussError, match=r"limit is 8,000|has no vertex"):
            step()


@pytest.mark.slow
def test_a_graph_without_arcs_builds_and_grows(db):
    graph = db.load(as_frame(set()), "g")
    with pytest.warns(UserWarning, match="has no arcs"):
        assert (graph.build().arcs, len(graph.skylines())) == (0, 0)
    graph.update(add=sorted(OLD))
    assert pairs_of(graph.truss("a").edges) == OLD
    graph.update(remove=sorted(OLD))
    assert (graph.status().nodes, len(graph.skylines())) == (0, 0)


@pytest.mark.slow
@pytest.mark.newest_server_only
def test_the_offline_importer_stores_what_transactions_would(local_server, monkeypatch):
    server = local_server()
    server.start()
    monkeypatch.setenv("CONDTRUSS_HOME", str(server.home))
    monkeypatch.setattr(offline_import, "LEAST_EDGES", 1)
    edges = as_frame(clique(["007", "a, b", "Zoë"])).assign(
        weight=[0.1, None, 1e300, 3, 4, 5],
        count=pd.array([2**62 + 1, None, 1, 2, 3, 4], "Int64"),
        flag=[True, False] * 3,
        note=["x;y", None, "true", "1", "#", "it's"],
    )
    with condtruss.connect() as db:
        imported, sent = db.load(edges, "imported"), db.load(edges, "sent")
        assert imported.load_report[-1] == "Loaded by the offline importer."
        assert sent.load_report[-1].startswith("Loaded by transactions")
        statement = (
            "MATCH (a:%s)-[r]->(b) RETURN properties(a), type(r), properties(r), b.id ORDER BY a.id, b.id"
        )
        assert rows(db, statement % "imported") == rows(db, statement % "sent")
        assert imported.build().arcs == sent.build().arcs == 6
        assert not imported.status().stale
        assert (
            one(db, "SHOW CONSTRAINTS YIELD labelsOrTypes AS l WHERE l = ['imported'] RETURN count(*)") == 1
        )
        assert census(db)["TrussWriter"] == 0


@pytest.mark.slow
@pytest.mark.newest_server_only
def test_the_offline_importer_goes_before_the_first_start_and_the_index_follows(
    local_server, monkeypatch, capsys
):
    monkeypatch.setenv("CONDTRUSS_HOME", str(local_server().home))
    monkeypatch.setattr(offline_import, "LEAST_EDGES", 1)
    monkeypatch.setattr(planner, "read_settled", None)  # the index comes from the edges in memory
    arcs = clique(range(5)) | clique(range(4, 8))
    with open_database(None, database=None) as db:  # as on the command line
        graph = db.load(as_frame(arcs | {(9, 9)}), "g", build=True)
        notes = capsys.readouterr().err
        assert notes.index("offline importer.") < notes.index("Started a local Neo4j")
        assert graph.load_report[-1] == "Loaded by the offline importer."
        assert not graph.status(verify=True).stale
        assert_index_of(graph, arcs)
        assert_no_debris(db, graph)


@pytest.mark.parametrize("is_disturbed", [False, True])
def test_a_load_that_builds_reads_nothing_back_unless_the_graph_has_changed(db, monkeypatch, is_disturbed):
    db.load(as_frame(OLD), "g", build=True)
    reads, read, maintain = [], planner.read_settled, planner.maintain

    def disturbed(*arguments):
        rows(db, "MATCH (b:g {id: 'b'}) CREATE (b)-[:LINKS_TO]->(:g {id: 'z'})")
        return maintain(*arguments)

    monkeypatch.setattr(planner, "read_settled", lambda *arguments: reads.append(1) or read(*arguments))
    monkeypatch.setattr(planner, "maintain", disturbed if is_disturbed else maintain)
    graph = db.load(as_frame(NEW), "g", replace=True, build=True)
    assert len(reads) == is_disturbed
    assert pairs_of(graph.skylines()) == NEW | ({("b", "z")} if is_disturbed else set())
    assert not graph.status(verify=True).stale
