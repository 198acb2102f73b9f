"""A graph's relationships out of the database, as arrays."""

from collections import Counter, defaultdict
from itertools import chain, count
from typing import Any, NamedTuple

import neo4j
import numpy as np
from numpy.typing import NDArray

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.ids import MAX_ID_BYTES
from condtruss.database.raw.lookup import Key, raw_counts
from condtruss.database.statements import statements_of
from condtruss.runtime.errors import InputError, TooLargeError
from condtruss.runtime.terminal import progress

_CYPHER = statements_of(__name__)


class Relationships(NamedTuple):
    """Sources and targets are positions in `keys`. Loops and parallel relationships are still there."""

    keys: list[Key]
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]


def read_relationships(connection: Connection, graph: RawGraph) -> Relationships:
    return _read(connection, graph, with_arcs=True)


def check_keys(connection: Connection, graph: RawGraph) -> None:
    """Raise InputError unless every node has a key of its own."""
    _read(connection, graph, with_arcs=False)


def _read(connection: Connection, graph: RawGraph, *, with_arcs: bool) -> Relationships:
    node_count = raw_counts(connection.read, graph)[0]

    def gather(transaction: neo4j.Transaction, statement: str) -> tuple[list[Any], Relationships | None]:
        numbers: dict[Key, int] = defaultdict(count().__next__)
        own_keys: list[Any] = []
        sources, targets, hashable = [np.empty(0, np.int32)], [np.empty(0, np.int32)], True
        with progress("Reading the graph", node_count) as advance:
            for row in transaction.run(graph.fill(statement), with_arcs=with_arcs):
                keys, neighbours = row["keys"], row["targets"]
                if row.get("own", True):
                    own_keys += keys
                    advance(len(keys))
                try:
                    ends = np.fromiter(map(numbers.__getitem__, keys), np.int32)
                    targets.append(np.fromiter(map(numbers.__getitem__, chain(*neighbours)), np.int32))
                    sources.append(ends.repeat(list(map(len, neighbours))))
                except TypeError:
                    hashable = False
        found = Relationships(list(numbers), np.concatenate(sources), np.concatenate(targets))
        return own_keys, found if hashable else None

    def read_with(name: str) -> tuple[list[Any], Relationships | None]:
        return connection.transact(neo4j.READ_ACCESS, lambda transaction: gather(transaction, _CYPHER[name]))

    try:
        own_keys, found = read_with("neighbours_by_page")
    except TooLargeError:
        own_keys, found = read_with("neighbours_by_row")
    _refuse_bad_keys(connection, graph, own_keys)
    if found is None or any(type(key) not in (int, str) for key in found.keys):
        raise InputError(f"A node of {graph.name!r} had no usable key while the graph was read: try again.")
    return found


def _refuse_bad_keys(connection: Connection, graph: RawGraph, keys: list[Any]) -> None:
    faults = []
    if missing := keys.count(None):
        examples = connection.read(graph.fill(_CYPHER["keyless_example"]))
        shown = [f" (such as {row['element']}, with the properties {row['properties']})" for row in examples]
        faults.append(f"{missing:,} have none{''.join(shown)}")
    if odd := [key for key in keys if key is not None and type(key) not in (int, str)]:
        faults.append(f"{len(odd):,} have another type (such as {odd[0]!r:.60})")
    # By spelling, because a query may give the integer 7 as '7'.
    uses = Counter(str(key) for key in keys if type(key) in (int, str))
    if shared := {key: nodes for key, nodes in uses.items() if nodes > 1}:
        faults.append(f"{sum(shared.values()):,} share theirs (such as {next(iter(shared))!r:.60})")
    if long := [key for key in uses if len(key) > MAX_ID_BYTES // 4 and len(key.encode()) > MAX_ID_BYTES]:
        faults.append(f"{len(long):,} have one of over {MAX_ID_BYTES:,} bytes (such as {long[0]!r:.60})")
    if faults:
        raise InputError(
            f"Each of the {len(keys):,} nodes labelled {graph.label!r} needs its own integer or text "
            f"in the key {graph.key!r}, but {', and '.join(faults)}."
        )
