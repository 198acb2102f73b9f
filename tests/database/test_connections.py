"""Networks that drop, servers that change, others' locks: nothing is doubled, and no wait is endless."""

import dataclasses
import shutil
import ssl
import threading
import time
from itertools import count

import pandas as pd
import psutil
import pytest
import trustme

import condtruss
from condtruss import BusyError, ServerError
from condtruss.database import batches, connection, driver_errors, lock, lock_timeout
from condtruss.database.writer import sole_writer
from condtruss.index.lifecycle import reader_wait
from condtruss.queries.cypher_library import library_query
from condtruss.runtime.errors import TooLargeError
from tests.databases import (
    assert_index_of,
    assert_no_debris,
    census,
    connect,
    eventually,
    one,
    raw_pairs,
    rows,
)
from tests.graphs import as_frame, clique
from tests.relay import COMMIT, relay_to

pytestmark = pytest.mark.slow

LOCKS = "SHOW TRANSACTIONS YIELD metaData WHERE metaData.condtruss_lock = 'g' RETURN metaData"


@pytest.fixture
def relayed(db, server):
    with relay_to(server.uri) as relay, connect(dataclasses.replace(server, uri=relay.uri)) as through:
        yield relay, through


def test_a_reply_that_is_lost_after_many_other_commits(db, relayed, monkeypatch):
    (relay, through), arcs = relayed, clique(range(16))
    monkeypatch.setattr(batches, "BATCH_ROWS", 2)
    held, later, enough = [], count(), threading.Event()

    def hold_back_one(line, data):
        if not held and b"targets" in data:
            held.append(line)
        elif data.endswith(COMMIT) and held == [line]:
            held.append("committed")
            line.before_reply, line.loses_reply = lambda: enough.wait(60), True
        elif data.endswith(COMMIT) and len(held) == 2 and next(later) == 80:
            enough.set()

    relay.on_request = hold_back_one
    through.load(as_frame(arcs), "g")
    assert enough.is_set()
    assert raw_pairs(db, "g") == sorted(arcs)


def test_a_commit_in_doubt_is_not_repeated_in_smaller_steps(db, monkeypatch):
    with sole_writer(db._connection, "g") as writer:
        transact = writer._transact

        def commit_and_then_run_out_of_memory(work):
            monkeypatch.undo()
            transact(work)
            raise TooLargeError("in the attempt that follows a lost reply")

        monkeypatch.setattr(writer, "_transact", commit_and_then_run_out_of_memory)
        batches.write_rows(writer, batches.Rows("CREATE (:Once)", 1, lambda _: {}, ""))
    assert census(db)["Once"] == 1


def test_a_transaction_that_the_server_thinks_open_does_not_block_its_retry(db, relayed):
    relay, through = relayed

    def drop_the_first_commit(line, data):
        if data.endswith(COMMIT):
            relay.on_request, line.silent = lambda *_: None, True
            line.ends[0].shutdown(2)

    relay.on_request = drop_the_first_commit
    through.load(as_frame(clique("abc")), "g")
    assert raw_pairs(db, "g") == sorted(clique("abc"))


def test_a_lock_whose_connection_is_dropped_in_silence_is_still_released(db, relayed):
    relay, through = relayed
    with sole_writer(through._connection, "g") as writer:
        [line] = [line for line in relay.lines if line.holds_the_lock]
        line.silent = True
        writer.close_journal()
    assert db.load(as_frame(clique("abc")), "g").status().relationships == 6


def test_a_lock_is_kept_while_it_shows_life_and_taken_over_once_it_is_silent(db, relayed, monkeypatch):
    relay, through = relayed
    monkeypatch.setattr(lock, "BEAT_SECONDS", 0.1)
    monkeypatch.setattr(lock, "SILENCE_SECONDS", 3)
    with sole_writer(through._connection, "g") as vanished:
        eventually(lambda: one(db, LOCKS).get("held_seconds", 0) > 3)
        with pytest.raises(BusyError, match="Another process is loading"):
            db.load(as_frame(clique("abc")), "g")
        next(line for line in relay.lines if line.holds_the_lock).silent = True
        time.sleep(3)
        db.load(as_frame(clique("abc")), "g")
        with pytest.raises(BusyError, match="took over"):
            vanished.run("CREATE (:Late)")
    assert census(db) == {"g": 3, "LINKS_TO": 6, "TrussGraph": 1}


def test_a_write_gives_up_on_a_lock_that_someone_keeps(db, things, monkeypatch, capsys):
    graph = things.built(clique(range(4)))
    monkeypatch.setattr(lock_timeout, "LOCK_PATIENCE_SECONDS", 3)
    with db.driver.session() as session, session.begin_transaction() as forgotten:
        forgotten.run("MATCH (index:TrussIndex) SET index.mine = true").consume()
        with pytest.raises(BusyError, match=r"kept a lock .*Blocked by"):
            graph.update(remove=[(0, 1)])
    assert "Waiting up to 3 s" in capsys.readouterr().err
    assert_index_of(graph, clique(range(4)))
    assert_no_debris(db, graph)


def test_a_commit_that_waits_for_a_lock_is_left_to_complete(db, things, monkeypatch):
    graph = things.built(clique(range(4)))
    with (
        db.driver.session() as session,
        session.begin_transaction() as forgotten,
        monkeypatch.context() as patch,
    ):
        patch.setattr(lock_timeout, "LOCK_PATIENCE_SECONDS", 1)
        forgotten.run("MATCH (:Thing {id: 0})-[r]->() SET r.mine = true").consume()
        with pytest.raises(ServerError, match="has not answered a commit"):
            graph.update(remove=[(0, 1)])
        forgotten.rollback()
    assert graph.refresh().method == "unchanged"
    assert_index_of(graph, clique(range(4)) - {(0, 1)})
    assert_no_debris(db, graph)


def test_idle_connections_that_were_dropped_in_silence_are_replaced(things, server, monkeypatch):
    things.built(clique("abc"))
    monkeypatch.setitem(connection._POOL, "connection_acquisition_timeout", 2)
    with relay_to(server.uri) as relay, connect(dataclasses.replace(server, uri=relay.uri)) as db:
        graph, sent_into_the_void = db.graph("things"), []
        graph.refresh()
        for line in relay.lines:
            line.silent = True
        relay.on_request = lambda line, data: line.silent and sent_into_the_void.append(data)
        time.sleep(1.1)
        assert graph.truss("a").vertices == list("abc")
    assert sent_into_the_void
    assert not any(b"MATCH" in data for data in sent_into_the_void)


@pytest.mark.parametrize("form", ["parameters", "pasted"])
def test_a_half_read_query_holds_up_only_its_own_graph(db, things, monkeypatch, form):
    slow, other = things.built(clique(range(5))), db.load(as_frame(clique("abcd")), "g", build=True)
    monkeypatch.setattr(reader_wait, "READER_PATIENCE_SECONDS", 0.1)
    question = {"graph": "things", "vertices": [0], "kc": 0, "kf": 0, "match": "all"}
    query = (library_query("arcs"), question) if form == "parameters" else (slow.cypher("arcs", 0, 0, 0),)
    with db.driver.session(fetch_size=1, notifications_min_severity="OFF") as session:
        next(session.run(*query))
        other.update(remove=[("a", "b")])
        db.load(as_frame(clique("xyz")), "g", replace=True, build=True)
        assert census(db)["TrussWriter"] == 0  # a writer that meets a slow reader leaves its journal
        slow.update(remove=[(0, 1)])
        assert census(db)["TrussWriter"] == 1


def test_our_indexes_under_other_names_serve(db, things, declare):
    things.built(clique("abc"))
    rows(db, "DROP INDEX condtruss_supernode")
    rows(db, "DROP CONSTRAINT condtruss_lock")
    declare("INDEX theirs FOR (n:Supernode) ON (n.build, n.id)")
    declare("CONSTRAINT also_theirs FOR (n:TrussLock) REQUIRE n.graph IS UNIQUE")
    graph = db.graph("things")
    graph.update(add=[("a", "d")])
    graph.truss("a").save("kept")
    assert_index_of(graph, clique("abc") | {("a", "d")})


def test_an_index_or_a_constraint_that_is_in_our_way_is_named(db, things, declare):
    graph = things.built(clique("abc"))
    declare("CONSTRAINT one_level FOR (n:Supernode) REQUIRE n.kc IS UNIQUE")
    things.link(clique("xyz"))  # a second supernode at the same level
    with pytest.raises(ServerError, match="constraint of yours on the label 'Supernode'"):
        graph.build()
    assert_no_debris(db, graph)
    rows(db, "DROP CONSTRAINT condtruss_lock")
    declare("INDEX not_unique FOR (n:TrussLock) ON (n.graph)")
    with pytest.raises(ServerError, match=r"'not_unique' .* needs a constraint"):
        graph.build()


def test_a_mismatch_in_encryption_is_named(server):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    trustme.CA().issue_cert("127.0.0.1").configure_cert(context)
    with (
        relay_to(server.uri, context) as relay,
        pytest.raises(ServerError, match=r"only encrypted .*bolt\+s:"),
    ):
        connect(dataclasses.replace(server, uri=relay.uri))
    with pytest.raises(ServerError, match="does not offer encryption"):
        connect(dataclasses.replace(server, uri=server.uri.replace("bolt", "bolt+ssc")))


@pytest.mark.newest_server_only
def test_a_server_with_its_own_certificate_that_is_restored_from_a_backup_and_dies(
    local_server, tmp_path, monkeypatch
):
    authority = trustme.CA(key_type=trustme.KeyType.RSA)
    certificate = authority.issue_cert("127.0.0.1", key_type=trustme.KeyType.RSA)
    certificate.private_key_pem.write_to_path(tmp_path / "private.key")
    certificate.cert_chain_pems[0].write_to_path(tmp_path / "public.crt")
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    policy = {"enabled": "true", "base_directory": tmp_path.as_posix(), "client_auth": "NONE"}
    local = local_server(
        {f"dbms.ssl.policy.bolt.{name}": value for name, value in policy.items()}
        | {"server.bolt.tls_level": "OPTIONAL", "db.transaction.bookmark_ready_timeout": "1s"}
    )
    settings = local.start()

    def over(scheme):
        return connect(dataclasses.replace(settings, uri=settings.uri.replace("bolt", scheme)))

    for scheme in ("bolt+s", "neo4j+s"):
        with pytest.raises(ServerError, match=r"certificate that is not trusted .*\+ssc"):
            over(scheme)
    with monkeypatch.context() as patch:
        patch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
        over("neo4j+s").close()

    monkeypatch.setenv("CONDTRUSS_HOME", str(local.home))
    with over("neo4j+ssc") as db, over("bolt+ssc") as in_a_cluster, condtruss.connect() as at_home:
        in_a_cluster._connection.chain_by_bookmarks()
        graph, data = db.load(as_frame(clique("abcd")), "g", build=True), local.home / "neo4j" / "data"
        local.stop()
        shutil.copytree(data, tmp_path / "backup")
        local.start()
        graph.update(add=clique("abcde"))
        assert in_a_cluster.graph("g").truss("a").vertices == list("abcde")
        local.stop()
        shutil.rmtree(data)
        shutil.copytree(tmp_path / "backup", data)
        local.start()
        assert graph.truss("a").vertices == list("abcd")
        graph.update(add=clique("abcdz"))  # the same revision as before, with another key
        assert in_a_cluster.graph("g").truss("a").vertices == list("abcdz")

        process = psutil.Process(local.status().pid)
        process.kill()
        process.wait()
        monkeypatch.setattr(connection, "_READ_RETRY_SECONDS", 0)
        with pytest.raises(ServerError, match=r"local Neo4j .*condtruss server start"):
            at_home.graphs()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.newest_server_only
def test_work_that_takes_longer_than_the_transaction_timeout(local_server, monkeypatch):
    chain = pd.DataFrame({"source": range(60_000), "target": range(1, 60_001)})
    dawdling = """(source)-[:LINKS_TO]->(target)
                  WHERE source.id < 160 AND reduce(sum = 0, n IN range(source.id, 300000) | sum + n) > 0"""
    errors, explained = [], driver_errors.explained
    monkeypatch.setattr(
        driver_errors, "explained", lambda *asked: errors.append(explained(*asked)) or errors[-1]
    )
    limits = {"db.transaction.timeout": "1s", "db.transaction.monitor.check.interval": "50ms"}
    with connect(local_server(limits).start()) as db:
        db.load(chain.head(500), "short")
        graph = db.attach("slow", label="short", key="id", pattern=dawdling)
        errors.clear()
        assert graph.build().arcs == 160
        assert any("db.transaction.timeout" in str(error) for error in errors)

        db.load(chain, "long")
        rows(db, "MATCH (n:long {id: 7}) SET n:VIP")
        graph = db.load(chain + 1, "long", replace=True)
        assert (graph.status().relationships, one(db, "MATCH (n:VIP) RETURN n.id")) == (len(chain), 7)
        assert one(db, "MATCH (n) RETURN count(n)") < 62_000
