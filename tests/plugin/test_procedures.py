"""The procedures, against the graph in memory and the library's statements."""

import neo4j
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from neo4j.exceptions import ClientError

import condtruss
from condtruss.database.schema import FIRST_FORMAT, FORMAT
from condtruss.queries.cypher_library import LIBRARY
from tests import models, naive
from tests.databases import contents, one, rows, wipe
from tests.graphs import as_frame, clique, clustered, digraphs
from tests.queries.unseen_changes import CHANGES, TWO_CYCLES, WITHOUT_CHECKSUMS

OF_VERTICES = ("vertices", "arcs", "size", "subgraph", "levels")
OF_THE_GRAPH = ("groups", "scores", "status")
CHAIN = {arc for first in range(0, 40, 2) for arc in clique(range(first, first + 3))}


def call(db, name, *arguments):
    """The rows of a procedure, from a session that may only read."""
    values = {f"p{place}": value for place, value in enumerate(arguments)}
    statement = f"CALL condtruss.{name}({', '.join(f'${each}' for each in values)})"
    return db.driver.execute_query(statement, values, routing_=neo4j.RoutingControl.READ).records


def community(db, vertices, graph="things", **options):
    [row] = call(db, "community", graph, vertices, options)
    return row


def found(row):
    return {*map(tuple, row["arcs"])}, row["query_distance"]


def unordered(records):
    return sorted(repr(tuple(record)) for record in records)


def assert_pythons_answers(db, wanted, query, kc, kf):
    answer, row = wanted.community(query, kc, kf), community(db, query, kc=kc, kf=kf)
    assert row["arcs"] == answer.edges.to_numpy().tolist()
    assert row["vertices"] == answer.vertices == [node["id"] for node in row["nodes"]]
    assert sorted([r.start_node["id"], r.end_node["id"]] for r in row["relationships"]) == row["arcs"]
    assert (row["kc"], row["kf"], row["query_distance"]) == (answer.kc, answer.kf, answer.query_distance)
    assert (row["stale"], row["reason"]) == (False, answer.reason)
    for match in ("all", "any"):
        truss, asked = (
            wanted.truss(query, kc, kf, match=match),
            ("things", query, {"kc": kc, "kf": kf, "match": match}),
        )
        assert sorted(map(list, call(db, "arcs", *asked))) == truss.edges.to_numpy().tolist()
        assert sorted(vertex for (vertex,) in call(db, "vertices", *asked)) == truss.vertices


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.* no (cycle )?triangle")  # as random graphs may have
@settings(max_examples=15, suppress_health_check=list(HealthCheck))
@given(arcs=digraphs.filter(bool), rng=st.randoms(use_true_random=False))
def test_the_answers_are_those_of_the_graph_in_memory(db, things, arcs, rng):
    wipe(db)
    graph, wanted = things.built(arcs), condtruss.build(as_frame(arcs))
    trusses = naive.trusses(arcs)
    for step in ("built", "updated", "as an earlier release left it"):
        if step == "updated":
            graph.update(add=[(0, 99), (99, 1)])
            wanted.update(add=[(0, 99), (99, 1)])
        elif step != "built":
            rows(db, WITHOUT_CHECKSUMS)
        for level in [*rng.choices(list(trusses), k=4), (None, None), (None, 1)]:
            among = sorted(naive.vertices(trusses.get(level, arcs) if rng.random() < 0.8 else arcs))
            assert_pythons_answers(db, wanted, rng.choices(among, k=rng.randint(1, 3)), *level)


@pytest.mark.parametrize("make", models.MODELS)
@pytest.mark.slow
def test_every_kind_of_graph(db, make):
    options, arcs = make(db)
    graph = db.attach("g", **options)
    graph.build()
    vertex = max(
        sorted(naive.vertices(arcs), key=str), key=lambda v: len(naive.maximal_truss(arcs, [v], 0, 1))
    )
    graph.truss(vertex, 0, 1).save("links that are no arcs")
    for each in naive.vertices(arcs):
        row = community(db, [each], "g", kf=1)
        assert (found(row), row["stale"]) == (naive.community(arcs, [each], 0, 1), False)
        assert row["vertices"] == sorted(naive.vertices(found(row)[0]), key=naive.key_order)

    row = community(db, vertex, "g", kf=1)
    by_node = """MATCH (n) WHERE elementId(n) = $id
                 CALL condtruss.community('g', [n], {kf: 1}) YIELD arcs RETURN arcs"""
    assert one(db, by_node, id=row["nodes"][row["vertices"].index(vertex)].element_id) == row["arcs"]
    drawn = [behind for _, behind, *_ in rows(db, graph.cypher("community_subgraph", vertex, 0, 1))]
    drawn = [part for behind in drawn for part in (behind if isinstance(behind, list) else [behind])]
    assert relationship_ids(row["relationships"]) == relationship_ids(drawn)
    assert unordered(call(db, "subgraph", "g", vertex, {"kf": 1})) == unordered(
        rows(db, graph.cypher("subgraph", vertex, 0, 1))
    )
    assert unordered(call(db, "status", "g")) == unordered(rows(db, graph.cypher("status")))


def relationship_ids(items):
    return {r.element_id for item in items for r in getattr(item, "relationships", [item])}


@pytest.mark.slow
def test_the_others_give_the_rows_and_columns_of_the_library(db, things):
    graph = things.built(clustered(3) | clique(range(4)))
    for name in OF_VERTICES + OF_THE_GRAPH:
        records = call(db, name, "things", *[[3]] * (name in OF_VERTICES))
        assert records[0].keys() == LIBRARY[name].split(", ")
        assert unordered(records) == unordered(rows(db, graph.cypher(name, 3), kc=None, kf=None))
    listed = call(db, "groups", "things", {"kf": 1.0, "min_size": 3, "limit": 1.0})
    assert [*map(tuple, listed)] == rows(db, graph.cypher("groups", None, 0, 1, min_size=3, limit=1)) != []


def test_each_is_described_with_an_example_that_runs(db):
    db.load(as_frame(clique(["ann", "bob", "cy"])), "mail", build=True)
    listed = rows(db, "SHOW PROCEDURES YIELD name, mode, description WHERE name STARTS WITH 'condtruss.'")
    assert {name for name, *_ in listed} == {
        f"condtruss.{name}" for name in ("community", *OF_VERTICES, *OF_THE_GRAPH)
    }
    for name, mode, description in listed:
        example = description.split("\nExample: ")[1]
        assert (mode, example.startswith(f"CALL {name}(")) == ("READ", True)
        assert rows(db, example)


def test_a_vertex_is_a_node_or_any_spelling_of_its_key(db, things):
    keys = [7, "8", "007", "\uffff", "\U0001f600"]
    things.link([(7, 7), (7, "8")])
    things.built(clique(keys))
    for vertices in (7, [7.0], ["7", 7], [8, "8", 8.0], "007"):
        row = community(db, vertices)
        assert (row["vertices"], row["kc"], row["kf"]) == (sorted(keys, key=naive.key_order), 3, 3)
        assert (len(row["arcs"]), len(row["relationships"])) == (20, 21)
    each = "MATCH (n:Thing) CALL condtruss.community('things', n, null) YIELD nodes RETURN n IN nodes"
    assert rows(db, each) == [(True,)] * 5


@pytest.mark.parametrize("source", ["the raw graph", "the index"])
def test_long_distances_and_radii_beyond_them(db, things, source):
    # The shortcuts are in no triangle, so the search starts at a radius of 1 and must widen and bisect.
    arcs = CHAIN | {(0, 40), (0, 13), (0, 22)}
    things.built(arcs)
    if source == "the index":
        rows(db, WITHOUT_CHECKSUMS)
    for query in ([0, 40], [13, 0], [0, 22], [5, 9, 30]):
        assert found(community(db, query, kc=1, kf=1)) == naive.community(arcs, query, 1, 1)


def test_a_ball_with_too_many_relationships_is_searched_in_the_index(db, things):
    # Vertex 0 neighbours all of a clique that has more relationships than a search may read.
    arcs = clique(range(3)) | clique(range(10, 90)) | {(0, far) for far in range(10, 90)}
    things.built(arcs)
    row = community(db, 0, kc=1, kf=1)
    assert (found(row), row["stale"]) == ((clique(range(3)), 1), False)


@pytest.mark.parametrize(
    "way",
    [
        "-[:HAS_MEMBERS $row]->",
        "-[:SUPEREDGE $row]->(:Supernode)-[:HAS_MEMBERS {from_kc: 0, since: 0, until: 99}]->",
    ],
    ids=["block", "superedge"],
)
def test_a_search_in_the_index_reads_only_the_live_revision(db, things, way):
    arcs = clique(range(4)) - {(0, 3)}
    now = things.built(arcs).status().revision
    rows(db, WITHOUT_CHECKSUMS)
    numbers = dict(rows(db, "MATCH (v:TrussVertex) RETURN v.key, v.number"))
    add_block = f"""MATCH (:TrussVertex {{key: 0}})-[:ENTERS]->(s) WITH s LIMIT 1
                    CREATE (s){way}(:MemberBlock {{width: 1, ends: $ends}})"""
    for since, until, seen in [(0, now, set()), (now + 1, 99, set()), (now, now + 1, {(0, 3)})]:
        row = {"kc": 0, "kf": 0, "from_kc": 0, "since": since, "until": until}
        rows(db, add_block, row=row, ends=bytes([numbers[0], numbers[3]]))
        assert found(community(db, 1, kc=0, kf=0)) == (arcs | seen, 1)


@pytest.mark.parametrize("reverse", [set(), {("x", "d"), ("q", "p")}], ids=["directed", "undirected"])
def test_an_empty_community_is_one_row_with_pythons_reason(db, things, reverse):
    graph = things.built(clique("abcd") | clique("xyz") | {("d", "x"), ("p", "q")} | reverse)
    rows(db, "CREATE (:Thing {id: 'alone'})")
    for query, level in (
        (["alone"], {}),
        (["a", "x"], {"kc": 1}),
        (["a", "p"], {}),
        (list("abcdx"), {"kf": 9}),
    ):
        row, answer = community(db, query, **level), graph.community(query, **level)
        assert list(row.values()) == [[], [], [], [], answer.kc, answer.kf, None, False, answer.reason]


def test_an_error_names_the_nearest_right_name(db, things):
    things.link(clique(["ann", "bob", "cy"]))
    graph = things.attach()
    assert call(db, "status", "things") == []
    with pytest.raises(ClientError, match="'things' has no index yet: build it"):
        community(db, "ann")
    graph.build()
    for arguments, message in {
        ("community", "Thing", "ann"): "no graph 'Thing'; did you mean 'things'",
        ("status", "other"): r"no graph 'other'\. The graphs are \['things'\]",
        ("scores", None): "no graph null",
        ("size", "things", "Anne"): "no vertex 'Anne'; did you mean 'ann'",
        ("levels", "things", 12345): r"no vertex 12345\.",
        ("community", "things", 7.5): "a node, an integer or text, not 7.5",
        ("community", "things", None): "a node, an integer or text, not null",
        ("community", "things", ()): "at least one query vertex",
    }.items():
        with pytest.raises(ClientError, match=message):
            call(db, *arguments)
    for options, message in (
        ({"KC": 1}, "no option 'KC'; did you mean 'kc'"),
        ({"kc": 1.5}, "kc must be a whole number, 0 or more, not 1.5"),
        ({"kf": -1}, "kf must be a whole number"),
        ({"kf": "1"}, "kf must be a whole number"),
        ({"match": "some"}, "match must be 'all' or 'any', not 'some'"),
    ):
        with pytest.raises(ClientError, match=message):
            call(db, "arcs", "things", "ann", options)
    with pytest.raises(ClientError, match="is not in the graph 'things'"):
        rows(db, "MATCH (n:TrussIndex) CALL condtruss.community('things', [n]) YIELD arcs RETURN arcs")


@pytest.mark.parametrize(("label", "newest"), [("TrussGraph", FORMAT), ("TrussIndex", FIRST_FORMAT)])
def test_a_newer_format_is_refused(db, things, label, newest):
    things.built(clique("abc"))
    rows(db, f"MATCH (n:{label}) SET n.format = $format", format=newest)
    assert community(db, "a")["arcs"]
    rows(db, f"MATCH (n:{label}) SET n.format = n.format + 1")
    for arguments in (("community", "things", "a"), ("groups", "things"), ("status", "things")):
        with pytest.raises(ClientError, match=f"format {newest + 1}, newer than"):
            call(db, *arguments)


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_after_a_change_that_keeps_the_counts_it_gives_the_indexs_answer_as_stale(db, things, change):
    things.built(TWO_CYCLES)
    rows(db, "CREATE (:Thing {id: 'without arcs'})")
    assert community(db, 0, kc=1)["stale"] is False
    rows(db, change)
    row = community(db, 0, kc=1)
    assert (found(row), row["stale"]) == (naive.community(TWO_CYCLES, [0], 1, 0), True)


def test_it_runs_in_the_callers_transaction(db, things):
    things.built(clique("abc"))
    ask = """CALL condtruss.community('things', 'a') YIELD stale, nodes, arcs
             RETURN stale, size(nodes), size(arcs)"""
    with db.driver.session() as session, session.begin_transaction() as transaction:
        transaction.run("MATCH (n:Thing {id: 'b'}) DETACH DELETE n")
        assert transaction.run(ask).values() == [[True, 2, 6]]
        transaction.rollback()
    assert rows(db, ask) == [(False, 3, 6)]


def test_a_stored_pattern_or_name_can_do_no_more_than_match(db):
    db.attach("g", **models.co_actors(db).options).build()
    cast = "(source)-[:PLAYS_IN]->(a)<-[:PLAYS_IN]-(target)"
    hidden = "WHERE size([x IN [1] | COUNT {{ {} RETURN 1 AS one }}]) > 0".format
    additions = (
        "SET source.seen = true",
        "CALL db.labels() YIELD label",
        "LOAD CSV FROM 'file:///none.csv' AS line",
        "WITH source, target",
        "RETURN source AS far } CREATE (:Sly) WITH 1 AS x CALL () { MATCH (source), (target)",
        "} AND EXISTS { (source)",
        "WHERE source.no = '\\u0027 OR true OR \\u0027'",
        hidden("CALL db.labels() YIELD label"),
        hidden("call/**/`db`\u00a0.labels() YIELD label"),
        hidden("\\u0043ALL db.labels() YIELD label"),
        hidden("LOAD\u2007CSV FROM 'file:///none.csv' AS line"),
        hidden("$value YIELD label"),
        hidden("$comment db.labels() YIELD label"),
        "WHERE $missing",
    )
    values = (
        '{"value": "CALL db.labels()", "comment": "CALL /**/", "text": "\'caf\\u00e9 \\\\\' CALL x.y()\'"}'
    )
    changes = [{"pattern": f"{cast} {addition}", "parameters": values} for addition in additions]
    for change in [*changes, {"pattern": cast, "label": "Actor`) DETACH DELETE n //"}]:
        rows(db, "MATCH (graph:TrussGraph) SET graph += $change", change=change)
        before = contents(db)
        for name in ("community", "subgraph"):
            with pytest.raises(ClientError, match=r"stored pattern is refused|may hold no backtick"):
                rows(db, f"CALL condtruss.{name}('g', 1)")
        assert contents(db) == before

    harmless = (
        f"{cast.replace('(a)', '(call)')} WHERE call IN [call] AND $text = 'café \\' CALL x.y()' // LOAD CSV"
    )
    rows(
        db, "MATCH (graph:TrussGraph) SET graph.label = 'Actor', graph.pattern = $harmless", harmless=harmless
    )
    assert community(db, 1, "g")["stale"] is False


def test_the_command_writes_the_jar_without_a_database(command, tmp_path, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", "not an address")
    ended = command("plugin", "--output", tmp_path / "plugins")
    assert (ended.returncode, "Restart Neo4j" in ended.stdout) == (0, True)
    [jar] = (tmp_path / "plugins").iterdir()
    assert (jar.name, b"condtruss/Procedures.class" in jar.read_bytes()) == ("condtruss.jar", True)
    refused = command("plugin", "--output", jar)
    assert (refused.returncode, "Cannot write" in refused.stderr) == (1, True)
