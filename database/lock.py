"""Lock a graph with a transaction that is never committed, so that the lock ends with its process.

A process can also vanish unseen, behind a firewall or with its machine. So the holder sends a heartbeat
every few seconds, which keeps the connection open too, and a contender ends a lock whose heartbeat stopped.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

import neo4j

from condtruss.database.connection import Connection, dropped_on_interrupt
from condtruss.database.driver_errors import DRIVER_ERRORS
from condtruss.database.lock_timeout import end_transactions
from condtruss.database.statements import statements_of
from condtruss.runtime.errors import BusyError, ServerError

BEAT_SECONDS = 3.0
SILENCE_SECONDS = 30.0
_CONTENDER_PATIENCE_SECONDS = 0.5
_RELEASE_SECONDS = 2
_CYPHER = statements_of(__name__)


@contextmanager
def locked(connection: Connection, graph: str, owner: str) -> Iterator[None]:
    """Hold the graph's lock, with no transaction of an earlier writer left open, or raise BusyError."""
    take = partial(connection.persist, partial(_Lock, connection, graph, owner))
    try:
        try:
            lock = take()
        except BusyError:
            if not _end_abandoned(connection, graph, owner):
                raise
            lock = take()
    except BusyError as error:
        raise BusyError(
            f"Another process is loading, building or changing the graph {graph!r}: try again later. "
            f"If it has vanished, its lock is free after {SILENCE_SECONDS:.0f} s."
        ) from error
    try:
        if lock.follows_unfinished_work:
            _end_abandoned(connection, graph, owner)
        yield
    finally:
        lock.release()


class _Lock:
    def __init__(self, connection: Connection, graph: str, owner: str) -> None:
        self._watchdog = connection.watchdog(_CONTENDER_PATIENCE_SECONDS)
        self._metadata = {"condtruss_lock": graph, "condtruss_owner": owner, **self._watchdog.metadata}
        self._unwanted, self._released = threading.Event(), threading.Event()
        self._start = time.monotonic()
        session = connection.session(neo4j.WRITE_ACCESS)
        try:
            with self._watchdog.watching(), dropped_on_interrupt(session):
                transaction = session.begin_transaction(dict(self._metadata), timeout=0)
                [(self.follows_unfinished_work,)] = transaction.run(_CYPHER["take"], graph=graph)
        except BaseException:
            session.close()
            self._end_from_outside()
            raise
        self._holder = threading.Thread(target=self._hold, args=(session, transaction), daemon=True)
        self._holder.start()

    def release(self) -> None:
        self._unwanted.set()
        self._holder.join(_RELEASE_SECONDS)
        if not self._released.is_set():
            self._end_from_outside()

    def _hold(self, session: neo4j.Session, transaction: neo4j.Transaction) -> None:
        # Work goes on without a lost lock: the journal still stops a writer that has been replaced.
        with suppress(OSError, *DRIVER_ERRORS), session:
            while not self._unwanted.wait(BEAT_SECONDS):
                sign = {**self._metadata, "held_seconds": time.monotonic() - self._start}
                transaction.run(_CYPHER["beat"], metadata=sign).consume()
            transaction.rollback()
            self._released.set()

    def _end_from_outside(self) -> None:
        with suppress(ServerError, *DRIVER_ERRORS):  # then the next writer does
            self._watchdog.end_transactions()


def _end_abandoned(connection: Connection, graph: str, owner: str) -> bool:
    """End the transactions that other writers of the graph have left open. False if there are none.

    Nothing is ended while a lock still has a heartbeat.
    """
    whose = {"database": connection.name, "graph": graph, "owner": owner}
    others = connection.write(_CYPHER["of_writers"], silence=SILENCE_SECONDS, **whose)
    if not others or any(row["alive"] for row in others):
        return False
    end_transactions(connection.write, [row["id"] for row in others])
    return True
