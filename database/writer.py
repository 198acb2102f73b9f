"""The one process that may change a graph or its index, and its exactly-once transactions.

A writer holds a lock in a transaction that it never commits, so the lock goes the moment its
process does. Its (:TrussWriter) node is a journal: one that is left behind tells the next writer
what to clear up. Every commit also checks and stamps that node. So a writer that was replaced can
write nothing, and a commit whose reply was lost is recognised and not repeated.
"""

import secrets
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import neo4j
from neo4j.exceptions import DriverError, Neo4jError

from condtruss.database.connection import Connection, Result
from condtruss.database.schema import FORMAT, check_format, ensure_schema
from condtruss.database.statements import statements_of
from condtruss.runtime.errors import BusyError

_CYPHER = statements_of(__name__)
_LOCK_WAIT_SECONDS = 1
_REMEMBERED_STEPS = 64  # other threads commit while one retries


class Writer:
    def __init__(self, connection: Connection, graph: str, owner: str, journal: dict[str, Any]) -> None:
        self.connection = connection
        self.graph = graph
        self.journal = journal
        self._identity = {"graph": graph, "owner": owner}

    def commit(self, work: Callable[[neo4j.Transaction], Result], **journal: Any) -> Result:
        """Run work exactly once, and note the entries in the journal in the same transaction."""
        step = {**self._identity, "step": secrets.randbits(63)}
        results: list[Result] = []

        def attempt(transaction: neo4j.Transaction) -> Result:
            if results and any(row["done"] for row in transaction.run(_CYPHER["was_committed"], step)):
                return results[-1]
            result = work(transaction)
            # Last, so that threads hold the journal's lock only while they commit.
            if not list(
                transaction.run(_CYPHER["fence"], step, journal=journal, remembered=_REMEMBERED_STEPS)
            ):
                raise BusyError(f"Another process took over writing the graph {self.graph!r}.")
            results.append(result)
            return result

        result = self.connection.transact(neo4j.WRITE_ACCESS, attempt)
        self.journal.update(journal)
        return result

    def run(self, statement: str, /, **parameters: Any) -> list[neo4j.Record]:
        return self.commit(lambda transaction: list(transaction.run(statement, parameters)))

    def record(self, **journal: Any) -> None:
        self.commit(lambda transaction: None, **journal)

    def reread_journal(self) -> None:
        """After an interruption, only the database knows whether the last commit went through."""
        self.record()
        self.journal = self.connection.read(_CYPHER["journal"], **self._identity)[0]["journal"]

    def close_journal(self) -> None:
        """Say that nothing is left to clear up."""
        self.connection.write(_CYPHER["release"], **self._identity)


@contextmanager
def sole_writer(connection: Connection, graph: str) -> Iterator[Writer]:
    """Become the graph's writer, or raise BusyError."""
    ensure_schema(connection)
    owner = secrets.token_hex(8)
    lock = ExitStack()

    def claim(transaction: neo4j.Transaction) -> dict[str, Any]:
        # The journal's lock lets one contender at a time in here, so the second wait below is never long.
        _release(lock)
        row = transaction.run(_CYPHER["claim"], graph=graph, owner=owner, format=FORMAT).single(strict=True)
        check_format(row["journal"]["format"], f"Unfinished work on the graph {graph!r}")
        if row["journal"].get("inherited"):
            _refuse_if_locked(connection, graph)
        session = lock.enter_context(connection.session(neo4j.WRITE_ACCESS))
        session.begin_transaction(timeout=0).run(_CYPHER["lock"], graph=graph).consume()
        return dict(row["journal"])

    try:
        yield Writer(connection, graph, owner, connection.transact(neo4j.WRITE_ACCESS, claim))
    finally:
        _release(lock)


def _refuse_if_locked(connection: Connection, graph: str) -> None:
    # Cypher cannot try a lock, so wait for it in a transaction that times out.
    try:
        with connection.session(neo4j.WRITE_ACCESS) as session:
            session.begin_transaction(timeout=_LOCK_WAIT_SECONDS).run(_CYPHER["lock"], graph=graph).consume()
    except Neo4jError as error:
        if not any(word in str(error.code) for word in ("Lock", "TimedOut", "Terminated")):
            raise
        raise BusyError(
            f"Another process is loading, building or changing the graph {graph!r}: try again later."
        ) from error


def _release(lock: ExitStack) -> None:
    with suppress(Neo4jError, DriverError):  # a lost connection has released it already
        lock.close()
