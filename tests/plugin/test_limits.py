"""The procedures keep to their transaction's limits of memory and time, and to Java 17."""

import shutil
import subprocess
import threading
from pathlib import Path

import neo4j
import pytest
from neo4j.exceptions import Neo4jError

from condtruss.database.local.downloads import checked_jars
from tests.databases import connect, eventually, one, rows
from tests.graphs import as_frame, clique

ASK = "CALL condtruss.community('g', $query, {kc: 1}) YIELD arcs RETURN size(arcs)"


@pytest.mark.slow
def test_a_community_too_large_for_the_transaction_is_an_error(local_server):
    with connect(local_server({"db.memory.transaction.max": "16m"}).start()) as db:
        db.load(as_frame(clique(range(300)) | clique(range(1000, 1060))), "g", build=True)
        with pytest.raises(Neo4jError, match=r"db\.memory\.transaction\.max"):
            rows(db, ASK, query=0)
        # Together these take many times the limit, so each must give its memory back.
        many = f"UNWIND range(1, 50) AS turn CALL (turn) {{ {ASK} AS count }} RETURN sum(count)"
        assert one(db, many, query=1000) == 50 * 60 * 59


@pytest.mark.slow
def test_a_long_search_ends_with_its_transaction(db):
    """Distances from each of 40,000 query vertices in a fan would take minutes, in Java alone."""
    hubs, rim = range(-8, 0), range(40_000)
    arcs = clique(hubs) | {
        arc for vertex in rim for hub in hubs[:2] for arc in ((hub, vertex), (vertex, hub))
    }
    db.load(as_frame(arcs), "g", build=True)
    errors = []

    def search(timeout=None):
        with db.driver.session() as session, pytest.raises(Neo4jError) as error:
            session.run(neo4j.Query(ASK, {"searching": True}, timeout), {"query": list(rim)}).consume()
        errors.append(error.value.code)

    search(timeout=3)
    assert "TimedOut" in errors[0]

    (thread := threading.Thread(target=search)).start()
    running = """SHOW TRANSACTIONS YIELD transactionId, metaData, elapsedTime
                 WHERE metaData.searching AND elapsedTime.seconds >= 2 RETURN transactionId"""
    [(transaction,)] = eventually(lambda: rows(db, running))
    rows(db, "TERMINATE TRANSACTION $id", id=transaction)
    thread.join()
    assert "Terminated" in errors[1]


@pytest.mark.skipif(not shutil.which("javac"), reason="needs a JDK")
@pytest.mark.slow
def test_the_sources_use_nothing_newer_than_java_17(tmp_path):
    """Eclipse's compiler checks the language, but sees the class library of the Java that it runs on."""
    sources = (Path(__file__).parents[2] / "plugin" / "java").rglob("*.java")
    neo4j_api = checked_jars("ecj")[0].parent / "*"
    options = ["--release", "17", "-proc:none", "-encoding", "UTF-8", "-cp", neo4j_api, "-d", tmp_path]
    assert subprocess.run(["javac", *options, *sources]).returncode == 0
    assert (tmp_path / "condtruss" / "Procedures.class").exists()
