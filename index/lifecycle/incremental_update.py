"""A new revision of the live build, of which only the rows that differ are written."""

import dataclasses
from collections.abc import Iterable
from functools import partial
from itertools import chain
from typing import NamedTuple, cast

import numpy as np

from condtruss.database.batches import write_rows
from condtruss.database.raw.edge_updates import Change
from condtruss.database.raw.export import Relationships
from condtruss.database.raw.lookup import Key
from condtruss.database.writer import Writer
from condtruss.index.arcs import Arcs
from condtruss.index.decomposition.decompose import decompose
from condtruss.index.decomposition.frames import simple_arcs
from condtruss.index.incremental.repair import Repaired, recompute, repair
from condtruss.index.incremental.splice import apply_change, locate
from condtruss.index.lifecycle.full_build import Built, RawChange, Resources, measures, switch
from condtruss.index.lifecycle.reader_wait import await_readers
from condtruss.index.lifecycle.report import Method, Stopwatch
from condtruss.index.lifecycle.staleness import Reading, by_descending_degree, fingerprint
from condtruss.index.store import rows
from condtruss.index.store.contents import Contents
from condtruss.index.store.metadata import IndexRecord
from condtruss.index.summary.hashing import as_property
from condtruss.index.summary.patching import Version, patch
from condtruss.index.summary.tables import Layout, Payloads, lay_out
from condtruss.runtime.arrays import Flags, Int32s, Int64s

_SPARE_NUMBERS = 1000
# Past this share of the arcs, replacing all rows is about as quick. Dense graphs get there sooner.
_MOST_CHANGED_SHARE = 0.05


class Difference(NamedTuple):
    """Arcs to add to and remove from an index, in its numbering continued by any new vertices."""

    keys: list[Key | None]
    numbers: dict[Key | None, int]
    added: Arcs
    removed: Arcs

    def fingerprint_after(self, before: int) -> int:
        return as_property(before + fingerprint(self.keys, self.added) - fingerprint(self.keys, self.removed))


def difference(old: Built, reading: Reading | None, change: Change) -> Difference:
    """What takes the index to the raw graph as read (or as indexed, without a reading) after the change.

    The change holds distinct arcs, as `Change.as_arcs` gives them.
    """
    (keys, arcs, _), numbers = old.contents, old.numbers
    linked = chain(reading.keys if reading else (), *change.add)
    if new := dict.fromkeys(key for key in linked if key not in numbers):
        # Copies, so that the cached index is still whole if the update fails.
        numbers = numbers | {key: number for number, key in enumerate(new, len(keys))}
        keys = [*keys, *new]

    def numbered(wanted: Iterable[Key]) -> Int64s:
        return np.fromiter(map(numbers.__getitem__, wanted), np.int64)

    def packed(pairs: list[tuple[Key, Key]]) -> Int64s:
        ends = numbered(key for pair in pairs for key in pair)
        return ends[0::2] << 32 | ends[1::2]

    def is_indexed(ends: Int64s) -> Flags:
        return _find(arcs, ends >> 32, ends & 0xFFFFFFFF) >= 0

    arrived = gone = np.empty(0, np.int64)
    if reading:
        indexed, renumbered = arcs.sources.astype(np.int64) << 32 | arcs.targets, numbered(reading.keys)
        raw = np.sort(renumbered[reading.arcs.sources] << 32 | renumbered[reading.arcs.targets])
        arrived, gone = raw[~_among(raw, indexed)], indexed[~_among(indexed, raw)]
    add = np.sort(packed(change.add))
    remove = np.sort(packed([pair for pair in change.remove if pair[0] in numbers and pair[1] in numbers]))
    added = np.concatenate([arrived[~_among(arrived, remove)], add[~is_indexed(add)]])
    removed = np.concatenate([gone[~_among(gone, add)], remove[is_indexed(remove)]])
    return Difference(
        keys, numbers, *(simple_arcs(len(keys), ends >> 32, ends & 0xFFFFFFFF) for ends in (added, removed))
    )


def positions(built: Built, pairs: list[tuple[Key, Key]]) -> Int64s:
    """Where each pair is among the index's arcs, or -1."""
    ends = np.array([built.numbers.get(key, -1) for pair in pairs for key in pair], np.int32)
    return _find(built.contents.arcs, ends[0::2], ends[1::2])


def skylines_after(old: Built, change: Difference, resources: Resources) -> tuple[Method, Repaired] | None:
    """The skylines for a revision and how they were found, or None if a rebuild is the better way."""
    if old.layout.digest != old.record.layout:  # the stored rows are not the ones this code would derive
        return None
    if len(change.keys) > 2 * old.record.vertices + _SPARE_NUMBERS:  # mostly new or vanished vertices
        return None
    (_, arcs, skylines), added, removed = old.contents, change.added, change.removed
    if repaired := repair(arcs, skylines, added=added, removed=removed, threads=resources.threads):
        return "incremental", repaired
    if len(added.sources) + len(removed.sources) > _MOST_CHANGED_SHARE * len(arcs.sources):
        return None
    # Writing takes most of a rebuild's time, so it pays to keep the rows even if no skyline can be kept.
    afresh = partial(decompose, **resources._asdict())
    return "recompute", recompute(arcs, skylines, added=added, removed=removed, decompose=afresh)


def reading_after(old: Built, index: IndexRecord, change: Difference) -> Reading:
    """What reading the graph would give after the change. `index` has the raw graph's counts."""
    arcs = apply_change(old.contents.arcs, added=change.added, removed=change.removed)
    keys, arcs = by_descending_degree(Relationships(cast(list[Key], change.keys), arcs.sources, arcs.targets))
    facts = index.raw_counts, index.settled, index.nodes_skipped, index.relationships_skipped
    return Reading(keys, arcs, change.fingerprint_after(index.fingerprint), *facts)


def revise(
    writer: Writer,
    old: Built,
    index: IndexRecord,
    change: Difference,
    repaired: Repaired,
    raw_change: RawChange | None,
    watch: Stopwatch,
) -> Built:
    """`index` is the old record with the raw graph's counts brought up to date."""
    with watch.phase("summary"):
        contents = Contents(change.keys, repaired.arcs, repaired.skylines)
        layout, payloads = _patched(writer, old, change, repaired) or lay_out(*contents[1:])
        created, retired = layout.unshared_rows(old.layout)
        index = dataclasses.replace(
            index,
            revision=index.revision + 1,
            fingerprint=change.fingerprint_after(index.fingerprint),
            has_staircases=False,
            has_scores=False,
            **measures(contents, layout),
        )
    with watch.phase("write"):
        earlier_debris = writer.journal.get("revised")
        write_rows(
            writer,
            *rows.to_retire(old.layout, retired, index),
            *rows.to_create(layout, created, payloads, change.keys, build=index.build, since=index.revision),
            revised=True,
        )
        # A commit of its own: readers can see one halfway, and must not meet the revision before its rows.
        index = switch(writer, index, raw_change)
    with watch.phase("sweep"):
        if not earlier_debris and await_readers(writer):
            write_rows(writer, *rows.to_delete(old.layout, retired, index))
            writer.journal["revised"] = None  # in memory is enough: the journal is about to be closed
    return Built(index, contents, layout, payloads.entries, change.numbers)


def _patched(
    writer: Writer, old: Built, change: Difference, repaired: Repaired
) -> tuple[Layout, Payloads] | None:
    _, arcs, skylines = old.contents
    found = _find(arcs, repaired.arcs.sources[repaired.changed], repaired.arcs.targets[repaired.changed])
    before = Version(arcs, skylines, np.concatenate([found[found >= 0], locate(arcs, change.removed)]))
    read_blocks = partial(rows.read_blocks, writer.connection.read, old.layout, old.record)
    return patch(old.layout, old.entries, before, Version(*repaired), read_blocks)


def _find(arcs: Arcs, sources: Int32s | Int64s, targets: Int32s | Int64s) -> Int64s:
    """Where each of these arcs is among the sorted ones, or -1."""
    if not len(arcs.sources):
        return np.full(len(sources), -1)
    wanted = Arcs(arcs.vertex_count, sources.astype(np.int32), targets.astype(np.int32))
    at = locate(arcs, wanted).clip(max=len(arcs.sources) - 1)
    return np.where((arcs.sources[at] == sources) & (arcs.targets[at] == targets), at, -1)


def _among(values: Int64s, ascending: Int64s) -> np.ndarray:
    if not len(ascending):
        return np.zeros(len(values), np.bool_)
    return np.asarray(ascending.take(np.searchsorted(ascending, values), mode="clip") == values)
