"""Transactions on one database: routed, chained by bookmarks, retried, and failing with our own errors."""

import random
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import neo4j
from neo4j import exceptions
from neo4j.api import BookmarkManager

from condtruss.database.settings import Settings
from condtruss.runtime.errors import ServerError, TooLargeError, UnreachableError

Result = TypeVar("Result")

_READ_RETRY_SECONDS = 5
_WRITE_RETRY_SECONDS = 30  # long enough for a restart or a cluster's election
_OUT_OF_MEMORY = ("MemoryPoolOutOfMemoryError", "TransactionMemoryLimit", "TransactionOutOfMemoryError")
_LOST = (exceptions.ServiceUnavailable, exceptions.SessionExpired)


class Connection:
    def __init__(self, driver: neo4j.Driver, database: str | None, *, address: str | None = None) -> None:
        """`address` is given for a driver that we opened, which is also the only kind that we close."""
        self.driver = driver
        self.database = database
        self.address = address
        # Shared with the driver's execute_query, so that users' statements and ours see each other.
        self._bookmarks: BookmarkManager | None = driver.execute_query_bookmark_manager
        self._closed = False

    @classmethod
    def open(cls, settings: Settings) -> "Connection":
        auth = None if settings.password is None else (settings.username, settings.password)
        try:
            driver = neo4j.GraphDatabase.driver(
                settings.uri, auth=auth, connection_timeout=10, telemetry_disabled=True
            )
        except (exceptions.ConfigurationError, ValueError) as error:
            raise ServerError(f"Cannot use the address {settings.uri}: {error}") from error
        return cls(driver, settings.database, address=settings.uri)

    def stop_chaining(self) -> None:
        """The local server needs no bookmarks, and after an offline import they point into its future."""
        self._bookmarks = None

    def note_new_store(self) -> None:
        """Rid the driver of its bookmarks into the store that an offline import has replaced."""
        users = self.driver.execute_query_bookmark_manager
        users.update_bookmarks(users.get_bookmarks(), self.last_commit())

    def verify(self) -> None:
        """Fail at once, without retries, if the server is down or refuses us."""
        try:
            with self._translated_errors(), self.session(neo4j.READ_ACCESS) as session:
                session.run("RETURN 1").consume()
        except ServerError:
            self.close()
            raise

    def close(self) -> None:
        self._closed = True
        if self.address:
            self.driver.close()

    def session(self, access: str) -> neo4j.Session:
        if self._closed:
            raise ServerError("This connection is closed: call condtruss.connect() again.")
        return self.driver.session(
            database=self.database,
            default_access_mode=access,
            bookmark_manager=self._bookmarks,
            notifications_min_severity="OFF",
            fetch_size=-1,
        )

    def read(self, statement: str, /, **parameters: Any) -> list[neo4j.Record]:
        return self._run_alone(neo4j.READ_ACCESS, statement, parameters)

    def write(self, statement: str, /, **parameters: Any) -> list[neo4j.Record]:
        """Run one statement that is safe to run twice."""
        return self._run_alone(neo4j.WRITE_ACCESS, statement, parameters)

    def transact(self, access: str, work: Callable[[neo4j.Transaction], Result], **metadata: str) -> Result:
        """Run work in one transaction. After a lost commit it runs again, so it must allow for that."""

        def attempt(session: neo4j.Session) -> Result:
            with session.begin_transaction(metadata=dict(metadata)) as transaction:
                return work(transaction)

        return self._retried(access, attempt)

    def last_commit(self) -> frozenset[str]:
        """A mark that stays equal only while nobody commits anything to the database."""

        def attempt(session: neo4j.Session) -> frozenset[str]:
            session.run("MATCH (n) RETURN count(n)").consume()
            return session.last_bookmarks().raw_values

        return self._retried(neo4j.READ_ACCESS, attempt)

    def _run_alone(self, access: str, statement: str, parameters: dict[str, Any]) -> list[neo4j.Record]:
        return self._retried(access, lambda session: list(session.run(statement, parameters)))

    def _retried(self, access: str, attempt: Callable[[neo4j.Session], Result]) -> Result:
        # The driver's own loop repeats out-of-memory errors in vain, and gives up on a lost commit.
        patience = _READ_RETRY_SECONDS if access == neo4j.READ_ACCESS else _WRITE_RETRY_SECONDS
        deadline, pause = None, 0.01
        with self._translated_errors():
            while True:
                try:
                    with self.session(access) as session:
                        return attempt(session)
                except (exceptions.Neo4jError, exceptions.DriverError) as error:
                    deadline = deadline or time.monotonic() + patience
                    passing = isinstance(error, _LOST) or error.is_retryable()
                    if not passing or _is_out_of_memory(error) or time.monotonic() > deadline:
                        raise
                time.sleep(pause * random.uniform(0.5, 1.5))
                pause = min(2 * pause, 1)

    @contextmanager
    def _translated_errors(self) -> Iterator[None]:
        server = f"Neo4j at {self.address}" if self.address else "Neo4j"
        try:
            yield
        except exceptions.AuthError as error:
            raise ServerError(
                f"{server} refused the user name or password: check NEO4J_USERNAME and NEO4J_PASSWORD."
            ) from error
        except _LOST as error:
            raise UnreachableError(
                f"{server} does not answer: check that it is running and that the address is right."
            ) from error
        except exceptions.Neo4jError as error:
            if _is_out_of_memory(error):
                raise TooLargeError(
                    f"{server} has too little transaction memory for this step: "
                    "raise dbms.memory.transaction.total.max, or ask for less at once."
                ) from error
            raise ServerError(f"{server} refused: {' '.join(str(error.message).split())}") from error
        except exceptions.DriverError as error:
            raise ServerError(f"The connection to {server} failed: {error}") from error


def _is_out_of_memory(error: Exception) -> bool:
    # At commit the error arrives wrapped in another, and only its message tells.
    return isinstance(error, exceptions.Neo4jError) and (
        str(error.code).endswith(_OUT_OF_MEMORY) or "memory.transaction" in str(error.message)
    )
