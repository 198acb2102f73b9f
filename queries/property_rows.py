"""Nodes and relationships with their properties, as dictionaries and as DataFrames."""

from collections.abc import Collection, Iterable
from typing import Any, TypeAlias

import neo4j.time
import pandas as pd

from condtruss.runtime.terminal import counted, warn

Row: TypeAlias = dict[str, Any]

NODE_COLUMNS = ("vertex", "node_labels")
RELATIONSHIP_COLUMNS = ("source", "target", "relationship_type")


def make_row(columns: Iterable[str], values: Iterable[Any], properties: Iterable[tuple[Any, Any]]) -> Row:
    """Put our own columns and the properties in one row, renaming a property whose name is taken."""
    row = dict(zip(columns, values, strict=True))
    # Those that clash come last, so that they never take the name of another property.
    for name, value in sorted(properties, key=lambda item: item[0] in row):
        row[free_name(name, row)] = _native(value)
    return row


def remaining_rows(found: list[list[Row]], noun: str, plural: str) -> list[Row]:
    """Join the rows of an answer's vertices or arcs, and warn of those that the graph no longer has."""
    if gone := sum(not rows for rows in found):
        warn(f"The graph no longer has {counted(gone, noun, plural)} of this answer.")
    return [row for rows in found for row in rows]


def as_frame(rows: list[Row], columns: Collection[str]) -> pd.DataFrame:
    """Make a frame with our own columns first, and then the properties by name."""
    names = [*columns, *sorted({name for row in rows for name in row}.difference(columns))]
    return pd.DataFrame({name: _column([row.get(name) for row in rows]) for name in names})


def free_name(name: str, taken: Collection[str]) -> str:
    """Append underscores to the name until it is not taken."""
    while name in taken:
        name += "_"
    return name


def _native(value: Any) -> Any:
    """Convert the driver's and pandas' dates and times to Python's own."""
    if isinstance(value, list):
        return list(map(_native, value))
    if isinstance(value, pd.Timestamp):
        return value.to_pydatetime(warn=False)
    is_time = isinstance(value, neo4j.time.Date | neo4j.time.Time | neo4j.time.DateTime)
    return value.to_native() if is_time else value


def _column(values: list[Any]) -> "pd.Series[Any]":
    kinds, column = set(map(type, values)), pd.Series(values, dtype=object)
    if kinds == {int, type(None)}:  # as floats, large ones would lose digits
        return column.astype("Int64")
    return column.infer_objects()
