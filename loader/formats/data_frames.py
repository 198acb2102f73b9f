"""Tables whose columns have names and types: DataFrames and Parquet files."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from condtruss.loader.content.decompression import check_size
from condtruss.loader.content.limits import check_column_count
from condtruss.loader.content.parsed import Column, ParsedGraph, Place, counting, objects, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.tables.adjacency_lists import adjacency_list_graph
from condtruss.loader.tables.end_choice import Columns, end_columns
from condtruss.loader.tables.end_names import named_ends
from condtruss.loader.tables.header import SAMPLE_ROWS
from condtruss.loader.tables.shapes import is_shape_open, reshaped_graph
from condtruss.loader.tables.table import undirected_rows
from condtruss.loader.tables.tokenizer import Row
from condtruss.loader.values.from_objects import typed_values
from condtruss.runtime.errors import InputError, import_extra


def read_frame(frame: pd.DataFrame, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    return frame_graph(frame, options, report, lambda row: f"the row at index {frame.index[row]}")


def read_parquet(parts: list[bytes], options: ReadOptions, report: ReadReport) -> ParsedGraph:
    parquet = import_extra("pyarrow.parquet", extra="parquet", purpose="Reading Parquet")
    arrow = import_extra("pyarrow", extra="parquet", purpose="Reading Parquet")
    try:
        files = [parquet.ParquetFile(io.BytesIO(part)) for part in parts]
        sizes = [file.metadata for file in files]
        check_size(sum(8 * size.num_rows * size.num_columns for size in sizes))
        check_size(
            sum(size.row_group(i).total_byte_size for size in sizes for i in range(size.num_row_groups))
        )
        if any(file.schema_arrow.names != files[0].schema_arrow.names for file in files):
            raise InputError("its parts have different columns.")
        table = arrow.concat_tables([file.read() for file in files], promote_options="default")
        # Integers with gaps would become floats, and lose digits.
        frame = table.to_pandas(integer_object_nulls=True)
    except InputError:
        raise
    except (arrow.ArrowException, OSError, ValueError, KeyError) as error:
        raise InputError(f"the Parquet data is cut off or damaged ({shown(error)}).") from None
    return frame_graph(frame, options, report, counting("row"))


def frame_graph(frame: pd.DataFrame, options: ReadOptions, report: ReadReport, place: Place) -> ParsedGraph:
    check_column_count(frame.shape[1])
    index_names = [str(name) for name in frame.index.names if name is not None]
    if index_names and not named_ends([str(name) for name in frame.columns]):
        is_wanted = {options.get("source"), options.get("target")} & set(index_names)
        if (
            is_wanted
            or frame.shape[1] < 2
            or frame.index.nlevels > 1
            or named_ends([*index_names, *map(str, frame)])
        ):
            frame = frame.reset_index(allow_duplicates=True)
    names = [str(name).strip() for name in frame.columns]
    if graph := _reshaped(frame, names, options, report):
        return graph
    source, target = end_columns(_columns(frame, names), options, report)
    report.source, report.target = names[source], names[target]
    properties = [
        (name, typed_values(frame.iloc[:, column], name))
        for column, name in enumerate(names)
        if column not in (source, target)
    ]
    sources, targets = _ids(frame.iloc[:, source]), _ids(frame.iloc[:, target])
    return ParsedGraph(sources, targets, properties, place, undirected_rows(properties))


def _columns(frame: pd.DataFrame, names: list[str] | None) -> Columns:
    def cells(column: int, rows: Column) -> Column:
        values = frame.iloc[rows, column]
        if values.dtype.kind == "i" and not values.hasnans:
            return values.to_numpy(np.int64)
        return objects([_text(value) for value in values.astype(object).where(values.notna(), "").tolist()])

    return Columns(names, frame.shape[1], range(frame.shape[1]), len(frame), cells)


def _text(value: object) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _reshaped(
    frame: pd.DataFrame, names: list[str], options: ReadOptions, report: ReadReport
) -> ParsedGraph | None:
    """The graph of a frame that is an adjacency list or matrix, or None if each of its rows is an edge."""
    if frame.empty or (
        options.get("format") is None and (len(names) < 3 or not is_shape_open(names, options))
    ):
        return None
    is_named = names not in (
        [str(i) for i in range(len(names))],
        [f"column_{i + 1}" for i in range(len(names))],
    )
    table = _columns(frame, names if is_named else None)

    def rows(count: int) -> Iterator[Row]:
        yield from [Row(0, names)] * is_named
        columns = (table.texts(column, count) for column in table.filled)
        yield from (Row(line, list(cells)) for line, cells in enumerate(zip(*columns, strict=True), 1))

    if graph := adjacency_list_graph(
        list(rows(SAMPLE_ROWS)), rows(len(frame)), options | {"header": is_named}, report
    ):
        return graph
    if (
        len(frame) == len(names)
        and not isinstance(frame.columns, pd.RangeIndex)
        and sorted(map(str, frame.index)) == sorted(names)
    ):
        table = _columns(frame.reset_index(allow_duplicates=True), ["", *names])
    return reshaped_graph(table, options, report)


def _ids(values: "pd.Series[Any]") -> Column:
    if values.dtype.kind in "iuf" and not values.hasnans:
        return np.array(values.to_numpy())  # a copy: the result must not change with the caller's frame
    return values.astype(object).to_numpy()
