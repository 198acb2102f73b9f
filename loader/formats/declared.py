"""Gather the records of a format that declares its vertices before using them, and name the vertices."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from condtruss.loader.content.limits import check_column_count
from condtruss.loader.content.parsed import Column, ParsedGraph, Place, Properties, objects, on_lines, shown
from condtruss.loader.values.from_objects import typed_values
from condtruss.loader.values.from_text import typed_cells
from condtruss.loader.values.id_columns import id_texts
from condtruss.runtime.errors import InputError, suggestion

Typing = Callable[[str, Column], "pd.Series[Any]"]


@dataclass
class Attributes:
    """The attributes of vertices or edges, which come a record at a time and may have gaps."""

    count: int = 0
    by_name: dict[str, tuple[list[int], list[object]]] = field(default_factory=dict)

    def add(self, record: Mapping[Any, object]) -> None:
        for name, value in record.items():
            rows, values = self.by_name.setdefault(str(name), ([], []))
            rows.append(self.count)
            values.append(value)
        self.count += 1
        check_column_count(len(self.by_name))

    def columns(self) -> dict[str, Column]:
        """A column per attribute, with None in the gaps."""
        columns = {}
        for name, (rows, values) in self.by_name.items():
            columns[name] = np.full(self.count, None, dtype=object)
            columns[name][rows] = objects(values)
        return columns


def by_value(name: str, column: Column) -> "pd.Series[Any]":
    """Type an attribute whose values have types of their own."""
    return typed_values(pd.Series(column, dtype=column.dtype), name, [])


def by_spelling(name: str, column: Column) -> "pd.Series[Any]":
    """Type an attribute whose values are all text."""
    if column.dtype == object:
        column = objects([(text or "").strip() for text in column.tolist()])
    return typed_cells(column, name, [])


@dataclass
class Declarations:
    """Vertices and edges in the order of a file, under the file's own ids."""

    ids: list[object] = field(default_factory=list)
    vertex_lines: list[int] = field(default_factory=list)
    vertex_attributes: Attributes = field(default_factory=Attributes)
    sources: list[object] = field(default_factory=list)
    targets: list[object] = field(default_factory=list)
    undirected: list[bool] = field(default_factory=list)
    edge_lines: list[int] = field(default_factory=list)
    edge_attributes: Attributes = field(default_factory=Attributes)

    def add_vertex(self, line: int, id: object, attributes: Mapping[Any, object]) -> None:
        self.ids.append(id)
        self.vertex_lines.append(line)
        self.vertex_attributes.add(attributes)

    def add_edge(
        self, line: int, source: object, target: object, undirected: bool, attributes: Mapping[Any, object]
    ) -> None:
        self.sources.append(source)
        self.targets.append(target)
        self.undirected.append(undirected)
        self.edge_lines.append(line)
        self.edge_attributes.add(attributes)

    def graph(
        self, key: str | None, notes: list[str], vertex_typing: Typing, edge_typing: Typing
    ) -> ParsedGraph:
        """The graph, with its vertices named by the attribute `key`, or else by their labels or ids."""
        graph = ParsedGraph(
            objects(self.sources),
            objects(self.targets),
            typed(self.edge_attributes.columns(), edge_typing),
            on_lines(self.edge_lines),
            np.array(self.undirected, dtype=bool),
            objects(self.ids),
            vertex_place=on_lines(self.vertex_lines),
        )
        attributes = self.vertex_attributes.columns()
        name_vertices(graph, attributes, key or label_key(attributes, notes), vertex_typing, notes)
        return graph


def typed(columns: Mapping[str, Column], typing: Typing) -> Properties:
    return [(name, typing(name, column)) for name, column in columns.items()]


def label_key(attributes: Mapping[str, Column], notes: list[str], wanted: str = "label") -> str | None:
    """The attribute called `wanted` in any case, if it gives every vertex a name of its own."""
    for name, labels in attributes.items():
        if name.casefold() == wanted:
            if not pd.isna(labels).any() and len(set(map(str, labels))) == len(labels):
                return name
            notes.append(f"Vertices are named by their ids, because some {wanted}s are missing or repeated.")
    return None


def name_vertices(
    graph: ParsedGraph,
    attributes: Mapping[str, Column],
    key: str | None,
    typing: Typing,
    notes: list[str],
    keep_ids: bool = True,
) -> None:
    """Check that edges refer to declared vertices, and name those by the attribute `key`, if given."""
    others = dict(attributes)
    if not len(graph.vertices) and key is None:
        return
    ends = _positions(graph)
    if key in others:
        names = id_texts(others.pop(key), shown(key), graph.vertex_place)
        _refuse_repeats(names, shown(key), graph.vertex_place)
        notes.append(f"Vertices are named by {shown(key)}.")
        if keep_ids:
            graph.vertex_properties.append(("file_id", by_spelling("file_id", _texts(graph))))
        graph.vertices, graph.sources, graph.targets = names, names[ends[0]], names[ends[1]]
    elif key not in (None, "id"):
        raise InputError(f"the vertices have no attribute {shown(key)}{suggestion(key, ['id', *others])}")
    graph.vertex_properties += typed(others, typing)


def _texts(graph: ParsedGraph) -> Column:
    return id_texts(graph.vertices, "id", graph.vertex_place)


def _refuse_repeats(names: Column, role: str, place: Place) -> None:
    if (repeated := pd.Index(names, dtype=names.dtype).duplicated()).any():
        row = int(repeated.argmax())
        first = int((names == names[row]).argmax())
        raise InputError(f"{place(first)} and {place(row)} have the same {role}, {shown(names[row])}.")


def _positions(graph: ParsedGraph) -> list[Column]:
    """Where the sources and the targets are among the declared vertices."""
    are_numbers = graph.vertices.dtype == graph.sources.dtype == graph.targets.dtype == np.int64
    ids = graph.vertices if are_numbers else _texts(graph)
    _refuse_repeats(ids, "id", graph.vertex_place)
    index = pd.Index(ids, dtype=ids.dtype)
    found = []
    for role, column in (("source", graph.sources), ("target", graph.targets)):
        ends = column if are_numbers else id_texts(column, role, graph.place)
        found.append(index.get_indexer(pd.Index(ends, dtype=ends.dtype)))
        if (unknown := found[-1] < 0).any():
            row = int(unknown.argmax())
            raise InputError(
                f"the {role} on {graph.place(row)}, {shown(ends[row])}, is not a declared vertex."
            )
    return found
