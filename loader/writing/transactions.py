"""An edge list into Neo4j: written under a staging label, and only then made the named graph."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from condtruss.database.batches import Rows, write_rows
from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph, find_graph
from condtruss.database.raw.lookup import keys_as_stored, raw_counts
from condtruss.database.raw.properties import property_maps
from condtruss.database.statements import statements_of
from condtruss.database.writer import Writer
from condtruss.loader.edges.edge_list import EdgeList
from condtruss.loader.writing import staging
from condtruss.runtime.errors import InputError

_CYPHER = statements_of(__name__)


def load_target(connection: Connection, name: str, *, replace: bool, append: bool) -> RawGraph:
    """The graph that a load would write to, if it may."""
    graph = find_graph(connection, name)
    if graph is None:
        graph = RawGraph(name, label=name)
        if nodes := raw_counts(connection.read, graph)[0]:
            raise InputError(
                f"{nodes:,} nodes that condtruss did not load have the label {name!r}: "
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


def load(writer: Writer, edge_list: EdgeList, *, replace: bool, append: bool) -> None:
    graph = load_target(writer.connection, writer.graph, replace=replace, append=append)
    if graph.staircases in edge_list.edges.columns:
        raise InputError(f"The column {graph.staircases!r} is where this graph's staircases go: rename it.")
    merge = append and graph.loads > 0
    keys = edge_list.vertices["id"].to_numpy()
    if merge:
        keys = np.array(keys_as_stored(writer.connection.read, graph, keys.tolist()), dtype=object)
    staging.begin(writer)
    _write(writer, edge_list, keys)
    staging.publish(writer, dataclasses.replace(graph, loads=graph.loads + 1), merge=merge)


def _write(writer: Writer, edge_list: EdgeList, keys: np.ndarray) -> None:
    """`keys` holds the key to store for each row of the vertices."""
    ids = pd.Index(edge_list.vertices["id"])
    sources, targets = (ids.get_indexer(edge_list.edges[end]) for end in ("source", "target"))
    order = np.argsort(sources, kind="stable")
    vertex_properties = edge_list.vertices.drop(columns="id")
    edge_properties = edge_list.edges.drop(columns=["source", "target"])

    def vertex_rows(rows: slice) -> dict[str, Any]:
        return {"ids": keys[rows].tolist(), "properties": property_maps(vertex_properties.iloc[rows])}

    def edge_rows(rows: slice) -> dict[str, Any]:
        chosen = order[rows]
        starts = np.flatnonzero(np.diff(sources[chosen], prepend=-1, append=-1))
        return {
            "sources": keys[sources[chosen[starts[:-1]]]].tolist(),
            "starts": starts.tolist(),
            "targets": keys[targets[chosen]].tolist(),
            "properties": property_maps(edge_properties.iloc[chosen]),
        }

    write_rows(
        writer,
        Rows(staging.filled(writer, _CYPHER["vertices"]), len(keys), vertex_rows, "Loading vertices"),
        Rows(staging.filled(writer, _CYPHER["edges"]), len(order), edge_rows, "Loading edges"),
    )
