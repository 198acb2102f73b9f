"""Compute a whole index in memory. Nothing here reads or writes a database."""

import secrets
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from condtruss.database.raw.export import Relationships
from condtruss.database.raw.lookup import Key
from condtruss.index.decomposition.budget import check_memory
from condtruss.index.decomposition.decompose import decompose
from condtruss.index.lifecycle.report import Stopwatch
from condtruss.index.lifecycle.staleness import Reading, reading_of
from condtruss.index.store.contents import Contents
from condtruss.index.store.metadata import IndexRecord
from condtruss.index.summary.tables import Layout, Payloads, lay_out
from condtruss.runtime.arrays import Int32s, Int64s
from condtruss.runtime.memory import return_freed_memory
from condtruss.runtime.threads import thread_count

_BUILD_BITS = 34  # Neo4j's record format keeps an integer this small in one slot


class Resources(NamedTuple):
    """The threads, the memory budget and the Dask scheduler that a computation may use."""

    threads: int | None = None
    memory: int | None = None
    scheduler: Any = None

    def checked(self) -> "Resources":
        """Return them as plain numbers. A wrong one is refused even if the work would not come to use it."""
        return Resources(thread_count(self.threads), check_memory(self.memory), self.scheduler)


class IndexInMemory(NamedTuple):
    """A whole index: the graph that it describes, the skylines, and the rows that would store it."""

    reading: Reading
    contents: Contents
    layout: Layout
    payloads: Payloads

    def record(self, graph: str, revision: int, build: int | None = None) -> IndexRecord:
        """Describe this index as a (:TrussIndex) node would. Without a build's id, it gets a new one."""
        levels, vertices = self.layout.supernodes.columns, self.layout.vertices.columns
        # Equal checksums stand for equal neighbours here as they do in a search.
        is_mirrored = np.array_equal(vertices["out_checksum"], vertices["in_checksum"])
        return IndexRecord(
            graph=graph,
            build=secrets.randbits(_BUILD_BITS) if build is None else build,
            revision=revision,
            vertices=len(self.layout.vertices.identity),
            arcs=len(self.contents.arcs.sources),
            points=len(self.contents.skylines.kc),
            supernodes=len(self.layout.supernodes.identity),
            superedges=len(self.layout.superedges.identity),
            kc_max=int(levels["kc"].max(initial=0)),
            kf_max=int(levels["kf"].max(initial=0)),
            numbers=len(self.contents.keys),
            layout=(digest := self.layout.digest),
            layout_with_checksums=digest,
            fingerprint=self.reading.fingerprint,
            has_staircases=False,
            symmetric=is_mirrored and len(self.contents.arcs.sources) > 0,
            **self.reading.facts(),
        )


def index_of_edges(
    keys: Sequence[Key],
    sources: Int32s | Int64s,
    targets: Int32s | Int64s,
    resources: Resources,
    watch: Stopwatch,
) -> IndexInMemory:
    """Index an edge list, whose ends are positions in `keys`, with the counts of its first load."""
    edges = Relationships(keys, sources.astype(np.int32), targets.astype(np.int32))
    return compute_index(reading_of(edges, [len(keys), len(sources), len(sources), 1]), resources, watch)


def compute_index(reading: Reading, resources: Resources, watch: Stopwatch) -> IndexInMemory:
    """Compute the skylines and the summary of a graph from scratch."""
    with watch.phase("skylines"):
        contents = Contents(list(reading.keys), reading.arcs, decompose(reading.arcs, **resources._asdict()))
        return_freed_memory()
    with watch.phase("summary"):
        index = IndexInMemory(reading, contents, *lay_out(contents.arcs, contents.skylines))
        return_freed_memory()
    return index
