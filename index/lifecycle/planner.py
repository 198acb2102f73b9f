"""Build, update, refresh and write staircases: each picks the cheapest way to a current index."""

import dataclasses
from collections.abc import Callable
from contextlib import ExitStack

import neo4j
import numpy as np
import pandas as pd

from condtruss.database.connection import Connection
from condtruss.database.raw.changing import Change, Tally, apply_to_raw_graph, are_stored, plan_change
from condtruss.database.raw.export import Relationships
from condtruss.database.raw.lookup import raw_counts
from condtruss.database.writer import Writer
from condtruss.index.decomposition.budget import check_fits
from condtruss.index.lifecycle.freshness import Reading, by_descending_degree, read_settled
from condtruss.index.lifecycle.full_build import Built, RawChange, Resources, rebuild, switch
from condtruss.index.lifecycle.recovery import maintaining
from condtruss.index.lifecycle.report import Method, Report, Stopwatch, index_counts
from condtruss.index.lifecycle.revision import difference, positions, revise, skylines_after
from condtruss.index.repair.repair import apply_change
from condtruss.index.store.cache import Cache
from condtruss.index.store.contents import read_contents
from condtruss.index.store.record import describe, is_stale, required
from condtruss.index.store.staircases import lacks_staircases, reserve_property, write_staircases
from condtruss.index.summary.tables import lay_out
from condtruss.runtime.arrays import Int64s

_NO_CHANGE = Change([], [], [])


class Updater:
    """One piece of work on one graph's index, by its sole writer."""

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

    def build(self) -> None:
        self._rebuild(self._read())

    def refresh(self) -> None:
        if self._index is None:
            return self.build()
        reading = self._read()
        if reading.fingerprint != self._index.fingerprint:
            return self._catch_up(self._recall(), reading, _NO_CHANGE)
        index = dataclasses.replace(self._index, raw_counts=reading.raw_counts, settled=reading.settled)
        if index != self._index:  # only loops, parallel relationships or lone nodes came or went
            self._index = switch(self._writer, index, None)
        if lacks_staircases(self._connection, self._graph, index):
            self._write_staircases(self._recall())
        return None

    def update(self, add: pd.DataFrame, remove: pd.DataFrame, *, keep_repeats: bool) -> None:
        index = required(self._graph, self._index)
        change = plan_change(self._connection, self._graph, add, remove, keep_repeats=keep_repeats)
        old = self._recall()
        behind = is_stale(self._connection.read, self._graph, index) or self._contradicts(old, change)
        self._catch_up(old, self._read() if behind else None, change)

    def add_staircases(self, property_name: str | None) -> None:
        index = required(self._graph, self._index)
        self._graph = reserve_property(self._writer, self._graph, property_name)
        if is_stale(self._connection.read, self._graph, index):
            self.refresh()
        else:
            self._write_staircases(self._recall())

    def report(self) -> Report:
        index = required(self._graph, self._index)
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

    def _read(self) -> Reading:
        if self._resources.scheduler is None:  # else the budget is the workers'
            nodes, outgoing, incoming, _ = raw_counts(self._connection.read, self._graph)
            check_fits(min(outgoing, incoming), nodes, self._resources.memory)
        self._verified = True
        with self.watch.phase("read"):
            return read_settled(self._connection, self._graph)

    def _recall(self) -> Built:
        """The live index, from memory if this process has it."""
        index = required(self._graph, self._index)
        built: Built | None = self._cache.get(index, "built")
        if built is None:
            with self.watch.phase("read"):
                contents = read_contents(self._connection.read, index)
                built = Built.of(index, contents, lay_out(contents.arcs, contents.skylines)[0])
        return built._replace(record=index)

    def _contradicts(self, built: Built, change: Change) -> bool:
        """Whether the raw graph and the index disagree on one of the change's arcs."""
        pairs = [pair for pair in {*change.add, *change.remove} if pair[0] != pair[1]]
        indexed: list[bool] = (positions(built, pairs) >= 0).tolist()
        return are_stored(self._connection.read, self._graph, pairs) != indexed

    def _catch_up(self, old: Built, reading: Reading | None, change: Change) -> None:
        def raw_change(transaction: neo4j.Transaction) -> Tally:
            self._tally = apply_to_raw_graph(transaction, self._graph, change)
            return self._tally

        delta = difference(old, reading, change)
        self._added, self._removed = len(delta.added.sources), len(delta.removed.sources)
        index = old.record
        if reading:
            index = dataclasses.replace(index, raw_counts=reading.raw_counts, settled=reading.settled)
        # Others' changes may have put new relationships where the index sees no difference.
        had_all_staircases = index.has_staircases and not reading

        if not (self._added or self._removed):
            index = switch(self._writer, dataclasses.replace(index, has_staircases=False), raw_change)
            return self._keep(
                old._replace(record=index), np.empty(0, np.int64) if had_all_staircases else None, change
            )
        with self.watch.phase("skylines"):
            found = skylines_after(old, delta, self._resources)
        if found:
            self._method, repaired = found
            revised = revise(self._writer, old, index, delta, repaired, raw_change, self.watch)
            return self._keep(revised, repaired.changed if had_all_staircases else None, change)
        arcs = apply_change(old.contents.arcs, added=delta.added, removed=delta.removed)
        keys, arcs = by_descending_degree(Relationships(delta.keys, arcs.sources, arcs.targets))  # type: ignore[arg-type]
        fingerprint = delta.fingerprint_after(index.fingerprint)
        return self._rebuild(Reading(keys, arcs, fingerprint, index.raw_counts, index.settled), raw_change)

    def _rebuild(self, reading: Reading, raw_change: RawChange | None = None) -> None:
        self._method = "rebuild"
        self._cache.forget(self._graph.name)
        self._keep(rebuild(self._writer, self._index, reading, self._resources, self.watch, raw_change))

    def _keep(self, built: Built, changed: Int64s | None = None, change: Change = _NO_CHANGE) -> None:
        """Take the new index as ours. `changed` holds the only arcs whose staircases can be out of date."""
        self._index = built.record
        self._cache.put(built.record, "built", built, built.nbytes)
        if self._graph.staircases:
            if changed is not None:  # a new relationship needs its staircase even if its arc is an old one
                added = positions(built, change.add)
                changed = np.union1d(changed, added[added >= 0])
            self._write_staircases(built, changed)

    def _write_staircases(self, built: Built, arcs: Int64s | None = None) -> None:
        with self.watch.phase("staircases"):
            self._index = write_staircases(self._writer, self._graph, built.record, built.contents, arcs)


def maintain(
    connection: Connection, cache: Cache, name: str, resources: Resources, work: Callable[[Updater], None]
) -> Report:
    with ExitStack() as cleanup:
        updater = Updater(cleanup.enter_context(maintaining(connection, name)), cache, resources)
        work(updater)
        with updater.watch.phase("sweep"):
            cleanup.close()
    return updater.report()
