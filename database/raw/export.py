"""Read a graph's nodes and relationships into arrays, in pages that fit the server's limits."""

import dataclasses
import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from condtruss.database.batches import in_pages, in_steps
from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.keys import refuse_bad_keys
from condtruss.database.raw.lookup import Key
from condtruss.database.raw.pattern_size import PatternSizeCheck
from condtruss.database.statements import statements_of
from condtruss.runtime.arrays import Int32s, Int64s
from condtruss.runtime.background import in_background, result_of
from condtruss.runtime.terminal import progress

_CYPHER = statements_of(__name__)
_NODES_PER_PAGE = 500_000
_ARCS_PER_PAGE = 500_000
_FIRST_SOURCES = 2_000
_THREADS = 2


class Relationships(NamedTuple):
    """A graph as read, with loops and parallel relationships. Sources and targets are positions in `keys`."""

    keys: Sequence[Key | None]
    sources: Int32s
    targets: Int32s
    nodes_skipped: int = 0  # for want of a key
    relationships_skipped: int = 0


def read_nodes(connection: Connection, graph: RawGraph) -> tuple[Int64s, list[Any]]:
    """Read each node's id in the database and its key. Raises InputError unless the keys are usable."""
    statement = graph.fill(_CYPHER["nodes"])
    keys_by_id: dict[int, Any] = {}

    def page(first: int, count: int) -> int:
        [(node_ids, keys)] = connection.read(statement, first=first, count=count)
        keys_by_id.update(zip(node_ids, keys, strict=True))  # once, even if others' changes shift the pages
        return len(keys)

    in_pages(page, _NODES_PER_PAGE)
    refuse_bad_keys(connection, graph, keys := list(keys_by_id.values()))
    return np.fromiter(keys_by_id, np.int64), keys


def read_relationships(connection: Connection, graph: RawGraph, fits: Callable[[int], bool]) -> Relationships:
    """Read the relationships, each in its stored direction. `fits` says whether there is room for so many.

    Ids hold only while no node is deleted, so the caller must check that nothing was committed meanwhile.
    """
    node_ids, keys = read_nodes(connection, graph)
    sources, targets = _read_ends(connection, dataclasses.replace(graph, undirected=False), node_ids, fits)
    # A last entry for the position -1, which is that of a node created meanwhile.
    has_key = np.array([*(key is not None for key in keys), False])
    if not (kept := has_key[sources] & has_key[targets]).all():
        sources, targets = sources[kept], targets[kept]
    return Relationships(keys, sources, targets, keys.count(None), len(kept) - len(sources))


def _read_ends(
    connection: Connection, graph: RawGraph, node_ids: Int64s, fits: Callable[[int], bool]
) -> tuple[Int32s, Int32s]:
    """Read both ends of every relationship, as positions in `node_ids`. Threads share the source nodes."""
    statement, positions = graph.fill(_CYPHER["arcs"]), pd.Index(node_ids)
    guard = PatternSizeCheck(connection, graph, len(node_ids), fits) if graph.pattern else None
    stride = 1 if guard or len(node_ids) <= _FIRST_SOURCES else _THREADS
    pages: list[tuple[Int32s, Int32s]] = [(np.empty(0, np.int32), np.empty(0, np.int32))]
    is_over = threading.Event()

    def read_share(offset: int) -> None:
        share = node_ids[offset::stride]
        first, count = 0, _FIRST_SOURCES
        skip = 0  # the arcs read so far of a node that fills pages alone

        def page(most: int) -> bool:
            nonlocal first, count, skip
            some = share[first : first + min(count, most)]
            [(arcs,)] = connection.read(statement, node_ids=some.tolist(), skip=skip, most=most)
            ends, places = np.divmod(np.array(arcs, np.int64), max(len(some), 1))
            if guard:
                guard.inspect(
                    some, np.bincount(places, minlength=1), sum(len(p[0]) for p in pages) + len(arcs)
                )
            if len(arcs) == most and len(some) > 1:
                count = max(1, int(places.max()) // 2)
                return not is_over.is_set()
            sources, targets = offset + stride * (first + places), positions.get_indexer(pd.Index(ends))
            pages.append((sources.astype(np.int32), targets.astype(np.int32)))
            if len(arcs) == most:
                count, skip = 1, skip + most
            else:  # as many as should fill half a page
                first, skip = first + len(some), 0
                count = max(1, min(8 * len(some), len(some) * most // (2 * len(arcs) + 1)))
                advance(len(some))
            return first < len(share) and not is_over.is_set()

        in_steps(page, max(1, _ARCS_PER_PAGE // stride))

    with progress("Reading the graph", len(node_ids)) as advance, connection.cancelling():
        positions.get_indexer(positions[:1])  # builds its table before the threads share it
        others = [in_background(partial(read_share, offset)) for offset in range(1, stride)]
        try:
            read_share(0)
            for other in others:
                result_of(other)
        finally:
            is_over.set()
    sources, targets = map(np.concatenate, zip(*pages, strict=True))
    return sources, targets
