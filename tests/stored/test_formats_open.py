"""What a release stored opens whole. Each format-N.json is a database as that format's code left it."""

import json
from pathlib import Path

import pytest

from condtruss.database.schema import FORMAT, ensure_schema
from tests import naive
from tests.databases import assert_checksums, assert_index_of, assert_no_debris, raw_pairs, rows, skylines_of
from tests.graphs import clique

DUMPS = sorted(Path(__file__).parent.glob("format-*.json"))


def restore(db, dump):
    ensure_schema(db._connection)
    made = []
    for label, properties in dump["nodes"]:
        if "ends" in properties:
            properties["ends"] = bytes.fromhex(properties["ends"])
        made += rows(
            db, f"CREATE (n:{label}) SET n = $properties RETURN elementId(n)", properties=properties
        )[0]
    for start, name, end, properties in dump["relationships"]:
        statement = f"""MATCH (a), (b) WHERE elementId(a) = $start AND elementId(b) = $end
                        CREATE (a)-[r:{name}]->(b) SET r = $properties"""
        rows(db, statement, start=made[start], end=made[end], properties=properties)


def test_every_format_has_a_dump():
    assert [dump.stem for dump in DUMPS] == [f"format-{number}" for number in range(1, FORMAT + 1)]


@pytest.mark.parametrize("file", DUMPS, ids=lambda file: file.stem)
def test_a_stored_graph_index_answer_and_job_still_work(db, command, file):
    restore(db, json.loads(file.read_text(encoding="utf-8")))
    graph, arcs = db.graph("kept"), set(raw_pairs(db, "kept"))
    assert not graph.status(verify=True).stale
    assert_index_of(graph, arcs)
    assert graph.truss("a", via="skyline").vertices == list("abcd")

    assert command("worker", "--once").returncode == 0
    members = "MATCH (answer:TrussAnswer)-[:INCLUDES]->(n) RETURN answer.name, count(n) ORDER BY answer.name"
    assert rows(db, members) == [("from a job", 4), ("saved", 4)]

    assert graph.update(add=[("e", "a")]).method == "incremental"
    assert_index_of(graph, arcs | {("e", "a")})
    assert_checksums(db, graph, arcs | {("e", "a")})
    assert_no_debris(db, graph)


@pytest.mark.parametrize("write", ["build", "update", "refresh"])
@pytest.mark.parametrize("file", DUMPS, ids=lambda file: file.stem)
def test_a_stored_index_gains_checksums_at_its_next_write(db, file, write):
    restore(db, json.loads(file.read_text(encoding="utf-8")))
    graph, arcs = db.graph("kept"), set(raw_pairs(db, "kept"))
    assert getattr(graph, write)().method == ("rebuild" if write == "build" else "unchanged")
    assert_checksums(db, graph, arcs)
    assert_index_of(graph, arcs)
    assert_no_debris(db, graph)
    assert not graph.status(verify=True).stale


def test_the_graphs_of_format_2_still_work(db):
    restore(db, json.loads(DUMPS[1].read_text(encoding="utf-8"))["attached"])
    for name, arcs in (("paid", {("a", 1), (1, "b"), ("b", "a")}), ("known", clique(["a", "b", 1]))):
        graph = db.graph(name)
        assert skylines_of(graph) == naive.skylines(arcs)
        assert graph.refresh().method == "unchanged"
        assert len({(a, b) for a, _, b in rows(db, graph.cypher("subgraph", "a", 0, 0))}) == len(arcs)
