"""An answer as a node linked to its members, for the next stage of a pipeline to MATCH."""

import neo4j

from condtruss.database.connection import Connection
from condtruss.database.schema import FORMAT, check_format, ensure_schema
from condtruss.database.statements import statements_of
from condtruss.index.store.record import describe
from condtruss.queries.maximal import Found
from condtruss.runtime.errors import InputError, NotFoundError
from condtruss.runtime.terminal import counted

_CYPHER = statements_of(__name__)
_MAX_NAME_LENGTH = 1000


def save_answer(connection: Connection, graph_name: str, name: str, kind: str, found: Found) -> None:
    """In one transaction, replacing any answer of that name."""
    if not isinstance(name, str) or not 0 < len(name) <= _MAX_NAME_LENGTH:
        raise InputError(f"An answer's name must be text of 1 to {_MAX_NAME_LENGTH:,} characters.")
    graph, _ = describe(connection, graph_name)
    ensure_schema(connection)
    keys = found.subgraph.keys.tolist()
    properties = {
        "format": FORMAT,
        "kind": kind,
        **found.level._asdict(),
        "vertices": len(keys),
        "arcs": len(found.subgraph.arcs.sources),
        "query_distance": found.query_distance,
        "reason": found.reason,
        "revision": found.revision,
        "stale": found.stale,
    }

    def work(transaction: neo4j.Transaction) -> None:
        answer = {"graph": graph.name, "name": name}
        for row in transaction.run(_CYPHER["format"], answer):
            check_format(row["format"], f"The saved answer {name!r}")
        parameters = {**answer, "properties": properties, "keys": keys, "query": found.keys}
        members = transaction.run(graph.fill(_CYPHER["save"]), parameters).single(strict=True)["members"]
        if members != len(keys):
            raise NotFoundError(
                f"The answer has {len(keys):,} vertices, but their keys now name {counted(members, 'node')}: "
                "refresh the index and ask again."
            )

    connection.transact(neo4j.WRITE_ACCESS, work)
