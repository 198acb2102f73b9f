"""A database and the named graphs in it."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, Unpack, cast

import neo4j
import pandas as pd

from condtruss.database.connection import Connection
from condtruss.database.local.server import LocalServer
from condtruss.database.raw.attaching import MissingKeys, Names, attach, describe_attached
from condtruss.database.raw.catalog import checked_label, graph_names
from condtruss.database.settings import Settings, configured_settings
from condtruss.database.statements import checked_name
from condtruss.database.survey.advice import warn_if_hollow
from condtruss.database.survey.suggestions import COLUMNS, Suggestion, suggestions
from condtruss.graph import Graph
from condtruss.index.lifecycle.recovery import maintaining
from condtruss.index.store.cache import Cache
from condtruss.index.store.metadata import describe
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.edges.edge_list import EdgeList
from condtruss.loader.writing.offline_import import finish_import
from condtruss.loads import Load, index_of
from condtruss.runtime.background import in_background, result_of
from condtruss.runtime.errors import InputError, ServerError
from condtruss.runtime.terminal import note

if TYPE_CHECKING:
    from condtruss.index.lifecycle.in_memory import IndexInMemory


class Database:
    """A Neo4j database, in which you load, attach and open graphs. Get one from `connect`.

    Threads may share it. After a fork, the child process opens connections of its own.
    """

    def __init__(self, connection: Connection | None, local: LocalServer | None = None) -> None:
        """Without a connection, the local server is started when one is first needed."""
        self._opened = connection
        self._local = local
        self._cache = Cache()
        self._is_ready = False
        if connection:
            self._make_ready(connection)

    @property
    def _connection(self) -> Connection:
        if not self._is_ready:
            settings = cast(LocalServer, self._local).start()
            if self._opened:
                self._opened.note_new_store()
            self._opened = self._opened or Connection.open(settings)
            self._make_ready(self._opened)
        return cast(Connection, self._opened)

    def _make_ready(self, connection: Connection) -> None:
        """Check the server and, if it is the local one, finish an import that was interrupted."""
        if self._local:
            connection.why_unreachable = self._local.why_unreachable
            connection.is_restarting = self._local.is_restarting
        try:
            connection.check_server()
        except ServerError:
            self._opened = None
            connection.close()
            raise
        if self._local:
            try:
                finish_import(connection)
            except ServerError as error:  # which must not lock the user out: the next write tries again
                note(f"An interrupted load still lacks its indexes. {error}")
        self._is_ready = True

    @property
    def driver(self) -> neo4j.Driver:
        """The `neo4j.Driver`, for statements of your own."""
        return self._connection.driver

    def load(
        self,
        data: object,
        name: str | None = None,
        *,
        replace: bool = False,
        append: bool = False,
        build: bool = False,
        **options: Unpack[ReadOptions],
    ) -> Graph:
        """Store a graph as (:name {id})-[:LINKS_TO]->(:name). If anything fails, the earlier one stays whole.

        Args:
            data: A file, DataFrame, NetworkX graph, or anything else that `read_edges` takes.
            name: The graph's name, which is also its nodes' label. By default, the file's.
            replace: Replace a graph of that name. Its nodes' other labels and relationships, and its saved
                answers, pass to the new nodes with the same ids.
            append: Add to a graph of that name, passing over rows that it has already.
            build: Also build its index, which is quicker than building it afterwards.
            **options: Those of `read_edges`. With `repeats="keep"`, equal rows are each stored.

        Returns:
            The graph. Its `load_report` says what was guessed, counted, passed over or lost in a replace,
            and whether a large load into the local server used the offline importer.

        Raises:
            InputError: The data cannot be read, or the name is taken or cannot be a label.
            BusyError: Another process is writing this graph.
            ServerError: The database is down or refuses, as for a constraint.

        Examples:
            >>> import condtruss, pandas as pd
            >>> transfers = pd.DataFrame({"from": list("aab"), "to": list("bba"), "amount": [5, 5, 9]})
            >>> graph = condtruss.connect().load(transfers, "transfers", replace=True, repeats="keep")
            >>> graph.status().relationships
            3
        """
        from condtruss.loader.reading import read_edge_list

        name = _name_of(data) if name is None else name
        with self._loading(name, replace=replace, append=append) as load:
            edge_list = read_edge_list(data, not append, **options)
            index = in_background(partial(index_of, edge_list)) if build and not append else None
            lines = load.write_graph(edge_list, keep_repeats=options.get("repeats") == "keep")
            if build:
                load.write_index(self._cache, result_of(index) if index else None)
        return Graph(self._connection, self._cache, name, edge_list.report.lines() + lines)

    def _store(
        self, edge_list: EdgeList, index: "IndexInMemory", name: str | None, *, replace: bool
    ) -> Graph:
        """Load edges that were read before, with the index that was computed from them."""
        name = _name_of(None) if name is None else name
        with self._loading(name, replace=replace) as load:
            lines = load.write_graph(edge_list)
            load.write_index(self._cache, index)
        return Graph(self._connection, self._cache, name, edge_list.report.lines() + lines)

    @contextmanager
    def _loading(self, name: str, **mode: bool) -> Iterator[Load]:
        """Check the name and begin a load. After Ctrl-C, the next call puts the local server right."""
        load = Load(lambda: self._connection, self._local, checked_label(name, "graph name"), **mode)
        load.check_name()
        try:
            yield load
        except KeyboardInterrupt:
            self._is_ready = not self._local  # an import may have left the server stopped, or without indexes
            raise

    def suggest(self) -> pd.DataFrame:
        """Find the graphs that could be attached, from a bounded sample of the database. It only reads.

        Graphs with triangles come first, since a truss is made of them. Those whose triangles come from
        a shared neighbour, such as the accounts of one bank, follow those with arcs of their own.

        Returns:
            A row per graph, best first. The columns pattern, label and key are arguments for `attach`.
            arcs and triangles are estimates. note says what to know or do first, such as adding a key, and
            command is a line for a terminal that attaches the graph and builds its index.

        Raises:
            ServerError: The database is down or refuses.

        Examples:
            >>> import condtruss
            >>> db = condtruss.connect()
            >>> _ = db.driver.execute_query(
            ...     "UNWIND [[1, 2], [2, 3], [3, 1]] AS ends"
            ...     " MERGE (a:Port {code: ends[0]}) MERGE (b:Port {code: ends[1]})"
            ...     " CREATE (a)-[:SHIPPED]->(:Cargo)-[:BOUND_FOR]->(b)"
            ... )
            >>> best = db.suggest().query("label == 'Port'").iloc[0]
            >>> print(best.pattern, best.triangles)
            (source)-[:SHIPPED]->(:Cargo)-[:BOUND_FOR]->(target) 1
            >>> graph = db.attach("trade", label=best.label, key=best.key, pattern=best.pattern, build=True)
            >>> graph.community(1, kc=1).vertices
            [1, 2, 3]
        """
        return pd.DataFrame(suggestions(self._connection), columns=list(Suggestion._fields))[COLUMNS]

    def attach(
        self,
        name: str,
        *,
        label: Names,
        type: Names | None = None,
        key: Names | Mapping[str, str],
        pattern: str | None = None,
        parameters: Mapping[str, object] | None = None,
        undirected: bool = False,
        missing_keys: MissingKeys = "error",
        build: bool = False,
    ) -> Graph:
        """Name a graph that is in the database already. Nothing of it is copied or changed.

        It warns if the graph has no arcs, or leaves out most relationships of its types.

        Args:
            name: What to call it.
            label: The label of its nodes, or a list of labels.
            type: The type of its relationships, or a list of types.
            key: The property in which each node has an integer or text of its own. With several labels it
                may be one for each, as a list or by label.
            pattern: In place of `type`, a Cypher pattern with the nodes `source` and `target`, and perhaps a
                WHERE. Each match is an arc.
            parameters: The values of the pattern's parameters, by name.
            undirected: Whether each arc stands for its reverse too.
            missing_keys: With "skip", a node without a key is left out and counted, and is no error.
            build: Also build its index.

        Returns:
            The graph. Without `build` it has no index yet.

        Raises:
            InputError: The name is taken by another graph, the keys are not unique, or the pattern has a
                mistake or does more than read.
            NotFoundError: Nothing in the database has such a label or type.
            BusyError, ServerError: As for `load`.

        Examples:
            >>> import condtruss
            >>> db = condtruss.connect()
            >>> _ = db.driver.execute_query(
            ...     "UNWIND [['A', 'B', 500], ['B', 'C', 400], ['C', 'A', 300], ['B', 'A', 5]] AS row"
            ...     " MERGE (a:Account {iban: row[0]}) MERGE (b:Account {iban: row[1]})"
            ...     " CREATE (a)-[:SENT]->(:Tx {amount: row[2]})-[:TO]->(b)"
            ... )
            >>> large = "(source)-[:SENT]->(t:Tx)-[:TO]->(target) WHERE t.amount > $least"
            >>> graph = db.attach("pay", label="Account", key="iban", pattern=large, parameters={"least": 99})
            >>> graph.build().arcs
            3
        """
        graph = describe_attached(
            self._connection,
            name,
            label=label,
            type=type,
            key=key,
            pattern=pattern,
            parameters=parameters,
            undirected=undirected,
            missing_keys=missing_keys,
        )
        with maintaining(self._connection, graph.name) as writer:
            lines = attach(writer, graph)
        attached = Graph(self._connection, self._cache, graph.name, lines)
        if build:
            attached.build()  # which gives the same warning, from exact counts
        else:
            warn_if_hollow(self._connection, graph)
        return attached

    def graph(self, name: str) -> Graph:
        """Open a graph that was loaded or attached before.

        Args:
            name: Its name.

        Returns:
            The graph.

        Raises:
            NotFoundError: There is none of that name.

        Examples:
            >>> import condtruss, pandas as pd
            >>> db = condtruss.connect()
            >>> _ = db.load(pd.DataFrame({"source": [1, 2], "target": [2, 1]}), "pair", replace=True)
            >>> db.graph("pair")
            <condtruss graph 'pair'>
        """
        describe(self._connection, checked_name(name, "graph name"))
        return Graph(self._connection, self._cache, name)

    def graphs(self) -> list[str]:
        """List the graphs in the database.

        Returns:
            Their names, sorted.

        Raises:
            ServerError: The database is down or refuses.

        Examples:
            >>> import condtruss, pandas as pd
            >>> db = condtruss.connect()
            >>> _ = db.load(pd.DataFrame({"source": [1, 2], "target": [2, 1]}), "pair", replace=True)
            >>> "pair" in db.graphs()
            True
        """
        return graph_names(self._connection)

    def close(self) -> None:
        """Close the driver, unless it was passed in. The local server stays up.

        Examples:
            >>> import condtruss
            >>> db = condtruss.connect()
            >>> db.close()  # which a `with` block does too
        """
        self._cache.forget()
        if self._opened:
            self._is_ready = True  # so that a later call gets an error, and starts no server
            self._opened.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<condtruss database at {self._connection.address or 'a given driver'}>"


def connect(
    uri: Any = None,
    *,
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
    env_file: str | os.PathLike[str] | None = None,
) -> Database:
    """Open a database. With no address given, use the local server, which is set up and started if need be.

    Args:
        uri: An address such as neo4j://HOST:7687, a `neo4j.Driver` or a `py2neo.Graph`. By default NEO4J_URI.
        username: By default NEO4J_USERNAME, or else "neo4j".
        password: By default NEO4J_PASSWORD.
        database: By default NEO4J_DATABASE, or else the server's default database.
        env_file: A file of those variables, such as Aura's credentials. It goes before the environment.

    Returns:
        The database, which is also a context manager that closes it.

    Raises:
        InputError: The address or the file is wrong.
        ServerError: The server is down, cannot be trusted, refuses the password, or cannot be set up.

    Examples:
        >>> import condtruss
        >>> with condtruss.connect() as db:
        ...     db.driver.execute_query("RETURN 1 + 1 AS two").records
        [<Record two=2>]
    """
    db = open_database(uri, username=username, password=password, database=database, env_file=env_file)
    _ = db.driver  # starts the local server
    return db


def open_database(uri: Any, *, database: str | None, **login: Any) -> Database:
    """Open a database as `connect` does, but start the local server only when it is needed."""
    if isinstance(uri, neo4j.Driver):
        return Database(Connection(uri, database))
    if "py2neo" in sys.modules and isinstance(uri, sys.modules["py2neo"].Graph):
        return Database(Connection.open(_settings_of_py2neo(uri, database)))
    if settings := configured_settings(uri, database=database, **login):
        return Database(Connection.open(settings))
    if database or login.get("username") or login.get("password"):
        raise InputError("A user name, password or database needs a URI: give one, or set NEO4J_URI.")
    return Database(None, LocalServer())


def _settings_of_py2neo(graph: Any, database: str | None) -> Settings:
    profile = graph.service.profile
    if profile.protocol != "bolt":
        raise InputError("The py2neo Graph uses HTTP: open it with a bolt:// or neo4j:// address.")
    security = ("+s" if profile.verify else "+ssc") if profile.secure else ""
    scheme = "neo4j" if getattr(profile, "routing", False) else "bolt"
    return Settings(
        f"{scheme}{security}://{profile.address}", profile.user, profile.password, database or graph.name
    )


def _name_of(data: object) -> str:
    if isinstance(data, str | os.PathLike) and data != "-" and (stem := Path(data).name.split(".")[0]):
        return stem
    raise InputError("Give the graph a name (name=, --name).")
