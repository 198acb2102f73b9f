"""Graphs that users made themselves, and keep changing in Cypher."""

import py2neo
import pytest

import condtruss
from condtruss import CondTrussError
from condtruss.database.schema import FORMAT
from condtruss.index.lifecycle import staleness
from tests import naive
from tests.databases import assert_index_of, everything, one, rows, staircase
from tests.graphs import clique, clustered, pairs_of

ARCS = clustered(11, vertices=14, groups=3)


def staircases_of(arcs):
    return {arc: staircase(skyline) for arc, skyline in naive.skylines(arcs).items()}


def test_building_touches_nothing_of_the_users_and_dropping_leaves_no_trace(db, things):
    things.link(ARCS)
    rows(db, "CREATE (:Other)-[:TO {truss: 'mine'}]->(:Other)")
    before = everything(db)
    graph = things.attach()
    graph.build()
    assert [row for row in everything(db) if row in before] == before
    assert one(db, "MATCH (:Thing)--(n) WHERE NOT n:Thing RETURN count(*)") == 0
    graph.write_skylines()
    graph.truss(min(ARCS)[0]).save("answer")
    graph.drop()
    assert everything(db) == before


def test_several_types_count_and_other_types_and_labels_do_not(db, things):
    things.link({(1, 2), (2, 3)})
    rows(
        db,
        """MATCH (a:Thing {id: 1}), (b:Thing {id: 2}), (c:Thing {id: 3})
           CREATE (c)-[:ALSO]->(a), (a)-[:ALSO]->(b), (b)-[:NOT_THIS]->(a),
                  (a)-[:TO]->(:Other {id: 4})-[:TO]->(b)""",
    )
    graph = db.attach("things", label="Thing", type=["TO", "ALSO"], key="id")
    graph.build()
    graph.write_skylines()
    assert_index_of(graph, {(1, 2), (2, 3), (3, 1)})
    assert len(graph.truss(1, 1, 0, via="skyline").edges) == 3
    assert rows(db, "MATCH ()-[r]->() WHERE r.truss IS NOT NULL RETURN r.truss, count(*)") == [([0, 0], 4)]


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ("(:Thing {name: 'x'}), (:Thing)", r"2 have none \(such as"),
        ("(:Thing {id: 1}), (:Thing {id: '2'})", r"4 share theirs \(such as '[12]'\)"),
        ("(:Thing {id: [9]}), (:Thing {id: 1.0})", "2 have another type"),
    ],
)
def test_bad_keys_are_counted_with_an_example(db, things, nodes, message):
    graph = things.built(clique([1, 2, 3]))
    rows(db, f"CREATE {nodes}")
    for step in (graph.build, lambda: db.attach("again", label="Thing", type="TO", key="id")):
        with pytest.raises(CondTrussError, match=message):
            step()
    assert (graph.status().arcs, db.graphs()) == (6, ["things"])


def test_attaching_checks_its_names(db, things):
    things.built(ARCS)
    for options, message in [
        ({"name": "x", "label": "Thimg"}, "did you mean 'Thing'"),
        ({"name": "x", "type": "TOO"}, "did you mean 'TO'"),
        ({"name": "x", "key": "id`}) DELETE n //"}, "backtick"),
        ({"name": "things", "key": "name"}, "is taken"),
    ]:
        with pytest.raises(CondTrussError, match=message):
            db.attach(**{"label": "Thing", "type": "TO", "key": "id", **options})
    assert things.attach().status().built


@pytest.mark.parametrize("catch_up", ["build", "refresh"])
def test_staircases_follow_the_graph_and_no_old_value_survives(db, things, catch_up):
    graph = things.built(clique(range(5)))
    graph.write_skylines()
    things.unlink({(0, 1), (2, 3)})
    things.link([(0, 9), (1, 2), (2, 3), (3, 3)])
    rows(db, "MATCH (n:Thing {id: 4}) REMOVE n:Thing")
    getattr(graph, catch_up)()
    arcs = clique(range(4)) - {(0, 1)} | {(0, 9)}
    assert things.staircases() == staircases_of(arcs) | {(3, 3): None}
    assert one(db, "MATCH ()-[r:TO]->() WHERE r.truss IS NOT NULL RETURN count(*)") == len(arcs) + 1
    assert one(db, "MATCH (:Thing {id: 1})-[r]->(:Thing {id: 2}) RETURN count(DISTINCT r.truss)") == 1


def test_staircases_never_overwrite_a_property_in_use(db, things):
    graph = things.built(ARCS)
    rows(db, "MATCH ()-[r:TO]->() WITH r LIMIT 1 SET r.truss = 'steel'")
    with pytest.raises(CondTrussError, match="in use"):
        graph.write_skylines()
    graph.write_skylines(property="steps")
    vertex = min(ARCS)[0]
    assert graph.truss(vertex, via="skyline").edges.equals(graph.truss(vertex).edges)
    assert one(db, "MATCH ()-[r:TO]->() RETURN collect(r.truss)") == ["steel"]


def test_counts_warn_and_the_fingerprint_misses_nothing(db, things):
    graph = things.built(clique("abcd") | {("d", "e")})
    before = everything(db)
    assert graph.refresh().method == "unchanged"
    assert everything(db) == before

    things.link([("a", "e")])
    with pytest.warns(condtruss.StaleIndexWarning, match="refresh") as warned:
        assert graph.truss("a").stale
    assert warned[0].filename == __file__
    things.unlink([("d", "e")])
    assert (graph.status().stale, graph.status(verify=True).stale) == (False, True)
    report = graph.refresh()
    assert (report.method, report.added, report.removed) == ("incremental", 1, 1)
    assert not graph.status(verify=True).stale

    rows(db, "MATCH (n:Thing {id: 'e'}) SET n.id = 'f'")
    assert graph.status(verify=True).stale
    graph.refresh()
    assert_index_of(graph, clique("abcd") | {("a", "f")})


@pytest.mark.parametrize("changes", [1, 99])
def test_a_graph_that_changes_while_it_is_read_is_read_again_or_called_stale(things, monkeypatch, changes):
    things.link(clique(range(4)) | {(0, 10), (20, 30)} | {(20, leaf) for leaf in range(11, 16)})
    graph, read, done = things.attach(), staleness.read_relationships, []

    def read_then_change(*arguments):
        result = read(*arguments)
        if len(done) < changes:  # the counts stay as they were
            things.unlink([(0, 10 + len(done))])
            things.link([(0, 11 + len(done))])
            done.append(True)
        return result

    monkeypatch.setattr(staleness, "read_relationships", read_then_change)
    assert graph.build().stale == graph.status().stale == (changes > 1)
    monkeypatch.undo()
    assert graph.status(verify=True).stale == (changes > 1)
    assert not graph.refresh().stale


@pytest.mark.slow
def test_saving_twice_leaves_one_answer_with_the_later_members(db, things):
    graph = things.built(clique("abcd") | {("d", "e")})
    for found in (graph.truss("a", 0, 0), graph.community("a"), graph.community("a")):
        found.save("friends")
    members = (
        "MATCH (a:TrussAnswer {name: 'friends'})-[r:INCLUDES]->(n) RETURN n.id, r.query, a.kf ORDER BY n.id"
    )
    assert rows(db, members) == [("a", True, 2), ("b", False, 2), ("c", False, 2), ("d", False, 2)]
    assert not graph.status(verify=True).stale
    whole = graph.truss("a", 0, 0)
    rows(db, "MATCH (n:Thing {id: 'e'}) DETACH DELETE n")
    with pytest.raises(CondTrussError, match="refresh"):
        whole.save("friends")
    assert len(rows(db, members)) == 4


@pytest.mark.parametrize("label", ["TrussIndex", "TrussGraph"])
def test_a_newer_format_is_refused_and_left_alone(db, things, label):
    graph = things.built(ARCS)
    rows(db, f"MATCH (n:{label}) SET n.format = $newer", newer=FORMAT + 1)
    before = everything(db)
    for step in (lambda: graph.truss(0), graph.status, graph.build, graph.drop):
        with pytest.raises(CondTrussError, match=rf"format {FORMAT + 1}, newer .* upgrade"):
            step()
    assert everything(db) == before


@pytest.mark.slow
def test_py2neo_in_and_out(db, server):
    old_style = py2neo.Graph(server.uri, auth=(server.username, server.password))
    nodes = {name: py2neo.Node("Person", name=name) for name in "abc"}
    subgraph = py2neo.Subgraph(
        relationships=[py2neo.Relationship(nodes[u], "KNOWS", nodes[v]) for u, v in clique("abc")]
    )
    with condtruss.connect(old_style) as other:
        graph = other.load(subgraph, "people")
        graph.build()
        found = graph.truss("a")
        assert pairs_of(found.edges) == clique("abc")
        back = found.to_py2neo()
    assert {(r.start_node["id"], r.end_node["id"]) for r in back.relationships} == clique("abc")
    old_style.merge(back)
    assert old_style.evaluate("MATCH (:people)-[r]->() RETURN count(r)") == 6
    old_style.service.connector.close()
