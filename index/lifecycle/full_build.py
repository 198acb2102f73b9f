"""A whole index, written beside the live one and switched to in one small transaction."""

import dataclasses
import secrets
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import neo4j

from condtruss.database.batches import write_rows
from condtruss.database.raw.edge_updates import Tally
from condtruss.database.raw.lookup import Key, Read
from condtruss.database.writer import Writer
from condtruss.index.decomposition.budget import check_memory
from condtruss.index.decomposition.decompose import decompose
from condtruss.index.lifecycle.report import Stopwatch
from condtruss.index.lifecycle.staleness import Reading
from condtruss.index.store import rows
from condtruss.index.store.contents import Contents, read_contents
from condtruss.index.store.metadata import IndexRecord, with_builds
from condtruss.index.summary.tables import Entries, Layout, Payloads, lay_out, superedge_rows
from condtruss.runtime.memory import return_freed_memory
from condtruss.runtime.threads import thread_count

RawChange: TypeAlias = Callable[[neo4j.Transaction], Tally]  # changes the raw graph within the switch

_BUILD_BITS = 34  # Neo4j's record format keeps an integer this small in one slot
_BYTES_PER_KEY = 170  # with its number, in a list and a dictionary


class Resources(NamedTuple):
    threads: int | None = None
    memory: int | None = None
    scheduler: Any = None

    def checked(self) -> "Resources":
        """The same as plain numbers. A wrong one is refused, whether or not the work would come to use it."""
        return Resources(thread_count(self.threads), check_memory(self.memory), self.scheduler)


class Built(NamedTuple):
    """An index as stored, with all that an update needs to know of it."""

    record: IndexRecord
    contents: Contents
    layout: Layout
    entries: Entries
    numbers: dict[Key | None, int]  # by key

    @classmethod
    def of(cls, record: IndexRecord, contents: Contents, layout: Layout, entries: Entries) -> "Built":
        numbers = {key: number for number, key in enumerate(contents.keys)}
        return cls(record, contents, layout, entries, numbers)

    @property
    def nbytes(self) -> int:
        arrays = (*self.contents.arcs[1:], *self.contents.skylines, *self.entries)
        keys = _BYTES_PER_KEY * len(self.contents.keys)
        return sum(array.nbytes for array in arrays) + self.layout.nbytes + keys


class Draft(NamedTuple):
    """A whole index that is not stored yet."""

    reading: Reading
    contents: Contents
    layout: Layout
    payloads: Payloads

    def record(self, graph: str, revision: int) -> IndexRecord:
        """The record of a new build with these rows."""
        return IndexRecord(
            graph=graph,
            build=secrets.randbits(_BUILD_BITS),
            revision=revision,
            fingerprint=self.reading.fingerprint,
            **self.reading.facts(),
            has_staircases=False,
            **measures(self.contents, self.layout),
        )

    def stored_as(self, record: IndexRecord) -> Built:
        return Built.of(record, self.contents, self.layout, self.payloads.entries)


def draft_index(reading: Reading, resources: Resources, watch: Stopwatch) -> Draft:
    with watch.phase("skylines"):
        contents = Contents(list(reading.keys), reading.arcs, decompose(reading.arcs, **resources._asdict()))
        return_freed_memory()
    with watch.phase("summary"):
        draft = Draft(reading, contents, *lay_out(contents.arcs, contents.skylines))
        return_freed_memory()
    return draft


def write_build(
    writer: Writer, live: IndexRecord | None, draft: Draft, raw_change: RawChange | None = None
) -> Built:
    _, contents, layout, payloads = draft
    index = draft.record(writer.graph, live.revision + 1 if live else 1)
    builds = with_builds(writer.journal, index.build, *([live.build] if live else []))
    # Visible since 0: a reader may catch the switch halfway, with this build and the last revision.
    created = rows.to_create(layout, layout.every_row(), payloads, contents.keys, build=index.build, since=0)
    write_rows(writer, *created, builds=builds)
    return draft.stored_as(switch(writer, index, raw_change))


def read_built(read: Read, index: IndexRecord) -> Built:
    """A stored index back in memory."""
    contents = read_contents(read, index)
    layout, payloads = lay_out(contents.arcs, contents.skylines)
    if layout.digest != index.layout:  # updates keep superedges that serve as well as fresh ones would
        layout = layout._replace(superedges=superedge_rows(*rows.read_superedges(read, index)))
    return Built.of(index, contents, layout, payloads.entries)


def measures(contents: Contents, layout: Layout) -> dict[str, Any]:
    levels = layout.supernodes.columns
    return {
        "vertices": len(layout.vertices.identity),
        "arcs": len(contents.arcs.sources),
        "points": len(contents.skylines.kc),
        "supernodes": len(layout.supernodes.identity),
        "superedges": len(layout.superedges.identity),
        "kc_max": int(levels["kc"].max(initial=0)),
        "kf_max": int(levels["kf"].max(initial=0)),
        "numbers": len(contents.keys),
        "layout": layout.digest,
    }


def switch(writer: Writer, index: IndexRecord, raw_change: RawChange | None) -> IndexRecord:
    """Make the index the live one, and change the raw graph in the same transaction."""

    def work(transaction: neo4j.Transaction) -> IndexRecord:
        tally = raw_change(transaction) if raw_change else Tally()
        relationships = tally.relationships_created - tally.relationships_deleted
        growth = (tally.nodes_created - tally.nodes_deleted, relationships, relationships, 0)
        counts = [count + more for count, more in zip(index.raw_counts, growth, strict=True)]
        live = dataclasses.replace(index, raw_counts=counts)
        live.save(transaction)
        return live

    return writer.commit(work)
