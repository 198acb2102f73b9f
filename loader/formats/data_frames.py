"""Read tables whose columns have types: pandas, NumPy and Arrow objects, Parquet, and lists of pairs."""

import io
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from condtruss.loader.content.decompression import File, check_size
from condtruss.loader.content.limits import check_column_count
from condtruss.loader.content.parsed import Column, ParsedGraph, Place, counting, objects, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.tables.adjacency_lists import adjacency_list_graph
from condtruss.loader.tables.end_names import named_ends
from condtruss.loader.tables.header import SAMPLE_ROWS
from condtruss.loader.tables.shapes import is_shape_open
from condtruss.loader.tables.table import Table, joined_by_name
from condtruss.loader.tables.tokenizer import Row
from condtruss.runtime.errors import InputError, import_extra
from condtruss.runtime.terminal import counted

_MOST_LABELS = 100_000


def read_frame(frame: pd.DataFrame, options: ReadOptions, report: ReadReport) -> Table | ParsedGraph:
    return frame_table(frame, options, report, lambda row: f"the row at index {frame.index[row]}")


def read_series(series: "pd.Series[Any]", options: ReadOptions, report: ReadReport) -> Table:
    """Read a Series such as value_counts() gives: its two index levels are the ends of the edges."""
    if series.index.nlevels != 2:
        raise InputError(
            f"its index has {counted(series.index.nlevels, 'level')}, and needs two: the sources and the"
            " targets. Or give its reset_index(), which is a DataFrame."
        )
    if series.dtype.kind in "iufb" and (zeros := int((series == 0).sum())):
        report.warnings.append(
            f"Kept {counted(zeros, 'zero')} as edges. If they count pairs that never occur, give"
            " series[series != 0]."
        )
    frame = series.reset_index(name="value" if series.name is None else series.name, allow_duplicates=True)
    table = _table(frame, counting("row"))
    table.end_candidates = [0, 1]
    return table


def read_array(array: Column, options: ReadOptions, report: ReadReport) -> Table | ParsedGraph:
    """Read a NumPy array as the DataFrame that it makes. Two columns are the sources and the targets."""
    if array.ndim != (1 if array.dtype.names else 2):
        raise InputError(f"its shape is {array.shape}, and edges need two columns, with a row for each.")
    frame = pd.DataFrame(array.astype(object) if array.dtype.kind in "SUT" else array)
    if not array.dtype.names:
        frame.columns = pd.Index([f"column_{i + 1}" for i in range(frame.shape[1])])
    return frame_table(frame, options, report, lambda row: f"the row at index {row}")


def read_pairs(data: Iterable[Any], options: ReadOptions, report: ReadReport) -> ParsedGraph:
    pairs = list(data)
    for row, pair in enumerate(pairs):
        is_sequence = isinstance(pair, list | tuple) or (isinstance(pair, np.ndarray) and pair.ndim == 1)
        if not is_sequence or len(pair) != 2:
            raise InputError(
                f"it must hold (source, target) pairs, but item {row + 1} is {pair!r:.60}."
                " For edges with properties, give a DataFrame."
            )
    sources, targets = (objects([pair[end] for pair in pairs]) for end in (0, 1))
    return ParsedGraph(sources, targets, [], counting("pair"))


def read_arrow(data: object, options: ReadOptions, report: ReadReport) -> Table | ParsedGraph:
    """Read any table that offers Arrow's C stream interface, as those of Polars and DuckDB do."""
    arrow = import_extra("pyarrow", extra="parquet", purpose="Reading a Polars, Arrow or DuckDB table")
    try:
        frame = _as_frame(arrow.RecordBatchReader.from_stream(data).read_all())
    except MemoryError:
        raise
    except (arrow.ArrowException, OSError, ValueError) as error:
        raise InputError(f"it cannot be read as a table ({shown(error)}).") from None
    return frame_table(frame, options, report, counting("row"))


def read_parquet(parts: list[File], options: ReadOptions, report: ReadReport) -> Table | ParsedGraph:
    parquet = import_extra("pyarrow.parquet", extra="parquet", purpose="Reading Parquet")
    arrow = import_extra("pyarrow", extra="parquet", purpose="Reading Parquet")
    try:
        # Counted in nanoseconds, Spark's and Hive's 9999-12-31 would wrap round to 1816.
        files = [parquet.ParquetFile(io.BytesIO(p.content), coerce_int96_timestamp_unit="us") for p in parts]
        sizes = [file.metadata for file in files]
        check_size(sum(8 * size.num_rows * size.num_columns for size in sizes))
        check_size(
            sum(size.row_group(i).total_byte_size for size in sizes for i in range(size.num_row_groups))
        )
        tables = [file.read() for file in files]
        if all(table.schema == tables[0].schema for table in tables):
            tables = [arrow.concat_tables(tables)]
        frames = list(map(_as_frame, tables))
    except (InputError, MemoryError):
        raise
    except (arrow.ArrowException, OSError, ValueError, KeyError) as error:
        raise InputError(f"the Parquet data is cut off or damaged ({shown(error)}).") from None
    read = (frame_table(frame, options, report, counting("row")) for frame in frames)
    return joined_by_name([(part.name, table) for part, table in zip(parts, read, strict=False)])


def _as_frame(table: Any) -> pd.DataFrame:
    """An Arrow table as a DataFrame. Integers with gaps stay integers: as floats they would lose digits."""
    try:
        return pd.DataFrame(table.to_pandas(integer_object_nulls=True))
    except (ValueError, OverflowError):  # a date past the year 9999, such as DuckDB's infinity
        return pd.DataFrame(table.to_pandas(integer_object_nulls=True, date_as_object=False))


def frame_table(
    frame: pd.DataFrame, options: ReadOptions, report: ReadReport, place: Place
) -> Table | ParsedGraph:
    """A frame as a table, with its index if that holds ids. An adjacency list gives its graph instead."""
    check_column_count(frame.shape[1])
    names = [str(name).strip() for name in frame.columns]
    may_have_shape = not frame.empty and (
        "format" in options or (len(names) > 2 and is_shape_open(names, options))
    )
    if may_have_shape and options.get("format") != "adjlist" and _has_row_labels(frame, names, options):
        return _table(frame.rename_axis(index="").reset_index(allow_duplicates=True), place)
    table = _table(
        frame.reset_index(allow_duplicates=True) if _index_has_ends(frame, options) else frame, place
    )

    def rows(count: int) -> Iterator[Row]:
        yield from [Row(0, table.header)] if table.header else []
        columns = (table.texts(column, count) for column in table.filled)
        yield from (Row(line, list(cells)) for line, cells in enumerate(zip(*columns, strict=True), 1))

    if not may_have_shape:
        return table
    with_header = options | {"header": table.header is not None}
    return adjacency_list_graph(list(rows(SAMPLE_ROWS)), rows(len(frame)), with_header, report) or table


def _table(frame: pd.DataFrame, place: Place) -> Table:
    return Table([str(name).strip() for name in frame.columns], [v for _, v in frame.items()], place)


def _has_row_labels(frame: pd.DataFrame, names: list[str], options: ReadOptions) -> bool:
    """Whether the frame is a matrix with labels in its index: most of the shorter side's are on both."""
    if isinstance(frame.columns, pd.RangeIndex) or frame.index.nlevels > 1 or len(frame) > _MOST_LABELS:
        return False
    labels = set(map(str, frame.index))
    if isinstance(frame.index, pd.RangeIndex):
        return labels == set(names)
    return "format" in options or len(labels.intersection(names)) * 2 > max(2, min(len(labels), len(names)))


def _index_has_ends(frame: pd.DataFrame, options: ReadOptions) -> bool:
    """Whether a named index holds one end of the edges, or both."""
    index_names = [str(name) for name in frame.index.names if name is not None]
    if not index_names or named_ends([str(name) for name in frame.columns]):
        return False
    return bool(
        {options.get("source"), options.get("target")} & set(index_names)
        or frame.shape[1] < 2
        or frame.index.nlevels > 1
        or named_ends([*index_names, *map(str, frame)])
    )
