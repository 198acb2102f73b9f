"""Choose and run the cheapest way to a current index, for a build, a refresh or an update."""

import dataclasses
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

import neo4j
import numpy as np
import pandas as pd

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import other_graphs
from condtruss.database.raw.edge_updates import (
    Change,
    Tally,
    apply_to_raw_graph,
    are_stored,
    names_a_key_twice,
    plan_change,
)
from condtruss.database.raw.lookup import Key, raw_counts
from condtruss.database.writer import Writer
from condtruss.index.decomposition.budget import check_fits
from condtruss.index.lifecycle.in_memory import IndexInMemory, Resources, compute_index
from condtruss.index.lifecycle.incremental_update import (
    Numbers,
    apply_difference,
    difference,
    is_worth_keeping,
    numbers_of,
    positions,
    renumbered,
)
from condtruss.index.lifecycle.publishing import RawChange, StoredIndex, publish, read_index, switch
from condtruss.index.lifecycle.recovery import maintaining
from condtruss.index.lifecycle.report import Method, Report, Stopwatch, index_counts
from condtruss.index.lifecycle.staleness import Reading, fits_in_memory, read_settled
from condtruss.index.lifecycle.warnings import warn_if_trivial
from condtruss.index.store import rows
from condtruss.index.store.cache import Cache
from condtruss.index.store.metadata import IndexRecord, describe, is_stale, required
from condtruss.index.store.node_scores import BYTES_PER_VERTEX, Scores, reserve_scores, write_scores
from condtruss.index.store.staircases import lacks_staircases, reserve_property, write_staircases
from condtruss.index.store.stored_layout import read_layout
from condtruss.index.store.summary_graph import outline_of
from condtruss.index.summary.patching import patch
from condtruss.index.summary.tables import Layout
from condtruss.runtime.arrays import Int64s

_NO_CHANGE = Change([], [], [])


class Updater:
    """Does one job on one graph's index as its only writer, and keeps the figures for the report."""

    def __init__(self, writer: Writer, cache: Cache, resources: Resources) -> None:
        self._writer = writer
        self._connection = writer.connection
        self._cache = cache
        self._resources = resources
        self._graph, self._index = describe(writer.connection, writer.graph)
        self._method: Method = "unchanged"
        self._added = self._removed = 0
        self._tally = Tally()
        self._verified = False
        self.watch = Stopwatch()

    def build(self, computed: IndexInMemory | None = None) -> None:
        """Index the whole graph, and keep the stored rows that turn out to be right.

        An index that was `computed` during the load serves, unless the graph's counts have changed since.
        """
        self._cache.forget(self._graph.name)
        if computed and computed.reading.raw_counts != raw_counts(self._connection.read, self._graph):
            computed = None
        reading = computed.reading if computed else self._read()
        # An index that was computed elsewhere can share the stored numbering only if the arcs are equal.
        is_comparable = self._index and (not computed or reading.fingerprint == self._index.fingerprint)
        with self.watch.phase("read"):
            stored, keys = (is_comparable and read_layout(self._connection.read, self._live)) or (None, [])
        if stored and not computed:
            continued = renumbered(reading, keys)
            reading = continued if is_worth_keeping(len(continued.keys), len(reading.keys)) else reading
        computed = computed or compute_index(reading, self._resources, self.watch)
        if stored and not _can_keep(stored, keys, computed):
            stored = None
        self._method = "rebuild"
        self._write_derived(self._publish(computed, stored))
        warn_if_trivial(self._connection, self._graph, self._live, reading)

    def refresh(self) -> None:
        """Read the whole graph, and apply to the index what others have changed."""
        if self._index is None:
            return self.build()
        reading = self._read()
        if reading.fingerprint != self._index.fingerprint or not self._index.has_checksums:
            return self._catch_up(self._recall(), reading, _NO_CHANGE)
        index = dataclasses.replace(self._index, **reading.facts())
        if index != self._index:  # only loops, parallel relationships or lone nodes came or went
            self._index = switch(self._writer, index)
        if lacks_staircases(self._connection, self._graph, index):
            self._write_staircases(self._recall())
        if self._graph.scores:  # a node may have been created anew
            self._write_scores(self._recall())
        return None

    def update(self, add: pd.DataFrame, remove: pd.DataFrame, *, keep_repeats: bool) -> None:
        """Add and remove relationships, and change the index with them."""
        change = plan_change(self._connection, self._graph, add, remove, keep_repeats=keep_repeats)
        old, counts = self._recall(), raw_counts(self._connection.read, self._graph)
        if self._live.is_behind(counts, self._graph) or self._contradicts(old, change):
            return self._catch_up(old, self._read(), change)
        if counts != self._live.raw_counts:  # nodes without relationships have come or gone
            if names_a_key_twice(self._connection.read, self._graph, change):
                return self._catch_up(old, self._read(), change)  # which explains the clash
            # The Cypher that earlier releases printed still compares the count of nodes.
            self._index = dataclasses.replace(self._live, raw_counts=counts)
        return self._catch_up(old, None, change)

    def add_staircases(self, property_name: str | None) -> None:
        """Store the staircases on the relationships, now and after every change."""
        required(self._graph, self._index)
        self._graph = reserve_property(self._writer, self._graph, property_name)
        self._refresh_or(self._write_staircases)

    def add_scores(self, prefix: str | None, level: tuple[int, int] | None) -> None:
        """Store the scores on the nodes, now and after every change."""
        index = self._live
        if index.has_scores and level != self._graph.scores_level:
            self._index = switch(self._writer, dataclasses.replace(index, has_scores=False))
        written: Scores | None = None if self._graph.scores else {}  # reserving checks that no node has any
        self._graph = reserve_scores(self._writer, self._graph, prefix, level)
        self._refresh_or(partial(self._write_scores, written=written))

    def report(self) -> Report:
        index = self._live
        return Report(
            method=self._method,
            added=self._added,
            removed=self._removed,
            stale=is_stale(self._connection.read, self._graph, index),
            seconds=self.watch.seconds,
            verified=self._verified,
            **self._tally._asdict(),
            **index_counts(index),
        )

    @property
    def _live(self) -> IndexRecord:
        return required(self._graph, self._index)

    def _refresh_or(self, write: Callable[[StoredIndex], None]) -> None:
        """Call `write`, or refresh a stale index instead, which writes the staircases and scores too."""
        if is_stale(self._connection.read, self._graph, self._live):
            self.refresh()
        else:
            write(self._recall())

    def _read(self) -> Reading:
        """Read the whole raw graph, unless its counts show that it would not fit the budget."""
        # With a scheduler the budget is the workers', and ours is what is free.
        memory = self._resources.memory if self._resources.scheduler is None else None
        if self._resources.scheduler is None and not self._graph.pattern:
            nodes, outgoing, incoming, _ = raw_counts(self._connection.read, self._graph)
            check_fits(min(outgoing, incoming), nodes, memory)
        self._verified = True
        with self.watch.phase("read"):
            return read_settled(self._connection, self._graph, partial(fits_in_memory, memory=memory))

    def _recall(self) -> StoredIndex:
        """Get the live index from this process's cache, or else read it."""
        stored: StoredIndex | None = self._cache.get(self._live, "built")
        if stored is None:
            with self.watch.phase("read"):
                stored = read_index(self._connection.read, self._live)
        return stored

    def _contradicts(self, stored: StoredIndex, change: Change) -> bool:
        """Whether the raw graph and the index disagree on one of the change's arcs."""
        arcs = change.as_arcs(self._graph)
        pairs = [*arcs.add, *arcs.remove]
        indexed: list[bool] = (positions(stored.contents.arcs, stored.numbers, pairs) >= 0).tolist()
        return are_stored(self._connection.read, self._graph, pairs) != indexed

    def _catch_up(self, old: StoredIndex, reading: Reading | None, change: Change) -> None:
        """Bring the index to the graph as read (or as indexed), with the change applied to both."""

        def raw_change(transaction: neo4j.Transaction) -> list[int]:
            self._tally, growth = apply_to_raw_graph(transaction, self._graph, change, others)
            return growth

        others = other_graphs(self._connection, self._graph.name) if change.add or change.remove else []
        arcs = change.as_arcs(self._graph)
        delta = difference(old.contents, old.numbers, reading, arcs)
        self._added, self._removed = len(delta.added.sources), len(delta.removed.sources)
        index = dataclasses.replace(self._live, **reading.facts()) if reading else self._live
        # Others' changes may have put new nodes and relationships where the index sees no difference.
        has_staircases, has_scores = (has and not reading for has in (index.has_staircases, index.has_scores))
        scores = self._cache.get(index, ("written scores", self._graph.scores_level)) if has_scores else None

        changed: Int64s | None = np.empty(0, np.int64)
        if self._added or self._removed or not index.has_checksums:
            read_blocks = partial(rows.read_blocks, self._connection.read, old.layout, index)
            is_sound = old.layout.digest == index.layout
            new, method, _, _, changed = apply_difference(
                Reading.indexed(index, old.contents),
                old.contents,
                delta,
                self._resources,
                self.watch,
                keep_numbers=is_sound and is_worth_keeping(len(delta.keys), index.vertices),
                patch=partial(patch, old.layout, old.entries, read_blocks) if index.has_checksums else None,
            )
            self._method = method if self._added or self._removed else "unchanged"
            if changed is None:
                return self._write_derived(self._publish(new, None, raw_change))
            stored = self._publish(new, old.layout, raw_change, delta.numbers)
        else:
            index = dataclasses.replace(index, has_staircases=False, has_scores=has_scores)
            stored, self._index = old, switch(self._writer, index, raw_change)
            self._cache.put(self._index, "built", stored, stored.nbytes)
        if not has_staircases or changed is None:
            return self._write_derived(stored, None, scores)
        # A new relationship needs a staircase even if its arc is old.
        added = positions(stored.contents.arcs, stored.numbers, arcs.add)
        return self._write_derived(stored, np.union1d(changed, added), scores)

    def _publish(
        self,
        new: IndexInMemory,
        kept: Layout | None,
        raw_change: RawChange | None = None,
        numbers: Numbers | None = None,
    ) -> StoredIndex:
        """Store the index, and remember it for the next update."""
        self._index = publish(self._writer, self._index, kept, new, self.watch, raw_change)
        numbers = numbers or numbers_of(new.contents.keys)
        stored = StoredIndex(new.contents, new.layout, new.payloads.entries, numbers)
        self._cache.put(self._index, "built", stored, stored.nbytes)
        return stored

    def _write_derived(
        self, stored: StoredIndex, changed: Int64s | None = None, scores: Scores | None = None
    ) -> None:
        """Write the staircases and the scores, if the graph has them.

        If they are known, `changed` holds the arcs whose staircases are out of date, and `scores` the nodes'.
        """
        if self._graph.staircases:
            self._write_staircases(stored, changed)
        if self._graph.scores and not self._live.has_scores:
            self._write_scores(stored, scores)

    def _write_staircases(self, stored: StoredIndex, arcs: Int64s | None = None) -> None:
        with self.watch.phase("staircases"):
            self._index = write_staircases(self._writer, self._graph, self._live, stored.contents, arcs)

    def _write_scores(self, stored: StoredIndex, written: Scores | None = None) -> None:
        index = self._live
        with self.watch.phase("scores"):
            outline = outline_of(stored.contents.keys, stored.layout, stored.entries)
            scores = write_scores(self._writer, self._graph, outline, written)
            if not index.has_scores:
                self._index = switch(self._writer, dataclasses.replace(index, has_scores=True))
        self._cache.put(
            index, ("written scores", self._graph.scores_level), scores, BYTES_PER_VERTEX * len(scores)
        )


def _can_keep(stored: Layout, keys: list[Key | None], new: IndexInMemory) -> bool:
    """Whether the new index continues the stored numbering, and shares at least half of the stored rows."""
    if new.contents.keys[: len(keys)] != keys:
        return False
    retired = new.layout.unshared_rows(stored)[1]
    return 2 * sum(map(len, retired.values())) <= sum(len(table.identity) for table in stored)


def maintain(
    connection: Connection, cache: Cache, name: str, resources: Resources, work: Callable[[Updater], None]
) -> Report:
    """Become the graph's writer, run `work` with an Updater, and report what it did."""
    with ExitStack() as cleanup:
        updater = Updater(cleanup.enter_context(maintaining(connection, name)), cache, resources)
        work(updater)
        with updater.watch.phase("sweep"):
            cleanup.close()
    return updater.report()
