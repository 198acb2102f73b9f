"""Naming a graph that is already in the database. None of its nodes or relationships change."""

from collections.abc import Sequence

from condtruss.database.raw.catalog import RawGraph, checked_label, find_graph, save_graph
from condtruss.database.raw.export import check_keys
from condtruss.database.statements import checked_name, statements_of
from condtruss.database.writer import Writer
from condtruss.runtime.errors import InputError, NotFoundError, suggestion
from condtruss.runtime.terminal import note

_CYPHER = statements_of(__name__)


def describe_attached(name: str, label: str, types: str | Sequence[str], key: str) -> RawGraph:
    listed = list(types) if isinstance(types, list | tuple) else [types]
    if not listed:
        raise InputError("Give at least one relationship type.")
    return RawGraph(
        checked_name(name, "graph name"),
        checked_label(label, "label"),
        tuple(dict.fromkeys(checked_name(type_name, "relationship type") for type_name in listed)),
        checked_name(key, "key property"),
        attached=True,
    )


def attach(writer: Writer, graph: RawGraph) -> None:
    """Attaching the same graph again changes nothing."""
    connection = writer.connection
    if known := find_graph(connection, graph.name):
        if (known.label, set(known.types), known.key) == (graph.label, set(graph.types), graph.key):
            return
        raise InputError(
            f"The name {graph.name!r} is taken by a graph with the label {known.label!r}, the types "
            f"{list(known.types)} and the key {known.key!r}: drop it, or choose another name."
        )
    labels, types = connection.read(_CYPHER["names"])[0]
    if graph.label not in labels:
        raise NotFoundError(f"No node has the label {graph.label!r}{suggestion(graph.label, labels)}")
    for name in graph.types:
        if name not in types:
            raise NotFoundError(f"No relationship has the type {name!r}{suggestion(name, types)}")
    check_keys(connection, graph)
    writer.commit(lambda transaction: save_graph(transaction, graph))
    if not connection.read(_CYPHER["key_indexes"], label=graph.label, key=graph.key)[0]["indexes"]:
        note(f"Finding nodes by key is slow without an index: {graph.fill(_CYPHER['index_advice']).strip()}")
