"""Limit how long a write waits for a lock. Neo4j sets no limit, and a timeout would also end slow work."""

import secrets
import time
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager, suppress

import neo4j

from condtruss.database.driver_errors import DRIVER_ERRORS
from condtruss.database.statements import statements_of
from condtruss.runtime.background import in_background, repeating
from condtruss.runtime.errors import BusyError, ServerError, UnreachableError
from condtruss.runtime.terminal import note

LOCK_PATIENCE_SECONDS = 60.0
_COMMIT_PATIENCE = 4  # times as long again, since a large commit takes its time
_LOOKS = 12  # within the patience
_TAG = "condtruss_tag"
_CYPHER = statements_of(__name__)


class Watchdog:
    """Watches the transactions that carry its `metadata`, from another connection."""

    def __init__(self, ask: Callable[..., list[neo4j.Record]], patience: float | None = None) -> None:
        """`ask` runs one statement once. Without a `patience` in seconds, the user is told of a wait."""
        self._tag = secrets.token_hex(8)
        self.metadata = {_TAG: self._tag}
        self._ask = ask
        self._patience = patience or LOCK_PATIENCE_SECONDS
        self._quiet = patience is not None
        self._blocked_since: float | None = None
        self._given_up_on: str | None = None

    @contextmanager
    def watching(self) -> Iterator[None]:
        """End the transactions, and raise BusyError, once they have been blocked for too long."""
        try:
            with repeating(self._look, max(self._patience / _LOOKS, 0.25)):
                yield
        except DRIVER_ERRORS as error:
            if self._given_up_on is None:
                raise
            raise BusyError(
                f"Another transaction kept a lock that this write needs ({self._given_up_on}): "
                "let it finish or end it with TERMINATE TRANSACTION, and try again."
            ) from error

    def end_transactions(self) -> None:
        """End them all. The server keeps one open, locks and all, if it has not seen its connection go."""
        end_marked(self._ask, _TAG, self._tag)

    def _look(self) -> None:
        with suppress(ServerError, *DRIVER_ERRORS):  # the watched work will meet the same fault
            blocked = [row for row in self._ask(_CYPHER["marked"], key=_TAG, tag=self._tag) if row["blocked"]]
            if not blocked:
                self._blocked_since = None
            elif self._blocked_since is None:  # perhaps for a moment, by another thread of ours
                self._blocked_since = time.monotonic()
            elif time.monotonic() - self._blocked_since >= self._patience:
                self._given_up_on = blocked[0]["status"]
                end_transactions(self._ask, [row["id"] for row in blocked])
            elif not self._quiet:
                note(f"Waiting up to {self._patience:.0f} s for a lock ({blocked[0]['status']}).")
                self._quiet = True


def await_commit(commit: Callable[[], None]) -> None:
    """Commit, and stop waiting if it takes too long.

    A commit takes some locks of its own. Neo4j shows no wait for those, and lets nobody end a commit.
    """
    outcome = in_background(commit)
    if not wait([outcome], LOCK_PATIENCE_SECONDS).done:
        note("A commit is taking long. It may be waiting for another transaction: see SHOW TRANSACTIONS.")
    if not wait([outcome], _COMMIT_PATIENCE * LOCK_PATIENCE_SECONDS).done:
        raise UnreachableError(
            "Neo4j has not answered a commit, which is probably waiting for a lock of another transaction. "
            "It completes when that one ends: see SHOW TRANSACTIONS."
        )
    outcome.result()


def end_marked(ask: Callable[..., list[neo4j.Record]], key: str, tag: str) -> None:
    """End the transactions whose metadata holds the tag under that key."""
    end_transactions(ask, [row["id"] for row in ask(_CYPHER["marked"], key=key, tag=tag)])


def end_transactions(ask: Callable[..., list[neo4j.Record]], ids: list[str]) -> None:
    if ids:
        ask(_CYPHER["end"], ids=ids)
