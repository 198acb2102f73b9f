"""Run a write between two clean-ups: one for interrupted writers before it, and one for its own old rows.

The writer's journal says what there may be to clean up: a `load`, a `dropping`, `builds` that may not be the
live one, and whether the live one was `revised`.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Literal

from condtruss.database.connection import Connection
from condtruss.database.raw.rollback import StuckLoadError, delete_leftovers, finish_or_undo_load
from condtruss.database.writer import Writer, sole_writer
from condtruss.index.lifecycle.dropping import finish_drop
from condtruss.index.lifecycle.reader_wait import await_readers
from condtruss.index.store import rows
from condtruss.index.store.metadata import find_index
from condtruss.runtime.errors import CondTrussError, UnreachableError

Stuck = Literal["raise", "leave", "discard"]


@contextmanager
def maintaining(connection: Connection, name: str, *, stuck_load: Stuck = "raise") -> Iterator[Writer]:
    """Become the graph's writer. `stuck_load` is what to do with a load that can go neither on nor back."""
    # Before anything is written: an index in a newer format must stay as it is.
    find_index(connection.read, name)
    with sole_writer(connection, name) as writer:
        _recover(writer, stuck_load)
        try:
            yield writer
        except UnreachableError:
            raise
        except BaseException:
            with suppress(CondTrussError):  # the journal stays, and the next writer does this
                writer.reread_journal()
                _recover(writer, "raise")
                _collect_garbage(writer)
            raise
        _collect_garbage(writer)


def _recover(writer: Writer, stuck_load: Stuck) -> None:
    """Finish or undo whatever load, drop or update the journal names."""
    try:
        finish_or_undo_load(writer)
    except StuckLoadError:
        if stuck_load == "raise":
            raise
        if stuck_load == "discard":
            delete_leftovers(writer)
    finish_drop(writer)
    if writer.journal.get("revised") and (index := find_index(writer.connection.read, writer.graph)):
        rows.undo_unpublished(writer, index)


def _collect_garbage(writer: Writer) -> None:
    """Delete the index rows that no reader can see any more. If none are left, close the journal."""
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
    if not writer.journal.get("load"):
        writer.close_journal()
