"""Run transactions on one database, with routing, retries, bounded waits and our own errors."""

import asyncio
import os
import random
import re
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from typing import Any, TypeVar

import neo4j
from neo4j import exceptions

from condtruss.database import driver_errors
from condtruss.database.lock_timeout import Watchdog, await_commit, end_marked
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
_OLDEST_SERVER = (5, 26)
_SERVER = "CALL dbms.components() YIELD name, versions, edition RETURN versions[0], edition, name"
# The tag of the innermost `Connection.cancelling` block, which its transactions carry in their metadata.
_scope: ContextVar[str | None] = ContextVar("scope", default=None)
_SCOPE_KEY = "condtruss_scope"
# Drivers inherited through a fork. Closing or collecting one would hang up the parent's sockets.
_inherited: list[neo4j.Driver] = []


class Connection:
    """A driver and one of its databases. Threads may share it."""

    def __init__(self, driver: neo4j.Driver, database: str | None, settings: Settings | None = None) -> None:
        """`settings` are given for a driver that we opened, the only kind that we close or reopen."""
        self.database = database
        self.name = database  # also of the default database, once `check_server` has run
        self.address = settings.uri if settings else None
        self.why_unreachable: Callable[[], str | None] = lambda: None  # for a server that we can look at
        self.is_restarting: Callable[[], bool] = lambda: False
        self._settings = settings
        self._driver, self._pid = driver, os.getpid()
        self._uses_bookmarks = False
        self._closed = False

    @classmethod
    def open(cls, settings: Settings) -> "Connection":
        return cls(_open_driver(settings), settings.database, settings)

    @property
    def driver(self) -> neo4j.Driver:
        """The driver of this process. The child of a fork gets a new one, as it must not share sockets."""
        if self._pid != os.getpid():
            if not self._settings:
                raise ServerError(
                    "The driver that you passed in belongs to the parent of this process: "
                    "open another after the fork, or let condtruss.connect() open one from an address."
                )
            _inherited.append(parents := self._driver)
            driver = _open_driver(self._settings)
            seen = parents.execute_query_bookmark_manager.get_bookmarks()
            driver.execute_query_bookmark_manager.update_bookmarks((), seen)
            self._driver, self._pid = driver, os.getpid()
        return self._driver

    def check_server(self) -> None:
        """Fail at once if the server is down, refuses us or is too old. Learn if it may be in a cluster."""

        def components() -> list[neo4j.Record]:
            # Without our usual options, which the driver refuses to send to an old server.
            with self.driver.session(
                database=self.database, default_access_mode=neo4j.READ_ACCESS
            ) as session:
                return list(session.run(_SERVER))

        with self._translated_errors():
            version, edition, _ = max(self._attempts(components, 0), key=lambda row: "Kernel" in row["name"])
        check_version(version)
        self.name = self.read("CALL db.info() YIELD name")[0][0]
        # A lone server shows each commit at once, and bookmarks could only point past a restored backup.
        if edition != "community":
            self.chain_by_bookmarks()

    def chain_by_bookmarks(self) -> None:
        """Have each transaction wait for our earlier ones, and for those of the driver's `execute_query`."""
        self._uses_bookmarks = True

    def note_new_store(self) -> None:
        """Rid the driver of its bookmarks into a store that an import or a backup has replaced."""
        with self.session(neo4j.READ_ACCESS, chained=False) as session:
            now = _last_commit(session)
        shared = self.driver.execute_query_bookmark_manager
        shared.update_bookmarks(shared.get_bookmarks(), now)

    def close(self) -> None:
        self._closed = True
        if self._pid != os.getpid():
            _inherited.append(self._driver)
        elif self._settings:
            self._driver.close()

    def session(self, access: str, *, chained: bool = True) -> neo4j.Session:
        """Open a session. Unless it is `chained`, it ignores bookmarks."""
        if self._closed:
            raise ServerError("This connection is closed: call condtruss.connect() again.")
        uses_bookmarks = chained and self._uses_bookmarks
        return self.driver.session(
            database=self.database,
            default_access_mode=access,
            bookmark_manager=self.driver.execute_query_bookmark_manager if uses_bookmarks else None,
            notifications_min_severity="OFF",
            fetch_size=-1,
        )

    def read(self, statement: str, /, **parameters: Any) -> list[neo4j.Record]:
        return self._reading(lambda session: list(session.run(neo4j.Query(statement, _marked()), parameters)))

    def write(self, statement: str, /, **parameters: Any) -> list[neo4j.Record]:
        """Run one statement that is safe to run twice."""

        def attempt(tag: dict[str, str]) -> list[neo4j.Record]:
            with self.session(neo4j.WRITE_ACCESS) as session, dropped_on_interrupt(session):
                return list(session.run(neo4j.Query(statement, _marked(**tag)), parameters))

        return self._writing(attempt)

    def transact(self, access: str, work: Callable[[neo4j.Transaction], Result], **metadata: str) -> Result:
        """Run work in one transaction. After a lost commit it runs again, so it must allow for that."""

        def read(session: neo4j.Session) -> Result:
            result = work(transaction := session.begin_transaction(_marked(**metadata)))
            transaction.commit()
            return result

        def write(tag: dict[str, str]) -> Result:
            with ExitStack() as opened:  # closing the session rolls back what is not committed
                session = opened.enter_context(self.session(access))
                with dropped_on_interrupt(session):
                    transaction = session.begin_transaction(_marked(**metadata, **tag))
                    result = work(transaction)
                opened.callback(transaction.commit)
                await_commit(opened.pop_all().close)
            return result

        return self._reading(read) if access == neo4j.READ_ACCESS else self._writing(write)

    def persist(self, action: Callable[[], Result]) -> Result:
        """Run an action that opens its own session, with a write's retries and errors."""
        with self._translated_errors():
            return self._attempts(action, _WRITE_RETRY_SECONDS)

    def last_commit(self) -> frozenset[str]:
        """Return a mark that stays equal only while nobody commits anything to the database."""
        return self._reading(_last_commit)

    @contextmanager
    def cancelling(self) -> Iterator[None]:
        """If the block fails or is interrupted, end the transactions that its `in_background` threads run."""
        tag = secrets.token_hex(8)
        outer = _scope.set(tag)
        try:
            yield
        except UnreachableError:
            raise
        except BaseException:
            with suppress(ServerError, *driver_errors.DRIVER_ERRORS):  # then they end in their own time
                end_marked(self._ask_once, _SCOPE_KEY, tag)
            raise
        finally:
            _scope.reset(outer)

    def watchdog(self, patience: float | None = None) -> Watchdog:
        return Watchdog(self._ask_once, patience)

    def _ask_once(self, statement: str, /, **parameters: Any) -> list[neo4j.Record]:
        # Sent as a write, so that a cluster routes it to the member where our writes run.
        with self.session(neo4j.WRITE_ACCESS, chained=False) as session:
            return list(session.run(statement, parameters))

    def _reading(self, work: Callable[[neo4j.Session], Result]) -> Result:
        def attempt() -> Result:
            with self.session(neo4j.READ_ACCESS) as session, dropped_on_interrupt(session):
                return work(session)

        with self._translated_errors():
            return self._attempts(attempt, _READ_RETRY_SECONDS)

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


def check_version(version: str) -> None:
    """Refuse a server that is too old. Versions look like 5.26.30, 5.27-aura or 2026.08.1."""
    numbers = re.match(r"(\d+)\.(\d+)", version)
    if numbers and (int(numbers[1]), int(numbers[2])) < _OLDEST_SERVER:
        oldest = ".".join(map(str, _OLDEST_SERVER))
        raise ServerError(f"This server runs Neo4j {version}, and condtruss needs {oldest} or newer.")


def _open_driver(settings: Settings) -> neo4j.Driver:
    auth = None if settings.password is None else (settings.username, settings.password)
    try:
        return neo4j.GraphDatabase.driver(settings.uri, auth=auth, telemetry_disabled=True, **_POOL)
    except (exceptions.ConfigurationError, ValueError) as error:
        raise ServerError(f"Cannot use the address {settings.uri}: {error}") from error


def _marked(**metadata: str) -> dict[str, str]:
    """Return a transaction's metadata, with the tag of the `cancelling` block that it runs in."""
    return {**metadata, _SCOPE_KEY: tag} if (tag := _scope.get()) else metadata


@contextmanager
def dropped_on_interrupt(session: neo4j.Session) -> Iterator[None]:
    """On Ctrl-C, close the socket of a session, which makes the server end its query.

    The driver does that only for a cancelled task. On any other exception it waits for the query's reply.
    """
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        session.__exit__(asyncio.CancelledError, asyncio.CancelledError(), None)  # type: ignore[no-untyped-call]
        raise


def _last_commit(session: neo4j.Session) -> frozenset[str]:
    session.run(NODE_COUNT).consume()
    return session.last_bookmarks().raw_values
