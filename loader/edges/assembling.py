"""Assemble the edge list, which is the one form that every input takes in the end."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

from condtruss.loader.content.parsed import Column, ParsedGraph
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.edges.edge_list import EdgeList
from condtruss.loader.edges.repeats import distinct_ids, repeated_rows
from condtruss.loader.values.from_objects import named_uniquely
from condtruss.loader.values.from_text import note_stray_text, spread
from condtruss.loader.values.id_columns import Ids
from condtruss.runtime.errors import InputError

# Staircases are written to `truss`.
_RESERVED_ON_EDGES = ("source", "target", "truss")


def assembled(graph: ParsedGraph, ids: Ids, options: ReadOptions, report: ReadReport) -> EdgeList:
    """Make both arcs of undirected edges, merge equal rows, and count it all."""
    declared, sources, targets, names = ids
    properties = named_uniquely(graph.properties, _RESERVED_ON_EDGES, "edge", report.notes)
    for name, values in (*graph.properties, *graph.vertex_properties):
        note_stray_text(name, values, report.notes)
    edges = pd.DataFrame({"source": sources, "target": targets, **properties}, copy=False)
    report.rows = len(edges)

    undirected = options.get("undirected")
    both_ways = graph.undirected if undirected is None else undirected
    if np.any(both_ways):
        reverse = edges[both_ways & (sources != targets)]
        report.undirected = len(reverse)
        swapped = reverse.rename(columns={"source": "target", "target": "source"})
        edges = pd.concat([edges, swapped], ignore_index=True)
    with ThreadPoolExecutor(1) as pool:  # both sort, which releases the interpreter's lock
        ends = pool.submit(distinct_ids, sources, targets)
        repeated = np.zeros(0, bool) if options.get("repeats") == "keep" else repeated_rows(edges)
    if repeated.any():
        report.repeats = int(repeated[: report.rows].sum())
        kept = ~repeated
        edges = pd.DataFrame({name: values.array[kept] for name, values in edges.items()}, copy=False)
    sources, targets = edges["source"].to_numpy(), edges["target"].to_numpy()
    report.loops = int(np.count_nonzero(sources == targets))

    vertices = _vertices(graph, declared, ends.result(), report)
    if names is not None:
        texts = pd.Series(names, dtype="str").array
        for frame, column in ((edges, "source"), (edges, "target"), (vertices, "id")):
            frame[column] = texts.take(frame[column].to_numpy())
    report.edges, report.vertices = len(edges), len(vertices)
    report.columns, report.vertex_columns = list(edges.columns[2:]), list(vertices.columns[1:])
    return EdgeList(edges, vertices, report)


def _vertices(graph: ParsedGraph, declared: Column, ends: Column, report: ReadReport) -> pd.DataFrame:
    """The declared vertices with their properties, and then those that only edges name."""
    if not (index := pd.Index(declared)).is_unique:
        place = graph.vertex_place(int(index.duplicated().argmax()))
        raise InputError(f"{place} repeats the id of an earlier vertex.")
    ids = np.concatenate([declared, ends[~np.isin(ends, declared)]])
    columns: dict[str, Any] = {"id": ids}
    for name, values in named_uniquely(graph.vertex_properties, ("id",), "vertex", report.notes).items():
        positions = np.arange(len(ids))
        columns[name] = spread(values, np.where(positions < len(declared), positions, -1))
    return pd.DataFrame(columns)
