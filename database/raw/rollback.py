"""Finish a load, or undo one that was interrupted or refused, so that the old graph or the new is left.

The entry `load` of the writer's journal holds the stage. A load that fits one transaction skips the middle.

    new or replaced   staging -> retiring -> promoting -> sweeping
                         when refused: demoting -> restoring -> undone -> sweeping
    appended          appending -> sweeping
                         when refused or interrupted: undone -> sweeping
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import neo4j

from condtruss.database.raw import appending, replacing
from condtruss.database.raw.catalog import RawGraph, count_change, find_graph, forget_graph
from condtruss.database.raw.staging_labels import Labels
from condtruss.database.schema import FIRST_FORMAT
from condtruss.database.writer import Writer
from condtruss.runtime.errors import ServerError, UnreachableError
from condtruss.runtime.terminal import note


class StuckLoadError(ServerError):
    """The database refuses both to complete a load and to undo it."""


def finish_or_undo_load(writer: Writer) -> None:
    """Complete or undo the load that the journal names, if any, and delete what it left."""
    if not writer.journal.get("load"):
        return
    graph = find_graph(writer.connection, writer.graph)
    if graph and writer.journal["load"] in ("retiring", "promoting", "merging"):
        _try_to_complete(writer, graph)
    try:
        replacing.continue_swap(writer)
        if writer.journal["load"] == "appending":
            appending.undo_append(writer)
    except UnreachableError:
        raise
    except ServerError as error:
        raise StuckLoadError(
            f"An unfinished load of {writer.graph!r} can be neither completed nor undone. {error} "
            "Mend that, or replace or drop the graph."
        ) from error
    if graph and writer.journal["load"] == "undone":
        writer.commit(lambda transaction: _uncount_load(transaction, graph), load="sweeping")
    delete_leftovers(writer)


def delete_leftovers(writer: Writer) -> None:
    """Delete the staged and retired nodes, whatever the stage."""
    labels, graph = Labels(writer), find_graph(writer.connection, writer.graph)
    if graph and writer.journal.get("inherited"):
        with _despite_refusal("Not all that was on the old nodes is carried over."):
            replacing.hand_over_late(writer)
    for label in (labels.staged, labels.retired):
        labels.delete_nodes(label)
    labels.unconstrain(labels.staged)
    if graph:
        with _despite_refusal(f"The ids of {graph.name!r} have no constraint and no index."):
            labels.constrain(labels.live)
    else:
        labels.unconstrain(labels.live)
    # The graphs that a load in steps has touched are marked again, in case they were refreshed halfway.
    mark_again = partial(count_change, names=writer.journal.get("overlapping") or [])
    writer.commit(mark_again, load=None, hidden=None, columns=None, overlapping=None, format=FIRST_FORMAT)


def _try_to_complete(writer: Writer, graph: RawGraph) -> None:
    if writer.journal["load"] == "merging":
        with _despite_refusal(f"Part of an earlier append to {graph.name!r} is missing, so load it again."):
            appending.finish_merge(writer, graph)
    else:
        with _despite_refusal(f"An earlier load of {graph.name!r} cannot be completed, and is undone."):
            replacing.continue_swap(writer)


@contextmanager
def _despite_refusal(consequence: str) -> Iterator[None]:
    """If the database refuses the work, say so and go on: clearing up must not be held up for good."""
    try:
        yield
    except UnreachableError:
        raise
    except ServerError as error:
        note(f"{consequence} {error}")


def _uncount_load(transaction: neo4j.Transaction, graph: RawGraph) -> None:
    """Take back the load's count, so that the old index is current again. A first load leaves no graph."""
    if graph.loads > 1:
        count_change(transaction, [graph.name], by=-1)
    else:
        forget_graph(transaction, graph)
