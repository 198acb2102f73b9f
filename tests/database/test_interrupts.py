"""Ctrl-C and SIGTERM end a call, and its queries in the server, however long those would take."""

import signal
import threading

import neo4j
import polars  # noqa: F401 (its signal handler makes the system resume a wait that has no timeout)
import pytest

from condtruss.database import batches
from condtruss.database.writer import sole_writer
from condtruss.runtime.background import in_background, result_of
from tests.databases import eventually, rows

ENDLESS = "EXISTS { UNWIND range(1, 10000000) AS a UNWIND range(1, 10000000) AS b MATCH (n {id: -a - b}) }"
RUNNING = """SHOW TRANSACTIONS YIELD transactionId, currentQuery, status
             WHERE currentQuery CONTAINS 'range(1, ' + '10000000)' AND NOT currentQuery CONTAINS 'EXPLAIN'
             RETURN transactionId"""
STATEMENT = f"RETURN {ENDLESS}"


@pytest.fixture
def running(db):
    """Lists the endless queries. Any that are left are ended, so that a failure does not hang the run."""

    def ids():
        return [transaction for (transaction,) in rows(db, RUNNING)]

    def end():
        if left := ids():
            rows(db, "TERMINATE TRANSACTIONS $ids", ids=left)

    rescue = threading.Timer(40, end)
    rescue.start()
    yield ids
    needed_no_rescue = rescue.is_alive()
    rescue.cancel()
    end()
    assert needed_no_rescue


def in_a_transaction(access):
    return lambda connection: connection.transact(access, lambda opened: list(opened.run(STATEMENT)))


def on_another_thread(connection):
    with connection.cancelling():
        result_of(in_background(lambda: connection.read(STATEMENT)))


def in_batches(connection):
    with sole_writer(connection, "g") as writer:
        batches.write_rows(writer, batches.Rows(STATEMENT, 1 + batches.BATCH_ROWS, lambda _: {}, ""))


CALLS = {
    "read": (1, lambda connection: connection.read(STATEMENT)),
    "write": (1, lambda connection: connection.write(STATEMENT)),
    "read transaction": (1, in_a_transaction(neo4j.READ_ACCESS)),
    "write transaction": (1, in_a_transaction(neo4j.WRITE_ACCESS)),
    "another thread": (1, on_another_thread),
    "batches": (2, in_batches),
}


@pytest.mark.parametrize("name", CALLS)
def test_ctrl_c_ends_a_call_and_its_queries_and_the_database_stays_usable(db, running, name):
    (queries, call), main = CALLS[name], threading.get_ident()

    def press_ctrl_c():
        eventually(lambda: len(running()) == queries)
        signal.pthread_kill(main, signal.SIGINT)

    in_background(press_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        call(db._connection)
    eventually(lambda: not running())
    assert db.graphs() == []


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_build_that_is_in_a_long_read(db, things, spawn, running, number):
    things.link({(1, 2)})
    pattern = f"(source)-[:TO]->(target) WHERE CASE WHEN source.slow THEN {ENDLESS} ELSE true END"
    db.attach("slow", label="Thing", key="id", pattern=pattern)
    rows(db, "MATCH (n:Thing) SET n.slow = true")
    build = spawn("-m", "condtruss", "build", "slow")
    eventually(running)
    build.send_signal(number)
    assert "Traceback" not in build.communicate()[1]
    assert build.returncode != 0
    eventually(lambda: not running())
    rows(db, "MATCH (n:Thing) REMOVE n.slow")
    assert rows(db, "MATCH (n:TrussWriter) RETURN n") == []
