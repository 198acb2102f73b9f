"""Adding and removing a raw graph's arcs."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import neo4j
import pandas as pd

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.lookup import Key, keys_as_stored
from condtruss.database.raw.properties import property_maps
from condtruss.database.statements import statements_of
from condtruss.runtime.errors import InputError

_CYPHER = statements_of(__name__)


class Change(NamedTuple):
    """Distinct pairs of keys as the graph stores them."""

    add: list[tuple[Key, Key]]
    remove: list[tuple[Key, Key]]
    properties: list[dict[Hashable, Any]]  # of the added pairs, or empty


def plan_change(connection: Connection, graph: RawGraph, add: pd.DataFrame, remove: pd.DataFrame) -> Change:
    if graph.staircases in add.columns:
        raise InputError(f"The column {graph.staircases!r} is where this graph's staircases go: rename it.")
    add, remove = (frame.drop_duplicates(["source", "target"]) for frame in (add, remove))
    columns = [frame[end].tolist() for frame in (add, remove) for end in ("source", "target")]
    vertices = list({str(vertex): vertex for column in columns for vertex in column}.values())
    stored = dict(zip(map(str, vertices), keys_as_stored(connection.read, graph, vertices), strict=True))
    ends = [[stored[str(vertex)] for vertex in column] for column in columns]
    added, removed = list(zip(*ends[:2], strict=True)), list(zip(*ends[2:], strict=True))
    if both := set(added) & set(removed):
        source, target = both.pop()
        raise InputError(f"The arc {source!r} -> {target!r} is both added and removed: choose one.")
    return Change(added, removed, property_maps(add.drop(columns=["source", "target"])))


def apply_to_raw_graph(transaction: neo4j.Transaction, graph: RawGraph, change: Change) -> tuple[int, int]:
    """Return by how much the numbers of nodes and of relationships grew."""
    counters = [
        transaction.run(
            graph.fill(_CYPHER[name]),
            sources=[source for source, _ in pairs],
            targets=[target for _, target in pairs],
            properties=change.properties,
        )
        .consume()
        .counters
        for name, pairs in (("remove", change.remove), ("add", change.add))
        if pairs
    ]
    if change.remove and not graph.attached:
        ends = list({key for pair in change.remove for key in pair})
        counters.append(transaction.run(graph.fill(_CYPHER["delete_bare"]), keys=ends).consume().counters)
    return (
        sum(count.nodes_created - count.nodes_deleted for count in counters),
        sum(count.relationships_created - count.relationships_deleted for count in counters),
    )
