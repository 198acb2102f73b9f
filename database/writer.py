"""Let one process at a time change a graph or its index, and commit each of its transactions exactly once.

A writer holds the graph's lock. Its (:TrussWriter) node is a journal: one that is left behind tells the next
writer what to clear up. Every commit also checks and stamps that node. So a writer that was replaced can
write nothing, and a commit whose reply was lost is recognised and not repeated.
"""

import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

import neo4j

from condtruss.database.connection import Connection, Result
from condtruss.database.lock import locked
from condtruss.database.schema import FIRST_FORMAT, FORMAT, check_format, ensure_schema
from condtruss.database.statements import statements_of
from condtruss.runtime.errors import BusyError, ServerError, TooLargeError

_CYPHER = statements_of(__name__)


class Writer:
    """The holder of a graph's lock, through which all changes to that graph are committed."""

    def __init__(self, connection: Connection, graph: str, owner: str, journal: dict[str, Any]) -> None:
        self.connection = connection
        self.graph = graph
        self.journal = journal
        self._identity = {"graph": graph, "owner": owner}
        self._steps = count()
        self._open_steps: set[int] = set()  # begun, and not yet known to be committed or not
        self._numbering = threading.Lock()

    def commit(self, work: Callable[[neo4j.Transaction], Result], **journal: Any) -> Result:
        """Run work exactly once, and note the entries in the journal in the same transaction."""
        with self._numbering:
            self._open_steps.add(number := next(self._steps))
            # The journal remembers every step from the oldest open one on, however long its reply takes.
            step = {**self._identity, "step": number, "oldest": min(self._open_steps)}
        results: list[Result] = []

        def was_committed(transaction: neo4j.Transaction) -> bool:
            return any(row["done"] for row in transaction.run(_CYPHER["was_committed"], step))

        def attempt(transaction: neo4j.Transaction) -> Result:
            if results and was_committed(transaction):
                return results[-1]
            result = work(transaction)
            # Last, so that threads hold the journal's lock only while they commit.
            if not list(transaction.run(_CYPHER["fence"], step, journal=journal)):
                raise BusyError(f"Another process took over writing the graph {self.graph!r}.")
            results.append(result)
            return result

        try:
            self._transact(attempt)
        except TooLargeError:
            # Callers go on in smaller steps, so an earlier attempt that got through must not be missed.
            if not (results and self._ask_if_committed(was_committed)):
                raise
        finally:
            with self._numbering:
                self._open_steps.remove(number)
        self.journal.update(journal)
        return results[-1]

    def run(self, statement: str, /, **parameters: Any) -> list[neo4j.Record]:
        """Commit one statement exactly once."""
        return self.commit(lambda transaction: list(transaction.run(statement, parameters)))

    def record(self, **journal: Any) -> None:
        """Note the entries in the journal. None removes one."""
        self.commit(lambda transaction: None, **journal)

    def reread_journal(self) -> None:
        """Fetch the journal again. After an interruption, only the database knows of the last commit."""
        self.record()
        self.journal = self.connection.read(_CYPHER["journal"], **self._identity)[0]["journal"]

    def close_journal(self) -> None:
        """Delete the journal, which says that nothing is left to clear up."""
        self.connection.write(_CYPHER["release"], **self._identity)

    def _transact(self, work: Callable[[neo4j.Transaction], Result]) -> Result:
        marks = {"condtruss_writer": self.graph, "condtruss_owner": self._identity["owner"]}
        return self.connection.transact(neo4j.WRITE_ACCESS, work, **marks)

    def _ask_if_committed(self, was_committed: Callable[[neo4j.Transaction], bool]) -> bool:
        """Ask whether a step was committed. A failure to ask must not pass for a step that is too large."""
        try:
            return self._transact(was_committed)
        except TooLargeError as error:
            raise ServerError(str(error)) from error


def has_unfinished_work(connection: Connection, graph: str) -> bool:
    """Whether a writer is at work on the graph, or has left something to clear up."""
    return bool(connection.read(_CYPHER["journal"], graph=graph))


@contextmanager
def sole_writer(connection: Connection, graph: str) -> Iterator[Writer]:
    """Become the graph's writer, or raise BusyError."""
    ensure_schema(connection)
    owner = secrets.token_hex(8)

    with locked(connection, graph, owner):
        [row] = connection.write(
            _CYPHER["claim"], graph=graph, owner=owner, format=FIRST_FORMAT, known=FORMAT
        )
        check_format(row["journal"]["format"], f"Unfinished work on the graph {graph!r}", FORMAT)
        yield Writer(connection, graph, owner, row["journal"])
