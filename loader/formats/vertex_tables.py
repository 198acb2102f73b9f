"""Add the vertices that come apart from a table of edges: in a file beside it, or in a JSON document."""

import re

import pandas as pd

from condtruss.loader.content.decoding import decoded
from condtruss.loader.content.decompression import File
from condtruss.loader.content.limits import check_column_count, check_line_lengths
from condtruss.loader.content.parsed import ParsedGraph, counting, objects, on_lines, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.formats.declared import by_value, name_vertices
from condtruss.loader.tables.delimiters import guessed_delimiter
from condtruss.loader.tables.end_names import is_like_a_column_name
from condtruss.loader.tables.header import SAMPLE_ROWS, TableTop
from condtruss.loader.tables.neo4j_exports import admin_properties
from condtruss.loader.tables.rows import gathered
from condtruss.loader.tables.tokenizer import Row, is_comment, split_rows, text_lines
from condtruss.loader.values.id_columns import id_texts
from condtruss.runtime.errors import InputError

_MOST_UNNAMED_COLUMNS = 100


def add_vertices(
    graph: ParsedGraph, file: File | None, options: ReadOptions, report: ReadReport, *, has_read_key: bool
) -> None:
    """Declare the vertices of a graph. Name them by the option key, unless its reader has done so."""
    key = options.get("key")
    if graph.vertex_records is not None:
        _add_records(graph, graph.vertex_records, key, report.notes)
    if file:
        _add_file(graph, file, options, report)
    if key is not None and not has_read_key and graph.vertex_records is None:
        _name_by_property(graph, key, report)


def _add_records(graph: ParsedGraph, records: pd.DataFrame, key: str | None, notes: list[str]) -> None:
    """Declare the vertices of a JSON document, to which its edges refer by id or by position."""
    columns = {str(name): values.to_numpy() for name, values in records.items()}
    graph.vertex_place = counting("node")
    id_name = next(
        (name for wanted in ("id", "key", "name") for name in columns if name.lower() == wanted), None
    )
    are_positions = all(type(end) is int for end in (*graph.sources, *graph.targets))
    if id_name and (not are_positions or any(str(id).lstrip("-").isdigit() for id in columns[id_name])):
        graph.vertices = columns.pop(id_name)
        name_vertices(graph, columns, None if key == id_name else key, by_value, notes)
    else:
        graph.vertices = objects(range(len(records)))
        if len(records) and len(graph.sources):
            notes.append("Edges refer to vertices by their position in the list, from 0.")
        is_distinct = id_name and len(set(map(str, columns[id_name]))) == len(records)
        name_vertices(
            graph, columns, key or (id_name if is_distinct else None), by_value, notes, keep_ids=False
        )


def _add_file(graph: ParsedGraph, file: File, options: ReadOptions, report: ReadReport) -> None:
    """Declare the graph's vertices from a table with a column of its ids, or pass the file over."""
    ids = {id for ends in (graph.sources, graph.targets) for id in id_texts(ends, "end", graph.place)}
    try:
        if len(graph.vertices):
            raise InputError("the graph has vertices of its own.")
        _declare(graph, ids, decoded(file.content, options.get("encoding"), ReadReport()), report)
        report.notes.append(f"Read the vertices in {shown(file.name)}.")
    except InputError as error:
        is_meant = re.search(r"(?i)(node|vert)[^/]*$", file.name) and not len(graph.vertices)
        (report.warnings if is_meant else report.notes).append(f"Passed over {shown(file.name)}: {error}")


def _declare(graph: ParsedGraph, ids: set[str], content: bytes, report: ReadReport) -> None:
    """Parse a table of vertices. Its ids are in the column that has the most of the edges' `ids`."""
    check_line_lengths(content)
    lines = list(text_lines(content))
    delimiter = guessed_delimiter([line for line in lines[:SAMPLE_ROWS] if not is_comment(line[1])], {})
    if delimiter == " ":
        delimiter = report.delimiter or ","  # one column of names, unless spaces part the edges too
    if not (rows := list(split_rows(iter(lines), delimiter))):
        raise InputError("it is empty.")
    width = len(rows[0].cells)
    check_column_count(width)
    if width > _MOST_UNNAMED_COLUMNS and len(set(rows[0].cells)) < width:
        raise InputError("it has many columns and no header.")
    known = [len(ids.intersection(row.cells[i] for row in rows if row.cells[i:])) for i in range(width)]
    id_column = known.index(max(known))
    if max(known) * 2 < len(ids):
        raise InputError("none of its columns holds the ids of the edges.")
    comments = ((number, line.lstrip("#% ")) for number, line in lines[: rows[0].line - 1])
    header = next((row for row in split_rows(comments, delimiter) if len(row.cells) == width), None)
    if _is_header(rows, id_column, ids, header is None and bool(report.header)):
        header = rows.pop(0)
    columns, numbers = gathered(rows, TableTop(header, rows), True, report.notes)
    vertices = pd.Index(columns[id_column], dtype=object)
    if (is_bad := vertices.duplicated() | (vertices == "")).any():
        raise InputError(f"line {numbers[int(is_bad.argmax())]} has no id of its own.")
    names = header.cells if header else [f"column_{i + 1}" for i in range(width)]
    others = [column for i, column in enumerate(zip(names, columns, strict=True)) if i != id_column]
    graph.vertices, graph.vertex_place = columns[id_column], on_lines(numbers)
    graph.vertex_properties = admin_properties(others, delimiter, report.notes)


def _is_header(rows: list[Row], id_column: int, ids: set[str], is_expected: bool) -> bool:
    first = rows[0].cells[id_column]
    if len(rows) < 2 or first in ids or first.isdigit():
        return False
    return is_expected or is_like_a_column_name(first) or all(map(str.isdigit, ids))


def _name_by_property(graph: ParsedGraph, key: str, report: ReadReport) -> None:
    """Name the vertices of a table by one of their properties, in place of their ids."""
    if not len(graph.vertices):
        raise InputError(f"the option key does not apply to {report.format} input without vertex properties.")
    attributes = {name: values.astype(object).to_numpy() for name, values in graph.vertex_properties}
    graph.vertex_properties = []
    name_vertices(graph, attributes, key, by_value, report.notes)
