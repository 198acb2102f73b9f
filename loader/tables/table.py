"""A table of text cells as a graph: what delimited text and spreadsheets share."""

import re
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condtruss.loader.content.parsed import Column, ParsedGraph, Place, Properties, objects, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.tables.adjacency_lists import ASK_FOR_LISTS
from condtruss.loader.tables.end_choice import Columns, end_columns
from condtruss.loader.tables.end_names import NEO4J_END
from condtruss.loader.tables.header import TableTop
from condtruss.loader.tables.neo4j_exports import (
    admin_properties,
    apart_by_id_space,
    apoc_graph,
    without_browser_quotes,
)
from condtruss.loader.tables.plain_columns import as_text
from condtruss.loader.tables.shapes import reshaped_graph
from condtruss.loader.tables.tokenizer import Row
from condtruss.loader.values.from_text import typed_columns
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted

_TOTAL = re.compile(r"(?i)(grand )?totals?:?")
_SAVED_AS_FLOAT = re.compile(r"(0|-?[1-9][0-9]{0,14})(?:\.0+|,0)")


@dataclass
class CellTable:
    """A table's cells by column, as they are written."""

    top: TableTop
    columns: list[Column]
    place: Place


def table_width(top: TableTop) -> int:
    return len((top.header or top.rows[0]).cells)


def gathered(
    rows: Iterable[Row], top: TableTop, may_be_short: bool, notes: list[str]
) -> tuple[list[Column], Sequence[int]]:
    """The rows as columns, and the line of each. A row of another width is refused, not guessed at."""
    model = top.header or top.rows[0]
    width = table_width(top)
    needed = max((column + 1 for column, cell in enumerate(model.cells) if cell), default=0)
    cells: list[str] = []
    lines = array("q")
    short = []
    for line, row in rows:
        if len(row) != width:
            if any(row[width:]) or (len(row) < needed and (len(row) < 2 or not may_be_short)):
                raise InputError(
                    f"line {line} has {counted(len(row), 'cell')}, but line {model.line} has {width}."
                    " Every row needs the same columns, with quotes around a cell that holds the delimiter."
                    f" {ASK_FOR_LISTS}"
                )
            if len(row) < needed:
                short.append(line)
            row = (row + [""] * width)[:width]
        cells += row
        lines.append(line)
    if short:
        notes.append(f"The last cells are missing from {counted(len(short), 'row')}, from line {short[0]}.")
    return [objects(cells[column::width]) for column in range(width)], lines


def table_graph(table: CellTable, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    """Find the shape of a table and its two ends, and type its other columns."""
    header = table.top.header
    names = [cell.strip() for cell in header.cells] if header else None
    if header:
        table = _without_repeated_headers(table, header, report.notes)
    columns = without_browser_quotes(table.columns, report.notes)
    if names and (graph := apoc_graph(names, columns, table.place, options, report)):
        return graph
    width = len(columns)
    filled = [i for i in range(width) if (names and names[i]) or not _is_empty(columns[i])]
    view = Columns(names, width, filled, len(columns[0]), lambda column, rows: columns[column][rows])
    if graph := reshaped_graph(view, options, report):
        return graph
    source, target = end_columns(view, options, report)
    titles = [(names and names[i]) or f"column_{i + 1}" for i in range(width)]
    report.header, report.source, report.target = header is not None, titles[source], titles[target]
    _refuse_missing_ends(columns[source], columns[target], table.place)
    sources, targets = _without_float_ends(columns[source], columns[target], report.notes)
    if not header and options.get("header") is None:
        _note_doubtful_first_row(sources, targets, report)
    if _TOTAL.fullmatch(str(columns[0][-1])) and columns[0][-1] not in columns[0][:-1]:
        report.warnings.append(f"The last row begins with {shown(columns[0][-1])}, and was read as an edge.")

    others = [(titles[i], columns[i]) for i in filled if i not in (source, target)]
    if NEO4J_END.fullmatch(titles[source]) and NEO4J_END.fullmatch(titles[target]):
        report.format = "neo4j-admin CSV"
        sources, targets = apart_by_id_space(sources, targets, (titles[source], titles[target]), report.notes)
        properties = admin_properties(others, report.delimiter, report.notes)
    else:
        properties = typed_columns(others, report.delimiter, report.notes)
    return ParsedGraph(sources, targets, properties, table.place, undirected_rows(properties))


def undirected_rows(properties: Properties) -> bool | NDArray[np.bool_]:
    """Mark the rows that a column named Type declares undirected, as in Gephi's tables."""
    for name, values in properties:
        if name.casefold() == "type" and values.dtype.kind == "O":
            kinds = {kind: kind.casefold() for kind in values.dropna().unique()}
            if set(kinds.values()) <= {"directed", "undirected", "mutual"}:
                return values.isin([kind for kind in kinds if kinds[kind] != "directed"]).to_numpy()
    return False


def _is_empty(column: Column) -> bool:
    return column.dtype == object and not any(column)


def _refuse_missing_ends(sources: Column, targets: Column, place: Place) -> None:
    gaps = [
        (int(empty.argmax()), end)
        for end, column in (("source", sources), ("target", targets))
        if column.dtype == object and (empty := column == "").any()
    ]
    if gaps:
        row, end = min(gaps)
        raise InputError(f"{place(row)} has no {end}.")


def _note_doubtful_first_row(sources: Column, targets: Column, report: ReadReport) -> None:
    if len(sources) < 3:
        return
    first = (sources[0], targets[0])
    if sources.dtype == targets.dtype == np.int64:
        largest = max(sources[1:].max(), targets[1:].max()) if first[1] == len(sources) - 1 else None
        if largest is not None and int(first[0]) - int(largest) in (0, 1):
            report.notes.append(
                "The first row was read as an edge, but could be the counts of vertices and edges."
                " If so, give the option skip."
            )
    elif all(
        isinstance(id, str) and not (sources[1:] == id).any() and not (targets[1:] == id).any()
        for id in first
    ):
        # Where most other ids come again, that is more than chance.
        others = pd.Series(np.concatenate([sources[1:1000], targets[1:1000]]), dtype=object)
        (report.warnings if others.duplicated(keep=False).mean() > 0.8 else report.notes).append(
            f"{shown(first[0])} and {shown(first[1])} are only in the first row."
            " If it is a header or a title, turn the option header on."
        )


def _without_float_ends(sources: Column, targets: Column, notes: list[str]) -> tuple[Column, Column]:
    """Read a column of 2.0 and 3.0 as integers, if the other end writes the same ids as 2 and 3."""
    ends = [sources, targets]
    for end, (column, other) in enumerate((ends, ends[::-1])):
        if column.dtype == object and len(column) > 1 and all(map(_SAVED_AS_FLOAT.fullmatch, column)):
            whole = np.array([int(cell.rstrip("0")[:-1]) for cell in column], np.int64)
            others = set(as_text(pd.unique(other)))
            if others.isdisjoint(column) and not others.isdisjoint(as_text(pd.unique(whole))):
                notes.append(
                    f"One end has its ids saved as floats: {shown(column[0])} is read as {whole[0]}."
                )
                ends[end] = whole
    return ends[0], ends[1]


def _without_repeated_headers(table: CellTable, header: Row, notes: list[str]) -> CellTable:
    """Drop the rows that repeat the header, as files joined end to end have."""
    if any(column.dtype != object for column in table.columns):
        return table
    repeats = table.columns[0] == header.cells[0]
    if repeats.any():
        for column, name in zip(table.columns, header.cells, strict=True):
            repeats &= column == name
    if not repeats.any():
        return table
    first = table.place(int(repeats.argmax()))
    notes.append(f"Passed over {counted(int(repeats.sum()), 'repeat')} of the header, from {first}.")
    kept = np.flatnonzero(~repeats)
    return CellTable(
        table.top, [column[kept] for column in table.columns], lambda row: table.place(kept[row])
    )
