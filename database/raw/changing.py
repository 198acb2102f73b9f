"""Adding and removing a raw graph's relationships."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import neo4j
import pandas as pd

from condtruss.database.batches import BATCH_ROWS, in_pages
from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.lookup import Key, Read, keys_as_stored
from condtruss.database.raw.properties import property_maps
from condtruss.database.statements import statements_of
from condtruss.runtime.errors import InputError

_CYPHER = statements_of(__name__)
ADD_RELATIONSHIPS = _CYPHER["add"]


class Change(NamedTuple):
    """Pairs of keys as the graph stores them."""

    add: list[tuple[Key, Key]]  # one for each row
    remove: list[tuple[Key, Key]]
    properties: list[dict[Hashable, Any]]  # of the added rows, or empty
    keep_repeats: bool = False


class Tally(NamedTuple):
    """What a change really did to the raw graph."""

    nodes_created: int = 0
    nodes_deleted: int = 0
    relationships_created: int = 0
    relationships_deleted: int = 0


def plan_change(
    connection: Connection, graph: RawGraph, add: pd.DataFrame, remove: pd.DataFrame, *, keep_repeats: bool
) -> Change:
    check_columns(graph, add)
    remove = remove.drop_duplicates(["source", "target"])
    columns = [frame[end].tolist() for frame in (add, remove) for end in ("source", "target")]
    vertices = list({str(vertex): vertex for column in columns for vertex in column}.values())
    stored = dict(zip(map(str, vertices), keys_as_stored(connection.read, graph, vertices), strict=True))
    ends = [[stored[str(vertex)] for vertex in column] for column in columns]
    added, removed = list(zip(*ends[:2], strict=True)), list(zip(*ends[2:], strict=True))
    if both := set(added) & set(removed):
        source, target = both.pop()
        raise InputError(f"The arc {source!r} -> {target!r} is both added and removed: choose one.")
    return Change(added, removed, property_maps(add.drop(columns=["source", "target"])), keep_repeats)


def check_columns(graph: RawGraph, edges: pd.DataFrame) -> None:
    if graph.staircases in edges.columns:
        raise InputError(f"The column {graph.staircases!r} is where this graph's staircases go: rename it.")


def are_stored(read: Read, graph: RawGraph, pairs: list[tuple[Key, Key]]) -> list[bool]:
    """For each pair, whether the raw graph has that arc now."""
    found: set[int] = set()

    def page(first: int, count: int) -> int:
        if some := pairs[first : first + count]:
            found.update(first + row for row in read(graph.fill(_CYPHER["stored"]), **_ends(some))[0]["rows"])
        return len(some)

    in_pages(page, BATCH_ROWS)
    return [row in found for row in range(len(pairs))]


def apply_to_raw_graph(transaction: neo4j.Transaction, graph: RawGraph, change: Change) -> Tally:
    counters = []
    loosened: list[Key] = []
    if change.remove:
        result = transaction.run(graph.fill(_CYPHER["remove"]), _ends(change.remove))
        loosened = list({key for row in result.single(strict=True)["rows"] for key in change.remove[row]})
        counters.append(result.consume().counters)
    if change.add:
        options = {"properties": change.properties, "keep": change.keep_repeats, "ignored": None}
        counters.append(
            transaction.run(graph.fill(_CYPHER["add"]), _ends(change.add) | options).consume().counters
        )
    if loosened and not graph.attached:
        counters.append(transaction.run(graph.fill(_CYPHER["delete_bare"]), keys=loosened).consume().counters)
    return Tally(*(sum(getattr(count, name) for count in counters) for name in Tally._fields))


def _ends(pairs: list[tuple[Key, Key]]) -> dict[str, Any]:
    return {"sources": [source for source, _ in pairs], "targets": [target for _, target in pairs]}
