"""Read the CSV that Neo4j's own tools write and read: Browser, APOC and neo4j-admin."""

import re
from typing import Any

import numpy as np
import pandas as pd

from condtruss.loader.content.parsed import Column, ParsedGraph, Properties, among, as_text, objects, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.tables.end_names import NEO4J_END
from condtruss.loader.tables.table import Table
from condtruss.loader.values.from_text import typed_cells, typed_columns
from condtruss.loader.values.numerals import number_style
from condtruss.runtime.errors import InputError

BROWSER_TEXT = re.compile(r'(?s)".*"')

_FIRST_CELLS = 100
_NEO4J_TYPED = re.compile(
    r"(?i)(.*):(type|ignore|string|char|int|long|short|byte|float|double|boolean|date|(?:local)?(?:date)?time"
    r"|duration|point)(\[\])?(?:\{.*\})?"
)


def without_browser_quotes(columns: list[Column], notes: list[str]) -> list[Column]:
    """Take off the second pair of quotes that Neo4j Browser puts around the texts of a column."""
    counts = {}
    for i, column in enumerate(columns):
        first = (
            [cell for cell in column[:_FIRST_CELLS] if cell not in ("", "null")]
            if column.dtype == object
            else []
        )
        if (count := sum(bool(BROWSER_TEXT.fullmatch(cell)) for cell in first)) * 2 > len(first):
            counts[i] = count
    if sum(counts.values()) < 2:
        return columns
    notes.append("Texts have a second pair of quotes, as Neo4j Browser writes them, which is taken off.")
    return [
        objects(list(map(_unquoted, column))) if i in counts else column for i, column in enumerate(columns)
    ]


def _unquoted(cell: str) -> str:
    return cell[1:-1] if BROWSER_TEXT.fullmatch(cell) else "" if cell == "null" else cell


def apoc_graph(table: Table, options: ReadOptions, report: ReadReport) -> ParsedGraph | None:
    """Read APOC's export, which has nodes in the columns from _id and relationships in those from _start."""
    names, columns, place = (table.is_text and table.names) or [], table.columns, table.place
    start = names.index("_start") if "_start" in names else 0
    if names[:2] != ["_id", "_labels"] or names[start : start + 2] != ["_start", "_end"]:
        return None
    if options.get("source", "_start") != "_start" or options.get("target", "_end") != "_end":
        return None
    is_node, has_start, has_end = (as_text(columns[i]) != "" for i in (0, start, start + 1))
    nodes, edges = np.flatnonzero(is_node), np.flatnonzero(~is_node)
    if (is_broken := (has_start == is_node) | (has_end == is_node)).any():
        raise InputError(
            f"{place(int(is_broken.argmax()))} is neither a node nor a relationship with two ends."
        )

    def properties(positions: range, rows: Column) -> Properties:
        cells = [
            ({"_labels": "labels", "_type": "type"}.get(names[i], names[i]), columns[i][rows])
            for i in positions
        ]
        return typed_columns(cells, report.delimiter, report.notes)

    columns = [columns[0], objects([cell.lstrip(":") for cell in as_text(columns[1])]), *columns[2:]]
    report.format, report.header, report.source, report.target = "APOC CSV", True, "_start", "_end"
    return ParsedGraph(
        columns[start][edges],
        columns[start + 1][edges],
        properties(range(start + 2, len(names)), edges),
        among(place, edges),
        vertices=columns[0][nodes],
        vertex_properties=properties(range(1, start), nodes),
        vertex_place=among(place, nodes),
    )


def apart_by_id_space(
    sources: Column, targets: Column, titles: tuple[str, str], notes: list[str]
) -> tuple[Column, Column]:
    """Prefix each id with its space if :START_ID(Person) and :END_ID(Film) use one id for two vertices."""
    start, end = ((match[2] if (match := NEO4J_END.fullmatch(title)) else None) or "" for title in titles)
    if start == end or (set(as_text(sources)) - {""}).isdisjoint(as_text(targets)):
        return sources, targets
    notes.append(
        f"The id spaces {shown(start)} and {shown(end)} share ids, so each id begins with its space."
    )
    sources, targets = (
        objects([id and f"{space}:{id}" for id in as_text(ends)])
        for space, ends in ((start, sources), (end, targets))
    )
    return sources, targets


def admin_properties(
    columns: list[tuple[str, Column]], delimiter: str | None, notes: list[str]
) -> Properties:
    """Name and type columns as a header such as zip:string says."""
    style = number_style((cells for _, cells in columns), delimiter)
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
