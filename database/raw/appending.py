"""Append rows to an existing graph: in one transaction if that fits, else in steps that can be undone.

Each step then writes an undo log, in nodes with the staged label.
"""

from contextlib import suppress
from typing import Any

import neo4j

from condtruss.database import batches
from condtruss.database.batches import Rows
from condtruss.database.raw.catalog import RawGraph, count_change
from condtruss.database.raw.edge_updates import ADD_RELATIONSHIPS
from condtruss.database.raw.overlaps import touched_by_nodes
from condtruss.database.raw.staging_labels import Labels
from condtruss.database.schema import FORMAT
from condtruss.database.statements import statements_of
from condtruss.database.writer import Writer
from condtruss.runtime.errors import TooLargeError

_CYPHER = statements_of(__name__)


def append(writer: Writer, graph: RawGraph, vertices: Rows, edges: Rows, columns: list[str]) -> None:
    """Merge the vertices, set their properties in `columns`, and add the edges.

    `vertices` and `edges` bring only the parameters: the statements are chosen here.
    """
    labels = Labels(writer)
    touched = touched_by_nodes(writer.connection, graph, types=graph.types, properties=columns)

    def steps(for_vertices: str, for_edges: str) -> list[Rows]:
        def numbered(rows: slice) -> dict[str, Any]:
            return {**vertices.parameters(rows), "first": rows.start, "columns": columns}

        return [
            vertices._replace(statement=labels.fill(for_vertices), parameters=numbered),
            edges._replace(statement=labels.fill(for_edges)),
        ]

    def at_once(transaction: neo4j.Transaction) -> None:
        batches.run_rows(transaction, *steps(_CYPHER["vertices"], ADD_RELATIONSHIPS))
        count_change(transaction, [graph.name, *touched])

    if vertices.length + edges.length <= batches.WHOLE_ROWS:
        with suppress(TooLargeError):
            return writer.commit(at_once)
    journal = {"load": "appending", "columns": columns, "overlapping": touched, "format": FORMAT}
    writer.commit(lambda transaction: count_change(transaction, [graph.name, *touched]), **journal)
    logged = steps(_CYPHER["log_vertices"] + _CYPHER["vertices"], ADD_RELATIONSHIPS + _CYPHER["log_edges"])
    batches.write_rows(writer, *logged, threads=1)  # in order, so that they can be undone in reverse
    return writer.record(load="sweeping")


def undo_append(writer: Writer) -> None:
    """Take back all that the undo log holds, and go on to the stage `undone`."""
    for name in ("undo_edges", "undo_vertices"):
        statement, columns = Labels(writer).fill(_CYPHER[name]), writer.journal.get("columns", [])
        batches.drain(writer, statement, description="Undoing the load", columns=columns)
    writer.record(load="undone")


def finish_merge(writer: Writer, graph: RawGraph) -> None:
    """Complete an append that was staged in format 1, which kept no log and so cannot be undone."""
    statements = [Labels(writer).fill(_CYPHER[name]) for name in ("merge_edges", "merge_vertices")]
    batches.drain(writer, *statements, description="Finishing the load", staircases=graph.staircases or "")
