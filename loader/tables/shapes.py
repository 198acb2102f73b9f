"""Read tables whose rows are not edges: an adjacency matrix, or a row of sources above a row of targets."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from condtruss.loader.content.parsed import Column, ParsedGraph, counting, objects, shown
from condtruss.loader.content.read_options import SHAPES, ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.tables.end_choice import ASK
from condtruss.loader.tables.end_names import named_ends
from condtruss.loader.tables.header import NUMERIC
from condtruss.loader.tables.table import Table
from condtruss.loader.values.from_text import MISSING, typed_cells
from condtruss.loader.values.numerals import NumberStyle
from condtruss.runtime.errors import InputError

TOTAL = re.compile(r"(?i)(grand )?totals?:?")

_MARGIN = re.compile(rf"{TOTAL.pattern}|all|sum|mean|average")
_ASK_FOR_LABELS = (
    "To read an edge from each row's label to each column's, give the option format as matrix."
    f" If it is no matrix: {ASK}"
)
_MOST_PIVOT_ROWS = 20_000
_FIRST_ROWS = 200
_FLAGS = {"0": "0", "1": "1", "0.0": "0", "1.0": "1", "false": "0", "true": "1"}


class _Matrix(NamedTuple):
    row_labels: Column
    column_labels: Column
    weights: Column


def is_shape_open(first_row: Sequence[str], options: ReadOptions) -> bool:
    """Whether neither the options nor the header say what a row is."""
    is_given = options.keys() & {"source", "target"} or options.get("format") in SHAPES
    return not is_given and not named_ends(first_row)


def reshaped_graph(table: Table, options: ReadOptions, report: ReadReport) -> ParsedGraph | None:
    """The graph of a table in one of these shapes, or None if each of its rows is an edge."""
    if options.get("format") == "matrix":
        if (graph := _matrix_graph(table, True, report)) is None:
            raise InputError(
                "an adjacency matrix is a square of numbers, or has labels on both sides, and it is neither."
            )
        return graph
    if len(table.candidates) < 3 or not table.length or not is_shape_open(table.header or [], options):
        return None
    graph = _transposed_graph(table, report) or _matrix_graph(table, False, report)
    if graph is None and len(table.filled) > 3 < table.length:
        _refuse_broken_matrix(table)
    return graph


def _refuse_broken_matrix(table: Table) -> None:
    """Refuse a table that could not be read as a matrix, but has a matrix's labels or only 0 and 1."""
    others = [table.texts(column, _FIRST_ROWS) for column in table.filled]
    top = {name for name in table.header or [texts[0] for texts in others] if not NUMERIC.fullmatch(name)}
    # The rows' labels may follow other columns. Values that repeat are a category, with a column for each.
    bodies = [texts[not table.header :] for texts in others]
    shared = [len(top.intersection(body)) if len({*body}) == len(body) else 0 for body in bodies]
    labels = others.pop(shared.index(max(shared)))
    cells = [text for texts in others for text in texts[not table.header :]]
    words = [text for text in cells if not (NUMERIC.fullmatch(text) or text.lower() in (*MISSING, *_FLAGS))]
    are_numbers = len(words) * 2 < len(cells)
    names = table.header or [texts[0] for texts in others if are_numbers and not NUMERIC.fullmatch(texts[0])]
    if len({*labels}.intersection(names)) > max(2, len(others) / 2):
        if words:
            raise InputError(
                f"it looks like a matrix, but {shown(words[0])} is no number. If it is none: {ASK}"
            )
        raise InputError(f"it looks like a matrix, but an adjacency matrix is square. {_ASK_FOR_LABELS}")
    if all(text.lower() in _FLAGS for texts in others for text in texts):
        raise InputError(f"it looks like a matrix, but an adjacency matrix is square. If it is none: {ASK}")


def _grid(table: Table) -> Column:
    """All the cells as text, in two dimensions."""
    return np.column_stack([table.texts(column, table.length) for column in table.filled])


def _matrix_graph(table: Table, is_asked: bool, report: ReadReport) -> ParsedGraph | None:
    """The graph of an adjacency matrix, or None if the table is none. `is_asked` is the option format."""
    is_squarish = abs(table.length - len(table.filled)) < 3
    if not table.length or not (is_asked or is_squarish or _may_end_in_sums(table)):
        return None
    grid = _grid(table)
    names = objects([table.header[column] for column in table.filled]) if table.header else None
    if names is None and _heads_a_matrix(grid):
        names, grid = grid[0], grid[1:]
    names, grid, sums = _without_sums_anywhere(names, grid)
    if sums and _MARGIN.fullmatch(grid[-1, 0]):  # someone has added sums below a pivot table's own
        names, grid, _ = _without_sums(names, grid)
    matrix = _square(names, grid, is_asked, is_pivot=bool(sums))
    if matrix is None and names is not None and (is_asked or sums):
        labels, weights = names[1:], _weights(grid[:, 1:])
        if len({*labels} & {*grid[:, 0]}) * 2 < len(labels):  # a few that differ are other vertices
            labels = _as_rows_spell(labels, grid[:, 0])
        matrix = None if weights is None else _Matrix(grid[:, 0], labels, weights)
    if matrix is None:
        return None
    report.notes.append(
        "Read as an adjacency matrix: a cell that is not 0 is an edge from its row to its column."
    )
    sources, targets, weights = matrix
    if sums:
        report.notes.append(f"Passed over the {sums} of sums.")
    for row in np.flatnonzero(_are_margins(sources)):
        if np.array_equal(weights[row] != 0, np.delete(weights, row, 0).any(0)):
            report.warnings.append(
                f"{shown(sources[row])} is joined to every vertex, but its cells are not their sums, so it"
                " was read as a vertex. If it is none, delete its row and its column."
            )
    rows, columns = np.nonzero(weights)
    only_targets = pd.unique(targets[~pd.Index(targets).isin(sources)])
    return ParsedGraph(
        sources[rows],
        targets[columns],
        [("weight", pd.Series(weights[rows, columns]))],
        lambda edge: f"row {rows[edge] + 1} of the matrix",
        vertices=np.concatenate([sources, only_targets]),
    )


def _square(names: Column | None, grid: Column, is_asked: bool, *, is_pivot: bool) -> _Matrix | None:
    """The cells as a matrix whose rows and columns are the same vertices. Raises InputError if in doubt."""
    width = grid.shape[1]
    has_row_labels = len(grid) == width - 1
    # With one row more than it has columns of numbers, a labelled matrix only looks like a square.
    is_labelled = is_pivot or (names is not None and len({*names[1:]} & {*grid[:, 0]}) * 2 > width)
    is_square = has_row_labels or (len(grid) == width and not is_labelled)
    if not is_square or (weights := _weights(grid[:, has_row_labels:])) is None:
        return None
    labels = grid[:, 0] if has_row_labels else np.arange(width) if names is None else np.asarray(names)
    order = _rows_of(names[1:], labels) if names is not None and has_row_labels else None
    is_clear = bool(order) or _is_like_a_matrix(weights)
    if not is_asked and not is_clear and (len(weights) < 8 or names is not None):
        return None
    if names is not None and has_row_labels and not order:
        numbers = [name.lstrip("VX") for name in names[1:] if name]  # as R and pandas number the columns
        are_made_up = numbers in ([str(first + i) for i in range(len(numbers))] for first in (0, 1, 2))
        if is_pivot or (is_asked and not are_made_up):
            return None
        if not are_made_up:
            raise InputError(
                f"it looks like a matrix, but its rows and columns have different labels. {_ASK_FOR_LABELS}"
            )
    if not (is_asked or is_pivot) and (len(weights) < 4 or not is_clear):
        raise InputError(
            "it looks like an adjacency matrix, but could be edges with properties."
            " Give the option format as matrix, or the options source and target."
        )
    return _Matrix(labels, labels[order] if order else labels, weights)


def _may_end_in_sums(table: Table) -> bool:
    """Whether the last row is a word and then numbers, which is a quick test for sums."""
    label, *cells = (str(table.cells(column, np.array([table.length - 1]))[0]) for column in table.filled)
    is_small = table.length <= _MOST_PIVOT_ROWS
    return is_small and not NUMERIC.fullmatch(label) and all(map(NUMERIC.fullmatch, filter(None, cells)))


def _are_margins(labels: Column) -> Column:
    """Which of the labels are words such as Total."""
    return np.array([bool(_MARGIN.fullmatch(str(label))) for label in labels], bool)


def _without_sums_anywhere(names: Column | None, grid: Column) -> tuple[Column | None, Column, str]:
    """Cut off the sums, also where sorting has moved labelled ones away from the end."""
    if names is not None:
        margins = _are_margins(grid[:, 0]), _are_margins(names[1:])
        if any(map(np.any, margins)):
            rows, later = (np.argsort(flags, kind="stable") for flags in margins)
            columns = [0, *1 + later]
            kept_names, kept, sums = _without_sums(names[columns], grid[rows][:, columns])
            if sums:
                return kept_names, kept, sums
    return _without_sums(names, grid)


def _without_sums(names: Column | None, grid: Column) -> tuple[Column | None, Column, str]:
    """Cut a last row and column of sums off a labelled matrix, as pivot tables have, and say which went."""
    cells = _weights(grid[:, 1:]) if min(grid.shape) > 2 else None
    if cells is None or not cells[:-1, :-1].any():
        return names, grid, ""
    labels = grid[-1, 0], "" if names is None else names[-1]
    tolerance = 0.005 * (cells.dtype.kind == "f")  # a spreadsheet saves rounded numbers

    def ends_in_sums(lines: Column, label: str) -> bool:
        are_sums = np.isclose(lines[-1], lines[:-1].sum(0), tolerance, 0)
        may_lack_corner = bool(_MARGIN.fullmatch(label))
        is_word = not NUMERIC.fullmatch(label)
        return bool(len(lines) > 2 and is_word and are_sums[:-1].all() and (are_sums[-1] or may_lack_corner))

    has_row, has_column = ends_in_sums(cells, labels[0]), ends_in_sums(cells.T, labels[1])
    if has_row != has_column:  # one alone could be chance, so its label or the matrix's shape must agree
        is_surplus = cells.shape[has_column] == cells.shape[has_row] + 1 and names is not None
        if not (_MARGIN.fullmatch(labels[has_column]) or (is_surplus and len(cells) > 4)):
            return names, grid, ""
    elif names is None and not _MARGIN.fullmatch(labels[0]):
        return names, grid, ""
    width = grid.shape[1] - has_column
    cut = " and ".join(["row"] * has_row + ["column"] * has_column)
    return None if names is None else names[:width], grid[: len(grid) - has_row, :width], cut


def _heads_a_matrix(grid: Column) -> bool:
    """Whether the first row holds the labels of the columns, though it was not found to be a header."""
    corner, *labels = grid[0]
    if len(grid) > len(grid[0]):
        return not corner.isdigit() or labels == [str(int(corner) + step) for step in range(1, len(grid[0]))]
    is_shared = len({*labels}.intersection(grid[1:, 0])) * 2 > min(len(labels), len(grid) - 1)
    return not corner or (not corner.isdigit() and (is_shared or _rows_of(labels, grid[1:, 0]) is not None))


def _rows_of(column_labels: Sequence[str] | Column, row_labels: Column) -> list[int] | None:
    """The row of each column's label, if they are one set."""
    rows = {label: row for row, label in enumerate(row_labels)}
    wanted = _as_rows_spell(column_labels, row_labels).tolist()
    is_one_set = len(rows) == len(row_labels) and sorted(rows) == sorted(wanted)
    return [rows[label] for label in wanted] if is_one_set else None


def _as_rows_spell(column_labels: Sequence[str] | Column, row_labels: Column) -> Column:
    """Respell the columns' labels as the rows have them, where only the spelling differs.

    A header may be in another case, and R writes 'Red Oak' as Red.Oak and 7 as X7.
    """

    def plain(label: str) -> str:
        return re.sub(r"^X(?=\d)|\W", "", label).casefold()

    known = set(row_labels)
    rows = {plain(label): label for label in sorted(known.difference(column_labels))}
    return objects([label if label in known else rows.get(plain(label), label) for label in column_labels])


def _weights(cells: Column) -> Column | None:
    """The cells as numbers, with 0 for a gap, or None if some are text."""
    codes, texts = pd.factorize(cells.ravel())
    texts = objects(["0" if text.lower() in MISSING else _FLAGS.get(text.lower(), text) for text in texts])
    numbers = typed_cells(texts, "", [], NumberStyle(has_decimal_commas=True))
    return numbers.to_numpy()[codes].reshape(cells.shape) if numbers.dtype.kind in "if" else None


def _is_like_a_matrix(weights: Column) -> bool:
    """Whether a square is symmetric, sparse, binary or zero on its diagonal, as edges hardly ever are."""
    order = len(weights)
    is_symmetric = order > 3 and (weights == weights.T).all()
    is_sparse = order > 5 and np.count_nonzero(weights[:, :2]) <= order > np.count_nonzero(weights[:, 0]) > 0
    is_hollow = order > 3 and not weights.diagonal().any()
    return bool(is_symmetric or is_sparse or is_hollow or (order > 2 and np.isin(weights, (0, 1)).all()))


def _transposed_graph(table: Table, report: ReadReport) -> ParsedGraph | None:
    """The graph of a row of sources above a row of targets, as in PyTorch's edge_index, or None."""
    width = len(table.filled)
    if table.length not in (2, 3) or width < 4 or (table.header and not table.header[-1].isdigit()):
        return None
    grid = _grid(table)
    for start in (0, 1):
        if len(grid) == 3 and grid[0, start:].tolist() == list(map(str, range(width - start))):
            grid = grid[1:, start if grid[1, 0].isdigit() else 0 :]  # pandas' header, and its index
    if len(grid) > 2:
        return None
    if named := named_ends(grid[:, 0].tolist()):
        sources, targets = grid[[named[0].source, named[0].target], 1:]
    else:
        sources, targets = grid
        overlap = len({*sources} & {*targets}) / len({*sources, *targets})
        # What two edges with properties have in common is mostly in the same column.
        if overlap < (0.4 if width > 5 else 0.75) or (sources == targets).mean() > 0.25:
            return None
        if width < 8:
            raise InputError(
                "it could be two edges, or a row of sources above a row of targets."
                " Give the options source and target, or write one edge in each row."
            )
    report.notes.append("Read as a row of sources above a row of targets.")
    return ParsedGraph(sources, targets, [], counting("edge"))
