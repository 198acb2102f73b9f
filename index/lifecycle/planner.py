"""Build, update, refresh and write staircases: each picks the cheapest way to a current index."""

import dataclasses
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

import neo4j
import numpy as np
import pandas as pd

from condtruss.database.connection import Connection
from condtruss.database.raw.edge_updates import Change, Tally, apply_to_raw_graph, are_stored, plan_change
from condtruss.database.raw.lookup import raw_counts
from condtruss.database.writer import Writer
from condtruss.index.decomposition.budget import check_fits
from condtruss.index.lifecycle.full_build import (
    Built,
    Draft,
    RawChange,
    Resources,
    draft_index,
    read_built,
    switch,
    write_build,
)
from condtruss.index.lifecycle.incremental_update import (
    difference,
    positions,
    reading_after,
    revise,
    skylines_after,
)
from condtruss.index.lifecycle.recovery import maintaining
from condtruss.index.lifecycle.report import Method, Report, Stopwatch, index_counts
from condtruss.index.lifecycle.staleness import Reading, fits_in_memory, read_settled
from condtruss.index.lifecycle.warnings import warn_if_barren
from condtruss.index.store.cache import Cache
from condtruss.index.store.metadata import describe, is_stale, required
from condtruss.index.store.node_scores import BYTES_PER_VERTEX, Scores, reserve_scores, write_scores
from condtruss.index.store.staircases import lacks_staircases, reserve_property, write_staircases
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

    def build(self, draft: Draft | None = None) -> None:
        """A draft of the graph's latest load spares reading and computing, unless the counts have changed."""
        if not draft or draft.reading.raw_counts != raw_counts(self._connection.read, self._graph):
            draft = self._draft(self._read())
        self._rebuild(draft)
        warn_if_barren(self._connection, self._graph, required(self._graph, self._index), draft.reading)

    def refresh(self) -> None:
        if self._index is None:
            return self.build()
        reading = self._read()
        if reading.fingerprint != self._index.fingerprint:
            return self._catch_up(self._recall(), reading, _NO_CHANGE)
        index = dataclasses.replace(self._index, **reading.facts())
        if index != self._index:  # only loops, parallel relationships or lone nodes came or went
            self._index = switch(self._writer, index, None)
        if lacks_staircases(self._connection, self._graph, index):
            self._write_staircases(self._recall())
        if self._graph.scores:  # a node may have been created anew
            self._write_scores(self._recall())
        return None

    def update(self, add: pd.DataFrame, remove: pd.DataFrame, *, keep_repeats: bool) -> None:
        change = plan_change(self._connection, self._graph, add, remove, keep_repeats=keep_repeats)
        old = self._recall()
        behind = is_stale(self._connection.read, self._graph, old.record) or self._contradicts(old, change)
        self._catch_up(old, self._read() if behind else None, change)

    def add_staircases(self, property_name: str | None) -> None:
        required(self._graph, self._index)
        self._graph = reserve_property(self._writer, self._graph, property_name)
        self._refresh_or(self._write_staircases)

    def add_scores(self, prefix: str | None, level: tuple[int, int] | None) -> None:
        index = required(self._graph, self._index)
        if index.has_scores and level != self._graph.scores_level:
            self._index = switch(self._writer, dataclasses.replace(index, has_scores=False), None)
        self._graph = reserve_scores(self._writer, self._graph, prefix, level)
        self._refresh_or(self._write_scores)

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

    def _refresh_or(self, write: Callable[[Built], None]) -> None:
        """Write what follows from the index. A refresh does that too, and a stale index needs one first."""
        if is_stale(self._connection.read, self._graph, required(self._graph, self._index)):
            self.refresh()
        else:
            write(self._recall())

    def _read(self) -> Reading:
        # With a scheduler the budget is the workers', and ours is what is free.
        memory = self._resources.memory if self._resources.scheduler is None else None
        if self._resources.scheduler is None and not self._graph.pattern:
            nodes, outgoing, incoming, _ = raw_counts(self._connection.read, self._graph)
            check_fits(min(outgoing, incoming), nodes, memory)
        self._verified = True
        with self.watch.phase("read"):
            return read_settled(self._connection, self._graph, partial(fits_in_memory, memory=memory))

    def _recall(self) -> Built:
        """The live index, from memory if this process has it."""
        index = required(self._graph, self._index)
        built: Built | None = self._cache.get(index, "built")
        if built is None:
            with self.watch.phase("read"):
                built = read_built(self._connection.read, index)
        return built._replace(record=index)

    def _contradicts(self, built: Built, change: Change) -> bool:
        """Whether the raw graph and the index disagree on one of the change's arcs."""
        arcs = change.as_arcs(self._graph)
        pairs = [*arcs.add, *arcs.remove]
        indexed: list[bool] = (positions(built, pairs) >= 0).tolist()
        return are_stored(self._connection.read, self._graph, pairs) != indexed

    def _catch_up(self, old: Built, reading: Reading | None, change: Change) -> None:
        def raw_change(transaction: neo4j.Transaction) -> Tally:
            self._tally = apply_to_raw_graph(transaction, self._graph, change)
            return self._tally

        arcs = change.as_arcs(self._graph)
        delta = difference(old, reading, arcs)
        self._added, self._removed = len(delta.added.sources), len(delta.removed.sources)
        index = dataclasses.replace(old.record, **reading.facts()) if reading else old.record
        # Others' changes may have put new nodes and relationships where the index sees no difference.
        has_staircases, has_scores = (has and not reading for has in (index.has_staircases, index.has_scores))
        scores = self._cache.get(index, ("written scores", self._graph.scores_level)) if has_scores else None

        if not (self._added or self._removed):
            index = dataclasses.replace(index, has_staircases=False, has_scores=has_scores)
            built, changed = (
                old._replace(record=switch(self._writer, index, raw_change)),
                np.empty(0, np.int64),
            )
        else:
            with self.watch.phase("skylines"):
                found = skylines_after(old, delta, self._resources)
            if not found:
                return self._rebuild(self._draft(reading_after(old, index, delta)), raw_change)
            self._method, repaired = found
            built = revise(self._writer, old, index, delta, repaired, raw_change, self.watch)
            changed = repaired.changed
        if not has_staircases:
            return self._keep(built, None, scores)
        added = positions(built, arcs.add)  # a new relationship needs a staircase even if its arc is old
        return self._keep(built, np.union1d(changed, added), scores)

    def _draft(self, reading: Reading) -> Draft:
        self._cache.forget(self._graph.name)
        return draft_index(reading, self._resources, self.watch)

    def _rebuild(self, draft: Draft, raw_change: RawChange | None = None) -> None:
        self._method = "rebuild"
        with self.watch.phase("write"):
            built = write_build(self._writer, self._index, draft, raw_change)
        self._keep(built)

    def _keep(self, built: Built, changed: Int64s | None = None, scores: Scores | None = None) -> None:
        """Take the new index as ours, and write what follows from it.

        If they are known, `changed` holds the arcs whose staircases are out of date, and `scores` the nodes'.
        """
        self._index = built.record
        self._cache.put(built.record, "built", built, built.nbytes)
        if self._graph.staircases:
            self._write_staircases(built, changed)
        if self._graph.scores and not built.record.has_scores:
            self._write_scores(built, scores)

    def _write_staircases(self, built: Built, arcs: Int64s | None = None) -> None:
        with self.watch.phase("staircases"):
            self._index = write_staircases(self._writer, self._graph, built.record, built.contents, arcs)

    def _write_scores(self, built: Built, stored: Scores | None = None) -> None:
        index = required(self._graph, self._index)
        with self.watch.phase("scores"):
            scores = write_scores(self._writer, self._graph, built.contents, stored)
            if not index.has_scores:
                self._index = switch(self._writer, dataclasses.replace(index, has_scores=True), None)
        self._cache.put(
            index, ("written scores", self._graph.scores_level), scores, BYTES_PER_VERTEX * len(scores)
        )


def maintain(
    connection: Connection, cache: Cache, name: str, resources: Resources, work: Callable[[Updater], None]
) -> Report:
    with ExitStack() as cleanup:
        updater = Updater(cleanup.enter_context(maintaining(connection, name)), cache, resources)
        work(updater)
        with updater.watch.phase("sweep"):
            cleanup.close()
    return updater.report()
