"""The user's own nodes and relationships behind an answer, with their properties as they are now."""

from collections.abc import Collection, Iterable
from typing import Any, TypeAlias

import neo4j.time
import pandas as pd
from neo4j.graph import Path, Relationship

from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.lookup import Key, Read
from condtruss.database.statements import statements_of
from condtruss.runtime.terminal import counted, warn

Row: TypeAlias = dict[str, Any]

NODE_COLUMNS = ("vertex", "node_labels")
RELATIONSHIP_COLUMNS = ("source", "target", "relationship_type")

_CYPHER = statements_of(__name__)
_ITEMS_PER_STATEMENT = 20_000


def read_nodes(read: Read, graph: RawGraph, keys: list[Key]) -> list[Row]:
    """A row per vertex whose node still exists, in the order of the keys."""
    found: dict[Key, list[Row]] = {key: [] for key in keys}
    for start in range(0, len(keys), _ITEMS_PER_STATEMENT):
        page = keys[start : start + _ITEMS_PER_STATEMENT]
        for key, labels, properties in read(graph.fill(_CYPHER["nodes"]), keys=page):
            found[key].append(_row(NODE_COLUMNS, (key, sorted(labels)), properties.items()))
    return _all_of(found.values(), "vertex", "vertices")


def read_relationships(read: Read, graph: RawGraph, arcs: list[tuple[Key, Key]]) -> list[Row]:
    """A row per relationship, or per path on a graph whose arcs are paths, in the order of the arcs."""
    rows: list[list[Row]] = []
    for start in range(0, len(arcs), _ITEMS_PER_STATEMENT):
        found: dict[tuple[Key, Key], list[Row]] = {
            arc: [] for arc in arcs[start : start + _ITEMS_PER_STATEMENT]
        }
        sources, targets = (list(set(ends)) for ends in zip(*found, strict=True))
        for *arc, behind, ends in read(
            graph.fill(_CYPHER["relationships"]), sources=sources, targets=targets
        ):
            if (parallel := found.get(tuple(arc))) is not None:
                parallel.append(relationship_row(arc, behind, ends))
        rows += found.values()
    return _all_of(rows, "arc", "arcs")


def relationship_row(arc: list[Key], behind: Relationship | Path | list[Path], ends: Collection[str]) -> Row:
    """A pattern's match has the types of its steps, and the properties of its steps and inner nodes."""
    steps, inner = [behind] if isinstance(behind, Relationship) else [], []
    if not isinstance(behind, Relationship):
        paths = [behind] if isinstance(behind, Path) else behind
        steps = [step for path in paths for step in path.relationships]
        inner = [
            node
            for node in dict.fromkeys(n for path in paths for n in path.nodes)
            if node.element_id not in ends
        ]
    properties = [item for part in (*inner, *steps) for item in part.items()]
    return _row(RELATIONSHIP_COLUMNS, (*arc, ",".join(step.type for step in steps)), properties)


def as_frame(rows: list[Row], own: Collection[str]) -> pd.DataFrame:
    """Our own columns, then the properties by name."""
    names = [*own, *sorted({name for row in rows for name in row}.difference(own))]
    return pd.DataFrame({name: _column([row.get(name) for row in rows]) for name in names})


def free_name(name: str, taken: Collection[str]) -> str:
    """The name, with as many underscores after it as make it a new one."""
    while name in taken:
        name += "_"
    return name


def _row(own: Iterable[str], values: Iterable[Any], properties: Iterable[tuple[str, Any]]) -> Row:
    row = dict(zip(own, values, strict=True))
    # Sorted, so that a name moves aside only for ours or for its namesake.
    for name, value in sorted(properties, key=lambda item: item[0] in row):
        row[free_name(name, row)] = _native(value)
    return row


def _native(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_native, value))
    is_time = isinstance(value, neo4j.time.Date | neo4j.time.Time | neo4j.time.DateTime)
    return value.to_native() if is_time else value


def _column(values: list[Any]) -> "pd.Series[Any]":
    kinds, column = set(map(type, values)), pd.Series(values, dtype=object)
    if kinds == {int, type(None)}:  # as floats, large ones would be spoiled
        return column.astype("Int64")
    return column.infer_objects()


def _all_of(found: Collection[list[Row]], noun: str, plural: str) -> list[Row]:
    if gone := sum(not rows for rows in found):
        warn(f"The graph no longer has {counted(gone, noun, plural)} of this answer.")
    return [row for rows in found for row in rows]
