"""Read and write the (:TrussIndex) node, which names a graph's live build and says what it was built from."""

import dataclasses
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import neo4j

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph, unknown_graph
from condtruss.database.raw.lookup import Read, raw_counts
from condtruss.database.schema import FIRST_FORMAT, check_format
from condtruss.database.statements import statements_of
from condtruss.runtime.errors import CondTrussError, NotFoundError

_CYPHER = statements_of(__name__)

FOREVER = 2**31 - 1  # the `until` of a row that no revision has retired


@dataclasses.dataclass(frozen=True)
class IndexRecord:
    """The properties of a (:TrussIndex) node."""

    graph: str
    build: int
    revision: int  # grows with every build and update; a row is visible from `since` to before `until`
    vertices: int
    arcs: int
    points: int
    supernodes: int
    superedges: int
    kc_max: int
    kf_max: int
    numbers: int  # vertex numbers given out; a build never gives one to two keys
    layout: int  # the digest of the stored rows
    fingerprint: int  # of the arcs, by key
    raw_counts: list[int]  # what the raw graph's counts are while it is unchanged
    settled: bool  # false if the raw graph kept changing while it was read
    has_staircases: bool  # the relationships carry this revision's staircases
    has_scores: bool = False  # the nodes carry this revision's scores
    nodes_skipped: int = 0  # for want of a key
    relationships_skipped: int = 0
    symmetric: bool = False  # it has arcs, and each has its reverse
    # The digest of the last rows that had checksums. An earlier release that writes rows leaves it behind.
    layout_with_checksums: int | None = None

    @classmethod
    def from_properties(cls, stored: Mapping[str, Any]) -> "IndexRecord":
        check_format(stored.get("format"), f"The index of {stored['graph']!r}")
        index = cls(
            **{field.name: stored[field.name] for field in dataclasses.fields(cls) if field.name in stored}
        )
        # An earlier release that has written since has not kept `symmetric` current either.
        return index if index.has_checksums else dataclasses.replace(index, symmetric=False)

    @property
    def has_checksums(self) -> bool:
        """Whether the (:TrussVertex) rows have `out_checksum` and `in_checksum`."""
        return self.layout_with_checksums == self.layout

    def is_behind(self, raw_counts: list[int], graph: RawGraph) -> bool:
        """Whether the graph's counts show a change that may have altered its arcs.

        A node without relationships makes no arc, so the count of nodes is left out. It is kept for a
        pattern, whose other counts see neither a label that was put on a node nor a match of nodes alone.
        """
        first = 0 if graph.pattern else 1
        return not self.settled or raw_counts[first:] != self.raw_counts[first:]

    def save(self, transaction: neo4j.Transaction) -> None:
        transaction.run(_CYPHER["save"], index={**dataclasses.asdict(self), "format": FIRST_FORMAT}).consume()

    def delete(self, transaction: neo4j.Transaction) -> None:
        transaction.run(_CYPHER["delete"], graph=self.graph).consume()


def find_index(read: Read, name: str) -> IndexRecord | None:
    _, index = read(_CYPHER["graph_and_index"], graph=name)[0]
    return IndexRecord.from_properties(index) if index else None


def describe(
    connection: Connection, name: str, read: Read | None = None
) -> tuple[RawGraph, IndexRecord | None]:
    """Read the graph's definition and its index's record, in one statement."""
    graph, index = (read or connection.read)(_CYPHER["graph_and_index"], graph=name)[0]
    if not graph:
        raise unknown_graph(connection, name)
    return RawGraph.from_properties(graph, connection), IndexRecord.from_properties(index) if index else None


def required(graph: RawGraph, index: IndexRecord | None) -> IndexRecord:
    """Return the index, or raise NotFoundError if the graph has none."""
    if index is None:
        raise NotFoundError(
            f"The graph {graph.name!r} has no index yet: build it with `condtruss build` or graph.build()."
        )
    return index


def is_stale(read: Read, graph: RawGraph, index: IndexRecord) -> bool:
    """Whether the graph's counts differ from those stored with the index. Misses a change that keeps them."""
    return index.is_behind(raw_counts(read, graph), graph)


def remember_stale(connection: Connection, index: IndexRecord) -> None:
    """Make the graph's counts differ from this index's, so that everyone sees it stale until a refresh."""
    with suppress(CondTrussError):  # as without the right to write
        connection.write(_CYPHER["count_change"], index=dataclasses.asdict(index))


def with_builds(journal: Mapping[str, Any], *builds: int) -> list[int]:
    """Return the journal's `builds` with these added. Garbage collection deletes all but the live one."""
    return list({*journal.get("builds", []), *builds})
