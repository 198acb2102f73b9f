"""Store each arc's skyline as a list on its relationships, so that Cypher can test `r.truss[kc] >= kf`."""

import dataclasses
from functools import partial
from typing import Any

import neo4j
import numpy as np

from condtruss.database.batches import BATCH_ROWS, Rows, in_pages, write_rows
from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph, all_graphs, save_graph
from condtruss.database.raw.lookup import Read
from condtruss.database.raw.overlaps import marking_readers_of
from condtruss.database.statements import checked_name, statements_of
from condtruss.database.writer import Writer
from condtruss.index.arcs import Skylines
from condtruss.index.store.contents import Contents
from condtruss.index.store.metadata import IndexRecord
from condtruss.runtime.arrays import Int64s
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import progress

_CYPHER = statements_of(__name__)


def reserve_property(writer: Writer, graph: RawGraph, name: str | None) -> RawGraph:
    """Record that the graph's staircases go to this property. Refuse if it holds someone else's values."""
    if graph.pattern:
        raise InputError(
            f"The arcs of {graph.name!r} are matches of a pattern, so no relationship can hold a staircase: "
            "get the skylines as a table with skylines(), or put scores on the nodes with write_scores()."
        )
    name = checked_name(name or graph.staircases or "truss", "property")
    if graph.staircases == name:
        return graph
    if graph.staircases:
        raise InputError(
            f"The staircases of {graph.name!r} are in the property {graph.staircases!r}: "
            "drop the index to choose another."
        )
    graph = dataclasses.replace(graph, staircases=name)
    others = _other_labels(writer.connection, graph)
    if any({*graph.labels} & {*labels} for labels in others) or _scan(
        writer.connection, graph, "taken", others=others
    ):
        raise InputError(
            f"The property {name!r} is in use on relationships of the type {' or '.join(graph.types)}: "
            "write the staircases to another with the option `property`."
        )
    writer.commit(partial(save_graph, graph=graph))
    return graph


def write_staircases(
    writer: Writer, graph: RawGraph, index: IndexRecord, contents: Contents, arcs: Int64s | None = None
) -> IndexRecord:
    """Bring the given arcs' relationships up to date, or all. Equal values are not written again."""
    chosen = np.arange(len(contents.arcs.sources)) if arcs is None else arcs
    keys = contents.keys

    def parameters(rows: slice) -> dict[str, Any]:
        batch = chosen[rows]
        sources, targets = contents.arcs.sources[batch].tolist(), contents.arcs.targets[batch].tolist()
        by_source: dict[int, dict[str, list[int]]] = {}
        for source, target, staircase in zip(
            sources, targets, _staircases(contents.skylines, batch), strict=True
        ):
            by_source.setdefault(source, {})[str(keys[target])] = staircase
        return {
            "sources": [keys[source] for source in by_source],
            "staircases": {str(keys[source]): by_target for source, by_target in by_source.items()},
        }

    if arcs is None or len(arcs):
        with marking_readers_of(writer, graph, [graph.staircases or ""]):
            if arcs is None:
                _erase(writer, graph, everywhere=False)
            write_rows(
                writer, Rows(graph.fill(_CYPHER["write"]), len(chosen), parameters, "Writing staircases")
            )
    index = dataclasses.replace(index, has_staircases=True)
    writer.commit(index.save)
    return index


def erase_staircases(writer: Writer, graph: RawGraph) -> None:
    def forget_property(transaction: neo4j.Transaction) -> None:
        save_graph(transaction, dataclasses.replace(graph, staircases=None))

    with marking_readers_of(writer, graph, [graph.staircases or ""]):
        _erase(writer, graph, everywhere=True)
    writer.commit(forget_property)


def lacks_staircases(connection: Connection, graph: RawGraph, index: IndexRecord) -> bool:
    """Whether staircases were asked for and are not all there, as when a relationship was created anew."""
    if not graph.staircases:
        return False
    return not index.has_staircases or _scan(connection, graph, "missing") > 0


def _staircases(skylines: Skylines, arcs: Int64s) -> list[list[int]]:
    """Expand the skylines of these arcs into staircases: the highest kf at each kc."""
    starts, counts = skylines.starts[arcs], skylines.starts[arcs + 1] - skylines.starts[arcs]
    firsts = np.cumsum(counts) - counts
    points = np.repeat(starts - firsts, counts) + np.arange(counts.sum())
    reach = skylines.kc[points].astype(np.int64) + 1
    steps = np.diff(reach, prepend=0)
    steps[firsts] = reach[firsts]
    entries, lengths = skylines.kf[points].repeat(steps).tolist(), reach[firsts + counts - 1]
    return [
        entries[end - length : end]
        for end, length in zip(lengths.cumsum().tolist(), lengths.tolist(), strict=True)
    ]


def _other_labels(connection: Connection, graph: RawGraph) -> list[list[str]]:
    """List the labels of other graphs that keep their staircases in the same place."""
    return [
        list(other.labels)
        for other in all_graphs(connection)
        if other.name != graph.name
        and other.staircases == graph.staircases
        and {*other.types} & {*graph.types}
    ]


def _erase(writer: Writer, graph: RawGraph, *, everywhere: bool) -> None:
    options = {"others": _other_labels(writer.connection, graph), "everywhere": everywhere}
    with progress("Erasing old staircases"):
        _scan(writer.connection, graph, "erase", writer.connection.write, **options)


def _scan(connection: Connection, graph: RawGraph, name: str, run: Read | None = None, **options: Any) -> int:
    """Run a statement on all the relationships of the graph's types, and add up what it has found."""
    statement, found = graph.fill(_CYPHER["page"] + _CYPHER[name]), 0

    def page(first: int, count: int) -> int:
        nonlocal found
        limit = min(count, BATCH_ROWS)
        [row] = (run or connection.read)(statement, first=first, count=count, limit=limit, **options)
        found += row["found"]
        return int(row["seen"])

    in_pages(page, connection.read(graph.fill(_CYPHER["total"]))[0][0] + 1)
    return found
