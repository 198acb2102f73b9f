"""Mark as stale the other graphs that a write to one graph touches.

Several graphs can be attached to the same nodes and relationships. A write can change their arcs and keep
their counts, so it also counts a change in each one's `loads`, which every check of staleness compares.
"""

import dataclasses
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph, count_change, other_graphs
from condtruss.database.raw.lookup import raw_counts
from condtruss.database.statements import statements_of
from condtruss.database.writer import Writer

_CYPHER = statements_of(__name__)


def touched_by_relationships(
    others: list[RawGraph], type: str, start: Collection[str], end: Collection[str]
) -> list[str]:
    """Name the graphs in which a relationship of this type, between such nodes, can make an arc."""
    return [
        other.name
        for other in others
        if _follows(other, [type])
        and (other.pattern or all({*other.labels} & {*each} for each in (start, end)))
    ]


def touched_by_nodes(
    connection: Connection,
    graph: RawGraph,
    *,
    types: Collection[str] | None = None,
    properties: Collection[str] = (),
) -> list[str]:
    """Name the other graphs that a write anywhere among this graph's nodes can change.

    The write changes relationships of the `types` and sets the `properties`. With no types given, it replaces
    or deletes the nodes themselves.
    """
    others = [
        other
        for other in other_graphs(connection, graph.name)
        if types is None or _follows(other, types) or _reads(other, properties)
    ]
    if not others:
        return []
    labels = {*graph.labels, *connection.read(graph.fill(_CYPHER["labels"]))[0][0]}

    def reaches_the_nodes(other: RawGraph) -> bool:
        if {*other.labels} & labels:
            return True
        if not other.pattern:
            return False
        if other.pattern.follows_any_type or any(map(other.pattern.mentions, labels)):
            return True
        at_our_nodes = dataclasses.replace(graph, types=other.types, pattern=None)
        return bool(other.types) and any(raw_counts(connection.read, at_our_nodes)[1:3])

    return [other.name for other in others if reaches_the_nodes(other)]


@contextmanager
def marking_readers_of(writer: Writer, graph: RawGraph, properties: Collection[str]) -> Iterator[None]:
    """Mark the graphs that depend on these properties, around a write of them that takes many commits.

    The first mark serves if the write is cut short, and the second if they were refreshed meanwhile.
    """
    touched = touched_by_nodes(writer.connection, graph, types=(), properties=properties)
    if touched:
        writer.commit(partial(count_change, names=touched))
    yield
    if touched:
        writer.commit(partial(count_change, names=touched))


def _follows(graph: RawGraph, types: Collection[str]) -> bool:
    return bool({*graph.types} & {*types} or (types and graph.pattern and graph.pattern.follows_any_type))


def _reads(graph: RawGraph, properties: Collection[str]) -> bool:
    return any(name in graph.keys or (graph.pattern and graph.pattern.mentions(name)) for name in properties)
