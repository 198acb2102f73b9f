"""How staged nodes become a named graph, so that an interruption at any point loses nothing.

The writer's journal holds the stage. Up to `staging`, finishing means deleting what was staged.
From the next one on, the whole load is in the database and finishing means carrying on:

    staging -> (retiring -> promoting | merging) -> sweeping
"""

import hashlib
from functools import partial

import neo4j

from condtruss.database.batches import drain
from condtruss.database.raw.catalog import STAGING_PREFIXES, RawGraph, find_graph, forget_graph, save_graph
from condtruss.database.schema import OWN_PREFIX, add_rule
from condtruss.database.statements import statements_of
from condtruss.database.writer import Writer
from condtruss.runtime.errors import TooLargeError

_CYPHER = statements_of(__name__)
_EVERY_NODE = 2**31 - 1


def filled(writer: Writer, statement: str, **more: str) -> str:
    staged, retired = _side_labels(writer)
    return RawGraph(writer.graph, writer.graph).fill(statement, staged=staged, retired=retired, **more)


def begin(writer: Writer) -> None:
    writer.record(load="staging")
    _constrain(writer, _side_labels(writer)[0])


def publish(writer: Writer, graph: RawGraph, *, merge: bool) -> None:
    def swap(transaction: neo4j.Transaction) -> None:
        for statement in _relabellings(writer):
            transaction.run(statement, limit=_EVERY_NODE).consume()
        save_graph(transaction, graph)

    _constrain(writer, graph.label)
    if merge:
        writer.commit(partial(save_graph, graph=graph), load="merging")
    else:
        try:
            writer.commit(swap, load="sweeping")
        except TooLargeError:
            writer.commit(partial(save_graph, graph=graph), load="retiring")
    finish_load(writer)


def finish_load(writer: Writer) -> None:
    """Undo or complete the load that the journal names, if any."""
    if not writer.journal.get("load"):
        return
    graph = find_graph(writer.connection, writer.graph)
    staged, retired = _side_labels(writer)
    retire, promote = _relabellings(writer)
    merge = [filled(writer, _CYPHER[name]) for name in ("merge_edges", "merge_vertices")]
    for stage, statements, next_stage in (
        ("retiring", [retire], "promoting"),
        ("promoting", [promote], "sweeping"),
        ("merging", merge, "sweeping"),
    ):
        if writer.journal["load"] == stage:
            drain(writer, *statements, description="Finishing the load", staircases=_staircases(graph))
            writer.record(load=next_stage)

    drain(writer, filled(writer, _CYPHER["move_saved_members"]), description="Relinking saved answers")
    for label in (staged, retired):
        _delete_nodes(writer, label)
    _unconstrain(writer, staged)
    if graph:
        _constrain(writer, graph.label)
    else:
        _unconstrain(writer, writer.graph)
    writer.record(load=None)


def delete_raw_graph(writer: Writer, graph: RawGraph) -> None:
    """The name goes last, so that an interrupted drop can be run again."""
    _delete_nodes(writer, graph.label)
    _unconstrain(writer, graph.label)
    writer.commit(partial(forget_graph, graph=graph))


def _staircases(graph: RawGraph | None) -> str:
    return (graph and graph.staircases) or ""


def _tag(name: str) -> str:
    return hashlib.sha256(name.encode()).hexdigest()[:16]


def _side_labels(writer: Writer) -> list[str]:
    return [prefix + _tag(writer.graph) for prefix in STAGING_PREFIXES]


def _relabellings(writer: Writer) -> list[str]:
    staged, retired = _side_labels(writer)
    moves = ((writer.graph, retired), (staged, writer.graph))
    return [filled(writer, _CYPHER["relabel"], **{"from": old, "to": new}) for old, new in moves]


def _constrain(writer: Writer, label: str) -> None:
    statement = filled(writer, _CYPHER["unique_ids"], on=label, constraint=f"{OWN_PREFIX}id_{_tag(label)}")
    add_rule(writer.connection, statement)


def _unconstrain(writer: Writer, label: str) -> None:
    writer.connection.write(
        filled(writer, _CYPHER["drop_constraint"], constraint=f"{OWN_PREFIX}id_{_tag(label)}")
    )


def _delete_nodes(writer: Writer, label: str) -> None:
    statements = [
        filled(writer, _CYPHER[name], on=label) for name in ("delete_relationships", "delete_nodes")
    ]
    drain(writer, *statements, description="Deleting nodes")
