"""Read a graph from a file, a stream or a Python object, or say what is wrong with it."""

import dataclasses
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import pandas as pd

from condtruss.loader.content.decoding import decoded
from condtruss.loader.content.parsed import ParsedGraph
from condtruss.loader.content.read_options import ReadOptions, checked_options
from condtruss.loader.content.unpacking import check_size, read_all, unpacked
from condtruss.loader.edges.assembling import assembled
from condtruss.loader.edges.edge_list import EdgeList, ReadReport
from condtruss.loader.formats import (
    data_frames,
    excel,
    gexf,
    gml,
    graph_objects,
    graphml,
    json_graphs,
    matrix_market,
    networkx_text,
    pajek,
)
from condtruss.loader.formats.detection import binary_format, text_format
from condtruss.loader.formats.graph_objects import is_instance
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
    "edgelist": _Reader("NetworkX edge list", networkx_text.read, ("encoding",)),
    "parquet": _Reader("Parquet", data_frames.read_parquet, _ENDS),
    "excel": _Reader("Excel", excel.read, ("sheet", *_TABLE)),
}


def read_edges(data: object, /, **options: Unpack[ReadOptions]) -> pd.DataFrame:
    """Read the edges of a graph into a DataFrame, without a database.

    Self-loops are kept, and an undirected edge becomes both arcs. A `UserWarning` is issued if the result
    looks misread: no id is both a source and a target, most rows are loops, or cells look like lists of ids.

    Args:
        data: A path, "-" for standard input, an open file, a DataFrame, a NetworkX graph, a SciPy sparse
            matrix or a py2neo Subgraph.
        **options: Each overrides a guess, and docs/input.md has the rules.
            `format`: such as "csv", "graphml" or "pajek".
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
    is_file = reader is None
    try:
        if reader is None:
            reader, data = _file_reader(content_of(data), name, given, report)
        if unused := sorted(
            given.keys() - {*reader.options, "undirected", "repeats", *(["format"] * is_file)}
        ):
            raise InputError(f"the option {unused[0]} does not apply to {reader.title} input.")
        report.format = reader.title
        edge_list = assembled(reader.read(data, given, report), given, report)
        if is_file and edge_list.vertices.empty:
            raise InputError("it has no vertices and no edges.")
    except InputError as error:
        raise InputError(f"{printable(name)}: {error}") from None
    for warning in report.warnings if whole else ():
        warn(f"{name}: {warning}")
    return edge_list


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


def _file_content(name: str) -> bytes:
    path = Path(os.path.expanduser(name))  # noqa: PTH111 - Path.expanduser fails on a file named ~x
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


def _file_reader(
    content: bytes, name: str, options: ReadOptions, report: ReadReport
) -> tuple[_Reader, bytes]:
    """The reader for a file, and the content as that reader takes it."""
    content, name, packings = unpacked(content, name)
    report.compression = " in ".join(reversed(packings)) or None
    binary = binary_format(content)
    format = options.get("format") or binary
    if binary and format != binary:
        raise InputError(f"it is {_FILE_READERS[binary].title}, not {format}.")
    if format not in ("parquet", "excel"):
        content = decoded(content, options.get("encoding"), report)
    if not content or content.isspace():
        raise InputError("it is empty.")
    return _FILE_READERS[format or text_format(content, name)], content
