"""Removing what condtruss wrote for a graph. Interrupted, it can be run again."""

from functools import partial

from condtruss.database.batches import drain
from condtruss.database.raw.catalog import forget_graph
from condtruss.database.statements import statements_of
from condtruss.database.writer import Writer
from condtruss.index.lifecycle.recovery import note_builds
from condtruss.index.store.record import describe
from condtruss.index.store.staircases import erase_staircases
from condtruss.loader.writing.staging import delete_raw_graph
from condtruss.runtime.errors import InputError

_CYPHER = statements_of(__name__)


def drop(writer: Writer, *, data: bool) -> None:
    graph, index = describe(writer.connection, writer.graph)
    if data and graph.attached:
        raise InputError(
            f"The graph {graph.name!r} is attached, and condtruss deletes only data that it loaded: "
            "drop it without the data."
        )
    if index:
        note_builds(writer, index.build)
        writer.commit(index.delete)
    for name in ("unlink_answers", "delete_answers"):
        drain(writer, _CYPHER[name], description="Deleting saved answers", graph=graph.name)
    if data:
        delete_raw_graph(writer, graph)
        return
    if graph.staircases:
        erase_staircases(writer, graph)
    if graph.attached:
        writer.commit(partial(forget_graph, graph=graph))
