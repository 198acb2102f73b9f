"""Attach a graph that is already in the database under a name. None of its nodes or relationships change."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias, get_args

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph, checked_label, find_graph, save_graph
from condtruss.database.raw.export import read_nodes
from condtruss.database.raw.patterns import Pattern
from condtruss.database.statements import checked_name, quoted, statements_of
from condtruss.database.writer import Writer
from condtruss.runtime.errors import InputError, NotFoundError, suggestion
from condtruss.runtime.terminal import counted, note

Names: TypeAlias = str | Sequence[str]
MissingKeys: TypeAlias = Literal["error", "skip"]

_CYPHER = statements_of(__name__)


def describe_attached(
    connection: Connection,
    name: str,
    *,
    label: Names,
    type: Names | None,
    key: Names | Mapping[str, str],
    pattern: str | None,
    parameters: Mapping[str, object] | None,
    undirected: bool,
    missing_keys: MissingKeys,
) -> RawGraph:
    """Check the options of `Database.attach`, and return the graph that they define."""
    if (type is None) == (pattern is None):
        raise InputError("Give either the type of the relationships or a pattern.")
    if pattern is None and parameters:
        raise InputError("Parameters go with a pattern.")
    if not isinstance(undirected, bool):
        raise InputError(f"undirected must be true or false, not {undirected!r:.60}.")
    if missing_keys not in get_args(MissingKeys):
        raise InputError(f"missing_keys must be 'error' or 'skip', not {missing_keys!r:.60}.")
    keys = _keys_by_label([checked_label(each, "label") for each in _listed(label, "label")], key)
    matched = None if pattern is None else Pattern.given(pattern, parameters, connection)
    types = matched.types if matched else _listed(type, "relationship type")
    return RawGraph(
        checked_name(name, "graph name"),
        labels=tuple(keys),
        keys=tuple(keys.values()),
        types=tuple(dict.fromkeys(checked_name(each, "relationship type") for each in types)),
        attached=True,
        pattern=matched,
        undirected=undirected,
        skips_keyless=missing_keys == "skip",
    )


def attach(writer: Writer, graph: RawGraph) -> list[str]:
    """Check the graph against the database and store its definition. Returns sentences on what is left out.

    Attaching it again changes nothing, except that it may turn on the skipping of nodes without a key.
    """
    connection = writer.connection
    if known := find_graph(connection, graph.name):
        if _definition(known) != _definition(graph):
            arcs = (
                f"the pattern {known.pattern.text!r}" if known.pattern else f"the types {list(known.types)}"
            )
            raise InputError(
                f"The name {graph.name!r} is taken by a graph that is defined otherwise, with the label "
                f"{known.label!r}, {arcs} and the key {known.key!r}: drop it, or choose another name."
            )
        if known.skips_keyless or not graph.skips_keyless or not known.attached:
            return []
        graph = dataclasses.replace(known, skips_keyless=True)
    if graph.pattern:
        graph.pattern.cleared(with_paths=False)
    labels, types = connection.read(_CYPHER["names"])[0]
    for label in (label for label in graph.labels if label not in labels):
        raise NotFoundError(f"No node has the label {label!r}{suggestion(label, labels)}")
    # A pattern may well name a type that nothing has yet, as in WHERE NOT (source)-[:BLOCKS]->(target).
    for name in (name for name in graph.types if name not in types and not graph.pattern):
        raise NotFoundError(f"No relationship has the type {name!r}{suggestion(name, types)}")
    keyless = read_nodes(connection, graph)[1].count(None)
    writer.commit(lambda transaction: save_graph(transaction, graph))
    for label, key in zip(graph.labels, graph.keys, strict=True):
        if not connection.read(_CYPHER["key_indexes"], label=label, key=key)[0]["indexes"]:
            index = f"CREATE INDEX FOR (n:{quoted(label)}) ON (n.{quoted(key)})"
            note(f"Finding nodes by key is slow without an index: {index}")
    return [f"Left out {counted(keyless, 'node')} without a key."] if keyless else []


def _listed(names: object, what: str) -> list[Any]:
    if not (listed := list(names) if isinstance(names, list | tuple) else [names]):
        raise InputError(f"Give at least one {what}.")
    return listed


def _keys_by_label(labels: list[str], key: Names | Mapping[str, str]) -> dict[str, str]:
    if not isinstance(key, Mapping):
        keys = _listed(key, "key")
        key = dict(zip(labels, keys * len(labels), strict=False)) if len(keys) in (1, len(labels)) else {}
    if {*key} != {*labels}:
        raise InputError(f"Give one key, or one for each of the labels {labels}.")
    return {label: checked_name(key[label], "key property") for label in labels}


def _definition(graph: RawGraph) -> tuple[object, ...]:
    """Return what decides a graph's arcs, so that two definitions can be compared."""
    return {*zip(graph.labels, graph.keys, strict=True)}, {*graph.types}, graph.pattern, graph.undirected
