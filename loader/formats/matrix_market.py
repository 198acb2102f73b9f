"""Parse Matrix Market files. The entry in row i and column j is an edge from i to j, counting from 1."""

import re
from itertools import islice

import numpy as np
import pandas as pd

from condtruss.loader.content.limits import check_line_lengths, check_vertex_count
from condtruss.loader.content.parsed import Column, ParsedGraph, Place, Properties, objects, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.tables.plain_columns import plain_columns
from condtruss.loader.tables.tokenizer import Row, line_offset, split_rows, text_lines
from condtruss.loader.values.from_text import typed_cells
from condtruss.loader.values.numerals import NumberStyle
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted

_BANNER = re.compile(
    rb"(?i)\s*%+ *MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|complex|pattern)"
    rb"\s+(general|symmetric|skew-symmetric|hermitian)\b"
)
_VALUE_NAMES = {"pattern": [], "complex": ["weight", "imaginary"]}
_NEGATED_IN_THE_MIRROR = {"skew-symmetric": ("weight", "imaginary"), "hermitian": ("imaginary",)}


def read(content: bytes, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    check_line_lengths(content)
    if not (banner := _BANNER.match(content[:1000].replace("\xa0".encode(), b" "))):
        raise InputError(
            "line 1 is not a banner like '%%MatrixMarket matrix coordinate real general'."
            " For a plain list of edges, give the option format as csv."
        )
    storage, field, symmetry = (word.decode().lower() for word in banner.groups())
    is_dense = storage == "array"

    size = _size_row(content)

    def place(entry: int) -> str:
        entries = (row for row in split_rows(text_lines(content), " ") if row.line > size.line)
        return f"line {next(islice(entries, entry, None)).line}"

    if len(size.cells) != 3 - is_dense or not all(re.fullmatch("[0-9]{1,18}", cell) for cell in size.cells):
        raise InputError(f"line {size.line} does not give the size of the matrix.")
    order, width, *promised = map(int, size.cells)
    check_square(order, width)
    check_vertex_count(order, len(content))
    names = _VALUE_NAMES.get(field, ["weight"])
    columns = _entries(content, size.line, len(names) + (0 if is_dense else 2))
    above = int(symmetry == "skew-symmetric")
    full = order * order if symmetry == "general" else (order - above) * (order - above + 1) // 2
    wanted = full if is_dense else promised[0]
    if (found := len(columns[0]) if columns else 0) != wanted:
        raise InputError(
            f"line {size.line} promises {counted(wanted, 'entry', 'entries')}, but {found:,} follow."
        )

    if is_dense:  # column by column, and of a symmetric matrix only the lower triangle
        targets, sources = (
            np.divmod(np.arange(full), order) if symmetry == "general" else np.triu_indices(order, above)
        )
        sources, targets = sources + 1, targets + 1
    else:
        sources, targets = (_indices(column, order, place) for column in columns[:2])
    values = columns[len(columns) - len(names) :]
    properties = [(name, _numbers(cells, name, place)) for name, cells in zip(names, values, strict=True)]
    graph = ParsedGraph(sources, targets, properties, place, symmetry == "symmetric", np.arange(1, order + 1))
    zero = np.full(len(sources), bool(properties))
    for _, numbers in properties:
        zero &= (numbers == 0).to_numpy()
    if is_dense:
        graph.sources, graph.targets = sources[~zero], targets[~zero]
        graph.properties = [(name, numbers[~zero].reset_index(drop=True)) for name, numbers in properties]
    elif zeros := int(zero.sum()):
        report.notes.append(f"Kept {counted(zeros, 'stored zero')} as edges of weight 0.")
    if symmetry in _NEGATED_IN_THE_MIRROR and options.get("undirected") is None:
        _mirror(graph, _NEGATED_IN_THE_MIRROR[symmetry])
        report.notes.append(f"The matrix is {symmetry}, so each entry off the diagonal gives both arcs.")
    return graph


def _size_row(content: bytes) -> Row:
    """The line with the size: the first after the comments, or the last of them, as some sites have it."""
    first = next(split_rows(text_lines(content), " "), Row(1, []))
    above = content[: line_offset(content, first.line)].rstrip()
    if commented := re.fullmatch(rb"%+[ \t]*(\d{1,18})[ \t]+\1[ \t]+(\d{1,18})", above.rpartition(b"\n")[2]):
        order, entries = (number.decode() for number in commented.groups())
        following = content.rstrip().count(b"\n") + 1 - first.line
        if len(first.cells) != 3 or following + 1 == int(entries):
            return Row(above.count(b"\n") + 1, [order, order, entries])
    return first


def check_square(rows: int, columns: int) -> None:
    if rows != columns:
        raise InputError(f"the matrix is {rows:,} by {columns:,}, and a graph's matrix is square.")
    check_vertex_count(rows)


def _entries(content: bytes, size_line: int, width: int) -> list[Column]:
    start = line_offset(content, size_line + 1)
    if (columns := plain_columns(content, start, " ", width)) is not None:
        return columns
    cells = []
    for line, row in split_rows(text_lines(content, start, size_line + 1), " "):
        if len(row) != width:
            raise InputError(
                f"line {line} has {counted(len(row), 'number')}, but the banner calls for {width}."
            )
        cells += row
    return [objects(cells[column::width]) for column in range(width)]


def _indices(column: Column, order: int, place: Place) -> Column:
    """A column of row or column numbers, each checked to be within the matrix."""
    numbers = column
    if column.dtype == object:
        numbers = np.array(
            [int(cell) if re.fullmatch("[0-9]{1,18}", cell) else 0 for cell in column], np.int64
        )
    if (outside := (numbers < 1) | (numbers > order)).any():
        entry = int(outside.argmax())
        raise InputError(
            f"{place(entry)} has {shown(column[entry])} where an index from 1 to {order} belongs."
        )
    return numbers


def _numbers(cells: Column, name: str, place: Place) -> "pd.Series[float]":
    numbers = typed_cells(cells, name, [], NumberStyle(has_decimal_commas=True))
    if numbers.dtype.kind in "if" and not numbers.hasnans:
        return numbers
    for entry, cell in enumerate(cells):
        try:
            float(cell)
        except ValueError:
            raise InputError(f"{place(entry)} has {shown(cell)} where a number belongs.") from None
    return pd.Series(cells.astype(np.float64))  # the banner says that these are machine numbers


def _mirror(graph: ParsedGraph, negated: tuple[str, ...]) -> None:
    """Add the reverse of each entry off the diagonal, with the `negated` values changed in sign."""
    off = graph.sources != graph.targets
    graph.sources, graph.targets = (
        np.concatenate([graph.sources, graph.targets[off]]),
        np.concatenate([graph.targets, graph.sources[off]]),
    )
    mirrored: Properties = []
    for name, values in graph.properties:
        mirrored.append(
            (name, pd.concat([values, -values[off] if name in negated else values[off]], ignore_index=True))
        )
    graph.properties = mirrored
