"""A graph that is indexed in memory, with no database."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, Unpack

import pandas as pd

from condtruss.database.raw.catalog import checked_label
from condtruss.graph_queries import GraphQueries
from condtruss.index.decomposition.budget import check_memory
from condtruss.index.lifecycle.in_memory import Resources
from condtruss.index.lifecycle.report import Report
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.reading import read_edge_list
from condtruss.memory_store import MemoryStore, build_store, tables_of
from condtruss.queries.snapshot import STORE_FIRST
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import progress
from condtruss.status import Status, make_status

if TYPE_CHECKING:
    from condtruss.graph import Graph
    from condtruss.graphs import Database

_IN_A_DATABASE = {
    "answers",
    "build",
    "cypher",
    "delete_answers",
    "drop",
    "refresh",
    "write_scores",
    "write_skylines",
}


class MemoryGraph(GraphQueries):
    """A graph and its index in this process's memory. Get one from `condtruss.build`.

    It answers every question that a `Graph` does, with the same results, and any number of threads may ask at
    once. Saved answers, Cypher and properties written to nodes need a database: `store` gives such a `Graph`.

    It can be pickled, to cache it or to send it to worker processes. A pickle is not a stored format: only
    the release that made it can open it, and any other raises an `InputError`.

    Attributes:
        name: The graph's name: the one given, or else the file's, or else "graph".
        load_report: Sentences on what was guessed and counted when the data was read.
    """

    _store: MemoryStore

    def __init__(self, store: MemoryStore, read_report: ReadReport) -> None:
        self._store, self._read_report = store, read_report
        self.name, self.load_report = store.name, read_report.lines()

    def __repr__(self) -> str:
        return f"<condtruss graph {self.name!r} in memory>"

    def store(self, db: "Database", name: str | None = None, *, replace: bool = False) -> "Graph":
        """Write the graph and its index to Neo4j, without computing the index again.

        The result is that of `db.load(..., build=True)`. If anything fails, an earlier graph of that name
        stays whole. The graph in memory stays usable, and later updates to one do not reach the other.

        Args:
            db: The database, from `connect`.
            name: The stored graph's name, which is also its nodes' label. By default, this graph's name.
            replace: Replace a graph of that name, as `load` does.

        Returns:
            The stored graph.

        Raises:
            InputError: The name is taken or cannot be a label.
            BusyError: Another process is writing that graph.
            ServerError: The database is down or refuses, as for a constraint.

        Examples:
            >>> import condtruss
            >>> graph = condtruss.build([("a", "b"), ("b", "c"), ("c", "a")])
            >>> stored = graph.store(condtruss.connect(), name="ring", replace=True)
            >>> stored.community("a").vertices
            ['a', 'b', 'c']
        """
        from condtruss.graphs import Database  # brings in the local server

        if not isinstance(db, Database):
            raise InputError(f"db must be a database from condtruss.connect(), not {db!r:.60}.")
        current = self._store.current
        edge_list = current.edge_list(self._read_report)
        return db._store(edge_list, current.index, self.name if name is None else name, replace=replace)

    def status(self, *, verify: bool = False) -> Status:
        """Tell the graph's counts and its index's figures. A graph in memory is never stale.

        Args:
            verify: Accepted as for `Graph.status`. There is nothing to check.

        Returns:
            What `Graph.status` would return if the graph were stored.

        Examples:
            >>> import condtruss
            >>> state = condtruss.build([("a", "b"), ("b", "c"), ("c", "a"), ("c", "c")]).status()
            >>> state.nodes, state.relationships, state.arcs
            (3, 4, 3)
        """
        current = self._store.current
        graph, (vertices, sources, *_) = current.data.graph, current.data.tables
        return make_status(graph, current.record, len(vertices), len(sources), stale=False, verified=verify)

    def _update(self, add: pd.DataFrame, remove: pd.DataFrame, keep_repeats: bool, *resources: Any) -> Report:
        return self._store.update(add, remove, keep_repeats, Resources(*resources).checked())

    if not TYPE_CHECKING:  # so that a type checker still knows which methods there are

        def __getattr__(self, name: str) -> Callable[..., NoReturn]:
            if name not in _IN_A_DATABASE:
                raise AttributeError(f"'MemoryGraph' object has no attribute {name!r}", name=name, obj=self)

            def refuse(*arguments: object, **options: object) -> NoReturn:
                raise InputError(f"{name}() needs a database. {STORE_FIRST}")

            return refuse


def build(
    data: object,
    name: str | None = None,
    *,
    threads: int | None = None,
    memory: int | str | None = None,
    scheduler: Any = None,
    **options: Unpack[ReadOptions],
) -> MemoryGraph:
    """Read a graph and index it in memory. It needs no database, no Java and no download.

    Args:
        data: A file, a DataFrame, a list of pairs, a NetworkX graph, or whatever else `read_edges` takes.
        name: What messages and pictures call the graph, and its name in `store`. By default, the file's.
        threads: How many threads compute. By default, one for each core.
        memory: A budget in bytes, or a size such as "8G". By default, what is free. A graph that does not fit
            as a whole is computed in partitions, which wait in temporary files.
        scheduler: The address or `Client` of a Dask cluster to compute on.
        **options: Those of `read_edges`. With `repeats="keep"`, equal rows are each kept.

    Returns:
        The graph, ready for questions. Its `load_report` says what was guessed and counted.

    Raises:
        InputError: The data cannot be read, an option is not valid, or the graph does not fit the budget.
        ServerError: The Dask cluster is down.

    Examples:
        >>> import condtruss, pandas as pd
        >>> calls = pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")})
        >>> graph = condtruss.build(calls)
        >>> graph.community("a", kc=1).vertices
        ['a', 'b', 'c']
    """
    name = _default_name(data) if name is None else checked_label(name, "graph name")
    resources = Resources(threads, check_memory(memory), scheduler).checked()
    with progress("Reading"):
        edge_list = read_edge_list(data, **options)
        tables, report = tables_of(edge_list), edge_list.report
    del edge_list  # its columns of keys would add to the peak
    return MemoryGraph(build_store(name, tables, resources), report)


def _default_name(data: object) -> str:
    is_path = isinstance(data, str | os.PathLike) and data != "-"
    return (is_path and Path(os.fsdecode(data)).name.split(".")[0]) or "graph"  # type: ignore[arg-type]
