"""Transactions on one database: routed, retried, never waiting for ever, and failing with our own errors."""

import random
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import count
from typing import Any, TypeVar

import neo4j
from neo4j import exceptions
from neo4j.api import BookmarkManager

from condtruss.database import driver_errors
from condtruss.database.lock_timeout import Watchdog, await_commit
from condtruss.database.settings import Settings
from condtruss.runtime.errors import ServerError, UnreachableError

Result = TypeVar("Result")

NODE_COUNT = "MATCH (n) RETURN count(n)"  # takes constant time
_READ_RETRY_SECONDS = 5
_WRITE_RETRY_SECONDS = 30  # long enough for a restart or a cluster's election
_RETRIES_AFTER_TIMEOUT = 4  # under a short limit, a statement's first run can spend it all on planning
_POOL: dict[str, Any] = {
    "connection_timeout": 10,
    # Firewalls drop idle connections in silence. An idle one is tested, for at most the time to acquire one,
    # and one that is old enough to be at risk is replaced without that wait.
    "liveness_check_timeout": 1,
    "connection_acquisition_timeout": 10,
    "max_connection_lifetime": 180,
}


class Connection:
    def __init__(self, driver: neo4j.Driver, database: str | None, *, address: str | None = None) -> None:
        """`address` is given for a driver that we opened, which is also the only kind that we close."""
        self.driver = driver
        self.database = database
        self.name = database  # also of the default database, once it has been greeted
        self.address = address
        self.why_unreachable: Callable[[], str | None] = lambda: None  # for a server that we can look at
        self.is_restarting: Callable[[], bool] = lambda: False
        self._bookmarks: BookmarkManager | None = None
        self._closed = False

    @classmethod
    def open(cls, settings: Settings) -> "Connection":
        auth = None if settings.password is None else (settings.username, settings.password)
        try:
            driver = neo4j.GraphDatabase.driver(settings.uri, auth=auth, telemetry_disabled=True, **_POOL)
        except (exceptions.ConfigurationError, ValueError) as error:
            raise ServerError(f"Cannot use the address {settings.uri}: {error}") from error
        return cls(driver, settings.database, address=settings.uri)

    def greet(self) -> None:
        """Learn whether the server may be part of a cluster. Fail at once if it is down or refuses us."""
        try:
            with self._translated_errors():
                edition, self.name = self._attempts(self._in_session(neo4j.READ_ACCESS, _introduction), 0)
        except ServerError:
            self.close()
            raise
        # A lone server shows each commit at once, and bookmarks could only point past a restored backup.
        if edition != "community":
            self.chain_by_bookmarks()

    def chain_by_bookmarks(self) -> None:
        """Have each transaction wait for our earlier ones, and for those of the driver's `execute_query`."""
        self._bookmarks = self.driver.execute_query_bookmark_manager

    def note_new_store(self) -> None:
        """Rid the driver of its bookmarks into a store that an import or a backup has replaced."""
        with self._session(neo4j.READ_ACCESS, None) as session:
            now = _last_commit(session)
        shared = self.driver.execute_query_bookmark_manager
        shared.update_bookmarks(shared.get_bookmarks(), now)

    def close(self) -> None:
        self._closed = True
        if self.address:
            self.driver.close()

    def session(self, access: str) -> neo4j.Session:
        return self._session(access, self._bookmarks)

    def read(self, statement: str, /, **parameters: Any) -> list[neo4j.Record]:
        return self._reading(lambda session: list(session.run(statement, parameters)))

    def write(self, statement: str, /, **parameters: Any) -> list[neo4j.Record]:
        """Run one statement that is safe to run twice."""

        def attempt(tag: dict[str, str]) -> list[neo4j.Record]:
            with self.session(neo4j.WRITE_ACCESS) as session:
                return list(session.run(neo4j.Query(statement, tag), parameters))

        return self._writing(attempt)

    def transact(self, access: str, work: Callable[[neo4j.Transaction], Result], **metadata: str) -> Result:
        """Run work in one transaction. After a lost commit it runs again, so it must allow for that."""

        def read(session: neo4j.Session) -> Result:
            with session.begin_transaction(metadata=dict(metadata)) as transaction:
                return work(transaction)

        def write(tag: dict[str, str]) -> Result:
            with ExitStack() as opened:
                session = opened.enter_context(self.session(access))
                result = work(opened.enter_context(session.begin_transaction(metadata={**metadata, **tag})))
                await_commit(opened.pop_all().close)
            return result

        return self._reading(read) if access == neo4j.READ_ACCESS else self._writing(write)

    def persist(self, action: Callable[[], Result]) -> Result:
        """Do something that opens its own session, with a write's retries and errors."""
        with self._translated_errors():
            return self._attempts(action, _WRITE_RETRY_SECONDS)

    def last_commit(self) -> frozenset[str]:
        """A mark that stays equal only while nobody commits anything to the database."""
        return self._reading(_last_commit)

    def watchdog(self, patience: float | None = None) -> Watchdog:
        def ask(statement: str, /, **parameters: Any) -> list[neo4j.Record]:
            # Sent as a write, so that a cluster routes it to the member where our writes run.
            with self._session(neo4j.WRITE_ACCESS, None) as session:
                return list(session.run(statement, parameters))

        return Watchdog(ask, patience)

    def _session(self, access: str, bookmarks: BookmarkManager | None) -> neo4j.Session:
        if self._closed:
            raise ServerError("This connection is closed: call condtruss.connect() again.")
        return self.driver.session(
            database=self.database,
            default_access_mode=access,
            bookmark_manager=bookmarks,
            notifications_min_severity="OFF",
            fetch_size=-1,
        )

    def _in_session(self, access: str, work: Callable[[neo4j.Session], Result]) -> Callable[[], Result]:
        def attempt() -> Result:
            with self.session(access) as session:
                return work(session)

        return attempt

    def _reading(self, work: Callable[[neo4j.Session], Result]) -> Result:
        with self._translated_errors():
            return self._attempts(self._in_session(neo4j.READ_ACCESS, work), _READ_RETRY_SECONDS)

    def _writing(self, attempt: Callable[[dict[str, str]], Result]) -> Result:
        """Retry a write, which gives its transaction the metadata that it is passed."""
        watchdog, tries = self.watchdog(), count()

        def watched() -> Result:
            if next(tries):
                watchdog.end_transactions()
            with watchdog.watching():
                return attempt(watchdog.metadata)

        return self.persist(watched)

    def _attempts(self, attempt: Callable[[], Result], patience: float) -> Result:
        # The driver's own loop repeats out-of-memory errors in vain, and gives up on a lost commit.
        start, deadline, pause, timeouts, bad_bookmarks = time.monotonic(), None, 0.01, 0, 0
        while True:
            try:
                if bad_bookmarks:
                    self.note_new_store()
                return attempt()
            except driver_errors.DRIVER_ERRORS as error:
                now = time.monotonic()
                if deadline is None or (driver_errors.is_lost(error) and self.is_restarting()):
                    deadline = now + patience
                if driver_errors.is_timed_out(error):
                    timeouts += 1
                    again = timeouts <= _RETRIES_AFTER_TIMEOUT and now - start < _READ_RETRY_SECONDS
                elif driver_errors.is_bad_bookmark(error):
                    bad_bookmarks += 1
                    again = bad_bookmarks == 1
                else:
                    passing = driver_errors.is_lost(error) or error.is_retryable()
                    again = passing and not driver_errors.is_out_of_memory(error) and now < deadline
                if not again:
                    raise
            time.sleep(pause * random.uniform(0.5, 1.5))
            pause = min(2 * pause, 1)

    @contextmanager
    def _translated_errors(self) -> Iterator[None]:
        try:
            yield
        except driver_errors.DRIVER_ERRORS as error:
            ours = driver_errors.explained(error, self.address)
            if isinstance(ours, UnreachableError) and (cause := self.why_unreachable()):
                ours = UnreachableError(cause)
            raise ours from error


def _introduction(session: neo4j.Session) -> neo4j.Record:
    statement = (
        "CALL dbms.components() YIELD edition CALL db.info() YIELD name RETURN max(edition), max(name)"
    )
    return session.run(statement).single(strict=True)


def _last_commit(session: neo4j.Session) -> frozenset[str]:
    session.run(NODE_COUNT).consume()
    return session.last_bookmarks().raw_values
