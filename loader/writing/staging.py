"""Write an edge list in batches under a staging label, where no query sees it yet."""

from typing import Any

import numpy as np
import pandas as pd

from condtruss.database.batches import Rows, in_pages, write_rows
from condtruss.database.raw.properties import property_maps
from condtruss.database.raw.replacing import alias
from condtruss.database.raw.staging_labels import Labels
from condtruss.database.statements import statements_of
from condtruss.database.writer import Writer
from condtruss.loader.edges.edge_list import EdgeList
from condtruss.runtime.errors import BusyError

_CYPHER = statements_of(__name__)
_NODES_PER_PAGE = 500_000


def stage(writer: Writer, edge_list: EdgeList, hidden: list[str]) -> None:
    """Write the graph under the staged label. The edges' columns in `hidden` go under their aliases."""
    labels, keys = Labels(writer), edge_list.vertices["id"].to_numpy()
    vertices = vertex_rows(edge_list, keys, labels.fill(_CYPHER["vertices"]))
    write_rows(writer, vertices, load="staging", hidden=hidden)

    node_ids = _node_ids(writer, edge_list.vertices["id"])
    sources, targets = end_positions(edge_list)
    order = _touching_few_nodes(sources, targets, len(keys))
    properties = edge_properties(edge_list).rename(columns={name: alias(labels, name) for name in hidden})

    def edge_rows(rows: slice) -> dict[str, Any]:
        chosen = order[rows]
        ends = node_ids[np.concatenate([sources[chosen], targets[chosen]])]
        distinct, places = np.unique(ends, return_inverse=True)
        return {
            "node_ids": distinct.tolist(),
            "sources": places[: len(chosen)].tolist(),
            "targets": places[len(chosen) :].tolist(),
            "properties": property_maps(properties.iloc[chosen]),
        }

    write_rows(writer, Rows(labels.fill(_CYPHER["edges"]), len(order), edge_rows, "Loading edges"))
    if writer.connection.read(labels.fill(_CYPHER["count"]))[0][0] != len(order):
        raise BusyError(f"Someone changed the nodes of {writer.graph!r} while they were loaded: try again.")


def vertex_rows(edge_list: EdgeList, keys: np.ndarray, statement: str = "") -> Rows:
    """Return the vertices as rows for the statement. `keys` holds the key to store for each vertex."""
    properties = edge_list.vertices.drop(columns="id")

    def parameters(rows: slice) -> dict[str, Any]:
        return {"ids": keys[rows].tolist(), "properties": property_maps(properties.iloc[rows])}

    return Rows(statement, len(keys), parameters, "Loading vertices")


def end_positions(edge_list: EdgeList) -> list[np.ndarray]:
    """Return the edges' sources and their targets, as positions among the vertices."""
    ids = pd.Index(edge_list.vertices["id"])
    return [ids.get_indexer(edge_list.edges[end]) for end in ("source", "target")]


def edge_properties(edge_list: EdgeList) -> pd.DataFrame:
    return edge_list.edges.drop(columns=["source", "target"])


def _touching_few_nodes(sources: np.ndarray, targets: np.ndarray, vertex_count: int) -> np.ndarray:
    """Order the edges by their end of lower degree, since a commit pays for each node that it touches.

    So an edge and its reverse share a batch, and the other ends are hubs, which come up again and again.
    """
    degrees = np.bincount(sources, minlength=vertex_count) + np.bincount(targets, minlength=vertex_count)
    ranks = degrees * vertex_count + np.arange(vertex_count)
    return np.argsort(np.where(ranks[sources] < ranks[targets], sources, targets), kind="stable")


def _node_ids(writer: Writer, keys: "pd.Series[Any]") -> np.ndarray:
    """Return the database's own id of each staged vertex."""
    statement, positions = Labels(writer).fill(_CYPHER["node_ids"]), pd.Index(keys)
    node_ids = np.full(len(keys), -1)

    def page(first: int, count: int) -> int:
        [row] = writer.connection.read(statement, first=first, count=count)
        node_ids[positions.get_indexer(pd.Index(row["keys"]))] = row["node_ids"]
        return len(row["keys"])

    in_pages(page, _NODES_PER_PAGE)
    return node_ids
