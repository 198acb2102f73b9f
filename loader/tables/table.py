"""A table of text cells as a graph: what delimited text and spreadsheets share."""

import re
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condtruss.loader.content.parsed import Column, ParsedGraph, Place, Properties, objects, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.edges.edge_list import ReadReport
from condtruss.loader.tables.end_names import ASK, NEO4J_END, end_columns
from condtruss.loader.tables.header import TableTop
from condtruss.loader.tables.plain_columns import as_text
from condtruss.loader.tables.tokenizer import Row
from condtruss.loader.values.from_text import ISO_TIME, typed_cells
from condtruss.loader.values.numerals import NumberStyle, number_style
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted

_NEO4J_TYPED = re.compile(
    r"(?i)(.*):(type|ignore|string|char|int|long|short|byte|float|double|boolean|date|(?:local)?(?:date)?time"
    r"|duration|point)(\[\])?(?:\{.*\})?"
)
_ARROW = re.compile(r"<?[-=]+>|<[-=]+|--|[→←↔]")


@dataclass
class CellTable:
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
    header = table.top.header
    names = [cell.strip() for cell in header.cells] if header else None
    width = len(table.columns)
    filled = [i for i in range(width) if (names and names[i]) or not _is_empty(table.columns[i])]
    source, target = end_columns(names, filled, width, options, report.notes)
    titles = [(names and names[i]) or f"column_{i + 1}" for i in range(width)]
    report.header, report.source, report.target = header is not None, titles[source], titles[target]
    if options.get("source") is None and options.get("target") is None:
        _refuse_other_shapes(table, source, target, titles)
    if header:
        table = _without_repeated_headers(table, header, (source, target), report.notes)
    sources, targets = table.columns[source], table.columns[target]
    _refuse_missing_ends(sources, targets, table.place)
    if not header and options.get("header") is None:
        _note_doubtful_first_row(sources, targets, report.notes)

    others = [(titles[i], table.columns[i]) for i in filled if i not in (source, target)]
    style = number_style((cells for _, cells in others), report.delimiter)
    if NEO4J_END.fullmatch(titles[source]) and NEO4J_END.fullmatch(titles[target]):
        report.format = "neo4j-admin CSV"
        sources, targets = _apart_by_id_space(
            sources, targets, (titles[source], titles[target]), report.notes
        )
        properties = _neo4j_properties(others, style, report.notes)
    else:
        properties = [(name, typed_cells(cells, name, report.notes, style)) for name, cells in others]
    return ParsedGraph(sources, targets, properties, table.place, undirected_rows(properties))


def undirected_rows(properties: Properties) -> bool | NDArray[np.bool_]:
    """Gephi's tables say Directed or Undirected in a column named Type."""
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


def _note_doubtful_first_row(sources: Column, targets: Column, notes: list[str]) -> None:
    if len(sources) < 3:
        return
    first = (sources[0], targets[0])
    if sources.dtype == targets.dtype == np.int64:
        largest = max(sources[1:].max(), targets[1:].max()) if first[1] == len(sources) - 1 else None
        if largest is not None and int(first[0]) - int(largest) in (0, 1):
            notes.append(
                "The first row was read as an edge, but could be the counts of vertices and edges."
                " If so, give the option skip."
            )
    elif all(
        isinstance(id, str) and not (sources[1:] == id).any() and not (targets[1:] == id).any()
        for id in first
    ):
        notes.append(
            f"{shown(first[0])} and {shown(first[1])} are only in the first row."
            " If it is a header or a title, turn the option header on."
        )


def _refuse_other_shapes(table: CellTable, source: int, target: int, titles: list[str]) -> None:
    """Tables that would read without complaint, as the wrong graph."""
    columns, width = table.columns, len(table.columns)
    count = len(columns[0])
    if width > 2 and count in (width - 1, width):
        top = (table.top.header or table.top.rows[0]).cells
        is_labelled = not top[0] or table.top.header is not None
        is_labelled &= top[1:] == as_text(columns[0])[-(width - 1) :].tolist()
        if is_labelled or (count == width and all(set(as_text(column)) <= {"0", "1"} for column in columns)):
            raise InputError(f"it looks like an adjacency matrix, not one edge per row. If it is not: {ASK}")
    if width > 2 and count and all(_ARROW.fullmatch(str(cell)) for cell in columns[target][:100]):
        raise InputError(f"column {target + 1} holds arrows, not ids. {ASK}")
    if width > 3 and count and all(ISO_TIME.fullmatch(str(columns[end][0])) for end in (source, target)):
        raise InputError(f"{shown(titles[source])} and {shown(titles[target])} hold times, not ids. {ASK}")


def _without_repeated_headers(
    table: CellTable, header: Row, ends: tuple[int, int], notes: list[str]
) -> CellTable:
    """Files joined end to end bring their headers with them."""
    if any(table.columns[end].dtype != object for end in ends):
        return table
    repeats = table.columns[ends[0]] == header.cells[ends[0]]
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


def _apart_by_id_space(
    sources: Column, targets: Column, titles: tuple[str, str], notes: list[str]
) -> tuple[Column, Column]:
    """In :START_ID(Person) and :END_ID(Film), the same id means two vertices."""
    start, end = ((match[2] if (match := NEO4J_END.fullmatch(title)) else None) or "" for title in titles)
    if start == end or set(as_text(sources)).isdisjoint(as_text(targets)):
        return sources, targets
    notes.append(
        f"The id spaces {shown(start)} and {shown(end)} share ids, so each id begins with its space."
    )
    return f"{start}:" + as_text(sources), f"{end}:" + as_text(targets)


def _neo4j_properties(columns: list[tuple[str, Column]], style: NumberStyle, notes: list[str]) -> Properties:
    properties: Properties = []
    for title, cells in columns:
        typed = _NEO4J_TYPED.fullmatch(title)
        name, kind = (typed[1] or typed[2].lower(), typed[2].lower()) if typed else (title, "")
        values: pd.Series[Any]
        if kind == "ignore":
            continue
        if kind in ("type", "string", "char") or (typed and typed[3]):
            values = pd.Series(texts := as_text(cells), dtype="str").where(texts != "")
        else:
            values = typed_cells(cells, name, notes, style)
        properties.append((name, values))
    return properties
