"""Wait for running queries before deleting the rows that they may still need."""

import time

import neo4j

from condtruss.database.raw.catalog import graph_names
from condtruss.database.statements import literal, statements_of
from condtruss.database.writer import Writer

_CYPHER = statements_of(__name__)
READER_PATIENCE_SECONDS = 10.0


def await_readers(writer: Writer) -> bool:
    """Wait for the queries that may have begun on an earlier revision. False if some take too long."""
    if writer.journal.get("readers_linger"):
        return False
    connection = writer.connection

    def running() -> list[neo4j.Record]:
        # Sent as a write, so that a cluster routes it to the member that took our commits.
        whose = {"database": connection.name, "graph": writer.graph}
        return connection.write(_CYPHER["running"], label="TrussIndex", **whose)

    deadline, queries = time.monotonic() + READER_PATIENCE_SECONDS, running()
    names = graph_names(connection) if queries else []
    # A query that names no graph may read any.
    waiting = {
        query["id"]
        for query in queries
        if _names(query, writer.graph) or not any(_names(query, name) for name in names)
    }
    while waiting and time.monotonic() < deadline:
        time.sleep(0.02)
        waiting &= {query["id"] for query in running()}
    writer.journal["readers_linger"] = bool(waiting)  # in memory alone, so that this writer waits only once
    return not waiting


def _names(query: neo4j.Record, graph: str) -> bool:
    """Whether the query names the graph in its metadata, a parameter or its text."""
    given = [query["graph"], *(query["parameters"] or {}).values()]
    if any(value == graph or (isinstance(value, list) and graph in value) for value in given):
        return True
    return any(quoted in (query["text"] or "") for quoted in (literal(graph), f'"{graph}"'))
