"""Load a large graph into an empty local server with Neo4j's offline importer, which outruns transactions.

The importer creates no constraints or indexes. So a journal is imported along with the graph, by which the
next connection knows that they are missing if this load is interrupted.
"""

import dataclasses
import secrets
from collections.abc import Callable

import numpy as np
import pandas as pd

from condtruss.database.connection import NODE_COUNT, Connection
from condtruss.database.local.import_files import is_plain
from condtruss.database.local.importer import NotImportedError, Tables
from condtruss.database.local.server import LocalServer
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.staging_labels import Labels
from condtruss.database.schema import FIRST_FORMAT, OWN_PREFIX, create_schema
from condtruss.database.statements import statements_of
from condtruss.database.writer import Writer
from condtruss.loader.edges.edge_list import EdgeList
from condtruss.loader.writing.staging import edge_properties, end_positions
from condtruss.runtime.terminal import note

_CYPHER = statements_of(__name__)
LEAST_EDGES = 300_000  # below this, restarting the server costs more than the importer saves


def import_graph(
    connect: Callable[[], Connection], server: LocalServer, name: str, edge_list: EdgeList
) -> None:
    """Import the graph, or change nothing and raise NotImportedError, which says why.

    `connect` starts a new server, so it is called as late as can be.
    """
    connection = None if server.is_new else connect()

    def is_empty() -> bool:
        statements = NODE_COUNT, _CYPHER["foreign_indexes"]
        return bool(connection and not any(connection.read(q, prefix=OWN_PREFIX)[0][0] for q in statements))

    if connection and not is_empty():
        raise NotImportedError("it needs an empty database.")
    if not (is_plain(edge_list.vertices, name) and is_plain(edge_properties(edge_list))):
        raise NotImportedError(
            "it takes only numbers, booleans, and names and text without special characters."
        )

    note("Using the offline importer" + (", for which the local server restarts." if connection else "."))
    server.import_offline(_tables(name, edge_list), is_empty)
    connection = connect()
    connection.note_new_store()
    if not connection.read(NODE_COUNT)[0][0]:
        raise NotImportedError("the server's first start had to be repeated without the imported data.")
    finish_import(connection)


def finish_import(connection: Connection) -> None:
    """Create the constraints and indexes that an import left out. Nothing happens unless one did."""
    for name, owner in connection.read(_CYPHER["unfinished"], format=FIRST_FORMAT):
        # No lock is needed: a writer that comes first does the same, and makes the journal its own.
        create_schema(connection)
        writer = Writer(connection, name, owner, {})
        Labels(writer).constrain(name)
        writer.close_journal()


def _tables(name: str, edge_list: EdgeList) -> Tables:
    """Return the tables of the graph, its catalog entry and its journal."""
    count = len(edge_list.vertices)
    graph = dataclasses.replace(RawGraph.loaded(name), loads=1).properties()
    entry = {key: value for key, value in graph.items() if value is not None}
    journal = {"graph": name, "format": FIRST_FORMAT, "load": "sweeping", "owner": secrets.token_hex(8)}
    nodes = {
        name: edge_list.vertices.assign(**{":ID": np.arange(count)}),
        "TrussGraph": pd.DataFrame([entry | {":ID": count}]),
        "TrussWriter": pd.DataFrame([journal | {":ID": count + 1}]),
    }
    ends = dict(zip((":START_ID", ":END_ID"), end_positions(edge_list), strict=True))
    return Tables(nodes, {"LINKS_TO": edge_properties(edge_list).assign(**ends)})
