"""The reader of each file format and each kind of Python object, and the options that it takes."""

from collections.abc import Callable, Iterator, Set
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from condtruss.loader.content.decompression import File
from condtruss.loader.content.parsed import ParsedGraph
from condtruss.loader.content.read_options import SHAPES, TABLE_OPTIONS, ReadOptions
from condtruss.loader.content.read_report import ReadReport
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
from condtruss.loader.tables import delimited
from condtruss.loader.tables.table import Table
from condtruss.runtime.errors import InputError

Parse: TypeAlias = Callable[[Any, ReadOptions, ReadReport], Table | ParsedGraph]


class Reader(NamedTuple):
    """How one kind of input is parsed."""

    title: str
    read: Parse
    options: tuple[str, ...] = ()  # besides those that every reader takes
    is_file: bool = False

    @property
    def lists_ends(self) -> bool:
        """Whether the input lists ids at the ends of its edges, where a graph format refers to vertices."""
        return "missing" in self.options

    def accepted(self, options: ReadOptions) -> set[str]:
        """The names of the options that apply to this input."""
        names = {*self.options, "undirected", "repeats"}
        if options.get("format") in SHAPES and "source" in self.options:
            names.add("format")
        return names | {"key"} if self.is_file else names  # a file may come with a table of vertices

    def parse(self, data: object, options: ReadOptions, report: ReadReport) -> Table | ParsedGraph:
        """Refuse the options that do not apply, and parse the input: a list of files, or an object."""
        if unused := sorted(options.keys() - self.accepted(options)):
            raise InputError(f"the option {unused[0]} does not apply to {self.title} input.")
        report.format = self.title
        return self.read(data, options, report)


def _of_one_file(title: str, read: Parse, *options: str) -> Reader:
    """The reader of a text format that cannot come in parts."""

    def read_only_part(parts: list[File], given: ReadOptions, report: ReadReport) -> Table | ParsedGraph:
        if len(parts) > 1:
            raise InputError(f"it holds several {title} files; name or unpack the one you want.")
        return read(parts[0].content, given, report)

    return Reader(title, read_only_part, ("encoding", *options), is_file=True)


_of_parts = partial(Reader, is_file=True)
_CELLS = ("split", "na", "missing")
_COLUMNS = ("source", "target", *_CELLS)
FILE_READERS = {
    "csv": _of_parts("delimited text", delimited.read, ("encoding", *TABLE_OPTIONS, *_CELLS)),
    "excel": _of_parts("Excel", excel.read, ("sheet", "header", "skip", "comments", *_COLUMNS)),
    "parquet": _of_parts("Parquet", data_frames.read_parquet, _COLUMNS),
    "jsonl": _of_parts("JSON Lines", json_graphs.read_lines, ("encoding", *_COLUMNS)),
    "edgelist": _of_parts("NetworkX edge list", python_text.read_edge_lines, ("encoding", *_CELLS)),
    "tuples": _of_parts("Python tuples", python_text.read_tuples, ("encoding", *_CELLS)),
    "multiline-adjlist": _of_one_file("NetworkX multiline adjacency list", python_text.read_multiline),
    "json": _of_one_file("JSON", json_graphs.read_document, "key", "path", *_COLUMNS),
    "pajek": _of_one_file("Pajek", pajek.read, "key"),
    "mtx": _of_one_file("Matrix Market", matrix_market.read),
    "graphml": _of_one_file("GraphML", graphml.read, "key"),
    "gexf": _of_one_file("GEXF", gexf.read, "key"),
    "gml": _of_one_file("GML", gml.read, "key"),
}


def object_reader(data: object) -> Reader | None:
    """The reader of a Python object, or None if it may be a file. No optional library is imported to tell."""
    if isinstance(data, pd.DataFrame):
        return Reader("DataFrame", data_frames.read_frame, _COLUMNS)
    if isinstance(data, pd.Series):
        return Reader("Series", data_frames.read_series, _COLUMNS)
    if isinstance(data, np.ndarray):
        return Reader("NumPy array", data_frames.read_array, _COLUMNS)
    if _is_instance(data, "networkx", "Graph"):
        return Reader("NetworkX graph", graph_objects.read_networkx, ("key",))
    if _is_instance(data, "igraph", "Graph"):
        return Reader("igraph graph", graph_objects.read_igraph, ("key",))
    if _is_instance(data, "scipy", "spmatrix", "sparray"):
        return Reader("sparse matrix", graph_objects.read_sparse)
    if _is_instance(data, "py2neo", "Subgraph"):
        return Reader("py2neo Subgraph", graph_objects.read_py2neo, ("key",))
    if _is_instance(data, "polars", "LazyFrame"):
        raise InputError("A graph cannot be read from a LazyFrame: call its collect() first.")
    if hasattr(type(data), "__arrow_c_stream__"):
        return Reader("Arrow table", data_frames.read_arrow, _COLUMNS)
    if isinstance(data, list | tuple | Set | Iterator) and not hasattr(data, "read"):
        return Reader("list of pairs", data_frames.read_pairs, _CELLS)
    return None


def _is_instance(data: object, package: str, *class_names: str) -> bool:
    return any(
        kind.__module__.partition(".")[0] == package and kind.__name__ in class_names
        for kind in type(data).__mro__
    )
