"""Read a graph from a file, a stream or a Python object, or say what is wrong with it.

Reading is one pipeline, and `_read` calls each of its steps once:

1. bytes: open and unpack the files (`files.py`).
2. text: recognise the format, and decode the bytes to UTF-8 (`formats/detection.py`, `content/decoding.py`).
3. table: parse the format (`formats/`, `tables/delimited.py`). A Python object enters here.
4. ends: choose the columns of the sources and the targets (`tables/ends.py`). A graph format has done so.
5. ids: give each end one id, attach the vertices' properties, and bring all ids to one type (`values/`).
6. edges: make both arcs of undirected edges, merge equal rows, and check the result (`edges/`).
"""

import dataclasses
from typing import Unpack

import pandas as pd

from condtruss.loader.content.read_options import ReadOptions, checked_options
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.edges.assembling import assembled
from condtruss.loader.edges.edge_list import EdgeList
from condtruss.loader.edges.sanity_checks import check_ends
from condtruss.loader.files import file_name, graph_files
from condtruss.loader.formats.detection import recognised
from condtruss.loader.formats.readers import FILE_READERS, Reader, object_reader
from condtruss.loader.formats.vertex_tables import add_vertices
from condtruss.loader.tables.ends import table_graph
from condtruss.loader.tables.table import Table
from condtruss.loader.values.end_cells import one_id_per_end
from condtruss.loader.values.id_columns import unified_ids
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import printable, warn


def read_edges(data: object, /, **options: Unpack[ReadOptions]) -> pd.DataFrame:
    """Read the edges of a graph into a DataFrame, without a database.

    Self-loops are kept, and an undirected edge becomes both arcs. If the result looks misread, as when no id
    is both a source and a target, a `UserWarning` says so and names the option that would help.

    Args:
        data: A path to a file or to a folder of parts, "-" for standard input, or an open file. Or an object:
            a pandas DataFrame, a Series over two index levels, a Polars, Arrow or DuckDB table, a list of
            (source, target) pairs, a NumPy array of two columns, a NetworkX or igraph graph, a SciPy sparse
            matrix, or a py2neo Subgraph.
        **options: Each overrides a guess. One that does not apply to the input is an error.
            `format`: "csv" for any delimited text, "excel", "parquet", "json", "jsonl", "graphml", "gexf",
            "gml", "pajek", "mtx", "edgelist" or "multiline-adjlist"; "matrix" or "adjlist" for a table of
            that shape in any format.
            `encoding`: the text encoding, such as "cp1251". A byte-order mark outranks it.
            `delimiter`: one ASCII mark, "tab", or "space" for any run of spaces and tabs.
            `quote`: False if `"` is a character like any other, and does not enclose cells.
            `header`: whether the first row names the columns.
            `skip`: how many lines to pass over at the top.
            `comments`: whether # and % begin comment lines.
            `sheet`: the Excel sheet, by name or by position from 1.
            `path`: the keys that lead to a JSON document's list of edges, such as "data.relations".
            `source`, `target`: the columns of the two ends, by name or by position from 1. With
            `format="adjlist"`, the column of the vertices and the first column of their neighbours.
            `split`: the mark between several ids at one end, such as ";". Each id gets an edge with the
            row's other cells. Cells that are lists, or look like "[a, b]", are split too.
            `na`: the ids that stand for an unknown end, such as ["NULL"]. They count as missing.
            `missing`: what happens to a row without a source or a target. "error" (the default) refuses the
            input, and "skip" leaves the row out and counts it in the report.
            `key`: the vertex attribute that names the vertices. "id" keeps the input's own ids.
            `undirected`: True makes both arcs of every edge, and False of none, whatever the input declares.
            `repeats`: "merge" (the default) makes one edge of wholly equal rows, and "keep" one of each.

    Returns:
        A row for each edge: `source`, `target`, and any other columns. Ids are all integers or all text.
        `frame.attrs["report"]` says what was guessed and counted.

    Raises:
        InputError: The input is missing, damaged or ambiguous, or an option is wrong. The message names the
            file, the line and the cause.
        CondTrussError: The format needs an extra that is not installed.

    Examples:
        >>> import condtruss, io
        >>> file = io.StringIO("minutes;to;from\\n0,5;b;a\\n2;c;b\\n")
        >>> condtruss.read_edges(file)
          source target  minutes
        0      a      b      0.5
        1      b      c      2.0
    """
    edge_list = read_edge_list(data, **options)
    edge_list.edges.attrs = {"report": dataclasses.asdict(edge_list.report)}
    return edge_list.edges


def read_edge_list(data: object, whole: bool = True, /, **options: Unpack[ReadOptions]) -> EdgeList:
    """Read a graph as `read_edges` does, with its vertices and their properties too.

    With `whole` false the input is only part of a graph, such as a change, and its shape gets no warning.
    """
    given = checked_options(options)
    reader = object_reader(data)
    name = reader.title if reader else file_name(data)
    try:
        edge_list = _read(data, reader, given, whole)
        if reader is None and edge_list.vertices.empty:
            raise InputError("it has no vertices and no edges.")
    except InputError as error:
        raise InputError(f"{printable(name)}: {error}") from None
    except MemoryError:
        raise InputError(
            f"{printable(name)}: it does not fit in the memory that is free; split it and append."
        ) from None
    for warning in edge_list.report.warnings:
        warn(f"{name}: {warning}")
    return edge_list


def _read(data: object, reader: Reader | None, options: ReadOptions, whole: bool) -> EdgeList:
    """Run the pipeline. `reader` is that of a Python object, or None for a file."""
    report = ReadReport()
    vertex_file = None
    if reader is None:
        data, vertex_file = graph_files(data, report)  # bytes
        format, data, options = recognised(data, options, report)  # text
        reader = FILE_READERS[format]
    parsed = reader.parse(data, options, report)  # table
    graph = table_graph(parsed, options, report) if isinstance(parsed, Table) else parsed  # ends
    del data, parsed  # the columns that are typed by now are large
    if reader.lists_ends:  # ids
        graph = one_id_per_end(graph, options, report)
    add_vertices(graph, vertex_file, options, report, has_read_key="key" in reader.options)
    ids = unified_ids(graph, report.notes)
    check_ends(graph, ids, options, report, whole=whole, has_options=reader.lists_ends)  # edges
    return assembled(graph, ids, options, report)
