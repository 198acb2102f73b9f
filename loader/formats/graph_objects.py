"""Read the graphs of other Python libraries, without importing those libraries."""

from typing import Any

import numpy as np
import pandas as pd

from condtruss.loader.content.parsed import ParsedGraph, counting, objects, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.formats.declared import Attributes, by_value, label_key, name_vertices, typed
from condtruss.loader.formats.matrix_market import check_square
from condtruss.loader.values.from_objects import typed_values
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted


def read_networkx(network: Any, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    nodes = list(network)
    vertex_attributes, edge_attributes = Attributes(), Attributes()
    for _, attributes in network.nodes(data=True):
        vertex_attributes.add(attributes)
    # 1 and 1.0 are one node to NetworkX, so an edge may spell a node in another way than the graph does.
    positions = {node: position for position, node in enumerate(nodes)}
    ends = []
    for source, target, attributes in network.edges(data=True):
        ends += [positions[source], positions[target]]
        edge_attributes.add(attributes)
    key = options.get("key")
    columns = vertex_attributes.columns()
    vertices = np.arange(len(nodes)) if key in columns else objects(nodes)
    graph = ParsedGraph(
        vertices[ends[::2]],
        vertices[ends[1::2]],
        typed(edge_attributes.columns(), by_value),
        counting("edge"),
        not network.is_directed(),
        vertices,
        vertex_place=lambda row: f"node {row + 1} ({shown(nodes[row])})",
    )
    name_vertices(graph, columns, key, by_value, report.notes, keep_ids=False)
    return graph


def read_igraph(network: Any, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    """Read an igraph graph. Its vertices are named by their attribute `name`, or else by position from 0."""
    ends = np.array(network.get_edgelist(), dtype=np.int64).reshape(-1, 2)
    properties = typed({name: objects(network.es[name]) for name in network.edge_attributes()}, by_value)
    vertices = np.arange(network.vcount())
    graph = ParsedGraph(
        ends[:, 0],
        ends[:, 1],
        properties,
        counting("edge"),
        not network.is_directed(),
        vertices,
        vertex_place=lambda row: f"vertex {row}",
    )
    columns = {name: objects(network.vs[name]) for name in network.vertex_attributes()}
    key = options.get("key") or label_key(columns, report.notes, "name")
    name_vertices(graph, columns, key, by_value, report.notes, keep_ids=False)
    return graph


def read_sparse(matrix: Any, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    """Read a sparse matrix. The entry in row i and column j is an edge from i to j, counting from 0."""
    if len(matrix.shape) != 2:
        raise InputError("a graph's matrix has two dimensions.")
    check_square(*matrix.shape)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    if matrix.format in ("bsr", "dia"):  # these fill their blocks and diagonals with zeros
        entries.eliminate_zeros()
    if zeros := int((entries.data == 0).sum()):
        report.warnings.append(
            f"Kept {counted(zeros, 'stored zero')} as edges of weight 0. Setting an entry to 0 does not"
            " remove it: to drop them, call the matrix's eliminate_zeros() first."
        )
    weights = typed_values(pd.Series(entries.data), "weight", report.notes)
    vertices = np.arange(matrix.shape[0])
    return ParsedGraph(entries.row, entries.col, [("weight", weights)], counting("entry"), False, vertices)


def read_py2neo(subgraph: Any, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    """Read a py2neo Subgraph. Labels and relationship types become the properties `labels` and `type`."""
    nodes = list(dict.fromkeys(subgraph.nodes))
    key = options.get("key") or next((k for k in ("id", "name") if all(k in node for node in nodes)), None)
    if key is None:
        raise InputError("not every node has an 'id', or a 'name'; give the option key to name the vertices.")
    nodes.sort(key=lambda node: str(node.get(key)))  # a Subgraph holds sets, whose order changes between runs
    positions = {node: position for position, node in enumerate(nodes)}
    links = sorted(
        subgraph.relationships,
        key=lambda link: (positions[link.start_node], positions[link.end_node], type(link).__name__),
    )
    vertex_attributes, edge_attributes = Attributes(), Attributes()
    for node in nodes:
        vertex_attributes.add({key: None, **dict(node)})
    for link in links:
        edge_attributes.add(dict(link))
    graph = ParsedGraph(
        np.array([positions[link.start_node] for link in links], dtype=np.int64),
        np.array([positions[link.end_node] for link in links], dtype=np.int64),
        typed(edge_attributes.columns(), by_value),
        counting("relationship"),
        vertices=np.arange(len(nodes)),
        vertex_place=lambda row: f"the node {shown(dict(nodes[row]))}",
    )
    name_vertices(graph, vertex_attributes.columns(), key, by_value, report.notes, keep_ids=False)
    graph.properties += typed({"type": objects([type(link).__name__ for link in links])}, by_value)
    labels = [":".join(sorted(node.labels)) or None for node in nodes]
    if any(labels):
        graph.vertex_properties += typed({"labels": objects(labels)}, by_value)
    return graph
