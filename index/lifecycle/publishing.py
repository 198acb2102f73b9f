"""Store an index: write the rows that the database lacks, then make them visible in one small commit.

Builds, rebuilds and updates all end here. They differ only in the stored rows that they can keep.
"""

import dataclasses
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import neo4j

from condtruss.database.batches import write_rows
from condtruss.database.raw.lookup import Read
from condtruss.database.writer import Writer
from condtruss.index.lifecycle.in_memory import IndexInMemory
from condtruss.index.lifecycle.incremental_update import Numbers, numbers_of
from condtruss.index.lifecycle.reader_wait import await_readers
from condtruss.index.lifecycle.report import Stopwatch
from condtruss.index.store import rows
from condtruss.index.store.contents import Contents, read_contents
from condtruss.index.store.metadata import IndexRecord, with_builds
from condtruss.index.store.stored_layout import read_layout, read_superedges
from condtruss.index.summary.tables import Entries, Layout, lay_out

# Changes the raw graph within the switch, and returns by how much each of its counts has grown.
RawChange: TypeAlias = Callable[[neo4j.Transaction], list[int]]

_BYTES_PER_KEY = 170  # with its number, in a list and a dictionary


class StoredIndex(NamedTuple):
    """What an update needs to know of the stored index. A process keeps it in its cache."""

    contents: Contents
    layout: Layout
    entries: Entries
    numbers: Numbers

    @property
    def nbytes(self) -> int:
        arrays = (*self.contents.arcs[1:], *self.contents.skylines, *self.entries)
        keys = _BYTES_PER_KEY * len(self.contents.keys)
        return sum(array.nbytes for array in arrays) + self.layout.nbytes + keys


def read_index(read: Read, index: IndexRecord) -> StoredIndex:
    """Read the stored skylines, and derive the other rows from them, which is quicker than reading those."""
    contents = read_contents(read, index)
    layout, payloads = lay_out(contents.arcs, contents.skylines)
    if not index.has_checksums:  # an earlier release wrote other rows for the vertices
        layout = found[0] if (found := read_layout(read, index)) else layout
    elif layout.digest != index.layout:  # patches keep superedges that serve as well as fresh ones would
        layout = layout._replace(superedges=read_superedges(read, index) or layout.superedges)
    return StoredIndex(contents, layout, payloads.entries, numbers_of(contents.keys))


def publish(
    writer: Writer,
    live: IndexRecord | None,
    stored: Layout | None,
    new: IndexInMemory,
    watch: Stopwatch,
    raw_change: RawChange | None = None,
) -> IndexRecord:
    """Make `new` the graph's index, and return its record.

    `stored` holds the live build's rows, in a numbering that `new` continues. Only the rows that differ from
    them are written, as the next revision of that build. Without it, all rows are written as a new build.
    """
    _, contents, layout, payloads = new
    revision, has_garbage = live.revision + 1 if live else 1, writer.journal.get("revised")
    with watch.phase("write"):
        if live and stored:
            index = new.record(writer.graph, revision, live.build)
            created, retired = layout.unshared_rows(stored)
            steps = rows.to_create(
                layout, created, payloads, contents.keys, build=index.build, since=revision
            )
            write_rows(writer, *rows.to_retire(stored, retired, index), *steps, revised=True)
        else:
            index = new.record(writer.graph, revision)
            builds = with_builds(writer.journal, index.build, *([live.build] if live else []))
            # Visible since 0: a reader may catch the switch halfway, with this build and the last revision.
            steps = rows.to_create(
                layout, layout.every_row(), payloads, contents.keys, build=index.build, since=0
            )
            write_rows(writer, *steps, builds=builds)
        # A commit of its own: readers can see one halfway, and must not meet the revision before its rows.
        index = switch(writer, index, raw_change)
    with watch.phase("sweep"):
        # Knowing the retired rows spares the garbage collection a search of the whole build.
        if live and stored and not has_garbage and await_readers(writer):
            write_rows(writer, *rows.to_delete(stored, retired, index))
            writer.journal["revised"] = None  # in memory is enough: the journal is about to be closed
    return index


def switch(writer: Writer, index: IndexRecord, raw_change: RawChange | None = None) -> IndexRecord:
    """Make the index the live one, and change the raw graph in the same transaction."""

    def work(transaction: neo4j.Transaction) -> IndexRecord:
        live = index
        if raw_change:
            counts = zip(index.raw_counts, raw_change(transaction), strict=True)
            live = dataclasses.replace(index, raw_counts=[count + more for count, more in counts])
        live.save(transaction)
        return live

    return writer.commit(work)
