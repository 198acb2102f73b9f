"""Claim and finish (:TrussJob) nodes. A worker holds a job on a lease, which runs out if the worker dies."""

import os
import secrets
import socket
from contextlib import AbstractContextManager, suppress
from typing import Any, NamedTuple

import neo4j

from condtruss.database.connection import Connection
from condtruss.database.schema import FIRST_FORMAT
from condtruss.database.statements import statements_of
from condtruss.runtime.background import repeating
from condtruss.runtime.errors import CondTrussError
from condtruss.runtime.whole_numbers import whole_number

_CYPHER = statements_of(__name__)
_EXTENSIONS_PER_LEASE = 4

# What the queue itself reads or sets on a job, whatever its task.
QUEUE_FIELDS = (
    *("id", "created", "format", "status", "result", "explanation", "error", "warning"),
    *("started", "finished", "worker", "attempts", "claim", "held_until"),
)


class Outcome(NamedTuple):
    """What the worker writes on a job that succeeded."""

    result: str | None = None  # one line
    answer: str | None = None  # the name that it was saved under
    explanation: list[str] | None = None


class Job:
    """A claimed job. Once another worker has taken it over, these methods change nothing."""

    def __init__(self, connection: Connection, fields: dict[str, Any], lease: float) -> None:
        self._connection = connection
        self._lease = lease
        # JavaScript and JSON tools send 9 as 9.0, and no field takes a fraction.
        self.fields: dict[str, Any] = {
            name: list(map(whole_number, value)) if isinstance(value, list) else whole_number(value)
            for name, value in fields.items()
        }

    def held(self) -> AbstractContextManager[None]:
        """Keep extending the lease for as long as the context lasts."""

        def extend() -> None:
            with suppress(CondTrussError):  # the job's own work will meet the same fault
                self._write("extend", lease=self._lease)

        return repeating(extend, self._lease / _EXTENSIONS_PER_LEASE)

    def finish(self, outcome: Outcome, warning: str | None = None) -> None:
        self._write("finish", **outcome._asdict(), error=None, warning=warning)

    def fail(self, error: str, warning: str | None = None) -> None:
        self._write("finish", **Outcome()._asdict(), error=error, warning=warning)

    def give_back(self, pause: float) -> None:
        """Queue the job again after `pause` seconds, without counting the attempt."""
        self._write("give_back", pause=pause)

    def _write(self, name: str, **parameters: Any) -> None:
        self._connection.write(_CYPHER[name], claim=self.fields["claim"], **parameters)


def claim_job(connection: Connection, lease: float) -> Job | None:
    """Take the next job that may run, for `lease` seconds. No two workers get the same one."""
    claim = {"claim": secrets.token_hex(8), "worker": f"{socket.gethostname()}:{os.getpid()}"}

    def work(transaction: neo4j.Transaction) -> Job | None:
        # After a commit whose reply was lost, the job is ours already.
        if not (claimed := list(transaction.run(_CYPHER["claimed"], claim))):
            for (element,) in list(transaction.run(_CYPHER["open"])):
                transaction.run(_CYPHER["lock"], element=element).consume()
                transaction.run(
                    _CYPHER["claim"], claim, element=element, lease=lease, format=FIRST_FORMAT
                ).consume()
                claimed = list(transaction.run(_CYPHER["claimed"], claim))
        return Job(connection, claimed[0]["job"], lease) if claimed else None

    return connection.transact(neo4j.WRITE_ACCESS, work)


def unfinished_jobs(connection: Connection) -> int:
    """Count the jobs that are waiting or running."""
    return int(connection.read(_CYPHER["waiting"])[0]["jobs"])
