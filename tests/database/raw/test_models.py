"""Graphs that are patterns, undirected, of several labels, or short of a key."""

import datetime
import time

import neo4j
import numpy as np
import pandas as pd
import pytest

from condtruss import InputError, NotFoundError
from condtruss.database.raw import export
from condtruss.database.statements import literal
from condtruss.worker import Worker
from tests import models, naive
from tests.databases import contents, everything, one, rows, skylines_of, staircase
from tests.graphs import clique, pairs_of

TRANSFERS = "(source)-[:SENT]->(t:Tx)-[:TO]->(target)"
ACCOUNTS = {"label": "Account", "key": "iban"}


def key_of(node):
    return next(node[name] for name in ("iban", "no", "uuid", "register", "passport", "sku") if name in node)


@pytest.mark.slow
@pytest.mark.parametrize("make", models.MODELS)
def test_every_question_has_the_answer_of_the_definitions(db, tmp_path, make):
    options, arcs = make(db)
    before, graph = everything(db), db.attach("g", **options)
    graph.build()
    assert skylines_of(graph) == naive.skylines(arcs)
    assert one(db, "MATCH (graph:TrussGraph) RETURN graph.format") == (
        1 if make is models.parts_of_parts else 2
    )

    vertex = max(
        sorted(naive.vertices(arcs), key=str), key=lambda v: len(naive.maximal_truss(arcs, [v], 0, 1))
    )
    truss, (community, distance) = (
        naive.maximal_truss(arcs, [vertex], 0, 1),
        naive.community(arcs, [vertex], 0, 1),
    )
    found = graph.community(vertex, 0, 1)
    assert (pairs_of(graph.truss(vertex, 0, 1).edges), pairs_of(found.edges)) == (truss, community)
    assert set(rows(db, graph.cypher("community", vertex, 0, 1))) == {
        (*arc, distance, None) for arc in community
    }
    for name, expected in (("subgraph", truss), ("community_subgraph", community)):
        drawn = rows(db, graph.cypher(name, vertex, 0, 1))
        assert {(key_of(row[0]), key_of(row[2])) for row in drawn} == expected
        real = drawn[0][1][0] if make is models.co_actors else drawn[0][1]
        assert isinstance(real, neo4j.graph.Path if "pattern" in options else neo4j.graph.Relationship)
    assert pairs_of(found.relationships()) == community
    assert found.nodes()["vertex"].tolist() == found.vertices
    found.to_html(tmp_path / "page.html")

    plain = db.load(pd.DataFrame(sorted(arcs, key=str), columns=["source", "target"]), "plain")
    assert {str(v) for v in graph.related(vertex)["vertex"]} == {
        str(v) for v in plain.related(vertex)["vertex"]
    }
    plain.drop(data=True)

    graph.truss(vertex, 0, 0).save("kept")
    graph.write_scores(0, 1)
    assert one(db, "MATCH (:TrussAnswer)-->(n) RETURN count(n)") == len(naive.hops(arcs, vertex))
    assert one(db, "MATCH (n) RETURN count(n.truss_group)") == len(
        naive.vertices(naive.largest_truss(arcs, 0, 1))
    )
    assert (graph.status().stale, rows(db, graph.cypher("status"))[0][0]) == (False, False)
    assert graph.refresh().method == "unchanged"
    graph.drop()
    assert everything(db) == before


@pytest.mark.slow
@pytest.mark.parametrize("make", [models.one_way_friends, models.owners_and_firms])
def test_updates_and_staircases_where_an_arc_is_a_relationship(db, make):
    options, arcs = make(db)
    graph = db.attach("g", **options)
    graph.build()
    graph.write_skylines()
    vertices, both_ways = sorted(naive.vertices(arcs), key=str), options.get("undirected")
    new = next((u, v) for u in vertices for v in vertices if u != v and not {(u, v), (v, u)} & arcs)
    gone = max(arcs, key=str)
    report = graph.update(add=[new, new[::-1]], remove=[gone])
    arcs = (arcs | {new, new[::-1]}) - {gone, gone[:: -1 if both_ways else 1]}
    assert (report.relationships_created, report.relationships_deleted) == (1 if both_ways else 2, 1)
    assert skylines_of(graph) == (skylines := naive.skylines(arcs))
    assert not graph.status(verify=True).stale
    for a, steps, b in rows(db, "MATCH (a)-[r:KNOWS|OWNS]->(b) RETURN a, r.truss, b"):
        assert steps == (staircase(skylines[key_of(a), key_of(b)]) if len(a) else None)
    assert graph.truss(new[0], 0, 0, via="skyline").edges.equals(graph.truss(new[0], 0, 0).edges)
    if not both_ways:
        with pytest.raises(InputError, match=r"several labels.*'newcomer'"):
            graph.update(add=[(new[0], "newcomer")])


def test_what_a_pattern_cannot_do_is_refused_with_another_way(db):
    graph = db.attach("g", **models.payments(db).options)
    graph.build()
    with pytest.raises(InputError, match="in Cypher, and then refresh"):
        graph.update(add=[("DE1", "DE2")])
    with pytest.raises(InputError, match="write_scores"):
        graph.write_skylines()
    assert graph.status().staircases is None


def test_nodes_without_a_key_are_counted_and_stop_no_refresh(db):
    options, arcs = models.one_way_friends(db)
    with pytest.raises(InputError, match=r'1 has none .*missing_keys="skip"'):
        db.attach("g", **options | {"missing_keys": "error"})
    graph = db.attach("g", **options)
    assert graph.load_report == ["Left out 1 node without a key."]
    known = one(db, "MATCH (n:Resident)-[r]->() WHERE n.no IS NULL RETURN count(r)")
    assert (graph.build().relationships_skipped, graph.status().nodes_skipped) == (known, 1)
    rows(db, "CREATE (:Resident)")
    assert (graph.refresh().nodes_skipped, graph.status().stale) == (2, False)
    assert set(skylines_of(graph)) == arcs


def test_without_any_key_the_error_gives_cypher_that_adds_one(db):
    rows(db, "CREATE (a:Guest {name: 'Kim'})-[:MET]->(b:Guest {name: 'Kim'}), (b)-[:MET]->(a)")
    with pytest.raises(InputError, match="share theirs") as refusal:
        db.attach("g", label="Guest", type="MET", key="name")
    rows(db, str(refusal.value).partition("run: ")[2])
    assert db.attach("g", label="Guest", type="MET", key="truss_key").status().nodes == 2


@pytest.mark.slow
def test_watching_catches_a_changed_amount_and_a_moving_window(db, command):
    now = datetime.datetime.now(datetime.UTC)
    models.pay(db, [(u, v, 500, now) for u, v in clique("abc")])
    recent = TRANSFERS + " WHERE t.amount > 100 AND t.at > datetime() - duration('P1D')"
    graph = db.attach("g", pattern=recent, **ACCOUNTS)
    graph.build()
    rows(db, "MATCH ({iban: 'a'})-->(t)-->({iban: 'b'}) SET t.amount = 5")
    assert (graph.status().stale, "time window" in graph.status().caveat) == (False, True)
    assert command("worker", "--watch", "--once").returncode == 0
    assert set(skylines_of(graph)) == clique("abc") - {("a", "b")}

    worker = Worker(db, lease=30, watch=True)
    rows(db, "MATCH ({iban: 'b'})-->(t)-->({iban: 'a'}) SET t.at = datetime() - duration('PT23H59M57S')")
    deadline = time.monotonic() + 120
    while ("b", "a") in skylines_of(graph):  # with no commit but the worker's own
        assert time.monotonic() < deadline
        worker.run(once=True, interval=0.1)


def test_jobs_attach_with_the_options_but_define_no_pattern(db, command):
    options, arcs = models.one_way_friends(db)
    paid = db.attach("paid", **models.payments(db).options)
    jobs = [
        {"graph": "friends", **options},
        {"graph": "paid"},
        {"graph": "sly", "pattern": TRANSFERS, **ACCOUNTS},
    ]
    rows(db, "UNWIND $jobs AS fields CREATE (job:TrussJob {task: 'build'}) SET job += fields", jobs=jobs)
    command("worker", "--once")
    results = dict(
        rows(db, "MATCH (job:TrussJob) RETURN job.graph, coalesce(job.error, job.warning, job.status)")
    )
    assert (results["friends"], results["paid"], db.graphs()) == ("done", "done", ["friends", "paid"])
    assert "cannot define a pattern" in results["sly"]
    assert (set(skylines_of(db.graph("friends"))), paid.status().built) == (arcs, True)


def test_a_pattern_that_does_more_than_read_is_refused_also_from_the_catalog(db):
    graph = db.attach("g", **models.co_actors(db).options)
    graph.build()
    cast = "(source)-[:PLAYS_IN]->()<-[:PLAYS_IN]-(target)"
    for addition in (
        "SET source.seen = true",
        "DETACH DELETE target",
        "CALL db.labels() YIELD label",
        "WHERE size([x IN [1] | COUNT { CALL db.labels() YIELD label RETURN label }]) > 0",
        "WHERE size([x IN [1] | COUNT { \\u0043ALL db.labels() YIELD label RETURN label }]) > 0",
        "LOAD CSV FROM 'file:///none.csv' AS line",
        "WITH source, target",
        "RETURN source AS far } CREATE (:Sly) WITH 1 AS x CALL () { MATCH (source), (target)",
        "WHERE source.no = '\\u0027 OR true OR \\u0027'",
    ):
        rows(db, "MATCH (graph:TrussGraph) SET graph.pattern = $pattern", pattern=f"{cast} {addition}")
        before = contents(db)
        for step in (
            lambda addition=addition: db.attach("h", label="Actor", key="no", pattern=f"{cast} {addition}"),
            graph.refresh,
            lambda: graph.related(1),
            lambda: graph.cypher("subgraph", 1),
        ):
            with pytest.raises(InputError, match=r"only reads|no other clause|has a mistake|escape"):
                step()
        assert contents(db) == before
    graph.drop()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"pattern": TRANSFERS + "\nWHERE t.amount > $least AND x.y", "parameters": {"least": 10**9}},
            r"line 2, column 29, at 'x.y'.*`x` not defined",
        ),
        ({"pattern": "(source)-[:SENT]>(target)"}, r"line 1, column 17, at '>\(target\)'.*Invalid input"),
        ({"pattern": "(source)-[:SENT]->(target"}, "ends too early"),
        ({"pattern": "(source)-[:SENT]->(end)"}, r"must have the nodes \(source\) and \(target\)"),
        (
            {"pattern": TRANSFERS + " WHERE t.amount > $lest", "parameters": {"least": 1}},
            "did you mean 'least'",
        ),
        ({"pattern": TRANSFERS + " WHERE t.amount > $x", "parameters": {"x": object()}}, "not a value"),
        ({"pattern": TRANSFERS, "type": "SENT"}, "either"),
        ({"type": "SENT", "label": ["Account", "Tx"], "key": {"Account": "iban"}}, "one for each"),
        ({"type": "SENT", "missing_keys": "drop"}, "'error' or 'skip'"),
    ],
)
def test_a_mistake_is_named_with_its_place(db, options, message):
    models.pay(db, [("a", "b", 1, None)])
    with pytest.raises((InputError, NotFoundError), match=message):
        db.attach("g", **ACCOUNTS | options)
    assert db.graphs() == []


def test_parameters_stay_data(db):
    values = [
        "it's \\u0027 `<label>` $kc \n\0 // \\",
        [-1, 2.5e30, True, None, {"a b": "c"}],
        datetime.date(2026, 1, 2),
        datetime.datetime(2026, 1, 2, 3, 4, 5, 6),
        models.NEW_YEAR,
        datetime.timedelta(days=30, seconds=5),
    ]
    assert [one(db, f"RETURN toString({literal(v)} = $v)", v=v) for v in values] == [
        "true",
        None,
        *["true"] * 4,
    ]
    assert (one(db, f"RETURN {literal(values[1])}"), literal(np.array([1, 2]))) == (values[1], "[1, 2]")
    models.pay(db, [(u, v, values[0], None) for u, v in clique("abc")] + [("c", "d", "other", None)])
    graph = db.attach(
        "g", pattern=TRANSFERS + " WHERE t.amount = $x", parameters={"x": values[0]}, **ACCOUNTS
    )
    assert graph.build().arcs == len(rows(db, graph.cypher("subgraph", "a", 0, 0))) == 6


@pytest.mark.slow
def test_a_hub_is_refused_by_name_unless_the_pattern_leaves_it_out(db):
    options, arcs = models.co_actors(db)
    crowd = """CREATE (f:Film {title: 'Crowd'})
               FOREACH (n IN range(100, 3099) | CREATE (:Actor {no: n})-[:PLAYS_IN]->(f))"""
    rows(db, crowd)
    with pytest.raises(InputError, match=r"\(:Film \{title: 'Crowd'\}\) alone gives about 8,997,000"):
        db.attach("all", **options).build(memory="200M")
    options["pattern"] += " AND COUNT { (film)--() } <= 1000"
    assert db.attach("most", **options).build(memory="200M").arcs == len(arcs)


@pytest.mark.parametrize("make", [models.co_actors, models.parts_of_parts])
def test_small_pages_give_the_same_graph(db, monkeypatch, make):
    options, arcs = make(db)
    monkeypatch.setattr(export, "_NODES_PER_PAGE", 4)
    monkeypatch.setattr(export, "_ARCS_PER_PAGE", 3)
    graph = db.attach("g", **options)
    graph.build()
    assert set(skylines_of(graph)) == arcs


def test_the_options_on_the_command_line(db, command):
    options, arcs = models.payments(db)
    large = ["--pattern", TRANSFERS + " WHERE t.amount > $least AND t.at >= datetime($since)"]
    values = ["--parameter", "least=100", "--parameter", "since=2026-01-01T00:00Z"]
    assert command("attach", "pay", "--label", "Account", "--key", "iban", *large, *values).returncode == 0
    assert db.graph("pay").build().arcs == len(arcs)
    assert "time window" in command("status", "pay").stdout
    with pytest.raises(InputError, match="defined otherwise"):
        db.attach("pay", **options)


@pytest.mark.slow
def test_a_patterns_variables_may_be_named_like_ours(db):
    models.pay(db, [(u, v, 500, None) for u, v in clique("abc")] + [("c", "d", 5, None)])
    rows(db, "MATCH (n:Tx) SET n:key, n.key = n.amount")
    pattern = """ball = (source)-[r:SENT]->(key:Tx&key {key: 500})-[`b`:TO]->(target)
                 WHERE key.key = size(keys(key)) * 250 AND length(ball) = 2 AND type(b) <> 'b'
                   AND EXISTS { (key)<--(near {iban: source.iban}) WHERE near = startNode(r) }"""
    graph = db.attach("g", pattern=pattern, **ACCOUNTS)
    assert graph.build().arcs == 6
    assert len(rows(db, graph.cypher("community_subgraph", "a"))) == 6
    assert sorted(graph.related("a")["vertex"]) == list("abc")
