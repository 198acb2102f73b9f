"""Load an edge list by transactions: as a new graph, in place of one, or added to one."""

from typing import Any

import numpy as np

from condtruss.database.batches import Rows
from condtruss.database.connection import Connection
from condtruss.database.raw import appending, replacing
from condtruss.database.raw.catalog import RawGraph, find_graph
from condtruss.database.raw.edge_updates import check_columns
from condtruss.database.raw.lookup import keys_as_stored, raw_counts
from condtruss.database.raw.properties import property_maps
from condtruss.database.raw.rollback import finish_or_undo_load
from condtruss.database.raw.staging_labels import Labels
from condtruss.database.schema import unique_properties
from condtruss.database.writer import Writer
from condtruss.loader.edges.edge_list import EdgeList
from condtruss.loader.writing import staging
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted


def load_target(connection: Connection, name: str, *, replace: bool, append: bool) -> RawGraph:
    """Return the graph that a load would write to, or raise InputError if it may not."""
    graph = find_graph(connection, name)
    if graph is None:
        graph = RawGraph.loaded(name)
        if nodes := raw_counts(connection.read, graph)[0]:
            raise InputError(
                f"The label {name!r} is on {counted(nodes, 'node')} that condtruss did not load: "
                "choose another name, or attach them."
            )
    elif graph.attached:
        raise InputError(
            f"The graph {name!r} is attached, so a load must not change it: choose another name."
        )
    elif not (replace or append):
        raise InputError(
            f"The graph {name!r} exists already: choose another name, or pass replace or append "
            "(--replace, --append)."
        )
    return graph


def load(
    writer: Writer, edge_list: EdgeList, *, replace: bool, append: bool, keep_repeats: bool
) -> list[str]:
    """Store the edge list. Returns sentences on what became of the graph that was there."""
    graph = load_target(writer.connection, writer.graph, replace=replace, append=append)
    check_columns(graph, edge_list.edges, edge_list.vertices.columns)
    if append and graph.loads:
        lines = _append(writer, graph, edge_list, keep_repeats)
    else:
        lines = _replace(writer, graph, edge_list)
    finish_or_undo_load(writer)
    return lines


def _replace(writer: Writer, graph: RawGraph, edge_list: EdgeList) -> list[str]:
    # The old and the new relationships are in the database side by side for a while.
    unique = unique_properties(writer.connection, graph.types[0]) if graph.loads else set()
    staging.stage(writer, edge_list, sorted(unique & {*staging.edge_properties(edge_list).columns}))
    if not graph.loads:
        Labels(writer).constrain(graph.name)  # at no cost, while the label is empty
    replacing.swap(writer, graph, raw_counts(writer.connection.read, graph)[0] + len(edge_list.vertices))
    return replacing.losses(writer, [*edge_list.vertices.columns, *graph.score_names]) if graph.loads else []


def _append(writer: Writer, graph: RawGraph, edge_list: EdgeList, keep_repeats: bool) -> list[str]:
    read = writer.connection.read
    keys = np.array(keys_as_stored(read, graph, edge_list.vertices["id"].tolist()), dtype=object)
    (sources, targets), properties = staging.end_positions(edge_list), staging.edge_properties(edge_list)

    def edge_rows(rows: slice) -> dict[str, Any]:
        return {
            "sources": keys[sources[rows]].tolist(),
            "targets": keys[targets[rows]].tolist(),
            "properties": property_maps(properties.iloc[rows]),
            "keep": keep_repeats,
            "ignored": [graph.staircases or ""],
        }

    before = raw_counts(read, graph)[1]
    edges = Rows("", len(sources), edge_rows, "Loading edges")
    columns = list(edge_list.vertices.columns.drop("id"))
    appending.append(writer, graph, staging.vertex_rows(edge_list, keys), edges, columns)
    known = len(sources) - (raw_counts(read, graph)[1] - before)
    return [f"Passed over {counted(known, 'edge')} that the graph had already."] if known > 0 else []
