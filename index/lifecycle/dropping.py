"""Remove what condtruss wrote for a graph. One commit decides the drop, and any later writer completes it."""

import dataclasses
from functools import partial

import neo4j

from condtruss.database import batches
from condtruss.database.raw.catalog import count_change, find_graph, forget_graph
from condtruss.database.raw.overlaps import touched_by_nodes
from condtruss.database.raw.staging_labels import EVERY_NODE, Labels
from condtruss.database.statements import statements_of
from condtruss.database.writer import Writer
from condtruss.index.store.metadata import describe, with_builds
from condtruss.index.store.node_scores import erase_scores
from condtruss.index.store.staircases import erase_staircases
from condtruss.runtime.errors import InputError, TooLargeError

_CYPHER = statements_of(__name__)


def drop(writer: Writer, *, data: bool) -> None:
    """Drop the index, saved answers, staircases and scores, and with `data` a loaded graph's own nodes."""
    if writer.journal.get("inherited") and not find_graph(writer.connection, writer.graph):
        return  # an interrupted drop, which this writer has just completed
    graph, index = describe(writer.connection, writer.graph)
    if data and graph.attached:
        raise InputError(
            f"The graph {graph.name!r} is attached, and condtruss deletes only data that it loaded: "
            "drop it without the data."
        )
    labels, builds = Labels(writer), with_builds(writer.journal, *([index.build] if index else []))
    touched = touched_by_nodes(writer.connection, graph) if data else []
    journal = {"builds": builds} | ({"overlapping": touched} if touched else {})

    def take_out_of_sight(transaction: neo4j.Transaction, *, everything: bool) -> None:
        count_change(transaction, touched)
        if index:
            index.delete(transaction)
        if everything:
            transaction.run(_CYPHER["delete_answers"], graph=graph.name, limit=EVERY_NODE).consume()
        if everything and data:
            transaction.run(labels.relabelling(labels.live, labels.retired), limit=EVERY_NODE).consume()

    try:
        dropping = "retired nodes" if data else "index"
        writer.commit(partial(take_out_of_sight, everything=True), dropping=dropping, **journal)
    except TooLargeError:
        dropping = "nodes" if data else "index"
        writer.commit(partial(take_out_of_sight, everything=False), dropping=dropping, **journal)
    finish_drop(writer)


def finish_drop(writer: Writer) -> None:
    """Complete the drop that the journal names, if any. The graph's name goes last."""
    dropping = writer.journal.get("dropping")
    if not dropping or not (graph := find_graph(writer.connection, writer.graph)):
        return
    for name in ("unlink_answers", "delete_answers"):
        batches.drain(writer, _CYPHER[name], description="Deleting saved answers", graph=graph.name)
    if dropping != "index":
        labels = Labels(writer)
        labels.delete_nodes(labels.live if dropping == "nodes" else labels.retired)
        labels.unconstrain(labels.live)
    else:
        if graph.staircases:
            erase_staircases(writer, graph)
        if graph.scores:
            erase_scores(writer, dataclasses.replace(graph, staircases=None))

    def conclude(transaction: neo4j.Transaction) -> None:
        count_change(
            transaction, writer.journal.get("overlapping") or []
        )  # they may have been refreshed halfway
        if graph.attached or dropping != "index":
            forget_graph(transaction, graph)

    writer.commit(conclude, dropping=None)
