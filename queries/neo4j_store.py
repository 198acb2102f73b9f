"""An index in Neo4j: the database's implementations of `Store` and `Snapshot`.

Neo4j has no snapshot isolation. So a query reads the rows of the revision that it expects, checks afterwards
that this revision is still the live one, and starts again if it is not.
"""

import sys
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import neo4j
import numpy as np
from neo4j.exceptions import DriverError, Neo4jError
from numpy.typing import NDArray

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.lookup import Key, Read
from condtruss.database.statements import fill, statements_of
from condtruss.index.store.cache import Cache
from condtruss.index.store.contents import Contents, read_contents, read_keys
from condtruss.index.store.metadata import IndexRecord, describe, is_stale, remember_stale, required
from condtruss.index.store.summary_graph import Outline, read_outline
from condtruss.queries.arguments import Level, Match
from condtruss.queries.ball_search import checked_neighbours, growing_balls
from condtruss.queries.cypher_library import library_query
from condtruss.queries.neo4j_data import Neo4jData
from condtruss.queries.snapshot import GraphData, NeighbourLists, Result, Snapshot, StaircaseSearch
from condtruss.queries.subgraph import Subgraph, from_pages
from condtruss.runtime.arrays import Int64s
from condtruss.runtime.errors import BusyError, NotFoundError

_CYPHER = statements_of(__name__)
_MOST_ATTEMPTS = 20
_STATE_BYTES = 1000


class _State(NamedTuple):
    graph: RawGraph
    record: IndexRecord
    stale: bool  # by the graph's counts


class _MovedError(Exception):
    """The state was no longer the same when the work ended."""


class Neo4jStore:
    def __init__(self, connection: Connection, cache: Cache, name: str) -> None:
        self.connection, self._cache, self.name = connection, cache, name

    def data(self) -> GraphData:
        return Neo4jData(self.connection.read, describe(self.connection, self.name)[0])

    def read(self, work: Callable[[Snapshot], Result]) -> Result:
        snapshot, result = self._read_one_revision(lambda snapshot: (snapshot, work(snapshot)))
        if snapshot.found_mismatch:  # so that other processes, `status` and `update` know of it too
            remember_stale(self.connection, snapshot.index)
        return result

    def _read_one_revision(self, work: Callable[["Neo4jSnapshot"], Result]) -> Result:
        """Do the work, and do it again if the index moved meanwhile.

        The first attempt saves round trips by assuming that nothing has changed since the last query. The
        others share a transaction, which a writer waits for, so they are rarely disturbed.
        """
        connection, cache, name = self.connection, self._cache, self.name
        likely = cache.latest(name, "state")
        if likely is None:
            graph, index = describe(connection, name)
            likely = _State(graph, required(graph, index), stale=False)
        with suppress(_MovedError):
            return Neo4jSnapshot(connection.read, cache, likely).attempt(work)

        tries = iter(range(_MOST_ATTEMPTS))

        def attempts(transaction: neo4j.Transaction) -> Result:
            def read(statement: str, /, **parameters: Any) -> list[neo4j.Record]:
                return list(transaction.run(statement, parameters))

            for _ in tries:
                graph, index = describe(connection, name, read)
                index = required(graph, index)
                state = _State(graph, index, is_stale(read, graph, index))
                try:
                    return Neo4jSnapshot(read, cache, state).attempt(work)
                except _MovedError:
                    continue
                except Neo4jError:
                    Neo4jSnapshot(connection.read, cache, state).confirm()
                    raise
            raise BusyError(f"The index of {name!r} kept changing during the query: try again.")

        while True:
            with suppress(_MovedError):
                return connection.transact(neo4j.READ_ACCESS, attempts, condtruss_reader=name)


class Neo4jSnapshot:
    def __init__(self, read: Read, cache: Cache, state: _State) -> None:
        self.read, self._cache, self._state = read, cache, state
        self.graph, self.index = state.graph, state.record
        self._learned: dict[Hashable, tuple[Any, int]] = {"state": (state, _STATE_BYTES)}
        self.data: GraphData = Neo4jData(read, self.graph)
        self.undirected = self.graph.undirected or self.index.symmetric
        # A user who may not write cannot mark the graph, so the process remembers a mismatch as well.
        self._mismatch_name = "mismatch", *self.index.raw_counts
        self.stale = state.stale or bool(self.recall(self._mismatch_name))
        self.found_mismatch = False

    def vertex_levels(self, keys: list[Key]) -> list[neo4j.Record]:
        return self.read(library_query("levels"), graph=self.graph.name, vertices=keys)

    def share_truss(self, keys: list[Key], level: Level) -> bool:
        return bool(self._walk("share", keys, level, "all")[0]["shared"])

    def truss_size(self, keys: list[Key], level: Level, match: Match) -> tuple[int, int]:
        [row] = self._walk("size", keys, level, match)
        return row["vertices"], row["arcs"]

    def truss_blocks(self, keys: list[Key], level: Level, match: Match) -> list[neo4j.Record]:
        return self._walk("blocks", keys, level, match)

    def key_table(self, numbers: Int64s) -> NDArray[np.object_]:
        count = self.index.numbers
        cached = self.recall("keys")
        table, known, size = cached or (np.empty(count, object), np.zeros(count, np.bool_), 9 * count)
        if missing := numbers[~known[numbers]].tolist():
            fetched = dict(read_keys(self.read, self.index, missing))
            table[missing] = np.array([fetched[number] for number in missing], object)
            known[missing] = True
            size += sum(map(sys.getsizeof, fetched.values()))
            self.remember("keys", (table, known, size), size)
        return table

    def outline(self, *, with_vertices: bool) -> Outline:
        outline: Outline | None = self.recall(("outline", with_vertices))
        if outline is None:
            outline = read_outline(self.read, self.index, with_vertices=with_vertices)
            self.remember(("outline", with_vertices), outline, outline.nbytes)
        return outline

    def block_sizes(self) -> neo4j.Record:
        return self.read(_CYPHER["block_sizes"], build=self.index.build, revision=self.index.revision)[0]

    def contents(self) -> Contents:
        return read_contents(self.read, self.index)

    def neighbours(self, keys: list[Key]) -> NeighbourLists:
        return checked_neighbours(self.read, self.graph, self, keys)

    def balls(self, centre: Key, level: Level) -> Iterator[tuple[int, Subgraph]]:
        return growing_balls(self.read, self.graph, self, centre, level)

    def staircase_search(self) -> StaircaseSearch:
        if not self.graph.staircases:
            raise NotFoundError(
                f"The graph {self.graph.name!r} has no staircases to search: "
                "write them with graph.write_skylines() or `condtruss build --write-skylines`."
            )

        def search(centres: list[Key], level: Level, radius: int | None) -> Subgraph:
            statement = fill(_CYPHER["staircases"], {"hops": "" if radius is None else f"{radius:d}"})
            return from_pages(self.read(self.graph.fill(statement), keys=centres, **level._asdict()))

        return search

    def report_mismatch(self) -> None:
        # A writer's change to the graph can show a moment before its revision does.
        if not self.stale and not self.read(_CYPHER["is_being_written"], graph=self.graph.name)[0][0]:
            self.stale = self.found_mismatch = True
            self.remember(self._mismatch_name, True, 0)

    def recall(self, name: Hashable) -> Any:
        return self._learned[name][0] if name in self._learned else self._cache.get(self.index, name)

    def remember(self, name: Hashable, value: Any, size: int) -> None:
        self._learned[name] = value, size  # `confirm` caches it

    def attempt(self, work: Callable[["Neo4jSnapshot"], Result]) -> Result:
        """Do the work, and raise _MovedError in place of its result or error if the index has moved."""
        try:
            result = work(self)
        except (Neo4jError, DriverError):  # these end the transaction that `read` uses
            raise
        except Exception:  # a mix of two revisions can fail in any way
            self.confirm()
            raise
        self.confirm()
        return result

    def confirm(self) -> None:
        """Check that the index has not moved, and then cache what was learned."""
        states = []
        for defined, stored, counts in self.read(self.graph.fill(_CYPHER["state"]), graph=self.graph.name):
            graph, index = RawGraph.from_properties(defined), IndexRecord.from_properties(stored)
            states.append(_State(graph, index, index.is_behind(counts, graph)))
        if states != [self._state]:
            self._cache.forget(self.graph.name, unless=states[0].record if states else None)
            raise _MovedError
        for name, (value, size) in self._learned.items():
            self._cache.put(self.index, name, value, size)

    def _walk(self, name: str, keys: list[Key], level: Level, match: Match) -> list[neo4j.Record]:
        """Run one of the library's walks through the summary."""
        parameters = {"graph": self.graph.name, "vertices": keys, "match": match, **level._asdict()}
        return self.read(library_query(name), **parameters)
