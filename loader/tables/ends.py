"""Turn a table into edges: take two columns as their ends, and type the others as their properties."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condtruss.loader.content.parsed import Column, ParsedGraph, Properties, objects, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.tables.end_choice import end_columns
from condtruss.loader.tables.end_names import NEO4J_END
from condtruss.loader.tables.neo4j_exports import admin_properties, apart_by_id_space, apoc_graph
from condtruss.loader.tables.shapes import TOTAL, reshaped_graph
from condtruss.loader.tables.table import Table
from condtruss.loader.values.from_objects import typed_values
from condtruss.loader.values.from_text import typed_columns
from condtruss.runtime.errors import InputError

_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|DIV/0!|NAME\?|[A-Z]{3,6}!)(?=[,;|\t])")


def table_graph(table: Table, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    """The graph of a table, which is APOC's export, a matrix, or else has an edge in each row."""
    graph = (
        apoc_graph(table, options, report)
        or reshaped_graph(table, options, report)
        or _edge_rows(table, options, report)
    )
    _refuse_doubtful_comments(table, graph, report.delimiter)
    graph.undirected = graph.undirected | table.undirected
    graph.vertex_records = table.vertex_records
    return graph


def _edge_rows(table: Table, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    """The graph of a table that has an edge in each row."""
    source, target = end_columns(table, options, report)
    report.source, report.target = names = table.name(source), table.name(target)
    sources, targets = table.columns[source], table.columns[target]
    others = [(table.name(i), table.columns[i]) for i in table.filled if i not in (source, target)]
    if not table.is_text:
        sources, targets = _ids(sources), _ids(targets)
        properties = [(name, typed_values(values, name, report.notes)) for name, values in others]
    elif all(map(NEO4J_END.fullmatch, names)):
        report.format = "neo4j-admin CSV"
        sources, targets = apart_by_id_space(sources, targets, names, report.notes)
        properties = admin_properties(others, report.delimiter, report.notes)
    else:
        properties = typed_columns(others, report.delimiter, report.notes)
    if table.is_text:
        report.header = table.names is not None
        first, is_edge = table.columns[0], sources[-1] != "" and targets[-1] != ""
        if is_edge and TOTAL.fullmatch(str(first[-1])) and first[-1] not in first[:-1]:
            report.warnings.append(f"The last row begins with {shown(first[-1])}, and was read as an edge.")
    undirected = _undirected_rows(properties)
    return ParsedGraph(sources, targets, properties, table.place, undirected, is_text=table.is_text)


def _ids(values: "pd.Series[Any]") -> Column:
    if values.dtype.kind in "iuf" and not values.hasnans:
        return np.array(values.to_numpy())  # a copy: the result must not change with the caller's frame
    ids = values.astype(object).to_numpy()
    if pd.api.types.infer_dtype(ids).startswith("mixed"):  # D3 and APOC write the whole vertex at each end
        return objects([end.get("id", end) if isinstance(end, dict) else end for end in ids])
    return ids


def _undirected_rows(properties: Properties) -> bool | NDArray[np.bool_]:
    """Mark the rows that a column named Type declares undirected, as in Gephi's tables."""
    for name, values in properties:
        if name.casefold() == "type" and values.dtype.kind == "O":
            kinds = {kind: kind.casefold() for kind in values.dropna().unique()}
            if set(kinds.values()) <= {"directed", "undirected", "mutual"}:
                return values.isin([kind for kind in kinds if kinds[kind] != "directed"]).to_numpy()
    return False


def _refuse_doubtful_comments(table: Table, graph: ParsedGraph, delimiter: str | None) -> None:
    """Refuse a comment line that could be an edge, as when the ids are hashtags."""
    if not table.comments:
        return
    ends = [column for column in (graph.sources, graph.targets) if column.dtype == object]
    marks = {name[:1] for column in ends for name in set(column)}
    for line, text in table.comments.items():
        if error := _SPREADSHEET_ERROR.match(text):
            raise InputError(
                f"line {line} begins with the spreadsheet error {error[0]}."
                " To drop such lines, turn the option comments on."
            )
        width = len(text.split(None if delimiter == " " else delimiter))
        if text[0] in marks and text[1:2] != " " and width >= len(table.columns):
            raise InputError(
                f"line {line} could be a comment or an edge, as some ids begin with {text[0]}."
                " Turn the option comments off to keep such lines, or on to drop them."
            )
