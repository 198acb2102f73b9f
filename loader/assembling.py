"""From a parsed graph of any format to the one form that is stored."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condtruss.database.errors import InputError
from condtruss.loader.cell_types import spread
from condtruss.loader.edge_list import EdgeList, ReadReport
from condtruss.loader.id_columns import unified_ids
from condtruss.loader.parsed import Column, ParsedGraph
from condtruss.loader.properties import named_uniquely

# Staircases are written to `truss`.
_RESERVED_ON_EDGES = ("source", "target", "truss")


def assembled(graph: ParsedGraph, undirected: bool | None, report: ReadReport) -> EdgeList:
    """Settle the ids, make both arcs of undirected edges, merge equal rows, and count it all."""
    (declared, sources, targets), names = unified_ids(graph, report.notes)
    ids = pd.unique(np.concatenate([declared, pd.unique(sources), pd.unique(targets)]))
    properties = named_uniquely(graph.properties, _RESERVED_ON_EDGES, "edge", report.notes)
    edges = pd.DataFrame({"source": sources, "target": targets, **properties}, copy=False)
    report.rows = len(edges)

    both_ways = graph.undirected if undirected is None else undirected
    if np.any(both_ways):
        reverse = edges[both_ways & (sources != targets)]
        report.undirected = len(reverse)
        swapped = reverse.rename(columns={"source": "target", "target": "source"})
        edges = pd.concat([edges, swapped], ignore_index=True)
    if (repeated := _repeated_rows(edges, ids)).any():
        report.repeats = int(repeated[: report.rows].sum())
        edges = edges[~repeated].reset_index(drop=True)
    report.loops = int((edges["source"].to_numpy() == edges["target"].to_numpy()).sum())

    vertices = _vertices(graph, declared, ids, report)
    if names is not None:
        texts = pd.array(names, dtype="str")
        for frame, column in ((edges, "source"), (edges, "target"), (vertices, "id")):
            frame[column] = texts.take(frame[column].to_numpy())
    report.edges, report.vertices = len(edges), len(vertices)
    report.columns, report.vertex_columns = list(edges.columns[2:]), list(vertices.columns[1:])
    return EdgeList(edges, vertices, report)


def _vertices(graph: ParsedGraph, declared: Column, ids: Column, report: ReadReport) -> pd.DataFrame:
    if (twice := pd.Series(declared).duplicated().to_numpy()).any():
        raise InputError(f"{graph.vertex_place(int(twice.argmax()))} repeats the id of an earlier vertex.")
    columns: dict[str, Any] = {"id": ids}
    for name, values in named_uniquely(graph.vertex_properties, ("id",), "vertex", report.notes).items():
        positions = np.arange(len(ids))
        columns[name] = spread(values, np.where(positions < len(declared), positions, -1))
    return pd.DataFrame(columns)


def _repeated_rows(edges: pd.DataFrame, ids: Column) -> NDArray[np.bool_]:
    """Marks each row that equals an earlier one."""
    repeated = np.zeros(len(edges), dtype=bool)
    if not len(edges):
        return repeated
    pairs = _pair_numbers(edges["source"].to_numpy(), edges["target"].to_numpy(), ids)
    ordered = np.sort(pairs)  # several times faster than hashing, and most files repeat nothing
    if not (ordered[1:] == ordered[:-1]).any():
        return repeated
    if edges.shape[1] == 2:
        return pd.Series(pairs, copy=False).duplicated().to_numpy()
    parallel = pd.Series(pairs, copy=False).duplicated(keep=False).to_numpy()
    repeated[parallel] = edges[parallel].duplicated().to_numpy()
    return repeated


def _pair_numbers(sources: Column, targets: Column, ids: Column) -> Column:
    """One integer for each distinct pair of ends."""
    least = int(ids.min())
    span = int(ids.max()) - least + 1
    if span > 2**31:
        index = pd.Index(ids)
        return index.get_indexer(pd.Index(sources)) * len(ids) + index.get_indexer(pd.Index(targets))
    pairs = sources - least
    pairs *= span
    pairs += targets - least
    return pairs
