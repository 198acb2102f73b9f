"""Jobs that are created, and whose results are read, in plain Cypher."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from condtruss.database.writer import sole_writer
from condtruss.jobs import claim_job
from condtruss.worker import Worker
from tests.databases import assert_index_of, eventually, one, rows
from tests.graphs import clique

ARCS = clique("abcd") | {("d", "e")}
BUILD = {"graph": "things", "task": "build", "label": "Thing", "type": "TO", "key": "id"}
SEARCH = {"graph": "things", "task": "community", "vertices": ["a"]}
MEMBERS = (
    "MATCH (:TrussJob {id: $id})-[:RESULT]->()-[:INCLUDES]->(n) WITH n ORDER BY n.id RETURN collect(n.id)"
)


def submit(db, *jobs):
    rows(db, "UNWIND $jobs AS fields CREATE (job:TrussJob) SET job = fields", jobs=jobs)


def job(db, job_id):
    return one(db, "MATCH (job:TrussJob {id: $id}) RETURN properties(job)", id=job_id)


def drain(db, **options):
    Worker(db, **{"lease": 30, "watch": False, **options}).run(once=True, interval=0.05)


def test_searches_wait_for_the_build_and_bad_jobs_fail_alone(db, things):
    things.link(ARCS)
    bad = {
        "task": ({**SEARCH, "task": "comunity"}, "did you mean 'community'"),
        "vertex": ({**SEARCH, "vertices": ["') DETACH DELETE n //"]}, "has no vertex"),
        "level": ({**SEARCH, "kc": "two"}, "kc must be"),
        "graph": ({"task": "refresh"}, "graph name"),
        "label": ({**BUILD, "graph": "x", "label": "Thing`) DETACH DELETE n //"}, "backtick"),
        "format": ({**SEARCH, "format": 2}, "upgrade"),
    }
    submit(
        db, {**SEARCH, "id": "good"}, *({**fields, "id": name} for name, (fields, _) in bad.items()), BUILD
    )
    submit(db, {**SEARCH, "id": "all", "task": "truss", "kf": 0, "name": "everyone"})
    drain(db)
    assert (one(db, MEMBERS, id="good"), one(db, MEMBERS, id="all")) == (list("abcd"), list("abcde"))
    assert job(db, "good")["result"] == "community of 'a' at (2, 2): 4 vertices, 12 arcs"
    for name, (_, message) in bad.items():
        assert job(db, name)["status"] == "failed"
        assert message in job(db, name)["error"]
    assert_index_of(db.graph("things"), ARCS)


def test_several_workers_run_each_job_once(db, things, monkeypatch):
    things.link(ARCS)
    submit(db, BUILD, *({**SEARCH, "id": number} for number in range(12)))
    perform, performed = Worker._perform, []
    monkeypatch.setattr(
        Worker, "_perform", lambda self, job: performed.append(job["id"]) or perform(self, job)
    )
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda _: drain(db), range(3)))
    assert len(performed) == len(set(performed)) == 13
    assert rows(db, "MATCH (job:TrussJob) RETURN job.status, job.attempts, count(*)") == [("done", 1, 13)]


def test_a_dead_workers_job_is_taken_over_and_a_deadly_job_is_given_up(db, things):
    things.built(ARCS)
    submit(db, {**SEARCH, "id": "orphan"})
    abandoned = claim_job(db._connection, lease=0.3)
    submit(db, {**SEARCH, "id": "deadly", "status": "running", "attempts": 3})
    drain(db)
    abandoned.fail("too late")
    assert (job(db, "orphan")["status"], job(db, "orphan")["attempts"]) == ("done", 2)
    assert "workers died" in job(db, "deadly")["error"]


@pytest.mark.slow
def test_a_living_worker_keeps_its_job_past_the_lease(db):
    submit(db, {**SEARCH, "id": "long"})
    with claim_job(db._connection, lease=2).held():
        first_lease = job(db, "long")["held_until"]
        eventually(lambda: one(db, "RETURN datetime() > $end", end=first_lease))
        assert claim_job(db._connection, lease=2) is None


@pytest.mark.slow
def test_a_job_waits_while_someone_else_writes_its_graph(db, things, monkeypatch):
    monkeypatch.setattr("condtruss.worker._BUSY_PAUSE_SECONDS", 0.5)
    things.link(ARCS)
    submit(db, {**BUILD, "id": "waiting"})
    worker = threading.Thread(target=drain, args=[db])
    with sole_writer(db._connection, "things"):
        worker.start()
        eventually(lambda: job(db, "waiting").get("status") == "queued")
    worker.join()
    assert (job(db, "waiting")["status"], job(db, "waiting")["attempts"]) == ("done", 1)


def test_watching_catches_a_change_that_the_counts_miss(db, things):
    graph = things.built(ARCS)
    things.unlink([("a", "b")])
    things.link([("e", "a")])
    drain(db, watch=True)
    assert_index_of(graph, ARCS - {("a", "b")} | {("e", "a")})


@pytest.mark.newest_server_only
def test_watching_keeps_the_node_count_that_earlier_cypher_compares(db, things):
    things.built(ARCS)
    rows(db, "CREATE (:Thing {id: 'alone'})")
    drain(db, watch=True)
    assert one(db, "MATCH (index:TrussIndex) RETURN index.raw_counts[0]") == 6


@pytest.mark.slow
def test_the_command_watches_and_stops_cleanly(db, things, spawn):
    graph = things.built(ARCS)
    worker = spawn("-m", "condtruss", "worker", "--watch", "--interval", "0.1")
    things.link([("e", "a")])
    eventually(lambda: not graph.status().stale)
    worker.terminate()
    assert worker.wait(60) == 0
    assert_index_of(graph, ARCS | {("e", "a")})


def test_unused_fields_and_a_stale_index_are_named_in_a_warning(db, things):
    things.built(ARCS)
    submit(
        db,
        {**SEARCH, "id": "clean", "kc": 1, "method": "global", "name": "core", "created": 1},
        {**SEARCH, "id": "slips", "KC": 5, "where": "x", "match": "any"},
        {**SEARCH, "id": "failing", "kc": -1, "label": "Thing"},
    )
    drain(db)
    assert (job(db, "clean")["status"], job(db, "clean").get("warning")) == ("done", None)
    assert (job(db, "slips")["status"], job(db, "slips")["warning"]) == (
        "done",
        "The field 'KC' is unknown, and was ignored; did you mean 'kc'? "
        "The field 'match' does not apply to a community job, and was ignored. "
        "The field 'where' is unknown, and was ignored.",
    )
    assert (job(db, "failing")["status"], "'label'" in job(db, "failing")["warning"]) == ("failed", True)

    things.link([("e", "a")])
    rows(db, "MATCH (job:TrussJob {id: 'clean'}) SET job.status = 'queued'")
    submit(db, {**SEARCH, "id": "also"})
    drain(db)
    stale = "The graph 'things' has changed since its index was made: refresh it."
    assert job(db, "clean")["warning"] == job(db, "also")["warning"] == stale


def test_a_search_can_explain_a_vertex_and_leave_no_links(db, things):
    things.built(ARCS)
    unlinked = {**SEARCH, "link": False}
    submit(db, {**unlinked, "id": "in", "explain": "b"}, {**unlinked, "id": "out", "explain": "e"})
    submit(db, {**SEARCH, "id": "bad", "link": "no"})
    drain(db)
    assert one(db, "MATCH (:TrussJob {id: 'in'})-[:RESULT]->(answer) RETURN answer.members") == list("abcd")
    assert one(db, "RETURN COUNT { ()-[:INCLUDES]->() }") == 0
    assert job(db, "in")["explanation"][0] == "'a' -> 'b': cycles ['c', 'd'], flows ['c', 'd']"
    assert job(db, "out")["explanation"][0].startswith("'e' is left out: it is in no (2, 2)-truss.")
    assert "warning" not in job(db, "in")
    assert job(db, "bad")["error"] == "link must be true or false, not 'no'."


@pytest.mark.newest_server_only
def test_whole_floats_count_as_integers_and_a_null_level_as_none(db, things):
    things.link(clique(range(4)) | {(3, 4)})
    search = {**SEARCH, "vertices": [0.0, 1.0]}
    submit(
        db,
        {**BUILD, "write_scores": True, "kc": 2.0, "kf": 1.0, "format": 1.0},
        {**search, "id": 7.0, "kc": 2.0, "kf": 1.0, "explain": 2.0},
        {**search, "id": "default", "vertices": 0.0, "kc": None, "kf": None},
        {**search, "id": "one axis", "kc": None, "kf": 1.0},
        {**search, "id": "limit", "task": "related", "limit": 3.0},
        {**search, "id": "fraction", "kc": 1.5},
    )
    drain(db)
    assert one(db, "MATCH (n:Thing {id: 3}) RETURN n.truss_group") == 0
    assert [job(db, each)["result"] for each in (7, "default", "one axis", "limit")] == [
        "community of 0, 1 at (2, 1): 4 vertices, 12 arcs",
        "community of 0 at (2, 2): 4 vertices, 12 arcs",
        "community of 0, 1 at (0, 1): 4 vertices, 12 arcs",
        "related to 0, 1: 3 vertices",
    ]
    assert len(job(db, 7)["explanation"]) == 6
    assert "job 7" in db.graph("things").answers()["name"].tolist()
    assert "kc must be a whole number" in job(db, "fraction")["error"]


def test_a_related_job_saves_the_ranking_and_needs_no_index(db, things):
    things.link(ARCS | clique("vwxyz") | {("e", "v")})
    graph = things.attach()
    wanted = graph.related("a", limit=6)
    related = {**SEARCH, "task": "related", "limit": 6}
    submit(db, {**related, "id": "linked"}, {**related, "id": "listed", "link": False, "name": "near"})
    drain(db)
    linked = "MATCH (:TrussJob {id: 'linked'})-[:RESULT]->()-[link:INCLUDES]->(n) RETURN n.id, link.score"
    assert dict(rows(db, linked)) == dict(zip(wanted["vertex"], wanted["score"], strict=True))
    listed = "MATCH (answer:TrussAnswer {name: 'near'}) RETURN answer.members, answer.scores"
    assert rows(db, listed) == [(wanted["vertex"].tolist(), wanted["score"].tolist())]
    assert graph.answers()[["kind", "vertices"]].to_numpy().tolist() == [["related", 6]] * 2

    graph.build()
    graph.community("a").save("near")
    assert rows(db, listed) == [(None, None)]
    assert graph.answers()["kc"].dtype == "Int64"
