"""The graph as a parser gives it, and the wording that the parsers' messages share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Column: TypeAlias = NDArray[Any]
"""Values as the input holds them: int64, or Python objects."""
Properties: TypeAlias = "list[tuple[str, pd.Series[Any]]]"
"""Typed columns under the input's names, which may be empty or repeated."""
Place: TypeAlias = Callable[[int], str]
"""Says where a row is, as in 'line 7'."""


def counting(noun: str) -> Place:
    """Name rows by their position from 1, as in 'edge 7'."""
    return lambda row: f"{noun} {row + 1}"


def on_lines(lines: Sequence[int]) -> Place:
    """Name each row by its line in the file."""
    return lambda row: f"line {lines[row]}"


def among(place: Place, rows: "Column | Sequence[int]") -> Place:
    """Name a selection of rows by where they were before it was made."""
    return lambda row: place(int(rows[row]))


@dataclass
class ParsedGraph:
    """Edges as the input lists them, and the vertices that it declares."""

    sources: Column
    targets: Column
    properties: Properties
    place: Place
    undirected: bool | NDArray[np.bool_] = False
    vertices: Column = field(default_factory=lambda: np.empty(0, np.int64))
    vertex_properties: Properties = field(default_factory=list)
    vertex_place: Place = field(default_factory=lambda: counting("vertex"))
    vertex_records: pd.DataFrame | None = None  # JSON's vertices, until it is known how edges refer to them
    is_text: bool = False  # whether the ends are cells as written, in which '' is a gap


def objects(values: Sequence[object]) -> Column:
    """An array of the values themselves; np.array would look inside lists and tuples."""
    return np.fromiter(values, dtype=object, count=len(values))


def as_text(column: Column) -> Column:
    """A column of text or integers, as text."""
    return column if column.dtype == object else objects(list(map(str, column.tolist())))


def shown(value: object) -> str:
    """A user's value for a message: quoted, short, and with control characters spelled out."""
    text = str(value)
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def listed(values: Sequence[object]) -> str:
    """The first of a user's values, for a message."""
    return ", ".join(map(shown, values[:12])) + (", ..." if len(values) > 12 else "")
