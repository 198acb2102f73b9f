"""Read a graph from a file, a stream or a Python object, or say what is wrong with it."""

import dataclasses
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import pandas as pd

from condtruss.loader.archives import folder_files, graph_files, joined_text
from condtruss.loader.content.decoding import decoded
from condtruss.loader.content.decompression import File, check_size, read_all
from condtruss.loader.content.parsed import ParsedGraph
from condtruss.loader.content.read_options import SHAPES, ReadOptions, checked_options
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.edges.assembling import assembled
from condtruss.loader.edges.edge_list import EdgeList
from condtruss.loader.formats import (
    data_frames,
    excel,
    gexf,
    gml,
    graph_objects,
    graphml,
    json_graphs,
    matrix_market,
    pajek,
    python_text,
)
from condtruss.loader.formats.detection import binary_format, text_format
from condtruss.loader.formats.graph_objects import is_instance
from condtruss.loader.formats.vertex_tables import add_vertex_table, name_by_property
from condtruss.loader.tables import delimited
from condtruss.runtime.errors import InputError, suggestion
from condtruss.runtime.terminal import printable, warn


class _Reader(NamedTuple):
    title: str
    read: Callable[[Any, ReadOptions, ReadReport], ParsedGraph]
    options: tuple[str, ...]  # besides those that every reader takes


_ENDS = ("source", "target")
_TABLE = (*_ENDS, "header", "skip", "comments")
_FILE_READERS = {
    "csv": _Reader("delimited text", delimited.read, ("encoding", "delimiter", *_TABLE)),
    "pajek": _Reader("Pajek", pajek.read, ("encoding", "key")),
    "mtx": _Reader("Matrix Market", matrix_market.read, ("encoding",)),
    "graphml": _Reader("GraphML", graphml.read, ("encoding", "key")),
    "gexf": _Reader("GEXF", gexf.read, ("encoding", "key")),
    "gml": _Reader("GML", gml.read, ("encoding", "key")),
    "json": _Reader("JSON", json_graphs.read_document, ("encoding", "key", *_ENDS)),
    "jsonl": _Reader("JSON Lines", json_graphs.read_lines, ("encoding", *_ENDS)),
    "edgelist": _Reader("NetworkX edge list", python_text.read, ("encoding",)),
    "tuples": _Reader("Python tuples", python_text.read_tuples, ("encoding",)),
    "parquet": _Reader("Parquet", data_frames.read_parquet, _ENDS),
    "excel": _Reader("Excel", excel.read, ("sheet", *_TABLE)),
}


def read_edges(data: object, /, **options: Unpack[ReadOptions]) -> pd.DataFrame:
    """Read the edges of a graph into a DataFrame, without a database.

    Self-loops are kept, and an undirected edge becomes both arcs. A `UserWarning` is issued if the result
    looks misread: no id is both a source and a target, most rows are loops, or cells look like lists of ids.

    Args:
        data: A path to a file or to a folder of parts, "-" for standard input, an open file, a DataFrame,
            a NetworkX graph, a SciPy sparse matrix or a py2neo Subgraph.
        **options: Each overrides a guess, and docs/input.md has the rules.
            `format`: such as "csv" or "graphml"; "matrix" or "adjlist" for a table of that shape.
            `encoding`: such as "cp1251".
            `delimiter`: one character, "tab" or "space".
            `header`: whether the first row names the columns.
            `skip`: how many lines to pass over at the top.
            `comments`: whether # and % begin comment lines.
            `source`, `target`: the columns of the two ends, by name or by position from 1.
            `sheet`: the Excel sheet, by name or by position from 1.
            `undirected`: whether every edge stands for both arcs.
            `key`: the vertex attribute that names the vertices.
            `repeats`: "merge" (the default) makes one edge of wholly equal rows, and "keep" one of each.

    Returns:
        A row for each edge: `source`, `target`, and any other columns. Ids are all integers or all text.
        `frame.attrs["report"]` says what was guessed and counted.

    Raises:
        InputError: The input is missing, damaged or ambiguous, or an option is wrong. The message names the
            file, the line and the cause.
        CondTrussError: The format needs an extra that is not installed.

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
    report = ReadReport()
    reader = _object_reader(data)
    name = reader.title if reader else _file_name(data)
    try:
        graph = _parsed(reader, data, given, report) if reader else _parsed_file(data, name, given, report)
        edge_list = assembled(graph, given, report)
        if reader is None and edge_list.vertices.empty:
            raise InputError("it has no vertices and no edges.")
    except InputError as error:
        raise InputError(f"{printable(name)}: {error}") from None
    except MemoryError:
        raise InputError(
            f"{printable(name)}: it does not fit in the memory that is free; split it and append."
        ) from None
    for warning in report.warnings if whole else ():
        warn(f"{name}: {warning}")
    return edge_list


def _parsed(reader: _Reader, data: object, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    is_shape = options.get("format") in SHAPES and "source" in reader.options
    if unused := sorted(options.keys() - {*reader.options, "undirected", "repeats", *["format"] * is_shape}):
        raise InputError(f"the option {unused[0]} does not apply to {reader.title} input.")
    report.format = reader.title
    return reader.read(data, options, report)


def _object_reader(data: object) -> _Reader | None:
    if isinstance(data, pd.DataFrame):
        return _Reader("DataFrame", data_frames.read_frame, _ENDS)
    if is_instance(data, "networkx", "Graph"):
        return _Reader("NetworkX graph", graph_objects.read_networkx, ("key",))
    if is_instance(data, "scipy", "spmatrix", "sparray"):
        return _Reader("sparse matrix", graph_objects.read_sparse, ())
    if is_instance(data, "py2neo", "Subgraph"):
        return _Reader("py2neo Subgraph", graph_objects.read_py2neo, ("key",))
    return None


def _file_name(data: object) -> str:
    if isinstance(data, str | os.PathLike):
        return "standard input" if data == "-" else os.fsdecode(data)
    if hasattr(data, "read"):
        return name if isinstance(name := getattr(data, "name", None), str) else "the stream"
    raise InputError(
        f"A graph cannot be read from a value of type {type(data).__name__}. Give a path, a binary file,"
        " a pandas DataFrame, a NetworkX graph, a SciPy sparse matrix or a py2neo Subgraph."
    )


def content_of(data: Any) -> bytes:
    """The bytes of a path, an open file, or standard input for "-"."""
    try:
        if isinstance(data, str) and data == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("nothing is piped into it.")
            return read_all(sys.stdin.buffer)
        return _file_content(os.fsdecode(data)) if isinstance(data, str | os.PathLike) else read_all(data)
    except InputError:
        raise
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"it cannot be read ({getattr(error, 'strerror', None) or error}).") from None


def _path(name: str) -> Path:
    return Path(os.path.expanduser(name))  # noqa: PTH111 - Path.expanduser fails on a file named ~x


def _file_content(name: str) -> bytes:
    path = _path(name)
    if path.is_dir():
        raise InputError("it is a folder; name one file in it.")
    if not path.exists():
        if "://" in name:
            raise InputError("there is no such file. Addresses are never fetched, so download it first.")
        nearby = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
        raise InputError(f"there is no such file{suggestion(path.name, nearby)}")
    check_size(path.stat().st_size)
    with path.open("rb") as file:
        return file.read() if path.is_file() else read_all(file)


def _parsed_file(data: object, name: str, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    """Parse a file, an archive or a folder with the reader that its content calls for."""
    folder = _path(name) if isinstance(data, str | os.PathLike) and data != "-" else None
    if folder and os.path.isdir(folder):  # noqa: PTH112 - Path.is_dir fails on a name that is too long
        parts, vertex_table = folder_files(folder, content_of, report.notes)
    else:
        parts, vertex_table = graph_files(File(name, content_of(data)), report.notes)
    report.compression = " in ".join(reversed(parts[0].packings)) or None
    options = options.copy()
    format = None if options.get("format") in SHAPES else options.pop("format", None)
    binary = binary_format(parts[0].content)
    if binary and format not in (None, binary):
        raise InputError(f"it is {_FILE_READERS[binary].title}, not {format}.")
    format = format or binary or ("csv" if "format" in options else None)
    contents = [part.content for part in parts]
    if format not in ("parquet", "excel"):
        contents = [joined_text([decoded(content, options.get("encoding"), report) for content in contents])]
    if not contents[0] or contents[0].isspace():
        raise InputError("it is empty.")
    is_table = not options.keys().isdisjoint((*_TABLE, "delimiter"))
    if (format := format or text_format(contents[0], parts[0].name, is_table)) in SHAPES:
        options["format"], format = format, "csv"
    reader = _FILE_READERS[format]
    if len(parts) > 1 and format not in ("csv", "jsonl", "edgelist", "tuples", "parquet"):
        raise InputError(f"it holds several {reader.title} files; name or unpack the one you want.")
    del parts  # a large file is held once
    key = None if "key" in reader.options else options.pop("key", None)
    graph = _parsed(reader, contents if format == "parquet" else contents[0], options, report)
    if vertex_table:
        add_vertex_table(graph, vertex_table, options, report)
    if key is not None:
        name_by_property(graph, key, report)
    return graph
