"""A large graph into an empty local server by Neo4j's offline importer, which outruns any transaction."""

import dataclasses
import secrets
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from condtruss.database.connection import NODE_COUNT, Connection
from condtruss.database.local.import_files import is_plain, write_frame
from condtruss.database.local.server import LocalServer
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.staging_labels import Labels
from condtruss.database.schema import FIRST_FORMAT, OWN_PREFIX, create_schema
from condtruss.database.statements import statements_of
from condtruss.database.writer import Writer
from condtruss.loader.edges.edge_list import EdgeList
from condtruss.loader.writing.staging import edge_properties, end_positions
from condtruss.runtime.errors import BusyError
from condtruss.runtime.terminal import note

# Nodes by label with ascending `:ID`, and relationships by type with `:START_ID` and `:END_ID`.
Tables: TypeAlias = tuple[dict[str, pd.DataFrame], dict[str, pd.DataFrame]]

_CYPHER = statements_of(__name__)
LEAST_EDGES = 300_000  # below this, restarting the server costs more than the importer saves


def try_import(
    connect: Callable[[], Connection],
    server: LocalServer,
    name: str,
    edge_list: EdgeList,
    more: Callable[[int], Tables],
) -> bool:
    """Import the graph if this way suits it. False means that nothing has changed.

    `connect` starts a new server, so it is called as late as can be. `more` is given the first free node id,
    and returns what else goes into the database.
    """
    if len(edge_list.edges) < LEAST_EDGES:
        return False
    connection = None if server.is_new else connect()

    def is_empty() -> bool:
        statements = NODE_COUNT, _CYPHER["foreign_indexes"]
        return bool(connection and not any(connection.read(q, prefix=OWN_PREFIX)[0][0] for q in statements))

    if connection and not is_empty():
        return False
    if not (is_plain(edge_list.vertices, name) and is_plain(edge_properties(edge_list))):
        return False

    note("Using the offline importer" + (", for which the local server restarts." if connection else "."))
    owner = secrets.token_hex(8)
    server.home.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=server.home, prefix="csv-") as folder:
        nodes, relationships = _saved(_tables(name, edge_list, owner), Path(folder, "graph"))
        more_nodes, more_relationships = _saved(more(len(edge_list.vertices) + 2), Path(folder, "more"))
        try:
            server.import_offline(
                nodes=nodes | more_nodes,
                relationships=relationships | more_relationships,
                still_empty=is_empty,
                options=["--id-type=actual"],
            )
        except BusyError:
            return False
    connection = connect()
    connection.note_new_store()
    if not connection.read(NODE_COUNT)[0][0]:  # a first start that had to be repeated begins afresh
        return False
    # No lock is needed: a writer that comes first does the same, and makes the journal its own.
    create_schema(connection)
    writer = Writer(connection, name, owner, {})
    Labels(writer).constrain(name)
    writer.close_journal()
    return True


def _tables(name: str, edge_list: EdgeList, owner: str) -> Tables:
    """The graph, its catalog entry, and a journal that says that its constraints may be missing."""
    count = len(edge_list.vertices)
    graph = dataclasses.replace(RawGraph.loaded(name), loads=1).properties()
    entry = {key: value for key, value in graph.items() if value is not None}
    journal = {"graph": name, "format": FIRST_FORMAT, "load": "sweeping", "owner": owner}
    nodes = {
        name: edge_list.vertices.assign(**{":ID": np.arange(count)}),
        "TrussGraph": pd.DataFrame([entry | {":ID": count}]),
        "TrussWriter": pd.DataFrame([journal | {":ID": count + 1}]),
    }
    ends = dict(zip((":START_ID", ":END_ID"), end_positions(edge_list), strict=True))
    return nodes, {"LINKS_TO": edge_properties(edge_list).assign(**ends)}


def _saved(tables: Tables, folder: Path) -> list[dict[str, Path]]:
    folder.mkdir()
    files: list[dict[str, Path]] = [{}, {}]
    for kind, frames in enumerate(tables):
        for number, (name, frame) in enumerate(frames.items()):
            if len(frame):
                write_frame(files[kind].setdefault(name, folder / f"{kind}-{number}.csv"), frame)
    return files
