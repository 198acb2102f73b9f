"""A graph's relationships out of the database, as arrays."""

from collections import Counter, defaultdict
from itertools import chain, count
from typing import Any, NamedTuple, TypeAlias

import neo4j
import numpy as np

from condtruss.database.batches import WHOLE_ROWS, in_pages
from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.ids import MAX_ID_BYTES
from condtruss.database.raw.lookup import Key, raw_counts, stored_keys
from condtruss.database.statements import statements_of
from condtruss.runtime.arrays import Int32s
from condtruss.runtime.errors import InputError, TooLargeError
from condtruss.runtime.terminal import counted, progress

_CYPHER = statements_of(__name__)
_Numbered: TypeAlias = tuple[list[Any], Int32s, Int32s]  # some nodes' keys, and their arcs' ends


class Relationships(NamedTuple):
    """Sources and targets are positions in `keys`. Loops and parallel relationships are still there."""

    keys: list[Key]
    sources: Int32s
    targets: Int32s


def read_relationships(connection: Connection, graph: RawGraph) -> Relationships:
    return _Reader(connection, graph, with_arcs=True).read()


def check_keys(connection: Connection, graph: RawGraph) -> None:
    """Raise InputError unless every node has a key of its own."""
    _Reader(connection, graph, with_arcs=False).read()


class _Reader:
    """Gathers the graph page by page: in one page, unless the server's limits ask for more."""

    def __init__(self, connection: Connection, graph: RawGraph, *, with_arcs: bool) -> None:
        self._connection, self._graph, self._with_arcs = connection, graph, with_arcs
        self._numbers: dict[Key, int] = defaultdict(count().__next__)
        self._sources, self._targets = [np.empty(0, np.int32)], [np.empty(0, np.int32)]
        self._own_keys: list[Any] = []

    def read(self) -> Relationships:
        node_count = raw_counts(self._connection.read, self._graph)[0]
        with progress("Reading the graph", node_count) as self._advance:
            in_pages(self._page, node_count + 1)
        _refuse_bad_keys(self._connection, self._graph, self._own_keys)
        if any(type(key) not in (int, str) for key in self._numbers):
            name = self._graph.name
            raise InputError(f"A node of {name!r} had no usable key while the graph was read: try again.")
        return Relationships(
            list(self._numbers), np.concatenate(self._sources), np.concatenate(self._targets)
        )

    def _page(self, first: int, count: int) -> int:
        def gather(transaction: neo4j.Transaction) -> list[_Numbered]:
            statement = self._graph.fill(_CYPHER["page"])
            rows = transaction.run(statement, first=first, count=count, with_arcs=self._with_arcs)
            return [self._numbered(*row) for row in rows]

        try:
            parts = self._connection.transact(neo4j.READ_ACCESS, gather)
        except TooLargeError:
            if count > 1:
                raise
            parts = [self._hub(first)]
        for keys, sources, targets in parts:
            self._own_keys += keys
            self._sources.append(sources)
            self._targets.append(targets)
        return sum(len(keys) for keys, _, _ in parts)

    def _hub(self, node: int) -> _Numbered:
        """One node whose neighbours alone take several pages."""
        statement = self._graph.fill(_CYPHER["hub"])
        found: dict[Any, list[Any]] = {}

        def page(first: int, count: int) -> int:
            for key, targets in self._connection.read(statement, node=node, first=first, count=count):
                found.setdefault(_hashable(key), []).extend(targets)
                return len(targets)
            return 0

        in_pages(page, WHOLE_ROWS)
        return self._numbered(list(found), list(found.values()))

    def _numbered(self, keys: list[Any], neighbours: list[list[Any]]) -> _Numbered:
        self._advance(len(keys))
        sources = self._numbers_of(keys).repeat(list(map(len, neighbours)))
        return keys, sources, self._numbers_of(list(chain(*neighbours)))

    def _numbers_of(self, keys: list[Any]) -> Int32s:
        try:
            return np.fromiter(map(self._numbers.__getitem__, keys), np.int32)
        except TypeError:
            return self._numbers_of(list(map(_hashable, keys)))


def _hashable(key: Any) -> Any:
    """A key that is a list is refused in the end, with all the others that are wrong."""
    return tuple(key) if isinstance(key, list | bytearray) else key


def _refuse_bad_keys(connection: Connection, graph: RawGraph, keys: list[Any]) -> None:
    faults = []
    if missing := keys.count(None):
        examples = connection.read(graph.fill(_CYPHER["keyless_example"]))
        shown = [f" (such as {row['element']}, with the properties {row['properties']})" for row in examples]
        faults.append(f"{counted(missing, 'has', 'have')} none{''.join(shown)}")
    if odd := [key for key in keys if key is not None and type(key) not in (int, str)]:
        faults.append(f"{counted(len(odd), 'has', 'have')} another type (such as {odd[0]!r:.60})")
    # By spelling, because a query may give the integer 7 as '7'.
    uses = Counter(str(key) for key in keys if type(key) in (int, str))
    shared = {key: nodes for key, nodes in uses.items() if nodes > 1}
    # Pages shift when others create nodes meanwhile, and so a node can be read twice.
    if shared and len(stored_keys(connection.read, graph, some := list(shared)[:1000])) > len(some):
        faults.append(f"{sum(shared.values()):,} share theirs (such as {next(iter(shared))!r:.60})")
    if long := [key for key in uses if len(key) > MAX_ID_BYTES // 4 and len(key.encode()) > MAX_ID_BYTES]:
        faults.append(
            f"{counted(len(long), 'has', 'have')} one of over {MAX_ID_BYTES:,} bytes "
            f"(such as {long[0]!r:.60})"
        )
    if faults:
        raise InputError(
            f"Each of the {len(keys):,} nodes labelled {graph.label!r} needs its own integer or text "
            f"in the key {graph.key!r}, but {', and '.join(faults)}."
        )
