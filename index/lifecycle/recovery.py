"""The frame around every write: clear up after earlier writers, do the work, clear up after it.

The writer's journal says what there may be to clear: a `load`, `builds` that may not be the live one,
and whether the live one was `revised`.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from condtruss.database.connection import Connection
from condtruss.database.statements import statements_of
from condtruss.database.writer import Writer, sole_writer
from condtruss.index.store import rows
from condtruss.index.store.record import find_index
from condtruss.loader.writing.staging import finish_load
from condtruss.runtime.errors import BusyError, CondTrussError, UnreachableError

_CYPHER = statements_of(__name__)
READER_PATIENCE_SECONDS = 10.0


@contextmanager
def maintaining(connection: Connection, name: str) -> Iterator[Writer]:
    # Before anything is written: an index in a newer format must stay as it is.
    find_index(connection.read, name)
    with sole_writer(connection, name) as writer:
        _undo_unfinished(writer)
        try:
            yield writer
        except (BusyError, UnreachableError):
            raise
        except BaseException:
            with suppress(CondTrussError):  # the journal stays, and the next writer does this
                writer.reread_journal()
                _undo_unfinished(writer)
                _sweep(writer)
            raise
        _sweep(writer)


def note_builds(writer: Writer, *builds: int) -> None:
    """Have whichever of these is not live in the end deleted."""
    writer.record(builds=list({*writer.journal.get("builds", []), *builds}))


def await_readers(writer: Writer) -> bool:
    """Wait for the queries that may have begun on an earlier revision. False if some take too long."""

    def readers() -> set[str]:
        # Sent as a write, so that a cluster routes it to the member that took our commits.
        return set(
            writer.connection.write(_CYPHER["readers"], graph=writer.graph, label="TrussIndex")[0]["ids"]
        )

    deadline, waiting = time.monotonic() + READER_PATIENCE_SECONDS, readers()
    while waiting and time.monotonic() < deadline:
        time.sleep(0.02)
        waiting &= readers()
    return not waiting


def _undo_unfinished(writer: Writer) -> None:
    finish_load(writer)
    if writer.journal.get("revised") and (index := find_index(writer.connection.read, writer.graph)):
        rows.undo_unpublished(writer, index)


def _sweep(writer: Writer) -> None:
    builds, revised = writer.journal.get("builds", []), writer.journal.get("revised")
    if builds or revised:
        if not await_readers(writer):
            return
        index = find_index(writer.connection.read, writer.graph)
        for build in builds:
            if index is None or build != index.build:
                rows.delete_build(writer, build)
        if index and revised:
            rows.delete_retired(writer, index)
    writer.close_journal()
