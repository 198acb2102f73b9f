"""A database and the named graphs in it."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self, Unpack

import neo4j

from condtruss.database.connection import Connection
from condtruss.database.local.server import LocalServer
from condtruss.database.raw.attaching import attach, describe_attached
from condtruss.database.raw.catalog import checked_label, graph_names
from condtruss.database.settings import Settings, configured_settings
from condtruss.database.statements import checked_name
from condtruss.graph import Graph
from condtruss.index.lifecycle.recovery import maintaining
from condtruss.index.store.cache import Cache
from condtruss.index.store.record import describe
from condtruss.loader.content.read_options import ReadOptions
from condtruss.runtime.errors import InputError


class Database:
    """Get one from `connect`. Safe to share between threads."""

    def __init__(self, connection: Connection, local: LocalServer | None = None) -> None:
        self._connection = connection
        self._local = local
        self._cache = Cache()
        if local:
            connection.stop_chaining()

    @property
    def driver(self) -> neo4j.Driver:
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
        """Store a file, DataFrame, NetworkX graph or sparse matrix as (:name {id})-[:LINKS_TO]->(:name).

        The name defaults to the file's. The options are those of `read_edges`. What was guessed and counted
        is in the returned graph's `load_report`. If anything fails, the earlier graph stays whole.
        """
        from condtruss.loader.reading import read_edge_list
        from condtruss.loader.writing import offline_import, transactions

        name = checked_label(_name_of(data) if name is None else name, "graph name")
        if replace and append:
            raise InputError("Choose replace or append, not both.")
        transactions.load_target(self._connection, name, replace=replace, append=append)  # before a long read
        edge_list = read_edge_list(data, **options)
        imported = self._local is not None and offline_import.try_import(
            self._connection, self._local, name, edge_list
        )
        with maintaining(self._connection, name) as writer:
            if not imported:
                transactions.load(writer, edge_list, replace=replace, append=append)
        graph = Graph(self._connection, self._cache, name, edge_list.report.lines())
        if build:
            graph.build()
        return graph

    def attach(self, name: str, *, label: str, type: str | Sequence[str], key: str) -> Graph:
        """Name a graph that is already here: the label's nodes and the types' relationships among them."""
        graph = describe_attached(name, label, type, key)
        with maintaining(self._connection, graph.name) as writer:
            attach(writer, graph)
        return Graph(self._connection, self._cache, graph.name)

    def graph(self, name: str) -> Graph:
        """A graph that was loaded or attached before."""
        describe(self._connection, checked_name(name, "graph name"))
        return Graph(self._connection, self._cache, name)

    def graphs(self) -> list[str]:
        """The names of all graphs."""
        return graph_names(self._connection)

    def close(self) -> None:
        """Close the driver, unless it was passed in. The local server stays up."""
        self._cache.forget()
        self._connection.close()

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
    """Open a database: by a URI, a `neo4j.Driver`, a `py2neo.Graph`, an env file or NEO4J_URI.

    With none of them, use the local server, which is set up and started if need be. Settings that are
    not given come from the env file, then from NEO4J_USERNAME, NEO4J_PASSWORD and NEO4J_DATABASE.
    """
    local = None
    if isinstance(uri, neo4j.Driver):
        connection = Connection(uri, database)
    elif "py2neo" in sys.modules and isinstance(uri, sys.modules["py2neo"].Graph):
        connection = Connection.open(_settings_of_py2neo(uri, database))
    else:
        settings = configured_settings(
            uri, username=username, password=password, database=database, env_file=env_file
        )
        if settings is None:
            if username or password or database:
                raise InputError("A user name, password or database needs a URI: give one, or set NEO4J_URI.")
            local = LocalServer()
            settings = local.start()
        connection = Connection.open(settings)
    connection.verify()
    return Database(connection, local)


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
