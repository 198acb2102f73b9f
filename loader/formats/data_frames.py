"""Tables whose columns have names and types: DataFrames and Parquet files."""

import io
from typing import Any

import numpy as np
import pandas as pd

from condtruss.loader.content.limits import check_column_count
from condtruss.loader.content.parsed import Column, ParsedGraph, Place, counting, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.unpacking import check_size
from condtruss.loader.edges.edge_list import ReadReport
from condtruss.loader.tables.end_names import ASK, end_columns, named_ends
from condtruss.loader.tables.table import undirected_rows
from condtruss.loader.values.from_objects import typed_values
from condtruss.runtime.errors import InputError, import_extra


def read_frame(frame: pd.DataFrame, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    return frame_graph(frame, options, report, lambda row: f"the row at index {frame.index[row]}")


def read_parquet(content: bytes, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    parquet = import_extra("pyarrow.parquet", extra="parquet", purpose="Reading Parquet")
    arrow = import_extra("pyarrow", extra="parquet", purpose="Reading Parquet")
    try:
        file = parquet.ParquetFile(io.BytesIO(content))
        check_size(8 * file.metadata.num_rows * file.metadata.num_columns)
        check_size(sum(file.metadata.row_group(i).total_byte_size for i in range(file.num_row_groups)))
        table = file.read()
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
    is_guessed = options.get("source") is None and options.get("target") is None
    if is_guessed and len(names) > 2 and frame.index.equals(frame.columns) and _is_square_of_numbers(frame):
        raise InputError(f"it looks like an adjacency matrix, not one edge per row. If it is not: {ASK}")
    source, target = end_columns(names, range(len(names)), len(names), options, report.notes)
    report.source, report.target = names[source], names[target]
    properties = [
        (name, typed_values(frame.iloc[:, column], name))
        for column, name in enumerate(names)
        if column not in (source, target)
    ]
    sources, targets = _ids(frame.iloc[:, source]), _ids(frame.iloc[:, target])
    return ParsedGraph(sources, targets, properties, place, undirected_rows(properties))


def _is_square_of_numbers(frame: pd.DataFrame) -> bool:
    """A frame without labels is square by chance as well, so its values must then be 0 and 1."""
    return not isinstance(frame.columns, pd.RangeIndex) or bool(frame.isin([0, 1]).all(axis=None))


def _ids(values: "pd.Series[Any]") -> Column:
    if values.dtype.kind in "iuf" and not values.hasnans:
        return np.array(values.to_numpy())  # a copy: the result must not change with the caller's frame
    return values.astype(object).to_numpy()
