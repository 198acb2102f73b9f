"""Read a raw graph as simple arcs, with a fingerprint that shows whether its index still matches it."""

from collections.abc import Callable, Sequence
from hashlib import blake2b
from typing import Any, NamedTuple

import numpy as np

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.export import Relationships, read_relationships
from condtruss.database.raw.lookup import Key, raw_counts
from condtruss.index.arcs import Arcs
from condtruss.index.decomposition.budget import check_fits, whole_bytes
from condtruss.index.decomposition.frames import simple_arcs
from condtruss.index.store.contents import Contents
from condtruss.index.store.metadata import IndexRecord
from condtruss.index.summary.hashing import as_property, hash_rows

_MOST_READINGS = 3
_ARCS_AT_ONCE = 1 << 16  # keeps the hashes in the processor's cache


class Reading(NamedTuple):
    """A raw graph's simple arcs by vertex number, and what was counted while it was read."""

    keys: Sequence[Key | None]  # by vertex number
    arcs: Arcs
    fingerprint: int
    raw_counts: list[int]
    settled: bool = True
    nodes_skipped: int = 0
    relationships_skipped: int = 0
    relationships: int = 0  # that were read

    @classmethod
    def indexed(cls, index: IndexRecord, contents: Contents) -> "Reading":
        """Describe the graph as its stored index has it."""
        facts = index.raw_counts, index.settled, index.nodes_skipped, index.relationships_skipped
        return cls(contents.keys, contents.arcs, index.fingerprint, *facts)

    def facts(self) -> dict[str, Any]:
        """Return what the index's record keeps of the raw graph, apart from its arcs."""
        names = ("raw_counts", "settled", "nodes_skipped", "relationships_skipped")
        return {name: getattr(self, name) for name in names}


def fits_in_memory(arcs: int, memory: int | None = None) -> bool:
    """Whether so many arcs fit the budget as a whole. Those through a hub are too dense to partition."""
    return whole_bytes(arcs, 0) <= check_fits(0, 0, memory)


def read_settled(
    connection: Connection, graph: RawGraph, fits: Callable[[int], bool] = fits_in_memory
) -> Reading:
    """Read the graph until nothing was committed meanwhile, or two readings agree, at most three times."""
    earlier = None
    for _ in range(_MOST_READINGS):
        mark = connection.last_commit()
        counts = raw_counts(connection.read, graph)
        reading = reading_of(read_relationships(connection, graph, fits), counts, graph.undirected)
        if connection.last_commit() == mark:
            return reading
        if earlier == (reading.fingerprint, counts) and raw_counts(connection.read, graph) == counts:
            return reading
        earlier = reading.fingerprint, counts
    return reading._replace(settled=False)


def reading_of(stored: Relationships, counts: list[int], undirected: bool = False) -> Reading:
    """Reduce relationships to numbered simple arcs, and take their fingerprint."""
    keys, arcs = by_descending_degree(_both_ways(stored) if undirected else stored)
    tallies = stored.nodes_skipped, stored.relationships_skipped, len(stored.sources)
    return Reading(keys, arcs, fingerprint(keys, arcs), counts, True, *tallies)


def by_descending_degree(relationships: Relationships) -> tuple[list[Key | None], Arcs]:
    """Number the vertices that have arcs by descending degree, and drop loops and repeated arcs.

    Hubs so get the small numbers, which take fewer bytes in the blocks.
    """
    keys, sources, targets = relationships[:3]
    proper = sources != targets
    degrees = sum(np.bincount(ends[proper], minlength=len(keys)) for ends in (sources, targets))
    order = np.argsort(-np.asarray(degrees), kind="stable")
    numbers = np.empty(len(keys), np.int32)
    numbers[order] = np.arange(len(keys))
    linked = order[: np.count_nonzero(degrees)].tolist()
    return [keys[old] for old in linked], simple_arcs(len(linked), numbers[sources], numbers[targets])


def fingerprint(keys: Sequence[Key | None], arcs: Arcs) -> int:
    """Hash the arcs by their keys, into a sum. So order and numbering do not matter, and changes add up."""
    used = np.zeros(arcs.vertex_count, np.bool_)
    used[arcs.sources] = used[arcs.targets] = True
    digests = b"".join(_digest(keys[number]) for number in np.flatnonzero(used).tolist())
    hashes = np.zeros(arcs.vertex_count, np.uint64)
    hashes[used] = np.frombuffer(digests, "<u8")
    runs = (slice(start, start + _ARCS_AT_ONCE) for start in range(0, len(arcs.sources), _ARCS_AT_ONCE))
    return as_property(
        sum(int(hash_rows(hashes[arcs.sources[r]], hashes[arcs.targets[r]]).sum()) for r in runs)
    )


def _both_ways(stored: Relationships) -> Relationships:
    ends = stored.sources, stored.targets
    return stored._replace(sources=np.concatenate(ends), targets=np.concatenate(ends[::-1]))


def _digest(key: Key | None) -> bytes:
    return blake2b(
        str(key).encode(), digest_size=8, person=b"int" if isinstance(key, int) else b"text"
    ).digest()
