"""A table of any origin, before it is known which of its columns hold the ends of the edges."""

import json
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from condtruss.loader.content.limits import check_column_count
from condtruss.loader.content.parsed import Column, ParsedGraph, Place, as_text, objects, shown
from condtruss.loader.tables.end_names import named_ends
from condtruss.runtime.errors import InputError


@dataclass
class Table:
    """The columns of a table, and what its format says about the graph.

    The columns of delimited text and of a workbook are arrays of cells as they are written: text with '' for
    a gap, or int64 where all are plain integers. Those of a frame, Parquet or JSON are typed Series.
    """

    names: list[str] | None  # None without a header
    columns: list[Any]
    place: Place
    end_candidates: list[int] | None = None  # the columns that may hold the ends, if not all may
    default_names: dict[int, str] = field(default_factory=dict)  # what a format without a header means
    undirected: bool = False
    comments: dict[int, str] = field(default_factory=dict)  # the comment lines that could be rows
    vertex_records: pd.DataFrame | None = None  # the vertices that a JSON document lists

    @property
    def is_text(self) -> bool:
        return any(isinstance(column, np.ndarray) for column in self.columns[:1])

    @property
    def length(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @property
    def header(self) -> list[str] | None:
        """The names, unless pandas or we made them up for the columns of a frame."""
        positions = range(len(self.columns))
        made_up = ([str(i) for i in positions], [f"column_{i + 1}" for i in positions])
        return None if not self.is_text and self.names in made_up else self.names

    @cached_property
    def filled(self) -> list[int]:
        """The columns in use: all but the empty, unnamed ones that spreadsheets leave."""
        return [
            i
            for i, column in enumerate(self.columns)
            if not self.is_text or (self.names and self.names[i]) or column.dtype != object or any(column)
        ]

    @property
    def candidates(self) -> list[int]:
        """The columns among which the ends are guessed."""
        return self.end_candidates or self.filled

    def cells(self, column: int, rows: Column) -> Column:
        """One column at some rows: int64, or text with '' for a gap."""
        if self.is_text:
            return np.asarray(self.columns[column][rows])
        values = self.columns[column].iloc[rows]
        if values.dtype.kind == "i" and not values.hasnans:
            return np.asarray(values.to_numpy(np.int64))
        return objects([_text(value) for value in values.astype(object).where(values.notna(), "").tolist()])

    def texts(self, column: int, count: int) -> Column:
        """The first cells of a column as text."""
        return as_text(self.cells(column, np.arange(min(count, self.length))))

    def name(self, column: int) -> str:
        """What a column is called as a property, and in the report."""
        if self.names and (self.names[column] or not self.is_text):
            return self.names[column]
        return self.default_names.get(column, f"column_{column + 1}")

    def titles(self, columns: Sequence[int]) -> str:
        """What some columns are called in a message."""
        return " and ".join(
            shown(self.names[i]) if self.names and self.names[i] else f"column {i + 1}" for i in columns
        )


def _text(value: object) -> str:
    """A value as a cell of text. A list is written as JSON."""
    if isinstance(value, list | set | np.ndarray):
        return json.dumps([_text(item) for item in value if item is not None], ensure_ascii=False)
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def joined_by_name(parts: list[tuple[str, Table | ParsedGraph]]) -> Table | ParsedGraph:
    """Join the tables of several named files. A column that a part lacks has gaps in that part's rows."""
    if len(parts) == 1:
        return parts[0][1]
    tables = [table for _, table in parts if isinstance(table, Table)]
    if len(tables) < len(parts):
        raise InputError("its parts are not all tables of edges; load them one by one, and append.")
    if tables[0].names is None and any(table.names for table in tables):
        raise InputError(
            "only some of its parts seem to have a header. If all do, turn the option header on."
        )
    names: dict[tuple[str, int], str] = {}
    keyed = []
    for table in tables:
        own = _aligned_names(table, tables[0])
        folded = [name.casefold() for name in own]
        keys = [(name, folded[:i].count(name)) for i, name in enumerate(folded)]  # a name may come twice
        names |= {key: name for key, name in zip(keys, own, strict=True) if key not in names}
        keyed.append(dict(zip(keys, table.columns, strict=True)))
    check_column_count(len(names))
    shared = [i for i, key in enumerate(names) if all(key in columns for columns in keyed)]
    if len(shared) < 2:
        raise InputError(
            "its parts have different headers, with fewer than two columns in common;"
            " load them one by one, and append."
        )
    lengths = [table.length for table in tables]
    starts = [0, *accumulate(lengths)]

    def place(row: int) -> str:
        part = bisect_right(starts, row) - 1
        return f"{tables[part].place(row - starts[part])} of {shown(parts[part][0])}"

    join = _joined_cells if tables[0].is_text else _joined_values
    columns = [join([part.get(key) for part in keyed], lengths) for key in names]
    candidates = shared if len(shared) < len(names) else None
    return Table(
        list(names.values()) if tables[0].names else None,
        columns,
        place,
        candidates,
        undirected=tables[0].undirected,
    )


def _aligned_names(table: Table, first: Table) -> list[str]:
    """A part's column names, with its ends called as the first part calls them."""
    if table.names is None and len(table.columns) == len(first.columns):
        table = first  # only the first part has the header
    names, model = ([part.name(i) for i in range(len(part.columns))] for part in (table, first))
    if (own := named_ends(names)) and (wanted := named_ends(model)):
        renamed = {own[0].source: model[wanted[0].source], own[0].target: model[wanted[0].target]}
        if {*names}.isdisjoint(model[end] for end in (wanted[0].source, wanted[0].target)):
            return [renamed.get(i, name) for i, name in enumerate(names)]
    return names


def _joined_cells(pieces: list[Any], lengths: list[int]) -> Column:
    filled = [
        np.full(length, "", object) if piece is None else piece
        for piece, length in zip(pieces, lengths, strict=True)
    ]
    are_integers = all(piece.dtype != object for piece in filled)
    return np.concatenate(filled if are_integers else [as_text(piece) for piece in filled])


def _joined_values(pieces: list[Any], lengths: list[int]) -> "pd.Series[Any]":
    filled = [
        pd.Series([None] * length, dtype=object) if piece is None else piece
        for piece, length in zip(pieces, lengths, strict=True)
    ]
    if any(piece.dtype != filled[0].dtype for piece in filled):  # as floats, integers would lose digits
        filled = [piece.astype(object) for piece in filled]
    return pd.Series(pd.concat(filled, ignore_index=True))
