"""The user's own nodes and relationships as tables: the arrays' implementation of `GraphData`.

It behaves as a graph that `load` has stored does, in its answers and in its updates.
"""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.edge_updates import Change, Tally
from condtruss.database.raw.lookup import NODES_SCANNED, Key, slips, typed_like, unknown_vertex
from condtruss.database.raw.properties import property_maps
from condtruss.queries.property_rows import NODE_COLUMNS, RELATIONSHIP_COLUMNS, Row, make_row
from condtruss.queries.snapshot import NeighbourLists
from condtruss.runtime.arrays import Flags, Int32s, Int64s

_NULLABLE = {"int64": "Int64", "bool": "boolean"}


class Tables(NamedTuple):
    """A row for each node, and a row for each relationship. They are never modified."""

    vertices: pd.DataFrame  # id and properties
    sources: Int32s  # positions among the vertices
    targets: Int32s
    edge_properties: pd.DataFrame


class _RowsByVertex:
    """The relationships in CSR form, by one of their two ends."""

    def __init__(self, ends: Int32s, vertex_count: int) -> None:
        self._rows = np.argsort(ends, kind="stable")
        self._offsets = np.concatenate([[0], np.bincount(ends, minlength=vertex_count).cumsum()])

    def __getitem__(self, position: int | None) -> Int64s:
        if position is None:
            return self._rows[:0]
        return self._rows[self._offsets[position] : self._offsets[position + 1]]


class MemoryData:
    """Its look-up structures are built on first use, since a search for a community needs none of them."""

    def __init__(self, name: str, tables: Tables) -> None:
        self.graph, self.tables = RawGraph.loaded(name), tables

    def known_keys(self, vertices: Sequence[Key]) -> list[Key]:
        for vertex in vertices:
            if str(vertex) not in self._positions:
                raise unknown_vertex(self.graph.name, vertex, self._similar_keys(str(vertex)[:200]))
        return self.keys_as_stored(vertices)

    def keys_as_stored(self, vertices: Sequence[Key]) -> list[Key]:
        """Return each vertex's key or, for a new one, a key of the type that the graph's others have."""
        examples = self._keys or vertices
        return [
            typed_like(examples[0], vertex) if (at := self._position(vertex)) is None else self._keys[at]
            for vertex in vertices
        ]

    def degrees(self, keys: list[Key]) -> list[int]:
        return [len(self._outgoing[at]) + len(self._incoming[at]) for at in map(self._position, keys)]

    def lists(self, keys: list[Key]) -> NeighbourLists:
        def named(positions: Int32s) -> list[Key]:
            return [self._keys[position] for position in positions.tolist()]

        _, sources, targets, _ = self.tables
        return [
            (named(targets[self._outgoing[at]]), named(sources[self._incoming[at]]))
            for at in map(self._position, keys)
        ]

    def nodes(self, keys: list[Key]) -> list[list[Row]]:
        positions = [[] if (at := self._position(key)) is None else [at] for key in keys]
        return [
            [make_row(NODE_COLUMNS, (node["id"], [self.graph.name]), node.items()) for node in found]
            for found in _properties(self.tables.vertices, positions)
        ]

    def relationships(self, arcs: list[tuple[Key, Key]]) -> list[list[Row]]:
        behind = _properties(self.tables.edge_properties, self._rows_of(arcs))
        return [
            [make_row(RELATIONSHIP_COLUMNS, (*arc, self.graph.types[0]), own.items()) for own in parallel]
            for arc, parallel in zip(arcs, behind, strict=True)
        ]

    def changed(self, change: Change, added_properties: pd.DataFrame) -> tuple[Tables, Tally]:
        """Return the tables after a change, whose added rows have these properties, and count what it did."""
        vertices, sources, targets, properties = self.tables
        gone = np.array([row for rows in self._rows_of(change.remove) for row in rows], np.int64)
        fresh = np.flatnonzero(~self._are_repeats(change))
        new_keys = [key for key in dict.fromkeys(_ends(change.add)) if self._position(key) is None]
        new_positions = {key: position for position, key in enumerate(new_keys, len(vertices))}
        ends = np.array([new_positions.get(key, self._position(key)) for key in _ends(change.add)], np.int32)

        vertices = _stacked(vertices, pd.DataFrame({"id": new_keys}))
        properties = _stacked(properties.drop(index=gone.tolist()), added_properties.iloc[fresh])
        touched = np.union1d(sources[gone], targets[gone])
        sources = np.concatenate([np.delete(sources, gone), ends[0::2][fresh]])
        targets = np.concatenate([np.delete(targets, gone), ends[1::2][fresh]])

        # A node that is left with nothing but its key would not be there after a fresh load either.
        bare = np.zeros(len(vertices), np.bool_)
        bare[touched] = vertices.iloc[touched].notna().sum(axis=1).to_numpy() == 1
        bare[sources] = bare[targets] = False
        moved = (np.cumsum(~bare) - 1).astype(np.int32)
        tables = Tables(vertices[~bare].reset_index(drop=True), moved[sources], moved[targets], properties)
        return tables, Tally(len(new_keys), int(bare.sum()), len(fresh), len(gone))

    @cached_property
    def _keys(self) -> list[Key]:
        return list(self.tables.vertices["id"].tolist())

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {str(key): position for position, key in enumerate(self._keys)}

    @cached_property
    def _outgoing(self) -> _RowsByVertex:
        return _RowsByVertex(self.tables.sources, len(self._keys))

    @cached_property
    def _incoming(self) -> _RowsByVertex:
        return _RowsByVertex(self.tables.targets, len(self._keys))

    def _position(self, vertex: Key) -> int | None:
        return self._positions.get(str(vertex))

    def _rows_of(self, arcs: list[tuple[Key, Key]]) -> list[list[int]]:
        """Find the rows of each arc's relationships, in one pass over the list of each source."""
        found: dict[tuple[int | None, int | None], list[int]] = {}
        behind = [found.setdefault((self._position(u), self._position(v)), []) for u, v in arcs]
        for source in {source for source, _ in found}:
            rows = self._outgoing[source]
            for row, target in zip(rows.tolist(), self.tables.targets[rows].tolist(), strict=True):
                if (source, target) in found:
                    found[source, target].append(row)
        return behind

    def _are_repeats(self, change: Change) -> Flags:
        """Flag each added row whose arc has a relationship with all the row's properties already."""
        if change.keep_repeats:
            return np.zeros(len(change.add), np.bool_)
        existing = _properties(self.tables.edge_properties, self._rows_of(change.add))
        rows = zip(existing, change.properties or [{}] * len(existing), strict=True)
        return np.array([any(_has_all(old, new) for old in parallel) for parallel, new in rows], np.bool_)

    def _similar_keys(self, text: str) -> list[Key]:
        """Choose the candidates for a suggestion, by the rule of the statement `similar`."""
        misspelt = [self._keys[at] for at in map(self._position, slips(text)) if at is not None]
        wanted = text.lower()

        def is_near(name: str) -> bool:
            shares_an_end = name[:1] == wanted[:1] or name[-2:] == wanted[-2:]
            return (abs(len(name) - len(wanted)) <= 2 and shares_an_end) or wanted in name

        return [key for key in (*self._keys[:NODES_SCANNED], *misspelt) if is_near(str(key).lower())]


def _ends(arcs: Iterable[tuple[Key, Key]]) -> list[Key]:
    return [key for arc in arcs for key in arc]


def _properties(frame: pd.DataFrame, groups: list[list[int]]) -> list[list[dict[Hashable, Any]]]:
    """Read the properties of each row in each group of rows."""
    maps = iter(property_maps(frame.iloc[[row for rows in groups for row in rows]]))
    return [[next(maps, {}) for _ in rows] for rows in groups]


def _has_all(properties: dict[Hashable, Any], wanted: dict[Hashable, Any]) -> bool:
    """Tell whether the wanted properties are there. As in Cypher, 1 equals 1.0 but not true."""
    return all(
        properties.get(name) == value and isinstance(properties[name], bool) == isinstance(value, bool)
        for name, value in wanted.items()
    )


def _stacked(upper: pd.DataFrame, lower: pd.DataFrame) -> pd.DataFrame:
    """Put one frame under another. Each value keeps its type, where pandas would turn 1 into 1.0."""
    if not (len(upper) and len(lower)):
        return (lower if len(lower) else upper).reset_index(drop=True)
    types: dict[str, Any] = {}
    for name in dict.fromkeys([*upper.columns, *lower.columns]):
        kinds = [frame[name].dtype for frame in (upper, lower) if name in frame]
        if len(kinds) == 1 or kinds[0] != kinds[1]:
            first, *others = {_NULLABLE.get(str(kind), str(kind)) for kind in kinds}
            types[name] = object if others else first
    frames = [
        frame.astype({name: kind for name, kind in types.items() if name in frame})
        for frame in (upper, lower)
    ]
    return pd.concat(frames, ignore_index=True)
