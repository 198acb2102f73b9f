"""Gather rows of text cells into a table: what delimited text and workbooks share."""

from array import array
from collections.abc import Iterable, Sequence

import numpy as np

from condtruss.loader.content.parsed import Column, Place, among, objects
from condtruss.loader.tables.adjacency_lists import ASK_FOR_LISTS
from condtruss.loader.tables.header import TableTop
from condtruss.loader.tables.neo4j_exports import without_browser_quotes
from condtruss.loader.tables.table import Table
from condtruss.loader.tables.tokenizer import MalformedRow, Row
from condtruss.loader.values.end_cells import ASK_TO_SKIP
from condtruss.runtime.terminal import counted


def gathered(
    rows: Iterable[Row], top: TableTop, may_be_short: bool, notes: list[str], may_be_one_cell: bool = False
) -> tuple[list[Column], Sequence[int]]:
    """The rows as columns, and the line of each. A row of another width is refused, not guessed at."""
    model, width = top.first_full_row, len(top.first_full_row.cells)
    needed = max((column + 1 for column, cell in enumerate(model.cells) if cell), default=0)
    cells: list[str] = []
    lines = array("q")
    short = []
    for line, row in rows:
        if len(row) != width:
            if any(row[width:]) or (len(row) < needed and not (may_be_short if row[1:] else may_be_one_cell)):
                raise MalformedRow(
                    f"line {line} has {counted(len(row), 'cell')}, but line {model.line} has {width}.",
                    "Every row needs the same columns, with quotes around a cell that holds the delimiter."
                    f" {ASK_FOR_LISTS if row[1:] else ASK_TO_SKIP}",
                )
            if 1 < len(row) < needed:
                short.append(line)
            row = (row + [""] * width)[:width]
        cells += row
        lines.append(line)
    if short:
        notes.append(f"The last cells are missing from {counted(len(short), 'row')}, from line {short[0]}.")
    return [objects(cells[column::width]) for column in range(width)], lines


def text_table(header: Row | None, columns: list[Column], place: Place, notes: list[str]) -> Table:
    """Make a table of cells, without repeats of its header and without Neo4j Browser's extra quotes."""
    if header and (repeats := _header_repeats(header, columns)).any():
        first = place(int(repeats.argmax()))
        notes.append(f"Passed over {counted(int(repeats.sum()), 'repeat')} of the header, from {first}.")
        kept = np.flatnonzero(~repeats)
        columns, place = [column[kept] for column in columns], among(place, kept)
    names = [cell.strip() for cell in header.cells] if header else None
    return Table(names, without_browser_quotes(columns, notes), place)


def _header_repeats(header: Row, columns: list[Column]) -> Column:
    """Mark the rows that repeat the header, as files joined end to end have."""
    if any(column.dtype != object for column in columns):
        return np.zeros(0, bool)
    repeats: Column = columns[0] == header.cells[0]
    if repeats.any():
        for column, name in zip(columns, header.cells, strict=True):
            repeats &= column == name
    return repeats
