"""Saved answers: nodes that link to their members or list them, for a pipeline's next stage to MATCH."""

from collections.abc import Iterable

import neo4j
import pandas as pd

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.lookup import Key
from condtruss.database.schema import FIRST_FORMAT, check_format, ensure_schema
from condtruss.database.statements import statements_of
from condtruss.index.store.metadata import describe
from condtruss.queries.cypher_library import library_query
from condtruss.queries.maximal_truss import Found
from condtruss.runtime.errors import InputError, NotFoundError, suggestion
from condtruss.runtime.terminal import counted

_CYPHER = statements_of(__name__)
_MAX_NAME_LENGTH = 1000
_LISTED = ["name", "kind", "kc", "kf", "vertices", "arcs", "linked", "revision", "saved"]
_ONLY_OF_TRUSSES = ("kc", "kf", "arcs", "query_distance", "reason", "revision")


def save_answer(
    connection: Connection, graph_name: str, name: str, kind: str, found: Found, *, link: bool
) -> None:
    """Store an answer in one transaction, replacing any of that name."""
    graph, index = describe(connection, graph_name)
    facts = {
        "kind": kind,
        **found.level._asdict(),
        "arcs": len(found.subgraph.arcs.sources),
        "query_distance": found.query_distance,
        "reason": found.reason,
        "revision": found.index_record.revision,
        "stale": found.stale or found.is_outdated_by(index),
    }
    _save(connection, graph, name, facts, found.keys, found.subgraph.keys.tolist(), None, link)


def save_ranking(
    connection: Connection,
    graph_name: str,
    name: str,
    query: list[Key],
    keys: list[Key],
    scores: list[float],
    *,
    link: bool,
) -> None:
    """Store what `related` returned as an answer that has scores, and no level or arcs."""
    graph, _ = describe(connection, graph_name)
    facts = {**dict.fromkeys(_ONLY_OF_TRUSSES), "kind": "related", "stale": False}
    _save(connection, graph, name, facts, query, keys, scores, link)


def _save(
    connection: Connection,
    graph: RawGraph,
    name: str,
    facts: dict[str, object],
    query: list[Key],
    keys: list[Key],
    scores: list[float] | None,
    link: bool,
) -> None:
    """Write the answer's node, and its members either as links or as lists on that node."""
    _check_name(name)
    if link not in (True, False):
        raise InputError(f"link must be true or false, not {link!r:.60}.")
    ensure_schema(connection)
    linked = keys if link else []
    link_scores = dict(zip(map(str, linked), scores or [], strict=False))
    properties = {
        **facts,
        "format": FIRST_FORMAT,
        "vertices": len(keys),
        "members": None if link else _of_one_type(keys),
        "query": None if link else _of_one_type(query),
        "scores": None if link else scores,
    }

    def work(transaction: neo4j.Transaction) -> None:
        answer = {"graph": graph.name, "name": name}
        for row in transaction.run(_CYPHER["format"], answer):
            check_format(row["format"], f"The saved answer {name!r}")
        parameters = {
            **answer,
            "properties": properties,
            "keys": linked,
            "query": query,
            "scores": link_scores,
        }
        members = transaction.run(graph.fill(_CYPHER["save"]), parameters).single(strict=True)["members"]
        if members != len(linked):
            raise NotFoundError(
                f"The answer has {len(keys):,} vertices, but their keys now name {counted(members, 'node')}: "
                "refresh the index and ask again."
            )

    connection.transact(neo4j.WRITE_ACCESS, work)


def list_answers(connection: Connection, graph_name: str) -> pd.DataFrame:
    describe(connection, graph_name)
    rows = connection.read(library_query("answers"), graph=graph_name)
    listed = pd.DataFrame([(*row[:-1], row["saved"].to_native()) for row in rows], columns=_LISTED)
    with_gaps = [name for name in _LISTED if name in _ONLY_OF_TRUSSES and listed[name].hasnans]
    return listed.astype(dict.fromkeys(with_gaps, "Int64"))


def delete_answers(connection: Connection, graph_name: str, names: str | Iterable[str]) -> None:
    """Delete each in a transaction of its own, as it was saved, once all are known to exist."""
    names = [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)
    known = set(list_answers(connection, graph_name)["name"])
    for name in names:
        _check_name(name)
        if name not in known:
            raise NotFoundError(
                f"The graph {graph_name!r} has no saved answer {name!r:.60}{suggestion(name, known)}"
            )
    for name in names:
        connection.write(_CYPHER["delete"], graph=graph_name, name=name)


def _check_name(name: str) -> None:
    if not isinstance(name, str) or not 0 < len(name) <= _MAX_NAME_LENGTH:
        raise InputError(f"An answer's name must be text of 1 to {_MAX_NAME_LENGTH:,} characters.")


def _of_one_type(keys: list[Key]) -> list[Key]:
    """The keys, all as text if some are, since Neo4j stores no list of mixed types."""
    return list(map(str, keys)) if any(isinstance(key, str) for key in keys) else keys
